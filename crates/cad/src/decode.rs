//! Bytes to text, however an editor or exporter saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::code_page::{CodePage, non_ascii_words};
use crate::error::excerpt;
use crate::format::Format;
use crate::iges::columns;

/// The text of a file.
#[derive(Debug)]
pub struct Decoded<'a> {
    /// Bytes that mean nothing in its encoding are replaced by U+FFFD.
    pub text: Cow<'a, str>,
    /// Its code page, if that had to be detected.
    pub detected: Option<CodePage>,
}

impl Decoded<'_> {
    /// Nothing in a file says which code page it is in, so a guess is shown with a word that it decides. The sentence
    /// lacks its subject, the file.
    pub fn remark(&self) -> Option<String> {
        let (page, word) = (self.detected?, non_ascii_words(self.text.as_bytes()).next()?);
        let word = excerpt(&String::from_utf8_lossy(word).replace(columns::FILLER, ""));
        Some(format!(
            "is not UTF-8, so it is read as {page}. If `{word}` is wrong, save it as UTF-8, or name its code page \
             with `encoding`."
        ))
    }
}

/// Decodes Unicode as it is. Other bytes are in the `named` code page, or else in one that is detected, with the help
/// of the words in `related`, a text that refers to this one.
pub fn decode<'a>(bytes: &'a [u8], named: Option<CodePage>, related: &str) -> Decoded<'a> {
    if let Some(text) = unicode(bytes) {
        return Decoded { text, detected: None };
    }
    let page = named.unwrap_or_else(|| CodePage::detect(bytes, related));
    Decoded { text: page.0.decode_without_bom_handling(bytes).0, detected: named.is_none().then_some(page) }
}

/// As [`decode`], for a model in `format`.
pub(crate) fn decode_model(bytes: &[u8], format: Format, named: Option<CodePage>) -> Decoded<'_> {
    if format != Format::Iges || unicode(bytes).is_some() {
        return decode(bytes, named, "");
    }
    let page = named.unwrap_or_else(|| CodePage::detect(&columns::joined(bytes), ""));
    Decoded { text: columns::decode(bytes, page).into(), detected: named.is_none().then_some(page) }
}

/// The text, if it is in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
fn unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [1..=127, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0, 1..=127, ..] => utf32(bytes, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0))) {
            Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
            None => Cow::Borrowed(std::str::from_utf8(bytes).ok()?),
        },
    };
    // A file that went through two editors may carry two marks.
    Some(if text.starts_with('\u{feff}') { Cow::Owned(text.trim_start_matches('\u{feff}').to_owned()) } else { text })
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
        let decode = |bytes: &[u8]| decode(bytes, None, "").text.into_owned();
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
