//! Solves configurations body by body, so that what two of them have in common is solved once.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use unknot_diagnose::Diagnosis;
use unknot_energy::face_area;
use unknot_findings::words::list;
use unknot_findings::{Objective, Warning, WarningKind, record};
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::body::{Body, Part, Task, is_plain};
use crate::objective::CoupledPatches;

/// The exact shape is given unless its objective is over this many times the least that the tolerances allow. Then it
/// is following noise, as a surface does that ripples through every point of a scan.
pub(crate) const WORTH_SPENDING: f64 = 2.0;

/// Where there is no exact shape the tolerances are spent, unless the closest fit is within this factor of the least
/// anyway. A value that is only rounded then leaves the other constraints exact.
pub(crate) const WORTH_FITTING: f64 = 1.05;

/// The other configurations wait for the first so as to start from its shape. That pays if there are so many in all.
const WORTH_LEADING: usize = 4;

/// A problem's bodies, ready for any configuration.
pub(crate) struct Solver {
    bodies: Vec<Body>,
    /// Each constraint's body.
    homes: Vec<usize>,
    /// The objective of what no body moves.
    constant: f64,
}

/// One part for each body.
pub(crate) struct Whole(Vec<Arc<Part>>);

impl Whole {
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.0.iter().map(Arc::as_ref)
    }

    /// The names of the limits that it touches, and of the measurements that it leaves out.
    pub fn binding_and_outliers(&self, problem: &Problem) -> [Vec<String>; 2] {
        let names = |of: fn(&Part) -> &Vec<usize>| problem.names(self.parts().flat_map(of).collect::<BTreeSet<_>>());
        [names(|part| &part.binding), names(|part| &part.outliers)]
    }

    /// That it is on a far branch, or has almost collapsed. Shrinking an arm is the cheap way to meet an angle or a line
    /// that the other constraints speak against.
    pub fn warnings(&self, problem: &Problem) -> Vec<Warning> {
        let far: BTreeSet<usize> = self.parts().flat_map(|part| part.far.iter().copied()).collect();
        let shrunk: BTreeMap<usize, [f64; 2]> = self.parts().flat_map(|part| part.shrunk.iter().copied()).collect();
        let collapse = shrunk.values().next().map(|lengths| {
            let (constraints, [before, after]) =
                (problem.names(shrunk.keys()), lengths.map(|each| problem.ruler().length(each)));
            let message = format!(
                "Points of {} almost collapse onto each other: {before} shrinks to {after}.",
                list(&constraints)
            );
            record!(Warning { kind: WarningKind::Collapse, constraints, message })
        });
        (!far.is_empty())
            .then(|| unknot_diagnose::far_branch(problem.names(&far)))
            .into_iter()
            .chain(collapse)
            .collect()
    }
}

impl Solver {
    /// Only the `disputed` constraints will ever be removed or yield.
    pub fn new(
        problem: &Problem,
        disputed: impl IntoIterator<Item = usize>,
        redundancy_of: Option<&[Option<usize>]>,
        watch: &Watch,
    ) -> Self {
        let (system, nodes, objective) = (problem.measured_system(), problem.nodes(), problem.draft().objective);
        let disputed = Vec::from_iter(BTreeSet::from_iter(disputed));
        let (count, sheets) = (system.requirements(), sheets(problem, &disputed));
        let of_constraints = (0..count).map(|index| system.variables_of(index).collect::<Vec<usize>>());
        let of_sheets =
            sheets.iter().map(|(own, _)| own.handles.iter().flat_map(|&handle| nodes.unknowns_of(handle)).collect());
        let mut groups = unknot_structure::components(of_constraints.chain(of_sheets));
        groups.retain(|group| group[0] < count || objective == Objective::Area);
        let mut homes = vec![0; count];
        for (body, group) in groups.iter().enumerate() {
            group.iter().filter(|&&item| item < count).for_each(|&constraint| homes[constraint] = body);
        }
        let body = |group: &Vec<usize>| {
            let (constraints, own) = group.split_at(group.partition_point(|&item| item < count));
            let own: Vec<_> = own.iter().map(|item| &sheets[item - count]).collect();
            Body::new(problem, constraints.to_vec(), &own, &disputed, redundancy_of, watch)
        };
        let bodies: Vec<Body> = groups.par_iter().map(body).collect();
        let moving: BTreeSet<usize> =
            bodies.iter().flat_map(|body| &body.area).flat_map(|area| area.surfaces()).collect();
        let still =
            (0..problem.faces().len()).filter(|surface| objective == Objective::Area && !moving.contains(surface));
        Self { bodies, homes, constant: still.map(|surface| face_area(&problem.faces()[surface])).sum::<f64>() + 0.0 }
    }

