//! A checked problem, and the equations that it makes.
//!
//! A [`Draft`] says what a problem file says. [`Problem::new`] checks it and lowers it to a [`System`], in which each
//! constraint is a requirement of any number of [`ResidualBlock`]s: small functions of a few vectors that are linear in
//! the unknowns. Nothing that solves a system needs to know about surfaces.

mod block;
mod draft;
mod excerpt;
mod fixed;
mod form;
mod geometry;
mod guards;
mod kind;
mod kinds;
mod lifted;
mod lower;
mod mistake;
mod nodes;
mod points;
mod problem;
mod relation;
mod shape;
mod space;
mod system;
mod tangents;

pub use block::{Bound, ResidualBlock};
pub use draft::{Draft, Fixed, Point, Region, Request, Site, Surface};
pub use excerpt::Excerpt;
pub use form::{Direction, Form, Triple, cross, difference, dot};
pub use geometry::{MOST_CONTROL_POINTS, MOST_REFINEMENT};
pub use guards::Guarded;
pub use kind::{Key, KeyShape, Kind};
pub use lifted::Lifted;
pub use mistake::{Mistake, Section, did_you_mean};
pub use nodes::Nodes;
pub use points::Anchor;
pub use problem::{Constraint, Problem};
pub use relation::{Probe, Relation};
pub use shape::Shape;
pub use system::{Scale, Subsystem, System};
pub use unknot_nurbs::Vec3;
