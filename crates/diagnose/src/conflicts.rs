//! The numeric stage's second half: the conflicts of one component.

use rayon::prelude::*;
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::component::Component;
use crate::fixes::members_of;
use crate::oracle::{Core, Oracle, Solution};
use crate::sets;
use crate::survey::Survey;

/// The most configurations of a small component that are tried, in case two fixes that work apart fail together.
const CROSS_CHECKS: usize = 81;

/// The most times that conflicts are found to overlap and are explored again.
const ROUNDS: usize = 24;

/// A conflict, by the equations of its component.
#[derive(Clone, Debug)]
pub(crate) struct Knot {
    pub members: Vec<usize>,
    /// The unsatisfiable sets found; all the minimal ones if it is complete.
    pub cores: Vec<Core>,
    /// The minimal sets whose removal ends it, required or not, smallest first, each with a shape.
    pub fixes: Vec<(Vec<usize>, Solution)>,
    pub complete: bool,
    /// A question about a fix that could not be settled.
    pub doubt: Option<Core>,
}

/// All that is known of a component's conflicts.
#[derive(Default)]
pub(crate) struct Tangle {
    pub knots: Vec<Knot>,
    /// Unsatisfiable sets that are in no knot yet.
    pub cores: Vec<Core>,
    /// Equations without which the rest are met, and the shape that meets them.
    pub removed: Vec<usize>,
    pub shape: Vec<f64>,
    /// The members of groups that have far more rows than rank.
    pub crowded: Vec<usize>,
    /// Set if it is not known that the rest can be met.
    pub doubt: Option<Core>,
    /// Whether finding the shape took more than going downhill.
    pub searched: bool,
}

/// What every step of the untangling needs.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub component: &'a Component,
    /// Its dependent groups.
    pub groups: &'a [Vec<usize>],
    pub watch: &'a Watch,
}

pub(crate) fn untangle(problem: &Problem, component: &Component, survey: &Survey, watch: &Watch) -> Tangle {
    let context = Context { problem, component, groups: &survey.groups, watch };
    let mut tangle = context.discover(survey);
    for _ in 0..ROUNDS {
        if !context.grow(&mut tangle) && !context.cross_check(&mut tangle) {
            break;
        }
    }
    let loose = std::mem::take(&mut tangle.cores).into_iter().map(|core| unfinished(vec![core]));
    let knots = std::mem::take(&mut tangle.knots).into_iter().chain(loose).map(|knot| widen(knot, survey)).collect();
    let finish = |knot: Knot| if knot.complete { knot } else { context.round_off(knot, &tangle) };
    tangle.knots = merge(knots).into_par_iter().map(finish).collect();
    tangle
}

