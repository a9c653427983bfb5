//! Which rows of a matrix depend on which.

use faer::Mat;
use rayon::prelude::*;

use crate::accumulator::Accumulator;
use crate::dense::{PivotedQr, from_sparse};
use crate::vector::{largest, norm};
use crate::{Breakdown, Cholesky, Gram, LANES, Sparse};

/// A pivot up to this is zero. Rows are about 1 long: rounding leaves under 1e-12 of a dependent one, and to use a
/// pivot this small the unknowns would have to move a hundred million times as far as was asked.
pub const RANK_CUTOFF: f64 = 1e-8;

/// A row nearer than this to the span of the others is nearly dependent. Rows are about 1 long, so an error in
/// such a row's value moves the solution some hundreds of times as far.
pub const WEAK_PIVOT: f64 = 3e-3;

/// The most multiplications for which dense QR is chosen outright: about a millisecond.
const DENSE_WORK: usize = 2_000_000;

/// A matrix with this many times more rows than columns is mostly dependent rows, which dense QR finds faster.
const TALL: usize = 2;

/// The most entries of a dense matrix: 160 MB.
const DENSE_ENTRIES: usize = 20_000_000;

/// The most times that a projection is refined. Each gains as many digits as the Gram matrix keeps.
const REFINEMENTS: usize = 6;

/// An entry of a solution under this share of the largest may be rounding, which the Gram matrix magnifies.
const NOISE: f64 = 1e-10;

/// A remainder under this share of the cutoff needs no refinement: its coefficients are right to far more than matters.
const SPENT: f64 = 1e-5;

/// A term that brings a combination less than this share of the cutoff nearer is rounding.
const TERM_SHARE: f64 = 0.1;

/// How the rank is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Column-pivoted QR of the transpose.
    Dense,
    /// Cholesky factors of J Jᵀ for the sound rows, and pivoted QR for what they leave of the others.
    Sparse,
}

impl Method {
    /// The faster method for a matrix of this size.
    pub fn suiting(matrix: &Sparse) -> Self {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let small = (rows * columns).saturating_mul(rows.min(columns)) <= DENSE_WORK;
        if small || rows > TALL * columns && rows * columns <= DENSE_ENTRIES { Self::Dense } else { Self::Sparse }
    }
}

/// A row, written as nearly as can be in terms of independent rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Combination {
    /// The row.
    pub row: usize,
    /// The other rows, each with its coefficient.
    pub terms: Vec<(usize, f64)>,
}

impl Combination {
    /// Every row that takes part.
    pub fn rows(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(|term| term.0).chain([self.row])
    }
}

/// The linear dependence among a matrix's rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dependence {
    /// For each row, its distance from the span of the independent rows taken before it.
    pub pivots: Vec<f64>,
    /// The dependent rows. Each with its terms is a circuit: a minimal dependent set.
    pub circuits: Vec<Combination>,
    /// The independent rows whose pivot is under [`WEAK_PIVOT`].
    pub weak: Vec<Combination>,
}

impl Dependence {
    /// Analyses a matrix whose rows are about 1 long. A pivot up to `cutoff` counts as zero.
    pub fn of(matrix: &Sparse, cutoff: f64) -> Result<Self, Breakdown> {
        Self::by(Method::suiting(matrix), matrix, cutoff)
    }

    /// The same, by the given method.
    pub fn by(method: Method, matrix: &Sparse, cutoff: f64) -> Result<Self, Breakdown> {
        Self::find(method, matrix, None, cutoff)
    }

    /// The same, with a `plan` for the matrix's pattern.
    pub fn planned(matrix: &Sparse, plan: &Gram, cutoff: f64) -> Result<Self, Breakdown> {
        Self::find(Method::suiting(matrix), matrix, Some(plan).filter(|plan| !plan.is_tall()), cutoff)
    }

    fn find(method: Method, matrix: &Sparse, plan: Option<&Gram>, cutoff: f64) -> Result<Self, Breakdown> {
        if matrix.values().iter().any(|value| !value.is_finite()) {
            return Err(Breakdown);
        }
        let mut found = match method {
            Method::Dense => by_pivoting(from_sparse(matrix).transpose().to_owned(), cutoff),
            Method::Sparse => match plan {
                Some(plan) => by_setting_aside(matrix, plan, cutoff)?,
                None => by_setting_aside(matrix, &Gram::on_side(matrix, true)?, cutoff)?,
            },
        };
        for combination in found.circuits.iter_mut().chain(&mut found.weak) {
            combination.terms.retain(|&(row, weight)| weight.abs() * found.pivots[row] > TERM_SHARE * cutoff);
        }
        Ok(found)
    }

