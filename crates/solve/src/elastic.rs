//! Elastic relaxation: some requirements give way, by as little as lets the others hold.

use unknot_linalg::vector::{largest, shifted};
use unknot_model::{Bound, System};

use crate::decision::{DRIFT_SHARE, ROUNDS};
use crate::merit::Merit;
use crate::newton::run;
use crate::penalty::first_stage;
use crate::strategy::{Ending, Strategy, Until};
use crate::{Goal, Prepared, Watch, closest_fit, descend, envelope, mend};

/// The weight of a yielding row beside a firm one, in successive solves of the quadratic penalty method. The last leaves
/// the misses within its square of their least.
const SOFTNESS: [f64; 3] = [1e-1, 1e-2, 5e-4];

/// Where the misses are least only on a shape that has run far or collapsed, a move of this share of the model is made to
/// cost as much as all of them.
const RESTRAINED_MOVE: f64 = 0.1;

/// How often the weights within a sampled requirement are moved towards its worst place. So many leave its worst miss
/// within a few per cent of the least.
const REWEIGHINGS: usize = 8;

/// How often it is solved with the firm requirements sampled anew. What they still miss is then mended.
const SAMPLINGS: usize = 2;

/// The least that a limit must allow is found to this share, or to one tolerance if that is more.
const LEVEL_SHARE: f64 = 1e-3;

/// A shape that meets the firm requirements of `system` all over, and makes Σ priority · (miss ÷ tolerance)² least over
/// those that `priorities` gives a number, each at its worst place. `start` meets the firm ones, and is returned if
/// nothing better is found.
///
/// The weight of a sampled requirement is shared among its blocks, and moved to those that are missed most (Lawson;
/// Rice and Usow, Mathematics of Computation 22, 1968).
pub fn give_way(mut system: System, priorities: &[Option<f64>], mut x: Vec<f64>, watch: &Watch) -> Vec<f64> {
    let yielding: Vec<usize> = (0..priorities.len()).filter(|&index| priorities[index].is_some()).collect();
    if let [only] = yielding[..]
        && system.is_sampled()
        && (system.lead(only).bound != Bound::Equal || system.rows_of(only).len() == 1)
        && let Some(found) = match envelope::is_contested(&system) {
            true => fair_level(&system, only, &x, watch),
            false => least_level(system.clone(), only, watch),
        }
    {
        return found;
    }
    let firm: Vec<usize> = (0..priorities.len()).filter(|&index| priorities[index].is_none()).collect();
    let is_spread = yielding.iter().any(|&index| system.lead(index).at.is_some());
    let mut shares: Vec<Vec<f64>> = vec![Vec::new(); priorities.len()];
    for _ in 0..if is_spread { REWEIGHINGS } else { SAMPLINGS } {
        let prepared = Prepared::new(system);
        let mut stiffness = vec![0.0; prepared.system().blocks().len()];
        for &index in &yielding {
            let (blocks, own) = (prepared.system().blocks_of(index), &mut shares[index]);
            own.resize(blocks.len(), if own.is_empty() { 1.0 } else { largest(own) });
            let total = if prepared.system().lead(index).at.is_some() { own.iter().sum() } else { 1.0 };
            for (block, share) in blocks.zip(own.iter()) {
                stiffness[block] = (priorities[index].unwrap_or(0.0) * share / total).sqrt()
                    / prepared.system().blocks()[block].radius();
            }
        }
        x = relax(&prepared.goal(), &stiffness, x, watch);
        let (old, vectors) = (prepared.system(), prepared.system().vectors(&x));
        let mut worst = vec![1.0; priorities.len()];
        for &index in &yielding {
            let misses: Vec<f64> =
                old.blocks_of(index).map(|k| old.blocks()[k].miss(&vectors[old.block_vectors(k)])).collect();
            worst[index] = largest(&misses).max(1.0);
            // No block loses all its weight, since it may come to be the worst.
            shares[index]
                .iter_mut()
                .zip(misses)
                .for_each(|(share, miss)| *share *= (miss / worst[index]).max(SOFTNESS[0]));
        }
        let survey =
            old.survey(&x, |index| Some(worst[index] * (1.0 + f64::from(priorities[index].is_some()) * DRIFT_SHARE)));
        if !is_spread && !survey.is_missed {
            return x;
        }
        system = old.resampled(&survey);
    }
    mend(&system, &firm, x.clone(), watch).unwrap_or(x)
}

/// The same as [`least_level`] among fair shapes, and no worse than `start`. It is for a volume against limits on the moves,
/// where the very least is had by wrinkling the surface.
fn fair_level(system: &System, limit: usize, start: &[f64], watch: &Watch) -> Option<Vec<f64>> {
    let firm = Vec::from_iter((0..system.requirements()).filter(|&index| index != limit));
    let x = mend(system, &firm, first_stage(system.clone(), limit, SOFTNESS[1], watch), watch)?;
    Some(if system.reading(limit, &x).excess() < system.reading(limit, start).excess() { x } else { start.to_vec() })
}

