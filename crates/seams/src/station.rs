//! The linear relations that keep a seam closed and smooth at one pair of places.

use std::collections::BTreeMap;

use unknot_nurbs::{Patch, Term, Uv};

use crate::seam::Station;
use crate::sum::{self, Sum};
use crate::{Demands, Seam};

/// A coefficient under this is rounding. The largest are about 1.
const ROUNDING: f64 = 1e-14;

/// A place on each side of a seam.
pub(crate) struct Meeting<'a> {
    pub seam: &'a Seam,
    pub patches: &'a [Patch],
    /// The number of each face's first control point.
    pub offsets: &'a [usize],
    pub uv: [Uv; 2],
}

impl Meeting<'_> {
    /// Whether the seam is kept smooth here.
    pub fn is_smooth(&self) -> bool {
        self.seam.smooth && Station::new(self.seam.faces.map(|face| &self.patches[face]), self.uv, false).is_smooth()
    }

    /// The two places move alike.
    pub fn join(&self) -> Sum {
        [self.terms(1, |term| term.value), self.terms(0, |term| -term.value)].concat()
    }

    /// The second side's derivative along `axis` stays the same combination of the first side's two. Scaled so that
    /// the second side's largest coefficient is 1; `None` where the first side has no tangent plane.
    pub fn slope(&self, axis: usize) -> Option<Sum> {
        let [a, b] = [0, 1].map(|side| self.patches[self.seam.faces[side]].derivatives(self.uv[side]));
        let (tangent, normal) = ([b.du, b.dv][axis], a.du.cross(&a.dv));
        let [x, y] = [tangent.cross(&a.dv), a.du.cross(&tangent)].map(|area| area.dot(&normal) / normal.norm_squared());
        let own = self.terms(1, |term| [term.du, term.dv][axis]);
        let scale = own.iter().map(|term| term.1.abs()).fold(0.0, f64::max).recip();
        let both = [own, self.terms(0, |term| -(x * term.du + y * term.dv))].concat();
        (x + y + scale).is_finite().then(|| sum::scaled(&both, scale).filter(|term| term.1.abs() > ROUNDING).collect())
    }

    fn terms(&self, side: usize, share: impl Fn(&Term) -> f64) -> Sum {
        let face = self.seam.faces[side];
        let terms = self.patches[face].stencil(self.uv[side]).into_iter();
        terms
            .map(|term| ((self.offsets[face] + term.index) as u32, share(&term)))
            .filter(|term| term.1 != 0.0)
            .collect()
    }
}

/// The places on both sides of a seam, for each of the demanded points that lies on one.
pub(crate) fn demanded<'a>(seams: &[&'a Seam], patches: &[Patch], demands: Demands) -> Vec<(&'a Seam, [Uv; 2])> {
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

/// The places on both sides, if `uv` on `side` lies on the seam. One of the `others` there is taken as it is.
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
    let other = others.iter().copied().find(twin).or_else(projected)?;
    Some(if side == 0 { [uv, other] } else { [other, uv] })
}
