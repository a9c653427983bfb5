//! Non-linear least squares, by the Levenberg-Marquardt method.
//!
//! With little damping and a bounded stride, the steps trace the Newton flow r(t) = (1 − t) r(0): every target moves
//! steadily from where it is to where it is asked to be. That keeps the shape on the branch that it starts on.

use argmin::core::{Error, Executor, IterState, KV, Problem, Solver, State, TerminationReason};
use unknot_linalg::vector::{add_scaled, dot, norm, shifted};
use unknot_linalg::{CHOLESKY_DAMPING, Inverse};

use crate::goal::Sample;
use crate::{Goal, Watch};

/// The most damping, relative to the Gram matrix, of a first step.
const FIRST_DAMPING: f64 = 1e-4;

/// Past this damping a step is lost in rounding: no way is downhill.
const MOST_DAMPING: f64 = 1e8;

/// A step is taken if it gains the first share of what the linear model promised, and is good above the second.
const GAINS: [f64; 2] = [0.02, 0.7];

/// The most second-order corrections to one step, and the most further steps with the same factors.
const CORRECTIONS: usize = 3;
const CHORD_STEPS: usize = 12;

/// A step with old factors is worth another if it leaves at most this share of the cost.
const CHORD_SHARE: f64 = 0.02;

/// The descent has stalled when, with the damping no longer in the way, this many steps together gain under this
/// share of the cost. Towards a root, even a singular one, each step gains a large share.
const STALL: (usize, f64) = (5, 1e-4);

/// The same, where only the basin matters.
const ROUGH_STALL: (usize, f64) = (2, 1e-2);

/// Where a descent stopped.
pub(crate) struct Descent {
    pub sample: Sample,
    /// False if it was still going downhill when its steps or its time ran out.
    pub finished: bool,
    /// About how many multiplications it took.
    pub work: usize,
}

/// The state of an argmin solver that walks through samples.
pub(crate) type Walk = IterState<Sample, (), (), (), (), f64>;

/// Ends a walk at `sample`.
pub(crate) fn converged(state: Walk, sample: Sample) -> Result<(Walk, Option<KV>), Error> {
    Ok((state.param(sample).terminate_with(TerminationReason::SolverConverged), None))
}

/// Goes downhill from `start` for at most `steps` steps.
pub(crate) fn descend(goal: &Goal<'_>, start: Sample, steps: u64, watch: &Watch) -> Descent {
    run(goal, start, steps, false, watch)
}

/// The same, but stops as soon as the going is slow.
pub(crate) fn descend_roughly(goal: &Goal<'_>, start: Sample, steps: u64, watch: &Watch) -> Descent {
    run(goal, start, steps, true, watch)
}

fn run(goal: &Goal<'_>, start: Sample, steps: u64, rough: bool, watch: &Watch) -> Descent {
    if start.exact {
        return Descent { sample: start, finished: true, work: 0 };
    }
    let solver =
        LevenbergMarquardt { goal, watch, rough, damping: first_damping(goal, &start), costs: Vec::new(), work: 0 };
    let run = Executor::new((), solver).configure(|state| state.param(start.clone()).max_iters(steps)).run();
    let Ok(mut run) = run else {
        return Descent { sample: start, finished: false, work: goal.step_work(CHOLESKY_DAMPING) };
    };
    Descent {
        finished: run.state.get_termination_reason() == Some(&TerminationReason::SolverConverged),
        sample: run.state.take_param().unwrap_or(start),
        work: run.solver.work,
    }
}

/// Equations that are dependent where they hold have, a distance δ away, singular values of about δ ÷ reach.
/// Damping by its square keeps the step from chasing those.
pub(crate) fn first_damping(goal: &Goal<'_>, start: &Sample) -> f64 {
    let share = |(index, equation): (usize, &unknot_model::Equation)| {
        norm(&start.rows[goal.system().rows_of(index)]) / (goal.weights[index] * equation.reach())
    };
    goal.active().map(share).fold(0.0, f64::max).powi(2).clamp(CHOLESKY_DAMPING, FIRST_DAMPING)
}

struct LevenbergMarquardt<'a> {
    goal: &'a Goal<'a>,
    watch: &'a Watch,
    /// Whether only the basin matters.
    rough: bool,
    damping: f64,
    /// The cost before each step that the damping did not hold back needlessly.
    costs: Vec<f64>,
    work: usize,
}