/// A shape on which all else holds, and the one `limit`, or amount, is passed by the least at its worst place.
///
/// The limit is raised until it can be met. Each time, the forces at the least-squares shape say by how much more it must
/// be at least, which is Newton's method from below (Morrison, SIAM J. Numer. Anal. 5, 1968).
fn least_level(mut system: System, limit: usize, watch: &Watch) -> Option<Vec<f64>> {
    let (mut x, mut level, mut side) = (vec![0.0; system.variables()], 0.0f64, 1.0);
    for _ in 0..ROUNDS {
        let prepared = Prepared::new(system);
        let (own, mut goal) = (prepared.system(), prepared.goal());
        let blocks = || {
            let all = own.blocks_of(limit).map(|index| (own.block_rows(index).start, &own.blocks()[index]));
            all.filter(|(_, block)| block.relation.asked().is_some())
        };
        for (row, block) in blocks() {
            goal.offsets[row] = level
                * block.radius()
                * match block.bound {
                    Bound::AtMost => 1.0,
                    Bound::AtLeast => -1.0,
                    Bound::Equal => side,
                };
        }
        let misses = Merit::misses(&goal).no_worse_than(&x);
        let merit =
            Merit { alpha: misses.sample(x.clone()).cost / own.scale().far.powi(2), centre: &x, ..misses.clone() };
        let end = run(merit, x.clone(), Strategy::LevenbergMarquardt(None), Until::Settled, watch);
        let here = misses.sample(end.sample.x.clone());
        let is_met = here.worst <= 1.0;
        let allowed =
            |index: usize| Some(if index == limit { level * (1.0 + LEVEL_SHARE) } else { 0.0 } + here.worst.max(1.0));
        let survey = own.survey(&here.x, allowed);
        if is_met && !survey.is_missed {
            return Some(here.x);
        } else if !is_met {
            let force: f64 = blocks().map(|(row, block)| here.forces[row].abs() * block.radius()).sum();
            let rise = Some(here.cost / force).filter(|rise| rise.is_finite() && !watch.expired())?;
            side = if level == 0.0 { here.forces[own.rows_of(limit).start].signum() } else { side };
            level += rise.max(LEVEL_SHARE * level);
        }
        (system, x) = (own.resampled(&survey), here.x);
    }
    None
}

/// The same on one sampling, with each yielding block as stiff as `stiffness` says; it is 0 for the firm ones.
fn relax(goal: &Goal<'_>, stiffness: &[f64], start: Vec<f64>, watch: &Watch) -> Vec<f64> {
    let system = goal.system();
    let softened = |softness: f64| {
        let (mut soft, share) = (goal.clone(), softness / largest(stiffness));
        let yielding = soft.weights.iter_mut().zip(stiffness).filter(|(_, stiffness)| **stiffness > 0.0);
        yielding.for_each(|(weight, stiffness)| *weight = share * stiffness);
        soft
    };
    let (firm, whole, far) = (softened(0.0), softened(1.0), system.scale().far);
    let misses = |x: &[f64]| Merit::misses(&whole).sample(x.to_vec()).cost;
    // `restraint` is the cost of a unit move beside that of the yielding misses.
    let relaxed = |restraint: f64, until: Until| {
        // A sampled system is solved again as it is sampled anew, and is not known to the last digit in any case.
        SOFTNESS[if system.is_sampled() { 1..2 } else { 0..3 }].iter().copied().try_fold(
            start.clone(),
            |x, softness| {
                let soft = softened(softness);
                let merit = Merit { alpha: restraint * softness.powi(2), centre: &start, ..Merit::misses(&soft) };
                let end = run(merit.no_worse_than(&x), x, Strategy::LevenbergMarquardt(None), until, watch);
                let is_sound =
                    end.ending != Ending::Degenerate && largest(&shifted(&end.sample.x, -1.0, &start)) <= far;
                is_sound.then(|| end.sample.x.clone())
            },
        )
    };
    let restrained = || relaxed(misses(&start) / (RESTRAINED_MOVE * far).powi(2), Until::Settled);
    // Between its samples a curve or a region could take up any miss, by a shape that no one would keep.
    let free = (!system.is_sampled()).then(|| relaxed(0.0, Until::Stationary)).flatten();
    let met = free.or_else(restrained).and_then(|x| descend(&firm, x, watch).shape());
    let is_firm = Merit::misses(&firm).sample(start.clone()).worst <= 1.0;
    met.map(|x| closest_fit(&firm, x, watch).0).filter(|x| !is_firm || misses(x) <= misses(&start)).unwrap_or(start)
}
