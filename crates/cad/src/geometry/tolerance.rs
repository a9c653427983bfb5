//! The two lengths by which geometry is read and written.

use unknot_nurbs::Vec3;

/// Points this close are one, in millimetres: the usual modelling tolerance.
const SAME_POINT: f64 = 1e-3;
/// A file may state a looser tolerance, but no looser than this, in millimetres.
const LOOSEST: f64 = 0.02;
/// A fitted curve may miss by this much, in millimetres: a tenth of the usual tolerance.
const FIT: f64 = 1e-4;
/// The fraction of the fitting tolerance that is no change of shape, but what rounding and a solver leave.
const UNCHANGED: f64 = 0.01;
/// Neither length exceeds this fraction of the size of what it is applied to, so that tiny models keep their shape.
const OF_SIZE: f64 = 1e-4;
/// Nor falls below this fraction of it, where rounding would take over.
const ROUNDING: f64 = 1e-10;

/// Lengths in the unit of the geometry at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    /// Points no further apart are one.
    pub(crate) same: f64,
    /// How far a fitted curve may be from the true one.
    pub(crate) fit: f64,
}

impl Tolerance {
    /// For a unit of `millimetres`, and the tolerance that a file has `stated` in millimetres, or 0.
    pub(crate) fn new(millimetres: f64, stated: f64) -> Self {
        Self { same: stated.clamp(SAME_POINT, LOOSEST) / millimetres, fit: FIT / millimetres }
    }

    /// A face or a curve that is no further than this from a shape still has that shape.
    pub(crate) fn unchanged(self) -> f64 {
        UNCHANGED * self.fit
    }

    /// For geometry within the box `bounds`.
    pub(crate) fn within(self, bounds: [Vec3; 2]) -> Self {
        let size = diagonal(bounds);
        let bounded = |length: f64, share: f64| length.min(share * OF_SIZE * size).max(ROUNDING * size);
        Self { same: bounded(self.same, 1.0), fit: bounded(self.fit, FIT / SAME_POINT) }
    }
}

pub(crate) fn diagonal([low, high]: [Vec3; 2]) -> f64 {
    (high - low).norm()
}

/// The box round `points`.
pub(crate) fn bounds(points: impl IntoIterator<Item = Vec3>) -> [Vec3; 2] {
    let mut points = points.into_iter();
    let first = points.next().unwrap_or_default();
    points.fold([first; 2], |[low, high], point| [low.inf(&point), high.sup(&point)])
}
