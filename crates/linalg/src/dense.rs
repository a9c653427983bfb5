//! Dense factorisations, for small blocks.

use faer::{ColRef, Mat, MatRef};
use nalgebra::{DMatrix, DVector};

use crate::Sparse;

pub(crate) fn from_sparse(matrix: &Sparse) -> Mat<f64> {
    let mut dense = Mat::zeros(matrix.rows(), matrix.columns());
    for row in 0..matrix.rows() {
        matrix.entries(row).for_each(|(column, value)| dense[(row, column as usize)] = value);
    }
    dense
}

fn to_nalgebra(matrix: MatRef<'_, f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

pub(crate) fn times(matrix: MatRef<'_, f64>, x: &[f64]) -> Vec<f64> {
    (matrix * ColRef::from_slice(x)).iter().copied().collect()
}

/// Aᵀ(A Aᵀ + μ I)⁻¹ without forming A Aᵀ: if [Aᵀ; √μ I] = [Q₁; Q₂] R, then R⁻¹ = Q₂ / √μ, and it is Q₁ R⁻ᵀ.
pub(crate) fn damped_inverse(a: MatRef<'_, f64>, shift: f64) -> Mat<f64> {
    let (short, long) = (a.nrows(), a.ncols());
    let entry = |i: usize, j: usize| if i < long { a[(j, i)] } else { f64::from(i - long == j) * shift.sqrt() };
    let qr = Mat::from_fn(long + short, short, entry).qr();
    let mut transposed = qr.compute_thin_Q().subrows(0, long).transpose().to_owned();
    qr.thin_R().solve_upper_triangular_in_place(transposed.as_mut());
    transposed.transpose().to_owned()
}

/// A column-pivoted QR factorisation, A Π = Q R.
pub(crate) struct PivotedQr {
    qr: faer::linalg::solvers::ColPivQr<f64>,
    /// How many pivots exceed the cutoff.
    pub rank: usize,
}

impl PivotedQr {
    /// `matrix` must have a row and a column.
    pub fn new(matrix: MatRef<'_, f64>, cutoff: f64) -> Self {
        let qr = matrix.col_piv_qr();
        let rank = (0..qr.thin_R().nrows()).take_while(|&k| qr.thin_R()[(k, k)].abs() > cutoff).count();
        Self { qr, rank }
    }

    /// The columns, in the order taken.
    pub fn order(&self) -> &[usize] {
        self.qr.P().arrays().0
    }

    /// The distance of the `turn`-th column from the span of the independent ones before it.
    pub fn pivot(&self, turn: usize) -> f64 {
        let r = self.qr.thin_R();
        let remainder = (turn.min(self.rank)..r.nrows().min(turn + 1)).map(|i| r[(i, turn)].powi(2)).sum::<f64>();
        // Past an exact zero pivot the factors may hold NaN, where nothing is left.
        if remainder.is_nan() { 0.0 } else { remainder.sqrt() }
    }

    /// R₁₁⁻¹ R₁₂: the `turn`-th column in terms of the independent ones before it.
    pub fn coefficients(&self, turn: usize) -> Vec<f64> {
        let (r, before) = (self.qr.thin_R(), turn.min(self.rank));
        let mut column = r.submatrix(0, turn, before, 1).to_owned();
        r.submatrix(0, 0, before, before).solve_upper_triangular_in_place(column.as_mut());
        column.col(0).iter().copied().collect()
    }
}

/// An orthonormal basis of a matrix's row space: A = `coordinates` · `basis`ᵀ.
#[derive(Clone, Debug)]
pub struct RowBasis {
    /// One basis vector in each column.
    pub basis: DMatrix<f64>,
    /// One row for each row of A.
    pub coordinates: DMatrix<f64>,
}

impl RowBasis {
    /// The basis of `matrix`, leaving out directions in which it reaches no further than `cutoff`.
    pub fn new(matrix: &Sparse, cutoff: f64) -> Self {
        let (q, rank) = orthogonal_factor(matrix, cutoff, false);
        let basis = q.subcols(0, rank);
        let mut coordinates = DMatrix::zeros(matrix.rows(), rank);
        for row in 0..matrix.rows() {
            for k in 0..rank {
                coordinates[(row, k)] = matrix.entries(row).map(|(j, value)| value * basis[(j as usize, k)]).sum();
            }
        }
        Self { basis: to_nalgebra(basis), coordinates }
    }
}

/// An orthonormal basis, one vector in each column, of the x with A x = 0. Pivots up to `cutoff` count as zero.
pub fn null_space(matrix: &Sparse, cutoff: f64) -> DMatrix<f64> {
    let (q, rank) = orthogonal_factor(matrix, cutoff, true);
    to_nalgebra(q.subcols(rank, q.ncols() - rank))
}

/// The Q of a pivoted QR factorisation of Aᵀ, and the rank.
fn orthogonal_factor(matrix: &Sparse, cutoff: f64, full: bool) -> (Mat<f64>, usize) {
    let dense = from_sparse(matrix);
    let columns = matrix.columns();
    let pivoted = (matrix.rows() > 0 && columns > 0).then(|| PivotedQr::new(dense.transpose(), cutoff));
    let Some(pivoted) = pivoted.filter(|pivoted| pivoted.rank > 0) else {
        return (Mat::identity(columns, if full { columns } else { 0 }), 0);
    };
    // The reflections past the rank are noise or worse, so factor the independent rows alone.
    let qr = Mat::from_fn(columns, pivoted.rank, |i, k| dense[(pivoted.order()[k], i)]).qr();
    (if full { qr.compute_Q() } else { qr.compute_thin_Q() }, pivoted.rank)
}

/// A pivoted Cholesky root L of a positive semidefinite G ≈ L Lᵀ, and the row of each column's pivot.
/// Stops when no pivot exceeds `floor`. The pivot rows of L form a lower triangle.
pub fn semidefinite_root(matrix: &DMatrix<f64>, floor: f64) -> (DMatrix<f64>, Vec<usize>) {
    let size = matrix.nrows();
    let (mut root, mut left) = (DMatrix::<f64>::zeros(size, size), matrix.diagonal());
    let mut pivots: Vec<usize> = Vec::new();
    while pivots.len() < size {
        let (row, pivot) = left.argmax();
        if pivot.is_nan() || pivot <= floor {
            break;
        }
        let taken = root.columns(0, pivots.len());
        let mut column: DVector<f64> = (matrix.column(row) - taken * taken.row(row).transpose()) / pivot.sqrt();
        pivots.iter().for_each(|&earlier| column[earlier] = 0.0);
        left -= column.component_mul(&column);
        left[row] = 0.0;
        root.set_column(pivots.len(), &column);
        pivots.push(row);
    }
    (root.columns(0, pivots.len()).into_owned(), pivots)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::matrix;

    #[test]
    fn row_space_and_null_space_split_the_columns() {
        let a = matrix(1, 9, 7).product(&matrix(2, 7, 15));
        let (rows, null) = (RowBasis::new(&a, 1e-10), null_space(&a, 1e-10));
        assert_eq!(rows.basis.ncols(), a.to_dense().rank(1e-10));
        assert_eq!(rows.basis.ncols() + null.ncols(), 15);
        assert!((&rows.coordinates * rows.basis.transpose() - a.to_dense()).norm() < 1e-13);
        assert!((a.to_dense() * null).norm() < 1e-13);
    }

    #[test]
    fn a_semidefinite_root_has_the_rank_of_its_matrix() {
        let a = DMatrix::from_fn(8, 3, |i, j| (i as f64).powi(j as i32));
        let gram = &a * a.transpose();
        let (root, pivots) = semidefinite_root(&gram, 1e-9);
        assert_eq!(pivots.len(), 3);
        assert!((&root * root.transpose() - gram).norm() < 1e-9);
    }
}
