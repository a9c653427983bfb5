//! Sparse polynomials in numbered variables, over any ring.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use num_traits::{One, Zero};

/// What a polynomial needs of its coefficients.
pub trait Coefficient: Clone + Zero + One + Neg<Output = Self> {}

impl<C: Clone + Zero + One + Neg<Output = C>> Coefficient for C {}

/// A product of variables, in graded reverse lexicographic order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Monomial(Vec<usize>);

impl Monomial {
    /// The product of these variables, each as often as it is given.
    pub fn new(factors: impl IntoIterator<Item = usize>) -> Self {
        let mut factors: Vec<usize> = factors.into_iter().collect();
        factors.sort_unstable();
        Self(factors)
    }

    /// The variables in rising order, each as often as its power.
    pub fn factors(&self) -> &[usize] {
        &self.0
    }

    /// The total degree.
    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The power of one variable.
    pub fn power(&self, variable: usize) -> usize {
        self.0.iter().filter(|&&factor| factor == variable).count()
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).copied())
    }

    pub(crate) fn divides(&self, other: &Self) -> bool {
        let mut rest = other.0.iter();
        self.0.iter().all(|factor| rest.any(|other| other == factor))
    }

    /// What is left after cancelling the factors in common with `other`.
    pub(crate) fn without(&self, other: &Self) -> Self {
        let mut rest = self.0.clone();
        for factor in &other.0 {
            if let Ok(at) = rest.binary_search(factor) {
                rest.remove(at);
            }
        }
        Self(rest)
    }

    pub(crate) fn lcm(&self, other: &Self) -> Self {
        self.without(other).times(other)
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| other.0.iter().rev().cmp(self.0.iter().rev()))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A sum of terms, none of them zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<C> {
    terms: BTreeMap<Monomial, C>,
}

impl<C: Coefficient> Polynomial<C> {
    /// A constant.
    pub fn constant(value: C) -> Self {
        Self::from_iter([(Monomial::default(), value)])
    }

    /// One variable.
    pub fn variable(index: usize) -> Self {
        Self::from_iter([(Monomial::new([index]), C::one())])
    }

    /// The terms, leading term last.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &C)> + ExactSizeIterator {
        self.terms.iter()
    }

    /// The total degree; 0 for a constant.
    pub fn degree(&self) -> usize {
        self.terms.keys().next_back().map_or(0, Monomial::degree)
    }

    /// The variables that occur.
    pub fn variables(&self) -> BTreeSet<usize> {
        self.terms.keys().flat_map(Monomial::factors).copied().collect()
    }

    /// The same polynomial with each coefficient converted.
    pub fn map<D: Coefficient>(&self, convert: impl Fn(&C) -> D) -> Polynomial<D> {
        self.terms().map(|(monomial, value)| (monomial.clone(), convert(value))).collect()
    }

    /// This times a constant.
    pub fn scaled(&self, factor: &C) -> Self {
        self.map(|value| value.clone() * factor.clone())
    }

    /// The value, given that of each variable.
    pub fn at(&self, variable: impl Fn(usize) -> C) -> C {
        self.terms().fold(C::zero(), |sum, (monomial, value)| {
            sum + monomial.factors().iter().fold(value.clone(), |product, &factor| product * variable(factor))
        })
    }

    /// This with a polynomial put for each variable.
    pub fn substituted(&self, variable: impl Fn(usize) -> Self) -> Self {
        self.map(|value| Self::constant(value.clone())).at(variable)
    }

    /// The partial derivative.
    pub fn derivative(&self, variable: usize) -> Self {
        let once = Monomial::new([variable]);
        self.terms()
            .flat_map(|(monomial, value)| {
                std::iter::repeat_n((monomial.without(&once), value.clone()), monomial.power(variable))
            })
            .collect()
    }

    pub(crate) fn add_term(&mut self, monomial: Monomial, value: C) {
        let sum = match self.terms.remove(&monomial) {
            Some(old) => old + value,
            None => value,
        };
        if !sum.is_zero() {
            self.terms.insert(monomial, sum);
        }
    }

    pub(crate) fn pop_leading(&mut self) -> Option<(Monomial, C)> {
        self.terms.pop_last()
    }
}

impl<C: Coefficient> FromIterator<(Monomial, C)> for Polynomial<C> {
    fn from_iter<I: IntoIterator<Item = (Monomial, C)>>(terms: I) -> Self {
        let mut sum = Self::zero();
        terms.into_iter().for_each(|(monomial, value)| sum.add_term(monomial, value));
        sum
    }
}

impl<C: Coefficient> Add for Polynomial<C> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        other.terms.into_iter().for_each(|(monomial, value)| self.add_term(monomial, value));
        self
    }
}

impl<C: Coefficient> Neg for Polynomial<C> {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|value| -value.clone())
    }
}

impl<C: Coefficient> Sub for Polynomial<C> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<C: Coefficient> Mul for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn mul(self, other: Self) -> Polynomial<C> {
        self.terms().flat_map(|(m, a)| other.terms().map(move |(n, b)| (m.times(n), a.clone() * b.clone()))).collect()
    }
}

impl<C: Coefficient> Mul for Polynomial<C> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        &self * &other
    }
}

impl<C: Coefficient> Sum for Polynomial<C> {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::zero(), Add::add)
    }
}

impl<C: Coefficient> Zero for Polynomial<C> {
    fn zero() -> Self {
        Self { terms: BTreeMap::new() }
    }

    fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }
}

impl<C: Coefficient> One for Polynomial<C> {
    fn one() -> Self {
        Self::constant(C::one())
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// A polynomial from (coefficient, factors) pairs.
    pub(crate) fn polynomial(terms: &[(f64, &[usize])]) -> Polynomial<f64> {
        terms.iter().map(|&(value, factors)| (Monomial::new(factors.iter().copied()), value)).collect()
    }

    #[test]
    fn order_is_graded_reverse_lexicographic() {
        let falling = [[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]].map(Monomial::new);
        assert!(falling.is_sorted_by(|a, b| a > b));
        assert!(Monomial::new([2, 2]) > Monomial::new([0]));
    }

    #[test]
    fn arithmetic_follows_the_identities() {
        let (x, y) = (Polynomial::<f64>::variable(0), Polynomial::variable(1));
        let product = (x.clone() + y.clone()) * (x.clone() - y.clone());
        assert_eq!(product, polynomial(&[(1.0, &[0, 0]), (-1.0, &[1, 1])]));
        assert_eq!(product.derivative(1), y.scaled(&-2.0));
        assert_eq!(product.at(|variable| [5.0, 3.0][variable]), 16.0);
        assert!(product.substituted(|_| x.clone()).is_zero());
    }
}
