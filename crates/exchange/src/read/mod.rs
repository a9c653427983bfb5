//! From a problem file to a checked problem, or to all its mistakes.

mod blame;
pub(crate) mod constraint;
mod encoding;
mod import;
pub(crate) mod items;
pub(crate) mod selection;
pub(crate) mod settings;
pub(crate) mod surface;
mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use unknot_cad::CodePage;
use unknot_findings::Warning;
use unknot_model::{BATCH, Draft, Point, Problem, Request, Site};

use crate::error::{Flaw, brief};
use crate::limits::{
    MOST_CONSTRAINTS, MOST_EARLIER, MOST_EXTENTS, MOST_FIXED, MOST_JSON_BYTES, MOST_POINTS, MOST_SURFACES,
};
use crate::source::{Source, read_bytes, too_large};
use crate::syntax::{Content, Node};
use crate::{FileMistake, FileMistakes, Syntax};
use blame::{Ledger, Origin};
pub use import::{Import, SheetImport, read_model};
#[cfg(test)]
pub(crate) use import::{MODEL_KEYS, SHEET_KEYS};
use values::{Checker, Field};

/// A problem, and what it was read from.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The problem.
    pub problem: Problem,
    /// The constraints that are switched off, which the problem does not have.
    pub off: Vec<Request>,
    /// The CAD models among its surfaces.
    pub imports: Vec<Import>,
    /// The spreadsheets among its constraints.
    pub sheets: Vec<SheetImport>,
    /// Every file that was read, the problem's own first.
    pub files: Vec<PathBuf>,
    /// What became of the parts of its CAD models that were not taken as they stand.
    pub warnings: Vec<Warning>,
    /// What was assumed about how its files were saved.
    pub notes: Vec<String>,
}

impl Loaded {
    /// Every constraint as the file states it: the problem's, and then those that are switched off.
    pub fn requests(&self) -> impl Iterator<Item = &Request> {
        self.problem.draft().constraints.iter().map(AsRef::as_ref).chain(&self.off)
    }
}

/// Reads a problem file in JSON or TOML, and the files that it imports.
pub fn read_file(path: &Path) -> Result<Loaded, FileMistakes> {
    let source = decode(path, &problem_bytes(path)?)?;
    read(source, None)
}

/// The content of a file that may be a problem.
pub(crate) fn problem_bytes(path: &Path) -> Result<Vec<u8>, FileMistakes> {
    let refuse = |cause: String| FileMistakes::from(FileMistake::of_file(path, cause));
    if let Some(format) = unknot_cad::Format::of(path) {
        let advice = "`unknot init MODEL` starts a problem from a STEP, IGES or Rhino model";
        return Err(refuse(format!("this is a model in {format}, not a problem file; {advice}")));
    }
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) {
        return Err(refuse(
            "this is a spreadsheet, not a problem file; import it among a problem's constraints".into(),
        ));
    }
    read_bytes(path, MOST_JSON_BYTES).map_err(refuse)
}

pub(crate) fn decode(path: &Path, bytes: &[u8]) -> Result<Source, FileMistake> {
    Source::decode(path, bytes, encoding::declared(path, bytes), "")
}

/// Reads a problem as if `text` were the file at `path`.
pub fn read_text(text: &str, path: &Path) -> Result<Loaded, FileMistakes> {
    read(Source::new(path, text), None)
}

/// Gives what [`read_text`] does, but takes from `before` the models and the geometry that have not changed.
pub fn read_again(text: &str, path: &Path, before: &Loaded) -> Result<Loaded, FileMistakes> {
    read(Source::new(path, text), Some(before))
}

fn read(source: Source, before: Option<&Loaded>) -> Result<Loaded, FileMistakes> {
    let syntax = Syntax::detect(&source.path, &source.text);
    if source.text.len() > syntax.most_bytes() {
        return Err(FileMistake::of_file(&source.path, too_large(syntax.most_bytes())).into());
    }
    if source.text.trim().is_empty() {
        return Err(FileMistake::of_file(&source.path, "the file is empty").into());
    }
    let mut checker = Checker::default();
    let root = syntax.parse(&source.text, &mut checker.flaws);
    let mut reading = Reading::new(source, checker, before);
    let loaded = match root.as_ref().and_then(|root| reading.gather(root)) {
        Some(()) => reading.finish(),
        None => Err(reading.ledger.mistakes(reading.checker.flaws)),
    };
    // Freeing a large tree takes a third as long as making it.
    rayon::spawn(|| drop(root));
    loaded
}

