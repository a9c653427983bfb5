//! Sparse L D Lᵀ factors of positive semidefinite matrices.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};

use crate::right_looking::Scatter;
use crate::supernodal::{self, Supernodes};
use crate::vector::vectorised;
use crate::{Breakdown, LANES, Sparse, substitution};

/// Stands in for the pivot of a row that is set aside: so large that the row takes no part in any later step.
const SET_ASIDE: f64 = 1e100;

/// Supernodes are merged up to each of these widths while no more than that share of their entries are zeros.
const MERGING: [(usize, f64); 3] = [(4, 0.5), (16, 0.2), (usize::MAX, 0.05)];

/// From this many multiplications for each entry of the factor, panels are large enough for faer's matrix products to win.
const LARGE_PANELS: usize = 64;

/// So many right-hand sides take less time one after the other than with the rest of the lanes idle.
const FEW_SIDES: usize = 2;

/// The order of elimination and the fill for one pattern, good for any values on it.
#[derive(Clone, Debug)]
pub struct Elimination(Arc<Plan>);

#[derive(Debug)]
struct Plan {
    symbolic: SymbolicCholesky<u32>,
    /// Only if the panels are small.
    scatter: Option<Scatter>,
}

/// The supernodes, each turn's row, and each row's turn.
fn parts(symbolic: &SymbolicCholesky<u32>) -> Option<(&Supernodes, &[u32], &[u32])> {
    let SymbolicCholeskyRaw::Supernodal(supernodes) = symbolic.raw() else { return None };
    symbolic.perm().map(|order| (supernodes, order.arrays().0, order.arrays().1))
}

/// The factors of one matrix.
#[derive(Clone, Debug)]
pub struct Cholesky {
    elimination: Elimination,
    values: Vec<f64>,
}

/// L D Lᵀ in the order of elimination, without the zeros that fill out its supernodes.
#[derive(Debug)]
pub(crate) struct Unpacked {
    /// L and Lᵀ, without their unit diagonal.
    pub lower: Sparse,
    pub upper: Sparse,
    pub pivots: Vec<f64>,
    /// Each row's place in that order.
    pub turns: Vec<usize>,
}

/// The rows of a lower triangle are the columns of the upper one.
fn upper(lower: &Sparse) -> SymbolicSparseColMatRef<'_, u32> {
    let pattern = &lower.pattern;
    SymbolicSparseColMatRef::new_checked(lower.rows(), lower.rows(), &pattern.starts, None, &pattern.indices)
}

