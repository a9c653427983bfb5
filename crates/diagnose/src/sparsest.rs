//! The fewest equations to blame, where far too many sets could be: a few typos among hundreds of scan points.
//!
//! In the linear model, removing an equation is adding its rows' unit vectors to the range of J. The set wanted is
//! the smallest that brings the residual into that range. It is grown greedily, each time by the equation that removes
//! the most of the residual, keeping several partial sets so that one bad choice does not decide. Unlike the largest
//! residual, this is not misled by a point that pulls the fit towards itself.

use nalgebra::{DMatrix, DVector};
use unknot_linalg::{RANK_CUTOFF, RowBasis};
use unknot_model::System;

use crate::sets;

/// How many partial sets are kept.
const BEAM: usize = 6;

/// The most equations to blame.
const MOST_BLAMED: usize = 64;

/// The most entries of the dense Jacobian.
const MOST_ENTRIES: usize = 8_000_000;

/// A direction of an equation's rows that the others check less than this is not checked at all.
const UNCHECKED: f64 = 1e-9;

/// Some equations blamed, and what is left.
#[derive(Clone)]
struct Partial {
    blamed: Vec<usize>,
    /// An orthonormal basis of the range of J and the blamed rows.
    range: DMatrix<f64>,
    residual: DVector<f64>,
}

/// The equations of `system` to remove, none of them `spared`, judged at the least-squares shape `x`.
pub(crate) fn sparsest(system: &System, x: &[f64], spared: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
    if system.rows() * system.variables() > MOST_ENTRIES {
        return None;
    }
    let vectors = system.vectors(x);
    let range = RowBasis::new(&system.jacobian(&vectors).transposed(), RANK_CUTOFF).basis;
    let rows = DVector::from_vec(system.residuals(&vectors));
    let start = Partial { blamed: Vec::new(), residual: &rows - &range * range.tr_mul(&rows), range };
    let candidates: Vec<usize> = (0..system.equations().len()).filter(|&index| !spared(index)).collect();
    let mut beam = vec![start.clone()];
    for _ in 0..MOST_BLAMED {
        let mut options = Vec::new();
        for partial in &beam {
            let open = candidates.iter().filter(|&&index| !sets::contains(&partial.blamed, index));
            let cost = partial.residual.norm_squared();
            options.extend(open.map(|&index| {
                (cost - partial.gain(system, index), sets::union(&partial.blamed, &[index]), partial, index)
            }));
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seen = std::collections::HashSet::new();
        let best = options.into_iter().filter(|option| seen.insert(option.1.clone())).take(BEAM);
        beam = best.map(|(_, _, partial, index)| partial.blame(system, index)).collect();
        let done = beam
            .iter()
            .filter(|partial| partial.is_clean(system))
            .map(|partial| prune(system, &start, &partial.blamed));
        if let Some(fewest) = done.min_by_key(Vec::len) {
            return Some(fewest);
        }
    }
    None
}

/// Drops the early choices that later ones have made needless.
fn prune(system: &System, start: &Partial, blamed: &[usize]) -> Vec<usize> {
    blamed.iter().fold(blamed.to_vec(), |kept, &index| {
        let others = sets::without(&kept, &[index]);
        let clean = others.iter().fold(start.clone(), |partial, &other| partial.blame(system, other)).is_clean(system);
        if clean { others } else { kept }
    })
}

impl Partial {
    /// How much of the squared residual blaming an equation removes: rᵀ(I − B Bᵀ)⁺r over its rows.
    fn gain(&self, system: &System, equation: usize) -> f64 {
        let rows = system.rows_of(equation);
        let own = self.range.rows(rows.start, rows.len());
        let checked = DMatrix::identity(rows.len(), rows.len()) * (1.0 + UNCHECKED) - own * own.transpose();
        let residual = self.residual.rows(rows.start, rows.len());
        checked.cholesky().map_or(0.0, |factor| residual.dot(&factor.solve(&residual)))
    }

    fn blame(&self, system: &System, equation: usize) -> Self {
        let mut next = Self { blamed: sets::union(&self.blamed, &[equation]), ..self.clone() };
        for row in system.rows_of(equation) {
            let mut new = -(&next.range * next.range.row(row).transpose());
            new[row] += 1.0;
            new -= &next.range * next.range.tr_mul(&new);
            if let Some(new) = new.try_normalize(UNCHECKED.sqrt()) {
                next.residual -= &new * new.dot(&next.residual);
                let count = next.range.ncols();
                next.range = next.range.insert_column(count, 0.0);
                next.range.set_column(count, &new);
            }
        }
        next
    }

    /// Whether the residual no longer certifies a miss beyond tolerance, and none of it stands out from noise.
    fn is_clean(&self, system: &System) -> bool {
        /// A least-squares fit to points that are all within tolerance misses none by more than about this many.
        const NOISE: f64 = 2.0;
        let misses = system.equations().iter().enumerate().map(|(index, equation)| {
            let rows = system.rows_of(index);
            (self.residual.rows(rows.start, rows.len()).norm(), equation.row_tolerance())
        });
        let allowed: f64 = misses.clone().map(|(miss, tolerance)| miss * tolerance).sum();
        self.residual.norm_squared() <= allowed && misses.into_iter().all(|(miss, tolerance)| miss <= NOISE * tolerance)
    }
}
