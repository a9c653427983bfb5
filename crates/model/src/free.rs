//! The part of each face that nothing holds, and the faces that a change can spread to through those parts.

use rayon::prelude::*;
use unknot_nurbs::{Face, Locator, Uv, Vec3};

use crate::constraint::Checked;
use crate::geometry::Stated;
use crate::{Cuts, Draft, Extent, Fixed};

/// A face is looked at in so many cells each way.
pub(crate) const CELLS: usize = 16;

/// What nothing holds of a face.
#[derive(Default)]
pub(crate) struct FreePart {
    /// Places in it: on a grid, and just inside its outline, so that none is missed.
    pub places: Vec<(Uv, Vec3)>,
    /// Empty if it is the whole face.
    outline: Vec<Uv>,
}

/// What is left of the face with this `index` by `fixed`, and by the regions that are `held`.
pub(crate) fn free_part(draft: &Draft, stated: &Stated, index: usize, held: &[&Extent]) -> FreePart {
    let (face, rules) =
        (&stated.faces[index], Vec::from_iter(stated.rules.of_surface(index).map(|rule| &draft.fixed[rule])));
    if draft.surfaces[index].held || rules.iter().any(|rule| matches!(rule, Fixed::Net { ranges: [None, None], .. })) {
        return FreePart::default();
    }
    let held: Vec<&&Extent> = held.iter().filter(|extent| extent.is_on(index)).collect();
    let is_whole = |extent: &&&Extent| extent.complements().all(|cuts| is_in(face, cuts) == Some(false));
    if held.iter().any(is_whole) || rules.iter().any(|rule| rule.covers_box(face.patch.bounds()) == Some(true)) {
        return FreePart::default();
    }
    let cuts = Vec::from_iter(held.iter().map(|extent| Vec::from_iter(extent.complements())));
    let is_free = |uv: Uv| {
        let at = face.patch.point(uv);
        cuts.iter().all(|own| own.iter().any(|cuts| cuts.keeps(&at))) && !rules.iter().any(|rule| rule.covers(&at))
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
    let places = grid.chain(inward).filter(|&uv| is_free(uv) && face.contains(uv)).map(|uv| (uv, face.patch.point(uv)));
    FreePart { places: places.collect(), outline: outlines }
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

/// Empties the parts that no constraint among `asks` touches, and that are not joined to one that is touched.
pub(crate) fn keep_reached<'a>(stated: &Stated, asks: impl Iterator<Item = &'a Checked>, parts: &mut [FreePart]) {
    let model = &stated.references.initial.model;
    let touched = asks.flat_map(|own| {
        let points = own.points.iter().filter_map(|&point| stated.anchors[point].place()).map(|place| place.face);
        let extents = own.extent.into_iter().chain(own.partner).filter_map(|extent| stated.extents[extent].as_ref());
        points.chain(extents.flat_map(|extent| extent.faces())).chain(own.demand.reaches.iter().copied())
    });
    let mut is_reached = vec![false; parts.len()];
    touched.for_each(|face| is_reached[face] = true);
    let (locator, is_free) = (Locator::new(model.faces()), |face: usize| !parts[face].places.is_empty());
    // A border may lie on the inside of another face, so each of two is tried against the other.
    let outline = |face: usize| match &parts[face].outline[..] {
        [] => Extent::region(model, &[face], Cuts::default()).corners().into_iter().map(|own| own.uv).collect(),
        own => own.to_vec(),
    };
    let neighbours = |face: usize| {
        let mut found = vec![face];
        for uv in outline(face) {
            let is_new = |other: usize| is_free(other) && !found.contains(&other);
            let nearest = locator.closest_within(model.faces()[face].patch.point(uv), model.gap(), is_new);
            found.extend(nearest.map(|nearest| nearest.0));
        }
        found
    };
    let free = Vec::from_iter((0..parts.len()).filter(|&face| is_free(face)));
    if free.iter().all(|&face| is_reached[face]) {
        return;
    }
    let links: Vec<Vec<usize>> = free.par_iter().map(|&face| neighbours(face)).collect();
    for group in unknot_structure::components(links.iter().map(|own| own.iter().copied())) {
        if !group.iter().any(|&k| is_reached[free[k]]) {
            group.into_iter().for_each(|k| parts[free[k]] = FreePart::default());
        }
    }
}
