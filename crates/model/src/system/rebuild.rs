//! Systems that are made from another, with other blocks or other unknowns.

use unknot_linalg::{Sparse, SparseBuilder};
use unknot_nurbs::Vec3;

use super::System;
use crate::ResidualBlock;

impl System {
    /// The same blocks with each coordinate of each vector for an unknown. Its Jacobian W has W P for this one's.
    pub fn over_vectors(&self) -> Self {
        let count = self.probes.rows();
        let identity = Sparse::from_rows(count, (0..count as u32).map(|k| [(k, 1.0)]));
        Self::new(self.blocks.clone(), self.base.clone(), identity, Vec::new(), self.scale)
    }

    /// A system over the same unknowns, of the blocks that `fill` puts into a draft.
    pub(crate) fn rebuilt(&self, fill: impl FnOnce(&mut Rebuilding<'_>)) -> Self {
        let probes = SparseBuilder::new(self.variables());
        let mut new = Rebuilding { old: self, blocks: Vec::new(), base: Vec::new(), probes };
        fill(&mut new);
        Self::new(new.blocks, new.base, new.probes.finish(), self.handles.clone(), self.scale)
    }

    /// The same, with `more` blocks after its own, each a requirement by itself. Each comes with its vectors: their
    /// initial values, and their three rows of P, which may use up to `variables` unknowns.
    pub fn extended(&self, more: impl IntoIterator<Item = (ResidualBlock, Vec<Extra>)>, variables: usize) -> Self {
        let (mut blocks, mut base, mut probes) =
            (self.blocks.clone(), self.base.clone(), SparseBuilder::new(variables));
        (0..self.probes.rows()).for_each(|row| probes.push_row(self.probes.entries(row)));
        for (mut block, vectors) in more {
            block.constraint = usize::MAX - blocks.len();
            blocks.push(block);
            for (at, rows) in vectors {
                base.push(at);
                rows.into_iter().for_each(|row| probes.push_row(row));
            }
        }
        Self::new(blocks, base, probes.finish(), self.handles.clone(), self.scale)
    }

    /// Vector `k`, to be used in another block.
    pub(crate) fn extra(&self, k: usize) -> Extra {
        (self.base[k], [0, 1, 2].map(|axis| self.probes.entries(3 * k + axis).collect()))
    }
}

/// A vector's initial value, and its three rows of P.
pub type Extra = (Vec3, [Vec<(u32, f64)>; 3]);

/// A system that is being made from another.
pub(crate) struct Rebuilding<'a> {
    old: &'a System,
    blocks: Vec<ResidualBlock>,
    base: Vec<Vec3>,
    probes: SparseBuilder,
}

impl Rebuilding<'_> {
    /// Adds `block`, with the vectors of the old block `index`.
    pub fn keep(&mut self, index: usize, block: ResidualBlock) {
        let own = self.old.block_vectors(index);
        self.blocks.push(block);
        self.base.extend_from_slice(&self.old.base[own.clone()]);
        (3 * own.start..3 * own.end).for_each(|row| self.probes.push_row(self.old.probes.entries(row)));
    }

    pub fn add(&mut self, block: ResidualBlock, vectors: impl IntoIterator<Item = Extra>) {
        self.blocks.push(block);
        for (at, rows) in vectors {
            self.base.push(at);
            rows.into_iter().for_each(|row| self.probes.push_row(row));
        }
    }
}
