//! Looks for a shape on other branches, from many starts.
//!
//! Most starts come from the [`Lifted`] relaxation, which has few local minima. The others are plain perturbations of
//! the initial shape, and basin hopping from the best so far (Wales and Doye, J. Phys. Chem. A 101, 1997).

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use unknot_linalg::vector::{gather, largest};
use unknot_model::{Lifted, System};

use crate::feasibility::descend_against;
use crate::merit::Merit;
use crate::newton::run;
use crate::perturbation::Perturbation;
use crate::strategy::{Strategy, Until};
use crate::work::StepWork;
use crate::{Attempt, Effort, Goal, Outcome, Prepared, Watch};

/// A round has one start of each sort. They know only of earlier rounds, and so can run side by side.
const ROUND: usize = 4;

/// The sizes of successive perturbations, as shares of the local lengths: from a dent to a shape unlike the first.
const SHARES: [f64; 4] = [0.3, 1.0, 0.1, 2.0];

/// The weights on the fourth coordinates, in turn: from next to none, to enough that little is left of them.
const FLATTENING: [f64; 3] = [0.003, 0.03, 0.3];

/// Minima whose costs agree to this share count as one: a descent that cannot beat the best is cut short near there.
const SAME_COST: f64 = 0.05;

/// In hopping, every requirement has this share of the largest stress added to its chance.
const LEAST_CHANCE: f64 = 0.1;

/// Carries on from a `first` attempt until the goal is met. Gives the best attempt, and how many starts were tried.
pub fn search(goal: &Goal<'_>, first: Attempt, effort: Effort, seed: u64, watch: &Watch) -> (Attempt, usize) {
    let (system, origin) = (goal.system(), vec![0.0; goal.system().variables()]);
    let least = StepWork::of(system).least_start();
    if !goal.has_branches() || effort.work < least || first.outcome == Outcome::Feasible {
        return (first, 1);
    }
    let (relaxation, mut rough) = (Relaxation::new(system), Perturbation::rough(system, &origin, seed));
    let (each, is_over) = (effort.for_one_start(system), Arc::new(AtomicBool::new(false)));
    let (mut tally, own_watch) = (
        Tally { costs: vec![first.cost], work: 0, best: first, waiting: Default::default() },
        watch.or_until(&is_over),
    );
    let goes_on = |tally: &Tally| {
        tally.best.outcome != Outcome::Feasible
            && tally.work + least <= effort.work
            && unseen(&tally.costs) > effort.unseen
    };
    while goes_on(&tally) && !watch.expired() {
        let (best, share) = (tally.best.clone(), SHARES[(tally.costs.len() - 1) / ROUND % SHARES.len()]);
        let starts = [(); ROUND].map(|()| Perturbation { rng: rough.rng.fork(), ..rough.clone() });
        let shared = Mutex::new(&mut tally);
        starts.into_par_iter().enumerate().filter(|_| !own_watch.expired()).for_each(|(turn, mut rough)| {
            let mut relaxed = |spread: f64| {
                relaxation.solve(goal, rough.apply(&origin, spread * share), share, &mut rough.rng, each, &own_watch)
            };
            // The best may only have been cut short.
            let is_resumed = turn == 1 && best.outcome == Outcome::Unknown;
            let (start, spent) = match turn {
                0 => relaxed(SHARES[2]),
                1 if is_resumed => (best.x.clone(), 0),
                1 => (hop(&mut rough, goal, &best, share), 0),
                2 => relaxed(1.0),
                _ => (rough.apply(&origin, share), 0),
            };
            let rival = if is_resumed { f64::INFINITY } else { best.cost };
            let attempt = descend_against(goal, start, rival, each, &own_watch);
            let mut tally = shared.lock().unwrap_or_else(PoisonError::into_inner);
            tally.waiting[turn] = Some(Attempt { work: spent + attempt.work, ..attempt });
            while goes_on(&tally) && tally.count_next() {}
            is_over.store(!goes_on(&tally), Ordering::Relaxed);
        });
    }
    // A search that the clock has cut short says nothing about what it did not reach.
    let Tally { costs, work, best, .. } = tally;
    let outcome = if watch.expired() && best.outcome != Outcome::Feasible { Outcome::Unknown } else { best.outcome };
    (Attempt { outcome, work, ..best }, costs.len())
}

