//! What proofs have settled about a component, and the rounds in which they correct its conflicts.

use std::collections::{BTreeMap, BTreeSet};

use unknot_findings::Grounds;
use unknot_solve::Ending;

use super::{Outcome, Prover};
use crate::component::Component;
use crate::conflicts::{Tangle, untangle};
use crate::oracle::{Core, Solution};
use crate::sets;
use crate::survey::Survey;

/// The most times that a component is untangled again because a proof contradicted the search.
const ROUNDS: usize = 8;

/// By sets of a component's equations.
#[derive(Debug, Default)]
pub(crate) struct Known {
    outcomes: BTreeMap<Vec<usize>, Outcome>,
    shapes: Vec<(Vec<usize>, Solution)>,
    /// The sets that have been tried as frameworks.
    frameworks: BTreeSet<Vec<usize>>,
}

/// For an oracle that has no component.
pub(crate) static NOTHING: Known = Known { outcomes: BTreeMap::new(), shapes: Vec::new(), frameworks: BTreeSet::new() };

impl Known {
    /// A shape that meets `set`, if subdivision has found one.
    pub fn shape(&self, set: &[usize]) -> Option<&Solution> {
        self.shapes.iter().find(|(met, _)| sets::within(set, met)).map(|(_, solution)| solution)
    }

    /// A part of `set` that is proved to have no shape within tolerance.
    pub fn core(&self, set: &[usize]) -> Option<Core> {
        let is_proved = |outcome: &Outcome| matches!(outcome, Outcome::Proved(Grounds::Subdivision, _));
        let (members, _) =
            self.outcomes.iter().find(|(members, outcome)| is_proved(outcome) && sets::within(members, set))?;
        Some(Core {
            members: members.clone(),
            stress: vec![1.0; members.len()],
            ending: Ending::Strained(1.0),
            starts: 0,
        })
    }

    /// How `set` is proved to have no shape, if it is.
    pub fn proof(&self, set: &[usize]) -> Option<(Grounds, &str)> {
        if let Outcome::Proved(grounds, evidence) = self.outcomes.get(set)? { Some((*grounds, evidence)) } else { None }
    }
}

impl Prover<'_> {
    /// Tries to prove each set that the search could not meet, or could not decide. Where that shows the search to have
    /// been wrong, or settles its doubt, the component is untangled again with that knowledge.
    pub(crate) fn confirm(&mut self, component: &mut Component, survey: &Survey, tangle: &mut Tangle) {
        for _ in 0..ROUNDS {
            if !self.learn(component, tangle) {
                return;
            }
            *tangle = untangle(self.problem, component, survey, self.watch);
        }
    }

    /// Whether anything was learnt that `tangle` did not assume.
    fn learn(&mut self, component: &mut Component, tangle: &Tangle) -> bool {
        let mut is_news = false;
        for knot in &tangle.knots {
            let is_wrong =
                knot.cores.iter().any(|core| self.examine(component, &core.members, &knot.members).is_news(false));
            // Where the sets are too many to list, a false one changes nothing beside one that is proved.
            is_news |= is_wrong && (knot.complete || component.known.core(&knot.members).is_none());
        }
        for doubt in tangle.doubt.iter().chain(tangle.knots.iter().filter_map(|knot| knot.doubt.as_ref())) {
            is_news |= self.examine(component, &doubt.members, &doubt.members).is_news(true);
        }
        is_news
    }

    /// Records what can be shown of `set`, and gives it unless it was known. A set that is part of a false conflict
    /// need not be rigid when the `whole` of that is, so both are tried as frameworks.
    fn examine(&mut self, component: &mut Component, set: &[usize], whole: &[usize]) -> Outcome {
        let is_linear = set.iter().all(|&index| component.system.equations()[index].relation.is_linear());
        if is_linear || component.known.outcomes.contains_key(set) {
            return Outcome::Open;
        }
        let mut outcome = self.conflict(&component.constraints(set));
        component.known.outcomes.insert(set.to_vec(), outcome.clone());
        if let Outcome::Met(values) = &outcome {
            remember(component, set, values.clone());
        }
        for tried in [whole, set] {
            // A basis of {1} leaves room for a shape within tolerance.
            let is_open = match outcome {
                Outcome::Proved(grounds, _) => grounds == Grounds::Groebner,
                Outcome::Met(_) => tried != set,
                Outcome::Open => true,
            };
            if is_open
                && component.known.frameworks.insert(tried.to_vec())
                && let Some(values) = self.as_framework(&component.constraints(tried))
            {
                remember(component, tried, values.clone());
                outcome = Outcome::Met(values);
                component.known.outcomes.insert(set.to_vec(), outcome.clone());
            }
        }
        outcome
    }
}

fn remember(component: &mut Component, set: &[usize], values: Vec<f64>) {
    let variables = component.system.select(set).variables;
    component.known.shapes.push((set.to_vec(), Solution { variables, values }));
}

impl Outcome {
    /// Whether it changes the diagnosis of a set that the search could not meet, or `doubted`.
    fn is_news(&self, doubted: bool) -> bool {
        matches!(self, Self::Met(_)) || (doubted && matches!(self, Self::Proved(Grounds::Subdivision, _)))
    }
}
