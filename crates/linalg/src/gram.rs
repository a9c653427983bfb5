//! Damped least squares, through the smaller of J Jᵀ and Jᵀ J.

use std::borrow::Cow;

use faer::Mat;

use crate::assembly::Assembly;
use crate::border::{self, Bordered};
use crate::sparse::Pattern;
use crate::vector::{add_scaled, dot, largest, scaled, shifted};
use crate::{Breakdown, Cholesky, Elimination, Sparse, dense};

/// The least damping, relative to the largest diagonal entry, that a Cholesky factor resolves: forming the Gram
/// matrix rounds its entries by about 1e-16, and sums of such errors must stay well under the damping.
pub const CHOLESKY_DAMPING: f64 = 1e-12;

/// The same for damping by a metric, which is itself ill conditioned: rounding must stay under its weaker directions too.
const METRIC_DAMPING: f64 = 1e-10;

/// The least damping for an orthogonal factor, which resolves singular values down to its square root.
const QR_DAMPING: f64 = 1e-18;

/// The most multiplications to spend on one dense orthogonal factor: about a hundredth of a second.
const QR_WORK: usize = 30_000_000;

/// A plan for the Gram matrix A Aᵀ of every matrix J of one pattern, where A is J or Jᵀ.
#[derive(Clone, Debug)]
pub struct Gram {
    /// Whether A is J.
    wide: bool,
    /// The rows and the columns of J together.
    lines: usize,
    assembly: Assembly,
    lower: Sparse,
    elimination: Elimination,
    /// The values of a metric K on the pattern of `lower`, if the damping is μ K and not μ I.
    metric: Option<Vec<f64>>,
    /// The rows of J that are kept out of it, and bordered on.
    long: Vec<usize>,
}

/// The damped pseudo-inverse J⁺ = Jᵀ(J Jᵀ + μ I)⁻¹ = (Jᵀ J + μ I)⁻¹Jᵀ of one matrix.
#[derive(Debug)]
pub struct Inverse<'a> {
    matrix: Cow<'a, Sparse>,
    wide: bool,
    shift: f64,
    factor: Factor,
}

#[derive(Debug)]
enum Factor {
    Cholesky(Cholesky),
    Bordered(Bordered),
    /// A⁺ itself, from a QR factorisation of [Aᵀ; √μ I].
    Explicit(Mat<f64>),
}

impl Gram {
    /// Plans for matrices of the pattern of `matrix`, on its shorter side.
    pub fn new(matrix: &Sparse) -> Result<Self, Breakdown> {
        let wide = matrix.rows() <= matrix.columns();
        Self::plan(matrix, wide, None, if wide { Vec::new() } else { border::long_rows(matrix) })
    }

    /// Plans for Jᵀ J + μ K, given the positive definite `metric` K in full. Steps are then shortest in its norm.
    pub fn with_metric(matrix: &Sparse, metric: &Sparse) -> Result<Self, Breakdown> {
        Self::plan(matrix, false, Some(metric), border::long_rows(matrix))
    }

    pub(crate) fn on_side(matrix: &Sparse, wide: bool) -> Result<Self, Breakdown> {
        Self::plan(matrix, wide, None, Vec::new())
    }

    fn plan(matrix: &Sparse, wide: bool, metric: Option<&Sparse>, long: Vec<usize>) -> Result<Self, Breakdown> {
        let (assembly, mut lower) = if wide { Assembly::wide(matrix) } else { Assembly::tall(matrix, &long) };
        if let Some(metric) = metric {
            lower = with_lower_triangle(&lower, metric);
        }
        let (metric, elimination) = (metric.map(|_| lower.values().to_vec()), Elimination::new(&lower)?);
        Ok(Self { wide, lines: matrix.rows() + matrix.columns(), assembly, lower, elimination, metric, long })
    }

    /// The least relative damping that [`Self::invert`] honours.
    fn least_damping(&self) -> f64 {
        let (short, sum) = (self.lower.rows(), self.lines);
        if short.pow(2).saturating_mul(sum) <= QR_WORK { QR_DAMPING } else { CHOLESKY_DAMPING }
    }

