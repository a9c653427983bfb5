//! Groebner bases over the rationals, by Buchberger's algorithm with his two criteria.
//!
//! The basis is {1} exactly when the equations have no common root, even a complex one. A polynomial that reduces
//! to zero would leave the basis unchanged, and vanishes at every root.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::{Budget, Monomial, OutOfWork, Polynomial};

/// An exact fraction.
pub type Rational = num_rational::BigRational;

/// Steps for one operation on fractions of one machine word each: allocation and a gcd.
const STEPS_PER_WORD: u64 = 600;

/// The shortest decimal that reads back as `value`, which is what its author typed: 1/10 for 0.1. `None` unless finite.
pub fn decimal(value: f64) -> Option<Rational> {
    let text = value.to_string();
    let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    Some(Rational::new(text.replace('.', "").parse().ok()?, num_traits::pow(BigInt::from(10), places)))
}

/// A monic polynomial, as the rule `leading → rest`.
#[derive(Clone, Debug)]
struct Rule {
    leading: Monomial,
    rest: Polynomial<Rational>,
}

/// A Groebner basis in graded reverse lexicographic order.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    rules: Vec<Rule>,
}

/// Pairs of rules whose S-polynomial is still to be reduced, by the lcm of their leading monomials.
type Pairs = BTreeSet<(Monomial, usize, usize)>;

impl Basis {
    /// The basis of the ideal that `generators` span.
    pub fn new(generators: &[Polynomial<Rational>], budget: &mut Budget) -> Result<Self, OutOfWork> {
        let (mut basis, mut pairs) = (Self::default(), Pairs::new());
        let mut generators = generators.to_vec();
        generators.sort_by_key(Polynomial::degree);
        for generator in generators {
            basis.admit(generator, &mut pairs, budget)?;
        }
        while let Some((lcm, i, j)) = pairs.pop_first() {
            if basis.is_one() {
                break;
            }
            budget.spend(100 * basis.rules.len() as u64)?;
            if !basis.is_chained(&lcm, i, j, &pairs) {
                let mut difference = Polynomial::zero();
                basis.rules[i].apply(&lcm, &Rational::one(), &mut difference, budget)?;
                basis.rules[j].apply(&lcm, &-Rational::one(), &mut difference, budget)?;
                basis.admit(difference, &mut pairs, budget)?;
            }
        }
        Ok(basis)
    }

    /// Whether the basis is {1}: the generators have no common complex root.
    pub fn is_one(&self) -> bool {
        self.rules.iter().any(|rule| rule.leading.degree() == 0)
    }

    /// The remainder of `polynomial`, which is zero exactly when it is in the ideal.
    pub fn reduce(
        &self,
        mut polynomial: Polynomial<Rational>,
        budget: &mut Budget,
    ) -> Result<Polynomial<Rational>, OutOfWork> {
        let mut remainder = Polynomial::zero();
        while let Some((monomial, value)) = polynomial.pop_leading() {
            budget.spend(100 + 10 * self.rules.len() as u64)?;
            match self
                .rules
                .iter()
                .filter(|rule| rule.leading.divides(&monomial))
                .min_by_key(|rule| rule.rest.terms().len())
            {
                Some(rule) => rule.apply(&monomial, &value, &mut polynomial, budget)?,
                None => remainder.add_term(monomial, value),
            }
        }
        Ok(remainder)
    }

    /// Adds what is new in `polynomial`, with its pairs. Those with coprime leading monomials reduce to zero anyway.
    fn admit(
        &mut self,
        polynomial: Polynomial<Rational>,
        pairs: &mut Pairs,
        budget: &mut Budget,
    ) -> Result<(), OutOfWork> {
        let mut remainder = self.reduce(polynomial, budget)?;
        let Some((leading, value)) = remainder.pop_leading() else { return Ok(()) };
        budget.spend(remainder.terms().map(|(_, other)| steps(&value, other)).sum())?;
        for (index, rule) in self.rules.iter().enumerate() {
            let lcm = rule.leading.lcm(&leading);
            if lcm.degree() < rule.leading.degree() + leading.degree() {
                pairs.insert((lcm, index, self.rules.len()));
            }
        }
        self.rules.push(Rule { leading, rest: remainder.scaled(&-value.recip()) });
        Ok(())
    }

    /// The chain criterion: a third rule divides the lcm, and its pairs with both of these are done.
    fn is_chained(&self, lcm: &Monomial, i: usize, j: usize, pairs: &Pairs) -> bool {
        let done = |a: usize, b: usize| {
            !pairs.contains(&(self.rules[a].leading.lcm(&self.rules[b].leading), a.min(b), a.max(b)))
        };
        (0..self.rules.len())
            .any(|k| k != i && k != j && self.rules[k].leading.divides(lcm) && done(i, k) && done(j, k))
    }
}

impl Rule {
    /// Adds to `sum` what this rule makes of the term `value · monomial`.
    fn apply(
        &self,
        monomial: &Monomial,
        value: &Rational,
        sum: &mut Polynomial<Rational>,
        budget: &mut Budget,
    ) -> Result<(), OutOfWork> {
        let cofactor = monomial.without(&self.leading);
        for (term, coefficient) in self.rest.terms() {
            budget.spend(steps(value, coefficient))?;
            sum.add_term(term.times(&cofactor), value * coefficient);
        }
        Ok(())
    }
}

