//! The seams within one face: repeated knots and poles.

use unknot_nurbs::{Face, Uv};

use super::scales::{STATIONS_PER_SPAN, Scales};
use crate::geometry::by_axis;
use crate::seam::{Seam, SeamKind};

/// The two sides of a knot are this fraction of a span from it: clear of rounding, and far under any tolerance.
const BESIDE: f64 = 1e-10;

pub(super) fn seams(faces: &[Face], index: usize, scales: Scales) -> Vec<Seam> {
    let mut seams = Vec::new();
    for axis in 0..2 {
        let knots = faces[index].patch.knots(axis);
        seams.extend(knots.kinks().into_iter().filter_map(|t| knot(faces, index, axis, t, scales)));
        seams.extend(knots.domain().into_iter().filter_map(|t| pole(faces, index, axis, t, scales)));
    }
    seams
}

/// The stations of the line on which `axis` stays at `t`, without those that are trimmed away.
fn stations(face: &Face, axis: usize, t: f64, scales: Scales) -> Vec<f64> {
    let (knots, [from, to]) = (face.patch.knots(1 - axis), face.used_domain()[1 - axis]);
    let Ok(steps) = knots.segment(from, to).map(|used| used.breaks()) else { return Vec::new() };
    let least = STATIONS_PER_SPAN.max(knots.degree()) * (steps.len() - 1);
    scales.stations(&steps, least, |s| face.patch.point(by_axis(axis, t, s)))
}

/// A knot is a seam if it could crease but is smooth, or could tear but is closed.
fn knot(faces: &[Face], index: usize, axis: usize, t: f64, scales: Scales) -> Option<Seam> {
    let (face, knots) = (&faces[index], faces[index].patch.knots(axis));
    let neighbours = [knots.values()[knots.span_before(t)], knots.values()[knots.span(t) + 1]];
    let beside = neighbours.map(|next| t + BESIDE * (next - t));
    let sides = [beside[0].min(t.next_down()), beside[1].max(t.next_up())];
    let mut along = stations(face, axis, t, scales);
    let used = |&s: &f64| sides.iter().all(|&side| face.contains(by_axis(axis, side, s)));
    along.truncate(along.iter().rposition(used)? + 1);
    along.drain(..along.iter().position(used)?);
    let places: Vec<[Uv; 2]> = along.iter().map(|&s| sides.map(|side| by_axis(axis, side, s))).collect();
    let seam = Seam::new(SeamKind::Knot, [index; 2], faces, &places);
    let could_tear = knots.multiplicity(t) > knots.degree();
    (places.len() > 2 && seam.gap <= scales.joined && (seam.is_smooth() || could_tear)).then_some(seam)
}

/// A side of the domain is a pole if it is no longer than the tolerance, and the face reaches it.
fn pole(faces: &[Face], index: usize, axis: usize, t: f64, scales: Scales) -> Option<Seam> {
    let face = &faces[index];
    let [low, high] = face.patch.iso_curve(axis, t).bounds();
    if (high - low).norm() > scales.tolerance {
        return None;
    }
    let along = stations(face, axis, t, scales);
    let middle = *along.get(along.len() / 2)?;
    let near = |end: f64| (face.patch.point(by_axis(axis, end, middle)) - low).norm() <= 2.0 * scales.joined;
    let places: Vec<[Uv; 2]> = along.iter().map(|&s| [by_axis(axis, t, s), by_axis(axis, t, middle)]).collect();
    face.used_domain()[axis].into_iter().any(near).then(|| Seam::new(SeamKind::Pole, [index; 2], faces, &places))
}
