//! The curves and surfaces that files describe, and their conversion to NURBS.

pub(crate) mod analytic;
pub(crate) mod compare;
pub(crate) mod definition;
pub(crate) mod fit;
pub(crate) mod path;
pub(crate) mod placement;
pub(crate) mod spline;
pub(crate) mod surface;
pub(crate) mod tolerance;
pub(crate) mod weld;

/// The result of building NURBS geometry.
pub(crate) type Built<T> = Result<T, unknot_nurbs::NurbsError>;
