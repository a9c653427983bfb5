//! Sizes a lattice, and refines the faces by knot insertion until they can follow it along their seams.
//!
//! The real deformation is not known yet, so a pseudo-random one stands in for it, of the roughness that a bulge has
//! at the scale of a cell. Each knot span that a seam crosses is halved until that is fitted well enough.

use std::collections::BTreeSet;

use rayon::prelude::*;
use unknot_nurbs::{Knots, Patch, Uv, Vec3};

use super::band::{Mobility, Path};
use super::lattice::{DEGREE, Lattice};
use super::quasi_interpolant::QuasiInterpolant;
use crate::demands::Demands;
use crate::geometry::by_axis;
use crate::seam::{Continuity, Seam};
use crate::tolerances::{CREASE_LIMIT, curvature_limit};

/// A lattice is replaced if the seams that can move have shrunk to this fraction of its length, which halves the
/// area of a cell. Less is not worth another round of refinement.
const SHRUNK: f64 = 0.7;

/// A bulge of height d across an extent L has a curvature of up to this many times d / L², at its tip.
const BULGE_CURVATURE: f64 = 40.0;

/// The height of the trial bulge, as a fraction of the extent of what can move: the usual one, and the most that
/// `reach` can raise it to. The trial is rougher than most real shapes, so it serves larger moves too.
const HEIGHTS: [f64; 2] = [0.005, 0.2];

/// The fraction of the allowed gap, or jump in curvature, that the fit of one side may use along one axis: there are two of each.
const GAP_ALLOWANCE: f64 = 0.25;

/// Likewise for the crease. It is less, since a constraint on the seam sharpens slopes more than it moves points.
const CREASE_ALLOWANCE: f64 = 0.15;

/// An axis with this many control points gets no more, which bounds the memory that a face can take.
const MAX_COUNT: usize = 300;

/// Unless it is thorough, refining stops once a face's stiffness matrix has about this many entries: a second's work.
const USUAL_ENTRIES: usize = 400_000;

/// No span narrower than this fraction of the domain is halved. It ends the halving where no width fits.
const NARROWEST: f64 = 1e-4;

/// Where in a span the fit is checked, besides on the seam: off the Gauss points, where its error is least.
const CHECKS: [f64; 3] = [0.02, 0.45, 0.8];

/// Makes the lattice for `seams`, of a model of this `size`, and refines their faces to follow it. `None` if none of
/// them can move. Finer nets show more exactly what is fixed, so it goes on while the part that can move shrinks.
pub(crate) fn prepare(seams: &[&Seam], patches: &mut [Patch], demands: Demands, size: f64) -> Option<Lattice> {
    let mut current: Option<Lattice> = None;
    loop {
        let mobility = Mobility::new(seams, patches, &|face| (demands.fixed)(face, &patches[face]));
        let extent = mobility.extent.min(size);
        let shrunk = |new: &Lattice| current.as_ref().is_none_or(|old| new.length() < SHRUNK * old.length());
        let Some(lattice) = Lattice::new(&mobility.movable, extent, demands.cells).filter(shrunk) else {
            return current;
        };
        let trial = Trial::new(&lattice, extent.max(lattice.length()), demands);
        let refined = mobility.paths.par_iter().map(|(&face, paths)| (face, trial.refine(&patches[face], paths)));
        refined.collect::<Vec<_>>().into_iter().for_each(|(face, patch)| patches[face] = patch);
        current = Some(lattice);
    }
}

/// A deformation to test fits on.
struct Trial<'a> {
    lattice: &'a Lattice,
    /// The move of each node.
    moves: Vec<Vec3>,
    demands: Demands<'a>,
}

impl<'a> Trial<'a> {
    /// A trial for a model of which a part as large as `extent` can move.
    fn new(lattice: &'a Lattice, extent: f64, demands: Demands<'a>) -> Self {
        let height = demands.reach.max(HEIGHTS[0] * extent).min(HEIGHTS[1] * extent);
        let (mut rng, size) =
            (fastrand::Rng::with_seed(0), BULGE_CURVATURE * height * (lattice.cell() / extent).powi(2));
        let moves = (0..lattice.nodes()).map(|_| Vec3::from_fn(|_, _| (2.0 * rng.f64() - 1.0) * size)).collect();
        Self { lattice, moves, demands }
    }

    /// The patch, fine enough along `paths`. An axis is raised to the lattice's degree before it is given knots.
    fn refine(&self, patch: &Patch, paths: &[Path]) -> Patch {
        let mut patch = patch.clone();
        loop {
            let (before, [p, q]) = (patch.points().len(), patch.degrees());
            if !self.demands.thorough && before * (p + 1) * (q + 1) > USUAL_ENTRIES {
                return patch;
            }
            let knots = [0, 1].map(|axis| self.new_knots(&patch, axis, paths));
            for axis in (0..2).filter(|&axis| !knots[axis].is_empty()) {
                let finer = match patch.knots(axis).degree() {
                    DEGREE.. => patch.with_knots(axis, &knots[axis]),
                    _ => patch.elevated(by_axis(axis, DEGREE, 0)),
                };
                patch = finer.unwrap_or(patch);
            }
            if patch.points().len() == before {
                return patch;
            }
        }
    }

