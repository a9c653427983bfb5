//! Tells a conflict among many measured values that is only their noise.

use unknot_findings::words::{counted, significant};
use unknot_linalg::vector::gather;
use unknot_model::Subsystem;
use unknot_solve::{Prepared, least_squares};

use crate::context::Context;
use crate::fixes::Conflict;
use crate::sets;

/// Fewer wrong values than this are more likely slips than noise.
const LEAST_REMOVED: usize = 10;

/// The median length of Gaussian noise in one, two and three dimensions, in standard deviations.
const MEDIANS: [f64; 3] = [0.6745, 1.1774, 1.5382];

impl Context<'_> {
    /// What to say if no small fix ends a conflict, and most of its members are missed alike by their best fit.
    pub fn noise(&self, conflict: &Conflict) -> Option<String> {
        let removed = conflict.fixes.first().map(Vec::len).filter(|&count| count >= LEAST_REMOVED)?;
        let Subsystem { system, variables } = self.system().select(&conflict.members);
        let (prepared, count) = (Prepared::new(system), conflict.members.len());
        let (system, x) =
            (prepared.system(), least_squares(&prepared.goal(), gather(self.shape(), &variables), self.oracle.watch));
        let measure = system.lead(count / 2).relation.measure();
        let alike = (0..count).filter(|&index| system.lead(index).relation.measure() == measure);
        let deviation = |index: usize| {
            let (block, v) = system.worst(index, &x);
            block.relation.miss(&v) / MEDIANS[block.rows().clamp(1, 3) - 1]
        };
        let mut deviations: Vec<f64> = alike.map(deviation).collect();
        deviations.sort_by(f64::total_cmp);
        // The fit takes up as much of the noise as it has freedom, so what is left stands for the surplus rows alone.
        let circuits = self.rank.ranks.dependence.circuits.iter();
        let surplus =
            circuits.filter(|each| sets::contains(&conflict.members, self.equations().owner(each.row))).count();
        let scatter = deviations[deviations.len() / 2] * (system.rows() as f64 / surplus.max(1) as f64).sqrt();
        let [scatter, tolerance] = [scatter, 3.0 * scatter].map(|each| significant(each, 2).parse().unwrap_or(each));
        let (ruler, allowed) = (self.problem.ruler(), system.lead(count / 2).tolerance());
        (tolerance > allowed / 2.0).then(|| format!(
            "{} scatter by about {} round their best fit, as measurements do by their noise, and the tolerance is {}. Rather than remove {removed}, mark them `soft`, with a `tolerance` of {}.",
            counted(count, "value"),
            ruler.quantity(scatter, measure),
            ruler.quantity(allowed, measure),
            significant(tolerance, 2)
        ))
    }
}
