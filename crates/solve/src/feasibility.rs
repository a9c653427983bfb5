//! Whether a goal can be met near one start: a shape, a certificate, or "not known".
//!
//! A goal is feasible if the least worst miss, over all shapes that count, is within one tolerance. Least squares
//! bounds that from above by its own worst miss, and from below by its [`Certificate`]. Where 1 lies between the two,
//! ever higher powers of the misses are minimised, which closes both bounds on it.

use std::cell::OnceCell;

use unknot_linalg::vector::{largest, norm, shifted};

use crate::certificate::Certificate;
use crate::merit::{Degeneracy, Merit};
use crate::newton::{MARGIN, run};
use crate::placement::carried;
use crate::strategy::{Ending, Strategy, Until};
use crate::{Goal, Watch};

/// On a path, a block that already holds weighs this many times as much as the one with the furthest to go. Where the
/// targets contradict each other on the way, those that travel then yield, and what is rigid stays so.
const HOLDING_WEIGHT: f64 = 100.0;

/// How often the power of the misses is doubled. By then the bounds are as close as [`MARGIN`] with a thousand blocks.
const DOUBLINGS: i32 = 16;

/// The tethers of successive jumps across a limit point; see [`Strategy::NonMonotone`]. They only need to differ.
const TETHERS: [f64; 8] = [0.2, 0.5, 0.1, 1.0, 0.3, 0.7, 0.05, 0.4];

/// Two shapes are alike if they differ by less than this share of the bound on a step: about 5% of any length.
const ALIKE: f64 = 0.1;

/// What was found out about a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Outcome {
    /// Every requirement holds within tolerance, on a shape that counts.
    Feasible,
    /// Some requirement is missed by at least `miss` tolerances: on every shape if the goal is convex, and otherwise
    /// near this one.
    Infeasible {
        /// The bound.
        miss: f64,
        /// Whether the misses would shrink if the shape could collapse or run away.
        degenerate: bool,
    },
    /// The least that the worst miss can be lies between these many tolerances, on either side of 1.
    Borderline(f64, f64),
    /// The solver stalled, or its time ran out.
    #[default]
    Unknown,
}

/// The end of a solve.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// The shape.
    pub x: Vec<f64>,
    /// What it shows.
    pub outcome: Outcome,
    /// The force on each requirement. Those under stress are the ones that hold each other from being met.
    pub stress: Vec<f64>,
    /// The least sum of squared misses that it reached: the lower, the nearer to a solution.
    pub cost: f64,
    /// About how many multiplications it took.
    pub work: u64,
    /// Whether it jumped across a limit point. `stress` is then what was left to do there.
    pub snapped: bool,
}

impl Attempt {
    /// The shape, if it meets the goal.
    pub fn shape(self) -> Option<Vec<f64>> {
        (self.outcome == Outcome::Feasible).then_some(self.x)
    }

    /// The requirements that carry at least `share` of the largest force.
    pub fn stressed(&self, share: f64) -> Vec<usize> {
        let least = share * largest(&self.stress);
        (0..self.stress.len()).filter(|&index| self.stress[index] >= least).collect()
    }
}

/// Where following the targets led.
#[derive(Clone, Debug)]
pub struct Path {
    /// Its end.
    pub end: Attempt,
    /// Whether it passed no singular shape, so that no other branch has as good a claim to be the designer's.
    pub regular: bool,
}

/// Goes downhill from `start`, until a shape is within tolerance or none nearby can be.
pub fn descend(goal: &Goal<'_>, start: Vec<f64>, watch: &Watch) -> Attempt {
    descend_against(goal, start, f64::INFINITY, u64::MAX, watch)
}

/// The same, but gives up if it creeps along above the cost of a `rival` minimum, or has taken the `most` work.
pub(crate) fn descend_against(goal: &Goal<'_>, start: Vec<f64>, rival: f64, most: u64, watch: &Watch) -> Attempt {
    let (free, is_degenerate) = minimax(goal, None, start.clone(), rival, most, watch);
    if !is_degenerate {
        return free;
    }
    let (guarded, owners) = goal.guarded();
    let mut attempt = minimax(goal, Some(&guarded), start, rival, most, watch).0;
    let guards = attempt.stress.split_off(goal.system().requirements().min(attempt.stress.len()));
    for (owner, force) in owners.iter().zip(&guards) {
        owner.inspect(|&owner| attempt.stress[owner] += force);
    }
    if let Outcome::Infeasible { degenerate, .. } = &mut attempt.outcome {
        *degenerate = largest(&guards) > 0.0;
    }
    Attempt { work: attempt.work + free.work, ..attempt }
}

