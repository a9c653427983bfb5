//! The problem's file on disk, and what is exported beside it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use unknot_exchange::{Document, write_whole};

use super::Workbench;
use crate::{Error, FileMistake, Options, Plan, Report};

/// Where a problem is saved, and what was last seen there.
pub(super) struct File {
    path: PathBuf,
    /// The text and the bytes that were read or written; none if the problem has never been on disk.
    seen: Option<(String, Vec<u8>)>,
    note: Option<String>,
}

impl File {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), seen: None, note: None }
    }

    pub fn read(path: &Path) -> Result<(Self, String), Error> {
        let (text, bytes, note) = Document::read(path)?;
        Ok((Self { path: path.to_owned(), seen: Some((text.clone(), bytes)), note }, text))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// Writes `text` in UTF-8, with the line endings that the file had.
    fn write(&mut self, text: &str) -> Result<(), Error> {
        let bytes = match &self.seen {
            Some((old, bytes)) if old == text => bytes.clone(),
            Some((_, bytes)) if bytes.contains(&b'\r') => text.replace("\r\n", "\n").replace('\n', "\r\n").into_bytes(),
            _ => text.as_bytes().to_owned(),
        };
        write_whole(&[(self.path.clone(), &bytes)])?;
        self.seen = Some((text.to_owned(), bytes));
        Ok(())
    }
}

impl Workbench {
    /// Where the problem is saved.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Whether the text is the one that was last read or saved.
    pub fn is_saved(&self) -> bool {
        self.file.seen.as_ref().is_some_and(|(text, _)| text == self.text())
    }

    /// Whether [`path`](Self::path) holds something else than was last read or saved, which saving would destroy.
    pub fn changed_on_disk(&self) -> bool {
        match (self.path().metadata(), &self.file.seen) {
            (Err(error), _) => error.kind() != ErrorKind::NotFound,
            (Ok(now), Some((_, bytes))) if now.len() == bytes.len() as u64 => {
                !std::fs::read(self.path()).is_ok_and(|now| now == *bytes)
            }
            (Ok(_), _) => true,
        }
    }

    /// Writes the problem file, whole or not at all.
    ///
    /// # Errors
    /// [`Error::File`] if it has [changed on disk](Self::changed_on_disk), or writing fails.
    pub fn save(&mut self) -> Result<(), Error> {
        if self.changed_on_disk() {
            let cause = if self.file.seen.is_some() { "it has changed since it was read" } else { "it exists" };
            return Err(FileMistake::of_file(self.path(), format!("{cause}; reload it, or overwrite it")).into());
        }
        self.overwrite()
    }

    /// Writes the problem file, whatever is there.
    ///
    /// # Errors
    /// [`Error::File`] if writing fails.
    pub fn overwrite(&mut self) -> Result<(), Error> {
        self.file.write(self.history.text())
    }

    /// Takes the text that is on disk, as one step to undo.
    ///
    /// # Errors
    /// [`Error::File`] if it cannot be read, or has mistakes. Nothing has changed then.
    pub fn reload(&mut self) -> Result<(), Error> {
        let (file, text) = File::read(self.path())?;
        self.restore(&text)?;
        self.file = file;
        Ok(())
    }

    /// Whether `path` leads to the problem's own file, or to one that it imports.
    pub fn is_read_from(&self, path: impl AsRef<Path>) -> bool {
        path.as_ref() == self.path() || self.problem.is_read_from(path)
    }

    /// Writes the deformed model, as `unknot solve` would from the saved file, in the format that the ending names.
    /// Returns sentences that list what the written file lacks of the imported ones.
    ///
    /// # Errors
    /// Those of [`Problem::solve`](crate::Problem::solve) and [`Deformed::save`](crate::Deformed::save); and
    /// [`Error::File`] if `path` is an input of the problem. Any other file there is replaced.
    pub fn export(&self, path: impl AsRef<Path>, options: &Options) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        unknot_exchange::Output::of(path)?;
        if self.is_read_from(path) {
            return Err(FileMistake::of_file(path, "this is an input of the problem; choose another name").into());
        }
        let deformed = self.problem.solve(&Plan::new(), options);
        options.unless_cancelled()?;
        deformed?.export(path)
    }

    /// Draws the report of the problem as it stands.
    ///
    /// # Errors
    /// Those of [`Problem::report`](crate::Problem::report), or [`Error::Cancelled`].
    pub fn report(&self, options: &Options) -> Result<Report, Error> {
        let report = self.problem.report(options);
        options.unless_cancelled().and(report)
    }
}
