//! The singular values behind `cond`, for each configuration of one body.

use std::collections::BTreeMap;

use unknot_linalg::{Likeness, SingularRange, singular_range};
use unknot_model::{System, Vec3};
use unknot_solve::Prepared;

/// A body's equations over the problem's own unknowns, which `cond` is about.
pub(crate) struct Conditioning {
    /// Its constraints, rising.
    constraints: Vec<usize>,
    prepared: Prepared,
    likeness: Option<Likeness>,
}

impl Conditioning {
    /// For some `constraints` of `whole`. `redundancy_of` numbers the redundancy that each constraint is in, if any.
    pub fn new(whole: &System, constraints: &[usize], redundancy_of: &[Option<usize>]) -> Self {
        let prepared = Prepared::new(whole.select(constraints).system);
        let (system, mut groups) = (prepared.system(), BTreeMap::<usize, Vec<usize>>::new());
        for (index, redundancy) in constraints.iter().map(|&constraint| redundancy_of[constraint]).enumerate() {
            redundancy.inspect(|&redundancy| groups.entry(redundancy).or_default().extend(system.rows_of(index)));
        }
        let curved = (0..constraints.len()).filter(|&index| !system.is_linear_in(index));
        let varying: Vec<usize> = curved.flat_map(|index| system.rows_of(index)).collect();
        let like = |gram| Likeness::new(system.jacobian(system.base()), gram, &varying, groups.into_values().collect());
        let likeness = prepared.gram().ok().and_then(like);
        Self { constraints: constraints.to_vec(), prepared, likeness }
    }

    /// The extreme singular values of the Jacobian without `removed`, where constraints see the vectors `seen`. Those
    /// that are not in it are linear, so their gradients are the same everywhere.
    pub fn range<'a>(
        &self,
        seen: impl Iterator<Item = (usize, &'a [Vec3])>,
        removed: &[usize],
    ) -> Option<SingularRange> {
        let system = self.prepared.system();
        let place = |constraint: usize| self.constraints.partition_point(|&other| other < constraint);
        let mut all = system.base().to_vec();
        seen.for_each(|(constraint, vectors)| all[system.vectors_of(place(constraint))].copy_from_slice(vectors));
        let goal = self.prepared.goal().without(removed.iter().copied().map(place));
        singular_range(&goal.jacobian(&all), self.prepared.gram().ok()?, self.likeness.as_ref()).ok()?
    }
}