/// The cost of multiplying two fractions and adding the product to a third: that of gcds, quadratic in their length.
fn steps(a: &Rational, b: &Rational) -> u64 {
    let words = 1 + [a, b].iter().map(|value| value.numer().bits() + value.denom().bits()).sum::<u64>() / 64;
    STEPS_PER_WORD * words * (3 + words / 8)
}

/// Solves the linear equations, and puts the result into the others until none is linear.
///
/// `goals` get the same substitutions. What is returned has a root exactly when `equations` has, and is `[1]` when
/// linear algebra alone shows that there is none.
pub fn eliminate_linear(
    mut equations: Vec<Polynomial<Rational>>,
    goals: &mut [Polynomial<Rational>],
    budget: &mut Budget,
) -> Result<Vec<Polynomial<Rational>>, OutOfWork> {
    loop {
        equations.retain(|equation| !equation.is_zero());
        let linear: Vec<_> = equations.extract_if(.., |equation| equation.degree() <= 1).collect();
        if linear.is_empty() {
            return Ok(equations);
        }
        let basis = Basis::new(&linear, budget)?;
        if basis.is_one() {
            return Ok(vec![Polynomial::one()]);
        }
        for polynomial in equations.iter_mut().chain(goals.iter_mut()) {
            *polynomial = basis.reduce(polynomial.clone(), budget)?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polynomial::tests::polynomial;

    fn exact(terms: &[(f64, &[usize])]) -> Polynomial<Rational> {
        polynomial(terms).map(|&value| decimal(value).unwrap())
    }

    /// The circle about (x, y) whose squared radius is given.
    fn circle(x: f64, y: f64, square: f64) -> Polynomial<Rational> {
        exact(&[(1.0, &[0, 0]), (1.0, &[1, 1]), (-2.0 * x, &[0]), (-2.0 * y, &[1]), (x * x + y * y - square, &[])])
    }

    fn ample() -> Budget {
        Budget::new(1 << 32)
    }

    #[test]
    fn decimals_are_read_as_typed() {
        assert_eq!(decimal(0.1).unwrap() + decimal(0.2).unwrap(), decimal(0.3).unwrap());
        assert_eq!(decimal(-1.5e-7), Some(Rational::new((-15).into(), 100_000_000.into())));
        assert_eq!(decimal(f64::NAN), None);
    }

    #[test]
    fn a_third_circle_conflicts_unless_it_passes_through_a_root() {
        let with = |square| {
            Basis::new(&[circle(0.0, 0.0, 25.0), circle(6.0, 0.0, 25.0), circle(0.0, 4.0, square)], &mut ample())
        };
        assert!(!with(9.0).unwrap().is_one());
        assert!(with(9.5).unwrap().is_one());
    }

    #[test]
    fn sides_3_4_and_10_have_complex_roots() {
        assert!(!Basis::new(&[circle(0.0, 0.0, 9.0), circle(10.0, 0.0, 16.0)], &mut ample()).unwrap().is_one());
    }

    #[test]
    fn cyclic_4_has_its_known_basis() {
        let generators = [
            exact(&[(1.0, &[0]), (1.0, &[1]), (1.0, &[2]), (1.0, &[3])]),
            exact(&[(1.0, &[0, 1]), (1.0, &[1, 2]), (1.0, &[2, 3]), (1.0, &[3, 0])]),
            exact(&[(1.0, &[0, 1, 2]), (1.0, &[1, 2, 3]), (1.0, &[2, 3, 0]), (1.0, &[3, 0, 1])]),
            exact(&[(1.0, &[0, 1, 2, 3]), (-1.0, &[])]),
        ];
        let basis = Basis::new(&generators, &mut ample()).unwrap();
        let mut degrees: Vec<_> = basis.rules.iter().map(|rule| rule.leading.degree()).collect();
        degrees.sort_unstable();
        assert_eq!(degrees, [1, 2, 3, 4, 5, 5, 6]);
        let sum = exact(&[(1.0, &[1]), (1.0, &[3])]);
        assert!(basis.reduce(&sum * &sum, &mut ample()).unwrap().is_zero());
        assert!(!basis.reduce(sum, &mut ample()).unwrap().is_zero());
        assert_eq!(Basis::new(&generators, &mut Budget::new(10_000)).err(), Some(OutOfWork));
    }

    #[test]
    fn linear_equations_are_eliminated_first() {
        let (x_is_3, y_is_4) = (exact(&[(1.0, &[0]), (-3.0, &[])]), exact(&[(1.0, &[1]), (-4.0, &[])]));
        let mut goals = [circle(0.0, 0.0, 25.0)];
        let rest = eliminate_linear(vec![x_is_3.clone(), y_is_4.clone()], &mut goals, &mut ample()).unwrap();
        assert!(rest.is_empty() && goals[0].is_zero());
        let rest = eliminate_linear(vec![x_is_3, y_is_4, circle(0.0, 0.0, 26.0)], &mut [], &mut ample()).unwrap();
        assert_eq!(rest, [Polynomial::one()]);
    }
}
