//! Where rigid parts meet the rest of the model, and the skeleton that is left when they are replaced by that.

use std::collections::{BTreeMap, BTreeSet};

use unknot_findings::{Boundary, Hinge, Value, record};
use unknot_model::{Anchor, Constraint, Draft, Form, Kind, Probe, Problem, Request};
use unknot_solve::Watch;
use unknot_structure::components;

use super::Motions;
use crate::parts::{bracing, is_within, spanning};
use crate::{Error, Point};

/// Whether a constraint is on its points alone, and holds wherever they are moved together.
pub(super) fn is_inner(constraint: &Constraint) -> bool {
    let relation = &constraint.relation;
    relation.form().is_some_and(Form::is_invariant)
        && relation.probes().iter().all(|probe| matches!(probe, Probe::Between(..)))
}

/// The points of `part` that must stay for it to move as it does, and distances that hold them: those that it `shares`,
/// and enough others to show how it turns. `None` if no distances hold them, as when they must lie in one plane.
pub(super) fn stand_in(
    places: &[Point],
    part: &[usize],
    shares: &[usize],
    dimension: usize,
) -> Option<(Vec<usize>, Vec<[usize; 2]>)> {
    [dimension - 1, dimension].into_iter().find_map(|span| {
        let kept = Vec::from_iter(BTreeSet::from_iter(
            spanning(places, shares, part, span).into_iter().chain(shares.iter().copied()),
        ));
        let (bars, rigid) = bracing(places, &kept, dimension);
        rigid.then_some((kept, bars))
    })
}

impl Motions<'_> {
    /// For each point, the parts that have it.
    fn parts_of(&self, parts: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut parts_of = vec![Vec::new(); self.places.len()];
        (0..).zip(parts).for_each(|(index, part)| part.iter().for_each(|&point| parts_of[point].push(index)));
        parts_of
    }

    /// For each part, the points that something outside it has a hold on.
    fn shared(&self, parts: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let (parts_of, dimension) = (self.parts_of(parts), self.dimension());
        let is_loose = |point: usize| {
            matches!(self.problem.anchors()[point], Anchor::Joint(_))
                && self.moves.span(3 * point..3 * point + 3).len() == dimension
        };
        let mut is_shared: Vec<bool> =
            (0..self.places.len()).map(|point| parts_of[point].len() != 1 || !is_loose(point)).collect();
        for constraint in &self.constraints {
            for &point in &constraint.points {
                is_shared[point] = is_shared[point]
                    || !is_inner(constraint)
                    || !is_within(&constraint.points, &parts[parts_of[point][0]]);
            }
        }
        parts.iter().map(|part| part.iter().copied().filter(|&point| is_shared[point]).collect()).collect()
    }

    pub(super) fn boundaries(&self, parts: &[Vec<usize>]) -> Vec<Boundary> {
        let (points, dimension) = (&self.problem.draft().points, self.dimension());
        let boundary = |shared: &Vec<usize>| {
            let distances = bracing(&self.places, shared, dimension)
                .0
                .into_iter()
                .map(|ends| ends.map(|point| points[point].name.clone()));
            record!(Boundary { points: self.names(shared), distances: distances.collect() })
        };
        self.shared(parts).iter().map(boundary).collect()
    }

    /// What parts of three or more points have in common. A pivot is left out if axes through it join all its parts.
    pub(super) fn hinges(&self, parts: &[Vec<usize>]) -> Vec<Hinge> {
        let parts_of = self.parts_of(&parts[..parts.partition_point(|part| part.len() >= 3)]);
        let mut hinges: BTreeMap<Vec<usize>, BTreeSet<usize>> = BTreeMap::new();
        for (point, meeting) in parts_of.iter().enumerate().filter(|(_, meeting)| meeting.len() > 1) {
            let others = |part: usize| parts[part].iter().copied().filter(|&other| other != point);
            if components(meeting.iter().map(|&part| others(part))).len() > 1 {
                hinges.insert(vec![point], meeting.iter().copied().collect());
            }
            for (&a, &b) in meeting.iter().flat_map(|a| meeting.iter().filter(move |b| a < *b).map(move |b| (a, b))) {
                let axis: Vec<usize> =
                    parts[b].iter().copied().filter(|&other| is_within(&[other], &parts[a])).collect();
                if axis.len() > 1 {
                    hinges.entry(axis).or_default().extend([a, b]);
                }
            }
        }
        hinges
            .into_iter()
            .map(|(points, parts)| record!(Hinge { points: self.names(&points), parts: parts.into_iter().collect() }))
            .collect()
    }

    /// The problem with each rigid part replaced by its boundary, on the shape that the sketch solves to. It is checked
    /// to have the same motions.
    pub fn skeleton(&self, watch: &Watch) -> Result<Draft, Error> {
        let (parts, dimension, points) = (self.moving().rigid_parts(), self.dimension(), &self.problem.draft().points);
        let (mut replaced, mut dropped, mut bars) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        for (part, shared) in parts.iter().zip(self.shared(&parts)) {
            if let Some((kept, own)) =
                stand_in(&self.places, part, &shared, dimension).filter(|(kept, _)| kept.len() < part.len())
            {
                dropped.extend(
                    part.iter().filter(|point| !kept.contains(point)).map(|&point| points[point].name.as_str()),
                );
                let can_move = |point: &usize| !self.is_fixed(*point);
                bars.extend(
                    own.into_iter().filter(|ends| ends.iter().any(can_move)).map(|[a, b]| [a.min(b), a.max(b)]),
                );
                replaced.push(part);
            }
        }
        let stays = |constraint: &Constraint| {
            !is_inner(constraint) || !replaced.iter().any(|part| is_within(&constraint.points, part))
        };
        let mut requests: Vec<Request> = self
            .constraints
            .iter()
            .zip(&self.requests)
            .filter(|pair| stays(pair.0))
            .map(|pair| pair.1.clone())
            .collect();
        let refused = |cause: &str| Error::Question(format!("no skeleton can be written: {cause}"));
        let shape = self.problem.shape(self.settled(watch)?.x.clone()).map_err(|error| refused(&error.to_string()))?;
        let kind = Kind::named("distance").ok_or_else(|| refused("there is no distance to make it of"))?;
        for [a, b] in bars {
            let ends = [a, b].map(|point| points[point].name.as_str());
            let mut name = ends.join("-");
            while requests.iter().any(|request| request.name == name) {
                name.push('\'');
            }
            requests.push(Request::new(
                &name,
                kind,
                &ends,
                &[("value", Value::Number((shape.points[a] - shape.points[b]).norm()))],
            ));
        }
        let mut draft = self.problem.restated(&shape, shape.patches.clone(), requests);
        draft.points.retain(|point| !dropped.contains(point.name.as_str()));
        if Motions::new(&Problem::new(draft.clone())?, watch)?.freedom() != self.freedom() {
            return Err(refused(
                "the model's motions depend on incidences inside its rigid parts, which distances do not keep",
            ));
        }
        Ok(draft)
    }
}
