//! A part of the model that neither constraints nor the objective tie to any other, and so is solved by itself.

use std::sync::OnceLock;

use rayon::prelude::*;
use unknot_diagnose::{Neighbours, satisfy};
use unknot_findings::Objective;
use unknot_linalg::vector::{add_scaled, dot};
use unknot_linalg::{Breakdown, SingularRange};
use unknot_model::{Problem, Subsystem, Vec3};
use unknot_solve::{Prepared, Reduction, Sheet, Watch, minimise, nearest};

use crate::condition::Conditioning;
use crate::objective::{Skin, Tent};

/// An estimate solves a conflict with this many of the nearest other rows.
const ESTIMATE_ROWS: usize = 200;

/// Some constraints, and the surfaces and joints that they move.
pub(crate) struct Body {
    /// Its constraints, rising; and those of them that are not built into its sheets.
    constraints: Vec<usize>,
    remaining: Vec<usize>,
    conditioning: Option<Conditioning>,
    reduction: Result<Reduction, Breakdown>,
    neighbours: OnceLock<Neighbours>,
    pub tent: Option<Tent>,
}

/// What to ask of a body, besides its constraints.
#[derive(Clone, Copy, Default)]
pub(crate) struct Task<'a> {
    /// The constraints to leave out, rising.
    pub removed: &'a [usize],
    /// Constraints that need only be as well met as at `known`.
    pub yielding: &'a [usize],
    /// A shape that does what is asked, if one is known.
    pub known: Option<&'a [f64]>,
}

/// A body's shape of least objective.
pub(crate) struct Part {
    /// In the reduction's unknowns; or for a tent, in the problem's.
    state: Vec<f64>,
    pub objective: f64,
    /// Each removed constraint, with the vectors that it sees.
    pub removed: Vec<(usize, Vec<Vec3>)>,
    pub range: Option<SingularRange>,
    /// The constraints that following the targets did not meet.
    pub far: Vec<usize>,
}

impl Body {
    /// `held` gives the constraints to build into each skin, with the change that their rows must make. `cond` is
    /// found only if `redundancy_of` is given.
    pub fn new(
        problem: &Problem,
        constraints: Vec<usize>,
        skins: &[&Skin],
        held: Vec<Vec<(usize, Vec<f64>)>>,
        redundancy_of: Option<&[Option<usize>]>,
    ) -> Self {
        let system = problem.system();
        let mut sheets: Vec<Sheet> =
            skins.par_iter().zip(held).map(|(skin, held)| Sheet { held, ..skin.sheet(problem) }).collect();
        let reduce = |sheets: &[Sheet]| {
            let mut built_in: Vec<usize> =
                sheets.iter().flat_map(|sheet| sheet.held.iter().map(|held| held.0)).collect();
            built_in.sort_unstable();
            let remaining: Vec<usize> =
                constraints.iter().copied().filter(|index| built_in.binary_search(index).is_err()).collect();
            (Reduction::new(system, &remaining, sheets), remaining)
        };
        let ((mut reduction, mut remaining), conditioning) = rayon::join(
            || reduce(&sheets),
            || redundancy_of.map(|known| Conditioning::new(system, &constraints, known)),
        );
        if reduction.is_err() && remaining.len() < constraints.len() {
            // Held rows that are nearly dependent do not converge; the general solver copes with them.
            sheets.iter_mut().for_each(|sheet| sheet.held.clear());
            (reduction, remaining) = reduce(&sheets);
        }
        let surfaces = skins.iter().flat_map(|skin| skin.surfaces.iter().copied());
        let tent = (problem.draft().objective == Objective::Area).then(|| Tent::new(problem, surfaces));
        Self { constraints, remaining, conditioning, reduction, neighbours: OnceLock::new(), tent }
    }

    fn reduction(&self) -> Result<&Reduction, String> {
        self.reduction.as_ref().map_err(|_| "the objective's matrix could not be factored".to_owned())
    }

    fn place(&self, constraint: usize) -> usize {
        self.remaining.partition_point(|&other| other < constraint)
    }

