//! Finding the seams of a model from its geometry alone.

mod borders;
mod inner;
mod overlap;

use rayon::prelude::*;
use unknot_nurbs::{Face, Vec3};

pub(crate) use self::inner::place;
use crate::Seam;

/// Borders nearer than this fraction of the model's size are joined, even if the tolerance is finer: CAD systems
/// leave gaps of up to 0.1 mm in a metre.
const JOINED: f64 = 1e-4;

/// Stations are no further apart than this fraction of the model's size.
const SPACING: f64 = 4e-3;

/// The fewest stations for each knot span, and the fewest on a seam.
const STATIONS_PER_SPAN: usize = 4;
const LEAST_STATIONS: usize = 12;

/// The lengths that decide what is a seam.
#[derive(Clone, Copy)]
struct Reach {
    /// The designer's tolerance.
    tolerance: f64,
    /// Borders nearer than this are joined.
    joined: f64,
    /// The greatest distance between stations.
    spacing: f64,
}

/// Every seam of the model: those between borders first, then the knots and poles of each face.
pub fn find(faces: &[Face], tolerance: f64) -> Vec<Seam> {
    let size = size(faces);
    let reach = Reach { tolerance, joined: tolerance.max(JOINED * size), spacing: tolerance.max(SPACING * size) };
    let mut seams = borders::seams(faces, reach);
    seams.par_extend((0..faces.len()).into_par_iter().flat_map_iter(|face| inner::seams(faces, face, reach)));
    seams
}

/// The diagonal of a box round the parts of the faces that are in use, from a few samples of each.
pub fn size(faces: &[Face]) -> f64 {
    let samples = faces.iter().flat_map(|face| {
        let [[u0, u1], [v0, v1]] = face.used_domain();
        let steps = (0..25).map(|k| [f64::from(k / 5) / 4.0, f64::from(k % 5) / 4.0]);
        steps.map(move |[a, b]| face.patch.point([u0 + a * (u1 - u0), v0 + b * (v1 - v0)]))
    });
    bounds(samples).map_or(0.0, |[low, high]| (high - low).norm())
}

/// The least and the greatest corner of a box round the points.
pub(crate) fn bounds(points: impl Iterator<Item = Vec3>) -> Option<[Vec3; 2]> {
    points.map(|point| [point; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])
}

impl Reach {
    /// The parameters of the stations from the first of `steps` to the last: those two, and at least `least` between
    /// them that avoid the steps themselves, where there may be corners.
    fn stations(&self, steps: &[f64], least: usize, point: impl Fn(f64) -> Vec3) -> Vec<f64> {
        let each = least.max(LEAST_STATIONS).div_ceil(steps.len() - 1).max(2);
        let inner = steps.windows(2).flat_map(|w| {
            let parts = each.max(((point(w[1]) - point(w[0])).norm() / self.spacing).min(1e3).ceil() as usize);
            (0..parts).map(move |k| w[0] + (w[1] - w[0]) * (k as f64 + 0.5) / parts as f64)
        });
        steps.first().copied().into_iter().chain(inner).chain(steps.last().copied()).collect()
    }
}
