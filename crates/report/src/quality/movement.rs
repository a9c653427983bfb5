//! How far a shape moves, measured on its trimmed surfaces and its joints and not on control points.

use std::sync::Arc;

use unknot_extents::Model;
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

/// The furthest that any point of the trimmed surfaces, or any joint, moves. `shape` may be on finer nets than `problem`.
pub fn furthest_move(problem: &Problem, shape: &Shape) -> f64 {
    problem.furthest_move(shape)
}
