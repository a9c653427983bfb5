//! Backtracking along a step, with second-order corrections (Nocedal and Wright, Numerical Optimization, §15.6).
//!
//! A trial is bent back onto the rows that the model expected, by Newton corrections with the same factors, since
//! straight steps would have to be very short in a narrow, curved valley.

use std::rc::Rc;

use argmin::core::{Error, Problem};
use unknot_linalg::vector::{norm, shifted};
use unknot_model::Bound;

use crate::merit::{Merit, Sample};
use crate::newton::MARGIN;
use crate::step::{Model, Step};

/// A step is taken if it gains the first share of what the model promised, and is good above the second.
const GAINS: [f64; 2] = [0.02, 0.7];

/// Each correction must be at most this share of the one before. Simplified Newton steps that contract so cannot
/// reach a root of the other orientation (Deuflhard, Newton Methods for Nonlinear Problems, §2.1).
pub(crate) const CONTRACTION: f64 = 0.5;

/// The most corrections to one trial: with the slowest contraction they gain three digits.
const CORRECTIONS: usize = 10;

/// The factor by which a step's length may change from one trial, or one step, to the next.
pub(crate) const GROWTH: f64 = 3.0;

/// So many corrections must have contracted before a trial is believed to be on the branch.
const PROVING_CORRECTIONS: usize = 3;

/// A correction under this share of its step is rounding.
const NEGLIGIBLE: f64 = 1e-8;

/// A whole step that promises this share of F aims at a root.
const CLOSING: f64 = 0.99;

/// A trial that was accepted.
pub(crate) struct Accepted {
    pub sample: Rc<Sample>,
    pub share: f64,
    /// Whether it gained much of what the model promised.
    pub is_good: bool,
    /// Whether it was shortened a little, and only to where limits come into play, which says nothing against the model.
    pub is_at_limits: bool,
}

/// A search along one step.
pub(crate) struct LineSearch<'a> {
    pub model: &'a Model<'a>,
    pub step: &'a Step,
    /// Whether a trial must be shown to be on the branch that it started on.
    pub keeps_branch: bool,
}