    /// The inverse of `matrix`, with μ = `damping` times the largest diagonal entry of the Gram matrix.
    pub fn invert<'a>(&self, matrix: &'a Sparse, damping: f64) -> Result<Inverse<'a>, Breakdown> {
        self.invert_assembled(matrix, self.assemble(matrix), damping)
    }

    pub(crate) fn invert_assembled<'a>(
        &self,
        matrix: &'a Sparse,
        mut lower: Sparse,
        damping: f64,
    ) -> Result<Inverse<'a>, Breakdown> {
        let diagonal = diagonal(&lower);
        let scale = diagonal.iter().map(|&place| lower.values()[place]).fold(0.0, f64::max);
        let damping = damping.max(self.least_damping());
        let scale = if scale > 0.0 { scale } else { 1.0 };
        let shift = damping * scale;
        let factor = if damping < CHOLESKY_DAMPING {
            let a = dense::from_sparse(matrix);
            Factor::Explicit(dense::damped_inverse(if self.wide { a.as_ref() } else { a.transpose() }, shift))
        } else {
            diagonal.iter().for_each(|&place| lower.values_mut()[place] += shift);
            self.bordered(matrix, self.elimination.factor(&lower, shift / 16.0)?)?
        };
        Ok(Inverse { matrix: Cow::Borrowed(matrix), wide: self.wide, shift, factor })
    }

    /// The μ that is as large as the Gram matrix of `matrix`: the ratio of the largest diagonal entries.
    pub fn scale(&self, matrix: &Sparse) -> f64 {
        let mut squares = vec![0.0; self.lower.rows()];
        for row in 0..matrix.rows() {
            match self.wide {
                true => squares[row] = dot(matrix.row(row).1, matrix.row(row).1),
                false => matrix.add_mapped(row, |value| value * value, &mut squares),
            }
        }
        Some(largest(&squares)).filter(|&scale| scale > 0.0).unwrap_or(1.0)
            / self.metric.as_deref().map_or(1.0, largest)
    }

    /// The least μ, as a share of [`Self::scale`], that [`Self::invert_shifted`] resolves.
    pub fn resolution(&self) -> f64 {
        if self.metric.is_some() { METRIC_DAMPING } else { CHOLESKY_DAMPING }
    }

    /// The inverse of `matrix`, with μ = `shift`.
    pub fn invert_shifted<'a>(&self, matrix: &'a Sparse, shift: f64) -> Result<Inverse<'a>, Breakdown> {
        self.invert_stiffened(matrix, shift, &[])
    }

    /// Whether it is for Jᵀ J.
    pub fn is_tall(&self) -> bool {
        !self.wide
    }

    /// The same, with Bᵀ B added to Jᵀ J for each of `roots`, which have the pattern of J. The plan must be tall.
    pub fn invert_stiffened<'a>(
        &self,
        matrix: &'a Sparse,
        shift: f64,
        roots: &[Sparse],
    ) -> Result<Inverse<'a>, Breakdown> {
        let mut lower = self.assemble(matrix);
        if let Assembly::Panels(panels) = &self.assembly {
            roots.iter().for_each(|root| panels.add_products(root, &mut lower));
        }
        match &self.metric {
            Some(metric) => add_scaled(lower.values_mut(), shift, metric),
            None => diagonal(&lower).into_iter().for_each(|place| lower.values_mut()[place] += shift),
        }
        let floor = if self.metric.is_some() { f64::MIN_POSITIVE } else { shift / 16.0 };
        let factor = self.bordered(matrix, self.elimination.factor(&lower, floor)?)?;
        Ok(Inverse { matrix: Cow::Borrowed(matrix), wide: self.wide, shift, factor })
    }

    fn bordered(&self, matrix: &Sparse, factor: Cholesky) -> Result<Factor, Breakdown> {
        Ok(match self.long.is_empty() {
            true => Factor::Cholesky(factor),
            false => Factor::Bordered(Bordered::new(factor, matrix, &self.long)?),
        })
    }

    /// Adds J x to `product`, for an x that is given by its few `entries`.
    pub(crate) fn times_sparse(&self, matrix: &Sparse, entries: &[(u32, f64)], product: &mut [f64]) {
        self.assembly.times_sparse(matrix, entries, product);
    }

    /// The factors of A Aᵀ, with rows whose pivot is at most `floor` set aside.
    pub(crate) fn factor(&self, matrix: &Sparse, floor: f64) -> Result<Cholesky, Breakdown> {
        self.elimination.factor(&self.assemble(matrix), floor)
    }

    /// The factors of J Jᵀ − `shift` I, given its `lower` triangle; none if the plan is for Jᵀ J.
    pub(crate) fn factor_shifted(&self, mut lower: Sparse, shift: f64) -> Option<Cholesky> {
        self.wide.then_some(())?;
        diagonal(&lower).into_iter().for_each(|place| lower.values_mut()[place] -= shift);
        self.elimination.factor_indefinite(&lower).ok()
    }

    /// The lower triangle of A Aᵀ, without the long rows.
    pub(crate) fn assemble(&self, matrix: &Sparse) -> Sparse {
        let mut lower = self.lower.zeroed();
        self.assembly.fill(matrix, &mut lower);
        lower
    }
}

/// The lower triangle of `full`, with zeros where only `lower` has entries.
fn with_lower_triangle(lower: &Sparse, full: &Sparse) -> Sparse {
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for row in 0..lower.rows() {
        let mut others = full.entries(row).peekable();
        // The diagonal comes last, and takes all of `full` before it.
        for &column in lower.row(row).0 {
            while let Some((other, value)) = others.next_if(|entry| entry.0 < column) {
                indices.push(other);
                values.push(value);
            }
            indices.push(column);
            values.push(others.next_if(|entry| entry.0 == column).map_or(0.0, |entry| entry.1));
        }
        starts.push(indices.len() as u32);
    }
    Sparse::from_parts(Pattern { columns: lower.rows(), starts, indices }, values)
}

