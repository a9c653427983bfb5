//! The multi-homogeneous start system: each equation is a product of random linear forms, as many in each group of
//! variables as the target's degree in that group. It has the multi-homogeneous Bézout number of roots.

use std::collections::BTreeMap;

use crate::Polynomial;

/// Counting roots is given up beyond this many partial choices.
const MOST_STATES: usize = 50_000;

/// For each equation, the (group, factor) that vanishes at one start root.
pub(super) type Choice = Vec<(usize, usize)>;

/// The degree of each equation in each group.
#[derive(Clone, Debug)]
pub(super) struct Degrees {
    pub of: Vec<Vec<usize>>,
    sizes: Vec<usize>,
    /// By the equations that each group still needs: in how many ways the remaining equations can supply them.
    ways: BTreeMap<Vec<usize>, u64>,
}

impl Degrees {
    pub fn new(equations: &[Polynomial<f64>], groups: &[Vec<usize>]) -> Self {
        let degree = |equation: &Polynomial<f64>, group: &Vec<usize>| {
            equation
                .terms()
                .map(|(monomial, _)| group.iter().map(|&variable| monomial.power(variable)).sum())
                .max()
                .unwrap_or(0)
        };
        let of =
            equations.iter().map(|equation| groups.iter().map(|group| degree(equation, group)).collect()).collect();
        Self { of, sizes: groups.iter().map(Vec::len).collect(), ways: BTreeMap::new() }
    }

    /// The Bézout number, or `None` if it is too hard to count.
    pub fn bezout(&mut self) -> Option<u64> {
        self.count(0, &mut self.sizes.clone())
    }

    fn count(&mut self, equation: usize, needs: &mut Vec<usize>) -> Option<u64> {
        if equation == self.of.len() {
            return Some(1);
        }
        if let Some(&ways) = self.ways.get(needs) {
            return Some(ways);
        }
        let supply = |group: usize| self.of[equation..].iter().filter(|degrees| degrees[group] > 0).count();
        if (0..needs.len()).any(|group| needs[group] > supply(group)) {
            return Some(0);
        }
        let mut ways = 0_u64;
        for group in 0..needs.len() {
            if needs[group] > 0 && self.of[equation][group] > 0 {
                needs[group] -= 1;
                ways =
                    ways.checked_add(self.count(equation + 1, needs)?.checked_mul(self.of[equation][group] as u64)?)?;
                needs[group] += 1;
            }
        }
        self.ways.insert(needs.clone(), ways);
        (self.ways.len() <= MOST_STATES).then_some(ways)
    }

    /// The choice that gives start root number `index`, once [`Self::bezout`] has counted them.
    pub fn choice(&self, mut index: u64) -> Choice {
        let (mut needs, mut choice) = (self.sizes.clone(), Choice::new());
        for (equation, degrees) in self.of.iter().enumerate() {
            for (group, &degree) in degrees.iter().enumerate() {
                if needs[group] == 0 {
                    continue;
                }
                needs[group] -= 1;
                let ways = if equation + 1 == self.of.len() { 1 } else { self.ways.get(&needs).copied().unwrap_or(0) };
                if index < ways * degree as u64 {
                    choice.push((group, (index / ways) as usize));
                    index %= ways;
                    break;
                }
                index -= ways * degree as u64;
                needs[group] += 1;
            }
        }
        choice
    }
}
