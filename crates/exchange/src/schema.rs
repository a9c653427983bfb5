//! The JSON Schema of the problem file, for editors. It checks less than the reader does.

use serde_json::{Value as Json, json};
use unknot_findings::{FORMAT, Objective, Units};
use unknot_model::{KeyShape, Kind, Need};

use crate::limits::{
    MOST_CONSTRAINTS, MOST_DEGREE, MOST_EARLIER, MOST_EXTENTS, MOST_FIXED, MOST_POINTS, MOST_REFINEMENT, MOST_SURFACES,
};

/// The schema, in draft 7: the one that editors of both JSON and TOML understand.
pub fn schema() -> Json {
    let units: Vec<&str> = Units::ALL.iter().map(|units| units.name()).collect();
    let objectives: Vec<&str> = Objective::ALL.iter().map(|objective| objective.name()).collect();
    let constraints: Vec<Json> = Kind::all().iter().map(|kind| constraint(kind)).chain([sheet()]).collect();
    let tolerance = [
        ("length", positive(), "In `units`; 0.001 mm by default."),
        ("angle", positive(), "In degrees; 0.01 by default."),
    ];
    let named = |forms: Vec<Json>, most: usize| json!({"type": "object", "maxProperties": most, "additionalProperties": {"oneOf": forms}});
    let mut schema = table(
        &[],
        [
            ("$schema", text(), "Where an editor finds this schema."),
            ("format", json!({"const": FORMAT}), "The version of the file's layout."),
            ("name", text(), "The title of the report."),
            encoding(),
            ("units", json!({"enum": units, "default": "mm"}), "Of every length. Imports are converted."),
            ("tolerance", table(&[], tolerance), "A constraint holds when it is missed by no more than this."),
            ("objective", json!({"enum": objectives, "default": "shape"}), "What the deformed shape makes least."),
            (
                "seams",
                json!({"enum": ["keep", "curvature", "free"]}),
                "Whether joined patches stay joined; `keep` if a model is imported.",
            ),
            ("surfaces", entries(vec![surface(), model()], MOST_SURFACES), "The surfaces to deform."),
            ("points", named(points(), MOST_POINTS), "The points that constraints speak of, by name."),
            ("curves", named(curves(), MOST_EXTENTS), "The curves that constraints speak of, by name."),
            ("regions", named(vec![region()], MOST_EXTENTS), "The regions that constraints speak of, by name."),
            (
                "earlier",
                entries(vec![earlier()], MOST_EARLIER),
                "The shapes from before it was solved; `solve` writes it.",
            ),
            ("fixed", entries(fixed(), MOST_FIXED), "What may not move."),
            ("constraints", entries(constraints, MOST_CONSTRAINTS), "What the shape must meet."),
        ],
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "unknot problem".into();
    schema
}

/// A table of these keys and no others, each with its schema and its description.
fn table<'a>(required: &[&str], keys: impl IntoIterator<Item = (&'a str, Json, &'a str)>) -> Json {
    let described = keys.into_iter().map(|(key, mut schema, help)| {
        schema["description"] = help.into();
        (key, schema)
    });
    json!({"type": "object", "properties": described.collect::<Json>(), "required": required, "additionalProperties": false})
}

fn entries(forms: Vec<Json>, most: usize) -> Json {
    json!({"type": "array", "maxItems": most, "items": {"oneOf": forms}})
}

fn list(items: Json) -> Json {
    json!({"type": "array", "items": items})
}

fn tuple(items: Json, least: usize, most: usize) -> Json {
    json!({"type": "array", "items": items, "minItems": least, "maxItems": most})
}

fn text() -> Json {
    json!({"type": "string"})
}

fn number() -> Json {
    json!({"type": "number"})
}

fn positive() -> Json {
    json!({"type": "number", "exclusiveMinimum": 0})
}

fn count(most: usize) -> Json {
    json!({"type": "integer", "minimum": 1, "maximum": most})
}

fn xyz() -> Json {
    tuple(number(), 3, 3)
}

fn refine() -> (&'static str, Json, &'static str) {
    let forms = json!({"oneOf": [tuple(count(MOST_REFINEMENT), 2, 2), {"const": "auto"}]});
    ("refine", forms, "Into how many pieces each knot span is cut, along u and v; or `auto`, to leave that to unknot.")
}

fn encoding() -> (&'static str, Json, &'static str) {
    ("encoding", text(), "The code page of a file that is not Unicode, such as cp1251; detected by default.")
}

fn weighing() -> [(&'static str, Json, &'static str); 2] {
    [
        ("required", json!({"type": "boolean", "default": false}), "Keeps it out of every fix."),
        ("priority", positive(), "What it costs to remove; 1 by default."),
    ]
}

