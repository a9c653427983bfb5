//! A draft as a problem file that reads back to the bit.

use serde_json::{Map, Value as Json, json};
use unknot_findings::FORMAT;
use unknot_model::{Argument, Draft, Earlier, Fixed, Request, Selection, Site, Source, Surface, Zone};
use unknot_nurbs::{Curve, Face, Patch, Vec3};

use crate::Syntax;
use crate::read::settings::seams_name;

/// The text of a problem file, with every surface inline.
pub fn problem_text(draft: &Draft, syntax: Syntax) -> String {
    let held =
        draft.surfaces.iter().filter(|surface| surface.held).map(|surface| json!({"surface": surface.face.name}));
    let top = table([
        ("format", FORMAT.into()),
        ("name", Some(draft.name.as_str()).filter(|name| !name.is_empty()).into()),
        ("units", draft.units.name().into()),
        ("tolerance", json!(draft.tolerance)),
        ("objective", draft.objective.name().into()),
        ("seams", seams_name([draft.keep_seams, draft.keep_curvature]).into()),
        ("fixed", draft.fixed.iter().map(fixed).chain(held).collect()),
        ("constraints", draft.constraints.iter().map(|request| constraint(request)).collect()),
        ("curves", unless_empty(draft.curves.iter().map(selection))),
        ("regions", unless_empty(draft.regions.iter().map(selection))),
        ("points", draft.points.iter().map(|point| (point.name.clone(), site(&point.site))).collect()),
        ("surfaces", draft.surfaces.iter().map(surface).collect()),
        ("earlier", unless_empty(draft.earlier.iter().map(earlier))),
    ]);
    match syntax {
        Syntax::Json => format!("{}\n", laid_out(&top, syntax, 0)),
        Syntax::Toml => toml_document(&top),
    }
}

