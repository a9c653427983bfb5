//! The pattern and the entries of a Gram matrix.

use crate::panels::Panels;
use crate::sparse::Pattern;
use crate::vector::add_scaled;
use crate::{Columns, Sparse, dense};

/// A dense product is faster than a scattered one while it does at most this many times the multiplications.
const DENSE_SPEEDUP: usize = 8;

/// How the entries are summed.
#[derive(Clone, Debug)]
pub(crate) enum Assembly {
    /// J Jᵀ by one dense product.
    Dense,
    /// J Jᵀ row by row.
    Rows(Columns),
    /// Jᵀ J.
    Panels(Panels),
}

impl Assembly {
    /// For J Jᵀ, with the pattern of its lower triangle.
    pub fn wide(matrix: &Sparse) -> (Self, Sparse) {
        let (users, rows, columns) = (Columns::of(matrix), matrix.rows(), matrix.columns());
        let lower = lower_pattern(&matrix.pattern, &users.0);
        let scattered: usize = (0..columns).map(|column| users.rows(column).len().pow(2) / 2).sum();
        if rows > 16 && rows.pow(2).saturating_mul(columns) < DENSE_SPEEDUP * scattered {
            return (Self::Dense, lower);
        }
        (Self::Rows(users), lower)
    }

    /// For Jᵀ J without the rows that are `left_out`, with the pattern of its lower triangle.
    pub fn tall(matrix: &Sparse, left_out: &[usize]) -> (Self, Sparse) {
        let panels = Panels::new(matrix, left_out);
        let lower = lower_pattern(&Columns::of(&panels.columns).0, &panels.columns.pattern);
        (Self::Panels(panels), lower)
    }

    /// Writes the lower triangle for `matrix` into `lower`, which is zero.
    pub fn fill(&self, matrix: &Sparse, lower: &mut Sparse) {
        match self {
            Self::Panels(panels) => panels.add_products(matrix, lower),
            Self::Rows(users) => by_scattering(matrix, &users.0, lower),
            Self::Dense => {
                let (a, pattern) = (dense::from_sparse(matrix), lower.pattern.clone());
                let product = &a * a.transpose();
                let entries = (0..a.nrows())
                    .flat_map(|row| pattern.indices[pattern.span(row)].iter().map(move |&k| (k as usize, row)));
                lower.values_mut().iter_mut().zip(entries).for_each(|(value, entry)| *value = product[entry]);
            }
        }
    }

    /// Adds J x to `product`, for an x that is given by its few `entries`.
    pub fn times_sparse(&self, matrix: &Sparse, entries: &[(u32, f64)], product: &mut [f64]) {
        let Self::Rows(users) = self else {
            let mut x = vec![0.0; matrix.columns()];
            entries.iter().for_each(|&(column, value)| x[column as usize] = value);
            return add_scaled(product, 1.0, &matrix.times(&x));
        };
        for &(column, value) in entries {
            for &row in users.rows(column as usize) {
                let (columns, values) = matrix.row(row as usize);
                product[row as usize] += value * values[columns.partition_point(|&other| other < column)];
            }
        }
    }
}

/// Writes the lower triangle of A Aᵀ, given the pattern of Aᵀ. That is filled as the rows go by, so that each of its columns
/// holds just the rows so far.
fn by_scattering(a: &Sparse, at: &Pattern, lower: &mut Sparse) {
    let (pattern, mut sums) = (lower.pattern.clone(), vec![0.0; a.rows()]);
    let (mut values, mut ends) = (vec![0.0; at.indices.len()], at.starts.clone());
    for row in 0..a.rows() {
        for (column, left) in a.entries(row) {
            let (start, end) = (at.starts[column as usize] as usize, &mut ends[column as usize]);
            values[*end as usize] = left;
            *end += 1;
            let above = at.indices[start..*end as usize].iter().zip(&values[start..]);
            above.for_each(|(&other, right)| sums[other as usize] += left * right);
        }
        for (value, &other) in lower.values_mut()[pattern.span(row)].iter_mut().zip(&pattern.indices[pattern.span(row)])
        {
            *value = std::mem::take(&mut sums[other as usize]);
        }
    }
}

/// The pattern of the lower triangle of A Aᵀ, with its whole diagonal.
fn lower_pattern(a: &Pattern, at: &Pattern) -> Sparse {
    let (mut starts, mut indices) = (vec![0], Vec::new());
    let mut seen_by = vec![u32::MAX; at.columns];
    for row in 0..at.columns as u32 {
        let first = indices.len();
        for &column in &a.indices[a.span(row as usize)] {
            for &other in at.indices[at.span(column as usize)].iter().take_while(|&&other| other < row) {
                if std::mem::replace(&mut seen_by[other as usize], row) != row {
                    indices.push(other);
                }
            }
        }
        indices[first..].sort_unstable();
        indices.push(row);
        starts.push(indices.len() as u32);
    }
    let values = vec![0.0; indices.len()];
    Sparse::from_parts(Pattern { columns: at.columns, starts, indices }, values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::matrix;

    #[test]
    fn every_way_gives_the_dense_product() {
        let j = matrix(2, 60, 90);
        let wanted = (j.to_dense() * j.to_dense().transpose()).lower_triangle();
        for assembly in [Assembly::Dense, Assembly::Rows(Columns::of(&j))] {
            let mut lower = Assembly::wide(&j).1;
            assembly.fill(&j, &mut lower);
            assert!((lower.to_dense() - &wanted).amax() < 1e-14);
        }
    }
}
