//! The structural stage: which equations must be taken together, and in what order.

use std::collections::{BTreeSet, HashSet, VecDeque};

use unknot_linalg::Sparse;
use unknot_model::System;
use unknot_structure::{Block, decompose, ordered_groups};

use crate::sets;

/// The Dulmage-Mendelsohn blocks of a system's rows.
pub(crate) struct Layout {
    pub blocks: Vec<Block>,
}

/// Whole equations, and the unknowns that are left for them to settle.
pub(crate) struct Stage {
    pub equations: Vec<usize>,
    pub variables: Vec<usize>,
}

impl Layout {
    pub fn new(system: &System) -> Self {
        let rows: Vec<&[u32]> = (0..system.rows()).map(|row| system.pattern().row(row).0).collect();
        Self { blocks: decompose(&rows, system.variables()) }
    }

    /// The blocks in an order that can be solved, joined where they share an equation: a constraint is met or missed
    /// as a whole.
    pub fn stages(&self, system: &System) -> Vec<Stage> {
        let mut block_of = vec![0; system.rows()];
        self.blocks
            .iter()
            .enumerate()
            .for_each(|(index, block)| block.rows.iter().for_each(|&row| block_of[row] = index));
        let uses = self
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(index, block)| block.after.iter().map(move |&earlier| (index, earlier)));
        let shared = (0..system.equations().len()).flat_map(|equation| block_of[system.rows_of(equation)].windows(2));
        let ties = shared.filter(|pair| pair[0] != pair[1]).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
        let stage = |group: Vec<usize>| {
            let blocks = || group.iter().map(|&index| &self.blocks[index]);
            Stage {
                equations: sets::collect(blocks().flat_map(|block| &block.rows).map(|&row| system.owner(row))),
                variables: sets::collect(blocks().flat_map(|block| block.columns.iter().copied())),
            }
        };
        ordered_groups(self.blocks.len(), uses.chain(ties)).into_iter().map(stage).collect()
    }
}

/// The rows that use each unknown of a system.
pub struct Neighbours(Sparse);

impl Neighbours {
    /// Indexes `system`.
    pub fn new(system: &System) -> Self {
        Self(system.pattern().transposed())
    }

    /// The equations `seeds`, and the nearest others until they add `rows` rows; rising.
    pub fn around(&self, system: &System, seeds: &[usize], rows: usize) -> Vec<usize> {
        let mut found: BTreeSet<usize> = seeds.iter().copied().collect();
        let (mut queue, mut visited, mut added) = (seeds.iter().copied().collect::<VecDeque<_>>(), HashSet::new(), 0);
        while let Some(equation) = queue.pop_front() {
            for variable in system.variables_of(equation).filter(|&variable| visited.insert(variable)) {
                for other in self.0.row(variable).0.iter().map(|&row| system.owner(row as usize)) {
                    if added >= rows {
                        return found.into_iter().collect();
                    }
                    if found.insert(other) {
                        added += system.rows_of(other).len();
                        queue.push_back(other);
                    }
                }
            }
        }
        found.into_iter().collect()
    }
}
