//! What unknot finds out about a problem, in the designer's names and units. These types are the JSON result.

mod configuration;
mod conflict;
mod freedom;
mod solutions;
mod structure;
mod value;
mod warning;
pub mod words;

use std::collections::BTreeMap;

use serde::Serialize;

pub use configuration::{Amendment, Configuration, Count, Outcome, SeamQuality, Solved};
pub use conflict::{Conflict, Grounds, Loosening, LooseningKind, Redundancy};
pub use freedom::{AnchorCheck, Boundary, Cluster, Freedom, Hinge, Mobility, Shading, Trial, TrialStatus};
pub use solutions::{IndependentPart, Method, Solution, Solutions, SolvedStage, Sweep, SweepSample};
pub use structure::{Block, Part, Pivot, Structure};
pub use value::{Measure, Objective, Tolerance, Units, Value};
pub use warning::{Warning, WarningKind};

/// The version of the problem file and of the result.
pub const FORMAT: u32 = 1;

/// Builds a `#[non_exhaustive]` record from another crate; fields left out keep their default.
#[macro_export]
macro_rules! record {
    ($type:ty { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut record = <$type>::default();
        $(record.$field = $crate::record!(@value $field $($value)?);)*
        record
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

/// The diagnosis of a problem and, once it is scored, its ways out.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// The version of this layout.
    pub format: u32,
    /// The problem's name.
    pub name: String,
    /// The unit of every length.
    pub units: Units,
    /// How far a constraint may be missed and still hold.
    pub tolerance: Tolerance,
    /// What `dg` measures.
    pub objective: Objective,
    /// Whether the constraints can all be met.
    pub verdict: Verdict,
    /// Each question that could not be settled, and why.
    pub undecided: Vec<String>,
    /// Whether the time limit cut the work short.
    pub timed_out: bool,
    /// The size of the problem.
    pub counts: Counts,
    /// Where each named point is on the initial shape.
    pub points: BTreeMap<String, Place>,
    /// The constraints that cannot be met together.
    pub conflicts: Vec<Conflict>,
    /// The constraints that repeat each other, harmlessly.
    pub redundancies: Vec<Redundancy>,
    /// What solves, but deserves a look.
    pub warnings: Vec<Warning>,
    /// The Dulmage-Mendelsohn blocks, and the pivots behind the rank.
    pub structure: Structure,
    /// How many ways there are to choose one listed fix for each conflict.
    pub configuration_count: Count,
    /// The scored configurations, best first. Empty until the problem is scored.
    pub configurations: Vec<Configuration>,
    /// Why the first configuration is the best, in a sentence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recommendation: Option<String>,
}

/// Whether a problem's constraints can all be met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// They can, and none repeats the others.
    Consistent,
    /// They can, and some repeat others.
    Redundant,
    /// They cannot.
    Conflicting,
    /// It could not be told; [`Findings::undecided`] says why.
    #[default]
    Undecided,
}

/// The size of a problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Constraints in the file.
    pub constraints: usize,
    /// Those of them that are soft.
    pub measurements: usize,
    /// The scalar equations that they make.
    pub equations: usize,
    /// Coordinates that are free to move.
    pub variables: usize,
    /// Independent equations, at a typical shape.
    pub rank: usize,
    /// Variables less the rank.
    pub freedom: usize,
}

/// Where a named point is on the initial shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// Its coordinates.
    pub at: [f64; 3],
    /// The surface that it lies on; none for a free joint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surface: Option<String>,
    /// Its parameters on that surface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uv: Option<[f64; 2]>,
}
