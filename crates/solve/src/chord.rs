//! The exact shape of least ‖x‖², where it is near enough to the initial one to be found on a few factorisations.
//!
//! It solves x + J(x)ᵀy = 0 and r(x) = 0 by the chord method: Newton's, with an old Jacobian and without the curvature of the
//! rows. While the steps keep halving, the iteration is a contraction, which settles three things at once. Its fixed point
//! is the only one nearby, and so is on the designer's branch (Deuflhard, Newton Methods for Nonlinear Problems, §2.1). The
//! curvature is less than the objective's, so if the forces balance there it is a minimum. And the last step bounds the error.

use unknot_linalg::Inverse;
use unknot_linalg::vector::{add_scaled, dot, norm, random, shifted, superposition};
use unknot_model::Vec3;

use crate::duality::dual_bound;
use crate::line_search::CONTRACTION;
use crate::merit::Merit;
use crate::work::StepWork;
use crate::{Goal, Optimum, Watch};

/// The damping, as a share of the Gram matrix. Rounding then spoils a few per cent of a step, which the next one mends. Loose
/// patches move bodily far more readily than they bend, and need all of that range.
const DAMPING: f64 = 1e-14;

/// A step that is more than this share of the last is slow: new factors would cost less than the steps to come.
const SLOW: f64 = 0.25;

/// Shapes are as good as the same, for the factors, if they differ by this share of the whole move.
const NEAR: f64 = 1e-2;

/// The first step is shaken along the rows by this share of the move, since a symmetric start would never feel that it is on
/// a saddle.
const SHAKE: f64 = 1e-3;

/// The steps must fall to this share of what the shake gives any one direction, so that one which grows is seen.
const UNSHAKEN: f64 = 0.05;

/// It ends when the next step is expected to change the unknowns by under this share of the move, in the root mean square.
const AT_REST: f64 = 1e-9;

/// A step under this share of the move may be mostly rounding, and so need not contract.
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

/// The lengths of the steps on the present factors.
struct Strides {
    first: f64,
    /// Until there is one, `last` is the first on the factors before.
    last: f64,
    before: f64,
    /// Of them all.
    travel: f64,
}

impl Strides {
    /// For new factors. Old ones misjudge how far there is to go, so the first step is compared with the `earlier` first.
    fn after(earlier: f64) -> Self {
        Self { first: 0.0, last: earlier, before: f64::INFINITY, travel: 0.0 }
    }

    /// Whether a step of this `length` falls at the `rate`. The shape and the multipliers lag each other by a step, so it may
    /// take two to gain.
    fn fall(&self, length: f64, rate: f64) -> bool {
        length < rate * self.last || self.before.is_finite() && length < rate * rate * self.before
    }

    /// A first step counts as at least the `least`, since a good start makes it short by chance.
    fn take(&mut self, length: f64, least: f64) {
        *self = match self.first {
            0.0 => Self { first: length.max(least), travel: length, ..Self::after(length.max(least)) },
            first => Self { first, last: length, before: self.last, travel: self.travel + length },
        };
    }

    /// That which is expected next.
    fn next(&self) -> f64 {
        if self.before.is_finite() { self.last * (self.last / self.before).min(1.0) } else { self.last }
    }
}

/// Where to start for a goal that differs from that of `first` as each of `others` does: at the sum of their changes. All were
/// found by [`contract`]. None if that is too far to be sure of the branch.
pub fn superposed(goal: &Goal<'_>, first: &Optimum, others: &[&Optimum]) -> Option<Optimum> {
    let sum = |of: fn(&Optimum) -> &[f64]| superposition(of(first), others.iter().map(|other| of(other)));
    let start = Optimum { x: sum(|own| &own.x), multipliers: sum(|own| &own.multipliers), ..Optimum::default() };
    let bound = || goal.step_bound(&goal.system().vectors(&first.x), &shifted(&start.x, -1.0, &first.x));
    (others.len() < 2 || bound() >= 1.0).then_some(start)
}

