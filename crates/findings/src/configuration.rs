//! Ways out of the conflicts, solved and scored.

use std::collections::BTreeMap;
use std::fmt;

use num_bigint::BigUint;
use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::{Measure, Value, Warning};

/// One fix for each conflict, and the scores of the shape that it gives.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The constraints that it removes.
    pub remove: Vec<String>,
    /// For each conflict, the index of the fix that it takes.
    pub fixes: Vec<usize>,
    /// Why it could not be solved, if it could not. It then has no scores.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// The total priority of the removed constraints.
    pub priority: f64,
    /// The total by which the removed constraints are missed, each counted in tolerances.
    pub miss: Option<f64>,
    /// Σ|achieved − asked| ÷ Σ|asked| over the removed constraints; none if they ask for no number.
    pub df: Option<f64>,
    /// The objective's value.
    pub dg: Option<f64>,
    /// The condition number of the kept constraints' Jacobian; none if nothing is constrained.
    pub cond: Option<f64>,
    /// Whether no other scored configuration beats it on all of df, dg and cond.
    pub unbeaten: bool,
    /// What each removed constraint would have to ask. For a kind without a value, how far it is missed.
    pub achieved: BTreeMap<String, Value>,
    /// How far each removed constraint is missed, in length units or degrees.
    pub misses: BTreeMap<String, f64>,
    /// The limits that the shape touches.
    pub binding: Vec<String>,
    /// The `soft` measurements that were left out of the fit, since it misses them by over three tolerances.
    pub outliers: Vec<String>,
    /// What is wrong with its shape. Folds and large moves are looked for in the first configurations only.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    /// How well its shape holds the seams; measured for the first configurations only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seams: Option<SeamQuality>,
}

/// How well a deformed shape holds the seams.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SeamQuality {
    /// How many seams there are.
    pub count: usize,
    /// How many of them were smooth.
    pub smooth: usize,
    /// The widest gap on the initial shape.
    pub initial_gap: f64,
    /// The widest gap.
    pub gap: f64,
    /// The sharpest crease along a seam that was smooth, in degrees.
    pub crease: f64,
    /// Whether every seam is within its limits.
    pub held: bool,
}

/// A new value for a constraint.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Amendment {
    /// The constraint.
    pub constraint: String,
    /// The key of the problem file that holds the value.
    pub key: String,
    /// What it asks now.
    pub asked: Value,
    /// What it would ask instead.
    pub value: Value,
    /// The size of the change.
    pub change: f64,
    /// What the change is measured in.
    pub measure: Measure,
}

/// How one constraint fares on a shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The constraint.
    pub constraint: String,
    /// What it asks, if its kind has a value.
    pub asked: Option<Value>,
    /// What the shape gives, if its kind has a value.
    pub achieved: Option<Value>,
    /// How far it is missed.
    pub miss: f64,
    /// What the miss is measured in.
    pub measure: Measure,
    /// Whether the miss is within tolerance.
    pub met: bool,
}

/// An account of one deformed shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solved {
    /// The constraints that were removed.
    pub removed: Vec<String>,
    /// The constraints that were given other values.
    pub amended: Vec<Amendment>,
    /// The constraints that the shape misses, as they were first asked.
    pub missed: Vec<Outcome>,
    /// The limits that the shape touches.
    pub binding: Vec<String>,
    /// The `soft` measurements that were left out of the fit, since it misses them by over three tolerances.
    pub outliers: Vec<String>,
    /// The objective's value.
    pub dg: f64,
    /// The furthest that a control point or joint moved.
    pub largest_move: f64,
    /// How many control points the surfaces came with, and how many are written.
    pub control_points: [usize; 2],
    /// How well the seams are held, if they are kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seams: Option<SeamQuality>,
    /// What is wrong with the shape.
    pub warnings: Vec<Warning>,
}

/// A whole number of any size: configurations multiply.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Count(BigUint);

impl Count {
    /// The product of `factors`; 1 if there are none.
    pub fn product(factors: impl IntoIterator<Item = usize>) -> Self {
        Self(factors.into_iter().map(BigUint::from).product())
    }

    /// The number, if it fits.
    pub fn to_usize(&self) -> Option<usize> {
        usize::try_from(&self.0).ok()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match u64::try_from(&self.0) {
            Ok(small) => serializer.serialize_u64(small),
            Err(_) => RawValue::from_string(self.to_string()).map_err(S::Error::custom)?.serialize(serializer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_past_64_bits_is_written_exactly() {
        let count = Count::product([10; 25]);
        assert_eq!(serde_json::to_string(&count).unwrap(), format!("1{}", "0".repeat(25)));
        assert_eq!(count.to_usize(), None);
    }
}
