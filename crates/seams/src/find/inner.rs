//! The seams within one face: repeated knots and poles.

use unknot_nurbs::{Face, Uv};

use super::{Reach, STATIONS_PER_SPAN};
use crate::{Seam, SeamKind};

/// The two sides of a knot are this fraction of a span from it.
const BESIDE: f64 = 1e-10;

pub(super) fn seams(faces: &[Face], index: usize, reach: Reach) -> Vec<Seam> {
    let mut seams = Vec::new();
    for axis in 0..2 {
        let knots = faces[index].patch.knots(axis);
        seams.extend(knots.kinks().into_iter().filter_map(|t| knot(faces, index, axis, t, reach)));
        seams.extend(knots.domain().into_iter().filter_map(|t| pole(faces, index, axis, t, reach)));
    }
    seams
}

/// The place whose parameter along `axis` is `t`, and along the other axis `s`.
pub(crate) fn place(axis: usize, t: f64, s: f64) -> Uv {
    if axis == 0 { [t, s] } else { [s, t] }
}

/// The stations of the line on which `axis` stays at `t`, without those that are trimmed away.
fn stations(face: &Face, axis: usize, t: f64, reach: Reach) -> Vec<f64> {
    let (knots, [from, to]) = (face.patch.knots(1 - axis), face.used_domain()[1 - axis]);
    let Ok(steps) = knots.segment(from, to).map(|used| used.breaks()) else { return Vec::new() };
    let least = STATIONS_PER_SPAN.max(knots.degree()) * (steps.len() - 1);
    reach.stations(&steps, least, |s| face.patch.point(place(axis, t, s)))
}

/// A knot is a seam if it could crease but is smooth, or could tear but is closed.
fn knot(faces: &[Face], index: usize, axis: usize, t: f64, reach: Reach) -> Option<Seam> {
    let (face, knots) = (&faces[index], faces[index].patch.knots(axis));
    let neighbours = [knots.values()[knots.span_before(t)], knots.values()[knots.span(t) + 1]];
    let beside = neighbours.map(|next| t + BESIDE * (next - t));
    let sides = [beside[0].min(t.next_down()), beside[1].max(t.next_up())];
    let mut along = stations(face, axis, t, reach);
    let used = |&s: &f64| sides.iter().all(|&side| face.contains(place(axis, side, s)));
    along.truncate(along.iter().rposition(used)? + 1);
    along.drain(..along.iter().position(used)?);
    let places: Vec<[Uv; 2]> = along.iter().map(|&s| sides.map(|side| place(axis, side, s))).collect();
    let seam = Seam::new(SeamKind::Knot, [index; 2], faces, &places);
    let could_tear = knots.multiplicity(t) > knots.degree();
    (places.len() > 2 && seam.gap <= reach.joined && (seam.smooth || could_tear)).then_some(seam)
}

/// A side of the domain is a pole if it is no longer than the tolerance, and the face reaches it.
fn pole(faces: &[Face], index: usize, axis: usize, t: f64, reach: Reach) -> Option<Seam> {
    let face = &faces[index];
    let [low, high] = face.patch.iso_curve(axis, t).bounds();
    if (high - low).norm() > reach.tolerance {
        return None;
    }
    let along = stations(face, axis, t, reach);
    let middle = *along.get(along.len() / 2)?;
    let near = |end: f64| (face.patch.point(place(axis, end, middle)) - low).norm() <= 2.0 * reach.joined;
    let places: Vec<[Uv; 2]> = along.iter().map(|&s| [place(axis, t, s), place(axis, t, middle)]).collect();
    face.used_domain()[axis].into_iter().any(near).then(|| Seam::new(SeamKind::Pole, [index; 2], faces, &places))
}
