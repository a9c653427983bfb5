//! The singular values behind `cond`, for each configuration of one body.

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_linalg::{Family, LANES, Likeness, Member, SingularRange, Sparse, singular_range, singular_ranges};
use unknot_model::{System, Vec3};
use unknot_solve::{Prepared, Watch};

/// A body's equations over the problem's own unknowns, which `cond` is about.
pub(crate) struct Conditioning {
    /// Its constraints, rising.
    constraints: Vec<usize>,
    prepared: Prepared,
    likeness: Option<Likeness>,
    border: Option<Border>,
}

/// The few constraints whose rows change from one configuration to the next.
struct Border {
    /// Their places among the body's.
    places: Vec<usize>,
    /// They alone, over their vectors.
    prepared: Prepared,
    family: Family,
}

/// A solved configuration: what is removed, and what each constraint that is not linear sees.
pub(crate) struct Seen {
    pub removed: Vec<usize>,
    pub vectors: Vec<(usize, Vec3)>,
}

impl Conditioning {
    /// For some `constraints` of `whole`, of which only the `disputed` ones are ever removed. `redundancy_of` numbers the
    /// redundancy that each constraint is in, if any.
    pub fn new(whole: &System, constraints: &[usize], disputed: &[usize], redundancy_of: &[Option<usize>]) -> Self {
        let prepared = Prepared::new(whole.select(constraints).system);
        let (system, mut groups) = (prepared.system(), BTreeMap::<usize, Vec<usize>>::new());
        for (index, redundancy) in constraints.iter().map(|&constraint| redundancy_of[constraint]).enumerate() {
            redundancy.inspect(|&redundancy| groups.entry(redundancy).or_default().extend(system.rows_of(index)));
        }
        let rows = |places: &[usize]| Vec::from_iter(places.iter().flat_map(|&index| system.rows_of(index)));
        let curved = Vec::from_iter((0..constraints.len()).filter(|&index| !system.is_linear_in(index)));
        let is_disputed = |&index: &usize| disputed.binary_search(&constraints[index]).is_ok();
        let places =
            Vec::from_iter((0..constraints.len()).filter(|index| is_disputed(index) || !system.is_linear_in(*index)));
        // A body that is in no conflict has only one configuration.
        let shared = places.iter().any(is_disputed).then(|| {
            let (sample, gram) = (system.jacobian(system.base()), prepared.gram().ok()?);
            let likeness = Likeness::new(&sample, gram, &rows(&curved), groups.into_values().collect())?;
            let part = system.over(&places, &Vec::from_iter(0..system.variables()));
            let family = Family::new(&sample, gram, rows(&places), part.probes(), &likeness);
            Some((
                likeness,
                family.map(|family| Border { places, prepared: Prepared::new(part.over_vectors()), family }),
            ))
        });
        let (likeness, border) = shared.flatten().unzip();
        Self { constraints: constraints.to_vec(), prepared, likeness, border: border.flatten() }
    }

    /// The extreme singular values of the Jacobian in each configuration.
    pub fn ranges<T: Sync>(
        &self,
        configurations: &[T],
        seen: impl Fn(&T) -> Seen + Sync,
        watch: &Watch,
    ) -> Vec<Option<SingularRange>> {
        let alone =
            |matrix: &Sparse| singular_range(matrix, self.prepared.gram().ok()?, self.likeness.as_ref()).ok()?;
        let batch = |batch: &[T]| {
            if watch.expired() {
                return vec![None; batch.len()];
            }
            let solved = batch.iter().map(|own| self.placed(seen(own)));
            let jacobian = |(vectors, removed): &(Vec<Vec3>, Vec<usize>)| {
                self.prepared.goal().without(removed.iter().copied()).jacobian(vectors)
            };
            let Some((likeness, gram)) = self.likeness.as_ref().zip(self.prepared.gram().ok()) else {
                return solved.map(|own| alone(&jacobian(&own))).collect();
            };
            let Some(border) = &self.border else {
                return singular_ranges(&Vec::from_iter(solved.map(|own| jacobian(&own))), gram, likeness);
            };
            let member = |own| Member {
                matrix: jacobian(&own),
                weights: border.weights(self.prepared.system(), &own.0, &own.1),
            };
            let members: Vec<Member> = solved.map(member).collect();
            let ranges = border.family.ranges(&members, likeness).into_iter().zip(&members);
            ranges.map(|(range, member)| range.or_else(|| alone(&member.matrix))).collect()
        };
        let size = if self.likeness.is_some() { LANES } else { 1 };
        configurations.par_chunks(size).with_max_len(1).flat_map_iter(batch).collect()
    }

    /// All the body's vectors, and the places of what is removed. The gradients of linear rows are the same everywhere.
    fn placed(&self, seen: Seen) -> (Vec<Vec3>, Vec<usize>) {
        let (system, place) =
            (self.prepared.system(), |own: usize| self.constraints.partition_point(|&other| other < own));
        let mut all = system.base().to_vec();
        for own in seen.vectors.chunk_by(|a, b| a.0 == b.0) {
            all[system.vectors_of(place(own[0].0))].iter_mut().zip(own).for_each(|(slot, (_, vector))| *slot = *vector);
        }
        (all, seen.removed.into_iter().map(place).collect())
    }
}

impl Border {
    /// The derivatives of its rows by its vectors.
    fn weights(&self, body: &System, vectors: &[Vec3], removed: &[usize]) -> Sparse {
        let own: Vec<Vec3> = self.places.iter().flat_map(|&index| &vectors[body.vectors_of(index)]).copied().collect();
        let gone = removed.iter().map(|index| self.places.partition_point(|other| other < index));
        self.prepared.goal().without(gone).jacobian(&own)
    }
}
