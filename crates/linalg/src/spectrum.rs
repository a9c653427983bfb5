//! The two extreme singular values of a matrix.

use crate::dense::from_sparse;
use crate::vector::{add_scaled, dot, norm, random, scaled};
use crate::{Breakdown, CHOLESKY_DAMPING, Gram, RANK_CUTOFF, Sparse};

/// The most multiplications for which a full SVD is cheaper than iterating.
const SVD_WORK: usize = 400_000;

/// Iteration stops when [`CHECK_EVERY`] steps raise the eigenvalue by less than this share. Singular values, its
/// square roots, are then good to about three digits.
const SETTLED: f64 = 5e-4;
const CHECK_EVERY: usize = 4;
const MOST_STEPS: usize = 400;

/// The largest and the smallest non-zero singular value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SingularRange {
    /// The smallest that is not zero.
    pub least: f64,
    /// The largest.
    pub most: f64,
}

impl SingularRange {
    /// The range of two matrices side by side on a diagonal.
    pub fn merge(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

/// The range of `matrix`, whose pattern `gram` was planned for; none if the matrix is zero.
pub fn singular_range(matrix: &Sparse, gram: &Gram) -> Result<Option<SingularRange>, Breakdown> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    if matrix.values().iter().all(|value| value.abs() <= RANK_CUTOFF) {
        return Ok(None);
    }
    if (rows * columns).saturating_mul(rows.min(columns)) <= SVD_WORK {
        let values = from_sparse(matrix).singular_values().map_err(|_| Breakdown)?;
        let most = values.iter().copied().fold(0.0, f64::max);
        let least = values.iter().copied().filter(|&value| value > RANK_CUTOFF * most).fold(most, f64::min);
        return Ok(Some(SingularRange { least, most }));
    }
    let lower = gram.assemble(matrix);
    let most = largest_eigenvalue(lower.rows(), |y| symmetric_times(&lower, y)).sqrt();
    // J⁺ᵀ J⁺ has the eigenvalue 1/σ² for each σ well above the damping, and 0 for each σ that is zero.
    // Past a condition number of a million the damping shows, and the estimate is too low.
    let inverse = gram.invert_assembled(matrix, lower, CHOLESKY_DAMPING)?;
    let least = largest_eigenvalue(rows, |y| inverse.transpose_times(&inverse.times(y))).sqrt().recip();
    Ok(Some(SingularRange { least, most }))
}

/// S y, for a symmetric S given by its lower triangle.
fn symmetric_times(lower: &Sparse, y: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; y.len()];
    for (row, &own) in y.iter().enumerate() {
        let mut sum = 0.0;
        for (column, value) in lower.entries(row) {
            sum += value * y[column as usize];
            product[column as usize] += value * own;
        }
        product[row] = sum;
    }
    product
}

/// By the Lanczos method. The largest Ritz value does not need the vectors to stay orthogonal.
fn largest_eigenvalue(size: usize, operator: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    let start = random(&mut fastrand::Rng::with_seed(0), size);
    let (mut current, mut previous) = (scaled(norm(&start).recip(), &start), vec![0.0; size]);
    let (mut diagonal, mut beside) = (Vec::new(), vec![0.0]);
    let mut estimate = 0.0;
    for step in 1..=MOST_STEPS {
        let mut next = operator(&current);
        add_scaled(&mut next, -beside[step - 1], &previous);
        let alpha = dot(&next, &current);
        add_scaled(&mut next, -alpha, &current);
        let beta = norm(&next);
        diagonal.push(alpha);
        let exhausted = beta <= RANK_CUTOFF * alpha.abs();
        if exhausted || step % CHECK_EVERY == 0 {
            let earlier = std::mem::replace(&mut estimate, tridiagonal_top(&diagonal, &beside));
            if exhausted || estimate - earlier <= SETTLED * estimate {
                break;
            }
        }
        beside.push(beta);
        previous = std::mem::replace(&mut current, scaled(beta.recip(), &next));
    }
    estimate
}

/// The largest eigenvalue of a positive semidefinite tridiagonal matrix T, by bisection: x exceeds it exactly when
/// x I − T has only positive pivots. `beside[k]` joins rows k − 1 and k.
fn tridiagonal_top(diagonal: &[f64], beside: &[f64]) -> f64 {
    let mut low = diagonal.iter().copied().fold(0.0, f64::max);
    let mut high = 3.0 * low;
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        let next = |pivot: f64, (a, b): (&f64, &f64)| Some(middle - a - b * b / pivot).filter(|&pivot| pivot > 0.0);
        match diagonal.iter().zip(beside).try_fold(1.0, next) {
            Some(_) => high = middle,
            None => low = middle,
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// The differences round a ring of n have the singular values 2 sin(πk/n), one of which is zero.
    #[test]
    fn a_ring_of_differences_has_its_closed_form() {
        for n in [12u32, 600] {
            let ring = Sparse::from_rows(n as usize, (0..n).map(|i| [(i, 1.0), ((i + 1) % n, -1.0)]));
            let range = singular_range(&ring, &Gram::new(&ring).unwrap()).unwrap().unwrap();
            assert!((range.most / 2.0 - 1.0).abs() < 2e-3, "{range:?}");
            assert!((range.least / (2.0 * (PI / f64::from(n)).sin()) - 1.0).abs() < 2e-3, "{range:?}");
        }
    }
}
