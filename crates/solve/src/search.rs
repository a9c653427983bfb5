//! Looks for a shape from many starts, to get off saddles and onto other branches.

use unknot_linalg::vector::largest;
use unknot_model::{System, Vec3};

use crate::goal::mobility;
use crate::settle::scout;
use crate::{Attempt, Ending, Goal, Watch, settle};

/// The size of a nudge off a saddle, as a share of the local lengths: well above rounding, and too small to change
/// the branch.
pub(crate) const NUDGE: f64 = 0.02;

/// The sizes of the jumps to other branches, as shares of the local lengths.
const JUMPS: [f64; 4] = [0.4, 1.0, 2.0, 1.0];

/// Branches multiply with the non-linear equations, so each earns this many starts, within these bounds.
const STARTS_EACH: usize = 12;
const STARTS: [usize; 2] = [4, 160];

/// Past the least number of starts, a search stops after about this many multiplications: some tenths of a second.
const WORK: usize = 400_000_000;

/// From this many tolerances on, a shape that costs as much cannot be within tolerance.
const CLEAR_MISS: f64 = 10.0;

/// Makes seeded random changes to the unknowns, each in proportion to the lengths that it takes part in.
pub struct Shaker {
    rng: fastrand::Rng,
    scales: Vec<f64>,
}

impl Shaker {
    /// Scales each unknown to the shortest length that it takes part in at `x`, so that a shake keeps the geometry alike.
    pub fn gentle(system: &System, x: &[f64], seed: u64) -> Self {
        Self::new(system, x, seed, f64::min)
    }

    /// Scales each unknown to the longest length that it takes part in at `x`.
    fn rough(system: &System, x: &[f64], seed: u64) -> Self {
        Self::new(system, x, seed, f64::max)
    }

    fn new(system: &System, x: &[f64], seed: u64, choose: fn(f64, f64) -> f64) -> Self {
        let (vectors, mut scales) = (system.vectors(x), vec![None; system.variables()]);
        for (index, (equation, v)) in
            system.each(&vectors).enumerate().filter(|(_, (each, _))| !each.relation.is_linear())
        {
            let length = v.iter().map(Vec3::norm).reduce(choose).unwrap_or(0.0).max(equation.reach());
            // An equation that the unknowns barely move must not fling them about.
            let scale = length / mobility(system, index).max(0.1);
            for variable in system.variables_of(index) {
                scales[variable] = Some(scales[variable].map_or(scale, |known| choose(known, scale)));
            }
        }
        Self {
            rng: fastrand::Rng::with_seed(seed),
            scales: scales.into_iter().map(|scale| scale.unwrap_or(0.0)).collect(),
        }
    }

    /// `x`, with every unknown changed by up to `share` of its scale.
    pub fn shake(&mut self, x: &[f64], share: f64) -> Vec<f64> {
        x.iter().zip(&self.scales).map(|(x, scale)| x + share * scale * (2.0 * self.rng.f64() - 1.0)).collect()
    }

    /// `best`, with only the unknowns of one or two equations shaken, chosen by their stress. The rest keeps the
    /// branches that it has found.
    fn hop(&mut self, system: &System, best: &Attempt, share: f64) -> Vec<f64> {
        let (shaken, mut x) = (self.shake(&best.x, share), best.x.clone());
        let chances: Vec<f64> = best.stress.iter().map(|stress| stress + 0.1 * largest(&best.stress)).collect();
        for _ in 0..self.rng.usize(1..=2) {
            let mut left = self.rng.f64() * chances.iter().sum::<f64>();
            let chosen = chances.iter().position(|chance| {
                left -= chance;
                left <= 0.0
            });
            system.variables_of(chosen.unwrap_or(0)).for_each(|variable| x[variable] = shaken[variable]);
        }
        x
    }
}

/// The outcome of a search.
#[derive(Clone, Debug)]
pub struct Search {
    /// The first attempt that met the goal, or else the one that came nearest.
    pub best: Attempt,
    /// How many starts were tried.
    pub starts: usize,
    /// About how many multiplications it took.
    pub work: usize,
}

/// Carries on from a `first` attempt, which began at `start`, until the goal is met or the starts are spent.
pub fn search(goal: &Goal<'_>, start: &[f64], first: Attempt, seed: u64, watch: &Watch) -> Search {
    let curved = goal.active().filter(|(_, equation)| !equation.relation.is_linear()).count();
    let mut found = Search { starts: 1, work: first.work, best: first };
    if curved == 0 || found.best.ending == Ending::Met {
        return found;
    }
    let system = goal.system();
    let mut shaker =
        Shaker::rough(system, if found.best.ending == Ending::Degenerate { start } else { &found.best.x }, seed);
    let most = (STARTS_EACH * curved).min(STARTS[1]);
    while found.best.ending != Ending::Met && (found.starts < STARTS[0] || found.starts < most && found.work < WORK) {
        let jump = JUMPS[found.starts / 2 % JUMPS.len()];
        let next = match found.starts {
            1 => Shaker::gentle(system, &found.best.x, seed).shake(&found.best.x, NUDGE),
            turn if turn % 2 == 0 || found.best.ending == Ending::Degenerate => shaker.shake(start, jump),
            _ => shaker.hop(system, &found.best, jump),
        };
        // The nudge starts beside a saddle, where the going is slow at first. Only a clear miss is a cost to beat.
        let (attempt, work) = match found.best.ending {
            Ending::Strained(bound) if bound > CLEAR_MISS && found.starts > 1 => {
                scout(goal, next, found.best.cost, watch)
            }
            _ => (Some(settle(goal, next, watch)), 0),
        };
        found.starts += 1;
        found.work += work + attempt.as_ref().map_or(0, |attempt| attempt.work);
        if watch.expired() && attempt.as_ref().is_none_or(|attempt| attempt.ending != Ending::Met) {
            found.best.ending = Ending::Unfinished;
            break;
        }
        if let Some(attempt) = attempt.filter(|attempt| is_better(attempt, &found.best)) {
            found.best = attempt;
        }
    }
    found
}

/// A descent that was cut short casts doubt only if it had got clearly further than any that finished.
fn is_better(new: &Attempt, old: &Attempt) -> bool {
    let rank = |attempt: &Attempt| match attempt.ending {
        Ending::Met => (0, 0.0),
        Ending::TooClose(..) => (1, attempt.cost),
        Ending::Strained(_) => (2, attempt.cost),
        Ending::Unfinished => (2, 2.0 * attempt.cost),
        Ending::Degenerate => (3, attempt.cost),
    };
    rank(new) < rank(old)
}
