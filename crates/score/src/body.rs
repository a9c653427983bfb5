//! A part of the model that neither constraints nor the objective tie to any other, and so is solved by itself.
//!
//! It has two sets of unknowns. The exact shape is found in those of a [`Reduction`], which are few. A reduction holds its built-in
//! constraints exactly and cannot bound a move, so the problem's own unknowns serve to spend their tolerances, and where
//! the exact shape runs away.

use std::cell::Cell;
use std::sync::OnceLock;

use rayon::prelude::*;
use unknot_diagnose::Neighbours;
use unknot_findings::Objective;
use unknot_linalg::vector::{dot, gather, scatter};
use unknot_linalg::{Breakdown, SingularRange, Sparse};
use unknot_model::{Problem, Reading, Subsystem, System, Vec3};
use unknot_solve::{
    Effort, Goal, Optimum, Prepared, Reduction, Sheet, Spend, Watch, contract, decide, descend, follow, minimise,
    minimise_smooth, nearest,
};

use crate::condition::{Conditioning, Seen};
use crate::leads::Leads;
use crate::objective::{Area, CoupledPatches, metric};

/// An estimate solves a conflict with this many of the nearest other rows.
const ESTIMATE_ROWS: usize = 200;

/// An arm that is left with less than this share of its length has as good as collapsed.
const SHRUNK: f64 = 0.05;

pub(crate) const NO_SHAPE: &str = "no shape was found that meets the constraints that it keeps";

/// Some constraints, and the surfaces and joints that they move.
pub(crate) struct Body {
    /// Its constraints, rising; and those of them that are not built into its sheets.
    pub constraints: Vec<usize>,
    remaining: Vec<usize>,
    /// Its unknowns, rising.
    pub variables: Vec<usize>,
    pub sheets: Vec<Sheet>,
    /// Whether they are all equalities among named points. If not, it has no reduction.
    is_plain: bool,
    pub stiffness: OnceLock<Option<Sparse>>,
    pub wants_cond: bool,
    conditioning: Option<Conditioning>,
    reduction: Result<Reduction, Breakdown>,
    leads: OnceLock<Leads>,
    unreduced: OnceLock<Prepared>,
    neighbours: OnceLock<Neighbours>,
    pub area: Option<Area>,
}

/// What to ask of a body, besides its constraints.
#[derive(Clone, Copy, Default)]
pub(crate) struct Task<'a> {
    /// The constraints to leave out, rising.
    pub removed: &'a [usize],
    /// Constraints that need only be as well met as at `start`.
    pub yielding: &'a [usize],
    /// Where to look for a shape if following the targets finds none. Without it, that is the end.
    pub start: Option<&'a [f64]>,
}

/// A body's shape of least objective.
pub(crate) struct Part {
    pub state: State,
    pub objective: f64,
    /// The most that the tolerances could take off it.
    pub saving: f64,
    /// Whether it meets its constraints exactly.
    pub exact: bool,
    /// Each removed constraint, at its worst place.
    pub removed: Vec<(usize, Reading)>,
    /// The limits that it touches, and the measurements that it leaves out.
    pub binding: Vec<usize>,
    pub outliers: Vec<usize>,
    /// The singular values behind `cond`, once they are found.
    pub range: OnceLock<Option<SingularRange>>,
    /// The constraints that following the targets did not meet.
    pub far: Vec<usize>,
    /// The kept constraints with an arm that has almost collapsed, with its length before and after.
    pub shrunk: Vec<(usize, [f64; 2])>,
}

pub(crate) enum State {
    Reduced(Vec<f64>),
    /// The values of the body's own unknowns.
    Unreduced(Vec<f64>),
}

