//! Collocation: continuity imposed at single points of a seam.
//!
//! On a G1 seam, one side's derivative is a combination of the other side's two. Asking the same combination of the
//! moves is linear, and keeps the tangent planes together at that point.

use std::collections::BTreeMap;

use unknot_nurbs::{Patch, Term, Uv};

use crate::demands::Demands;
use crate::eliminate::Eliminator;
use crate::geometry::{by_axis, plane_coordinates};
use crate::row::{Row, largest, norm, scaled};
use crate::seam::{Seam, Station};
use crate::tolerances::{ROUNDING, SLOPE_ERROR};

/// The relative error of a G1 equation's coefficients, which come from points projected onto the seam.
const NOISE: f64 = 1e-9;

/// The most equations on one seam. They fill in under elimination, so their cost grows as the cube of their number.
const MAX_EQUATIONS: usize = 120;

/// A point of a seam, by its parameters on each side. Its equations are in the moves of the model's control points.
pub(crate) struct CollocationPoint<'a> {
    pub seam: &'a Seam,
    pub patches: &'a [Patch],
    /// The number of each face's first control point.
    pub offsets: &'a [usize],
    pub uv: [Uv; 2],
}

impl CollocationPoint<'_> {
    /// The equation that both sides move alike.
    pub fn g0(&self) -> Row {
        [self.terms(1, |term| term.value), self.terms(0, |term| -term.value)].concat()
    }

    /// The equation for the second side's derivative along `axis`, whose largest coefficient is 1. `None` where the
    /// seam is not G1, or the first side has no tangent plane.
    pub fn g1(&self, axis: usize) -> Option<Row> {
        let patches = self.seam.faces.map(|face| &self.patches[face]);
        if !(self.seam.is_smooth() && Station::new(patches, self.uv, true).is_smooth()) {
            return None;
        }
        let [a, b] = [0, 1].map(|side| patches[side].derivatives(self.uv[side]));
        let [x, y] = plane_coordinates([b.du, b.dv][axis], a.du, a.dv);
        let own = self.terms(1, |term| [term.du, term.dv][axis]);
        let scale = largest(&own).recip();
        let both = [own, self.terms(0, |term| -(x * term.du + y * term.dv))].concat();
        (x + y + scale).is_finite().then(|| scaled(&both, scale).filter(|term| term.1.abs() > ROUNDING).collect())
    }

    fn terms(&self, side: usize, share: impl Fn(&Term) -> f64) -> Row {
        let (face, first) = (self.seam.faces[side], self.offsets[self.seam.faces[side]]);
        let terms = self.patches[face].stencil(self.uv[side]).into_iter();
        terms.map(|term| ((first + term.index) as u32, share(&term))).filter(|term| term.1 != 0.0).collect()
    }
}

/// Keeps a seam between matching borders G1: exactly at the named points, and to [`SLOPE_ERROR`] at every station,
/// by imposing the worst station's equation until none is over. `None` if that takes more than `most` equations.
pub(crate) fn impose_g1(
    seam: &Seam,
    patches: &[Patch],
    offsets: &[usize],
    demands: Demands,
    most: usize,
    eliminator: &mut Eliminator,
) -> Option<()> {
    let equation = |uv: [Uv; 2]| {
        let equation = CollocationPoint { seam, patches, offsets, uv }.g1(seam.constant_axis(1))?;
        Some(equation.into_iter().filter(|term| term.1.abs() > NOISE).collect::<Row>())
    };
    for named in named_points(&[seam], patches, demands).into_iter().filter_map(|(_, uv)| equation(uv)) {
        if norm(&eliminator.remainder(&named)) > 10.0 * NOISE {
            eliminator.impose(&named, NOISE);
        }
    }
    let smooth = seam.stations.iter().filter(|station| station.is_smooth());
    let equations: Vec<Row> = smooth.filter_map(|station| equation(station.uv)).collect();
    let mut remainders = equations.clone();
    for _ in 0..MAX_EQUATIONS.min(most + 1) {
        remainders.iter_mut().for_each(|row| *row = eliminator.remainder(row));
        let worst = remainders.iter().map(|row| norm(row)).zip(&equations).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, worst)) = worst.filter(|worst| worst.0 > SLOPE_ERROR) else { return Some(()) };
        eliminator.impose(worst, NOISE);
    }
    None
}

/// For each named point that lies on one of the seams, that seam and the parameters on both sides.
pub(crate) fn named_points<'a>(seams: &[&'a Seam], patches: &[Patch], demands: Demands) -> Vec<(&'a Seam, [Uv; 2])> {
    let mut points: BTreeMap<usize, Vec<Uv>> = BTreeMap::new();
    demands.points.iter().for_each(|&(face, uv)| points.entry(face).or_default().push(uv));
    let mut found = Vec::new();
    for (&seam, side) in seams.iter().flat_map(|seam| [(seam, 0), (seam, 1)]) {
        let [own, others] = [side, 1 - side].map(|side| points.get(&seam.faces[side]).map_or(&[][..], Vec::as_slice));
        let pairs = own.iter().filter_map(|&uv| pair(seam, side, uv, others, patches, demands.tolerance));
        found.extend(pairs.map(|uv| (seam, uv)));
    }
    found
}

/// The parameters on both sides, if `uv` on `side` lies on the seam. Its partner is one of the `others` that are named
/// on the far side, if one is there, and else its projection.
fn pair(seam: &Seam, side: usize, uv: Uv, others: &[Uv], patches: &[Patch], tolerance: f64) -> Option<[Uv; 2]> {
    let (point, across) = (patches[seam.faces[side]].point(uv), &patches[seam.faces[1 - side]]);
    let away = |station: &Station| (station.point - point).norm();
    let nearest =
        seam.stations.windows(2).min_by(|a, b| (away(&a[0]) + away(&a[1])).total_cmp(&(away(&b[0]) + away(&b[1]))))?;
    let slack = seam.gap + tolerance;
    if away(&nearest[0]).min(away(&nearest[1])) > (nearest[0].point - nearest[1].point).norm() + slack {
        return None;
    }
    let twin =
        |&other: &Uv| (across.point(other) - point).norm() <= slack && (seam.faces[0] != seam.faces[1] || other != uv);
    let projected = || Some(across.project(point, Some(nearest[0].uv[1 - side])).uv).filter(twin);
    Some(by_axis(side, uv, others.iter().copied().find(twin).or_else(projected)?))
}
