//! Rational B-spline curves.

use nalgebra::Vector4;

use crate::edge::from_chord;
use crate::net::Net;
use crate::{Knots, NurbsError, Vec3};

/// How often a step of a polyline may be halved: it bounds the size whatever the tolerance.
const MAX_HALVINGS: u32 = 10;

/// A rational B-spline curve in space. A trim curve has (u, v, 0) for its points.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    knots: Knots,
    net: Net,
}

impl Curve {
    /// The points are not multiplied by their weights.
    pub fn new(knots: Knots, points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Result<Self, NurbsError> {
        Ok(Self { net: Net::new(knots.count(), points, weights)?, knots })
    }

    /// The straight line from `start` to `end`, on 0..1.
    pub fn line(start: Vec3, end: Vec3) -> Result<Self, NurbsError> {
        Self::through(vec![start, end])
    }

    /// Straight lines through `points`, on 0..1.
    pub fn through(points: Vec<Vec3>) -> Result<Self, NurbsError> {
        Self::new(Knots::clamped_uniform(1, points.len())?, points, None)
    }

    pub(crate) fn from_net(net: Net, knots: Knots) -> Self {
        Self { knots, net }
    }

    /// The knots.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    /// The polynomial degree.
    pub fn degree(&self) -> usize {
        self.knots.degree()
    }

    /// The control points.
    pub fn points(&self) -> &[Vec3] {
        &self.net.points
    }

    /// The weights, if any were given.
    pub fn weights(&self) -> Option<&[f64]> {
        self.net.weights.as_deref()
    }

    /// The first and the last parameter.
    pub fn domain(&self) -> [f64; 2] {
        self.knots.domain()
    }

    /// The least and the greatest corner of a box round the control points, and so round the curve.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.net.bounds()
    }

    /// The same knots and weights with other control points.
    pub fn with_points(&self, points: Vec<Vec3>) -> Result<Self, NurbsError> {
        Self::new(self.knots.clone(), points, self.net.weights.clone())
    }

    /// The point at `t`, which is clamped to the domain.
    pub fn point(&self, t: f64) -> Vec3 {
        let (first, shares) = self.knots.values_at(t);
        self.net.mix((first..).zip(shares.iter().copied())).0
    }

    /// The first point.
    pub fn start(&self) -> Vec3 {
        let knots = self.knots.values();
        if knots[0] == self.domain()[0] { self.net.points[0] } else { self.point(self.domain()[0]) }
    }

    /// The last point.
    pub fn end(&self) -> Vec3 {
        let (knots, last) = (self.knots.values(), self.net.points.len() - 1);
        if knots[knots.len() - 1] == self.domain()[1] { self.net.points[last] } else { self.point(self.domain()[1]) }
    }

    /// The first derivative at `t`.
    pub fn derivative(&self, t: f64) -> Vec3 {
        self.derivatives(t)[1]
    }

    /// The point at `t`, and its first and second derivatives.
    pub fn derivatives(&self, t: f64) -> [Vec3; 3] {
        let basis = self.knots.basis(t);
        let origin = self.net.points[basis.first];
        let [a, da, dda] = [&basis.value, &basis.slope, &basis.bend].map(|shares| {
            let weighted =
                |(i, share): (usize, &f64)| (self.net.points[i] - origin).push(1.0) * (self.net.weight(i) * share);
            (basis.first..).zip(shares).map(weighted).sum::<Vector4<f64>>()
        });
        let point = a.xyz() / a.w;
        let slope = (da.xyz() - point * da.w) / a.w;
        [origin + point, slope, (dda.xyz() - slope * (2.0 * da.w) - point * dda.w) / a.w]
    }

    /// The same curve run backwards, over the same domain.
    pub fn reversed(&self) -> Self {
        let backwards = (0..self.knots.count()).rev().map(|i| (self.net.points[i], self.net.weight(i)));
        Self { knots: self.knots.reversed(), net: self.net.like(backwards) }
    }

    /// The part from `from` to `to`, with clamped knots and the same parametrisation.
    pub fn segment(&self, from: f64, to: f64) -> Result<Self, NurbsError> {
        Ok(self.rewritten(self.knots.segment(from, to)?))
    }

    /// The parts before and after `t`, which must lie strictly inside the domain.
    pub fn split(&self, t: f64) -> Result<[Self; 2], NurbsError> {
        let [start, end] = self.domain();
        Ok([self.segment(start, t)?, self.segment(t, end)?])
    }

    /// Inserts `knots`. Shape and parametrisation stay.
    pub fn with_knots(&self, knots: &[f64]) -> Result<Self, NurbsError> {
        Ok(self.rewritten(self.knots.inserted(knots)?))
    }

    /// Raises the degree to at least `degree`. Shape and parametrisation stay.
    pub fn elevated(&self, degree: usize) -> Result<Self, NurbsError> {
        Ok(if self.degree() < degree { self.rewritten(self.knots.elevated(degree)?) } else { self.clone() })
    }

    /// Points from start to end whose chords stay within `tolerance` of the curve.
    pub fn polyline(&self, tolerance: f64) -> Vec<Vec3> {
        self.steps(tolerance).into_iter().map(|t| self.point(t)).collect()
    }

    /// The parameters of [`Curve::polyline`].
    pub fn steps(&self, tolerance: f64) -> Vec<f64> {
        let breaks = self.knots.breaks();
        let mut steps = vec![breaks[0]];
        let mut pending: Vec<(f64, f64, u32)> = breaks.windows(2).rev().map(|w| (w[0], w[1], 0)).collect();
        while let Some((from, to, depth)) = pending.pop() {
            if depth < MAX_HALVINGS && self.sag(from, to) > tolerance {
                pending.extend([(from.midpoint(to), to, depth + 1), (from, from.midpoint(to), depth + 1)]);
            } else {
                steps.push(to);
            }
        }
        steps
    }

    /// How far the curve strays from a chord, sampled more densely than it can turn.
    fn sag(&self, from: f64, to: f64) -> f64 {
        let (chord, parts) = ([self.point(from), self.point(to)], 2 * self.degree().min(4));
        let stray = |k| from_chord(chord, self.point(from + (to - from) * k as f64 / parts as f64));
        (1..parts).map(stray).fold(0.0, f64::max)
    }

    fn rewritten(&self, knots: Knots) -> Self {
        let blends = self.knots.transfer(&knots);
        let mixed = blends.iter().map(|blend| self.net.mix((blend.first..).zip(blend.shares.iter().copied())));
        Self { net: self.net.like(mixed), knots }
    }
}

/// Where the point of `chord` nearest to `point` lies, from 0 at its start to 1 at its end.
pub fn fraction_along([start, end]: [Vec3; 2], point: Vec3) -> f64 {
    let along = end - start;
    if along.norm_squared() > 0.0 { ((point - start).dot(&along) / along.norm_squared()).clamp(0.0, 1.0) } else { 0.0 }
}
