//! Import paths, which are often written on one system and read on another.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;
use unknot_model::did_you_mean;

/// The file that `written` names, relative to the problem's file. As on Windows, `\` separates folders, and letter
/// case counts only where two files differ by nothing else.
pub(crate) fn resolve(problem: &Path, written: &str) -> PathBuf {
    let folder = problem.parent().unwrap_or(Path::new(""));
    let exact = folder.join(written);
    if exact.exists() {
        return exact;
    }
    let slashed = written.trim().replace('\\', "/");
    Path::new(&slashed).components().fold(folder.to_owned(), |folder, part| {
        let exact = folder.join(part);
        if exact.exists() {
            return exact;
        }
        let wanted = folded(part.as_os_str());
        let mut alike = entries(&folder).filter(|name| folded(name) == wanted);
        match (alike.next(), alike.next()) {
            (Some(only), None) => folder.join(only),
            _ => exact,
        }
    })
}

/// A name without its case, and with its accents composed: macOS stores `ü` as two characters.
fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase().nfc().collect()
}

/// Names the file that a missing one was probably meant to be.
pub(crate) fn suggestion(missing: &Path) -> String {
    let Some((folder, name)) = missing.parent().zip(missing.file_name()) else { return String::new() };
    let names: Vec<String> = entries(folder).map(|name| name.to_string_lossy().into_owned()).collect();
    did_you_mean(&name.to_string_lossy(), names.iter().map(String::as_str))
}

fn entries(folder: &Path) -> impl Iterator<Item = OsString> + use<> {
    Path::new(".").join(folder).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name())
}

/// Turns the bare backslashes of each `import = "models\new.step"` into slashes, where JSON and TOML would see an
/// escape. No place in the text moves.
pub(crate) fn with_slashes(text: &str) -> Option<String> {
    const KEY: &str = "import";
    if !text.contains('\\') {
        return None;
    }
    let mut bytes = text.as_bytes().to_owned();
    for (at, _) in text.to_ascii_lowercase().match_indices(KEY) {
        let value = text[at + KEY.len()..].trim_start_matches('"').trim_start().strip_prefix([':', '=']);
        let Some(path) = value.and_then(|value| value.trim_start().strip_prefix('"')) else { continue };
        let mut at = text.len() - path.len();
        loop {
            at += match &bytes[at..] {
                [] | [b'"' | b'\n', ..] => break,
                [b'\\', b'\\' | b'/' | b'"', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => 2,
                [b'\\', ..] => {
                    bytes[at] = b'/';
                    1
                }
                _ => 1,
            };
        }
    }
    String::from_utf8(bytes).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_bare_backslashes_of_imports_become_slashes() {
        assert_eq!(with_slashes(r#"import = "cad\new\up.stp""#).unwrap(), r#"import = "cad/new/up.stp""#);
        let escaped = r#"{"import": "cad\\T\u00fcr\/a.stp", "name": "a\nb"}"#;
        assert_eq!(with_slashes(escaped).unwrap(), escaped);
    }
}
