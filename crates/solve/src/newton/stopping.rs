//! When a run of the Newton iteration has arrived.

use std::rc::Rc;

use argmin::core::{Error, Problem};
use unknot_linalg::vector::{largest, norm, shifted};

use super::{LEVEL, MARGIN, Newton, STATIONARY};
use crate::merit::{Degeneracy, Merit, Sample};
use crate::step::{Model, Step};
use crate::strategy::{Ending, Strategy, Until};

impl Newton {
    /// What the shape itself says, after so many steps, about going on.
    pub(super) fn judge(&self, here: &Sample, steps: u64) -> Option<Ending> {
        let is_decided = matches!(self.until, Until::Decided { .. });
        if here.pull.is_empty() && here.counts() && (here.exact || is_decided && here.worst <= 1.0 - MARGIN) {
            Some(Ending::Reached)
        } else if matches!(self.until, Until::Decided { guarded: false, .. })
            && here.degeneracy == Degeneracy::Degenerate
            && steps > 0
        {
            Some(Ending::Degenerate)
        } else {
            None
        }
    }

    /// Whether there is nothing worth a line search.
    pub(super) fn is_small(&self, model: &Model<'_>, step: &Step) -> bool {
        let (cost, precision) = (model.here.cost, model.merit.goal.system().scale().precision);
        let is_path = self.strategy == Strategy::Continuation && model.merit.alpha == 0.0;
        let least = if is_path {
            LEVEL
        } else if self.until == Until::Settled {
            LEVEL.powi(2)
        } else {
            STATIONARY
        } * cost
            + LEVEL * precision.powi(2);
        step.gain(1.0).is_nan()
            || step.gain(1.0) <= least
            || matches!(self.until, Until::Decided { .. }) && is_level(model, LEVEL)
    }

    /// Ends the run at a minimum, unless the damping or a saddle may be hiding a way down.
    pub(super) fn conclude(
        &mut self,
        problem: &mut Problem<Merit<'_>>,
        model: &Model<'_>,
        step: &Step,
        is_undamped: bool,
    ) -> Result<Option<Rc<Sample>>, Error> {
        let last = Some(problem.apply(&shifted(&model.here.x, 1.0, &step.direction))?);
        let last = last.filter(|last| last.cost <= model.here.cost);
        if !is_undamped && !is_level(model, if self.undamped { 1.0 } else { LEVEL }) {
            self.ending = self.undamped.then_some(Ending::Unfinished);
            (self.damping, self.undamped) = (0.0, true);
            return Ok(last);
        }
        if !model.merit.goal.is_linear()
            && !self.multipliers.is_empty()
            && let Some(down) = model.negative_curvature(&self.multipliers)
            && let Some(accepted) = self.along(model, &down).backtrack(problem, 1.0, LEVEL)?.0
            && model.here.cost - accepted.sample.cost > STATIONARY.sqrt() * model.here.cost
        {
            self.radius = f64::INFINITY;
            return Ok(Some(accepted.sample));
        }
        self.ending = Some(Ending::Stationary);
        Ok(last)
    }
}

/// Whether no move as long as the model could, by the gradient, take `share` off F.
fn is_level(model: &Model<'_>, share: f64) -> bool {
    let scale = model.merit.goal.system().scale();
    let longest = if model.merit.goal.is_linear() { scale.runaway } else { scale.size.max(largest(&model.here.x)) };
    2.0 * longest * norm(&model.gradient) <= share * model.here.cost
}
