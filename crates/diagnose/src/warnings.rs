//! What solves, but badly.

use unknot_findings::words::{list, significant};
use unknot_findings::{Warning, WarningKind, record};
use unknot_linalg::Combination;
use unknot_model::System;
use unknot_solve::closest_fit;

use crate::component::dulmage_mendelsohn;
use crate::context::Context;
use crate::rank::{Ranks, owners};
use crate::sets;

/// A constraint is named in a warning if it carries this share of the combination's largest coefficient.
const NAMED_SHARE: f64 = 0.05;

/// At a singular root the solver stops where the pivot is about the square root of its precision, under this.
const SINGULAR_PIVOT: f64 = 1e-4;

/// A model that is carried and turned moves by up to about this many times its size, or what is asked.
const FAR_TIMES: f64 = 3.0;

/// Rows that nearly cancel.
struct Weakness {
    members: Vec<usize>,
    /// How far the shape moves for a change in their values, in the same units.
    gain: f64,
    singular: bool,
}

/// The warning that only a far branch meets the `constraints`.
pub fn far_branch(constraints: Vec<String>) -> Warning {
    let message = format!(
        "Following the targets from the initial shape does not meet {}. The shape found is on another branch, so part of it may have flipped.",
        list(&constraints)
    );
    record!(Warning { kind: WarningKind::FarBranch, constraints, message })
}

