//! Curves, regions, and the earlier shapes that a saved problem cuts them from.

use unknot_model::{Cuts, Earlier, Selection, Source};
use unknot_nurbs::Vec3;

use super::values::{Checker, Field, Fields};
use crate::syntax::{Content, Entry, Node};

pub(crate) const CURVE_FORM_KEYS: &[&str] =
    &["border", "edge", "chain", "section", "surface", "from", "to", "inside", "outside", "since"];
pub(crate) const REGION_KEYS: &[&str] = &["surface", "inside", "outside", "since"];
pub(crate) const EARLIER_KEYS: &[&str] = &["surfaces", "points"];

impl Checker {
    pub(super) fn named_curve(&mut self, name: &str, node: &Node) -> Option<Selection> {
        let fields = self.fields(node, CURVE_FORM_KEYS)?;
        let form = self.one_of(&fields, &["border", "edge", "section", "from"])?;
        let others: &[&str] = match form.key {
            "border" => &["chain", "surface", "to"],
            "edge" => &["surface", "to"],
            "section" => &["chain", "to"],
            _ => &["chain"],
        };
        self.without(&fields, form, others);
        let source = match form.key {
            "border" => self.faces(form).map(Source::Border),
            "edge" => {
                let chain = self.optional(&fields, "chain", Self::switch).flatten().unwrap_or(false);
                self.xyz(form).map(|near| Source::Edge { near: near.into(), chain })
            }
            "section" => (self.plane(form).zip(self.optional(&fields, "surface", Self::faces))).map(
                |([origin, normal], faces)| Source::Section { origin: origin.into(), normal: normal.into(), faces },
            ),
            _ => {
                let (surface, ends) = (
                    self.required(&fields, "surface", Self::text),
                    self.uv(form).zip(self.required(&fields, "to", Self::uv)),
                );
                surface.zip(ends).map(|(surface, ends)| Source::Line { surface, ends: ends.into() })
            }
        };
        self.selection(name, &fields, source)
    }

    pub(super) fn named_region(&mut self, name: &str, node: &Node) -> Option<Selection> {
        let fields = self.fields(node, REGION_KEYS)?;
        let source = self.optional(&fields, "surface", Self::faces).map(Source::Faces);
        self.selection(name, &fields, source)
    }

    fn selection(&mut self, name: &str, fields: &Fields<'_>, source: Option<Source>) -> Option<Selection> {
        let ([inside, outside], since) =
            (["inside", "outside"].map(|key| self.optional(fields, key, Self::zone)), self.since(fields));
        Some(Selection {
            name: name.to_owned(),
            source: source?,
            cuts: Cuts { inside: inside?, outside: outside? },
            since,
        })
    }

    /// A name, or a list of names.
    fn faces(&mut self, field: Field<'_>) -> Option<Vec<String>> {
        match &field.node.value {
            Content::List(_) => self.list(field, Self::text),
            _ => self.text(field).map(|name| vec![name]),
        }
    }

    pub(super) fn earlier(&mut self, node: &Node) -> Option<Earlier> {
        let fields = self.fields(node, EARLIER_KEYS)?;
        let surface =
            |checker: &mut Self, item: Field<'_>| checker.surface(item.node).map(|own| (own.face.name, own.face.patch));
        let surfaces = self.optional(&fields, "surfaces", |checker, field| checker.list(field, surface));
        let joints = self.optional(&fields, "points", |checker, field| {
            let Content::Table(entries) = &field.node.value else {
                return checker.wrong(field, "a table of places by name");
            };
            let joint = |entry: &Entry| {
                Some((entry.key.to_string(), Vec3::from(checker.xyz(Field { node: &entry.node, ..field })?)))
            };
            entries.iter().map(joint).collect()
        });
        Some(Earlier { surfaces: surfaces?.unwrap_or_default(), joints: joints?.unwrap_or_default() })
    }
}
