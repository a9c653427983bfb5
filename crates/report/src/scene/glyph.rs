//! What is drawn for each constraint. It follows from what the constraint probes and asks, so a new kind needs no
//! code here.

use std::collections::HashMap;

use serde::Serialize;
use unknot_findings::{Findings, Measure, Value};
use unknot_model::{Anchor, Argument, Constraint, Place, Probe, Problem, Vec3};

use super::extent::{Course, Stations};

/// Half the length of a needle, and of a plane's side, as a share of the model's radius.
const REACH: f64 = 0.08;

/// A label points this share of the way along a link: off the middle, where the links of symmetric models cross.
const LABEL_SHARE: f64 = 0.38;

/// The move of a curve or a region is drawn at about so many places.
const ARROWS: usize = 9;

/// The drawing of one constraint. Its points are counted as a pose counts them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Glyph {
    pub name: String,
    /// The conflict that it is in.
    pub conflict: Option<usize>,
    /// Its named points, each drawn as a dot.
    pub points: Vec<usize>,
    /// Its curve or region, and any other that it names, among the scene's courses.
    pub extents: Vec<usize>,
    /// The point that its label points to, unless it has one link.
    pub anchor: usize,
    /// The pairs of points to join.
    pub links: Vec<[usize; 2]>,
    /// Whether it is a bar of a framework: a length between two free joints.
    pub bar: bool,
    /// Points, with the coordinates that they are asked to reach.
    pub arrows: Vec<(usize, [Option<f64>; 3])>,
    /// The places that it is asked to pass through.
    pub targets: Vec<[f64; 3]>,
    /// A direction, drawn both ways from its anchor.
    pub needle: Option<[f64; 3]>,
    /// The corners of a piece of its plane.
    pub plane: Vec<[f64; 3]>,
    /// What follows its name, if it asks for a number: "= 100 mm", or "≤ 3 mm".
    pub value: Option<String>,
}

/// What glyphs are drawn on.
pub(super) struct Easel<'a> {
    pub problem: &'a Problem,
    pub courses: &'a [Course],
    pub stations: &'a mut Stations,
    /// The model's radius.
    pub radius: f64,
}

impl Easel<'_> {
    /// The glyph of each constraint that must be met.
    pub fn glyphs(&mut self, findings: &Findings) -> Vec<Glyph> {
        let conflicts = findings.conflicts.iter().enumerate();
        let members = conflicts.flat_map(|(k, own)| own.constraints.iter().map(move |name| (name, k)));
        let conflict_of: HashMap<&String, usize> = members.collect();
        let constraints = self.problem.constraints().iter().enumerate();
        constraints
            .map(|(index, own)| Glyph { conflict: conflict_of.get(&own.name).copied(), ..self.glyph(index, own) })
            .collect()
    }

    fn glyph(&mut self, index: usize, constraint: &Constraint) -> Glyph {
        let (problem, points, relation) = (self.problem, &constraint.points, &constraint.relation);
        let links = links(constraint);
        let along = constraint.extent.and_then(|extent| self.courses[extent].points().next());
        let mut glyph = Glyph {
            name: constraint.name.clone(),
            points: points.clone(),
            extents: constraint.extents().collect(),
            anchor: links.first().map(|link| link[0]).or(points.first().copied()).or(along).unwrap_or(0),
            links,
            ..Glyph::default()
        };
        match (relation.asked().map(|(_, value)| value), relation.measure(), points.first()) {
            (Some(Value::Number(_)), measure, _) => {
                let joint = |&point: &usize| matches!(problem.anchors()[point], Anchor::Joint(_));
                glyph.bar = measure == Measure::Length && glyph.links.len() == 1 && points.iter().all(joint);
                glyph.value = Some(signed(&constraint.wish(problem.ruler())));
            }
            (Some(Value::Vector(_) | Value::Axes { .. }), Measure::Length, None) => glyph.arrows = self.moves(index),
            (Some(value), Measure::Length, Some(&point)) => glyph.arrows.extend(axes(value).map(|to| (point, to))),
            (Some(Value::Vector(along)), ..) => glyph.needle = Some((Vec3::from(along) * REACH * self.radius).into()),
            _ => {}
        }
        for (_, argument) in &problem.draft().constraints[constraint.entry].values {
            match argument {
                Argument::Places(targets) => glyph.targets = targets.iter().map(|&target| target.into()).collect(),
                Argument::Value(Value::Plane { origin, normal }) => {
                    glyph.plane = self.plane(constraint, Vec3::from(*origin), Vec3::from(*normal).normalize());
                }
                _ => {}
            }
        }
        glyph
    }

    fn point(&self, place: Place) -> Vec3 {
        self.problem.place_of(place.into())
    }

    /// Where some samples of a curve or a region are asked to move to.
    fn moves(&mut self, index: usize) -> Vec<(usize, [Option<f64>; 3])> {
        let system = self.problem.system();
        let blocks = system.blocks_of(index);
        let arrow = |block: usize| {
            let (own, made) = (&system.blocks()[block], system.base()[system.block_vectors(block).start]);
            let (place, by) = (own.at?.place()?, axes(own.relation.asked()?.1)?);
            let from = self.point(place) - made;
            Some((place, std::array::from_fn(|axis| by[axis].map(|by| from[axis] + by))))
        };
        let arrows: Vec<_> = blocks.clone().step_by((blocks.len() / (ARROWS - 1)).max(1)).filter_map(arrow).collect();
        arrows.into_iter().map(|(place, target)| (self.stations.add(place), target)).collect()
    }

    /// A piece of the plane with the unit `normal`: a square under the middle of a constraint's points, or a rectangle
    /// under its curve or region.
    fn plane(&self, constraint: &Constraint, origin: Vec3, normal: Vec3) -> Vec<[f64; 3]> {
        let under: Vec<Vec3> = match constraint.extent {
            Some(extent) => self.courses[extent].points().map(|point| self.point(self.stations.at(point))).collect(),
            None => {
                let places = constraint.points.iter().map(|&point| self.problem.places()[point]);
                vec![places.sum::<Vec3>() / constraint.points.len() as f64]
            }
        };
        let across = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize();
        let [along, across] = [normal.cross(&across), across].map(|way| {
            let shadow = || under.iter().map(|at| (at - origin).dot(&way));
            let [low, high] = [f64::min, f64::max].map(|end| shadow().reduce(end).unwrap_or(0.0));
            [low - REACH * self.radius, high + REACH * self.radius].map(|end| way * end)
        });
        [[1, 1], [1, 0], [0, 0], [0, 1]].map(|[i, j]| (origin + across[i] + along[j]).into()).to_vec()
    }
}

