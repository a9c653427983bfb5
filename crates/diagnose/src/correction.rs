//! Finds one minimal correction set: requirements without which the rest can be met, and none of which can go back.
//!
//! Requirements are taken out, likeliest culprit first, until a shape is found, and then put back one by one. Each that
//! cannot go back leaves an unsatisfiable set in which it is the only one taken out.

use rayon::prelude::*;
use unknot_linalg::vector::{gather, scatter};
use unknot_model::Subsystem;
use unknot_solve::{Decision, Effort, Outcome, Prepared, fewest_violated, leave_one_out, restrained_fit};

use crate::oracle::{Oracle, SHRINKING};
use crate::proof::Prover;
use crate::sets;

/// How many of the most stressed requirements are weighed as culprits, and as many of those that the initial shape
/// misses most. Each costs a solve with factors that exist.
const SUSPECTS: usize = 16;

/// Culprits that would take away the misses to within this share are as likely as each other.
const SAME_GAIN: f64 = 0.02;

/// A culprit stands out if it would take away this share of the misses. If none does, they are noise that exceeds the
/// tolerance, and all go that an elastic fit leaves beyond it.
const STANDS_OUT: f64 = 0.1;

/// The work that may go into putting requirements back: some seconds, which only scores of noisy measurements take.
const PUTTING_BACK: u64 = 3_000_000_000;

/// The work that may go into looking for one culprit on other branches, if all requirements are non-linear: some seconds.
/// The more of them are linear, the fewer branches there are, and the less it gets.
const SOLE_CULPRIT: u64 = 8_000_000_000;

/// One way to satisfy a set of requirements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Correction {
    /// What is taken out.
    pub removed: Vec<usize>,
    /// A shape that meets the rest, if it `is_solved`.
    pub shape: Vec<f64>,
    pub is_solved: bool,
    /// Whether the work ran out before each had been tried for going back.
    pub is_unpruned: bool,
    /// Unsatisfiable sets, of which each requirement taken out has one to itself, unless that is in `doubt`.
    pub cores: Vec<Decision>,
    /// A question that could not be settled.
    pub doubt: Option<Decision>,
    /// If following the targets did not lead to the shape, how it ended.
    pub obstacle: Option<Decision>,
    /// Those that were made on the way.
    pub proofs: Vec<Proof>,
}

/// A set that subdivision has shown to have no shape, and the sentence that says so.
type Proof = (Vec<usize>, String);

