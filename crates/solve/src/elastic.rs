//! Elastic relaxation: some requirements give way, by as little as lets the others hold.

use unknot_linalg::vector::largest;

use crate::merit::Merit;
use crate::newton::{Strategy, Until, run};
use crate::{Goal, Watch, closest_fit, descend};

/// The weight of a yielding row beside a firm one, in successive solves of the quadratic penalty method. The last leaves
/// the misses within its square of their least.
const SOFTNESS: [f64; 3] = [1e-1, 1e-2, 5e-4];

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
    let relax = |x: Vec<f64>, softness: f64| {
        let soft = softened(softness);
        let merit = Merit::misses(&soft).no_worse_than(&x);
        run(merit, x, Strategy::LevenbergMarquardt(None), Until::Stationary, watch).sample.x.clone()
    };
    let (firm, whole) = (softened(0.0), softened(1.0));
    let met = descend(&firm, SOFTNESS.into_iter().fold(start.clone(), relax), watch).shape();
    let misses = |x: &[f64]| Merit::misses(&whole).sample(x.to_vec()).cost;
    met.map(|x| closest_fit(&firm, x, watch).0).filter(|x| misses(x) <= misses(&start)).unwrap_or(start)
}
