//! Trimmed faces.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::{Curve, Patch, Uv, Vec3};

/// How often a trim curve is halved to tell which side a point is on: down to 1e-12 of its range.
const MAX_HALVINGS: u32 = 40;

/// A closed chain of curves in (u, v, 0), head to tail. Any gap between two is closed by a straight line.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// The curves, in order.
    pub curves: Vec<Curve>,
}

/// The part of a patch that a face uses.
#[derive(Clone, Debug, PartialEq)]
pub struct Trim {
    /// The outer loop, then the holes. Each may run either way round.
    pub loops: Vec<Loop>,
}

/// A named patch, whole or trimmed.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// What the designer calls it.
    pub name: String,
    /// The surface.
    pub patch: Patch,
    /// The part in use, or `None` for all of it.
    pub trim: Option<Trim>,
}

impl Loop {
    /// The four sides of `domain`, anticlockwise from its least corner.
    pub fn rectangle([[u0, u1], [v0, v1]]: [[f64; 2]; 2]) -> Self {
        let corners = [(u0, v0), (u1, v0), (u1, v1), (u0, v1), (u0, v0)].map(|(u, v)| Vec3::new(u, v, 0.0));
        Self { curves: corners.windows(2).filter_map(|w| Curve::line(w[0], w[1]).ok()).collect() }
    }

    /// Whether the loop goes round `uv` an odd number of times.
    pub fn encloses(&self, uv: Uv) -> bool {
        let next = self.curves.iter().cycle().skip(1);
        let crossed = |(curve, next): (&Curve, &Curve)| {
            let ends = [curve.start(), curve.end()];
            curve_crosses(curve, ends, uv) ^ chord_crosses([ends[1], next.start()], uv)
        };
        self.curves.iter().zip(next).map(crossed).fold(false, |odd, crossed| odd ^ crossed)
    }
}

impl Trim {
    /// Whether `uv` is inside the outer loop and outside every hole. On a loop, the answer may be either.
    pub fn contains(&self, uv: Uv) -> bool {
        self.loops.iter().enumerate().all(|(index, ring)| ring.encloses(uv) == (index == 0))
    }
}

impl Face {
    /// Whether `uv` is in the domain and not trimmed away.
    pub fn contains(&self, uv: Uv) -> bool {
        self.patch.clamp(uv) == uv && self.trim.as_ref().is_none_or(|trim| trim.contains(uv))
    }

    /// The loops that bound the face: its trim, or else the sides of its domain.
    pub fn loops(&self) -> Cow<'_, [Loop]> {
        match &self.trim {
            Some(trim) if !trim.loops.is_empty() => Cow::Borrowed(&trim.loops),
            _ => Cow::Owned(vec![Loop::rectangle(self.patch.domain())]),
        }
    }
}

/// Whether the ray from `uv` towards greater u crosses the chord.
pub(crate) fn chord_crosses([a, b]: [Vec3; 2], [u, v]: Uv) -> bool {
    (a.y > v) != (b.y > v) && u < a.x + (v - a.y) / (b.y - a.y) * (b.x - a.x)
}

/// Whether that ray crosses the curve an odd number of times. A run of spans whose control points' boxes are all clear
/// of `uv` looks from there like its control polygon, to which it can be drawn within those boxes.
fn curve_crosses(curve: &Curve, ends: [Vec3; 2], uv: Uv) -> bool {
    let (degree, points, knots) = (curve.degree(), curve.points(), curve.knots().values());
    if points.len() == 2 || !is_in_box(points.iter().copied(), uv) {
        return chord_crosses(ends, uv);
    }
    let (mut odd, mut last) = (false, ends[0]);
    // The control point that the polygon has come to, if it is not on the curve.
    let mut reached: Option<usize> = None;
    for span in (degree..points.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let mut step = |to: Vec3| odd ^= chord_crosses([std::mem::replace(&mut last, to), to], uv);
        let is_near = is_in_box(points[span - degree..=span].iter().copied(), uv);
        match is_near.then(|| curve.segment(knots[span], knots[span + 1]).ok()).flatten() {
            Some(piece) => {
                let weight = |k: usize| piece.weights().map_or(1.0, |weights| weights[k]);
                let bezier =
                    Bezier::from_iter(piece.points().iter().enumerate().map(|(k, at)| at.xy().push(1.0) * weight(k)));
                step(flat(&bezier[0]));
                (odd, last, reached) = (odd ^ bezier_crosses(&bezier, uv, 0), flat(&bezier[degree]), None);
            }
            None => {
                points[reached.map_or(span - degree, |at| at + 1)..=span].iter().copied().for_each(step);
                reached = Some(span);
            }
        }
    }
    odd ^ chord_crosses([last, ends[1]], uv)
}

/// Control points in homogeneous coordinates (w u, w v, w).
type Bezier = SmallVec<[Vec3; 10]>;

fn flat(point: &Vec3) -> Vec3 {
    point / point.z
}

fn is_in_box(points: impl Iterator<Item = Vec3>, [u, v]: Uv) -> bool {
    let sides = points
        .map(|at| u8::from(at.x <= u) | u8::from(at.x >= u) << 1 | u8::from(at.y <= v) << 2 | u8::from(at.y >= v) << 3);
    sides.fold(0, |all, own| all | own) == 0b1111
}

/// The same for one piece, which is halved by de Casteljau's algorithm.
fn bezier_crosses(bezier: &Bezier, uv: Uv, depth: u32) -> bool {
    let degree = bezier.len() - 1;
    if degree == 1
        || depth == MAX_HALVINGS
        || bezier.iter().all(|at| *at == bezier[0])
        || !is_in_box(bezier.iter().map(flat), uv)
    {
        return chord_crosses([flat(&bezier[0]), flat(&bezier[degree])], uv);
    }
    let (mut first, mut second) = (bezier.clone(), bezier.clone());
    for level in 1..=degree {
        (0..=degree - level).for_each(|k| second[k] = (second[k] + second[k + 1]) / 2.0);
        first[level] = second[0];
    }
    bezier_crosses(&first, uv, depth + 1) ^ bezier_crosses(&second, uv, depth + 1)
}
