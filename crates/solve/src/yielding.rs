//! Lets some constraints give way, by as little as lets the others hold.

use unknot_linalg::vector::largest;

use crate::descent::descend;
use crate::{Ending, Goal, Watch, linear, settle};

/// The weight of a yielding row beside a firm one, in successive solves. The last leaves the misses within its
/// square of their least.
const SOFTNESS: [f64; 3] = [1e-1, 1e-2, 5e-4];

/// The most steps of each solve.
const STEPS: u64 = 200;

/// A shape that meets the firm equations of `goal`, and makes Σ priority · (miss ÷ tolerance)² least over those that
/// `priorities` gives a number. `start` meets the firm ones, and is returned if nothing better is found.
pub fn give_way(goal: &Goal<'_>, priorities: &[Option<f64>], start: Vec<f64>, watch: &Watch) -> Vec<f64> {
    let equations = goal.system().equations();
    let stiffness = |(priority, equation): (&Option<f64>, &unknot_model::Equation)| {
        priority.map_or(0.0, |priority| priority.sqrt() / equation.row_tolerance())
    };
    let stiffness: Vec<f64> = priorities.iter().zip(equations).map(stiffness).collect();
    let softened = |softness: f64| {
        let mut soft = goal.clone();
        let share = softness / largest(&stiffness);
        let yielding = soft.weights.iter_mut().zip(&stiffness).filter(|(_, stiffness)| **stiffness > 0.0);
        yielding.for_each(|(weight, stiffness)| *weight = share * stiffness);
        soft
    };
    let relax = |x: Vec<f64>, softness: f64| {
        let soft = softened(softness);
        let from = soft.sample(x);
        if soft.is_linear() {
            return linear::project(&soft, from.clone()).map_or(from.x, |(end, _)| end.x);
        }
        descend(&soft, from, STEPS, watch).sample.x
    };
    let firm = settle(&softened(0.0), SOFTNESS.into_iter().fold(start.clone(), relax), watch);
    let misses = |x: &[f64]| softened(1.0).sample(x.to_vec()).cost;
    if firm.ending == Ending::Met && misses(&firm.x) <= misses(&start) { firm.x } else { start }
}
