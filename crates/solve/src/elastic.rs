//! Elastic relaxation: some requirements give way, by as little as lets the others hold.

use unknot_linalg::vector::{largest, shifted};

use crate::merit::Merit;
use crate::newton::run;
use crate::strategy::{Ending, Strategy, Until};
use crate::{Goal, Watch, closest_fit, descend};

/// The weight of a yielding row beside a firm one, in successive solves of the quadratic penalty method. The last leaves
/// the misses within its square of their least.
const SOFTNESS: [f64; 3] = [1e-1, 1e-2, 5e-4];

/// Where the misses are least only on a shape that has run far or collapsed, a move of this share of the model is made to
/// cost as much as all of them.
const RESTRAINED_MOVE: f64 = 0.1;

/// A shape that meets the firm requirements of `goal`, and makes Σ priority · (miss ÷ tolerance)² least over those that
/// `priorities` gives a number. `start` meets the firm ones, and is returned if nothing better is found.
pub fn give_way(goal: &Goal<'_>, priorities: &[Option<f64>], start: Vec<f64>, watch: &Watch) -> Vec<f64> {
    let (system, mut stiffness) = (goal.system(), vec![0.0; goal.weights.len()]);
    for (requirement, priority) in priorities.iter().enumerate() {
        let own = |block: usize| priority.map_or(0.0, |priority| priority.sqrt() / system.blocks()[block].radius());
        system.blocks_of(requirement).for_each(|block| stiffness[block] = own(block));
    }
    let softened = |softness: f64| {
        let (mut soft, share) = (goal.clone(), softness / largest(&stiffness));
        let yielding = soft.weights.iter_mut().zip(&stiffness).filter(|(_, stiffness)| **stiffness > 0.0);
        yielding.for_each(|(weight, stiffness)| *weight = share * stiffness);
        soft
    };
    let (firm, whole, far) = (softened(0.0), softened(1.0), system.scale().far);
    let misses = |x: &[f64]| Merit::misses(&whole).sample(x.to_vec()).cost;
    // `restraint` is the cost of a unit move beside that of the yielding misses.
    let relaxed = |restraint: f64, until: Until| {
        SOFTNESS.into_iter().try_fold(start.clone(), |x, softness| {
            let soft = softened(softness);
            let merit = Merit { alpha: restraint * softness.powi(2), centre: &start, ..Merit::misses(&soft) };
            let end = run(merit.no_worse_than(&x), x, Strategy::LevenbergMarquardt(None), until, watch);
            let is_sound = end.ending != Ending::Degenerate && largest(&shifted(&end.sample.x, -1.0, &start)) <= far;
            is_sound.then(|| end.sample.x.clone())
        })
    };
    let restrained = || relaxed(misses(&start) / (RESTRAINED_MOVE * far).powi(2), Until::Settled);
    let met = relaxed(0.0, Until::Stationary).or_else(restrained).and_then(|x| descend(&firm, x, watch).shape());
    met.map(|x| closest_fit(&firm, x, watch).0).filter(|x| misses(x) <= misses(&start)).unwrap_or(start)
}
