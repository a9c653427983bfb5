//! Sparse L D Lᵀ factors of positive semidefinite matrices.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::vector::{add_scaled, dot};
use crate::{Breakdown, Sparse};

/// Stands in for the pivot of a row that is set aside: so large that the row takes no part in any later step.
const SET_ASIDE: f64 = 1e100;

/// How many right-hand sides to solve together: enough for matrix products to pay, without much memory.
pub const BATCH: usize = 24;

/// The order of elimination and the fill for one pattern, good for any values on it.
#[derive(Clone, Debug)]
pub struct Elimination(Arc<SymbolicCholesky<u32>>);

/// The factors of one matrix.
#[derive(Clone, Debug)]
pub struct Cholesky {
    elimination: Elimination,
    values: Vec<f64>,
}

/// The rows of a lower triangle are the columns of the upper one.
fn upper(lower: &Sparse) -> SymbolicSparseColMatRef<'_, u32> {
    let pattern = &lower.pattern;
    SymbolicSparseColMatRef::new_checked(lower.rows(), lower.rows(), &pattern.starts, None, &pattern.indices)
}

impl Elimination {
    /// Plans for a symmetric matrix, given by its lower triangle with every diagonal entry present.
    pub fn new(lower: &Sparse) -> Result<Self, Breakdown> {
        let symbolic =
            factorize_symbolic_cholesky(upper(lower), Side::Upper, SymmetricOrdering::Amd, Default::default());
        Ok(Self(Arc::new(symbolic.map_err(|_| Breakdown)?)))
    }

    /// Factors a matrix of the planned pattern. A row whose pivot is at most `floor` (positive) is set aside:
    /// the factors are then those of the other rows, and solutions are zero there.
    pub fn factor(&self, lower: &Sparse, floor: f64) -> Result<Cholesky, Breakdown> {
        let signs = vec![1; lower.rows()];
        let regularization = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: SET_ASIDE,
            dynamic_regularization_epsilon: floor,
        };
        self.factor_with(lower, regularization)
    }

    /// Factors a matrix that may be indefinite. It has as many negative eigenvalues as negative pivots.
    pub(crate) fn factor_indefinite(&self, lower: &Sparse) -> Result<Cholesky, Breakdown> {
        self.factor_with(lower, LdltRegularization::default())
    }

    fn factor_with(&self, lower: &Sparse, regularization: LdltRegularization<'_, f64>) -> Result<Cholesky, Breakdown> {
        let mut values = Vec::new();
        values.try_reserve_exact(self.0.len_val()).map_err(|_| Breakdown)?;
        values.resize(self.0.len_val(), 0.0);
        let scratch = self.0.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| Breakdown)?;
        let matrix = SparseColMatRef::new(upper(lower), lower.values());
        let stack = MemStack::new(&mut buffer);
        self.0
            .factorize_numeric_ldlt(
                &mut values,
                matrix,
                Side::Upper,
                regularization,
                Par::Seq,
                stack,
                Default::default(),
            )
            .map_err(|_| Breakdown)?;
        Ok(Cholesky { elimination: self.clone(), values })
    }
}

impl Cholesky {
    /// Factors a positive definite matrix, given by its lower triangle.
    pub fn new(lower: &Sparse) -> Result<Self, Breakdown> {
        Elimination::new(lower)?.factor(lower, f64::MIN_POSITIVE)
    }

    /// Overwrites one right-hand side, or several end to end, with the solution.
    pub fn solve(&self, sides: &mut [f64]) {
        let symbolic = &self.elimination.0;
        let rows = symbolic.nrows();
        let Some(count) = sides.len().checked_div(rows) else { return };
        if let (1, SymbolicCholeskyRaw::Supernodal(supernodes), Some(order)) = (count, symbolic.raw(), symbolic.perm())
        {
            let order = order.arrays().0;
            let mut x: Vec<f64> = order.iter().map(|&row| sides[row as usize]).collect();
            substitute(SupernodalLdltRef::new(supernodes, &self.values), &mut x);
            return order.iter().zip(x).for_each(|(&row, value)| sides[row as usize] = value);
        }
        let mut buffer = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        let sides = MatMut::from_column_major_slice_mut(&mut sides[..rows * count], rows, count);
        LdltRef::new(symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            sides,
            Par::Seq,
            MemStack::new(&mut buffer),
        );
    }

