//! Refines a face until it can follow the lattice along its seams.
//!
//! The real deformation is not known yet, so a random one stands in for it, of the roughness that a bulge has at the
//! scale of a cell. Each knot span that a seam crosses is halved until that is fitted well enough.

use std::collections::BTreeSet;

use unknot_nurbs::{Knots, Patch, Uv, Vec3};

use super::fit::Fit;
use super::grid::Grid;
use super::survey::Track;
use crate::Demands;
use crate::find::place;
use crate::measure::CREASE_LIMIT;

/// A bulge of height d across an extent L bends by up to this many times d / L², at its tip.
const ROUGHNESS: f64 = 40.0;

/// The least and the greatest height of the bulge to prepare for, as fractions of the extent.
const HEIGHTS: [f64; 2] = [0.005, 0.2];

/// The share of the allowed gap that the fit of one side may use along one axis: there are two of each.
const GAP_ALLOWANCE: f64 = 0.25;

/// Likewise for the crease. It is less, since a constraint on the seam itself sharpens slopes more than it moves points.
const CREASE_ALLOWANCE: f64 = 0.15;

/// A face is raised to the lattice's degree before it is given more knots.
const LEAST_DEGREE: usize = 3;

/// How often a span may be halved.
const MAX_ROUNDS: usize = 14;

/// An axis with this many control points gets no more.
const MAX_COUNT: usize = 300;

/// Unless it is thorough, refining stops once the control points, times those that act at one place, are this many.
/// The trial is far rougher than most deformations, and a net of high degree would grow to take many seconds.
const USUAL_SIZE: usize = 400_000;

/// A neighbour this many times as wide as a failing span is halved with it.
const WIDER: f64 = 1.5;

/// Beside one this many times as wide, the failing span waits its turn.
const MUCH_WIDER: f64 = 5.0;

/// No span narrower than this fraction of the domain is halved.
const NARROWEST: f64 = 1e-4;

/// Where in a span the fit is checked, besides on the seam.
const CHECKS: [f64; 3] = [0.02, 0.45, 0.8];

/// A deformation to test fits on.
pub(super) struct Trial<'a> {
    grid: &'a Grid,
    moves: Vec<Vec3>,
    tolerance: f64,
    thorough: bool,
}

impl<'a> Trial<'a> {
    /// A trial for a model of which a part as large as `extent` can move.
    pub fn new(grid: &'a Grid, extent: f64, Demands { tolerance, reach, thorough, .. }: Demands) -> Self {
        let height = reach.max(HEIGHTS[0] * extent).min(HEIGHTS[1] * extent);
        let (mut rng, size) = (fastrand::Rng::with_seed(0), ROUGHNESS * height * (grid.cell() / extent).powi(2));
        let moves = (0..grid.nodes()).map(|_| Vec3::from_fn(|_, _| (2.0 * rng.f64() - 1.0) * size)).collect();
        Self { grid, moves, tolerance, thorough }
    }

    /// The patch, fine enough along `tracks`.
    pub fn refine(&self, patch: &Patch, tracks: &[Track]) -> Patch {
        let mut patch = patch.clone();
        for _ in 0..MAX_ROUNDS {
            let [p, q] = patch.degrees();
            if !self.thorough && patch.points().len() * (p + 1) * (q + 1) > USUAL_SIZE {
                break;
            }
            let cuts = [0, 1].map(|axis| self.cuts(&patch, axis, tracks));
            if cuts.iter().all(Vec::is_empty) {
                break;
            }
            for axis in (0..2).filter(|&axis| !cuts[axis].is_empty()) {
                let finer = match patch.knots(axis).degree() {
                    LEAST_DEGREE.. => patch.with_knots(axis, &cuts[axis]),
                    _ => patch.elevated(if axis == 0 { [LEAST_DEGREE, 0] } else { [0, LEAST_DEGREE] }),
                };
                patch = finer.unwrap_or(patch);
            }
        }
        patch
    }

