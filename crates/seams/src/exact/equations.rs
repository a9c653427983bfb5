//! The linear equations of a continuity constraint, in the moves of the control points.
//!
//! G0: corresponding boundary points move alike. G1: where the two sides' cross-boundary derivatives are in one
//! constant ratio, the moves' derivatives keep that ratio. This is sufficient for G1, though not necessary. G2: likewise for
//! the second derivatives, with Barsky and DeRose's two shape parameters (IEEE Computer Graphics and Applications 9, 1989).

use unknot_nurbs::{Patch, Vec3};

use super::boundary::{self, BoundaryPoint};
use super::constraint::ContinuityConstraint;
use crate::geometry::plane_coordinates;
use crate::row::{Row, scaled};
use crate::seam::Continuity;
use crate::tolerances::{FILE_PRECISION, SLOPE_ERROR};

/// The relative error of a ratio of two weights.
const RATIO_ERROR: f64 = 2.0 * FILE_PRECISION;

/// For each order of continuity, the relative error of its equations once those that meet at a corner are combined.
pub(crate) const NOISE: [f64; 3] = [10.0 * RATIO_ERROR, 3.0 * SLOPE_ERROR, 3.0 * SLOPE_ERROR];

impl ContinuityConstraint {
    /// The equations of each order, or `None` if the two sides' weights or derivatives are not in proportion.
    pub fn equations(&self, patches: &[Patch], offsets: &[usize]) -> Option<[Vec<Row>; 3]> {
        let [a, b] = boundary::points(self, patches, offsets)?;
        let alike = |a: &BoundaryPoint, b: &BoundaryPoint| combine(&[(&a.value, 1.0), (&b.value, -1.0)]);
        let ratio = a[0].weight / b[0].weight;
        let g0 = if self.is_pole {
            a[1..].iter().map(|point| alike(point, &a[0])).collect()
        } else if a.iter().zip(&b).all(|(a, b)| (a.weight / b.weight / ratio - 1.0).abs() <= RATIO_ERROR) {
            a.iter().zip(&b).map(|(a, b)| alike(a, b)).collect()
        } else {
            return None;
        };
        let g1 = match self.continuity {
            Continuity::G0 => Vec::new(),
            _ if self.is_pole => coplanar(&a),
            _ => proportional(&a, &b)?,
        };
        Some([g0, g1, if self.continuity == Continuity::G2 { flowing(&a, &b)? } else { Vec::new() }])
    }
}

/// A combination of rows. Its terms are left unsummed, so that the elimination sees what cancels.
fn combine(parts: &[(&Row, f64)]) -> Row {
    parts.iter().flat_map(|&(part, factor)| scaled(part, factor)).filter(|term| term.1 != 0.0).collect()
}

/// The multiple of the derivatives of `a` that comes nearest to `vectors`.
fn times_tangents(a: &[BoundaryPoint], vectors: impl Iterator<Item = Vec3>) -> f64 {
    a.iter().zip(vectors).map(|(a, b)| a.tangent.dot(&b)).sum::<f64>()
        / a.iter().map(|a| a.tangent.norm_squared()).sum::<f64>()
}

/// The equations b″ = β₁² a″ + β₂ a′, with the same β all along, if they hold at first.
fn flowing(a: &[BoundaryPoint], b: &[BoundaryPoint]) -> Option<Vec<Row>> {
    let (pairs, square) = (|| a.iter().zip(b), times_tangents(a, b.iter().map(|b| b.tangent)).powi(2));
    let tension = times_tangents(a, pairs().map(|(a, b)| b.acceleration - a.acceleration * square));
    let scale = |row: &Row| row.iter().map(|term| term.1.abs()).sum::<f64>();
    let size = b
        .iter()
        .map(|b| b.acceleration.norm().max(SLOPE_ERROR * b.tangent.norm() * scale(&b.slope)))
        .fold(0.0, f64::max);
    // The quotient rule holds for each control point by itself only if the weights change alike all along.
    let is_even = |own: &BoundaryPoint, first: &BoundaryPoint| {
        (own.weight_slope - first.weight_slope).abs() <= SLOPE_ERROR * own.weight_slope_scale
            && (own.weight_bend - first.weight_bend).abs() <= SLOPE_ERROR * scale(&own.bend)
    };
    let agrees = |(left, right): (&BoundaryPoint, &BoundaryPoint)| {
        (right.acceleration - left.acceleration * square - left.tangent * tension).norm() <= SLOPE_ERROR * size
            && is_even(left, &a[0])
            && is_even(right, &b[0])
    };
    pairs()
        .all(agrees)
        .then(|| pairs().map(|(a, b)| combine(&[(&b.bend, 1.0), (&a.bend, -square), (&a.slope, -tension)])).collect())
}

/// The equations that the derivatives of `b` stay one constant times those of `a`, if they are so at first.
fn proportional(a: &[BoundaryPoint], b: &[BoundaryPoint]) -> Option<Vec<Row>> {
    let pairs = || a.iter().zip(b);
    let ratio = times_tangents(a, b.iter().map(|b| b.tangent));
    // Next to a pole the derivatives vanish, and their direction means nothing.
    let least = SLOPE_ERROR * b.iter().map(|b| b.tangent.norm()).fold(0.0, f64::max);
    // The weights' derivatives may differ, but only by the same amount all along.
    let drift = |k: usize| b[k].weight_slope - ratio * a[k].weight_slope;
    let agrees = |k: usize| {
        (b[k].tangent - a[k].tangent * ratio).norm() < SLOPE_ERROR * b[k].tangent.norm().max(least)
            && (drift(k) - drift(0)).abs() <= SLOPE_ERROR * b[k].weight_slope_scale
    };
    (0..a.len()).all(agrees).then(|| pairs().map(|(a, b)| combine(&[(&b.slope, 1.0), (&a.slope, -ratio)])).collect())
}

/// The equations that the derivatives out of a pole stay in a plane: each stays the same combination of two of them.
fn coplanar(points: &[BoundaryPoint]) -> Vec<Row> {
    let most = |size: &dyn Fn(&BoundaryPoint) -> f64| {
        (0..points.len()).fold(0, |best, k| if size(&points[k]) > size(&points[best]) { k } else { best })
    };
    let p = most(&|point| point.tangent.norm());
    let q = most(&|point| point.tangent.cross(&points[p].tangent).norm());
    let (first, second) = (&points[p], &points[q]);
    if first.tangent.cross(&second.tangent).norm() <= NOISE[1] * first.tangent.norm_squared() {
        return Vec::new();
    }
    let equation = |point: &BoundaryPoint| {
        let shares = plane_coordinates(point.tangent, first.tangent, second.tangent);
        let [x, y] = shares.map(|share| if share.abs() < RATIO_ERROR { 0.0 } else { share });
        combine(&[(&point.slope, 1.0), (&first.slope, -x), (&second.slope, -y)])
    };
    (0..points.len()).filter(|&k| k != p && k != q).map(|k| equation(&points[k])).collect()
}
