//! Seams that can be held exactly, by linear relations between control points.
//!
//! Such a *tie* runs along a line of constant parameter on both sides, and the two lines' parameters are in
//! proportion. Degrees, knots and extents may differ: both borders are written in one basis that spans the two.

mod relations;
mod ribbon;
mod unify;

use unknot_nurbs::{Face, Knots, Patch, Uv};

pub(crate) use self::relations::{JOIN_NOISE, Relations, SLOPE_NOISE};
pub(crate) use self::unify::unify;
use crate::find::place;
use crate::{Seam, SeamKind};

/// Knots of the two sides within this fraction of the range are the same knot: files often keep only six digits.
const SAME_KNOT: f64 = 5e-6;

/// A line of constant parameter on one face.
#[derive(Clone, Copy, Debug)]
struct Rail {
    face: usize,
    /// The axis whose parameter is constant.
    axis: usize,
    /// Its value.
    t: f64,
    /// Whether the face lies on the side of smaller values.
    before: bool,
}

/// A seam between two rails.
#[derive(Clone, Debug)]
pub(crate) struct Tie {
    rails: [Rail; 2],
    /// For each rail, two of its parameters, which correspond to those of the other.
    marks: [[f64; 2]; 2],
    /// Where the seam starts and ends, rising, on the first rail.
    range: [f64; 2],
    smooth: bool,
    pole: bool,
    /// Whether the two rails correspond from end to end.
    whole: bool,
}

impl Tie {
    /// The tie of a seam, if its geometry allows one.
    pub fn new(seam: &Seam, faces: &[Face], tolerance: f64) -> Option<Self> {
        let slack = tolerance + 2.0 * seam.gap;
        let rails = [Rail::new(seam, 0, faces, slack)?, Rail::new(seam, 1, faces, slack)?];
        let ends = [0, 1].map(|side| {
            let (rail, patch) = (rails[side], &faces[rails[side].face].patch);
            seam.ends().map(|end| snapped(patch, end.uv[side], 1 - rail.axis, slack))
        });
        let range = [ends[0][0].min(ends[0][1]), ends[0][0].max(ends[0][1])];
        let domains = rails.map(|rail| faces[rail.face].patch.domain()[1 - rail.axis]);
        let whole = |marks: [[f64; 2]; 2]| (0..2).all(|side| marks[side].iter().all(|end| domains[side].contains(end)));
        let tie = |marks| Self {
            rails,
            marks,
            range,
            smooth: seam.smooth,
            pole: seam.kind == SeamKind::Pole,
            whole: whole(marks),
        };
        if seam.kind == SeamKind::Pole {
            return Some(Self { range: domains[0], ..tie(domains) });
        }
        // CAD systems take a face with a seam edge to lie on a closed surface, so what is trimmed away stays closed too.
        if seam.kind == SeamKind::Closed && closes(rails, &faces[rails[0].face].patch, slack) {
            return Some(Self { range: domains[0], ..tie(domains) });
        }
        // Whole sides are tried first, since a short seam says little about the proportion.
        let guesses = [domains, [domains[0], [domains[1][1], domains[1][0]]], ends];
        let sound = |marks: &[[f64; 2]; 2]| range[0] < range[1] && marks.iter().all(|pair| pair[0] != pair[1]);
        guesses.into_iter().filter(sound).map(tie).find(|tie| tie.follows(seam, faces, slack))
    }

    /// The same tie, which only keeps the seam closed.
    pub fn without_slopes(self) -> Self {
        Self { smooth: false, ..self }
    }

    /// Whether the two rails correspond from end to end, so that a knot passed across them never comes back shifted.
    pub fn is_whole(&self) -> bool {
        self.whole
    }

    /// Whether corresponding parameters give the same points.
    fn follows(&self, seam: &Seam, faces: &[Face], slack: f64) -> bool {
        let ([first, second], patch) = (self.rails, &faces[self.rails[1].face].patch);
        seam.stations.iter().all(|station| {
            let s = self.carry(0, station.uv[0][1 - first.axis]);
            (patch.point(place(second.axis, second.t, s)) - patch.point(station.uv[1])).norm() <= slack
        })
    }

