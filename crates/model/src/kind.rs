//! How a kind of constraint is written in a problem file.

use std::ops::RangeInclusive;
use std::sync::Arc;

use unknot_findings::Value;
use unknot_nurbs::Vec3;

use crate::mistake::Fault;
use crate::space::Plane;
use crate::{Relation, kinds};

/// A `type` of constraint. Readers, writers and the schema work from this alone.
#[derive(Debug)]
pub struct Kind {
    /// Its `type`.
    pub name: &'static str,
    /// When it holds.
    pub help: &'static str,
    /// How many points it takes.
    pub points: RangeInclusive<usize>,
    /// Its other keys. Exactly one of them is given, if it has any.
    pub keys: &'static [Key],
    pub(crate) build: fn(&Given<'_>) -> Result<Arc<dyn Relation>, Fault>,
}

/// A key that holds a constraint's value.
#[derive(Debug)]
pub struct Key {
    /// The key.
    pub name: &'static str,
    /// What it holds.
    pub shape: KeyShape,
    /// What it means.
    pub help: &'static str,
}

/// What a key holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyShape {
    /// A [`Value::Number`].
    Number,
    /// A [`Value::Vector`].
    Direction,
    /// A [`Value::Vector`] or a [`Value::Axes`].
    Axes,
    /// A [`Value::Plane`].
    Plane,
}

impl Kind {
    /// Every kind.
    pub fn all() -> &'static [&'static Self] {
        kinds::ALL
    }

    /// The kind of this `type`.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().copied().find(|kind| kind.name == name)
    }

    /// `point` for a kind that takes one name, `points` for one that takes a list.
    pub fn points_key(&self) -> &'static str {
        if *self.points.end() == 1 { "point" } else { "points" }
    }
}

/// What a kind builds its relation from.
pub(crate) struct Given<'a> {
    pub values: &'a [(&'static str, Value)],
    /// Where its points are on the initial shape.
    pub places: &'a [Vec3],
}

impl Given<'_> {
    pub fn get(&self, key: &str) -> Option<Value> {
        self.values.iter().find(|given| given.0 == key).map(|given| given.1)
    }

    pub fn number(&self, key: &'static str) -> Result<f64, Fault> {
        let Some(Value::Number(number)) = self.get(key) else { return Err(needs(key, "a number")) };
        Fault::unless_bounded(key, [&number]).map(|()| number)
    }

    pub fn direction(&self, key: &'static str) -> Result<Vec3, Fault> {
        let Some(Value::Vector(along)) = self.get(key) else { return Err(needs(key, "a direction, [x, y, z]")) };
        unit_direction(key, along)
    }

    pub fn axes(&self, key: &'static str) -> Result<[Option<f64>; 3], Fault> {
        let axes = match self.get(key) {
            Some(Value::Vector(all)) => all.map(Some),
            Some(Value::Axes { x, y, z }) if x.or(y).or(z).is_some() => [x, y, z],
            _ => return Err(needs(key, "[x, y, z], or at least one of x, y and z")),
        };
        Fault::unless_bounded(key, axes.iter().flatten()).map(|()| axes)
    }

    pub fn plane(&self, key: &'static str) -> Result<Plane, Fault> {
        let Some(Value::Plane { origin, normal }) = self.get(key) else {
            return Err(needs(key, "an origin and a normal"));
        };
        Fault::unless_bounded(key, &origin)?;
        Ok(Plane { origin: origin.into(), normal: unit_direction(key, normal)? })
    }
}

fn needs(key: &'static str, what: &str) -> Fault {
    Fault::new(key, format!("it needs `{key}`: {what}"))
}

fn unit_direction(key: &'static str, along: [f64; 3]) -> Result<Vec3, Fault> {
    Fault::unless_bounded(key, &along)?;
    let unit = Vec3::from(along).try_normalize(f64::MIN_POSITIVE.sqrt());
    unit.ok_or_else(|| Fault::new(key, format!("`{key}` has a direction of length zero")))
}
