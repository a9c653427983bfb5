//! Writing a spline in a richer basis: knot insertion, clamping, cutting and degree elevation.
//!
//! A control point is the polar form of the spline at its own knots (the Oslo algorithm), so one rule serves them all.

use crate::Knots;
use crate::basis::Row;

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
    /// same degree or more.
    pub fn transfer(&self, richer: &Knots) -> Vec<Blend> {
        (0..richer.count()).map(|index| self.blend(richer, index)).collect()
    }

    fn blend(&self, richer: &Knots, index: usize) -> Blend {
        let span = self.span(richer.values()[index].max(richer.domain()[0]));
        let own = &richer.values()[index + 1..=index + richer.degree()];
        let p = self.degree();
        // A polar form of higher degree is the mean over the ways to choose p of its arguments. `means[k]` is the mean
        // over the ways to choose k of those seen so far.
        let mut means: Vec<Row> = (0..=p).map(|k| Row::from_elem(0.0, k + 1)).collect();
        means[0][0] = 1.0;
        for (seen, &t) in (1_usize..).zip(own) {
            for k in ((seen + p).saturating_sub(own.len()).max(1)..=seen.min(p)).rev() {
                let (mut with, chance) = (means[k - 1].clone(), k as f64 / seen as f64);
                with.push(0.0);
                self.raise(span, &mut with, t);
                means[k].iter_mut().zip(with).for_each(|(mean, term)| *mean = *mean * (1.0 - chance) + term * chance);
            }
        }
        Blend { first: span - p, shares: means[p].to_vec() }
    }
}
