//! Other values for a system's requirements, at the samples that it has come to have.

use crate::{ResidualBlock, System, Vec3};

impl System {
    /// Whether a requirement of `other`, the same system but for some values, has the Jacobian that it has here.
    pub fn is_parallel_in(&self, other: &Self, requirement: usize) -> bool {
        let (own, theirs) = (self.blocks_of(requirement), other.blocks_of(requirement));
        let rows = |system: &Self| {
            let vectors = system.vectors_of(requirement);
            3 * vectors.start..3 * vectors.end
        };
        let is_parallel = |(a, b): (usize, usize)| {
            let initial = &self.base()[self.block_vectors(a)];
            initial == &other.base()[other.block_vectors(b)]
                && self.blocks()[a].is_parallel(&other.blocks()[b], initial)
        };
        own.len() == theirs.len()
            && own.zip(theirs).all(is_parallel)
            && rows(self).zip(rows(other)).all(|(a, b)| self.probes().row(a) == other.probes().row(b))
    }

    /// Makes a requirement ask what it does in `aims`, in which it [is parallel](Self::is_parallel_in) to what this
    /// system was made from. Its samples stay. None, with the system of no further use, if one cannot be made anew.
    pub fn reaim(&mut self, aims: &Self, requirement: usize) -> Option<()> {
        let cover = aims.covered(requirement).map(|own| own.cover.clone());
        let view = cover.as_ref().map(|cover| cover.view(None));
        let mut listed = aims.blocks()[aims.blocks_of(requirement)].iter();
        for index in self.blocks_of(requirement) {
            let (old, initial) = (&self.blocks()[index], &self.base()[self.block_vectors(index)]);
            // The first blocks are those that `aims` has too; any more were added where a shape missed.
            let new = match listed.next() {
                Some(block) => block.clone(),
                None => {
                    let (cover, field) = (cover.as_ref()?, old.field?);
                    let condition = cover.checked.demand.fields[field](old.at?, view.as_ref()?)?;
                    cover.block(old.constraint, &(Some(field), condition), initial)
                }
            };
            old.is_parallel(&new, initial).then_some(())?;
            self.blocks[index] = new;
        }
        let own = self.covers.iter_mut().find(|own| own.requirement == requirement);
        own.into_iter().zip(cover.clone()).for_each(|(own, cover)| own.cover = cover);
        Some(())
    }
}

impl ResidualBlock {
    /// Whether the two have the same place, bound, tolerance, and gradients at `vectors`.
    fn is_parallel(&self, other: &Self, vectors: &[Vec3]) -> bool {
        let form = |own: &Self| (own.at, own.bound, own.vectors(), own.relation.terms(), own.radius());
        form(self) == form(other) && self.relation.terms() == 1 && self.gradients(vectors).eq(other.gradients(vectors))
    }
}
