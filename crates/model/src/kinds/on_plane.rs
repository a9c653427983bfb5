//! A point, a curve or a region lies in a given plane.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "on_plane",
    help: "All of it lies in the plane.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[Key::new("plane", KeyShape::Plane, Need::Always, "The plane, by its origin and normal.")],
    build,
};

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let plane = given.plane("plane")?;
    if given.extent.is_none() {
        return Ok(Demand::of(OnPlane { plane }));
    }
    let relation: Arc<dyn Relation> = Arc::new(OnPlane { plane });
    let role = format!("puts {} in a plane", given.subject());
    Ok(Demand::everywhere(role, move |at, _| Some(Condition::new(at, relation.clone(), [Vector::point(at)]))))
}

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
        format!("{} {} off its plane", points.first().unwrap_or(&"it"), ruler.length(self.miss(v)))
    }
}
