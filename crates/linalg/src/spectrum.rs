//! The two extreme singular values of a matrix.

use rayon::prelude::*;

use crate::dense::from_sparse;
use crate::lanczos::{ROUGH, SETTLED, SHIFTED, Stop, lanczos, lanczos_in_lanes};
use crate::lanes::{self, Lanes, ZERO};
use crate::vector::{extend_basis, random, vectorised};
use crate::{Breakdown, CHOLESKY_DAMPING, Gram, Inverse, RANK_CUTOFF, Sparse};

/// The most multiplications for which a full SVD is cheaper than iterating.
const SVD_WORK: usize = 400_000;

/// The shift is this share of a sample's rough eigenvalue, which leaves room for the others' to be far smaller.
const SHIFT: f64 = 0.4;

/// Finding the dependence in a larger group of rows would cost what the shift saves.
const MOST_GROUP_ROWS: usize = 200;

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

/// What matrices that differ little have in common, which halves the work on each.
#[derive(Clone, Debug)]
pub struct Likeness {
    /// Under the smallest non-zero eigenvalue of J Jᵀ, but not by orders of magnitude.
    pub(crate) shift: f64,
    /// Random, with half its weight on the rows that vary, near which the extreme eigenvectors mostly lie.
    pub(crate) start: Vec<f64>,
    /// Disjoint sets of rows, within which the dependence is expected.
    groups: Vec<Vec<usize>>,
}

impl Likeness {
    /// From a `sample` of the matrices, in which the `varying` rows change; none if it would not pay.
    pub fn new(sample: &Sparse, gram: &Gram, varying: &[usize], groups: Vec<Vec<usize>>) -> Option<Self> {
        let is_wide = sample.rows() <= sample.columns();
        (is_wide && !is_small(sample) && groups.iter().all(|group| group.len() <= MOST_GROUP_ROWS)).then_some(())?;
        let inverse = gram.invert(sample, CHOLESKY_DAMPING).ok()?;
        let (mut start, weight) = (random_start(sample.rows()), (sample.rows() as f64 / varying.len() as f64).sqrt());
        varying.iter().for_each(|&row| start[row] *= weight);
        let shift = SHIFT * least_by_damping(&inverse, &start, ROUGH);
        Some(Self { shift, start, groups })
    }

    /// How many rows are zero, or depend on others of their group.
    pub(crate) fn nullity(&self, matrix: &Sparse) -> usize {
        let is_zero = |row: &usize| matrix.row(*row).1.iter().all(|&value| value == 0.0);
        let dependent = |group: &Vec<usize>| {
            let (rows, mut basis) = (matrix.select(group.iter().copied().filter(|row| !is_zero(row))).0, Vec::new());
            for row in 0..rows.rows() {
                let mut dense = vec![0.0; rows.columns()];
                rows.add_row(row, 1.0, &mut dense);
                extend_basis(&mut basis, dense, RANK_CUTOFF);
            }
            rows.rows() - basis.len()
        };
        (0..matrix.rows()).filter(is_zero).count() + self.groups.iter().map(dependent).sum::<usize>()
    }

    /// The eigenvalue of J Jᵀ that is the `top` one of (J Jᵀ − τ I)⁻¹.
    pub(crate) fn unshifted(&self, top: f64) -> f64 {
        if top > 0.0 { self.shift + top.recip() } else { f64::INFINITY }
    }

    /// The smallest non-zero eigenvalue of J Jᵀ, by Lanczos on (J Jᵀ − τ I)⁻¹. That turns zero into a harmless −1/τ, and
    /// spreads what is just over τ. It is none unless every eigenvalue under τ is accounted for as a dependent row.
    fn least(&self, matrix: &Sparse, gram: &Gram, lower: &Sparse) -> Option<f64> {
        let factor = gram.factor_shifted(lower.clone(), self.shift)?;
        let under = factor.pivots().into_iter().filter(|pivot| pivot.is_none_or(|pivot| pivot <= 0.0)).count();
        let solve = |y: &[f64]| {
            let mut solution = y.to_vec();
            factor.solve(&mut solution);
            solution
        };
        let least = || lanczos(&self.start, solve, |top| self.unshifted(top), SHIFTED);
        (under == self.nullity(matrix)).then(least).filter(|least| least.is_finite())
    }
}

