//! Two points mirror each other in a given plane.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "symmetry",
    help: "Each of the two points mirrors the other in the plane.",
    points: 2..=2,
    keys: &[Key { name: "plane", shape: KeyShape::Plane, help: "The mirror, by its origin and normal." }],
    build: |given| Ok(Arc::new(Symmetry { plane: given.plane("plane")? })),
};

/// Points nearer than this share of their miss lie on each other, and any plane through them mirrors them.
const TOGETHER: f64 = 1e-9;

#[derive(Debug)]
struct Symmetry {
    plane: Plane,
}

impl Formula for Symmetry {
    /// The way from the second point to the image of the first.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        (v[0] - v[1] - constant(&(2.0 * self.plane.normal)) * self.plane.height(&v[0])).into()
    }
}

impl Relation for Symmetry {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::At(0), Probe::At(1)]
    }

    fn rows(&self) -> usize {
        3
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("plane", self.plane.value()))
    }

    /// The plane halfway between the points.
    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        let normal = (v[1] - v[0]).try_normalize(TOGETHER * self.miss(v)).unwrap_or(self.plane.normal);
        Some(Plane { origin: (v[0] + v[1]) / 2.0, normal: normal * normal.dot(&self.plane.normal).signum() }.value())
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} from the mirror image of {}", points[1], ruler.length(self.miss(v)), points[0])
    }

    fn wish(&self, _: Ruler) -> String {
        "them to mirror each other".to_owned()
    }
}
