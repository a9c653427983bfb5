//! Two points are a length apart.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "distance",
    help: "The two points are `value` apart.",
    points: 2..=2,
    keys: &[Key { name: "value", shape: KeyShape::Number, help: "The distance, greater than 0." }],
    build,
};

#[derive(Debug)]
pub(crate) struct Distance {
    pub value: f64,
}

fn build(given: &Given<'_>) -> Result<Arc<dyn Relation>, Fault> {
    match given.number("value")? {
        value if value > 0.0 => Ok(Arc::new(Distance { value })),
        value => Err(Fault::new(
            "value",
            format!("a distance must be greater than 0, not {value}; for 0, use a coincidence"),
        )),
    }
}

impl Formula for Distance {
    /// Not squared, so that it compares directly with the tolerance.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(length(&v[0]) - D::from(self.value))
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
