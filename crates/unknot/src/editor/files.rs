//! The commands that read and write files. The page names a file, but never a folder: that is the problem's.

use std::path::{Component, Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::command::{Answer, Refusal};
use super::worker::Worker;
use crate::{Edit, Error, Options, Section};

/// What a spreadsheet's name may end in.
const SHEET_ENDINGS: [&str; 3] = ["csv", "tsv", "txt"];

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Worker {
    pub fn changed_on_disk(&self) -> bool {
        self.recovery.is_outdated() || self.bench.changed_on_disk()
    }

    pub fn save(&mut self, force: bool) -> Answer {
        if !force && self.changed_on_disk() {
            let name = file_name(self.bench.path());
            return Err(Refusal::unasked(format!("{name} has changed on disk. Replace it with what you have here?")));
        }
        self.bench.overwrite()?;
        self.recovery.settle(&self.bench);
        Ok(json!({}))
    }

    pub fn reload(&mut self) -> Answer {
        self.bench.reload()?;
        self.recovery.settle(&self.bench);
        Ok(json!({}))
    }

    pub fn export(&mut self, name: &str, force: bool, options: &Options) -> Answer {
        let path = self.beside(name)?;
        self.make_room(&path, force)?;
        let notes = self.bench.export(&path, options).map_err(|error| match error {
            Error::Conflicting(_) => {
                Refusal::unfit("there is no shape to export during a conflict; take a way out first")
            }
            other => other.into(),
        })?;
        Ok(json!({ "path": path.to_string_lossy(), "notes": notes }))
    }

    pub fn report(&mut self, name: &str, force: bool, options: &Options) -> Answer {
        let folder = self.beside(name)?;
        self.make_room(&folder, force)?;
        let report = self.bench.report(options)?;
        report.files().try_for_each(|(name, _)| self.make_room(&folder.join(name), true))?;
        report.save(&folder)?;
        Ok(json!({ "path": folder.join("index.html").to_string_lossy(), "notes": [] }))
    }

    /// The browser gives a file's content, and not its place. So it is copied beside the problem, under a name that is
    /// free, unless it is there already.
    pub fn import(&mut self, name: &str, content: &str, options: &Options) -> Answer {
        let bytes = BASE64_STANDARD.decode(content).map_err(|_| Refusal::unfit("the content is not base 64"))?;
        let parts = name.rsplit_once('.').filter(|(_, ending)| SHEET_ENDINGS.contains(&ending.to_lowercase().as_str()));
        let (stem, ending) =
            parts.ok_or_else(|| Refusal::unfit(format!("{name} is not a CSV file; save it as one")))?;
        let (mut path, mut copy) = (self.beside(name)?, 1);
        let is_same = |path: &Path| {
            let is_alike = path.symlink_metadata().is_ok_and(|own| own.is_file() && own.len() == bytes.len() as u64);
            is_alike && std::fs::read(path).is_ok_and(|own| own == bytes)
        };
        while path.symlink_metadata().is_ok() && !is_same(&path) {
            copy += 1;
            path.set_file_name(format!("{stem}-{copy}.{ending}"));
        }
        let (name, is_new) = (file_name(&path), !is_same(&path));
        if is_new {
            unknot_exchange::write_whole(&[(path.clone(), &bytes)]).map_err(Error::from)?;
        }
        let import = Edit::Add { section: Section::Constraints, name: None, value: json!({ "import": name }) };
        let imported = self.edit(&[import], None, options);
        if imported.is_err() && is_new {
            _ = std::fs::remove_file(&path);
        }
        imported.map(|_| json!({ "path": name }))
    }

    /// The path of a plain name in the problem's folder.
    fn beside(&self, name: &str) -> Result<PathBuf, Refusal> {
        let is_plain = matches!(Vec::from_iter(Path::new(name).components())[..], [Component::Normal(_)])
            && !name.starts_with('.')
            && !name.contains(|c: char| c.is_control() || ['/', '\\', ':'].contains(&c));
        let cause = || Refusal::unfit(format!("`{name}` is not a plain name; files go into the problem's folder"));
        is_plain.then(|| self.bench.path().with_file_name(name)).ok_or_else(cause)
    }

    /// Refuses to write over an input, or through a link that may lead out of the folder; and over anything else unasked.
    fn make_room(&self, path: &Path, force: bool) -> Result<(), Refusal> {
        let (name, found) = (file_name(path), path.symlink_metadata().ok());
        if self.bench.is_read_from(path) || path == self.recovery.path() {
            Err(Refusal::unfit(format!("{name} is an input of the problem; choose another name")))
        } else if found.as_ref().is_some_and(|own| !own.is_file() && !own.is_dir()) {
            Err(Refusal::unfit(format!("{name} is a link or a device; choose another name")))
        } else if found.is_some() && !force {
            Err(Refusal::unasked(format!("{name} exists. Replace it?")))
        } else {
            Ok(())
        }
    }
}
