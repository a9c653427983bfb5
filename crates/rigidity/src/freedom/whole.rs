//! The motions that move everything as one body, or scale it.

use unknot_linalg::vector::{add_scaled, shifted};
use unknot_linalg::{Gram, Sparse};

use super::{Motions, independent};
use crate::parts::extent;
use crate::{Error, Point};

/// A motion whose speeds are about 1 is hindered, or is a motion at all, if it comes to more than this in all.
const NOTICED: f64 = 1e-7;

/// Rounds of refinement when a motion of the nodes is written in the unknowns, which seams can make ill-conditioned.
const REFINEMENTS: usize = 3;

/// How many independent motions of each sort are free, beyond those of the sorts before.
#[derive(Default)]
pub struct Whole {
    pub translations: usize,
    pub rotations: usize,
    pub scalings: usize,
}

impl Motions<'_> {
    /// Of the seven velocity fields of similarities, the free combinations are those that move something, less those
    /// that are hindered: by a constraint, or by a node that cannot follow.
    pub(super) fn whole_motions(&self) -> Result<Whole, Error> {
        if self.freedom() == 0 {
            return Ok(Whole::default());
        }
        let nodes = self.problem.nodes();
        let places: Vec<Point> = (0..nodes.places().len()).map(|node| nodes.place_at(node, &self.witness.x)).collect();
        let (centre, size) = (
            places.iter().sum::<Point>() / places.len() as f64,
            extent(&places).max(self.problem.draft().tolerance.length),
        );
        let field = |k: usize| -> Vec<f64> {
            let velocity = |offset: Point| match k {
                0..3 => Point::ith(k, 1.0),
                3..6 => Point::ith(k - 3, 1.0).cross(&offset),
                _ => offset,
            };
            places.iter().flat_map(|place| <[f64; 3]>::from(velocity((place - centre) / size))).collect()
        };
        let rows = (0..places.len()).flat_map(|node| {
            let terms: Vec<_> = nodes.moves().entries(node).collect();
            [0, 1, 2].map(|axis| nodes.along(axis, &terms).collect::<Vec<_>>())
        });
        let carry = Sparse::from_rows(nodes.variables(), rows);
        let inverse = Gram::new(&carry)?.invert(&carry, 0.0)?;
        let hindrance = |k: usize| {
            let (field, mut x) = (field(k), vec![0.0; nodes.variables()]);
            for _ in 0..REFINEMENTS {
                let left = shifted(&field, -1.0, &carry.times(&x));
                add_scaled(&mut x, 1.0, &inverse.times(&left));
            }
            shifted(&field, -1.0, &carry.times(&self.space.split(&x).remainder))
        };
        let (moving, hindered) = (independent((0..7).map(field), NOTICED), independent((0..7).map(hindrance), NOTICED));
        let count = |flags: &[bool]| flags.iter().filter(|&&flag| flag).count();
        let [sliding, rigid, similar] =
            [3, 6, 7].map(|first| count(&moving[..first]).saturating_sub(count(&hindered[..first])));
        Ok(Whole {
            translations: sliding,
            rotations: rigid.saturating_sub(sliding),
            scalings: similar.saturating_sub(rigid),
        })
    }
}