impl Elimination {
    /// Plans for a symmetric matrix, given by its lower triangle with every diagonal entry present.
    pub fn new(lower: &Sparse) -> Result<Self, Breakdown> {
        let params = CholeskySymbolicParams {
            // Under zero, so that a diagonal matrix has supernodes too.
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            supernodal_params: SymbolicSupernodalParams { relax: Some(&MERGING) },
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(upper(lower), Side::Upper, SymmetricOrdering::Amd, params);
        let symbolic = symbolic.map_err(|_| Breakdown)?;
        let small = parts(&symbolic).filter(|parts| supernodal::intensity(parts.0) < LARGE_PANELS);
        let scatter = small.map(|(supernodes, _, turns)| Scatter::new(supernodes, lower, turns));
        Ok(Self(Arc::new(Plan { symbolic, scatter })))
    }

    /// Factors a matrix of the planned pattern. A row whose pivot is at most `floor` (positive) is set aside:
    /// the factors are then those of the other rows, and solutions are zero there.
    pub fn factor(&self, lower: &Sparse, floor: f64) -> Result<Cholesky, Breakdown> {
        self.factor_with(lower, Some(floor))
    }

    /// Factors a matrix that may be indefinite. It has as many negative eigenvalues as negative pivots.
    pub(crate) fn factor_indefinite(&self, lower: &Sparse) -> Result<Cholesky, Breakdown> {
        self.factor_with(lower, None)
    }

    fn factor_with(&self, lower: &Sparse, floor: Option<f64>) -> Result<Cholesky, Breakdown> {
        let (Plan { symbolic, scatter }, mut values) = (&*self.0, Vec::new());
        values.try_reserve_exact(symbolic.len_val()).map_err(|_| Breakdown)?;
        values.resize(symbolic.len_val(), 0.0);
        if let Some((scatter, (supernodes, ..))) = scatter.as_ref().zip(parts(symbolic)) {
            let pivot = |pivot: f64| if floor.is_some_and(|floor| pivot <= floor) { SET_ASIDE } else { pivot };
            scatter.factor(supernodes, lower, &mut values, &pivot)?;
            return Ok(Cholesky { elimination: self.clone(), values });
        }
        let signs = vec![1; lower.rows()];
        let regularization = floor.map_or_else(LdltRegularization::default, |floor| LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: SET_ASIDE,
            dynamic_regularization_epsilon: floor,
        });
        let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| Breakdown)?;
        let (matrix, stack) = (SparseColMatRef::new(upper(lower), lower.values()), MemStack::new(&mut buffer));
        symbolic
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
        let Some((supernodes, order, _)) = parts(&self.elimination.0.symbolic).filter(|own| !own.1.is_empty()) else {
            return;
        };
        let (rows, mut batch) = (order.len(), Vec::new());
        for sides in sides.chunks_mut(LANES * rows) {
            if sides.len() <= FEW_SIDES * rows {
                let in_order = |side: &[f64]| Vec::from_iter(order.iter().map(|&row| side[row as usize]));
                let mut all = Vec::from_iter(sides.chunks(rows).map(in_order));
                vectorised(
                    #[inline(always)]
                    || substitution::solve(supernodes, &self.values, &mut all),
                );
                for (side, x) in sides.chunks_mut(rows).zip(all) {
                    order.iter().zip(x).for_each(|(&row, value)| side[row as usize] = value);
                }
                continue;
            }
            batch.clear();
            batch.extend(
                order
                    .iter()
                    .map(|&row| std::array::from_fn(|k| sides.get(k * rows + row as usize).map_or(0.0, |own| *own))),
            );
            vectorised(
                #[inline(always)]
                || substitution::solve_in_lanes(supernodes, &self.values, &mut batch),
            );
            for (&row, own) in order.iter().zip(&batch) {
                sides.iter_mut().skip(row as usize).step_by(rows).zip(own).for_each(|(side, value)| *side = *value);
            }
        }
    }

    /// For the factors of A Aᵀ, the combination of the rows eliminated before `row` that is nearest to it, without the
    /// coefficients up to `noise`.
    pub(crate) fn combination_for(&self, row: usize, noise: f64) -> Vec<(usize, f64)> {
        let Some((supernodes, order, turns)) = parts(&self.elimination.0.symbolic) else { return Vec::new() };
        let terms = substitution::back_from(supernodes, &self.values, turns[row] as usize, noise);
        terms.into_iter().map(|(turn, value)| (order[turn] as usize, -value)).collect()
    }

    /// The factors as plain matrices.
    pub(crate) fn unpacked(&self) -> Option<Unpacked> {
        let (supernodes, _, turns) = parts(&self.elimination.0.symbolic)?;
        let upper = supernodal::strict_upper(supernodes, &self.values);
        let pivots = supernodal::pivots(supernodes, &self.values);
        Some(Unpacked {
            lower: upper.transposed(),
            upper,
            pivots,
            turns: turns.iter().map(|&turn| turn as usize).collect(),
        })
    }

    /// Each row's pivot; none for a row that was set aside.
    pub fn pivots(&self) -> Vec<Option<f64>> {
        let Some((supernodes, _, turns)) = parts(&self.elimination.0.symbolic) else { return Vec::new() };
        let in_order = supernodal::pivots(supernodes, &self.values);
        turns.iter().map(|&turn| Some(in_order[turn as usize]).filter(|&pivot| pivot < SET_ASIDE / 2.0)).collect()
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
        for (per_row, is_small) in [(4, true), (30, true), (900, false)] {
            let a = Sparse::from_rows(1500, banded(rng, 600, 1500, per_row));
            let factor = Gram::new(&a).unwrap().factor(&a, f64::MIN_POSITIVE).unwrap();
            assert_eq!(factor.elimination.0.scatter.is_some(), is_small);
            for count in [1, 2, 3, LANES + 1] {
                let x = random(rng, 600 * count);
                let mut sides: Vec<f64> = x.chunks(600).flat_map(|x| a.times(&a.transpose_times(x))).collect();
                factor.solve(&mut sides);
                assert!(norm(&shifted(&sides, -1.0, &x)) < 1e-9);
            }
        }
    }

    /// A row is planted that is 2 of one row less 3 of another. Whichever of the three is eliminated last is set aside.
    #[test]
    fn the_factors_hold_a_dependent_rows_combination() {
        let mut rows = banded(&mut fastrand::Rng::with_seed(6), 300, 900, 12);
        let times = |row: usize, by: f64| rows[row].iter().map(move |&(column, value)| (column, by * value));
        let planted = Vec::from_iter(times(20, 2.0).chain(times(250, -3.0)));
        rows.push(planted);
        let a = Sparse::from_rows(900, rows);
        let factor = Gram::new(&a).unwrap().factor(&a, 1e-6).unwrap();
        let last = factor.pivots().iter().position(Option::is_none).unwrap();
        let circuit = std::collections::BTreeMap::from([(20, 2.0), (250, -3.0), (300, -1.0)]);
        let terms = factor.combination_for(last, 1e-10);
        assert_eq!(terms.len(), 2);
        assert!(terms.iter().all(|(row, weight)| (weight + circuit[row] / circuit[&last]).abs() < 1e-12));
    }

    /// The five-point Laplacian of a grid has enough work, and a fork in its tree, to be shared between two threads.
    #[test]
    fn a_shared_factorisation_is_right_and_the_same_on_any_number_of_threads() {
        let side = 160;
        let row = |k: u32| {
            let earlier = [k.checked_sub(side), (!k.is_multiple_of(side)).then(|| k - 1)].into_iter().flatten();
            earlier.map(|other| (other, -1.0)).chain([(k, 4.0)])
        };
        let lower = Sparse::from_rows((side * side) as usize, (0..side * side).map(row));
        let factor = |threads: usize| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| Cholesky::new(&lower).unwrap())
        };
        let (alone, together) = (factor(1), factor(3));
        assert!(together.elimination.0.scatter.as_ref().is_some_and(Scatter::is_shared));
        assert!(alone.values == together.values);
        let x = random(&mut fastrand::Rng::with_seed(1), lower.rows());
        let mut b = shifted(&shifted(&lower.times(&x), 1.0, &lower.transpose_times(&x)), -4.0, &x);
        together.solve(&mut b);
        assert!(norm(&shifted(&b, -1.0, &x)) < 1e-9);
    }
}
