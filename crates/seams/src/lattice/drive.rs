//! The moves of the control points beside a seam, in terms of the lattice's nodes.

use std::ops::RangeInclusive;

use unknot_nurbs::{Patch, Uv};

use super::fit::Fit;
use super::grid::{Footprint, Grid};
use super::survey::Track;
use crate::sum::{self, Accumulator, Sum};

/// A basis function under this, or whose slope is under this in one span, does not act on a seam.
const NEGLIGIBLE: f64 = 1e-7;

/// A node's share in a move under this is dropped.
const LEAST_SHARE: f64 = 1e-11;

/// The rows and columns of the net that act on the point at `uv`, or on its normal too if the seam is `smooth`.
pub(super) fn acting(patch: &Patch, uv: Uv, smooth: bool) -> [RangeInclusive<usize>; 2] {
    [0, 1].map(|axis| {
        let knots = patch.knots(axis);
        let basis = knots.basis(uv[axis]);
        let span = basis.first + knots.degree();
        let width = knots.values()[span + 1] - knots.values()[span];
        let acts = |k: &usize| basis.value[*k] > NEGLIGIBLE || (smooth && basis.slope[*k].abs() * width > NEGLIGIBLE);
        let mut offsets = (0..=knots.degree()).filter(acts).map(|k| basis.first + k);
        let first = offsets.next().unwrap_or(basis.first);
        first..=offsets.next_back().unwrap_or(first)
    })
}

/// For each control point, whether it acts on any of the tracks.
pub(super) fn band(patch: &Patch, tracks: &[Track]) -> Vec<bool> {
    let mut marked = vec![false; patch.points().len()];
    for track in tracks {
        let ranges: Vec<_> = track.places.iter().map(|&uv| acting(patch, uv, track.smooth)).collect();
        for (k, own) in ranges.iter().enumerate() {
            // The seam may cut the corner of a cell between two stations, but not leap across a closed face.
            let touches =
                |next: &&[RangeInclusive<usize>; 2]| (0..2).all(|a| next[a].start().abs_diff(*own[a].start()) <= 4);
            let next = ranges.get(k + 1).filter(touches).unwrap_or(own);
            let [rows, columns] =
                [0, 1].map(|a| *own[a].start().min(next[a].start())..=*own[a].end().max(next[a].end()));
            rows.for_each(|i| columns.clone().for_each(|j| marked[patch.index(0, i, j)] = true));
        }
    }
    marked
}

/// For each `marked` control point, its index and its move.
///
/// The patch moves by Σ N w d / W, so w d are the coefficients of W times the lattice's displacement of the surface.
pub(super) fn moves(patch: &Patch, marked: &[bool], grid: &Grid) -> Vec<(usize, Sum)> {
    let ([fit_u, fit_v], [nu, nv]) = ([0, 1].map(|axis| Fit::new(patch.knots(axis))), patch.counts());
    let (mut moves, mut total) = (Vec::new(), Accumulator::new(grid.nodes()));
    let mut samples: Vec<Vec<Option<(Footprint, f64)>>> = vec![Vec::new(); fit_v.samples()];
    for j in 0..nv {
        // The fit along v comes first, once for each sample of u that this column needs.
        let mut lines: Vec<Option<Sum>> = vec![None; fit_u.samples()];
        for i in (0..nu).filter(|&i| marked[i * nv + j]) {
            for &(a, _) in fit_u.rule(i) {
                lines[a as usize].get_or_insert_with(|| {
                    for &(b, share) in fit_v.rule(j) {
                        samples[b as usize].resize(fit_u.samples(), None);
                        let (footprint, weight) = samples[b as usize][a as usize].get_or_insert_with(|| {
                            let (point, weight) = patch.weighted_point([fit_u.parameter(a), fit_v.parameter(b)]);
                            (grid.footprint(point), weight)
                        });
                        grid.for_each(footprint, |node, value| {
                            total.add([(node, value * share * *weight)].into_iter())
                        });
                    }
                    total.take(0.0)
                });
            }
            for &(a, share) in fit_u.rule(i) {
                total
                    .add(lines[a as usize].iter().flat_map(|line| sum::scaled(line, share / patch.weight(i * nv + j))));
            }
            moves.push((i * nv + j, total.take(LEAST_SHARE)));
        }
        // Later columns never look further back than this one did.
        let oldest = fit_v.rule(j).first().filter(|_| fit_v.rule(j).len() > 1).map_or(0, |term| term.0 as usize);
        samples[..oldest].fill(Vec::new());
    }
    moves
}
