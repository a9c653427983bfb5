//! Limits that keep a shape from collapsing or running away.
//!
//! Such shapes do not count, yet least squares is drawn to them: a line constraint is met by any two points together.
//! With these limits among the rows, a descent comes to rest against them, and its multipliers say what pushed it there.

use nalgebra::Vector3;
use unknot_nurbs::Vec3;

use crate::kinds::Distance;
use crate::relation::{Formula, Real};
use crate::space::{growth, length, one_row, width};
use crate::system::Extra;
use crate::{Bound, Probe, Relation, ResidualBlock, System};

/// The limit on moves is set this share short of the runaway, and has the rest for its tolerance.
const RUNAWAY_MARGIN: f64 = 0.05;

/// A system with its guards.
#[derive(Clone, Debug)]
pub struct Guarded {
    /// The requirements, followed by one for each guard.
    pub system: System,
    /// For each guard, the requirement whose points it keeps apart; none for one that bounds a move.
    pub owners: Vec<Option<usize>>,
}

/// The length of one of a block's arms, less the least that it may be beside the others.
#[derive(Debug)]
struct Arm {
    ends: (usize, Option<usize>),
    least: f64,
    longest: f64,
    probes: &'static [Probe],
}

impl Formula for Arm {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let arm = self.ends.1.map_or(v[self.ends.0], |from| v[self.ends.0] - v[from]);
        one_row(length(&arm) / growth(v, self.longest) - D::from(self.least))
    }
}

impl Relation for Arm {
    fn probes(&self) -> &'static [Probe] {
        self.probes
    }

    fn rows(&self) -> usize {
        1
    }
}

/// The width of the parallelogram of two tangents, less this.
#[derive(Debug)]
struct Width(f64);

impl Formula for Width {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(width(v) - D::from(self.0))
    }
}

impl Relation for Width {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Tangent(0, 0), Probe::Tangent(0, 1)]
    }

    fn rows(&self) -> usize {
        1
    }
}

impl System {
    /// The system with its guards. Each is missed by one tolerance just where the shape stops counting.
    pub fn guarded(&self) -> Guarded {
        let mut guards = Vec::new();
        for requirement in 0..self.requirements() {
            let own = self.blocks_of(requirement).flat_map(|block| self.collapse_guards(block));
            guards.extend(own.map(|guard| (Some(requirement), guard)));
        }
        let runaway = self.scale().runaway;
        guards.extend(self.handles().map(|own| {
            let limit = Distance { value: (1.0 - RUNAWAY_MARGIN) * runaway };
            let rows = [0, 1, 2].map(|axis| own.clone().nth(axis).map(|k| (k as u32, 1.0)).into_iter().collect());
            let block = ResidualBlock::auxiliary(limit, Bound::AtMost, RUNAWAY_MARGIN * runaway, runaway);
            (None, (block, vec![(Vec3::zeros(), rows)]))
        }));
        let owners = guards.iter().map(|guard| guard.0).collect();
        Guarded { system: self.extended(guards.into_iter().map(|guard| guard.1), self.variables()), owners }
    }

    /// A limit for each arm and each tangent plane of a block, at twice the size at which it has collapsed.
    fn collapse_guards(&self, index: usize) -> Vec<(ResidualBlock, Vec<Extra>)> {
        let (block, first) = (&self.blocks()[index], self.block_vectors(index).start);
        let (least, reach) = (block.least_arm(false), block.reach());
        let arms = block.relation.arms().iter().map(|&ends| {
            let arm = Arm { ends, least: 2.0 * least, longest: block.longest, probes: block.relation.probes() };
            let vectors = self.block_vectors(index).map(|k| self.extra(k)).collect();
            (ResidualBlock::auxiliary(arm, Bound::AtLeast, least, reach), vectors)
        });
        let planes = (0..).zip(block.least_widths).filter(|plane| plane.1 > 0.0).map(|(plane, least)| {
            let tangents = (0..2).map(|k| self.extra(first + 2 * plane + k)).collect();
            (ResidualBlock::auxiliary(Width(2.0 * least), Bound::AtLeast, least, reach), tangents)
        });
        arms.chain(planes).collect()
    }
}