    /// The knots to add along `axis`. Each span is tried once for every cell of the patch that a seam enters.
    fn cuts(&self, patch: &Patch, axis: usize, tracks: &[Track]) -> Vec<f64> {
        let knots = patch.knots(axis);
        if knots.count() >= MAX_COUNT {
            return Vec::new();
        }
        let (fit, mut failed) = (Fit::new(knots), BTreeSet::new());
        for track in tracks {
            let mut tried = None;
            for &uv in track.places.iter().filter(|uv| track.smooth || !fit.interpolates(uv[axis])) {
                let cell = [0, 1].map(|axis| patch.knots(axis).span(uv[axis]));
                if tried.replace(cell) != Some(cell)
                    && !failed.contains(&cell[axis])
                    && self.fails(patch, &fit, axis, uv, track.smooth)
                {
                    failed.insert(cell[axis]);
                }
            }
        }
        halvings(knots, failed)
    }

    /// Whether the fit along the line of `axis` through `uv` is too poor in the span there.
    fn fails(&self, patch: &Patch, fit: &Fit, axis: usize, uv: Uv, smooth: bool) -> bool {
        let (knots, span) = (patch.knots(axis), patch.knots(axis).span(uv[axis]));
        let (first, start, width) =
            (span - knots.degree(), knots.values()[span], knots.values()[span + 1] - knots.values()[span]);
        let at = |t: f64| {
            let (point, weight) = patch.weighted_point(place(axis, t, uv[1 - axis]));
            let mut moved = Vec3::zeros();
            self.grid.for_each(&self.grid.footprint(point), |node, share| moved += self.moves[node as usize] * share);
            (point, moved, weight)
        };
        let weighted = |(_, moved, weight): (Vec3, Vec3, f64)| moved * weight;
        let mut samples = vec![None; fit.samples()];
        let mut sample = |k: u32| *samples[k as usize].get_or_insert_with(|| weighted(at(fit.parameter(k))));
        let coefficients: Vec<Vec3> =
            (first..=span).map(|i| fit.rule(i).iter().map(|&(k, share)| sample(k) * share).sum()).collect();
        let miss = |t: f64| {
            let (point, moved, weight) = at(t);
            let fitted: Vec3 =
                knots.basis_in(span, t).value.iter().zip(&coefficients).map(|(&share, c)| c * share).sum();
            (point, fitted / weight - moved)
        };
        let elsewhere = CHECKS.iter().filter(|_| !fit.interpolates(uv[axis])).map(|share| start + share * width);
        [uv[axis]].into_iter().chain(elsewhere).any(|t| {
            let (point, error) = miss(t);
            let creases = || {
                let (next, further) = miss(t + 1e-2 * width * if t < start + width / 2.0 { 1.0 } else { -1.0 });
                (further - error).norm()
                    > CREASE_ALLOWANCE * CREASE_LIMIT.to_radians() * (next - point).norm().max(self.tolerance)
            };
            error.norm() > GAP_ALLOWANCE * self.tolerance || (smooth && creases())
        })
    }
}

/// The middles of the spans to halve, given those that `failed`.
///
/// A fit reads the `degree` spans on either side, so a much wider one among them spoils it however fine its own span is.
fn halvings(knots: &Knots, failed: BTreeSet<usize>) -> Vec<f64> {
    let (values, degree, [start, end]) = (knots.values(), knots.degree(), knots.domain());
    let width = |span: usize| values[span + 1] - values[span];
    let mut halved = BTreeSet::new();
    for span in failed {
        let read = (span - degree).max(degree)..(span + degree + 1).min(knots.count());
        halved.extend(read.clone().filter(|&other| width(other) > WIDER * width(span)));
        if read.into_iter().all(|other| width(other) < MUCH_WIDER * width(span)) {
            halved.insert(span);
        }
    }
    halved.retain(|&span| width(span) > NARROWEST * (end - start));
    halved.into_iter().map(|span| values[span].midpoint(values[span + 1])).collect()
}
