//! The diagnosis and the ways out, in the words of the report.

use serde_json::{Value as Json, json};
use unknot_findings::words::list;
use unknot_findings::{Amendment, Configuration, Conflict, Findings, Warning};
use unknot_model::{Problem, Shape};

use super::part;
use super::stage::{nets, touched};
use crate::page::arrays::Arrays;
use crate::page::ways::miss;
use crate::prose::{self, sentence};
use crate::shapes::moves;

/// The most conflicts, fixes of one, and notes that are listed. A page of more would not be read.
const MOST_LISTED: usize = 40;

/// The part `diagnosis`. `flaws` are those of the shape, and `states` says how each constraint fares, by name.
pub fn diagnosis(problem: &Problem, findings: &Findings, flaws: &[Warning], states: Json) -> Vec<u8> {
    let ruler = problem.ruler();
    let is_amendable = |name: &String| {
        problem.constraints().iter().position(|own| own.name == *name).is_some_and(|index| problem.is_amendable(index))
    };
    let conflict = |own: &Conflict| {
        let fix = |fix: &Vec<String>| {
            let same =
                |all: &&Vec<Amendment>| all.len() == fix.len() && all.iter().all(|own| fix.contains(&own.constraint));
            let changes = own.amendments.iter().find(same);
            let words = changes.map(|all| list(&Vec::from_iter(all.iter().map(|own| prose::amendment(own, ruler)))));
            let amendable = changes.is_some() || fix.iter().all(is_amendable);
            json!({ "remove": fix, "nearest": words, "amendable": amendable })
        };
        let notes = prose::blame(own).into_iter().chain(own.fixes.is_empty().then(|| prose::no_fix(own).to_owned()));
        let loosenings = own.loosenings.iter().map(|way| format!("Or add freedom. {}", sentence(&way.message)));
        json!({
            "members": own.constraints,
            "summary": sentence(&own.summary),
            "notes": Vec::from_iter(notes.chain(own.lacks.clone()).chain(loosenings)),
            "proved": own.proved,
            "evidence": sentence(&own.evidence),
            "fixes": Vec::from_iter(own.fixes.iter().take(MOST_LISTED).map(fix)),
        })
    };
    let warnings = findings.warnings.iter().map(|own| &own.message);
    let notes = findings.undecided.iter().chain(warnings).chain(findings.redundancies.iter().map(|own| &own.summary));
    let flaws = flaws.iter().filter(|own| !findings.warnings.contains(own));
    part(json!({
        "verdict": findings.verdict,
        "sentence": prose::verdict_beside(findings, findings.counts.measurements),
        "conflicts": Vec::from_iter(findings.conflicts.iter().take(MOST_LISTED).map(conflict)),
        "notes": Vec::from_iter(notes.take(MOST_LISTED).map(|note| sentence(note))),
        "flaws": Vec::from_iter(flaws.take(MOST_LISTED).map(|own| sentence(&own.message))),
        "states": states,
    }))
}

/// The part `ways`: the scored configurations, best first, each with the shape that `shape` gives for its index.
pub fn ways(problem: &Problem, findings: &Findings, shape: &dyn Fn(usize) -> Option<Shape>) -> Vec<u8> {
    let measures = problem.constraints().iter().map(|own| (&own.name, own.relation.measure())).collect();
    let (mut arrays, mut basis) = (Arrays::default(), Vec::new());
    let way = |(index, own): (usize, &Configuration)| {
        let shape = own.failure.is_none().then(|| shape(index)).flatten();
        let start = basis.len();
        basis.extend(shape.iter().flat_map(|shape| moves(problem, shape)).map(f64::from));
        json!({
            "remove": own.remove,
            "fixes": own.fixes,
            "miss": miss(own, &measures, problem.ruler()),
            "scores": ([own.df, own.dg, own.cond].map(prose::score)),
            "sound": own.failure.is_none() && prose::not_recommended(own).is_none(),
            "notes": Vec::from_iter(own.failure.iter().chain(own.warnings.iter().map(|own| &own.message)).map(|own| sentence(own))),
            "span": shape.is_some().then_some([start, basis.len()]),
            "touches": shape.map_or_else(Vec::new, |shape| touched(problem, &shape, &own.binding)),
        })
    };
    let ways: Vec<Json> = findings.configurations.iter().enumerate().map(way).collect();
    arrays.weights(problem);
    arrays.floats("basis", basis.into_iter());
    arrays.packed(json!({ "faces": nets(problem), "count": prose::ways_out(findings), "ways": ways }))
}
