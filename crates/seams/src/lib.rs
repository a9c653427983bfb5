//! Finds where faces join, and keeps them continuous there as they deform.
//!
//! [`find`] lists the seams of the initial shape. [`hold`] turns them into a linear map from free *handles* to the
//! moves of the control points, so that nothing after it needs to know of them. [`measure`] checks the outcome.
//!
//! For knot insertion, degree elevation and compatible curves, see Piegl and Tiller, *The NURBS Book*, 1997.

mod collocation;
mod demands;
mod eliminate;
mod exact;
mod ffd;
mod find;
mod geometry;
mod hold;
mod measure;
mod moves;
mod named;
mod row;
mod seam;
#[cfg(test)]
mod tests;
mod tolerances;

pub use demands::{Demands, Fixed, Nets};
pub use find::{find, joined};
pub use geometry::size;
pub use hold::hold;
pub use measure::{Measured, measure};
pub use moves::Held;
pub use named::points_on_seams;
pub use seam::{Continuity, Pole, Seam, SeamKind, TANGENT};
pub use tolerances::{CREASE_LIMIT, curvature_limit};
