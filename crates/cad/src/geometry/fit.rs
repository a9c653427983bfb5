//! Cubic splines through curves and surfaces that have no exact NURBS form.

use std::collections::HashMap;

use unknot_nurbs::{Curve, Knots, Patch, Vec3};

use super::Built;
use super::spline::{affine, constant_axis, join, placed_curve, point_on, samples, segment};

const DEGREE: usize = 3;
/// How often an interval may be halved. Each halving cuts the error of a smooth curve by 16.
const MAX_ROUNDS: usize = 14;
/// Nodes that a curve may take beyond one for each check, so that noise cannot make it grow without end.
const SPARE_NODES: usize = 2000;
/// Control points that an offset surface may be refined to.
const MAX_OFFSET_POINTS: usize = 40_000;

/// The knots that average the `nodes`, for which interpolation is well posed.
fn averaged(nodes: &[f64]) -> Built<Knots> {
    let ends = |t: f64| std::iter::repeat_n(t, DEGREE + 1);
    let inner = nodes[1..nodes.len() - 1].windows(DEGREE).map(|run| run.iter().sum::<f64>() / DEGREE as f64);
    Knots::new(DEGREE, ends(nodes[0]).chain(inner).chain(ends(nodes[nodes.len() - 1])).collect())
}

/// The control points of the spline with `values` at `nodes`. The matrix is banded and totally positive, so
/// elimination needs no pivoting and makes no fill.
fn interpolate(knots: &Knots, nodes: &[f64], mut values: Vec<Vec3>) -> Vec<Vec3> {
    let mut rows: Vec<_> = nodes.iter().map(|&t| knots.values_at(t)).collect();
    for i in 0..rows.len() {
        let (above, row) = rows.split_at_mut(i);
        let (first, row) = (row[0].0, &mut row[0].1);
        for (k, (pivot_first, pivot_row)) in above.iter().enumerate().skip(first) {
            let (Some(entry), Some(pivot)) = (row.get(k - first), pivot_row.get(k.wrapping_sub(*pivot_first))) else {
                continue;
            };
            let factor = entry / pivot;
            row[k - first..].iter_mut().zip(&pivot_row[k - pivot_first..]).for_each(|(a, b)| *a -= factor * b);
            values[i] = values[i] - values[k] * factor;
        }
    }
    for (i, (first, row)) in rows.iter().enumerate().rev() {
        let known: Vec3 = (*first..).zip(row).filter(|term| term.0 > i).map(|(k, &entry)| values[k] * entry).sum();
        values[i] = (values[i] - known) / row.get(i.wrapping_sub(*first)).copied().unwrap_or(f64::NAN);
    }
    values
}

/// A curve to be fitted.
pub(crate) struct Target<'a> {
    pub(crate) point: &'a dyn Fn(f64) -> Vec3,
    /// How far apart two points are, in the unit of the tolerance.
    pub(crate) distance: &'a dyn Fn(Vec3, Vec3) -> f64,
    pub(crate) tolerance: f64,
}

impl Target<'_> {
    /// A spline with the parameter of `source`, and with corners only where that may have them.
    pub(crate) fn along(&self, source: &Curve) -> Built<Curve> {
        let ([from, to], checks) = (source.domain(), samples(source));
        let corners = [vec![from], source.knots().kinks(), vec![to]].concat();
        let piece = |ends: &[f64]| {
            let [first, last] = [0, 1].map(|k| checks.partition_point(|&t| t < ends[k]));
            self.smooth([ends[0], ends[1]], &checks[first..last])
        };
        join(&corners.windows(2).map(piece).collect::<Built<Vec<_>>>()?)
    }

    /// Halves every interval in which the spline misses, at the middle or at one of the `checks`.
    fn smooth(&self, [from, to]: [f64; 2], checks: &[f64]) -> Built<Curve> {
        let mut known = HashMap::new();
        let mut point = |t: f64| *known.entry(t.to_bits()).or_insert_with(|| (self.point)(t));
        let mut nodes = vec![from, (2.0 * from + to) / 3.0, (from + 2.0 * to) / 3.0, to];
        if !nodes.is_sorted_by(|a, b| a < b) {
            return super::spline::over(&Curve::line(point(from), point(to))?, [from, to]);
        }
        let mut round = 0;
        loop {
            let knots = averaged(&nodes)?;
            let points = interpolate(&knots, &nodes, nodes.iter().map(|&t| point(t)).collect());
            let curve = Curve::new(knots, points, None)?;
            let mut finer = vec![from];
            for pair in nodes.windows(2) {
                let middle = pair[0].midpoint(pair[1]);
                let within = checks[checks.partition_point(|&t| t <= pair[0])..].iter().take_while(|&&t| t < pair[1]);
                let misses = |&t: &f64| (self.distance)(curve.point(t), point(t)) > self.tolerance;
                let divisible = pair[1] - pair[0] > 1e3 * f64::EPSILON * middle.abs();
                finer.extend((divisible && [middle].iter().chain(within).any(misses)).then_some(middle));
                finer.push(pair[1]);
            }
            if finer.len() == nodes.len() || round == MAX_ROUNDS || finer.len() > checks.len() + SPARE_NODES {
                return Ok(curve);
            }
            (nodes, round) = (finer, round + 1);
        }
    }
}