/// The range of `matrix`, whose pattern `gram` was planned for; none if the matrix is zero.
pub fn singular_range(
    matrix: &Sparse,
    gram: &Gram,
    likeness: Option<&Likeness>,
) -> Result<Option<SingularRange>, Breakdown> {
    if matrix.values().iter().all(|value| value.abs() <= RANK_CUTOFF) {
        return Ok(None);
    }
    if is_small(matrix) {
        let values = from_sparse(matrix).singular_values().map_err(|_| Breakdown)?;
        let most = values.iter().copied().fold(0.0, f64::max);
        let least = values.iter().copied().filter(|&value| value > RANK_CUTOFF * most).fold(most, f64::min);
        return Ok(Some(SingularRange { least, most }));
    }
    let lower = gram.assemble(matrix);
    let start = likeness.map_or_else(|| random_start(lower.rows()), |likeness| likeness.start.clone());
    let most = lanczos(
        &start,
        |y| {
            vectorised(
                #[inline(always)]
                || symmetric_times(&lower, y),
            )
        },
        |top| top,
        SETTLED,
    );
    Ok(Some(SingularRange { least: least(matrix, gram, &lower, likeness)?.sqrt(), most: most.sqrt() }))
}

/// The same for up to [`LANES`](crate::LANES) matrices that are alike.
pub fn singular_ranges(matrices: &[Sparse], gram: &Gram, likeness: &Likeness) -> Vec<Option<SingularRange>> {
    let lowers: Vec<Sparse> = matrices.par_iter().map(|matrix| gram.assemble(matrix)).collect();
    let least = |(matrix, lower): (&Sparse, &Sparse)| least(matrix, gram, lower, Some(likeness)).ok();
    let (most, least): (Lanes, Vec<Option<f64>>) = rayon::join(
        || {
            vectorised(
                #[inline(always)]
                || most_in_lanes(&lowers, &likeness.start),
            )
        },
        || matrices.par_iter().zip(&lowers).map(least).collect(),
    );
    let range = |(most, least): (f64, Option<f64>)| Some(SingularRange { least: least?.sqrt(), most: most.sqrt() });
    most.into_iter().zip(least).map(|own| range(own).filter(|range| range.most > RANK_CUTOFF)).collect()
}

/// The largest eigenvalue of each of some symmetric matrices, given by their lower triangles.
#[inline(always)]
fn most_in_lanes(lowers: &[Sparse], start: &[f64]) -> Lanes {
    let Some(first) = lowers.first() else { return ZERO };
    let values = lanes::side_by_side(lowers.iter());
    lanczos_in_lanes(
        start,
        #[inline(always)]
        |y: &[Lanes], product: &mut [Lanes]| {
            for (row, &own) in y.iter().enumerate() {
                let mut sum = ZERO;
                for (&column, &value) in first.row(row).0.iter().zip(&values[first.span(row..row + 1)]) {
                    sum = lanes::plus(sum, value, y[column as usize]);
                    product[column as usize] = lanes::plus(product[column as usize], value, own);
                }
                product[row] = sum;
            }
        },
        |top| top,
        SETTLED,
    )
}

/// The smallest non-zero eigenvalue of the Gram matrix, given its `lower` triangle.
fn least(matrix: &Sparse, gram: &Gram, lower: &Sparse, likeness: Option<&Likeness>) -> Result<f64, Breakdown> {
    if let Some(least) = likeness.and_then(|likeness| likeness.least(matrix, gram, lower)) {
        return Ok(least);
    }
    let inverse = gram.invert_assembled(matrix, lower.clone(), CHOLESKY_DAMPING)?;
    Ok(least_by_damping(&inverse, &random_start(matrix.rows()), SETTLED))
}

