//! Solves each way out of a problem's conflicts, scores it, and ranks them.

mod body;
mod collision;
mod condition;
mod deform;
mod inspect;
mod leads;
mod live;
mod objective;
mod ranking;
mod selection;
mod solver;
mod spread;

use std::collections::HashMap;

use rayon::prelude::*;
use unknot_diagnose::Diagnosis;
use unknot_findings::{Configuration, Findings, WarningKind, record};
use unknot_linalg::SingularRange;
use unknot_model::{Problem, Reading, Shape};
use unknot_solve::Watch;

pub use crate::deform::{Deformed, Plan, Unsolved, deform};
pub use crate::live::{Follower, Uninspected};
use crate::solver::{Solver, Whole};

/// Up to this many configurations are all scored; of more, the best [`BEST`].
const ALL_UP_TO: usize = 1000;
const BEST: usize = 50;

/// Folds, large moves and seams are looked for in as many of the best shapes as have this many control points in
/// all, and at least in the best.
const INSPECTED_NODES: usize = 4000;

/// A problem's scored configurations, and what it takes to draw them.
pub struct Scores {
    /// The findings, with the configurations.
    pub findings: Findings,
    /// The problem on other nets, if the diagnosis or the shapes needed them.
    refined: Option<Problem>,
    solver: Solver,
    /// One for each configuration of the findings.
    solutions: Vec<Option<Whole>>,
}

impl Scores {
    /// The problem that the shapes are of: the `scored` one, or the same on finer nets.
    pub fn problem<'a>(&'a self, scored: &'a Problem) -> &'a Problem {
        self.refined.as_ref().unwrap_or(scored)
    }

    /// The shape of the `index`-th configuration; none if it was not solved.
    pub fn shape(&self, problem: &Problem, index: usize) -> Option<Shape> {
        let problem = self.problem(problem);
        problem.shape(self.solver.lift(problem, self.solutions.get(index)?.as_ref()?)?).ok()
    }
}

/// Scores every configuration if there are at most `limit`, and otherwise the best `limit`.
pub fn score(problem: &Problem, diagnosis: &Diagnosis, limit: Option<usize>, watch: &Watch) -> Scores {
    let (nets, holds) = (diagnosis.problem(problem), diagnosis.problem(problem).confining());
    let mut removable = diagnosis.conflicts.iter().flat_map(|own| &own.fixes).flat_map(|fix| &fix.members);
    let freed = removable.any(|member| holds.contains(member)).then(|| nets.unconfined()).flatten();
    let scores = match &freed {
        Some(freed) => score_with_seams(freed, &diagnosis.without_shapes(freed), limit, watch),
        None => score_with_seams(nets, diagnosis, limit, watch),
    };
    let other = freed.or_else(|| (!std::ptr::eq(nets, problem)).then(|| nets.clone()));
    Scores { refined: scores.refined.or(other), ..scores }
}

/// If a seam gives way in the best shape, they are scored on finer nets, as [`deform`] would solve it.
fn score_with_seams(problem: &Problem, diagnosis: &Diagnosis, limit: Option<usize>, watch: &Watch) -> Scores {
    let (first, (broken, largest_move)) = score_on_these_nets(problem, diagnosis, limit, watch);
    let again = |finer: Problem| {
        let (second, (still_broken, _)) = score_on_these_nets(&finer, &diagnosis.without_shapes(&finer), limit, watch);
        (still_broken < broken && !watch.expired()).then_some(Scores { refined: Some(finer), ..second })
    };
    let finer =
        (broken > 0 && largest_move > 0.0 && !watch.expired()).then(|| inspect::refined(problem, largest_move, watch));
    finer.flatten().and_then(again).unwrap_or(first)
}

