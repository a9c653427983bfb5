//! The shape nearest to the initial one that meets a goal, on the designer's own branch if there is one.

use unknot_linalg::vector::norm;

use crate::search::NUDGE;
use crate::settle::FEW_ROWS;
use crate::shortest::shortest;
use crate::{Attempt, Ending, Goal, Shaker, Watch, search, settle};

/// How many ways off a saddle, or how many far shapes, are compared: in a small system, and in a large one.
const TRIES: [u64; 2] = [6, 2];

/// An equation stood in the way if it carried this share of the largest force.
const NAMED_SHARE: f64 = 0.2;

/// Shapes whose distances agree to this share are as near as each other, and the first is kept.
const SAME_DISTANCE: f64 = 1e-6;

/// A shape that meets a goal, and that no small change brings nearer to x = 0.
#[derive(Clone, Debug)]
pub struct Nearest {
    /// The shape.
    pub x: Vec<f64>,
    /// If following the targets from the initial shape did not lead to it, the equations that stood in the way.
    pub far: Vec<usize>,
}

/// Finds it. `known` gives a shape that meets the goal, and is called only if following the targets fails.
pub fn nearest(goal: &Goal<'_>, known: impl FnOnce() -> Option<Vec<f64>>, watch: &Watch) -> Option<Nearest> {
    let system = goal.system();
    let origin = vec![0.0; system.variables()];
    let polish = |attempt: Attempt| {
        let content = if attempt.exact { goal.clone() } else { goal.content_at(&attempt.x) };
        (attempt.ending == Ending::Met).then(|| shortest(&content, attempt.x, &origin, watch))
    };
    let followed = settle(goal, origin.clone(), watch);
    let (large, far) = (system.rows() > FEW_ROWS, followed.stressed(NAMED_SHARE));
    if followed.ending == Ending::Met && (large || !followed.jumped) {
        let far = if followed.jumped { far } else { Vec::new() };
        return polish(followed).map(|x| Nearest { x, far });
    }
    let seeds = 0..TRIES[usize::from(large)];
    let nudged = seeds.clone().filter(|_| !large || followed.ending != Ending::Unfinished).filter_map(|seed| {
        let from = if seed % 2 == 0 || followed.jumped { &origin } else { &followed.x };
        Some(settle(goal, Shaker::gentle(system, from, seed).shake(from, NUDGE), watch))
            .filter(|attempt| !attempt.jumped)
            .and_then(polish)
    });
    if let Some(x) = nudged.reduce(nearer) {
        return Some(Nearest { x, far: Vec::new() });
    }
    let hinted = known().and_then(|start| polish(settle(goal, start, watch)));
    let enough = large && hinted.is_some();
    let searched =
        seeds.filter(|_| !enough).map_while(|seed| polish(search(goal, &origin, followed.clone(), seed, watch).best));
    hinted.into_iter().chain(searched).reduce(nearer).map(|x| Nearest { x, far })
}

fn nearer(first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    if norm(&second) < (1.0 - SAME_DISTANCE) * norm(&first) { second } else { first }
}
