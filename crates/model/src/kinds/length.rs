//! The length of a curve.

use super::prelude::*;
use crate::total::{Integrand, demand};

pub(super) const KIND: Kind = Kind {
    name: "length",
    help: "The curve is that long.",
    points: 0..=0,
    extents: &["curve"],
    keys: &[VALUE, MIN, MAX],
    build,
};

/// The length of one step along the curve.
#[derive(Clone, Debug)]
struct Step;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let extent = given.extent()?.clone();
    let step = |node: unknot_extents::LengthNode| Vector::tangent(node.place.into(), node.step);
    demand(given, Step, move |nets| extent.length_nodes(nets).into_iter().map(step).collect(), |_| 1.0)
}

impl Integrand for Step {
    const PROBES: usize = 1;
    const MEASURE: Measure = Measure::Length;
    const IS_CONVEX: bool = true;

    fn value(&self, v: &[Vec3]) -> f64 {
        length(&v[0])
    }

    fn gradient(&self, v: &[Vec3]) -> impl IntoIterator<Item = Vec3> {
        [unit(&v[0])]
    }
}
