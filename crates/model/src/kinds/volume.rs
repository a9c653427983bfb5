//! The volume between a region and a plane, measured square to the plane; or that of a closed shell.
//!
//! It is ∫ h n · dA, for the height h over the plane and its normal n. By the divergence theorem, any plane gives a closed
//! shell's own volume. The faces of a shell are turned alike, and each shell's volume counts as positive.

use std::collections::BTreeMap;

use unknot_extents::AreaNode;
use unknot_nurbs::Face;

use super::area::{Parallelogram, sides};
use super::prelude::*;
use crate::total::{Integrand, demand, sum};

pub(super) const KIND: Kind = Kind {
    name: "volume",
    help: "That much lies between the region and the plane, or in the closed shell.",
    points: 0..=0,
    extents: &["region"],
    keys: &[
        VALUE,
        MIN,
        MAX,
        Key::new("plane", KeyShape::Plane, Need::Optional, "The plane; a closed shell needs none."),
    ],
    build,
};

/// The prism from the plane to the parallelogram of the first two vectors, which stands at the third.
#[derive(Clone, Debug)]
struct Prism(Plane);

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let (extent, model) = (given.extent()?.clone(), &given.before.model);
    let (nodes, shells) = (extent.area_nodes(model.faces()), model.shells());
    let inside = nodes.first().map(|node| model.point(node.place)).unwrap_or_default();
    let plane = match given.get("plane") {
        Some(_) => given.plane("plane")?,
        None if extent.is_closed() => Plane { origin: inside, normal: Vec3::z() },
        None => {
            let cause =
                format!("{} is not a closed shell, so its volume needs a `plane` to be measured to", given.subject());
            return Err(Fault::new("region", cause));
        }
    };
    // A solver's steps are bounded by the lengths of the vectors, so places are measured from well outside the model.
    let origin = inside - 2.0 * model.size() * plane.normal;
    let prism = Prism(Plane { origin: plane.origin - origin, ..plane });
    let vectors_of = move |node: &AreaNode, nets: &[Face], sign: f64| {
        sides(node, nets, sign).into_iter().chain([Vector::from(origin, node.place.into())])
    };
    let (mut volumes, mut area) = (BTreeMap::<usize, f64>::new(), 0.0);
    for node in &nodes {
        let v = given.before.vectors(&Vec::from_iter(vectors_of(node, model.faces(), shells.outward[node.place.face])));
        *volumes.entry(shells.shell[node.place.face]).or_default() += sum(&prism, &v);
        area += sum(&Parallelogram, &v[..2]);
    }
    let sign = |(shell, outward): (&usize, &f64)| volumes.get(shell).map_or(1.0, |volume| volume.signum()) * outward;
    let signs: Vec<f64> = shells.shell.iter().zip(&shells.outward).map(sign).collect();
    let vectors = move |nets: &[Face]| {
        extent.area_nodes(nets).iter().flat_map(|node| vectors_of(node, nets, signs[node.place.face])).collect()
    };
    demand(given, prism, vectors, |_| area.recip())
}

impl Integrand for Prism {
    const PROBES: usize = 3;
    const MEASURE: Measure = Measure::Volume;

    fn value(&self, v: &[Vec3]) -> f64 {
        self.0.height(&v[2]) * v[0].cross(&v[1]).dot(&self.0.normal)
    }

    fn gradient(&self, v: &[Vec3]) -> impl IntoIterator<Item = Vec3> {
        let (height, normal) = (self.0.height(&v[2]), self.0.normal);
        [v[1].cross(&normal) * height, normal.cross(&v[0]) * height, normal * v[0].cross(&v[1]).dot(&normal)]
    }
}
