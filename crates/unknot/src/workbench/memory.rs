//! What is kept of the last problem that could be met, for when only values change.
//!
//! A shape that meets everything proves that there is no conflict. The rank is taken at a typical shape, which no target
//! has a say in, so the rest of the findings stay as they were.

use std::sync::Arc;

use unknot_diagnose::Diagnosis;
use unknot_model::Problem;
use unknot_score::Follower;
use unknot_solve::Watch;

use crate::WarningKind;

/// A problem without a conflict.
pub(super) struct Memory {
    /// As it was read, and on the nets of its shape.
    pub read: Arc<Problem>,
    pub nets: Arc<Problem>,
    pub diagnosis: Diagnosis,
    /// Whether the diagnosis worked harder at proofs.
    pub prove: bool,
    pub follower: Option<Follower>,
}

/// The same with other values.
pub(super) struct Moved {
    pub nets: Arc<Problem>,
    pub follower: Option<Follower>,
    /// The diagnosis, if the follower has a shape and nothing else can have changed.
    pub diagnosis: Option<Diagnosis>,
}

impl Memory {
    /// Follows the shape to `problem`; none if that differs in more than values.
    pub fn towards(&mut self, problem: &Problem, watch: &Watch) -> Option<Moved> {
        let changes = self.read.changed_values(problem.draft()).filter(|_| self.read.shares_geometry(problem))?;
        let nets =
            if self.nets.shares_geometry(problem) { problem.clone() } else { self.nets.with_values(&changes)? };
        let changed = Vec::from_iter(changes.iter().map(|change| change.0));
        let is_parallel = || changed.iter().all(|&index| self.nets.system().is_parallel_in(nets.system(), index));
        let follower = self.follower.take().filter(|_| is_parallel());
        let follower = follower.and_then(|own| watch.stage("following", || own.follow(&nets, &changed, watch)));
        let stands = follower.as_ref().is_some_and(|own| own.is_near(&nets)) && self.stands(problem, &changed);
        Some(Moved { nets: nets.into(), follower, diagnosis: stands.then(|| self.diagnosis.clone()) })
    }

    /// Whether the findings say nothing that depends on the values of the `changed` constraints, given that they can be met.
    fn stands(&self, problem: &Problem, changed: &[usize]) -> bool {
        let (findings, system) = (&self.diagnosis.findings, problem.system());
        let is_unheeded = |&index: &usize| {
            let own = &problem.constraints()[index];
            let is_typical = system.is_linear() || system.is_linear_in(index) && !own.relation.is_incidence();
            (own.is_limit() || is_typical)
                && findings.redundancies.iter().all(|set| !set.constraints.contains(&own.name))
        };
        changed.iter().all(is_unheeded)
            && self.read.system().scale().size == system.scale().size
            && findings.undecided.is_empty()
            && findings.warnings.iter().all(|warning| warning.kind != WarningKind::LargeMove)
    }
}
