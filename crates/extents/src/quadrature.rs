//! Gauss quadrature along curves and over regions, with cells that end wherever the integrand is not smooth.

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch, gauss};

use crate::scanline::{Outline, SAME_PARAMETER};
use crate::trace::{Pitch, bisect};
use crate::{Extent, Place, Trace};

/// The fewest cells along an axis or a trace, since the metric of one large span may vary much.
const LEAST_CELLS: usize = 6;

/// A cell has a node for each degree, and so many more; but no more than the second number, since spans of a high
/// degree are either cut into several cells or very smooth.
const ORDERS: [usize; 2] = [1, 5];

/// Where an outline turns back, the region's width grows as a square root. Cells end at these shares of the whole
/// width from there, which leaves an error of about 1e-7.
const GRADING: [f64; 3] = [1.0 / 16.0, 1.0 / 64.0, 1.0 / 512.0];

/// A term of an integral along a curve.
#[derive(Clone, Copy, Debug)]
pub struct LengthNode {
    /// Where it is.
    pub place: Place,
    /// The step in (u, v) that it stands for.
    pub step: [f64; 2],
}

/// A term of an integral over a region.
#[derive(Clone, Copy, Debug)]
pub struct AreaNode {
    /// Where it is.
    pub place: Place,
    /// The area in (u, v) that it stands for.
    pub weight: f64,
}

fn rule(degree: usize) -> Vec<(f64, f64)> {
    gauss((degree + ORDERS[0]).clamp(3, ORDERS[1]))
}

/// The nodes and weights of `rule` in each cell between `breaks`, which need not rise.
fn nodes(mut breaks: Vec<f64>, rule: &[(f64, f64)]) -> Vec<(f64, f64)> {
    breaks.sort_by(f64::total_cmp);
    let rounding = SAME_PARAMETER * (breaks[breaks.len() - 1] - breaks[0]);
    breaks.dedup_by(|next, first| *next - *first <= rounding);
    let cell = |ends: &[f64]| {
        let (start, width) = (ends[0], ends[1] - ends[0]);
        rule.iter().map(move |(x, weight)| (start + x * width, weight * width))
    };
    breaks.windows(2).flat_map(cell).collect()
}

impl Extent {
    /// The terms of an integral along a curve, to suit the nets of `faces`.
    pub fn length_nodes(&self, faces: &[Face]) -> Vec<LengthNode> {
        let along = |trace: &Trace| {
            let patch = &faces[trace.face].patch;
            let mut breaks = trace.stations(patch, 1.0, LEAST_CELLS);
            breaks.extend(trace.curve.knots().breaks());
            breaks.extend([0, 1].into_iter().flat_map(|axis| knot_crossings(trace, patch, axis)));
            let node = |(t, weight): (f64, f64)| {
                let step = trace.curve.derivative(t) * weight;
                LengthNode { place: trace.place(patch, t), step: [step.x, step.y] }
            };
            nodes(breaks, &rule(3)).into_iter().map(node).collect::<Vec<_>>()
        };
        self.traces.iter().filter(|trace| !trace.is_twin).flat_map(along).collect()
    }

    /// The terms of an integral over a region, to suit the nets of `faces`: along v between the crossings of its
    /// outline, and then along u.
    pub fn area_nodes(&self, faces: &[Face]) -> Vec<AreaNode> {
        let over = |face: usize| {
            let (patch, outline) = (&faces[face].patch, Outline::new(self, face));
            let [mut us, vs] =
                [0, 1].map(|axis| Pitch::new(patch.knots(axis)).lines(outline.bounds[axis], 0.0, LEAST_CELLS));
            let ([low, high], [ends, turns]) = (outline.bounds[0], outline.corners());
            let offsets = || GRADING.into_iter().flat_map(|share| [-share, share]).chain([0.0]);
            let graded = turns.iter().flat_map(|u| offsets().map(move |share| u + share * (high - low)));
            us.extend(ends.into_iter().chain(graded).filter(|u| (low..high).contains(u)));
            let (rules, mut found) = (patch.degrees().map(rule), Vec::new());
            for (u, width) in nodes(us, &rules[0]) {
                for [from, to] in outline.within(u) {
                    let breaks = vs.iter().copied().filter(|v| (from..to).contains(v)).chain([from, to]).collect();
                    let node = |(v, height)| AreaNode { place: Place { face, uv: [u, v] }, weight: width * height };
                    found.extend(nodes(breaks, &rules[1]).into_iter().map(node));
                }
            }
            found
        };
        self.faces().into_par_iter().flat_map_iter(over).collect()
    }
}

/// The parameters at which a trace crosses a knot of `axis`.
fn knot_crossings(trace: &Trace, patch: &Patch, axis: usize) -> Vec<f64> {
    let (walk, breaks) = (trace.walk(), patch.knots(axis).breaks());
    let of_step = |step: &[f64]| {
        let (ends, [a, b]) = ([step[0], step[1]], [step[0], step[1]].map(|t| trace.uv(t)[axis]));
        let crossed = breaks.iter().filter(move |&&knot| a.min(b) < knot && knot <= a.max(b));
        crossed.map(move |&knot| bisect(ends[0], ends[1], |t| (trace.uv(t)[axis] < knot) == (a < knot)))
    };
    walk.windows(2).flat_map(of_step).collect()
}
