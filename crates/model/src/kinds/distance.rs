//! Two points are a length apart: straight, or along a direction.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "distance",
    help: "The two points are `value` apart, or from `min` to `max`.",
    points: 2..=2,
    extents: &[],
    keys: &[
        VALUE,
        MIN,
        MAX,
        Key::new(
            "along",
            KeyShape::Direction,
            Need::Optional,
            "Measures along this direction, from the first point to the second, with a sign.",
        ),
    ],
    build,
};

#[derive(Debug)]
pub(crate) struct Distance {
    pub value: f64,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let span = given.before.point(given.anchors[1]) - given.before.point(given.anchors[0]);
    let along = given.get("along").map(|_| given.direction("along")).transpose()?;
    let initial = along.map_or(span.norm(), |along| along.dot(&span));
    let amounts = given.amounts(initial)?;
    let relations = amounts.iter().map(|amount| match (amount.of(initial), along) {
        (value, Some(along)) => Ok(amount.bounding(Offset { along, value })),
        (value, None) if value > 0.0 || value == 0.0 && amount.bound == Bound::AtLeast => {
            Ok(amount.bounding(Distance { value }))
        }
        // Points with a mistake have no distance to take a share of.
        _ if amount.is_share && given.anchors.contains(&Anchor::LOST) => Ok(amount.bounding(Distance { value: 1.0 })),
        (value, None) => Err(Fault::new(
            amount.key,
            format!("a distance must be greater than 0, not {value}; for 0, use a coincidence"),
        )),
    });
    let is_relative = amounts.iter().any(|amount| amount.is_share);
    Ok(Demand { relations: relations.collect::<Result<_, _>>()?, is_relative, ..Demand::default() })
}

impl Formula for Distance {
    /// Not squared, so that it compares directly with the tolerance.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(length(&v[0]) - D::from(self.value))
    }

    fn closed_gradients(&self, v: &[Vec3]) -> Option<[Gradient; 3]> {
        Some(padded([[unit(&v[0])]]))
    }
}

impl Relation for Distance {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Between(0, 1)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Length(self.value))
    }

    fn rows(&self) -> usize {
        1
    }

    fn is_convex(&self) -> bool {
        true
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("value", Value::Number(self.value)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(v[0].norm()))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.value]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} apart", list(points), ruler.length(v[0].norm()))
    }
}

/// The one vector reaches `value` along a unit direction.
#[derive(Debug)]
pub(super) struct Offset {
    pub along: Vec3,
    pub value: f64,
}

impl Formula for Offset {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(v[0].dot(&constant(&self.along)) - D::from(self.value))
    }
}

impl Relation for Offset {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Between(0, 1)]
    }

    fn rows(&self) -> usize {
        1
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("value", Value::Number(self.value)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(v[0].dot(&self.along)))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.value.abs()]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let along = ruler.value(&Value::Vector(self.along.into()), Measure::Angle);
        format!("{} {} apart along {along}", list(points), ruler.length(v[0].dot(&self.along)))
    }
}
