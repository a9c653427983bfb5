//! A body with limits, curves, regions or measurements.
//!
//! Its samples see about every control point, so condensing would save nothing, and they change as it is solved. It is
//! solved in the problem's own unknowns.

use unknot_linalg::vector::{gather, scatter};
use unknot_linalg::{Gram, singular_range};
use unknot_model::{Problem, System};
use unknot_solve::{Fitting, Reduction, Sheet, Watch, least_all_over, mend, minimise_smooth};

use crate::body::{Body, Part, State, Task, shrunk};
use crate::objective::{measured, metric};
use crate::solver::{WORTH_FITTING, WORTH_SPENDING};

impl Body {
    /// The shape of least objective that does `task`.
    pub(crate) fn solve_spread(&self, problem: &Problem, task: Task<'_>, watch: &Watch) -> Option<Part> {
        let (whole, all) = (problem.measured_system(), problem.constraints_and_measurements());
        let kept: Vec<usize> =
            self.constraints.iter().copied().filter(|index| task.removed.binary_search(index).is_err()).collect();
        let (firm, soft) = kept.split_at(kept.partition_point(|&index| index < problem.constraints().len()));
        let yielding: Vec<usize> =
            task.yielding.iter().map(|index| kept.partition_point(|other| other < index)).collect();
        let start = task.start.map(|start| gather(start, &self.variables));
        // An edge that is held by its samples is seldom exact, and need not be made so at any cost.
        let is_banded = firm.iter().any(|&index| all[index].extent.is_some() && !all[index].is_limit());
        let fitting = Fitting {
            yielding: &yielding,
            start: start.as_deref(),
            measurements: soft.len(),
            is_fitted: soft.iter().all(|&index| problem.draft().constraints[all[index].entry].since.is_some()),
            worth: if is_banded { WORTH_FITTING } else { WORTH_SPENDING },
        };
        let stiffness =
            self.stiffness.get_or_init(|| (!self.sheets.is_empty()).then(|| metric(&self.sheets, &self.variables)));
        let prepared = measured(problem, whole.over(&kept, &self.variables), stiffness.clone());
        let (mut found, sampled) = least_all_over(prepared, fitting, watch)?;
        let system = sampled.system();
        let in_whole = |own: &[f64]| {
            let mut x = vec![0.0; whole.variables()];
            scatter(&mut x, &self.variables, own);
            x
        };
        if let Some(area) = &self.area {
            let energy = |own: &[f64]| {
                let (value, gradient) = area.energy(problem, &in_whole(own));
                (value, gather(&gradient, &self.variables))
            };
            let strict: Vec<usize> = (0..firm.len()).filter(|index| !yielding.contains(index)).collect();
            found.x = self.tautened(system, &strict, &energy, found.x, watch);
            found.objective = area.area(problem, &in_whole(&found.x))?;
        }
        let x = in_whole(&found.x);
        let reading = |index: usize| system.reading(index, &found.x);
        let range = self.wants_cond.then(|| {
            let equations = system
                .over(&Vec::from_iter(0..firm.len()), &Vec::from_iter(0..system.variables()))
                .equations_at(&found.x);
            let jacobian = equations.jacobian(&equations.vectors(&found.x));
            singular_range(&jacobian, &Gram::new(&jacobian).ok()?, None).ok()?
        });
        let is_touched = |&index: &usize| all[kept[index]].is_limit() && reading(index).excess() >= -1.0;
        let is_far = |&index: &usize| reading(index).excess() > unknot_solve::OUTLIER;
        Some(Part {
            objective: found.objective,
            saving: 0.0,
            exact: true,
            removed: task.removed.iter().map(|&index| (index, whole.reading(index, &x))).collect(),
            range: range.flatten().into(),
            binding: (0..firm.len()).filter(is_touched).map(|index| kept[index]).collect(),
            outliers: (firm.len()..kept.len()).filter(is_far).map(|index| kept[index]).collect(),
            far: Vec::new(),
            shrunk: shrunk(system, &system.vectors(&found.x), task),
            state: State::Unreduced(found.x),
        })
    }

    /// From `start`, a shape of less `energy` that keeps the rows of `system` as they are, and meets its `firm`
    /// requirements all over.
    fn tautened(
        &self,
        system: &System,
        firm: &[usize],
        energy: unknot_solve::Objective<'_>,
        start: Vec<f64>,
        watch: &Watch,
    ) -> Vec<f64> {
        let local = |sheet: &Sheet| {
            let unknowns =
                sheet.unknowns.iter().map(|first| self.variables.partition_point(|other| other < first)).collect();
            Sheet { unknowns, ..sheet.clone() }
        };
        let (sheets, all) = (Vec::from_iter(self.sheets.iter().map(local)), Vec::from_iter(0..system.requirements()));
        let Ok(reduction) = Reduction::new(system, &all, &sheets, watch) else { return start };
        let x = minimise_smooth(energy, &reduction, &reduction.prepared().balanced_goal(), start.clone(), watch);
        mend(system, firm, x, watch).unwrap_or(start)
    }
}
