//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::limits::MOST_MISTAKES;

/// One fault of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileMistake {
    /// The file.
    pub file: PathBuf,
    /// The line, counted from 1, unless the fault is the whole file's.
    pub line: Option<usize>,
    /// The character in that line, counted from 1.
    pub column: Option<usize>,
    /// The cause, and what was probably meant.
    pub message: String,
    pub(crate) excerpt: Option<Excerpt>,
}

/// The offending line, or as much of it as fits on a screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub text: String,
    /// How many of its characters come before the fault.
    pub lead: usize,
}

impl FileMistake {
    /// A fault of the whole file.
    pub fn of_file(file: &Path, message: impl fmt::Display) -> Self {
        Self { file: file.to_owned(), line: None, column: None, message: message.to_string(), excerpt: None }
    }
}

impl fmt::Display for FileMistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(&self.file.to_string_lossy()))?;
        [self.line, self.column].iter().flatten().try_for_each(|number| write!(f, ":{number}"))?;
        write!(f, ": {}", printable(&self.message))?;
        if let Some((line, Excerpt { text, lead })) = self.line.zip(self.excerpt.as_ref()) {
            write!(f, "\n{line:>6} | {}", printable(text))?;
            if self.column.is_some() {
                write!(f, "\n{:>6} | {:lead$}^", "", "")?;
            }
        }
        Ok(())
    }
}

/// Keeps a file's control characters from reaching a terminal.
fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(|c| if c.is_control() { shown(c) } else { c }).collect()
}

/// All the faults of a problem and of the files that it imports, in the order of the files. Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileMistakes(pub Vec<FileMistake>);

impl From<FileMistake> for FileMistakes {
    fn from(mistake: FileMistake) -> Self {
        Self(vec![mistake])
    }
}

impl fmt::Display for FileMistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.len() {
            0 | 1 => {}
            MOST_MISTAKES.. => writeln!(f, "the first {MOST_MISTAKES} mistakes")?,
            count => writeln!(f, "{count} mistakes")?,
        }
        f.write_str(&self.0.iter().map(FileMistake::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for FileMistakes {}

/// A fault at a byte of a text, before its line is looked up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub at: usize,
    pub message: String,
}

impl Flaw {
    pub fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

/// The start of a text from a file, short enough for a message.
pub(crate) fn brief(text: &str) -> String {
    const LONGEST: usize = 60;
    text.char_indices().nth(LONGEST).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