/// Also gives, of the best shape, the number of seams that finer nets may hold and its largest move.
fn score_on_these_nets(
    problem: &Problem,
    diagnosis: &Diagnosis,
    limit: Option<usize>,
    watch: &Watch,
) -> (Scores, (usize, f64)) {
    let disputed = diagnosis.conflicts.iter().flat_map(|conflict| &conflict.fixes).flat_map(|fix| fix.members.clone());
    let redundancy_of = redundancy_of(problem, &diagnosis.findings);
    let solver = watch.stage("reduction", || Solver::new(problem, disputed, Some(&redundancy_of), watch));
    let count = diagnosis.findings.configuration_count.to_usize().unwrap_or(usize::MAX);
    let wanted = limit.unwrap_or(if count <= ALL_UP_TO { count } else { BEST }).min(count);
    let choices = watch.stage("selection", || selection::select(problem, diagnosis, &solver, wanted, watch));
    let removals: Vec<Vec<usize>> = choices.iter().map(|choice| selection::removal(diagnosis, choice)).collect();
    let solved = watch.stage("scoring", || solver.solve_all(problem, diagnosis, &removals, watch));
    watch.stage("cond", || solver.condition(problem, solved.iter().flatten(), watch));

    let mut ranked = Vec::new();
    for ((choice, removed), whole) in choices.into_iter().zip(&removals).zip(solved) {
        ranked.push((configuration(problem, &solver, choice, removed, &whole), whole.ok()));
    }
    ranking::rank(&mut ranked);
    ranked.truncate(wanted);
    let (mut configurations, solutions): (Vec<Configuration>, Vec<_>) = ranked.into_iter().unzip();
    ranking::mark_unbeaten(&mut configurations);

    let mut scores = Scores { findings: diagnosis.findings.clone(), refined: None, solver, solutions };
    let inspected = (INSPECTED_NODES / problem.nodes().places().len().max(1)).max(1);
    let seams: Vec<(usize, f64)> = watch.stage("inspection", || {
        configurations
            .par_iter_mut()
            .take(inspected)
            .enumerate()
            .map(|(index, configuration)| {
                let Some(shape) = scores.shape(problem, index) else { return (usize::MAX, 0.0) };
                let inspection =
                    inspect::inspect(problem, &shape, &selection::removal(diagnosis, &configuration.fixes));
                configuration.warnings.extend(inspection.warnings);
                configuration.seams = inspection.seams;
                (inspection.too_coarse, inspection.largest_move)
            })
            .collect()
    });
    // Inspection may have shown the best to fold.
    let mut ranked: Vec<_> = configurations.into_iter().zip(std::mem::take(&mut scores.solutions)).collect();
    let seen = inspected.min(ranked.len());
    ranking::rank(&mut ranked[..seen]);
    (configurations, scores.solutions) = ranked.into_iter().unzip();
    let findings = &mut scores.findings;
    // The diagnosis judged the branch by the least move; the best shape's own path is what counts now.
    if let Some(best) = configurations.first().filter(|best| best.failure.is_none()) {
        findings.warnings.retain(|warning| !matches!(warning.kind, WarningKind::FarBranch | WarningKind::LargeMove));
        findings.warnings.extend(best.warnings.iter().cloned());
    }
    (findings.configurations, findings.timed_out) = (configurations, watch.expired());
    findings.recommendation = ranking::recommendation(problem, findings);
    (scores, seams.first().copied().unwrap_or_default())
}

/// For each constraint, the index of the redundancy that it is in.
fn redundancy_of(problem: &Problem, findings: &Findings) -> Vec<Option<usize>> {
    let members = findings.redundancies.iter().enumerate();
    let by_name: HashMap<&String, usize> =
        members.flat_map(|(index, each)| each.constraints.iter().map(move |name| (name, index))).collect();
    problem.constraints().iter().map(|constraint| by_name.get(&constraint.name).copied()).collect()
}

fn configuration(
    problem: &Problem,
    solver: &Solver,
    fixes: Vec<usize>,
    removed: &[usize],
    whole: &Result<Whole, String>,
) -> Configuration {
    let priority = removed.iter().map(|&index| problem.constraints()[index].priority).sum::<f64>() + 0.0;
    let mut scored = record!(Configuration { remove: problem.names(removed), fixes, priority });
    let whole = match whole {
        Ok(whole) => whole,
        Err(failure) => {
            scored.failure = Some(failure.clone());
            return scored;
        }
    };
    let (mut miss, mut gap, mut asked) = (0.0, 0.0, 0.0);
    for (index, Reading { block, vectors: v }) in whole.parts().flat_map(|part| &part.removed) {
        let name = &problem.constraints()[*index].name;
        let (relation, [own_gap, own_asked]) = (&block.relation, block.relation.deviation(v));
        (miss, gap, asked) = (miss + block.miss(v), gap + own_gap, asked + own_asked);
        scored
            .achieved
            .insert(name.clone(), relation.achieved(v).unwrap_or(unknot_findings::Value::Number(relation.miss(v))));
        scored.misses.insert(name.clone(), relation.miss(v));
    }
    let range = whole.parts().filter_map(|part| *part.range.get()?).reduce(SingularRange::merge);
    [scored.binding, scored.outliers] = whole.binding_and_outliers(problem);
    scored.miss = Some(miss);
    scored.df = if removed.is_empty() { Some(0.0) } else { (asked > 0.0).then(|| gap / asked) };
    scored.dg = Some(solver.objective(whole));
    scored.cond = range.map(|range| range.most / range.least);
    scored.warnings.extend(whole.warnings(problem));
    scored
}
