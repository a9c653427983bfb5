//! The sets of constraints that agree, and are dependent at a typical shape.
//!
//! A dependent set is a redundancy only if it can be met, that is, if some configuration keeps it whole. So the
//! dependence is looked for in what each of several configurations keeps.

use std::collections::BTreeSet;

use unknot_linalg::vector::gather;
use unknot_linalg::{Combination, Dependence, Sparse, WEAK_PIVOT};
use unknot_model::{Subsystem, System};
use unknot_solve::{Prepared, closest_fit, follow};

use crate::component::dulmage_mendelsohn;
use crate::context::Context;
use crate::fixes::Conflict;
use crate::rank::{RankAnalysis, is_own};
use crate::sets;

/// The most configurations looked through for one group. Among so many random ones, a set that needs three members
/// of three-way conflicts is missed less than once in a million times.
const CONFIGURATIONS: usize = 48;

/// The work that may go into trying a redundancy's members, by solving without each, for whether they can go: about a
/// tenth of a second. Those that are not tried are not offered.
const REMOVALS: u64 = 100_000_000;

/// A redundancy, by the requirements of its component.
pub(crate) struct Redundancy {
    pub members: Vec<usize>,
    /// Whether some member adds nothing to the rank.
    pub whole: bool,
    pub removable: Vec<usize>,
}

/// A system's rows at a witness.
#[derive(Clone, Copy)]
struct Rows<'a> {
    system: &'a System,
    jacobian: &'a Sparse,
    cutoff: f64,
}

impl Context<'_> {
    pub fn redundancies(&self) -> Vec<Redundancy> {
        let system = self.equations();
        let rows = Rows { system, jacobian: &self.rank.jacobian, cutoff: self.rank.witness.cutoff };
        // A witness that meets an incidence is in special position for whatever is kept without it.
        let has_incidence =
            |conflict: &&Conflict| conflict.members.iter().any(|&index| system.lead(index).relation.is_incidence());
        let (special, plain): (Vec<&Conflict>, Vec<&Conflict>) =
            self.conflicts.all.iter().partition(|conflict| has_incidence(conflict) && !system.is_linear());
        let disputed = sets::collect(special.iter().flat_map(|conflict| conflict.members.iter().copied()));
        let touched = self.rank.groups.iter().filter(|group| sets::overlap(group, &disputed));
        let area = sets::collect(touched.flatten().chain(&disputed).copied());

        let mut found: Vec<Vec<usize>> = Vec::new();
        for group in self.rank.groups.iter().filter(|group| !sets::overlap(group, &area)) {
            let conflicts: Vec<&Conflict> =
                plain.iter().copied().filter(|conflict| sets::overlap(&conflict.members, group)).collect();
            found.extend(kept_parts(group, &conflicts).iter().flat_map(|kept| rows.dependent_unions(kept)));
        }
        if !special.is_empty() {
            let conflicts: Vec<&Conflict> =
                self.conflicts.all.iter().filter(|conflict| sets::overlap(&conflict.members, &area)).collect();
            let scope = self.scope(&area);
            found.extend(kept_parts(&scope, &conflicts).iter().flat_map(|kept| self.dependent_afresh(kept, &area)));
        }
        let found: Vec<Vec<usize>> = sets::merged(&found).into_iter().map(|set| self.with_causes(set)).collect();
        sets::merged(&found).into_iter().map(|members| self.describe(members, rows)).collect()
    }

    /// `members`, with the incidences without which they would be independent. The three distances among points that
    /// are collinear depend on each other only because of that, although its row takes no part in their circuit.
    fn with_causes(&self, members: Vec<usize>) -> Vec<usize> {
        if self.oracle.component.is_linear(&members) || !self.oracle.component.is_plain(&members) {
            return members;
        }
        let kept = sets::without(
            &self.oracle.component.around(&members),
            &sets::union(&self.conflicts.base.removed, &members),
        );
        let incidences: Vec<usize> =
            kept.into_iter().filter(|&index| self.equations().lead(index).relation.is_incidence()).collect();
        let is_dependent = |causes: &[usize]| {
            let found = self.dependent_afresh(&sets::union(&members, causes), &members);
            found.iter().any(|set| sets::within(set, &members))
        };
        if incidences.is_empty() || is_dependent(&[]) || !is_dependent(&incidences) {
            return members;
        }
        let causes = incidences.iter().fold(incidences.clone(), |causes, &index| {
            let others = sets::without(&causes, &[index]);
            if is_dependent(&others) { others } else { causes }
        });
        sets::union(&members, &causes)
    }

    /// The dependent sets of `kept`, at a witness of its own, that touch `area`.
    fn dependent_afresh(&self, kept: &[usize], area: &[usize]) -> Vec<Vec<usize>> {
        let Subsystem { system, variables } = self.equations().select(kept);
        let all: Vec<usize> = (0..kept.len()).collect();
        let (blocks, start) = (dulmage_mendelsohn(&system, &[]), gather(self.shape(), &variables));
        let rank = RankAnalysis::new(&Prepared::new(system), &blocks, &all, &start, self.oracle.watch);
        let groups = rank.groups.iter().map(|group| group.iter().map(|&k| kept[k]).collect::<Vec<usize>>());
        groups.filter(|group| sets::overlap(group, area)).collect()
    }

    fn describe(&self, members: Vec<usize>, rows: Rows<'_>) -> Redundancy {
        let spare = rows.spare(&members);
        let linear = members.iter().all(|&index| rows.system.is_linear_in(index));
        // What a curve or a region says between its equations is not known to follow.
        let candidates =
            spare.iter().copied().filter(|&index| !self.oracle.required[index] && self.system().is_plain_in(index));
        let mut work = 0;
        let removable = match linear {
            true => candidates.collect(),
            false => candidates.filter(|&index| work < REMOVALS && self.follows(index, &members, &mut work)).collect(),
        };
        Redundancy { members, whole: !spare.is_empty(), removable }
    }

    /// Whether `requirement` holds once the other `members` are met from the initial shape. A constraint that adds no
    /// rank may still be what chooses the branch.
    fn follows(&self, requirement: usize, members: &[usize], work: &mut u64) -> bool {
        let nearby = sets::without(&self.oracle.component.around(members), &self.conflicts.base.removed);
        let incidences = nearby.into_iter().filter(|&index| self.equations().lead(index).relation.is_incidence());
        let set = sets::collect(incidences.chain(members.iter().copied()));
        let (part, place) = (Prepared::new(self.equations().select(&set).system), sets::place(&set, requirement));
        let (goal, watch) = (part.goal().without([place]), self.oracle.watch);
        let end = follow(&goal, watch).end;
        *work += 2 * end.work;
        end.shape().is_some_and(|x| part.system().miss(place, &closest_fit(&goal, x, watch).0) <= 1.0)
    }
}

