//! `refine = "auto"`: degrees and knots for the faces that can move, and only where they can.
//!
//! A change is as wide as what is left free, so spans are cut to a share of that. Few spans of a high degree follow a
//! held edge that runs aslant through the net far better than many of a low one.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_findings::Objective;
use unknot_nurbs::{Curve, Face, Patch, Uv, Vec3};

use crate::confine::{self, Confinement};
use crate::constraint::Checked;
use crate::free::{CELLS, FreePart, free_part, keep_reached};
use crate::geometry::Stated;
use crate::points::diagonal;
use crate::{Cuts, Draft, Extent, Place, Zone};

/// How many spans lie across what is free. A bulge then has its curvature to about a tenth.
const SPANS_ACROSS: f64 = 14.0;

/// The degree of an axis that must bend: with continuous curvature; and where a held edge crosses the net.
const DEGREES: [usize; 2] = [3, 5];

/// Raising the degree repeats every knot, so an axis with more spans than this is raised no further than it must be.
const FEW_SPANS: usize = 4;

/// Knots reach so many spans beyond what is free, so that the functions which act there can end inside what is held.
const SPARE_SPANS: f64 = 2.0;

/// The width of held surface that keeps its unknowns, in spans: round what is free; and round a held point that a constraint
/// names, which must be clear of what is fixed even on a seam.
const COLLARS: [f64; 2] = [SPARE_SPANS + 1.5, 5.0];

/// The most spans that one axis is cut into.
const MOST_SPANS: f64 = 256.0;

/// Gives the faces that are left to unknot their nets.
pub(crate) fn choose_nets(draft: &Draft, stated: &mut Stated, checked: &[(usize, Arc<Checked>)]) {
    if !draft.surfaces.iter().any(|surface| surface.auto) {
        return;
    }
    let firm = checked.iter().map(|each| &each.1).filter(|own| !own.request.soft && own.partner.is_none());
    let extents = firm.filter_map(|own| Some((own, &**stated.extents[own.extent?].as_ref()?)));
    // An edge that is placed in any way must be followed.
    let is_placed = |(own, extent): &(&Arc<Checked>, &Extent)| {
        !own.demand.fields.is_empty()
            && (!extent.is_region() || matches!(own.request.kind.name, "hold" | "rigid" | "position"))
    };
    let placed: Vec<&Extent> = extents.filter(is_placed).map(|each| each.1).collect();
    let (holds, held): (Vec<usize>, Vec<&Extent>) = confine::holds(stated, checked).into_iter().unzip();
    let mut parts: Vec<FreePart> =
        (0..stated.faces.len()).into_par_iter().map(|face| free_part(draft, stated, face, &held)).collect();
    // Under `area`, a face moves unasked.
    if !holds.is_empty() && draft.objective != Objective::Area && !draft.is_unconfined {
        keep_reached(stated, checked.iter().filter(|each| !holds.contains(&each.0)).map(|each| &*each.1), &mut parts);
    }
    let mut free = Vec::from_iter(parts.into_iter().map(|part| part.places));
    let width = diagonal(free.iter().flatten().map(|each| &each.1));
    // A point that is held, and asked to move all the same, must be able to once the hold is gone.
    let points = checked.iter().flat_map(|each| &each.1.points).filter_map(|&point| stated.anchors[point].place());
    let strays = Vec::from_iter(points.filter(|&place| held.iter().any(|extent| extent.has(place))));
    let at = |place: Place| stated.faces[place.face].patch.point(place.uv);
    let [collar, stray_collar] = COLLARS.map(|spans| spans * width / SPANS_ACROSS);
    let places = free.iter().flatten().map(|each| (each.1, collar));
    let places = Vec::from_iter(places.chain(strays.iter().map(|&own| (at(own), stray_collar + collar))));
    for stray in strays {
        let near = Cuts { inside: Some(Zone::Ball { center: at(stray), radius: stray_collar }), outside: None };
        let outline = Extent::region(&stated.references.initial.model, &Vec::from_iter(0..free.len()), near).corners();
        outline.into_iter().chain([stray]).for_each(|place| free[place.face].push((place.uv, at(place))));
    }
    let is_deep = free.iter().zip(&draft.surfaces).map(|(own, surface)| own.is_empty() && surface.auto).collect();
    let confinement =
        Confinement::new(places.into_iter(), is_deep, holds).filter(|_| width > 0.0 && !draft.is_unconfined);
    let net = |face: usize| {
        let (own, surface) = (&stated.faces[face], &draft.surfaces[face]);
        let is_crossed = placed
            .iter()
            .flat_map(|extent| extent.traces())
            .any(|trace| trace.face == face && is_aslant(&own.patch, &trace.curve));
        let pitches = surface.refine.map(|pieces| width / SPANS_ACROSS / pieces as f64);
        (surface.auto && width > 0.0).then(|| refined(own, &free[face], pitches, DEGREES[usize::from(is_crossed)]))?
    };
    let nets: Vec<Option<Patch>> = (0..stated.faces.len()).into_par_iter().map(net).collect();
    for (face, net) in stated.faces.iter_mut().zip(nets) {
        face.patch = net.unwrap_or_else(|| face.patch.clone());
    }
    stated.confinement = confinement;
}

