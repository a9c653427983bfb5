//! The least quadratic objective over the shapes that meet a goal, by a penalty method that keeps to the branch.
//!
//! For the exact shape the objective is made as light as the factors allow. The misses then stay near rounding, and each
//! Newton step is one of feasible SQP. To spend the tolerances, it is made heavy enough to press the worst miss to its
//! tolerance, and the power of the penalty is doubled until the others have room to follow.

use unknot_linalg::vector::{dot, shifted};

use crate::duality::{DampedMultipliers, dual_bound, pressing_weight};
use crate::feasibility::are_alike;
use crate::merit::{Merit, Sample};
use crate::newton::run;
use crate::perturbation::Perturbation;
use crate::strategy::{Ending, Strategy, Until};
use crate::{Attempt, Effort, Goal, Outcome, Path, Watch, closest_fit, descend, follow, search};

/// The share of each tolerance that is kept back, so that a written shape is within it by any program's arithmetic.
pub(crate) const RESERVE: f64 = 1e-2;

/// The last power of the penalty. A block with a hundredth of the largest force then uses 98% of its tolerance.
const LAST_POWER: f64 = 256.0;

/// The most times that the objective is reweighed at one power, to bring the worst miss to its tolerance.
const REWEIGHINGS: usize = 4;

/// The size of a nudge off a singular start, as a share of the local lengths: well above rounding, and too small to
/// change the branch.
const NUDGE: f64 = 0.02;

/// The most shapes that are compared where no one branch is the designer's.
const BRANCHES: u64 = 6;

/// A requirement stood in the way of a path if it carried this share of the largest force.
const OBSTACLE_SHARE: f64 = 0.2;

/// Objectives that agree to this share are equal, and the first is kept.
const SAME_OBJECTIVE: f64 = 1e-6;

/// How much of the tolerance an optimum may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spend {
    /// None, or where there is no exact shape, only what the closest fit does.
    Nothing,
    /// All of it, unless that is seen not to bring the objective under this.
    Tolerance(f64),
}

/// A shape that meets a goal, and that no small change makes better.
#[derive(Clone, Debug, Default)]
pub struct Optimum {
    /// The shape.
    pub x: Vec<f64>,
    /// The objective there.
    pub objective: f64,
    /// The most that the tolerances could take off the objective, by its multipliers.
    pub saving: f64,
    /// Whether it meets the goal exactly, to a hundredth of the tolerances.
    pub exact: bool,
    /// If following the targets from the initial shape did not lead to it, the requirements that stood in the way.
    pub obstacles: Vec<usize>,
    /// About how many multiplications it took.
    pub work: u64,
    /// Those of the weighted rows, if [`contract`](crate::contract) found it.
    pub(crate) multipliers: Vec<f64>,
    /// Whether the objective would fall further if the shape could collapse.
    pub(crate) is_collapsing: bool,
}

impl Optimum {
    /// Takes note that no shape within the tolerances has an objective under `least`.
    pub fn bound_below(&mut self, least: f64) {
        self.saving = self.saving.min(self.objective - least);
    }
}

/// Walks from `start`, which meets the goal, to a local minimum of the distance from `centre`, or if that is empty
/// from the initial shape. Whatever ends the walk, the result meets the goal.
pub fn minimise(goal: &Goal<'_>, start: Vec<f64>, centre: &[f64], spend: Spend, watch: &Watch) -> Optimum {
    let objective = |x: &[f64]| {
        let moved = if centre.is_empty() { x.to_vec() } else { shifted(x, -1.0, centre) };
        dot(&moved, &goal.prepared.stiffen(&moved))
    };
    let (start, exact) = if spend == Spend::Nothing { closest_fit(goal, start, watch) } else { (start, true) };
    let is_close = exact || Merit::misses(goal).sample(start.clone()).worst <= RESERVE;
    let mut found = Optimum { objective: objective(&start), x: start, exact: is_close, ..Optimum::default() };
    if found.objective <= goal.system().scale().precision.powi(2) {
        return found;
    }
    let x = match spend {
        Spend::Nothing => slide(goal, exact, centre, &mut found, watch),
        Spend::Tolerance(worth) => press(goal, centre, worth, &mut found, watch),
    };
    match descend(goal, x, watch).shape().filter(|x| objective(x) < found.objective) {
        Some(x) => Optimum { objective: objective(&x), x, ..found },
        None => found,
    }
}

/// The minimum among the shapes whose rows are those of `from`, which are zero if it is `exact`.
fn slide(goal: &Goal<'_>, exact: bool, centre: &[f64], from: &mut Optimum, watch: &Watch) -> Vec<f64> {
    let (system, vectors) = (goal.system(), goal.system().vectors(&from.x));
    let aim = if exact { goal.clone() } else { goal.clone().amended(0..system.requirements(), &vectors) };
    let alpha = goal.prepared.gram().map_or(1.0, |gram| 4.0 * gram.resolution() * gram.scale(&goal.jacobian(&vectors)));
    let merit = Merit { alpha, centre, ..Merit::misses(&aim) }.no_worse_than(&from.x);
    let end = run(merit, from.x.clone(), Strategy::Continuation, Until::Stationary, watch);
    let (x, _) = closest_fit(&aim, end.sample.x.clone(), watch);
    let objective = dot(&x, &goal.prepared.stiffen(&x)).max(f64::MIN_POSITIVE);
    // A fit that is not exact may have to cross the whole width of a tolerance.
    let room = if exact { 1.0 } else { 2.0 };
    let least = dual_bound(goal, &end.multipliers, room / alpha, objective, objective);
    (from.saving, from.work, from.is_collapsing) = (objective - least, end.work, end.ending == Ending::Degenerate);
    x
}