impl Oracle<'_> {
    /// Corrects the whole component. Most conflicts lie within a dependent group, which is small and quick to solve.
    /// What is left is then solved as a whole, which finds the conflicts at full rank.
    pub fn correct_all(&self) -> Correction {
        let (all, origin) = (self.component.all(), vec![0.0; self.component.system().variables()]);
        let correct = |group: &Vec<usize>| {
            let (first, proofs) = self.without_search(group);
            let mut part = self.correct(group, Correction { proofs, ..Correction::default() }, first);
            // Each is held over its own unknowns only, or many groups would take the square of the memory.
            let own = sets::collect(group.iter().flat_map(|&index| self.component.system().variables_of(index)));
            (gather(&std::mem::take(&mut part.shape), &own), own, part)
        };
        let parts: Vec<_> = self.groups.par_iter().map(correct).collect();
        let mut whole = Correction { shape: origin, ..Correction::default() };
        for (group, (values, own, part)) in self.groups.iter().zip(parts) {
            scatter(&mut whole.shape, &own, &values);
            if !part.is_solved && *group == all {
                return Correction { shape: whole.shape, ..part };
            }
            whole.proofs.extend(part.proofs);
            whole.removed = sets::union(&whole.removed, &part.removed);
            whole.cores.extend(part.cores);
            whole.is_unpruned |= part.is_unpruned;
        }
        let index = || (!self.groups.is_empty()).then(|| self.component.neighbours());
        let followed = rayon::join(|| self.component.followed(&whole.removed, self.watch), index).0;
        // A shape that is known may contradict a failure.
        let followed =
            followed.filter(|own| own.is_feasible() || self.known.shapes.is_empty() && self.known.proofs.is_empty());
        let followed =
            followed.unwrap_or_else(|| self.decide(&sets::without(&all, &whole.removed), &[], Effort::LOCAL, &[]));
        if followed.is_feasible() {
            followed.apply(&mut whole.shape);
            whole.obstacle = followed.snapped.then_some(followed);
            let known = whole.cores.len();
            return self.put_back(&all, Correction { is_solved: true, ..whole }, known);
        }
        whole.shape = if self.groups.is_empty() { followed.applied(whole.shape) } else { whole.shape };
        whole.obstacle = Some(followed);
        self.correct(&all, whole, None)
    }

    /// The decision on a `group` that is one circuit, if following the targets meets it or a proof shows that nothing does; and
    /// that proof. Such a group is mostly a conflict by itself, and takes less to prove than to search.
    fn without_search(&self, group: &[usize]) -> (Option<Decision>, Vec<Proof>) {
        if !self.component.is_plain(group) || self.component.is_linear(group) || self.circuits_in(group).len() != 1 {
            return (None, Vec::new());
        }
        let first = self.decide(group, &[], Effort::GLANCE, &[]);
        let prove =
            || Prover::new(self.problem, false, self.watch).everywhere(&self.component.constraints(&first.members));
        match first.is_infeasible().then(prove).flatten() {
            Some(evidence) => (Some(first.clone()), vec![(first.members, evidence)]),
            None => (Some(first).filter(Decision::is_feasible), Vec::new()),
        }
    }

    /// Takes more out of `set` than `so_far` has, if it must. With no shape so far, it starts by following the targets. The
    /// `first` decision, on what is left of `set` so far, may be known.
    fn correct(&self, set: &[usize], mut so_far: Correction, mut first: Option<Decision>) -> Correction {
        let (start, mut effort, known) = (so_far.shape.clone(), Effort::THOROUGH, so_far.cores.len());
        so_far.shape.resize(self.component.system().variables(), 0.0);
        let (before, mut is_second) = (so_far.removed.clone(), false);
        loop {
            let from = if effort == Effort::THOROUGH { &start } else { &so_far.shape };
            let decision =
                first.take().unwrap_or_else(|| self.decide(&sets::without(set, &so_far.removed), from, effort, &[]));
            decision.apply(&mut so_far.shape);
            so_far.is_solved = decision.is_feasible();
            if so_far.is_solved {
                break;
            } else if !decision.is_infeasible() && effort == Effort::THOROUGH || self.watch.expired() {
                return self.put_back(set, Correction { doubt: Some(decision), ..so_far }, known);
            }
            // The likeliest culprit was not the only one, or the least-squares shape is on another branch than the true one.
            if std::mem::take(&mut is_second)
                && let Some((removed, shape)) =
                    so_far.cores.last().and_then(|core| self.sole_culprit(set, core, &before))
            {
                shape.apply(&mut so_far.shape);
                return self.put_back(set, Correction { removed, is_solved: true, ..so_far }, known);
            }
            is_second = effort == Effort::THOROUGH;
            so_far.removed = sets::union(&so_far.removed, &self.culprits(&decision, &mut so_far.shape));
            // Only the first question is searched: until the culprits are out, a search would find nothing.
            so_far.cores.extend((effort == Effort::THOROUGH).then_some(decision));
            effort = Effort::LOCAL;
        }
        self.put_back(set, so_far, known)
    }

    /// A member of a non-linear `core` without which `set`, less what was removed `before`, has a shape on any branch;
    /// with those others. A gross error can pull the least-squares shape so far that it no longer stands out.
    fn sole_culprit(&self, set: &[usize], core: &Decision, before: &[usize]) -> Option<(Vec<usize>, Decision)> {
        let count = core.members.len();
        let curved = core.members.iter().filter(|&&member| !self.component.system().is_linear_in(member)).count();
        let mut left = SOLE_CULPRIT / count as u64 * if core.proved { 0 } else { curved as u64 };
        // Without the true culprit, following the targets mostly leads straight to a shape. So all get that before a search.
        let efforts = [Effort::GLANCE, Effort::THOROUGH.shared(count)];
        let trials = efforts
            .into_iter()
            .flat_map(|effort| core.by_stress().into_iter().rev().map(move |member| (member, effort)));
        let mut decisions = trials.map_while(|(member, effort)| {
            let removed = sets::union(before, &[member]);
            let is_affordable = left > 0 && !self.watch.expired();
            let decision = is_affordable.then(|| self.decide(&sets::without(set, &removed), &[], effort, &[]))?;
            left = left.saturating_sub(decision.work);
            Some((removed, decision))
        });
        decisions.find(|(_, decision)| decision.is_feasible())
    }

    /// Puts back what can go back: first by going downhill, and then with a search. The `known` first cores are minimal.
    fn put_back(&self, set: &[usize], mut correction: Correction, known: usize) -> Correction {
        let is_solved = correction.is_solved && !correction.is_unpruned;
        let (mut fresh, mut work) = (correction.cores.split_off(known), 0);
        for is_search in [false, true].into_iter().filter(|_| is_solved) {
            let effort = if is_search { Effort::THOROUGH.shared(correction.removed.len()) } else { Effort::LOCAL };
            for member in correction.removed.clone() {
                if work > PUTTING_BACK && !fresh.is_empty() {
                    correction.is_unpruned = true;
                    break;
                }
                let others = sets::without(&correction.removed, &[member]);
                if correction
                    .cores
                    .iter()
                    .chain(&fresh)
                    .any(|core| sets::common(&core.members, &correction.removed) == [member])
                {
                    continue;
                }
                let decision = self.decide(&sets::without(set, &others), &correction.shape, effort, &[]);
                work += decision.work;
                match decision.outcome {
                    Outcome::Feasible => {
                        decision.apply(&mut correction.shape);
                        correction.removed = others;
                    }
                    Outcome::Infeasible { .. } if is_search || decision.proved => fresh.push(decision),
                    _ if is_search => correction.doubt = Some(decision),
                    _ => {}
                }
            }
        }
        let is_own = |core: &Decision| sets::common(&core.members, &correction.removed).len() == 1;
        let has_own =
            |member: usize| fresh.iter().any(|core| sets::common(&core.members, &correction.removed) == [member]);
        // A core with several culprits says nothing more once each has its own; one with none is refuted by the shape.
        let is_news = |core: &&Decision| {
            is_own(core) || !sets::common(&core.members, &correction.removed).into_iter().all(has_own)
        };
        let fresh: Vec<&Decision> = fresh.iter().filter(is_news).collect();
        let each = SHRINKING / fresh.len().max(1) as u64;
        let shrunk: Vec<Decision> =
            fresh.into_par_iter().map(|core| self.shrink(core, &correction.shape, &[], each)).collect();
        correction.cores.extend(shrunk);
        correction.cores.retain(|core| sets::overlap(&core.members, &correction.removed));
        correction
    }

    /// The member that may be removed and whose going takes most of the misses at `x` with it. Of equals, the one that
    /// the initial shape is furthest from meeting: without it, the rest is solved soonest. If `x` is degenerate, it is
    /// first replaced by a shape that is not.
    fn culprits(&self, core: &Decision, x: &mut [f64]) -> Vec<usize> {
        let system = self.component.system();
        let mut open: Vec<usize> = core.by_stress().into_iter().rev().collect();
        if open.iter().any(|&member| !self.required[member]) {
            open.retain(|&member| !self.required[member]);
        }
        let mut by_miss: Vec<(f64, usize)> = open.iter().map(|&member| (system.miss(member, &[]), member)).collect();
        by_miss.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most_stressed = sets::collect(open.iter().copied().take(SUSPECTS));
        let suspects = by_miss
            .iter()
            .enumerate()
            .filter(|(rank, each)| *rank < SUSPECTS || sets::contains(&most_stressed, each.1));
        let suspects: Vec<usize> = suspects.map(|(_, each)| each.1).collect();
        let Subsystem { system: part, variables } = system.select(&core.members);
        let places: Vec<usize> = suspects.iter().map(|&member| sets::place(&core.members, member)).collect();
        let (part, mut own) = (Prepared::new(part), gather(x, &variables));
        if matches!(core.outcome, Outcome::Infeasible { degenerate: true, .. }) {
            own = restrained_fit(&part.goal(), &own, self.watch);
            scatter(x, &variables, &own);
        }
        let gains = leave_one_out(&part.goal(), &own, &places);
        let most = gains.iter().copied().fold(0.0, f64::max);
        let likeliest = gains.iter().position(|&gain| gain >= (1.0 - SAME_GAIN) * most && gain >= STANDS_OUT);
        likeliest.map(|index| vec![suspects[index]]).unwrap_or_else(|| {
            let violated = fewest_violated(&part.goal(), own, self.watch).into_iter().map(|k| core.members[k]);
            sets::collect(violated.filter(|&member| !self.required[member]).chain([open[0]]))
        })
    }
}
