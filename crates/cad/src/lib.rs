//! STEP, IGES and Rhino models as trimmed NURBS faces, and back to STEP and IGES; also OBJ and STL meshes.
//!
//! A reader turns a file into a draft: faces on surfaces of any kind, bounded by edges in space or by curves in
//! (u, v). `trim` gives each a patch and closed loops, and `finish` places the parts of an assembly. On the way out,
//! `product` gathers the placed copies into parts again, and `sew` lays the edges on the faces as they now are.

mod assembly;
mod attributes;
mod code_page;
mod decode;
mod draft;
mod error;
mod finish;
mod format;
mod geometry;
mod groups;
mod iges;
mod limits;
mod losses;
mod mesh;
mod model;
mod names;
mod number;
mod pinch;
mod product;
mod provenance;
mod rhino;
mod sew;
mod step;
#[cfg(test)]
mod tests;
mod topology;
mod trim;
mod units;

use losses::Losses;
use product::Products;

pub use code_page::{CodePage, non_ascii_words};
pub use decode::{Decoded, decode};
pub use error::CadError;
pub use format::Format;
pub use limits::MAX_FILE_BYTES;
pub use model::{Kind, Model, Origin};

/// Reads a STEP, IGES or Rhino file, in world coordinates and in a unit of `millimetres_per_unit`.
pub fn read(bytes: &[u8], format: Format, millimetres_per_unit: f64) -> Result<Model, CadError> {
    read_encoded(bytes, format, millimetres_per_unit, None)
}

/// As [`read`], for a file that is in `code_page` unless it is Unicode.
pub fn read_encoded(
    bytes: &[u8],
    format: Format,
    millimetres_per_unit: f64,
    code_page: Option<CodePage>,
) -> Result<Model, CadError> {
    let unit = known_unit(millimetres_per_unit)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(CadError::new(format!("the file is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err(CadError::new("the file is compressed: unpack it first"));
    }
    if format == Format::Rhino {
        return finish::build(rhino::read(bytes)?, format, unit.millimetres);
    }
    let decoded = decode::decode_model(bytes, format, code_page);
    let text = &decoded.text;
    let mut scene = match format {
        Format::Step | Format::Iges if text.trim().is_empty() => return Err(CadError::new("the file is empty")),
        Format::Step => step::read(text)?,
        Format::Iges => iges::read(text)?,
        mesh => return Err(CadError::new(format!("{mesh} holds a mesh, not surfaces: import STEP or IGES"))),
    };
    scene.notes.extend(decoded.remark().map(|remark| format!("The file {remark}")));
    finish::build(scene, format, unit.millimetres)
}

/// A file's content, and what it lacks of the models.
#[derive(Debug, PartialEq, Eq)]
pub struct Written {
    /// The content.
    pub bytes: Vec<u8>,
    /// Sentences that list, once, whatever did not go out as it came in.
    pub notes: Vec<String>,
}

/// Writes `models`, whose unit is `millimetres_per_unit`, with their parts, names and styles. What has no name of
/// its own is called `name`. The same input gives the same bytes.
pub fn write(models: &[Model], format: Format, millimetres_per_unit: f64, name: &str) -> Result<Written, CadError> {
    let unit = known_unit(millimetres_per_unit)?;
    if models.iter().all(|model| model.faces.is_empty()) {
        return Err(CadError::new(format!("there is no surface to write as {format}")));
    }
    if format == Format::Rhino {
        return Err(CadError::new("3DM is not written: write STEP or IGES, which Rhino opens"));
    }
    let (mut losses, mut divided) = (Losses::of(models, format), Vec::new());
    let bytes = if matches!(format, Format::Step | Format::Iges) {
        Products::of(models, format, unit.millimetres, name).and_then(|products| {
            divided.clone_from(&products.divided);
            let write = if format == Format::Step { step::write } else { iges::write };
            write(&products, unit, name, &mut losses)
        })
    } else {
        sew::visible_pieces(models, unit.millimetres).and_then(|(pieces, hidden)| {
            losses.add("hidden face", hidden);
            if format == Format::Obj { mesh::obj(&pieces, unit, name) } else { mesh::stl(&pieces, unit) }
        })
    };
    let bytes = bytes.map_err(|error| CadError::new(format!("the model cannot be written as {format}: {error}")))?;
    Ok(Written { bytes, notes: losses.notes(format, &divided) })
}

fn known_unit(millimetres: f64) -> Result<&'static units::Unit, CadError> {
    units::known(millimetres).ok_or_else(|| CadError::new(format!("no unit of length is {millimetres} mm")))
}
