//! The unsaved edits, kept on disk after each one, so that a server that is killed loses none.
//!
//! The file is a line that tells which text they were made to, and then the problem's text as it stands.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::{Error, FileMistake, Workbench};

const ENDING: &str = ".unknot-recovery";
const HEAD: &str = "# Unsaved edits, which unknot edit takes up again. Checksum of what they were made to: ";

pub struct Recovery {
    /// The file to give to `unknot edit` to find the edits again: the problem, or the model until that is saved.
    pub source: PathBuf,
    /// The checksum of the text that the edits were made to, and that text unless it has since changed on disk.
    checksum: u32,
    base: Option<String>,
    /// Whether there were edits to take up.
    pub resumed: bool,
}

impl Recovery {
    fn new(source: &Path, base: &str) -> Self {
        let checksum = crc32fast::hash(base.as_bytes());
        Self { source: source.to_owned(), checksum, base: Some(base.to_owned()), resumed: false }
    }

    /// Gives `bench`, which was just opened on `source`, the edits that were left there, as one step to undo.
    pub fn resume(source: &Path, bench: &mut Workbench) -> Result<Self, Error> {
        let mut recovery = Self::new(source, bench.text());
        let path = recovery.path();
        let unusable = |cause: String| {
            let advice = "mend this file, or delete it to start without them";
            Error::from(FileMistake::of_file(&path, format!("the unsaved edits cannot be taken up: {cause}; {advice}")))
        };
        let kept = match std::fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(recovery),
            kept => kept.map_err(|error| unusable(error.to_string()))?,
        };
        let parts = kept.strip_prefix(HEAD).and_then(|rest| rest.split_once('\n'));
        let parts = parts.and_then(|(checksum, text)| Some((u32::from_str_radix(checksum.trim(), 16).ok()?, text)));
        let (checksum, text) = parts.ok_or_else(|| unusable("its first line is not unknot's".to_owned()))?;
        if text != bench.text() {
            bench.restore(text).map_err(|error| match error {
                Error::File(mistakes) => {
                    unusable(Vec::from_iter(mistakes.into_iter().map(|own| own.message)).join("; "))
                }
                other => unusable(other.to_string()),
            })?;
            recovery.base = recovery.base.filter(|_| checksum == recovery.checksum);
            (recovery.checksum, recovery.resumed) = (checksum, true);
        }
        Ok(recovery)
    }

    pub fn path(&self) -> PathBuf {
        let mut path = self.source.clone().into_os_string();
        path.push(ENDING);
        path.into()
    }

    /// Whether the problem changed on disk while the edits lay here.
    pub fn is_outdated(&self) -> bool {
        self.base.is_none()
    }

    /// Keeps `text`, whole or not at all. If it is `lasting` it is also flushed against a loss of power, which would
    /// slow a drag.
    pub fn keep(&self, text: &str, lasting: bool) -> std::io::Result<()> {
        if self.base.as_deref() == Some(text) {
            self.discard();
            return Ok(());
        }
        let path = self.path();
        let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
        let mut file = tempfile::Builder::new().prefix(".unknot-").tempfile_in(folder)?;
        file.write_all(format!("{HEAD}{:08x}\n{text}", self.checksum).as_bytes())?;
        if lasting {
            file.as_file().sync_data()?;
        }
        file.persist(path).map(drop).map_err(|error| error.error)
    }

    /// The workbench's text is now that on disk.
    pub fn settle(&mut self, bench: &Workbench) {
        self.discard();
        *self = Self::new(bench.path(), bench.text());
    }

    /// One that stays is harmless: its edits are offered again, and can be undone.
    fn discard(&self) {
        _ = std::fs::remove_file(self.path());
    }
}
