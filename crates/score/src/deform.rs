//! Solves one chosen way out: some constraints removed, some given other values, or the misses shared out.

use std::collections::BTreeSet;

use unknot_diagnose::{Diagnosis, NET_ROUNDS, Options, diagnose_on_these_nets, with_freer_nets};
use unknot_findings::words::list;
use unknot_findings::{Findings, Solved, Verdict, Warning, WarningKind, record};
use unknot_linalg::vector::{gather, scatter};
use unknot_model::{Draft, Problem, Request, Shape, Subsystem, did_you_mean};
use unknot_nurbs::Patch;
use unknot_solve::{Effort, Watch, decide, give_way, mend};

use crate::body::{NO_SHAPE, Task};
use crate::inspect::{inspect, refined, seams_of};
use crate::solver::{Solver, Whole};

/// A way out, by the names of constraints.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Those to remove.
    pub remove: Vec<String>,
    /// Those to keep, with the nearest values that the others allow.
    pub amend: Vec<String>,
    /// Whether to spread each remaining conflict over its members that are not required, by priority.
    pub compromise: bool,
}

/// A solved shape.
#[derive(Clone, Debug)]
pub struct Deformed {
    /// The shape.
    pub shape: Shape,
    /// The problem whose nets it is on, if those are finer than the given one's.
    pub refined: Option<Problem>,
    /// The problem that has it for its initial shape, and that it meets.
    pub draft: Draft,
    /// An account of it.
    pub solved: Solved,
}

/// Why a plan gave no shape.
#[derive(Clone, Debug)]
pub enum Unsolved {
    /// The plan itself is at fault.
    Usage(String),
    /// A conflict remains; these are the findings of what the plan keeps.
    Conflicting(Box<Findings>),
    /// It is not known whether what the plan keeps can be met.
    Undecided(Box<Findings>),
    /// It can be met, but the objective could not be minimised.
    Failed(String),
}

/// Carries out `plan`. Nets that are unknot's own are chosen for what it keeps, and made freer if they cause a conflict.
pub fn deform(problem: &Problem, plan: &Plan, watch: &Watch) -> Result<Deformed, Unsolved> {
    let (removed, holds) = (Vec::from_iter(look_up(problem, &plan.remove)?), problem.confining());
    let mut nets = match holds.iter().any(|hold| removed.contains(hold)) {
        true => watch.stage("finer nets", || problem.released(&removed)),
        false => None,
    };
    let mut outcome = deform_with_seams(nets.as_ref().unwrap_or(problem), plan, watch);
    for _ in 0..NET_ROUNDS {
        let Err(Unsolved::Conflicting(findings)) = &outcome else { break };
        let Some(freer) = with_freer_nets(nets.as_ref().unwrap_or(problem), findings, watch) else { break };
        outcome = deform_with_seams(nets.insert(freer), plan, watch);
    }
    outcome.map(|deformed| Deformed { refined: deformed.refined.or(nets), ..deformed })
}

/// The nets along seams are sized before the shape is known, so if a seam gives way it is solved once more on finer ones.
fn deform_with_seams(problem: &Problem, plan: &Plan, watch: &Watch) -> Result<Deformed, Unsolved> {
    let (first, broken) = deform_on_these_nets(problem, plan, watch)?;
    if broken == 0 || watch.expired() {
        return Ok(first);
    }
    let second = refined(problem, first.solved.largest_move, watch)
        .and_then(|finer| Some((deform_on_these_nets(&finer, plan, watch).ok()?, finer)));
    let better = second.filter(|((_, still_broken), _)| *still_broken < broken);
    Ok(better.map_or(first, |((second, _), finer)| Deformed { refined: Some(finer), ..second }))
}

