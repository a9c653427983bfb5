//! A problem's surfaces and points after a move.

use unknot_findings::{Amendment, Outcome, Value, record};
use unknot_nurbs::{Face, NurbsError, Patch, Vec3};

use crate::{Anchor, Draft, Fixed, Form, Point, Problem, Request, Site, Surface};

/// A deformed shape.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The unknowns that give it.
    pub x: Vec<f64>,
    /// Each surface's patch, with the knots and weights of [`Problem::faces`].
    pub patches: Vec<Patch>,
    /// Where each named point is.
    pub points: Vec<Vec3>,
}

impl Problem {
    /// The shape at `x`, which has one entry for each unknown.
    pub fn shape(&self, x: Vec<f64>) -> Result<Shape, NurbsError> {
        let nodes = self.nodes();
        let moved = |(surface, face): (usize, &Face)| {
            face.patch.with_points(nodes.of_surface(surface).map(|node| nodes.place_at(node, &x)).collect())
        };
        let patches = self.faces().iter().enumerate().map(moved).collect::<Result<Vec<Patch>, _>>()?;
        let place = |anchor: &Anchor| match *anchor {
            Anchor::Surface(surface, uv) => patches[surface].point(uv),
            Anchor::Joint(joint) => nodes.place_at(nodes.joints().start + joint, &x),
        };
        let points = self.anchors().iter().map(place).collect();
        Ok(Shape { x, patches, points })
    }

    /// How a constraint fares at `x`, at its worst place.
    pub fn outcome(&self, constraint: usize, x: &[f64]) -> Outcome {
        let (block, v) = self.system().worst(constraint, x);
        let relation = &block.relation;
        record!(Outcome {
            constraint: self.constraints()[constraint].name.clone(),
            asked: relation.asked().map(|(_, value)| value),
            achieved: relation.achieved(&v),
            miss: relation.miss(&v),
            measure: relation.measure(),
            met: block.miss(&v) <= 1.0 && !block.is_collapsed(&v, true),
        })
    }

    /// The value that a constraint would have to ask to hold where it sees the vectors `v`; none if no value would do.
    pub fn amendment(&self, constraint: usize, v: &[Vec3]) -> Option<Amendment> {
        let own = &self.constraints()[constraint];
        let ((key, asked), value) = own.relation.asked().zip(own.relation.achieved(v))?;
        let places: Vec<Vec3> = own.points.iter().map(|&point| self.places()[point]).collect();
        let valid = (own.kind.build)(&crate::kind::Given { values: &[(key, value)], places: &places }).is_ok();
        // A distance within tolerance of nothing is a coincidence.
        let vanishes = match (own.relation.form(), value) {
            (Some(Form::Length(_)), Value::Number(length)) => length <= self.draft().tolerance.length,
            _ => false,
        };
        (valid && !vanishes && !self.system().lead(constraint).is_collapsed(v, true)).then(|| {
            let (change, measure) = (own.relation.miss(v), own.relation.measure());
            record!(Amendment { constraint: own.name.clone(), key: key.to_owned(), asked, value, change, measure })
        })
    }

    /// A constraint as it can be stated on any shape: a move becomes its target.
    pub fn request(&self, constraint: usize) -> Request {
        let mut request = self.draft().constraints[constraint].clone();
        if let Some((key, value)) = self.constraints()[constraint].relation.asked()
            && request.values.iter().all(|given| given.0 != key)
        {
            request.values = vec![(key, value)];
        }
        request
    }

    /// A named point, stated by its parameters, or as a joint `at` a place.
    pub(crate) fn point(&self, point: usize, at: Vec3) -> Point {
        let site = match self.anchors()[point] {
            Anchor::Surface(surface, uv) => Site::On { surface: self.faces()[surface].name.clone(), uv },
            Anchor::Joint(joint) => {
                Site::Joint { at, planar: self.nodes().is_planar(self.nodes().joints().start + joint) }
            }
        };
        Point { name: self.draft().points[point].name.clone(), site }
    }

    /// The problem stated again with `shape` as its initial shape, and with the given constraints.
    pub fn restated(&self, shape: &Shape, constraints: Vec<Request>) -> Draft {
        let deformed = |(face, patch): (&Face, &Patch)| {
            Surface::from(Face { name: face.name.clone(), patch: patch.clone(), trim: face.trim.clone() })
        };
        let held = self.draft().surfaces.iter().filter(|surface| surface.held);
        let held = held.map(|surface| Fixed::Net { surface: surface.face.name.clone(), ranges: [None; 2] });
        Draft {
            surfaces: self.faces().iter().zip(&shape.patches).map(deformed).collect(),
            points: shape.points.iter().enumerate().map(|(point, at)| self.point(point, *at)).collect(),
            fixed: self.draft().fixed.iter().flat_map(|rule| self.on_final_nets(rule)).chain(held).collect(),
            constraints,
            ..self.draft().settings()
        }
    }

    /// A rule by index counts its rows anew where a seam made the net finer.
    fn on_final_nets(&self, rule: &Fixed) -> Vec<Fixed> {
        let pairs = || self.geometry.stated.faces.iter().zip(self.faces());
        if !matches!(rule, Fixed::Net { .. })
            || pairs().all(|(stated, face)| stated.patch.counts() == face.patch.counts())
        {
            return vec![rule.clone()];
        }
        let carried = |(stated, face): (&Face, &Face)| {
            let ranges =
                rule.carried(stated, &face.patch)?.map(|range| Some([*range.start() as i64, *range.end() as i64]));
            Some(Fixed::Net { surface: face.name.clone(), ranges })
        };
        pairs().filter_map(carried).collect()
    }
}