/// The optimum of `goal`; none unless the iteration contracts all the way. It starts from the initial shape, or from a
/// `neighbour`: what this or [`superposed`] gave for a goal of the same system, with a few other requirements removed.
pub fn contract(goal: &Goal<'_>, neighbour: Option<&Optimum>, watch: &Watch) -> Option<Optimum> {
    let (system, costs) = (goal.system(), StepWork::of(goal.system()));
    (system.is_plain() && goal.prepared.metric().is_none() && !watch.expired()).then_some(())?;
    let weights = goal.weights.iter().enumerate().flat_map(|(k, &own)| system.block_rows(k).map(move |_| own));
    let chord = Chord { goal, weights: weights.collect() };
    let mut x = neighbour.map_or_else(|| vec![0.0; system.variables()], |own| own.x.clone());
    let mut multipliers = neighbour.map_or_else(|| vec![0.0; system.rows()], |own| own.multipliers.clone());
    let mut vectors = system.vectors(&x);
    let (mut inverse, mut work) = (chord.factors(&vectors)?, costs.factorisation);
    let mut strides = Strides::after(f64::INFINITY);
    // The length of the whole move, and that of a step which shows the shake to have died away.
    let (mut size, mut calm, root) = (0.0, f64::INFINITY, (x.len() as f64).sqrt());
    while !watch.expired() {
        let (mut step, mut change) = chord.step(&inverse, &x, &vectors, &multipliers, strides.first == 0.0);
        let is_stale = |rate: f64, share: f64| !strides.fall(norm(&step), rate) && strides.travel > share * norm(&x);
        // Before it is given up, it gets new factors if it has moved by more than the shake.
        if (is_stale(SLOW, NEAR) || is_stale(CONTRACTION, 2.0 * SHAKE)) && !goal.is_linear() {
            (inverse, strides, work) =
                (chord.factors(&vectors)?, Strides::after(strides.first), work + costs.factorisation);
            (step, change) = chord.step(&inverse, &x, &vectors, &multipliers, true);
        }
        let length = norm(&step);
        if !strides.fall(length, CONTRACTION) {
            return chord.arrival(&x, &multipliers, work).filter(|_| length <= ROUNDING * size);
        }
        if strides.last == f64::INFINITY {
            (goal.step_bound(&vectors, &step) >= 1.0).then_some(())?;
            size = length.max(norm(&x));
            if !goal.is_linear() {
                let shake = random(&mut fastrand::Rng::with_seed(0), step.len());
                add_scaled(&mut step, SHAKE * size / norm(&shake), &inverse.project(&shake));
                calm = UNSHAKEN * SHAKE * size / root;
            }
        }
        add_scaled(&mut x, 1.0, &step);
        add_scaled(&mut multipliers, -1.0, &change);
        strides.take(length, NEAR * size);
        work += 2 * costs.evaluation;
        if (strides.next() <= AT_REST * size * root && length <= calm || length <= system.scale().precision)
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
    ///
    /// Only on `fresh` factors is the way back long enough for its own force to matter at once. Later that waits for the next
    /// step, so that one pass over the factors serves both parts.
    fn step(
        &self,
        inverse: &Inverse<'_>,
        x: &[f64],
        vectors: &[Vec3],
        multipliers: &[f64],
        fresh: bool,
    ) -> (Vec<f64>, Vec<f64>) {
        let system = self.goal.system();
        let rows = self.weighed(&shifted(&system.residuals(vectors), -1.0, &self.goal.offsets));
        let force = shifted(&system.forces(vectors, &self.weighed(multipliers)), 1.0, x);
        let (taken, step) = if fresh {
            let back = inverse.times(&rows);
            let taken = inverse.transpose_times(&shifted(&force, -1.0, &back));
            let step = inverse.matrix().transpose_times(&taken);
            (taken, step)
        } else {
            inverse.both_ways(&force, &rows)
        };
        (shifted(&step, -1.0, &force), taken)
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