impl Body {
    /// Each of the `patches` comes with the constraints to build into it. `cond` is found only if `redundancy_of` is given.
    pub fn new(
        problem: &Problem,
        constraints: Vec<usize>,
        patches: &[&(CoupledPatches, Vec<usize>)],
        disputed: &[usize],
        redundancy_of: Option<&[Option<usize>]>,
        watch: &Watch,
    ) -> Self {
        let (system, is_plain) = (problem.measured_system(), is_plain(problem, &constraints));
        let sheets: Vec<Sheet> = patches
            .par_iter()
            .map(|(own, held)| own.sheet(problem, if is_plain { held.clone() } else { Vec::new() }))
            .collect();
        let mut built_in: Vec<usize> = sheets.iter().flat_map(|sheet| sheet.held.iter().copied()).collect();
        built_in.sort_unstable();
        let remaining: Vec<usize> =
            constraints.iter().copied().filter(|index| built_in.binary_search(index).is_err()).collect();
        let (reduction, conditioning) = rayon::join(
            || if is_plain { Reduction::new(system, &remaining, &sheets, watch) } else { Err(Breakdown) },
            || redundancy_of.filter(|_| is_plain).map(|known| Conditioning::new(system, &constraints, disputed, known)),
        );
        let probed = constraints.iter().flat_map(|&index| {
            let (vectors, probes) = (system.vectors_of(index), system.probes());
            let probed = probes.indices()[probes.span(3 * vectors.start..3 * vectors.end)].iter();
            probed.map(|&variable| variable as usize).chain(system.variables_of(index))
        });
        let mut variables: Vec<usize> = sheets.iter().flat_map(Sheet::variables).chain(probed).collect();
        variables.sort_unstable();
        variables.dedup();
        let surfaces = patches.iter().flat_map(|(own, _)| own.surfaces.iter().copied());
        let area = (problem.draft().objective == Objective::Area).then(|| Area::new(problem, surfaces));
        let (unreduced, neighbours, stiffness, wants_cond) =
            (OnceLock::new(), OnceLock::new(), OnceLock::new(), redundancy_of.is_some());
        Self {
            constraints,
            remaining,
            variables,
            sheets,
            is_plain,
            stiffness,
            wants_cond,
            conditioning,
            reduction,
            leads: OnceLock::new(),
            unreduced,
            neighbours,
            area,
        }
    }

    fn unreduced(&self, problem: &Problem) -> &Prepared {
        self.unreduced.get_or_init(|| {
            let metric = (!self.sheets.is_empty()).then(|| metric(&self.sheets, &self.variables));
            Prepared::with_metric(problem.system().over(&self.constraints, &self.variables), metric)
        })
    }

    /// Solves a few of the configurations that are without `first` and each of the `others`, for the rest to start from.
    pub fn lead(&self, first: &[usize], others: &[&[usize]], watch: &Watch) {
        let Ok(reduction) = &self.reduction else { return };
        let whole = reduction.prepared().balanced_goal();
        let goal = |removed: &[usize]| {
            aim(whole.clone(), &self.remaining, Task { removed, ..Task::default() }, <[f64]>::to_vec)
        };
        _ = self.leads.set(Leads::new(first, others, &goal, watch));
    }

    /// The shape of least objective that does `task` exactly, or as nearly as its constraints agree.
    pub fn solve(&self, problem: &Problem, task: Task<'_>, watch: &Watch) -> Result<Part, String> {
        let is_stuck = Cell::new(false);
        let known = || {
            is_stuck.set(task.start.is_none());
            let gone = |index: &usize| task.removed.binary_search(index).is_ok() || task.yielding.contains(index);
            let firm: Vec<usize> = self.constraints.iter().copied().filter(|index| !gone(index)).collect();
            let decision = decide(problem.system(), &firm, task.start?, Effort::THOROUGH, watch);
            decision.is_feasible().then(|| decision.applied(task.start.unwrap_or_default().to_vec()))
        };
        let reduced = self.reduction.as_ref().ok().and_then(|reduction| {
            let goal = aim(reduction.prepared().balanced_goal(), &self.remaining, task, |x| reduction.coordinates(x));
            let near = match self.leads.get().filter(|_| task.yielding.is_empty()) {
                Some(leads) => leads.optimum(&goal, task.removed, watch),
                None => contract(&goal, None, watch),
            };
            let found = near.or_else(|| nearest(&goal, || known().map(|x| reduction.coordinates(&x)), watch))?;
            self.reduced_part(problem, reduction, &goal, found, task, watch)
        });
        let unreduced = || {
            (self.area.is_none() && !is_stuck.get() && !self.sheets.is_empty()).then_some(())?;
            let goal = aim(self.unreduced(problem).goal(), &self.constraints, task, |x| gather(x, &self.variables));
            let found = nearest(&goal, || known().map(|x| gather(&x, &self.variables)), watch)?;
            Some(self.part(goal.system(), &self.constraints, State::Unreduced(found.x.clone()), found, task))
        };
        let part = if self.is_plain { reduced.or_else(unreduced) } else { self.solve_spread(problem, task, watch) };
        if watch.expired() {
            Err("the time limit came first".to_owned())
        } else {
            part.ok_or_else(|| NO_SHAPE.to_owned())
        }
    }

