//! Whether a conflict is owed to what is fixed, to a seam or to a coarse net, and what freedom would end it.
//!
//! Each answer comes from changing the problem as the designer would, and solving it again.

use unknot_findings::words::list;
use unknot_findings::{Loosening, LooseningKind, record};
use unknot_linalg::vector::largest;
use unknot_linalg::{Dependence, RANK_CUTOFF};
use unknot_model::{Anchor, Draft, Excerpt, Probe, Problem};
use unknot_solve::{Decision, Effort, Outcome, Watch, decide};

use crate::context::Context;
use crate::fixes::Conflict;
use crate::sets;

/// The refinements to try, coarsest first.
const REFINEMENTS: [[usize; 2]; 8] = [[2, 1], [1, 2], [2, 2], [4, 1], [1, 4], [4, 4], [8, 8], [16, 16]];

/// No refinement is offered that leaves a surface with more control points than this.
const MOST_CONTROL_POINTS: usize = 10_000;

/// With seams kept, each try finds them all again, so only this many refinements are tried.
const TRIES_WITH_SEAMS: usize = 2;

/// The most `fixed` rules that are told apart, each by a solve.
const RULES_TRIED: usize = 16;

/// What a conflict is owed to, and how freedom would end it.
#[derive(Default)]
pub(crate) struct Loosened {
    pub fixed: Vec<String>,
    pub seams: Vec<String>,
    pub ways: Vec<Loosening>,
}

/// Solves changed problems, within one budget.
struct Trials<'a> {
    watch: &'a Watch,
    left: u64,
}

impl Trials<'_> {
    /// Whether the problem has a shape that a designer might keep: one in which nothing moves further than the model is
    /// long, or than is asked.
    fn solves(&mut self, draft: Draft) -> bool {
        self.decide(draft, Effort::BRIEF)
            .is_some_and(|(decision, far)| decision.is_feasible() && largest(&decision.values) <= far)
    }

    /// The decision on a problem, and how far its shape may move.
    fn decide(&mut self, draft: Draft, effort: Effort) -> Option<(Decision, f64)> {
        let all: Vec<usize> = (0..draft.constraints.len()).collect();
        let changed = (self.left > 0 && !self.watch.expired()).then(|| Problem::new(draft))?.ok()?;
        let decision = decide(changed.system(), &all, &[], effort, self.watch);
        self.left = self.left.saturating_sub(decision.work);
        Some((decision, changed.system().scale().far))
    }
}

