//! Which requirement is most to blame for the misses of a least-squares shape.

use std::cell::LazyCell;
use std::ops::Range;

use nalgebra::DMatrix;
use unknot_linalg::vector::{add_scaled, dot};

use crate::merit::Merit;
use crate::multistart::relaxed_start;
use crate::newton::run;
use crate::strategy::{Strategy, Until};
use crate::{Goal, Watch};

/// A factorisation costs about as much as this many solves with it.
const SOLVES_PER_FACTORISATION: usize = 24;

/// A direction of a requirement's rows that the others check less than this share is not checked at all.
const UNCHECKED: f64 = 1e-9;

/// The powers of an elastic fit, in turn. The last leaves the wall within 2% of the tolerance.
const ELASTIC_POWERS: [f64; 6] = [4.0, 8.0, 16.0, 32.0, 64.0, 128.0];

/// The α at which a move as long as the model costs as much as these squared misses.
fn restraint(goal: &Goal<'_>, cost: f64) -> f64 {
    cost / goal.system().scale().size.powi(2)
}

/// The shape nearest to `x` that makes the sum of the squared misses least.
pub fn least_squares(goal: &Goal<'_>, x: Vec<f64>, watch: &Watch) -> Vec<f64> {
    run(Merit::misses(goal).no_worse_than(&x), x, Strategy::LevenbergMarquardt(None), Until::Settled, watch)
        .sample
        .x
        .clone()
}

/// A least-squares shape that moves little, for where that at `x` has collapsed or run away to take up a wrong value,
/// and so hides which it is. This is Tikhonov's regularisation.
pub fn restrained_fit(goal: &Goal<'_>, x: &[f64], watch: &Watch) -> Vec<f64> {
    let (misses, origin) = (Merit::misses(goal), vec![0.0; x.len()]);
    let merit = Merit { alpha: restraint(goal, misses.sample(x.to_vec()).cost), ..misses };
    let (merit, starts) = (merit.no_worse_than(&origin), [origin, relaxed_start(goal, watch)]);
    let fit = |start| run(merit.clone(), start, Strategy::LevenbergMarquardt(None), Until::Settled, watch).sample;
    let [near, relaxed] = starts.map(fit);
    if relaxed.cost < near.cost { relaxed.x.clone() } else { near.x.clone() }
}

/// A few requirements without which the rest are about within tolerance: those that stay beyond it when the sum of the
/// excesses is least, from `x` (Chinneck, "Fast heuristics for the maximum feasible subsystem problem", INFORMS J.
/// Computing 13, 2001).
pub fn fewest_violated(goal: &Goal<'_>, mut x: Vec<f64>, watch: &Watch) -> Vec<usize> {
    let (even, mut damping) = (goal.in_tolerances(), None);
    for power in ELASTIC_POWERS {
        let merit = Merit { power, level: 1.0 - 2.0 / power, elastic: true, ..Merit::misses(&even) }.no_worse_than(&x);
        let until = Until::Decided { rival: 0.0, guarded: true, work: u64::MAX };
        let end = run(merit, x, Strategy::LevenbergMarquardt(damping), until, watch);
        (x, damping) = (end.sample.x.clone(), Some(end.damping));
    }
    (0..goal.system().requirements()).filter(|&index| goal.system().miss(index, &x) > 1.0).collect()
}

/// For each of the `candidates`, the share of the squared misses at the least-squares shape `x` that would go with it,
/// by the linear model: eᵀ(I − H)⁻¹e over its rows, where H = J J⁺ (Cook and Weisberg, Residuals and Influence in
/// Regression, 1982). Unlike the miss itself, this is not misled by a requirement that pulls the fit towards itself.
pub fn leave_one_out(goal: &Goal<'_>, x: &[f64], candidates: &[usize]) -> Vec<f64> {
    let merit = Merit::misses(goal);
    let here = merit.sample(x.to_vec());
    let jacobian = merit.linearise(&here).jacobian;
    let Ok(gram) = merit.gram() else { return vec![1.0; candidates.len()] };
    let shift = restraint(goal, here.cost).max(gram.resolution() * gram.scale(&jacobian));
    let inverse = LazyCell::new(|| gram.invert_shifted(&jacobian, shift));
    // The same share, by fitting the other rows anew: one factorisation in the place of a solve for each row.
    let refitted = |rows: Range<usize>| {
        let (mut others, mut misses) = (jacobian.clone(), here.excess.clone());
        others.values_mut()[jacobian.span(rows.clone())].fill(0.0);
        misses[rows].fill(0.0);
        let step = gram.invert_shifted(&others, shift).ok()?.times(&misses);
        Some((1.0 - (dot(&misses, &misses) - dot(&misses, &others.times(&step))) / here.cost).clamp(0.0, 1.0))
    };
    let share = |&requirement: &usize| {
        let rows = goal.system().rows_of(requirement);
        if rows.len() > SOLVES_PER_FACTORISATION {
            return refitted(rows);
        }
        let inverse = inverse.as_ref().ok()?;
        let mut checked = DMatrix::identity(rows.len(), rows.len()) * (1.0 + UNCHECKED);
        for (k, row) in rows.clone().enumerate() {
            let mut gradient = vec![0.0; jacobian.columns()];
            jacobian.entries(row).for_each(|(column, value)| gradient[column as usize] = value);
            add_scaled(checked.column_mut(k).as_mut_slice(), -1.0, &inverse.transpose_times(&gradient)[rows.clone()]);
        }
        let own = DMatrix::from_column_slice(rows.len(), 1, &here.excess[rows]);
        Some((own.dot(&checked.cholesky()?.solve(&own)) / here.cost).min(1.0))
    };
    candidates.iter().map(|candidate| share(candidate).unwrap_or(1.0)).collect()
}
