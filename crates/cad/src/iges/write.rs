//! Writes IGES 5.3: each face as a rational B-spline surface (128), under a trimmed surface (144) if it has a trim.

use std::fmt::Write;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Patch, Vec3};

use crate::geometry::Built;
use crate::geometry::spline::{clamped_patch, weights_of};
use crate::number::real;
use crate::sew::Piece;
use crate::topology::Side;
use crate::trim::regions::is_whole;
use crate::units::Unit;

/// Columns of data in a Global line, and in a parameter line.
const COLUMNS: (usize, usize) = (72, 64);
/// The status of an entity that stands by itself, of one that is part of another, and of such a one in (u, v).
const FREE: &str = "00000000";
const PART: &str = "00010000";
const FLAT: &str = "00010500";

/// A Hollerith string. IGES has only printable ASCII, so anything else becomes an underscore.
fn string(text: &str) -> String {
    const LONGEST: usize = 60;
    let text: String = text.chars().take(LONGEST).map(|c| if (' '..='~').contains(&c) { c } else { '_' }).collect();
    if text.is_empty() { text } else { format!("{}H{text}", text.len()) }
}

/// Parameters in lines of at most `columns`, none of them broken.
fn lines(parameters: &[String], columns: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for (k, parameter) in parameters.iter().enumerate() {
        if line.len() + parameter.len() >= columns {
            lines.push(std::mem::take(&mut line));
        }
        line = line + parameter + if k + 1 == parameters.len() { ";" } else { "," };
    }
    lines.push(line);
    lines
}

fn counts<const N: usize>(values: [usize; N]) -> impl Iterator<Item = String> {
    values.into_iter().map(|value| value.to_string())
}

fn reals<'a>(values: impl IntoIterator<Item = &'a f64>) -> impl Iterator<Item = String> {
    values.into_iter().map(|&value| real(value))
}

/// The directory and parameter sections so far.
#[derive(Default)]
struct Sections {
    directory: String,
    parameters: String,
    directory_lines: usize,
    parameter_lines: usize,
}

impl Sections {
    /// Returns the pointer to the entity.
    fn add(&mut self, (kind, form): (usize, usize), status: &str, parameters: impl Iterator<Item = String>) -> usize {
        let (id, first) = (self.directory_lines + 1, self.parameter_lines + 1);
        let lines = lines(&counts([kind]).chain(parameters).collect::<Vec<_>>(), COLUMNS.1);
        // Writing to a string cannot fail.
        for (number, line) in (first..).zip(&lines) {
            let _ = writeln!(self.parameters, "{line:64}{id:8}P{number:7}");
        }
        let (count, zero) = (lines.len(), format!("{:8}", 0));
        let _ = writeln!(self.directory, "{kind:8}{first:8}{}{status}D{id:7}", zero.repeat(6));
        let _ = writeln!(self.directory, "{kind:8}{zero}{zero}{count:8}{form:8}{:24}{zero}D{:7}", "", id + 1);
        (self.directory_lines, self.parameter_lines) = (id + 1, self.parameter_lines + count);
        id
    }

    fn curve(&mut self, curve: &Curve, status: &str) -> usize {
        let (planar, closed, polynomial) = (status == FLAT, curve.start() == curve.end(), curve.weights().is_none());
        let head = [curve.points().len() - 1, curve.degree(), planar.into(), closed.into(), polynomial.into(), 0];
        let (weights, domain, normal) = (weights_of(curve), curve.domain(), Vec3::z() * f64::from(planar));
        let numbers = curve.knots().values().iter().chain(&weights).chain(curve.points().iter().flatten());
        self.add((126, 0), status, counts(head).chain(reals(numbers.chain(&domain).chain(&normal))))
    }

