//! A surface's normal at a point is along a direction, either way round.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "normal",
    help: "The surface's normal at the point is parallel to `direction`, either way round.",
    points: 1..=1,
    extents: &[],
    keys: &[Key::new("direction", KeyShape::Direction, Need::Always, "The direction, of any length.")],
    build,
};

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let normal = Normal { direction: given.direction("direction")? };
    Ok(Demand {
        role: format!("asks {} to face along {}", given.subject(), normal.wish(given.ruler)),
        ..Demand::of(normal)
    })
}

#[derive(Debug)]
struct Normal {
    direction: Vec3,
}

impl Formula for Normal {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        across(&constant(&self.direction), &unit(&v[0].cross(&v[1])))
    }

    fn closed_gradients(&self, v: &[Vec3]) -> Option<[Gradient; 3]> {
        let normal = Normalised::of(v[0].cross(&v[1]));
        Some(padded(axes_across(&self.direction).map(|axis| through_cross(v, normal.through(axis)))))
    }
}

impl Relation for Normal {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Tangent(0, 0), Probe::Tangent(0, 1)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Parallel(Direction::Normal(0), Direction::Given(self.direction)))
    }

    fn rows(&self) -> usize {
        2
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        TWO_ARMS
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        tilt(&v[0].cross(&v[1]), &self.direction)
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("direction", Value::Vector(self.direction.into())))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        let normal = unit(&v[0].cross(&v[1]));
        Some(Value::Vector((normal * normal.dot(&self.direction).signum()).into()))
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let along = self.achieved(v).map(|along| ruler.value(&along, Measure::Angle)).unwrap_or_default();
        format!("the normal at {} along {along}, {} off", points[0], ruler.quantity(self.miss(v), Measure::Angle))
    }
}
