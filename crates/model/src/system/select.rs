//! Some requirements of a system, as a system of their own.

use std::sync::Arc;

use unknot_linalg::Sparse;

use super::{Covered, System, runs, starts, strides};

/// Some requirements of a system, over only the unknowns that they use.
#[derive(Clone, Debug)]
pub struct Subsystem {
    /// The requirements.
    pub system: System,
    /// For each of its unknowns, that unknown's index in the whole.
    pub variables: Vec<usize>,
}

impl System {
    /// The given requirements alone.
    pub fn select(&self, requirements: &[usize]) -> Subsystem {
        if requirements.iter().copied().eq(0..self.requirements()) && self.probes.uses_every_column() {
            return Subsystem { system: self.clone(), variables: (0..self.variables()).collect() };
        }
        let vectors = requirements.iter().flat_map(|&index| self.vectors_of(index));
        let (probes, mut variables) = self.probes.select(vectors.flat_map(|k| 3 * k..3 * k + 3));
        let supports = requirements.iter().filter_map(|&index| self.covered(index)).flat_map(|own| &own.support);
        variables.extend(supports.map(|&variable| variable as usize));
        if variables.len() == probes.columns() {
            return Subsystem { system: self.part(requirements, probes, &variables), variables };
        }
        variables.sort_unstable();
        variables.dedup();
        Subsystem { system: self.over(requirements, &variables), variables }
    }

    /// The given requirements over the given unknowns, which must rise and include all that they use.
    pub fn over(&self, requirements: &[usize], variables: &[usize]) -> Self {
        let vectors = requirements.iter().flat_map(|&index| self.vectors_of(index));
        self.part(requirements, self.probes.block(vectors.flat_map(|k| 3 * k..3 * k + 3), variables), variables)
    }

    fn part(&self, requirements: &[usize], probes: Sparse, variables: &[usize]) -> Self {
        let mut blocks = Vec::with_capacity(requirements.len());
        requirements.iter().for_each(|&index| blocks.extend_from_slice(&self.blocks[self.blocks_of(index)]));
        let base = requirements.iter().flat_map(|&index| self.vectors_of(index)).map(|k| self.base[k]).collect();
        let handles = variables.iter().filter_map(|&variable| self.handles.get(variable).copied()).collect();
        let covered = |(requirement, &index): (usize, &usize)| {
            let own = self.covered(index)?;
            let support = own.support.iter().filter_map(|&variable| variables.binary_search(&(variable as usize)).ok());
            Some(Covered { requirement, cover: own.cover.clone(), support: support.map(|k| k as u32).collect() })
        };
        let covers: Vec<Covered> = requirements.iter().enumerate().filter_map(covered).collect();
        let unknowns = variables.iter().filter(|_| !covers.is_empty()).map(|&k| self.unknowns[k]).collect();
        // The unknowns keep their order, so every entry keeps its slot.
        let template = self.template.block(requirements.iter().flat_map(|&index| self.rows_of(index)), variables);
        let (mut slots, strides) = (Vec::with_capacity(probes.values().len()), strides(&probes));
        for vectors in requirements.iter().map(|&index| self.vectors_of(index)) {
            slots.extend_from_slice(&self.slots[self.probes.span(3 * vectors.start..3 * vectors.end)]);
        }
        let (requirements, starts, scale) = (runs(&blocks), starts(&blocks), self.scale);
        let (probes, template, slots) = (Arc::new(probes), Arc::new(template), Arc::new(slots));
        Self { blocks, requirements, probes, strides, base, handles, starts, template, slots, scale, covers, unknowns }
    }

    /// The given requirements, numbered anew, over the same unknowns and with the same shapes counting.
    pub(crate) fn keeping(&self, requirements: &[usize]) -> Self {
        let mut kept = self.over(requirements, &Vec::from_iter(0..self.variables()));
        for index in 0..kept.requirements() {
            let own = kept.blocks_of(index);
            kept.blocks[own].iter_mut().for_each(|block| block.constraint = index);
        }
        kept
    }
}
