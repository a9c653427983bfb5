//! A checked problem, and the equations that it makes.
//!
//! A [`Draft`] says what a problem file says. [`Problem::new`] checks it and lowers it to a [`System`], in which each
//! constraint is a small function of a few vectors that are linear in the unknowns. Nothing that solves a system
//! needs to know about surfaces.

mod draft;
mod equation;
mod excerpt;
mod fixed;
mod form;
mod kind;
mod kinds;
mod lower;
mod mistake;
mod nodes;
mod points;
mod problem;
mod relation;
mod shape;
mod space;
mod system;

pub use draft::{Draft, Fixed, Point, Region, Request, Site, Surface};
pub use equation::Equation;
pub use excerpt::Excerpt;
pub use form::{Direction, Form, Triple, cross, difference, dot};
pub use kind::{Key, KeyShape, Kind};
pub use mistake::{Mistake, Section, did_you_mean};
pub use nodes::Nodes;
pub use points::Anchor;
pub use problem::{Constraint, MOST_CONTROL_POINTS, MOST_REFINEMENT, Problem};
pub use relation::{Probe, Relation};
pub use shape::Shape;
pub use system::{Scale, Subsystem, System};
pub use unknot_nurbs::Vec3;
