//! One local solve, judged by the tolerance.
//!
//! Equations are satisfiable if some shape has every miss within tolerance: min over x of max over constraints of
//! miss ÷ tolerance is at most 1. A weighted least-squares minimum bounds that from both sides. Its largest miss is
//! an upper bound. Its stress y, with Jᵀy = 0, gives the lower bound yᵀr ÷ Σ tolerance · ‖y‖, exactly for linear
//! equations and near this shape for others. Lawson's reweighting closes the gap.

use unknot_linalg::CHOLESKY_DAMPING;
use unknot_linalg::vector::{largest, norm, shifted};

use crate::descent::{descend, descend_roughly};
use crate::goal::Sample;
use crate::newton::{Walked, approach, wander, wander_near};
use crate::{Goal, Watch, linear};

/// An equation with this share of the largest force is plainly under stress: a descent leaves less on bystanders.
pub const STRESS_SHARE: f64 = 1e-3;

/// The most steps of one descent.
const STEPS: u64 = 300;

/// A system of more rows than this is large: a solve of it costs enough to be tried fewer times.
pub(crate) const FEW_ROWS: usize = 200;

/// A large system that has not come to rest after this many steps is crawling.
const EARLY_STEPS: u64 = 24;

/// The most steps that may go uphill, in a small system and in a large one, which gets fewer other starts.
const WANDERING: [usize; 2] = [30, 200];

/// The most reweightings. Few constraints need one or two; hundreds of noisy ones gain a digit in some tens.
const REWEIGHTINGS: usize = 200;
const HASTY_REWEIGHTINGS: usize = 3;

/// A miss within this share of the tolerance is too close to call: another program's rounding could tip it.
const MARGIN: f64 = 1e-4;

/// No equation's weight falls under this share of the heaviest's, so that those not under stress stay exact.
const LIGHTEST_SHARE: f64 = 1e-3;

/// Vectors this many times the model's size are on their way to infinity, where lines that should meet are parallel
/// to within any tolerance. Such a shape counts only if it is exact.
const RUNAWAY: f64 = 20.0;

/// A rough descent that stalls above this share of the best cost so far is not going to better it.
const HOPELESS: f64 = 0.9;

/// Two shapes are alike if they differ by less than this share of a stride: about 1% of any length.
const ALIKE: f64 = 0.02;

/// How a local solve ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// Every constraint holds within tolerance.
    Met,
    /// At a least-squares minimum, near which some constraint is missed by at least this many tolerances.
    Strained(f64),
    /// The least that the worst miss can be lies between these many tolerances, on either side of 1.
    TooClose(f64, f64),
    /// The constraints are met only by points that collapse onto each other or run away.
    Degenerate,
    /// It was still going downhill when its steps or its time ran out.
    Unfinished,
}

/// The end of a local solve.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// The shape.
    pub x: Vec<f64>,
    /// How it ended.
    pub ending: Ending,
    /// Whether every row is zero, rather than only within tolerance.
    pub exact: bool,
    /// Whether it jumped to another branch on the way. If it then met the goal, `stress` is that before the jump.
    pub jumped: bool,
    /// The force on each equation. Those under stress are the ones that hold each other from being met.
    pub stress: Vec<f64>,
    /// The sum of the squared rows at the first minimum: the lower, the nearer to a solution.
    pub cost: f64,
    /// About how many multiplications it took.
    pub work: usize,
}

impl Attempt {
    /// The equations that carry at least `share` of the largest force.
    pub fn stressed(&self, share: f64) -> Vec<usize> {
        let least = share * largest(&self.stress);
        (0..self.stress.len()).filter(|&index| self.stress[index] >= least).collect()
    }
}

