//! What solves, but deserves a look.

use serde::Serialize;

/// Something that is no conflict, but that the designer should know.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The constraints concerned; may be empty.
    pub constraints: Vec<String>,
    /// What is wrong, in a sentence.
    pub message: String,
}

impl Warning {
    /// A warning that concerns no constraint in particular.
    pub fn general(kind: WarningKind, message: String) -> Self {
        Self { kind, constraints: Vec::new(), message }
    }
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Constraints nearly repeat each other, so small changes in their values move the shape far.
    #[default]
    NearDependent,
    /// The constraints are met only at the limit of what they allow.
    Singular,
    /// The only shapes found are not reached by following the targets from the initial shape.
    FarBranch,
    /// A surface folds over.
    Fold,
    /// Control points move far more than was asked.
    LargeMove,
    /// The points of an angle, line or plane constraint have almost collapsed onto each other.
    Collapse,
    /// A constraint that is `required` was removed or amended, as asked.
    Required,
    /// A `near` point is far from the model.
    FarPoint,
    /// A constraint asks for a normal at the tip of a cone, which has none.
    ConeTip,
    /// A seam could not be held.
    Seam,
    /// Part of a CAD file was converted, held fixed or left out.
    Import,
    /// The shape passes through itself, or a wall has lost half its thickness.
    Collision,
}
