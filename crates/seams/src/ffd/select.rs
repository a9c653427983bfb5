//! Chooses a deformation's handles: column subset selection, by pivoted Cholesky factorisation of the Gram matrix.
//!
//! Seams are curves, so most of what a lattice can do to space does nothing to them.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use unknot_linalg::semidefinite_root;

use crate::row::Row;

/// The factor on the preferred columns while pivots are chosen. It lifts them over the nodes whose sum they are.
const PREFERENCE: f64 = 8.0;

/// Keeps of the `columns` of `rows` those that are further than `cutoff` from the span of the ones taken before,
/// numbers them from 0, and says how many they are. Those from `preferred` on are taken first.
pub(super) fn keep_independent(rows: &mut BTreeMap<u32, Row>, columns: usize, preferred: usize, cutoff: f64) -> usize {
    let mut squares = vec![0.0; columns];
    rows.values().flatten().for_each(|&(column, value)| squares[column as usize] += value * value);
    let candidates: Vec<usize> = (0..columns).filter(|&column| squares[column] > cutoff * cutoff).collect();
    keep_columns(rows, columns, &candidates);

    let (size, preferred) = (candidates.len(), candidates.partition_point(|&column| column < preferred));
    let mut gram = DMatrix::<f64>::zeros(size, size);
    for row in rows.values() {
        for (k, &(a, x)) in row.iter().enumerate() {
            let column = &mut gram.as_mut_slice()[a as usize * size..][..size];
            row[k..].iter().for_each(|&(b, y)| column[b as usize] += x * y);
        }
    }
    gram.fill_upper_triangle_with_lower_triangle();
    gram.rows_range_mut(preferred..).scale_mut(PREFERENCE);
    gram.columns_range_mut(preferred..).scale_mut(PREFERENCE);
    let (_, mut pivots) = semidefinite_root(&gram, cutoff * cutoff);
    pivots.sort_unstable();
    keep_columns(rows, size, &pivots);
    pivots.len()
}

/// Drops all `columns` but the rising ones in `kept`, and numbers those from 0.
fn keep_columns(rows: &mut BTreeMap<u32, Row>, columns: usize, kept: &[usize]) {
    let mut numbers = vec![None; columns];
    (0..).zip(kept).for_each(|(number, &column)| numbers[column] = Some(number));
    for row in rows.values_mut() {
        row.retain_mut(|term| numbers[term.0 as usize].map(|number| term.0 = number).is_some());
    }
}