/// A text in quotes, as both JSON and TOML read it.
pub fn quoted(text: &str) -> String {
    Json::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// A table without the keys that are null.
fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Json)>) -> Json {
    entries.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

fn xyz(point: &Vec3) -> Json {
    point.as_slice().into()
}

fn surface(surface: &Surface) -> Json {
    let (patch, width) = (&surface.face.patch, surface.face.patch.counts()[1]);
    let loops = surface.face.trim.as_ref().map(|trim| &trim.loops);
    table([
        ("name", surface.face.name.as_str().into()),
        ("degree", json!(patch.degrees())),
        (
            "refine",
            if surface.auto { "auto".into() } else { json!(Some(surface.refine).filter(|&refine| refine != [1, 1])) },
        ),
        ("knots", json!([patch.knots(0).values(), patch.knots(1).values()])),
        ("control_points", patch.points().chunks(width).map(|row| row.iter().map(xyz).collect::<Json>()).collect()),
        ("weights", patch.weights().map(|weights| weights.chunks(width).collect::<Json>()).into()),
        (
            "trim",
            loops
                .map(|loops| Json::from_iter(loops.iter().map(|l| Json::from_iter(l.curves.iter().map(curve)))))
                .into(),
        ),
    ])
}

fn curve(curve: &Curve) -> Json {
    table([
        ("degree", curve.degree().into()),
        ("knots", curve.knots().values().into()),
        ("control_points", curve.points().iter().map(|point| json!([point.x, point.y])).collect()),
        ("weights", curve.weights().into()),
    ])
}

fn site(site: &Site) -> Json {
    match site {
        Site::On { surface, uv } => json!({"surface": surface, "uv": uv}),
        Site::Near { at, surface } => table([("near", xyz(at)), ("surface", json!(surface))]),
        Site::Joint { at, planar: true } => json!({"at": [at.x, at.y]}),
        Site::Joint { at, planar: false } => json!({"at": xyz(at)}),
    }
}

fn zone(zone: &Zone) -> Json {
    match zone {
        Zone::Ball { center, radius } => json!({"center": xyz(center), "radius": radius}),
        Zone::Box { min, max } => json!({"min": xyz(min), "max": xyz(max)}),
    }
}

fn fixed(rule: &Fixed) -> Json {
    match rule {
        Fixed::Net { surface, ranges: [u, v] } => {
            table([("surface", json!(surface)), ("u", json!(u)), ("v", json!(v))])
        }
        Fixed::Joint(name) => json!({"point": name}),
        Fixed::Inside(inside) => json!({"inside": zone(inside)}),
        Fixed::Outside(outside) => json!({"outside": zone(outside)}),
    }
}

fn selection(selection: &Selection) -> (String, Json) {
    let source = match &selection.source {
        Source::Border(faces) => vec![("border", json!(faces))],
        Source::Edge { near, chain } => vec![("edge", xyz(near)), ("chain", chain.then_some(true).into())],
        Source::Section { origin, normal, faces } => {
            vec![("section", json!({"origin": xyz(origin), "normal": xyz(normal)})), ("surface", json!(faces))]
        }
        Source::Line { surface, ends } => {
            vec![("surface", json!(surface)), ("from", json!(ends[0])), ("to", json!(ends[1]))]
        }
        Source::Faces(faces) => vec![("surface", json!(faces))],
    };
    let cuts = [("inside", selection.cuts.inside), ("outside", selection.cuts.outside)]
        .map(|(key, own)| (key, own.as_ref().map(zone).into()));
    (selection.name.clone(), table(source.into_iter().chain(cuts).chain([("since", selection.since.into())])))
}

fn earlier(earlier: &Earlier) -> Json {
    let face = |(name, patch): &(String, Patch)| {
        surface(&Face { name: name.clone(), patch: patch.clone(), trim: None }.into())
    };
    let points = earlier.joints.iter().map(|(name, at)| (name.clone(), xyz(at)));
    table([("points", unless_empty(points)), ("surfaces", unless_empty(earlier.surfaces.iter().map(face)))])
}

/// A list or a table; null if it has nothing in it.
fn unless_empty<T>(items: impl ExactSizeIterator<Item = T>) -> Json
where
    Json: FromIterator<T>,
{
    if items.len() == 0 { Json::Null } else { items.collect() }
}

fn argument(argument: &Argument) -> Json {
    match argument {
        Argument::Value(value) => json!(value),
        Argument::Percent(share) => format!("{share}%").into(),
        Argument::AlongNormal(length) => json!({"normal": length}),
        Argument::Rotation { origin, axis, angle } => json!({"origin": xyz(origin), "axis": xyz(axis), "angle": angle}),
        Argument::Scaling { origin, by } => json!({"origin": xyz(origin), "by": xyz(by)}),
        Argument::Places(places) => places.iter().map(xyz).collect(),
        Argument::Text(text) => text.as_str().into(),
    }
}

/// A constraint as a problem file states it.
pub fn constraint(request: &Request) -> Json {
    let subject = match (&request.extent, request.kind.points_key()) {
        (Some((noun, name)), _) => (*noun, json!(name)),
        (None, "point") => ("point", json!(request.points.first())),
        (None, key) => (key, json!(request.points)),
    };
    let head = [("name", json!(request.name)), ("type", json!(request.kind.name)), subject];
    let values = request.values.iter().map(|(key, value)| (*key, argument(value)));
    let tail = [
        ("required", request.required.then_some(true).into()),
        ("priority", Some(request.priority).filter(|&priority| priority != 1.0).into()),
        ("tolerance", request.tolerance.into()),
        ("soft", request.soft.then_some(true).into()),
        ("since", request.since.into()),
    ];
    table(head.into_iter().chain(values).chain(tail))
}

/// The named items, `surfaces` and `earlier` come last in the table, since in TOML their headings end the top level.
fn toml_document(top: &Json) -> String {
    let lines = |table: &Map<String, Json>| -> String {
        table
            .iter()
            .map(|(key, value)| format!("{}\n", entry(key, &laid_out(value, Syntax::Toml, 1), Syntax::Toml)))
            .collect()
    };
    let part = |(key, value): (&String, &Json)| match (key.as_str(), value) {
        ("points" | "curves" | "regions", Json::Object(points)) => {
            let line = |(name, site): (&String, _)| entry(name, &inline(site, Syntax::Toml), Syntax::Toml) + "\n";
            format!("\n[{key}]\n{}", points.iter().map(line).collect::<String>())
        }
        ("surfaces" | "earlier", Json::Array(surfaces)) => surfaces
            .iter()
            .filter_map(Json::as_object)
            .map(|surface| format!("\n[[{key}]]\n{}", lines(surface)))
            .collect(),
        _ => lines(&Map::from_iter([(key.clone(), value.clone())])),
    };
    top.as_object().into_iter().flatten().map(part).collect()
}

/// A value with each point, constraint, rule and row of a net on a line of its own.
pub(crate) fn laid_out(value: &Json, syntax: Syntax, depth: usize) -> String {
    let is_nested = |item: &Json| item.is_array() || item.is_object();
    let inner =
        |item: &Json, broken: bool| if broken { laid_out(item, syntax, depth + 1) } else { inline(item, syntax) };
    let is_surface = |item: &Json| item.get("control_points").is_some() && item.get("name").is_some();
    let is_shape = |item: &Json| is_surface(item) || item.get("surfaces").is_some_and(Json::is_array);
    let (brackets, items): ([char; 2], Vec<String>) = match value {
        Json::Array(items) if items.iter().any(is_nested) => {
            (['[', ']'], items.iter().map(|item| inner(item, syntax == Syntax::Json && is_shape(item))).collect())
        }
        Json::Object(entries) if syntax == Syntax::Json && entries.values().any(is_nested) => {
            let broken = depth == 0 || is_shape(value);
            (['{', '}'], entries.iter().map(|(key, item)| entry(key, &inner(item, broken), syntax)).collect())
        }
        _ => return inline(value, syntax),
    };
    let indent = "  ".repeat(if syntax == Syntax::Json { depth } else { 0 });
    format!("{}\n{indent}  {}\n{indent}{}", brackets[0], items.join(&format!(",\n{indent}  ")), brackets[1])
}

pub(crate) fn inline(value: &Json, syntax: Syntax) -> String {
    match value {
        Json::String(text) => quoted(text),
        Json::Array(items) => {
            format!("[{}]", items.iter().map(|item| inline(item, syntax)).collect::<Vec<_>>().join(", "))
        }
        Json::Object(entries) if !entries.is_empty() => {
            let entries: Vec<String> =
                entries.iter().map(|(key, item)| entry(key, &inline(item, syntax), syntax)).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        _ => value.to_string(),
    }
}

fn entry(key: &str, value: &str, syntax: Syntax) -> String {
    let bare = !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    match syntax {
        Syntax::Json => format!("{}: {value}", quoted(key)),
        Syntax::Toml if bare => format!("{key} = {value}"),
        Syntax::Toml => format!("{} = {value}", quoted(key)),
    }
}
