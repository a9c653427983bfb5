//! Every shape of a problem that is a rigid framework, each checked against the problem's own constraints.

mod statement;
mod sweep;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use unknot_findings::words::counted;
use unknot_findings::{Count, FORMAT, IndependentPart, Method, Solution, Solutions, record};
use unknot_model::{Anchor, Problem};
use unknot_solve::{Prepared, Watch, closest_fit, descend, nearest};

use crate::fit::{Pairs, Play};
use crate::shapes::{Doubt, Found, Shape, Solver};
use crate::{Error, Point};
use statement::Statement;
pub use sweep::sweep;

/// The work allowed: some tens of seconds.
const STEPS: u64 = 40_000_000_000;
/// Up to this many shapes are all listed; of more, only the nearest few.
const ALL_LISTED: usize = 5000;
const FEW_LISTED: usize = 10;
/// A constraint among points that `position` pins, and that is missed by under this many tolerances, might be met if
/// they gave way within theirs.
const GIVE: f64 = 4.0;

/// Lists the shapes of a rigid framework, nearest to its sketch first: at most `limit` of them, if that is given.
/// Blocks of several joints are solved by `method`, or else by the one that suits each.
pub fn solutions(
    problem: &Problem,
    method: Option<Method>,
    limit: Option<usize>,
    watch: &Watch,
) -> Result<Solutions, Error> {
    let listed = |count: usize| limit.unwrap_or(if count <= ALL_LISTED { count } else { FEW_LISTED }).max(1);
    let mut solutions = search(problem, method, &listed, STEPS, watch)?;
    // Roots are exact, but a shape counts if it is within tolerance; and one shape is better than none.
    if solutions.solutions.is_empty()
        && let Some(found) = nearest(&Prepared::new(problem.system().clone()).goal(), || None, watch)
    {
        if solutions.reasons.is_empty() {
            solutions
                .reasons
                .push("No shape meets the values exactly. This one does within tolerance, and others may.".to_owned());
        }
        (solutions.complete, solutions.count_is_exact, solutions.count) = (false, false, Count::product([1]));
        solutions.solutions.push(solution(problem, &found.x));
    }
    Ok(solutions)
}

/// Those of the shapes `found` that keep within the problem's limits.
fn within_limits(problem: &Problem, mut found: Solutions) -> Solutions {
    let (system, nodes, points) = (problem.system(), problem.nodes(), &problem.draft().points);
    let is_within = |solution: &Solution| {
        let mut x = vec![0.0; system.variables()];
        for (point, anchor) in points.iter().zip(problem.anchors()) {
            let Anchor::Joint(joint) = anchor else { continue };
            let node = nodes.joints().start + joint;
            let unknowns = nodes.moves().row(node).0.iter().flat_map(|&handle| nodes.unknowns_of(handle as usize));
            unknowns
                .enumerate()
                .for_each(|(axis, k)| x[k] = solution.points[&point.name][axis] - nodes.places()[node][axis]);
        }
        (0..system.requirements())
            .all(|index| !problem.constraints()[index].is_limit() || system.miss(index, &x) <= 1.0)
    };
    let is_whole = found.count.to_usize() == Some(found.solutions.len());
    found.solutions.retain(is_within);
    found.count_is_exact &= is_whole;
    found.count = Count::product([found.solutions.len()]);
    found
}

