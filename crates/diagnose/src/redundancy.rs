//! The sets of constraints that agree, and are dependent at a typical shape.
//!
//! A dependent set is a redundancy only if it can be met, that is, if some configuration keeps it whole. So the
//! dependence is looked for in what each of several configurations keeps.

use std::collections::BTreeSet;

use unknot_linalg::vector::gather;
use unknot_linalg::{Combination, Dependence, Sparse};
use unknot_model::{Subsystem, System};
use unknot_solve::{Ending, Prepared, settle};

use crate::conflicts::{Context, Knot, Tangle};
use crate::layout::Layout;
use crate::sets;
use crate::survey::Survey;

/// The most configurations looked through for one group. Among so many random ones, a set that needs three members
/// of three-way conflicts is missed less than once in a million times.
const CONFIGURATIONS: usize = 48;

/// The most members of a redundancy that are tried, by solving without them, for whether they can go.
const REMOVALS_TRIED: usize = 40;

/// A redundancy, by the equations of its component.
pub(crate) struct Repetition {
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
    pub fn redundancies(&self, survey: &Survey, tangle: &Tangle) -> Vec<Repetition> {
        let system = &self.component.system;
        let rows = Rows { system, jacobian: &survey.jacobian, cutoff: survey.witness.cutoff };
        // A witness that meets an incidence is in special position for whatever is kept without it.
        let has_incidence =
            |knot: &&Knot| knot.members.iter().any(|&index| system.equations()[index].relation.is_incidence());
        let (special, plain): (Vec<&Knot>, Vec<&Knot>) =
            tangle.knots.iter().partition(|knot| has_incidence(knot) && !system.is_linear());
        let disputed = sets::collect(special.iter().flat_map(|knot| knot.members.iter().copied()));
        let touched = survey.groups.iter().filter(|group| sets::overlap(group, &disputed));
        let area = sets::collect(touched.flatten().chain(&disputed).copied());

        let mut found: Vec<Vec<usize>> = Vec::new();
        for group in survey.groups.iter().filter(|group| !sets::overlap(group, &area)) {
            let knots: Vec<&Knot> = plain.iter().copied().filter(|knot| sets::overlap(&knot.members, group)).collect();
            found.extend(kept_parts(group, &knots).iter().flat_map(|kept| rows.dependent_unions(kept)));
        }
        if !special.is_empty() {
            let knots: Vec<&Knot> = tangle.knots.iter().filter(|knot| sets::overlap(&knot.members, &area)).collect();
            let scope = self.scope(&area, &tangle.removed);
            found.extend(kept_parts(&scope, &knots).iter().flat_map(|kept| self.dependent_afresh(kept, &area, tangle)));
        }
        let found: Vec<Vec<usize>> =
            sets::merged(&found).into_iter().map(|set| self.with_causes(set, tangle)).collect();
        sets::merged(&found).into_iter().map(|members| self.repetition(members, rows, tangle)).collect()
    }

    /// `members`, with the incidences without which they would be independent. The three distances among points that
    /// are collinear depend on each other only because of that, although its row takes no part in their circuit.
    fn with_causes(&self, members: Vec<usize>, tangle: &Tangle) -> Vec<usize> {
        let equations = self.component.system.equations();
        if !self.component.is_small() || members.iter().all(|&index| equations[index].relation.is_linear()) {
            return members;
        }
        let kept = sets::without(&self.component.all(), &sets::union(&tangle.removed, &members));
        let incidences: Vec<usize> =
            kept.into_iter().filter(|&index| equations[index].relation.is_incidence()).collect();
        let is_dependent = |causes: &[usize]| {
            let found = self.dependent_afresh(&sets::union(&members, causes), &members, tangle);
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
    fn dependent_afresh(&self, kept: &[usize], area: &[usize], tangle: &Tangle) -> Vec<Vec<usize>> {
        let Subsystem { system, variables } = self.component.system.select(kept);
        let all: Vec<usize> = (0..kept.len()).collect();
        let survey = Survey::new(&system, &Layout::new(&system), &all, &gather(&tangle.shape, &variables), self.watch);
        let groups = survey.groups.iter().map(|group| group.iter().map(|&k| kept[k]).collect::<Vec<usize>>());
        groups.filter(|group| sets::overlap(group, area)).collect()
    }

    fn repetition(&self, members: Vec<usize>, rows: Rows<'_>, tangle: &Tangle) -> Repetition {
        let spare = rows.spare(&members);
        let linear = members.iter().all(|&index| rows.system.equations()[index].relation.is_linear());
        let candidates = spare.iter().copied().filter(|&index| !self.is_required(index));
        let removable = match linear {
            true => candidates.collect(),
            false => candidates.take(REMOVALS_TRIED).filter(|&index| self.follows(index, &members, tangle)).collect(),
        };
        Repetition { members, whole: !spare.is_empty(), removable }
    }

    /// Whether `equation` holds once the other `members` are met from the initial shape. A constraint that adds no
    /// rank may still be what chooses the branch.
    fn follows(&self, equation: usize, members: &[usize], tangle: &Tangle) -> bool {
        let whole = &self.component.system;
        let curved = |index: &usize| whole.equations()[*index].relation.is_incidence() && self.component.is_small();
        let set = sets::collect(
            self.component.all().into_iter().filter(curved).filter(|&index| !sets::contains(&tangle.removed, index)),
        );
        let set = sets::union(&set, members);
        let (part, place) = (Prepared::new(whole.select(&set).system), set.partition_point(|&other| other < equation));
        let (system, mut goal) = (part.system(), part.goal());
        goal.weights[place] = 0.0;
        let attempt = settle(&goal, vec![0.0; system.variables()], self.watch);
        attempt.ending == Ending::Met && system.equations()[place].strain(&system.own_vectors(place, &attempt.x)) <= 1.0
    }
}

/// What each of several configurations of `knots` keeps of `set`.
fn kept_parts(set: &[usize], knots: &[&Knot]) -> BTreeSet<Vec<usize>> {
    let counts: Vec<usize> =
        knots.iter().map(|knot| if knot.complete { knot.fixes.len() } else { knot.fixes.len().min(1) }).collect();
    let kept = |choice: Vec<usize>| {
        let fixes =
            knots.iter().zip(choice).map(|(knot, index)| knot.fixes.get(index).map_or(&knot.members, |fix| &fix.0));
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
        Dependence::of(&self.jacobian.select(self.of(set)).0, self.cutoff).unwrap_or_default()
    }

    /// The unions of the equations of the overlapping circuits of `set`.
    fn dependent_unions(&self, set: &[usize]) -> Vec<Vec<usize>> {
        let (rows, circuits) = (self.of(set), self.dependence(set).circuits);
        let equations = |circuit: &Combination| sets::collect(circuit.rows().map(|k| self.system.owner(rows[k])));
        sets::merged(&circuits.iter().map(equations).collect::<Vec<_>>())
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
