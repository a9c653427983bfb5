//! The tolerance that a new problem starts with.

use crate::{Tolerance, Units};

/// The tolerance on lengths is the power of ten nearest to this share of the model's size: 0.01 mm on a car's door.
const LENGTH_SHARE: f64 = 1e-5;

/// The tolerance on angles, in degrees: half of the 0.1° that CAD systems take for tangent.
const ANGLE: f64 = 0.05;

/// One that suits a model of this `size`, and is no finer than CAD systems are.
pub(crate) fn suiting(size: f64, units: Units) -> Tolerance {
    let mut tolerance = Tolerance::usual(units);
    let length = 10_f64.powf((LENGTH_SHARE * size).log10().round());
    (tolerance.length, tolerance.angle) = (tolerance.length.max(length), ANGLE);
    tolerance
}
