//! A model: named faces in world coordinates, and what is known of where they came from.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use unknot_nurbs::{Face, Patch};

use crate::assembly::Node;
use crate::error::{CadError, Result};
use crate::format::Format;
use crate::topology::Body;

/// What a face's surface was in its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A B-spline or Bézier surface, rational or not.
    BSpline,
    /// A plane.
    Plane,
    /// A circular cylinder.
    Cylinder,
    /// A circular cone.
    Cone,
    /// A sphere.
    Sphere,
    /// A torus.
    Torus,
    /// A curve moved along a line.
    Extrusion,
    /// A curve turned about a line.
    Revolution,
    /// Straight lines between two curves.
    Ruled,
    /// A surface at a distance from a free-form one.
    Offset,
}

impl Kind {
    /// Its name in lower case, such as `bspline` or `cylinder`.
    pub fn name(self) -> &'static str {
        match self {
            Self::BSpline => "bspline",
            Self::Plane => "plane",
            Self::Cylinder => "cylinder",
            Self::Cone => "cone",
            Self::Sphere => "sphere",
            Self::Torus => "torus",
            Self::Extrusion => "extrusion",
            Self::Revolution => "revolution",
            Self::Ruled => "ruled",
            Self::Offset => "offset",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Where a face came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    /// What its surface was.
    pub kind: Kind,
    /// Whether the patch is that surface exactly. If not it is a fit, and should be held fixed.
    pub exact: bool,
    /// Its entity in the file, such as `#12 ADVANCED_FACE`; empty for a face that comes from no file.
    pub entity: String,
}

/// Faces in world coordinates, with the solids, shells and edges that hold them together.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) faces: Vec<Face>,
    pub(crate) source: Arc<Source>,
}

/// What deforming a model leaves as it is.
#[derive(Debug, Default)]
pub(crate) struct Source {
    pub(crate) origins: Vec<Origin>,
    /// Every copy of every body, in the world. Empty if the faces come from no file.
    pub(crate) bodies: Vec<Body>,
    /// The assembly, whose bodies are the `definitions`.
    pub(crate) nodes: Vec<Node>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) format: Option<Format>,
    /// Of the faces.
    pub(crate) millimetres_per_unit: f64,
    /// How many there are of each thing in the file that the model does not hold.
    pub(crate) dropped: BTreeMap<String, usize>,
    pub(crate) notes: Vec<String>,
    pub(crate) unit: Option<f64>,
    pub(crate) exporter: String,
}

/// A body in its own coordinates and unit.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) body: Body,
    /// Millimetres in its unit.
    pub(crate) millimetres: f64,
    /// How often the assembly places it.
    pub(crate) copies: usize,
}

impl Model {
    /// Faces that come from no file. Each is written as a sheet of its own.
    pub fn from_faces(faces: Vec<Face>) -> Self {
        let origins = vec![Origin { kind: Kind::BSpline, exact: true, entity: String::new() }; faces.len()];
        Self { faces, source: Arc::new(Source { origins, ..Source::default() }) }
    }

    /// The same model on other patches: one for each face, over the same parameters, and perhaps in a richer basis.
    pub fn with_patches(&self, patches: Vec<Patch>) -> Result<Self> {
        if patches.len() != self.faces.len() {
            return Err(CadError::new(format!("there are {} patches for {} faces", patches.len(), self.faces.len())));
        }
        let moved = |(face, patch): (&Face, Patch)| {
            if patch.domain() != face.patch.domain() {
                return Err(CadError::new(format!("the new patch of {} has other parameter ranges", face.name)));
            }
            Ok(Face { name: face.name.clone(), patch, trim: face.trim.clone() })
        };
        let faces = self.faces.iter().zip(patches).map(moved).collect::<Result<_>>()?;
        Ok(Self { faces, source: Arc::clone(&self.source) })
    }

    /// The faces, in the order of the file. Those that were read have unique names and clamped knots.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// Where each face came from.
    pub fn origins(&self) -> &[Origin] {
        &self.source.origins
    }

    /// How many solids there are.
    pub fn solid_count(&self) -> usize {
        self.source.bodies.iter().filter(|body| body.solid).count()
    }

    /// A sentence for each thing in the file that was not read, or not read as it stood.
    pub fn notes(&self) -> &[String] {
        &self.source.notes
    }

    /// The file's unit of length, such as `mm`, `in` or `ft`, or `None` if it names none.
    pub fn unit(&self) -> Option<String> {
        let named = |size: f64| crate::units::known(size).map(|unit| unit.symbol.to_owned());
        self.source.unit.map(|size| named(size).unwrap_or_else(|| format!("{size} mm")))
    }

    /// The system that wrote the file, as its header names it; perhaps empty.
    pub fn exporter(&self) -> &str {
        &self.source.exporter
    }
}
