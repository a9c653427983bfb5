//! What proofs have settled about a component, and the rounds in which they correct its conflicts.

use std::collections::BTreeMap;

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
}

/// For an oracle that has no component.
pub(crate) static NOTHING: Known = Known { outcomes: BTreeMap::new(), shapes: Vec::new() };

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
        let cores = tangle.knots.iter().flat_map(|knot| &knot.cores).map(|core| (core, false));
        let doubts = tangle.doubt.iter().chain(tangle.knots.iter().filter_map(|knot| knot.doubt.as_ref()));
        let mut is_news = false;
        for (core, is_doubt) in cores.chain(doubts.map(|core| (core, true))) {
            let is_linear = core.members.iter().all(|&index| component.system.equations()[index].relation.is_linear());
            if is_linear || component.known.outcomes.contains_key(&core.members) {
                continue;
            }
            let outcome = self.conflict(&component.constraints(&core.members));
            if let Outcome::Met(values) = &outcome {
                let variables = component.system.select(&core.members).variables;
                component.known.shapes.push((core.members.clone(), Solution { variables, values: values.clone() }));
                is_news = true;
            }
            is_news |= is_doubt && matches!(outcome, Outcome::Proved(Grounds::Subdivision, _));
            component.known.outcomes.insert(core.members.clone(), outcome);
        }
        is_news
    }
}
