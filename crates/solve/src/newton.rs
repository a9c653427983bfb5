//! Newton steps that need not go downhill, for where a descent is the wrong tool.

use unknot_linalg::CHOLESKY_DAMPING;
use unknot_linalg::vector::{add_scaled, scaled, shifted};

use crate::descent::first_damping;
use crate::goal::Sample;
use crate::{Goal, Watch};

/// From this share of the cost at which a descent crawled, another converges.
const THROUGH: f64 = 1e-4;

/// The tethers of successive walks, and the most steps of each.
const TETHERS: [f64; 8] = [0.2, 0.5, 0.1, 1.0, 0.3, 0.7, 0.05, 0.4];
const TETHERED_STEPS: usize = 40;

/// A walk has this share of a descent's first damping. With more, it too comes to rest at the fold.
const WALK_DAMPING: f64 = 1e-3;

/// A tether is let go under this share of the first cost.
const LET_GO: f64 = 1e-3;

/// Relative damping that hides singular values under about 1e-3. Shrinking an arm changes a miss of one tolerance
/// more slowly than that, and whatever else a step must do is far steeper.
const FIRM_DAMPING: f64 = 1e-6;

/// The most steps of an approach, and the share of the cost that each must shed.
const APPROACH: (usize, f64) = (40, 0.02);

/// The end of a walk.
pub(crate) struct Walked {
    /// Where it arrived, if it did.
    pub sample: Option<Sample>,
    pub uphill: bool,
    pub steps: usize,
}

/// Jumps the fold that a descent of this `cost` only crawls round, as when a shell must snap through. Full steps land
/// on a branch that chance decides. Each sheds the share `tether` of the move that no equation needs.
pub(crate) fn wander(goal: &Goal<'_>, start: &Sample, cost: f64, tether: f64, most: usize, watch: &Watch) -> Walked {
    let (mut here, mut walked) = (start.clone(), Walked { sample: None, uphill: false, steps: 0 });
    while walked.steps < most && !watch.expired() {
        walked.steps += 1;
        let share = if here.cost > LET_GO * start.cost { tether } else { 0.0 };
        let pull = scaled(share, &shifted(&here.x, -1.0, &start.x));
        let Some(next) = step(goal, &here, first_damping(goal, &here) * WALK_DAMPING, pull) else { break };
        (walked.uphill, here) = (walked.uphill || next.cost > here.cost, next);
        if here.cost < THROUGH * cost {
            return Walked { sample: Some(here), ..walked };
        }
    }
    walked
}

/// Wanders from the start of the descent, tethered to it, so that the branch is a near one. A walk either
/// lands soon or circles, so several short ones are taken.
pub(crate) fn wander_near(goal: &Goal<'_>, start: &Sample, cost: f64, watch: &Watch) -> Walked {
    let mut steps = 0;
    for tether in TETHERS {
        let walked = wander(goal, start, cost, tether, TETHERED_STEPS, watch);
        steps += walked.steps;
        if walked.sample.is_some() || !walked.uphill {
            return Walked { steps, ..walked };
        }
    }
    Walked { sample: None, uphill: true, steps }
}

/// Goes from `start` only until a shape is `good`. A rounded angle leaves a miss that least squares would trade for
/// an ever shorter or longer arm, although the tolerance allows it as it is.
pub(crate) fn approach(goal: &Goal<'_>, start: Sample, good: impl Fn(&Sample) -> bool, watch: &Watch) -> Walked {
    let (mut here, mut steps) = (start, 0);
    while !good(&here) {
        steps += 1;
        let gains = |next: &Sample| steps < APPROACH.0 && next.cost < (1.0 - APPROACH.1) * here.cost;
        match step(goal, &here, FIRM_DAMPING.max(first_damping(goal, &here)), vec![0.0; here.x.len()]).filter(gains) {
            Some(next) if !watch.expired() => here = next,
            _ => return Walked { sample: None, uphill: false, steps },
        }
    }
    Walked { sample: Some(here), uphill: false, steps }
}

/// One step of at most a stride, which also sheds as much of `pull` as the equations allow.
fn step(goal: &Goal<'_>, here: &Sample, damping: f64, mut pull: Vec<f64>) -> Option<Sample> {
    let jacobian = goal.jacobian(&here.vectors);
    let inverse = goal.gram().and_then(|gram| gram.invert(&jacobian, damping.max(CHOLESKY_DAMPING))).ok()?;
    let towards = inverse.times(&shifted(&here.rows, -1.0, &jacobian.times(&pull)));
    add_scaled(&mut pull, 1.0, &towards);
    Some(goal.sample(shifted(&here.x, -goal.stride(&here.vectors, &pull).min(1.0), &pull)))
}