/// Goes downhill from `start`, and says whether the goal is met there.
pub fn settle(goal: &Goal<'_>, start: Vec<f64>, watch: &Watch) -> Attempt {
    let mut solver = Settling { goal: goal.clone(), watch, work: 0, jumped: None };
    let (mut here, mut finished) = solver.minimum(start.clone());
    let (cost, mut rounds) = (here.cost, 0);
    let mut ending = loop {
        let (misses, (low, high)) = solver.bounds(&here);
        if solver.is_degenerate(&here) {
            break Ending::Degenerate;
        } else if high <= 1.0 - MARGIN || here.exact {
            break Ending::Met;
        } else if !finished || watch.expired() {
            break Ending::Unfinished;
        } else if low > 1.0 + MARGIN {
            break Ending::Strained(low);
        } else if rounds == if goal.hasty { HASTY_REWEIGHTINGS } else { REWEIGHTINGS } || high - low < MARGIN {
            break Ending::TooClose(low, high);
        }
        solver.reweigh(&misses, rounds == 0);
        ((here, finished), rounds) = (solver.minimum(here.x), rounds + 1);
    };
    if let Some(tolerable) = solver.tolerable(start, &here, ending) {
        (here, ending, solver.jumped) = (tolerable, Ending::Met, None);
    }
    let system = goal.system();
    let rows = solver.jumped.as_ref().filter(|_| ending == Ending::Met).unwrap_or(&here.rows);
    let force = |(index, weight): (usize, &f64)| weight * norm(&rows[system.rows_of(index)]);
    let mut stress: Vec<f64> = solver.goal.weights.iter().enumerate().map(force).collect();
    let most = largest(&stress).max(system.scale().precision);
    goal.collapsed(&here.vectors, here.exact).for_each(|index| stress[index] = most);
    let work = solver.work + goal.step_work(CHOLESKY_DAMPING);
    Attempt { x: here.x, ending, exact: here.exact, jumped: solver.jumped.is_some(), stress, cost, work }
}

/// Goes downhill only far enough to see where `start` leads, and settles there unless that is plainly no better than
/// the given `cost`. Most starts of a search lead nowhere, and the last digits of their minima take most of the steps.
pub(crate) fn scout(goal: &Goal<'_>, start: Vec<f64>, cost: f64, watch: &Watch) -> (Option<Attempt>, usize) {
    let seen = descend_roughly(goal, goal.sample(start.clone()), STEPS, watch);
    let hopeless = seen.finished && seen.sample.cost > HOPELESS * cost;
    // A shape that is within tolerance may lie on the way to one that has collapsed.
    let from = if goal.collapsed(&seen.sample.vectors, false).next().is_some() { start } else { seen.sample.x };
    ((!hopeless).then(|| settle(goal, from, watch)), seen.work)
}

struct Settling<'a> {
    goal: Goal<'a>,
    watch: &'a Watch,
    work: usize,
    /// The rows where the descent was left for a jump, if it was.
    jumped: Option<Vec<f64>>,
}