    /// The parameter on the other rail that corresponds to `s` on rail `side`.
    fn carry(&self, side: usize, s: f64) -> f64 {
        let ([a, b], [c, d]) = (self.marks[side], self.marks[1 - side]);
        if [a, b] == [c, d] { s } else { c + (s - a) / (b - a) * (d - c) }
    }

    fn is_reversed(&self) -> bool {
        (self.marks[0][0] < self.marks[0][1]) != (self.marks[1][0] < self.marks[1][1])
    }

    /// The knots along rail `side`.
    fn knots<'a>(&self, side: usize, patches: &'a [Patch]) -> &'a Knots {
        patches[self.rails[side].face].knots(1 - self.rails[side].axis)
    }

    /// The knots of rail `side` in the other rail's parameter, moved onto its knots where they nearly agree.
    fn carried_knots(&self, side: usize, patches: &[Patch]) -> Option<Knots> {
        let (own, other) = (self.knots(side, patches), self.knots(1 - side, patches));
        let mut values: Vec<f64> = own.values().iter().map(|&s| self.carry(side, s)).collect();
        if self.is_reversed() {
            values.reverse();
        }
        let near = SAME_KNOT * (other.domain()[1] - other.domain()[0]);
        let snap = |&s: &f64| {
            let twin = nearest(other.values(), s);
            if (twin - s).abs() <= near && nearest(&values, twin) == s { twin } else { s }
        };
        Knots::new(own.degree(), values.iter().map(snap).collect()).ok()
    }

    /// The whole spans of `knots`, in the first rail's parameter, that the seam touches. Two polynomials that agree on
    /// part of a span agree on all of it.
    fn spans(&self, knots: &Knots) -> [f64; 2] {
        let margin = SAME_KNOT * (self.range[1] - self.range[0]);
        let values = knots.values();
        [values[knots.span(self.range[0] + margin)], values[knots.span_before(self.range[1] - margin) + 1]]
    }
}

impl Rail {
    /// The line that one side of a seam follows to within `slack`, if there is one.
    fn new(seam: &Seam, side: usize, faces: &[Face], slack: f64) -> Option<Self> {
        let (face, middle) = (&faces[seam.faces[side]], seam.stations[seam.stations.len() / 2].uv[side]);
        let on = |axis: usize| {
            let (knots, t) = (face.patch.knots(axis), snapped(&face.patch, middle, axis, slack));
            let strays =
                |uv: Uv| (face.patch.point(place(axis, t, uv[1 - axis])) - face.patch.point(uv)).norm() > slack;
            let before = match seam.kind {
                SeamKind::Knot => side == 0,
                _ if t == knots.domain()[0] || t == knots.domain()[1] => t == knots.domain()[1],
                _ => face.contains(place(axis, t - 1e-4 * (t - face.used_domain()[axis][0]), middle[1 - axis])),
            };
            (!seam.places().any(|uv| strays(uv[side]))).then_some(Self { face: seam.faces[side], axis, t, before })
        };
        let likelier = seam.held_axis(if seam.kind == SeamKind::Pole { 0 } else { side });
        on(likelier).or_else(|| on(1 - likelier))
    }
}

/// Whether two rails of one patch are its opposite sides, and run together from end to end.
fn closes(rails: [Rail; 2], patch: &Patch, slack: f64) -> bool {
    let [first, second] = rails.map(|rail| patch.iso_curve(rail.axis, rail.t));
    let opposite = rails[0].axis == rails[1].axis && rails[0].t != rails[1].t;
    opposite && first.points().iter().zip(second.points()).all(|(a, b)| (a - b).norm() <= slack)
}

/// The parameter of `uv` along `axis`, moved to the nearest knot if that moves the point by no more than `slack`.
fn snapped(patch: &Patch, uv: Uv, axis: usize, slack: f64) -> f64 {
    let knot = nearest(&patch.knots(axis).breaks(), uv[axis]);
    let moved = (patch.point(place(axis, knot, uv[1 - axis])) - patch.point(uv)).norm();
    if moved <= slack { knot } else { uv[axis] }
}

/// The one of the rising `values` that is nearest to `t`.
fn nearest(values: &[f64], t: f64) -> f64 {
    let next = values.partition_point(|&value| value < t).clamp(1, values.len() - 1);
    if t - values[next - 1] <= values[next] - t { values[next - 1] } else { values[next] }
}
