//! Lists the fixes of one cluster of overlapping unsatisfiable sets.
//!
//! The minimal correction sets are the minimal hitting sets of the unsatisfiable ones (Reiter, "A theory of diagnosis
//! from first principles", Artificial Intelligence 32, 1987). So each minimal hitting set of those known is tried,
//! smallest first, and is either confirmed by a shape or turns up another unsatisfiable set (Bailey and Stuckey, PADL
//! 2005). When all are confirmed, the list is complete, and the least of the sets known are all the minimal ones.

use unknot_solve::{Decision, Effort};

use crate::correction::Correction;
use crate::hitting_sets::hitting_sets;
use crate::oracle::Oracle;
use crate::scope::Scope;
use crate::sets;

/// The most fixes that are listed for one conflict.
const MOST_FIXES: usize = 1000;

/// The work that may go into a component's fixes of two or more constraints: a few seconds.
pub(crate) const LISTING: u64 = 2_000_000_000;

/// The listing stops once this much has gone by without a new fix. Among measurements that check each other
/// many times over, the next fixes after the wrong value itself are as large as the surplus, and past counting.
const PATIENCE: u64 = LISTING / 10;

/// A union of overlapping unsatisfiable sets, by the requirements of its component.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conflict {
    pub members: Vec<usize>,
    /// The unsatisfiable sets found; all the minimal ones if it is complete.
    pub cores: Vec<Decision>,
    /// The minimal sets whose removal ends it, required or not, smallest first.
    pub fixes: Vec<Vec<usize>>,
    /// For each fix, a shape that meets the rest of the conflict and its surroundings.
    pub shapes: Vec<Decision>,
    /// The least size of which not every fix was tried, if there is one.
    pub cut_at: Option<usize>,
    /// The sets of which it could not be told whether they are fixes, each with how the question ended.
    pub doubts: Vec<(Vec<usize>, Decision)>,
}

impl Conflict {
    pub fn of(cores: Vec<Decision>) -> Self {
        let members = sets::collect(cores.iter().flat_map(|core| core.members.iter().copied()));
        Self { members, cores, ..Self::default() }
    }

    pub fn is_complete(&self) -> bool {
        self.cut_at.is_none() && self.doubts.is_empty()
    }

    /// Whether a set takes something out of every core.
    fn is_hit_by(&self, set: &[usize]) -> bool {
        self.cores.iter().all(|core| sets::overlap(set, &core.members))
    }

    fn add_core(&mut self, core: Decision) {
        self.members = sets::union(&self.members, &core.members);
        self.cores.push(core);
    }

    fn add_fix(&mut self, fix: Vec<usize>, shape: Decision) {
        let place = self.fixes.partition_point(|listed| (listed.len(), listed) < (fix.len(), &fix));
        self.fixes.insert(place, fix);
        self.shapes.insert(place, shape);
    }
}

