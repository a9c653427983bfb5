//! `{"import": PATH}`: CAD models among the surfaces, and spreadsheets among the constraints.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use unknot_cad::{CadError, CodePage, Format, Model};
use unknot_findings::{Units, Warning, WarningKind};
use unknot_model::Surface;

use super::Reading;
use super::blame::Origin;
use super::values::{Checker, Fields};
use crate::FileMistake;
use crate::error::Excerpt;
use crate::limits::{MOST_CONTROL_POINTS, MOST_IMPORTS, MOST_MODEL_BYTES, MOST_SHEET_BYTES, MOST_SURFACES};
use crate::sheet::{self, Conventions};
use crate::source::{Source, read_bytes};
use crate::syntax::Node;

pub(crate) const MODEL_KEYS: &[&str] = &["import", "refine", "encoding"];
pub(crate) const SHEET_KEYS: &[&str] =
    &["import", "required", "priority", "soft", "tolerance", "decimal", "encoding", "enabled", "except"];

/// A CAD model that a problem imports.
#[derive(Clone, Debug)]
pub struct Import {
    /// Its file.
    pub path: PathBuf,
    /// The model, in the problem's units.
    pub model: Arc<Model>,
    /// Where its faces are among the problem's surfaces.
    pub surfaces: Range<usize>,
    version: Option<Version>,
}

/// A spreadsheet that a problem imports.
#[derive(Clone, Debug)]
pub struct SheetImport {
    /// Its path, as the problem file has it.
    pub written: String,
    /// The names of the constraints that it gives.
    pub rows: Vec<String>,
}

/// While these stay the same, so does the model that a file gives: its size and time, the units and the code page.
type Version = (u64, SystemTime, Units, Option<CodePage>);

fn version(path: &Path, units: Units, encoding: Option<CodePage>) -> Option<Version> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?, units, encoding))
}

/// Reads a CAD file, with its lengths in `units`. `encoding` is its code page, if it has one and that is known.
pub fn read_model(path: &Path, units: Units, encoding: Option<CodePage>) -> Result<Model, FileMistake> {
    let refuse = |cause: String| FileMistake::of_file(path, cause);
    let bytes = read_bytes(path, MOST_MODEL_BYTES).map_err(refuse)?;
    let format = Format::of(path).filter(|format| matches!(format, Format::Step | Format::Iges | Format::Rhino));
    let format = format
        .ok_or_else(|| refuse("a model must be STEP (.step, .stp), IGES (.iges, .igs) or Rhino (.3dm)".into()))?;
    unknot_cad::read_encoded(&bytes, format, units.millimetres(), encoding)
        .map_err(|error| model_mistake(path, &bytes, &error))
}

fn model_mistake(path: &Path, bytes: &[u8], error: &CadError) -> FileMistake {
    /// A whole line of IGES, and most of STEP.
    const SHOWN: usize = 110;
    let entity = error.entity().map(|entity| format!("{entity}: ")).unwrap_or_default();
    let text = unknot_cad::decode(bytes, None, "").text;
    let line = error.line().and_then(|line| text.lines().nth(line.checked_sub(1)?));
    let excerpt = line.map(|line| Excerpt { text: line.chars().take(SHOWN).collect(), lead: 0 });
    FileMistake { line: error.line(), excerpt, ..FileMistake::of_file(path, format!("{entity}{}", error.cause())) }
}

