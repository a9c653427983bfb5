//! The file formats, by their endings.

use std::fmt;
use std::path::Path;

/// A CAD or mesh format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// ISO 10303-21: AP203, AP214 and AP242.
    Step,
    /// IGES 5.3.
    Iges,
    /// Rhino's .3dm; read only.
    Rhino,
    /// A Wavefront mesh; written only.
    Obj,
    /// A binary STL mesh; written only.
    Stl,
}

impl Format {
    /// The format that a path's ending names, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "stp" | "step" | "p21" => Some(Self::Step),
            "igs" | "iges" => Some(Self::Iges),
            "3dm" => Some(Self::Rhino),
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Step => "STEP",
            Self::Iges => "IGES",
            Self::Rhino => "3DM",
            Self::Obj => "OBJ",
            Self::Stl => "STL",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endings_are_read_in_any_case() {
        assert_eq!(Format::of("a b/Tür.STEP"), Some(Format::Step));
        assert_eq!(Format::of("hull.v2.Igs"), Some(Format::Iges));
        assert_eq!(Format::of("step"), None);
    }
}
