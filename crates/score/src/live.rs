//! The shape of a problem whose values keep changing, found from the last one and inspected only when asked.

use std::collections::BTreeSet;

use unknot_findings::{Objective, Solved, Warning, record};
use unknot_linalg::vector::{largest, scatter};
use unknot_model::{Problem, Shape};
use unknot_solve::{Fitting, Tracker, Watch, least_all_over};

use crate::deform::least_shape;
use crate::inspect::inspect;
use crate::objective::{CoupledPatches, measured, metric};
use crate::solver::{WORTH_FITTING, WORTH_SPENDING};

/// A shape that meets all of a problem's constraints.
#[derive(Clone, Debug)]
pub struct Uninspected {
    /// The shape.
    pub shape: Shape,
    /// The limits that it touches.
    pub binding: Vec<String>,
    /// The measurements that it leaves out.
    pub outliers: Vec<String>,
    dg: f64,
    warnings: Vec<Warning>,
}

impl Uninspected {
    /// The shape that [`deform`](crate::deform) gives on these nets, if it gives one.
    pub fn solve(problem: &Problem, watch: &Watch) -> Option<Self> {
        let (shape, whole, solver) = least_shape(problem, &BTreeSet::new(), &BTreeSet::new(), watch).ok()?;
        let [binding, outliers] = whole.binding_and_outliers(problem);
        Some(Self { shape, binding, outliers, dg: solver.objective(&whole), warnings: whole.warnings(problem) })
    }

    /// Its account, with what inspection finds.
    pub fn summary(&self, problem: &Problem) -> Solved {
        let inspection = inspect(problem, &self.shape, &[]);
        let mut solved = record!(Solved {
            binding: self.binding.clone(),
            outliers: self.outliers.clone(),
            dg: self.dg,
            largest_move: inspection.largest_move,
            seams: inspection.seams,
            warnings: [problem.warnings(), &self.warnings, &inspection.warnings].concat(),
        });
        let miss = |index: usize| (index, problem.system().reading(index, &self.shape.x).excess());
        crate::deform::written(
            problem,
            &self.shape,
            &Vec::from_iter((0..problem.constraints().len()).map(miss)),
            &mut solved,
        );
        solved
    }
}

/// A [`Tracker`] on the unknowns that a problem's constraints can move.
#[derive(Debug)]
pub struct Follower {
    tracker: Tracker,
    variables: Vec<usize>,
}

impl Follower {
    /// Solves a problem so that its values can be followed. None if its objective or its constraints do not suit that.
    pub fn start(problem: &Problem, watch: &Watch) -> Option<Self> {
        let (system, nodes, all) = (problem.system(), problem.nodes(), problem.constraints_and_measurements());
        let suits = problem.draft().objective != Objective::Area && all.len() == system.requirements();
        (suits && Tracker::suits(system)).then_some(())?;
        let mut variables: BTreeSet<usize> = system.probes().indices().iter().map(|&own| own as usize).collect();
        variables.extend((0..all.len()).flat_map(|index| system.variables_of(index)));
        let is_moved = |own: &&CoupledPatches| {
            own.handles.iter().flat_map(|&handle| nodes.unknowns_of(handle)).any(|own| variables.contains(&own))
        };
        let patches = CoupledPatches::all(problem);
        let sheets = Vec::from_iter(patches.iter().filter(is_moved).map(|own| own.sheet(problem, Vec::new())));
        variables.extend(sheets.iter().flat_map(|sheet| sheet.variables()));
        let variables = Some(Vec::from_iter(variables)).filter(|variables| !variables.is_empty())?;
        let (own, metric) = (system.over(&Vec::from_iter(0..all.len()), &variables), metric(&sheets, &variables));
        let prepared = measured(problem, own, Some(metric));
        if prepared.system().is_plain() {
            return Self { tracker: Tracker::exact(prepared), variables }.follow(problem, &[], watch);
        }
        let is_banded = all.iter().any(|own| own.extent.is_some() && !own.is_limit());
        let fitting = Fitting { worth: if is_banded { WORTH_FITTING } else { WORTH_SPENDING }, ..Fitting::default() };
        let (found, sampled) = least_all_over(prepared, fitting, watch)?;
        Some(Self { tracker: Tracker::from_path(sampled, found.x)?, variables })
    }

    /// Goes on to `problem`, which differs from the last in the values of the `changed` constraints, but not in their
    /// Jacobian. None if it must be solved afresh.
    pub fn follow(self, problem: &Problem, changed: &[usize], watch: &Watch) -> Option<Self> {
        let tracker = self.tracker.follow(problem.system(), changed, watch)?;
        // An exact shape is not the answer where the tolerances are worth spending.
        let is_dear = || tracker.objective() > WORTH_SPENDING * (tracker.objective() - tracker.saving());
        (!(problem.system().is_plain() && is_dear())).then_some(Self { tracker, variables: self.variables })
    }

    /// Whether nothing moves further than the model is long, which a diagnosis would warn of.
    pub fn is_near(&self, problem: &Problem) -> bool {
        largest(self.tracker.x()) <= problem.system().scale().far
    }

    /// The shape, where `problem` is the one that it has come to.
    pub fn shape(&self, problem: &Problem) -> Option<Uninspected> {
        let (system, mut x) = (problem.system(), vec![0.0; problem.system().variables()]);
        scatter(&mut x, &self.variables, self.tracker.x());
        let limits = (0..system.requirements()).filter(|&index| problem.constraints()[index].is_limit());
        let binding = problem.names(&Vec::from_iter(limits.filter(|&k| system.reading(k, &x).excess() >= -1.0)));
        let (shape, dg) = (problem.shape(x).ok()?, self.tracker.objective());
        Some(Uninspected { shape, binding, outliers: Vec::new(), dg, warnings: Vec::new() })
    }
}
