//! The exact shape of least ‖x‖², where it is near enough to the initial one to be found on a few factorisations.
//!
//! It solves x + J(x)ᵀy = 0 and r(x) = 0 by the chord method: Newton's, with an old Jacobian and without the curvature of the
//! rows. While the steps keep halving, the iteration is a contraction, which settles three things at once. Its fixed point
//! is the only one nearby, and so is on the designer's branch (Deuflhard, Newton Methods for Nonlinear Problems, §2.1). The
//! curvature is less than the objective's, so it is a minimum. And the last step bounds the error.

use unknot_linalg::Inverse;
use unknot_linalg::vector::{add_scaled, dot, norm, random, scaled, shifted};
use unknot_model::Vec3;

use crate::line_search::CONTRACTION;
use crate::merit::Merit;
use crate::optimise::dual_bound;
use crate::work::StepWork;
use crate::{Goal, Optimum, Watch};

/// The damping, as a share of the Gram matrix. Rounding then spoils a few per cent of a step, which the next one mends. Loose
/// patches move bodily far more readily than they bend, and need all of that range.
const DAMPING: f64 = 1e-14;

/// A step that is more than this share of the last is slow: new factors would cost less than the steps to come.
const SLOW: f64 = 0.25;

/// The first shape is shaken by this share of its step, since a symmetric start would never feel that it is on a saddle. Factors
/// that were made nearer than that are as good as new.
const SHAKE: f64 = 1e-2;

/// It ends when the next step is expected to be under this share of the first.
const AT_REST: f64 = 1e-9;

/// A step under this share of the first may be mostly rounding, and so need not contract.
const ROUNDING: f64 = 1e-7;

/// The forces on a shape must balance to this share of its move. Small steps do not show that: rows that are dependent only
/// where they hold, as those of Pappus' theorem are, look to old factors like one more constraint, which takes up any force.
const BALANCED: f64 = 1e-5;

/// A goal, with its rows weighted.
struct Chord<'a> {
    goal: &'a Goal<'a>,
    /// Each row's weight.
    weights: Vec<f64>,
}

/// The optimum of `goal`; none unless the iteration contracts all the way. It starts from the initial shape, or from a
/// `neighbour`: what this found for a goal of the same system, with a few other requirements removed.
pub fn contract(goal: &Goal<'_>, neighbour: Option<&Optimum>, watch: &Watch) -> Option<Optimum> {
    let (system, costs) = (goal.system(), StepWork::of(goal.system()));
    (system.is_plain() && goal.prepared.metric().is_none() && !watch.expired()).then_some(())?;
    let weights = goal.weights.iter().enumerate().flat_map(|(k, &own)| system.block_rows(k).map(move |_| own));
    let chord = Chord { goal, weights: weights.collect() };
    let mut x = neighbour.map_or_else(|| vec![0.0; system.variables()], |own| own.x.clone());
    let mut multipliers = neighbour.map_or_else(|| vec![0.0; system.rows()], |own| own.multipliers.clone());
    let mut vectors = system.vectors(&x);
    let (mut inverse, mut work) = (chord.factors(&vectors)?, costs.factorisation);
    // The lengths of the first step, of the last two, and of all since the factors were made.
    let (mut first, mut last, mut before, mut travel) = (0.0, f64::INFINITY, f64::INFINITY, 0.0);
    while !watch.expired() {
        let (mut step, mut change) = chord.step(&inverse, &x, &vectors, &multipliers);
        // The shape and the multipliers lag each other by a step, so it may take two to gain.
        let gains =
            |length: f64, rate: f64| length < rate * last || before.is_finite() && length < rate * rate * before;
        if !gains(norm(&step), SLOW) && travel > SHAKE * norm(&x) && !goal.is_linear() {
            (inverse, travel, work) = (chord.factors(&vectors)?, 0.0, work + costs.factorisation);
            (step, change) = chord.step(&inverse, &x, &vectors, &multipliers);
        }
        let mut length = norm(&step);
        if !gains(length, CONTRACTION) {
            return chord.arrival(&x, &multipliers, work).filter(|_| length <= ROUNDING * first);
        }
        if last == f64::INFINITY {
            (goal.step_bound(&vectors, &step) >= 1.0).then_some(())?;
            length = length.max(SHAKE * norm(&x));
            first = length;
            let shake = random(&mut fastrand::Rng::with_seed(0), if goal.is_linear() { 0 } else { step.len() });
            add_scaled(&mut step, SHAKE * length / norm(&shake), &shake);
        }
        add_scaled(&mut x, 1.0, &step);
        add_scaled(&mut multipliers, -1.0, &change);
        (before, last, travel, work) = (last, length, travel + length, work + 2 * costs.evaluation);
        let next = if before.is_finite() { last * (last / before).min(1.0) } else { last };
        if next <= AT_REST * first + system.scale().precision
            && let Some(found) = chord.arrival(&x, &multipliers, work)
        {
            return Some(found);
        }
        vectors = system.vectors(&x);
    }
    None
}

impl Chord<'_> {
    fn factors(&self, vectors: &[Vec3]) -> Option<Inverse<'static>> {
        let (gram, jacobian) = (self.goal.prepared.gram().ok()?, self.goal.jacobian(vectors));
        Some(gram.invert_shifted(&jacobian, DAMPING * gram.scale(&jacobian)).ok()?.into_owned())
    }

    fn weighed(&self, rows: &[f64]) -> Vec<f64> {
        rows.iter().zip(&self.weights).map(|(row, weight)| row * weight).collect()
    }

    /// Back onto the rows, and then along them by the force that they cannot take up. Also gives what the rest of that force
    /// takes off the multipliers. Solving for the two apart keeps the multipliers of dependent rows as small as they can be.
    fn step(&self, inverse: &Inverse<'_>, x: &[f64], vectors: &[Vec3], multipliers: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let system = self.goal.system();
        let rows = self.weighed(&shifted(&system.residuals(vectors), -1.0, &self.goal.offsets));
        let (mut step, mut force) =
            (scaled(-1.0, &inverse.times(&rows)), system.forces(vectors, &self.weighed(multipliers)));
        force.iter_mut().zip(x).zip(&step).for_each(|((force, x), step)| *force += x + step);
        let taken = inverse.transpose_times(&force);
        add_scaled(&mut step, -1.0, &force);
        add_scaled(&mut step, 1.0, &inverse.matrix().transpose_times(&taken));
        (step, taken)
    }

    /// The optimum at `x`, if that meets the goal exactly, counts, and is stationary.
    fn arrival(&self, x: &[f64], multipliers: &[f64], work: u64) -> Option<Optimum> {
        let (sample, objective) = (Merit::misses(self.goal).sample(x.to_vec()), dot(x, x));
        let (system, forces) = (self.goal.system(), self.weighed(multipliers));
        let unbalanced = || norm(&shifted(x, 1.0, &system.forces(&sample.vectors, &forces)));
        (sample.exact && sample.counts() && unbalanced() <= BALANCED * norm(x) + system.scale().precision).then(|| {
            let saving = objective - dual_bound(self.goal, &forces, 1.0, objective, objective);
            let found = Optimum { objective, saving, exact: true, work, ..Optimum::default() };
            Optimum { x: x.to_vec(), multipliers: multipliers.to_vec(), ..found }
        })
    }
}
