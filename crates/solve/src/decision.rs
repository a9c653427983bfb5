//! The one question that a diagnosis asks: can these requirements be met together?

use unknot_linalg::vector::{gather, largest, scatter};
use unknot_model::{ResidualBlock, Subsystem, Survey, System};

use crate::feasibility::follow_within;
use crate::newton::MARGIN;
use crate::penalty::{BETWEEN, feasibility_path};
use crate::slide::Slide;
use crate::{Attempt, Effort, Goal, Outcome, Prepared, Watch, descend, search};

/// A requirement is under stress if it carries this share of the largest force: a descent leaves less on bystanders.
const STRESS_SHARE: f64 = 1e-3;

/// The most times that a system is sampled anew for one question. Each about quarters what is missed between samples.
pub(crate) const ROUNDS: usize = 40;

/// Contacts are at rest once they differ from their tangents by under this share of the miss.
pub(crate) const DRIFT_SHARE: f64 = 0.05;

/// The answer, about some requirements of a system.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    /// What was found.
    pub outcome: Outcome,
    /// The requirements that it is about, rising: all that were asked about if they are feasible, else those to blame.
    pub members: Vec<usize>,
    /// The force on each of them.
    pub stress: Vec<f64>,
    /// The unknowns of all that were asked about, rising.
    pub variables: Vec<usize>,
    /// Their values on the shape that meets them, or that came nearest.
    pub values: Vec<f64>,
    /// How many starts the last search tried.
    pub starts: usize,
    /// About how many multiplications it took.
    pub work: u64,
    /// Whether the shape was reached by a jump across a limit point.
    pub snapped: bool,
    /// If there is no shape, whether that is proved: the blame lies with linear equations and convex limits alone.
    pub proved: bool,
}

impl Decision {
    /// What one attempt on all of a system shows.
    fn of(Attempt { outcome, stress, x: values, work, snapped, .. }: Attempt) -> Self {
        Self {
            outcome,
            members: (0..stress.len()).collect(),
            stress,
            values,
            starts: 1,
            work,
            snapped,
            ..Self::default()
        }
    }

    /// Whether a shape was found.
    pub fn is_feasible(&self) -> bool {
        self.outcome == Outcome::Feasible
    }

    /// Whether it is known, or a finished search has found, that there is none.
    pub fn is_infeasible(&self) -> bool {
        matches!(self.outcome, Outcome::Infeasible { .. })
    }

    /// Its members, the least stressed first.
    pub fn by_stress(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.members.len()).collect();
        order.sort_by(|&a, &b| self.stress[a].total_cmp(&self.stress[b]));
        order.into_iter().map(|k| self.members[k]).collect()
    }

    /// Writes its shape into `x`, which has all the system's unknowns.
    pub fn apply(&self, x: &mut [f64]) {
        scatter(x, &self.variables, &self.values);
    }

    /// `x` with its shape written in.
    pub fn applied(&self, mut x: Vec<f64>) -> Vec<f64> {
        self.apply(&mut x);
        x
    }
}

/// Decides on a `set` of requirements, from `start`; or if that is empty, by following the targets.
///
/// A shape is believed only once it has been measured between the samples, and a certificate only once the contacts that
/// slide have come to rest.
pub fn decide(system: &System, set: &[usize], start: &[f64], effort: Effort, watch: &Watch) -> Decision {
    let Subsystem { system: whole, variables } = system.select(set);
    let (start, has_branches) = (
        (!start.is_empty()).then(|| gather(start, &variables)),
        whole.blocks().iter().any(ResidualBlock::has_branches),
    );
    // What met other requirements may have torn a curve or a region, so those start from the initial shape if they can.
    let is_torn = |x: &Vec<f64>| whole.each(&whole.vectors(x)).any(|(block, v)| block.miss(v) > 1.0);
    let found = if whole.is_sampled() && start.as_ref().is_some_and(is_torn) {
        let known = has_branches.then(|| all_over(whole.clone(), start, Effort::GLANCE, watch));
        let work = known.as_ref().map_or(0, |known| known.work);
        known.filter(|known| known.is_feasible() || known.proved).unwrap_or_else(|| {
            let found = all_over(whole, None, effort, watch);
            Decision { work: work + found.work, ..found }
        })
    } else {
        all_over(whole, start, effort, watch)
    };
    Decision { members: found.members.iter().map(|&k| set[k]).collect(), variables, ..found }
}

