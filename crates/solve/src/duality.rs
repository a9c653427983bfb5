//! Lower bounds on the objective within the tolerances, which mostly show that spending those would gain little.

use unknot_linalg::vector::{dot, norm, shifted, superposition};
use unknot_model::ResidualBlock;

use crate::Goal;
use crate::merit::Merit;

/// The bound by weak duality in the linear model at a shape x: for any
/// multipliers y, and z = K⁻¹Jᵀy, it is (zᵀK x − Σ ‖y_b‖ tolerance_b)² ÷ zᵀK z. Here y is `scale` times `forces`.
pub(crate) fn dual_bound(goal: &Goal<'_>, forces: &[f64], scale: f64, with_x: f64, with_itself: f64) -> f64 {
    let own = |(index, block): (usize, &ResidualBlock)| {
        forces.get(goal.system().block_rows(index)).map_or(0.0, norm) * block.radius()
    };
    (with_x - scale * goal.active().map(own).sum::<f64>()).max(0.0).powi(2) / with_itself.max(f64::MIN_POSITIVE)
}

/// The α at which the misses grow by no more than about one tolerance, from a shape of this `objective`, since F only falls.
pub(crate) fn pressing_weight(even: &Goal<'_>, objective: f64) -> f64 {
    even.active().map(|(index, block)| even.weights[index] * block.radius()).fold(0.0, f64::max).powi(2) / objective
}

/// Multipliers that give way as a penalty does, for a goal of equalities. Those of the exact shape are huge where rows are
/// nearly dependent, though little is to be gained there. With n blocks and n times the pressing weight, the tolerances take
/// at most half off zᵀK x, and mostly far less.
pub struct DampedMultipliers(Vec<f64>);

impl DampedMultipliers {
    /// At the optimum `x` of `goal`. Also gives their bound.
    pub fn new(goal: &Goal<'_>, x: &[f64]) -> Option<(Self, f64)> {
        goal.system().is_plain().then_some(())?;
        let (even, gram, pull) = (goal.in_tolerances(), goal.prepared.gram().ok()?, goal.prepared.stiffen(x));
        let merit = Merit::misses(&even);
        let here = merit.sample(x.to_vec());
        let linear = merit.linearise(&here);
        let shift = pressing_weight(&even, dot(x, &pull)) * goal.active().count() as f64;
        let shift = shift.max(gram.resolution() * gram.scale(&linear.jacobian));
        let inverse = gram.invert_shifted(&linear.jacobian, shift).ok()?;
        let (forces, z) =
            (merit.weigh(&linear, inverse.transpose_times(&pull)), inverse.times(&linear.jacobian.times(x)));
        let with_x = dot(&z, &pull) - dot(&forces, &here.rows);
        let least = dual_bound(goal, &forces, 1.0, with_x, dot(&z, &goal.prepared.stiffen(&z)));
        Some((Self(forces), least))
    }

    /// These, with the change to each of the `others` added.
    #[must_use]
    pub fn superposed<'a>(&self, others: impl Iterator<Item = &'a Self>) -> Self {
        Self(superposition(&self.0, others.map(|other| &*other.0)))
    }

    /// Their bound at the optimum `x` of another `goal` of the same system, whose objective is ‖x‖². It needs no factors.
    pub fn bound(&self, goal: &Goal<'_>, x: &[f64]) -> f64 {
        let (system, mut forces) = (goal.system(), vec![0.0; self.0.len()]);
        goal.active()
            .map(|(block, _)| system.block_rows(block))
            .for_each(|rows| forces[rows.clone()].copy_from_slice(&self.0[rows]));
        let vectors = system.vectors(x);
        let (z, rows) = (system.forces(&vectors, &forces), shifted(&system.residuals(&vectors), -1.0, &goal.offsets));
        dual_bound(goal, &forces, 1.0, dot(&z, x) - dot(&forces, &rows), dot(&z, &z))
    }
}
