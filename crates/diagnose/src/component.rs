//! Requirements that share no unknown with any others.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use unknot_model::{ResidualBlock, Subsystem, System};
use unknot_solve::{Decision, Effort, Prepared, Watch, decide, decide_without};
use unknot_structure::{Block, decompose};

use crate::neighbours::Neighbours;

/// A conflict's surroundings are the nearest requirements that make this many rows: those of some forty points. What
/// is independent of a conflict and further off follows any change in it, unless that is large.
const SURROUNDING_ROWS: usize = 120;

/// A connected component. Its requirements and unknowns are numbered from 0, in the order of the whole.
pub(crate) struct Component {
    /// Its requirements, with the one plan that serves every factorisation of them all.
    prepared: Prepared,
    /// Each unknown's index in the whole.
    pub variables: Vec<usize>,
    /// Its equations, if they are not all its rows.
    equations: Option<Prepared>,
    /// The Dulmage-Mendelsohn blocks of those.
    pub blocks: Vec<Block>,
    neighbours: OnceLock<Neighbours>,
    /// The answers that depend on neither the start nor the effort.
    answers: Mutex<HashMap<Vec<usize>, Decision>>,
}

impl Component {
    pub fn split(system: &System) -> Vec<Self> {
        let groups = unknot_structure::components((0..system.requirements()).map(|index| system.variables_of(index)));
        let component = |requirements: Vec<usize>| {
            let Subsystem { system, variables } = system.select(&requirements);
            let equations = (!system.is_plain()).then(|| Prepared::new(system.equations()));
            let prepared = Prepared::new(system);
            let blocks = || dulmage_mendelsohn(equations.as_ref().unwrap_or(&prepared).system(), &[]);
            Self {
                blocks: rayon::join(|| equations.is_none().then(|| prepared.gram()), blocks).1,
                prepared,
                equations,
                variables,
                neighbours: OnceLock::new(),
                answers: Mutex::default(),
            }
        };
        groups.into_par_iter().map(component).collect()
    }

    pub fn system(&self) -> &System {
        self.prepared.system()
    }

    /// The same requirements over the same unknowns, with only the rows that the rank is about.
    pub fn equations(&self) -> &System {
        self.prepared_equations().system()
    }

    pub fn prepared_equations(&self) -> &Prepared {
        self.equations.as_ref().unwrap_or(&self.prepared)
    }

    /// Where following the targets leads without `removed`, if all are equalities among points.
    pub fn followed(&self, removed: &[usize], watch: &Watch) -> Option<Decision> {
        self.equations.is_none().then(|| decide_without(&self.prepared, removed, &[], Effort::LOCAL, watch))
    }

    /// Decides on `set`. One on curves or regions that has no branches is decided once, from the initial shape.
    pub fn decide(&self, set: &[usize], start: &[f64], effort: Effort, watch: &Watch) -> Decision {
        if set.iter().all(|&index| self.system().lead(index).at.is_none()) || self.has_branches(set) {
            return decide(self.system(), set, start, effort, watch);
        }
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let known = answers().get(set).cloned();
        known.unwrap_or_else(|| {
            let answer = decide(self.system(), set, &[], Effort::LOCAL, watch);
            answers().insert(set.to_vec(), answer.clone());
            answer
        })
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.system().requirements()).collect()
    }

    /// The problem's index of one of its requirements.
    pub fn constraint(&self, requirement: usize) -> usize {
        self.system().lead(requirement).constraint
    }

    /// The problem's indices of some of its requirements.
    pub fn constraints(&self, requirements: &[usize]) -> Vec<usize> {
        requirements.iter().map(|&index| self.constraint(index)).collect()
    }

    /// Whether some of its requirements are all linear.
    pub fn is_linear(&self, requirements: &[usize]) -> bool {
        requirements.iter().all(|&index| self.system().is_linear_in(index))
    }

    /// Whether some of its requirements are all equalities among named points.
    pub fn is_plain(&self, requirements: &[usize]) -> bool {
        requirements.iter().all(|&index| self.system().is_plain_in(index))
    }

    /// Whether a longer search may find a shape for some of its requirements that a short one has not.
    pub fn has_branches(&self, requirements: &[usize]) -> bool {
        let mut blocks = requirements.iter().flat_map(|&index| &self.system().blocks()[self.system().blocks_of(index)]);
        blocks.any(ResidualBlock::has_branches)
    }

    pub fn neighbours(&self) -> &Neighbours {
        self.neighbours.get_or_init(|| Neighbours::new(self.system()))
    }

    /// `members` and their surroundings.
    pub fn around(&self, members: &[usize]) -> Vec<usize> {
        self.neighbours().around(self.system(), members, SURROUNDING_ROWS)
    }
}

/// The blocks of a system in which the rows of what is `removed` are empty.
pub(crate) fn dulmage_mendelsohn(system: &System, removed: &[usize]) -> Vec<Block> {
    let mut rows: Vec<&[u32]> = (0..system.rows()).map(|row| system.pattern().row(row).0).collect();
    removed.iter().for_each(|&index| rows[system.rows_of(index)].fill(&[]));
    decompose(&rows, system.variables())
}
