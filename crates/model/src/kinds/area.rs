//! The area of a region.

use unknot_extents::AreaNode;
use unknot_nurbs::Face;

use super::prelude::*;
use crate::total::{Integrand, demand};

pub(super) const KIND: Kind = Kind {
    name: "area",
    help: "The region has that area.",
    points: 0..=0,
    extents: &["region"],
    keys: &[VALUE, MIN, MAX],
    build,
};

/// The area of the parallelogram of two tangents.
#[derive(Clone, Debug)]
pub(super) struct Parallelogram;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let extent = given.extent()?.clone();
    let vectors = move |nets: &[Face]| extent.area_nodes(nets).iter().flat_map(|node| sides(node, nets, 1.0)).collect();
    demand(given, Parallelogram, vectors, |area| area.sqrt().recip())
}

/// Two tangents that span a node's share of the area, the way round that `sign` says, and alike in their share of the domain.
pub(super) fn sides(node: &AreaNode, nets: &[Face], sign: f64) -> [Vector; 2] {
    let [width, height] = nets[node.place.face].patch.domain().map(|[start, end]| end - start);
    let along_u = (node.weight * width / height).sqrt();
    [[sign * along_u, 0.0], [0.0, node.weight / along_u]].map(|step| Vector::tangent(node.place.into(), step))
}

impl Integrand for Parallelogram {
    const PROBES: usize = 2;
    const MEASURE: Measure = Measure::Area;

    fn value(&self, v: &[Vec3]) -> f64 {
        length(&v[0].cross(&v[1]))
    }

    fn gradient(&self, v: &[Vec3]) -> impl IntoIterator<Item = Vec3> {
        let normal = unit(&v[0].cross(&v[1]));
        [v[1].cross(&normal), normal.cross(&v[0])]
    }
}
