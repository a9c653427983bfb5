//! A certificate that a volume cannot be had within limits on the moves, from a shape that has the volume and passes them.
//!
//! A limit ‖v‖ ≤ m bounds z · v by m ‖z‖ for every vector z, touched or not. So whatever the forces at a shape leave
//! unbalanced can be handed to those limits, by one projection. The penalty path would have to make its objective light
//! instead, and would wrinkle the surface on the way.
//!
//! The volume is taken by its tangent. The error of that is of second order in the distance back to the limits, while the
//! shortfall is of first order. A length or an area has no such bound, since wrinkles add to it.

use unknot_findings::Measure;
use unknot_linalg::vector::{add_scaled, dot, norm};
use unknot_linalg::{Gram, Sparse};
use unknot_model::{Bound, ResidualBlock, System, Vec3};

use crate::Goal;
use crate::certificate::{Certificate, PROJECTIONS};
use crate::merit::Sample;

fn is_volume(block: &ResidualBlock) -> bool {
    block.relation.measure() == Measure::Volume
}

/// Whether a system has both a volume and such limits on a curve or a region.
pub(crate) fn is_contested(system: &System) -> bool {
    system.blocks().iter().any(is_volume) && system.blocks().iter().any(|own| own.is_ball() && own.at.is_some())
}

/// For the shapes of `goal` whose objective is under the square of `reach`. None unless a volume pushes on such limits at
/// `end`, and nothing else does that is far from linear.
pub(crate) fn certificate(goal: &Goal<'_>, end: &Sample, reach: f64) -> Option<Certificate> {
    let (system, metric) = (goal.system(), goal.prepared.metric()?);
    let pushing =
        || goal.active().filter(|(index, _)| norm(&end.forces[system.block_rows(*index)]) > 0.0).map(|own| own.1);
    let is_steady = |own: &ResidualBlock| !own.slides && (own.is_convex() || own.relation.is_clamp() || is_volume(own));
    (pushing().any(is_volume) && pushing().any(ResidualBlock::is_ball) && pushing().all(is_steady)).then_some(())?;

    // The rows that may take more force, in either direction: the vectors of the limits, and the equalities.
    let (jacobian, probes) = (system.jacobian(&end.vectors), system.probes());
    let yielding = || {
        goal.active().filter(|(_, own)| own.is_ball() || own.bound == Bound::Equal && is_steady(own) && !is_volume(own))
    };
    let rows = yielding().flat_map(|(index, own)| {
        let first = 3 * system.block_vectors(index).start;
        let (matrix, rows) =
            if own.is_ball() { (probes, first..first + 3) } else { (&jacobian, system.block_rows(index)) };
        rows.map(move |row| matrix.entries(row))
    });
    let rows = Sparse::from_rows(system.variables(), rows);
    let gram = Gram::with_metric(&rows, metric).ok()?;
    let shift = gram.resolution() * gram.scale(&rows);
    let inverse = gram.invert_shifted(&rows, shift).ok()?;
    let (mut unbalanced, mut added, mut step) =
        (jacobian.transpose_times(&end.forces), vec![0.0; rows.rows()], Vec::new());
    for _ in 0..PROJECTIONS {
        step = inverse.solve(&unbalanced);
        let taken = rows.times(&step);
        add_scaled(&mut unbalanced, -1.0, &rows.transpose_times(&taken));
        add_scaled(&mut added, -1.0, &taken);
    }

    // What is left is μ K s, for the last step s.
    let mut fall = dot(&unbalanced, &end.x) + shift * dot(&step, &metric.times(&step)).sqrt() * reach;
    let (mut forces, mut added) = (end.forces.clone(), added.into_iter());
    for (index, own) in yielding() {
        let rows = system.block_rows(index);
        if own.is_ball() {
            let v = end.vectors[system.block_vectors(index).start];
            let z = v.try_normalize(0.0).unwrap_or_default() * forces[rows.start]
                + Vec3::from_iterator(added.by_ref().take(3));
            fall += z.norm() * v.norm() - z.dot(&v);
            forces[rows.start] = z.norm();
        } else {
            forces[rows].iter_mut().zip(added.by_ref()).for_each(|(force, more)| *force += more);
        }
    }
    Some(Certificate::of(goal, end, &forces, |_| fall))
}
