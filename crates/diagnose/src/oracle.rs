//! The feasibility oracle that the search for conflicts and fixes asks, with what has been learnt on the way.

use std::collections::BTreeMap;

use unknot_findings::Grounds;
use unknot_linalg::Combination;
use unknot_model::Problem;
use unknot_solve::{Decision, Effort, Outcome, Watch, decide};

use crate::component::Component;
use crate::scope::Scope;
use crate::sets;

/// The work that may go into making one unsatisfiable set minimal: some tenths of a second. A set that is left larger
/// only costs more questions later.
pub(crate) const SHRINKING: u64 = 200_000_000;

/// What proofs, and searches that contradicted each other, have settled about a component.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    /// Shapes, each with the requirements that it meets.
    pub shapes: Vec<Decision>,
    /// The sets that have been put to the prover, each with its proof if it got one.
    pub proofs: BTreeMap<Vec<usize>, Option<(Grounds, String)>>,
}

impl Known {
    /// A part of `set` that is proved to have no shape within tolerance.
    pub fn proved_within(&self, set: &[usize]) -> Option<&Vec<usize>> {
        let proved = self.proofs.iter().filter(|(_, proof)| matches!(proof, Some((Grounds::Subdivision, _))));
        proved.map(|(members, _)| members).find(|members| sets::within(members, set))
    }
}

/// Answers questions about the requirements of one component.
#[derive(Clone, Copy)]
pub(crate) struct Oracle<'a> {
    pub problem: &'a Problem,
    pub component: &'a Component,
    /// The unions of overlapping dependent sets.
    pub groups: &'a [Vec<usize>],
    /// The circuits that they are made of.
    pub circuits: &'a [Combination],
    /// Whether each requirement is kept out of every fix.
    pub required: &'a [bool],
    pub known: &'a Known,
    pub watch: &'a Watch,
}

impl Oracle<'_> {
    /// What a question about `members` is settled on: they, their surroundings and all that they are dependent with,
    /// however far off, without the others of `removed`.
    pub fn scope(&self, members: &[usize], removed: &[usize]) -> Vec<usize> {
        let all = sets::union(&self.dependent_with(members), &self.component.around(members));
        sets::union(&sets::without(&all, removed), members)
    }

    /// `members`, and the dependent groups that they are in.
    pub fn dependent_with(&self, members: &[usize]) -> Vec<usize> {
        sets::collect(
            self.groups.iter().filter(|group| sets::overlap(group, members)).flatten().chain(members).copied(),
        )
    }

    /// The circuits of the dependent rows of a `group`.
    pub fn circuits_in(&self, group: &[usize]) -> Vec<&Combination> {
        let system = self.component.equations();
        self.circuits.iter().filter(|circuit| sets::contains(group, system.owner(circuit.row))).collect()
    }

    /// Decides on `set`, from `start`. What is blamed is never something that a known shape, or one of `found`, meets.
    pub fn decide(&self, set: &[usize], start: &[f64], effort: Effort, found: &[Decision]) -> Decision {
        self.decide_by(&|| self.component.decide(set, start, effort, self.watch), set, start, effort, found)
    }

    /// The same for all of `scope` but what is `removed`.
    pub fn decide_without(
        &self,
        scope: &Scope<'_>,
        removed: &[usize],
        start: &[f64],
        effort: Effort,
        found: &[Decision],
    ) -> Decision {
        let set = sets::without(&scope.members, removed);
        self.decide_by(&|| scope.decide_without(removed, start, effort, self.watch), &set, start, effort, found)
    }

    /// `afresh` decides on `set` where no shape is known for it.
    fn decide_by(
        &self,
        afresh: &dyn Fn() -> Decision,
        set: &[usize],
        start: &[f64],
        effort: Effort,
        found: &[Decision],
    ) -> Decision {
        let (system, shapes) = (self.component.system(), || self.known.shapes.iter().chain(found));
        let meeting = |members: &[usize]| shapes().find(|shape| sets::within(members, &shape.members));
        let from = |shape: &Decision, x: &[f64]| {
            shape.applied(if x.is_empty() { vec![0.0; system.variables()] } else { x.to_vec() })
        };
        let mut decision = match meeting(set) {
            Some(shape) => decide(system, set, &from(shape, start), effort, self.watch),
            None => afresh(),
        };
        if let Some(shape) = meeting(&decision.members).filter(|_| !decision.is_feasible()) {
            let again = decide(system, set, &from(shape, &from(&decision, start)), effort, self.watch);
            let is_refuted = again.is_infeasible() && meeting(&again.members).is_some();
            let outcome = if is_refuted { Outcome::Unknown } else { again.outcome };
            decision = Decision { outcome, work: decision.work + again.work, ..again };
        }
        match self.known.proved_within(set).filter(|_| !decision.is_feasible() && !decision.is_infeasible()) {
            Some(members) => {
                let outcome = Outcome::Infeasible { miss: 1.0, degenerate: false };
                Decision { outcome, members: members.clone(), stress: vec![1.0; members.len()], ..decision }
            }
            None => decision,
        }
    }

    /// A minimal unsatisfiable subset of `core`, or as small a one as the `most` work allows, and the work that it took.
    ///
    /// This is the deletion filter (Chinneck and Dravnieks, ORSA J. Computing 3, 1991), dropping many members at a time,
    /// the least stressed first, and at each step whatever the new certificate does not use.
    pub fn shrink(&self, core: &Decision, start: &[f64], found: &[Decision], most: u64) -> Decision {
        let (mut least, mut needed, mut work) = (core.clone(), Vec::new(), 0);
        let mut batch = core.members.len() / 4;
        loop {
            let open = least.by_stress().into_iter().filter(|&member| !sets::contains(&needed, member));
            let dropped = sets::collect(open.take(batch.clamp(1, least.members.len().div_ceil(2))));
            if dropped.is_empty() || work >= most || self.watch.expired() {
                break;
            }
            let decision = self.decide(&sets::without(&least.members, &dropped), start, Effort::BRIEF, found);
            work += decision.work;
            match dropped.len() {
                count if decision.is_infeasible() => (least, batch) = (decision, 2 * count),
                1 => (needed, batch) = (sets::union(&needed, &dropped), 1),
                count => batch = count / 2,
            }
        }
        // The fewer the members, the more branches they leave open, so a brief search is not enough to believe them.
        if least.members != core.members && !least.proved && self.component.has_branches(&least.members) {
            least = self.decide(&least.members, start, Effort { work: most / 2, ..Effort::BRIEF }, found);
            work += least.work;
        }
        Decision { work, ..if least.is_infeasible() { least } else { core.clone() } }
    }
}
