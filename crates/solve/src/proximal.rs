//! Minimises an objective that is not quadratic, by projected gradient steps in the metric of a reduction, with the
//! step lengths of Barzilai and Borwein ("Two-point step size gradient methods", IMA J. Numer. Anal. 8, 1988).

use argmin::core::observers::ObserverMode;
use argmin::core::{Error, Executor, IterState, KV, Operator, Problem, Solver, State, TerminationReason};
use unknot_linalg::vector::{add_scaled, dot, scaled, shifted};

use crate::{Goal, Reduction, Spend, Watch, minimise};

/// The weight of ½ xᵀK x that is added to the objective. Sliding a net along its own surface changes no area; this
/// picks one shape out of those, and leaves a dome that should go flat with this share of its height.
const TIE_BREAK: f64 = 0.02;

/// The most steps, and the most times that one is shortened.
const STEPS: u64 = 80;
const SHORTENINGS: usize = 12;

/// The walk ends when this many steps together gain under this share of the objective, which is about as well as an
/// area is measured. Single steps gain very unevenly.
const SETTLED: (usize, f64) = (4, 2e-5);

/// A function of all the unknowns of a problem: its value, infinite where a shape is not allowed, and its gradient.
pub type Objective<'a> = &'a dyn Fn(&[f64]) -> (f64, Vec<f64>);

/// Walks downhill from `start`, which meets `goal`, over the shapes that meet it. `goal` is one of `reduction`,
/// which must hold no requirements.
pub fn minimise_smooth(
    objective: Objective<'_>,
    reduction: &Reduction,
    goal: &Goal<'_>,
    start: Vec<f64>,
    watch: &Watch,
) -> Vec<f64> {
    let system = goal.system();
    let goal = goal.clone().amended(0..system.requirements(), &system.vectors(&reduction.coordinates(&start)));
    let problem = Regularised { objective, reduction };
    let Ok(first) = problem.apply(&start) else { return start };
    let solver = ProjectedGradient { reduction, goal: &goal, watch, length: 1.0, values: Vec::new() };
    let mut executor = Executor::new(problem, solver).configure(|state| state.param(first).max_iters(STEPS));
    if let Some(interrupter) = watch.interrupter() {
        executor = executor.add_observer(interrupter, ObserverMode::Always);
    }
    if let Some(left) = watch.left() {
        executor = executor.timeout(left);
    }
    executor.run().ok().and_then(|mut run| run.state.take_param()).map_or(start, |end| end.x)
}

/// The objective with its tie-break.
struct Regularised<'a> {
    objective: Objective<'a>,
    reduction: &'a Reduction,
}

#[derive(Clone)]
struct Evaluation {
    x: Vec<f64>,
    value: f64,
    /// The gradient without that of the tie-break.
    gradient: Vec<f64>,
}

impl Operator for Regularised<'_> {
    type Param = Vec<f64>;
    type Output = Evaluation;

    fn apply(&self, x: &Vec<f64>) -> Result<Evaluation, Error> {
        let (value, gradient) = (self.objective)(x);
        Ok(Evaluation { value: value + 0.5 * TIE_BREAK * self.reduction.measure(x), gradient, x: x.clone() })
    }
}

type Iterate = IterState<Evaluation, (), (), (), (), f64>;

struct ProjectedGradient<'a> {
    reduction: &'a Reduction,
    goal: &'a Goal<'a>,
    watch: &'a Watch,
    length: f64,
    /// The objective before each step.
    values: Vec<f64>,
}

impl<'a> Solver<Regularised<'a>, Iterate> for ProjectedGradient<'_> {
    fn name(&self) -> &str {
        "projected gradient"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<Regularised<'a>>,
        mut state: Iterate,
    ) -> Result<(Iterate, Option<KV>), Error> {
        let here = state.take_param().ok_or_else(|| Error::msg("no start"))?;
        let next = if here.value.is_finite() { self.step(problem, &here)? } else { None };
        self.values.push(here.value);
        let earlier = self.values.len().checked_sub(SETTLED.0).map_or(f64::INFINITY, |step| self.values[step]);
        let state = match next {
            Some(next) if earlier - next.value > SETTLED.1 * here.value => state.param(next),
            last => state.param(last.unwrap_or(here)).terminate_with(TerminationReason::SolverConverged),
        };
        Ok((state, None))
    }
}

impl ProjectedGradient<'_> {
    fn step(&mut self, problem: &mut Problem<Regularised<'_>>, here: &Evaluation) -> Result<Option<Evaluation>, Error> {
        let mut downhill = scaled(-1.0, &self.reduction.respond(&here.gradient)?);
        add_scaled(&mut downhill, -TIE_BREAK, &here.x);
        let from = self.reduction.coordinates(&here.x);
        for _ in 0..SHORTENINGS {
            let mut x = shifted(&here.x, self.length, &downhill);
            let centre = self.reduction.coordinates(&x);
            let projected = minimise(self.goal, from.clone(), &centre, Spend::Nothing, self.watch).x;
            self.reduction.lift(&shifted(&projected, -1.0, &centre), &mut x)?;
            let next = problem.apply(&x)?;
            if next.value < here.value {
                // The inverse of the curvature along the step just taken.
                let step = shifted(&next.x, -1.0, &here.x);
                let curvature =
                    dot(&step, &shifted(&next.gradient, -1.0, &here.gradient)) / self.reduction.measure(&step);
                self.length = (curvature.max(0.0) + TIE_BREAK).recip();
                return Ok(Some(next));
            }
            self.length /= 3.0;
        }
        Ok(None)
    }
}
