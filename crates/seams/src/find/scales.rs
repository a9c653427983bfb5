//! The lengths that decide what is a seam, and where its stations are.

use unknot_nurbs::Vec3;

/// Borders nearer than this fraction of the model's size are joined, even if the tolerance is finer: CAD systems
/// leave gaps of up to 0.1 mm in a metre.
const JOINED: f64 = 1e-4;

/// Stations are no further apart than this fraction of the model's size: 15 to a cell of a lattice across the model.
const SPACING: f64 = 4e-3;

/// The fewest stations for each knot span: as many as fix a cubic. A seam has at least three spans' worth.
pub(super) const STATIONS_PER_SPAN: usize = 4;

/// The distance under which borders are joined, on a model of this `size`.
pub fn joined(size: f64, tolerance: f64) -> f64 {
    tolerance.max(JOINED * size)
}

#[derive(Clone, Copy)]
pub(super) struct Scales {
    /// The designer's tolerance.
    pub tolerance: f64,
    /// Borders nearer than this are joined.
    pub joined: f64,
    /// The greatest distance between stations.
    pub spacing: f64,
}

impl Scales {
    pub fn new(size: f64, tolerance: f64) -> Self {
        Self { tolerance, joined: joined(size, tolerance), spacing: tolerance.max(SPACING * size) }
    }

    /// The parameters of the stations from the first of `steps` to the last: those two, and at least `least` between
    /// them that avoid the steps themselves, where there may be corners. A step counts as at most four models long.
    pub fn stations(&self, steps: &[f64], least: usize, point: impl Fn(f64) -> Vec3) -> Vec<f64> {
        let each = least.max(3 * STATIONS_PER_SPAN).div_ceil(steps.len() - 1).max(2);
        let inner = steps.windows(2).flat_map(|w| {
            let parts =
                each.max(((point(w[1]) - point(w[0])).norm() / self.spacing).min(4.0 / SPACING).ceil() as usize);
            (0..parts).map(move |k| w[0] + (w[1] - w[0]) * (k as f64 + 0.5) / parts as f64)
        });
        steps.first().copied().into_iter().chain(inner).chain(steps.last().copied()).collect()
    }
}