/// What each of several configurations of `conflicts` keeps of `set`.
fn kept_parts(set: &[usize], conflicts: &[&Conflict]) -> BTreeSet<Vec<usize>> {
    let counts: Vec<usize> = conflicts
        .iter()
        .map(|conflict| if conflict.is_complete() { conflict.fixes.len() } else { conflict.fixes.len().min(1) })
        .collect();
    let kept = |choice: Vec<usize>| {
        let fixes = conflicts
            .iter()
            .zip(choice)
            .map(|(conflict, index)| conflict.fixes.get(index).map_or(&conflict.members, |fix| fix));
        sets::without(set, &sets::collect(fixes.flatten().copied()))
    };
    sets::choices(&counts, CONFIGURATIONS).into_iter().map(kept).collect()
}

impl Rows<'_> {
    fn of(&self, set: &[usize]) -> Vec<usize> {
        set.iter().flat_map(|&index| self.system.rows_of(index)).collect()
    }

    /// The dependence among the rows of `set`, which are numbered from 0.
    fn dependence(&self, set: &[usize]) -> Dependence {
        let cutoff =
            if set.iter().any(|&index| self.system.lead(index).at.is_some()) { WEAK_PIVOT } else { self.cutoff };
        Dependence::of(&self.jacobian.select(self.of(set)).0, cutoff).unwrap_or_default()
    }

    /// The unions of the equations of the overlapping circuits of `set`.
    fn dependent_unions(&self, set: &[usize]) -> Vec<Vec<usize>> {
        let (rows, circuits) = (self.of(set), self.dependence(set).circuits);
        let equations = |circuit: &Combination| sets::collect(circuit.rows().map(|k| self.system.owner(rows[k])));
        sets::merged(
            &circuits
                .iter()
                .filter(|circuit| !is_own(self.system, circuit, |k| rows[k]))
                .map(equations)
                .collect::<Vec<_>>(),
        )
    }

    /// The members whose rows all follow from the others': those on which the circuits have full rank.
    fn spare(&self, members: &[usize]) -> Vec<usize> {
        /// A circuit's coefficients are about 1, and those under this are rounding.
        const CUTOFF: f64 = 1e-7;
        let (circuits, count) = (self.dependence(members).circuits, self.of(members).len());
        let entries = circuits
            .iter()
            .map(|each| each.terms.iter().copied().chain([(each.row, -1.0)]).map(|(row, x)| (row as u32, x)));
        let by_row = Sparse::from_rows(count, entries).transposed();
        let mut first = 0;
        let is_spare = |index: &usize| {
            let rows = first..first + self.system.rows_of(*index).len();
            first = rows.end;
            Dependence::of(&by_row.select(rows).0, CUTOFF).is_ok_and(|own| own.circuits.is_empty())
        };
        members.iter().copied().filter(is_spare).collect()
    }
}
