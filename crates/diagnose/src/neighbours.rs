//! The requirements nearest to some others, in the graph of shared unknowns.

use std::mem::replace;

use unknot_linalg::Columns;
use unknot_model::System;

/// The rows that use each unknown of a system, and the requirement of each row.
pub struct Neighbours {
    users: Columns,
    owners: Vec<usize>,
}

impl Neighbours {
    /// Indexes `system`.
    pub fn new(system: &System) -> Self {
        let owners = (0..system.requirements()).flat_map(|index| system.rows_of(index).map(move |_| index)).collect();
        Self { users: Columns::of(system.pattern()), owners }
    }

    /// The requirements `seeds`, and the nearest others until they add `rows` rows; rising. A curve or a region counts
    /// as one of its samples.
    pub fn around(&self, system: &System, seeds: &[usize], rows: usize) -> Vec<usize> {
        let (mut is_found, mut is_visited) = (vec![false; system.requirements()], vec![false; system.variables()]);
        let (mut found, mut next, mut added) = (seeds.to_vec(), 0, 0);
        found.retain(|&seed| !replace(&mut is_found[seed], true));
        while next < found.len() && added < rows {
            let fresh = system.variables_of(found[next]).filter(|&variable| !replace(&mut is_visited[variable], true));
            for other in fresh.flat_map(|variable| self.users.rows(variable)).map(|&row| self.owners[row as usize]) {
                if added < rows && !replace(&mut is_found[other], true) {
                    added += system.lead(other).rows();
                    found.push(other);
                }
            }
            next += 1;
        }
        found.sort_unstable();
        found
    }
}
