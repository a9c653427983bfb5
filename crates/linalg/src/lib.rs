//! The linear algebra of unknot, and the only crate that calls faer.
//!
//! Work is shared out by the matrix alone, so that results do not depend on the thread count.

mod accumulator;
mod assembly;
mod border;
mod cholesky;
mod dense;
mod family;
mod gram;
mod independent;
mod lanczos;
mod lanes;
mod numbering;
mod panels;
mod rank;
mod right_looking;
mod row_space;
mod sparse;
mod spectrum;
mod substitution;
mod subtrees;
mod supernodal;
pub mod vector;

pub use accumulator::Accumulator;
pub use cholesky::{Cholesky, Elimination};
pub use dense::{RowBasis, null_space, semidefinite_root};
pub use family::{Family, Member};
pub use gram::{CHOLESKY_DAMPING, Gram, Inverse};
pub use independent::independent_rows;
pub use lanes::LANES;
pub use rank::{Combination, Dependence, Method, RANK_CUTOFF, WEAK_PIVOT};
pub use row_space::{RowSpace, Split};
pub use sparse::{Columns, Sparse, SparseBuilder};
pub use spectrum::{Likeness, SingularRange, singular_range, singular_ranges};

/// A factorisation ran out of memory, or met a number that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a matrix could not be factored")]
pub struct Breakdown;

#[cfg(test)]
pub(crate) mod fixtures {
    use crate::Sparse;

    /// A random banded matrix with `per_row` entries in each row.
    pub fn banded(rng: &mut fastrand::Rng, rows: usize, columns: usize, per_row: usize) -> Vec<Vec<(u32, f64)>> {
        let row = |i: usize| {
            let first = i * (columns - per_row) / rows;
            (first..first + per_row).map(|j| (j as u32, rng.f64() - 0.5)).collect()
        };
        (0..rows).map(row).collect()
    }

    pub fn matrix(seed: u64, rows: usize, columns: usize) -> Sparse {
        Sparse::from_rows(columns, banded(&mut fastrand::Rng::with_seed(seed), rows, columns, 6))
    }
}
