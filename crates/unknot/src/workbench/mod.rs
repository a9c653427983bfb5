//! A problem that stays open while it is edited.

mod analysis;
mod apply;
mod edit;
mod file;
mod history;
mod memory;
mod start;
mod states;

use std::fmt;
use std::path::Path;

use serde_json::Value as Json;
use unknot_exchange::{Document, Loaded};

use self::analysis::Analysis;
use self::apply::Editing;
pub use self::edit::{Edit, Item, Section};
use self::file::File;
use self::history::History;
use self::memory::Memory;
pub use self::states::{ConstraintState, Status};
use crate::{Error, Options, Problem, Shape};

/// A problem file that is being edited, with its findings and its shape.
///
/// [`edit`](Self::edit) changes the file's text, and only checks it for mistakes. [`update`](Self::update) then finds
/// the verdict and the shape, and [`ways_out`](Self::ways_out) ranks the ways out of a conflict. Those two may take long:
/// [`Options`] reports their progress and cancels them. Nothing is written until [`save`](Self::save).
///
/// ```
/// use serde_json::json;
/// use unknot::{Edit, Options, Verdict, Workbench};
///
/// let text = r#"
///     points = { a.at = [0, 0, 0], b.at = [100, 0, 0] }
///     fixed = [{ point = "a" }]
///     constraints = [{ name = "span", type = "distance", points = ["a", "b"], value = 100 }]
/// "#;
/// let (mut bench, options) = (Workbench::from_text(text, "bar.toml")?, Options::new());
///
/// let tip = json!({"name": "tip", "type": "position", "point": "b", "target": [110, 0, 0], "priority": 2});
/// bench.edit(&[Edit::from_value(json!({"op": "add", "section": "constraints", "value": tip}))?], &options)?;
/// assert_eq!(bench.update(&options)?.verdict, Verdict::Conflicting);
///
/// let best = bench.ways_out(&options)?.configurations[0].remove.clone();
/// bench.edit(&[Edit::from_value(json!({"op": "amend", "constraints": best}))?], &options)?;
/// assert_eq!(bench.update(&options)?.verdict, Verdict::Redundant);
/// assert!(bench.text().contains("value = 110"));
///
/// bench.undo()?;
/// assert_eq!(bench.update(&options)?.verdict, Verdict::Conflicting);
/// # Ok::<(), unknot::Error>(())
/// ```
pub struct Workbench {
    file: File,
    history: History,
    /// The present text, parsed, and read.
    document: Document,
    problem: Problem,
    /// What is known of the present text; none until it is updated.
    analysis: Option<Analysis>,
    memory: Option<Memory>,
    /// The last shape that met everything.
    shape: Shape,
}

