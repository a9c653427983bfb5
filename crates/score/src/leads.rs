//! A few of a body's configurations, solved first so that the others can start from them.
//!
//! Conflicts act on the shape almost independently. So a configuration that departs from the first in several is nearly the
//! sum of those that each depart in one.

use std::collections::BTreeSet;

use rayon::prelude::*;
use unknot_solve::{DampedMultipliers, Goal, Optimum, Watch, contract, superposed};

use crate::solver::WORTH_SPENDING;

/// The optimum without some constraints, and those without a few others instead.
pub(crate) struct Leads {
    removed: BTreeSet<usize>,
    first: Option<Lead>,
    /// Each departure that is not made of smaller ones, with what the chord method found.
    departures: Vec<(BTreeSet<usize>, Option<Lead>)>,
}

struct Lead {
    optimum: Optimum,
    /// Only if nothing else shows that its tolerances are not worth spending.
    damped: Option<DampedMultipliers>,
}

impl Lead {
    fn new(goal: &Goal<'_>, first: Option<&Self>, watch: &Watch) -> Option<Self> {
        let mut optimum = contract(goal, first.map(|first| &first.optimum), watch)?;
        if let Some(damped) = first.and_then(|first| first.damped.as_ref()) {
            optimum.bound_below(damped.bound(goal, &optimum.x));
        }
        let is_open = optimum.objective > WORTH_SPENDING * (optimum.objective - optimum.saving);
        let (damped, least) = is_open.then(|| DampedMultipliers::new(goal, &optimum.x)).flatten().unzip();
        optimum.bound_below(least.unwrap_or(0.0));
        Some(Self { optimum, damped })
    }
}

impl Leads {
    /// For the configurations that are without `first`, and without each of the `others`.
    pub fn new<'a>(
        first: &[usize],
        others: &[&[usize]],
        goal: &(dyn Fn(&[usize]) -> Goal<'a> + Sync),
        watch: &Watch,
    ) -> Self {
        let removed = BTreeSet::from_iter(first.iter().copied());
        let mut leads = Self { removed, first: Lead::new(&goal(first), None, watch), departures: Vec::new() };
        let Some(first) = &leads.first else { return leads };
        let mut all = Vec::from_iter(others.iter().map(|&removed| (leads.departure(removed), removed)));
        all.sort_by_key(|own| own.0.len());
        let mut least: Vec<(BTreeSet<usize>, &[usize])> = Vec::new();
        for own in all {
            if !least.iter().any(|smaller| smaller.0.is_subset(&own.0)) {
                least.push(own);
            }
        }
        let solve = |(departure, removed)| (departure, Lead::new(&goal(removed), Some(first), watch));
        leads.departures = least.into_par_iter().with_max_len(1).map(solve).collect();
        leads
    }

    /// The constraints that either the first configuration or the one without `removed` keeps, but not both.
    fn departure(&self, removed: &[usize]) -> BTreeSet<usize> {
        &self.removed ^ &BTreeSet::from_iter(removed.iter().copied())
    }

    /// What the chord method finds for `goal`, which is without `removed`.
    pub fn optimum(&self, goal: &Goal<'_>, removed: &[usize], watch: &Watch) -> Option<Optimum> {
        let (mut left, mut parts) = (self.departure(removed), Vec::<&Lead>::new());
        let known = self.departures.iter().find(|own| own.0 == left).map(|own| &own.1);
        if let Some(known) = known.or(left.is_empty().then_some(&self.first)) {
            return known.as_ref().map(|known| known.optimum.clone());
        }
        let Some(first) = &self.first else { return contract(goal, None, watch) };
        for (departure, lead) in &self.departures {
            if departure.is_subset(&left) {
                left = &left - departure;
                parts.extend(lead);
            }
        }
        let start = superposed(goal, &first.optimum, &Vec::from_iter(parts.iter().map(|part| &part.optimum)))?;
        let mut optimum = contract(goal, Some(&start), watch)?;
        if let Some(damped) = &first.damped {
            optimum.bound_below(damped.superposed(parts.iter().flat_map(|part| &part.damped)).bound(goal, &optimum.x));
        }
        Some(optimum)
    }
}