    /// How many rows are independent.
    pub fn rank(&self) -> usize {
        self.pivots.len() - self.circuits.len()
    }
}

/// The dependence among the columns of `columns`.
fn by_pivoting(columns: Mat<f64>, cutoff: f64) -> Dependence {
    let mut found = Dependence { pivots: vec![0.0; columns.ncols()], ..Dependence::default() };
    if columns.ncols() == 0 || columns.norm_max() == 0.0 {
        found.circuits = (0..columns.ncols()).map(|row| Combination { row, terms: Vec::new() }).collect();
        return found;
    }
    let qr = PivotedQr::new(columns.as_ref(), cutoff);
    for (turn, &row) in qr.order().iter().enumerate() {
        found.pivots[row] = qr.pivot(turn);
        if turn >= qr.rank || found.pivots[row] < WEAK_PIVOT {
            let terms = qr.order().iter().copied().zip(qr.coefficients(turn)).collect();
            if turn < qr.rank { &mut found.weak } else { &mut found.circuits }.push(Combination { row, terms });
        }
    }
    found
}

/// A row that was set aside, split into a combination of the sound rows and what is left of it.
struct Projection {
    combination: Combination,
    remainder: Vec<(u32, f64)>,
    distance: f64,
}

/// J Jᵀ squares small pivots into the rounding, so it only sorts the clearly sound rows from the rest.
/// The few others are then measured against J itself.
fn by_setting_aside(matrix: &Sparse, plan: &Gram, cutoff: f64) -> Result<Dependence, Breakdown> {
    let factor = plan.factor(matrix, WEAK_PIVOT.max(cutoff).powi(2))?;
    let squares = factor.pivots();
    let pivots = squares.iter().map(|square| square.map_or(0.0, f64::sqrt)).collect();
    let mut found = Dependence { pivots, ..Dependence::default() };
    let mut doubtful = Vec::new();
    let (empty, aside): (Vec<usize>, Vec<usize>) =
        (0..matrix.rows()).filter(|&row| squares[row].is_none()).partition(|&row| largest(matrix.row(row).1) == 0.0);
    found.circuits.extend(empty.into_iter().map(|row| Combination { row, terms: Vec::new() }));
    let projections: Vec<Projection> =
        aside.par_chunks(LANES).flat_map_iter(|rows| project(matrix, plan, &factor, rows, cutoff)).collect();
    for projection in projections {
        if projection.distance <= cutoff {
            found.pivots[projection.combination.row] = projection.distance;
            found.circuits.push(projection.combination);
        } else {
            doubtful.push(projection);
        }
    }
    let remainders = Sparse::from_rows(matrix.columns(), doubtful.iter().map(|each| each.remainder.iter().copied()));
    let among = by_pivoting(from_sparse(&remainders.select(0..doubtful.len()).0).transpose().to_owned(), cutoff);
    doubtful.iter().zip(&among.pivots).for_each(|(each, &pivot)| found.pivots[each.combination.row] = pivot);
    found.circuits.extend(among.circuits.iter().map(|each| expand(each, &doubtful, matrix.rows())));
    found.weak.extend(among.weak.iter().map(|each| expand(each, &doubtful, matrix.rows())));
    Ok(found)
}

