//! The boundary curves and cross-boundary derivatives of a constraint's two sides, in a common B-spline basis.

use unknot_nurbs::{Blend, Knots, Patch, Vec3};

use super::constraint::{ContinuityConstraint, IsoLine};
use crate::row::{Row, scaled, summed};

/// One control point of a boundary curve, in the common basis.
pub(super) struct BoundaryPoint {
    /// The point, as a combination of the model's control points.
    pub value: Row,
    pub weight: f64,
    /// Its derivative across the boundary, likewise.
    pub slope: Row,
    /// That derivative on the initial shape.
    pub tangent: Vec3,
    /// The same for the second derivative, with that of the weight over the weight.
    pub bend: Row,
    pub acceleration: Vec3,
    pub weight_bend: f64,
    /// The derivative of the weight's logarithm across the boundary, and what it would be had no terms cancelled.
    pub weight_slope: f64,
    pub weight_slope_scale: f64,
}

/// The boundary points of both sides. `offsets` numbers each face's first control point.
pub(super) fn points(
    of: &ContinuityConstraint,
    patches: &[Patch],
    offsets: &[usize],
) -> Option<[Vec<BoundaryPoint>; 2]> {
    let knots = [of.knots(0, patches).clone(), of.mapped_knots(1, patches)?];
    let [a, b] = knots.each_ref().map(|knots| of.spans(knots));
    let common = common_basis(&knots, a[0].max(b[0]), a[1].min(b[1]))?;
    Some([0, 1].map(|side| {
        let (line, backwards) = (of.lines[side], side == 1 && of.is_reversed());
        let point = |blend: &Blend| BoundaryPoint::new(line, &patches[line.face], offsets[line.face], blend, backwards);
        knots[side].transfer(&common).iter().map(point).collect()
    }))
}

/// The least basis that spans both between `from` and `to`.
fn common_basis(knots: &[Knots; 2], from: f64, to: f64) -> Option<Knots> {
    let degree = knots[0].degree().max(knots[1].degree());
    let mut breaks = [knots[0].breaks(), knots[1].breaks()].concat();
    breaks.retain(|&t| from <= t && t <= to);
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    let repeats = |t: f64| {
        let needed =
            |knots: &Knots| Some(knots.multiplicity(t)).filter(|&m| m > 0).map(|m| m + degree - knots.degree());
        if t == from || t == to { degree + 1 } else { knots.iter().filter_map(needed).fold(0, usize::max) }
    };
    Knots::new(degree, breaks.into_iter().flat_map(|t| std::iter::repeat_n(t, repeats(t))).collect()).ok()
}

impl BoundaryPoint {
    fn new(line: IsoLine, patch: &Patch, offset: usize, along: &Blend, backwards: bool) -> Self {
        let (knots, last) = (patch.knots(line.axis), patch.counts()[1 - line.axis] - 1);
        let across = knots.basis_in(if line.before { knots.span_before(line.t) } else { knots.span(line.t) }, line.t);
        let homogeneous = |shares: &[f64]| {
            summed((across.first..).zip(shares).flat_map(|(row, a)| {
                (along.first..).zip(&along.shares).map(move |(k, b)| {
                    let index = patch.index(line.axis, row, if backwards { last - k } else { k });
                    ((offset + index) as u32, a * b * patch.weight(index))
                })
            }))
        };
        let (value, slope) = (homogeneous(&across.value), homogeneous(&across.slope));
        let weight: f64 = value.iter().map(|term| term.1).sum();
        let weight_slope = slope.iter().map(|term| term.1).sum::<f64>() / weight;
        let weight_slope_scale = slope.iter().map(|term| term.1.abs()).sum::<f64>() / weight;
        let slope = summed(scaled(&slope, 1.0 / weight).chain(scaled(&value, -weight_slope / weight)));
        let at = |index: u32| patch.points()[index as usize - offset];
        let bend = homogeneous(&across.bend);
        let weight_bend = bend.iter().map(|term| term.1).sum::<f64>() / weight;
        let bend = summed(
            scaled(&bend, 1.0 / weight)
                .chain(scaled(&slope, -2.0 * weight_slope))
                .chain(scaled(&value, -weight_bend / weight)),
        );
        let [tangent, acceleration] =
            [&slope, &bend].map(|row| row.iter().map(|&(index, share)| (at(index) - at(row[0].0)) * share).sum());
        let value = scaled(&value, 1.0 / weight).collect();
        Self { value, weight, slope, tangent, bend, acceleration, weight_bend, weight_slope, weight_slope_scale }
    }
}
