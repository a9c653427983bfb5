//! How far a shape moves, measured on its trimmed surfaces and its joints and not on control points.

use std::sync::Arc;

use unknot_extents::{Cuts, Extent, Model, Place, Sampling};
use unknot_model::{Problem, Shape};
use unknot_nurbs::{Face, Patch};

/// The faces before and after, to cut curves and regions from.
pub(super) fn models(problem: &Problem, shape: &Shape) -> [Arc<Model>; 2] {
    let with = |(face, patch): (&Face, &Patch)| Face {
        name: face.name.clone(),
        patch: patch.clone(),
        trim: face.trim.clone(),
    };
    let (size, tolerance) = (unknot_seams::size(problem.faces()), problem.ruler().tolerance.length);
    [problem.faces().to_vec(), problem.faces().iter().zip(&shape.patches).map(with).collect()]
        .map(|faces| Model::new(faces, size, unknot_seams::joined(size, tolerance), tolerance))
}

/// The furthest that a place of the surfaces moves, and that place; none if no face has changed.
pub(super) fn furthest([initial, after]: &[Arc<Model>; 2]) -> Option<(f64, Place)> {
    let moved: Vec<usize> =
        (0..after.faces().len()).filter(|&k| initial.faces()[k].patch != after.faces()[k].patch).collect();
    let sampling = Sampling::new(Arc::new(Extent::region(initial, &moved, Cuts::default())), after.faces());
    let distance = |place: Place| (after.point(place) - initial.point(place)).norm();
    sampling.peaks(&distance, None).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
}

/// The furthest that any point of the trimmed surfaces, or any joint, moves. `shape` may be on finer nets than `problem`.
pub fn furthest_move(problem: &Problem, shape: &Shape) -> f64 {
    let points = shape.points.iter().zip(problem.places()).map(|(is, was)| (is - was).norm());
    points.chain(furthest(&models(problem, shape)).map(|peak| peak.0)).fold(0.0, f64::max)
}
