//! What a kind of constraint builds its demand from, and the checks on each value.

use std::sync::Arc;

use unknot_findings::Value;
use unknot_findings::words::Ruler;
use unknot_nurbs::Vec3;

use crate::mistake::Fault;
use crate::reference::Reference;
use crate::space::Plane;
use crate::{Anchor, Argument, Extent, Request};

/// A constraint, with what its names stand for.
pub(crate) struct Given<'a> {
    pub request: &'a Request,
    /// What its points are attached to, and where they are on the initial shape.
    pub anchors: &'a [Anchor],
    pub places: &'a [Vec3],
    /// Its curve or region.
    pub extent: Option<&'a Arc<Extent>>,
    /// The shape that it is measured from.
    pub before: &'a Reference,
    pub ruler: Ruler,
}

impl Given<'_> {
    pub fn get(&self, key: &str) -> Option<&Argument> {
        self.request.values.iter().find(|given| given.0 == key).map(|given| &given.1)
    }

    fn value(&self, key: &str) -> Option<Value> {
        if let Some(Argument::Value(value)) = self.get(key) { Some(*value) } else { None }
    }

    /// The one of `keys` that is given.
    pub fn one_of(&self, keys: &[&'static str]) -> Result<&'static str, Fault> {
        let mut given = keys.iter().filter(|key| self.get(key).is_some());
        let names = || Vec::from_iter(keys.iter().map(|key| format!("`{key}`")));
        match (given.next(), given.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => {
                Err(Fault::new(second, format!("it takes `{first}` or `{second}`, and not both")))
            }
            _ => Err(Fault::new(keys[0], format!("it needs {}", unknot_findings::words::choice(&names())))),
        }
    }

    pub fn number(&self, key: &'static str) -> Result<f64, Fault> {
        let Some(Value::Number(number)) = self.value(key) else { return Err(needs(key, "a number")) };
        Fault::unless_bounded(key, [&number]).map(|()| number)
    }

    pub fn positive(&self, key: &'static str) -> Result<f64, Fault> {
        let number = self.number(key)?;
        if number > 0.0 {
            Ok(number)
        } else {
            Err(Fault::new(key, format!("`{key}` must be greater than 0, not {number}")))
        }
    }

    pub fn direction(&self, key: &'static str) -> Result<Vec3, Fault> {
        let Some(Value::Vector(along)) = self.value(key) else { return Err(needs(key, "a direction, [x, y, z]")) };
        unit_direction(key, along)
    }

    pub fn axes(&self, key: &'static str) -> Result<[Option<f64>; 3], Fault> {
        let axes = match self.value(key) {
            Some(Value::Vector(all)) => all.map(Some),
            Some(Value::Axes { x, y, z }) if x.or(y).or(z).is_some() => [x, y, z],
            _ => return Err(needs(key, "[x, y, z], or at least one of x, y and z")),
        };
        Fault::unless_bounded(key, axes.iter().flatten()).map(|()| axes)
    }

    pub fn plane(&self, key: &'static str) -> Result<Plane, Fault> {
        let Some(Value::Plane { origin, normal }) = self.value(key) else {
            return Err(needs(key, "an origin and a normal"));
        };
        Fault::unless_bounded(key, &origin)?;
        Ok(Plane { origin: origin.into(), normal: unit_direction(key, normal)? })
    }

    /// Its curve or region, for a kind that takes no points.
    pub fn extent(&self) -> Result<&Arc<Extent>, Fault> {
        self.extent.ok_or_else(|| Fault::new("type", "it needs a curve or a region"))
    }

    /// Refuses a joint, or a point with no normal, for the sake of `key`.
    pub fn on_surface(&self, key: &'static str) -> Result<(), Fault> {
        let is_bare = |anchor: &Anchor| *anchor != Anchor::LOST && anchor.place().is_none();
        match self.anchors.iter().position(is_bare) {
            Some(k) => {
                Err(Fault::new(key, format!("`{}` is a free joint, which has no normal", self.request.points[k])))
            }
            None => Ok(()),
        }
    }

    /// What it is about, as a sentence calls it: "the curve rim".
    pub fn subject(&self) -> String {
        match &self.request.extent {
            Some((noun, name)) => format!("the {noun} {name}"),
            None => format!("the point {}", self.request.points.first().map_or("", String::as_str)),
        }
    }
}

pub(crate) fn needs(key: &'static str, what: &str) -> Fault {
    Fault::new(key, format!("it needs `{key}`: {what}"))
}

pub(crate) fn unit_direction(key: &'static str, along: [f64; 3]) -> Result<Vec3, Fault> {
    Fault::unless_bounded(key, &along)?;
    let unit = Vec3::from(along).try_normalize(f64::MIN_POSITIVE.sqrt());
    unit.ok_or_else(|| Fault::new(key, format!("`{key}` has a direction of length zero")))
}
