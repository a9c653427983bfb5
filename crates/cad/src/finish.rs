//! From what a reader found to a model: trims every body once, and places it wherever the assembly has it.

use std::mem::take;
use std::sync::Arc;

use unknot_nurbs::{Face, Trim};

use crate::assembly::flatten;
use crate::draft::{Bounds, Draft, DraftFace, Scene, UNREAD_FACE};
use crate::error::{CadError, Result};
use crate::format::Format;
use crate::geometry::placement::Placement;
use crate::geometry::tolerance::diagonal;
use crate::model::{Definition, Model, Origin, Source};
use crate::names::make_unique;
use crate::provenance::{Provenance, SourceFace};
use crate::topology::{Body, Outline, orient};
use crate::trim::regions::{as_loop, is_whole};
use crate::trim::trim;

/// Notes beyond this many are only counted.
const MAX_NOTES: usize = 50;
/// An edge is noted if it is off its face by more than this many millimetres, and this fraction of the face's size.
const FAR_OFF: (f64, f64) = (0.1, 1e-3);

pub(crate) fn build(mut scene: Scene, format: Format, millimetres_per_unit: f64) -> Result<Model> {
    let mut drafts = take(&mut scene.bodies);
    let placed = flatten(&scene.nodes, &drafts.iter().map(|draft| draft.size).collect::<Vec<_>>())?;
    let mut definitions: Vec<_> = drafts.iter_mut().map(|draft| definition(draft, &mut scene)).collect();
    let mut labels: Vec<_> =
        placed.iter().map(|one| drafts[one.body].name.as_deref().unwrap_or("body").into()).collect();
    make_unique(&mut labels);
    placed.iter().for_each(|one| definitions[one.body].copies += 1);

    let (mut faces, mut source) = (Vec::new(), Source { millimetres_per_unit, ..Source::default() });
    for (one, name) in placed.iter().zip(labels) {
        let (k, draft) = (one.body, &drafts[one.body]);
        let placement = one.placement.in_unit(millimetres_per_unit, draft.millimetres);
        let body = definitions[k].body.placed(&placement);
        let body = body.map_err(|error| draft.faces[0].place.error(format!("it cannot be placed: {error}")))?;
        let body = Body { name, hidden: one.hidden, faces: faces.len()..faces.len() + body.outlines.len(), ..body };
        for outline in &body.outlines {
            let from = &draft.faces[outline.source];
            let own = from.name.clone().unwrap_or_else(|| format!("face{}", outline.source + 1));
            let ambiguous = definitions[k].copies > 1 || (placed.len() > 1 && from.name.is_none());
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
    let mut names: Vec<_> = faces.iter_mut().map(|face| take(&mut face.name)).collect();
    make_unique(&mut names);
    faces.iter_mut().zip(names).for_each(|(face, name)| face.name = name);
    if scene.notes.len() > MAX_NOTES {
        let more = scene.notes.drain(MAX_NOTES - 1..).count();
        scene.notes.push(format!("There are {more} more notes."));
    }
    let Scene { nodes, notes, dropped, unit, exporter, .. } = scene;
    let source = Source { nodes, definitions, format: Some(format), dropped, notes, unit, exporter, ..source };
    Ok(Model { faces, source: source.into() })
}

fn outlines(draft: &mut Draft, scene: &mut Scene) -> Vec<Outline> {
    let mut outlines = Vec::new();
    for (source, attempt) in trim(draft).into_iter().enumerate() {
        let face = &draft.faces[source];
        let trimmed = match attempt {
            Ok(trimmed) => trimmed,
            Err(cause) => {
                scene.notes.push(format!("Not read: {}.", face.place.error(cause)));
                scene.count_dropped(UNREAD_FACE, 1);
                continue;
            }
        };
        let off = trimmed.off * draft.millimetres;
        if off > FAR_OFF.0 && trimmed.off > FAR_OFF.1 * diagonal(trimmed.patch.bounds()) {
            let cause = match face.bounds {
                Bounds::Sides(_) => format!("an edge is {off:.3} mm off its trim on the surface"),
                _ => format!("an edge is {off:.3} mm off the surface, and was projected onto it"),
            };
            scene.notes.push(format!("Check the trim: {}.", face.place.error(cause)));
        }
        let (kind, reversed, shell) = (face.surface.kind, face.reversed, face.shell);
        let outline = |loops| Outline { loops, kind, reversed, shell, source, initial: trimmed.patch.clone() };
        outlines.extend(trimmed.regions.into_iter().map(outline));
    }
    orient(&mut outlines, draft.edges.len());
    outlines
}

/// Trims the faces of `draft`, and takes its edges and attributes from it.
fn definition(draft: &mut Draft, scene: &mut Scene) -> Definition {
    let outlines = outlines(draft, scene);
    let source = |face: &mut DraftFace| SourceFace {
        attributes: take(&mut face.attributes),
        group: face.group,
        surface: face.surface.clone(),
    };
    let faces = draft.faces.iter_mut().map(source).collect();
    let provenance = Provenance { attributes: take(&mut draft.attributes), groups: take(&mut draft.groups), faces };
    let body = Body {
        name: draft.name.clone().unwrap_or_default(),
        provenance: Arc::new(provenance),
        placement: Placement::identity(),
        hidden: false,
        solid: draft.solid,
        faces: 0..outlines.len(),
        outlines,
        edges: take(&mut draft.edges),
        stated_tolerance: draft.stated_tolerance,
    };
    Definition { body, millimetres: draft.millimetres, copies: 0 }
}

fn face(name: String, outline: &Outline) -> Face {
    let trimmed = !is_whole(&outline.loops, outline.initial.domain());
    let trim = trimmed.then(|| Trim { loops: outline.loops.iter().map(|sides| as_loop(sides)).collect() });
    Face { name, patch: outline.initial.clone(), trim }
}
