//! Requirements that share no unknown with any others.

use std::sync::OnceLock;

use rayon::prelude::*;
use unknot_model::{Subsystem, System};
use unknot_structure::{Block, decompose};

use crate::neighbours::Neighbours;

/// A conflict's surroundings are the nearest requirements that make this many rows: those of some forty points. What
/// is independent of a conflict and further off follows any change in it, unless that is large.
const SURROUNDING_ROWS: usize = 120;

/// A connected component. Its requirements and unknowns are numbered from 0, in the order of the whole.
pub(crate) struct Component {
    pub system: System,
    /// Each unknown's index in the whole.
    pub variables: Vec<usize>,
    /// Its equations, if they are not all its rows.
    equations: Option<System>,
    /// The Dulmage-Mendelsohn blocks of those.
    pub blocks: Vec<Block>,
    neighbours: OnceLock<Neighbours>,
}

impl Component {
    pub fn split(system: &System) -> Vec<Self> {
        let groups = unknot_structure::components((0..system.requirements()).map(|index| system.variables_of(index)));
        let component = |requirements: Vec<usize>| {
            let Subsystem { system, variables } = system.select(&requirements);
            let equations = (!system.is_plain()).then(|| system.equations());
            Self {
                blocks: dulmage_mendelsohn(equations.as_ref().unwrap_or(&system)),
                system,
                equations,
                variables,
                neighbours: OnceLock::new(),
            }
        };
        groups.into_par_iter().map(component).collect()
    }

    /// The same requirements over the same unknowns, with only the rows that the rank is about.
    pub fn equations(&self) -> &System {
        self.equations.as_ref().unwrap_or(&self.system)
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.system.requirements()).collect()
    }

    /// The problem's index of one of its requirements.
    pub fn constraint(&self, requirement: usize) -> usize {
        self.system.lead(requirement).constraint
    }

    /// The problem's indices of some of its requirements.
    pub fn constraints(&self, requirements: &[usize]) -> Vec<usize> {
        requirements.iter().map(|&index| self.constraint(index)).collect()
    }

    /// Whether some of its requirements are all linear.
    pub fn is_linear(&self, requirements: &[usize]) -> bool {
        requirements.iter().all(|&index| self.system.is_linear_in(index))
    }

    /// Whether some of its requirements are all equalities among named points.
    pub fn is_plain(&self, requirements: &[usize]) -> bool {
        requirements.iter().all(|&index| self.system.is_plain_in(index))
    }

    /// `members` and their surroundings.
    pub fn around(&self, members: &[usize]) -> Vec<usize> {
        self.neighbours.get_or_init(|| Neighbours::new(&self.system)).around(&self.system, members, SURROUNDING_ROWS)
    }
}

pub(crate) fn dulmage_mendelsohn(system: &System) -> Vec<Block> {
    let rows: Vec<&[u32]> = (0..system.rows()).map(|row| system.pattern().row(row).0).collect();
    decompose(&rows, system.variables())
}
