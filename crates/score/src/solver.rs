//! Solves configurations body by body, so that what two of them have in common is solved once.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use unknot_energy::face_area;
use unknot_findings::{Objective, Warning};
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::body::{Body, Part, Task};
use crate::objective::Skin;

/// Linear constraints are built into a skin's factors only if it has this many. Fewer cost nothing to carry along,
/// and are then free to give within their tolerance.
const FEWEST_HELD: usize = 64;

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

    pub fn far_branch(&self, problem: &Problem) -> Option<Warning> {
        let far: BTreeSet<usize> = self.parts().flat_map(|part| part.far.iter().copied()).collect();
        (!far.is_empty()).then(|| unknot_diagnose::far_branch(problem.names(&far)))
    }
}

impl Solver {
    /// Only the `disputed` constraints will ever be removed or yield. `shape`, if known, meets all the others.
    pub fn new(
        problem: &Problem,
        disputed: impl IntoIterator<Item = usize>,
        shape: Option<&Vec<f64>>,
        redundancy_of: Option<&[Option<usize>]>,
    ) -> Self {
        let (system, nodes, objective) = (problem.system(), problem.nodes(), problem.draft().objective);
        let (count, skins) = (system.equations().len(), Skin::all(problem));
        let held = held_constraints(
            problem,
            &skins,
            &disputed.into_iter().collect(),
            shape.filter(|_| objective != Objective::Area),
        );
        // Under `displacement` the unknowns of a plain skin are as good as any, unless there is much to build in.
        let needed = |(skin, held): &(Skin, Vec<_>)| {
            objective != Objective::Displacement || !skin.is_plain() || !held.is_empty()
        };
        let skins: Vec<(Skin, Vec<_>)> = skins.into_iter().zip(held).filter(needed).collect();
        let of_equations = (0..count).map(|index| system.variables_of(index).collect::<Vec<usize>>());
        let of_skins =
            skins.iter().map(|(skin, _)| skin.handles.iter().flat_map(|&handle| nodes.unknowns_of(handle)).collect());
        let mut groups = unknot_structure::components(of_equations.chain(of_skins));
        groups.retain(|group| group[0] < count || objective == Objective::Area);

        let mut homes = vec![0; count];
        for (body, group) in groups.iter().enumerate() {
            group.iter().filter(|&&item| item < count).for_each(|&constraint| homes[constraint] = body);
        }
        let body = |group: &Vec<usize>| {
            let (constraints, own) = group.split_at(group.partition_point(|&item| item < count));
            let (own, held): (Vec<&Skin>, Vec<_>) =
                own.iter().map(|item| (&skins[item - count].0, skins[item - count].1.clone())).unzip();
            Body::new(problem, constraints.to_vec(), &own, held, redundancy_of)
        };
        let bodies: Vec<Body> = groups.par_iter().map(body).collect();
        let moving: BTreeSet<usize> =
            bodies.iter().flat_map(|body| &body.tent).flat_map(|tent| tent.surfaces()).collect();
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
    pub fn solve_all(&self, problem: &Problem, removals: &[Vec<usize>], watch: &Watch) -> Vec<Result<Whole, String>> {
        let (mut numbers, mut tasks) = (BTreeMap::new(), Vec::new());
        let mut number = |task: (usize, Vec<usize>)| {
            *numbers.entry(task).or_insert_with_key(|task| {
                tasks.push(task.clone());
                tasks.len() - 1
            })
        };
        let plans: Vec<Vec<usize>> = removals
            .iter()
            .map(|removed| self.share(removed).into_iter().enumerate().map(&mut number).collect())
            .collect();
        let done = AtomicUsize::new(0);
        let solve = |(body, removed): &(usize, Vec<usize>)| {
            let part = self.bodies[*body].solve(problem, Task { removed, ..Task::default() }, watch);
            watch.report("scoring", done.fetch_add(1, Ordering::Relaxed) + 1, tasks.len());
            part.map(Arc::new)
        };
        let parts: Vec<_> = tasks.par_iter().with_max_len(1).map(solve).collect();
        plans
            .iter()
            .map(|plan| plan.iter().map(|&task| parts[task].clone()).collect::<Result<_, _>>().map(Whole))
            .collect()
    }

    /// The shape that does one task.
    pub fn solve(&self, problem: &Problem, task: Task<'_>, watch: &Watch) -> Result<Whole, String> {
        let shares = self.bodies.par_iter().zip(self.share(task.removed)).zip(self.share(task.yielding));
        let solve = |((body, removed), yielding): ((&Body, Vec<usize>), Vec<usize>)| {
            body.solve(problem, Task { removed: &removed, yielding: &yielding, ..task }, watch).map(Arc::new)
        };
        shares.map(solve).collect::<Vec<_>>().into_iter().collect::<Result<_, _>>().map(Whole)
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

/// For each skin, the undisputed linear constraints whose rows each lie along one of its axes, with the change that
/// `shape` makes in those rows. Taking it from a shape keeps dependent rows consistent.
fn held_constraints(
    problem: &Problem,
    skins: &[Skin],
    disputed: &BTreeSet<usize>,
    shape: Option<&Vec<f64>>,
) -> Vec<Vec<(usize, Vec<f64>)>> {
    let (system, nodes, mut held) = (problem.system(), problem.nodes(), vec![Vec::new(); skins.len()]);
    let Some(shape) = shape else { return held };
    let mut layers = vec![None; system.variables()];
    for (index, skin) in skins.iter().enumerate() {
        let unknowns = skin.handles.iter().flat_map(|&handle| nodes.unknowns_of(handle).enumerate());
        unknowns.for_each(|(axis, unknown)| layers[unknown] = Some((index, axis)));
    }
    let skin_of = |row: usize| {
        let (first, others) = system.pattern().row(row).0.split_first()?;
        let layer = layers[*first as usize]?;
        others.iter().all(|&column| layers[column as usize] == Some(layer)).then_some(layer.0)
    };
    for (index, equation) in system.equations().iter().enumerate() {
        let rows = system.rows_of(index);
        let skin = skin_of(rows.start).filter(|_| equation.relation.is_linear() && !disputed.contains(&index));
        if let Some(skin) = skin.filter(|&skin| rows.clone().all(|row| skin_of(row) == Some(skin))) {
            held[skin].push((index, rows.map(|row| system.pattern().row_times(row, shape)).collect()));
        }
    }
    held.iter_mut().filter(|own| own.len() < FEWEST_HELD).for_each(Vec::clear);
    held
}
