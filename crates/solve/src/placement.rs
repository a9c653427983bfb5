//! Shapes that put a system's vectors where they are wanted, and the start of a path that must turn far.

use nalgebra::Matrix3;
use unknot_linalg::Gram;
use unknot_linalg::vector::{norm, shifted};
use unknot_model::{Probe, System, Vec3};

use crate::Goal;

/// A turn of under this many radians is left to the path itself: half of what one step may do.
const SMALL_TURN: f64 = 0.25;

/// The model can make a rigid motion if it follows it to this share.
const FOLLOWS: f64 = 1e-3;

/// How often the motion is fitted again to where it leaves the points, for those that are placed along some axes only.
const REFITS: usize = 8;

/// The share of the fit that prefers no turn, which settles the turn about a line that all points lie on.
const INERTIA: f64 = 1e-9;

/// The least move that brings the vectors of `system` as near to `wanted` as can be.
pub fn shape_with(system: &System, wanted: &[Vec3]) -> Option<Vec<f64>> {
    (system.variables() > 0).then_some(())?;
    Some(Gram::new(system.probes()).ok()?.invert(system.probes(), 0.0).ok()?.times(&moves(system, wanted)))
}

fn moves(system: &System, wanted: &[Vec3]) -> Vec<f64> {
    wanted.iter().zip(system.base()).flat_map(|(to, from)| <[f64; 3]>::from(to - from)).collect()
}

/// The initial shape, carried as one body to where the goal places its points, if that is a large turn and nothing
/// holds it back. Moving each point straight to its place would crush the part on the way, and might mirror it.
pub(crate) fn carried(goal: &Goal<'_>) -> Option<Vec<f64>> {
    let system = goal.system();
    system.blocks().iter().all(|block| block.at.is_none() && block.relation.terms() == 1).then_some(())?;
    let is_placed = |probes: &[Probe]| probes == [Probe::At(0)];
    let placed =
        goal.active().filter(|(_, block)| block.relation.asked().is_some() && is_placed(block.relation.probes()));
    let placed: Vec<_> =
        placed.map(|(index, block)| (system.base()[system.block_vectors(index).start], block)).collect();
    let centre = |points: &[Vec3]| points.iter().sum::<Vec3>() / points.len().max(1) as f64;
    let from: Vec<Vec3> = placed.iter().map(|each| each.0).collect();
    let (mut turn, mut shift, middle) = (Matrix3::identity(), Vec3::zeros(), centre(&from));
    for _ in 0..REFITS {
        let nearest = placed.iter().map(|(at, block)| {
            let v = [turn * at + shift];
            let (rows, gradients) = (block.relation.values(&v), block.relation.gradients(&v));
            v[0] - (0..3).map(|row| gradients[row][0] * rows[row]).sum::<Vec3>()
        });
        // The best rotation, by the singular values of the covariance (Kabsch, Acta Crystallographica A32, 1976).
        let to: Vec<Vec3> = nearest.collect();
        let (goal, pairs) = (centre(&to), to.iter().zip(&from));
        let covariance: Matrix3<f64> = pairs.map(|(to, from)| (to - goal) * (from - middle).transpose()).sum();
        let svd =
            (covariance + Matrix3::identity() * INERTIA * covariance.norm()).try_svd(true, true, f64::EPSILON, 100)?;
        let (left, right) = svd.u.zip(svd.v_t)?;
        turn = left * Matrix3::from_diagonal(&Vec3::new(1.0, 1.0, (left * right).determinant())) * right;
        shift = goal - turn * middle;
        (turn.trace() < 1.0 + 2.0 * SMALL_TURN.cos()).then_some(())?;
    }
    let vectors = system.each(system.base()).flat_map(|(block, v)| block.relation.probes().iter().zip(v));
    let wanted: Vec<Vec3> =
        vectors.map(|(probe, v)| turn * v + if let Probe::At(_) = probe { shift } else { Vec3::zeros() }).collect();
    let (x, moves) = (shape_with(system, &wanted)?, moves(system, &wanted));
    (norm(&shifted(&system.probes().times(&x), -1.0, &moves)) <= FOLLOWS * norm(&moves)).then_some(x)
}