/// The curve in space that `trim`, in (u, v), draws on `patch`: exact along a parameter line or on a parallelogram.
pub(crate) fn lift(patch: &Patch, trim: &Curve, tolerance: f64) -> Built<Curve> {
    if let Some(axis) = constant_axis(trim) {
        let (from, to) = (trim.start()[1 - axis], trim.end()[1 - axis]);
        if let Ok(curve) = segment(&patch.iso_curve(axis, trim.start()[axis]), from.min(to), from.max(to)) {
            return Ok(if from < to { curve } else { curve.reversed() });
        }
    }
    match affine(patch, tolerance) {
        Some(map) => placed_curve(trim, &map),
        None => lift_by(&|uv| point_on(patch, uv), &finer_than(patch, trim)?, tolerance),
    }
}

/// Places along `trim` that miss no span of the patch.
pub(crate) fn stations(patch: &Patch, trim: &Curve) -> Built<Vec<Vec3>> {
    Ok(samples(&finer_than(patch, trim)?).into_iter().map(|t| trim.point(t)).collect())
}

/// `trim` with enough knots that its samples meet every span of the patch that it crosses.
fn finer_than(patch: &Patch, trim: &Curve) -> Built<Curve> {
    let [low, high] = trim.bounds();
    let crossed = |axis: usize| patch.knots(axis).span(high[axis]) - patch.knots(axis).span(low[axis]);
    let parts = (crossed(0) + crossed(1)).div_ceil(trim.knots().breaks().len()).max(1);
    let mut extra = trim.knots().samples(parts);
    // In a polyline, every knot would count as a corner.
    extra.retain(|&t| trim.knots().multiplicity(t) == 0);
    trim.elevated(2)?.with_knots(&extra)
}

/// The image of `curve` under `map`.
pub(crate) fn lift_by(map: &dyn Fn(Vec3) -> Vec3, curve: &Curve, tolerance: f64) -> Built<Curve> {
    Target { point: &|t| map(curve.point(t)), distance: &|a, b| (a - b).norm(), tolerance }.along(curve)
}

/// The curve `distance` from `curve`, across both it and `way`.
pub(crate) fn offset_curve(curve: &Curve, way: Vec3, distance: f64, tolerance: f64) -> Built<Curve> {
    let point = |t| curve.point(t) + way.cross(&curve.derivative(t)).try_normalize(0.0).unwrap_or_default() * distance;
    Target { point: &point, distance: &|a, b| (a - b).norm(), tolerance }.along(curve)
}

/// The surface `distance` along the normal of `patch`, with its parameters.
pub(crate) fn offset(patch: &Patch, distance: f64, tolerance: f64) -> Built<Patch> {
    let target = |uv: [f64; 2]| patch.point(uv) + patch.normal(uv).unwrap_or_default() * distance;
    let mut parts = [DEGREE; 2];
    loop {
        let [us, vs] = [0, 1].map(|axis| patch.knots(axis).samples(parts[axis]));
        let knots = [averaged(&us)?, averaged(&vs)?];
        let row = |&u: &f64| interpolate(&knots[1], &vs, vs.iter().map(|&v| target([u, v])).collect());
        let rows: Vec<_> = us.iter().map(row).collect();
        let column = |j: usize| interpolate(&knots[0], &us, rows.iter().map(|row| row[j]).collect());
        let columns: Vec<_> = (0..vs.len()).map(column).collect();
        let points = (0..us.len()).flat_map(|i| columns.iter().map(move |column| column[i])).collect();
        let fitted = Patch::new(knots, points, None)?;
        let misses = |uv: [f64; 2]| (fitted.point(uv) - target(uv)).norm() > tolerance;
        let coarse = [
            us.windows(2).any(|u| vs.iter().any(|&v| misses([u[0].midpoint(u[1]), v]))),
            vs.windows(2).any(|v| us.iter().any(|&u| misses([u, v[0].midpoint(v[1])]))),
        ];
        if coarse == [false; 2] || 4 * us.len() * vs.len() > MAX_OFFSET_POINTS {
            return Ok(fitted);
        }
        parts = [0, 1].map(|axis| parts[axis] << usize::from(coarse[axis]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_helix_is_fitted_to_the_tolerance_asked() {
        let helix = |p: Vec3| Vec3::new(10.0 * p.x.cos(), 10.0 * p.x.sin(), p.x);
        let line = Curve::line(Vec3::zeros(), Vec3::x() * 12.0).unwrap();
        for tolerance in [1e-2, 1e-4, 1e-6] {
            let fitted = lift_by(&helix, &line, tolerance).unwrap();
            let miss = |k: u32| f64::from(k) / 997.0;
            let worst =
                (0..=997).map(miss).map(|t| (fitted.point(t) - helix(line.point(t))).norm()).fold(0.0, f64::max);
            assert!(worst < 1.5 * tolerance, "{worst} for {tolerance}");
        }
    }
}