/// Projects some `rows`. The factors hold each one's combination of the rows before it, which is all there is to a dependent
/// row. The others are refined together, since a pass over the factors costs little more for several than for one.
fn project(matrix: &Sparse, plan: &Gram, factor: &Cholesky, rows: &[usize], cutoff: f64) -> Vec<Projection> {
    let (mut remainder, mut weights) = (Accumulator::new(matrix.columns()), Accumulator::new(matrix.rows()));
    // Adds `terms` to a combination, and says whether enough is left of its row to matter.
    let mut add_terms = |own: &mut Projection, terms: Vec<(usize, f64)>| {
        remainder.add(1.0, own.remainder.drain(..));
        terms.iter().for_each(|&(other, weight)| remainder.add(-weight, matrix.entries(other)));
        weights.add(1.0, own.combination.terms.drain(..).chain(terms).map(|(row, weight)| (row as u32, weight)));
        own.remainder.extend(remainder.drain());
        own.combination.terms.extend(weights.drain().map(|(row, weight)| (row as usize, weight)));
        own.distance = own.remainder.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
        own.distance > SPENT * cutoff
    };
    let begin = |&row: &usize| Projection {
        combination: Combination { row, terms: Vec::new() },
        remainder: matrix.entries(row).collect(),
        distance: f64::INFINITY,
    };
    let (mut all, mut open) = (Vec::from_iter(rows.iter().map(begin)), Vec::from_iter(0..rows.len()));
    open.retain(|&k| add_terms(&mut all[k], factor.combination_for(rows[k], NOISE * norm(matrix.row(rows[k]).1))));
    // Entries this small cannot matter to a pivot, even all together.
    let negligible = TERM_SHARE * cutoff / matrix.columns().max(matrix.rows()) as f64;
    for _ in 0..REFINEMENTS {
        let mut changes = vec![0.0; open.len() * matrix.rows()];
        for (change, &k) in changes.chunks_mut(matrix.rows()).zip(&open) {
            plan.times_sparse(matrix, &all[k].remainder, change);
        }
        factor.solve(&mut changes);
        let mut changes = changes.chunks(matrix.rows());
        open.retain(|&k| {
            let change = changes.next().unwrap_or_default();
            // Most of a solution is rounding, which would cost as much to multiply as the rest. Refinement mends any loss.
            let noise = negligible.max(NOISE * largest(change));
            let terms = change.iter().copied().enumerate().filter(|term| term.1.abs() > noise);
            add_terms(&mut all[k], terms.collect()) && norm(change) > cutoff
        });
    }
    for Projection { combination, remainder, distance } in &mut all {
        combination.terms.retain(|term| term.1.abs() > negligible);
        remainder.retain(|entry| *distance > cutoff && entry.1.abs() > negligible);
    }
    all
}

/// Turns a combination of remainders into one of rows: each remainder is its row less that row's own terms.
fn expand(among: &Combination, doubtful: &[Projection], rows: usize) -> Combination {
    let own = &doubtful[among.row].combination;
    let mut weights = vec![0.0; rows];
    own.terms.iter().for_each(|&(row, weight)| weights[row] += weight);
    for &(other, share) in &among.terms {
        let other = &doubtful[other].combination;
        weights[other.row] += share;
        other.terms.iter().for_each(|&(row, weight)| weights[row] -= share * weight);
    }
    Combination { row: own.row, terms: weights.into_iter().enumerate().filter(|term| term.1 != 0.0).collect() }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::fixtures::banded;

    fn supports(combinations: &[Combination]) -> BTreeSet<BTreeSet<usize>> {
        combinations.iter().map(|each| each.rows().collect()).collect()
    }

    /// Rows are planted that are sums of two others, exactly or but for a small amount in a column of their own.
    #[test]
    fn sparse_and_dense_methods_find_the_planted_dependence() {
        for seed in 0..60 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let count = rng.usize(40..160);
            let per_row = rng.usize(6..40);
            let mut rows = banded(rng, count, 3 * count, per_row);
            let (mut planted, mut near) = (BTreeSet::new(), 0);
            for k in 0..6 {
                let (a, b) = (6 * k + rng.usize(0..3), 6 * k + rng.usize(3..6));
                let mut sum: Vec<_> = rows[a].iter().chain(&rows[b]).map(|&(j, x)| (j, 0.7 * x)).collect();
                if rng.bool() {
                    sum.push(((3 * count + k) as u32, 10f64.powf(-4.0 - 3.0 * rng.f64())));
                    near += 1;
                } else {
                    planted.insert(BTreeSet::from([a, b, rows.len()]));
                }
                rows.push(sum);
            }
            let matrix = Sparse::from_rows(3 * count + 6, rows);
            for method in [Method::Dense, Method::Sparse] {
                let found = Dependence::by(method, &matrix, 1e-8).unwrap();
                assert_eq!(found.rank(), count + near, "seed {seed}, {method:?}");
                assert_eq!(supports(&found.circuits), planted, "seed {seed}, {method:?}");
                assert_eq!(found.weak.len(), near, "seed {seed}, {method:?}");
            }
        }
    }

    #[test]
    fn repeated_and_empty_rows_are_dependent() {
        let matrix = Sparse::from_rows(3, [vec![(0, 1.0)], vec![], vec![(0, 1.0)], vec![(0, 1.0)]]);
        for method in [Method::Dense, Method::Sparse] {
            let found = Dependence::by(method, &matrix, 1e-8).unwrap();
            assert_eq!(found.rank(), 1);
            assert!(found.pivots.iter().all(|pivot| pivot.is_finite()));
            assert!(supports(&found.circuits).contains(&BTreeSet::from([1])));
        }
    }
}
