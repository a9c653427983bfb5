//! The problem that editing a CAD model starts from.

use std::path::Path;

use unknot_exchange::quoted;

use super::file::File;
use crate::{Error, Tolerance, Units};

/// A file beside `model` whose name is free, and the text of a problem without constraints for it.
pub(super) fn on_model(model: &Path) -> Result<(File, String), Error> {
    let size = unknot_seams::size(unknot_exchange::read_model(model, Units::Mm, None)?.faces());
    let Tolerance { length, angle, .. } = crate::tolerance::suiting(size, Units::Mm);
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let names = std::iter::once(format!("{stem}.toml")).chain((2..).map(|copy| format!("{stem}-{copy}.toml")));
    let path = names.map(|name| model.with_file_name(name)).find(|path| path.symlink_metadata().is_err());
    let (name, import) = (quoted(&stem), quoted(&model.file_name().unwrap_or_default().to_string_lossy()));
    let text = format!(
        "name = {name}\n\
         units = \"mm\"\n\
         objective = \"fair\"\n\
         tolerance = {{ length = {length}, angle = {angle} }}\n\
         surfaces = [{{ import = {import}, refine = \"auto\" }}]\n\
         constraints = []\n"
    );
    Ok((File::new(&path.unwrap_or_default()), text))
}
