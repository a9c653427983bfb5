//! The hull of a 9 m hard-chine workboat: x runs forward from the transom, y to port, z up from the keel.
//!
//! Each side has a bottom and two topside plates, which meet it in a T-junction on the chine. The two sides share the
//! keel and the stem, and a transom closes each at the stern.

use unknot_nurbs::{Face, Patch, Vec3};

use crate::sketch::{Result, face, mirrored, skin};

const LENGTH: f64 = 9000.0;

pub fn faces() -> Result<Vec<Face>> {
    let bottom = skin([3, 3], [11, 5], bottom)?;
    let topside = skin([3, 3], [11, 5], topside)?;
    let plates = [
        ("transom", transom(&bottom, &topside)?),
        ("bottom", bottom),
        ("topside_aft", topside.segment([[0.0, 0.55], [0.0, 1.0]])?),
        ("topside_fore", topside.segment([[0.55, 1.0], [0.0, 1.0]])?.refined([2, 1])?),
    ];
    let mut faces = Vec::new();
    for (name, patch) in plates {
        faces.push(face(&format!("starboard_{name}"), mirrored(&patch)?, Vec::new()));
        faces.push(face(&format!("port_{name}"), patch, Vec::new()));
    }
    Ok(faces)
}

fn keel(u: f64) -> Vec3 {
    Vec3::new(0.89 * LENGTH * u, 0.0, 330.0 * u.powi(8))
}

fn chine(u: f64) -> Vec3 {
    Vec3::new(0.95 * LENGTH * u, (1220.0 + 260.0 * u) * (1.0 - u.powf(3.2)), 380.0 + 560.0 * u.powi(3))
}

fn sheer(u: f64) -> Vec3 {
    Vec3::new(LENGTH * u, (1380.0 + 380.0 * u) * (1.0 - u.powf(4.2)), 1300.0 + 480.0 * u * u)
}

/// v runs from the keel to the chine, a little convex.
fn bottom(u: f64, v: f64) -> Vec3 {
    keel(u).lerp(&chine(u), v) - Vec3::z() * 140.0 * v * (1.0 - v)
}

/// v runs from the chine to the sheer, with flare towards the bow.
fn topside(u: f64, v: f64) -> Vec3 {
    chine(u).lerp(&sheer(u), v) - Vec3::y() * 2200.0 * u.powi(3) * (1.0 - u) * v * (1.0 - v)
}

/// Half of the flat stern: a Coons net between the ends of the bottom and the topside, the deck and the centreline.
fn transom(bottom: &Patch, topside: &Patch) -> Result<Patch> {
    let (low, side) = (bottom.iso_curve(0, 0.0), topside.iso_curve(0, 0.0));
    let mut points = Vec::new();
    for (i, below) in low.points().iter().enumerate() {
        for (j, beside) in side.points().iter().enumerate() {
            let (s, t) = (low.knots().greville(i), side.knots().greville(j));
            let deck = Vec3::new(0.0, s * side.end().y, side.end().z);
            points.push(below.lerp(&deck, t) + (beside - side.start().lerp(&side.end(), t)) * s);
        }
    }
    Patch::new([low.knots().clone(), side.knots().clone()], points, None)
}
