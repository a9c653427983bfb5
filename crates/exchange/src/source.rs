//! A file's text, however it was saved, and the lines in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use unknot_cad::{CodePage, non_ascii_words};

use crate::FileMistake;
use crate::error::{Excerpt, Flaw};

/// Characters of a long line that are shown on each side of a fault.
const CONTEXT: usize = 56;

/// Reads a file of at most `most` bytes. A pipe or a device has no size, so the reading itself is limited too.
pub(crate) fn read_bytes(path: &Path, most: usize) -> Result<Vec<u8>, String> {
    let cause = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => format!("there is no such file{}", crate::path::suggestion(path)),
        _ if path.is_dir() => "this is a folder, not a file".to_owned(),
        _ => format!("the file cannot be read: {error}"),
    };
    let file = File::open(path).map_err(cause)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > most as u64 {
        return Err(too_large(most));
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(most as u64 + 1).read_to_end(&mut bytes).map_err(cause)?;
    if bytes.len() > most { Err(too_large(most)) } else { Ok(bytes) }
}

pub(crate) fn too_large(most: usize) -> String {
    format!("the file is larger than the limit of {} MB", most >> 20)
}

/// The line, counted from 1, on which a text goes on after `start`, with any line ending.
fn line_after(start: &str) -> usize {
    Source::new(Path::new(""), start).text.matches('\n').count() + 1
}

/// The first line that is not UTF-8, in a file whose other words mostly are.
fn stray_line(bytes: &[u8]) -> Option<usize> {
    let sound = non_ascii_words(bytes).filter(|word| std::str::from_utf8(word).is_ok()).count();
    let stray = non_ascii_words(bytes).count() - sound;
    bytes.utf8_chunks().next().filter(|_| sound >= stray).map(|first| line_after(first.valid()))
}

/// The first line on which the decoder had to replace bytes.
fn damaged_line(text: &str, bytes: &[u8]) -> Option<usize> {
    let at = text.find(char::REPLACEMENT_CHARACTER).filter(|_| std::str::from_utf8(bytes).is_err())?;
    Some(line_after(&text[..at]))
}

/// The text of a file, with every line ended by `\n`.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Says so if the encoding had to be assumed.
    pub note: Option<String>,
}

impl Source {
    pub fn new(path: &Path, text: &str) -> Self {
        // DOS editors end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let text = match text.contains('\r') {
            true => text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
            false => text.to_owned(),
        };
        Self { path: path.to_owned(), text, note: None }
    }

    /// Decodes the file at `path`. If it is not Unicode it is in the `named` code page, or else in one that is detected
    /// with the help of `related`, the text that imports it.
    pub fn decode(path: &Path, bytes: &[u8], named: Option<CodePage>, related: &str) -> Result<Self, FileMistake> {
        let refuse = |line, cause: &str| FileMistake { line, ..FileMistake::of_file(path, cause) };
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(refuse(None, "this is a workbook or an archive, not text; save a workbook as CSV"));
        }
        let decoded = unknot_cad::decode(bytes, named, related);
        let text = &decoded.text;
        if let Some(at) = text.find('\0') {
            return Err(refuse(Some(line_after(&text[..at])), "this is not a text file: it holds zero bytes"));
        }
        if let Some(line) = decoded.detected.and_then(|_| stray_line(bytes)).or_else(|| damaged_line(text, bytes)) {
            let expected = named.map_or("the encoding of the rest of the file".to_owned(), |page| page.to_string());
            let advice = "save it again as UTF-8, or name its code page with `encoding`";
            return Err(refuse(Some(line), &format!("line {line} is not in {expected}; {advice}")));
        }
        let note = decoded.remark().map(|remark| format!("{} {remark}", path.display()));
        Ok(Self { note, ..Self::new(path, text) })
    }

    /// Finds the line and column of a flaw.
    pub fn locate(&self, flaw: Flaw) -> FileMistake {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(flaw.at));
        let before_in_line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let column = before_in_line.chars().count();
        let head = match before_in_line.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("…{}", &before_in_line[cut..]),
            None => before_in_line.to_owned(),
        };
        let mut rest = after.chars().take_while(|&c| c != '\n');
        let tail: String = rest.by_ref().take(CONTEXT + CONTEXT.saturating_sub(column)).collect();
        let text = format!("{head}{tail}{}", if rest.next().is_some() { "…" } else { "" });
        FileMistake {
            file: self.path.clone(),
            line: Some(before.matches('\n').count() + 1),
            column: Some(column + 1),
            message: flaw.message,
            excerpt: Some(Excerpt { text, lead: head.chars().count() }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_counts_characters_and_any_line_ending() {
        let source = Source::new(Path::new("p.toml"), "a\r\nb\rTür = 5\n");
        let mistake = source.locate(Flaw::new(source.text.find('5').unwrap(), "no"));
        assert_eq!(mistake.to_string(), "p.toml:3:7: no\n     3 | Tür = 5\n       |       ^");
    }

    #[test]
    fn a_stray_byte_is_placed_with_any_line_ending() {
        assert_eq!(stray_line(b"\xC3\xBC\r\nb\rc\n\xB5"), Some(4));
    }

    #[test]
    fn a_long_line_is_cut_round_the_fault() {
        let source = Source::new(Path::new("p"), &format!("{0}X{0}", "é".repeat(500)));
        let Excerpt { text, lead } = source.locate(Flaw::new(1000, "no")).excerpt.unwrap();
        assert_eq!(text.chars().nth(lead), Some('X'));
        assert!(text.starts_with('…') && text.ends_with('…') && text.chars().count() < 120);
    }
}
