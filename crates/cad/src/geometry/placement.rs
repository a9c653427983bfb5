//! Affine maps: the frames of analytic geometry, and the places of parts.

use nalgebra::Matrix3;
use unknot_nurbs::Vec3;

/// `x ↦ linear · x + origin`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub(crate) linear: Matrix3<f64>,
    pub(crate) origin: Vec3,
}

/// The sine of the angle below which a reference direction is taken to lie along its axis.
const PARALLEL: f64 = 1e-9;

/// What rounding leaves in the elements of a rotation, after many have been multiplied.
pub(crate) const ROUNDING: f64 = 1e-12;

impl Placement {
    pub(crate) fn identity() -> Self {
        Self::scaling(1.0)
    }

    pub(crate) fn scaling(factor: f64) -> Self {
        Self { linear: Matrix3::identity() * factor, origin: Vec3::zeros() }
    }

    /// The right-handed frame with z along `axis`, and x as near `reference` as it can be. `None` for a zero axis.
    pub(crate) fn frame(origin: Vec3, axis: Vec3, reference: Option<Vec3>) -> Option<Self> {
        let z = axis.try_normalize(0.0)?;
        let across = |hint: Vec3| (hint - z * hint.dot(&z)).try_normalize(PARALLEL * hint.norm());
        let x = reference.into_iter().chain([Vec3::x(), Vec3::y()]).find_map(across)?;
        Some(Self { linear: Matrix3::from_columns(&[x, z.cross(&x), z]), origin })
    }

    pub(crate) fn axis(&self, index: usize) -> Vec3 {
        self.linear.column(index).into()
    }

    pub(crate) fn apply(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.origin
    }

    /// `inner` first, then this.
    pub(crate) fn after(&self, inner: &Self) -> Self {
        Self { linear: self.linear * inner.linear, origin: self.apply(inner.origin) }
    }

    pub(crate) fn inverse(&self) -> Option<Self> {
        let linear = self.linear.try_inverse()?;
        Some(Self { linear, origin: -(linear * self.origin) })
    }

    /// This map of millimetres, as one to a unit of `to` millimetres from a unit of `from`.
    pub(crate) fn in_unit(&self, to: f64, from: f64) -> Self {
        Self { linear: self.linear * (from / to), origin: self.origin / to }
    }

    /// How far its axes are from being square and of `length`, as a fraction.
    fn distortion(&self, length: f64) -> f64 {
        (self.linear.tr_mul(&self.linear) / length.powi(2) - Matrix3::identity()).amax()
    }

    /// The factor by which it enlarges, if it keeps shapes.
    pub(crate) fn scale(&self) -> Option<f64> {
        [1.0, self.axis(0).norm()].into_iter().find(|&length| self.distortion(length) <= ROUNDING)
    }

    /// A rigid map, and what must be done before it to give this one. Axes within `skew` of a rigid map's are one's.
    pub(crate) fn factored(&self, skew: f64) -> (Self, Self) {
        if self.distortion(1.0) <= skew && !self.mirrors() {
            return (*self, Self::identity());
        }
        let shift = Self { origin: self.origin, ..Self::identity() };
        let rigid = Self::frame(self.origin, self.axis(2), Some(self.axis(0))).unwrap_or(shift);
        (rigid, Self { linear: rigid.linear.tr_mul(&self.linear), origin: Vec3::zeros() })
    }

    /// Whether the two differ by no more than rounding in their axes, and than `reach` in their origins.
    pub(crate) fn is_near(&self, other: &Self, reach: f64) -> bool {
        (self.linear - other.linear).amax() <= ROUNDING && (self.origin - other.origin).norm() <= reach
    }

    /// A key that is equal for equal maps.
    pub(crate) fn bits(&self) -> [u64; 12] {
        std::array::from_fn(|k| (if k < 9 { self.linear[k] } else { self.origin[k - 9] } + 0.0).to_bits())
    }

    /// Whether it turns the inside of a solid out.
    pub(crate) fn mirrors(&self) -> bool {
        self.linear.determinant() < 0.0
    }
}