/// Also gives the number of seams that finer nets may hold.
fn deform_on_these_nets(problem: &Problem, plan: &Plan, watch: &Watch) -> Result<(Deformed, usize), Unsolved> {
    let (removed, amended) = (look_up(problem, &plan.remove)?, look_up(problem, &plan.amend)?);
    if let Some(soft) = amended.iter().find(|&&index| index >= problem.constraints().len()) {
        let name = &problem.constraints_and_measurements()[*soft].name;
        return Err(Unsolved::Usage(format!(
            "`{name}` is a measurement, which is in no conflict; it cannot be amended"
        )));
    }
    if let Some(&both) = removed.intersection(&amended).next() {
        return Err(Unsolved::Usage(format!(
            "`{}` cannot be both removed and amended",
            problem.constraints()[both].name
        )));
    }
    if let Some(bare) =
        amended.iter().find(|&&index| !problem.is_amendable(index)).map(|&index| &problem.constraints()[index])
    {
        let what = if bare.relation.asked().is_some() { " of a curve or a region" } else { "" };
        return Err(Unsolved::Usage(format!(
            "`{}` has no value to amend, as a {}{what} has none; remove it instead",
            bare.name, bare.kind.name
        )));
    }
    let mut yielding = amended.clone();
    if plan.compromise {
        let (diagnosis, kept) = diagnose_without(problem, &(&removed | &amended), watch);
        if watch.expired() {
            return Err(Unsolved::Undecided(Box::new(diagnosis.findings)));
        } else if diagnosis.findings.conflicts.iter().any(|conflict| conflict.complete && conflict.fixes.is_empty()) {
            return Err(Unsolved::Conflicting(Box::new(diagnosis.findings)));
        }
        let members = diagnosis.conflicts.iter().flat_map(|conflict| &conflict.members).map(|&k| kept[k]);
        yielding.extend(members.filter(|&index| !problem.constraints()[index].required));
    }
    let (shape, whole, solver) = least_shape(problem, &removed, &yielding, watch)?;
    let removed: Vec<usize> = removed.into_iter().collect();
    let inspection = watch.stage("inspection", || inspect(problem, &shape, &removed));
    let [binding, outliers] = whole.binding_and_outliers(problem);
    let mut solved = record!(Solved {
        binding,
        outliers,
        removed: problem.names(&removed),
        dg: solver.objective(&whole),
        largest_move: inspection.largest_move,
        seams: inspection.seams,
        warnings: problem
            .warnings()
            .iter()
            .cloned()
            .chain(overruled(problem, removed.iter().chain(&amended)))
            .chain(whole.warnings(problem))
            .chain(inspection.warnings)
            .collect(),
    });
    let (requests, misses) = restate(problem, &shape, &removed, &amended, &mut solved)?;
    let patches = watch.stage("knot removal", || written(problem, &shape, &misses, &mut solved));
    let draft = problem.restated(&shape, patches, requests);
    Ok((Deformed { draft, shape, refined: None, solved }, inspection.too_coarse))
}

/// The patches to write for a shape with these `misses`. Their control points and seams go into the account.
pub(crate) fn written(problem: &Problem, shape: &Shape, misses: &[(usize, f64)], solved: &mut Solved) -> Vec<Patch> {
    let (patches, given) = (problem.thinned(shape, misses), problem.draft().surfaces.iter());
    let count = |patch: &Patch| patch.points().len();
    solved.control_points = [given.map(|own| count(&own.face.patch)).sum(), patches.iter().map(count).sum()];
    if solved.seams.is_some() && patches != shape.patches {
        solved.seams = Some(seams_of(problem, &patches));
    }
    patches
}

/// The warning that some of the constraints that the plan gives up are required.
fn overruled<'a>(problem: &Problem, given_up: impl Iterator<Item = &'a usize>) -> Option<Warning> {
    let constraints = problem.names(given_up.filter(|&&index| problem.constraints_and_measurements()[index].required));
    let message = format!("This gives up {}, which the problem marks as required.", list(&constraints));
    (!constraints.is_empty()).then(|| record!(Warning { kind: WarningKind::Required, constraints, message }))
}