/// The minimum among the shapes within tolerance, to about [`RESERVE`] of that; or `from`, if it is not under `worth`.
fn press(goal: &Goal<'_>, centre: &[f64], worth: f64, from: &mut Optimum, watch: &Watch) -> Vec<f64> {
    let (even, mut x) = (goal.in_tolerances(), from.x.clone());
    let mut merit = Merit { centre, ..Merit::misses(&even) }.no_worse_than(&x);
    merit.alpha = pressing_weight(&even, from.objective);
    if worth.is_finite()
        && centre.is_empty()
        && DampedMultipliers::new(goal, &x).is_some_and(|(_, least)| least >= worth)
    {
        return x;
    }
    let mut floor = merit.sample(x.clone()).worst;
    while merit.power <= LAST_POWER && !watch.expired() {
        for _ in 0..REWEIGHINGS {
            let end = run(merit.clone(), x, Strategy::Continuation, Until::Settled, watch);
            (x, from.work) = (end.sample.x.clone(), from.work + end.work);
            let Sample { forces, rows, pull, .. } = &*end.sample;
            let objective = dot(&x, pull) / merit.alpha;
            let least =
                dual_bound(goal, forces, merit.alpha.recip(), objective + dot(forces, rows) / merit.alpha, objective);
            if end.ending == Ending::Stationary && least >= worth {
                return from.x.clone();
            }
            // A block's force is its miss to the power p − 1, so by this factor on α the worst comes to its tolerance.
            let worst = end.sample.worst.max(f64::MIN_POSITIVE);
            let aim = (1.0 - RESERVE).max(floor * (1.0 + merit.power.recip()));
            let factor = (aim / worst).powf(merit.power - 1.0).clamp(1e-2, 1e2);
            merit.alpha *= factor;
            floor = floor.min(worst);
            if (0.5..=2.0).contains(&factor) {
                break;
            }
        }
        // With the wall at the worst miss, doubling the power leaves that block's force as it is.
        let worst = merit.sample(x.clone()).worst.max(RESERVE);
        merit.alpha /= (worst / merit.level).powf(merit.power - 2.0);
        (merit.power, merit.level) = (2.0 * merit.power, worst);
    }
    x
}

/// The exact shape of least objective on the designer's branch: the one that following the targets leads to.
///
/// If that path is singular, as when a flat panel must buckle, several branches have as good a claim, and the best of a
/// few is taken. If it ends short of the goal, `known` is asked for a shape that meets it, and others are searched for.
pub fn nearest(goal: &Goal<'_>, known: impl FnOnce() -> Option<Vec<f64>>, watch: &Watch) -> Option<Optimum> {
    let (system, Path { end, regular }) = (goal.system(), follow(goal, watch));
    let optimum = |x: Vec<f64>| minimise(goal, x, &[], Spend::Nothing, watch);
    let far = |found: Optimum| Optimum { obstacles: end.stressed(OBSTACLE_SHARE), ..found };
    let mut best = end.clone().shape().map(optimum).map(|found| if end.snapped { far(found) } else { found });
    if regular && best.as_ref().is_some_and(|best| !best.is_collapsing)
        || goal.is_linear() && end.outcome != Outcome::Unknown
    {
        return best;
    }
    let (origin, mut work) = (vec![0.0; system.variables()], end.work + best.as_ref().map_or(0, |best| best.work));
    let mut consider = |best: &mut Option<Optimum>, attempt: &dyn Fn() -> Attempt| {
        if work > Effort::THOROUGH.work / 20 {
            return;
        }
        let attempt = attempt();
        work += attempt.work;
        let is_new = |x: &Vec<f64>| best.as_ref().is_none_or(|best| !are_alike(goal, &best.x, x));
        if let Some(found) = attempt.shape().filter(is_new).map(optimum) {
            work += found.work;
            if best.as_ref().is_none_or(|best| {
                (found.is_collapsing, found.objective) < (best.is_collapsing, (1.0 - SAME_OBJECTIVE) * best.objective)
            }) {
                *best = Some(found);
            }
        }
    };
    for seed in 0..BRANCHES {
        consider(&mut best, &|| {
            descend(goal, Perturbation::gentle(system, &origin, seed).apply(&origin, NUDGE), watch)
        });
    }
    if best.is_some() {
        return best;
    }
    best = known().and_then(|start| descend(goal, start, watch).shape()).map(optimum);
    for seed in 0..BRANCHES {
        consider(&mut best, &|| search(goal, end.clone(), Effort::BRIEF, seed, watch).0);
    }
    best.map(far)
}
