//! Interval arithmetic, rounded outward.

use std::ops::{Add, Mul, Neg, Sub};

use num_traits::{One, Zero};

/// A closed set of reals. The result of an operation contains every result of it on members of the operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least member.
    pub low: f64,
    /// The greatest member.
    pub high: f64,
}

impl Interval {
    /// Every real number.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// From `low` to `high`.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// One number.
    pub const fn exactly(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Everything within `radius` of `centre`.
    pub fn around(centre: f64, radius: f64) -> Self {
        Self::exactly(centre) + Self::new(-radius, radius)
    }

    /// Widens bounds that were each rounded once. A bound that overflow has made NaN says nothing.
    fn outward(low: f64, high: f64) -> Self {
        if low.is_nan() || high.is_nan() { Self::ALL } else { Self::new(low.next_down(), high.next_up()) }
    }

    /// The middle, rounded.
    pub fn centre(self) -> f64 {
        0.5 * self.low + 0.5 * self.high
    }

    /// The length, rounded.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The greatest absolute value of a member.
    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// Whether every member of `other` is one of this.
    pub fn encloses(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The common members, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        let common = Self::new(self.low.max(other.low), self.high.min(other.high));
        (common.low <= common.high).then_some(common)
    }

    /// The quotients by a number that is not zero.
    pub fn over(self, divisor: f64) -> Self {
        let (a, b) = (self.low / divisor, self.high / divisor);
        if divisor > 0.0 { Self::outward(a, b) } else { Self::outward(b, a) }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() || (self.low == self.high && self == -other) {
            return Self::new(self.low + other.low, self.high + other.high);
        }
        Self::outward(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        // `min` and `max` pass over the NaN of 0·∞, where the product of members is 0 and another corner covers it.
        let [a, b, c, d] = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        Self::outward(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }
}

impl Zero for Interval {
    fn zero() -> Self {
        Self::exactly(0.0)
    }

    fn is_zero(&self) -> bool {
        self.low == 0.0 && self.high == 0.0
    }
}

impl One for Interval {
    fn one() -> Self {
        Self::exactly(1.0)
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::*;

    #[test]
    fn results_contain_the_exact_ones() {
        let exact = |x: f64| BigRational::from_float(x).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (a, b) = (random.f64() * 20.0 - 10.0, random.f64() * 0.2 - 0.1);
            let (x, y) = (Interval::exactly(a), Interval::exactly(b));
            let (p, q) = (exact(a), exact(b));
            for (bounds, truth) in [(x + y, &p + &q), (x - y, &p - &q), (x * y, &p * &q), (x.over(b), &p / &q)] {
                assert!(exact(bounds.low) <= truth && truth <= exact(bounds.high));
            }
        }
    }

    #[test]
    fn unbounded_intervals_multiply() {
        let positive = Interval::new(0.0, f64::INFINITY);
        let product = Interval::new(0.0, 2.0) * positive;
        assert!(product.encloses(positive) && product.low > -1e-300);
    }
}
