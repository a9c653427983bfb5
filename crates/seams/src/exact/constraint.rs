//! Recognises a seam as two isoparametric lines, and maps the parameters of one to those of the other.

use unknot_nurbs::{Face, Knots, Patch, Uv};

use crate::geometry::{by_axis, shift};
use crate::seam::{Continuity, Seam, SeamKind};
use crate::tolerances::FILE_PRECISION;

/// The side on which a trimmed face lies is probed this fraction of its width from the line: clear of the trim's error.
const PROBE_STEP: f64 = 1e-4;

/// The line of a face on which the parameter along `axis` stays at `t`.
#[derive(Clone, Copy, Debug)]
pub(super) struct IsoLine {
    pub face: usize,
    pub axis: usize,
    pub t: f64,
    /// Whether the face lies on the side of smaller values.
    pub before: bool,
}

/// Continuity of some order between two isoparametric lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ContinuityConstraint {
    pub(super) lines: [IsoLine; 2],
    pub(super) continuity: Continuity,
    pub(super) is_pole: bool,
    /// For each line, two of its parameters, which correspond to those of the other and so give the affine map.
    marks: [[f64; 2]; 2],
    /// Where the seam starts and ends, rising, on the first line.
    range: [f64; 2],
    end_to_end: bool,
}

impl ContinuityConstraint {
    /// The constraint for a seam, if its two sides are such lines.
    pub fn new(seam: &Seam, continuity: Continuity, faces: &[Face], tolerance: f64) -> Option<Self> {
        let slack = tolerance + 2.0 * seam.gap;
        let lines = [IsoLine::new(seam, 0, faces, slack)?, IsoLine::new(seam, 1, faces, slack)?];
        let patches = lines.map(|line| &faces[line.face].patch);
        let ends = [0, 1].map(|k| seam.ends().map(|end| snapped(patches[k], end.uv[k], 1 - lines[k].axis, slack)));
        let range = [ends[0][0].min(ends[0][1]), ends[0][0].max(ends[0][1])];
        let domains = [0, 1].map(|side| patches[side].domain()[1 - lines[side].axis]);
        let is_pole = seam.kind == SeamKind::Pole;
        let with_marks = |marks: [[f64; 2]; 2]| {
            let end_to_end = (0..2).all(|side| marks[side].iter().all(|end| domains[side].contains(end)));
            Self { lines, continuity, is_pole, marks, range, end_to_end }
        };
        // CAD systems take a face with a seam edge to lie on a closed surface, so that stays closed as a whole.
        if is_pole || (seam.kind == SeamKind::Closed && closes(lines, patches[0], slack)) {
            return Some(Self { range: domains[0], ..with_marks(domains) });
        }
        let fits = |constraint: &Self| {
            seam.places().all(|[first, second]| {
                let mapped = by_axis(lines[1].axis, lines[1].t, constraint.map(0, first[1 - lines[0].axis]));
                (patches[1].point(mapped) - patches[1].point(second)).norm() <= slack
            })
        };
        // Whole sides come first, since the ends of a short seam give the map only roughly.
        let candidates = [domains, [domains[0], [domains[1][1], domains[1][0]]], ends];
        let sound = |marks: &[[f64; 2]; 2]| range[0] < range[1] && marks.iter().all(|pair| pair[0] != pair[1]);
        candidates.into_iter().filter(sound).map(with_marks).find(fits)
    }

    /// Whether the two lines correspond from end to end, as they do not at a T-junction.
    pub fn is_end_to_end(&self) -> bool {
        self.end_to_end
    }

    /// The parameter on the other line that corresponds to `s` on line `side`.
    pub(super) fn map(&self, side: usize, s: f64) -> f64 {
        let ([a, b], [c, d]) = (self.marks[side], self.marks[1 - side]);
        if [a, b] == [c, d] { s } else { c + (s - a) / (b - a) * (d - c) }
    }