/// Where the diagonal of a lower triangle is among its values.
fn diagonal(lower: &Sparse) -> Vec<usize> {
    (0..lower.rows()).map(|row| lower.span(row..row + 1).end - 1).collect()
}

impl Inverse<'_> {
    /// The same with a copy of its matrix, to keep.
    pub fn into_owned(self) -> Inverse<'static> {
        Inverse {
            matrix: Cow::Owned(self.matrix.into_owned()),
            wide: self.wide,
            shift: self.shift,
            factor: self.factor,
        }
    }

    /// Whether it is that of `matrix`, with μ = `shift`.
    pub fn is_of(&self, matrix: &Sparse, shift: f64) -> bool {
        self.shift == shift && self.matrix.values() == matrix.values()
    }

    /// J.
    pub fn matrix(&self) -> &Sparse {
        &self.matrix
    }

    /// (Jᵀ J + μ I)⁻¹ b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        match &self.factor {
            Factor::Cholesky(factor) if !self.wide => {
                let mut x = b.to_vec();
                factor.solve(&mut x);
                x
            }
            Factor::Bordered(factor) => factor.solve(&self.matrix, b.to_vec(), &[]),
            _ => scaled(self.shift.recip(), &self.project(b)),
        }
    }

    /// J⁺ r: the shortest step that changes the rows by as nearly `r` as can be.
    pub fn times(&self, r: &[f64]) -> Vec<f64> {
        self.apply(r, self.wide, |y| self.matrix.transpose_times(y))
    }

    /// (J⁺)ᵀ x: the combination of rows that is nearest to `x`.
    pub fn transpose_times(&self, x: &[f64]) -> Vec<f64> {
        self.apply(x, !self.wide, |x| self.matrix.times(x))
    }

    /// y = (J⁺)ᵀ `x`, and Jᵀy − J⁺ `r`, in one pass over the factors.
    pub fn both_ways(&self, x: &[f64], r: &[f64]) -> (Vec<f64>, Vec<f64>) {
        match &self.factor {
            Factor::Cholesky(factor) if self.wide => {
                let mut y = [&self.matrix.times(x), r].concat();
                factor.solve(&mut y);
                let sum = self.matrix.transpose_times(&shifted(&y[..r.len()], -1.0, &y[r.len()..]));
                y.truncate(r.len());
                (y, sum)
            }
            _ => {
                let y = self.transpose_times(x);
                let sum = shifted(&self.matrix.transpose_times(&y), -1.0, &self.times(r));
                (y, sum)
            }
        }
    }

    /// The part of `x` that changes no row.
    pub fn project(&self, x: &[f64]) -> Vec<f64> {
        shifted(x, -1.0, &self.times(&self.matrix.times(x)))
    }

    /// `from_short` says whether `input` is as long as the Gram matrix, so that the solve comes before `cross`.
    fn apply(&self, input: &[f64], from_short: bool, cross: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        match &self.factor {
            Factor::Explicit(inverse) => {
                dense::times(if from_short { inverse.as_ref() } else { inverse.transpose() }, input)
            }
            Factor::Bordered(factor) if from_short => cross(&factor.solve(&self.matrix, input.to_vec(), &[])),
            Factor::Bordered(factor) => factor.solve(&self.matrix, vec![0.0; self.matrix.columns()], input),
            Factor::Cholesky(factor) => {
                let mut short = if from_short { input.to_vec() } else { cross(input) };
                factor.solve(&mut short);
                if from_short { cross(&short) } else { short }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;
    use crate::fixtures::matrix;
    use crate::vector::random;

    #[test]
    fn every_path_gives_the_pseudo_inverse() {
        let rng = &mut fastrand::Rng::with_seed(3);
        for (rows, columns) in [(5, 12), (12, 7), (90, 200), (200, 90), (60, 20)] {
            let j = matrix(7, rows, columns);
            let exact = j.to_dense().pseudo_inverse(1e-12).unwrap();
            let (r, x) = (random(rng, rows), random(rng, columns));
            for damping in [1e-12, 1e-18] {
                let inverse = Gram::new(&j).unwrap().invert(&j, damping).unwrap();
                let step = DVector::from_vec(inverse.times(&r));
                assert!((&step - &exact * DVector::from_vec(r.clone())).norm() < 1e-5 * step.norm());
                let weights = DVector::from_vec(inverse.transpose_times(&x));
                assert!((&weights - exact.transpose() * DVector::from_vec(x.clone())).norm() < 1e-5 * weights.norm());
                let (y, sum) = inverse.both_ways(&x, &r);
                assert!((DVector::from_vec(y) - &weights).norm() < 1e-9 * weights.norm());
                let wanted = j.to_dense().tr_mul(&weights) - step;
                assert!((DVector::from_vec(sum) - &wanted).norm() < 1e-9 * wanted.norm());
            }
        }
    }
}