    fn reduced_part(
        &self,
        problem: &Problem,
        reduction: &Reduction,
        goal: &Goal<'_>,
        mut found: Optimum,
        task: Task<'_>,
        watch: &Watch,
    ) -> Option<Part> {
        let lifted = || {
            let mut x = vec![0.0; problem.system().variables()];
            reduction.lift(&found.x, &mut x).ok().map(|()| x)
        };
        if reduction.may_run_away(&found.x) && problem.system().runs_away(&lifted()?) {
            return None;
        }
        found.exact &= reduction.is_exact();
        let mut state = State::Reduced(found.x.clone());
        if let Some(area) = &self.area {
            let x = minimise_smooth(&|x| area.energy(problem, x), reduction, goal, lifted()?, watch);
            // No tolerance halves an area.
            (found.x, found.objective, found.saving) = (reduction.coordinates(&x), area.area(problem, &x)?, 0.0);
            state = State::Unreduced(gather(&x, &self.variables));
        } else {
            (found.objective, found.saving) = (reduction.energy(&found.x), found.saving + reduction.saving(&found.x));
        }
        Some(self.part(goal.system(), &self.remaining, state, found, task))
    }

    /// The shape of least objective within the tolerances, on the branch of `exact`, if that may be under `worth`.
    pub fn relax(&self, problem: &Problem, exact: &Part, worth: f64, task: Task<'_>, watch: &Watch) -> Option<Part> {
        let holds_nothing = self.remaining.len() == self.constraints.len();
        if let (State::Reduced(u), Ok(reduction), true) = (&exact.state, &self.reduction, holds_nothing) {
            let goal = aim(reduction.prepared().goal(), &self.remaining, task, |x| reduction.coordinates(x));
            let found = minimise(&goal, u.clone(), &[], Spend::Tolerance(worth), watch);
            if let Some(part) = self.reduced_part(problem, reduction, &goal, found, task, watch) {
                return (!watch.expired()).then(|| Part { far: exact.far.clone(), ..part });
            }
        }
        let goal = aim(self.unreduced(problem).goal(), &self.constraints, task, |x| gather(x, &self.variables));
        let mut x = vec![0.0; problem.system().variables()];
        self.lift(exact, &mut x)?;
        let start = descend(&goal, gather(&x, &self.variables), watch).shape();
        let start = start.or_else(|| descend(&goal, vec![0.0; self.variables.len()], watch).shape())?;
        let found = minimise(&goal, start, &[], Spend::Tolerance(worth), watch);
        let part = self.part(goal.system(), &self.constraints, State::Unreduced(found.x.clone()), found, task);
        (!watch.expired()).then(|| Part { far: exact.far.clone(), ..part })
    }

    /// `found` is a shape of `system`, whose first requirements are the given `constraints`.
    fn part(&self, system: &System, constraints: &[usize], state: State, found: Optimum, task: Task<'_>) -> Part {
        let vectors = system.vectors(&found.x);
        let place = |constraint: usize| constraints.partition_point(|&other| other < constraint);
        Part {
            state,
            objective: found.objective,
            saving: found.saving,
            exact: found.exact,
            removed: task
                .removed
                .iter()
                .map(|&constraint| (constraint, system.reading(place(constraint), &found.x)))
                .collect(),
            range: OnceLock::new(),
            far: found.obstacles.iter().filter_map(|&index| constraints.get(index).copied()).collect(),
            shrunk: shrunk(system, &vectors, task),
            binding: Vec::new(),
            outliers: Vec::new(),
        }
    }

    /// Finds the singular values of some of its `parts`.
    pub fn condition(&self, problem: &Problem, parts: &[&Part], watch: &Watch) {
        let seen = |part: &&Part| {
            let (system, constraints, x) = match (&part.state, &self.reduction) {
                (State::Reduced(u), Ok(reduction)) => (reduction.prepared().system(), &self.remaining, u),
                (State::Reduced(x) | State::Unreduced(x), _) => {
                    (self.unreduced(problem).system(), &self.constraints, x)
                }
            };
            let curved = constraints.iter().enumerate().filter(|&(index, _)| !system.is_linear_in(index));
            let vectors = curved.flat_map(|(index, &constraint)| {
                system.vectors_of(index).map(move |k| (constraint, system.base()[k] + system.change(k, x)))
            });
            Seen { removed: part.removed.iter().map(|each| each.0).collect(), vectors: vectors.collect() }
        };
        let ranges = self.conditioning.iter().flat_map(|conditioning| conditioning.ranges(parts, seen, watch));
        for (part, range) in parts.iter().zip(ranges) {
            part.range.get_or_init(|| range);
        }
    }

