//! The outer skin of a car's front door: x runs back from the hinges, y outwards, z up from the sill.
//!
//! Four bands are cut from one master surface, so they meet smoothly. The window is trimmed out of the top one, and a
//! dished cup with a net of its own fills a hole behind the handle.

use unknot_nurbs::{Face, Loop, Patch, Vec3};

use crate::sketch::{Result, ease, face, outline, oval, skin};

/// The middle of the handle's cup and its half-axes, in the master's parameters.
const CUP: [[f64; 2]; 2] = [[0.8, 0.41], [0.07, 0.045]];

/// How deep the cup is.
const CUP_DEPTH: f64 = 14.0;

pub fn faces() -> Result<Vec<Face>> {
    let master = skin([3, 3], [8, 19], place)?;
    let band = |from: f64, to: f64| master.segment([[0.0, 1.0], [from, to]]);
    let (sill, panel, shoulder, frame) = (band(0.0, 0.1875)?, band(0.1875, 0.5)?, band(0.5, 0.625)?, band(0.625, 1.0)?);
    let rocker = outline(&[[0.0, 0.0, 0.0], [0.9, 0.0, 0.0], [1.0, 0.1875, 0.0], [0.0, 0.1875, 0.0]])?;
    let window = outline(&[[0.08, 0.645, 0.04], [0.93, 0.645, 0.05], [0.93, 0.955, 0.1], [0.08, 0.955, 0.2]])?;
    let (panel_sides, frame_sides) = (Loop::rectangle(panel.domain()), Loop::rectangle(frame.domain()));
    Ok(vec![
        face("sill", sill, vec![rocker]),
        face("panel", panel, vec![panel_sides, oval(CUP[0], CUP[1])?]),
        face("cup", cup(&master)?, vec![oval(CUP[0], CUP[1])?]),
        face("shoulder", shoulder.with_knots(0, &[0.1, 0.3, 0.5, 0.7, 0.9])?, Vec::new()),
        face("frame", frame, vec![frame_sides, window]),
    ])
}

fn place(u: f64, v: f64) -> Vec3 {
    let glasshouse = ((v - 0.6) / 0.4).max(0.0);
    let z = 1120.0 * v - 70.0 * glasshouse * (1.0 - u).powi(2);
    let (front, rear) = (470.0 * glasshouse.powf(1.15), 1060.0 + 70.0 * v * v);
    let x = front + (rear - front) * u;
    let barrel = -(z - 470.0).powi(2) / if z < 470.0 { 3600.0 } else { 5200.0 };
    let scallop = -13.0 * ease(120.0, 230.0, z) * (1.0 - ease(230.0, 420.0, z)) * ease(0.0, 500.0, x);
    let shoulder = -34.0 * ease(580.0, 710.0, z);
    Vec3::new(x, barrel + scallop + shoulder - 60.0 * glasshouse - 16.0 * (x / 560.0 - 1.0).powi(2), z)
}

/// A piece of the master, pushed in where that leaves its rim alone.
fn cup(master: &Patch) -> Result<Patch> {
    let [centre, radii] = CUP;
    let piece =
        master.segment([0, 1].map(|axis| [centre[axis] - 1.02 * radii[axis], centre[axis] + 1.02 * radii[axis]]))?;
    let piece = piece.refined([6, 6])?;
    let off_centre = |axis: usize, t: f64| ((t - centre[axis]) / radii[axis]).abs();
    // How far out, as a share of the oval, a control point acts at most.
    let reach = |axis: usize, k: usize| {
        let knots = piece.knots(axis).values();
        off_centre(axis, knots[k]).max(off_centre(axis, knots[k + 4]))
    };
    let columns = piece.counts()[1];
    let pushed = piece.points().iter().enumerate().map(|(index, point)| {
        let depth = CUP_DEPTH * (1.0 - ease(0.45, 1.0, reach(0, index / columns).hypot(reach(1, index % columns))));
        point - Vec3::y() * depth
    });
    piece.with_points(pushed.collect())
}