impl Settling<'_> {
    /// The weighted least-squares minimum below `start`, and whether it was reached.
    fn minimum(&mut self, start: Vec<f64>) -> (Sample, bool) {
        let start = self.goal.sample(start);
        if self.goal.is_linear() {
            self.work += 2 * usize::from(!start.exact) * self.goal.step_work(CHOLESKY_DAMPING);
            return linear::project(&self.goal, start.clone()).unwrap_or((start, false));
        }
        let large = self.goal.system().rows() > FEW_ROWS;
        let (here, finished) = self.descend(start.clone(), if large { EARLY_STEPS } else { STEPS });
        if finished {
            return (here, true);
        }
        let mut arrival = |walked: Walked| {
            self.work += walked.steps * self.goal.step_work(CHOLESKY_DAMPING);
            walked.sample.map(|there| (there, walked.uphill))
        };
        // A large system has crawled far by now, and is not tried from other starts that might end nearer.
        let near = large.then(|| wander_near(&self.goal, &start, here.cost, self.watch)).and_then(&mut arrival);
        let steps = WANDERING[usize::from(large)];
        match near.or_else(|| arrival(wander(&self.goal, &here, here.cost, 0.0, steps, self.watch))) {
            Some((there, uphill)) => {
                self.jumped = self.jumped.take().or(uphill.then_some(here.rows));
                self.descend(there, STEPS)
            }
            None if large => self.descend(here, STEPS),
            None => (here, false),
        }
    }

    /// A shape within tolerance on the way from `start`, where least squares went on from it to a worse `end`.
    fn tolerable(&mut self, start: Vec<f64>, end: &Sample, ending: Ending) -> Option<Sample> {
        let is_met = ending == Ending::Met;
        let has_arms = self.goal.active().any(|(_, equation)| !equation.relation.arms().is_empty());
        if !has_arms || is_met && end.exact || matches!(ending, Ending::Strained(_)) {
            return None;
        }
        let mut even = Settling { goal: self.goal.clone(), watch: self.watch, work: 0, jumped: None };
        even.reweigh(&vec![1.0; self.goal.weights.len()], true);
        let good = |here: &Sample| even.bounds(here).1.1 <= 1.0 - MARGIN && !even.is_degenerate(here);
        let walked = approach(&even.goal, even.goal.sample(start), good, self.watch);
        self.work += walked.steps * self.goal.step_work(CHOLESKY_DAMPING);
        let differs = |near: &Sample| self.goal.stride(&near.vectors, &shifted(&end.x, -1.0, &near.x)) * ALIKE < 1.0;
        walked.sample.filter(|near| !is_met || differs(near)).map(|near| self.goal.sample(near.x))
    }

    fn descend(&mut self, start: Sample, steps: u64) -> (Sample, bool) {
        let descent = descend(&self.goal, start, steps, self.watch);
        self.work += descent.work;
        (descent.sample, descent.finished)
    }

    /// Each equation's miss in tolerances, and the bounds on the least worst miss.
    fn bounds(&self, here: &Sample) -> (Vec<f64>, (f64, f64)) {
        let system = self.goal.system();
        let (mut misses, mut high, mut allowed) = (vec![0.0; system.equations().len()], 0.0f64, 0.0);
        for (index, equation) in self.goal.active() {
            let (weight, rows) = (self.goal.weights[index], system.rows_of(index));
            let length = norm(&here.rows[rows.clone()]);
            misses[index] = length / (weight * equation.row_tolerance());
            allowed += weight * length * equation.row_tolerance();
            let as_asked = self.goal.offsets[rows].iter().all(|&offset| offset == 0.0);
            high = high.max(if as_asked {
                equation.strain(&here.vectors[system.vectors_of(index)])
            } else {
                misses[index]
            });
        }
        (misses, (if allowed > 0.0 { here.cost / allowed } else { 0.0 }, high))
    }

    fn is_degenerate(&self, here: &Sample) -> bool {
        let system = self.goal.system();
        let curved = self.goal.active().filter(|(_, equation)| !equation.relation.arms().is_empty());
        let mut lengths = curved.flat_map(|(index, _)| system.vectors_of(index)).map(|k| here.vectors[k].norm());
        let runaway = !here.exact && lengths.any(|length| length > RUNAWAY * system.scale().size);
        runaway || self.goal.collapsed(&here.vectors, here.exact).next().is_some()
    }

    /// First counts every miss in tolerances; after that, multiplies each squared weight by its miss.
    fn reweigh(&mut self, misses: &[f64], first: bool) {
        let equations = self.goal.system().equations();
        let share = |index: usize| match self.goal.weights[index] {
            0.0 => 0.0,
            _ if first => 1.0,
            weight => weight * equations[index].row_tolerance() * misses[index].sqrt(),
        };
        let shares: Vec<f64> = (0..misses.len()).map(share).collect();
        let (most, unit) = (largest(&shares), equations[0].row_tolerance());
        for (index, weight) in self.goal.weights.iter_mut().enumerate().filter(|(_, weight)| **weight > 0.0) {
            *weight = (shares[index] / most).max(LIGHTEST_SHARE) * unit / equations[index].row_tolerance();
        }
    }
}
