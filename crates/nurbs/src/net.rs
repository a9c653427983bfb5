//! Control points with optional weights: what curves and patches share.

use crate::{NurbsError, Vec3};

/// Finite control points, not multiplied by their positive weights.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Net {
    pub points: Vec<Vec3>,
    pub weights: Option<Vec<f64>>,
}

impl Net {
    pub fn new(expected: usize, points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Result<Self, NurbsError> {
        if points.len() != expected {
            return Err(NurbsError::PointCount { expected, found: points.len() });
        }
        if let Some(index) = points.iter().position(|p| !p.iter().all(|x| x.is_finite())) {
            return Err(NurbsError::PointNotFinite { index });
        }
        if let Some(weights) = &weights {
            if weights.len() != expected {
                return Err(NurbsError::WeightCount { expected, found: weights.len() });
            }
            if let Some(index) = weights.iter().position(|&w| !(w > 0.0 && w.is_finite())) {
                return Err(NurbsError::Weight { index, value: weights[index] });
            }
        }
        Ok(Self { points, weights })
    }

    #[inline]
    pub fn weight(&self, index: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[index])
    }

    /// The point and the weight of a combination in homogeneous coordinates, whose shares add up to 1.
    ///
    /// It is summed from its first point, so that equal coordinates come out equal to the bit.
    #[inline]
    pub fn mix(&self, shares: impl Iterator<Item = (usize, f64)>) -> (Vec3, f64) {
        let (mut origin, mut sum, mut total) = (None, Vec3::zeros(), 0.0);
        for (index, share) in shares.filter(|&(_, share)| share != 0.0) {
            let weight = share * self.weight(index);
            sum += (self.points[index] - *origin.get_or_insert(self.points[index])) * weight;
            total += weight;
        }
        (origin.unwrap_or_default() + sum / total, total)
    }

    /// A net of mixed points, rational if this one is.
    pub fn like(&self, mixed: impl Iterator<Item = (Vec3, f64)>) -> Self {
        let (points, weights): (Vec<_>, Vec<_>) = mixed.unzip();
        Self { points, weights: self.weights.as_ref().map(|_| weights) }
    }

    /// The least and the greatest corner of a box round the points.
    pub fn bounds(&self) -> [Vec3; 2] {
        self.points.iter().fold([self.points[0]; 2], |[low, high], p| [low.inf(p), high.sup(p)])
    }
}