/// A problem on its way in.
struct Reading<'n> {
    checker: Checker,
    draft: Draft,
    off: Vec<(Request, Origin<'n>)>,
    before: Option<&'n Loaded>,
    ledger: Ledger<'n>,
    /// For imports that name none of their own.
    encoding: Option<CodePage>,
    imports: Vec<Import>,
    sheets: Vec<SheetImport>,
    files: Vec<PathBuf>,
    warnings: Vec<Warning>,
    notes: Vec<String>,
}

impl<'n> Reading<'n> {
    fn new(source: Source, checker: Checker, before: Option<&'n Loaded>) -> Self {
        let (files, notes) = (vec![source.path.clone()], source.note.iter().cloned().collect());
        let (draft, ledger) = (Draft::default(), Ledger::new(source));
        let (off, imports, sheets, warnings) = Default::default();
        Self { checker, draft, off, before, ledger, encoding: None, imports, sheets, files, warnings, notes }
    }

    /// Fills the draft. Gives none if there is no use in going on: a limit is passed, or this is no problem file.
    fn gather(&mut self, root: &'n Node) -> Option<()> {
        let top = self.checker.top(root)?;
        self.draft = self.checker.settings(&top);
        self.encoding = self.checker.encoding(&top);
        self.ledger.tolerance = top.get("tolerance").map(|field| field.node);
        self.each(top.get("surfaces"), MOST_SURFACES, Self::surface)?;
        self.name_imported_faces();
        top.get("points").map_or(Some(()), |field| self.points(field))?;
        top.get("curves").into_iter().chain(top.get("regions")).try_for_each(|field| self.selections(field))?;
        self.each(top.get("earlier"), MOST_EARLIER, Self::earlier)?;
        self.each(top.get("fixed"), MOST_FIXED, Self::fixed)?;
        let sound = top.get("constraints").map_or_else(Vec::new, |list| sound_requests(list.node));
        self.each(top.get("constraints"), MOST_CONSTRAINTS, |own, index, node| {
            own.constraint(index, node, sound.get(index).cloned().flatten())
        })
    }