fn links(constraint: &Constraint) -> Vec<[usize; 2]> {
    let points = &constraint.points;
    let link = |probe: &Probe| match *probe {
        Probe::Between(from, to) => Some([*points.get(from)?, *points.get(to)?]),
        _ => None,
    };
    let links: Vec<[usize; 2]> = constraint.relation.probes().iter().filter_map(link).collect();
    if let (true, &[from, to]) = (links.is_empty(), points.as_slice()) { vec![[from, to]] } else { links }
}

/// The coordinates that a value gives, if it is a place or a move.
pub(crate) fn axes(value: Value) -> Option<[Option<f64>; 3]> {
    match value {
        Value::Vector(place) => Some(place.map(Some)),
        Value::Axes { x, y, z } => Some([x, y, z]),
        _ => None,
    }
}

/// A wish for a number, with signs for its words.
fn signed(wish: &str) -> String {
    let short = wish.replace("at least ", "≥ ").replace("at most ", "≤ ").replace(" and ", ", ");
    if short == wish { format!("= {wish}") } else { short }
}

impl Glyph {
    pub fn label(&self) -> String {
        self.value.as_ref().map_or_else(|| self.name.clone(), |value| format!("{} {value}", self.name))
    }

    /// Where its label points, when a pose's points are at `places`.
    pub fn anchor(&self, places: &[Vec3]) -> Vec3 {
        match self.links.as_slice() {
            &[[from, to]] => places[from].lerp(&places[to], LABEL_SHARE),
            _ => places[self.anchor],
        }
    }

    /// Its named points among `places`, its goals and its targets.
    pub fn places(&self, places: &[Vec3]) -> impl Iterator<Item = Vec3> {
        self.points.iter().map(|&point| places[point]).chain(self.goals(places))
    }

    /// Where it asks anything to go from `places`.
    pub fn goals(&self, places: &[Vec3]) -> impl Iterator<Item = Vec3> {
        self.arrows(places).map(|arrow| arrow[1]).chain(self.targets.iter().map(|&target| target.into()))
    }

    /// The tail and the tip of each arrow.
    pub fn arrows(&self, places: &[Vec3]) -> impl Iterator<Item = [Vec3; 2]> {
        let ends = |&(point, target): &(usize, [Option<f64>; 3])| {
            [places[point], Vec3::from_fn(|axis, _| target[axis].unwrap_or(places[point][axis]))]
        };
        self.arrows.iter().map(ends)
    }
}
