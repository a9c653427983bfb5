//! Rational B-spline curves and trimmed surfaces. Knows nothing of constraints.

mod basis;
mod curve;
mod derivatives;
mod edge;
mod error;
mod grid;
mod knots;
mod locate;
mod mesh;
mod net;
mod patch;
mod project;
mod quadrature;
mod removal;
mod shapes;
#[cfg(test)]
mod tests;
mod transfer;
mod trim;

pub use basis::Basis;
pub use curve::{Curve, fraction_along};
pub use derivatives::{Curvatures, Derivatives, Term};
pub use edge::Edge;
pub use error::NurbsError;
pub use knots::Knots;
pub use locate::Locator;
pub use mesh::Mesh;
pub use patch::Patch;
pub use project::Closest;
pub use quadrature::{Node, gauss};
pub use transfer::Blend;
pub use trim::{Face, Loop, Trim};

/// A point or a direction in space.
pub type Vec3 = nalgebra::Vector3<f64>;

/// A place on a patch, in its own parameters.
pub type Uv = [f64; 2];
