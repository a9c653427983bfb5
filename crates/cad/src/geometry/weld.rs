//! Inner knots of multiplicity degree + 1. A spline may come apart at one, so STEP does not allow them.

use unknot_nurbs::{Curve, Knots, Patch};

use super::Built;
use super::spline::{self, join};

/// Weights whose ratios differ by less than this fraction are in proportion: files give about ten digits.
const IN_PROPORTION: f64 = 1e-9;

/// Each full knot, with the index of the first control point after it.
pub(crate) fn full_knots(knots: &Knots) -> Vec<(usize, f64)> {
    let ([from, to], degree) = (knots.domain(), knots.degree());
    let is_full = |(_, run): &(usize, &[f64])| run[0] == run[degree] && from < run[0] && run[0] < to;
    knots.values().windows(degree + 1).enumerate().filter(is_full).map(|(index, run)| (index, run[0])).collect()
}

/// The curve without full knots. Each piece starts where the one before it ends.
pub(crate) fn welded_curve(curve: &Curve) -> Built<Curve> {
    let ([from, to], full) = (curve.domain(), full_knots(curve.knots()));
    if full.is_empty() {
        return Ok(curve.clone());
    }
    let stops: Vec<_> = [from].into_iter().chain(full.into_iter().map(|knot| knot.1)).chain([to]).collect();
    join(&stops.windows(2).map(|ends| curve.segment(ends[0], ends[1])).collect::<Built<Vec<_>>>()?)
}

/// The patch without those full knots at which its two rows of control points are one, to within `same`.
pub(crate) fn welded(patch: &Patch, same: f64) -> Built<Patch> {
    welded_along(&welded_along(patch, 0, same)?, 1, same)
}

fn welded_along(patch: &Patch, axis: usize, same: f64) -> Built<Patch> {
    let (counts, mut scales) = (patch.counts(), vec![1.0; patch.counts()[axis]]);
    let mut kept = vec![true; patch.knots(axis).values().len()];
    for (row, _) in full_knots(patch.knots(axis)) {
        let pairs = || (0..counts[1 - axis]).map(|other| [row - 1, row].map(|row| patch.index(axis, row, other)));
        let ratio = |[a, b]: [usize; 2]| patch.weight(a) / patch.weight(b);
        let scale = pairs().next().map_or(1.0, ratio);
        let meet = |[a, b]: [usize; 2]| (patch.points()[a] - patch.points()[b]).norm() <= same;
        if pairs().all(|pair| meet(pair) && (ratio(pair) / scale - 1.0).abs() <= IN_PROPORTION) {
            (kept[row], scales[row]) = (false, scale);
        }
    }
    if kept.iter().all(|&keep| keep) {
        return Ok(patch.clone());
    }
    (1..scales.len()).for_each(|row| scales[row] *= scales[row - 1]);
    let row_of = |index: usize| [index / counts[1], index % counts[1]][axis];
    let indices = || (0..patch.points().len()).filter(|&index| kept[row_of(index)]);
    let values = patch.knots(axis).values().iter().zip(&kept).filter(|knot| *knot.1).map(|knot| *knot.0);
    let mut knots = [0, 1].map(|axis| patch.knots(axis).clone());
    knots[axis] = Knots::new(patch.degrees()[axis], values.collect())?;
    let weights = indices().map(|index| patch.weight(index) * scales[row_of(index)]).collect();
    spline::patch(knots, indices().map(|index| patch.points()[index]).collect(), Some(weights))
}
