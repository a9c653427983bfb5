//! The units and the tolerance of a representation context.

use super::file::Entity;
use crate::error::Result;
use crate::limits::{MAX_DEPTH, too_deep};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Units {
    /// Millimetres in the unit of length, if the context names one.
    pub(super) length: Option<f64>,
    /// Radians in the unit of angle.
    pub(super) angle: f64,
    /// The distance within which points are one, in millimetres.
    pub(super) uncertainty: f64,
}

impl Units {
    pub(super) const UNSTATED: Self = Self { length: None, angle: 1.0, uncertainty: 0.0 };

    pub(super) fn of(context: &Entity) -> Result<Self> {
        let listed = |kind: &str| match context.part(kind) {
            // In the simple form, the context's identifier and type come first.
            Some(first) => {
                context.at(if context.is("REPRESENTATION_CONTEXT") { first } else { 2 }).each(|f| f.entity())
            }
            None => Ok(Vec::new()),
        };
        let mut units = Self::UNSTATED;
        for unit in listed("GLOBAL_UNIT_ASSIGNED_CONTEXT")? {
            if is_length(&unit) {
                units.length = Some(factor(&unit, 0)?);
            } else if unit.is("PLANE_ANGLE_UNIT") {
                units.angle = exact_degree(factor(&unit, 0)?);
            }
        }
        // The tolerance is only a hint, and is often written carelessly.
        for measure in listed("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT").unwrap_or_default() {
            if measure.follow(1).is_ok_and(|unit| is_length(&unit)) {
                units.uncertainty = quantity(&measure, 0).unwrap_or(0.0);
            }
        }
        Ok(units)
    }

    pub(super) fn millimetres(&self) -> f64 {
        self.length.unwrap_or(1.0)
    }
}

fn is_length(unit: &Entity) -> bool {
    unit.is("LENGTH_UNIT") || (0..unit.len()).any(|k| unit.at(k).word() == "METRE")
}

/// Files give the degree to as few as six digits, which would leave a full turn open.
fn exact_degree(radians: f64) -> f64 {
    if (radians.to_degrees() - 1.0).abs() < 1e-4 { 1f64.to_radians() } else { radians }
}

/// A unit in millimetres or radians.
fn factor(unit: &Entity, depth: usize) -> Result<f64> {
    // In the simple form, the named unit's dimensions come first.
    let own = |kind: &str| unit.part(kind).map(|first| if unit.is("NAMED_UNIT") { first } else { 1 });
    if depth > MAX_DEPTH {
        return Err(unit.error(too_deep()));
    }
    if let Some(first) = own("CONVERSION_BASED_UNIT") {
        let factor = quantity(&unit.follow(first + 1)?, depth + 1)?;
        return if (1e-12..1e12).contains(&factor) {
            Ok(factor)
        } else {
            Err(unit.error("the unit has no sound size"))
        };
    }
    let first = own("SI_UNIT").ok_or_else(|| unit.error("the unit is neither an SI unit nor defined by one"))?;
    let exponent = match unit.at(first).word().as_str() {
        "" => 0,
        "MEGA" => 6,
        "KILO" => 3,
        "HECTO" => 2,
        "DECA" => 1,
        "DECI" => -1,
        "CENTI" => -2,
        "MILLI" => -3,
        "MICRO" => -6,
        "NANO" => -9,
        "PICO" => -12,
        other => return Err(unit.error(format!("the prefix {other:.24} is not known"))),
    };
    Ok(10f64.powi(exponent + if is_length(unit) { 3 } else { 0 }))
}

fn quantity(measure: &Entity, depth: usize) -> Result<f64> {
    let first = measure.part("MEASURE_WITH_UNIT").unwrap_or(0);
    Ok(measure.at(first).number()? * factor(&measure.follow(first + 1)?, depth)?)
}
