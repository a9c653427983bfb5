//! The problem that editing a CAD model starts from.

use std::path::Path;

use unknot_exchange::quoted;

use super::file::File;
use crate::{Error, Tolerance, Units};

/// The tolerance on lengths is the power of ten nearest to this share of the model's size: 0.01 mm on a car's door.
const TOLERANCE_SHARE: f64 = 1e-5;

/// The tolerance on angles, in degrees: half of the 0.1° that CAD systems take for tangent.
const ANGLE: f64 = 0.05;

/// A file beside `model` whose name is free, and the text of a problem without constraints for it.
pub(super) fn on_model(model: &Path) -> Result<(File, String), Error> {
    let size = unknot_seams::size(unknot_exchange::read_model(model, Units::Mm, None)?.faces());
    let length = 10_f64.powf((TOLERANCE_SHARE * size).log10().round()).max(Tolerance::usual(Units::Mm).length);
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let names = std::iter::once(format!("{stem}.toml")).chain((2..).map(|copy| format!("{stem}-{copy}.toml")));
    let path = names.map(|name| model.with_file_name(name)).find(|path| path.symlink_metadata().is_err());
    let (name, import) = (quoted(&stem), quoted(&model.file_name().unwrap_or_default().to_string_lossy()));
    let text = format!(
        "name = {name}\n\
         units = \"mm\"\n\
         objective = \"fair\"\n\
         tolerance = {{ length = {length}, angle = {ANGLE} }}\n\
         surfaces = [{{ import = {import}, refine = \"auto\" }}]\n\
         constraints = []\n"
    );
    Ok((File::new(&path.unwrap_or_default()), text))
}
