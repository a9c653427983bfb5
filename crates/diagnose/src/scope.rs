//! The requirements that the questions about one conflict are settled on.

use std::sync::OnceLock;

use unknot_linalg::vector::gather;
use unknot_model::Subsystem;
use unknot_solve::{Decision, Effort, Prepared, Watch, decide_without};

use crate::component::Component;
use crate::sets;

/// Some requirements of a component, with one plan for all the questions that leave a few of them out.
pub(crate) struct Scope<'a> {
    component: &'a Component,
    /// Rising.
    pub members: Vec<usize>,
    prepared: OnceLock<(Prepared, Vec<usize>)>,
}

impl<'a> Scope<'a> {
    pub fn new(component: &'a Component, members: Vec<usize>) -> Self {
        Self { component, members, prepared: OnceLock::new() }
    }

    /// Whether they are all equalities among named points.
    pub fn is_plain(&self) -> bool {
        self.component.is_plain(&self.members)
    }

    /// They alone, and the index in the component of each of their unknowns.
    pub fn prepared(&self) -> &(Prepared, Vec<usize>) {
        self.prepared.get_or_init(|| {
            let Subsystem { system, variables } = self.component.system().select(&self.members);
            (Prepared::new(system), variables)
        })
    }

    /// Where some of them are among them all.
    pub fn places(&self, some: &[usize]) -> Vec<usize> {
        some.iter().filter_map(|member| self.members.binary_search(member).ok()).collect()
    }

    /// Decides on all but the `removed` ones, from `start`.
    pub fn decide_without(&self, removed: &[usize], start: &[f64], effort: Effort, watch: &Watch) -> Decision {
        if !self.is_plain() {
            return self.component.decide(&sets::without(&self.members, removed), start, effort, watch);
        }
        let (prepared, variables) = self.prepared();
        let found = decide_without(prepared, &self.places(removed), &gather(start, variables), effort, watch);
        let renumbered = |own: &[usize], all: &[usize]| own.iter().map(|&k| all[k]).collect();
        Decision {
            members: renumbered(&found.members, &self.members),
            variables: renumbered(&found.variables, variables),
            ..found
        }
    }
}
