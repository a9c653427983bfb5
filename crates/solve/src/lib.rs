//! Decides whether requirements can be met, and finds the shape of least objective that meets them.
//!
//! There is one loop, a damped Newton method on a penalty function (`newton`, `merit`). Two solvers are built on it:
//!
//! - **Feasibility.** [`descend`] and [`follow`] answer from one start, and [`search`] and [`decide`] from many, with a
//!   shape, a certificate, or "not known".
//! - **Optimisation.** [`minimise`] finds the least quadratic objective, exactly or within tolerance. A [`Reduction`]
//!   makes that small, [`give_way`] lets some requirements yield, and [`minimise_smooth`] takes other objectives.

mod certificate;
mod condensation;
mod decision;
mod elastic;
mod feasibility;
mod goal;
mod influence;
mod line_search;
mod merit;
mod multistart;
mod newton;
mod optimise;
mod perturbation;
mod placement;
mod proximal;
mod reduction;
mod step;
mod strategy;
#[cfg(test)]
mod tests;
mod watch;
mod witness;
mod work;

pub use decision::{Decision, decide};
pub use elastic::give_way;
pub use feasibility::{Attempt, Outcome, Path, closest_fit, descend, follow};
pub use goal::{Goal, Prepared};
pub use influence::{fewest_violated, leave_one_out, restrained_fit};
pub use multistart::search;
pub use optimise::{Optimum, Spend, minimise, nearest};
pub use placement::shape_with;
pub use proximal::{Objective, minimise_smooth};
pub use reduction::{Reduction, Sheet};
pub use watch::{Progress, Watch};
pub use witness::Witness;
pub use work::Effort;
