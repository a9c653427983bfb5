//! What the page's script works from. `web/types.d.ts` describes it from the other side.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Value as Json, json};
use unknot_findings::words::Ruler;
use unknot_findings::{Configuration, Outcome, record};
use unknot_model::{Anchor, Problem};
use unknot_nurbs::{Face, Knots};

use super::Report;
use super::arrays::{Arrays, located, shares};
use crate::palette::{BAR, CURVATURE, DEVIATION, FIXED, FREEDOM, INK, LIMIT, MUTED, SIGNED, SURFACE, numbered};
use crate::scene::{Course, Glyph, Mesh, Scene};
use crate::shapes::Touch;
use crate::{command, prose};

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

/// The JSON and the arrays, deflated together.
pub(crate) fn packed(report: &Report<'_>) -> Vec<u8> {
    let (problem, findings, scene, arrays) = (report.problem, report.findings, report.scene, Arrays::new(report));
    let constraints = Indices::new(problem.constraints().iter().map(|own| &own.name));
    let points = Indices::new(problem.draft().points.iter().map(|own| &own.name));
    let fixes = |fixes: &[Vec<String>]| fixes.iter().map(|fix| constraints.of(fix)).collect::<Vec<_>>();
    let part = |(index, part): (usize, &Vec<String>)| {
        let (letter, colour) = report.part_mark(index);
        json!({ "points": points.of(part), "letter": letter, "colour": colour })
    };
    let hinges = report.freedom.iter().flat_map(|freedom| &freedom.hinges).map(|hinge| points.of(&hinge.points));
    let configuration = |(index, own)| configuration(report, &constraints, index, own);
    let wall = report.quality.and_then(|own| own.wall.as_ref());
    let own = json!({
        "problem": command::path(report.path),
        "output": command::output_stem(report.path),
        "constraints": entries(report),
        "usualBend": report.quality.map_or(0.0, |own| own.usual_bend),
        "judged": report.quality.map_or(0, |own| own.index),
        "wall": wall.map(|own| json!({ "end": own.scale_end(), "change": own.largest_change() })),
        "scan": scan(report),
        "fixes": findings.conflicts.iter().map(|own| fixes(&own.fixes)).collect::<Vec<_>>(),
        "configurations": findings.configurations.iter().enumerate().map(configuration).collect::<Vec<_>>(),
        "parts": report.rigid_parts().enumerate().map(part).collect::<Vec<_>>(),
        "hinges": hinges.collect::<Vec<_>>(),
    });
    let data = merged([model(problem, scene), marks(problem, scene), own]);
    miniz_oxide::deflate::compress_to_vec_zlib(&arrays.packed(data), COMPRESSION)
}

/// One object with the keys of all these.
pub(crate) fn merged(objects: impl IntoIterator<Item = Json>) -> Json {
    let keys = objects.into_iter().filter_map(|own| if let Json::Object(keys) = own { Some(keys) } else { None });
    Json::Object(keys.flatten().collect())
}

/// What there is to draw before any constraint is.
pub(crate) fn model(problem: &Problem, scene: &Scene) -> Json {
    let face =
        |(face, mesh): (&Face, &Mesh)| merged([net(face), json!({ "name": face.name, "vertices": mesh.uv.len() })]);
    json!({
        "unit": problem.ruler().units.name(),
        "centre": <[f64; 3]>::from(scene.centre),
        "radius": scene.radius,
        "planar": scene.planar,
        "camera": scene.camera,
        "fineness": scene.fineness(),
        "ramps": { "deviation": DEVIATION, "curvature": CURVATURE, "freedom": FREEDOM, "signed": SIGNED },
        "faces": problem.faces().iter().zip(&scene.meshes).map(face).collect::<Vec<_>>(),
    })
}

/// The points, curves and regions that the constraints are drawn on.
pub(crate) fn marks(problem: &Problem, scene: &Scene) -> Json {
    let course = |own: &Course| json!({ "runs": own.runs, "width": scene.width_of(own) });
    let conflicts = scene.glyphs.iter().filter_map(|own| own.conflict).max().map_or(0, |last| last + 1);
    json!({
        "tolerance": problem.ruler().tolerance.length,
        "boldness": scene.boldness(),
        "colours": {
            "ink": INK, "muted": MUTED, "surface": SURFACE, "fixed": FIXED, "bar": BAR, "limit": LIMIT,
            "numbered": Vec::from_iter((0..conflicts).map(numbered))
        },
        "points": (0..problem.places().len()).map(|index| point(problem, index)).collect::<Vec<_>>(),
        "courses": scene.courses.iter().map(course).collect::<Vec<_>>(),
        "tints": scene.tints(),
        "sites": scene.sites,
    })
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

/// The size and the knots of a face's net.
pub(crate) fn net(face: &Face) -> Json {
    let knots = |knots: &Knots| {
        let [from, to] = knots.domain();
        knots.values().iter().map(|knot| (knot - from) / (to - from)).collect::<Vec<f64>>()
    };
    let knots = [0, 1].map(|axis| knots(face.patch.knots(axis)));
    let (degrees, counts) = (face.patch.degrees(), face.patch.counts());
    json!({ "degrees": degrees, "counts": counts, "knots": knots })
}

fn point(problem: &Problem, index: usize) -> Json {
    let name = &problem.draft().points[index].name;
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
            asked: prose::asked(own, ruler),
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
