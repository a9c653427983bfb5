//! Legacy code pages: their names, and which one a file is in.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs as rs;
use encoding_rs::Encoding;

use crate::error::excerpt;

/// Bytes of a file's non-ASCII words that the detector sees. Its guess settles within a few hundred.
const SAMPLE_BYTES: usize = 1 << 16;

/// The pages that Windows saves text in, by their numbers there.
const WINDOWS: [(u16, &Encoding); 15] = [
    (1252, rs::WINDOWS_1252),
    (1250, rs::WINDOWS_1250),
    (1251, rs::WINDOWS_1251),
    (1253, rs::WINDOWS_1253),
    (1254, rs::WINDOWS_1254),
    (1255, rs::WINDOWS_1255),
    (1256, rs::WINDOWS_1256),
    (1257, rs::WINDOWS_1257),
    (1258, rs::WINDOWS_1258),
    (874, rs::WINDOWS_874),
    (866, rs::IBM866),
    (932, rs::SHIFT_JIS),
    (936, rs::GBK),
    (949, rs::EUC_KR),
    (950, rs::BIG5),
];

/// An encoding that extends ASCII, such as Windows-1251 or GBK. It is parsed from a label of the WHATWG Encoding
/// Standard, or from a Windows number such as `cp932`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(pub(crate) &'static Encoding);

impl CodePage {
    /// A name that parses to this page.
    pub fn label(self) -> &'static str {
        self.0.name()
    }

    /// The likeliest page of `bytes`: the one in which they share most words with `related`, a text that refers to
    /// them, and failing that the detector's guess.
    pub(crate) fn detect(bytes: &[u8], related: &str) -> Self {
        let words = non_ascii_words(bytes).flat_map(|word| word.iter().chain(b" "));
        let sample: Vec<u8> = words.take(SAMPLE_BYTES).copied().collect();
        let guess = guess(&sample);
        let known: HashSet<&[u8]> = non_ascii_words(related.as_bytes()).collect();
        let shared = |encoding: &&'static Encoding| {
            let text = encoding.decode_without_bom_handling(&sample).0;
            non_ascii_words(text.as_bytes()).filter(|word| known.contains(word)).count()
        };
        // Of equals, the last is taken.
        Self(WINDOWS.iter().rev().map(|page| page.1).chain([guess]).max_by_key(shared).unwrap_or(guess))
    }
}

/// The detector's guess, corrected where names differ from the prose that it is made for.
fn guess(sample: &[u8]) -> &'static Encoding {
    /// `°`, `±`, `²`, `³`, `µ`, `×` and `Ø` in Windows-1252.
    const SYMBOLS: &[u8] = b"\xB0\xB1\xB2\xB3\xB5\xD7\xD8";
    /// No Western word has this many accents in a row.
    const LONG_RUN: usize = 4;
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    if runs().all(|run| matches!(run, [only] if SYMBOLS.contains(only))) {
        return rs::WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    match detector.guess(None, Utf8Detection::Deny) {
        // Kanji without kana pass for Western quotation marks.
        guess if guess == rs::WINDOWS_1252 && runs().any(|run| run.len() >= LONG_RUN) => {
            detector.guess(Some(b"jp"), Utf8Detection::Deny)
        }
        // Chinese passes for kanji in EUC-JP, which Windows does not save in. Kana, which start with these bytes, tell.
        guess if guess == rs::EUC_JP && !runs().any(|run| run.iter().step_by(2).any(|b| matches!(b, 0xA4 | 0xA5))) => {
            detector.guess(Some(b"cn"), Utf8Detection::Deny)
        }
        guess => guess,
    }
}

/// The words with a byte outside ASCII. Bytes below `@` part words, since no double-byte character holds one.
pub fn non_ascii_words(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|&byte| byte < b'@').filter(|word| !word.is_ascii())
}

impl FromStr for CodePage {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let label = name.trim().to_ascii_lowercase();
        let digits = ["cp", "windows", "ms", ""].iter().find_map(|prefix| label.strip_prefix(prefix));
        let number = digits.and_then(|digits| digits.trim_start_matches(['-', '_', ' ']).parse().ok());
        let numbered = WINDOWS.iter().find(|page| Some(page.0) == number).map(|page| page.1);
        let encoding = numbered.or_else(|| Encoding::for_label(label.as_bytes()));
        encoding.filter(|encoding| encoding.is_ascii_compatible()).map(Self).ok_or_else(|| {
            format!("`{}` is not a known code page; expected one such as cp1252, cp1251, cp932 or GBK", excerpt(name))
        })
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name().replace("windows", "Windows"))?;
        match WINDOWS.iter().find(|page| page.1 == self.0 && !self.0.is_single_byte()) {
            Some((number, _)) => write!(f, " (cp{number})"),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_back(names: &str, page: &str, related: &str) -> String {
        let text = format!("name,x\n{}", names.split(',').map(|name| format!("{name},1.5\n")).collect::<String>());
        let bytes = page.parse::<CodePage>().unwrap().0.encode(&text).0;
        let read = CodePage::detect(&bytes, related).0.decode(&bytes).0;
        read.lines().skip(1).map(|line| line.trim_end_matches(",1.5")).collect::<Vec<_>>().join(",")
    }

    #[test]
    fn a_few_names_tell_the_page() {
        let cases = [
            ("cp1251", "ручка,зеркало"),
            ("cp1251", "Точка 1,Точка 2"),
            ("gbk", "把手,后视镜"),
            ("gbk", "测量点1,边缘,中心"),
            ("gbk", "井猎磺徊"),
            ("euc-jp", "ドアの取っ手"),
            ("cp949", "손잡이,거울"),
            ("cp949", "측정점1,측정점2"),
            ("cp932", "表面,ソケット"),
            ("cp932", "測定点1,測定点2"),
            ("cp950", "車門把手,後視鏡"),
            ("cp1250", "zrcátko,střecha,dveře"),
            ("cp1253", "λαβή,καθρέφτης"),
            ("cp1252", "Tür"),
            ("cp1252", "Größe,Maß"),
            ("cp1252", "pièce,arrière"),
            ("cp1252", "poignée,côté"),
            ("cp1252", "señal"),
            ("cp1252", "dør,håndtag"),
            ("cp1252", "posição"),
            ("cp1252", "5 µm"),
            ("cp1252", "Ø10,Ø12"),
            ("cp1252", "90°,20 °C"),
            ("cp1252", "±0.1,mm²"),
            ("cp1252", "a – b,“top”"),
            ("cp1252", "Öse,Ära,Übergang"),
            ("cp1252", "più,metà"),
        ];
        let wrong = cases.iter().map(|(page, names)| (*names, read_back(names, page, ""))).filter(|(a, b)| a != b);
        assert_eq!(wrong.collect::<Vec<_>>(), []);
    }

    #[test]
    fn a_text_that_uses_the_name_settles_it() {
        for page in ["cp932", "gbk", "cp950"] {
            assert_eq!(read_back("左", page, r#"points = ["左", "b"]"#), "左");
        }
    }

    #[test]
    fn a_page_has_many_names() {
        let shown = |name: &str| name.parse::<CodePage>().map(|page| page.to_string()).ok();
        for name in ["CP932", "932", "Shift_JIS", "windows-932", "sjis"] {
            assert_eq!(shown(name).as_deref(), Some("Shift_JIS (cp932)"));
        }
        assert_eq!(shown("cp1251").as_deref(), Some("Windows-1251"));
        assert_eq!(["cp9", "utf-16", ""].map(shown), [None, None, None]);
    }
}