fn random_start(size: usize) -> Vec<f64> {
    random(&mut fastrand::Rng::with_seed(0), size)
}

fn is_small(matrix: &Sparse) -> bool {
    (matrix.rows() * matrix.columns()).saturating_mul(matrix.rows().min(matrix.columns())) <= SVD_WORK
}

/// The smallest non-zero σ². J⁺ᵀ J⁺ has the eigenvalue 1/σ² for each σ well above the damping, and 0 for each σ that is
/// zero. Past a condition number of a million the damping shows, and the estimate is too high.
fn least_by_damping(inverse: &Inverse<'_>, start: &[f64], stop: Stop) -> f64 {
    lanczos(start, |y| inverse.transpose_times(&inverse.times(y)), f64::recip, stop)
}

/// S y, for a symmetric S given by its lower triangle.
#[inline(always)]
fn symmetric_times(lower: &Sparse, y: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; y.len()];
    for (row, &own) in y.iter().enumerate() {
        lower.add_row(row, own, &mut product);
        product[row] = lower.row_times(row, y);
    }
    product
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::fixtures::banded;

    /// The differences round a ring of n have the singular values 2 sin(πk/n), one of which is zero.
    #[test]
    fn a_ring_of_differences_has_its_closed_form() {
        for n in [12u32, 600] {
            let ring = Sparse::from_rows(n as usize, (0..n).map(|i| [(i, 1.0), ((i + 1) % n, -1.0)]));
            let range = singular_range(&ring, &Gram::new(&ring).unwrap(), None).unwrap().unwrap();
            assert!((range.most / 2.0 - 1.0).abs() < 5e-4, "{range:?}");
            assert!((range.least / (2.0 * (PI / f64::from(n)).sin()) - 1.0).abs() < 5e-4, "{range:?}");
        }
    }

    /// The last row repeats the first, or all but: then it has a tiny singular value that the shift must not hide.
    #[test]
    fn a_likeness_changes_no_singular_value() {
        let rows = banded(&mut fastrand::Rng::with_seed(5), 150, 600, 12);
        let with_copy = |nudge: f64, scale: f64| {
            let copy = rows[0].iter().map(|&(column, value)| (column, value + nudge * f64::from(column % 2)));
            let mut matrix = Sparse::from_rows(600, rows.iter().cloned().chain([copy.collect()]));
            let span = matrix.span(70..71);
            matrix.values_mut()[span].iter_mut().for_each(|value| *value *= scale);
            matrix
        };
        let gram = Gram::new(&with_copy(0.0, 1.0)).unwrap();
        let likeness = Likeness::new(&with_copy(0.0, 1.0), &gram, &[70, 150], vec![vec![0, 150]]).unwrap();
        for (nudge, scale, shifted) in [(0.0, 1.0, true), (0.0, 0.0, true), (0.0, 0.05, false), (1e-3, 1.0, false)] {
            let matrix = with_copy(nudge, scale);
            assert_eq!(likeness.least(&matrix, &gram, &gram.assemble(&matrix)).is_some(), shifted);
            let values = matrix.to_dense().singular_values();
            let least = values.iter().copied().filter(|&value| value > 1e-9).fold(f64::MAX, f64::min);
            let alone = singular_range(&matrix, &gram, Some(&likeness)).unwrap();
            let together = singular_ranges(&[with_copy(0.0, 3.0), matrix], &gram, &likeness)[1];
            for range in [alone.unwrap(), together.unwrap()] {
                assert!(
                    (range.least / least - 1.0).abs() + (range.most / values.max() - 1.0).abs() < 5e-4,
                    "{range:?}"
                );
            }
        }
    }
}
