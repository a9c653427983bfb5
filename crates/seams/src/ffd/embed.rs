//! Embeds a face in a lattice: gives the moves of its control points in terms of the nodes.

use unknot_linalg::Accumulator;
use unknot_nurbs::Patch;

use super::lattice::{Lattice, Support};
use super::quasi_interpolant::QuasiInterpolant;
use crate::row::Row;
use crate::tolerances::ROUNDING;

/// For each `marked` control point, its index and its move.
///
/// The patch moves by Σ N w d / W, so w d are the coefficients of W times the lattice's displacement of the surface.
pub(super) fn moves(patch: &Patch, marked: &[bool], lattice: &Lattice) -> Vec<(usize, Row)> {
    let ([fit_u, fit_v], [nu, nv]) = ([0, 1].map(|axis| QuasiInterpolant::new(patch.knots(axis))), patch.counts());
    let (mut moves, mut total) = (Vec::new(), Accumulator::new(lattice.nodes()));
    let mut samples: Vec<Vec<Option<(Support, f64)>>> = vec![Vec::new(); fit_v.samples()];
    for j in 0..nv {
        // The fit along v comes first, once for each sample of u that this column needs.
        let mut lines: Vec<Option<Row>> = vec![None; fit_u.samples()];
        for i in (0..nu).filter(|&i| marked[i * nv + j]) {
            for &(a, _) in fit_u.rule(i) {
                lines[a as usize].get_or_insert_with(|| {
                    for &(b, share) in fit_v.rule(j) {
                        samples[b as usize].resize(fit_u.samples(), None);
                        let (support, weight) = samples[b as usize][a as usize].get_or_insert_with(|| {
                            let (point, weight) = patch.weighted_point([fit_u.parameter(a), fit_v.parameter(b)]);
                            (lattice.support(point), weight)
                        });
                        lattice.for_each(support, |node, value| total.add(1.0, [(node, value * share * *weight)]));
                    }
                    total.take_over(0.0)
                });
            }
            for &(a, share) in fit_u.rule(i) {
                let share = share / patch.weight(i * nv + j);
                total.add(share, lines[a as usize].iter().flatten().copied());
            }
            moves.push((i * nv + j, total.take_over(ROUNDING)));
        }
        // Later columns never look further back than this one did.
        let oldest = fit_v.rule(j).first().filter(|_| fit_v.rule(j).len() > 1).map_or(0, |term| term.0 as usize);
        samples[..oldest].fill(Vec::new());
    }
    moves
}
