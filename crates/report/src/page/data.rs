//! What the page's script works from. `web/types.d.ts` describes it from the other side.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Value as Json, json};
use unknot_findings::words::Ruler;
use unknot_findings::{Configuration, Outcome, record};
use unknot_model::Anchor;
use unknot_nurbs::{Face, Knots};

use super::Report;
use super::arrays::{Arrays, located, shares};
use crate::palette::{BAR, CURVATURE, DEVIATION, FIXED, FREEDOM, INK, LIMIT, MUTED, SIGNED, SURFACE, numbered};
use crate::scene::{Course, Glyph, Mesh};
use crate::shapes::Touch;
use crate::{ReportError, command, prose};

/// From 1 to 10. Higher levels take twice the time to save a few percent.
const COMPRESSION: u8 = 2;

/// How a constraint fares on one shape: what it achieves, by how much it is missed, and whether it is met.
type Fate = (Option<String>, String, bool);

/// A constraint, as the page draws it, lists it and names it in a command.
#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    glyph: &'a Glyph,
    kind: &'static str,
    required: bool,
    /// The names of its points, curves and regions.
    on: Vec<&'a str>,
    asked: String,
    /// Whether it has a value to change.
    amendable: bool,
    initial: Fate,
    /// Its name as a word of a command, and whether that needs a flag of its own.
    word: String,
    alone: bool,
}

/// The length of the JSON as four bytes, the JSON, and the arrays; deflated together.
pub(crate) fn packed(report: &Report<'_>) -> Result<Vec<u8>, ReportError> {
    let (problem, findings, scene, arrays) = (report.problem, report.findings, report.scene, Arrays::new(report));
    let constraints = Indices::new(problem.constraints().iter().map(|own| &own.name));
    let points = Indices::new(problem.draft().points.iter().map(|own| &own.name));
    let fixes = |fixes: &[Vec<String>]| fixes.iter().map(|fix| constraints.of(fix)).collect::<Vec<_>>();
    let part = |(index, part): (usize, &Vec<String>)| {
        let (letter, colour) = report.part_mark(index);
        json!({ "points": points.of(part), "letter": letter, "colour": colour })
    };
    let hinges = report.freedom.iter().flat_map(|freedom| &freedom.hinges).map(|hinge| points.of(&hinge.points));
    let numbered: Vec<_> = (0..findings.conflicts.len()).map(numbered).collect();
    let configuration = |(index, own)| configuration(report, &constraints, index, own);
    let course = |own: &Course| json!({ "runs": own.runs, "width": scene.width_of(own) });
    let wall = report.quality.and_then(|own| own.wall.as_ref());
    let data = json!({
        "unit": findings.units.name(),
        "tolerance": findings.tolerance.length,
        "problem": command::path(report.path),
        "output": command::output_stem(report.path),
        "centre": <[f64; 3]>::from(scene.centre),
        "radius": scene.radius,
        "planar": scene.planar,
        "camera": scene.camera,
        "boldness": scene.boldness(),
        "fineness": scene.fineness(),
        "colours": {
            "ink": INK, "muted": MUTED, "surface": SURFACE, "fixed": FIXED, "bar": BAR, "limit": LIMIT,
            "numbered": numbered
        },
        "ramps": { "deviation": DEVIATION, "curvature": CURVATURE, "freedom": FREEDOM, "signed": SIGNED },
        "faces": problem.faces().iter().zip(&scene.meshes).map(face).collect::<Vec<_>>(),
        "points": (0..problem.places().len()).map(|index| point(report, index)).collect::<Vec<_>>(),
        "constraints": entries(report),
        "courses": scene.courses.iter().map(course).collect::<Vec<_>>(),
        "tints": scene.tints(),
        "sites": scene.sites,
        "usualBend": report.quality.map_or(0.0, |own| own.usual_bend),
        "judged": report.quality.map_or(0, |own| own.index),
        "wall": wall.map(|own| json!({ "end": own.scale_end(), "change": own.largest_change() })),
        "scan": scan(report),
        "fixes": findings.conflicts.iter().map(|own| fixes(&own.fixes)).collect::<Vec<_>>(),
        "configurations": findings.configurations.iter().enumerate().map(configuration).collect::<Vec<_>>(),
        "parts": report.rigid_parts().enumerate().map(part).collect::<Vec<_>>(),
        "hinges": hinges.collect::<Vec<_>>(),
        "spans": arrays.spans,
    });
    let text = serde_json::to_vec(&data)?;
    let bytes = [&(text.len() as u32).to_le_bytes(), text.as_slice(), &arrays.bytes].concat();
    Ok(miniz_oxide::deflate::compress_to_vec_zlib(&bytes, COMPRESSION))
}

/// The index of each name.
struct Indices<'a>(HashMap<&'a String, usize>);

impl<'a> Indices<'a> {
    fn new(names: impl Iterator<Item = &'a String>) -> Self {
        Self(names.zip(0..).collect())
    }

    fn of(&self, names: &[String]) -> Vec<usize> {
        names.iter().filter_map(|name| self.0.get(name).copied()).collect()
    }
}

