//! The conflicts of one component: clusters of overlapping unsatisfiable sets, each with its fixes.

use rayon::prelude::*;
use unknot_solve::{Decision, Effort, Outcome};

use crate::correction::Correction;
use crate::fixes::{Conflict, LISTING};
use crate::oracle::{Oracle, SHRINKING};
use crate::scope::Scope;
use crate::sets;

/// The most configurations of linked conflicts that are tried, in case two fixes that work apart fail together: all
/// those of four conflicts with three fixes each.
const CROSS_CHECKS: usize = 81;

/// All that is known of a component's conflicts.
#[derive(Debug, Default)]
pub(crate) struct Conflicts {
    pub all: Vec<Conflict>,
    /// One way out of them all.
    pub base: Correction,
}

impl Oracle<'_> {
    /// Finds them. Each round joins conflicts that have been found to overlap, or adds a set that none had.
    pub fn conflicts(&self) -> Conflicts {
        let base = self.correct_all();
        let (mut listed, mut loose): (Vec<Conflict>, Vec<Decision>) = (Vec::new(), base.cores.clone());
        loop {
            let count = listed.len();
            listed.extend(loose.into_iter().map(|core| Conflict::of(vec![core])));
            let (kept, open): (Vec<_>, Vec<_>) = sets::clusters(listed.iter().map(|conflict| &conflict.members))
                .into_iter()
                .partition(|cluster| cluster.len() == 1 && cluster[0] < count);
            let work = LISTING / open.len().max(1) as u64;
            let list = |cluster: &Vec<usize>| {
                self.list_fixes(cluster.iter().flat_map(|&index| listed[index].cores.clone()).collect(), &base, work)
            };
            let found: Vec<Conflict> = open.par_iter().map(list).collect();
            listed = kept.into_iter().map(|cluster| std::mem::take(&mut listed[cluster[0]])).chain(found).collect();
            loose = if open.is_empty() { self.cross_check(&listed, &base) } else { Vec::new() };
            if open.is_empty() && loose.is_empty() {
                return Conflicts { all: listed.into_iter().flat_map(split).collect(), base };
            }
        }
    }

    fn is_proved(&self, core: &Decision) -> bool {
        core.proved || self.known.proved_within(&core.members).is_some()
    }

    /// Turns the conflicts that rest on a search into a doubt, for when time ran out before that was borne out.
    pub fn only_proved(&self, Conflicts { all, mut base }: Conflicts) -> Conflicts {
        let (all, open): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|conflict| conflict.cores.iter().any(|core| self.is_proved(core)));
        let doubt = open.into_iter().flat_map(|conflict| conflict.cores).next();
        base.doubt = doubt.map(|core| Decision { outcome: Outcome::Unknown, ..core }).or(base.doubt);
        Conflicts { all, base }
    }

    /// Shapes for any of the sets on which the verdict rests that are not proved, and that a longer search can meet.
    pub fn refutations(&self, base: &Correction) -> Vec<Decision> {
        let open: Vec<&Decision> = base
            .cores
            .iter()
            .filter(|core| !self.is_proved(core) && self.component.has_branches(&core.members))
            .collect();
        let again = |core: &&Decision| self.decide(&core.members, &[], Effort::SCEPTICAL.shared(open.len()), &[]);
        let found: Vec<Decision> = open.par_iter().map(again).collect();
        found.into_iter().filter(Decision::is_feasible).collect()
    }

    /// Each conflict's fixes were tried with the others corrected in one way only. Tries other ways, for the conflicts
    /// that are dependent with each other or owed to no dependence, and gives any new unsatisfiable sets.
    fn cross_check(&self, conflicts: &[Conflict], base: &Correction) -> Vec<Decision> {
        let complete: Vec<&Conflict> = conflicts.iter().filter(|conflict| conflict.is_complete()).collect();
        let reach = |conflict: &&Conflict| match self.groups.iter().any(|group| sets::within(&conflict.members, group))
        {
            true => self.dependent_with(&conflict.members),
            false => self.scope(&conflict.members, &[]),
        };
        let check = |cluster: Vec<usize>| {
            let linked: Vec<&Conflict> = cluster.iter().map(|&index| complete[index]).collect();
            let scope = self.scope(&sets::collect(linked.iter().flat_map(|each| each.members.clone())), &base.removed);
            let scope = Scope::new(self.component, scope);
            let counts: Vec<usize> = linked.iter().map(|conflict| conflict.fixes.len()).collect();
            let decide = |choice: Vec<usize>| {
                let chosen = || linked.iter().zip(&choice);
                let removed = sets::collect(chosen().flat_map(|(conflict, &fix)| conflict.fixes[fix].clone()));
                self.decide_without(&scope, &removed, &base.shape, Effort::BRIEF, &[])
            };
            let unmet = sets::choices(&counts, CROSS_CHECKS).into_iter().map(decide).filter(Decision::is_infeasible);
            let confirmed = unmet.map(|core| self.decide(&core.members, &base.shape, Effort::SCEPTICAL, &[]));
            confirmed.take(1).find(Decision::is_infeasible).map(|core| self.shrink(&core, &base.shape, &[], SHRINKING))
        };
        let clusters = sets::clusters(&complete.iter().map(reach).collect::<Vec<_>>());
        let found: Vec<Decision> =
            clusters.into_par_iter().filter(|cluster| cluster.len() > 1).filter_map(check).collect();
        // Only a set that joins two conflicts is sure to bring the rounds nearer to their end.
        let joins =
            |core: &Decision| conflicts.iter().filter(|each| sets::overlap(&each.members, &core.members)).count() > 1;
        found.into_iter().filter(joins).collect()
    }
}

/// A set that was not minimal may have joined conflicts that have nothing in common. Their fixes are then a product.
fn split(conflict: Conflict) -> Vec<Conflict> {
    let clusters = sets::clusters(conflict.cores.iter().map(|core| &core.members));
    if clusters.len() == 1 || !conflict.is_complete() {
        return vec![conflict];
    }
    let part = |cluster: Vec<usize>| {
        let mut part = Conflict::of(cluster.into_iter().map(|index| conflict.cores[index].clone()).collect());
        let mut fixes: Vec<_> =
            conflict.fixes.iter().map(|fix| sets::common(fix, &part.members)).zip(&conflict.shapes).collect();
        fixes.sort_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
        fixes.dedup_by(|a, b| a.0 == b.0);
        (part.fixes, part.shapes) = fixes.into_iter().map(|(fix, shape)| (fix, shape.clone())).unzip();
        part
    };
    clusters.into_iter().map(part).collect()
}