/// Closes the bounds on the least worst miss, with the guards or without. Also says if it ended on a degenerate shape.
fn minimax(
    goal: &Goal<'_>,
    guarded: Option<&Goal<'_>>,
    x: Vec<f64>,
    rival: f64,
    most: u64,
    watch: &Watch,
) -> (Attempt, bool) {
    let until = |rival: f64| Until::Decided { rival, guarded: guarded.is_some(), work: most };
    let (mut merit, even) = (Merit::misses(guarded.unwrap_or(goal)), OnceCell::new());
    let mut end = run(merit.clone(), x, Strategy::LevenbergMarquardt(None), until(rival), watch);
    let (cost, mut work) = (end.sample.cost, end.work);
    loop {
        let (sample, is_proof) = (&end.sample, goal.is_convex() && end.ending != Ending::Reached);
        let Certificate { bound, stress } =
            if is_proof { Certificate::everywhere(goal, &merit, sample) } else { Certificate::near(&merit, sample) };
        let outcome = match end.ending {
            Ending::Reached => Outcome::Feasible,
            ending if bound > 1.0 + MARGIN && (is_proof || ending == Ending::Stationary) => {
                Outcome::Infeasible { miss: bound, degenerate: false }
            }
            _ if bound.min(sample.worst) >= 1.0 - 2.0 * MARGIN && sample.worst <= 1.0 + 2.0 * MARGIN => {
                Outcome::Borderline(bound, sample.worst)
            }
            _ => Outcome::Unknown,
        };
        let is_degenerate = !sample.counts() && (outcome == Outcome::Unknown || !is_proof);
        let is_stalled = sample.mean > 1.0 + MARGIN && !is_proof || !sample.cost.is_finite();
        let is_spent = merit.power > 2f64.powi(DOUBLINGS) || work > most || watch.expired();
        if outcome != Outcome::Unknown || is_degenerate && guarded.is_none() || is_stalled || is_spent {
            return (Attempt { x: sample.x.clone(), outcome, stress, cost, work, snapped: false }, is_degenerate);
        }
        let goal = even.get_or_init(|| merit.goal.in_tolerances());
        merit = Merit { goal, power: 2.0 * merit.power, level: sample.worst, ..merit };
        end = run(
            merit.clone(),
            sample.x.clone(),
            Strategy::LevenbergMarquardt(Some(end.damping)),
            until(f64::INFINITY),
            watch,
        );
        work += end.work;
    }
}

/// Moves every target steadily from where it is on the initial shape to where it is asked to be, and takes the shape
/// along. It jumps a limit point, and from any other singular shape goes on downhill.
pub fn follow(goal: &Goal<'_>, watch: &Watch) -> Path {
    follow_within(goal, u64::MAX, watch)
}

/// The same, where each run may take the `most` work.
pub(crate) fn follow_within(goal: &Goal<'_>, most: u64, watch: &Watch) -> Path {
    let (system, origin) = (goal.system(), vec![0.0; goal.system().variables()]);
    // Samples are dependent on each other, and nearly so beyond that, which only a damped step can stand.
    if goal.is_convex() || system.is_sampled() {
        return Path { end: descend(goal, origin, watch), regular: true };
    }
    let origin = carried(goal).unwrap_or(origin);
    let start = Merit::misses(goal).sample(origin.clone());
    let travels: Vec<f64> =
        (0..goal.weights.len()).map(|block| norm(&start.excess[system.block_rows(block)])).collect();
    let (mut dragged, furthest) = (goal.clone(), largest(&travels).max(f64::MIN_POSITIVE));
    let weights = dragged.weights.iter_mut().zip(&travels);
    weights.for_each(|(weight, travel)| *weight /= (travel / furthest).max(HOLDING_WEIGHT.recip()));
    let until = Until::Decided { rival: f64::INFINITY, guarded: false, work: most };
    let path = run(Merit::misses(&dragged), origin.clone(), Strategy::Continuation, until, watch);
    let (mut work, has_moved) = (path.work, path.sample.cost < Merit::misses(&dragged).sample(origin.clone()).cost);
    // With more rows than unknowns, a Newton step does not aim at a root.
    let rows: usize = goal.active().map(|(_, block)| block.rows()).sum();
    for tether in TETHERS.into_iter().filter(|_| path.ending == Ending::Unfinished && has_moved && rows <= origin.len())
    {
        if work > most {
            break;
        }
        let jump = run(Merit::misses(goal), origin.clone(), Strategy::NonMonotone(tether), until, watch);
        work += jump.work;
        let landed = (jump.ending == Ending::Reached).then(|| descend(goal, jump.sample.x.clone(), watch));
        if let Some(end) = landed.filter(|end| end.outcome == Outcome::Feasible) {
            let stress = Certificate::near(&Merit::misses(goal), &path.sample).stress;
            return Path { end: Attempt { stress, snapped: true, work: work + end.work, ..end }, regular: false };
        }
    }
    let from = if path.sample.degeneracy == Degeneracy::None || path.ending == Ending::Reached {
        &path.sample.x
    } else {
        &origin
    };
    let mut end = descend_against(goal, from.clone(), f64::INFINITY, most, watch);
    end.work += work;
    Path { regular: are_alike(goal, &path.sample.x, &end.x), end }
}

/// From a shape within tolerance, the nearest that meets the goal exactly. If there is none, the least-squares fit,
/// provided that it is within tolerance too and still much the same shape. Also says whether it is exact.
pub fn closest_fit(goal: &Goal<'_>, start: Vec<f64>, watch: &Watch) -> (Vec<f64>, bool) {
    let merit = Merit::misses(goal).no_worse_than(&start);
    let fit = run(merit, start.clone(), Strategy::LevenbergMarquardt(None), Until::Settled, watch).sample;
    let is_better = fit.exact || fit.worst <= 1.0 - MARGIN && are_alike(goal, &start, &fit.x);
    (if is_better { fit.x.clone() } else { start }, fit.exact)
}

pub(crate) fn are_alike(goal: &Goal<'_>, a: &[f64], b: &[f64]) -> bool {
    ALIKE * goal.step_bound(&goal.system().vectors(a), &shifted(b, -1.0, a)) >= 1.0
}