fn look_up(problem: &Problem, names: &[String]) -> Result<BTreeSet<usize>, Unsolved> {
    let known = || problem.constraints_and_measurements().iter().map(|constraint| constraint.name.as_str());
    let find = |name: &String| {
        let unknown =
            || Unsolved::Usage(format!("there is no constraint named `{name}`{}", did_you_mean(name, known())));
        known().position(|other| other == name).ok_or_else(unknown)
    };
    names.iter().map(find).collect()
}

/// The shape of least objective without `removed`, with `yielding` missed by the least.
///
/// Mostly the targets can just be followed. If not, it starts from the shapes of the diagnosis, as scoring does.
pub(crate) fn least_shape(
    problem: &Problem,
    removed: &BTreeSet<usize>,
    yielding: &BTreeSet<usize>,
    watch: &Watch,
) -> Result<(Shape, Whole, Solver), Unsolved> {
    let (loose, all) = (removed | yielding, 0..problem.constraints().len());
    let firm: Vec<usize> = all.clone().filter(|index| !loose.contains(index)).collect();
    let kept: Vec<usize> = all.filter(|index| !removed.contains(index)).collect();
    let solver = watch.stage("reduction", || Solver::new(problem, loose.iter().copied(), None, watch));
    let removed = Vec::from_iter(removed.iter().copied());
    let solve = |start: Option<&[f64]>| {
        let yielded = if yielding.is_empty() {
            None
        } else {
            let effort = if start.is_some() { Effort::THOROUGH } else { Effort::LOCAL };
            let met = decide(problem.system(), &firm, start.unwrap_or_default(), effort, watch);
            let x = met.is_feasible().then(|| met.applied(vec![0.0; problem.system().variables()])).ok_or(NO_SHAPE)?;
            Some(watch.stage("giving way", || share_out(problem, &kept, yielding, x, watch)))
        };
        let eased = yielded.as_ref().and_then(|x| eased(problem, yielding, x));
        let listed: Vec<usize> = yielding
            .iter()
            .copied()
            .filter(|&index| eased.is_none() || !problem.constraints()[index].is_limit())
            .collect();
        let task = Task { removed: &removed, yielding: &listed, start: yielded.as_deref().or(start) };
        watch.stage("solving", || solver.solve(eased.as_ref().unwrap_or(problem), task, watch))
    };
    let whole =
        solve(None).or_else(|_| solve(Some(&start_without(problem, &loose, watch)?)).map_err(Unsolved::Failed))?;
    let failed = |cause: &str| Unsolved::Failed(cause.to_owned());
    let x = solver.lift(problem, &whole).and_then(|x| confirmed(problem, &firm, x, watch));
    let x = x.ok_or_else(|| failed("rounding spoilt the solved shape"))?;
    Ok((problem.shape(x).map_err(|error| failed(&error.to_string()))?, whole, solver))
}

/// The problem with each `yielding` limit moved to where it is reached at `x`, so that it allows as much all over.
fn eased(problem: &Problem, yielding: &BTreeSet<usize>, x: &[f64]) -> Option<Problem> {
    let limits: Vec<usize> =
        yielding.iter().copied().filter(|&index| problem.constraints()[index].is_limit()).collect();
    let mut changes = Vec::new();
    for &index in &limits {
        let (reading, mut request) = (problem.system().reading(index, x), problem.request(index));
        if reading.excess() > 0.0 {
            let amendment = problem.amendment(index, &reading)?;
            request.set(&amendment.key, amendment.value);
            changes.push((index, request));
        }
    }
    (!limits.is_empty()).then(|| problem.with_requests(&changes).ok())?
}

/// The diagnosis's shape without `gone`; or if what is left is not known to have one, its findings.
fn start_without(problem: &Problem, gone: &BTreeSet<usize>, watch: &Watch) -> Result<Vec<f64>, Unsolved> {
    let start =
        |diagnosis: &Diagnosis, gone: &[usize]| diagnosis.start_without(gone).filter(|_| diagnosis.is_settled());
    let whole = diagnose_on_these_nets(problem, Options::default(), watch);
    if let Some(start) = start(&whole, &Vec::from_iter(gone.iter().copied())) {
        return Ok(start);
    }
    let rest = if gone.is_empty() { whole } else { diagnose_without(problem, gone, watch).0 };
    start(&rest, &[]).ok_or(match rest.findings.verdict {
        Verdict::Conflicting => Unsolved::Conflicting(Box::new(rest.findings)),
        _ => Unsolved::Undecided(Box::new(rest.findings)),
    })
}

