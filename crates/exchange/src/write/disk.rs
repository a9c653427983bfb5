//! Files written whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use crate::FileMistake;

/// Writes each file beside its place, and only when all are on disk renames them into place.
pub fn write_whole(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<(), FileMistake> {
    let failed = |path: &Path, error: io::Error| {
        // The text of an error from `tempfile` names the temporary file.
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
            kind => kind.to_string(),
        };
        FileMistake::of_file(path, format!("the file cannot be written: {cause}"))
    };
    let staged = files.iter().map(|(path, bytes)| stage(path, bytes.as_ref()).map_err(|error| failed(path, error)));
    for (temporary, path) in staged.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
        temporary.persist(&path).map_err(|error| failed(&path, error.error))?;
    }
    Ok(())
}

/// The temporary file and the one that it is to replace; none for a device or a pipe, which is written at once.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if !old.is_file() => return fs::write(path, bytes).map(|()| None),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    // A link is written through, not replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
    // `File::create_new` gives the usual permissions, where a temporary file would be private.
    let mut temporary = Builder::new().prefix(".unknot-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        // Some file systems have no permissions to copy.
        _ = temporary.as_file().set_permissions(old.permissions());
    }
    temporary.write_all(bytes)?;
    temporary.as_file().sync_data()?;
    Ok(Some((temporary, path)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_file_changes_unless_all_can_be_written() {
        let folder = tempfile::tempdir().unwrap();
        let (kept, impossible) = (folder.path().join("a"), folder.path().join("missing/b"));
        write_whole(&[(kept.clone(), "old")]).unwrap();
        let mistake = write_whole(&[(kept.clone(), "new"), (impossible.clone(), "new")]).unwrap_err();
        assert_eq!(mistake.file, impossible);
        assert_eq!(fs::read_to_string(kept).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
