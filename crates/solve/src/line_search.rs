//! Backtracking along a step, with second-order corrections (Nocedal and Wright, Numerical Optimization, §15.6).
//!
//! A trial is bent back onto the rows that the model expected, by Newton corrections with the same factors, since
//! straight steps would have to be very short in a narrow, curved valley.

use std::rc::Rc;

use argmin::core::{Error, Problem};
use unknot_linalg::vector::{norm, shifted};

use crate::merit::{Merit, Sample};
use crate::step::{Model, Step};

/// A step is taken if it gains the first share of what the model promised, and is good above the second.
const GAINS: [f64; 2] = [0.02, 0.7];

/// Each correction must be at most this share of the one before. Simplified Newton steps that contract so cannot
/// reach a root of the other orientation (Deuflhard, Newton Methods for Nonlinear Problems, §2.1).
const CONTRACTION: f64 = 0.5;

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
        let (mut share, mut is_blocked) = (first, false);
        while share >= least {
            let [enough, good] = GAINS.map(|gain| self.model.here.cost - gain * self.step.gain(share).max(0.0));
            let trial = self.corrected(problem, share, good)?;
            is_blocked |= trial.as_ref().is_some_and(|trial| trial.degeneracy > self.model.merit.barrier);
            if let Some(sample) = trial.filter(|trial| trial.cost < enough) {
                return Ok((Some(Accepted { is_good: sample.cost <= good, sample, share }), is_blocked));
            }
            share /= GROWTH;
        }
        Ok((None, is_blocked))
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
