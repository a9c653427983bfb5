//! What holding seams needs to know of a problem. None of it comes from the constraints.

use unknot_nurbs::{Patch, Uv};

/// Says which control points of a face are fixed, given the face's index and its patch, which may have been refined.
pub type Fixed<'a> = &'a (dyn Fn(usize, &Patch) -> Vec<bool> + Sync);

/// How readily the nets may be refined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nets {
    /// The designer chose them: they change only if a seam cannot be held on them.
    Chosen,
    /// A CAD system did: they also change if that leaves the model more freedom.
    Imported,
}

/// What [`hold`](crate::hold) needs to know besides the geometry.
#[derive(Clone, Copy)]
pub struct Demands<'a> {
    /// What may not move.
    pub fixed: Fixed<'a>,
    /// By how much a seam may open.
    pub tolerance: f64,
    /// How readily the nets may be refined.
    pub nets: Nets,
    /// The most cells along a side of a lattice, if not the usual number.
    pub cells: Option<usize>,
    /// 0, to size the nets from the model alone. After a solve has opened a seam, the length of the move to refine for.
    pub reach: f64,
    /// Whether nets may grow so large that solving takes many seconds. Like `reach`, it is for after a seam has opened.
    pub thorough: bool,
    /// The named points, with their faces. Seams are exact there, so that no constraint can be met by prising one open.
    pub points: &'a [(usize, Uv)],
}