    /// The miss of `fix`, in tolerances, and the objective, when only the surroundings of `members` are solved without
    /// what is removed. Good for comparing the fixes of one conflict.
    pub fn estimate(
        &self,
        problem: &Problem,
        members: &[usize],
        fix: &[usize],
        is_removed: &dyn Fn(usize) -> bool,
        watch: &Watch,
    ) -> Option<(f64, f64)> {
        if !self.is_plain {
            let removed: Vec<usize> = self.constraints.iter().copied().filter(|&index| is_removed(index)).collect();
            let part = self.solve_spread(problem, Task { removed: &removed, ..Task::default() }, watch)?;
            let own = part.removed.iter().filter(|each| fix.contains(&each.0));
            return Some((own.map(|each| each.1.excess().max(0.0)).sum(), part.objective));
        }
        let whole = self.reduction.as_ref().ok()?.prepared().system();
        let seeds: Vec<usize> = members.iter().filter_map(|member| self.remaining.binary_search(member).ok()).collect();
        let mut around = self.neighbours.get_or_init(|| Neighbours::new(whole)).around(whole, &seeds, ESTIMATE_ROWS);
        // The reduction's own requirement, if it has one, comes last.
        around.retain(|&index| index < self.remaining.len());
        around.extend(self.remaining.len()..whole.requirements());
        let Subsystem { system, .. } = whole.select(&around);
        let (part, all) = (Prepared::new(system), 0..around.len());
        let constraint = |index: usize| self.remaining.get(around[index]).copied();
        let goal = part.balanced_goal().without(all.clone().filter(|&index| constraint(index).is_some_and(is_removed)));
        let followed = || Some(minimise(&goal, follow(&goal, watch).end.shape()?, &[], Spend::Nothing, watch));
        let u = contract(&goal, None, watch).or_else(followed)?.x;
        let own = all.filter(|&index| constraint(index).is_some_and(|constraint| fix.contains(&constraint)));
        Some((own.map(|index| part.system().miss(index, &u)).sum(), dot(&u, &u)))
    }

    /// Writes a part's shape into the problem's unknowns, which are zero there.
    pub fn lift(&self, part: &Part, x: &mut [f64]) -> Option<()> {
        match &part.state {
            State::Reduced(u) => self.reduction.as_ref().ok()?.lift(u, x).ok()?,
            State::Unreduced(own) => scatter(x, &self.variables, own),
        }
        Some(())
    }
}

/// Whether some constraints are all equalities among named points, and none is a measurement.
pub(crate) fn is_plain(problem: &Problem, constraints: &[usize]) -> bool {
    constraints.iter().all(|&index| index < problem.constraints().len() && problem.system().is_plain_in(index))
}

/// The constraints that `task` keeps with an arm that has almost collapsed, each with its length before and after.
pub(crate) fn shrunk(system: &System, vectors: &[Vec3], task: Task<'_>) -> Vec<(usize, [f64; 2])> {
    let shrunk = system.each(vectors).zip(system.each(system.base())).filter_map(|((block, now), (_, before))| {
        let lengths = [block.shortest_arm(before)?, block.shortest_arm(now)?];
        (lengths[1] < SHRUNK * lengths[0] && task.removed.binary_search(&block.constraint).is_err())
            .then_some((block.constraint, lengths))
    });
    shrunk.collect()
}

/// `goal`, whose first requirements are the given `constraints`, changed to do `task`.
fn aim<'a>(
    goal: Goal<'a>,
    constraints: &[usize],
    task: Task<'_>,
    coordinates: impl Fn(&[f64]) -> Vec<f64>,
) -> Goal<'a> {
    let place = |constraint: &usize| constraints.partition_point(|other| other < constraint);
    let goal = goal.without(task.removed.iter().map(place));
    match task.start.filter(|_| !task.yielding.is_empty()) {
        Some(start) => {
            let vectors = goal.system().vectors(&coordinates(start));
            goal.amended(task.yielding.iter().map(place), &vectors)
        }
        None => goal,
    }
}
