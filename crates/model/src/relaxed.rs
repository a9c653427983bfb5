//! Systems with the same requirements and fewer rows: for the rank, and for proofs.

use nalgebra::Vector3;
use unknot_linalg::{WEAK_PIVOT, independent_rows};

use crate::relation::{Formula, Real};
use crate::{Bound, Probe, Relation, ResidualBlock, System, Vec3};

/// The two sides of a wall have unlike nets and normals, so its samples' pivots run down without a gap. Those over this
/// are about one to a control point; the rest only speak of sliding along the wall.
const WALL_PIVOT: f64 = 0.1;

/// What stands for a requirement that has no rows left.
#[derive(Debug)]
struct Nothing;

impl Formula for Nothing {
    fn evaluate<D: Real>(&self, _: &[Vector3<D>]) -> [D; 3] {
        [D::zero(); 3]
    }
}

impl Relation for Nothing {
    fn probes(&self) -> &'static [Probe] {
        &[]
    }

    fn rows(&self) -> usize {
        0
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn is_incidence(&self) -> bool {
        false
    }
}

impl System {
    /// Each block as `change` leaves it, if it does. Every requirement stays, and so do the unknowns.
    fn thinned(&self, change: impl Fn(usize, &ResidualBlock) -> Option<ResidualBlock>) -> Self {
        self.rebuilt(|new| {
            for requirement in 0..self.requirements() {
                let kept = self
                    .blocks_of(requirement)
                    .filter_map(|index| Some((index, change(index, &self.blocks()[index])?)));
                if kept.map(|(index, block)| new.keep(index, block)).count() == 0 {
                    let (lead, size) = (self.lead(requirement), self.scale().size);
                    let mut nothing = ResidualBlock::auxiliary(Nothing, Bound::Equal, lead.radius(), size);
                    nothing.constraint = lead.constraint;
                    new.add(nothing, []);
                }
            }
        })
    }

    /// The equations, whose rank is the system's: no limit, and of each curve or region only rows that are clearly
    /// independent of its others. What a trimmed edge says beyond those is within its tolerance.
    #[must_use]
    pub fn equations(&self) -> Self {
        self.independent(self.base(), |block, _| block.bound == Bound::Equal)
    }

    /// The same at `x`, with the limits that are touched there as equations too.
    #[must_use]
    pub fn equations_at(&self, x: &[f64]) -> Self {
        self.independent(&self.vectors(x), |block, v| block.bound == Bound::Equal || block.excess(v) >= -1.0)
    }

    fn independent(&self, vectors: &[Vec3], counts: impl Fn(&ResidualBlock, &[Vec3]) -> bool) -> Self {
        let jacobian = self.jacobian(vectors);
        let mut chosen = vec![false; self.rows()];
        let singles = (0..self.requirements()).filter(|&index| self.blocks_of(index).len() == 1);
        let named = Vec::from_iter(singles.map(|index| self.lead(index)).filter(|lead| lead.slides).filter_map(|lead| lead.at));
        for requirement in 0..self.requirements() {
            let counted =
                self.blocks_of(requirement).filter(|&k| counts(&self.blocks()[k], &vectors[self.block_vectors(k)]));
            let rows: Vec<usize> = counted.clone().flat_map(|k| self.block_rows(k)).collect();
            let is_single = self.blocks_of(requirement).len() == 1;
            let is_wall = self.lead(requirement).slides && self.lead(requirement).field.is_some();
            let own = if is_single {
                vec![true; rows.len()]
            } else {
                let cutoff = if is_wall { WALL_PIVOT } else { WEAK_PIVOT };
                independent_rows(&jacobian.select(rows.iter().copied()).0, cutoff)
            };
            // What a wall asks at a point is kept if another constraint asks there too.
            for k in counted.filter(|&k| is_wall && self.blocks()[k].at.is_some_and(|at| named.contains(&at))) {
                self.block_rows(k).for_each(|row| chosen[row] = true);
            }
            // One that says nothing keeps a row, to be found redundant.
            let is_mute = !own.contains(&true);
            rows.iter().zip(own).enumerate().for_each(|(k, (&row, own))| chosen[row] |= own || is_mute && k == 0);
        }
        self.thinned(|index, block| {
            let kept = block.kept().zip(self.block_rows(index)).filter(|&(_, row)| chosen[row]);
            let mut block = block.with_rows(kept.fold(0, |mask, (own, _)| mask | 1 << own))?;
            block.bound = Bound::Equal;
            Some(block)
        })
    }

    /// Without the samples that are missed at `x` by under `share` of the most that any block is.
    #[must_use]
    pub fn missed_part(&self, x: &[f64], share: f64) -> Self {
        let misses: Vec<f64> = self.each(&self.vectors(x)).map(|(block, v)| block.miss(v)).collect();
        let least = share * unknot_linalg::vector::largest(&misses);
        self.thinned(|index, block| (block.at.is_none() || misses[index] >= least).then(|| block.clone()))
    }

    /// Whether every block is convex, and true on every shape. A certificate is then a proof.
    pub fn is_convex(&self) -> bool {
        self.blocks().iter().all(|block| block.is_convex() && !block.slides)
    }

    /// The convex part of each requirement, which every shape that meets the whole meets too. Of a length that is given,
    /// that is that it be no longer.
    #[must_use]
    pub fn convex_part(&self) -> Self {
        self.thinned(|_, block| {
            let mut part = block.clone();
            if part.bound == Bound::Equal && !part.relation.is_linear() {
                part.bound = Bound::AtMost;
            }
            (part.is_convex() && !part.slides).then_some(part)
        })
    }
}

impl ResidualBlock {
    /// A copy with only the rows that are `kept`, by bit, if there are any.
    fn with_rows(&self, kept: u8) -> Option<Self> {
        let mut block = (kept != 0).then(|| self.clone())?;
        block.kept = kept;
        Some(block)
    }
}
