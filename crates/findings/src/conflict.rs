//! Constraints that contradict or repeat each other.

use serde::Serialize;

use crate::Amendment;

/// A union of overlapping minimal sets of constraints that no shape meets.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// Its members, in the order of the file.
    pub constraints: Vec<String>,
    /// The minimal sets of members, none required, whose removal ends it. Smallest first.
    pub fixes: Vec<Vec<String>>,
    /// False where there are too many fixes to list them all, or one could not be settled.
    pub complete: bool,
    /// What an incomplete list of fixes may lack, in a sentence or two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lacks: Option<String>,
    /// What disagrees and by how much, in a sentence.
    pub summary: String,
    /// Where it is on the initial shape, if it is about a place on a curve or a region.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub near: Option<[f64; 3]>,
    /// How the conflict is known, in a sentence.
    pub evidence: String,
    /// How the conflict is known.
    pub grounds: Grounds,
    /// Whether it is certain that no shape exists, rather than that none was found.
    pub proved: bool,
    /// The `fixed` rules without which there would be no conflict.
    pub fixed: Vec<String>,
    /// The seams without which there would be no conflict.
    pub seams: Vec<String>,
    /// For the first fixes whose constraints all have a value, the nearest values that end the conflict instead.
    pub amendments: Vec<Vec<Amendment>>,
    /// Ways to end the conflict by adding freedom, each confirmed by solving.
    pub loosenings: Vec<Loosening>,
}

/// How it is known that no shape meets a set of constraints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Grounds {
    /// A combination of linear equations, or of tangents to convex limits, cancels every unknown and leaves more than the tolerance.
    Certificate,
    /// Subdivision in the Bernstein basis shows that no shape comes within tolerance.
    Subdivision,
    /// The Groebner basis is {1}, so no shape meets the values exactly; and a search found none within tolerance.
    Groebner,
    /// A search from many starts found no shape.
    #[default]
    Search,
}

/// More freedom that would end a conflict.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Loosening {
    /// What to do.
    pub kind: LooseningKind,
    /// The surfaces to refine.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub surfaces: Vec<String>,
    /// The `refine` to give each of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refine: Option<[usize; 2]>,
    /// The entries of `fixed` to release, counted from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixed: Vec<usize>,
    /// The same, as an instruction.
    pub message: String,
}

/// A way to add freedom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LooseningKind {
    /// Give surfaces more control points.
    #[default]
    Refine,
    /// Let fixed control points or joints move.
    Release,
}

/// A union of overlapping minimal sets of constraints that agree, and are dependent at a typical shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Redundancy {
    /// Its members, in the order of the file.
    pub constraints: Vec<String>,
    /// Whether some member says nothing beyond the others. If not, they repeat each other only in part.
    pub whole: bool,
    /// The members of which any one can go without changing the shape.
    pub removable: Vec<String>,
    /// The same, in a sentence.
    pub summary: String,
    /// How one member is proved to follow exactly from the others, in a sentence, if it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<String>,
}
