//! Whether the fixes of a conflict, after the one wrong value, are past counting.
//!
//! Give each row the vector of its coefficients in the circuits. To first order, taking out some rows makes up for an error in
//! another exactly when their vectors span its vector. Orthogonal least squares finds few such rows (Chen, Billings and Luo,
//! Int. J. Control 50, 1989). If even that takes k of n requirements, then nearly any k will do, and there are C(n, k) fixes.

use std::collections::BTreeMap;

use unknot_linalg::vector::{dot, extend_basis, norm, take_out};

use crate::oracle::Oracle;
use crate::sets;

/// So many sets of one size are past counting: a thousand times what is ever listed.
const COUNTLESS: f64 = 1e6;

/// A vector is spanned once less than this share of it is left.
const SPANNED: f64 = 1e-6;

impl Oracle<'_> {
    /// Whether the ways to make up for `culprit` by other members of its dependent group are past counting.
    pub fn is_past_counting(&self, culprit: usize) -> bool {
        let (system, group) = (self.component.equations(), self.dependent_with(&[culprit]));
        let circuits = self.circuits_in(&group);
        let mut by_row: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        for (k, circuit) in circuits.iter().enumerate() {
            for (row, weight) in circuit.terms.iter().copied().chain([(circuit.row, -1.0)]) {
                by_row.entry(row).or_insert_with(|| vec![0.0; circuits.len()])[k] = weight;
            }
        }
        let vectors =
            |&index: &usize| Vec::from_iter(system.rows_of(index).filter_map(|row| by_row.get(&row).cloned()));
        let others: Vec<_> = sets::without(&group, &[culprit]).iter().map(vectors).collect();
        let own = vectors(&culprit);
        !own.is_empty() && own.into_iter().all(|target| takes_countless(target, others.clone()))
    }
}

/// Whether spanning `target` by the vectors of some `candidates` takes so many that there are countless such choices.
fn takes_countless(mut target: Vec<f64>, mut candidates: Vec<Vec<Vec<f64>>>) -> bool {
    let (count, least, mut choices) = (candidates.len(), SPANNED * norm(&target), 1.0);
    for taken in 0..count {
        if norm(&target) <= least {
            break;
        }
        candidates.iter_mut().for_each(orthonormalise);
        let gain = |own: &Vec<Vec<f64>>| own.iter().map(|axis| dot(axis, &target).powi(2)).sum::<f64>();
        let best = (0..candidates.len()).max_by(|&a, &b| gain(&candidates[a]).total_cmp(&gain(&candidates[b])));
        for axis in best.map(|best| candidates.swap_remove(best)).unwrap_or_default() {
            candidates.iter_mut().flatten().chain([&mut target]).for_each(|vector| take_out(vector, &axis));
        }
        choices *= (count - taken) as f64 / (taken + 1) as f64;
    }
    choices > COUNTLESS
}

fn orthonormalise(vectors: &mut Vec<Vec<f64>>) {
    for vector in std::mem::take(vectors) {
        extend_basis(vectors, vector, SPANNED);
    }
}

#[cfg(test)]
mod tests {
    use unknot_linalg::vector::random;

    use super::*;

    #[test]
    fn a_short_way_is_found_among_long_ones() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let candidates: Vec<_> = (0..40).map(|_| vec![random(rng, 20)]).collect();
        let of_two = unknot_linalg::vector::shifted(&candidates[3][0], 0.7, &candidates[17][0]);
        assert!(!takes_countless(of_two, candidates.clone()));
        assert!(takes_countless(random(rng, 20), candidates));
    }
}
