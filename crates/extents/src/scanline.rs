//! Which parts of a line of constant u lie in a region.

use unknot_nurbs::Uv;

use crate::trace::{bisect, root};
use crate::{Extent, Place, Trace};

/// Parameters under this share of a domain apart are equal but for rounding.
pub(crate) const SAME_PARAMETER: f64 = 1e-9;

/// A trace that ends within this sine of a line of constant u bends the region's width almost as sharply as a turn does.
const TURNING_SINE: f64 = 0.2;

/// The outline of a region on one face, as polylines.
pub(crate) struct Outline<'a> {
    extent: &'a Extent,
    face: usize,
    lines: Vec<(&'a Trace, Vec<(f64, Uv)>)>,
    /// The ranges of u and v that it reaches.
    pub bounds: [[f64; 2]; 2],
}

impl<'a> Outline<'a> {
    pub fn new(extent: &'a Extent, face: usize) -> Self {
        let patch = &extent.model.faces[face].patch;
        let line = |trace: &'a Trace| {
            let mut steps = trace.walk();
            steps.extend([0, 1].into_iter().flat_map(|axis| turns(trace, axis)));
            steps.sort_by(f64::total_cmp);
            (trace, steps.into_iter().map(|t| (t, patch.clamp(trace.uv(t)))).collect::<Vec<_>>())
        };
        let lines: Vec<_> = extent.traces.iter().filter(|trace| trace.face == face).map(line).collect();
        let mut bounds = [0, 1].map(|axis| {
            let values = lines.iter().flat_map(|line| &line.1).map(|step| step.1[axis]);
            values.fold([f64::MAX, f64::MIN], |[low, high], t| [low.min(t), high.max(t)])
        });
        // A pole has no length, and so is no part of an outline that was cut.
        let domain = extent.model.faces[face].used_domain();
        for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let mut beyond = bounds.map(|[low, high]| low.midpoint(high));
            beyond[axis] = bounds[axis][end].midpoint(domain[axis][end]);
            if extent.covers(Place { face, uv: beyond }) {
                bounds[axis][end] = domain[axis][end];
            }
        }
        Self { extent, face, lines, bounds }
    }

    /// The values of u at which a trace ends, and those at which one turns back.
    pub fn corners(&self) -> [Vec<f64>; 2] {
        let traces = || self.lines.iter().map(|line| line.0);
        let ends = traces().flat_map(|trace| trace.curve.domain().map(|t| trace.uv(t)[0]));
        [ends.collect(), traces().flat_map(|trace| turns(trace, 0).into_iter().map(|t| trace.uv(t)[0])).collect()]
    }

    /// The ranges of v that are in the region at `u`, rising.
    pub fn within(&self, u: f64) -> Vec<[f64; 2]> {
        let ([low, high], mut cuts) = (self.bounds[1], self.bounds[1].to_vec());
        for (trace, steps) in &self.lines {
            for step in steps.windows(2).filter(|step| (step[0].1[0] > u) != (step[1].1[0] > u)) {
                let t = root([0, 1].map(|k| (step[k].0, step[k].1[0] - u)), |t| trace.uv(t)[0] - u);
                cuts.push(trace.uv(t)[1].max(low).min(high));
            }
        }
        cuts.sort_by(f64::total_cmp);
        let is_in = |[from, to]: &[f64; 2]| {
            to - from > SAME_PARAMETER * (high - low)
                && self.extent.covers(Place { face: self.face, uv: [u, from.midpoint(*to)] })
        };
        cuts.windows(2).map(|ends| [ends[0], ends[1]]).filter(is_in).collect()
    }
}

/// The parameters at which a trace turns back along `axis`, or ends as if about to. One that only wavers by rounding has
/// none.
fn turns(trace: &Trace, axis: usize) -> Vec<f64> {
    let (walk, [low, high]) = (trace.walk(), trace.curve.bounds());
    let rises = |t: f64| trace.curve.derivative(t)[axis] > 0.0;
    let is_level = high[axis] - low[axis] <= SAME_PARAMETER.sqrt() * (high - low).norm();
    let steps = walk.windows(2).filter(|step| !is_level && rises(step[0]) != rises(step[1]));
    let is_turning = |&t: &f64| !is_level && trace.curve.derivative(t).normalize()[axis].abs() < TURNING_SINE;
    let ends = trace.curve.domain().into_iter().filter(is_turning);
    steps.map(|step| bisect(step[0], step[1], |t| rises(t) == rises(step[0]))).chain(ends).collect()
}
