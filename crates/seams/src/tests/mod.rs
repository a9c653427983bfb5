//! Models whose seams are known, deformed and measured.

mod bench;
mod exact;
mod ffd;

use unknot_nurbs::{Face, Knots, NurbsError, Patch, Vec3};

use self::bench::Bench;
use crate::SeamKind;

fn face(name: &str, patch: Patch) -> Face {
    Face { name: name.into(), patch, trim: None }
}

/// A flat patch over the ranges of x and y, with `counts` control points of `degree`.
fn tile([x, y]: [[f64; 2]; 2], degree: usize, counts: [usize; 2]) -> Result<Patch, NurbsError> {
    let knots = [Knots::clamped_uniform(degree, counts[0])?, Knots::clamped_uniform(degree, counts[1])?];
    Patch::sketch(knots, |u, v| Vec3::new(x[0] + u * (x[1] - x[0]), y[0] + v * (y[1] - y[0]), 0.0))
}

fn mapped(patch: &Patch, map: impl Fn(Vec3) -> Vec3) -> Result<Patch, NurbsError> {
    patch.with_points(patch.points().iter().map(|&p| map(p)).collect())
}

fn kinds(bench: &Bench) -> Vec<SeamKind> {
    bench.seams.iter().map(|seam| seam.kind).collect()
}
