//! The one iteration: a damped Newton method on the [`Merit`] function, as an argmin solver.
//!
//! Each step linearises, factors, takes a direction from the quadratic [`Model`], searches along it, and adapts the
//! damping or the radius to what it found.

mod stopping;

use std::rc::Rc;

use argmin::core::observers::ObserverMode;
use argmin::core::{Error, Executor, IterState, KV, Problem, Solver, State, TerminationReason, TerminationStatus};
use unknot_linalg::Inverse;
use unknot_linalg::vector::{dot, norm, shifted};

use crate::Watch;
use crate::line_search::{Accepted, GROWTH, LineSearch};
use crate::merit::{Merit, Sample};
use crate::step::{Model, Step};
use crate::strategy::{Ending, Strategy, Until};
use crate::work::StepWork;

/// A miss within this share of the tolerance is too close to call: another program's rounding could tip it.
pub(crate) const MARGIN: f64 = 1e-4;

/// The most steps of one run. A half turn takes six at least, and a run that converges seldom takes fifty.
const STEPS: u64 = 200;

/// A run tells the listener of its progress every so many steps.
const REPORTED_STEPS: u64 = 25;

/// Gauss-Newton steps are taken while they promise this share of F. Under it the residual is large and its curvature
/// counts (Fletcher and Xu, "Hybrid methods for nonlinear least squares", IMA J. Numer. Anal. 7, 1987).
const LARGE_GAIN: f64 = 0.2;

/// A step that promises under this share of F is the last: it leaves the square of that.
const STATIONARY: f64 = 1e-9;

/// A run is as good as level once no move as long as the model could, by the gradient, take this share off F; and it
/// creeps while a step takes off less.
const LEVEL: f64 = 1e-2;

/// A line search gives up at this share of its step. A path is then within that share of a limit point.
const SHORTEST_SHARE: f64 = 1e-4;

/// The most damping of a first step, as a share of the Gram matrix; and that at which a step is lost in rounding.
const DAMPINGS: [f64; 2] = [1e-3, 1e8];

/// Non-monotone steps have this share of a descent's damping, or they too would come to rest at the limit point. They
/// drop their tether at this share of the first F, and have landed at its square.
const SNAP: f64 = 1e-3;

/// The most such steps: they either land soon or circle.
const JUMPS: u64 = 40;

/// The end of a run.
pub(crate) struct Run {
    pub sample: Rc<Sample>,
    pub ending: Ending,
    /// The force on each row at the last step that looked at curvature or an objective.
    pub multipliers: Vec<f64>,
    /// About how many multiplications it took. It grows as the time does, but is the same on every machine.
    pub work: u64,
    /// The damping that it ended with.
    pub damping: f64,
}

type Iterate = IterState<Rc<Sample>, (), (), (), (), f64>;

/// Minimises `merit` from `start`.
pub(crate) fn run(merit: Merit<'_>, start: Vec<f64>, strategy: Strategy, until: Until, watch: &Watch) -> Run {
    let (system, first) = (merit.goal.system(), Rc::new(merit.sample(start)));
    let damping = match strategy {
        Strategy::LevenbergMarquardt(known) => known.unwrap_or_else(|| first_damping(&merit, &first)),
        _ => 0.0,
    };
    let solver = Newton::new(strategy, until, damping, StepWork::of(system));
    let mut executor = Executor::new(merit, solver).configure(|state| {
        let state = state.param(first.clone()).cost(first.cost);
        state.max_iters(if watch.expired() { 0 } else { STEPS })
    });
    if let Some(interrupter) = watch.interrupter() {
        executor = executor.add_observer(interrupter, ObserverMode::Always);
    }
    if let Some(left) = watch.left() {
        executor = executor.timeout(left);
    }
    if let Some(observer) = watch.observer() {
        executor = executor.add_observer(observer, ObserverMode::Every(REPORTED_STEPS));
    }
    let Ok(mut run) = executor.run() else {
        return Run { sample: first, ending: Ending::Unfinished, multipliers: Vec::new(), work: 0, damping };
    };
    let work = run.solver.work(&run.problem);
    let sample = run.state.take_param().unwrap_or(first);
    let ending = run.solver.ending.or_else(|| run.solver.judge(&sample, u64::MAX)).unwrap_or(Ending::Unfinished);
    Run { sample, ending, multipliers: run.solver.multipliers, work, damping: run.solver.damping }
}

/// Rows that are dependent where they hold have, a distance δ away, singular values of about δ ÷ reach. Damping by its
/// square keeps the step from chasing those (Yamashita and Fukushima, Computing Supplementa 15, 2001).
fn first_damping(merit: &Merit<'_>, start: &Sample) -> f64 {
    let goal = merit.goal;
    let shares = goal.active().map(|(index, block)| {
        norm(&start.excess[goal.system().block_rows(index)]) / (goal.weights[index] * block.reach())
    });
    shares.fold(0.0, f64::max).powi(2).min(DAMPINGS[0])
}

