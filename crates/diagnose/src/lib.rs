//! Says which constraints conflict, which merely repeat each other, and what the ways out are.
//!
//! Each connected component has its rank analysed at a typical shape, is corrected until it can be met, and has the
//! fixes of each conflict listed. Rank only says where to look: whether constraints can be met together is always
//! settled by solving them, and judged by the file's tolerance.

mod amend;
mod component;
mod conflicts;
mod context;
mod correction;
mod diagnosis;
mod explain;
mod fixes;
mod hitting_sets;
mod loosen;
mod neighbours;
mod nets;
mod noise;
mod oracle;
mod place;
mod proof;
mod rank;
mod record;
mod redundancy;
mod scope;
mod sets;
mod surplus;
#[cfg(test)]
mod tests;
mod warnings;

use rayon::prelude::*;
use unknot_findings::Grounds;
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::component::Component;
use crate::conflicts::Conflicts;
use crate::context::Context;
pub use crate::diagnosis::{Diagnosis, Fix, IndexedConflict};
pub use crate::neighbours::Neighbours;
pub use crate::nets::{NET_ROUNDS, diagnose, with_freer_nets};
use crate::oracle::{Known, Oracle};
use crate::rank::RankAnalysis;
use crate::record::Account;
pub use crate::warnings::far_branch;

/// The most times that a component's conflicts are found again because a proof or a longer search contradicted the search.
const CORRECTIONS: usize = 8;

/// How hard to work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether to spend longer on proving conflicts.
    pub prove: bool,
}

/// A component, and what the stages have found out about it so far.
struct Case {
    component: Component,
    required: Vec<bool>,
    rank: RankAnalysis,
    known: Known,
    conflicts: Conflicts,
}

/// Diagnoses a problem, whatever finer nets would do.
pub fn diagnose_on_these_nets(problem: &Problem, options: Options, watch: &Watch) -> Diagnosis {
    let components = watch.stage("structure", || Component::split(problem.system()));
    let mut cases: Vec<Case> =
        watch.stage("rank", || components.into_par_iter().map(|each| Case::new(problem, each, watch)).collect());
    watch.stage("conflicts", || cases.par_iter_mut().for_each(|case| case.find_conflicts(problem, watch)));
    // Proofs share one budget, so they are made in turn.
    let mut prover = proof::Prover::new(problem, options.prove, watch);
    watch.stage("proofs", || cases.iter_mut().for_each(|case| case.prove(problem, &mut prover, watch)));
    let confining = problem.confining();
    let accounts =
        watch.stage("remedies", || cases.par_iter().map(|case| case.account(problem, &confining, watch)).collect());
    let mut diagnosis = record::gather(problem, accounts, watch);
    watch.stage("proofs", || prover.redundancies(&mut diagnosis.findings.redundancies));
    rayon::spawn(|| drop(cases));
    diagnosis
}

impl Case {
    fn new(problem: &Problem, component: Component, watch: &Watch) -> Self {
        let (all, origin) = (component.all(), vec![0.0; component.variables.len()]);
        let rank = RankAnalysis::new(component.prepared_equations(), &component.blocks, &all, &origin, watch);
        let required = all.iter().map(|&index| problem.constraints()[component.constraint(index)].required).collect();
        Self { component, required, rank, known: Known::default(), conflicts: Conflicts::default() }
    }

    fn oracle<'a>(&'a self, problem: &'a Problem, watch: &'a Watch) -> Oracle<'a> {
        Oracle {
            problem,
            component: &self.component,
            groups: &self.rank.groups,
            circuits: &self.rank.ranks.dependence.circuits,
            required: &self.required,
            known: &self.known,
            watch,
        }
    }

    fn find_conflicts(&mut self, problem: &Problem, watch: &Watch) {
        self.conflicts = self.oracle(problem, watch).conflicts();
        let proofs = self.conflicts.base.proofs.drain(..);
        self.known.proofs.extend(proofs.map(|(members, evidence)| (members, Some((Grounds::Subdivision, evidence)))));
    }

    fn prove(&mut self, problem: &Problem, prover: &mut proof::Prover<'_>, watch: &Watch) {
        for _ in 0..CORRECTIONS {
            if !prover.confirm(&self.component, &self.conflicts, &mut self.known) {
                let shapes = self.oracle(problem, watch).refutations(&self.conflicts.base);
                if shapes.is_empty() {
                    break;
                }
                self.known.shapes.extend(shapes);
            }
            self.find_conflicts(problem, watch);
        }
        if watch.expired() {
            let conflicts = std::mem::take(&mut self.conflicts);
            self.conflicts = self.oracle(problem, watch).only_proved(conflicts);
        }
    }

    fn account(&self, problem: &Problem, confining: &[usize], watch: &Watch) -> Account<'_> {
        let (Self { component, conflicts, .. }, base) = (self, &self.conflicts.base);
        // Where the incidences conflict, or are met only far from the sketch, the solved shape is the place to start.
        let kept = sets::without(&component.all(), &base.removed);
        let again = (!self.rank.witness.typical || self.rank.doubt.is_some())
            .then(|| RankAnalysis::new(component.prepared_equations(), &component.blocks, &kept, &base.shape, watch));
        let rank = again.as_ref().unwrap_or(&self.rank);
        Account::new(
            &Context { problem, oracle: self.oracle(problem, watch), rank, conflicts },
            component,
            &base.shape,
            confining,
        )
    }
}
