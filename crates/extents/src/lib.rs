//! Curves and regions on trimmed faces. Knows nothing of constraints.
//!
//! An [`Extent`] is cut from a [`Model`] once, and is from then on a set of parameters: it is material, and moves with
//! the faces. A [`Sampling`] puts stations on it to suit their nets, and finds where a function peaks between them. A
//! [`Finder`] gives its closest point on any shape.

mod edges;
mod extent;
mod finder;
mod level;
mod model;
mod quadrature;
mod sampling;
mod scanline;
#[cfg(test)]
mod tests;
mod trace;
mod walls;
mod zone;

pub use extent::Extent;
pub use finder::{Finder, Foot};
pub use model::{Model, Shells};
pub use quadrature::{AreaNode, LengthNode};
pub use sampling::Sampling;
pub use trace::Trace;
pub use walls::Walls;
pub use zone::{Cuts, Zone};

/// A place on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The face, by index.
    pub face: usize,
    /// The parameters.
    pub uv: unknot_nurbs::Uv,
}
