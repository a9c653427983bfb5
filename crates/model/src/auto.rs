//! `refine = "auto"`: degrees and knots for the faces that can move, and only where they can.
//!
//! A change is as wide as what is left free, so spans are cut to a share of that. Few spans of a high degree follow a
//! held edge that runs aslant through the net far better than many of a low one.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Face, Patch, Uv, Vec3};

use crate::confine::{self, Confinement};
use crate::constraint::Checked;
use crate::geometry::Stated;
use crate::points::diagonal;
use crate::{Cuts, Draft, Extent, Fixed, Place, Zone};

/// How many spans lie across what is free. A bulge then has its curvature to about a tenth.
const SPANS_ACROSS: f64 = 14.0;

/// The degree of an axis that must bend: with continuous curvature; and where a held edge crosses the net.
const DEGREES: [usize; 2] = [3, 5];

/// Raising the degree repeats every knot, so an axis with more spans than this is raised no further than it must be.
const FEW_SPANS: usize = 4;

/// A face is looked at in so many cells each way.
const CELLS: usize = 16;

/// Knots reach so many spans beyond what is free, so that the functions which act there can end inside what is held.
const SPARE_SPANS: f64 = 2.0;

/// The width of held surface that keeps its unknowns, in spans: round what is free; and round a held point that a constraint
/// names, which must be clear of what is fixed even on a seam.
const COLLARS: [f64; 2] = [SPARE_SPANS + 1.5, 8.0];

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
    let mut free: Vec<Vec<(Uv, Vec3)>> =
        (0..stated.faces.len()).into_par_iter().map(|face| free_places(draft, stated, face, &held)).collect();
    let width = diagonal(free.iter().flatten().map(|each| &each.1));
    // A point that is held, and asked to move all the same, must be able to once the hold is gone.
    let points = checked.iter().flat_map(|each| &each.1.points).filter_map(|&point| stated.anchors[point].place());
    let strays = Vec::from_iter(points.filter(|&place| held.iter().any(|extent| extent.has(place))));
    let at = |place: Place| stated.faces[place.face].patch.point(place.uv);
    let [collar, stray_collar] = COLLARS.map(|spans| spans * width / SPANS_ACROSS);
    let places = free.iter().flatten().map(|each| (each.1, collar)).chain(strays.iter().map(|&own| (at(own), stray_collar)));
    let confinement = Confinement::new(places, holds).filter(|_| width > 0.0 && !draft.is_unconfined);
    for stray in strays {
        let near = Cuts { inside: Some(Zone::Ball { center: at(stray), radius: collar }), outside: None };
        let faces = (0..free.len()).filter(|&face| is_in(&stated.faces[face], near) != Some(false));
        let outline = Extent::region(&stated.references.initial.model, &Vec::from_iter(faces), near).corners();
        outline.into_iter().chain([stray]).for_each(|place| free[place.face].push((place.uv, at(place))));
    }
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

/// Whether `cuts` leave all of a face, or none of it; if that is plain to see.
fn is_in(face: &Face, cuts: Cuts) -> Option<bool> {
    let [low, high] = face.patch.bounds();
    let inside = cuts.inside.map_or(Some(true), |zone| zone.contains_box(low, high));
    match [inside, cuts.outside.map_or(Some(false), |zone| zone.contains_box(low, high))] {
        [Some(false), _] | [_, Some(true)] => Some(false),
        [Some(true), Some(false)] => Some(true),
        _ => None,
    }
}

/// Whether a curve in (u, v) runs along neither axis.
fn is_aslant(patch: &Patch, curve: &Curve) -> bool {
    let [low, high] = curve.bounds();
    (0..2).all(|axis| high[axis] - low[axis] > (patch.domain()[axis][1] - patch.domain()[axis][0]) / MOST_SPANS)
}

/// Places of a face that nothing holds: on a grid, and on the outlines of what is held, so that none is missed.
fn free_places(draft: &Draft, stated: &Stated, index: usize, held: &[&Extent]) -> Vec<(Uv, Vec3)> {
    let (face, rules) =
        (&stated.faces[index], Vec::from_iter(stated.rules.of_surface(index).map(|rule| &draft.fixed[rule])));
    if draft.surfaces[index].held || rules.iter().any(|rule| matches!(rule, Fixed::Net { ranges: [None, None], .. })) {
        return Vec::new();
    }
    let held: Vec<&&Extent> = held.iter().filter(|extent| extent.is_on(index)).collect();
    let is_whole = |extent: &&&Extent| extent.complements().all(|cuts| is_in(face, cuts) == Some(false));
    if held.iter().any(is_whole) || rules.iter().any(|rule| rule.covers_box(face.patch.bounds()) == Some(true)) {
        return Vec::new();
    }
    let is_free = |uv: Uv| {
        !held.iter().any(|extent| extent.covers(Place { face: index, uv }))
            && !rules.iter().any(|rule| rule.covers(&face.patch.point(uv)))
    };
    let domain = face.used_domain();
    let grid = (0..CELLS * CELLS).map(|k| [k / CELLS, k % CELLS]).map(|cell| {
        [0, 1].map(|axis| {
            domain[axis][0] + (domain[axis][1] - domain[axis][0]) * (cell[axis] as f64 + 0.5) / CELLS as f64
        })
    });
    let zones = rules.iter().filter_map(|rule| match rule {
        Fixed::Inside(zone) => Some(Cuts { inside: None, outside: Some(*zone) }),
        Fixed::Outside(zone) => Some(Cuts { inside: Some(*zone), outside: None }),
        _ => None,
    });
    let cuts = held.iter().flat_map(|extent| extent.complements()).chain(zones);
    let outlines = cuts.flat_map(|cuts| Extent::region(&stated.references.initial.model, &[index], cuts).corners());
    // An outline is the border of what is free, so it is tried a little way in.
    let outlines: Vec<Uv> = outlines.map(|place| place.uv).collect();
    let middle = [0, 1].map(|axis| outlines.iter().map(|uv| uv[axis]).sum::<f64>() / outlines.len() as f64);
    let inward = outlines.iter().map(|uv| [0, 1].map(|axis| uv[axis] + (middle[axis] - uv[axis]) / CELLS as f64));
    grid.chain(inward).filter(|&uv| face.contains(uv) && is_free(uv)).map(|uv| (uv, face.patch.point(uv))).collect()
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
