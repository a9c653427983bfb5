//! Solves linear equations between moves for some of them, by sparse Gauss-Jordan elimination.
//!
//! Equations are many times redundant where seams meet, and are only as exact as the CAD file. So each coefficient
//! carries the size of the terms that made it, and one that has cancelled to noise is never a pivot. Otherwise the
//! largest is, which makes a point on a smooth seam a weighted mean of its neighbours.

use crate::row::Row;
use crate::tolerances::ROUNDING;

#[derive(Clone, Copy)]
struct Entry {
    index: u32,
    value: f64,
    /// What the value would be had nothing cancelled.
    size: f64,
}

impl Entry {
    fn new(&(index, value): &(u32, f64)) -> Self {
        Self { index, value, size: value.abs() }
    }
}

/// The equations taken so far, in reduced form.
pub(crate) struct Eliminator {
    /// The moves that may not be solved for.
    given: Vec<bool>,
    /// Each move that has been solved for, in terms of those that have not.
    solved: Vec<Option<Vec<Entry>>>,
    /// For each move, the solved ones that may depend on it.
    users: Vec<Vec<u32>>,
}

impl Eliminator {
    pub fn new(given: Vec<bool>) -> Self {
        Self { solved: vec![None; given.len()], users: vec![Vec::new(); given.len()], given }
    }

    /// Imposes `equation · moves = 0`, whose coefficients are good to the fraction `noise`. If only given moves are
    /// left in it, returns what it asks of them.
    pub fn impose(&mut self, equation: &[(u32, f64)], noise: f64) -> Row {
        let mut row = self.reduce(equation.iter().map(Entry::new));
        let sound = |entry: &&Entry| entry.value.abs() > noise * entry.size;
        let candidates = row.iter().filter(sound).filter(|entry| !self.given[entry.index as usize]);
        let Some(&pivot) = candidates.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs())) else {
            return row.iter().filter(sound).map(|entry| (entry.index, entry.value)).collect();
        };
        row.retain(|entry| entry.index != pivot.index);
        for entry in &mut row {
            (entry.value, entry.size) = (-entry.value / pivot.value, entry.size / pivot.value.abs());
        }
        let users = std::mem::take(&mut self.users[pivot.index as usize]);
        for entry in row.iter().filter(|entry| !self.given[entry.index as usize]) {
            let list = &mut self.users[entry.index as usize];
            list.extend(users.iter().chain([&pivot.index]));
            list.sort_unstable();
            list.dedup();
        }
        self.solved[pivot.index as usize] = Some(row);
        for user in users {
            let old = self.solved[user as usize].take();
            self.solved[user as usize] = old.map(|old| self.reduce(old.into_iter()));
        }
        Row::new()
    }

    /// What is left of an equation, in the free moves, once the solved ones are substituted.
    pub fn remainder(&self, equation: &[(u32, f64)]) -> Row {
        let row = self.reduce(equation.iter().map(Entry::new));
        row.iter().filter(|entry| !self.given[entry.index as usize]).map(|entry| (entry.index, entry.value)).collect()
    }

    /// The moves that are neither given nor solved for.
    pub fn free(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.given.len()).filter(|&index| !self.given[index] && self.solved[index].is_none())
    }

    /// A move in terms of the free and the given ones, if it has been solved for.
    pub fn solution(&self, index: usize) -> Option<impl Iterator<Item = (u32, f64)> + '_> {
        Some(self.solved[index].as_ref()?.iter().map(|entry| (entry.index, entry.value)))
    }

    /// Substitutes the solved moves.
    fn reduce(&self, entries: impl Iterator<Item = Entry>) -> Vec<Entry> {
        let mut row = Vec::new();
        for outer in entries {
            match &self.solved[outer.index as usize] {
                None => row.push(outer),
                Some(solution) => row.extend(solution.iter().map(|inner| Entry {
                    index: inner.index,
                    value: outer.value * inner.value,
                    size: (outer.size * inner.value.abs()).max(outer.value.abs() * inner.size),
                })),
            }
        }
        row.sort_by_key(|entry| entry.index);
        row.dedup_by(|next, kept| {
            if next.index == kept.index {
                (kept.value, kept.size) = (kept.value + next.value, kept.size.max(next.size));
            }
            next.index == kept.index
        });
        row.retain(|entry| entry.value.abs() > ROUNDING * entry.size);
        row
    }
}
