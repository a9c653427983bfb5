//! Tensor-product patches.

use crate::knots::MAX_POINTS;
use crate::net::Net;
use crate::{Curve, Knots, NurbsError, Uv, Vec3};

/// A rational tensor-product B-spline surface. Axis 0 is u, and axis 1 is v.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    knots: [Knots; 2],
    pub(crate) net: Net,
}

impl Patch {
    /// Control point (i, j) is `points[i * nv + j]`, not multiplied by its weight.
    pub fn new(knots: [Knots; 2], points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Result<Self, NurbsError> {
        let net = Net::new(knots[0].count() * knots[1].count(), points, weights)?;
        Ok(Self { knots, net })
    }

    /// The knots along `axis`.
    #[inline]
    pub fn knots(&self, axis: usize) -> &Knots {
        &self.knots[axis]
    }

    /// The degrees in u and v.
    #[inline]
    pub fn degrees(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::degree)
    }

    /// How many control points there are along u and v.
    pub fn counts(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::count)
    }

    /// The control points, v running fastest.
    #[inline]
    pub fn points(&self) -> &[Vec3] {
        &self.net.points
    }

    /// The weights, if any were given.
    pub fn weights(&self) -> Option<&[f64]> {
        self.net.weights.as_deref()
    }

    /// The weight of one control point: 1 if none was given.
    #[inline]
    pub fn weight(&self, index: usize) -> f64 {
        self.net.weight(index)
    }

    /// The index of the control point that is number `row` along `axis` and number `other` along the other axis.
    #[inline]
    pub fn index(&self, axis: usize, row: usize, other: usize) -> usize {
        let nv = self.knots[1].count();
        if axis == 0 { row * nv + other } else { other * nv + row }
    }

    /// The ranges of u and of v.
    pub fn domain(&self) -> [[f64; 2]; 2] {
        self.knots.each_ref().map(Knots::domain)
    }

    /// The nearest parameters in the domain.
    pub fn clamp(&self, uv: Uv) -> Uv {
        let domain = self.domain();
        [0, 1].map(|axis| uv[axis].max(domain[axis][0]).min(domain[axis][1]))
    }

    /// The least and the greatest corner of a box round the control points, and so round the surface.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.net.bounds()
    }

    /// The same knots and weights with other control points.
    pub fn with_points(&self, points: Vec<Vec3>) -> Result<Self, NurbsError> {
        Self::new(self.knots.clone(), points, self.net.weights.clone())
    }

    /// The point at `uv`, which is clamped to the domain.
    pub fn point(&self, uv: Uv) -> Vec3 {
        self.weighted_point(uv).0
    }

    /// The point at `uv`, and the value there of the spline of the weights.
    pub fn weighted_point(&self, uv: Uv) -> (Vec3, f64) {
        let (first_u, along_u) = self.knots[0].values_at(uv[0]);
        let (first_v, along_v) = self.knots[1].values_at(uv[1]);
        let (mut sum, mut total, along_v) = (Vec3::zeros(), 0.0, &along_v[..]);
        for (i, a) in along_u.iter().enumerate() {
            let start = self.index(0, first_u + i, first_v);
            let points = self.net.points[start..].iter().zip(along_v);
            let add = |(sum, total): (Vec3, f64), (point, share): (&Vec3, f64)| (sum + point * share, total + share);
            let row = match self.weights() {
                Some(weights) => {
                    points.zip(&weights[start..]).map(|((at, b), w)| (at, b * w)).fold(Default::default(), add)
                }
                None => points.map(|(at, &b)| (at, b)).fold(Default::default(), add),
            };
            (sum, total) = (sum + row.0 * *a, total + row.1 * a);
        }
        (sum / total, total)
    }

    /// The curve along which the parameter of `axis` stays at `t`.
    pub fn iso_curve(&self, axis: usize, t: f64) -> Curve {
        let (first, shares) = self.knots[axis].values_at(t);
        let knots = self.knots[1 - axis].clone();
        let mix = |k| self.net.mix((first..).zip(&shares).map(|(row, &share)| (self.index(axis, row, k), share)));
        Curve::from_net(self.net.like((0..knots.count()).map(mix)), knots)
    }

    /// Cuts each knot span in `parts`, along u and v. Shape and parametrisation stay.
    pub fn refined(&self, parts: [usize; 2]) -> Result<Self, NurbsError> {
        let [u, v] = [self.knots[0].refined(parts[0])?, self.knots[1].refined(parts[1])?];
        if u.count().saturating_mul(v.count()) > MAX_POINTS {
            return Err(NurbsError::TooFine { limit: MAX_POINTS });
        }
        Ok(self.rewritten(0, u).rewritten(1, v))
    }

    /// Inserts `knots` along `axis`. Shape and parametrisation stay.
    pub fn with_knots(&self, axis: usize, knots: &[f64]) -> Result<Self, NurbsError> {
        Ok(self.rewritten(axis, self.knots[axis].inserted(knots)?))
    }

    /// Raises the degrees to at least `degrees`, clamping the axes that it raises. Shape and parametrisation stay.
    pub fn elevated(&self, degrees: [usize; 2]) -> Result<Self, NurbsError> {
        let mut patch = self.clone();
        for (axis, degree) in degrees.into_iter().enumerate() {
            if patch.knots[axis].degree() < degree {
                patch = patch.rewritten(axis, patch.knots[axis].elevated(degree)?);
            }
        }
        Ok(patch)
    }

    /// The part over the ranges of u and v in `domain`, with clamped knots and the same parametrisation.
    pub fn segment(&self, domain: [[f64; 2]; 2]) -> Result<Self, NurbsError> {
        let cut = |axis: usize| self.knots[axis].segment(domain[axis][0], domain[axis][1]);
        Ok(self.rewritten(0, cut(0)?).rewritten(1, cut(1)?))
    }

    /// The same surface in a richer basis along `axis`.
    fn rewritten(&self, axis: usize, richer: Knots) -> Self {
        if richer == self.knots[axis] {
            return self.clone();
        }
        let blends = self.knots[axis].transfer(&richer);
        let mut knots = self.knots.clone();
        knots[axis] = richer;
        let nv = knots[1].count();
        let mixed = (0..knots[0].count() * nv).map(|index| {
            let place = [index / nv, index % nv];
            let blend = &blends[place[axis]];
            let shares = (blend.first..).zip(&blend.shares);
            self.net.mix(shares.map(|(row, &share)| (self.index(axis, row, place[1 - axis]), share)))
        });
        Self { net: self.net.like(mixed), knots }
    }
}
