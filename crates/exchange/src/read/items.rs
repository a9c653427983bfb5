//! Points, entries of `fixed`, and constraints.

use unknot_findings::Value;
use unknot_model::{Fixed, KeyShape, Kind, Region, Request, Site};
use unknot_nurbs::Vec3;

use super::values::{Checker, Field};
use crate::syntax::{Content, Node};

pub(crate) const POINT_KEYS: &[&str] = &["surface", "uv", "near", "at"];
pub(crate) const FIXED_KEYS: &[&str] = &["surface", "u", "v", "point", "inside", "outside"];
const REGION_KEYS: &[&str] = &["center", "radius", "min", "max"];
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The keys of a constraint of this kind.
pub(crate) fn constraint_keys(kind: &Kind) -> Vec<&'static str> {
    let own = kind.keys.iter().map(|key| key.name);
    ["name", "type", kind.points_key(), "required", "priority"].into_iter().chain(own).collect()
}

/// A place or a move along the given axes, if any is given.
pub(crate) fn along_axes(axes: [Option<f64>; 3]) -> Option<Value> {
    match axes {
        [None, None, None] => None,
        [Some(x), Some(y), Some(z)] => Some(Value::Vector([x, y, z])),
        [x, y, z] => Some(Value::Axes { x, y, z }),
    }
}

impl Checker {
    pub(super) fn site(&mut self, node: &Node) -> Option<Site> {
        let fields = self.fields(node, POINT_KEYS)?;
        let place = self.one_of(&fields, &["uv", "near", "at"])?;
        match place.key {
            "uv" => {
                let (surface, uv) = (self.required(&fields, "surface", Self::text), self.uv(place));
                Some(Site::On { surface: surface?, uv: uv? })
            }
            "near" => {
                let (surface, at) = (self.optional(&fields, "surface", Self::text), self.xyz(place));
                Some(Site::Near { at: at?.into(), surface: surface? })
            }
            _ => {
                self.without(&fields, place, &["surface"]);
                match self.list(place, Self::number)?[..] {
                    [x, y] => Some(Site::Joint { at: Vec3::new(x, y, 0.0), planar: true }),
                    [x, y, z] => Some(Site::Joint { at: Vec3::new(x, y, z), planar: false }),
                    _ => self.wrong(place, "[x, y, z] or [x, y]"),
                }
            }
        }
    }

    pub(super) fn fixed(&mut self, node: &Node) -> Option<Fixed> {
        let fields = self.fields(node, FIXED_KEYS)?;
        let subject = self.one_of(&fields, &["surface", "point", "inside", "outside"])?;
        if subject.key != "surface" {
            self.without(&fields, subject, &["u", "v"]);
        }
        match subject.key {
            "point" => self.text(subject).map(Fixed::Joint),
            "inside" => self.region(subject).map(Fixed::Inside),
            "outside" => self.region(subject).map(Fixed::Outside),
            _ => {
                let range = |checker: &mut Self, field| checker.array(field, "[first, last]", Self::whole);
                let [u, v] = ["u", "v"].map(|key| self.optional(&fields, key, range));
                Some(Fixed::Net { surface: self.text(subject)?, ranges: [u?, v?] })
            }
        }
    }

    fn region(&mut self, field: Field<'_>) -> Option<Region> {
        let fields = self.fields(field.node, REGION_KEYS)?;
        let first = self.one_of(&fields, &["center", "min"])?;
        let place = self.xyz(first).map(Vec3::from);
        if first.key == "center" {
            self.without(&fields, first, &["max"]);
            Some(Region::Ball { radius: self.required(&fields, "radius", Self::number)?, center: place? })
        } else {
            self.without(&fields, first, &["radius"]);
            Some(Region::Box { max: self.required(&fields, "max", Self::xyz)?.into(), min: place? })
        }
    }

    pub(super) fn request(&mut self, node: &Node) -> Option<Request> {
        let Some(written) = node.get("type") else {
            // Without a type any kind's keys may be right, and a misspelt `type` is among the others.
            let mut keys: Vec<&str> =
                Kind::all().iter().flat_map(|kind| constraint_keys(kind)).chain(["import"]).collect();
            keys.sort_unstable();
            keys.dedup();
            let fields = self.fields(node, &keys).filter(|fields| fields.get("import").is_none())?;
            return self.need(&fields, "type").and(None);
        };
        let kind = self.keyword(Field { key: "type", node: written }, Kind::all(), |kind| kind.name)?;
        let fields = self.fields(node, &constraint_keys(kind))?;
        let name = self.required(&fields, "name", Self::text);
        let points = self.required(&fields, kind.points_key(), |checker, field| match kind.points.end() {
            1 => checker.text(field).map(|name| vec![name]),
            _ => checker.list(field, Self::text),
        });
        let given = kind.keys.iter().filter_map(|key| Some((key, fields.get(key.name)?)));
        let values: Vec<_> = given.map(|(key, field)| Some((key.name, self.value(field, key.shape)?))).collect();
        let required = self.optional(&fields, "required", Self::switch).flatten().unwrap_or(false);
        let priority = self.optional(&fields, "priority", Self::number).flatten().unwrap_or(1.0);
        let values = values.into_iter().collect::<Option<_>>()?;
        Some(Request { name: name?, kind, points: points?, values, required, priority })
    }

    fn value(&mut self, field: Field<'_>, shape: KeyShape) -> Option<Value> {
        match shape {
            KeyShape::Number => self.number(field).map(Value::Number),
            KeyShape::Axes if matches!(field.node.value, Content::Table(_)) => {
                let fields = self.fields(field.node, &AXES)?;
                let [x, y, z] = AXES.map(|axis| self.optional(&fields, axis, Self::number));
                let none = format!("`{}` needs at least one of x, y and z", field.key);
                along_axes([x?, y?, z?]).or_else(|| self.refuse(fields.at, none))
            }
            KeyShape::Axes => self.array(field, "[x, y, z], or some axes by name", Self::number).map(Value::Vector),
            KeyShape::Direction => self.xyz(field).map(Value::Vector),
            KeyShape::Plane => {
                let fields = self.fields(field.node, &["origin", "normal"])?;
                let [origin, normal] = ["origin", "normal"].map(|key| self.required(&fields, key, Self::xyz));
                Some(Value::Plane { origin: origin?, normal: normal? })
            }
        }
    }
}