/// The same for all of a system of equalities among points but what is `removed`, which rises. It goes downhill on the plan that
/// the whole has, so that only a question which that leaves open needs one of its own.
pub fn decide_without(whole: &Prepared, removed: &[usize], start: &[f64], effort: Effort, watch: &Watch) -> Decision {
    let (goal, start) = (whole.goal().without(removed.iter().copied()), (!start.is_empty()).then(|| start.to_vec()));
    let (kept, mut attempt) = (Vec::from_iter(goal.kept()), first_attempt(&goal, start, effort, watch));
    attempt.stress = gather(&attempt.stress, &kept);
    if attempt.outcome == Outcome::Feasible {
        return Decision { members: kept, variables: (0..attempt.x.len()).collect(), ..Decision::of(attempt) };
    }
    let Subsystem { system, variables } = whole.system().select(&kept);
    attempt.x = gather(&attempt.x, &variables);
    let found = on_samples(&Prepared::new(system), attempt, effort, watch);
    Decision { members: found.members.iter().map(|&k| kept[k]).collect(), variables, ..found }
}

/// `x`, which nearly meets a `set` of requirements, changed as little as meets them all over.
pub fn mend(system: &System, set: &[usize], mut x: Vec<f64>, watch: &Watch) -> Option<Vec<f64>> {
    let Subsystem { system: whole, variables } = system.select(set);
    let found =
        Some(all_over(whole, Some(gather(&x, &variables)), Effort::LOCAL, watch)).filter(Decision::is_feasible)?;
    scatter(&mut x, &variables, &found.values);
    Some(x)
}

/// Decides on all of a system. The decision has no `variables`.
fn all_over(mut whole: System, mut start: Option<Vec<f64>>, effort: Effort, watch: &Watch) -> Decision {
    if let Some(x) = start.as_ref().filter(|_| whole.blocks().iter().any(|block| block.slides)) {
        whole = whole.resampled(&whole.survey(x, |_| Some(f64::INFINITY)));
    }
    let (mut round, mut first, mut work) = (0, None, 0);
    if start.is_none() && whole.is_sampled() && !whole.is_convex() {
        let most = if effort == Effort::GLANCE { effort.for_one_start(&whole) } else { u64::MAX };
        let attempt;
        (attempt, whole) = feasibility_path(whole, most, watch);
        match attempt.outcome {
            Outcome::Feasible => return Decision::of(attempt),
            Outcome::Infeasible { .. } => first = Some(attempt),
            _ if attempt.work > most => return Decision::of(attempt),
            _ => (start, work) = (Some(attempt.x), attempt.work),
        }
    }
    let touched = start.as_ref().or(first.as_ref().map(|attempt| &attempt.x));
    let (mut slide, mut prepared) =
        (Slide::new(touched.cloned().unwrap_or_else(|| vec![0.0; whole.variables()])), Prepared::new(whole));
    loop {
        round += 1;
        let attempt = first.take().unwrap_or_else(|| first_attempt(&prepared.goal(), start, effort, watch));
        let mut found = on_samples(&prepared, attempt, effort, watch);
        work += found.work;
        let whole = prepared.system();
        let (survey, is_settled) = match found.outcome {
            Outcome::Feasible if whole.is_sampled() => {
                let survey = whole.survey(&found.values, |_| Some(1.0 - MARGIN));
                let is_met = !survey.is_missed;
                (survey, is_met)
            }
            Outcome::Infeasible { miss, .. }
                if !found.proved && found.members.iter().any(|&index| whole.lead(index).slides) =>
            {
                // A shape that hides its misses between the samples sends the contacts after those, and they never rest.
                let survey_at = |x: &[f64]| whole.survey(x, |_| Some(BETWEEN * miss));
                let survey = survey_at(&found.values);
                let is_still = survey.drift <= DRIFT_SHARE * (miss - 1.0);
                (slide.towards(&found.values, is_still).map_or(survey, |short| survey_at(&short)), is_still)
            }
            _ => (Survey::default(), true),
        };
        if is_settled || round == ROUNDS || watch.expired() {
            found.outcome = if is_settled { found.outcome } else { Outcome::Unknown };
            return Decision { work, ..found };
        }
        (prepared, start) = (Prepared::new(whole.resampled(&survey)), Some(found.values));
    }
}

fn first_attempt(goal: &Goal<'_>, start: Option<Vec<f64>>, effort: Effort, watch: &Watch) -> Attempt {
    match start {
        // With a search to come, this is one start among others.
        None => follow_within(goal, effort.for_one_start(goal.system()), watch).end,
        Some(x) => descend(goal, x, watch),
    }
}

