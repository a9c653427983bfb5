//! How closely measurements are followed, and which of them are left out.
//!
//! The fit makes λ xᵀK x + Σ ω (miss ÷ σ)² least, with σ a third of each tolerance. λ is that under which the
//! measurements are likeliest, by MacKay's fixed point λ = s² γ ÷ xᵀK x ("Bayesian interpolation", Neural Computation 4,
//! 1992). There γ is the trace of the hat matrix, by Hutchinson's estimate, and s² the scatter that is seen over σ². It
//! starts smooth, with Geman-McClure weights ω whose scale shrinks with the misses, so that a wrong value is never given
//! the chance to draw the surface to itself. At the end ω is 1 or 0.

use std::ops::Range;

use unknot_linalg::vector::{dot, norm};

use crate::merit::{Merit, Sample};
use crate::{Goal, Prepared, median};

/// A measurement that is missed by over this many tolerances is left out.
pub const OUTLIER: f64 = 3.0;

/// A tolerance is so many standard deviations.
const DEVIATIONS: f64 = 3.0;

/// At first the measurements are this share as stiff as the net is at its own pitch, so that only the smoothest modes follow.
const FIRST_SHARE: f64 = 1e-4;

/// λ changes by at most the first factor in one round, and has settled when it changes by under the second.
const CHANGES: [f64; 2] = [10.0, 1.05];

/// The most rounds in which it changes: enough to cross twenty decades and settle.
const ROUNDS: usize = 40;

/// s² is kept within these: the tolerances are trusted that far. It is drawn to 1 as if by so many more measurements.
const SCATTERS: [f64; 2] = [1e-2, 2.0];
const PRIOR_ROWS: f64 = 10.0;

/// The scale of the weights is this many times the median miss, which for Gaussian noise is over six deviations.
const MEDIANS: f64 = 4.0;

/// Random vectors in the estimate of γ. They are the same in each round, and leave an error of about √γ ÷ 2.
const PROBES: usize = 8;

pub(crate) struct Smoothing {
    /// The first requirement that is a measurement.
    first: usize,
    lambda: f64,
    /// ω, for each of their blocks.
    weights: Vec<f64>,
    /// xᵀK x without the measurements, which says nothing of their signal.
    given: f64,
    /// Whether ω is now 1 or 0.
    is_sifted: bool,
    rounds: usize,
}

impl Smoothing {
    /// For the requirements from `first` on, where the others alone give the shape `x` with the `objective`.
    pub fn new(prepared: &Prepared, first: usize, x: &[f64], objective: f64) -> Self {
        let system = prepared.system();
        let mut own = Self { first, lambda: 1.0, weights: Vec::new(), given: objective, is_sifted: false, rounds: 0 };
        let (goal, vectors) = (prepared.goal(), system.vectors(x));
        let jacobian = system.jacobian(&vectors);
        let stiffness = |block: usize| {
            (norm(&jacobian.values()[jacobian.span(system.block_rows(block))]) * DEVIATIONS
                / system.blocks()[block].radius())
            .powi(2)
        };
        let mean = own.blocks(&goal).map(stiffness).sum::<f64>() / system.variables().max(1) as f64;
        own.lambda = (mean / prepared.typical_stiffness() / FIRST_SHARE).max(f64::MIN_POSITIVE);
        own.weights = own.weights_for(&own.misses(&goal, &vectors));
        own
    }

    fn blocks(&self, goal: &Goal<'_>) -> Range<usize> {
        goal.system().blocks_of(self.first).start..goal.system().blocks().len()
    }

    /// In tolerances.
    fn misses(&self, goal: &Goal<'_>, vectors: &[unknot_model::Vec3]) -> Vec<f64> {
        self.blocks(goal).map(|k| goal.system().blocks()[k].miss(&vectors[goal.system().block_vectors(k)])).collect()
    }

    fn weights_for(&self, misses: &[f64]) -> Vec<f64> {
        let scale = (MEDIANS * median(misses.to_vec())).max(OUTLIER / 2.0);
        let weight = |miss: &f64| {
            if self.is_sifted { f64::from(*miss <= OUTLIER) } else { (1.0 + (miss / scale).powi(2)).powi(-2) }
        };
        misses.iter().map(weight).collect()
    }

    /// Gives the measurements their weights in a goal whose objective has the weight `alpha`.
    pub fn weigh(&self, goal: &mut Goal<'_>, alpha: f64) {
        for (k, block) in self.blocks(goal).enumerate() {
            let share = self.weights.get(k).copied().unwrap_or(1.0);
            goal.weights[block] =
                (alpha * share / self.lambda).sqrt() * DEVIATIONS / goal.system().blocks()[block].radius();
        }
    }

    /// Takes one round from the minimum `here` of `merit`. Says whether nothing has changed.
    pub fn adapt(&mut self, merit: &Merit<'_>, here: &Sample) -> bool {
        let (system, blocks) = (merit.goal.system(), self.blocks(merit.goal));
        let (misses, freedom) = (self.misses(merit.goal, &here.vectors), self.freedom(merit, here));
        let rows: f64 = blocks.zip(&self.weights).map(|(k, weight)| weight * system.block_rows(k).len() as f64).sum();
        let squares: f64 =
            misses.iter().zip(&self.weights).map(|(miss, weight)| weight * (DEVIATIONS * miss).powi(2)).sum();
        let scatter =
            ((squares + PRIOR_ROWS) / ((rows - freedom).max(0.0) + PRIOR_ROWS)).clamp(SCATTERS[0], SCATTERS[1]);
        let signal = dot(&here.x, &here.pull) / merit.alpha - self.given;
        let change =
            (scatter * freedom / signal.max(f64::MIN_POSITIVE) / self.lambda).clamp(CHANGES[0].recip(), CHANGES[0]);
        self.rounds += 1;
        // With under a hundredth of a freedom left, the measurements show nothing but noise, and more smoothing changes nothing.
        let is_settled = change.max(change.recip()) < CHANGES[1]
            || change > 1.0 && freedom < SCATTERS[0]
            || !change.is_finite()
            || self.rounds > ROUNDS;
        self.lambda *= if is_settled { 1.0 } else { change };
        self.is_sifted |= is_settled;
        let weights = self.weights_for(&misses);
        let is_same = std::mem::replace(&mut self.weights, weights) == self.weights;
        is_settled && is_same || self.rounds > 2 * ROUNDS
    }

    /// γ: how many of the shape's freedoms the measurements decide.
    fn freedom(&self, merit: &Merit<'_>, here: &Sample) -> f64 {
        let (jacobian, first) = (merit.linearise(here).jacobian, merit.goal.system().rows_of(self.first).start);
        let Ok(inverse) = merit.gram().and_then(|gram| gram.invert_shifted(&jacobian, merit.alpha)) else {
            return f64::NAN;
        };
        let mut rng = fastrand::Rng::with_seed(0);
        let mut probe = || {
            let signs: Vec<f64> = (0..jacobian.rows())
                .map(|row| if row < first { 0.0 } else { f64::from(rng.bool()) * 2.0 - 1.0 })
                .collect();
            dot(&signs, &jacobian.times(&inverse.times(&signs)))
        };
        (0..PROBES).map(|_| probe()).sum::<f64>() / PROBES as f64
    }
}