fn surface() -> Json {
    let curve = [
        ("degree", count(MOST_DEGREE), "The degree."),
        ("control_points", list(tuple(number(), 2, 2)), "Each is [u, v]."),
        ("knots", list(number()), "The full vector."),
        ("weights", list(positive()), "One for each control point."),
    ];
    table(
        &["name", "degree", "control_points"],
        [
            ("name", text(), "Unique among the surfaces."),
            ("degree", tuple(count(MOST_DEGREE), 2, 2), "Along u and v."),
            ("control_points", list(list(xyz())), "Rows along u of [x, y, z], not multiplied by the weights."),
            ("knots", tuple(list(number()), 2, 2), "Two full vectors; by default clamped and uniform on 0..1."),
            ("weights", list(list(positive())), "One for each control point."),
            (
                "trim",
                list(list(table(&["degree", "control_points"], curve))),
                "The outer loop of curves, then the holes.",
            ),
            refine(),
        ],
    )
}

fn model() -> Json {
    table(&["import"], [("import", text(), "A STEP, IGES or Rhino file, relative to this one."), refine(), encoding()])
}

fn sheet() -> Json {
    let import = ("import", text(), "A CSV file of positions, relative to this one.");
    let decimal = ("decimal", json!({"enum": [".", ","]}), "The decimal mark, where the numbers do not tell.");
    let except = ("except", list(text()), "The rows, by name, that give a point but no constraint.");
    table(&["import"], [import].into_iter().chain(weighing()).chain(measuring()).chain([decimal, encoding(), except]))
}

fn points() -> Vec<Json> {
    let surface = || ("surface", text(), "The surface that it lies on.");
    vec![
        table(&["surface", "uv"], [surface(), ("uv", tuple(number(), 2, 2), "Its parameters.")]),
        table(&["near"], [("near", xyz(), "It is the closest point of the initial model to this."), surface()]),
        table(&["at"], [("at", tuple(number(), 2, 3), "A free joint; with two coordinates it stays in z = 0.")]),
    ]
}

fn zone() -> Json {
    let ball = table(&["center", "radius"], [("center", xyz(), "Its centre."), ("radius", positive(), "Its radius.")]);
    let cuboid = table(&["min", "max"], [("min", xyz(), "Its least corner."), ("max", xyz(), "Its greatest corner.")]);
    json!({"oneOf": [ball, cuboid]})
}

fn fixed() -> Vec<Json> {
    let range = |key| (key, tuple(json!({"type": "integer"}), 2, 2), "The first and last row, negative from the end.");
    let region = |key, help| table(&[key], [(key, zone(), help)]);
    vec![
        table(&["surface"], [("surface", text(), "A surface's name, or * for all."), range("u"), range("v")]),
        table(&["point"], [("point", text(), "A free joint.")]),
        region("inside", "Holds the control points in this region."),
        region("outside", "Holds the control points out of this region."),
    ]
}

fn faces() -> Json {
    json!({"oneOf": [text(), list(text())]})
}

fn plane() -> Json {
    table(&["origin", "normal"], [("origin", xyz(), "A point of it."), ("normal", xyz(), "Of any length.")])
}

fn since() -> (&'static str, Json, &'static str) {
    (
        "since",
        json!({"type": "integer", "minimum": 0}),
        "The entry of `earlier` that it is measured from; `solve` writes it.",
    )
}

/// A form of curve or region with these keys, and those that cut it down.
fn selection<'a>(required: &[&str], keys: impl IntoIterator<Item = (&'a str, Json, &'a str)>) -> Json {
    let cuts = [
        ("inside", zone(), "Keeps only what is in this."),
        ("outside", zone(), "Keeps only what is out of this."),
        since(),
    ];
    table(required, keys.into_iter().chain(cuts))
}

fn curves() -> Vec<Json> {
    let uv = |key| (key, tuple(number(), 2, 2), "The parameters of an end of a straight line in them.");
    let chain =
        ("chain", json!({"type": "boolean", "default": false}), "Also those that continue it without a corner.");
    vec![
        selection(&["border"], [("border", faces(), "The outline of these faces together; * stands for any text.")]),
        selection(&["edge"], [("edge", xyz(), "The edge that is nearest to this."), chain]),
        selection(
            &["section"],
            [("section", plane(), "Where this plane cuts the model."), ("surface", faces(), "The faces to cut.")],
        ),
        selection(
            &["surface", "from", "to"],
            [("surface", text(), "The surface that it lies on."), uv("from"), uv("to")],
        ),
    ]
}

fn region() -> Json {
    selection(&[], [("surface", faces(), "Its faces, all by default; * stands for any text.")])
}

fn earlier() -> Json {
    let points = json!({"type": "object", "additionalProperties": xyz()});
    table(
        &[],
        [
            ("surfaces", list(surface()), "The surfaces as they were."),
            ("points", points, "Where the free joints were."),
        ],
    )
}

