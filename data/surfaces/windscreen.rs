//! A car's windscreen: x runs back from the cowl, y to the right, z up.
//!
//! As in a styling model, each half is trimmed from a larger quintic slab, and the two meet smoothly on the centreline.

use unknot_nurbs::{Face, Vec3};

use crate::sketch::{Result, face, mirrored, outline, skin};

pub fn faces() -> Result<Vec<Face>> {
    let slab = skin([5, 5], [8, 8], place)?;
    let edge = outline(&[[0.0, 0.04, 0.0], [0.96, 0.04, 0.07], [0.77, 0.95, 0.09], [0.0, 0.95, 0.0]])?;
    Ok(vec![face("left", mirrored(&slab)?, vec![edge.clone()]), face("right", slab, vec![edge])])
}

/// u runs out from the centreline, and v up the glass.
fn place(u: f64, v: f64) -> Vec3 {
    // The first two rows of the net are level with each other, so the glass crosses the centreline squarely.
    let out = ((u - 0.07) / 0.93).max(0.0);
    let wrap = out * out * (170.0 + 70.0 * out * out) * (1.0 - 0.35 * v);
    let crown = 110.0 * v * (1.0 - v);
    Vec3::new(760.0 * v + wrap - 0.55 * crown, 780.0 * u, 500.0 * v - 0.2 * wrap + 0.83 * crown)
}
