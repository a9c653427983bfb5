//! Answers one question: can these equations be met together?

use std::cell::Cell;

use unknot_linalg::vector::{gather, largest, scatter};
use unknot_model::{Subsystem, System};
use unknot_solve::{Attempt, Ending, Goal, Prepared, STRESS_SHARE, Search, Watch, search, settle};

use crate::component::Component;
use crate::layout::Layout;
use crate::proof::{Known, NOTHING};
use crate::sets;

/// An equation is under stress if it carries this share of the largest force. The first share finds the heart of a
/// conflict; the later ones take in its weak members too.
const STRESS_SHARES: [f64; 5] = [STRESS_SHARE, STRESS_SHARE, 1e-6, 1e-6, 1e-9];

/// A set of up to this many constraints is shrunk with full care, since that costs little.
const FEW_MEMBERS: usize = 8;

/// An oracle makes sets minimal until it has spent the first number of multiplications in all, a second or two. After
/// that, each set gets the second.
const SHRINK_WORK: [usize; 2] = [1_500_000_000, 150_000_000];

/// A shape of some of a system's unknowns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solution {
    pub variables: Vec<usize>,
    pub values: Vec<f64>,
}

impl Solution {
    pub fn apply(&self, x: &mut [f64]) {
        scatter(x, &self.variables, &self.values);
    }

    /// The values of `variables`, with those that it lacks taken from `x`.
    pub fn over(&self, variables: &[usize], x: &[f64]) -> Vec<f64> {
        variables
            .iter()
            .map(|variable| self.variables.binary_search(variable).map_or(x[*variable], |k| self.values[k]))
            .collect()
    }
}

/// Equations for which no shape was found, and how the looking ended.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub members: Vec<usize>,
    /// The force on each member at the nearest shape.
    pub stress: Vec<f64>,
    pub ending: Ending,
    /// How many starts were tried.
    pub starts: usize,
}

pub(crate) enum Answer {
    Met(Solution),
    /// These of the equations cannot be met.
    Unmet(Core),
    /// It could not be told whether these can.
    Unknown(Core),
}

impl Answer {
    pub fn core(self) -> Option<Core> {
        if let Self::Unmet(core) = self { Some(core) } else { None }
    }
}

pub(crate) struct Oracle<'a> {
    pub system: &'a System,
    pub watch: &'a Watch,
    known: &'a Known,
    work: Cell<usize>,
    /// Set while shrinking, where a question left open only leaves the set a little larger.
    hasty: Cell<bool>,
    /// Set while other branches are not looked at, so that `Unmet` is only a suspicion.
    local: Cell<bool>,
    /// Whether a shape was found only after going downhill from the given start had failed.
    searched: Cell<bool>,
}

/// A shape that meets the given equations of `system`, if one is found.
pub fn satisfy(system: &System, equations: &[usize], watch: &Watch) -> Option<Vec<f64>> {
    let mut x = vec![0.0; system.variables()];
    let Answer::Met(solution) = Oracle::new(system, watch).decide_by_blocks(equations, &x) else { return None };
    solution.apply(&mut x);
    Some(x)
}

impl<'a> Oracle<'a> {
    pub fn new(system: &'a System, watch: &'a Watch) -> Self {
        Self {
            system,
            watch,
            known: &NOTHING,
            work: Cell::new(0),
            hasty: Cell::new(false),
            local: Cell::new(false),
            searched: Cell::new(false),
        }
    }

    /// One that also knows what proofs have settled about `component`.
    pub fn of(component: &'a Component, watch: &'a Watch) -> Self {
        Self { known: &component.known, ..Self::new(&component.system, watch) }
    }

    /// About how many multiplications it has spent.
    pub fn work(&self) -> usize {
        self.work.get()
    }

    pub fn searched(&self) -> bool {
        self.searched.get()
    }

    /// Decides on `set`, and if it cannot be met gives a minimal part of it that cannot.
    pub fn examine(&self, set: &[usize], start: &[f64]) -> Answer {
        self.examine_by(|| self.decide(set, start), start)
    }

    /// Searching other branches is most of the work, and seldom finds anything. So a set is first shrunk without, and
    /// only what is left is searched. If that turns out to have a shape, all is done again with care.
    pub fn examine_by(&self, decide: impl Fn() -> Answer, start: &[f64]) -> Answer {
        let minimal = || match decide() {
            Answer::Unmet(core) => Answer::Unmet(self.shrink(core, start)),
            answer => answer,
        };
        self.local.set(true);
        let suspicion = minimal();
        self.local.set(false);
        match suspicion {
            Answer::Met(_) => suspicion,
            Answer::Unmet(core) => self.decide(&core.members, start).core().map_or_else(minimal, Answer::Unmet),
            Answer::Unknown(_) => minimal(),
        }
    }

    /// Decides on `set`, looking first near `start`.
    pub fn decide(&self, set: &[usize], start: &[f64]) -> Answer {
        let Subsystem { system, variables } = self.system.select(set);
        let start = gather(start, &variables);
        self.conclude(set, &Prepared::new(system), variables, start)
    }

    /// The same, but first solves the Dulmage-Mendelsohn blocks in order, each passing its values on. A block that
    /// fails may do so only because of the branches chosen before it, so that settles nothing, and all are then solved
    /// together from the shape reached.
    pub fn decide_by_blocks(&self, set: &[usize], start: &[f64]) -> Answer {
        let Subsystem { system, variables } = self.system.select(set);
        let mut x = gather(start, &variables);
        let stages = Layout::new(&system).stages(&system);
        for stage in if stages.len() > 1 { stages } else { Vec::new() } {
            let Subsystem { system: block, variables } = system.stage(&stage.equations, stage.variables, &x);
            let (block, from) = (Prepared::new(block), gather(&x, &variables));
            let found = self.search(&block, &from, self.settle(&block, from.clone()));
            if found.best.ending != Ending::Met {
                break;
            }
            scatter(&mut x, &variables, &found.best.x);
        }
        self.conclude(set, &Prepared::new(system), variables, x)
    }