impl Workbench {
    /// Opens a problem file; or starts a problem without constraints on a STEP, IGES or Rhino model. That gets a
    /// [`path`](Self::path) beside the model which no file has, and is not written until it is saved.
    ///
    /// # Errors
    /// [`Error::File`], with every mistake.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (file, text) =
            if unknot_cad::Format::of(path).is_some() { start::on_model(path)? } else { File::read(path)? };
        Self::new(file, text)
    }

    /// Takes `text`, in JSON or TOML, as a problem that is to be saved at `path`. Its imports are relative to that.
    ///
    /// # Errors
    /// [`Error::File`], with every mistake.
    pub fn from_text(text: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(File::new(path.as_ref()), text.to_owned())
    }

    /// The same for a problem that is given as a value. Its text is TOML if `path` ends in `.toml`, and else JSON.
    ///
    /// # Errors
    /// [`Error::File`], with every mistake.
    pub fn from_value(value: &Json, path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_text(&Document::text_of(value, path.as_ref())?, path)
    }

    fn new(file: File, text: String) -> Result<Self, Error> {
        let loaded = unknot_exchange::read_text(&text, file.path())?;
        let (document, shape) = (Document::parse(&text, file.path())?, Shape::initial(&loaded.problem));
        Ok(Self {
            file,
            history: History::new(text),
            document,
            problem: Problem { loaded },
            analysis: None,
            memory: None,
            shape,
        })
    }

    /// The problem file's text as it stands.
    pub fn text(&self) -> &str {
        self.history.text()
    }

    /// What the text says, with the format's keys in lower case. Imports are not filled in.
    pub fn value(&self) -> &Json {
        self.document.value()
    }

    /// The problem as it stands.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What had to be assumed about how the files were saved, such as a code page. Show these to the user.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.file.note().into_iter().chain(self.problem.loaded.notes.iter().map(String::as_str))
    }

    /// Makes the edits in turn, as one step to undo. Only the result need be free of mistakes. `options` serve an
    /// [`Edit::Amend`], which has to find its values on the problem as it stands before these edits.
    ///
    /// # Errors
    /// [`Error::Usage`] if an edit names something that is not there; [`Error::File`], with the mistakes that the text
    /// would have; [`Error::Cancelled`]; or what [`Problem::solve`] gives, for an amendment.
    /// Nothing has changed then.
    pub fn edit(&mut self, edits: &[Edit], options: &Options) -> Result<(), Error> {
        self.apply(edits, None, options)
    }

    /// Does what [`edit`](Self::edit) does, but joins the last step if that was of the same `gesture`. Give each drag a
    /// number of its own, and all its values are undone at once.
    ///
    /// # Errors
    /// Those of [`edit`](Self::edit).
    pub fn drag(&mut self, gesture: u64, edits: &[Edit], options: &Options) -> Result<(), Error> {
        self.apply(edits, Some(gesture), options)
    }

    fn apply(&mut self, edits: &[Edit], gesture: Option<u64>, options: &Options) -> Result<(), Error> {
        let mut document = self.document.clone();
        for edit in edits {
            let amendments = match edit {
                Edit::Amend { constraints } => self.amendments(constraints, options)?,
                _ => Vec::new(),
            };
            Editing { document: &mut document, loaded: &self.problem.loaded }
                .apply(edit, &amendments)
                .map_err(Error::Usage)?;
        }
        let text = document.text();
        let read = self.read(&text)?;
        options.unless_cancelled()?;
        self.take(read);
        self.history.record(text, gesture);
        Ok(())
    }

    /// Replaces the whole text, as one step to undo: with that of a recovery file, for instance.
    ///
    /// # Errors
    /// [`Error::File`], with the mistakes of `text`. Nothing has changed then.
    pub fn restore(&mut self, text: &str) -> Result<(), Error> {
        self.take(self.read(text)?);
        self.history.record(text.to_owned(), None);
        Ok(())
    }

    /// Goes back one step, and says whether there was one.
    ///
    /// # Errors
    /// [`Error::File`] if that text has mistakes now, because a file that it imports has changed.
    pub fn undo(&mut self) -> Result<bool, Error> {
        let Some(text) = self.history.before().map(str::to_owned) else { return Ok(false) };
        self.take(self.read(&text)?);
        self.history.undo();
        Ok(true)
    }

    /// Takes the step that was last undone again, and says whether there was one.
    ///
    /// # Errors
    /// Those of [`undo`](Self::undo).
    pub fn redo(&mut self) -> Result<bool, Error> {
        let Some(text) = self.history.after().map(str::to_owned) else { return Ok(false) };
        self.take(self.read(&text)?);
        self.history.redo();
        Ok(true)
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        self.history.before().is_some()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        self.history.after().is_some()
    }

    /// Checks `text`, with all of the present problem that still serves.
    fn read(&self, text: &str) -> Result<(Loaded, Document), Error> {
        Ok((unknot_exchange::read_again(text, self.path(), &self.problem.loaded)?, Document::parse(text, self.path())?))
    }

    fn take(&mut self, (loaded, document): (Loaded, Document)) {
        (self.problem.loaded, self.document, self.analysis) = (loaded, document, None);
    }
}

impl fmt::Debug for Workbench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workbench").field("path", &self.path()).finish_non_exhaustive()
    }
}
