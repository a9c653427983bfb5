//! Trimmed faces.

use std::borrow::Cow;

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
            curve_crosses(curve, ends, uv, 0) ^ chord_crosses([ends[1], next.start()], uv)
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

/// Whether that ray crosses the curve an odd number of times. From outside its box, a curve looks like its chord.
fn curve_crosses(curve: &Curve, ends: [Vec3; 2], uv: Uv, depth: u32) -> bool {
    let ([low, high], [start, end]) = (curve.bounds(), curve.domain());
    let in_box = (0..2).all(|axis| low[axis] <= uv[axis] && uv[axis] <= high[axis]);
    if in_box
        && depth < MAX_HALVINGS
        && curve.points().len() > 2
        && low != high
        && let Ok([first, second]) = curve.split(start.midpoint(end))
    {
        let middle = second.start();
        return curve_crosses(&first, [ends[0], middle], uv, depth + 1)
            ^ curve_crosses(&second, [middle, ends[1]], uv, depth + 1);
    }
    chord_crosses(ends, uv)
}
