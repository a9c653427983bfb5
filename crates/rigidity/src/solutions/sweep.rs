//! A framework's shapes as one value varies.

use rayon::prelude::*;
use unknot_findings::{Method, Sweep, SweepSample, Value, record};
use unknot_model::{Problem, did_you_mean};
use unknot_solve::Watch;

use super::{STEPS, search};
use crate::Error;

/// The range is cut into this many even steps.
const STEPS_ACROSS: usize = 80;
/// The most halvings of a step, to find where shapes begin or end.
const HALVINGS: usize = 30;
/// How many shapes' distances are kept for each value.
const PLOTTED: usize = 64;
/// Each value gets this share of the work of a single search.
const SHARE: u64 = 20;

/// Solves the framework with the constraints `names`, all distances or all angles, at values from `from` to `to`.
pub fn sweep(
    problem: &Problem,
    names: &[String],
    [from, to]: [f64; 2],
    method: Option<Method>,
    watch: &Watch,
) -> Result<Sweep, Error> {
    let swept = names.iter().map(|name| valued(problem, name)).collect::<Result<Vec<_>, _>>()?;
    let measure_of = |&(index, ..): &(usize, &str, f64)| problem.constraints()[index].relation.measure();
    let Some(first) = swept.first().filter(|first| swept.iter().all(|other| measure_of(other) == measure_of(first)))
    else {
        return Err(Error::Question("the constraints of a sweep must be all distances or all angles".to_owned()));
    };
    if from >= to || !(to - from).is_finite() {
        return Err(Error::Question(format!(
            "a sweep must run from a lower value to a higher, not from {from} to {to}"
        )));
    }
    let (measure, tolerance) = (measure_of(first), problem.draft().tolerance.of(measure_of(first)));
    let at = |value: f64| -> Result<SweepSample, Error> {
        let mut draft = problem.draft().clone();
        swept.iter().for_each(|&(index, key, _)| {
            std::sync::Arc::make_mut(&mut draft.constraints[problem.constraints()[index].entry])
                .set(key, Value::Number(value))
        });
        let found = search(&Problem::new(draft)?, method, &|_| PLOTTED, STEPS / SHARE, watch)?;
        let distances = found.solutions.iter().map(|solution| solution.distance).collect();
        Ok(record!(SweepSample { value, count: found.count, count_is_exact: found.count_is_exact, distances }))
    };
    // A distance cannot be 0, which is where a designer will start a sweep.
    let from = if from == 0.0 && measure == unknot_findings::Measure::Length { tolerance.min(to / 2.0) } else { from };
    let value =
        |step: usize| if step == STEPS_ACROSS { to } else { from + (to - from) * step as f64 / STEPS_ACROSS as f64 };
    let even: Vec<_> = (0..=STEPS_ACROSS).into_par_iter().map(|step| at(value(step))).collect();
    let mut samples = even.into_iter().collect::<Result<Vec<_>, _>>()?;

    let is_met = |sample: &SweepSample| !sample.distances.is_empty();
    let edge = |pair: &[SweepSample]| -> Result<[SweepSample; 2], Error> {
        let mut ends = [pair[0].clone(), pair[1].clone()];
        for _ in 0..HALVINGS {
            if ends[1].value - ends[0].value > tolerance / 2.0 {
                let middle = at(0.5 * (ends[0].value + ends[1].value))?;
                let side = usize::from(is_met(&middle) == is_met(&ends[1]));
                ends[side] = middle;
            }
        }
        Ok(ends)
    };
    let edges: Vec<_> = samples.par_windows(2).filter(|pair| is_met(&pair[0]) != is_met(&pair[1])).map(edge).collect();
    samples.extend(edges.into_iter().collect::<Result<Vec<_>, _>>()?.concat());
    samples.sort_by(|a, b| a.value.total_cmp(&b.value));
    samples.dedup_by_key(|sample| sample.value);
    let runs = samples.chunk_by(|a, b| is_met(a) == is_met(b)).filter(|run| is_met(&run[0]));
    let ranges = runs.map(|run| [run[0].value, run[run.len() - 1].value]).collect();
    Ok(record!(Sweep { constraints: names.to_vec(), measure, asked: first.2, ranges, samples }))
}

/// A constraint's index, the key of its number, and the number.
fn valued(problem: &Problem, name: &str) -> Result<(usize, &'static str, f64), Error> {
    let constraints = problem.constraints();
    let Some(index) = constraints.iter().position(|constraint| constraint.name == name) else {
        let hint = did_you_mean(name, constraints.iter().map(|constraint| constraint.name.as_str()));
        return Err(Error::Question(format!("there is no constraint named `{name}` to sweep{hint}")));
    };
    match constraints[index].relation.asked() {
        Some((key @ "value", Value::Number(value))) => Ok((index, key, value)),
        _ => Err(Error::Question(format!(
            "`{name}` is a {}; only a distance or an angle can be swept",
            constraints[index].kind.name
        ))),
    }
}
