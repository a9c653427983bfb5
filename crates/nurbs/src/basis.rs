//! B-spline basis functions, by the Cox-de Boor recurrence.

use smallvec::{SmallVec, smallvec};

use crate::Knots;

/// The basis of a span is kept off the heap up to this many functions: degree 9.
const INLINE: usize = 10;

/// One number for each basis function of a span.
pub type Row = SmallVec<[f64; INLINE]>;

/// A difference under this fraction of its terms is rounding, and is taken as an exact zero.
const CANCELLED: f64 = 1e-13;

/// A parameter within this fraction of a span from a knot is at the knot: 0.3 is meant as 3 × 0.1.
const AT_KNOT: f64 = 1e-13;

/// `a − b`, or exactly 0 where only rounding is left.
pub(crate) fn difference(a: f64, b: f64) -> f64 {
    if (a - b).abs() <= CANCELLED * a.abs() { 0.0 } else { a - b }
}

/// Calls `work` with the `degree`, as a constant if it is a common one, so that its loops unroll.
#[inline(always)]
fn unrolled(degree: usize, work: impl FnOnce(usize)) {
    match degree {
        1 => work(1),
        2 => work(2),
        3 => work(3),
        5 => work(5),
        _ => work(degree),
    }
}

/// The `degree + 1` basis functions that may be non-zero at a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    /// The control point of the first function.
    pub first: usize,
    /// Their values.
    pub value: Row,
    /// Their first derivatives.
    pub slope: Row,
    /// Their second derivatives.
    pub bend: Row,
}

impl Knots {
    /// The basis at `t`, which is clamped to the domain. At a knot, derivatives are those of the span after it.
    #[inline]
    pub fn basis(&self, t: f64) -> Basis {
        let (span, t) = self.locate(t);
        self.basis_in(span, t)
    }

    /// The basis of the polynomial piece `span`, from [`Knots::span`] or [`Knots::span_before`], at `t`.
    #[inline]
    pub fn basis_in(&self, span: usize, t: f64) -> Basis {
        let mut basis =
            Basis { first: span - self.degree(), value: self.zeros(), slope: self.zeros(), bend: self.zeros() };
        self.fill_basis(span, t, [&mut basis.value, &mut basis.slope, &mut basis.bend]);
        basis
    }

    fn fill_basis(&self, span: usize, t: f64, rows: [&mut [f64]; 3]) {
        unrolled(
            self.degree(),
            #[inline(always)]
            |p| self.fill_of_degree(p, span, t, rows),
        );
    }

    #[inline(always)]
    fn fill_of_degree(&self, p: usize, span: usize, t: f64, [value, slope, bend]: [&mut [f64]; 3]) {
        let (value, slope, bend) = (&mut value[..=p], &mut slope[..=p], &mut bend[..=p]);
        self.blossom(span, &mut value[..(p - 1).max(1)], t);
        if p > 1 {
            bend.copy_from_slice(value);
            self.differentiate(span, &mut bend[..p]);
            self.differentiate(span, bend);
            self.raise(span, &mut value[..p], t);
        }
        slope.copy_from_slice(value);
        self.differentiate(span, slope);
        self.raise(span, value, t);
    }

    /// The third derivatives of the same.
    pub fn third_in(&self, span: usize, t: f64) -> Row {
        let mut row = self.zeros();
        if let Some(degree) = self.degree().checked_sub(3) {
            self.blossom(span, &mut row[..=degree], t);
            (1..=3).for_each(|order| self.differentiate(span, &mut row[..=degree + order]));
        }
        row
    }

    /// The first control point that acts at `t`, and the values of the basis from there on.
    #[inline(always)]
    pub fn values_at(&self, t: f64) -> (usize, Row) {
        let ((span, t), mut row) = (self.locate(t), self.zeros());
        self.fill_values(span, t, &mut row);
        (span - self.degree(), row)
    }

    fn fill_values(&self, span: usize, t: f64, row: &mut [f64]) {
        unrolled(
            self.degree(),
            #[inline(always)]
            |p| self.blossom(span, &mut row[..=p], t),
        );
    }

    #[inline]
    fn zeros(&self) -> Row {
        match self.degree() + 1 {
            count @ ..=INLINE => Row::from_buf_and_len([0.0; INLINE], count),
            count => smallvec![0.0; count],
        }
    }

    /// Fills `row` with the basis of `span` at `t`, of the degree that has so many functions.
    #[inline(always)]
    fn blossom(&self, span: usize, row: &mut [f64], t: f64) {
        row[0] = 1.0;
        for degree in 1..row.len() {
            self.raise(span, &mut row[..=degree], t);
        }
    }

    /// The span of `t`, and `t` clamped to the domain and snapped to a knot that it only misses by rounding.
    #[inline]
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

    /// From the functions of one degree, in all but the last of `row`, to those of the next.
    #[inline(always)]
    pub(crate) fn raise(&self, span: usize, row: &mut [f64], t: f64) {
        self.step(span, row, |entry, low, high, carry| {
            let share = (t - low) / (high - low);
            (carry + entry * (1.0 - share), entry * share)
        });
    }

    /// Likewise, to the derivatives of those of the next.
    #[inline(always)]
    fn differentiate(&self, span: usize, row: &mut [f64]) {
        let degree = (row.len() - 1) as f64;
        self.step(span, row, |entry, low, high, carry| {
            let term = degree * entry / (high - low);
            (difference(carry, term), term)
        });
    }

    /// `split` turns a function, its outer knots and the part of the one before into a new one and the part for the next.
    #[inline(always)]
    fn step(&self, span: usize, row: &mut [f64], split: impl Fn(f64, f64, f64, f64) -> (f64, f64)) {
        let Some((last, lower)) = row.split_last_mut() else { return };
        let (lows, highs) = self.values()[span + 1 - lower.len()..].split_at(lower.len());
        let mut carry = 0.0;
        for ((entry, &low), &high) in lower.iter_mut().zip(lows).zip(highs) {
            (*entry, carry) = split(*entry, low, high, carry);
        }
        *last = carry;
    }
}
