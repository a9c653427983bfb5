//! What the explanation of one component works from.

use unknot_model::{Problem, System};

use crate::conflicts::Conflicts;
use crate::oracle::Oracle;
use crate::rank::RankAnalysis;

/// A component whose rank and conflicts are known.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub oracle: Oracle<'a>,
    pub rank: &'a RankAnalysis,
    pub conflicts: &'a Conflicts,
}

impl<'a> Context<'a> {
    pub fn system(&self) -> &'a System {
        self.oracle.component.system()
    }

    pub fn equations(&self) -> &'a System {
        self.oracle.component.equations()
    }

    pub fn names(&self, requirements: &[usize]) -> Vec<String> {
        self.problem.names(&self.oracle.component.constraints(requirements))
    }

    /// A shape that meets all but one fix of each conflict.
    pub fn shape(&self) -> &'a [f64] {
        &self.conflicts.base.shape
    }

    /// What a question about `members` is settled on, with the other conflicts corrected.
    pub fn scope(&self, members: &[usize]) -> Vec<usize> {
        self.oracle.scope(members, &self.conflicts.base.removed)
    }
}
