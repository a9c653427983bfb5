//! Bytes to text, however an editor or exporter saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Bytes that are none of these are taken as
/// Windows-1252, which keeps one character for each byte.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => return utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => return utf32(rest, u32::from_be_bytes),
        [1..=127, 0, 0, 0, ..] => return utf32(bytes, u32::from_le_bytes),
        [0, 0, 0, 1..=127, ..] => return utf32(bytes, u32::from_be_bytes),
        _ => {}
    }
    let (encoding, rest) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let text = match (encoding, std::str::from_utf8(rest)) {
        (Some(encoding), _) => encoding.decode_without_bom_handling(rest).0,
        (None, Ok(text)) => Cow::Borrowed(text),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(rest).0,
    };
    // A file that went through two editors may carry two marks.
    if text.starts_with('\u{feff}') { Cow::Owned(text.trim_start_matches('\u{feff}').to_owned()) } else { text }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let mostly = |zero: usize| 2 * pairs().filter(|p| p[zero] == 0 && p[1 - zero] != 0).count() > pairs().count();
    if mostly(1) { Some(UTF_16LE) } else { mostly(0).then_some(UTF_16BE) }
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let (words, _) = bytes.as_chunks::<4>();
    words.iter().map(|&w| char::from_u32(word(w)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Tür, 5 €";
        let marked = format!("\u{feff}{text}");
        for form in [text, &marked] {
            let units = || form.encode_utf16();
            assert_eq!(decode(form.as_bytes()), text);
            assert_eq!(decode(&units().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), text);
            assert_eq!(decode(&units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), text);
            assert_eq!(decode(&form.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>()), text);
            assert_eq!(decode(&form.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect::<Vec<_>>()), text);
        }
        assert_eq!(decode(b"T\xfcr, 5 \x80"), text);
        assert_eq!(decode(format!("\u{feff}{marked}").as_bytes()), text);
    }
}
