//! A few rows that are too long to be part of a sparse Gram matrix, such as that of a volume.
//!
//! With A the Gram matrix of the other rows and U these, Z = A⁻¹Uᵀ and S = I + U Z give (A + UᵀU)⁻¹ = A⁻¹ − Z S⁻¹U A⁻¹
//! (Woodbury; Hager, "Updating the inverse of a matrix", SIAM Review 31, 1989).

use nalgebra::{DMatrix, DVector, Dyn};

use crate::{Breakdown, Cholesky, Sparse};

/// A row is long if it has this many times the root of the number of columns, which is COLAMD's rule (Davis, Gilbert,
/// Larimore and Ng, ACM TOMS 30, 2004).
const LONG: f64 = 10.0;

/// The most long rows that are kept apart. Each costs a solve, so more are cheaper inside the factors.
const MOST_ROWS: usize = 32;

/// The rows of `matrix` to keep apart.
pub(crate) fn long_rows(matrix: &Sparse) -> Vec<usize> {
    let least = LONG * (matrix.columns() as f64).sqrt();
    let long: Vec<usize> = (0..matrix.rows()).filter(|&row| matrix.row(row).0.len() as f64 > least).collect();
    if long.len() <= MOST_ROWS { long } else { Vec::new() }
}

/// The factors of A + UᵀU.
#[derive(Debug)]
pub(crate) struct Bordered {
    factor: Cholesky,
    rows: Vec<usize>,
    /// Z.
    responses: DMatrix<f64>,
    /// Of S.
    schur: nalgebra::Cholesky<f64, Dyn>,
}

impl Bordered {
    /// `factor` is that of A, and U is the given `rows` of `matrix`.
    pub fn new(factor: Cholesky, matrix: &Sparse, rows: &[usize]) -> Result<Self, Breakdown> {
        let mut responses = DMatrix::zeros(matrix.columns(), rows.len());
        for (k, &row) in rows.iter().enumerate() {
            matrix.entries(row).for_each(|(column, value)| responses[(column as usize, k)] = value);
        }
        factor.solve(responses.as_mut_slice());
        let entry = |i: usize, k: usize| f64::from(i == k) + matrix.row_times(rows[i], responses.column(k).as_slice());
        let schur = DMatrix::from_fn(rows.len(), rows.len(), entry).cholesky().ok_or(Breakdown)?;
        Ok(Self { factor, rows: rows.to_vec(), responses, schur })
    }

    /// (A + UᵀU)⁻¹(b + Jᵀr), where J is `matrix`, and `r` may be empty. The part of r on U is kept out of A⁻¹, where it
    /// would be huge, and then cancel.
    pub fn solve(&self, matrix: &Sparse, mut b: Vec<f64>, r: &[f64]) -> Vec<f64> {
        if !r.is_empty() {
            let mut short = r.to_vec();
            self.rows.iter().for_each(|&row| short[row] = 0.0);
            crate::vector::add_scaled(&mut b, 1.0, &matrix.transpose_times(&short));
        }
        self.factor.solve(&mut b);
        let left = self.rows.iter().map(|&row| r.get(row).unwrap_or(&0.0) - matrix.row_times(row, &b));
        let shares = self.schur.solve(&DVector::from_iterator(self.rows.len(), left));
        crate::vector::shifted(&b, 1.0, (&self.responses * shares).as_slice())
    }
}

#[cfg(test)]
mod tests {
    use crate::vector::{largest, random, shifted};
    use crate::{Gram, Sparse, fixtures};

    #[test]
    fn a_long_row_leaves_the_normal_equations_met() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let mut rows = fixtures::banded(rng, 500, 400, 6);
        rows.insert(7, (0..).zip(random(rng, 400)).collect());
        let (matrix, r, shift) = (Sparse::from_rows(400, rows), random(rng, 501), 1e-6);
        assert_eq!(super::long_rows(&matrix), [7]);
        let x = Gram::new(&matrix).unwrap().invert_shifted(&matrix, shift).unwrap().times(&r);
        let slope = matrix.transpose_times(&shifted(&matrix.times(&x), -1.0, &r));
        assert!(largest(&shifted(&slope, shift, &x)) < 1e-9);
    }
}