impl<'n> Reading<'n> {
    /// The keys of an import, and its file if that exists.
    fn find(&mut self, node: &'n Node, keys: &[&'static str]) -> Option<(Fields<'n>, PathBuf)> {
        let fields = self.checker.fields(node, keys)?;
        let field = self.checker.need(&fields, "import")?;
        let written = self.checker.text(field)?;
        let path = crate::path::resolve(&self.files[0], &written);
        self.files.push(path.clone());
        if !path.is_file() {
            let cause = if path.exists() { "is not a file" } else { "does not exist" };
            let (place, advice) = (path.display(), crate::path::suggestion(&path));
            return self.checker.refuse(field.node.at, format!("the import `{place}` {cause}{advice}"));
        }
        Some((fields, path))
    }

    pub(super) fn import_model(&mut self, node: &'n Node) -> Option<()> {
        self.within_limit(node.at, self.files.len(), MOST_IMPORTS, "imports")?;
        let found = self.find(node, MODEL_KEYS).and_then(|(fields, path)| {
            let refine = self.checker.refine(&fields).unwrap_or(([1, 1], false));
            let encoding = self.checker.encoding(&fields).or(self.encoding);
            let version = version(&path, self.draft.units, encoding);
            let mut known = self.before.into_iter().flat_map(|before| &before.imports);
            let model = match known.find(|own| own.path == path && version.is_some() && own.version == version) {
                Some(known) => Ok(known.model.clone()),
                None => read_model(&path, self.draft.units, encoding).map(Arc::new),
            };
            Some((path, refine, model.map_err(|mistake| self.ledger.foreign.push(mistake)).ok()?, version))
        });
        let Some((path, (refine, auto), model, version)) = found else {
            self.ledger.lose_surface(None);
            return Some(());
        };
        let start = self.draft.surfaces.len();
        for (face, origin) in model.faces().iter().zip(model.origins()) {
            self.draft.surfaces.push(Surface { face: face.clone(), refine, auto, held: !origin.exact, imported: true });
            self.ledger.surfaces.push(Origin::of(node));
        }
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let warning = |note| Warning::general(WarningKind::Import, format!("{file}: {note}"));
        self.warnings.extend(model.notes().iter().map(warning));
        self.imports.push(Import { path, model, surfaces: start..self.draft.surfaces.len(), version });

        let control_points = self.draft.surfaces.iter().map(|surface| surface.face.patch.points().len()).sum();
        self.within_limit(node.at, self.draft.surfaces.len(), MOST_SURFACES, "surfaces")?;
        self.within_limit(node.at, control_points, MOST_CONTROL_POINTS, "control points")
    }

    /// Puts its file's name before an imported face's, where an inline surface or an earlier import has that name.
    pub(super) fn name_imported_faces(&mut self) {
        let imported = |index: &usize| self.imports.iter().any(|import| import.surfaces.contains(index));
        let inline = (0..self.draft.surfaces.len()).filter(|index| !imported(index));
        let mut taken: HashSet<String> = inline.map(|index| self.draft.surfaces[index].face.name.clone()).collect();
        for import in &self.imports {
            let stem = import.path.file_stem().unwrap_or_default().to_string_lossy();
            for surface in &mut self.draft.surfaces[import.surfaces.clone()] {
                let name = &mut surface.face.name;
                let numbered = (2..).map(|copy| format!("{stem}-{copy}/{name}"));
                let mut names = [name.clone(), format!("{stem}/{name}")].into_iter().chain(numbered);
                *name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
            }
        }
    }

    pub(super) fn import_sheet(&mut self, node: &'n Node) -> Option<()> {
        self.within_limit(node.at, self.files.len(), MOST_IMPORTS, "imports")?;
        let found = self.find(node, SHEET_KEYS).and_then(|(fields, path)| {
            let conventions = self.checker.conventions(&fields, self.draft.units);
            let encoding = self.checker.encoding(&fields).or(self.encoding);
            let bytes = read_bytes(&path, MOST_SHEET_BYTES).map_err(|cause| FileMistake::of_file(&path, cause));
            let source = bytes.and_then(|bytes| Source::decode(&path, &bytes, encoding, self.ledger.problem_text()));
            let except = self.checker.optional(&fields, "except", |checker, field| checker.list(field, Checker::text));
            let except: HashSet<String> = except.flatten().into_iter().flatten().collect();
            Some((source.map_err(|mistake| self.ledger.foreign.push(mistake)).ok()?, conventions, except))
        });
        let Some((source, conventions, except)) = found else {
            self.ledger.lose_points();
            return Some(());
        };
        let sheet = sheet::read(&source.text, conventions);
        self.notes.extend(source.note.clone());
        self.notes.extend(sheet.notes.iter().map(|note| format!("{}: {note}", source.path.display())));
        if !sheet.flaws.is_empty() {
            self.ledger.lose_points();
        }
        let source = self.ledger.add_source(source, sheet.flaws);
        let (enabled, mut rows) = (self.checker.enabled(node), Vec::new());
        for row in sheet.rows {
            let origin = Origin::Row { source, at: row.at };
            if let Some(site) = row.site {
                self.add_point(&row.request.points[0], site, origin);
            }
            if !except.contains(&row.request.name) {
                rows.push(row.request.name.clone());
                self.add_constraint(row.request.into(), origin, enabled);
            }
        }
        self.sheets.push(SheetImport { written: node.get("import").and_then(Node::text)?.to_owned(), rows });
        Some(())
    }
}

impl Checker {
    fn conventions(&mut self, fields: &Fields<'_>, units: Units) -> Conventions {
        let mark = |checker: &mut Self, field: super::Field<'_>| match field.node.text() {
            Some(".") => Some('.'),
            Some(",") => Some(','),
            _ => checker.wrong(field, "\".\" or \",\""),
        };
        Conventions {
            units,
            decimal: self.optional(fields, "decimal", mark).flatten(),
            required: self.optional(fields, "required", Self::switch).flatten().unwrap_or(false),
            soft: self.optional(fields, "soft", Self::switch).flatten().unwrap_or(false),
            tolerance: self.optional(fields, "tolerance", Self::number).flatten(),
            priority: self.optional(fields, "priority", Self::number).flatten().unwrap_or(1.0),
        }
    }
}
