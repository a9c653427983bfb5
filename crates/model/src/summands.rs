//! The vectors of a quadrature's terms, as a linear map of the control points' moves.
//!
//! A sum has tens of terms for each control point. Seen through this map it is a function of the control points alone, so a
//! system carries a row of P for each of those, and not for each term.

use rayon::prelude::*;
use unknot_linalg::Sparse;
use unknot_nurbs::{Face, Vec3};

use crate::condition::{Vector, share};

/// A relation of one row that is a sum of terms. Its vectors are the moves of its control points.
pub trait Sum {
    /// How those move the terms.
    fn summands(&self) -> &Summands;

    /// The derivative of its row by each move.
    fn gradient(&self, moves: &[Vec3]) -> Vec<Vec3>;
}

/// The vectors of all terms: `initial` + `map` · moves.
#[derive(Debug)]
pub struct Summands {
    /// Each by its face and its index there.
    control_points: Vec<(usize, usize)>,
    initial: Vec<Vec3>,
    map: Sparse,
}

impl Summands {
    pub(crate) fn new(nets: &[Face], vectors: &[Vector]) -> Self {
        let all: Vec<(usize, usize)> = (nets.iter().enumerate())
            .flat_map(|(face, own)| (0..own.patch.points().len()).map(move |index| (face, index)))
            .collect();
        let row = |vector: &Vector| {
            let (mut initial, mut row) = (vector.constant, Vec::new());
            for (place, jet) in vector.terms.iter().filter_map(|(at, jet)| Some((at.place()?, jet))) {
                let (patch, first) = (&nets[place.face].patch, all.partition_point(|each| each.0 < place.face));
                let terms = patch.stencil(place.uv).into_iter().map(|term| (term.index, share(&term, jet)));
                for (index, share) in terms.filter(|term| term.1 != 0.0) {
                    initial += patch.points()[index] * share;
                    row.push(((first + index) as u32, share));
                }
            }
            (initial, row)
        };
        let (initial, rows): (Vec<Vec3>, Vec<_>) = vectors.par_iter().map(row).unzip();
        let (map, used) = Sparse::from_rows(all.len(), rows).select(0..vectors.len());
        Self { control_points: used.into_iter().map(|index| all[index]).collect(), initial, map }
    }

    pub(crate) fn control_points(&self) -> &[(usize, usize)] {
        &self.control_points
    }

    /// How far these `moves` change each vector.
    pub fn changes<'a>(&'a self, moves: &'a [Vec3]) -> impl Iterator<Item = Vec3> + 'a {
        (0..self.map.rows()).map(|row| self.map.entries(row).map(|(k, share)| moves[k as usize] * share).sum())
    }

    /// The vectors after these `moves`.
    pub fn vectors(&self, moves: &[Vec3]) -> Vec<Vec3> {
        self.changes(moves).zip(&self.initial).map(|(change, initial)| initial + change).collect()
    }

    /// The derivative by each move, given that by each vector.
    pub(crate) fn pulled_back(&self, slopes: impl Iterator<Item = Vec3>) -> Vec<Vec3> {
        let mut gradient = vec![Vec3::zeros(); self.control_points.len()];
        for (row, slope) in slopes.enumerate() {
            self.map.entries(row).for_each(|(k, share)| gradient[k as usize] += slope * share);
        }
        gradient
    }
}