    /// Whether the two lines run in opposite directions.
    pub(super) fn is_reversed(&self) -> bool {
        (self.marks[0][0] < self.marks[0][1]) != (self.marks[1][0] < self.marks[1][1])
    }

    /// The knots along line `side`.
    pub(super) fn knots<'a>(&self, side: usize, patches: &'a [Patch]) -> &'a Knots {
        patches[self.lines[side].face].knots(1 - self.lines[side].axis)
    }

    /// The knots of line `side` in the other line's parameter, moved onto its knots where they nearly agree.
    pub(super) fn mapped_knots(&self, side: usize, patches: &[Patch]) -> Option<Knots> {
        let (own, other) = (self.knots(side, patches), self.knots(1 - side, patches));
        let mut values: Vec<f64> = own.values().iter().map(|&s| self.map(side, s)).collect();
        if self.is_reversed() {
            values.reverse();
        }
        let near = FILE_PRECISION * (other.domain()[1] - other.domain()[0]);
        let snap = |&s: &f64| {
            let twin = nearest(other.values(), s);
            if (twin - s).abs() <= near && nearest(&values, twin) == s { twin } else { s }
        };
        Knots::new(own.degree(), values.iter().map(snap).collect()).ok()
    }

    /// The range of the spans of `knots`, in the first line's parameter, that the seam touches. Whole spans count,
    /// since two polynomials that agree on part of one agree on all of it.
    pub(super) fn spans(&self, knots: &Knots) -> [f64; 2] {
        let margin = FILE_PRECISION * (self.range[1] - self.range[0]);
        [knots.span(self.range[0] + margin), knots.span_before(self.range[1] - margin) + 1].map(|k| knots.values()[k])
    }
}

impl IsoLine {
    /// The line that one side of a seam follows to within `slack`, if there is one.
    fn new(seam: &Seam, side: usize, faces: &[Face], slack: f64) -> Option<Self> {
        let (face, middle) = (&faces[seam.faces[side]], seam.stations[seam.stations.len() / 2].uv[side]);
        let on = |axis: usize| {
            let (domain, t) = (face.patch.domain()[axis], snapped(&face.patch, middle, axis, slack));
            let before = match seam.kind {
                SeamKind::Knot => side == 0,
                _ if domain.contains(&t) => t == domain[1],
                _ => face.contains(by_axis(axis, t - PROBE_STEP * (t - face.used_domain()[axis][0]), middle[1 - axis])),
            };
            let follows = seam.places().all(|uv| shift(&face.patch, uv[side], axis, t) <= slack);
            follows.then_some(Self { face: seam.faces[side], axis, t, before })
        };
        let likelier = seam.constant_axis(if seam.kind == SeamKind::Pole { 0 } else { side });
        on(likelier).or_else(|| on(1 - likelier))
    }
}

/// Whether two lines of one patch are its opposite sides, and run together from end to end.
fn closes(lines: [IsoLine; 2], patch: &Patch, slack: f64) -> bool {
    let [first, second] = lines.map(|line| patch.iso_curve(line.axis, line.t));
    let opposite = lines[0].axis == lines[1].axis && lines[0].t != lines[1].t;
    opposite && first.points().iter().zip(second.points()).all(|(a, b)| (a - b).norm() <= slack)
}

/// The parameter of `uv` along `axis`, moved to the nearest knot if that moves the point by no more than `slack`.
fn snapped(patch: &Patch, uv: Uv, axis: usize, slack: f64) -> f64 {
    let knot = nearest(&patch.knots(axis).breaks(), uv[axis]);
    if shift(patch, uv, axis, knot) <= slack { knot } else { uv[axis] }
}

/// The one of the rising `values` that is nearest to `t`.
fn nearest(values: &[f64], t: f64) -> f64 {
    let next = values.partition_point(|&value| value < t).clamp(1, values.len() - 1);
    if t - values[next - 1] <= values[next] - t { values[next - 1] } else { values[next] }
}
