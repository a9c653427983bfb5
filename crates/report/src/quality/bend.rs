//! The normal curvature of a surface, and how much it differs between two places.

use std::f64::consts::PI;

use unknot_nurbs::{Derivatives, Patch, Uv, Vec3};

/// Curvatures are compared along so many directions, which finds the greatest difference to 2%.
const DIRECTIONS: usize = 16;

/// Where the tangents span less than this share of the longer one's square, per unit of the domain, the place is at a pole
/// or beside one. Curvature there is mostly rounding.
const POLAR: f64 = 1e-4;

/// A regular place of a patch.
#[derive(Clone, Copy)]
pub(crate) struct Bend {
    jet: Derivatives,
    /// The unit normal.
    pub normal: Vec3,
}

impl Bend {
    /// None at a pole.
    pub fn new(patch: &Patch, uv: Uv) -> Option<Self> {
        let (jet, [width, height]) = (patch.derivatives(uv), patch.domain().map(|[from, to]| to - from));
        let (du, dv) = (jet.du * width, jet.dv * height);
        let normal = du.cross(&dv).try_normalize(POLAR * du.norm_squared().max(dv.norm_squared()))?;
        Some(Self { jet, normal })
    }

    pub fn point(&self) -> Vec3 {
        self.jet.point
    }

    /// The step in the parameters that goes along the tangential part of `way`.
    fn step(&self, way: Vec3) -> Uv {
        let area = self.jet.du.cross(&self.jet.dv).norm();
        [way.cross(&self.jet.dv), self.jet.du.cross(&way)].map(|part| part.dot(&self.normal) / area)
    }

    /// The second fundamental form over the first.
    fn over(&self, [a, b]: Uv) -> f64 {
        let Derivatives { du, dv, duu, duv, dvv, .. } = self.jet;
        (duu * (a * a) + duv * (2.0 * a * b) + dvv * (b * b)).dot(&self.normal) / (du * a + dv * b).norm_squared()
    }

    /// The normal curvature along `way`; positive where the surface bends towards its normal.
    pub fn along(&self, way: Vec3) -> f64 {
        self.over(self.step(way))
    }

    /// The mean curvature, with the same sign.
    pub fn mean(&self) -> f64 {
        self.along(self.jet.du).midpoint(self.along(self.normal.cross(&self.jet.du)))
    }

    /// The size of the larger principal curvature.
    pub fn larger(&self) -> f64 {
        self.ways().map(|way| self.along(way).abs()).fold(0.0, f64::max)
    }

    fn ways(&self) -> impl Iterator<Item = Vec3> {
        let first = self.jet.du.normalize();
        let second = self.normal.cross(&first);
        let angles = (0..DIRECTIONS).map(|k| (PI * k as f64 / DIRECTIONS as f64).sin_cos());
        angles.map(move |(sin, cos)| first * cos + second * sin)
    }

    /// The most that a normal curvature differs on the `other` side of a smooth seam.
    pub fn jump(&self, other: &Self) -> f64 {
        let sign = self.normal.dot(&other.normal).signum();
        self.ways().map(|way| (self.along(way) - sign * other.along(way)).abs()).fold(0.0, f64::max)
    }

    /// The most that a normal curvature differs at the same place of a `later` shape, which may have turned.
    pub fn change(&self, later: &Self) -> f64 {
        let steps = self.ways().map(|way| self.step(way));
        steps.map(|step| (self.over(step) - later.over(step)).abs()).fold(0.0, f64::max)
    }
}
