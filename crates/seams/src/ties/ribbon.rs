//! The border curve of a rail and the derivative across it, in terms of the control points.

use unknot_nurbs::{Blend, Knots, Patch, Vec3};

use super::{Rail, Tie};
use crate::sum::{self, Sum};

/// One control point of a border, in the basis that a tie's two sides share.
pub(super) struct Rib {
    /// The control point, as a combination of the patch's.
    pub value: Sum,
    pub weight: f64,
    /// Its derivative across the border, likewise.
    pub slope: Sum,
    /// That derivative on the initial shape.
    pub tangent: Vec3,
    /// The derivative of the weight's logarithm across the border.
    pub growth: f64,
    /// What the growth is a difference of.
    pub growth_size: f64,
}

impl Tie {
    /// The shared basis, and the ribs of both sides in it. `offsets` numbers each face's first control point.
    pub(super) fn ribbons(&self, patches: &[Patch], offsets: &[usize]) -> Option<(Knots, [Vec<Rib>; 2])> {
        let knots = [self.knots(0, patches).clone(), self.carried_knots(1, patches)?];
        let shared = self.shared_basis(&knots)?;
        let ribbon = |side: usize| {
            let (rail, backwards) = (self.rails[side], side == 1 && self.is_reversed());
            let rib = |blend: &Blend| Rib::new(rail, &patches[rail.face], offsets[rail.face], blend, backwards);
            knots[side].transfer(&shared).iter().map(rib).collect()
        };
        let ribbons = [ribbon(0), ribbon(1)];
        Some((shared, ribbons))
    }

    /// The least basis that spans both over the seam.
    fn shared_basis(&self, knots: &[Knots; 2]) -> Option<Knots> {
        let [a, b] = knots.each_ref().map(|knots| self.spans(knots));
        let (from, to, degree) = (a[0].max(b[0]), a[1].min(b[1]), knots[0].degree().max(knots[1].degree()));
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
}

impl Rib {
    fn new(rail: Rail, patch: &Patch, offset: usize, along: &Blend, backwards: bool) -> Self {
        let (knots, last) = (patch.knots(rail.axis), patch.counts()[1 - rail.axis] - 1);
        let across = knots.basis_in(if rail.before { knots.span_before(rail.t) } else { knots.span(rail.t) }, rail.t);
        let homogeneous = |shares: &[f64]| {
            sum::collect((across.first..).zip(shares).flat_map(|(row, a)| {
                (along.first..).zip(&along.shares).map(move |(k, b)| {
                    let index = patch.index(rail.axis, row, if backwards { last - k } else { k });
                    ((offset + index) as u32, a * b * patch.weight(index))
                })
            }))
        };
        let (value, slope) = (homogeneous(&across.value), homogeneous(&across.slope));
        let weight: f64 = value.iter().map(|term| term.1).sum();
        let growth = slope.iter().map(|term| term.1).sum::<f64>() / weight;
        let growth_size = slope.iter().map(|term| term.1.abs()).sum::<f64>() / weight;
        let slope = sum::collect(sum::scaled(&slope, 1.0 / weight).chain(sum::scaled(&value, -growth / weight)));
        let at = |index: u32| patch.points()[index as usize - offset];
        let tangent = slope.iter().map(|&(index, share)| (at(index) - at(slope[0].0)) * share).sum();
        Self { value: sum::scaled(&value, 1.0 / weight).collect(), weight, slope, tangent, growth, growth_size }
    }
}
