//! What the designer has selected, as a problem file would state it, and what the page is told of it.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value as Json, json};
use unknot_extents::Trace;
use unknot_findings::words::rounded;
use unknot_model::{Anchor, Cuts, Place, Problem, Selection, Shape, Source, Vec3, Zone};
use unknot_nurbs::{Edge, Uv};

use super::measure::Measures;
use crate::page::arrays::located;
use crate::scene::outline;

/// How far a chord may stray from its curve, and how long it may be, as shares of the model's size. A comb has a tooth
/// at the end of each.
const SAG: f64 = 2e-4;
const LONGEST_CHORD: f64 = 0.01;

/// The coordinates of a clicked point are rounded to about this share of the model's size, which is under a pixel.
const ROUNDING: f64 = 1e-4;

/// Points, a curve or a region.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Selected {
    /// Points, in order.
    Points(Vec<Named<Clicked>>),
    /// A curve.
    Curve(Named<Definition>),
    /// A region.
    Region(Named<Definition>),
}

/// Something that the problem has a name for, or else something new.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Named<T> {
    Old(String),
    New(T),
}

/// A face by index, and shares of its domain.
#[derive(Debug, Deserialize)]
pub struct Clicked(usize, f64, f64);

/// An entry of `curves` or of `regions`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    border: Option<Named<Vec<String>>>,
    edge: Option<[f64; 3]>,
    #[serde(default)]
    chain: bool,
    section: Option<Plane>,
    surface: Option<Named<Vec<String>>>,
    from: Option<Uv>,
    to: Option<Uv>,
    inside: Option<Space>,
    outside: Option<Space>,
}

#[derive(Debug, Deserialize)]
struct Plane {
    origin: [f64; 3],
    normal: [f64; 3],
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged)]
enum Space {
    Ball { center: [f64; 3], radius: f64 },
    Box { min: [f64; 3], max: [f64; 3] },
}

impl Definition {
    fn selection(self) -> Selection {
        let names = |faces: Named<Vec<String>>| match faces {
            Named::Old(name) => vec![name],
            Named::New(names) => names,
        };
        let zone = |space: Space| match space {
            Space::Ball { center, radius } => Zone::Ball { center: center.into(), radius },
            Space::Box { min, max } => Zone::Box { min: min.into(), max: max.into() },
        };
        let faces = self.surface.map(names);
        let source = match (self.border, self.edge, self.section, self.from.zip(self.to)) {
            (Some(faces), ..) => Source::Border(names(faces)),
            (_, Some(near), ..) => Source::Edge { near: near.into(), chain: self.chain },
            (_, _, Some(Plane { origin, normal }), _) => {
                Source::Section { origin: origin.into(), normal: normal.into(), faces }
            }
            (.., Some(ends)) => Source::Line { surface: faces.unwrap_or_default().concat(), ends: ends.into() },
            _ => Source::Faces(faces),
        };
        let cuts = Cuts { inside: self.inside.map(zone), outside: self.outside.map(zone) };
        Selection { name: String::new(), source, cuts, since: None }
    }
}

/// Where something selected lies, and what it measures on `shape`, which is that of the problem `solved`.
///
/// # Errors
/// Why there is no such thing, in a sentence.
pub fn describe(problem: &Problem, solved: &Problem, shape: &Shape, selected: Selected) -> Result<Json, String> {
    let (draft, measures) = (problem.draft(), Measures::new(problem, solved, shape));
    let (named, first, known) = match selected {
        Selected::Points(points) => {
            let points = points.into_iter().map(|own| point(problem, &measures, own));
            return Ok(json!({ "points": points.collect::<Result<Vec<_>, _>>()? }));
        }
        Selected::Curve(named) => (named, 0, &draft.curves),
        Selected::Region(named) => (named, draft.curves.len(), &draft.regions),
    };
    let (extent, cuts) = match named {
        Named::Old(name) => {
            let index = known.iter().position(|own| own.name == name).ok_or_else(|| missing(&name))?;
            (problem.samplings()[first + index].extent().clone(), known[index].cuts)
        }
        Named::New(definition) => {
            let selection = definition.selection();
            (Arc::new(problem.cut(&selection)?), selection.cuts)
        }
    };
    let traces = if extent.is_region() { outline(&extent, cuts) } else { extent.traces().to_vec() };
    let lines = traces.iter().filter(|trace| !trace.is_twin).map(|trace| line(problem, trace));
    Ok(json!({ "lines": Vec::from_iter(lines), "faces": extent.faces(), "today": measures.of(&extent) }))
}

fn missing(name: &str) -> String {
    format!("the problem has nothing named `{name}`")
}

/// A clicked point is stated by round coordinates, and is then measured where those put it.
fn point(problem: &Problem, measures: &Measures<'_>, point: Named<Clicked>) -> Result<Json, String> {
    let (faces, points) = (problem.faces(), &problem.draft().points);
    let (stated, place) = match point {
        Named::Old(name) => {
            let index = points.iter().position(|own| own.name == name).ok_or_else(|| missing(&name))?;
            match problem.anchors()[index] {
                Anchor::Surface(face, uv) => (json!(name), Place { face, uv }),
                Anchor::Joint(_) => {
                    let was = problem.places()[index];
                    let is = measures.joint(&name).unwrap_or(was);
                    return Ok(json!({ "stated": name, "was": <[f64; 3]>::from(was), "is": <[f64; 3]>::from(is) }));
                }
            }
        }
        Named::New(Clicked(face, u, v)) => {
            let own = faces.get(face).ok_or("the model has no such face")?;
            let [us, vs] = own.patch.domain();
            let at = own.patch.point(own.patch.clamp([us[0] + u * (us[1] - us[0]), vs[0] + v * (vs[1] - vs[0])]));
            let decimals = (-(ROUNDING * problem.model().size()).log10()).ceil().max(0.0) as usize;
            let near: Vec3 = at.map(|x| rounded(x, decimals).parse().unwrap_or(x));
            let mut stated = json!({ "near": <[f64; 3]>::from(near) });
            if faces.len() > 1 {
                stated["surface"] = json!(own.name);
            }
            (stated, Place { face, uv: own.closest(near).uv })
        }
    };
    let [was, is] = [problem.model().point(place), measures.point(place)].map(<[f64; 3]>::from);
    let [normal, turned] = [problem.model().normal(place), measures.normal(place)].map(|own| own.map(<[f64; 3]>::from));
    Ok(
        json!({ "stated": stated, "place": located(problem, place), "was": was, "is": is, "normal": normal, "turned": turned }),
    )
}

/// Places along a trace, each as a face and shares of its domain.
pub(super) fn line(problem: &Problem, trace: &Trace) -> Vec<[f64; 3]> {
    let (patch, size) = (&problem.model().faces()[trace.face].patch, problem.model().size());
    let too_long = |a: Uv, b: Uv| (patch.point(a) - patch.point(b)).norm() > LONGEST_CHORD * size;
    let edge = Edge::new(patch, trace.curve.clone(), SAG * size, &too_long);
    edge.steps().iter().map(|&t| located(problem, Place { face: trace.face, uv: edge.uv(t) })).collect()
}