impl Context<'_> {
    pub fn is_required(&self, equation: usize) -> bool {
        self.problem.constraints()[self.component.constraint(equation)].required
    }

    /// What a question about `members` is settled on: they, their surroundings and all that they are dependent with,
    /// however far off, without the others of `removed`.
    pub fn scope(&self, members: &[usize], removed: &[usize]) -> Vec<usize> {
        let dependent = self.groups.iter().filter(|group| sets::overlap(group, members)).flatten().copied();
        let all = sets::collect(dependent.chain(self.component.around(members)));
        sets::union(&sets::without(&all, removed), members)
    }

    /// Explores each cluster that has a new set in it, or that is two knots overlapping. False if there was none.
    fn grow(&self, tangle: &mut Tangle) -> bool {
        let fresh =
            std::mem::take(&mut tangle.cores).into_iter().map(|core| Knot { complete: true, ..unfinished(vec![core]) });
        let (mut kept, mut open) = (Vec::new(), Vec::new());
        let (old, all) =
            (tangle.knots.len(), std::mem::take(&mut tangle.knots).into_iter().chain(fresh).collect::<Vec<Knot>>());
        for cluster in sets::clusters(all.iter().map(|knot| &knot.members)) {
            let knots = cluster.iter().map(|&index| all[index].clone());
            if cluster.len() == 1 && cluster[0] < old
                || cluster.iter().any(|&index| !all[index].complete && all[index].doubt.is_none())
            {
                kept.extend(merge(knots.collect()));
            } else {
                open.push(minimal_cores(knots.flat_map(|knot| knot.cores).collect()));
            }
        }
        let explored: Vec<Knot> = open.into_par_iter().map(|cores| self.explore(cores, tangle)).collect();
        let grew = !explored.is_empty();
        tangle.knots =
            kept.into_iter().chain(explored.into_iter().flat_map(|knot| self.tidy(knot, &mut tangle.cores))).collect();
        grew
    }

    /// A set that was not minimal may have tied others into a knot that they are no part of. They are then explored anew.
    fn tidy(&self, knot: Knot, pending: &mut Vec<Core>) -> Option<Knot> {
        let cores = minimal_cores(knot.cores.clone());
        let holds =
            members_of(&cores) == knot.members && sets::clusters(cores.iter().map(|core| &core.members)).len() == 1;
        if holds || !knot.complete {
            return Some(Knot { cores, ..knot });
        }
        pending.extend(cores);
        None
    }

    /// Each knot's fixes were tried with the other knots relieved in one way only. Tries other ways, and says whether
    /// that turned up a new unsatisfiable set.
    fn cross_check(&self, tangle: &mut Tangle) -> bool {
        let needless = tangle.knots.iter().any(|knot| {
            let own = sets::common(&tangle.removed, &knot.members);
            knot.complete && knot.fixes.iter().all(|fix| fix.0 != own)
        });
        let listed = tangle.knots.iter().all(|knot| knot.complete);
        if listed && needless {
            let choose = |knot: &Knot| {
                knot.fixes.iter().find(|fix| sets::within(&fix.0, &tangle.removed)).or(knot.fixes.first()).cloned()
            };
            let chosen: Vec<_> = tangle.knots.iter().filter_map(choose).collect();
            tangle.removed = sets::collect(chosen.iter().flat_map(|fix| fix.0.iter().copied()));
            self.restore_shape(tangle);
        }
        if listed && tangle.cores.is_empty() && tangle.knots.len() > 1 && self.component.is_small() {
            let (oracle, all) = (Oracle::of(self.component, self.watch), self.component.all());
            let counts: Vec<usize> = tangle.knots.iter().map(|knot| knot.fixes.len()).collect();
            let found = sets::choices(&counts, CROSS_CHECKS).into_iter().find_map(|choice| {
                let removed = sets::collect(
                    tangle.knots.iter().zip(choice).flat_map(|(knot, fix)| knot.fixes[fix].0.iter().copied()),
                );
                oracle.examine(&sets::without(&all, &removed), &tangle.shape).core()
            });
            tangle.cores.extend(found);
        }
        !tangle.cores.is_empty()
    }
}

fn unfinished(cores: Vec<Core>) -> Knot {
    Knot { members: members_of(&cores), cores, fixes: Vec::new(), complete: false, doubt: None }
}

/// The sets that hold no other, each once, smallest first.
fn minimal_cores(mut cores: Vec<Core>) -> Vec<Core> {
    cores.sort_by_key(|core| core.members.len());
    cores.into_iter().fold(Vec::new(), |mut kept: Vec<Core>, core| {
        if !kept.iter().any(|smaller| sets::within(&smaller.members, &core.members)) {
            kept.push(core);
        }
        kept
    })
}

/// Where the sets are too many to find, the members are taken from the rank instead: in a connected dependent group,
/// every row lies on some circuit through the contradiction.
fn widen(mut knot: Knot, survey: &Survey) -> Knot {
    if !knot.complete && knot.doubt.is_none() {
        let groups = survey.groups.iter().filter(|group| sets::overlap(group, &knot.members));
        knot.members = sets::collect(groups.flatten().chain(&knot.members).copied());
    }
    knot
}

/// Joins knots that overlap. Their fixes were each found with the others relieved, and are not fixes of the whole.
fn merge(knots: Vec<Knot>) -> Vec<Knot> {
    let join = |cluster: Vec<usize>| match cluster[..] {
        [only] => knots[only].clone(),
        _ => {
            let members = sets::collect(cluster.iter().flat_map(|&index| knots[index].members.iter().copied()));
            Knot {
                members,
                ..unfinished(minimal_cores(cluster.iter().flat_map(|&index| knots[index].cores.clone()).collect()))
            }
        }
    };
    sets::clusters(knots.iter().map(|knot| &knot.members)).into_iter().map(join).collect()
}
