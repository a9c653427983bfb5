//! One file for each kind of constraint. To add a kind, write its file and name it here.

mod angle;
mod area;
mod clearance;
mod coincidence;
mod collinear;
mod coplanar;
mod deviation;
mod distance;
mod draft;
mod hold;
mod length;
mod normal;
mod on_plane;
mod parallel;
mod perpendicular;
mod position;
mod radius;
mod rigid;
mod symmetry;
mod tangency;
mod thickness;
mod through;
mod volume;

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
    &hold::KIND,
    &rigid::KIND,
    &through::KIND,
    &length::KIND,
    &area::KIND,
    &volume::KIND,
    &deviation::KIND,
    &clearance::KIND,
    &thickness::KIND,
    &radius::KIND,
    &draft::KIND,
];

/// What every kind's file uses.
mod prelude {
    pub(super) use std::sync::Arc;

    pub(super) use nalgebra::Vector3;
    pub(super) use unknot_findings::words::{Ruler, list};
    pub(super) use unknot_findings::{Measure, Value};
    pub(super) use unknot_nurbs::Vec3;

    pub(super) use crate::amount::{Limit, MAX, MIN, VALUE};
    pub(super) use crate::condition::{Condition, Vector, View};
    pub(super) use crate::demand::Demand;
    pub(super) use crate::form::{Direction, Form};
    pub(super) use crate::given::Given;
    pub(super) use crate::kind::{Key, KeyShape, Kind, Need};
    pub(super) use crate::mistake::Fault;
    pub(super) use crate::relation::{Differentiable, Formula, Gradient, Probe, Real, Relation, padded};
    pub(super) use crate::space::*;
    pub(super) use crate::{Anchor, Argument, Bound};

    /// The extents of a kind that takes either.
    pub(super) const CURVE_OR_REGION: &[&str] = &["curve", "region"];
}

#[cfg(test)]
pub(crate) mod tests;