    /// Each row's pivot; none for a row that was set aside.
    pub fn pivots(&self) -> Vec<Option<f64>> {
        let symbolic = &self.elimination.0;
        let in_order: Vec<f64> = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(columns) => {
                columns.col_ptr()[..symbolic.nrows()].iter().map(|&start| self.values[start as usize]).collect()
            }
            SymbolicCholeskyRaw::Supernodal(supernodes) => {
                let factor = SupernodalLdltRef::new(supernodes, &self.values);
                let panels = (0..supernodes.n_supernodes()).map(|k| factor.supernode(k).val());
                panels.flat_map(|panel| (0..panel.ncols()).map(move |j| panel[(j, j)])).collect()
            }
        };
        let turn = |row: usize| symbolic.perm().map_or(row, |order| order.arrays().1[row] as usize);
        (0..symbolic.nrows()).map(|row| Some(in_order[turn(row)]).filter(|&pivot| pivot < SET_ASIDE / 2.0)).collect()
    }
}

/// Solves L D Lᵀ x = b in place. For one right-hand side these plain loops beat faer's matrix products, which spend
/// most of their time getting started on the many narrow supernodes.
fn substitute(factor: SupernodalLdltRef<'_, u32, f64>, x: &mut [f64]) {
    let symbolic = factor.symbolic();
    let panel = |k: usize| {
        let (own, below) = (
            symbolic.supernode_begin()[k] as usize..symbolic.supernode_end()[k] as usize,
            symbolic.supernode(k).pattern(),
        );
        let values =
            &factor.values()[symbolic.col_ptr_for_val()[k] as usize..symbolic.col_ptr_for_val()[k + 1] as usize];
        (values.chunks_exact(own.len() + below.len()).enumerate(), own, below)
    };
    let mut work = Vec::new();
    for (columns, own, below) in (0..symbolic.n_supernodes()).map(panel) {
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.resize(own.len() + below.len(), 0.0);
        for (j, column) in columns {
            let value = work[j];
            add_scaled(&mut work[j + 1..], -value, &column[j + 1..]);
            x[own.start + j] = value / column[j];
        }
        below.iter().zip(&work[own.len()..]).for_each(|(&row, change)| x[row as usize] += change);
    }
    for (columns, own, below) in (0..symbolic.n_supernodes()).rev().map(panel) {
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.extend(below.iter().map(|&row| x[row as usize]));
        for (j, column) in columns.rev() {
            work[j] -= dot(&column[j + 1..], &work[j + 1..]);
        }
        x[own.clone()].copy_from_slice(&work[..own.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Gram;
    use crate::fixtures::banded;
    use crate::vector::{norm, random, shifted};

    #[test]
    fn one_side_or_several_are_solved_with_narrow_and_wide_supernodes() {
        let rng = &mut fastrand::Rng::with_seed(4);
        for (per_row, supernodal) in [(4, false), (300, true)] {
            let a = Sparse::from_rows(1500, banded(rng, 600, 1500, per_row));
            let factor = Gram::new(&a).unwrap().factor(&a, f64::MIN_POSITIVE).unwrap();
            assert_eq!(matches!(factor.elimination.0.raw(), SymbolicCholeskyRaw::Supernodal(_)), supernodal);
            for count in [1, 3] {
                let x = random(rng, 600 * count);
                let mut sides: Vec<f64> = x.chunks(600).flat_map(|x| a.times(&a.transpose_times(x))).collect();
                factor.solve(&mut sides);
                assert!(norm(&shifted(&sides, -1.0, &x)) < 1e-9);
            }
        }
    }
}
