//! The seams along the borders of faces.

use rayon::prelude::*;
use unknot_nurbs::{Face, Locator, Uv};

use super::overlap::{Border, Overlap, PROBES};
use super::scales::Scales;
use crate::geometry::bounds;
use crate::seam::{Seam, SeamKind};

/// Borders are first drawn as polylines, to twice the joining distance or twice this fraction of a small face.
const DEVIATION: f64 = 1e-3;

/// A stretch is no seam if either border has a partner this many times nearer: it only looks across a thin strip.
const NEARER: f64 = 3.0;

/// A border lies on another face if it is within the tolerance, or this fraction of the joining distance: a border
/// that merely passes close to a face is far likelier than one that runs close to another border.
const IN_CONTACT: f64 = 0.1;

pub(super) fn seams(faces: &[Face], scales: Scales) -> Vec<Seam> {
    let of_face = |index: usize| {
        let [low, high] = faces[index].patch.bounds();
        let edges = faces[index].edges(2.0 * scales.joined.min(DEVIATION * (high - low).norm()));
        edges.into_iter().flatten().filter_map(move |edge| Border::new(index, edge, scales))
    };
    let borders: Vec<Border> = (0..faces.len()).into_par_iter().flat_map_iter(of_face).collect();
    let pairs = near_pairs(&borders);
    let overlaps: Vec<Overlap> =
        pairs.par_iter().flat_map_iter(|&pair| Overlap::all(&borders, pair, faces, scales)).collect();

    // For each border, the ranges that it shares, and their gaps.
    let mut shared = vec![Vec::new(); borders.len()];
    for (overlap, side) in overlaps.iter().flat_map(|overlap| [(overlap, 0), (overlap, 1)]) {
        shared[overlap.borders[side]].push((overlap.ranges[side], overlap.gap));
    }
    let has_nearer = |overlap: &Overlap, side: usize| {
        let middle = overlap.ranges[side][0].midpoint(overlap.ranges[side][1]);
        let nearer = |&([a, b], gap): &([f64; 2], f64)| {
            (a < middle) != (b < middle) && NEARER * gap + scales.tolerance < overlap.gap
        };
        shared[overlap.borders[side]].iter().any(nearer)
    };
    let best = overlaps.par_iter().filter(|overlap| !has_nearer(overlap, 0) && !has_nearer(overlap, 1));
    let mut seams: Vec<Seam> = best.map(|overlap| overlap.seam(&borders, faces, scales)).collect();

    let locator = Locator::new(faces);
    let free = borders.par_iter().zip(&shared).filter(|(_, shared)| shared.is_empty());
    seams.par_extend(free.filter_map(|(border, _)| contact(border, &locator, faces, scales)));
    seams
}

/// The pairs of borders whose boxes meet, by sweep and prune along the axis that spreads them most.
fn near_pairs(borders: &[Border]) -> Vec<[usize; 2]> {
    let axis = bounds(borders.iter().map(|border| border.bounds[0])).map_or(0, |[low, high]| (high - low).imax());
    let mut order: Vec<usize> = (0..borders.len()).collect();
    order.sort_by(|&a, &b| borders[a].bounds[0][axis].total_cmp(&borders[b].bounds[0][axis]));
    let mut pairs = Vec::new();
    for (rank, &a) in order.iter().enumerate() {
        let [low, high] = borders[a].bounds;
        let ahead = order[rank + 1..].iter().take_while(|&&b| borders[b].bounds[0][axis] <= high[axis]);
        let meeting = ahead.filter(|&&b| borders[b].bounds[0] <= high && low <= borders[b].bounds[1]);
        pairs.extend(meeting.map(|&b| [a.min(b), a.max(b)]));
    }
    pairs.sort_unstable();
    pairs
}

/// The seam of a border that lies wholly on another face, as a rib does on a skin.
fn contact(border: &Border, locator: &Locator, faces: &[Face], scales: Scales) -> Option<Seam> {
    let (edge, limit) = (&border.edge, scales.tolerance.max(IN_CONTACT * scales.joined));
    let [start, end] = edge.curve().domain();
    let probe = |share: f64| edge.point(start + share * (end - start));
    let (other, _) = locator.closest_within(probe(PROBES[0]), limit, |face| face != border.face)?;
    let on_other = |point, limit| locator.closest_within(point, limit, |face| face == other);
    if edge.length() < scales.spacing || PROBES.iter().any(|&share| on_other(probe(share), limit).is_none()) {
        return None;
    }
    let pair = |t: f64| Some([edge.uv(t), on_other(edge.point(t), scales.joined)?.1.uv]);
    let places: Vec<[Uv; 2]> =
        scales.stations(edge.steps(), 0, |t| edge.point(t)).into_iter().filter_map(pair).collect();
    (places.len() > 2).then(|| Seam::new(SeamKind::Contact, [border.face, other], faces, &places))
}
