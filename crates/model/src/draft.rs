//! A problem as its file states it, not yet checked.

use unknot_findings::{Objective, Tolerance, Units, Value};
use unknot_nurbs::{Face, Uv, Vec3};

use crate::Kind;

/// Everything that a problem file says, with imports read in.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// What the designer calls it.
    pub name: String,
    /// The unit of every length.
    pub units: Units,
    /// How far a constraint may be missed.
    pub tolerance: Tolerance,
    /// What the deformed shape makes least.
    pub objective: Objective,
    /// Whether what is joined stays joined, and what is smooth stays smooth.
    pub keep_seams: bool,
    /// The surfaces; an import gives one for each face.
    pub surfaces: Vec<Surface>,
    /// The named points.
    pub points: Vec<Point>,
    /// What may not move.
    pub fixed: Vec<Fixed>,
    /// The constraints.
    pub constraints: Vec<Request>,
}

impl Draft {
    /// The same name, units, tolerance, objective and seams, and nothing else.
    pub(crate) fn settings(&self) -> Self {
        let Self { units, tolerance, objective, keep_seams, .. } = *self;
        Self { name: self.name.clone(), units, tolerance, objective, keep_seams, ..Self::default() }
    }
}

/// A surface to deform.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Its name, patch and trim.
    pub face: Face,
    /// Into how many pieces to cut each knot span, along u and v.
    pub refine: [usize; 2],
    /// Whether it is held whatever `fixed` says, as a face is that could not be converted exactly.
    pub held: bool,
    /// Whether it came from a CAD file, so that its net is not the designer's choice.
    pub imported: bool,
}

impl From<Face> for Surface {
    fn from(face: Face) -> Self {
        Self { face, refine: [1, 1], held: false, imported: false }
    }
}

/// A named point.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Its name.
    pub name: String,
    /// Where it is.
    pub site: Site,
}

/// Where a point is.
#[derive(Clone, Debug, PartialEq)]
pub enum Site {
    /// At given parameters of a surface.
    On {
        /// The surface's name.
        surface: String,
        /// The parameters.
        uv: Uv,
    },
    /// At the closest point of the initial, trimmed model.
    Near {
        /// The place to come closest to.
        at: Vec3,
        /// The only surface to look at.
        surface: Option<String>,
    },
    /// A free joint, with unknowns of its own.
    Joint {
        /// Where it starts.
        at: Vec3,
        /// Whether it stays in the plane z = 0.
        planar: bool,
    },
}

/// One entry of `fixed`.
#[derive(Clone, Debug, PartialEq)]
pub enum Fixed {
    /// Control points by inclusive index, negative from the end, in the net after `refine`.
    Net {
        /// The surface's name, or `*` for every surface.
        surface: String,
        /// The first and last index along u and along v; none means all.
        ranges: [Option<[i64; 2]>; 2],
    },
    /// A free joint, by name.
    Joint(String),
    /// The control points in a region.
    Inside(Region),
    /// The control points out of a region.
    Outside(Region),
}

/// A part of space, border included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    /// A ball.
    Ball {
        /// Its centre.
        center: Vec3,
        /// Its radius.
        radius: f64,
    },
    /// A box along the axes.
    Box {
        /// Its least coordinates.
        min: Vec3,
        /// Its greatest coordinates.
        max: Vec3,
    },
}

/// A constraint as the file states it.
#[derive(Clone, Debug)]
pub struct Request {
    /// Its name.
    pub name: String,
    /// Its `type`.
    pub kind: &'static Kind,
    /// The names of its points.
    pub points: Vec<String>,
    /// Its other keys, out of [`Kind::keys`].
    pub values: Vec<(&'static str, Value)>,
    /// Whether it is kept out of every fix.
    pub required: bool,
    /// What it costs to remove.
    pub priority: f64,
}

impl Request {
    /// A constraint that is not required, of priority 1.
    pub fn new(name: &str, kind: &'static Kind, points: &[&str], values: &[(&'static str, Value)]) -> Self {
        let points = points.iter().map(|&point| point.to_owned()).collect();
        Self { name: name.to_owned(), kind, points, values: values.to_vec(), required: false, priority: 1.0 }
    }
}
