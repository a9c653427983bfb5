//! The exact shape of least ‖x‖², where it is near enough to the initial one to be found on a factorisation or two.
//!
//! It solves x + J(x)ᵀy = 0 and r(x) = 0 by the chord method: Newton's, with an old Jacobian and without the curvature of the
//! rows. While each step is at most half the last, the iteration is a contraction, which settles three things at once. Its
//! fixed point is the only one nearby, and so is on the designer's branch (Deuflhard, Newton Methods for Nonlinear Problems,
//! §2.1). The curvature is less than the objective's, so it is a minimum. And the next step bounds the error.

use unknot_linalg::Inverse;
use unknot_linalg::vector::{add_scaled, dot, norm, random, scaled, shifted};
use unknot_model::Vec3;

use crate::line_search::CONTRACTION;
use crate::merit::Merit;
use crate::optimise::dual_bound;
use crate::work::StepWork;
use crate::{Goal, Optimum, Watch};

/// The factors are made anew when a step is more than this share of the last, unless the shape has hardly changed since.
const SLOW: f64 = 0.2;

/// The first shape is shaken by this share of its move. A symmetric start would never feel that it is on a saddle.
const SHAKE: f64 = 1e-2;

/// The last step is under this share of the move. The objective is then right to the square of that.
const AT_REST: f64 = 1e-8;

/// The optimum of `goal`; none unless the iteration contracts all the way.
pub(crate) fn contract(goal: &Goal<'_>, watch: &Watch) -> Option<Optimum> {
    let (system, costs) = (goal.system(), StepWork::of(goal.system()));
    (system.is_plain() && goal.prepared.metric().is_none()).then_some(())?;
    let weights =
        Vec::from_iter(goal.weights.iter().enumerate().flat_map(|(k, &own)| system.block_rows(k).map(move |_| own)));
    let weighed = |rows: &[f64]| Vec::from_iter(rows.iter().zip(&weights).map(|(row, weight)| row * weight));
    let (mut x, mut multipliers) = (vec![0.0; system.variables()], vec![0.0; system.rows()]);
    let (mut inverse, mut work) = (factors(goal, system.base())?, costs.factorisation);
    // The lengths of the last two steps, and of all since the factors were made.
    let (mut last, mut before, mut travel) = (f64::INFINITY, f64::INFINITY, 0.0);
    while !watch.expired() {
        let vectors = system.vectors(&x);
        let rows = weighed(&shifted(&system.residuals(&vectors), -1.0, &goal.offsets));
        let is_still = last <= AT_REST * norm(&x) + system.scale().precision;
        if is_still && let Some(found) = arrival(goal, &x, &weighed(&multipliers), work) {
            return Some(found);
        } else if last > SLOW * before && travel > SLOW * norm(&x) {
            (inverse, travel, work) = (factors(goal, &vectors)?, 0.0, work + costs.factorisation);
        }
        let mut step = scaled(-1.0, &inverse.times(&rows));
        let unbalanced = shifted(&shifted(&x, 1.0, &step), 1.0, &system.forces(&vectors, &weighed(&multipliers)));
        let change = inverse.transpose_times(&unbalanced);
        add_scaled(&mut multipliers, -1.0, &change);
        add_scaled(&mut step, -1.0, &shifted(&unbalanced, -1.0, &inverse.matrix().transpose_times(&change)));
        let length = norm(&step);
        // Steps that are rounding need not contract, but then the rows must be met.
        (length < CONTRACTION * last || length == 0.0 && !is_still).then_some(())?;
        if last == f64::INFINITY && !goal.is_linear() {
            (goal.step_bound(&vectors, &step) >= 1.0).then_some(())?;
            let shake = random(&mut fastrand::Rng::with_seed(0), x.len());
            add_scaled(&mut step, SHAKE * length / norm(&shake), &shake);
        }
        add_scaled(&mut x, 1.0, &step);
        (before, last, travel, work) = (last, length, travel + length, work + 2 * costs.evaluation);
    }
    None
}

fn factors(goal: &Goal<'_>, vectors: &[Vec3]) -> Option<Inverse<'static>> {
    let (gram, jacobian) = (goal.prepared.gram().ok()?, goal.jacobian(vectors));
    Some(gram.invert_shifted(&jacobian, gram.resolution() * gram.scale(&jacobian)).ok()?.into_owned())
}

/// The optimum at `x`, if that meets the goal exactly and counts.
fn arrival(goal: &Goal<'_>, x: &[f64], multipliers: &[f64], work: u64) -> Option<Optimum> {
    let (sample, objective) = (Merit::misses(goal).sample(x.to_vec()), dot(x, x));
    let saving = objective - dual_bound(goal, multipliers, 1.0, objective, objective);
    (sample.exact && sample.counts()).then(|| Optimum {
        x: sample.x,
        objective,
        saving,
        exact: true,
        work,
        ..Optimum::default()
    })
}
