//! What is known of a problem before it is scored.

use unknot_findings::Findings;
use unknot_linalg::vector::scatter;
use unknot_model::Problem;

use crate::sets;

/// The findings, with the indices and shapes behind them.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// The findings.
    pub findings: Findings,
    /// The conflicts, in the order of the findings.
    pub conflicts: Vec<IndexedConflict>,
    /// A shape that meets the constraints, but for one fix of each conflict and for what is undecided.
    pub(crate) shape: Vec<f64>,
    /// Whether nothing is undecided about that.
    pub(crate) is_settled: bool,
    /// The problem on freer nets, if the first ones caused a conflict.
    pub(crate) refined: Option<Problem>,
}

/// A conflict, by the indices of its constraints.
#[derive(Clone, Debug)]
pub struct IndexedConflict {
    /// Its members, rising.
    pub members: Vec<usize>,
    /// Its fixes, in the order of the findings.
    pub fixes: Vec<Fix>,
}

/// A fix, with the shape that confirmed it.
#[derive(Clone, Debug)]
pub struct Fix {
    /// Its members, rising.
    pub members: Vec<usize>,
    pub(crate) variables: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl Diagnosis {
    /// The problem that its shapes are of: the `diagnosed` one, or the same on freer nets.
    pub fn problem<'a>(&'a self, diagnosed: &'a Problem) -> &'a Problem {
        self.refined.as_ref().unwrap_or(diagnosed)
    }

    /// The same conflicts, for `problem` on other nets, where the initial shape must stand in for those found.
    #[must_use]
    pub fn without_shapes(&self, problem: &Problem) -> Self {
        let mut bare = Self { shape: vec![0.0; problem.system().variables()], refined: None, ..self.clone() };
        bare.conflicts.iter_mut().flat_map(|conflict| &mut conflict.fixes).for_each(|fix| fix.variables.clear());
        bare
    }

    /// Whether a shape was found for all but one fix of each conflict.
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Where to start looking for a shape without the constraints `removed`, which rise: at the shapes that confirmed
    /// those fixes. None if they hold no listed fix of some conflict.
    pub fn start_without(&self, removed: &[usize]) -> Option<Vec<f64>> {
        let mut x = self.shape.clone();
        for conflict in &self.conflicts {
            let fix = conflict.fixes.iter().find(|fix| sets::within(&fix.members, removed))?;
            scatter(&mut x, &fix.variables, &fix.values);
        }
        Some(x)
    }
}
