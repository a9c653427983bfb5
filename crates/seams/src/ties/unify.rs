//! Gives the two sides of each tie the same degree and knots.
//!
//! A tie holds without this, but only lets the border move in the ways that both sides can.

use unknot_nurbs::Patch;

use super::Tie;

/// Whether it could do so with no more than `budget` control points in all. Leaves alone the faces that are `still`,
/// and whatever is only tied to those.
pub(crate) fn unify(ties: &[Tie], patches: &mut [Patch], still: &[bool], budget: usize) -> bool {
    let moving: Vec<&Tie> = ties.iter().filter(|tie| !tie.pole && tie.rails.iter().all(|r| !still[r.face])).collect();
    let mut total: usize = patches.iter().map(|patch| patch.points().len()).sum();
    loop {
        let before = total;
        for (tie, side) in moving.iter().chain(moving.iter().rev()).flat_map(|tie| [(tie, 0), (tie, 1)]) {
            let face = tie.rails[side].face;
            if let Some(richer) = tie.enriched(side, patches) {
                total = total + richer.points().len() - patches[face].points().len();
                if total > budget {
                    return false;
                }
                patches[face] = richer;
            }
        }
        if total == before {
            return true;
        }
    }
}

impl Tie {
    /// The patch of rail `side` with what it lacks of the other's basis, if it lacks anything.
    fn enriched(&self, side: usize, patches: &[Patch]) -> Option<Patch> {
        let (own, other) = (self.knots(side, patches), self.carried_knots(1 - side, patches)?);
        let (patch, axis) = (&patches[self.rails[side].face], 1 - self.rails[side].axis);
        let ends = self.spans(self.knots(0, patches)).map(|s| if side == 0 { s } else { self.carry(0, s) });
        let from = ends[0].min(ends[1]).max(own.domain()[0]).max(other.domain()[0]);
        let to = ends[0].max(ends[1]).min(own.domain()[1]).min(other.domain()[1]);
        let inner: Vec<f64> = other.breaks().into_iter().filter(|&t| from < t && t < to).collect();

        // A new knot stays short of the degree, or it would let the face crease where it could not before.
        let unshared = inner.iter().any(|&t| own.multiplicity(t) == 0);
        let degree = other.degree().max(if unshared { 2 } else { 1 });
        if own.degree() < degree {
            return patch.elevated(if axis == 0 { [degree, 0] } else { [0, degree] }).ok();
        }
        let lacking = |&t: &f64| {
            let wanted = (other.multiplicity(t) + own.degree() - other.degree()).min(own.degree() - 1);
            std::iter::repeat_n(t, wanted.saturating_sub(own.multiplicity(t)))
        };
        let extra: Vec<f64> = inner.iter().flat_map(lacking).collect();
        if extra.is_empty() { None } else { patch.with_knots(axis, &extra).ok() }
    }
}
