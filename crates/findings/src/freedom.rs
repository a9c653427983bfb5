//! What can still move, and what is rigid.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Measure, Tolerance, Units, Value};

/// The motions that a problem's constraints leave, at a typical shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Freedom {
    /// The version of this layout.
    pub format: u32,
    /// The problem's name.
    pub name: String,
    /// The unit of every length.
    pub units: Units,
    /// How far a constraint may be missed and still hold.
    pub tolerance: Tolerance,
    /// Coordinates that are free to move.
    pub variables: usize,
    /// Independent equations.
    pub rank: usize,
    /// For a framework of distances and positions, the rank in exact arithmetic, modulo a prime.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_rank: Option<usize>,
    /// Variables less the rank: the number of independent motions.
    pub freedom: usize,
    /// How many of them move everything as one body: `translations` and `rotations` together.
    pub rigid_motions: usize,
    /// How many slide everything.
    pub translations: usize,
    /// How many more turn everything.
    pub rotations: usize,
    /// Whether one more scales everything.
    pub scaling: bool,
    /// The rest, which change the shape.
    pub inner_motions: usize,
    /// How each named point can move.
    pub points: BTreeMap<String, Mobility>,
    /// The maximal sets of two or more named points whose mutual distances cannot change, largest first.
    pub rigid_parts: Vec<Vec<String>>,
    /// For each rigid part, what holds the points that it shares with the rest.
    pub boundaries: Vec<Boundary>,
    /// Where rigid parts of three or more points meet.
    pub hinges: Vec<Hinge>,
    /// The maximal sets of three or more named points that keep their shape but may scale, if that was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub similar_parts: Option<Vec<Vec<String>>>,
    /// Coordinates, such as `a.x`, that would pin the model; none if those of the named points cannot.
    pub suggested_anchor: Option<Vec<String>>,
    /// Whether the coordinates that were asked about pin the model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<AnchorCheck>,
    /// What each proposed constraint would add.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tried: Vec<Trial>,
    /// The W-decomposition of each rigid part, each cluster after its parent, if that was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tree: Option<Vec<Cluster>>,
    /// What limits these answers, in sentences.
    pub notes: Vec<String>,
    /// For each surface in turn, how free it still is. Filled only for the report.
    #[serde(skip)]
    pub shading: Vec<Shading>,
}

/// How one named point can move.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mobility {
    /// In how many independent directions, from 0 to 3.
    pub freedom: usize,
    /// That many unit vectors at right angles, which span them.
    pub directions: Vec<[f64; 3]>,
}

/// A rigid part as the rest of the model sees it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Boundary {
    /// The points that it shares with other parts, or with constraints that reach outside it.
    pub points: Vec<String>,
    /// A smallest set of distances that holds those points together.
    pub distances: Vec<[String; 2]>,
}

/// Points about which rigid parts can turn against each other: one for a pivot, more for an axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hinge {
    /// The points.
    pub points: Vec<String>,
    /// The parts that meet there, by their index in [`Freedom::rigid_parts`].
    pub parts: Vec<usize>,
}

/// Whether holding some coordinates pins the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnchorCheck {
    /// Whether holding them leaves finitely many shapes, without over-constraining.
    pub valid: bool,
    /// The coordinates, such as `a.x`.
    pub coordinates: Vec<String>,
    /// Those that the constraints and the coordinates before them already decide.
    pub dependent: Vec<String>,
    /// The motions that are left when they are held.
    pub freedom_left: usize,
}

/// What a proposed constraint would add to the problem.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// Its name.
    pub constraint: String,
    /// Whether what it constrains is still free.
    pub status: TrialStatus,
    /// How many freedoms it would take away.
    pub removes: usize,
    /// The constraints that decide it, wholly or in part.
    pub decided_by: Vec<String>,
    /// The value that they give it, on the shape nearest to the sketch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Value>,
    /// What the value measures.
    pub measure: Measure,
    /// If it is decided: whether it holds on that shape, and so is redundant rather than in conflict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds: Option<bool>,
    /// The same, in a sentence.
    pub summary: String,
}

/// Whether what a proposed constraint constrains is still free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TrialStatus {
    /// Each of its equations would take away a freedom.
    #[default]
    Independent,
    /// Some of its equations are already decided.
    PartlyDecided,
    /// All are.
    Decided,
}

/// A rigid cluster in a W-decomposition.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cluster {
    /// Its points.
    pub points: Vec<String>,
    /// The cluster that it came from, by index; none for a maximal rigid part.
    pub parent: Option<usize>,
    /// Whether it is what is left of its parent once the other children are replaced by their boundaries.
    pub skeleton: bool,
    /// The constraint whose removal splits it; none if it does not split.
    pub removed: Option<String>,
    /// Whether the work or the time ran out before it could be split.
    pub unfinished: bool,
}

/// How free one surface still is, on an even grid over its parameter domain, corners included.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shading {
    /// `values[i][j]`, with `i` along u: how far the point there can move, as a share of how far it could if nothing
    /// were fixed or constrained. From 0 to 1.
    pub values: Vec<Vec<f64>>,
}
