//! The patches that are written. On nets that are unknot's own, they have no more knots than the shape needs.

use rayon::prelude::*;
use unknot_nurbs::Patch;
use unknot_seams::{CREASE_LIMIT, measure};

use crate::{Problem, Shape};

/// A face whose control points move by under this share of the tolerance has not moved. Solvers keep that much back.
const UNMOVED_SHARE: f64 = 1e-2;

/// Removing knots may move a control point by this share of what any requirement has to spare. A row's coefficients add up
/// to 4 at most, as those of a second derivative or of an angle do, and half of the slack is left.
const SLACK_SHARE: f64 = 1.0 / 8.0;

/// A control point that is fixed may change by this share of the tolerance, which is rounding.
const ROUNDING_SHARE: f64 = 1e-7;

impl Problem {
    /// Each surface's patch: as it came, if its net is unknot's own and has not moved.
    fn written(&self, shape: &Shape) -> Vec<Patch> {
        let least = UNMOVED_SHARE * self.draft().tolerance.length;
        let own = |(surface, patch): (usize, &Patch)| {
            let (given, mut nodes) = (&self.draft().surfaces[surface], self.nodes().of_surface(surface));
            let is_still = given.auto && nodes.all(|node| self.nodes().move_at(node, &shape.x).norm() <= least);
            if is_still { given.face.patch.clone() } else { patch.clone() }
        };
        shape.patches.iter().enumerate().map(own).collect()
    }

    /// The same, without the added knots that `shape` does not need. `misses` has the worst miss, in tolerances, of each
    /// constraint that is to stay met.
    pub fn thinned(&self, shape: &Shape, misses: &[(usize, f64)]) -> Vec<Patch> {
        let (system, tolerance, whole) = (self.system(), self.draft().tolerance.length, self.written(shape));
        if !self.draft().surfaces.iter().any(|surface| surface.auto) {
            return whole;
        }
        let slack = |&(index, miss): &(usize, f64)| {
            let radii = system.blocks()[system.blocks_of(index)].iter().map(|block| block.radius());
            (1.0 - miss).max(0.0) * radii.fold(f64::INFINITY, f64::min)
        };
        let allowed = SLACK_SHARE * misses.iter().map(slack).fold(tolerance, f64::min);
        let thinned = |(surface, patch): (usize, &Patch)| {
            let (given, initial) = (&self.draft().surfaces[surface], &self.faces()[surface].patch);
            let is_finer = given.auto && patch.counts() != given.face.patch.counts();
            is_finer.then(|| patch.thinned(initial, &given.face.patch, &self.allowances(surface, allowed)))?
        };
        let mut patches: Vec<Patch> =
            whole.par_iter().enumerate().map(|own| thinned(own).unwrap_or_else(|| own.1.clone())).collect();
        // A seam may have had nothing to spare. Its faces then keep their knots, which can in turn show at their other seams.
        loop {
            let seams = self.seams().iter().zip(measure(self.faces(), &patches, self.seams(), tolerance));
            let faces = seams.filter(|(_, now)| !now.held).flat_map(|(seam, _)| seam.faces);
            let spoilt = Vec::from_iter(faces.filter(|&face| patches[face].counts() != whole[face].counts()));
            if spoilt.is_empty() {
                return patches;
            }
            spoilt.into_iter().for_each(|face| patches[face] = whole[face].clone());
        }
    }

    /// The error that each control point of a surface may take: `most`, and less where that would show as a ripple.
    fn allowances(&self, surface: usize, most: f64) -> Vec<f64> {
        let (patch, first) = (&self.faces()[surface].patch, self.nodes().of_surface(surface).start);
        let ([rows, columns], least) = (patch.counts(), ROUNDING_SHARE * self.draft().tolerance.length);
        let own = |index: usize| {
            let [i, j] = [index / columns, index % columns];
            let beside = [if i + 1 < rows { index + columns } else { index - columns }, if j + 1 < columns { index + 1 } else { index - 1 }];
            let leg = beside.map(|other| (patch.points()[other] - patch.points()[index]).norm()).into_iter().fold(f64::INFINITY, f64::min);
            let slope = SLACK_SHARE * CREASE_LIMIT.to_radians();
            if self.nodes().is_fixed(first + index) { least } else { most.min(slope * leg).max(least) }
        };
        (0..rows * columns).map(own).collect()
    }
}
