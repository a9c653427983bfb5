//! Finds shapes that meet a system's equations, and among them the one that moves least.
//!
//! [`settle`] goes downhill from one start and judges the end by the tolerance. [`search`] tries many starts.
//! [`nearest`] follows the targets from the initial shape and then minimises ‖x‖. A [`Reduction`] changes the
//! unknowns so that any quadratic objective is ‖x‖², and [`minimise`] handles objectives that are not quadratic.

mod compliance;
mod descent;
mod goal;
mod linear;
mod minimise;
mod nearest;
mod newton;
mod reduction;
mod search;
mod settle;
mod shortest;
mod watch;
mod witness;
mod yielding;

pub use goal::{Goal, Prepared};
pub use minimise::{Objective, minimise};
pub use nearest::{Nearest, nearest};
pub use reduction::{Reduction, Sheet};
pub use search::{Search, Shaker, search};
pub use settle::{Attempt, Ending, STRESS_SHARE, settle};
pub use watch::{Progress, Watch};
pub use witness::Witness;
pub use yielding::give_way;
