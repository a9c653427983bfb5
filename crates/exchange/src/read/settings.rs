//! The top-level keys that are not lists.

use unknot_findings::{FORMAT, Objective, Tolerance, Units};
use unknot_model::Draft;

use super::values::{Checker, Field, Fields};
use crate::syntax::{Content, Node};

pub(crate) const TOP_KEYS: &[&str] = &[
    "format",
    "name",
    "encoding",
    "units",
    "tolerance",
    "objective",
    "seams",
    "surfaces",
    "points",
    "curves",
    "regions",
    "earlier",
    "fixed",
    "constraints",
];

/// The keyword of `seams`, by whether they are kept, and their curvature too.
pub(crate) fn seams_name([keep, curvature]: [bool; 2]) -> &'static str {
    match (keep, curvature) {
        (true, true) => "curvature",
        (true, false) => "keep",
        _ => "free",
    }
}

impl Checker {
    /// The top-level keys, unless the file is not a problem of a format that is known.
    pub(super) fn top<'n>(&mut self, root: &'n Node) -> Option<Fields<'n>> {
        if root.get("verdict").is_some() {
            return self.refuse(root.at, "this is a result that unknot wrote, not a problem");
        }
        if let Some(node) = root.get("format") {
            match node.value {
                Content::Number(format) if format == f64::from(FORMAT) => {}
                Content::Number(format) if format > f64::from(FORMAT) => {
                    let newer = format!("`format` {} is newer than this unknot", node.describe());
                    return self.refuse(node.at, format!("{newer}, which reads format {FORMAT}; update unknot"));
                }
                _ => _ = self.wrong::<()>(Field { key: "format", node }, &format!("the number {FORMAT}")),
            }
        }
        self.fields(root, TOP_KEYS)
    }

    /// A draft with nothing in its lists. A setting with a flaw keeps its default.
    pub(super) fn settings(&mut self, top: &Fields<'_>) -> Draft {
        let units = top.get("units").and_then(|field| self.keyword(field, Units::ALL, Units::name)).unwrap_or_default();
        let objective = top.get("objective").and_then(|field| self.keyword(field, Objective::ALL, Objective::name));
        let seams = top
            .get("seams")
            .and_then(|field| self.keyword(field, &[[true, false], [true, true], [false; 2]], seams_name));
        let imports = match top.get("surfaces").map(|field| &field.node.value) {
            Some(Content::List(surfaces)) => surfaces.iter().any(|surface| surface.get("import").is_some()),
            _ => false,
        };
        Draft {
            name: top.get("name").and_then(|field| self.text(field)).unwrap_or_default(),
            units,
            tolerance: self.about(|| "tolerance".to_owned(), |checker| checker.tolerance(top.get("tolerance"), units)),
            objective: objective.unwrap_or_default(),
            keep_seams: seams.map_or(imports, |seams| seams[0]),
            keep_curvature: seams.is_some_and(|seams| seams[1]),
            ..Draft::default()
        }
    }

    fn tolerance(&mut self, field: Option<Field<'_>>, units: Units) -> Tolerance {
        let mut tolerance = Tolerance::usual(units);
        if let Some(fields) = field.and_then(|field| self.fields(field.node, &["length", "angle"])) {
            for (key, value) in [("length", &mut tolerance.length), ("angle", &mut tolerance.angle)] {
                *value = fields.get(key).and_then(|field| self.number(field)).unwrap_or(*value);
            }
        }
        tolerance
    }
}