/// Decides on all of a system, as it is sampled, after a first `attempt`. The decision has no `variables`.
///
/// Where going downhill fails, its convex part is tried for a proof, and then the few samples that are missed, which are
/// quick to search. Failing that, the requirements under stress are the likely cause, and are searched by themselves.
/// Either they cannot be met, which settles it, or their shape is a new start for the whole, and more are suspected.
fn on_samples(whole: &Prepared, mut attempt: Attempt, effort: Effort, watch: &Watch) -> Decision {
    let count = whole.system().requirements();
    if attempt.outcome != Outcome::Feasible && !whole.system().is_plain() && !whole.system().is_convex() {
        let is_searched =
            whole.system().is_sampled() && effort.work > Effort::GLANCE.work && whole.goal().has_branches();
        let convex = [(whole.system().convex_part(), None)];
        let missed =
            is_searched.then(|| (whole.system().missed_part(&attempt.x, STRESS_SHARE), Some(attempt.x.clone())));
        let missed = missed.filter(|(part, _)| 2 * part.rows() < whole.system().rows());
        for (part, start) in convex.into_iter().chain(missed) {
            let part = Prepared::new(part);
            let effort = effort.shared(whole.system().rows() / part.system().rows().max(1));
            let found = on_samples(&part, first_attempt(&part.goal(), start, effort, watch), effort, watch);
            attempt.work += found.work;
            if found.is_infeasible() {
                return Decision { work: attempt.work, values: attempt.x, ..found };
            }
        }
        if !whole.goal().is_convex() && whole.system().is_sampled() && !whole.goal().has_branches() {
            return Decision::of(attempt);
        }
    }
    let (mut suspects, mut work, mut starts) = (Vec::new(), attempt.work, 1);
    while attempt.outcome != Outcome::Feasible {
        suspects = widened(whole.system(), &attempt, suspects);
        let Subsystem { system: part, variables: own } = whole.system().select(&suspects);
        let part = Prepared::new(part);
        let is_all = suspects.len() == count;
        let first = if is_all {
            Attempt { work: 0, ..attempt.clone() }
        } else {
            descend(&part.goal(), gather(&attempt.x, &own), watch)
        };
        work += first.work;
        let found;
        // Seeded by the effort, so that a second opinion does not retrace the first.
        (found, starts) = search(&part.goal(), Attempt { work: 0, ..first }, effort, effort.work, watch);
        work += found.work;
        if is_all
            || matches!(found.outcome, Outcome::Infeasible { .. })
            || watch.expired() && found.outcome != Outcome::Feasible
        {
            scatter(&mut attempt.x, &own, &found.x);
            let (Attempt { outcome, stress, .. }, proved) = (found, part.system().is_convex());
            let proved = proved && matches!(outcome, Outcome::Infeasible { .. });
            return Decision {
                outcome,
                members: suspects,
                stress,
                values: attempt.x,
                starts,
                work,
                proved,
                ..Decision::default()
            };
        }
        if found.outcome == Outcome::Feasible || found.cost < attempt.cost / 2.0 {
            scatter(&mut attempt.x, &own, &found.x);
            attempt = descend(&whole.goal(), attempt.x, watch);
            work += attempt.work;
        }
    }
    Decision { starts, work, ..Decision::of(attempt) }
}

/// The `suspects`, and those under stress that are connected to the one under most. If that adds none, twice as many.
fn widened(system: &System, attempt: &Attempt, mut suspects: Vec<usize>) -> Vec<usize> {
    let (stress, strong, before) = (&attempt.stress, attempt.stressed(STRESS_SHARE), suspects.len());
    let (groups, most) =
        (unknot_structure::components(strong.iter().map(|&index| system.variables_of(index))), largest(stress));
    let heart = groups.into_iter().find(|group| group.iter().any(|&k| stress[strong[k]] == most));
    suspects.extend(heart.unwrap_or_default().into_iter().map(|k| strong[k]));
    suspects.sort_unstable();
    suspects.dedup();
    if suspects.len() == before {
        let mut others: Vec<usize> = (0..stress.len()).filter(|index| suspects.binary_search(index).is_err()).collect();
        others.sort_by(|&a, &b| stress[b].total_cmp(&stress[a]));
        suspects.extend(others.into_iter().take(before.max(1)));
        suspects.sort_unstable();
    }
    // Leaving out the lesser part would save less than the solve that it costs.
    if 2 * suspects.len() > stress.len() { (0..stress.len()).collect() } else { suspects }
}
