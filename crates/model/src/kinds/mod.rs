//! One file for each kind of constraint. To add a kind, write its file and name it here.

mod angle;
mod coincidence;
mod collinear;
mod coplanar;
mod distance;
mod normal;
mod on_plane;
mod parallel;
mod perpendicular;
mod position;
mod symmetry;
mod tangency;

pub(crate) use distance::Distance;

pub(crate) const ALL: &[&crate::Kind] = &[
    &position::KIND,
    &distance::KIND,
    &coincidence::KIND,
    &tangency::KIND,
    &normal::KIND,
    &angle::KIND,
    &parallel::KIND,
    &perpendicular::KIND,
    &collinear::KIND,
    &coplanar::KIND,
    &on_plane::KIND,
    &symmetry::KIND,
];

/// What every kind's file uses.
mod prelude {
    pub(super) use std::sync::Arc;

    pub(super) use nalgebra::Vector3;
    pub(super) use unknot_findings::words::{Ruler, list};
    pub(super) use unknot_findings::{Measure, Value};
    pub(super) use unknot_nurbs::Vec3;

    pub(super) use crate::form::{Direction, Form};
    pub(super) use crate::kind::{Given, Key, KeyShape, Kind};
    pub(super) use crate::mistake::Fault;
    pub(super) use crate::relation::{Differentiable, Formula, Probe, Real, Relation};
    pub(super) use crate::space::*;
}

#[cfg(test)]
mod tests;
