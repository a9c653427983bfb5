//! The linear relations that keep a seam closed and smooth at one pair of places.

use unknot_nurbs::{Patch, Term, Uv};

use crate::Seam;
use crate::sum::{self, Sum};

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
