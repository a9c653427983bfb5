//! Points and the linearised ties among them: the setting of the one step that all clustering here is made of, which
//! takes a tie out of a rigid whole and finds the maximal rigid parts of what is left.

use unknot_linalg::{Breakdown, RANK_CUTOFF, RowSpace, Sparse, vector};

use crate::Point;
use crate::parts::{Moving, SAMPLES};

/// The gradients of one constraint's equations, each as its derivative by each point that it involves.
#[derive(Clone, Debug, Default)]
pub struct Link {
    pub rows: Vec<Vec<(usize, Point)>>,
}

impl Link {
    /// The distance between two points.
    pub fn bar(places: &[Point], [a, b]: [usize; 2]) -> Self {
        let direction = (places[a] - places[b]).try_normalize(0.0).unwrap_or_default();
        Self { rows: vec![vec![(a, direction), (b, -direction)]] }
    }

    /// The points that it involves, some of them more than once.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().flatten().map(|&(point, _)| point)
    }

    /// Whether all its points are among `sorted`.
    pub fn is_within(&self, sorted: &[usize]) -> bool {
        self.points().all(|point| sorted.binary_search(&point).is_ok())
    }
}

/// Some points of a model, at a typical shape.
pub struct Truss<'a> {
    pub dimension: usize,
    pub places: &'a [Point],
    /// Which of them, in rising order.
    pub points: &'a [usize],
}

impl Truss<'_> {
    /// One row of the Jacobian, scaled to length 1.
    pub fn row(&self, gradient: &[(usize, Point)]) -> Vec<(u32, f64)> {
        let length = gradient.iter().map(|(_, slope)| slope.norm_squared()).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        let known = gradient.iter().filter_map(|(point, slope)| Some((self.points.binary_search(point).ok()?, slope)));
        let entries = |(local, slope): (usize, &Point)| {
            let (dimension, slope) = (self.dimension, *slope);
            (0..dimension).map(move |axis| ((local * dimension + axis) as u32, slope[axis] / length))
        };
        known.flat_map(entries).collect()
    }

    pub fn jacobian<'l>(&self, links: impl IntoIterator<Item = &'l Link>) -> Sparse {
        let rows = links.into_iter().flat_map(|link| &link.rows).map(|gradient| self.row(gradient));
        Sparse::from_rows(self.dimension * self.points.len(), rows)
    }

    /// The maximal rigid parts that `links` leave when one of them is taken out, largest first.
    pub fn parts_without<'l>(
        &self,
        links: impl IntoIterator<Item = &'l Link>,
        removed: usize,
    ) -> Result<Vec<Vec<usize>>, Breakdown> {
        let kept = links.into_iter().enumerate().filter(|&(index, _)| index != removed).map(|(_, link)| link);
        let space = RowSpace::new(&self.jacobian(kept), RANK_CUTOFF)?;
        let mut random = fastrand::Rng::with_seed(0);
        let motions = [(); SAMPLES].map(|()| space.split(&vector::random(&mut random, space.columns())).remainder);
        let moving =
            Moving::new(self.points.iter().map(|&point| self.places[point]).collect(), &motions, self.dimension);
        Ok(moving
            .rigid_parts()
            .into_iter()
            .map(|part| part.into_iter().map(|local| self.points[local]).collect())
            .collect())
    }
}
