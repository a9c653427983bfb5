//! The span of a matrix's rows, factored once, to which further rows can be put or added one at a time.

use crate::vector::{add_scaled, dot, norm, scaled};
use crate::{Breakdown, Cholesky, Dependence, Gram, Sparse, WEAK_PIVOT};

/// The most times that a projection is refined. Each gains as many digits as the Gram matrix keeps.
const REFINEMENTS: usize = 8;

/// A projection is refined until a round changes it by less than this share of the vector.
const SETTLED: f64 = 1e-13;

/// The row space of a matrix whose rows are about 1 long.
#[derive(Debug)]
pub struct RowSpace {
    /// With its dependent rows emptied.
    matrix: Sparse,
    /// Of the Gram matrix of the clearly independent rows; none if there are no rows.
    factor: Option<Cholesky>,
    /// An orthonormal basis of what the other rows add, each vector with the rows that make it.
    further: Vec<Split>,
    rows: usize,
    rank: usize,
    cutoff: f64,
}

/// A vector, as a combination of rows plus a remainder at right angles to them all.
#[derive(Clone, Debug)]
pub struct Split {
    /// For each row, those added later included. Zero for a row that depends on the others.
    pub weights: Vec<f64>,
    /// The projection onto the null space.
    pub remainder: Vec<f64>,
}

impl RowSpace {
    /// A row within `cutoff` of the span of the others adds nothing.
    pub fn new(matrix: &Sparse, cutoff: f64) -> Result<Self, Breakdown> {
        let rows = matrix.rows();
        let mut space = Self { matrix: matrix.clone(), factor: None, further: Vec::new(), rows, rank: 0, cutoff };
        if rows == 0 || matrix.columns() == 0 {
            return Ok(space);
        }
        let dependence = Dependence::of(matrix, cutoff)?;
        let mut independent = vec![true; rows];
        dependence.circuits.iter().for_each(|circuit| independent[circuit.row] = false);
        let kept = |row: usize| matrix.entries(row).take(if independent[row] { usize::MAX } else { 0 });
        space.matrix = Sparse::from_rows(matrix.columns(), (0..rows).map(kept));
        let factor = Gram::on_side(&space.matrix, true)?.factor(&space.matrix, WEAK_PIVOT.powi(2))?;
        let pivots = factor.pivots();
        space.factor = Some(factor);
        for row in (0..rows).filter(|&row| independent[row] && pivots[row].is_none()) {
            let split = space.split(&space.dense(matrix.entries(row)));
            space.extend(row, split);
        }
        space.rank = dependence.rank();
        Ok(space)
    }

    /// How many rows are independent.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The length of a row.
    pub fn columns(&self) -> usize {
        self.matrix.columns()
    }

    /// A row with these entries.
    pub fn dense(&self, entries: impl IntoIterator<Item = (u32, f64)>) -> Vec<f64> {
        let mut row = vec![0.0; self.columns()];
        entries.into_iter().for_each(|(column, value)| row[column as usize] += value);
        row
    }

    /// Parts `vector` into what the rows span and what they do not.
    pub fn split(&self, vector: &[f64]) -> Split {
        let mut split = Split { weights: vec![0.0; self.rows], remainder: vector.to_vec() };
        for _ in 0..REFINEMENTS {
            let before = split.remainder.clone();
            if let Some(factor) = &self.factor {
                let mut change = self.matrix.times(&split.remainder);
                factor.solve(&mut change);
                add_scaled(&mut split.remainder, -1.0, &self.matrix.transpose_times(&change));
                add_scaled(&mut split.weights, 1.0, &change);
            }
            for further in &self.further {
                let share = dot(&further.remainder, &split.remainder);
                add_scaled(&mut split.remainder, -share, &further.remainder);
                add_scaled(&mut split.weights, share, &further.weights);
            }
            if norm(&crate::vector::shifted(&before, -1.0, &split.remainder)) <= SETTLED * norm(vector) {
                break;
            }
        }
        split
    }

    /// Adds a row after the others, and says whether it raised the rank.
    pub fn push(&mut self, row: &[f64]) -> bool {
        self.rows += 1;
        let split = self.split(row);
        let independent = norm(&split.remainder) > self.cutoff;
        if independent {
            self.extend(self.rows - 1, split);
            self.rank += 1;
        }
        independent
    }

    /// Takes into the basis what is left of `row`, which is the row itself less its combination of the others.
    fn extend(&mut self, row: usize, mut split: Split) {
        let length = norm(&split.remainder);
        if length > 0.0 {
            split.weights[row] -= 1.0;
            let (weights, remainder) = (scaled(-1.0 / length, &split.weights), scaled(1.0 / length, &split.remainder));
            self.further.push(Split { weights, remainder });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weak_dependent_and_added_rows_all_split_a_vector() {
        let rows = [[1.0, 0.0, 0.0, 0.0], [1.0, 1e-5, 0.0, 0.0], [-1.0, 0.0, 0.0, 0.0], [0.0, 0.6, 0.8, 0.0]];
        let matrix = |count: usize| Sparse::from_rows(4, rows[..count].iter().map(|row| (0..).zip(*row)));
        let mut space = RowSpace::new(&matrix(3), 1e-9).unwrap();
        assert_eq!(space.rank(), 2);
        assert!(space.push(&rows[3]));
        let split = space.split(&[1.0, 2.0, 3.0, 4.0]);
        let spanned = matrix(4).transpose_times(&split.weights);
        for k in 0..4 {
            assert!((split.remainder[k] - [0.0, 0.0, 0.0, 4.0][k]).abs() < 1e-10);
            assert!((spanned[k] - [1.0, 2.0, 3.0, 0.0][k]).abs() < 1e-9);
        }
        assert!(!space.push(&[0.0, 0.0, 1.0, 0.0]));
        assert_eq!(space.rank(), 3);
    }
}