fn scan(report: &Report<'_>) -> Option<Json> {
    let scan = report.quality?.scan.as_ref()?;
    let outliers: Vec<_> =
        scan.outliers().iter().map(|own| (&own.name, report.problem.ruler().length(own.miss))).collect();
    Some(json!({ "reach": scan.reach, "boldness": scan.boldness(), "outliers": outliers }))
}

fn face((face, mesh): (&Face, &Mesh)) -> Json {
    let knots = |knots: &Knots| {
        let [from, to] = knots.domain();
        knots.values().iter().map(|knot| (knot - from) / (to - from)).collect::<Vec<f64>>()
    };
    let knots = [0, 1].map(|axis| knots(face.patch.knots(axis)));
    let (degrees, counts) = (face.patch.degrees(), face.patch.counts());
    json!({ "name": face.name, "degrees": degrees, "counts": counts, "knots": knots, "vertices": mesh.uv.len() })
}

fn point(report: &Report<'_>, index: usize) -> Json {
    let (problem, name) = (report.problem, &report.problem.draft().points[index].name);
    match problem.anchors()[index] {
        Anchor::Surface(face, uv) => {
            json!({ "name": name, "face": face, "uv": shares(&problem.faces()[face].patch, uv) })
        }
        Anchor::Joint(joint) => json!({ "name": name, "node": problem.nodes().joints().start + joint }),
    }
}

fn fate(outcome: &Outcome, ruler: Ruler) -> Fate {
    let achieved = outcome.achieved.map(|value| ruler.value(&value, outcome.measure));
    (achieved, ruler.quantity(outcome.miss, outcome.measure), outcome.met)
}

fn entries<'a>(report: &Report<'a>) -> Vec<Entry<'a>> {
    let (problem, ruler) = (report.problem, report.problem.ruler());
    let (draft, unmoved) = (problem.draft(), vec![0.0; problem.nodes().variables()]);
    let extents: Vec<&str> = draft.curves.iter().chain(&draft.regions).map(|own| own.name.as_str()).collect();
    let entry = |(index, glyph): (usize, &'a Glyph)| {
        let (own, outcome) =
            (&problem.constraints()[index], problem.outcome(index, &problem.system().reading(index, &unmoved)));
        Entry {
            glyph,
            kind: own.kind.name,
            required: own.required,
            on: problem.point_names(index).into_iter().chain(own.extents().map(|extent| extents[extent])).collect(),
            asked: match own.extent {
                Some(_) => own.role(ruler),
                None => own.wish(ruler).trim_start_matches("them ").to_owned(),
            },
            amendable: problem.is_amendable(index),
            initial: fate(&outcome, ruler),
            word: command::quoted(&own.name),
            alone: command::needs_own_flag(&own.name),
        }
    };
    report.scene.glyphs.iter().enumerate().map(entry).collect()
}

fn configuration(report: &Report<'_>, constraints: &Indices<'_>, index: usize, own: &Configuration) -> Json {
    let (ruler, stored) = (report.problem.ruler(), report.shapes.stored.get(index).and_then(Option::as_ref));
    let scored = |(name, &miss): (&String, &f64)| {
        let &constraint = constraints.0.get(name)?;
        let measure = report.problem.constraints()[constraint].relation.measure();
        let asked = report.problem.constraints()[constraint].relation.asked();
        let (achieved, met) = (asked.and(own.achieved.get(name).copied()), miss <= ruler.tolerance.of(measure));
        Some((constraint, fate(&record!(Outcome { achieved, miss, measure, met }), ruler)))
    };
    let fates: Vec<(usize, Fate)> = match stored {
        Some(stored) => stored.misses.iter().map(|(constraint, outcome)| (*constraint, fate(outcome, ruler))).collect(),
        None => own.misses.iter().filter_map(scored).collect(),
    };
    let seams = own.seams.as_ref().filter(|seams| seams.count > 0).map(|seams| prose::seams(seams, ruler));
    let touch = |own: &Touch| {
        let places = own.places.iter().map(|&place| located(report.problem, place).map(|x| x as f32));
        (own.constraint, places.collect::<Vec<_>>())
    };
    json!({
        "fixes": own.fixes,
        "binding": constraints.of(&own.binding),
        "touches": stored.iter().flat_map(|stored| &stored.touches).map(touch).collect::<Vec<_>>(),
        "notes": prose::binding(&own.binding).into_iter().chain(prose::outliers(&own.outliers)).collect::<Vec<_>>(),
        "failure": own.failure.as_deref().map(prose::sentence),
        "scores": ([own.df, own.dg, own.cond].map(prose::score)),
        "unbeaten": own.unbeaten,
        "sound": prose::not_recommended(own).is_none(),
        "warnings": own.warnings.iter().map(|warning| &warning.message).collect::<Vec<_>>(),
        "seams": seams,
        "shape": stored.map(|stored| &stored.coefficients),
        "fates": fates,
        "exact": stored.is_some_and(|stored| stored.complete),
    })
}
