//! Writing a spline in a richer basis: knot insertion, clamping, cutting and degree elevation.
//!
//! A control point is the polar form of the spline at its own knots (the Oslo algorithm), so one rule serves them all.

use crate::Knots;

/// A new control point as a combination of consecutive old ones, in homogeneous coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Blend {
    /// The first of the old control points.
    pub first: usize,
    /// The share of each. They add up to 1.
    pub shares: Vec<f64>,
}

impl Knots {
    /// One blend for each control point of `richer`, which must span these splines over its own domain and have the
    /// same degree or one more.
    pub fn transfer(&self, richer: &Knots) -> Vec<Blend> {
        (0..richer.count()).map(|index| self.blend(richer, index)).collect()
    }

    fn blend(&self, richer: &Knots, index: usize) -> Blend {
        let span = self.span(richer.values()[index].max(richer.domain()[0]));
        let own = &richer.values()[index + 1..=index + richer.degree()];
        let first = span - self.degree();
        if richer.degree() == self.degree() {
            return Blend { first, shares: self.blossom(span, own.iter().copied()).to_vec() };
        }
        // The polar form of one degree more is the mean over the ways to leave one argument out.
        let mut shares = vec![0.0; self.degree() + 1];
        for skip in 0..own.len() {
            let row = self.blossom(span, own[..skip].iter().chain(&own[skip + 1..]).copied());
            shares.iter_mut().zip(row).for_each(|(share, term)| *share += term / own.len() as f64);
        }
        Blend { first, shares }
    }
}
