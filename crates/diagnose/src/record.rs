//! Gathers what was found in each component into one diagnosis.

use rayon::prelude::*;
use unknot_findings::words::list;
use unknot_findings::{
    Block, Conflict, Count, Counts, FORMAT, Findings, Part, Pivot, Place, Redundancy, Structure, Verdict, Warning,
    record,
};
use unknot_linalg::RANK_CUTOFF;
use unknot_model::{Anchor, Problem};
use unknot_solve::Watch;

use crate::component::Component;
use crate::conflicts::{Context, Tangle};
use crate::survey::Survey;
use crate::{Diagnosis, Dispute, sets};

/// How many of the smallest pivots are recorded on each side of the cutoff: enough to show the gap between them.
const PIVOTS_KEPT: [usize; 2] = [200, 100];

/// One component's share of the diagnosis.
pub(crate) struct Account<'a> {
    component: &'a Component,
    shape: &'a [f64],
    conflicts: Vec<(Dispute, Conflict)>,
    /// Each with its first constraint.
    redundancies: Vec<(usize, Redundancy)>,
    warnings: Vec<Warning>,
    undecided: Vec<String>,
    /// Whether the verdict itself is in doubt, if there is no conflict.
    open: bool,
    blocks: Vec<Block>,
    /// Each row's pivot, with its constraint.
    pivots: Vec<(f64, usize)>,
    rank: usize,
    cutoff: f64,
}

impl<'a> Account<'a> {
    pub fn new(
        problem: &Problem,
        component: &'a Component,
        survey: &Survey,
        tangle: &'a Tangle,
        watch: &Watch,
    ) -> Self {
        let (context, system) = (Context { problem, component, groups: &survey.groups, watch }, &component.system);
        // Where the incidences conflict, only those that are kept can make a shape typical.
        let kept = sets::without(&component.all(), &tangle.removed);
        let again =
            (!survey.witness.typical).then(|| Survey::new(system, &component.layout, &kept, &tangle.shape, watch));
        let survey = again.as_ref().unwrap_or(survey);

        let conflict = |knot| {
            let fixes = context.allowed(knot).map(|fix| component.constraints(&fix.0)).collect();
            (Dispute { members: component.constraints(&knot.members), fixes }, context.conflict(knot, survey, tangle))
        };
        let repetitions = || if tangle.doubt.is_none() { context.redundancies(survey, tangle) } else { Vec::new() };
        let (conflicts, (repetitions, warnings)) = rayon::join(
            || tangle.knots.par_iter().map(conflict).collect(),
            || rayon::join(repetitions, || context.warnings(survey, tangle)),
        );
        let doubts = tangle.doubt.iter().chain(tangle.knots.iter().filter_map(|knot| knot.doubt.as_ref()));
        let names = || list(&problem.names(&component.constraints(&component.all())));
        let doubt = survey
            .doubt
            .or((!survey.witness.typical && tangle.doubt.is_none()).then_some("no typical shape was found"));
        let rank_doubt = doubt.map(|why| format!("It is not known whether {} repeat each other: {why}.", names()));
        let dependence = &survey.analysis.dependence;
        Self {
            component,
            shape: &tangle.shape,
            conflicts,
            redundancies: repetitions
                .iter()
                .map(|each| (component.constraint(each.members[0]), context.redundancy(each)))
                .collect(),
            warnings,
            undecided: doubts.map(|doubt| context.doubt(doubt)).chain(rank_doubt).collect(),
            open: tangle.doubt.is_some() || doubt.is_some(),
            blocks: blocks(problem, component, survey),
            pivots: (0..)
                .zip(&dependence.pivots)
                .map(|(row, &pivot)| (pivot, component.constraint(system.owner(row))))
                .collect(),
            rank: dependence.rank(),
            cutoff: survey.witness.cutoff,
        }
    }
}

fn blocks(problem: &Problem, component: &Component, survey: &Survey) -> Vec<Block> {
    let system = &component.system;
    let describe = |(block, &rank): (&unknot_structure::Block, &usize)| {
        let equations = sets::collect(block.rows.iter().map(|&row| system.owner(row)));
        record!(Block {
            part: match block.part {
                unknot_structure::Part::Over => Part::Over,
                unknot_structure::Part::Well => Part::Well,
                unknot_structure::Part::Under => Part::Under,
            },
            constraints: problem.names(&component.constraints(&equations)),
            equations: block.rows.len(),
            variables: block.columns.len(),
            rank,
            linear: equations.iter().all(|&index| system.equations()[index].relation.is_linear()),
            after: block.after.clone(),
        })
    };
    component.layout.blocks.iter().zip(&survey.analysis.block_ranks).map(describe).collect()
}

