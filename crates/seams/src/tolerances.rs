//! The tolerances that several methods share.

/// The most that a G1 seam may crease beyond what it did at first, in degrees: the usual limit for visible surfaces.
pub const CREASE_LIMIT: f64 = 0.1;

/// A curvature holds to this share of the larger principal one, or to the second number over the model's size if that is
/// more: the usual limits for reflections that do not break.
const CURVATURE_SHARES: [f64; 2] = [0.02, 0.01];

/// By how much a curvature may change or jump, where the `larger` principal one is so, on a model of this `size`.
pub fn curvature_limit(larger: f64, size: f64) -> f64 {
    (CURVATURE_SHARES[0] * larger).max(CURVATURE_SHARES[1] / size)
}

/// The relative error allowed in a G1 equation. It creases the seam by that fraction of the angle that the surface
/// turns through, so turns of 30° stay within [`CREASE_LIMIT`].
pub(crate) const SLOPE_ERROR: f64 = 3e-3;

/// The relative error of a knot or a weight: CAD files often keep only six digits.
pub(crate) const FILE_PRECISION: f64 = 5e-6;

/// A coefficient is rounding error, and is dropped, if it is at most this fraction of the terms that made it.
pub(crate) const ROUNDING: f64 = 1e-12;

/// A basis function has no effect where its value is at most this: a move of a metre then gives 0.1 µm.
pub(crate) const NEGLIGIBLE: f64 = 1e-7;

/// A vector of about unit length is independent of others if it is further than this from their span. Using one that
/// is nearer would magnify errors a thousandfold.
pub(crate) const INDEPENDENT: f64 = 1e-3;
