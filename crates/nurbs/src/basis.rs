//! B-spline basis functions, by the Cox-de Boor recurrence.

use smallvec::{SmallVec, smallvec};

use crate::Knots;

/// One number for each basis function of a span. Kept off the heap for the usual degrees.
pub(crate) type Row = SmallVec<[f64; 8]>;

/// A difference under this fraction of its terms is rounding, and is taken as an exact zero.
const CANCELLED: f64 = 1e-13;

/// A parameter within this fraction of a span from a knot is at the knot: 0.3 is meant as 3 × 0.1.
const AT_KNOT: f64 = 1e-13;

/// `a − b`, or exactly 0 where only rounding is left.
pub(crate) fn difference(a: f64, b: f64) -> f64 {
    if (a - b).abs() <= CANCELLED * a.abs() { 0.0 } else { a - b }
}

/// The `degree + 1` basis functions that may be non-zero at a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    /// The control point of the first function.
    pub first: usize,
    /// Their values.
    pub value: SmallVec<[f64; 8]>,
    /// Their first derivatives.
    pub slope: SmallVec<[f64; 8]>,
    /// Their second derivatives.
    pub bend: SmallVec<[f64; 8]>,
}

impl Knots {
    /// The basis at `t`, which is clamped to the domain. At a knot, derivatives are those of the span after it.
    pub fn basis(&self, t: f64) -> Basis {
        let (span, t) = self.locate(t);
        self.basis_in(span, t)
    }

    /// The basis of the polynomial piece `span`, from [`Knots::span`] or [`Knots::span_before`], at `t`.
    pub fn basis_in(&self, span: usize, t: f64) -> Basis {
        let p = self.degree();
        let mut value = self.blossom(span, std::iter::repeat_n(t, p.saturating_sub(2)));
        let mut bend = smallvec![0.0; 2];
        if p > 1 {
            bend = self.differentiate(span, &self.differentiate(span, &value));
            self.raise(span, &mut value, t);
        }
        let slope = self.differentiate(span, &value);
        self.raise(span, &mut value, t);
        Basis { first: span - p, value, slope, bend }
    }

    /// The third derivatives of the same.
    pub fn third_in(&self, span: usize, t: f64) -> SmallVec<[f64; 8]> {
        let Some(degree) = self.degree().checked_sub(3) else { return smallvec![0.0; self.degree() + 1] };
        (0..3).fold(self.blossom(span, std::iter::repeat_n(t, degree)), |row, _| self.differentiate(span, &row))
    }

    /// The first control point that acts at `t`, and the values of the basis from there on.
    pub fn values_at(&self, t: f64) -> (usize, SmallVec<[f64; 8]>) {
        let (span, t) = self.locate(t);
        (span - self.degree(), self.blossom(span, std::iter::repeat_n(t, self.degree())))
    }

    /// The polar form of the basis of `span`, of as high a degree as there are `arguments`.
    fn blossom(&self, span: usize, arguments: impl Iterator<Item = f64>) -> Row {
        let mut row = smallvec![1.0];
        arguments.for_each(|t| self.raise(span, &mut row, t));
        row
    }

    /// The span of `t`, and `t` clamped to the domain and snapped to a knot that it only misses by rounding.
    fn locate(&self, t: f64) -> (usize, f64) {
        let span = self.span(t);
        let (start, end) = (self.values()[span], self.values()[span + 1]);
        let slack = AT_KNOT * (end - start);
        match t {
            t if t >= end - slack => (self.span(end), end),
            t if t > start + slack => (span, t),
            _ => (span, start),
        }
    }

    /// From the functions of one degree to those of the next.
    pub(crate) fn raise(&self, span: usize, row: &mut Row, t: f64) {
        let degree = row.len();
        let (lows, highs) = (&self.values()[span + 1 - degree..], &self.values()[span + 1..]);
        let mut carry = 0.0;
        for ((entry, low), high) in row.iter_mut().zip(lows).zip(highs) {
            let share = (t - low) / (high - low);
            (*entry, carry) = (carry + *entry * (1.0 - share), *entry * share);
        }
        row.push(carry);
    }

    /// From the functions of one degree to the derivatives of those of the next.
    fn differentiate(&self, span: usize, row: &[f64]) -> Row {
        let degree = row.len();
        let (lows, highs) = (&self.values()[span + 1 - degree..], &self.values()[span + 1..]);
        let mut slopes = Row::with_capacity(degree + 1);
        let mut carry = 0.0;
        for ((entry, low), high) in row.iter().zip(lows).zip(highs) {
            let term = degree as f64 * entry / (high - low);
            slopes.push(difference(carry, term));
            carry = term;
        }
        slopes.push(carry);
        slopes
    }
}
