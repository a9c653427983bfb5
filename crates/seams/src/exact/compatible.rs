//! Makes the two sides of each constraint compatible, by degree elevation and knot insertion.
//!
//! A constraint holds without this, but only lets the border move in the ways that both sides can.

use unknot_nurbs::Patch;

use super::constraint::ContinuityConstraint;
use crate::geometry::by_axis;

/// Passes degrees and knots between `movable` faces until nothing changes. Stops short and returns false if the model
/// would outgrow the `budget` for its present number of control points.
pub(crate) fn make_compatible(
    constraints: &[ContinuityConstraint],
    patches: &mut [Patch],
    movable: &[bool],
    budget: fn(usize) -> usize,
) -> bool {
    let moving = constraints.iter().filter(|each| !each.is_pole && each.lines.iter().all(|line| movable[line.face]));
    let mut total: usize = patches.iter().map(|patch| patch.points().len()).sum();
    let budget = budget(total);
    loop {
        let before = total;
        for (constraint, side) in moving.clone().chain(moving.clone().rev()).flat_map(|each| [(each, 0), (each, 1)]) {
            let Some(richer) = enriched(constraint, side, patches) else { continue };
            let patch = &mut patches[constraint.lines[side].face];
            total = total + richer.points().len() - patch.points().len();
            if total > budget {
                return false;
            }
            *patch = richer;
        }
        if total == before {
            return true;
        }
    }
}

/// The patch on one `side` with the degree or the knots that it lacks of the other's, if it lacks any.
fn enriched(constraint: &ContinuityConstraint, side: usize, patches: &[Patch]) -> Option<Patch> {
    let (own, other) = (constraint.knots(side, patches), constraint.mapped_knots(1 - side, patches)?);
    let (patch, axis) = (&patches[constraint.lines[side].face], 1 - constraint.lines[side].axis);
    let ends = constraint.spans(constraint.knots(0, patches)).map(|s| if side == 0 { s } else { constraint.map(0, s) });
    let from = ends[0].min(ends[1]).max(own.domain()[0]).max(other.domain()[0]);
    let to = ends[0].max(ends[1]).min(own.domain()[1]).min(other.domain()[1]);
    let inner: Vec<f64> = other.breaks().into_iter().filter(|&t| from < t && t < to).collect();

    // A new knot's multiplicity stays under the degree, or the face could crease where it could not before.
    let degree = other.degree().max(if inner.iter().any(|&t| own.multiplicity(t) == 0) { 2 } else { 1 });
    if own.degree() < degree {
        return patch.elevated(by_axis(axis, degree, 0)).ok();
    }
    let lacking = |&t: &f64| {
        let wanted = (other.multiplicity(t) + own.degree() - other.degree()).min(own.degree() - 1);
        std::iter::repeat_n(t, wanted.saturating_sub(own.multiplicity(t)))
    };
    let extra: Vec<f64> = inner.iter().flat_map(lacking).collect();
    if extra.is_empty() { None } else { patch.with_knots(axis, &extra).ok() }
}