impl Context<'_> {
    pub fn loosen(&self, conflict: &Conflict) -> Loosened {
        let (problem, members) = (self.problem, self.oracle.component.constraints(&conflict.members));
        if self.oracle.component.is_plain(&conflict.members) && self.moves_freely(&members)
            || problem.surfaces_of(&members).is_empty() && problem.draft().fixed.is_empty()
        {
            return Loosened::default();
        }
        let scope = self.oracle.component.constraints(&self.scope(&conflict.members));
        let (seamed, apart) = (!problem.seams().is_empty(), problem.excerpt(&members, false));
        let (mut loosened, trials) =
            (Loosened::default(), &mut Trials { watch: self.oracle.watch, left: Effort::THOROUGH.work });
        if (seamed || !apart.rules.is_empty()) && trials.solves(released(&apart, &apart.rules)) {
            let (by_seams, excerpt) = (seamed && trials.solves(apart.draft.clone()), problem.excerpt(&members, seamed));
            let rules = self.rules_to_release(&excerpt, trials);
            let both = seamed && !by_seams && rules.is_empty();
            let rules = if both { self.rules_to_release(&apart, trials) } else { rules };
            loosened.fixed = rules.iter().map(|&rule| problem.draft().fixed[rule].describe()).collect();
            loosened.seams = if by_seams || both { problem.seams_near(&members) } else { Vec::new() };
            if !both && !rules.is_empty() && trials.solves(released(&problem.excerpt(&scope, seamed), &rules)) {
                let message = format!("Release {}.", list(&loosened.fixed));
                loosened.ways.push(record!(Loosening { kind: LooseningKind::Release, fixed: rules, message }));
            }
        }
        if self.may_be_too_coarse(conflict, &members, trials) {
            loosened.ways.extend(self.refinement(&members, &scope, seamed, trials));
        }
        loosened
    }

    /// Samples multiply with the control points, so a conflict on a curve or a region is tried on fine nets only if
    /// halving the spans halves its miss. One between wishes for the same place does not shrink at all.
    fn may_be_too_coarse(&self, conflict: &Conflict, members: &[usize], trials: &mut Trials<'_>) -> bool {
        let Some(core) = conflict.cores.first().filter(|core| self.is_on_extents(core)) else { return true };
        let (problem, Outcome::Infeasible { miss, .. }) = (self.problem, core.outcome) else { return false };
        let mut draft = problem.excerpt(&self.oracle.component.constraints(&core.members), false).draft;
        let names: Vec<&String> =
            problem.surfaces_of(members).into_iter().map(|own| &problem.faces()[own].name).collect();
        let own = draft.surfaces.iter_mut().filter(|surface| names.contains(&&surface.face.name));
        own.for_each(|surface| surface.refine = surface.refine.map(|pieces| 2 * pieces));
        let outcome = trials.decide(draft, Effort::GLANCE).map(|(decision, _)| decision.outcome);
        outcome.is_some_and(|outcome| match outcome {
            Outcome::Infeasible { miss: finer, .. } => core.proved && finer < miss / 2.0,
            outcome => outcome == Outcome::Feasible,
        })
    }

    /// Whether the constraints see only points, and those can already be moved each by itself: then no freedom helps.
    fn moves_freely(&self, constraints: &[usize]) -> bool {
        let probes = constraints.iter().flat_map(|&index| self.problem.constraints()[index].relation.probes());
        let points = self.problem.points_of(constraints);
        let moves = self.problem.point_moves(points.iter().copied());
        // A joint that stays in its plane is as free as it can be.
        let is_joint = |row: usize| matches!(self.problem.anchors()[points[row / 3]], Anchor::Joint(_));
        let rows = (0..moves.rows()).filter(|&row| !(is_joint(row) && row % 3 == 2));
        !probes.into_iter().any(|probe| matches!(probe, Probe::Tangent(..)))
            && Dependence::of(&moves.select(rows).0, RANK_CUTOFF).is_ok_and(|found| found.circuits.is_empty())
    }

    /// A minimal set of rules without which the excerpt can be met; empty if releasing all does not help.
    fn rules_to_release(&self, excerpt: &Excerpt, trials: &mut Trials<'_>) -> Vec<usize> {
        if excerpt.rules.is_empty() || !trials.solves(released(excerpt, &excerpt.rules)) {
            return Vec::new();
        }
        excerpt.rules.iter().take(RULES_TRIED).fold(excerpt.rules.clone(), |needed, &rule| {
            let others = sets::without(&needed, &[rule]);
            if !others.is_empty() && trials.solves(released(excerpt, &others)) { others } else { needed }
        })
    }

    /// The coarsest refinement of the conflict's surfaces with which `scope` can be met.
    fn refinement(
        &self,
        members: &[usize],
        scope: &[usize],
        seamed: bool,
        trials: &mut Trials<'_>,
    ) -> Option<Loosening> {
        let problem = self.problem;
        let surfaces: Vec<_> =
            problem.surfaces_of(members).into_iter().map(|index| &problem.draft().surfaces[index]).collect();
        let names: Vec<String> = surfaces.iter().map(|surface| surface.face.name.clone()).collect();
        let now = [0, 1].map(|axis| surfaces.iter().map(|surface| surface.refine[axis]).max().unwrap_or(1));
        let most = surfaces.iter().map(|surface| surface.face.patch.points().len()).max()?;
        let refined = |constraints: &[usize], seams: bool, refine: [usize; 2]| {
            let mut draft = problem.excerpt(constraints, seams).draft;
            draft
                .surfaces
                .iter_mut()
                .filter(|surface| names.contains(&surface.face.name))
                .for_each(|surface| surface.refine = refine);
            draft
        };
        let options = REFINEMENTS.into_iter().map(|times| [0, 1].map(|axis| times[axis] * now[axis]));
        let options: Vec<[usize; 2]> =
            options.filter(|refine| most * refine[0] * refine[1] <= MOST_CONTROL_POINTS).collect();
        trials.solves(refined(members, false, *options.last()?)).then_some(())?;
        let mut tries = if seamed { TRIES_WITH_SEAMS } else { usize::MAX };
        let refine = options.into_iter().find(|&refine| {
            let is_hopeful = tries > 0 && trials.solves(refined(members, false, refine));
            tries -= usize::from(is_hopeful);
            is_hopeful && trials.solves(refined(scope, seamed, refine))
        })?;
        let message =
            format!("Give {} more control points, with refine = [{}, {}].", list(&names), refine[0], refine[1]);
        Some(record!(Loosening { kind: LooseningKind::Refine, surfaces: names, refine: Some(refine), message }))
    }
}

/// The excerpt without the given entries of `fixed`.
fn released(excerpt: &Excerpt, rules: &[usize]) -> Draft {
    let kept = excerpt.draft.fixed.iter().zip(&excerpt.rules).filter(|(_, index)| !sets::contains(rules, **index));
    Draft { fixed: kept.map(|(rule, _)| rule.clone()).collect(), ..excerpt.draft.clone() }
}
