//! What the models are drawn with.

use std::f64::consts::FRAC_1_SQRT_2;

use unknot_nurbs::{Curve, Face, Knots, Loop, NurbsError, Patch, Trim, Vec3};

pub type Result<T> = std::result::Result<T, NurbsError>;

/// A fair patch on the unit square that follows `place`, with control points rounded to 0.001 mm.
pub fn skin(degrees: [usize; 2], counts: [usize; 2], place: impl Fn(f64, f64) -> Vec3) -> Result<Patch> {
    let knots = [Knots::clamped_uniform(degrees[0], counts[0])?, Knots::clamped_uniform(degrees[1], counts[1])?];
    Patch::sketch(knots, |u, v| place(u, v).map(|x| (x * 1e3).round() / 1e3))
}

/// A face that is whole if there are no `loops`.
pub fn face(name: &str, patch: Patch, loops: Vec<Loop>) -> Face {
    Face { name: name.into(), patch, trim: (!loops.is_empty()).then_some(Trim { loops }) }
}

/// The mirror image in the plane y = 0.
pub fn mirrored(patch: &Patch) -> Result<Patch> {
    patch.with_points(patch.points().iter().map(|p| Vec3::new(p.x, -p.y, p.z)).collect())
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ease(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A polygon in (u, v). Each corner is `[u, v, rounding]`, which takes that share of both its sides.
pub fn outline(corners: &[[f64; 3]]) -> Result<Loop> {
    let at = |k: usize| Vec3::new(corners[k % corners.len()][0], corners[k % corners.len()][1], 0.0);
    let towards = |k: usize, next: usize| at(k).lerp(&at(next), corners[k % corners.len()][2]);
    let mut curves = Vec::new();
    for k in 1..=corners.len() {
        let (arrives, leaves) = (towards(k, k - 1), towards(k, k + 1));
        if arrives != leaves {
            let weights = Some(vec![1.0, FRAC_1_SQRT_2, 1.0]);
            curves.push(Curve::new(Knots::clamped_uniform(2, 3)?, vec![arrives, at(k), leaves], weights)?);
        }
        curves.push(Curve::line(leaves, towards(k + 1, k))?);
    }
    Ok(Loop { curves })
}

/// An ellipse in (u, v).
pub fn oval([u, v]: [f64; 2], [a, b]: [f64; 2]) -> Result<Loop> {
    let circle = Curve::circle(Vec3::zeros(), 1.0)?;
    let points = circle.points().iter().map(|p| Vec3::new(u + a * p.x, v + b * p.y, 0.0));
    Ok(Loop { curves: vec![circle.with_points(points.collect())?] })
}
