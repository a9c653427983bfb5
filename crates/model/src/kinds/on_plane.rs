//! A point lies in a given plane.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "on_plane",
    help: "The point lies in the plane.",
    points: 1..=1,
    keys: &[Key { name: "plane", shape: KeyShape::Plane, help: "The plane, by its origin and normal." }],
    build: |given| Ok(Arc::new(OnPlane { plane: given.plane("plane")? })),
};

#[derive(Debug)]
struct OnPlane {
    plane: Plane,
}

impl Formula for OnPlane {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(self.plane.height(&v[0]))
    }
}

impl Relation for OnPlane {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::At(0)]
    }

    fn rows(&self) -> usize {
        1
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("plane", self.plane.value()))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Plane { origin: self.plane.origin + self.plane.normal * self.plane.height(&v[0]), ..self.plane }.value())
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} off its plane", points[0], ruler.length(self.miss(v)))
    }
}