/// The most cells along a side of the lattices that hold seams, if the nets are all unknot's own. They are as fine as those.
pub(crate) fn lattice_cells(draft: &Draft) -> Option<usize> {
    let finest = draft.surfaces.iter().flat_map(|surface| surface.refine).max()?;
    draft.surfaces.iter().all(|surface| surface.auto).then_some(finest * (SPANS_ACROSS / SQRT_2).round() as usize)
}

/// Whether a curve in (u, v) runs along neither axis.
fn is_aslant(patch: &Patch, curve: &Curve) -> bool {
    let [low, high] = curve.bounds();
    (0..2).all(|axis| high[axis] - low[axis] > (patch.domain()[axis][1] - patch.domain()[axis][0]) / MOST_SPANS)
}

/// The patch with spans no longer than `pitches` round the `free` places; none if it needs nothing.
fn refined(face: &Face, free: &[(Uv, Vec3)], pitches: [f64; 2], degree: usize) -> Option<Patch> {
    let (mut patch, domain) = (face.patch.clone(), face.used_domain());
    for axis in 0..2 {
        let speed = |&(uv, _): &(Uv, Vec3)| {
            let d = face.patch.derivatives(uv);
            [d.du, d.dv][axis].norm()
        };
        let step = pitches[axis] / (free.iter().map(speed).sum::<f64>() / free.len() as f64);
        let spare = SPARE_SPANS * step + (domain[axis][1] - domain[axis][0]) / CELLS as f64 / 2.0;
        let from = (free.iter().map(|each| each.0[axis]).reduce(f64::min)? - spare).max(domain[axis][0]);
        let to = (free.iter().map(|each| each.0[axis]).reduce(f64::max)? + spare).min(domain[axis][1]);
        if (to - from) / step < 1.0 || !step.is_normal() {
            continue;
        }
        let (step, breaks) = (step.max((to - from) / MOST_SPANS), patch.knots(axis).breaks());
        let mut degrees = [0; 2];
        degrees[axis] = if breaks.len() <= FEW_SPANS + 1 { degree } else { DEGREES[0] };
        patch = patch.elevated(degrees).ok()?;
        let mut knots = Vec::new();
        for ends in breaks.windows(2).filter(|ends| ends[0] < to && from < ends[1]) {
            // What is left of a span beyond the range becomes one of its own, unless that would be a sliver.
            let start = if from - ends[0] > step { from } else { ends[0] };
            let end = if ends[1] - to > step { to } else { ends[1] };
            let parts = ((end - start) / step).round().max(1.0) as usize;
            let inner = (1..parts).map(|k| start + (end - start) * k as f64 / parts as f64);
            knots.extend(inner.chain([start, end].into_iter().filter(|t| !ends.contains(t))));
        }
        patch = patch.with_knots(axis, &knots).ok()?;
    }
    Some(patch)
}
