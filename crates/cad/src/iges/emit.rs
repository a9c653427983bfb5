//! Writing IGES entities: the directory and parameter lines, and the geometry.

use std::fmt::Write;

use unknot_nurbs::{Curve, Patch, Vec3};

use super::syntax::PARAMETER_COLUMNS;
use crate::geometry::placement::Placement;
use crate::geometry::spline::weights_of;
use crate::limits::MAX_TEXT;
use crate::number::real;

pub(super) fn is_printable(c: char) -> bool {
    (' '..='~').contains(&c)
}

/// IGES has only printable ASCII, so anything else becomes an underscore.
fn printable(text: &str, longest: usize) -> String {
    text.chars().take(longest).map(|c| if is_printable(c) { c } else { '_' }).collect()
}

/// A Hollerith string.
pub(super) fn string(text: &str) -> String {
    let text = printable(text, MAX_TEXT);
    if text.is_empty() { text } else { format!("{}H{text}", text.len()) }
}

/// Parameters in lines of at most `columns`. Only a string that is longer than a line is broken.
pub(super) fn lines(parameters: &[String], columns: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for (k, parameter) in parameters.iter().enumerate() {
        if !line.is_empty() && line.len() + parameter.len() >= columns {
            lines.push(std::mem::take(&mut line));
        }
        line = line + parameter + if k + 1 == parameters.len() { ";" } else { "," };
        while line.len() > columns {
            lines.push(line.drain(..columns).collect());
        }
    }
    lines.push(line);
    lines
}

pub(super) fn counts(values: impl IntoIterator<Item = usize>) -> impl Iterator<Item = String> {
    values.into_iter().map(|value| value.to_string())
}

pub(super) fn reals<'a>(values: impl IntoIterator<Item = &'a f64>) -> impl Iterator<Item = String> {
    values.into_iter().map(|&value| real(value))
}

/// What an entity depends on, and what it is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Status {
    #[default]
    Free,
    /// A piece of another entity, or a member of a subfigure.
    Part,
    /// A member of a group of the model.
    Grouped,
    /// A piece in (u, v).
    Flat,
    Definition,
    /// A property of the file as a whole, and one of an entity.
    Note,
    Property,
}

impl Status {
    /// The subordinate switch and the use flag.
    fn digits(self) -> &'static str {
        match self {
            Self::Free => "0000",
            Self::Part => "0100",
            Self::Grouped => "0200",
            Self::Flat => "0105",
            Self::Definition => "0002",
            Self::Note => "0003",
            Self::Property => "0103",
        }
    }
}

/// The fields of a directory entry that are the writer's to choose, and the entity's name.
#[derive(Clone, Default)]
pub(super) struct Head {
    pub(super) status: Status,
    pub(super) blanked: bool,
    /// Whether its members keep their own colour, level and status.
    pub(super) defers: bool,
    /// Each a number, or if negative a pointer.
    pub(super) level: i64,
    pub(super) colour: i64,
    pub(super) matrix: usize,
    pub(super) label: String,
    pub(super) subscript: u32,
    /// The pointer to its name property.
    pub(super) name: Option<usize>,
}

impl From<Status> for Head {
    fn from(status: Status) -> Self {
        Self { status, ..Self::default() }
    }
}

/// The directory and parameter sections so far.
#[derive(Default)]
pub(super) struct Sections {
    pub(super) directory: String,
    pub(super) parameters: String,
    pub(super) directory_lines: usize,
    pub(super) parameter_lines: usize,
}

impl Sections {
    /// Returns the pointer to the entity.
    pub(super) fn add(
        &mut self,
        (kind, form): (usize, usize),
        head: &Head,
        parameters: impl IntoIterator<Item = String>,
    ) -> usize {
        let (id, first) = (self.directory_lines + 1, self.parameter_lines + 1);
        let properties = head.name.into_iter().flat_map(|name| counts([0, 1, name]));
        let lines = lines(&counts([kind]).chain(parameters).chain(properties).collect::<Vec<_>>(), PARAMETER_COLUMNS);
        // Writing to a string cannot fail.
        for (number, line) in (first..).zip(&lines) {
            let _ = writeln!(self.parameters, "{line:64}{id:8}P{number:7}");
        }
        let Head { level, colour, matrix, subscript, .. } = head;
        let (count, zero, label) = (lines.len(), format!("{:8}", 0), printable(&head.label, 8));
        let status = format!("{:02}{}{:02}", u8::from(head.blanked), head.status.digits(), u8::from(head.defers));
        let _ = writeln!(self.directory, "{kind:8}{first:8}{zero}{zero}{level:8}{zero}{matrix:8}{zero}{status}D{id:7}");
        let _ = writeln!(
            self.directory,
            "{kind:8}{zero}{colour:8}{count:8}{form:8}{:16}{label:>8}{subscript:8}D{:7}",
            "",
            id + 1
        );
        (self.directory_lines, self.parameter_lines) = (id + 1, self.parameter_lines + count);
        id
    }

    /// A transformation matrix (124), or 0 for none.
    pub(super) fn matrix(&mut self, placement: &Placement) -> usize {
        if *placement == Placement::identity() {
            return 0;
        }
        let row =
            |k: usize| [0, 1, 2].map(|column| placement.linear[(k, column)]).into_iter().chain([placement.origin[k]]);
        self.add((124, 0), &Status::Free.into(), (0..3).flat_map(row).map(real))
    }

    pub(super) fn curve(&mut self, curve: &Curve, status: Status) -> usize {
        let (planar, closed, polynomial) =
            (status == Status::Flat, curve.start() == curve.end(), curve.weights().is_none());
        let head = [curve.points().len() - 1, curve.degree(), planar.into(), closed.into(), polynomial.into(), 0];
        let (weights, domain, normal) = (weights_of(curve), curve.domain(), Vec3::z() * f64::from(planar));
        let numbers = curve.knots().values().iter().chain(&weights).chain(curve.points().iter().flatten());
        self.add((126, 0), &status.into(), counts(head).chain(reals(numbers.chain(&domain).chain(&normal))))
    }

    pub(super) fn surface(&mut self, patch: &Patch, form: usize, head: &Head) -> usize {
        let ([count_u, count_v], [p, q], domain) = (patch.counts(), patch.degrees(), patch.domain());
        let order = || (0..count_v).flat_map(move |j| (0..count_u).map(move |i| i * count_v + j));
        let weights: Vec<_> = order().map(|index| patch.weight(index)).collect();
        let [closed_u, closed_v] =
            [0, 1].map(|axis| patch.iso_curve(axis, domain[axis][0]) == patch.iso_curve(axis, domain[axis][1]));
        let sizes =
            [count_u - 1, count_v - 1, p, q, closed_u.into(), closed_v.into(), patch.weights().is_none().into(), 0, 0];
        let numbers = patch.knots(0).values().iter().chain(patch.knots(1).values()).chain(&weights);
        let numbers = numbers.chain(order().flat_map(|index| &patch.points()[index])).chain(domain.as_flattened());
        self.add((128, form), head, counts(sizes).chain(reals(numbers)))
    }

    pub(super) fn composite<'a>(&mut self, curves: impl Iterator<Item = &'a Curve>, status: Status) -> usize {
        let members: Vec<_> = curves.map(|curve| self.curve(curve, status)).collect();
        if members.is_empty() {
            0
        } else {
            self.add((102, 0), &status.into(), counts([members.len()]).chain(counts(members)))
        }
    }
}
