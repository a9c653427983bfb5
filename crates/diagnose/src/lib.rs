//! Says which constraints conflict, which merely repeat each other, and what the ways out are.
//!
//! Each connected component is surveyed at a typical shape for dependent groups, untangled into conflicts by solving,
//! and searched for redundancies. Rank only says where to look: whether constraints can be met together is always
//! settled by solving them, and judged by the file's tolerance.

mod component;
mod conflicts;
mod discover;
mod explain;
mod fixes;
mod layout;
mod loosen;
mod oracle;
mod record;
mod redundancy;
mod sets;
mod sparsest;
mod survey;
mod transversals;
mod warnings;
mod witness;

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::component::Component;
pub use crate::layout::Neighbours;
pub use crate::oracle::satisfy;
pub use crate::warnings::far_branch;
pub use crate::witness::Witness;

/// How hard to work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether to spend longer on proving conflicts.
    pub prove: bool,
}

/// What is known of a problem before it is scored.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// The same, for the designer.
    pub findings: Findings,
    /// The conflicts, in the order of the findings.
    pub conflicts: Vec<Dispute>,
    /// A shape that meets the constraints, but for one fix of each conflict and for what is undecided.
    pub shape: Vec<f64>,
}

/// A conflict, by the indices of its constraints.
#[derive(Clone, Debug)]
pub struct Dispute {
    /// Its members, rising.
    pub members: Vec<usize>,
    /// Its fixes, in the order of the findings.
    pub fixes: Vec<Vec<usize>>,
}

/// Diagnoses a problem.
pub fn diagnose(problem: &Problem, _options: Options, watch: &Watch) -> Diagnosis {
    let components = watch.stage("structure", || Component::split(problem.system()));
    let surveys: Vec<_> =
        watch.stage("rank", || components.par_iter().map(|each| survey::survey(each, watch)).collect());
    let surveyed = || components.par_iter().zip(&surveys);
    let tangles: Vec<_> = watch.stage("conflicts", || {
        surveyed().map(|(component, survey)| conflicts::untangle(problem, component, survey, watch)).collect()
    });
    let accounts: Vec<_> = watch.stage("remedies", || {
        let account = |((component, survey), tangle)| record::Account::new(problem, component, survey, tangle, watch);
        surveyed().zip(&tangles).map(account).collect()
    });
    record::gather(problem, accounts, watch)
}
