//! Rational B-spline curves and trimmed surfaces. Knows nothing of constraints.

mod basis;
mod curve;
mod derivatives;
mod error;
mod knots;
mod net;
mod patch;
mod transfer;
mod trim;

pub use basis::Basis;
pub use curve::{Curve, fraction_along};
pub use derivatives::{Curvatures, Derivatives, Term};
pub use error::NurbsError;
pub use knots::Knots;
pub use patch::Patch;
pub use transfer::Blend;
pub use trim::{Face, Loop, Trim};

/// A point or a direction in space.
pub type Vec3 = nalgebra::Vector3<f64>;

/// A place on a patch, in its own parameters.
pub type Uv = [f64; 2];
