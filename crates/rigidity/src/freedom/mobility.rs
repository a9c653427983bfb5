//! Which way each named point can move, and how free each part of a surface is.

use nalgebra::{Matrix3, SMatrix};
use unknot_findings::{Mobility, Shading, record};
use unknot_linalg::RowSpace;
use unknot_linalg::vector::{add_scaled, dot, random};
use unknot_solve::{Prepared, Watch};

use super::{Motions, jacobian, settle};
use crate::parts::STILL;
use crate::{Error, Point};

/// Random motions that a point's directions are read from: twice as many as it can have.
const MOTIONS: usize = 6;
/// Random motions that the shading averages over, and how many of them are held in memory at once.
const SHADING_MOTIONS: usize = 32;
const BATCH: usize = 8;
/// The shading has about this many samples over all surfaces, and between these many along each side of one.
const SHADING_SAMPLES: f64 = 6000.0;
const SHADING_SIDE: [usize; 2] = [5, 49];

impl Motions<'_> {
    /// For each named point, how it can move. The witness says in how many directions. They are given on the shape that
    /// the sketch solves to, where it is as free there, since that is the shape that the designer sees.
    pub(super) fn mobilities(&self, watch: &Watch) -> Result<Vec<Mobility>, Error> {
        let mut spans = self.spans(&self.space);
        let is_partly_free = |(point, span): (usize, &Vec<Point>)| {
            !span.is_empty() && span.len() < 3 - usize::from(self.problem.is_planar(point))
        };
        if !self.is_linear && spans.iter().enumerate().any(is_partly_free) {
            let system = self.system_of(0..self.constraints.len())?;
            // Limits, and samples that repeat each other, take no direction away.
            let rows = if system.is_plain() {
                jacobian(&system, &self.settled(watch)?.x)
            } else {
                let equations = Prepared::new(system.equations());
                jacobian(equations.system(), &settle(&equations, watch).x)
            };
            let solved = self.spans(&RowSpace::new(&rows, self.witness.cutoff)?);
            spans
                .iter_mut()
                .zip(solved)
                .filter(|(typical, solved)| typical.len() == solved.len())
                .for_each(|(typical, solved)| *typical = solved);
        }
        Ok(spans.iter().map(|span| record!(Mobility { freedom: span.len(), directions: tidy(span) })).collect())
    }

    /// For each named point, an orthonormal basis of its velocities.
    fn spans(&self, space: &RowSpace) -> Vec<Vec<Point>> {
        let motions = self.sampled(space, MOTIONS);
        let span = |point: usize| {
            let svd = SMatrix::<f64, 3, MOTIONS>::from_fn(|axis, k| motions[k][3 * point + axis]).try_svd(
                true,
                false,
                f64::EPSILON,
                500,
            )?;
            Some(
                svd.u?
                    .column_iter()
                    .zip(svd.singular_values.iter())
                    .filter(|(_, value)| **value > STILL)
                    .map(|(axis, _)| axis.into_owned())
                    .collect(),
            )
        };
        (0..self.places.len()).map(|point| span(point).unwrap_or_default()).collect()
    }

    /// How free each surface is: at each sample, the root mean square of its speed over random motions, against what
    /// it would be without constraints and with nothing fixed.
    pub(super) fn shading(&self) -> Vec<Shading> {
        let (faces, nodes, mut rng) = (self.problem.faces(), self.problem.nodes(), fastrand::Rng::with_seed(0));
        let side =
            ((SHADING_SAMPLES / faces.len().max(1) as f64).sqrt() as usize).clamp(SHADING_SIDE[0], SHADING_SIDE[1]);
        let mut stencils: Vec<Vec<(usize, f64)>> = Vec::new();
        for (surface, face) in faces.iter().enumerate() {
            let along = |axis: usize, k: usize| {
                let [low, high] = face.patch.domain()[axis];
                (low + (high - low) * k as f64 / (side - 1) as f64).min(high)
            };
            let terms = (0..side * side).map(|k| face.patch.stencil([along(0, k / side), along(1, k % side)]));
            stencils.extend(terms.map(|terms| {
                terms.iter().map(|term| (nodes.of_surface(surface).start + term.index, term.value)).collect()
            }));
        }
        let mut squares = vec![[0.0; 2]; stencils.len()];
        for _ in 0..if faces.is_empty() { 0 } else { SHADING_MOTIONS / BATCH } {
            // For each control point, its speeds in a batch of motions: as the constraints leave them, then unhindered.
            let unhindered = [(); BATCH].map(|()| random(&mut rng, nodes.variables()));
            let left = unhindered.each_ref().map(|motion| self.space.split(motion).remainder);
            let of_node = |node: usize| {
                left.iter().chain(&unhindered).flat_map(move |motion| nodes.move_at(node, motion).data.0[0])
            };
            let speeds: Vec<f64> = (0..nodes.joints().start).flat_map(of_node).collect();
            for (square, stencil) in squares.iter_mut().zip(&stencils) {
                let mut sum = [0.0; 6 * BATCH];
                stencil.iter().for_each(|&(node, weight)| add_scaled(&mut sum, weight, &speeds[6 * BATCH * node..]));
                let (kept, all) = sum.split_at(3 * BATCH);
                *square = [square[0] + dot(kept, kept), square[1] + dot(all, all)];
            }
        }
        let share = |([kept, all], stencil): (&[f64; 2], &Vec<(usize, f64)>)| {
            let weight = |with_fixed: bool| {
                stencil
                    .iter()
                    .filter(|term| with_fixed || !nodes.is_fixed(term.0))
                    .map(|term| term.1.powi(2))
                    .sum::<f64>()
            };
            if *all > 0.0 { (kept / all * weight(false) / weight(true)).sqrt().min(1.0) } else { 0.0 }
        };
        let shares: Vec<f64> = squares.iter().zip(&stencils).map(share).collect();
        shares
            .chunks(side * side)
            .map(|grid| record!(Shading { values: grid.chunks(side).map(<[f64]>::to_vec).collect() }))
            .collect()
    }
}

/// The orthonormal basis of the same span that lies nearest to the axes, so that it does not depend on the sampling.
fn tidy(span: &[Point]) -> Vec<[f64; 3]> {
    let mut projector: Matrix3<f64> = span.iter().map(|axis| axis * axis.transpose()).sum();
    let mut next = |_| {
        let most = projector.diagonal().max();
        let direction =
            projector.column((0..3).find(|&axis| projector[(axis, axis)] >= most - STILL).unwrap_or(0)).normalize();
        projector -= direction * direction.transpose();
        direction.map(|x| if x.abs() < STILL { 0.0 } else { x }).normalize().into()
    };
    span.iter().map(&mut next).collect()
}
