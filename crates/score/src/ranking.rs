//! The rule of recommendation: do not fold, collide or collapse; then give up the least priority; then miss by the least;
//! then deform the least.
//!
//! Misses are counted in tolerances and priorities have no unit, so the order does not change with the origin or the
//! units. What is still level goes by the constraints' names, not by their order in the file.

use unknot_findings::words::{list, significant};
use unknot_findings::{Configuration, Findings, Measure, WarningKind};
use unknot_model::{Constraint, Problem};

/// Totals of priority that agree to this share are equal but for rounding.
pub(crate) const SAME_PRIORITY: f64 = 1e-9;

/// Misses that differ by no more than this many tolerances are equal.
pub(crate) const SAME_MISS: f64 = 1.0;

/// Objectives and values of df that agree to this share are equal: the solver is some hundred times more precise.
const SAME_SCORE: f64 = 1e-5;

/// Condition numbers that agree to this share are equal: large ones are estimated to about this.
const SAME_COND: f64 = 3e-3;

/// A step of the rule: what it compares, and how much more than the least still counts as equal.
type Criterion = (fn(&Configuration) -> f64, fn(f64) -> f64);

const CRITERIA: [Criterion; 5] = [
    (|each| f64::from(each.failure.is_some()), |_| 0.0),
    (|each| f64::from(is_spoilt(each)), |_| 0.0),
    (|each| each.priority, |least| SAME_PRIORITY * least),
    (|each| each.miss.unwrap_or(0.0), |_| SAME_MISS),
    (|each| each.dg.unwrap_or(0.0), |least| SAME_SCORE * least),
];

fn is_spoilt(configuration: &Configuration) -> bool {
    let spoils = [WarningKind::Collapse, WarningKind::Fold, WarningKind::Collision];
    configuration.warnings.iter().any(|warning| spoils.contains(&warning.kind))
}

/// Sorts configurations, each with a companion, best first.
pub(crate) fn rank<T>(items: &mut [(Configuration, T)]) {
    rank_by(&CRITERIA, items);
}

fn rank_by<T>(criteria: &[Criterion], mut items: &mut [(Configuration, T)]) {
    let Some(((key, slack), later)) = criteria.split_first() else {
        return items
            .sort_by_cached_key(|item| item.0.remove.iter().cloned().collect::<std::collections::BTreeSet<String>>());
    };
    items.sort_by(|a, b| key(&a.0).total_cmp(&key(&b.0)));
    while let Some(least) = items.first().map(|item| key(&item.0)) {
        let level = items.partition_point(|item| key(&item.0) <= least + slack(least)).max(1);
        let (equals, worse) = items.split_at_mut(level);
        rank_by(later, equals);
        items = worse;
    }
}

/// Marks those that no other beats: is as good as on df, dg and cond, and better than on one.
pub(crate) fn mark_unbeaten(configurations: &mut [Configuration]) {
    let scores = |each: &Configuration| each.failure.is_none().then_some([each.df, each.dg, each.cond]);
    let all: Vec<[Option<f64>; 3]> = configurations.iter().filter_map(scores).collect();
    let better = |a: &[Option<f64>; 3], b: &[Option<f64>; 3]| {
        let pairs = a.iter().zip(b).zip([SAME_SCORE, SAME_SCORE, SAME_COND]);
        pairs.into_iter().any(|((a, b), same)| a.zip(*b).is_some_and(|(a, b)| a < b * (1.0 - same)))
    };
    for configuration in configurations {
        configuration.unbeaten = scores(configuration)
            .is_some_and(|own| !all.iter().any(|other| better(other, &own) && !better(&own, other)));
    }
}

/// Why the first is the best.
pub(crate) fn recommendation(problem: &Problem, findings: &Findings) -> Option<String> {
    let ranked = &findings.configurations;
    let best = ranked.first().filter(|best| best.failure.is_none() && !is_spoilt(best) && !best.remove.is_empty())?;
    let Some(next) = ranked.get(1) else {
        let only = match findings.configuration_count.to_usize() {
            Some(1) if findings.conflicts.iter().all(|conflict| conflict.complete) => "It is the only way out.",
            Some(1) => "It is the only way out that was found.",
            _ => "It comes first by priority, then by miss, then by deformation.",
        };
        return Some(only.to_owned());
    };
    let miss = |each: &Configuration| {
        let measure =
            |constraint: &Constraint| each.misses.contains_key(&constraint.name).then(|| constraint.relation.measure());
        let measures: Vec<Measure> = problem.constraints().iter().filter_map(measure).collect();
        match measures[..] {
            [first, ..] if measures.iter().all(|&other| other == first) => {
                problem.ruler().quantity(each.misses.values().sum(), first)
            }
            _ => format!("{} tolerances", significant(each.miss.unwrap_or(0.0), 4)),
        }
    };
    let in_all = if best.remove.len() > 1 { " in all" } else { "" };
    let decider = CRITERIA.iter().position(|(key, slack)| key(next) > key(best) + slack(key(best)));
    let reason = match decider {
        Some(0) => "It is the only way out that could be solved.".to_owned(),
        Some(1) => "It is the only way out that does not fold, collide or almost collapse.".to_owned(),
        Some(2) => format!(
            "It gives up the least priority: {}, against {} for the next best.",
            significant(best.priority, 4),
            significant(next.priority, 4)
        ),
        Some(3) => format!(
            "None gives up less priority, and it misses by the least: {}{in_all}, against {} for the next best.",
            miss(best),
            miss(next)
        ),
        Some(_) => format!(
            "None gives up less priority or misses by less ({}{in_all}), and of its equals it deforms the least.",
            miss(best)
        ),
        None => format!(
            "None gives up less priority, misses by less ({}{in_all}) or deforms less. Removing {} is as good.",
            miss(best),
            list(&next.remove)
        ),
    };
    let unsolved = ranked.iter().filter(|each| each.failure.is_some()).count();
    Some(match unsolved {
        1.. if decider != Some(0) => format!("{reason} That leaves out {unsolved} that could not be solved."),
        _ => reason,
    })
}

#[cfg(test)]
mod tests {
    use unknot_findings::record;

    use super::*;

    fn way(name: &str, priority: f64, miss: f64, [df, dg, cond]: [f64; 3]) -> (Configuration, ()) {
        let (remove, miss, df, dg, cond) = (vec![name.to_owned()], Some(miss), Some(df), Some(dg), Some(cond));
        (record!(Configuration { remove, priority, miss, df, dg, cond }), ())
    }

    #[test]
    fn priority_outranks_miss_which_outranks_deformation() {
        let mut ways = [
            way("dear", 2.0, 1.0, [0.1, 1.0, 1.0]),
            way("wide", 1.0, 900.0, [0.2, 2.0, 1.0]),
            way("bent", 1.0, 500.0, [0.3, 9.0, 0.5]),
            way("twin b", 1.0, 500.5, [0.3, 5.0, 1.0]),
            way("twin a", 1.0, 500.9, [0.3, 5.0, 1.0]),
        ];
        rank(&mut ways);
        let mut ranked = ways.map(|way| way.0);
        mark_unbeaten(&mut ranked);
        let wanted = [("twin a", false), ("twin b", false), ("bent", true), ("wide", false), ("dear", true)];
        assert_eq!(ranked.each_ref().map(|way| (way.remove[0].as_str(), way.unbeaten)), wanted);
    }
}
