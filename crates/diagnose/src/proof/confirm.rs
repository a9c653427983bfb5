//! Puts what the search could not meet, or could not decide, to the prover.

use unknot_findings::Grounds;
use unknot_model::Subsystem;
use unknot_solve::{Decision, Outcome};

use super::prover::{Prover, Verdict};
use crate::component::Component;
use crate::conflicts::Conflicts;
use crate::oracle::Known;

impl Prover<'_> {
    /// Adds to what is `known`, and says whether that shows the search to have been wrong, or settles one of its doubts.
    pub(crate) fn confirm(&mut self, component: &Component, conflicts: &Conflicts, known: &mut Known) -> bool {
        let mut is_news = false;
        for conflict in &conflicts.all {
            let mut is_refuted =
                |core: &Decision| self.examine(component, &core.members, &conflict.members, known) == Some(true);
            let is_wrong = conflict.cores.iter().any(&mut is_refuted);
            // Where the sets are too many to list, a false one changes nothing beside one that is proved.
            is_news |= is_wrong && (conflict.is_complete() || known.proved_within(&conflict.members).is_none());
        }
        let of_fixes = conflicts.all.iter().flat_map(|conflict| &conflict.doubts).map(|(_, doubt)| doubt);
        for doubt in conflicts.base.doubt.iter().chain(of_fixes) {
            is_news |= self.examine(component, &doubt.members, &doubt.members, known).is_some();
        }
        is_news
    }

    /// Whether `set` can be met within tolerance, if that is newly shown. A set that is part of a false conflict need
    /// not be rigid when the `whole` of that is, so both are tried as frameworks.
    fn examine(&mut self, component: &Component, set: &[usize], whole: &[usize], known: &mut Known) -> Option<bool> {
        if component.is_linear(set) || !component.is_plain(set) || known.proofs.contains_key(set) {
            return None;
        }
        let (mut proof, before) = (None, known.shapes.len());
        match self.conflict(&component.constraints(set)) {
            Verdict::Proved(grounds, evidence) => proof = Some((grounds, evidence)),
            Verdict::Met(values) => known.shapes.push(shape(component, set, values)),
            Verdict::Open => {}
        }
        // A basis of {1} leaves room for a shape within tolerance.
        let is_proved = matches!(proof, Some((Grounds::Subdivision, _)));
        for tried in [whole, set] {
            if !is_proved
                && (tried != set || known.shapes.len() == before)
                && let Some(values) = self.as_framework(&component.constraints(tried))
            {
                known.shapes.push(shape(component, tried, values));
            }
        }
        let is_met = known.shapes.len() > before;
        known.proofs.insert(set.to_vec(), proof.filter(|_| !is_met));
        (is_met || is_proved).then_some(is_met)
    }
}

fn shape(component: &Component, set: &[usize], values: Vec<f64>) -> Decision {
    let Subsystem { variables, .. } = component.system().select(set);
    Decision { outcome: Outcome::Feasible, members: set.to_vec(), variables, values, starts: 1, ..Decision::default() }
}
