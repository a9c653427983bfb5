//! Continuity constraints: seams that linear equations between control points hold exactly.
//!
//! They need an isoparametric line on both sides, with the two lines' parameters related by an affine map. Degrees,
//! knots and extents may differ, since both borders are written in one basis that spans the two.

mod boundary;
mod compatible;
mod constraint;
mod equations;

pub(crate) use self::compatible::make_compatible;
pub(crate) use self::constraint::ContinuityConstraint;
pub(crate) use self::equations::NOISE;