/// The shapes that complete solving finds within so many `steps`. Given how many there are, `listed` says how many to list.
pub fn search(
    problem: &Problem,
    method: Option<Method>,
    listed: &dyn Fn(usize) -> usize,
    steps: u64,
    watch: &Watch,
) -> Result<Solutions, Error> {
    let equalities: Vec<usize> =
        (0..problem.constraints().len()).filter(|&index| !problem.constraints()[index].is_limit()).collect();
    if equalities.len() < problem.constraints().len() {
        // A limit takes away no freedom, and only rules some of the shapes out.
        return Ok(within_limits(problem, search(&problem.keeping(&equalities), method, listed, steps, watch)?));
    }
    let (statement, draft) = (Statement::new(problem)?, problem.draft());
    let mut solver = Solver::new(method, steps, watch);
    let mut found = match statement.pinned_strain {
        ..=1.0 => solver.shapes(&statement.framework, statement.floats(), listed),
        _ => Found { factors: vec![0], nearest_is_exact: true, ..Found::default() },
    };
    // A rigid body that can slide on a floor or a rail has the shapes that it would have without them.
    let flexes = |found: &Found| matches!(found.nearest.doubts.first(), Some(Doubt::Flexible(_)));
    let mut slides = false;
    if flexes(&found) && !statement.floats() {
        let lifted = solver.shapes(&statement.lifted(), true, listed);
        slides = !flexes(&lifted);
        found = if slides { lifted } else { found };
    }
    let gives = problem.nodes().variables() > statement.framework.dimension * statement.framework.joints(false).len();
    found.nearest.doubts.extend(
        (gives && statement.pinned_strain > 1.0 && statement.pinned_strain < GIVE).then_some(Doubt::Borderline),
    );

    let prepared = Prepared::new(problem.system().clone());
    let checked = |shape: &Shape| {
        let goal = prepared.goal();
        let (x, _) = closest_fit(&goal, descend(&goal, statement.unknowns(shape), watch).shape()?, watch);
        (!slides || are_congruent(problem, &statement, shape, &x)).then(|| solution(problem, &x))
    };
    let mut solutions: Vec<Solution> = found.nearest.shapes.iter().filter_map(checked).collect();
    solutions.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut count = Count::product(found.factors);
    let is_whole = count.to_usize() == Some(found.nearest.shapes.len());
    if solutions.len() < found.nearest.shapes.len() {
        found.nearest.doubts.insert(if slides { Doubt::Unplaced } else { Doubt::Borderline });
        count = if is_whole { Count::product([solutions.len()]) } else { count };
    }

    let mut reasons: Vec<String> = found.nearest.doubts.iter().map(|&doubt| reason(doubt, method)).collect();
    if !is_whole {
        let which = if found.nearest_is_exact { "the nearest" } else { "the nearest that a limited search found" };
        reasons.push(format!("The list stops after {}: {which}.", counted(solutions.len(), "shape")));
    }
    let part = |(joints, count): (Vec<usize>, usize)| {
        let joints = BTreeSet::from_iter(joints);
        let points = draft.points.iter().zip(&statement.joint_of).filter(|(_, joint)| joints.contains(joint));
        record!(IndependentPart { points: points.map(|(point, _)| point.name.clone()).collect(), count })
    };
    Ok(record!(Solutions {
        format: FORMAT,
        name: draft.name.clone(),
        units: draft.units,
        tolerance: draft.tolerance,
        complete: reasons.is_empty(),
        count,
        count_is_exact: found.nearest.doubts.is_empty() && (is_whole || !slides),
        reasons,
        solutions,
        parts: found.parts.into_iter().map(part).collect(),
        stages: solver.stages,
    }))
}

/// Whether a motion of the whole takes `shape` to the points at `x`, give or take what the tolerance allows each.
fn are_congruent(problem: &Problem, statement: &Statement, shape: &Shape, x: &[f64]) -> bool {
    let first: Vec<Point> = statement.joint_of.iter().map(|&joint| shape[joint]).collect();
    let (second, dimension) = (crate::freedom::places_at(problem, x), statement.framework.dimension);
    let about_first = |places: &[Point]| places.iter().map(|place| place - places[0]).collect::<Vec<Point>>();
    let pairs = Pairs::of(about_first(&first).into_iter().zip(about_first(&second)));
    pairs.fit(Play::free(dimension)).1 <= first.len() as f64 * (GIVE * problem.draft().tolerance.length).powi(2)
}

fn solution(problem: &Problem, x: &[f64]) -> Solution {
    let places = crate::freedom::places_at(problem, x);
    let squares: f64 = places.iter().zip(problem.places()).map(|(place, drawn)| (place - drawn).norm_squared()).sum();
    let named = problem
        .draft()
        .points
        .iter()
        .zip(&places)
        .map(|(point, &place): (_, &Point)| (point.name.clone(), place.into()));
    record!(Solution { points: named.collect(), distance: (squares / places.len() as f64).sqrt() })
}

fn reason(doubt: Doubt, method: Option<Method>) -> String {
    match doubt {
        Doubt::Flexible(ways) => {
            return format!(
                "The framework is not rigid: it can still move in {}. `unknot freedom` says how.",
                counted(ways, "way")
            );
        }
        Doubt::Continuum => "With these values the framework can flex, or very nearly. The shapes listed are samples.",
        Doubt::Unsuited if method == Some(Method::Subdivision) => {
            "A block is too large for subdivision, or has constraints other than distances."
        }
        Doubt::Unsuited => "A block of joints that must be solved together is too large.",
        Doubt::OutOfWork => "The search reached its limit of work or time.",
        Doubt::Singular => {
            "A homotopy path ended at a multiple root or on a curve of roots, which may hold more shapes."
        }
        Doubt::Lost => "A homotopy path could not be followed to its end.",
        Doubt::Unplaced => "A shape could not be brought onto the planes that hold the framework, and is left out.",
        Doubt::Borderline => {
            "A shape misses by so little more than the tolerance that it could be neither taken nor ruled out."
        }
    }
    .to_owned()
}