/// The diagnosis of the problem without `gone`, and the constraints that it is of.
fn diagnose_without(problem: &Problem, gone: &BTreeSet<usize>, watch: &Watch) -> (Diagnosis, Vec<usize>) {
    let kept: Vec<usize> = (0..problem.constraints().len()).filter(|index| !gone.contains(index)).collect();
    (diagnose_on_these_nets(&problem.keeping(&kept), Options::default(), watch), kept)
}

/// A shape that meets what is firm of `kept`, and misses what is `yielding` by the least. Each component is taken by
/// itself, so that a small miss is not lost beside a large one.
fn share_out(
    problem: &Problem,
    kept: &[usize],
    yielding: &BTreeSet<usize>,
    mut x: Vec<f64>,
    watch: &Watch,
) -> Vec<f64> {
    for group in unknot_structure::components(kept.iter().map(|&index| problem.system().variables_of(index))) {
        let members: Vec<usize> = group.into_iter().map(|k| kept[k]).collect();
        let priorities: Vec<_> = members
            .iter()
            .map(|&index| yielding.contains(&index).then(|| problem.constraints()[index].priority))
            .collect();
        if priorities.iter().any(Option::is_some) {
            let Subsystem { system, variables } = problem.system().select(&members);
            let own = give_way(system, &priorities, gather(&x, &variables), watch);
            scatter(&mut x, &variables, &own);
        }
    }
    x
}

/// `x`, measured again in the problem's own unknowns, and mended if the way back to them lost precision.
fn confirmed(problem: &Problem, firm: &[usize], x: Vec<f64>, watch: &Watch) -> Option<Vec<f64>> {
    if firm.iter().all(|&index| problem.outcome(index, &problem.system().reading(index, &x)).met) {
        return Some(x);
    }
    mend(problem.system(), firm, x, watch)
}

/// Constraints by index, each with its worst miss in tolerances.
type Misses = Vec<(usize, f64)>;

/// The constraints that the shape meets: those that it misses get the values that it achieves, or go if they have none.
/// Also gives the miss of each, in tolerances.
fn restate(
    problem: &Problem,
    shape: &Shape,
    removed: &[usize],
    amended: &BTreeSet<usize>,
    solved: &mut Solved,
) -> Result<(Vec<Request>, Misses), Unsolved> {
    let (mut requests, mut misses) = (Vec::new(), Vec::new());
    for index in 0..problem.constraints().len() {
        let reading = problem.system().reading(index, &shape.x);
        let (outcome, mut request) = (problem.outcome(index, &reading), problem.request(index));
        let (met, gone) = (outcome.met, removed.binary_search(&index).is_ok());
        misses.extend((!gone).then(|| (index, if met { reading.excess() } else { 0.0 })));
        solved.missed.extend((!met).then_some(outcome));
        match (!met && !gone).then(|| problem.amendment(index, &reading)).flatten() {
            _ if gone => {}
            _ if met => requests.push(request),
            Some(amendment) => {
                request.set(&amendment.key, amendment.value);
                requests.push(request);
                solved.amended.push(amendment);
            }
            None if amended.contains(&index) => {
                return Err(Unsolved::Usage(format!(
                    "no value of `{}` suits the other constraints; remove it instead",
                    request.name
                )));
            }
            None => solved.removed.push(request.name),
        }
    }
    let measurements = problem.constraints().len()..problem.constraints_and_measurements().len();
    requests
        .extend(measurements.filter(|index| removed.binary_search(index).is_err()).map(|index| problem.request(index)));
    Ok((requests, misses))
}
