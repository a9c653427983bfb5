//! What the forces at a least-squares minimum prove.
//!
//! For multipliers y, every shape has yᵀr ≤ (worst miss) · Σ ‖y_b‖ · tolerance_b. If Jᵀy = 0 then yᵀr is the same for
//! all shapes, so the quotient bounds the worst miss from below: that is weak duality, and with a bound over 1 it is
//! Farkas's certificate. A convex limit is nowhere under its tangent, so it counts as that. For other rows it holds
//! near the shape only.

use unknot_linalg::vector::{dot, norm, shifted};

use crate::Goal;
use crate::merit::{Merit, Sample};

/// How often the forces are projected onto Jᵀy = 0. Each time gains as many digits as the Gram matrix keeps.
pub(crate) const PROJECTIONS: usize = 3;

/// Multipliers, and the bound that they give.
pub(crate) struct Certificate {
    /// The least that the worst miss can be, in tolerances.
    pub bound: f64,
    /// For each requirement, the length of its multipliers.
    pub stress: Vec<f64>,
}

impl Certificate {
    /// From the forces at `end`, which is stationary for `merit`.
    pub fn near(merit: &Merit<'_>, end: &Sample) -> Self {
        Self::of(merit.goal, end, &end.forces, |_| 0.0)
    }

    /// By the linear model at `end`, for every shape on which yᵀr is less by no more than `fall`.
    pub fn within(goal: &Goal<'_>, end: &Sample, fall: f64) -> Self {
        Self::of(goal, end, &end.forces, |_| fall)
    }

    /// For every shape of the convex `goal` that does not run away, wherever `end` is. The `merit` may be that of the
    /// guarded goal. What is left of Jᵀy is charged for the longest moves that count, so rounding cannot make it false.
    pub fn everywhere(goal: &Goal<'_>, merit: &Merit<'_>, end: &Sample) -> Self {
        let system = goal.system();
        let jacobian = system.jacobian_of(&end.vectors, |block| goal.weights[block] > 0.0);
        let charge = |y: &[f64]| {
            let slope = jacobian.transpose_times(y);
            let others = system.handles().last().map_or(0, |own| own.end)..slope.len();
            let slopes = system.handles().chain([others]).map(|own| norm(&slope[own]));
            dot(&slope, &end.x) + system.scale().runaway * slopes.sum::<f64>()
        };
        let plain = Self::of(goal, end, &end.forces[..system.rows()], charge);
        if plain.bound > 2.0 {
            return plain;
        }
        let (model, mut stress) = (merit.linearise(end), end.excess.clone());
        let inverse = merit
            .gram()
            .and_then(|gram| gram.invert_shifted(&model.jacobian, gram.resolution() * gram.scale(&model.jacobian)));
        let Ok(inverse) = inverse else { return plain };
        for _ in 0..PROJECTIONS {
            stress = shifted(&stress, -1.0, &inverse.transpose_times(&model.jacobian.transpose_times(&stress)));
        }
        let mut y = merit.weigh(&model, stress);
        y.truncate(system.rows());
        for (index, block) in system.blocks().iter().enumerate() {
            y[system.block_rows(index)].iter_mut().for_each(|force| *force = block.bound.excess(*force));
        }
        Some(Self::of(goal, end, &y, charge)).filter(|projected| projected.bound > plain.bound).unwrap_or(plain)
    }

    /// From any multipliers `y`, where yᵀr may fall by their `charge`.
    pub fn of(goal: &Goal<'_>, end: &Sample, y: &[f64], charge: impl Fn(&[f64]) -> f64) -> Self {
        let system = goal.system();
        let (mut work, mut allowed) = (0.0, 0.0);
        for (index, block) in goal.active() {
            let rows = system.block_rows(index);
            work += dot(&y[rows.clone()], &end.rows[rows.clone()]);
            allowed += norm(&y[rows]) * block.radius();
        }
        let stress = (0..system.requirements()).map(|index| norm(&y[system.rows_of(index)])).collect();
        Self { bound: if allowed > 0.0 { (work - charge(y)) / allowed } else { 0.0 }, stress }
    }
}