/// What a search has found. Its starts are counted in turn, whichever ends first, and none after it is over, so that the number
/// of threads changes nothing.
struct Tally {
    costs: Vec<f64>,
    work: u64,
    best: Attempt,
    /// The attempts of this round that have ended before their turn.
    waiting: [Option<Attempt>; ROUND],
}

impl Tally {
    /// Counts the attempt whose turn it is, and says whether that had ended.
    fn count_next(&mut self) -> bool {
        let Some(attempt) = self.waiting[(self.costs.len() - 1) % ROUND].take() else { return false };
        self.work += attempt.work;
        self.costs.push(attempt.cost);
        if standing(&attempt) < standing(&self.best) {
            self.best = attempt;
        }
        true
    }
}

/// One start from the relaxation, near the initial shape.
pub(crate) fn relaxed_start(goal: &Goal<'_>, watch: &Watch) -> Vec<f64> {
    let (origin, rng) = (vec![0.0; goal.system().variables()], &mut fastrand::Rng::with_seed(0));
    Relaxation::new(goal.system()).solve(goal, origin, SHARES[0], rng, u64::MAX, watch).0
}

/// A system in four dimensions, with a length for each fourth coordinate.
struct Relaxation(Prepared, Vec<f64>);

impl Relaxation {
    fn new(system: &System) -> Self {
        let Lifted { system: lifted, sources } = system.lifted();
        Self(
            Prepared::new(lifted),
            gather(&Perturbation::gentle(system, &vec![0.0; system.variables()], 0).scales, &sources),
        )
    }

    /// Lifts `x` at random by `share` of those lengths, solves `goal` while pressing it ever harder into three
    /// dimensions, and drops the fourth. Also gives the work, of which each solve may take the `most`.
    fn solve(
        &self,
        goal: &Goal<'_>,
        mut x: Vec<f64>,
        share: f64,
        rng: &mut fastrand::Rng,
        most: u64,
        watch: &Watch,
    ) -> (Vec<f64>, u64) {
        x.extend(self.1.iter().map(|length| share * length * (2.0 * rng.f64() - 1.0)));
        let mut work = 0;
        for weight in FLATTENING {
            let mut relaxed = self.0.goal();
            relaxed.weights.fill(weight);
            relaxed.weights[..goal.weights.len()].copy_from_slice(&goal.weights);
            let until = Until::Decided { rival: 0.0, guarded: true, work: most };
            let end = run(Merit::misses(&relaxed), x, Strategy::LevenbergMarquardt(None), until, watch);
            (x, work) = (end.sample.x.clone(), work + end.work);
        }
        x.truncate(goal.system().variables());
        (x, work)
    }
}

/// The stopping rule of Boender and Rinnooy Kan (Mathematical Programming 37, 1987): with w minima from n starts, those
/// not yet seen are expected to draw w (w + 1) ÷ n (n − 1) of all starts.
fn unseen(costs: &[f64]) -> f64 {
    let mut sorted = costs.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup_by(|next, first| *next <= (1.0 + SAME_COST) * *first);
    let minima = sorted.len();
    (minima * (minima + 1)) as f64 / (costs.len() * (costs.len() - 1)) as f64
}

/// `best`, with only the unknowns of one or two requirements perturbed, chosen by their stress. The rest keeps the
/// branches that it has found.
fn hop(perturbation: &mut Perturbation, goal: &Goal<'_>, best: &Attempt, share: f64) -> Vec<f64> {
    let (perturbed, mut x, least) =
        (perturbation.apply(&best.x, share), best.x.clone(), LEAST_CHANCE * largest(&best.stress));
    for _ in 0..perturbation.rng.usize(1..=2) {
        let mut left = perturbation.rng.f64() * best.stress.iter().map(|stress| stress + least).sum::<f64>();
        let chosen = best.stress.iter().position(|stress| {
            left -= stress + least;
            left <= 0.0
        });
        goal.system().variables_of(chosen.unwrap_or(0)).for_each(|variable| x[variable] = perturbed[variable]);
    }
    x
}

/// A descent that was cut short casts doubt only if it had got clearly further than any that finished.
fn standing(attempt: &Attempt) -> (u8, f64) {
    match attempt.outcome {
        Outcome::Feasible => (0, 0.0),
        Outcome::Borderline(..) => (1, attempt.cost),
        Outcome::Infeasible { .. } => (2, attempt.cost),
        Outcome::Unknown => (2, 2.0 * attempt.cost),
    }
}
