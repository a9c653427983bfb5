//! The nearest values for a fix's constraints that end a conflict.

use unknot_findings::Amendment;
use unknot_model::{Reading, Subsystem};
use unknot_solve::{Decision, descend, give_way};

use crate::context::Context;
use crate::scope::Scope;
use crate::sets;

impl Context<'_> {
    /// They are found on the conflict's `members` alone, if they then suit the rest of its `scope` too.
    pub fn amend(
        &self,
        members: &[usize],
        scope: &Scope<'_>,
        fix: &[usize],
        start: &Decision,
    ) -> Option<Vec<Amendment>> {
        fix.iter().all(|&index| self.problem.is_amendable(self.oracle.component.constraint(index))).then_some(())?;
        let is_plain = scope.is_plain();
        let (nearest, mut seen) = self.nearest_miss(if is_plain { members } else { &scope.members }, fix, start);
        if is_plain && scope.members != members && !self.suits(scope, fix, &nearest, start) {
            seen = self.nearest_miss(&scope.members, fix, start).1;
        }
        let amendment =
            |(&index, v): (&usize, &Reading)| self.problem.amendment(self.oracle.component.constraint(index), v);
        fix.iter().zip(&seen).map(amendment).collect()
    }

    /// The shape that meets the rest of `set` and comes nearest to meeting `soft` too, and what each of those sees there.
    pub fn nearest_miss(&self, set: &[usize], soft: &[usize], start: &Decision) -> (Decision, Vec<Reading>) {
        let Subsystem { system, variables } = self.system().select(set);
        let priority = |&index: &usize| {
            sets::contains(soft, index)
                .then(|| self.problem.constraints()[self.oracle.component.constraint(index)].priority)
        };
        let priorities = Vec::from_iter(set.iter().map(priority));
        let values = give_way(system.clone(), &priorities, self.values(start, &variables), self.oracle.watch);
        let seen = soft.iter().map(|&index| system.reading(sets::place(set, index), &values)).collect();
        (Decision { variables, values, ..Decision::default() }, seen)
    }

    /// Whether `scope` can be met with `fix` asking for what it gets on the `nearest` shape.
    fn suits(&self, scope: &Scope<'_>, fix: &[usize], nearest: &Decision, start: &Decision) -> bool {
        let (part, variables) = scope.prepared();
        let seen = part.system().vectors(&self.values(nearest, variables));
        let goal = part.goal().amended(scope.places(fix), &seen);
        descend(&goal, self.values(start, variables), self.oracle.watch).shape().is_some()
    }

    /// Those of some `variables` on a `shape`, and beyond it on the corrected one.
    fn values(&self, shape: &Decision, variables: &[usize]) -> Vec<f64> {
        let value = |variable: &usize| {
            shape.variables.binary_search(variable).map_or(self.shape()[*variable], |k| shape.values[k])
        };
        variables.iter().map(value).collect()
    }
}