pub(crate) fn gather(problem: &Problem, mut accounts: Vec<Account<'_>>, watch: &Watch) -> Diagnosis {
    let (draft, system) = (problem.draft(), problem.system());
    let mut shape = vec![0.0; system.variables()];
    accounts.iter().for_each(|each| unknot_linalg::vector::scatter(&mut shape, &each.component.variables, each.shape));
    let mut conflicts: Vec<_> = accounts.iter_mut().flat_map(|each| each.conflicts.drain(..)).collect();
    let mut redundancies: Vec<_> = accounts.iter_mut().flat_map(|each| each.redundancies.drain(..)).collect();
    conflicts.sort_by_key(|(dispute, _)| dispute.members.first().copied());
    redundancies.sort_by_key(|&(first, _)| first);
    let (disputes, conflicts): (Vec<Dispute>, Vec<Conflict>) = conflicts.into_iter().unzip();
    let verdict = match (conflicts.is_empty(), redundancies.is_empty()) {
        (false, _) => Verdict::Conflicting,
        _ if accounts.iter().any(|each| each.open) => Verdict::Undecided,
        (true, false) => Verdict::Redundant,
        (true, true) => Verdict::Consistent,
    };
    let (rank, variables) = (accounts.iter().map(|each| each.rank).sum(), system.variables());
    let findings = record!(Findings {
        format: FORMAT,
        name: draft.name.clone(),
        units: draft.units,
        tolerance: draft.tolerance,
        objective: draft.objective,
        verdict,
        undecided: accounts.iter_mut().flat_map(|each| each.undecided.drain(..)).collect(),
        timed_out: watch.expired(),
        counts: record!(Counts {
            constraints: system.equations().len(),
            equations: system.rows(),
            variables,
            rank,
            freedom: variables - rank
        }),
        points: (0..draft.points.len())
            .map(|point| (draft.points[point].name.clone(), place(problem, point)))
            .collect(),
        configuration_count: Count::product(conflicts.iter().map(|conflict| conflict.fixes.len())),
        conflicts,
        redundancies: redundancies.into_iter().map(|(_, redundancy)| redundancy).collect(),
        warnings: problem
            .warnings()
            .iter()
            .cloned()
            .chain(accounts.iter_mut().flat_map(|each| each.warnings.drain(..)))
            .collect(),
        structure: structure(problem, accounts),
    });
    Diagnosis { findings, conflicts: disputes, shape }
}

fn place(problem: &Problem, point: usize) -> Place {
    let on = if let Anchor::Surface(surface, uv) = problem.anchors()[point] { Some((surface, uv)) } else { None };
    let surface = on.map(|(surface, _)| problem.faces()[surface].name.clone());
    record!(Place { at: problem.places()[point].into(), surface, uv: on.map(|(_, uv)| uv) })
}

fn structure(problem: &Problem, accounts: Vec<Account<'_>>) -> Structure {
    let cutoff = accounts.iter().map(|each| each.cutoff).fold(RANK_CUTOFF, f64::max);
    let (components, mut blocks, mut pivots) = (accounts.len(), Vec::new(), Vec::new());
    for (component, account) in accounts.into_iter().enumerate() {
        let first = blocks.len();
        blocks.extend(account.blocks.into_iter().map(|mut block| {
            block.component = component;
            block.after.iter_mut().for_each(|earlier| *earlier += first);
            block
        }));
        pivots.extend(account.pivots);
    }
    pivots.sort_by(|a, b| b.0.total_cmp(&a.0));
    let rank = pivots.partition_point(|pivot| pivot.0 > cutoff);
    let shown = pivots[rank.saturating_sub(PIVOTS_KEPT[0])..pivots.len().min(rank + PIVOTS_KEPT[1])].iter();
    let pivots =
        shown.map(|&(value, index)| record!(Pivot { constraint: problem.constraints()[index].name.clone(), value }));
    record!(Structure { components, blocks, pivots: pivots.collect(), cutoff })
}
