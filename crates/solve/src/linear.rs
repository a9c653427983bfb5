//! Linear least squares, and the certificate that linear rows cannot be met.

use unknot_linalg::vector::{norm, shifted};
use unknot_linalg::{Breakdown, CHOLESKY_DAMPING, RANK_CUTOFF};

use crate::Goal;
use crate::goal::Sample;

/// The most refinements with one factorisation.
const REFINEMENTS: usize = 40;

/// What is left of the rows is all stress when the part that a move could still remove is under this share of it.
const REMOVABLE_SHARE: f64 = 1e-7;

/// The least-squares solution nearest to `start`, and whether it is certain that what is left cannot be removed:
/// the remaining rows y then have Jᵀy = 0, to the cutoff of the rank.
pub(crate) fn project(goal: &Goal<'_>, start: Sample) -> Result<(Sample, bool), Breakdown> {
    let mut here = start;
    if here.exact {
        return Ok((here, true));
    }
    let (jacobian, gram) = (goal.jacobian(&here.vectors), goal.gram()?);
    for damping in [CHOLESKY_DAMPING, gram.least_damping()] {
        let inverse = gram.invert(&jacobian, damping)?;
        // Solving for all of the rows would amplify the rounding of their stress by 1 ÷ damping.
        let removable = |rows: &[f64]| inverse.transpose_times(&jacobian.transpose_times(rows));
        let mut before = f64::INFINITY;
        for _ in 0..REFINEMENTS {
            let part = removable(&here.rows);
            let size = norm(&part);
            if here.exact || size <= REMOVABLE_SHARE * here.cost.sqrt() || size > 0.9 * before {
                break;
            }
            (here, before) = (goal.sample(shifted(&here.x, -1.0, &inverse.times(&part))), size);
        }
        let stress = shifted(&here.rows, -1.0, &removable(&here.rows));
        let balanced = norm(&jacobian.transpose_times(&stress)) <= RANK_CUTOFF * inverse.scale().sqrt() * norm(&stress);
        // Rows that are all rounding have no direction to speak of.
        let rounding = here.cost.sqrt() <= goal.system().scale().precision * goal.system().rows() as f64;
        if here.exact || balanced || rounding {
            return Ok((here, true));
        }
    }
    Ok((here, false))
}
