//! Constraints.

use unknot_findings::Value;
use unknot_model::{Argument, KeyShape, Kind, Request};
use unknot_nurbs::Vec3;

use super::items::{AXES, along_axes};
use super::values::{Checker, Field, Fields};
use crate::limits::MOST_POINTS;
use crate::syntax::{Content, Node};

/// The keys of a constraint of this kind.
pub(crate) fn constraint_keys(kind: &Kind) -> Vec<&'static str> {
    let (own, common) =
        (kind.keys.iter().map(|key| key.name), ["required", "priority", "tolerance", "soft", "since", "enabled"]);
    ["name", "type"].into_iter().chain(kind.subjects()).chain(own).chain(common).collect()
}

impl Checker {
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
        let subject = self.one_of(&fields, &kind.subjects()).and_then(|field| match field.key {
            "point" => Some((vec![self.text(field)?], None)),
            "points" => Some((self.list(field, Self::text)?, None)),
            noun => Some((Vec::new(), Some((noun, self.text(field)?)))),
        });
        let given = kind.keys.iter().filter_map(|key| Some((key, fields.get(key.name)?)));
        let count = given.clone().count();
        let mut values = Vec::with_capacity(count);
        values.extend(given.filter_map(|(key, field)| Some((key.name, self.argument(field, key.shape)?))));
        let [required, soft] =
            ["required", "soft"].map(|key| self.optional(&fields, key, Self::switch).flatten().unwrap_or(false));
        let [priority, tolerance] =
            ["priority", "tolerance"].map(|key| self.optional(&fields, key, Self::number).flatten());
        let (since, values) = (self.since(&fields), (values.len() == count).then_some(values)?);
        let ((points, extent), priority) = (subject?, priority.unwrap_or(1.0));
        Some(Request { name: name?, kind, points, extent, values, required, priority, tolerance, soft, since })
    }

    /// Whether a constraint or a spreadsheet is switched on.
    pub(super) fn enabled(&mut self, node: &Node) -> bool {
        node.get("enabled").and_then(|node| self.switch(Field { key: "enabled", node })).unwrap_or(true)
    }

    pub(super) fn since(&mut self, fields: &Fields<'_>) -> Option<usize> {
        let field = fields.get("since")?;
        usize::try_from(self.whole(field)?).ok().or_else(|| self.wrong(field, "an index into `earlier`, from 0"))
    }

    /// Its origin and its normal.
    pub(super) fn plane(&mut self, field: Field<'_>) -> Option<[[f64; 3]; 2]> {
        let fields = self.fields(field.node, &["origin", "normal"])?;
        let [origin, normal] = ["origin", "normal"].map(|key| self.required(&fields, key, Self::xyz));
        Some([origin?, normal?])
    }

    fn argument(&mut self, field: Field<'_>, shape: KeyShape) -> Option<Argument> {
        let is_table = matches!(field.node.value, Content::Table(_));
        let value = match shape {
            KeyShape::Amount if field.node.text().is_some() => return self.percent(field).map(Argument::Percent),
            KeyShape::Number | KeyShape::Amount => Value::Number(self.number(field)?),
            KeyShape::Axes | KeyShape::Move if is_table => return self.some_axes(field, shape),
            KeyShape::Axes | KeyShape::Move => {
                Value::Vector(self.array(field, "[x, y, z], or some axes by name", Self::number)?)
            }
            KeyShape::Direction => Value::Vector(self.xyz(field)?),
            KeyShape::Plane => self.plane(field).map(|[origin, normal]| Value::Plane { origin, normal })?,
            KeyShape::Rotation => {
                let fields = self.fields(field.node, &["origin", "axis", "angle"])?;
                let [origin, axis] =
                    ["origin", "axis"].map(|key| self.required(&fields, key, Self::xyz).map(Vec3::from));
                return Some(Argument::Rotation {
                    angle: self.required(&fields, "angle", Self::number)?,
                    origin: origin?,
                    axis: axis?,
                });
            }
            KeyShape::Scaling => {
                let fields = self.fields(field.node, &["origin", "by"])?;
                let by = self.required(&fields, "by", |checker, by| match by.node.value {
                    Content::List(_) => checker.xyz(by).map(Vec3::from),
                    _ => checker.number(by).map(Vec3::repeat),
                });
                return Some(Argument::Scaling {
                    origin: self.required(&fields, "origin", Self::xyz)?.into(),
                    by: by?,
                });
            }
            KeyShape::Places if self.items(field)?.len() > MOST_POINTS => {
                return self
                    .refuse(field.node.at, format!("`{}` has more places than the limit of {MOST_POINTS}", field.key));
            }
            KeyShape::Places => {
                return self.list(field, |checker, item| checker.xyz(item).map(Vec3::from)).map(Argument::Places);
            }
            KeyShape::Region => return self.text(field).map(Argument::Text),
            KeyShape::Keyword(words) => {
                return self.keyword(field, words, |word| word).map(|word| Argument::Text(word.to_owned()));
            }
        };
        Some(Argument::Value(value))
    }

    fn percent(&mut self, field: Field<'_>) -> Option<f64> {
        let digits = field.node.text()?.trim().strip_suffix('%').map(|digits| digits.trim_end().replace(',', "."));
        // A sign would read as a change, and "+3%" would silently ask for three hundredths.
        let share =
            digits.filter(|digits| !digits.starts_with(['+', '-'])).and_then(|digits| digits.parse::<f64>().ok());
        share
            .filter(|share| share.is_finite())
            .or_else(|| self.wrong(field, "a number, or a share of the initial amount such as \"103%\""))
    }

    fn some_axes(&mut self, field: Field<'_>, shape: KeyShape) -> Option<Argument> {
        let keys = [&AXES[..], if shape == KeyShape::Move { &["normal"] } else { &[] }].concat();
        let fields = self.fields(field.node, &keys)?;
        if let Some(normal) = fields.get("normal") {
            self.without(&fields, normal, &AXES);
            return self.number(normal).map(Argument::AlongNormal);
        }
        let [x, y, z] = AXES.map(|axis| self.optional(&fields, axis, Self::number));
        let none = format!("`{}` needs at least one of x, y and z", field.key);
        along_axes([x?, y?, z?]).map(Argument::Value).or_else(|| self.refuse(fields.at, none))
    }
}
