//! What is drawn for each constraint. It follows from what the constraint probes and asks, so a new kind needs no
//! code here.

use std::collections::HashMap;

use serde::Serialize;
use unknot_findings::{Findings, Measure, Value};
use unknot_model::{Anchor, Constraint, Probe, Problem, Vec3};

/// Half the length of a needle, and of a plane's side, as a share of the model's radius.
const REACH: f64 = 0.08;

/// A label points this share of the way along a link: off the middle, where the links of symmetric models cross.
const LABEL_SHARE: f64 = 0.38;

/// The drawing of one constraint.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Glyph {
    pub name: String,
    /// The conflict that it is in.
    pub conflict: Option<usize>,
    /// Its points, each drawn as a dot.
    pub points: Vec<usize>,
    /// The pairs of points to join.
    pub links: Vec<[usize; 2]>,
    /// Whether it is a bar of a framework: a length between two free joints.
    pub bar: bool,
    /// The coordinates that its point is asked to reach.
    pub target: Option<[Option<f64>; 3]>,
    /// A direction, drawn both ways from its point.
    pub needle: Option<[f64; 3]>,
    /// The corners of a piece of its plane.
    pub plane: Vec<[f64; 3]>,
    /// Its value, if that is one number.
    pub value: Option<String>,
}

/// The glyph of each constraint, on a model of this `radius`.
pub(crate) fn glyphs(problem: &Problem, findings: &Findings, radius: f64) -> Vec<Glyph> {
    let members =
        findings.conflicts.iter().enumerate().flat_map(|(k, own)| own.constraints.iter().map(move |name| (name, k)));
    let conflict_of: HashMap<&String, usize> = members.collect();
    let glyph = |own: &Constraint| Glyph {
        conflict: conflict_of.get(&own.name).copied(),
        ..glyph(problem, own, REACH * radius)
    };
    problem.constraints().iter().map(glyph).collect()
}

fn glyph(problem: &Problem, constraint: &Constraint, reach: f64) -> Glyph {
    let (points, relation) = (&constraint.points, &constraint.relation);
    let link =
        |probe: &Probe| if let Probe::Between(from, to) = *probe { Some([points[from], points[to]]) } else { None };
    let mut links: Vec<[usize; 2]> = relation.probes().iter().filter_map(link).collect();
    if let (true, &[from, to]) = (links.is_empty(), points.as_slice()) {
        links.push([from, to]);
    }
    let mut glyph = Glyph { points: points.clone(), links, name: constraint.name.clone(), ..Glyph::default() };
    match (relation.asked().map(|(_, value)| value), relation.measure()) {
        (Some(Value::Number(number)), measure) => {
            let joint = |&point: &usize| matches!(problem.anchors()[point], Anchor::Joint(_));
            glyph.bar = measure == Measure::Length && points.iter().all(joint);
            glyph.value = Some(problem.ruler().quantity(number, measure));
        }
        (Some(Value::Vector(place)), Measure::Length) => glyph.target = Some(place.map(Some)),
        (Some(Value::Vector(along)), _) => glyph.needle = Some((Vec3::from(along) * reach).into()),
        (Some(Value::Axes { x, y, z }), _) => glyph.target = Some([x, y, z]),
        (Some(Value::Plane { origin, normal }), _) => {
            let middle = points.iter().map(|&point| problem.places()[point]).sum::<Vec3>() / points.len() as f64;
            glyph.plane = square(middle, origin.into(), normal.into(), reach);
        }
        _ => {}
    }
    glyph
}

/// A square in the plane with the unit `normal`, round the foot of `near`.
fn square(near: Vec3, origin: Vec3, normal: Vec3, reach: f64) -> Vec<[f64; 3]> {
    let foot = near - normal * (near - origin).dot(&normal);
    let across = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize() * reach;
    let along = normal.cross(&across);
    [across + along, across - along, -across - along, along - across].map(|corner| (foot + corner).into()).to_vec()
}

impl Glyph {
    pub fn label(&self) -> String {
        self.value.as_ref().map_or_else(|| self.name.clone(), |value| format!("{} = {value}", self.name))
    }

    /// Where its label points, when the named points are at `places`.
    pub fn anchor(&self, places: &[Vec3]) -> Vec3 {
        match self.links.as_slice() {
            &[[from, to]] => places[from].lerp(&places[to], LABEL_SHARE),
            _ => places[self.links.first().map_or(self.points[0], |link| link[0])],
        }
    }

    /// Its points among `places`, and its goal.
    pub fn places(&self, places: &[Vec3]) -> impl Iterator<Item = Vec3> {
        self.points.iter().map(|&point| places[point]).chain(self.goal(places))
    }

    /// Where its point is asked to go from `places`.
    pub fn goal(&self, places: &[Vec3]) -> Option<Vec3> {
        self.target.map(|target| Vec3::from_fn(|axis, _| target[axis].unwrap_or(places[self.points[0]][axis])))
    }
}
