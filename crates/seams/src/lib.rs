//! Finds where faces join, and keeps them joined and smooth as they deform.
//!
//! [`find`] lists the seams of the initial shape. [`hold`] turns them into a linear map from free *handles* to the moves
//! of the control points, so that nothing after it needs to know of them. [`measure`] checks the outcome.

mod demands;
mod eliminate;
mod find;
mod hold;
mod lattice;
mod measure;
mod moves;
mod pointwise;
mod seam;
mod station;
mod sum;
#[cfg(test)]
mod tests;
mod ties;

pub use demands::{Demands, Fixed, Nets};
pub use find::{find, size};
pub use hold::{Held, hold};
pub use measure::{CREASE_LIMIT, Measured, measure};
pub use seam::{Seam, SeamKind};
