//! The requirements nearest to some others, in the graph of shared unknowns.

use std::collections::{BTreeSet, HashSet, VecDeque};

use unknot_model::System;

/// The requirements that use each unknown of a system, rising, once for each row.
pub struct Neighbours {
    starts: Vec<u32>,
    users: Vec<u32>,
}

impl Neighbours {
    /// Indexes `system`.
    pub fn new(system: &System) -> Self {
        let (pattern, mut starts) = (system.pattern(), vec![0; system.variables() + 1]);
        pattern.indices().iter().for_each(|&variable| starts[variable as usize] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut users = vec![0; pattern.indices().len()];
        for requirement in (0..system.requirements()).rev() {
            for &variable in &pattern.indices()[pattern.span(system.rows_of(requirement))] {
                starts[variable as usize] -= 1;
                users[starts[variable as usize] as usize] = requirement as u32;
            }
        }
        Self { starts, users }
    }

    /// The requirements `seeds`, and the nearest others until they add `rows` rows; rising. A curve or a region counts
    /// as one of its samples.
    pub fn around(&self, system: &System, seeds: &[usize], rows: usize) -> Vec<usize> {
        let mut found: BTreeSet<usize> = seeds.iter().copied().collect();
        let (mut queue, mut visited, mut added) = (seeds.iter().copied().collect::<VecDeque<_>>(), HashSet::new(), 0);
        while let Some(requirement) = queue.pop_front() {
            for variable in system.variables_of(requirement).filter(|&variable| visited.insert(variable)) {
                let users = &self.users[self.starts[variable] as usize..self.starts[variable + 1] as usize];
                for other in users.iter().map(|&other| other as usize) {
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
