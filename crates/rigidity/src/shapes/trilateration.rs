//! One joint, tied by bars and planes to pinned ones, in closed form.
//!
//! Two spheres meet in a plane. So all ties but one are planes, which meet in a line, and the line meets the last
//! sphere in two points at most.

use super::framework::{Framework, Law, Shape};
use crate::Point;

/// A plane whose normal is within this sine of the span of the others adds nothing to them.
const PARALLEL: f64 = 1e-7;

/// The shapes worth checking of a stage whose last joint is its only free one, and whether they lie on a continuum.
pub fn places(stage: &Framework) -> (Vec<Shape>, bool) {
    let joint = stage.sketch.len() - 1;
    let mut spheres = stage.bars().map(|([a, b], radius)| (stage.sketch[a + b - joint], radius));
    let first = spheres.next();
    let (origin, radius) = first.unwrap_or((stage.sketch[joint], 0.0));
    // Each plane is normal · (p − origin) = offset, with a normal that is at most about 1 long.
    let size = stage.size();
    let mut planes: Vec<(Point, f64)> = spheres
        .map(|(centre, other)| (centre - origin, other))
        .map(|(span, other)| (span / size, (span.norm_squared() + radius * radius - other * other) / (2.0 * size)))
        .collect();
    planes.extend(stage.ties.iter().filter_map(|tie| match tie.law {
        Law::Plane { normal, offset } => Some((normal, offset - normal.dot(&origin))),
        _ => None,
    }));

    // Gram-Schmidt, soundest plane first. `across` projects onto the directions that no plane has taken.
    let mut across = nalgebra::Matrix3::from_diagonal(&Point::new(1.0, 1.0, f64::from(stage.dimension == 3)));
    let (mut foot, mut open) = (Point::zeros(), stage.dimension);
    while open > usize::from(first.is_some()) {
        let soundest = planes.iter().max_by(|a, b| (across * a.0).norm().total_cmp(&(across * b.0).norm()));
        let Some((normal, offset)) = soundest.filter(|plane| (across * plane.0).norm() > PARALLEL) else { break };
        let axis = (across * normal).normalize();
        foot += axis * (offset - normal.dot(&foot)) / normal.dot(&axis);
        across -= axis * axis.transpose();
        open -= 1;
    }
    let height = (radius * radius - foot.norm_squared()).max(0.0).sqrt();
    let towards = (across * (stage.sketch[joint] - origin)).try_normalize(PARALLEL * size);
    let up = towards.or_else(|| across.column(across.diagonal().imax()).try_normalize(PARALLEL)).unwrap_or_default();
    let continuum = if first.is_some() { open > 1 && height > stage.resolution() } else { open > 0 };
    let mut shapes = Vec::new();
    for side in [height, -height] {
        stage.add_distinct(
            &mut shapes,
            stage.sketch[..joint].iter().copied().chain([origin + foot + side * up]).collect(),
        );
    }
    (shapes, continuum)
}
