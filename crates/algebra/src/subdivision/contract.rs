//! Shrinks a box to the part where linear enclosures of the conditions can all be met.
//!
//! Each condition gives `slopes · u ∈ allowed`. So does any combination of them, and Gauss-Jordan elimination finds
//! combinations with one variable each, or none. The elimination only proposes the multipliers: each combination is
//! formed again from the original rows with its rounding bounded, so a poor one is merely useless.
//!
//! Where the conditions share one Bernstein basis, their curved parts are combined too before they are bounded, as
//! Mourrain and Pavone do. Much of them then cancels.

use super::bernstein::add_extremes;
use crate::Interval;

/// A pivot this small, against rows whose allowed intervals have width 1, cannot shrink anything.
const LEAST_PIVOT: f64 = 1e-3;

/// Linear conditions on u ∈ [−1, 1]ⁿ.
#[derive(Default)]
pub(super) struct Rows {
    variables: usize,
    slopes: Vec<f64>,
    allowed: Vec<Interval>,
    /// If the conditions share a basis: for each row the coefficients of its curved part, and what contains the sum
    /// of that part and `slopes · u`.
    bends: Vec<f64>,
    values: Vec<Interval>,
    combined_bend: Vec<f64>,
    /// The rows under elimination, each followed by its multipliers.
    tableau: Vec<f64>,
    combined: Vec<f64>,
}

impl Rows {
    pub fn new(variables: usize) -> Self {
        Self { variables, combined: vec![0.0; variables], ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.slopes.clear();
        self.allowed.clear();
        self.bends.clear();
        self.values.clear();
    }

    /// Adds the condition `slopes · u ∈ allowed`, where `allowed` is bounded.
    pub fn push(&mut self, slopes: &[f64], allowed: Interval) {
        self.slopes.extend(slopes);
        self.allowed.push(allowed);
    }

    /// Gives the last row's curved part. It must be given for all rows or for none.
    pub fn bend(&mut self, bend: &[f64], values: Interval) {
        self.bends.extend(bend);
        self.values.push(values);
    }

    /// Steps for [`Self::contract`].
    pub fn steps(&self) -> u64 {
        let (m, n) = (self.allowed.len(), self.variables);
        (m * (m + n) * m.min(n) / 2 + 30 * m * n + m * self.bends.len()) as u64
    }

    /// Shrinks `u` without losing a point that meets the rows; `None` if there is no such point.
    pub fn contract(&mut self, u: &mut [Interval]) -> Option<()> {
        let (m, n) = (self.allowed.len(), self.variables);
        if m == 0 || n == 0 {
            return Some(());
        }
        for (slopes, &allowed) in self.slopes.chunks_exact(n).zip(&self.allowed) {
            narrow(slopes, allowed, u)?;
        }
        self.eliminate();
        for row in 0..m {
            let allowed = self.combine(row);
            if allowed.width().is_finite() {
                narrow(&self.combined, allowed, u)?;
            }
        }
        Some(())
    }

    /// Forms the combination that a row of the tableau proposes: sets `combined`, and gives what it is allowed.
    fn combine(&mut self, row: usize) -> Interval {
        let (m, n) = (self.allowed.len(), self.variables);
        let length = self.bends.len() / m;
        self.combined.fill(0.0);
        self.combined_bend.clear();
        self.combined_bend.resize(length, 0.0);
        let (mut low, mut high, mut size) = (0.0, 0.0, 0.0);
        for (k, &multiplier) in self.tableau[row * (n + m) + n..][..m].iter().enumerate().filter(|term| *term.1 != 0.0)
        {
            let add = |sums: &mut [f64], terms: &[f64]| {
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += multiplier * term)
            };
            add(&mut self.combined, &self.slopes[k * n..]);
            add(&mut self.combined_bend, &self.bends[k * length..]);
            let bounds = self.values.get(k).unwrap_or(&self.allowed[k]);
            let (a, b) = (multiplier * bounds.low, multiplier * bounds.high);
            (low, high) = (low + a.min(b), high + a.max(b));
            // The curved part is at most `values` and `allowed` together.
            let slopes: f64 = self.slopes[k * n..][..n].iter().map(|slope| slope.abs()).sum();
            size += multiplier.abs() * (2.0 * bounds.magnitude() + self.allowed[k].magnitude() + slopes);
        }
        let mut bend = [0.0; 2];
        if length > 0 {
            add_extremes(&mut bend, &self.combined_bend);
        }
        let margin = rounding(m, size);
        Interval::new(low - bend[1] - margin, high - bend[0] + margin)
    }

    /// Gauss-Jordan with complete pivoting, on rows scaled so that the tightest condition leads.
    fn eliminate(&mut self) {
        let (m, n) = (self.allowed.len(), self.variables);
        let length = n + m;
        self.tableau.clear();
        for (index, (slopes, allowed)) in self.slopes.chunks_exact(n).zip(&self.allowed).enumerate() {
            let scale = 1.0 / allowed.width().max(1e-100);
            self.tableau.extend(slopes.iter().map(|slope| slope * scale));
            self.tableau.extend((0..m).map(|other| if other == index { scale } else { 0.0 }));
        }
        for done in 0..m.min(n) {
            let (mut largest, mut place) = (LEAST_PIVOT, None);
            for row in done..m {
                for (column, value) in self.tableau[row * length..][..n].iter().enumerate() {
                    if value.abs() > largest {
                        (largest, place) = (value.abs(), Some((row, column)));
                    }
                }
            }
            let Some((row, column)) = place else { return };
            (0..length).for_each(|k| self.tableau.swap(done * length + k, row * length + k));
            let (before, rest) = self.tableau.split_at_mut(done * length);
            let (pivot, after) = rest.split_at_mut(length);
            for other in before.chunks_exact_mut(length).chain(after.chunks_exact_mut(length)) {
                let factor = other[column] / pivot[column];
                if factor != 0.0 {
                    other.iter_mut().zip(pivot.iter()).for_each(|(value, pivot)| *value -= factor * pivot);
                }
            }
        }
    }
}

/// Bounds the rounding in a sum of `terms` products whose absolute values add up to `size`, and in a few more steps.
fn rounding(terms: usize, size: f64) -> f64 {
    (terms + 6) as f64 * f64::EPSILON * size + f64::MIN_POSITIVE
}

/// Shrinks each coordinate to what `slopes · u ∈ allowed` leaves it, given the others.
fn narrow(slopes: &[f64], allowed: Interval, u: &mut [Interval]) -> Option<()> {
    let term = |slope: f64, u: Interval| {
        if slope < 0.0 { (slope * u.high, slope * u.low) } else { (slope * u.low, slope * u.high) }
    };
    let (mut low, mut high, mut size) = (0.0, 0.0, allowed.magnitude());
    for (&slope, &u) in slopes.iter().zip(u.iter()) {
        let (least, most) = term(slope, u);
        (low, high, size) = (low + least, high + most, size + slope.abs());
    }
    // How far the sum may rise above its least value, and fall below its greatest.
    let margin = rounding(slopes.len(), size);
    let (rise, fall) = (allowed.high - low + margin, high - allowed.low + margin);
    if rise < 0.0 || fall < 0.0 {
        return None;
    }
    for (&slope, u) in slopes.iter().zip(u) {
        if slope.abs() * u.width() > rise.min(fall) {
            let (least, most) = term(slope, *u);
            *u = u.meet(Interval::new(most - fall, least + rise).over(slope))?;
        }
    }
    Some(())
}
