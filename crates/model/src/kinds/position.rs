//! A point is at a place; or a point, a curve or a region moves, turns or is scaled.

use nalgebra::{Rotation3, Unit};

use super::prelude::*;
use crate::given::unit_direction;
use crate::reference::Reference;

pub(super) const KIND: Kind = Kind {
    name: "position",
    help: "The point is at the target; or each point has made the move, the turn or the scaling.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[
        Key::new("target", KeyShape::Axes, Need::One, "Where the point must be: [x, y, z], or some axes."),
        Key::new(
            "move",
            KeyShape::Move,
            Need::One,
            "How far it must move: [x, y, z], some axes, or along its `normal`.",
        ),
        Key::new(
            "rotate",
            KeyShape::Rotation,
            Need::One,
            "The turn that it must make, anticlockwise seen from where the axis points.",
        ),
        Key::new("scale", KeyShape::Scaling, Need::One, "The scaling that it must undergo."),
    ],
    build,
};

/// The one vector has these coordinates: a point's, or those of its move.
#[derive(Debug)]
pub(super) struct Position {
    pub target: [Option<f64>; 3],
    /// `target` or `move`; none if it is only asked to stay.
    pub key: Option<&'static str>,
}

/// The move of a point that is at some place of a shape.
type Motion = Box<dyn Fn(Vec3, Anchor, &Reference) -> Option<[Option<f64>; 3]> + Send + Sync>;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let key = given.one_of(&["target", "move", "rotate", "scale"])?;
    if key == "target" {
        return match given.extent {
            Some(_) => {
                Err(Fault::new(key, "`target` is for one point; use `move`, or the type `through` or `on_plane`"))
            }
            None => Ok(Demand::of(Position { target: given.axes(key)?, key: Some(key) })),
        };
    }
    let (motion, words) = motion(given, key)?;
    let role = format!("asks {} to {words}", given.subject());
    if let (&[at], &[place]) = (given.anchors, given.places) {
        let from = if given.request.since.is_some() { given.before.point(at) } else { place };
        let by = motion(from, at, given.before).or((at == Anchor::LOST).then_some([Some(0.0); 3]));
        let by = by.ok_or_else(|| Fault::new(key, "the surface has no normal there"))?;
        let target = std::array::from_fn(|axis| by[axis].map(|by| from[axis] + by));
        return Ok(Demand { role, ..Demand::of(Position { target, key: Some("target") }) });
    }
    let field = move |at: Anchor, view: &View<'_>| {
        let from = view.before.point(at);
        let relation = Position { target: motion(from, at, view.before)?, key: Some("move") };
        Some(Condition::new(at, Arc::new(relation), [Vector::from(from, at)]))
    };
    Ok(Demand::everywhere(role, field).relative())
}

/// What `key` asks, and the same in words.
fn motion(given: &Given<'_>, key: &'static str) -> Result<(Motion, String), Fault> {
    let (ruler, whole) = (given.ruler, |by: Vec3| Some(<[f64; 3]>::from(by).map(Some)));
    Ok(match given.get(key).cloned() {
        Some(Argument::AlongNormal(by)) => {
            Fault::unless_bounded(key, [&by]).and(given.on_surface(key))?;
            given.before.model.shells();
            let motion = move |_, at: Anchor, before: &Reference| whole(before.model.normal(at.place()?)? * by);
            (Box::new(motion), format!("move {} along its normal", ruler.length(by)))
        }
        Some(Argument::Rotation { origin, axis, angle }) => {
            Fault::unless_bounded(key, origin.iter().chain([&angle]))?;
            let turn =
                Rotation3::from_axis_angle(&Unit::new_unchecked(unit_direction(key, axis.into())?), angle.to_radians());
            let motion = move |from: Vec3, _, _: &Reference| whole(turn * (from - origin) - (from - origin));
            (Box::new(motion), format!("turn by {}", ruler.quantity(angle, Measure::Angle)))
        }
        Some(Argument::Scaling { origin, by }) => {
            Fault::unless_bounded(key, origin.iter().chain(&by))?;
            if by.min() <= 0.0 {
                return Err(Fault::new(key, format!("`by` must be greater than 0, not {}", by.min())));
            }
            let motion = move |from: Vec3, _, _: &Reference| whole((from - origin).component_mul(&by.add_scalar(-1.0)));
            (Box::new(motion), "be scaled".to_owned())
        }
        _ => {
            let by = given.axes(key)?;
            let (length, axes) =
                (Vec3::from(by.map(|each| each.unwrap_or(0.0))).norm(), ["x", "y", "z"].into_iter().zip(by));
            let axes: Vec<&str> = axes.filter_map(|(name, by)| by.map(|_| name)).collect();
            let along = if axes.len() == 3 { String::new() } else { format!(" in {}", list(&axes)) };
            let words =
                if length == 0.0 { format!("stay{along}") } else { format!("move {}{along}", ruler.length(length)) };
            (Box::new(move |_, _, _: &Reference| Some(by)), words)
        }
    })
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
        self.key.is_none()
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some((self.key?, value(self.target)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        self.key.map(|_| value(std::array::from_fn(|axis| self.target[axis].map(|_| v[0][axis]))))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.values(v).iter().map(|gap| gap.abs()).sum(), self.axes().map(|(_, at)| at.abs()).sum()]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let at = self.achieved(v).map(|at| ruler.value(&at, Measure::Length)).unwrap_or_default();
        match (self.key, points) {
            (Some("target"), [point]) => format!("{point} at {at}, {} off", ruler.length(self.miss(v))),
            _ => format!("it {} off", ruler.length(self.miss(v))),
        }
    }

    fn wish(&self, ruler: Ruler) -> String {
        match self.key {
            Some("move") => format!("a move of {}", ruler.value(&value(self.target), Measure::Length)),
            Some(_) => ruler.value(&value(self.target), Measure::Length),
            None => "no move".to_owned(),
        }
    }
}
