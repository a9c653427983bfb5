//! Every real shape of a rigid framework.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Count, Measure, Tolerance, Units};

/// The shapes that meet a rigid framework's constraints. Shapes that differ by a rigid motion which the pins allow
/// count as one; mirror images count as two.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solutions {
    /// The version of this layout.
    pub format: u32,
    /// The problem's name.
    pub name: String,
    /// The unit of every length.
    pub units: Units,
    /// How far a constraint may be missed and still hold.
    pub tolerance: Tolerance,
    /// Whether `solutions` lists every shape that there is.
    pub complete: bool,
    /// How many shapes were found, listed or not.
    pub count: Count,
    /// Whether there are no more than `count`.
    pub count_is_exact: bool,
    /// Why the list may be incomplete, in sentences.
    pub reasons: Vec<String>,
    /// The shapes, nearest to the sketch first.
    pub solutions: Vec<Solution>,
    /// The parts whose shapes combine freely.
    pub parts: Vec<IndependentPart>,
    /// The blocks of several joints that had to be solved together.
    pub stages: Vec<SolvedStage>,
    /// The shapes as one value varies, if that was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Sweep>,
}

/// One shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solution {
    /// Where each point is.
    pub points: BTreeMap<String, [f64; 3]>,
    /// The root mean square distance of the points from the sketch.
    pub distance: f64,
}

/// Joints whose shapes do not depend on which shapes the others take.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IndependentPart {
    /// The joints.
    pub points: Vec<String>,
    /// How many shapes of them were found.
    pub count: usize,
}

/// How a block of joints is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Bernstein subdivision on the angles of a tree of rigid clusters.
    #[default]
    Subdivision,
    /// Homotopy continuation on Cayley-Menger equations.
    Homotopy,
}

/// A block of joints, and the system that it was reduced to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SolvedStage {
    /// The method.
    pub method: Method,
    /// How many joints it places.
    pub joints: usize,
    /// How many equations it would take in their coordinates.
    pub coordinates: usize,
    /// The reduced system's unknowns: angles, or squared distances.
    pub unknowns: usize,
    /// The reduced system's equations.
    pub equations: usize,
    /// How many paths the homotopy tracked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<u64>,
}

/// The shapes of a framework as the value of some constraints varies.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The constraints that all take the value.
    pub constraints: Vec<String>,
    /// What the value measures.
    pub measure: Measure,
    /// The value that the first of them asks in the file.
    pub asked: f64,
    /// The stretches of values at which shapes were found, each from and to. One narrower than the step between
    /// samples may be missed.
    pub ranges: Vec<[f64; 2]>,
    /// The values that were tried, rising.
    pub samples: Vec<SweepSample>,
}

/// The shapes at one value.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepSample {
    /// The value.
    pub value: f64,
    /// How many shapes were found.
    pub count: Count,
    /// Whether there are no more than `count`.
    pub count_is_exact: bool,
    /// How far the nearest shapes are from the sketch, as in [`Solution::distance`].
    pub distances: Vec<f64>,
}