    pub fn body_of(&self, constraint: usize) -> &Body {
        &self.bodies[self.homes[constraint]]
    }

    /// The given constraints, sorted into their bodies.
    fn share(&self, constraints: &[usize]) -> Vec<Vec<usize>> {
        let mut shares = vec![Vec::new(); self.bodies.len()];
        constraints.iter().for_each(|&constraint| shares[self.homes[constraint]].push(constraint));
        shares
    }

    /// The shape without each of `removals`, or why there is none.
    pub fn solve_all(
        &self,
        problem: &Problem,
        diagnosis: &Diagnosis,
        removals: &[Vec<usize>],
        watch: &Watch,
    ) -> Vec<Result<Whole, String>> {
        let (mut numbers, mut tasks) = (BTreeMap::new(), Vec::new());
        let mut plan = |whole: usize| {
            let number = |task: (usize, Vec<usize>)| {
                *numbers.entry(task).or_insert_with_key(|task| {
                    tasks.push((task.clone(), whole));
                    tasks.len() - 1
                })
            };
            self.share(&removals[whole]).into_iter().enumerate().map(number).collect()
        };
        let plans: Vec<Vec<usize>> = (0..removals.len()).map(&mut plan).collect();
        let mut of_bodies = vec![Vec::new(); self.bodies.len()];
        tasks.iter().for_each(|((body, removed), _)| of_bodies[*body].push(removed.as_slice()));
        let led = self.bodies.par_iter().zip(of_bodies).filter(|(_, own)| own.len() >= WORTH_LEADING);
        led.for_each(|(body, own)| body.lead(own[0], &own[1..], watch));
        let done = AtomicUsize::new(0);
        let solve = |((body, removed), whole): &((usize, Vec<usize>), usize)| {
            let start = diagnosis.start_without(&removals[*whole]);
            let part =
                self.bodies[*body].solve(problem, Task { removed, yielding: &[], start: start.as_deref() }, watch);
            watch.report("scoring", done.fetch_add(1, Ordering::Relaxed) + 1, tasks.len());
            part.map(Arc::new)
        };
        let parts: Vec<_> = tasks.par_iter().with_max_len(1).map(solve).collect();
        let whole = |(plan, removed): (&Vec<usize>, &Vec<usize>)| {
            let exact = Whole(plan.iter().map(|&task| parts[task].clone()).collect::<Result<_, _>>()?);
            self.spent(problem, exact, Task { removed, ..Task::default() }, watch)
        };
        plans.par_iter().zip(removals).map(whole).collect()
    }

    /// Finds the singular values of every part of `wholes`, once each.
    pub fn condition<'a>(&self, problem: &Problem, wholes: impl Iterator<Item = &'a Whole>, watch: &Watch) {
        let (mut parts, mut seen) = (vec![Vec::new(); self.bodies.len()], BTreeSet::new());
        for (body, part) in wholes.flat_map(|whole| whole.0.iter().enumerate()) {
            parts[body].extend(seen.insert(Arc::as_ptr(part)).then_some(part.as_ref()));
        }
        self.bodies.par_iter().zip(parts).for_each(|(body, parts)| body.condition(problem, &parts, watch));
    }

    /// The shape that does one task.
    pub fn solve(&self, problem: &Problem, task: Task<'_>, watch: &Watch) -> Result<Whole, String> {
        let parts = self.each_body(task, |index, own| self.bodies[index].solve(problem, own, watch).map(Arc::new));
        self.spent(problem, Whole(parts.into_iter().collect::<Result<_, _>>()?), task, watch)
    }

    fn each_body<T: Send>(&self, task: Task<'_>, work: impl Fn(usize, Task<'_>) -> T + Sync) -> Vec<T> {
        let shares = self.share(task.removed).into_par_iter().zip(self.share(task.yielding)).enumerate();
        shares
            .map(|(index, (removed, yielding))| work(index, Task { removed: &removed, yielding: &yielding, ..task }))
            .collect()
    }

    /// The `exact` shape, or the least within the tolerances if that is worth spending them on. The multipliers mostly
    /// show that it cannot be, so that it need not be found.
    fn spent(&self, problem: &Problem, exact: Whole, task: Task<'_>, watch: &Watch) -> Result<Whole, String> {
        let saving: f64 = exact.parts().map(|part| part.saving.min(part.objective)).sum();
        let factor = if exact.parts().all(|part| part.exact) { WORTH_SPENDING } else { WORTH_FITTING };
        let is_worth = |least: f64| self.objective(&exact) > factor * least;
        let least = self.objective(&exact) - saving;
        if !is_worth(least) {
            return Ok(exact);
        }
        let relax = |index: usize, own: Task<'_>| {
            let part = &exact.0[index];
            let worth = (part.objective - part.saving).max(0.0) + self.objective(&exact) / factor - least;
            let relaxed =
                (part.saving > 0.0).then(|| self.bodies[index].relax(problem, part, worth, own, watch)).flatten();
            relaxed.map_or_else(|| part.clone(), Arc::new)
        };
        let relaxed = Whole(self.each_body(task, relax));
        match is_worth(self.objective(&relaxed)) {
            _ if watch.expired() => Err("the time limit came first".to_owned()),
            true => Ok(relaxed),
            false => Ok(exact),
        }
    }

    /// dg.
    pub fn objective(&self, whole: &Whole) -> f64 {
        self.constant + whole.parts().map(|part| part.objective).sum::<f64>()
    }

    /// The problem's unknowns at a solution.
    pub fn lift(&self, problem: &Problem, whole: &Whole) -> Option<Vec<f64>> {
        let mut x = vec![0.0; problem.system().variables()];
        self.bodies.iter().zip(whole.parts()).try_for_each(|(body, part)| body.lift(part, &mut x))?;
        Some(x)
    }
}

