//! Points, and entries of `fixed`.

use unknot_findings::Value;
use unknot_model::{Fixed, Site, Zone};
use unknot_nurbs::Vec3;

use super::values::{Checker, Field};
use crate::syntax::Node;

pub(crate) const POINT_KEYS: &[&str] = &["surface", "uv", "near", "at"];
pub(crate) const FIXED_KEYS: &[&str] = &["surface", "u", "v", "point", "inside", "outside"];
const ZONE_KEYS: &[&str] = &["center", "radius", "min", "max"];
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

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
            "inside" => self.zone(subject).map(Fixed::Inside),
            "outside" => self.zone(subject).map(Fixed::Outside),
            _ => {
                let range = |checker: &mut Self, field| checker.array(field, "[first, last]", Self::whole);
                let [u, v] = ["u", "v"].map(|key| self.optional(&fields, key, range));
                Some(Fixed::Net { surface: self.text(subject)?, ranges: [u?, v?] })
            }
        }
    }

    pub(super) fn zone(&mut self, field: Field<'_>) -> Option<Zone> {
        let fields = self.fields(field.node, ZONE_KEYS)?;
        let first = self.one_of(&fields, &["center", "min"])?;
        let place = self.xyz(first).map(Vec3::from);
        if first.key == "center" {
            self.without(&fields, first, &["max"]);
            Some(Zone::Ball { radius: self.required(&fields, "radius", Self::number)?, center: place? })
        } else {
            self.without(&fields, first, &["radius"]);
            Some(Zone::Box { max: self.required(&fields, "max", Self::xyz)?.into(), min: place? })
        }
    }
}