impl Solver<(), Walk> for LevenbergMarquardt<'_> {
    fn name(&self) -> &str {
        "Levenberg-Marquardt"
    }

    fn next_iter(&mut self, _: &mut Problem<()>, mut state: Walk) -> Result<(Walk, Option<KV>), Error> {
        let here = state.take_param().ok_or_else(|| Error::msg("no start"))?;
        if self.watch.expired() {
            return Ok((state.param(here).terminate_with(TerminationReason::Timeout), None));
        }
        let Some(next) = self.step(&here)? else { return converged(state, here) };
        let (steps, share) = if self.rough { ROUGH_STALL } else { STALL };
        let stalled = self.costs.len() >= steps && next.cost > (1.0 - share) * self.costs[self.costs.len() - steps];
        if next.exact || stalled {
            return converged(state, next);
        }
        let cost = next.cost;
        Ok((state.param(next).cost(cost), None))
    }
}

impl LevenbergMarquardt<'_> {
    /// The next sample downhill, if there is one.
    fn step(&mut self, here: &Sample) -> Result<Option<Sample>, Error> {
        let (goal, gram) = (self.goal, self.goal.gram()?);
        let least = if self.rough { CHOLESKY_DAMPING } else { gram.least_damping() };
        let jacobian = goal.jacobian(&here.vectors);
        let mut rejected = false;
        while self.damping < MOST_DAMPING {
            self.work += goal.step_work(self.damping);
            let inverse = gram.invert(&jacobian, self.damping)?;
            let step = inverse.times(&here.rows);
            let (change, share) = (jacobian.times(&step), goal.stride(&here.vectors, &step).min(1.0));
            let expected = shifted(&here.rows, -share, &change);
            let promised = here.cost - dot(&expected, &expected);
            if promised.is_nan() || promised <= 4.0 * f64::EPSILON * here.cost {
                // Nothing is left but in directions that the damping hides, if any.
                if rejected || self.damping <= least {
                    return Ok(None);
                }
                self.damping = if self.damping > CHOLESKY_DAMPING { CHOLESKY_DAMPING } else { least };
                continue;
            }
            let good = here.cost - GAINS[1] * promised;
            let trial = correct(goal, &inverse, goal.sample(shifted(&here.x, -share, &step)), &expected, good);
            if trial.cost < here.cost - GAINS[0] * promised {
                let is_good = trial.cost <= good;
                let next = if is_good && share == 1.0 { chord(goal, &inverse, trial, CHORD_SHARE) } else { trial };
                if rejected || !is_good || self.damping <= least {
                    self.costs.push(here.cost);
                }
                self.adapt(is_good, next.cost / here.cost, least);
                return Ok(Some(next));
            }
            // Damping as large as the curvature along the step halves it.
            let curvature = dot(&change, &change) / (dot(&step, &step) * inverse.scale());
            (self.damping, rejected) = ((4.0 * self.damping).max(curvature), true);
        }
        Ok(None)
    }

    /// `left` is the share of the cost that the step left. The slower factorisation is used only where the faster
    /// one has stopped making headway.
    fn adapt(&mut self, is_good: bool, left: f64, least: f64) {
        let floor = if self.damping <= CHOLESKY_DAMPING && left > 0.25 { least } else { CHOLESKY_DAMPING };
        self.damping = if is_good { (self.damping * left / 8.0).max(floor) } else { 2.0 * self.damping };
    }
}

/// Bends a step back towards the rows that the linear model `expected`, until the cost is `good`. Straight steps
/// would otherwise have to be very short in a narrow, curved valley.
fn correct(goal: &Goal<'_>, inverse: &Inverse<'_>, mut trial: Sample, expected: &[f64], good: f64) -> Sample {
    for _ in 0..CORRECTIONS {
        if trial.cost <= good {
            break;
        }
        let back = inverse.times(&shifted(&trial.rows, -1.0, expected));
        if goal.stride(&trial.vectors, &back) < 1.0 {
            break;
        }
        match goal.sample(shifted(&trial.x, -1.0, &back)) {
            better if better.cost < trial.cost => trial = better,
            _ => break,
        }
    }
    trial
}

/// Newton steps with old factors, for as long as each leaves at most `share` of the cost.
pub(crate) fn chord(goal: &Goal<'_>, inverse: &Inverse<'_>, mut here: Sample, share: f64) -> Sample {
    for _ in 0..CHORD_STEPS {
        if here.exact {
            break;
        }
        let mut x = here.x.clone();
        add_scaled(&mut x, -1.0, &inverse.times(&here.rows));
        match goal.sample(x) {
            next if next.cost <= share * here.cost => here = next,
            _ => break,
        }
    }
    here
}
