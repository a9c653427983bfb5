//! Decides whether requirements can be met, and finds the shape of least objective that meets them.
//!
//! There is one loop, a damped Newton method on a penalty function (`newton`, `merit`). Two solvers are built on it:
//!
//! - **Feasibility.** [`descend`] and [`follow`] answer from one start, and [`search`] and [`decide`] from many, with a
//!   shape, a certificate, or "not known".
//! - **Optimisation.** [`minimise`] finds the least quadratic objective, exactly or within tolerance. A [`Reduction`]
//!   makes that small, [`give_way`] lets some requirements yield, and [`minimise_smooth`] takes other objectives.
//!   [`least_all_over`] takes limits, curves, regions and measurements.
//!
//! Where the optimum is near, [`contract`] finds it without that loop.

mod certificate;
mod chord;
mod condensation;
mod decision;
mod duality;
mod elastic;
mod envelope;
mod feasibility;
mod goal;
mod influence;
mod line_search;
mod merit;
mod multistart;
mod newton;
mod optimise;
mod penalty;
mod perturbation;
mod placement;
mod proximal;
mod reduction;
mod slide;
mod smoothing;
mod step;
mod strategy;
#[cfg(test)]
mod tests;
mod tracking;
mod watch;
mod witness;
mod work;

pub use chord::{contract, superposed};
pub use decision::{Decision, decide, decide_without, mend};
pub use duality::DampedMultipliers;
pub use elastic::give_way;
pub use feasibility::{Attempt, Outcome, Path, closest_fit, descend, follow};
pub use goal::{Goal, Prepared};
pub use influence::{fewest_violated, least_squares, leave_one_out, restrained_fit};
pub use multistart::search;
pub use optimise::{Optimum, Spend, minimise, nearest};
pub use penalty::{Fitting, least_all_over};
pub use placement::shape_with;
pub use proximal::{Objective, minimise_smooth};
pub use reduction::{Reduction, Sheet};
pub use smoothing::OUTLIER;
pub use tracking::Tracker;
pub use watch::{Progress, Watch};
pub use witness::Witness;
pub use work::Effort;

/// The middle one of some numbers, or the greater of the middle two; 0 of none.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