fn measuring() -> [(&'static str, Json, &'static str); 3] {
    [
        ("enabled", json!({"type": "boolean", "default": true}), "False switches it off, as if it were not there."),
        ("tolerance", positive(), "Its own tolerance, on a length or an angle."),
        ("soft", json!({"type": "boolean", "default": false}), "Makes it a measurement, whose trend is followed."),
    ]
}

fn constraint(kind: &Kind) -> Json {
    let subject = |key| match key {
        "point" => (key, text(), "By name, from `points`."),
        "points" => (key, tuple(text(), *kind.points.start(), *kind.points.end()), "By name, from `points`."),
        "curve" => (key, text(), "By name, from `curves`."),
        _ => (key, text(), "By name, from `regions`."),
    };
    let head = [("name", text(), "Unique among the constraints."), ("type", json!({"const": kind.name}), kind.help)];
    let own = kind.keys.iter().map(|key| (key.name, value(key.shape), key.help));
    let needed = |need: Need| kind.keys.iter().filter(move |key| key.need == need).map(|key| key.name);
    let keys = head.into_iter().chain(kind.subjects().into_iter().map(subject)).chain(own);
    let required: Vec<&str> = ["name", "type"].into_iter().chain(needed(Need::Always)).collect();
    let mut schema = table(&required, keys.chain(weighing()).chain(measuring()).chain([since()]));
    let choices =
        [("oneOf", kind.subjects()), ("oneOf", needed(Need::One).collect()), ("anyOf", needed(Need::Any).collect())];
    let choice = |(how, keys): (&str, Vec<&str>)| json!({how: keys.iter().map(|key| json!({"required": [key]})).collect::<Json>()});
    schema["allOf"] = choices.into_iter().filter(|each| !each.1.is_empty()).map(choice).collect();
    schema
}

fn value(shape: KeyShape) -> Json {
    let mut some = table(&[], ["x", "y", "z"].map(|axis| (axis, number(), "Along this axis.")));
    some["minProperties"] = 1.into();
    let origin = || ("origin", xyz(), "The point that stays.");
    match shape {
        KeyShape::Number => number(),
        KeyShape::Amount => json!({"oneOf": [number(), {"type": "string", "pattern": "^ *[0-9.,]+ *% *$"}]}),
        KeyShape::Direction => xyz(),
        KeyShape::Axes => json!({"oneOf": [xyz(), some]}),
        KeyShape::Move => {
            json!({"oneOf": [xyz(), some, table(&["normal"], [("normal", number(), "Along the initial normal.")])]})
        }
        KeyShape::Plane => plane(),
        KeyShape::Rotation => table(
            &["origin", "axis", "angle"],
            [origin(), ("axis", xyz(), "Of any length."), ("angle", number(), "In degrees.")],
        ),
        KeyShape::Scaling => table(
            &["origin", "by"],
            [origin(), ("by", json!({"oneOf": [positive(), xyz()]}), "One factor, or one for each axis.")],
        ),
        KeyShape::Places => tuple(xyz(), 1, MOST_POINTS),
        KeyShape::Region => text(),
        KeyShape::Keyword(words) => json!({"enum": words}),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::read::constraint::constraint_keys;
    use crate::read::items::{FIXED_KEYS, POINT_KEYS};
    use crate::read::selection::{CURVE_FORM_KEYS, EARLIER_KEYS, REGION_KEYS};
    use crate::read::settings::TOP_KEYS;
    use crate::read::surface::{CURVE_KEYS, SURFACE_KEYS};
    use crate::read::{MODEL_KEYS, SHEET_KEYS};

    #[track_caller]
    fn assert_keys(forms: &[Json], known: &[&str]) {
        let keys = forms.iter().flat_map(|form| form["properties"].as_object().unwrap().keys());
        let keys: BTreeSet<&str> = keys.map(String::as_str).filter(|&key| key != "$schema").collect();
        assert_eq!(keys, known.iter().copied().collect());
    }

    #[test]
    fn the_schema_has_the_keys_that_are_read() {
        assert_keys(&[schema()], TOP_KEYS);
        assert_keys(&[surface()], SURFACE_KEYS);
        assert_keys(&[surface()["properties"]["trim"]["items"]["items"].clone()], CURVE_KEYS);
        assert_keys(&[model()], MODEL_KEYS);
        assert_keys(&[sheet()], SHEET_KEYS);
        assert_keys(&points(), POINT_KEYS);
        assert_keys(&curves(), CURVE_FORM_KEYS);
        assert_keys(&[region()], REGION_KEYS);
        assert_keys(&[earlier()], EARLIER_KEYS);
        assert_keys(&fixed(), FIXED_KEYS);
        Kind::all().iter().for_each(|kind| assert_keys(&[constraint(kind)], &constraint_keys(kind)));
    }
}
