//! From what a reader found to a model: trims every body once, and places it wherever the assembly has it.

use unknot_nurbs::{Face, Trim};

use crate::assembly::flatten;
use crate::draft::{Draft, Scene};
use crate::error::{CadError, Result};
use crate::geometry::Built;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{placed_curve, placed_patch};
use crate::geometry::tolerance::diagonal;
use crate::model::{Model, Origin, Source};
use crate::names::make_unique;
use crate::topology::{Body, Edge, Outline, orient};
use crate::trim::regions::{as_loop, is_whole};
use crate::trim::trim;

/// Notes beyond this many are only counted.
const MAX_NOTES: usize = 50;
/// An edge is noted if it is off its face by more than this many millimetres, and this fraction of the face's size.
const FAR_OFF: (f64, f64) = (0.1, 1e-3);

pub(crate) fn build(mut scene: Scene, millimetres_per_unit: f64) -> Result<Model> {
    let sizes: Vec<_> = scene.bodies.iter().map(|body| body.size).collect();
    let placed = flatten(&scene.nodes, &sizes)?;
    let outlines: Vec<_> = scene.bodies.iter_mut().map(|draft| outlines(draft, &mut scene.notes)).collect();
    let mut labels: Vec<_> =
        placed.iter().map(|&(k, _)| scene.bodies[k].name.as_deref().unwrap_or("body").into()).collect();
    make_unique(&mut labels);
    let mut copies = vec![0; scene.bodies.len()];
    placed.iter().for_each(|&(k, _)| copies[k] += 1);

    let (mut faces, mut source) = (Vec::new(), Source::default());
    for (&(k, Placement { linear, origin }), label) in placed.iter().zip(labels) {
        let draft = &scene.bodies[k];
        let scale = draft.millimetres / millimetres_per_unit;
        let placement = Placement { linear: linear * scale, origin: origin / millimetres_per_unit };
        let body = place(draft, &outlines[k], &placement, label, faces.len());
        let body = body.map_err(|error| draft.faces[0].place.error(format!("it cannot be placed: {error}")))?;
        for outline in &body.outlines {
            let from = &draft.faces[outline.source];
            let own = from.name.clone().unwrap_or_else(|| format!("face{}", outline.source + 1));
            let ambiguous = copies[k] > 1 || (placed.len() > 1 && from.name.is_none());
            faces.push(face(if ambiguous { format!("{}.{own}", body.name) } else { own }, outline));
            let entity = from.place.entity.clone();
            source.origins.push(Origin { kind: from.surface.kind, exact: from.surface.exact, entity });
        }
        source.bodies.push(body);
    }
    if faces.is_empty() {
        let reasons = scene.notes.iter().take(3).fold(String::new(), |text, note| text + " " + note);
        return Err(CadError::new(format!("the file has no surface that can be read.{reasons}").trim_end_matches('.')));
    }
    let mut names: Vec<_> = faces.iter_mut().map(|face| std::mem::take(&mut face.name)).collect();
    make_unique(&mut names);
    faces.iter_mut().zip(names).for_each(|(face, name)| face.name = name);
    if scene.notes.len() > MAX_NOTES {
        let more = scene.notes.drain(MAX_NOTES - 1..).count();
        scene.notes.push(format!("There are {more} more notes like these."));
    }
    Ok(Model {
        faces,
        source: Source { notes: scene.notes, unit: scene.unit, exporter: scene.exporter, ..source }.into(),
    })
}

fn outlines(draft: &mut Draft, notes: &mut Vec<String>) -> Vec<Outline> {
    let mut outlines = Vec::new();
    for (source, attempt) in trim(draft).into_iter().enumerate() {
        let face = &draft.faces[source];
        let trimmed = match attempt {
            Ok(trimmed) => trimmed,
            Err(cause) => {
                notes.push(format!("Not read: {}.", face.place.error(cause)));
                continue;
            }
        };
        let off = trimmed.off * draft.millimetres;
        if off > FAR_OFF.0 && trimmed.off > FAR_OFF.1 * diagonal(trimmed.patch.bounds()) {
            let cause = format!("an edge is {off:.3} mm off the surface, and was projected onto it");
            notes.push(format!("Check the trim: {}.", face.place.error(cause)));
        }
        let (kind, reversed, shell) = (face.surface.kind, face.reversed, face.shell);
        let outline = |loops| Outline { loops, kind, reversed, shell, source, initial: trimmed.patch.clone() };
        outlines.extend(trimmed.regions.into_iter().map(outline));
    }
    orient(&mut outlines, draft.edges.len());
    outlines
}

fn place(draft: &Draft, outlines: &[Outline], placement: &Placement, name: String, first: usize) -> Built<Body> {
    let edge = |edge: &Edge| Ok(Edge { curve: placed_curve(&edge.curve, placement)?, ends: edge.ends });
    let outline = |outline: &Outline| {
        let (initial, reversed) = (placed_patch(&outline.initial, placement)?, outline.reversed != placement.mirrors());
        Ok(Outline { initial, reversed, loops: outline.loops.clone(), ..*outline })
    };
    Ok(Body {
        name,
        solid: draft.solid,
        faces: first..first + outlines.len(),
        outlines: outlines.iter().map(outline).collect::<Built<_>>()?,
        edges: draft.edges.iter().map(edge).collect::<Built<_>>()?,
        stated_tolerance: draft.stated_tolerance,
    })
}

fn face(name: String, outline: &Outline) -> Face {
    let trimmed = !is_whole(&outline.loops, outline.initial.domain());
    let trim = trimmed.then(|| Trim { loops: outline.loops.iter().map(|sides| as_loop(sides)).collect() });
    Face { name, patch: outline.initial.clone(), trim }
}
