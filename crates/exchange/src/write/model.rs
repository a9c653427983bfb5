//! A deformed model in the format that its file's ending names.

use std::path::Path;

use unknot_cad::{CadError, Format, Model, Written};
use unknot_model::{Draft, Site};

use crate::{FileMistake, Import, Syntax, problem_text};

/// A file that a model can be written to.
#[derive(Clone, Copy, Debug)]
pub struct Output<'a> {
    path: &'a Path,
    form: Form,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Problem(Syntax),
    Model(Format),
}

impl<'a> Output<'a> {
    /// Refuses a path whose ending names no format.
    pub fn of(path: &'a Path) -> Result<Self, FileMistake> {
        let form = Syntax::of(path)
            .map(Form::Problem)
            .or(Format::of(path).filter(|&format| format != Format::Rhino).map(Form::Model));
        let endings = ".step, .stp, .iges, .igs, .obj, .stl, .json or .toml";
        let unknown = || FileMistake::of_file(path, format!("the ending names no format; expected {endings}"));
        Ok(Self { path, form: form.ok_or_else(unknown)? })
    }

    /// The file's content, with notes on what it lacks of the imported files. `draft` has the surfaces of the problem
    /// that `imports` belong to, in the same order.
    pub fn content(self, draft: &Draft, imports: &[Import]) -> Result<Written, FileMistake> {
        let plain = |text: String| Ok(Written { bytes: text.into_bytes(), notes: Vec::new() });
        let written = match self.form {
            Form::Problem(syntax) => return plain(problem_text(draft, syntax)),
            Form::Model(Format::Obj) if draft.surfaces.is_empty() => return plain(wireframe(draft)),
            Form::Model(format) => models(draft, imports).and_then(|models| {
                let name = if draft.name.is_empty() { "model" } else { &draft.name };
                unknot_cad::write(&models, format, draft.units.millimetres(), name)
            }),
        };
        written.map_err(|error| FileMistake::of_file(self.path, error))
    }
}

/// Each import on its new patches, which keeps its shells and solids; then the inline surfaces.
fn models(draft: &Draft, imports: &[Import]) -> Result<Vec<Model>, CadError> {
    let deformed = |import: &Import| {
        let surfaces = draft.surfaces.get(import.surfaces.clone()).unwrap_or_default();
        import.model.with_patches(surfaces.iter().map(|surface| surface.face.patch.clone()).collect())
    };
    let is_inline = |index: &usize| imports.iter().all(|import| !import.surfaces.contains(index));
    let inline: Vec<_> = (0..draft.surfaces.len()).filter(is_inline).map(|k| draft.surfaces[k].face.clone()).collect();
    imports.iter().map(deformed).chain((!inline.is_empty()).then(|| Ok(Model::from_faces(inline)))).collect()
}

/// A framework as OBJ: a vertex for each joint, and a line for each constraint between two.
fn wireframe(draft: &Draft) -> String {
    let mut text = format!("# Lengths are in {}.\n", draft.units.name());
    let mut numbers = std::collections::HashMap::new();
    for point in &draft.points {
        if let Site::Joint { at, .. } = point.site {
            numbers.insert(&point.name, numbers.len() + 1);
            text += &format!("v {} {} {}\n", at.x, at.y, at.z);
        }
    }
    for request in &draft.constraints {
        if let [Some(a), Some(b)] = request.points.iter().map(|name| numbers.get(name)).collect::<Vec<_>>()[..] {
            text += &format!("l {a} {b}\n");
        }
    }
    text
}
