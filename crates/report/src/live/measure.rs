//! What a curve or a region measures today, so that a new constraint starts from values that already hold.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::{Value as Json, json};
use unknot_model::{Extent, Place, Problem, Sampling, Shape, Vec3};
use unknot_nurbs::Face;

use crate::page::arrays::located;
use crate::page::data::merged;
use crate::quality::Bend;

/// A mean normal that is shorter than this is that of a closed or a rolled surface, and names no direction.
const LEAST_MEAN_NORMAL: f64 = 0.1;

/// A problem's model on one shape.
pub(super) struct Measures<'a> {
    problem: &'a Problem,
    solved: &'a Problem,
    shape: &'a Shape,
    faces: Vec<Face>,
}

impl<'a> Measures<'a> {
    /// `shape` is that of the problem `solved`, which may be an earlier one and have other nets.
    pub fn new(problem: &'a Problem, solved: &'a Problem, shape: &'a Shape) -> Self {
        let mut faces = problem.faces().to_vec();
        for (face, (own, patch)) in faces.iter_mut().zip(solved.faces().iter().zip(&shape.patches)) {
            if face.name == own.name && face.patch.domain() == patch.domain() {
                face.patch = patch.clone();
            }
        }
        Self { problem, solved, shape, faces }
    }

    pub fn point(&self, place: Place) -> Vec3 {
        self.faces[place.face].patch.point(place.uv)
    }

    /// The outward normal.
    pub fn normal(&self, place: Place) -> Option<Vec3> {
        Some(self.faces[place.face].patch.normal(place.uv)? * self.problem.model().shells().outward[place.face])
    }

    /// Where a free joint is.
    pub fn joint(&self, name: &str) -> Option<Vec3> {
        Some(self.shape.points[self.solved.draft().points.iter().position(|own| own.name == name)?])
    }

    /// The keys of `Today`, in `web/editor/types.d.ts`.
    pub fn of(&self, extent: &Arc<Extent>) -> Json {
        let sampling = Sampling::new(extent.clone(), &self.faces);
        let places = sampling.samples();
        // The samples tell on which face the peak is, and only that one is searched between them.
        let most = |height: &(dyn Fn(Place) -> f64 + Sync)| {
            let sampled = places.par_iter().map(|&place| (height(place), place.face));
            let (top, face) = sampled.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).unwrap_or_default();
            let peaks = sampling.peaks(&|at| if at.face == face { height(at) } else { f64::NEG_INFINITY }, Some(top));
            peaks.into_iter().map(|peak| peak.0).fold(top, f64::max)
        };
        let mean = |of: &dyn Fn(Place) -> Vec3| places.iter().map(|&at| of(at)).sum::<Vec3>() / places.len() as f64;
        let centre = mean(&|place| self.point(place));
        let facing = mean(&|place| self.normal(place).unwrap_or_default());
        let facing = facing.try_normalize(LEAST_MEAN_NORMAL).unwrap_or(Vec3::z());
        let axis = Vec3::ith(facing.iamax(), facing[facing.iamax()].signum());
        let offsets = places.iter().map(|place| ((self.point(*place) - centre).norm(), place));
        let middle = offsets.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1);
        let floor = -most(&|place| -self.point(place).dot(&axis));
        let common = json!({
            "middle": middle.map(|&place| located(self.problem, place)),
            "target": middle.map(|&place| <[f64; 3]>::from(self.point(place))),
            "centre": <[f64; 3]>::from(centre),
            "facing": <[f64; 3]>::from(facing),
            "axis": <[f64; 3]>::from(axis),
            "floor": floor,
            "deviation": most(&|place| (self.point(place) - self.problem.model().point(place)).norm()),
        });
        if !extent.is_region() {
            return merged([common, json!({ "length": self.length(extent) })]);
        }
        let bend = |place: Place| Bend::new(&self.faces[place.face].patch, place.uv).map(|own| own.larger());
        let lean = |place: Place| self.normal(place).map(|normal| normal.dot(&axis).clamp(-1.0, 1.0).asin());
        let (area, volume) = self.area_and_volume(extent, axis, floor.floor());
        let own = json!({
            "area": area,
            "volume": volume,
            "closed": extent.is_closed(),
            "curvature": most(&|place| bend(place).unwrap_or(f64::NEG_INFINITY)),
            "draft": -most(&|place| lean(place).map_or(f64::NEG_INFINITY, |lean| -lean)).to_degrees(),
        });
        merged([common, own])
    }

    fn length(&self, curve: &Extent) -> f64 {
        let chord = |node: &unknot_extents::LengthNode| {
            let jet = self.faces[node.place.face].patch.derivatives(node.place.uv);
            (jet.du * node.step[0] + jet.dv * node.step[1]).norm()
        };
        curve.length_nodes(&self.faces).iter().map(chord).sum()
    }

    /// The volume is that over the plane at `level` along `axis`, and each shell's counts as positive.
    fn area_and_volume(&self, region: &Extent, axis: Vec3, level: f64) -> (f64, f64) {
        let (shells, mut area, mut volumes) = (self.problem.model().shells(), 0.0, BTreeMap::<usize, f64>::new());
        for node in region.area_nodes(&self.faces) {
            let (face, jet) = (node.place.face, self.faces[node.place.face].patch.derivatives(node.place.uv));
            let patch = jet.du.cross(&jet.dv) * node.weight * shells.outward[face];
            area += patch.norm();
            *volumes.entry(shells.shell[face]).or_default() += (jet.point.dot(&axis) - level) * patch.dot(&axis);
        }
        (area, volumes.values().map(|volume| volume.abs()).sum())
    }
}