impl Context<'_> {
    pub fn warnings(&self) -> Vec<Warning> {
        let system = self.equations();
        let is_linear = |weakness: &Weakness| weakness.members.iter().all(|&index| system.is_linear_in(index));
        let dependence = &self.rank.ranks.dependence;
        let constant = dependence.weak.iter().map(|weak| weakness(system, weak, dependence.pivots[weak.row]));
        let mut found: Vec<Weakness> = constant.filter(is_linear).collect();
        let mut escaped = Vec::new();
        let is_curved = |index: usize| system.is_plain_in(index) && !system.is_linear_in(index);
        if (0..system.requirements()).any(is_curved) && self.conflicts.base.is_solved {
            let weak;
            (weak, escaped) = self.where_solved();
            found.extend(weak.into_iter().filter(|weakness| !is_linear(weakness)));
        }
        let clusters = sets::clusters(found.iter().map(|weakness| &weakness.members));
        let warn = |cluster: Vec<usize>| self.warn(cluster.iter().map(|&index| &found[index]));
        clusters.into_iter().map(warn).chain(escaped).chain(self.only_far()).chain(self.only_large()).collect()
    }

    /// The weak and dependent rows at the solved shape, but for those that are dependent everywhere; and a warning
    /// for each group that is dependent at a typical shape but not there, as a parallelogram's sides are once it is flat.
    fn where_solved(&self) -> (Vec<Weakness>, Vec<Warning>) {
        let (component, removed) = (self.oracle.component, &self.conflicts.base.removed);
        let (whole, system) = (component.prepared_equations(), self.equations());
        let goal = whole.goal().without(removed.iter().copied());
        let kept = Vec::from_iter(goal.kept());
        if kept.iter().all(|&index| system.is_linear_in(index)) {
            return Default::default();
        }
        let jacobian = goal.jacobian(&system.vectors(&closest_fit(&goal, self.shape().to_vec(), self.oracle.watch).0));
        // What is removed from one block leaves its unknowns free for the next.
        let blocks = (component.blocks.len() > 1 && !removed.is_empty()).then(|| dulmage_mendelsohn(system, removed));
        let ranks =
            Ranks::new(whole, blocks.as_ref().unwrap_or(&component.blocks), &jacobian, self.rank.witness.cutoff);
        let mut dependence = ranks.unwrap_or_default().dependence;
        dependence.circuits.retain(|each| !sets::contains(removed, system.owner(each.row)));
        let is_plain = |members: &[usize]| self.oracle.component.is_plain(members);
        let is_new = |each: &&Combination| {
            let members = owners(system, each);
            is_plain(&members) && !self.rank.groups.iter().any(|group| sets::within(&members, group))
        };
        let all = dependence.weak.iter().chain(&dependence.circuits).filter(is_new);
        let mut found: Vec<Weakness> = all.map(|each| weakness(system, each, dependence.pivots[each.row])).collect();
        found.retain(|weakness| !self.rank.groups.iter().any(|group| sets::within(&weakness.members, group)));
        let dependent =
            sets::collect(dependence.weak.iter().chain(&dependence.circuits).map(|each| system.owner(each.row)));
        let escaped = self
            .rank
            .groups
            .iter()
            .filter(|group| is_plain(group) && sets::within(group, &kept) && !sets::overlap(group, &dependent));
        let warn = |group: &Vec<usize>| {
            let constraints = self.names(group);
            let message = format!(
                "{} agree only on a special shape, such as one that lies flat on a line. One of their values may be wrong.",
                list(&constraints)
            );
            record!(Warning { kind: WarningKind::Singular, constraints, message })
        };
        (found, escaped.map(warn).collect())
    }

    fn warn<'b>(&self, cluster: impl Iterator<Item = &'b Weakness> + Clone) -> Warning {
        let members = sets::collect(cluster.clone().flat_map(|weakness| weakness.members.iter().copied()));
        let constraints = self.names(&members);
        let (names, gain) =
            (list(&constraints), significant(cluster.clone().map(|weakness| weakness.gain).fold(0.0, f64::max), 2));
        let curved = members.iter().any(|&index| !self.system().is_linear_in(index));
        let (kind, message) = match members.len() {
            _ if curved && cluster.into_iter().any(|weakness| weakness.singular) => (
                WarningKind::Singular,
                format!(
                    "The shape meets {names} only at a limit, like a string pulled taut: the least change in a value may move it far, or leave no shape."
                ),
            ),
            1 => (
                WarningKind::NearDependent,
                format!(
                    "What is free barely reaches {names}: a change in its value moves the shape about {gain} times as far."
                ),
            ),
            _ => (
                WarningKind::NearDependent,
                format!(
                    "{names} are nearly dependent: a change in one of their values moves the shape about {gain} times as far."
                ),
            ),
        };
        record!(Warning { kind, constraints, message })
    }

    /// That the shape found for constraints without a conflict moves further than the model is long.
    fn only_large(&self) -> Option<Warning> {
        let (base, furthest) = (&self.conflicts.base, unknot_linalg::vector::largest(self.shape()));
        (base.is_solved && base.removed.is_empty() && furthest > FAR_TIMES * self.system().scale().far).then(|| {
            let (constraints, length) =
                (self.names(&self.oracle.component.all()), self.problem.ruler().length(furthest));
            let message = format!(
                "The shape found for {} moves by {length}, far more than the model's size.",
                list(&constraints)
            );
            record!(Warning { kind: WarningKind::LargeMove, constraints, message })
        })
    }

    /// With conflicts, each configuration gets this warning for itself when it is scored.
    fn only_far(&self) -> Option<Warning> {
        let base = &self.conflicts.base;
        let obstacle = base.obstacle.as_ref().filter(|_| base.removed.is_empty() && base.is_solved)?;
        let most = unknot_linalg::vector::largest(&obstacle.stress);
        let named = obstacle.members.iter().zip(&obstacle.stress).filter(|(_, stress)| **stress >= NAMED_SHARE * most);
        let named: Vec<usize> = named.map(|(&member, _)| member).collect();
        (!self.oracle.component.is_linear(&named) && !self.system().is_sampled())
            .then(|| far_branch(self.names(&named)))
    }
}

fn weakness(system: &System, combination: &Combination, pivot: f64) -> Weakness {
    let terms = || combination.terms.iter().copied().chain([(combination.row, 1.0)]);
    let most = terms().map(|term| term.1.abs()).fold(0.0, f64::max);
    let named = terms().filter(|term| term.1.abs() >= NAMED_SHARE * most).map(|term| system.owner(term.0));
    Weakness {
        members: sets::collect(named),
        gain: most / pivot.max(f64::EPSILON),
        singular: pivot < SINGULAR_PIVOT * most,
    }
}
