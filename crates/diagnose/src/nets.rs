//! Makes sure that no conflict is an accident of nets that unknot chose itself.

use unknot_findings::LooseningKind;
use unknot_model::Problem;
use unknot_solve::{Effort, Watch, decide};

use crate::{Options, diagnose};

/// The most times that nets are made finer. Each at least doubles the spans of some.
const ROUNDS: usize = 3;

/// The problem, with its surfaces that have `refine = "auto"` made finer for as long as that ends a conflict.
pub fn with_fine_enough_nets(mut problem: Problem, watch: &Watch) -> Problem {
    for _ in 0..ROUNDS {
        let all = Vec::from_iter(0..problem.constraints().len());
        if !problem.draft().surfaces.iter().any(|surface| surface.auto)
            || decide(problem.system(), &all, &[], Effort::LOCAL, watch).is_feasible()
        {
            break;
        }
        let (mut draft, mut is_finer) = (problem.draft().clone(), false);
        let conflicts = diagnose(&problem, Options::default(), watch).findings.conflicts;
        for way in
            conflicts.iter().flat_map(|conflict| &conflict.loosenings).filter(|way| way.kind == LooseningKind::Refine)
        {
            for surface in
                draft.surfaces.iter_mut().filter(|surface| surface.auto && way.surfaces.contains(&surface.face.name))
            {
                surface.refine =
                    [0, 1].map(|axis| surface.refine[axis].max(way.refine.map_or(1, |refine| refine[axis])));
                is_finer = true;
            }
        }
        match is_finer.then(|| Problem::new(draft)) {
            Some(Ok(finer)) => problem = finer,
            _ => break,
        }
    }
    problem
}
