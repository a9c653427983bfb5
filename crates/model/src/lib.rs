//! A checked problem, and the equations that it makes.
//!
//! A [`Draft`] says what a problem file says. [`Problem::new`] checks it and lowers it to a [`System`], in which each
//! constraint is a requirement of any number of [`ResidualBlock`]s: small functions of a few vectors that are linear in
//! the unknowns. Nothing that solves a system needs to know about surfaces.
//!
//! A constraint on a curve or a region has blocks at samples of it. [`System::survey`] measures it between them, and
//! [`System::resampled`] adds the places where it is missed.

mod amount;
mod auto;
mod block;
mod condition;
mod confine;
mod constraint;
mod cover;
mod demand;
mod derivatives;
mod draft;
mod excerpt;
mod fixed;
mod form;
mod free;
mod geometry;
mod given;
mod guards;
mod kind;
mod kinds;
mod lifted;
mod lower;
mod mistake;
mod movement;
mod nodes;
mod points;
mod problem;
mod reaim;
mod reference;
mod relation;
mod relaxed;
mod resample;
mod restate;
mod revise;
mod selection;
mod shape;
mod space;
mod stiffness;
mod summands;
mod system;
mod tangents;
mod total;
mod written;

pub use block::{Bound, ResidualBlock};
pub use constraint::{BATCH, Constraint};
pub use draft::{Argument, Draft, Earlier, Fixed, Point, Request, Selection, Site, Source, Surface};
pub use excerpt::Excerpt;
pub use form::{Direction, Form, Triple, cross, difference, dot};
pub use geometry::{MOST_CONTROL_POINTS, MOST_REFINEMENT};
pub use guards::Guarded;
pub use kind::{Key, KeyShape, Kind, Need};
pub use lifted::Lifted;
pub use mistake::{Mistake, Section, did_you_mean};
pub use nodes::Nodes;
pub use points::Anchor;
pub use problem::Problem;
pub use relation::{Gradient, Probe, Relation};
pub use resample::{Reading, Survey};
pub use shape::Shape;
pub use summands::{Sum, Summands};
pub use system::{Scale, Subsystem, System};
pub use unknot_extents::{Cuts, Extent, Model, Place, Sampling, Walls, Zone};
pub use unknot_nurbs::Vec3;