impl Oracle<'_> {
    /// Grows `cores`, which overlap, into a conflict, with the other conflicts corrected as in `base`.
    pub fn list_fixes(&self, cores: Vec<Decision>, base: &Correction, mut work: u64) -> Conflict {
        let mut conflict = Conflict::of(cores);
        loop {
            let scope = Scope::new(self.component, self.scope(&conflict.members, &base.removed));
            self.list_single(&mut conflict, &scope, base);
            // Among non-linear requirements each set costs a search, which is wasted where the list can never be whole.
            let is_searched =
                self.component.is_plain(&conflict.members) && !self.component.is_linear(&conflict.members);
            if is_searched && conflict.fixes.first().is_some_and(|fix| self.is_past_counting(fix[0])) {
                conflict.cut_at.get_or_insert(2);
            } else {
                self.list_larger(&mut conflict, &scope, base, &mut work);
            }
            // A conflict that has grown is dependent with more, against which its fixes must be tried again.
            let wider = sets::without(&self.dependent_with(&conflict.members), &base.removed);
            if sets::within(&wider, &scope.members) || self.watch.expired() {
                return self.rounded_off(conflict, base);
            }
            conflict = Conflict::of(conflict.cores);
        }
    }

    /// Finds every fix of one requirement, whatever the work. They are in every core. If the rest cannot be met without
    /// a whole batch of those, none of the batch is a fix, so most are ruled out many at a time.
    fn list_single(&self, conflict: &mut Conflict, scope: &Scope<'_>, base: &Correction) {
        let mut open = conflict.cores.first().map(Decision::by_stress).unwrap_or_default();
        open.retain(|&member| conflict.is_hit_by(&[member]));
        open.sort_by_key(|&member| !sets::contains(&base.removed, member));
        let (effort, mut batch) = (Effort { unseen: Effort::BRIEF.unseen, ..Effort::THOROUGH.shared(open.len()) }, 1);
        while !open.is_empty() {
            if self.watch.expired() {
                conflict.cut_at = Some(1);
                return;
            }
            let tried = sets::collect(open.iter().copied().take(batch));
            let effort = if tried.len() == 1 { effort } else { Effort::BRIEF };
            let decision = self.decide_without(scope, &tried, &base.shape, effort, &conflict.shapes);
            batch = if decision.is_infeasible() { 2 * tried.len() } else { (tried.len() / 2).max(1) };
            match tried.len() {
                _ if decision.is_infeasible() => {
                    open.retain(|&member| sets::contains(&decision.members, member));
                    conflict.add_core(decision);
                }
                1 if decision.is_feasible() => conflict.add_fix(vec![open.remove(0)], decision),
                1 => conflict.doubts.push((vec![open.remove(0)], decision)),
                _ => {}
            }
        }
    }

    /// Tries the hitting sets by size. A core found on the way cannot spoil a confirmed fix, which must meet it, nor
    /// make a new hitting set of the present size.
    fn list_larger(&self, conflict: &mut Conflict, scope: &Scope<'_>, base: &Correction, work: &mut u64) {
        let mut at_last_fix = *work;
        for size in 2.. {
            let family: Vec<&[usize]> = conflict.cores.iter().map(|core| core.members.as_slice()).collect();
            let (level, known) = (hitting_sets(&family, size, MOST_FIXES), conflict.cores.len());
            for fix in level.sets {
                if conflict.fixes.len() >= MOST_FIXES
                    || *work <= at_last_fix.saturating_sub(PATIENCE)
                    || self.watch.expired()
                {
                    conflict.cut_at.get_or_insert(size);
                    return;
                } else if !conflict.is_hit_by(&fix) {
                    continue;
                }
                let decision = self.decide_without(scope, &fix, &base.shape, Effort::BRIEF, &conflict.shapes);
                *work = work.saturating_sub(decision.work);
                if decision.is_feasible() {
                    conflict.add_fix(fix, decision);
                    at_last_fix = *work;
                } else if decision.is_infeasible() {
                    let core = self.shrink(&decision, &base.shape, &conflict.shapes, PATIENCE.min(*work) / 2);
                    *work = work.saturating_sub(core.work);
                    conflict.add_core(core);
                } else {
                    conflict.doubts.push((fix, decision));
                }
            }
            if level.cut {
                conflict.cut_at.get_or_insert(size);
            }
            if conflict.cut_at.is_some() || !level.deeper && conflict.cores.len() == known {
                return;
            }
        }
    }

    /// Drops the cores and doubts that later answers have settled. Where the fixes are too many to list, makes sure of the
    /// one that `base` has found, and takes the members from the rank: in a connected dependent group, every row lies on
    /// some circuit through the contradiction.
    fn rounded_off(&self, mut conflict: Conflict, base: &Correction) -> Conflict {
        let mut doubts = std::mem::take(&mut conflict.doubts);
        doubts.retain(|(set, _)| conflict.is_hit_by(set));
        conflict.cores.sort_by_key(|core| core.members.len());
        let least = conflict.cores.iter().fold(Vec::new(), |mut kept: Vec<Decision>, core| {
            if !kept.iter().any(|smaller| sets::within(&smaller.members, &core.members)) {
                kept.push(core.clone());
            }
            kept
        });
        let Conflict { members, cores, .. } = Conflict::of(least);
        conflict = Conflict { members, cores, doubts, ..conflict };
        if conflict.cut_at.is_some() {
            conflict.members = self.dependent_with(&conflict.members);
        }
        let own = sets::common(&base.removed, &conflict.members);
        if !conflict.is_complete() && base.is_solved && !conflict.fixes.iter().any(|fix| sets::within(fix, &own)) {
            let rest = sets::without(&self.scope(&conflict.members, &base.removed), &own);
            conflict.add_fix(own, self.decide(&rest, &base.shape, Effort::LOCAL, &[]));
        }
        conflict
    }
}
