//! The requirements nearest to some others, in the graph of shared unknowns.

use std::collections::{BTreeSet, HashSet, VecDeque};

use unknot_linalg::Sparse;
use unknot_model::System;

/// The rows that use each unknown of a system.
pub struct Neighbours(Sparse);

impl Neighbours {
    /// Indexes `system`.
    pub fn new(system: &System) -> Self {
        Self(system.pattern().transposed())
    }

    /// The requirements `seeds`, and the nearest others until they add `rows` rows; rising. A curve or a region counts
    /// as one of its samples.
    pub fn around(&self, system: &System, seeds: &[usize], rows: usize) -> Vec<usize> {
        let mut found: BTreeSet<usize> = seeds.iter().copied().collect();
        let (mut queue, mut visited, mut added) = (seeds.iter().copied().collect::<VecDeque<_>>(), HashSet::new(), 0);
        while let Some(requirement) = queue.pop_front() {
            for variable in system.variables_of(requirement).filter(|&variable| visited.insert(variable)) {
                for other in self.0.row(variable).0.iter().map(|&row| system.owner(row as usize)) {
                    if added >= rows {
                        return found.into_iter().collect();
                    }
                    if found.insert(other) {
                        added += system.lead(other).rows();
                        queue.push_back(other);
                    }
                }
            }
        }
        found.into_iter().collect()
    }
}
