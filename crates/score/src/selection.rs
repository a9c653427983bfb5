//! Chooses which configurations to solve, without listing them all.
//!
//! Conflicts are nearly independent, so a configuration's standing is nearly the sum of its fixes' own. Each fix is
//! estimated once, with the other conflicts at their best so far, and the best sums are then solved in full.

use std::cmp::Ordering;

use rayon::prelude::*;
use unknot_diagnose::{Diagnosis, Fix};
use unknot_model::Problem;
use unknot_solve::Watch;

use crate::ranking::{SAME_MISS, SAME_PRIORITY};
use crate::solver::Solver;

/// The most times that the fixes are estimated, each time beside the best found before.
const ROUNDS: usize = 3;

/// At least this many are solved in full, since the estimates may put near equals in the wrong order.
const FEWEST_SOLVED: usize = 12;

/// The priority given up, the miss in tolerances, and the objective.
type Standing = [f64; 3];

/// The constraints that a choice of fixes removes, rising.
pub(crate) fn removal(diagnosis: &Diagnosis, choice: &[usize]) -> Vec<usize> {
    let mut removed: Vec<usize> = diagnosis
        .conflicts
        .iter()
        .zip(choice)
        .flat_map(|(conflict, &fix)| conflict.fixes[fix].members.iter().copied())
        .collect();
    removed.sort_unstable();
    removed
}

/// At least `wanted` choices of one fix for each conflict, among which the best are.
pub(crate) fn select(
    problem: &Problem,
    diagnosis: &Diagnosis,
    solver: &Solver,
    wanted: usize,
    watch: &Watch,
) -> Vec<Vec<usize>> {
    let priority = |fix: &Fix| [fix.members.iter().map(|&index| problem.constraints()[index].priority).sum(), 0.0, 0.0];
    let mut standings: Vec<Vec<Standing>> =
        diagnosis.conflicts.iter().map(|each| each.fixes.iter().map(priority).collect()).collect();
    let count = diagnosis.findings.configuration_count.to_usize().unwrap_or(usize::MAX);
    if wanted == 0 {
        return Vec::new();
    } else if count <= wanted.max(FEWEST_SOLVED) {
        return best_sums(&standings, count);
    }
    let mut base = best_sums(&standings, 1).concat();
    for _ in 0..ROUNDS {
        estimate(problem, diagnosis, solver, &base, &mut standings, watch);
        if std::mem::replace(&mut base, best_sums(&levelled(&standings), 1).concat()) == base {
            break;
        }
    }
    // Misses that are level within each conflict may add up to ones that are not, so the least of all is solved too.
    let mut choices = best_sums(&levelled(&standings), wanted.max(FEWEST_SOLVED));
    choices.extend(best_sums(&standings, 1).into_iter().filter(|least| !choices.contains(least)).collect::<Vec<_>>());
    choices
}

fn estimate(
    problem: &Problem,
    diagnosis: &Diagnosis,
    solver: &Solver,
    base: &[usize],
    standings: &mut [Vec<Standing>],
    watch: &Watch,
) {
    let elsewhere = removal(diagnosis, base);
    diagnosis.conflicts.par_iter().zip(standings).for_each(|(conflict, standings)| {
        let body = solver.body_of(conflict.members[0]);
        conflict.fixes.par_iter().zip(standings).for_each(|(fix, standing)| {
            let is_removed = |constraint: usize| match conflict.members.binary_search(&constraint) {
                Ok(_) => fix.members.contains(&constraint),
                Err(_) => elsewhere.binary_search(&constraint).is_ok(),
            };
            (standing[1], standing[2]) = body
                .estimate(problem, &conflict.members, &fix.members, &is_removed, watch)
                .unwrap_or((UNSOLVED, UNSOLVED));
        });
    });
}

/// The estimate of a fix that could not be solved: last among its equals in priority, and still a number in sums.
const UNSOLVED: f64 = 1e100;

/// The standings with each conflict's nearly equal misses made equal, so that the objective decides between them.
fn levelled(standings: &[Vec<Standing>]) -> Vec<Vec<Standing>> {
    let level = |own: &Vec<Standing>| {
        let floor = |each: &Standing| {
            own.iter().map(|other| other[1]).filter(|miss| *miss >= each[1] - SAME_MISS).fold(each[1], f64::min)
        };
        own.iter().map(|each| [each[0], floor(each), each[2]]).collect()
    };
    standings.iter().map(level).collect()
}

fn compare(a: &Standing, b: &Standing) -> Ordering {
    let level = (a[0] - b[0]).abs() <= SAME_PRIORITY * a[0].abs().max(b[0].abs());
    if level { Ordering::Equal } else { a[0].total_cmp(&b[0]) }.then(a[1].total_cmp(&b[1])).then(a[2].total_cmp(&b[2]))
}

/// The `count` choices of one standing from each list with the least sums, least first. Each is kept as its few
/// departures from the best, so the time grows only in proportion to the number of lists.
fn best_sums(standings: &[Vec<Standing>], count: usize) -> Vec<Vec<usize>> {
    let mut best: Vec<(Standing, Vec<(usize, usize)>)> = vec![([0.0; 3], Vec::new())];
    let mut firsts = Vec::new();
    for (list, own) in standings.iter().enumerate() {
        let Some(first) = (0..own.len()).min_by(|&a, &b| compare(&own[a], &own[b])) else { return Vec::new() };
        firsts.push(first);
        let earlier = best.clone();
        for other in (0..own.len()).filter(|&other| other != first) {
            let extra: Standing = std::array::from_fn(|k| own[other][k] - own[first][k]);
            // A difference in priority that is only rounding must not outrank the miss.
            let extra =
                [if extra[0].abs() <= SAME_PRIORITY * own[first][0] { 0.0 } else { extra[0] }, extra[1], extra[2]];
            for (sum, departures) in &earlier {
                let sum: Standing = std::array::from_fn(|k| sum[k] + extra[k]);
                let place = best.partition_point(|known| compare(&known.0, &sum).is_le());
                if place >= count {
                    break;
                }
                best.insert(place, (sum, departures.iter().copied().chain([(list, other)]).collect()));
                best.truncate(count);
            }
        }
    }
    let choice = |(_, departures): (Standing, Vec<(usize, usize)>)| {
        let mut choice = firsts.clone();
        departures.into_iter().for_each(|(list, other)| choice[list] = other);
        choice
    };
    best.into_iter().map(choice).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_sums_are_those_of_the_full_product() {
        let list = |values: &[f64]| values.iter().map(|&miss| [1.0, miss, 0.0]).collect::<Vec<Standing>>();
        let standings = [list(&[3.0, 1.0, 8.5]), list(&[0.25, 4.0]), list(&[7.0, 0.1, 0.7, 2.6])];
        let sum = |choice: &Vec<usize>| choice.iter().zip(&standings).map(|(&fix, own)| own[fix][1]).sum::<f64>();
        let mut all: Vec<Vec<usize>> = (0..24).map(|k| vec![k % 3, k / 3 % 2, k / 6]).collect();
        all.sort_by(|a, b| sum(a).total_cmp(&sum(b)));
        assert_eq!(best_sums(&standings, 7), all[..7]);
        assert_eq!(best_sums(&standings, 24), all);
    }
}
