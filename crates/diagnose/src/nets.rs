//! Makes sure that no conflict is an accident of nets that unknot chose itself.

use unknot_findings::{Findings, LooseningKind};
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::{Diagnosis, Options, diagnose_on_these_nets};

/// The most times that nets are made freer. Each at least doubles the spans of some, or ends a confinement.
pub const NET_ROUNDS: usize = 4;

/// Diagnoses a problem. Its surfaces that have `refine = "auto"` are made freer for as long as that may end a conflict.
pub fn diagnose(problem: &Problem, options: Options, watch: &Watch) -> Diagnosis {
    let mut diagnosis = diagnose_on_these_nets(problem, options, watch);
    for _ in 0..NET_ROUNDS {
        let Some(freer) = with_freer_nets(diagnosis.problem(problem), &diagnosis.findings, watch) else { break };
        let again = diagnose_on_these_nets(&freer, options, watch);
        diagnosis = Diagnosis { refined: Some(freer), ..again };
    }
    diagnosis
}

/// The problem on nets that may end one of the conflicts in `findings`; none if its own nets cause none of them.
pub fn with_freer_nets(problem: &Problem, findings: &Findings, watch: &Watch) -> Option<Problem> {
    let (holds, conflicts) = (problem.confining(), &findings.conflicts);
    let is_member = |&index: &usize| conflicts.iter().any(|own| own.constraints.contains(&problem.constraints()[index].name));
    if !holds.is_empty() && (0..problem.constraints().len()).filter(is_member).any(|index| problem.strays(index)) {
        return watch.stage("finer nets", || problem.unconfined());
    }
    let ways = conflicts.iter().flat_map(|own| &own.loosenings).filter(|way| way.kind == LooseningKind::Refine);
    let (mut draft, mut is_finer) = (None, false);
    for way in ways.filter(|_| problem.draft().surfaces.iter().any(|surface| surface.auto)) {
        let surfaces = draft.get_or_insert_with(|| problem.draft().clone()).surfaces.iter_mut();
        for surface in surfaces.filter(|surface| surface.auto && way.surfaces.contains(&surface.face.name)) {
            surface.refine = [0, 1].map(|axis| surface.refine[axis].max(way.refine.map_or(1, |refine| refine[axis])));
            is_finer = true;
        }
    }
    let draft = draft.filter(|_| is_finer)?;
    watch.stage("finer nets", || Problem::new(draft).ok())
}
