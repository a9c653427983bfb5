//! Units, tolerances, and the values that constraints ask for.

use serde::Serialize;

/// The unit of every length in a problem and its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Units {
    /// Millimetres.
    #[default]
    Mm,
    /// Centimetres.
    Cm,
    /// Metres.
    M,
    /// Inches.
    In,
}

impl Units {
    /// Every unit.
    pub const ALL: &'static [Self] = &[Self::Mm, Self::Cm, Self::M, Self::In];

    /// The unit as the problem file spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mm => "mm",
            Self::Cm => "cm",
            Self::M => "m",
            Self::In => "in",
        }
    }

    /// The unit's length in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Mm => 1.0,
            Self::Cm => 10.0,
            Self::M => 1000.0,
            Self::In => 25.4,
        }
    }
}

/// What the deformed shape makes least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The bending and stretching of the displacement.
    #[default]
    Shape,
    /// The surfaces' area.
    Area,
    /// The sum of the squared moves of control points and joints.
    Displacement,
    /// How unevenly the curvature changes.
    Fair,
}

impl Objective {
    /// Every objective.
    pub const ALL: &'static [Self] = &[Self::Shape, Self::Area, Self::Displacement, Self::Fair];

    /// The objective as the problem file spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shape => "shape",
            Self::Area => "area",
            Self::Displacement => "displacement",
            Self::Fair => "fair",
        }
    }
}

/// What a constraint's miss is measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// The problem's length unit.
    #[default]
    Length,
    /// Degrees.
    Angle,
    /// The square of the length unit.
    Area,
    /// Its cube.
    Volume,
    /// Its inverse.
    Curvature,
}

/// A constraint holds when it is missed by no more than this.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tolerance {
    /// In the problem's length unit.
    pub length: f64,
    /// In degrees.
    pub angle: f64,
}

impl Tolerance {
    /// The default, 0.001 mm and 0.01°, in `units`: the usual modelling accuracy of CAD systems.
    pub fn usual(units: Units) -> Self {
        Self { length: 1e-3 / units.millimetres(), angle: 1e-2 }
    }

    /// The tolerance on a miss in `measure`. Areas, volumes and curvatures are judged by a share of their own size
    /// instead; for those this is only that power of the length.
    pub fn of(self, measure: Measure) -> f64 {
        match measure {
            Measure::Length => self.length,
            Measure::Angle => self.angle,
            Measure::Area => self.length.powi(2),
            Measure::Volume => self.length.powi(3),
            Measure::Curvature => self.length.recip(),
        }
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::usual(Units::default())
    }
}

/// What a constraint asks for or achieves, written as in the problem file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A length, or an angle in degrees.
    Number(f64),
    /// A place or a direction.
    Vector([f64; 3]),
    /// Some coordinates of a place.
    Axes {
        /// Along x.
        #[serde(skip_serializing_if = "Option::is_none")]
        x: Option<f64>,
        /// Along y.
        #[serde(skip_serializing_if = "Option::is_none")]
        y: Option<f64>,
        /// Along z.
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<f64>,
    },
    /// A plane.
    Plane {
        /// A point of it.
        origin: [f64; 3],
        /// Its normal, of any length.
        normal: [f64; 3],
    },
}

impl Default for Value {
    fn default() -> Self {
        Self::Number(0.0)
    }
}