    /// The knots to add along `axis`. Each span is tried once for every cell of the patch that a seam enters.
    fn new_knots(&self, patch: &Patch, axis: usize, paths: &[Path]) -> Vec<f64> {
        let knots = patch.knots(axis);
        let (fit, mut failed) = (QuasiInterpolant::new(knots), BTreeSet::new());
        for path in paths.iter().filter(|_| knots.count() < MAX_COUNT) {
            let (mut tried, smooth) = (None, path.continuity >= Continuity::G1);
            for &uv in path.places.iter().filter(|uv| smooth || !fit.interpolates(uv[axis])) {
                let cell = [0, 1].map(|axis| patch.knots(axis).span(uv[axis]));
                let is_new = tried.replace(cell) != Some(cell) && !failed.contains(&cell[axis]);
                failed.extend((is_new && self.fails(patch, &fit, axis, uv, path.continuity)).then_some(cell[axis]));
            }
        }
        graded_midpoints(knots, failed)
    }

    /// Whether the fit along the line of `axis` through `uv` is too poor in the span there.
    fn fails(&self, patch: &Patch, fit: &QuasiInterpolant, axis: usize, uv: Uv, continuity: Continuity) -> bool {
        let (knots, span, tolerance) = (patch.knots(axis), patch.knots(axis).span(uv[axis]), self.demands.tolerance);
        let (start, width) = (knots.values()[span], knots.values()[span + 1] - knots.values()[span]);
        let at = |t: f64| {
            let ((point, weight), mut moved) = (patch.weighted_point(by_axis(axis, t, uv[1 - axis])), Vec3::zeros());
            self.lattice
                .for_each(&self.lattice.support(point), |node, share| moved += self.moves[node as usize] * share);
            (point, moved, weight)
        };
        let weighted = |(_, moved, weight): (Vec3, Vec3, f64)| moved * weight;
        let mut samples = vec![None; fit.samples()];
        let mut sample = |k: u32| *samples[k as usize].get_or_insert_with(|| weighted(at(fit.parameter(k))));
        let coefficient = |index| fit.rule(index).iter().map(|&(k, share)| sample(k) * share).sum();
        let coefficients: Vec<Vec3> = (span - knots.degree()..=span).map(coefficient).collect();
        let miss = |t: f64| {
            let ((point, moved, weight), basis) = (at(t), knots.basis_in(span, t));
            (point, basis.value.iter().zip(&coefficients).map(|(&share, c)| c * share).sum::<Vec3>() / weight - moved)
        };
        let elsewhere = CHECKS.iter().filter(|_| !fit.interpolates(uv[axis])).map(|share| start + share * width);
        [uv[axis]].into_iter().chain(elsewhere).any(|t| {
            let (point, error) = miss(t);
            // The error's slope is a difference over a hundredth of the span, towards its middle.
            let creases = || {
                let (next, further) = miss(t + (width / 100.0).copysign(start + width / 2.0 - t));
                (further - error).norm() / (next - point).norm().max(tolerance)
                    > CREASE_ALLOWANCE * CREASE_LIMIT.to_radians()
            };
            let jumps = || {
                let step = (width / 10.0).copysign(start + width / 2.0 - t);
                let [(next, further), (_, furthest)] = [miss(t + step), miss(t + 2.0 * step)];
                let larger = patch.curvatures(uv).map_or(0.0, |own| own.principal[0].abs().max(own.principal[1].abs()));
                (furthest - 2.0 * further + error).norm() / (next - point).norm().max(tolerance).powi(2)
                    > GAP_ALLOWANCE * curvature_limit(larger, self.lattice.length())
            };
            error.norm() > GAP_ALLOWANCE * tolerance
                || continuity >= Continuity::G1 && creases()
                || continuity == Continuity::G2 && jumps()
        })
    }
}

/// The middles of the spans to halve, given those that `failed`.
///
/// A fit reads the `degree` spans on either side, so a wide one among them spoils it however fine its own span is.
/// Those a level of halving coarser are halved with it, and it waits for any that are more than two levels coarser.
fn graded_midpoints(knots: &Knots, failed: BTreeSet<usize>) -> Vec<f64> {
    let (values, degree, [start, end]) = (knots.values(), knots.degree(), knots.domain());
    let width = |span: usize| values[span + 1] - values[span];
    let mut halved = BTreeSet::new();
    for span in failed {
        let mut read = (span - degree).max(degree)..(span + degree + 1).min(knots.count());
        let levels_coarser = |other: usize| (width(other) / width(span)).log2().round();
        halved.extend(read.clone().filter(|&other| levels_coarser(other) >= 1.0));
        halved.extend(read.all(|other| levels_coarser(other) <= 2.0).then_some(span));
    }
    halved.retain(|&span| width(span) > NARROWEST * (end - start));
    halved.into_iter().map(|span| values[span].midpoint(values[span + 1])).collect()
}
