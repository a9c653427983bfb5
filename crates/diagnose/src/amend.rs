//! The nearest values for a fix's constraints that end a conflict.

use unknot_findings::Amendment;
use unknot_linalg::vector::gather;
use unknot_model::{Reading, Subsystem};
use unknot_solve::{Decision, Prepared, descend, give_way};

use crate::context::Context;
use crate::sets;

impl Context<'_> {
    /// They are found on the conflict's `members` alone, if they then suit the rest of its `scope` too.
    pub fn amend(&self, members: &[usize], scope: &[usize], fix: &[usize], start: &Decision) -> Option<Vec<Amendment>> {
        fix.iter().all(|&index| self.problem.is_amendable(self.oracle.component.constraint(index))).then_some(())?;
        let is_plain = self.oracle.component.is_plain(scope);
        let (x, mut seen) = self.nearest_miss(if is_plain { members } else { scope }, fix, start);
        if is_plain && scope != members && !self.suits(scope, fix, &x, start) {
            seen = self.nearest_miss(scope, fix, start).1;
        }
        let amendment =
            |(&index, v): (&usize, &Reading)| self.problem.amendment(self.oracle.component.constraint(index), v);
        fix.iter().zip(&seen).map(amendment).collect()
    }

    /// The shape that meets the rest of `set` and comes nearest to meeting `soft` too, and what each of those sees there.
    pub fn nearest_miss(&self, set: &[usize], soft: &[usize], start: &Decision) -> (Vec<f64>, Vec<Reading>) {
        let Subsystem { system, variables } = self.system().select(set);
        let priority = |&index: &usize| {
            sets::contains(soft, index)
                .then(|| self.problem.constraints()[self.oracle.component.constraint(index)].priority)
        };
        let (priorities, mut x) = (set.iter().map(priority).collect::<Vec<_>>(), start.applied(self.shape().to_vec()));
        let own = give_way(system, &priorities, gather(&x, &variables), self.oracle.watch);
        unknot_linalg::vector::scatter(&mut x, &variables, &own);
        let seen = soft.iter().map(|&index| self.system().reading(index, &x)).collect();
        (x, seen)
    }

    /// Whether `scope` can be met with `fix` asking for what it gets at `x`.
    fn suits(&self, scope: &[usize], fix: &[usize], x: &[f64], start: &Decision) -> bool {
        let Subsystem { system, variables } = self.system().select(scope);
        let (seen, part) = (system.vectors(&gather(x, &variables)), Prepared::new(system));
        let goal = part.goal().amended(fix.iter().map(|&index| sets::place(scope, index)), &seen);
        descend(&goal, gather(&start.applied(self.shape().to_vec()), &variables), self.oracle.watch).shape().is_some()
    }
}
