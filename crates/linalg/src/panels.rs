//! Jᵀ J as a sum of small dense products, as a finite element matrix is assembled.
//!
//! Neighbouring samples of a spline see nearly the same columns. Their rows are gathered into dense *panels*, which are
//! multiplied by a dense kernel and scattered once, and which stand for all their rows when the pattern is found.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use crate::Sparse;

/// A row joins a panel if the panel is then at most this many times as wide as its longest row.
const WIDENING: f64 = 1.3;

/// A row is tried on so many of the latest panels: those of x, y and z, for each of a few kinds of sample.
const OPEN: usize = 9;

/// The dense kernel pays for getting started on a product of this many multiplications.
const KERNEL_WORK: usize = 4000;

/// The rows of a pattern, in panels.
#[derive(Clone, Debug)]
pub(crate) struct Panels {
    rows: Vec<Vec<u32>>,
    /// A row for each panel, with the columns of all its rows.
    pub columns: Sparse,
}

impl Panels {
    /// Of all rows but those `left_out`, which rise.
    pub fn new(matrix: &Sparse, left_out: &[usize]) -> Self {
        let (mut panels, mut merged) = (Vec::<(Vec<u32>, Vec<u32>, usize)>::new(), Vec::new());
        for row in (0..matrix.rows()).filter(|row| left_out.binary_search(row).is_err()) {
            let own = matrix.row(row).0;
            let fits = |(_, columns, longest): &&mut (Vec<u32>, Vec<u32>, usize)| {
                let (longest, shortest) = (own.len().max(*longest) as f64, own.len().min(*longest) as f64);
                longest <= 2.0 * shortest && merge(columns, own, (WIDENING * longest) as usize, &mut merged)
            };
            match panels.iter_mut().rev().take(OPEN).find(fits) {
                Some((rows, columns, longest)) => {
                    rows.push(row as u32);
                    std::mem::swap(columns, &mut merged);
                    *longest = own.len().max(*longest);
                }
                None => panels.extend((!own.is_empty()).then(|| (vec![row as u32], own.to_vec(), own.len()))),
            }
        }
        let columns = Sparse::from_rows(matrix.columns(), panels.iter().map(|own| own.1.iter().map(|&k| (k, 0.0))));
        Self { rows: panels.into_iter().map(|own| own.0).collect(), columns }
    }

    /// Adds the lower triangle of Jᵀ J to `lower`, whose pattern has that of every panel.
    pub fn add_products(&self, matrix: &Sparse, lower: &mut Sparse) {
        let (mut dense, mut product, mut places) = (Mat::<f64>::new(), Mat::<f64>::new(), vec![0; matrix.columns()]);
        let (pattern, values) = (lower.pattern.clone(), lower.values_mut());
        for (panel, rows) in self.rows.iter().enumerate() {
            // A limit that is not touched has a row of zeros.
            let rows = rows.iter().map(|&row| row as usize).filter(|&row| matrix.row(row).1.iter().any(|&x| x != 0.0));
            let (rows, columns) = (Vec::from_iter(rows), self.columns.row(panel).0);
            if rows.is_empty() {
                continue;
            }
            let width = columns.len();
            columns.iter().enumerate().for_each(|(k, &column)| places[column as usize] = k);
            dense.resize_with(width, rows.len(), |_, _| 0.0);
            dense.fill(0.0);
            for (k, &row) in rows.iter().enumerate() {
                let own = dense.col_as_slice_mut(k);
                matrix.entries(row).for_each(|(column, value)| own[places[column as usize]] = value);
            }
            product.resize_with(width, width, |_, _| 0.0);
            upper_product(&dense, &mut product);
            for (k, &column) in columns.iter().enumerate() {
                let span = pattern.starts[column as usize] as usize..pattern.starts[column as usize + 1] as usize;
                let (indices, values) = (&pattern.indices[span.clone()], &mut values[span]);
                let mut at = indices.partition_point(|&index| index < columns[0]);
                for (&other, term) in columns[..=k].iter().zip(product.col_as_slice(k)) {
                    while indices[at] < other {
                        at += 1;
                    }
                    values[at] += term;
                }
            }
        }
    }
}

/// Writes the upper triangle of A Aᵀ.
fn upper_product(a: &Mat<f64>, product: &mut Mat<f64>) {
    if a.ncols() > 2 && a.nrows().pow(2) * a.ncols() > KERNEL_WORK {
        let (upper, whole) = (BlockStructure::TriangularUpper, BlockStructure::Rectangular);
        return matmul(product.as_mut(), upper, Accum::Replace, a.as_ref(), whole, a.transpose(), whole, 1.0, Par::Seq);
    }
    for k in 0..a.nrows() {
        let sums = &mut product.col_as_slice_mut(k)[..=k];
        sums.fill(0.0);
        for row in (0..a.ncols()).map(|row| a.col_as_slice(row)) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += row[k] * value);
        }
    }
}

/// Writes the union of two rising lists, and says whether it has at `most` so many entries.
fn merge(a: &[u32], b: &[u32], most: usize, union: &mut Vec<u32>) -> bool {
    let (mut i, mut j) = (0, 0);
    union.clear();
    while i < a.len() && j < b.len() {
        if union.len() + (a.len() - i).max(b.len() - j) > most {
            return false;
        }
        union.push(a[i].min(b[j]));
        (i, j) = (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]));
    }
    union.extend(a[i..].iter().chain(&b[j..]));
    union.len() <= most
}

#[cfg(test)]
mod tests {
    use crate::{Gram, fixtures};

    #[test]
    fn panels_add_up_to_the_dense_product() {
        for per_row in [3, 40] {
            let matrix =
                crate::Sparse::from_rows(90, fixtures::banded(&mut fastrand::Rng::with_seed(1), 400, 90, per_row));
            let (lower, dense) = (Gram::new(&matrix).unwrap().assemble(&matrix).to_dense(), matrix.to_dense());
            assert!((lower - dense.tr_mul(&dense).lower_triangle()).amax() < 1e-12);
        }
    }
}
