//! What the page can ask for, and how it is refused.

use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::{Edit, Error, Section};

/// The keys of the top level that the page may set. The others could name a file.
const SETTINGS: [&str; 4] = ["name", "objective", "seams", "tolerance"];

#[derive(Debug, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase", deny_unknown_fields)]
pub enum Command {
    /// One step to undo; or with a `gesture`, the first of a drag.
    Edit {
        edits: Vec<Edit>,
        #[serde(default)]
        gesture: Option<u64>,
    },
    /// A later value of that drag. It is answered at once, and dropped if a newer one comes before its turn.
    Drag {
        edits: Vec<Edit>,
        gesture: u64,
    },
    /// The drag has ended, so its last value need not wait for the shape of an earlier one.
    Release,
    Undo,
    Redo,
    Cancel,
    /// Takes up work that was cancelled.
    Solve,
    Reload,
    /// With `force`, these replace a file that is in the way.
    Save {
        #[serde(default)]
        force: bool,
    },
    Export {
        name: String,
        #[serde(default)]
        force: bool,
    },
    Report {
        name: String,
        #[serde(default)]
        force: bool,
    },
    /// A spreadsheet's name, and its content in base 64.
    Import {
        name: String,
        content: String,
    },
}

impl Command {
    /// Refuses edits that would have another file read.
    pub fn check(&self) -> Result<(), Refusal> {
        let (Self::Edit { edits, .. } | Self::Drag { edits, .. }) = self else { return Ok(()) };
        let is_import = |key: &String| key.to_lowercase().contains("import");
        let is_harmless = |edit: &Edit| match edit {
            Edit::Add { section, value, .. } | Edit::Replace { section, value, .. } => {
                *section != Section::Surfaces && !value.as_object().is_some_and(|own| own.keys().any(is_import))
            }
            Edit::Set { section, values, .. } => *section != Section::Surfaces && !values.keys().any(is_import),
            Edit::Settings { values } => values.keys().all(|key| SETTINGS.contains(&key.as_str())),
            Edit::Remove { section, .. } | Edit::Rename { section, .. } => *section != Section::Surfaces,
            Edit::Disable { .. } | Edit::Enable { .. } | Edit::Amend { .. } => true,
        };
        let cause = "the editor changes no surface and no import; do that in the problem file";
        edits.iter().all(is_harmless).then_some(()).ok_or_else(|| Refusal::new(StatusCode::FORBIDDEN, cause))
    }
}

/// A JSON object, or why there is none.
pub type Answer = Result<Json, Refusal>;

#[derive(Debug)]
pub struct Refusal {
    pub status: StatusCode,
    pub cause: String,
}

impl Refusal {
    pub fn new(status: StatusCode, cause: impl Into<String>) -> Self {
        Self { status, cause: cause.into() }
    }

    /// What was asked is understood, but cannot be done.
    pub fn unfit(cause: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, cause)
    }

    /// It would replace something, and needs `force`.
    pub fn unasked(question: String) -> Self {
        Self::new(StatusCode::CONFLICT, question)
    }

    /// Of a text that only the editor has, whose lines nobody could look up.
    pub fn of_edit(error: Error, problem: &std::path::Path) -> Self {
        let Error::File(mistakes) = error else { return error.into() };
        let cause = |own: &crate::FileMistake| if own.file == problem { own.message.clone() } else { own.to_string() };
        Self::unfit(Vec::from_iter(mistakes.iter().map(cause)).join("\n"))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::unfit(error.to_string())
    }
}
