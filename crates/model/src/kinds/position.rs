//! A point is at a place, along all axes or some.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "position",
    help: "The point is at the target, or has made the move.",
    points: 1..=1,
    keys: &[
        Key { name: "target", shape: KeyShape::Axes, help: "Where the point must be: [x, y, z], or some axes." },
        Key { name: "move", shape: KeyShape::Axes, help: "How far the point must move: [x, y, z], or some axes." },
    ],
    build,
};

#[derive(Debug)]
struct Position {
    target: [Option<f64>; 3],
}

fn build(given: &Given<'_>) -> Result<Arc<dyn Relation>, Fault> {
    let target = match (given.get("target"), given.get("move")) {
        (Some(_), None) => given.axes("target")?,
        (None, Some(_)) => {
            let moves = given.axes("move")?;
            std::array::from_fn(|axis| moves[axis].map(|by| given.places[0][axis] + by))
        }
        _ => return Err(Fault::new("target", "it needs either `target` or `move`, and not both")),
    };
    Ok(Arc::new(Position { target }))
}

impl Position {
    /// Each axis that is asked for, with its coordinate.
    fn axes(&self) -> impl Iterator<Item = (usize, f64)> {
        (0..3).filter_map(|axis| Some((axis, self.target[axis]?)))
    }
}

fn value(axes: [Option<f64>; 3]) -> Value {
    match axes {
        [Some(x), Some(y), Some(z)] => Value::Vector([x, y, z]),
        [x, y, z] => Value::Axes { x, y, z },
    }
}

impl Formula for Position {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let mut rows = [D::zero(); 3];
        rows.iter_mut().zip(self.axes()).for_each(|(row, (axis, at))| *row = v[0][axis] - D::from(at));
        rows
    }
}

impl Relation for Position {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::At(0)]
    }

    fn rows(&self) -> usize {
        self.axes().count()
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("target", value(self.target)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(value(std::array::from_fn(|axis| self.target[axis].map(|_| v[0][axis]))))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.values(v).iter().map(|gap| gap.abs()).sum(), self.axes().map(|(_, at)| at.abs()).sum()]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let at = self.achieved(v).map(|at| ruler.value(&at, Measure::Length)).unwrap_or_default();
        format!("{} at {at}, {} off", points[0], ruler.length(self.miss(v)))
    }
}