struct Newton {
    strategy: Strategy,
    until: Until,
    /// μ, as a share of the Gram matrix.
    damping: f64,
    /// The longest step that continuation tries.
    radius: f64,
    /// The share of its last step that continuation took, and whether that was more than of the one before.
    share: f64,
    is_speeding: bool,
    /// Whether the damping has been taken off, to see what it hid, since the last real gain.
    undamped: bool,
    /// How many steps in a row have crept.
    creeping: usize,
    multipliers: Vec<f64>,
    products: usize,
    first_cost: f64,
    costs: StepWork,
    /// Whether the last line search ran into the barrier against degenerate shapes.
    is_blocked: bool,
    ending: Option<Ending>,
    /// Those of the last step, if the next may have the same.
    factors: Option<Inverse<'static>>,
}

impl<'a> Solver<Merit<'a>, Iterate> for Newton {
    fn name(&self) -> &str {
        "damped Newton"
    }

    fn next_iter(&mut self, problem: &mut Problem<Merit<'a>>, state: Iterate) -> Result<(Iterate, Option<KV>), Error> {
        let here = state.get_param().cloned().ok_or_else(|| Error::msg("no start"))?;
        let merit = problem.problem.clone().ok_or_else(|| Error::msg("no problem"))?;
        let (linear, gram) = (problem.jacobian(&here)?, merit.gram()?);
        let scale = gram.scale(&linear.jacobian);
        if let Strategy::NonMonotone(_) = self.strategy {
            self.damping = SNAP * first_damping(&merit, &here);
        }
        self.damping = self.damping.max(gram.resolution());
        let shift = (self.damping * scale).max(merit.alpha);
        // Linear rows keep their factors for as long as the same limits are touched.
        let inverse = match self.factors.take().filter(|own| own.is_of(&linear.jacobian, shift)) {
            Some(known) => known,
            None => gram.invert_stiffened(&linear.jacobian, shift, &linear.roots)?,
        };
        let model = Model::new(&merit, &here, &linear, inverse);
        let step = self.direction(&model);
        let next = if let Strategy::NonMonotone(tether) = self.strategy {
            Some(self.jump(problem, &model, &step, tether, state.get_iter())?)
        } else if self.is_small(&model, &step) {
            self.conclude(problem, &model, &step, self.damping <= gram.resolution())?
        } else {
            let accepted = self.line_search(problem, &model, &step)?;
            self.adapt(&model, &step, accepted.as_ref(), scale);
            accepted.map(|accepted| accepted.sample)
        };
        if matches!(self.until, Until::Decided { work, .. } if self.work(problem) > work) {
            self.ending.get_or_insert(Ending::Unfinished);
        }
        if self.ending.is_none() && merit.goal.is_linear() {
            self.factors = Some(model.inverse.into_owned());
        }
        let next = next.unwrap_or_else(|| here.clone());
        let cost = next.cost;
        Ok((state.param(next).cost(cost), None))
    }

    fn terminate(&mut self, state: &Iterate) -> TerminationStatus {
        self.ending = state.get_param().and_then(|here| self.judge(here, state.get_iter())).or(self.ending);
        match self.ending {
            None => TerminationStatus::NotTerminated,
            Some(Ending::Reached) => TerminationStatus::Terminated(TerminationReason::TargetCostReached),
            Some(Ending::Stationary) => TerminationStatus::Terminated(TerminationReason::SolverConverged),
            Some(other) => TerminationStatus::Terminated(TerminationReason::SolverExit(format!("{other:?}"))),
        }
    }
}

impl Newton {
    fn new(strategy: Strategy, until: Until, damping: f64, costs: StepWork) -> Self {
        let (radius, multipliers) = (f64::INFINITY, Vec::new());
        Self {
            strategy,
            until,
            damping,
            radius,
            undamped: false,
            creeping: 0,
            multipliers,
            products: 0,
            first_cost: 0.0,
            share: 0.0,
            is_speeding: true,
            costs,
            is_blocked: false,
            ending: None,
            factors: None,
        }
    }

    /// The work so far, from argmin's counts of evaluations.
    fn work(&self, problem: &Problem<Merit<'_>>) -> u64 {
        let count = |name: &str| problem.counts.get(name).copied().unwrap_or(0);
        let evaluations = 1 + count("operator_count") + 2 * self.products as u64;
        count("jacobian_count") * self.costs.factorisation + evaluations * self.costs.evaluation
    }

    fn direction(&mut self, model: &Model<'_>) -> Step {
        let (plain, has_objective) = (model.gauss_newton(), model.merit.alpha > 0.0);
        let is_large =
            matches!(self.strategy, Strategy::LevenbergMarquardt(_)) && plain.gain(1.0) < LARGE_GAIN * model.here.cost;
        if has_objective || is_large {
            self.multipliers = model.multipliers();
        }
        if model.merit.goal.is_linear() || !has_objective && !is_large {
            return plain;
        }
        let longest = if has_objective { norm(&model.here.x) } else { 0.0 } + GROWTH * norm(&plain.direction);
        let step = model.newton(&plain, &self.multipliers, self.radius.min(longest));
        self.products += step.products;
        step
    }

