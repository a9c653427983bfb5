//! The largest eigenvalue of a symmetric operator, by Lanczos' method. The largest Ritz value does not need the vectors to
//! stay orthogonal (Paige, Linear Algebra Appl. 34, 1980).

use crate::RANK_CUTOFF;
use crate::lanes::{self, LANES, Lanes, ZERO};
use crate::vector::{add_scaled, dot, largest, norm, scaled};

/// Iteration stops when so many steps change the eigenvalue by less than this share.
pub(crate) type Stop = (usize, f64);

/// An estimate can rest on the second eigenvalue while the first grows from a small start, so these are far finer than the
/// 0.1% that is wanted: without a shift; and with one, where such growth shows sooner. The last gives one or two per cent.
pub(crate) const SETTLED: Stop = (4, 1e-5);
pub(crate) const SHIFTED: Stop = (3, 2e-7);
pub(crate) const ROUGH: Stop = (3, 1e-2);

const MOST_STEPS: usize = 400;

/// A Ritz value is found to this share, which is well under the finest stop.
const RESOLUTION: f64 = 4e-9;

/// What `meaning` makes of the operator's largest eigenvalue.
pub(crate) fn lanczos(
    start: &[f64],
    operator: impl Fn(&[f64]) -> Vec<f64>,
    meaning: impl Fn(f64) -> f64,
    stop: Stop,
) -> f64 {
    let (mut current, mut previous) = (scaled(norm(start).recip(), start), vec![0.0; start.len()]);
    let (mut ritz, mut beta) = (Ritz::default(), 0.0);
    loop {
        let mut next = operator(&current);
        add_scaled(&mut next, -beta, &previous);
        let alpha = dot(&next, &current);
        add_scaled(&mut next, -alpha, &current);
        beta = norm(&next);
        if let Some(estimate) = ritz.step(alpha, beta, &meaning, stop) {
            return estimate;
        }
        previous = std::mem::replace(&mut current, scaled(beta.recip(), &next));
    }
}

/// The same for an operator in each lane, which writes its product into its second argument.
#[inline(always)]
pub(crate) fn lanczos_in_lanes(
    start: &[f64],
    mut operator: impl FnMut(&[Lanes], &mut [Lanes]),
    meaning: impl Fn(f64) -> f64,
    stop: Stop,
) -> Lanes {
    let mut current: Vec<Lanes> = scaled(norm(start).recip(), start).into_iter().map(|own| [own; LANES]).collect();
    let (mut previous, mut next) = (vec![ZERO; start.len()], vec![ZERO; start.len()]);
    let (mut all, mut beta) = (<[(Ritz, Option<f64>); LANES]>::default(), ZERO);
    while all.iter().any(|own| own.1.is_none()) {
        operator(&current, &mut next);
        let (mut alpha, mut square) = (ZERO, ZERO);
        for ((next, &previous), &current) in next.iter_mut().zip(&previous).zip(&current) {
            *next = lanes::minus(*next, beta, previous);
            alpha = lanes::plus(alpha, *next, current);
        }
        for (next, &current) in next.iter_mut().zip(&current) {
            *next = lanes::minus(*next, alpha, current);
            square = lanes::plus(square, *next, *next);
        }
        beta = square.map(f64::sqrt);
        for (lane, (ritz, found)) in all.iter_mut().enumerate().filter(|(_, own)| own.1.is_none()) {
            *found = ritz.step(alpha[lane], beta[lane], &meaning, stop);
        }
        let inverse = beta.map(f64::recip);
        for next in &mut next {
            *next = lanes::times(*next, inverse);
        }
        (previous, current, next) = (current, next, previous);
    }
    all.map(|own| own.1.unwrap_or_default())
}

/// The tridiagonal matrix T of the steps so far, and what its largest eigenvalue has been.
#[derive(Default)]
struct Ritz {
    diagonal: Vec<f64>,
    /// Entry k joins rows k and k + 1.
    beside: Vec<f64>,
    /// No more than the largest eigenvalue of T.
    top: f64,
    estimates: Vec<f64>,
}

impl Ritz {
    /// Adds a row, and gives the estimate if it has settled.
    fn step(&mut self, alpha: f64, beta: f64, meaning: &dyn Fn(f64) -> f64, stop: Stop) -> Option<f64> {
        self.diagonal.push(alpha);
        self.raise_top(alpha);
        let (estimate, step) = (meaning(self.top), self.diagonal.len());
        // Slow progress means a cluster, in which the estimate can rest for long on an eigenvalue that is not the extreme.
        let window = stop.0.max(step / 3);
        let settled = step > window && (estimate - self.estimates[step - 1 - window]).abs() < stop.1 * estimate;
        self.estimates.push(estimate);
        self.beside.push(beta);
        (settled || beta <= RANK_CUTOFF * alpha.abs() || !beta.is_finite() || step == MOST_STEPS).then_some(estimate)
    }

    /// By multisection. A new row raises it by no more than the entry that joins it on, and mostly by far less, so the first
    /// trials rise in powers.
    fn raise_top(&mut self, alpha: f64) {
        self.top = if self.beside.is_empty() { alpha } else { self.top.max(alpha) };
        let (enough, parts) = (RESOLUTION * self.top.abs().max(largest(&self.beside)), (LANES + 1) as f64);
        let whole = self.beside.last().map_or(0.0, |beta| beta + enough);
        let shares: Lanes = std::array::from_fn(|k| whole / parts.powi((LANES - k) as i32));
        let mut width = shares.get(self.count_under(shares)).copied().unwrap_or(whole);
        while width > enough && width.is_finite() {
            width /= parts;
            self.top += width * self.count_under(std::array::from_fn(|k| (k + 1) as f64 * width)) as f64;
        }
    }

    /// How many of some `rises`, which grow, leave `top` under the largest eigenvalue. x exceeds that exactly when x I − T has
    /// only positive pivots.
    fn count_under(&self, rises: Lanes) -> usize {
        let trials = rises.map(|rise| self.top + rise);
        let mut pivots = trials.map(|x| x - self.diagonal[0]);
        let mut least = pivots;
        for (a, b) in self.diagonal[1..].iter().zip(&self.beside) {
            pivots = std::array::from_fn(|k| trials[k] - a - b * b / pivots[k]);
            least = std::array::from_fn(|k| if pivots[k] < least[k] { pivots[k] } else { least[k] });
        }
        least.iter().take_while(|&&pivot| pivot <= 0.0).count()
    }
}
