//! The key `encoding`, which names the code page of a problem file or of an import.

use std::path::Path;

use unknot_cad::CodePage;

use super::values::{Checker, Fields};
use crate::Syntax;

/// The code page that a problem file names for itself, read before the file can be decoded.
pub(super) fn declared(path: &Path, bytes: &[u8]) -> Option<CodePage> {
    if std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    // Each byte outside ASCII becomes a letter of its own. So does a backslash after one: it may be half a character.
    let letter = |(&byte, before): (&u8, &u8)| match !byte.is_ascii() || (byte == b'\\' && !before.is_ascii()) {
        true => char::from_u32(0x100 + u32::from(byte)),
        false => Some(char::from(byte)),
    };
    let letters: String = bytes.iter().zip([0].iter().chain(bytes)).filter_map(letter).collect();
    let text = crate::source::Source::new(path, &letters).text;
    let syntax = Some(Syntax::detect(path, &text)).filter(|syntax| bytes.len() <= syntax.most_bytes())?;
    syntax.parse(&text, &mut Vec::new())?.get("encoding")?.text()?.parse().ok()
}

impl Checker {
    /// The code page that `fields` name, if any.
    pub(super) fn encoding(&mut self, fields: &Fields<'_>) -> Option<CodePage> {
        let field = fields.get("encoding")?;
        self.text(field)?.parse().map_or_else(|cause: String| self.refuse(field.node.at, cause), Some)
    }
}