    /// Takes `step` whatever it does to F, as the one after so many `steps`.
    fn jump(
        &mut self,
        problem: &mut Problem<Merit<'_>>,
        model: &Model<'_>,
        step: &Step,
        tether: f64,
        steps: u64,
    ) -> Result<Rc<Sample>, Error> {
        let here = model.here;
        self.first_cost = if steps == 0 { here.cost } else { self.first_cost };
        let tether = if here.cost > SNAP * self.first_cost { tether } else { 0.0 };
        let direction = shifted(&step.direction, -tether, &model.inverse.project(&here.x));
        let share = model.merit.goal.step_bound(&here.vectors, &direction).min(1.0);
        let next = problem.apply(&shifted(&here.x, share, &direction))?;
        if next.cost < SNAP.powi(2) * self.first_cost {
            self.ending = Some(Ending::Reached);
        } else if steps == JUMPS {
            self.ending = Some(Ending::Unfinished);
        }
        Ok(next)
    }

    fn line_search(
        &mut self,
        problem: &mut Problem<Merit<'_>>,
        model: &Model<'_>,
        step: &Step,
    ) -> Result<Option<Accepted>, Error> {
        let bound = model.merit.goal.step_bound(&model.here.vectors, &step.direction);
        let first = bound.min(self.radius / norm(&step.direction)).min(1.0);
        let least = match self.strategy {
            Strategy::LevenbergMarquardt(_) if bound.is_finite() => GROWTH.powi(-2),
            Strategy::Continuation if model.merit.alpha > 0.0 => SHORTEST_SHARE * first,
            // A path that starts beside a singular shape needs very short steps, but each is longer than the last.
            Strategy::Continuation if self.is_speeding => SHORTEST_SHARE.powi(2),
            _ => SHORTEST_SHARE,
        };
        let accepted;
        (accepted, self.is_blocked) = self.along(model, step).backtrack(problem, first, least)?;
        Ok(accepted)
    }

    fn along<'a>(&self, model: &'a Model<'a>, step: &'a Step) -> LineSearch<'a> {
        LineSearch { model, step, keeps_branch: self.strategy == Strategy::Continuation }
    }

    /// Sets the damping or the radius for the next step, and ends a run that gets nowhere.
    fn adapt(&mut self, model: &Model<'_>, step: &Step, accepted: Option<&Accepted>, scale: f64) {
        let (length, before) = (norm(&step.direction), model.here.cost);
        let left = accepted.map_or(1.0, |accepted| accepted.sample.cost / before);
        match (self.strategy, accepted) {
            (_, Some(Accepted { is_at_limits: true, .. })) => return,
            (Strategy::Continuation, None) => self.ending = Some(Ending::Unfinished),
            (Strategy::Continuation, Some(_)) if model.merit.goal.is_linear() => {}
            (Strategy::Continuation, Some(accepted)) => {
                self.is_speeding = accepted.share > std::mem::replace(&mut self.share, accepted.share);
                self.radius = GROWTH * accepted.share * length;
            }
            (_, Some(Accepted { share: 1.0, is_good: true, .. })) if !step.is_truncated() => {
                self.damping *= left / GROWTH.powi(2);
            }
            (_, Some(Accepted { share: 1.0, .. })) => self.damping *= 2.0,
            _ => {
                // Damping as large as the curvature along a step halves it.
                let stiffness = dot(&step.direction, &model.merit.goal.prepared.stiffen(&step.direction));
                let curvature = dot(&step.change, &step.change) / (stiffness * scale) + self.damping;
                self.damping += curvature * accepted.map_or(GROWTH.powi(2), |accepted| (1.0 - accepted.share) * 2.0);
            }
        }
        self.undamped &= left > 1.0 - STATIONARY.sqrt();
        let little = match self.until {
            Until::Settled if model.merit.alpha == 0.0 => LARGE_GAIN,
            Until::Settled => LEVEL.powi(2),
            _ => LEVEL,
        };
        self.creeping = if left > 1.0 - little { self.creeping + usize::from(accepted.is_some()) } else { 0 };
        let (is_beaten, is_open) = match self.until {
            Until::Decided { rival, .. } => (
                before * left > (1.0 - LEVEL) * rival,
                model.here.mean <= 1.0 + MARGIN || model.merit.power > 2.0 && model.merit.goal.is_linear(),
            ),
            until => (until == Until::Settled, false),
        };
        let is_tired =
            if is_open { self.creeping > 0 && step.gain(1.0) < LEVEL * before } else { is_beaten && self.creeping > 2 };
        if self.is_blocked && left > 1.0 - LEVEL.powi(2) {
            self.ending = Some(Ending::Degenerate);
        } else if self.damping > DAMPINGS[1] || self.damping.is_nan() || is_tired {
            self.ending = Some(Ending::Unfinished);
        }
    }
}