    /// `tail` is the pointers to its properties.
    fn surface(&mut self, patch: &Patch, status: &str, tail: Vec<String>) -> usize {
        let ([count_u, count_v], [p, q], domain) = (patch.counts(), patch.degrees(), patch.domain());
        let order = || (0..count_v).flat_map(move |j| (0..count_u).map(move |i| i * count_v + j));
        let weights: Vec<_> = order().map(|index| patch.weight(index)).collect();
        let [closed_u, closed_v] =
            [0, 1].map(|axis| patch.iso_curve(axis, domain[axis][0]) == patch.iso_curve(axis, domain[axis][1]));
        let head =
            [count_u - 1, count_v - 1, p, q, closed_u.into(), closed_v.into(), patch.weights().is_none().into(), 0, 0];
        let numbers = patch.knots(0).values().iter().chain(patch.knots(1).values()).chain(&weights);
        let numbers = numbers.chain(order().flat_map(|index| &patch.points()[index])).chain(domain.as_flattened());
        self.add((128, 0), status, counts(head).chain(reals(numbers)).chain(tail))
    }

    fn composite<'a>(&mut self, curves: impl Iterator<Item = &'a Curve>, status: &str) -> usize {
        let members: Vec<_> = curves.map(|curve| self.curve(curve, status).to_string()).collect();
        if members.is_empty() { 0 } else { self.add((102, 0), status, counts([members.len()]).chain(members)) }
    }

    fn face(&mut self, piece: &Piece, face: usize) -> Built<()> {
        let (patch, loops) = (clamped_patch(piece.faces[face].patch.clone())?, &piece.body.outlines[face].loops);
        let name = self.add((406, 15), "00010300", counts([1]).chain([string(&piece.faces[face].name)]));
        let properties: Vec<_> = counts([0, 1, name]).collect();
        if is_whole(loops, patch.domain()) {
            self.surface(&patch, FREE, properties);
            return Ok(());
        }
        let (surface, mut boundaries) = (self.surface(&patch, PART, Vec::new()), Vec::new());
        for sides in loops {
            let lifted =
                sides.par_iter().map(|Side { trim, .. }| piece.curve_of(face, trim)).collect::<Built<Vec<_>>>()?;
            let flat = self.composite(sides.iter().map(|side| &side.trim), FLAT);
            let spatial = self.composite(lifted.iter().flatten(), PART);
            boundaries.push(self.add((142, 0), PART, counts([0, surface, flat, spatial, 1])).to_string());
        }
        self.add((144, 0), FREE, counts([surface, 1, loops.len() - 1]).chain(boundaries).chain(properties));
        Ok(())
    }
}

pub(crate) fn write(pieces: &[Piece], unit: &Unit, name: &str) -> Built<Vec<u8>> {
    let mut sections = Sections::default();
    for piece in pieces {
        (0..piece.faces.len()).try_for_each(|face| sections.face(piece, face))?;
    }
    let resolution = pieces.iter().map(|piece| piece.tolerance.same).fold(0.0, f64::max);
    let reach = pieces.iter().flat_map(|piece| piece.bounds).map(|corner| corner.amax()).fold(0.0, f64::max);
    let (name, system, date) =
        (string(name), string(concat!("unknot ", env!("CARGO_PKG_VERSION"))), string("19700101.000000"));
    let (flag, symbol, resolution, reach) =
        (unit.iges.0.to_string(), string(unit.iges.1), real(resolution), real(reach));
    let global = [
        "1H,",
        "1H;",
        &name,
        &name,
        &system,
        &system,
        "32",
        "38",
        "6",
        "308",
        "15",
        &name,
        "1.",
        &flag,
        &symbol,
        "1",
        "1.",
        &date,
        &resolution,
        &reach,
        "",
        "",
        "11",
        "0",
        &date,
    ];
    let global = lines(&global.map(String::from), COLUMNS.0);
    let mut text = format!("{:72}S{:7}\n", "Trimmed NURBS surfaces", 1);
    text.extend((1..).zip(&global).map(|(number, line)| format!("{line:72}G{number:7}\n")));
    let totals = format!("S{:7}G{:7}D{:7}P{:7}", 1, global.len(), sections.directory_lines, sections.parameter_lines);
    Ok(format!("{text}{}{}{totals:72}T{:7}\n", sections.directory, sections.parameters, 1).into_bytes())
}
