//! The one question that a diagnosis asks: can these requirements be met together?

use unknot_linalg::vector::{gather, largest, scatter};
use unknot_model::{Subsystem, System};

use crate::feasibility::follow_within;
use crate::{Attempt, Effort, Outcome, Prepared, Watch, descend, search};

/// A requirement is under stress if it carries this share of the largest force: a descent leaves less on bystanders.
const STRESS_SHARE: f64 = 1e-3;

/// The answer, about some requirements of a system.
#[derive(Clone, Debug)]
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
}

impl Decision {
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
/// Where going downhill fails, the requirements under stress are the likely cause, and are searched by themselves.
/// Either they cannot be met, which settles it, or their shape is a new start for the whole, and more are suspected.
pub fn decide(system: &System, set: &[usize], start: &[f64], effort: Effort, watch: &Watch) -> Decision {
    let Subsystem { system: whole, variables } = system.select(set);
    let whole = Prepared::new(whole);
    let mut attempt = match start {
        [] if effort == Effort::LOCAL => follow_within(&whole.goal(), u64::MAX, watch).end,
        // With a search to come, this is one start among others.
        [] => follow_within(&whole.goal(), effort.for_one_start(whole.system()), watch).end,
        _ => descend(&whole.goal(), gather(start, &variables), watch),
    };
    let (mut suspects, mut work, mut starts) = (Vec::new(), attempt.work, 1);
    while attempt.outcome != Outcome::Feasible {
        suspects = widened(whole.system(), &attempt, suspects);
        let Subsystem { system: part, variables: own } = whole.system().select(&suspects);
        let part = Prepared::new(part);
        let is_all = suspects.len() == set.len();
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
            let (members, Attempt { outcome, stress, .. }) = (suspects.iter().map(|&k| set[k]).collect(), found);
            return Decision { outcome, members, stress, variables, values: attempt.x, starts, work, snapped: false };
        }
        if found.outcome == Outcome::Feasible || found.cost < attempt.cost / 2.0 {
            scatter(&mut attempt.x, &own, &found.x);
            attempt = descend(&whole.goal(), attempt.x, watch);
            work += attempt.work;
        }
    }
    let Attempt { outcome, stress, x: values, snapped, .. } = attempt;
    Decision { outcome, members: set.to_vec(), stress, variables, values, starts, work, snapped }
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