    /// Where going downhill fails, the equations under stress are the likely cause, and are searched by themselves.
    /// Either they cannot be met, which settles it, or their shape is a new start for the whole.
    fn conclude(&self, set: &[usize], whole: &Prepared, variables: Vec<usize>, start: Vec<f64>) -> Answer {
        let (system, mut attempt) = (whole.system(), self.settle(whole, start));
        let mut suspects = Vec::new();
        for share in STRESS_SHARES {
            if attempt.ending == Ending::Met {
                return Answer::Met(Solution { variables, values: attempt.x });
            }
            self.searched.set(true);
            suspects = sets::union(&suspects, &stressed(system, &attempt, share));
            if suspects.len() == set.len() {
                break;
            }
            let Subsystem { system: part, variables: own } = system.select(&suspects);
            let part = Prepared::new(part);
            let members: Vec<usize> = suspects.iter().map(|&k| set[k]).collect();
            let first = self.recall(&members, &part).unwrap_or_else(|| self.settle(&part, gather(&attempt.x, &own)));
            let found = self.search(&part, &vec![0.0; own.len()], first);
            match found.best.ending {
                Ending::Met => scatter(&mut attempt.x, &own, &found.best.x),
                Ending::Strained(_) | Ending::Degenerate => {
                    return verdict(members, own, found);
                }
                Ending::TooClose(..) | Ending::Unfinished => continue,
            }
            attempt = self.settle(whole, attempt.x);
        }
        let first = self.recall(set, whole).unwrap_or(attempt);
        match verdict(set.to_vec(), variables, self.search(whole, &vec![0.0; system.variables()], first)) {
            Answer::Unknown(doubt) => self.known.core(set).map_or(Answer::Unknown(doubt), Answer::Unmet),
            answer => answer,
        }
    }

    /// The attempt on `set`, which is `prepared`, from a shape that subdivision has found for it.
    fn recall(&self, set: &[usize], prepared: &Prepared) -> Option<Attempt> {
        let start =
            self.known.shape(set)?.over(&self.system.select(set).variables, &vec![0.0; self.system.variables()]);
        Some(self.settle(prepared, start))
    }

    fn goal<'b>(&self, prepared: &'b Prepared) -> Goal<'b> {
        let mut goal = prepared.goal();
        goal.hasty = self.hasty.get();
        goal
    }

    fn settle(&self, prepared: &Prepared, start: Vec<f64>) -> Attempt {
        let attempt = settle(&self.goal(prepared), start, self.watch);
        self.work.set(self.work() + attempt.work);
        self.searched.set(self.searched() || attempt.jumped);
        attempt
    }

    fn search(&self, prepared: &Prepared, start: &[f64], first: Attempt) -> Search {
        if self.local.get() {
            return Search { starts: 1, work: first.work, best: first };
        }
        let spent = first.work;
        let found = search(&self.goal(prepared), start, first, 0, self.watch);
        self.work.set(self.work() + found.work - spent);
        self.searched.set(self.searched() || found.starts > 1);
        found
    }

    /// A minimal unsatisfiable part of `core`, or as small a one as [`SHRINK_WORK`] finds. Members are
    /// dropped many at a time, the least stressed first.
    fn shrink(&self, mut core: Core, start: &[f64]) -> Core {
        let (mut needed, limit) = (Vec::new(), SHRINK_WORK[0].max(self.work() + SHRINK_WORK[1]));
        let mut batch = core.members.len() / 2;
        loop {
            let mut open: Vec<(usize, f64)> = core.members.iter().copied().zip(core.stress.iter().copied()).collect();
            open.retain(|&(member, _)| !sets::contains(&needed, member));
            if open.is_empty() || self.work() > limit || self.watch.expired() {
                return core;
            }
            open.sort_by(|a, b| a.1.total_cmp(&b.1));
            batch = batch.clamp(1, open.len().div_ceil(2));
            let dropped = sets::collect(open[..batch].iter().map(|each| each.0));
            self.hasty.set(core.members.len() > FEW_MEMBERS);
            let answer = self.decide(&sets::without(&core.members, &dropped), start);
            self.hasty.set(false);
            match answer {
                Answer::Unmet(smaller) => (core, batch) = (smaller, 2 * batch),
                _ if batch > 1 => batch /= 2,
                _ => needed = sets::union(&needed, &dropped),
            }
        }
    }
}

fn verdict(members: Vec<usize>, variables: Vec<usize>, found: Search) -> Answer {
    let Attempt { x, ending, stress, .. } = found.best;
    let core = Core { members, stress, ending, starts: found.starts };
    match ending {
        Ending::Met => Answer::Met(Solution { variables, values: x }),
        Ending::Strained(_) | Ending::Degenerate => Answer::Unmet(core),
        Ending::TooClose(..) | Ending::Unfinished => Answer::Unknown(core),
    }
}

/// The equations with at least `share` of the largest stress that are connected to the one with the largest.
fn stressed(system: &System, attempt: &Attempt, share: f64) -> Vec<usize> {
    let (stress, strong) = (&attempt.stress, attempt.stressed(share));
    let most = largest(stress);
    let groups = unknot_structure::components(strong.iter().map(|&index| system.variables_of(index)));
    let heart = groups.into_iter().find(|group| group.iter().any(|&k| stress[strong[k]] == most));
    heart.map_or_else(|| (0..stress.len()).collect(), |group| group.into_iter().map(|k| strong[k]).collect())
}
