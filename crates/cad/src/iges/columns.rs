//! IGES in a code page. Columns and string lengths count bytes, and a line may end inside a double-byte character.

use super::syntax::RECORD;
use crate::code_page::CodePage;

/// Stands for each byte of a character but its last, until the strings have been cut out.
pub(crate) const FILLER: char = '\u{feff}';

/// Each line as its data and the rest, which is ASCII.
fn fields(bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let is_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let longest = if bytes.trim_ascii_end().iter().any(is_end) { usize::MAX } else { RECORD };
    bytes.split_inclusive(is_end).flat_map(move |line| line.chunks(longest)).map(|line| {
        line.split_at(match line.get(RECORD - 8) {
            _ if line.trim_ascii().is_empty() => 0,
            _ if line.trim_ascii_end().len() != RECORD => line.len(),
            Some(b'P' | b'p') => RECORD - 16,
            _ => RECORD - 8,
        })
    })
}

/// The data of all lines, joined.
pub(crate) fn joined(bytes: &[u8]) -> Vec<u8> {
    fields(bytes).flat_map(|(data, _)| data).copied().collect()
}

/// The text, with one character for each byte.
pub(crate) fn decode(bytes: &[u8], page: CodePage) -> String {
    let mut decoder = page.0.new_decoder_without_bom_handling();
    let (mut text, mut decoded) = (String::with_capacity(bytes.len()), String::with_capacity(32));
    for (data, rest) in fields(bytes) {
        for &byte in data {
            decoded.clear();
            // The buffer holds all that one byte can complete.
            _ = decoder.decode_to_string(&[byte], &mut decoded, false);
            text.push(decoded.chars().last().unwrap_or(FILLER));
        }
        text.extend(rest.iter().map(|&byte| char::from(byte)));
    }
    text
}
