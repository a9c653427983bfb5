//! A well-conditioned choice of rows, by Gram-Schmidt with pivoting (Businger and Golub, Numerische Mathematik 7, 1965).
//!
//! The orthogonal vectors of a spline's samples die away exponentially, so they are kept sparse.

use std::collections::BinaryHeap;

use crate::{Accumulator, Sparse};

/// An entry of a unit vector is dropped if it is under this share of the cutoff's square, which is about what it changes
/// a squared distance by.
const DROPPED: f64 = 3e-2;

/// One pass is enough while this share of a row is left.
const CANCELLED: f64 = 0.1;

/// Whether each row is chosen. Each in its turn is the furthest from the span of those before, until none is further than
/// `cutoff`. Rows are about 1 long.
pub fn independent_rows(matrix: &Sparse, cutoff: f64) -> Vec<bool> {
    let (mut chosen, mut known) = (vec![false; matrix.rows()], Vec::<(Sparse, Vec<bool>)>::new());
    // What is asked alike of x, y and z makes three equal parts.
    for rows in
        unknot_structure::components((0..matrix.rows()).map(|row| matrix.row(row).0.iter().map(|&k| k as usize)))
    {
        let part = matrix.select(rows.iter().copied()).0;
        let own = known
            .iter()
            .rev()
            .take(2)
            .find(|each| each.0 == part)
            .map_or_else(|| pivots(&part, cutoff), |each| each.1.clone());
        rows.into_iter().zip(&own).for_each(|(row, &own)| chosen[row] = own);
        known.push((part, own));
    }
    chosen
}

fn pivots(matrix: &Sparse, cutoff: f64) -> Vec<bool> {
    let dropped = DROPPED * cutoff * cutoff;
    let square = |entries: &[(u32, f64)]| entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>();
    let (by_column, mut chosen) = (matrix.transposed(), vec![false; matrix.rows()]);
    let mut left: Vec<f64> = (0..matrix.rows()).map(|row| crate::vector::norm(matrix.row(row).1).powi(2)).collect();
    // Distances only shrink, so one that is stale is put back when it comes up. Positive floats order as their bits do.
    let mut queue: BinaryHeap<(u64, usize)> = left.iter().enumerate().map(|(row, own)| (own.to_bits(), row)).collect();
    let (mut basis, mut users) = (Vec::<Vec<(u32, f64)>>::new(), vec![Vec::new(); matrix.columns()]);
    let (mut vector, mut products) = (Accumulator::new(matrix.columns()), Accumulator::new(matrix.rows()));
    while let Some((bits, row)) = queue.pop() {
        if left[row].is_nan() || left[row] <= cutoff * cutoff {
            continue;
        } else if bits != left[row].to_bits() {
            queue.push((left[row].to_bits(), row));
            continue;
        }
        // Where most of the row cancels, a second pass takes out what dropping left of the first.
        let mut remainder: Vec<(u32, f64)> = matrix.entries(row).collect();
        for _ in 0..1 + usize::from(left[row] < CANCELLED.powi(2) * square(&remainder)) {
            remainder.iter().for_each(|&(column, value)| products.add(value, users[column as usize].iter().copied()));
            vector.add(1.0, remainder);
            let shares = products.drain_unsorted().filter(|share| share.1.abs() > dropped * left[row].sqrt());
            shares.for_each(|(k, share)| vector.add(-share, basis[k as usize].iter().copied()));
            remainder = vector.drain_unsorted().filter(|entry| entry.1.abs() > dropped * left[row].sqrt()).collect();
        }
        let length = square(&remainder).sqrt();
        chosen[row] = length > cutoff;
        if chosen[row] {
            remainder.iter_mut().for_each(|entry| entry.1 /= length);
            for &(column, value) in &remainder {
                users[column as usize].push((basis.len() as u32, value));
                products.add(value, by_column.entries(column as usize));
            }
            products.drain_unsorted().for_each(|(other, share)| left[other as usize] -= share * share);
            basis.push(remainder);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dependence, RANK_CUTOFF, fixtures};

    #[test]
    fn the_choice_has_the_rank_of_the_whole_and_no_more_rows() {
        // Each of 40 rows is a mixture of two of 15.
        let (rng, few) = (&mut fastrand::Rng::with_seed(3), fixtures::matrix(5, 15, 60));
        let mixed = |k: usize| {
            let share = rng.f64();
            few.entries(k % 15).chain(few.entries(k * 7 % 15).map(move |(column, value)| (column, share * value)))
        };
        let matrix = Sparse::from_rows(60, Vec::from_iter((0..40).map(mixed)));
        let chosen = independent_rows(&matrix, 1e-3);
        let rows: Vec<usize> = (0..40).filter(|&row| chosen[row]).collect();
        assert_eq!(rows.len(), 15);
        assert_eq!(Dependence::of(&matrix.select(rows).0, RANK_CUTOFF).unwrap().rank(), 15);
    }
}