impl LineSearch<'_> {
    /// The longest share of the step, from `first` down to `least`, that gains enough. Also says whether it ran into the
    /// barrier against degenerate shapes.
    pub fn backtrack(
        &self,
        problem: &mut Problem<Merit<'_>>,
        first: f64,
        least: f64,
    ) -> Result<(Option<Accepted>, bool), Error> {
        let (mut share, mut is_blocked, mut limited) = (first, false, None);
        loop {
            // The limits are tried in their turn, or last if all else has failed.
            let at_limits = limited.take_if(|limited| *limited >= share / GROWTH || share < least);
            if share < least && at_limits.is_none() {
                return Ok((None, is_blocked));
            }
            let tried = at_limits.unwrap_or(share);
            let [enough, good] = GAINS.map(|gain| self.model.here.cost - gain * self.step.gain(tried).max(0.0));
            let trial = self.corrected(problem, tried, good)?;
            is_blocked |= trial.as_ref().is_some_and(|trial| trial.degeneracy > self.model.merit.barrier);
            if let Some(sample) = trial.clone().filter(|trial| trial.cost < enough) {
                let is_at_limits = at_limits.is_some() && tried >= first / GROWTH.powi(2);
                return Ok((
                    Some(Accepted { is_good: sample.cost <= good, sample, share: tried, is_at_limits }),
                    is_blocked,
                ));
            } else if tried == first {
                limited = trial.and_then(|trial| self.at_limits(&trial, first));
            }
            share /= if at_limits.is_some() { 1.0 } else { GROWTH };
        }
    }

    /// The share at which the model is least once the limits that `trial`, at `share`, has newly passed are counted in it;
    /// none if they hardly shorten it. That is just beyond the first of them, so the next model knows them. Backtracking
    /// would stop short of them every time, and jam (Mangasarian, Optimization Methods and Software 17, 2002).
    fn at_limits(&self, trial: &Sample, share: f64) -> Option<f64> {
        let Model { here, merit, .. } = self.model;
        let limits = merit.goal.active().filter(|(_, block)| block.bound != Bound::Equal && merit.power == 2.0);
        // Each limit with the share at which it is reached, and its stiffness from there.
        let reached = limits.filter_map(|(index, block)| {
            let row = merit.goal.system().block_rows(index).start;
            let (from, slope) = (here.rows[row], (trial.rows[row] - here.rows[row]) / share);
            let is_new = block.bound.excess(from) == 0.0 && block.bound.excess(trial.rows[row]) != 0.0;
            is_new.then(|| (-from / slope, (merit.goal.weights[index] * slope).powi(2)))
        });
        let mut reached: Vec<(f64, f64)> = reached.collect();
        reached.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ([mut slope, mut curvature], mut least) = (self.step.slope_and_curvature(), share);
        for (at, stiffness) in reached {
            if at < least {
                (slope, curvature) = (slope - stiffness * at, curvature + stiffness);
                least = if curvature > 0.0 { (-slope / curvature).clamp(at, share) } else { share };
            }
        }
        (0.0 < least && least < GAINS[1] * share).then_some(least)
    }

    /// The trial at `share` of the step, corrected until F is `good` or corrections stop contracting. None if it may have
    /// left the branch that it must keep.
    fn corrected(&self, problem: &mut Problem<Merit<'_>>, share: f64, good: f64) -> Result<Option<Rc<Sample>>, Error> {
        let (Model { here, merit, .. }, direction) = (self.model, &self.step.direction);
        let proving = if self.keeps_branch && !merit.goal.is_linear() { PROVING_CORRECTIONS } else { 0 };
        let mut trial = problem.apply(&shifted(&here.x, share, direction))?;
        let (mut best, mut before) = (trial.clone(), share * norm(direction));
        let negligible = merit.goal.system().scale().precision + NEGLIGIBLE * before;
        let is_closing =
            share == 1.0 && merit.alpha == 0.0 && merit.power == 2.0 && self.step.gain(1.0) > CLOSING * here.cost;
        for round in 0..CORRECTIONS {
            let is_sure = round >= proving;
            if if is_closing { trial.exact } else { merit.goal.is_linear() || trial.cost <= good && is_sure } {
                break;
            }
            let correction = self.correction(&trial, share, is_closing);
            let length = norm(&correction);
            if length <= negligible && !is_closing {
                break;
            } else if length.is_nan() || length > CONTRACTION * before {
                return Ok((is_sure || length <= negligible).then_some(best));
            }
            // Within tolerance, corrections go on only while they may yet make it exact.
            let last = length * (length / before).powi((CORRECTIONS - round) as i32);
            if is_closing && is_sure && trial.worst <= 1.0 - MARGIN && last > negligible {
                break;
            }
            (trial, before) = (problem.apply(&shifted(&trial.x, -1.0, &correction))?, length);
            if trial.cost < best.cost || !is_sure {
                best = trial.clone();
            }
        }
        Ok(Some(best))
    }

    /// All corrections together are J⁺ of what the linear model does not explain. Towards a root, what the damping left
    /// undone is corrected too, which saves a factorisation.
    fn correction(&self, trial: &Sample, share: f64, is_closing: bool) -> Vec<f64> {
        let Model { here, merit, linear, inverse, .. } = self.model;
        let moved = merit.weigh(linear, shifted(&trial.rows, -1.0, &here.rows));
        if is_closing {
            return inverse.times(&shifted(&moved, 1.0, &here.excess));
        }
        let taken = shifted(&trial.x, -1.0, &here.x);
        let whole = inverse.times(&shifted(&moved, -1.0, &linear.jacobian.times(&taken)));
        shifted(&shifted(&whole, 1.0, &taken), -share, &self.step.direction)
    }
}
