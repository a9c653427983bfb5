//! How far a shape moves, measured on its trimmed surfaces and its joints and not on control points.

use std::sync::Arc;

use crate::{Cuts, Extent, Place, Problem, Sampling, Shape};

impl Problem {
    /// The furthest that a place of the surfaces moves, and that place; none if no face has changed. `shape` may be on
    /// other nets.
    pub fn furthest_place(&self, shape: &Shape) -> Option<(f64, Place)> {
        let (initial, patches) = (self.faces(), &shape.patches);
        let moved: Vec<usize> = (0..initial.len()).filter(|&face| initial[face].patch != patches[face]).collect();
        let sampling =
            Sampling::on(Arc::new(Extent::region(self.model(), &moved, Cuts::default())), patches[..].into());
        let distance = |place: Place| (patches[place.face].point(place.uv) - self.model().point(place)).norm();
        sampling.peaks(&distance, None).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The furthest that any point of the trimmed surfaces, or any joint, moves.
    pub fn furthest_move(&self, shape: &Shape) -> f64 {
        let points = shape.points.iter().zip(self.places()).map(|(is, was)| (is - was).norm());
        points.chain(self.furthest_place(shape).map(|peak| peak.0)).fold(0.0, f64::max)
    }
}
