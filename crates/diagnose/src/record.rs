//! Gathers what was found in each component into one diagnosis.

use rayon::prelude::*;
use unknot_findings::words::list;
use unknot_findings::{
    Block, Conflict, Count, Counts, FORMAT, Findings, Part, Pivot, Place, Redundancy, Structure, Verdict, Warning,
    record,
};
use unknot_linalg::RANK_CUTOFF;
use unknot_model::{Anchor, Problem};
use unknot_solve::{Decision, Watch};

use crate::component::Component;
use crate::context::Context;
use crate::diagnosis::{Diagnosis, Fix, IndexedConflict};
use crate::rank::RankAnalysis;
use crate::sets;

/// How many of the smallest pivots are recorded on each side of the cutoff: enough to show the gap between them.
const PIVOTS_KEPT: [usize; 2] = [200, 100];

/// One component's share of the diagnosis.
pub(crate) struct Account<'a> {
    component: &'a Component,
    shape: &'a [f64],
    conflicts: Vec<(IndexedConflict, Conflict)>,
    /// Each with its first constraint.
    redundancies: Vec<(usize, Redundancy)>,
    warnings: Vec<Warning>,
    undecided: Vec<String>,
    /// Whether the verdict itself is in doubt, if there is no conflict.
    open: bool,
    is_settled: bool,
    blocks: Vec<Block>,
    /// Each row's pivot, with its constraint.
    pivots: Vec<(f64, usize)>,
    rank: usize,
    cutoff: f64,
}

impl<'a> Account<'a> {
    /// `confining` has the problem's holds that have taken unknowns away.
    pub fn new(context: &Context<'_>, component: &'a Component, shape: &'a [f64], confining: &[usize]) -> Self {
        let (Context { problem, rank, conflicts, .. }, system) = (*context, component.equations());
        let conflict = |conflict| {
            let fix = |(fix, shape): (&Vec<usize>, &Decision)| Fix {
                members: component.constraints(fix),
                variables: shape.variables.iter().map(|&variable| component.variables[variable]).collect(),
                values: shape.values.clone(),
            };
            let fixes = context.allowed(conflict).map(fix).collect();
            (IndexedConflict { members: component.constraints(&conflict.members), fixes }, context.conflict(conflict))
        };
        let is_solved = conflicts.base.is_solved;
        let blamed = sets::collect(conflicts.all.iter().flat_map(|conflict| conflict.members.iter().copied()));
        // What was removed but is in no conflict is in doubt, and so is not known to agree with anything.
        let doubted = sets::without(&conflicts.base.removed, &blamed);
        // Nothing moves under a hold that confines the unknowns, but only because that hold is there.
        let is_confining =
            |members: &[usize]| matches!(members, [only] if confining.contains(&component.constraint(*only)));
        let (described, (redundancies, warnings)) = rayon::join(
            || conflicts.all.par_iter().map(conflict).collect(),
            || rayon::join(|| if is_solved { context.redundancies() } else { Vec::new() }, || context.warnings()),
        );
        let doubt = rank.doubt.or((!rank.witness.typical && is_solved).then_some("no typical shape was found"));
        let names = || list(&context.names(&component.all()));
        let rank_doubt = doubt.map(|why| format!("It is not known whether {} repeat each other: {why}.", names()));
        let dependence = &rank.ranks.dependence;
        Self {
            component,
            shape,
            conflicts: described,
            redundancies: (redundancies
                .iter()
                .filter(|each| !is_confining(&each.members) && !sets::overlap(&each.members, &doubted)))
            .map(|each| (component.constraint(each.members[0]), context.redundancy(each)))
            .collect(),
            warnings,
            undecided: conflicts.base.doubt.iter().map(|doubt| context.doubt(doubt)).chain(rank_doubt).collect(),
            // More rows than unknowns repeat each other at any shape.
            open: conflicts.base.doubt.is_some() || doubt.is_some() && system.rows() <= system.variables(),
            is_settled: is_solved && doubted.is_empty(),
            blocks: blocks(problem, component, rank),
            pivots: (0..system.requirements())
                .flat_map(|index| {
                    dependence.pivots[system.rows_of(index)]
                        .iter()
                        .map(move |&pivot| (pivot, component.constraint(index)))
                })
                .collect(),
            rank: dependence.rank(),
            cutoff: rank.witness.cutoff,
        }
    }
}

fn blocks(problem: &Problem, component: &Component, rank: &RankAnalysis) -> Vec<Block> {
    let system = component.equations();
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
            linear: component.is_linear(&equations),
            after: block.after.clone(),
        })
    };
    component.blocks.iter().zip(&rank.ranks.block_ranks).map(describe).collect()
}

pub(crate) fn gather(problem: &Problem, mut accounts: Vec<Account<'_>>, watch: &Watch) -> Diagnosis {
    let (draft, system) = (problem.draft(), problem.system());
    let mut shape = vec![0.0; system.variables()];
    accounts.iter().for_each(|each| unknot_linalg::vector::scatter(&mut shape, &each.component.variables, each.shape));
    let mut conflicts: Vec<_> = accounts.iter_mut().flat_map(|each| each.conflicts.drain(..)).collect();
    let mut redundancies: Vec<_> = accounts.iter_mut().flat_map(|each| each.redundancies.drain(..)).collect();
    conflicts.sort_by_key(|(conflict, _)| conflict.members.first().copied());
    redundancies.sort_by_key(|&(first, _)| first);
    let (indexed, conflicts): (Vec<IndexedConflict>, Vec<Conflict>) = conflicts.into_iter().unzip();
    let verdict = match (conflicts.is_empty(), redundancies.is_empty()) {
        (false, _) => Verdict::Conflicting,
        _ if accounts.iter().any(|each| each.open) => Verdict::Undecided,
        (true, false) => Verdict::Redundant,
        (true, true) => Verdict::Consistent,
    };
    let is_settled = accounts.iter().all(|each| each.is_settled);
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
            constraints: draft.constraints.len(),
            measurements: draft.constraints.iter().filter(|each| each.soft).count(),
            equations: accounts.iter().map(|each| each.pivots.len()).sum(),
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
    Diagnosis { findings, conflicts: indexed, shape, is_settled, refined: None }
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
