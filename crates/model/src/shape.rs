//! A problem's surfaces and points after a move.

use unknot_findings::{Amendment, Outcome, Value, record};
use unknot_nurbs::{NurbsError, Patch, Vec3};

use crate::constraint::demand;
use crate::{Anchor, Form, Problem, Reading, Request};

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
        let (nodes, patches) = (self.nodes(), self.geometry.patches(&x)?);
        let place = |anchor: &Anchor| match *anchor {
            Anchor::Surface(surface, uv) => patches[surface].point(uv),
            Anchor::Joint(joint) => nodes.place_at(nodes.joints().start + joint, &x),
        };
        let points = self.anchors().iter().map(place).collect();
        Ok(Shape { x, patches, points })
    }

    /// How a constraint fares, by a `reading` at its worst place.
    pub fn outcome(&self, constraint: usize, Reading { block, vectors: v }: &Reading) -> Outcome {
        let relation = &block.relation;
        record!(Outcome {
            constraint: self.constraints_and_measurements()[constraint].name.clone(),
            asked: relation.asked().map(|(_, value)| value),
            achieved: relation.achieved(v),
            miss: relation.miss(v),
            measure: relation.measure(),
            met: block.miss(v) <= 1.0 && !block.is_collapsed(v, true),
        })
    }

    /// Whether another value could make a constraint hold on any shape. One value cannot stand for all of a curve's moves.
    pub fn is_amendable(&self, constraint: usize) -> bool {
        let own = &self.constraints()[constraint];
        own.relation.asked().is_some() && (own.extent.is_none() || own.is_limit() || own.relation.terms() > 1)
    }

    /// The value that a constraint would have to ask to hold, by a `reading` at its worst place; none if no value would do.
    pub fn amendment(&self, constraint: usize, Reading { block, vectors: v }: &Reading) -> Option<Amendment> {
        let (own, relation) = (&self.constraints()[constraint], &block.relation);
        let ((key, asked), value) =
            relation.asked().zip(relation.achieved(v)).filter(|_| self.is_amendable(constraint))?;
        let mut request = Request::clone(&own.checked.request);
        request.set(key, value);
        // A distance within tolerance of nothing is a coincidence.
        let vanishes = match (relation.form(), value) {
            (Some(Form::Length(_)), Value::Number(length)) => length <= self.draft().tolerance.length,
            _ => false,
        };
        let is_valid = || demand(self.draft(), &self.geometry.stated, &request, &own.points, own.extent).is_ok();
        (!vanishes && !block.is_collapsed(v, true) && is_valid()).then(|| {
            let (change, measure) = (relation.miss(v), relation.measure());
            record!(Amendment { constraint: own.name.clone(), key: key.to_owned(), asked, value, change, measure })
        })
    }

    /// Where an anchor is on the initial shape.
    pub fn place_of(&self, anchor: Anchor) -> Vec3 {
        match anchor {
            Anchor::Surface(surface, uv) => self.faces()[surface].patch.point(uv),
            Anchor::Joint(joint) => self.nodes().places()[self.nodes().joints().start + joint],
        }
    }
}