/// The coupled patches that are to be condensed, each with the constraints to build into it.
///
/// Those are the undisputed linear equalities whose rows each lie along one of its axes. One that shares a point with a
/// non-linear constraint stays out, so that it can yield to that on the way from the initial shape. Where the objective is
/// already the sum of the squared unknowns, condensing makes sparse rows dense, and pays only if it takes away more.
/// Building any in ties all non-linear rows to one unknown (see [`Reduction::new`](unknot_solve::Reduction::new)), so that
/// too must pay somewhere.
fn sheets(problem: &Problem, disputed: &[usize]) -> Vec<(CoupledPatches, Vec<usize>)> {
    let (system, nodes, objective) = (problem.measured_system(), problem.nodes(), problem.draft().objective);
    let (all, mut layers) = (CoupledPatches::all(problem), vec![None; system.variables()]);
    for (index, own) in all.iter().enumerate() {
        let unknowns = own.handles.iter().flat_map(|&handle| nodes.unknowns_of(handle).enumerate());
        unknowns.for_each(|(axis, unknown)| layers[unknown] = Some((index, axis)));
    }
    let home = |row: usize| {
        let (first, others) = system.pattern().row(row).0.split_first()?;
        let layer = layers[*first as usize]?;
        others.iter().all(|&column| layers[column as usize] == Some(layer)).then_some(layer.0)
    };
    let curved: Vec<usize> = (0..problem.constraints().len()).filter(|&index| !system.is_linear_in(index)).collect();
    let curved_points = problem.points_of(&curved);
    let is_settled = |index: usize| {
        objective != Objective::Area
            && disputed.binary_search(&index).is_err()
            && is_plain(problem, &[index])
            && problem.constraints()[index].points.iter().all(|point| curved_points.binary_search(point).is_err())
    };
    let (mut held, mut left) = (vec![Vec::new(); all.len()], vec![0; all.len()]);
    for index in 0..system.requirements() {
        let rows = system.rows_of(index);
        match home(rows.start).filter(|&own| is_settled(index) && rows.clone().all(|row| home(row) == Some(own))) {
            Some(own) => held[own].push(index),
            None => {
                let touched: BTreeSet<usize> = system.variables_of(index).filter_map(|k| Some(layers[k]?.0)).collect();
                touched.into_iter().for_each(|own| left[own] += 1);
            }
        }
    }
    let choose = |((own, held), left): ((CoupledPatches, Vec<usize>), usize)| {
        let pays = held.len() > left;
        (pays || objective != Objective::Displacement || !own.is_plain()).then_some((own, held, pays))
    };
    let chosen: Vec<_> = all.into_iter().zip(held).zip(left).filter_map(choose).collect();
    let builds_in = curved.is_empty() || chosen.iter().any(|each| each.2);
    chosen.into_iter().map(|(own, held, _)| (own, if builds_in { held } else { Vec::new() })).collect()
}