    /// The shape of least objective that does `task`.
    pub fn solve(&self, problem: &Problem, task: Task<'_>, watch: &Watch) -> Result<Part, String> {
        let reduction = self.reduction()?;
        let (mut goal, system) = (reduction.prepared().balanced_goal(), reduction.prepared().system());
        task.removed.iter().for_each(|&constraint| goal.weights[self.place(constraint)] = 0.0);
        if let Some(known) = task.known.filter(|_| !task.yielding.is_empty()) {
            let rows = system.residuals(&system.vectors(&reduction.coordinates(known)));
            task.yielding
                .iter()
                .flat_map(|&constraint| system.rows_of(self.place(constraint)))
                .for_each(|row| goal.offsets[row] = rows[row]);
        }
        let known = || {
            let kept: Vec<usize> =
                self.constraints.iter().copied().filter(|index| task.removed.binary_search(index).is_err()).collect();
            let x = task.known.map(<[f64]>::to_vec).or_else(|| satisfy(problem.system(), &kept, watch))?;
            Some(reduction.coordinates(&x))
        };
        let found = nearest(&goal, known, watch);
        if watch.expired() {
            return Err("the time limit came first".to_owned());
        }
        let found = found.ok_or("no shape was found that meets the constraints that it keeps")?;
        let (state, u, objective) = match &self.tent {
            None => (found.x.clone(), found.x.clone(), reduction.energy(&found.x)),
            Some(tent) => {
                let mut x = vec![0.0; problem.system().variables()];
                reduction.lift(&found.x, &mut x).map_err(|error| error.to_string())?;
                let x = minimise(&|x| tent.energy(problem, x), reduction, &goal, x, watch);
                let (u, area) = (reduction.coordinates(&x), tent.area(problem, &x).ok_or("its area is not a number")?);
                (x, u, area)
            }
        };
        let vectors = system.vectors(&u);
        let removed = task
            .removed
            .iter()
            .map(|&constraint| (constraint, vectors[system.vectors_of(self.place(constraint))].to_vec()));
        let seen = self.remaining.iter().copied().zip(system.each(&vectors).map(|(_, own)| own));
        let far = found.far.iter().map(|&index| self.remaining[index]).collect();
        Ok(Part {
            state,
            objective,
            removed: removed.collect(),
            range: self.conditioning.as_ref().and_then(|conditioning| conditioning.range(seen, task.removed)),
            far,
        })
    }

    /// The miss of `fix`, in tolerances, and the objective, when only the surroundings of `members` are solved without
    /// what is removed. Good for comparing the fixes of one conflict.
    pub fn estimate(
        &self,
        members: &[usize],
        fix: &[usize],
        is_removed: &dyn Fn(usize) -> bool,
        watch: &Watch,
    ) -> Option<(f64, f64)> {
        let whole = self.reduction().ok()?.prepared().system();
        let seeds: Vec<usize> = members.iter().filter_map(|member| self.remaining.binary_search(member).ok()).collect();
        let around = self.neighbours.get_or_init(|| Neighbours::new(whole)).around(whole, &seeds, ESTIMATE_ROWS);
        let Subsystem { system, .. } = whole.select(&around);
        let part = Prepared::new(system);
        let mut goal = part.balanced_goal();
        let equations = part.system().equations().iter().enumerate();
        let gone = equations.clone().filter(|(_, equation)| is_removed(equation.constraint));
        gone.for_each(|(index, _)| goal.weights[index] = 0.0);
        let u = nearest(&goal, || None, watch)?.x;
        let own = equations.filter(|(_, equation)| fix.contains(&equation.constraint));
        Some((own.map(|(index, equation)| equation.strain(&part.system().own_vectors(index, &u))).sum(), dot(&u, &u)))
    }

    /// Adds a part's shape to the problem's unknowns.
    pub fn lift(&self, part: &Part, x: &mut [f64]) -> Option<()> {
        let reduction = self.reduction.as_ref().ok()?;
        if self.tent.is_none() {
            return reduction.lift(&part.state, x).ok();
        }
        add_scaled(x, 1.0, &part.state);
        Some(())
    }
}