    fn each(
        &mut self,
        list: Option<Field<'n>>,
        most: usize,
        read: impl Fn(&mut Self, usize, &'n Node) -> Option<()>,
    ) -> Option<()> {
        let Some(list) = list else { return Some(()) };
        let items = self.checker.items(list)?;
        self.within_limit(list.node.at, items.len(), most, list.key)?;
        items
            .enumerate()
            .try_for_each(|(index, item)| read(self, index, item.node).filter(|()| !self.checker.is_full()))
    }

    fn within_limit(&mut self, at: usize, count: usize, most: usize, noun: &str) -> Option<()> {
        if count > most {
            self.checker.flaws.push(Flaw::new(at, format!("{noun}: {count} is more than the limit of {most}")));
        }
        (count <= most).then_some(())
    }

    fn surface(&mut self, index: usize, node: &'n Node) -> Option<()> {
        if node.get("import").is_some() {
            return self.import_model(node);
        }
        match self.checker.about(|| label("surface", index, node), |checker| checker.surface(node)) {
            Some(surface) => {
                self.draft.surfaces.push(surface);
                self.ledger.surfaces.push(Origin::of(node));
            }
            None => self.ledger.lose_surface(node.get("name").and_then(Node::text)),
        }
        Some(())
    }

    fn points(&mut self, field: Field<'n>) -> Option<()> {
        let Content::Table(entries) = &field.node.value else {
            return self.checker.wrong(field, "a table of points by their names");
        };
        self.within_limit(field.node.at, entries.len(), MOST_POINTS, field.key)?;
        for entry in entries {
            let label = || format!("point `{}`", brief(&entry.key));
            match self.checker.about(label, |checker| checker.site(&entry.node)) {
                Some(site) => self.add_point(&entry.key, site, Origin::Item { at: entry.at, node: &entry.node }),
                None if self.checker.is_full() => return None,
                None => self.stand_in(&entry.key),
            }
        }
        Some(())
    }

    /// The table of `curves`, or of `regions`.
    fn selections(&mut self, field: Field<'n>) -> Option<()> {
        let Content::Table(entries) = &field.node.value else {
            return self.checker.wrong(field, &format!("a table of {} by their names", field.key));
        };
        self.within_limit(field.node.at, entries.len(), MOST_EXTENTS, field.key)?;
        let (noun, read, list, origins): (_, fn(&mut Checker, &str, &Node) -> _, _, _) = match field.key {
            "curves" => ("curve", Checker::named_curve, &mut self.draft.curves, &mut self.ledger.curves),
            _ => ("region", Checker::named_region, &mut self.draft.regions, &mut self.ledger.regions),
        };
        let mut lost = Vec::new();
        for entry in entries {
            let label = || format!("{noun} `{}`", brief(&entry.key));
            match self.checker.about(label, |checker| read(checker, &entry.key, &entry.node)) {
                Some(selection) => {
                    list.push(selection);
                    origins.push(Origin::Item { at: entry.at, node: &entry.node });
                }
                None => lost.push(&entry.key),
            }
        }
        lost.into_iter().for_each(|name| self.ledger.lose(noun, name));
        (!self.checker.is_full()).then_some(())
    }

    fn earlier(&mut self, index: usize, node: &'n Node) -> Option<()> {
        let label = || format!("entry {} of `earlier`", index + 1);
        self.draft.earlier.push(self.checker.about(label, |checker| checker.earlier(node)).unwrap_or_default());
        self.ledger.earlier.push(Origin::of(node));
        Some(())
    }

    fn add_point(&mut self, name: &str, site: Site, origin: Origin<'n>) {
        self.draft.points.push(Point { name: name.to_owned(), site });
        self.ledger.points.push(origin);
    }

    /// Keeps the name of a point that has a flaw, so that the constraints on it are still checked. The model refuses
    /// its place, and so stops short of making equations.
    fn stand_in(&mut self, name: &str) {
        self.add_point(name, Site::Joint { at: [f64::NAN; 3].into(), planar: false }, Origin::StandIn);
    }

    fn fixed(&mut self, index: usize, node: &'n Node) -> Option<()> {
        let label = || format!("entry {} of `fixed`", index + 1);
        if let Some(rule) = self.checker.about(label, |checker| checker.fixed(node)) {
            self.draft.fixed.push(rule);
            self.ledger.fixed.push(Origin::of(node));
        }
        Some(())
    }

    /// One that is known to be `sound` is not read again.
    fn constraint(&mut self, index: usize, node: &'n Node, sound: Option<Arc<Request>>) -> Option<()> {
        if node.get("import").is_some() {
            self.import_sheet(node)?;
        } else if let Some(request) =
            sound.or_else(|| self.checker.about(|| label("constraint", index, node), |c| c.request(node)).map(Arc::new))
        {
            let enabled = self.checker.about(|| label("constraint", index, node), |checker| checker.enabled(node));
            self.add_constraint(request, Origin::of(node), enabled);
        }
        self.within_limit(node.at, self.draft.constraints.len() + self.off.len(), MOST_CONSTRAINTS, "constraints")?;
        self.within_limit(node.at, self.draft.points.len(), MOST_POINTS, "points")
    }

    fn add_constraint(&mut self, request: Arc<Request>, origin: Origin<'n>, enabled: bool) {
        if enabled {
            self.draft.constraints.push(request);
            self.ledger.constraints.push(origin);
        } else {
            self.off.push((Arc::unwrap_or_clone(request), origin));
        }
    }

    fn finish(mut self) -> Result<Loaded, FileMistakes> {
        if !(self.checker.flaws.is_empty() && self.ledger.is_clean()) {
            self.stand_in("");
        }
        let Self { checker, draft, off, before, mut ledger, imports, sheets, files, warnings, notes, .. } = self;
        let (off, origins): (Vec<_>, Vec<_>) = off.into_iter().unzip();
        ledger.constraints.extend(origins);
        let problem = match before {
            Some(before) => before.problem.revised(draft),
            None => Problem::new(draft),
        };
        match problem.and_then(|problem| problem.check_unused(&off).map(|()| problem)) {
            Ok(problem) => Ok(Loaded { problem, off, imports, sheets, files, warnings, notes }),
            Err(mistakes) => {
                mistakes.into_iter().for_each(|mistake| ledger.place(mistake));
                Err(ledger.mistakes(checker.flaws))
            }
        }
    }
}

/// The constraints of a list that have no flaw, read side by side. A batch ends at its first flaw, and the rest of it is left to be
/// read in turn.
fn sound_requests(list: &Node) -> Vec<Option<Arc<Request>>> {
    let Content::List(nodes) = &list.value else { return Vec::new() };
    let batch = |nodes: &[Node]| {
        let mut checker = Checker::default();
        let mut read = |node: &Node| {
            (checker.flaws.is_empty() && node.get("import").is_none()).then_some(())?;
            checker.request(node).filter(|_| checker.flaws.is_empty()).map(Arc::new)
        };
        Vec::from_iter(nodes.iter().map(&mut read))
    };
    nodes[..nodes.len().min(MOST_CONSTRAINTS)].par_chunks(BATCH).map(batch).collect::<Vec<_>>().concat()
}

/// An item by its name, or by its number if it has none.
fn label(noun: &str, index: usize, node: &Node) -> String {
    match node.get("name").and_then(Node::text) {
        Some(name) => format!("{noun} `{}`", brief(name)),
        None => format!("{noun} {}", index + 1),
    }
}
