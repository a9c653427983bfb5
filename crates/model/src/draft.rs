//! A problem as its file states it, not yet checked.

use std::sync::Arc;

use unknot_findings::{Objective, Tolerance, Units, Value};
use unknot_nurbs::{Face, Patch, Uv, Vec3};

use crate::{Cuts, Kind, Need, Zone};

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
    /// Whether curvature also stays continuous across the seams where it is.
    pub keep_curvature: bool,
    /// Whether held regions keep all their unknowns. No file says so: it is found to be needed.
    pub is_unconfined: bool,
    /// The surfaces; an import gives one for each face.
    pub surfaces: Vec<Surface>,
    /// The named points.
    pub points: Vec<Point>,
    /// The named curves.
    pub curves: Vec<Selection>,
    /// The named regions.
    pub regions: Vec<Selection>,
    /// The shapes that it had before, oldest first.
    pub earlier: Vec<Earlier>,
    /// What may not move.
    pub fixed: Vec<Fixed>,
    /// The constraints, which its copies and its problem share.
    pub constraints: Vec<Arc<Request>>,
}

impl Draft {
    /// The same name, units, tolerance, objective and seams, and nothing else.
    pub(crate) fn settings(&self) -> Self {
        let Self { units, tolerance, objective, keep_seams, keep_curvature, .. } = *self;
        Self { name: self.name.clone(), units, tolerance, objective, keep_seams, keep_curvature, ..Self::default() }
    }
}

/// A surface to deform.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Its name, patch and trim.
    pub face: Face,
    /// Into how many pieces to cut each knot span, along u and v.
    pub refine: [usize; 2],
    /// Whether its degrees and knots are left to unknot. `refine` then says how much finer than at first they must be.
    pub auto: bool,
    /// Whether it is held whatever `fixed` says, as a face is that could not be converted exactly.
    pub held: bool,
    /// Whether it came from a CAD file, so that its net is not the designer's choice.
    pub imported: bool,
}

impl From<Face> for Surface {
    fn from(face: Face) -> Self {
        Self { face, refine: [1, 1], auto: false, held: false, imported: false }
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
    /// The control points in a ball or a box.
    Inside(Zone),
    /// The control points out of one.
    Outside(Zone),
}

/// A named curve or region.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    /// Its name.
    pub name: String,
    /// What it is made from.
    pub source: Source,
    /// What cuts it down.
    pub cuts: Cuts,
    /// The earlier shape that it was cut from, if not the initial one.
    pub since: Option<usize>,
}

/// What a curve or a region is made from. Faces are given by names in which `*` stands for any text; none means all.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The outline of some faces together.
    Border(Vec<String>),
    /// An edge.
    Edge {
        /// The place that it is nearest to.
        near: Vec3,
        /// Whether those that continue it without a corner belong to it.
        chain: bool,
    },
    /// Where a plane cuts some faces.
    Section {
        /// A point of the plane.
        origin: Vec3,
        /// Its normal, of any length.
        normal: Vec3,
        /// The faces.
        faces: Option<Vec<String>>,
    },
    /// A straight line in the parameters.
    Line {
        /// The surface's name.
        surface: String,
        /// Where it starts and ends.
        ends: [Uv; 2],
    },
    /// A region of some faces.
    Faces(Option<Vec<String>>),
}

/// A shape that the model had before it was solved and saved. Moves, shares and cuts go on referring to it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Earlier {
    /// The surfaces that have changed since, by name.
    pub surfaces: Vec<(String, Patch)>,
    /// The same for free joints.
    pub joints: Vec<(String, Vec3)>,
}

/// What a key of a constraint holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// A number, a place, a direction or a plane.
    Value(Value),
    /// So many per cent of the initial amount.
    Percent(f64),
    /// A move along the normal.
    AlongNormal(f64),
    /// A turn about the line through `origin` along `axis`, by `angle` degrees.
    #[allow(missing_docs, reason = "named as the keys are")]
    Rotation { origin: Vec3, axis: Vec3, angle: f64 },
    /// A scaling from `origin`, along each axis.
    #[allow(missing_docs, reason = "named as the keys are")]
    Scaling { origin: Vec3, by: Vec3 },
    /// Some places.
    Places(Vec<Vec3>),
    /// A name or a keyword.
    Text(String),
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
    /// `curve` or `region`, with the name, if it is on one.
    pub extent: Option<(&'static str, String)>,
    /// Its other keys, out of [`Kind::keys`].
    pub values: Vec<(&'static str, Argument)>,
    /// Whether it is kept out of every fix.
    pub required: bool,
    /// What it costs to remove.
    pub priority: f64,
    /// Its own tolerance.
    pub tolerance: Option<f64>,
    /// Whether it is a measurement, to be fitted and not met.
    pub soft: bool,
    /// The earlier shape that it is measured from, if not the initial one.
    pub since: Option<usize>,
}

impl Request {
    /// A constraint on points that is not required, of priority 1.
    pub fn new(name: &str, kind: &'static Kind, points: &[&str], values: &[(&'static str, Value)]) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            points: points.iter().map(|&point| point.to_owned()).collect(),
            extent: None,
            values: values.iter().map(|&(key, value)| (key, Argument::Value(value))).collect(),
            required: false,
            priority: 1.0,
            tolerance: None,
            soft: false,
            since: None,
        }
    }

    /// Gives `key` another value. A key that stood in its place goes, as `move` does for `target`.
    pub fn set(&mut self, key: &str, value: Value) {
        let keys = || self.kind.keys.iter();
        let Some(key) = keys().find(|own| own.name == key) else { return };
        let is_rival =
            |name: &str| key.need == Need::One && keys().any(|own| own.name == name && own.need == Need::One);
        self.values.retain(|given| given.0 != key.name && !is_rival(given.0));
        self.values.push((key.name, Argument::Value(value)));
    }
}
