//! Constraints that share no unknown with any others.

use std::sync::OnceLock;

use rayon::prelude::*;
use unknot_model::{Subsystem, System};

use crate::layout::{Layout, Neighbours};
use crate::proof::Known;

/// In a component of at most this many rows, every fix is tried against all its constraints.
const SMALL_ROWS: usize = 240;

/// In a larger one, against the nearest constraints that make this many rows besides the conflict's own.
const NEARBY_ROWS: usize = 60;

/// A connected component. Its equations and unknowns are numbered from 0, in the order of the whole.
pub(crate) struct Component {
    pub system: System,
    /// Each unknown's index in the whole.
    pub variables: Vec<usize>,
    pub layout: Layout,
    pub known: Known,
    neighbours: OnceLock<Neighbours>,
}

impl Component {
    pub fn split(system: &System) -> Vec<Self> {
        let groups =
            unknot_structure::components((0..system.equations().len()).map(|index| system.variables_of(index)));
        let component = |equations: Vec<usize>| {
            let Subsystem { system, variables } = system.select(&equations);
            Self {
                layout: Layout::new(&system),
                system,
                variables,
                known: Known::default(),
                neighbours: OnceLock::new(),
            }
        };
        groups.into_par_iter().map(component).collect()
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.system.equations().len()).collect()
    }

    pub fn is_small(&self) -> bool {
        self.system.rows() <= SMALL_ROWS
    }

    /// The problem's index of one of its equations.
    pub fn constraint(&self, equation: usize) -> usize {
        self.system.equations()[equation].constraint
    }

    /// The problem's indices of some of its equations.
    pub fn constraints(&self, equations: &[usize]) -> Vec<usize> {
        equations.iter().map(|&index| self.constraint(index)).collect()
    }

    /// The equations near `members`.
    pub fn around(&self, members: &[usize]) -> Vec<usize> {
        match self.is_small() {
            true => self.all(),
            false => {
                self.neighbours.get_or_init(|| Neighbours::new(&self.system)).around(&self.system, members, NEARBY_ROWS)
            }
        }
    }
}
