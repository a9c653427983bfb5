//! What went wrong, and where in the file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use crate::limits::MAX_SKIPPED;

pub(crate) type Result<T> = std::result::Result<T, CadError>;

/// Why a model could not be read or written. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CadError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    line: Option<usize>,
    entity: Option<String>,
    cause: String,
    unsupported: bool,
}

impl CadError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { line: None, entity: None, cause: cause.to_string(), unsupported: false }))
    }

    pub(crate) fn on_line(line: usize, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { line: Some(line), entity: None, cause: cause.to_string(), unsupported: false }))
    }

    pub(crate) fn is_unsupported(&self) -> bool {
        self.0.unsupported
    }

    /// Adds the face or body at `user`, called `name`, that cannot be read for this fault of another entity.
    pub(crate) fn needed_by(mut self, user: &Place, name: Option<&str>) -> Self {
        self.0.cause += &match name {
            Some(name) if self.entity() == Some(&user.entity) => format!("; this is the face `{name}`"),
            None if self.entity() == Some(&user.entity) => String::new(),
            Some(name) => format!("; the face `{name}` ({}, line {}) needs it", user.entity, user.line),
            None => format!("; {} on line {} needs it", user.entity, user.line),
        };
        self
    }

    /// The line of the file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The entity at fault, such as `#12 EDGE_CURVE` or `D7 type 128`.
    pub fn entity(&self) -> Option<&str> {
        self.0.entity.as_deref()
    }

    /// Names the object or face of a binary file that the fault lies in, unless it is named already.
    pub(crate) fn within(mut self, holder: &Place) -> Self {
        let within = |own: &String| format!("{}, {own}", holder.entity);
        if !self.entity().is_some_and(|own| own.starts_with(&holder.entity)) {
            self.0.entity = self.0.entity.as_ref().map(within);
        }
        self
    }

    /// The cause, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl fmt::Display for CadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line(), self.entity()) {
            (Some(line), Some(entity)) => write!(f, "line {line} ({entity}): {}", self.cause()),
            (Some(line), None) => write!(f, "line {line}: {}", self.cause()),
            (None, Some(entity)) => write!(f, "{entity}: {}", self.cause()),
            (None, None) => f.write_str(self.cause()),
        }
    }
}

impl std::error::Error for CadError {}

/// An entity of a file, for messages about it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// 0 in a binary file.
    pub(crate) line: usize,
    pub(crate) entity: String,
}

impl Place {
    pub(crate) fn binary(entity: String) -> Self {
        Self { line: 0, entity }
    }

    pub(crate) fn error(&self, cause: impl fmt::Display) -> CadError {
        let (line, entity) = ((self.line > 0).then_some(self.line), Some(self.entity.clone()));
        CadError(Box::new(Details { line, entity, cause: cause.to_string(), unsupported: false }))
    }

    /// The file is sound, but holds something that is not read. The rest of it still is.
    pub(crate) fn unsupported(&self, cause: impl fmt::Display) -> CadError {
        let mut error = self.error(cause);
        error.0.unsupported = true;
        error
    }
}

/// The faults that a reader has stepped over, each once, by line and entity.
#[derive(Default)]
pub(crate) struct Skipped(RefCell<BTreeMap<(usize, String), CadError>>);

impl Skipped {
    /// The value, or `None` with the fault recorded.
    pub(crate) fn tolerate<T>(&self, outcome: Result<T>) -> Option<T> {
        let mut faults = self.0.borrow_mut();
        match outcome {
            Ok(value) => return Some(value),
            Err(_) if faults.len() >= MAX_SKIPPED => {}
            Err(error) => drop(
                faults
                    .entry((error.line().unwrap_or(0), error.entity().unwrap_or_default().to_owned()))
                    .or_insert(error),
            ),
        }
        None
    }

    /// The faults, in the order of their lines.
    pub(crate) fn take(&self) -> Vec<CadError> {
        self.0.take().into_values().collect()
    }
}

/// The start of a piece of a file, safe to show in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 24;
    let shown = text.chars().take_while(|c| !matches!(c, '\r' | '\n')).take(LENGTH);
    shown.map(|c| if c.is_control() { '?' } else { c }).collect()
}
