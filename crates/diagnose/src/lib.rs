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
mod proof;
mod record;
mod redundancy;
mod sets;
mod sparsest;
mod survey;
#[cfg(test)]
mod tests;
mod transversals;
mod warnings;

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::component::Component;
pub use crate::layout::Neighbours;
pub use crate::oracle::satisfy;
pub use crate::warnings::far_branch;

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
pub fn diagnose(problem: &Problem, options: Options, watch: &Watch) -> Diagnosis {
    let mut components = watch.stage("structure", || Component::split(problem.system()));
    let surveys: Vec<_> =
        watch.stage("rank", || components.par_iter().map(|each| survey::survey(each, watch)).collect());
    let mut tangles: Vec<_> = watch.stage("conflicts", || {
        let surveyed = components.par_iter().zip(&surveys);
        surveyed.map(|(component, survey)| conflicts::untangle(problem, component, survey, watch)).collect()
    });
    // Proofs share one budget, so they are made in turn.
    let mut prover = proof::Prover::new(problem, options.prove, watch);
    watch.stage("proofs", || {
        let untangled = components.iter_mut().zip(&surveys).zip(&mut tangles);
        untangled.for_each(|((component, survey), tangle)| prover.confirm(component, survey, tangle));
    });
    let accounts: Vec<_> = watch.stage("remedies", || {
        let account = |((component, survey), tangle)| record::Account::new(problem, component, survey, tangle, watch);
        components.par_iter().zip(&surveys).zip(&tangles).map(account).collect()
    });
    let mut diagnosis = record::gather(problem, accounts, watch);
    watch.stage("proofs", || prover.redundancies(&mut diagnosis.findings.redundancies));
    diagnosis
}
