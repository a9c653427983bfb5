//! A JSON parser that keeps places and repeated keys, which `serde_json` does not, and reads what people type:
//! comments, trailing commas and words in any letter case.

use compact_str::CompactString;

use super::{Content, Entry, Node, too_deep};
use crate::error::{Flaw, brief};
use crate::limits::{MOST_JSON_MARKS, MOST_MISTAKES, MOST_NESTING};

pub(super) fn parse(text: &str, flaws: &mut Vec<Flaw>) -> Option<Node> {
    let marks = || text.bytes().filter(|byte| matches!(byte, b'[' | b'{' | b',' | b':')).count();
    if text.len() > MOST_JSON_MARKS && marks() > MOST_JSON_MARKS {
        flaws.push(Flaw::new(0, format!("the file holds more than the limit of {MOST_JSON_MARKS} values and keys")));
        return None;
    }
    let mut parser = Parser { text, at: 0, flaws };
    parser.document().map_err(|flaw| flaws.push(flaw)).ok()
}

/// The byte after the value or key that starts at `at`.
pub(crate) fn end(text: &str, at: usize) -> Option<usize> {
    let mut parser = Parser { text, at, flaws: &mut Vec::new() };
    parser.value(0).ok().map(|_| parser.at)
}

/// The first byte from `at` on that is neither space nor comment.
pub(crate) fn next_mark(text: &str, at: usize) -> Option<usize> {
    let mut parser = Parser { text, at, flaws: &mut Vec::new() };
    parser.peek().ok()?.map(|_| parser.at)
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    flaws: &'a mut Vec<Flaw>,
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Result<Node, Flaw> {
        let node = self.value(0)?;
        match self.peek()? {
            Some(_) => Err(self.unexpected("the end of the file")),
            None => Ok(node),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next byte that is neither space nor comment.
    fn peek(&mut self) -> Result<Option<u8>, Flaw> {
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [b' ' | b'\n' | b'\t', ..] => 1,
                [b'/', b'/', ..] => self.rest().find('\n').unwrap_or(self.rest().len()),
                [b'/', b'*', ..] => {
                    let end = self.rest()[2..].find("*/");
                    end.ok_or_else(|| Flaw::new(self.at, "this comment is never closed by `*/`"))? + 4
                }
                // A no-break space, as text pasted from a page has.
                [0xC2, 0xA0, ..] => 2,
                [byte, ..] => return Ok(Some(byte)),
                [] => return Ok(None),
            };
        }
    }

    fn unexpected(&self, wanted: &str) -> Flaw {
        let Some(next) = self.rest().chars().next() else {
            return Flaw::new(self.text.trim_end().len(), format!("the file ends where {wanted} should come"));
        };
        let advice = match next {
            '\'' | '“' | '”' | '„' | '‘' | '’' => "; JSON takes only straight double quotes",
            '#' => "; a comment in JSON starts with `//`",
            '−' | '–' => "; write a minus as `-`",
            _ => "",
        };
        let found = if self.word().is_empty() { next.to_string() } else { brief(self.word()) };
        Flaw::new(self.at, format!("expected {wanted}, not `{found}`{advice}"))
    }

    fn value(&mut self, depth: usize) -> Result<Node, Flaw> {
        let (next, at) = (self.peek()?, self.at);
        let value = match next {
            Some(b'[' | b'{') if depth == MOST_NESTING => return Err(too_deep(at)),
            Some(b'[') => Content::List(self.items(b']', |parser| parser.value(depth + 1))?),
            Some(b'{') => Content::Table(self.items(b'}', |parser| parser.entry(depth + 1))?),
            Some(b'"') => Content::Text(self.string()?),
            _ => self.scalar()?,
        };
        Ok(Node { at, value })
    }

    fn items<T>(&mut self, close: u8, item: impl Fn(&mut Self) -> Result<T, Flaw>) -> Result<Box<[T]>, Flaw> {
        // Most lists are [x, y, z], and most tables a constraint with four keys.
        let mut items = Vec::with_capacity(if close == b']' { 3 } else { 4 });
        self.at += 1;
        while self.peek()? != Some(close) {
            items.push(item(self)?);
            let end = self.at;
            match self.peek()? {
                Some(b',') => self.at += 1,
                Some(byte) if byte == close => {}
                // A comma left out at the end of a line changes no meaning, so the other mistakes can still be found.
                Some(b'"' | b'{' | b'[')
                    if self.text[end..self.at].contains('\n') && self.flaws.len() < MOST_MISTAKES =>
                {
                    self.flaws.push(Flaw::new(end, "a comma is missing here"));
                }
                _ => return Err(self.unexpected(&format!("`,` or `{}`", char::from(close)))),
            }
        }
        self.at += 1;
        Ok(items.into())
    }

    fn entry(&mut self, depth: usize) -> Result<Entry, Flaw> {
        if self.peek()? != Some(b'"') {
            return Err(self.unexpected("a key in double quotes"));
        }
        let (at, key) = (self.at, self.string()?);
        if self.peek()? != Some(b':') {
            return Err(self.unexpected("`:`"));
        }
        self.at += 1;
        Ok(Entry { at, key, node: self.value(depth)? })
    }

    fn string(&mut self) -> Result<CompactString, Flaw> {
        let (start, mut escaped) = (self.at, false);
        self.at += 1;
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [b'"', ..] => break,
                [] | [b'\n', ..] => return Err(Flaw::new(start, "this text has no closing `\"` on its line")),
                [b'\\', b'\\' | b'"', ..] => 2,
                _ => 1,
            };
            escaped |= self.text.as_bytes()[self.at - 1] == b'\\' || self.text.as_bytes()[self.at - 1] == b'"';
        }
        self.at += 1;
        if !escaped {
            return Ok(self.text[start + 1..self.at - 1].into());
        }
        let bad = "this text has a backslash that starts no valid escape; write a backslash as `\\\\`";
        serde_json::from_str::<String>(&self.text[start..self.at])
            .map(CompactString::from)
            .map_err(|_| Flaw::new(start, bad))
    }

    fn word(&self) -> &'a str {
        let ends = |byte: u8| !(byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+' | b'_'));
        &self.rest()[..self.rest().bytes().position(ends).unwrap_or(self.rest().len())]
    }

    fn scalar(&mut self) -> Result<Content, Flaw> {
        let word = self.word();
        let value = match word.parse() {
            // `[1,050, 2]` has a decimal comma or grouped thousands; read as it stands, it would be three numbers.
            Ok(_) if matches!(word.trim_start_matches('-').as_bytes(), [b'0', b'0'..=b'9', ..]) => {
                let advice = "write numbers with a decimal point, and without separators";
                return Err(Flaw::new(self.at, format!("`{}` starts with a zero; {advice}", brief(word))));
            }
            Ok(number) => Content::Number(number),
            _ if word.eq_ignore_ascii_case("true") => Content::Switch(true),
            _ if word.eq_ignore_ascii_case("false") => Content::Switch(false),
            _ if word.eq_ignore_ascii_case("null") => Content::Null,
            _ => return Err(self.unexpected("a number, a text in double quotes, a list or a table")),
        };
        self.at += word.len();
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(node: &Node) -> serde_json::Value {
        match &node.value {
            Content::Null => ().into(),
            Content::Switch(on) => (*on).into(),
            Content::Number(number) => (*number).into(),
            Content::Text(text) => (**text).into(),
            Content::List(items) => items.iter().map(plain).collect(),
            Content::Table(entries) => {
                entries.iter().map(|entry| (entry.key.to_string(), plain(&entry.node))).collect()
            }
        }
    }

    fn flaws(text: &str) -> Vec<(usize, String)> {
        let mut flaws = Vec::new();
        parse(text, &mut flaws);
        flaws.into_iter().map(|flaw| (flaw.at, flaw.message)).collect()
    }

    #[test]
    fn it_agrees_with_serde_json() {
        let text = r#"{"a\"\\": [0.1, -2.5e-300, 1.7976931348623157E+308, true, null], "\ud83d\ude00ü\n": {"": []}}"#;
        let expected: serde_json::Value = serde_json::from_str(text).unwrap();
        assert_eq!(plain(&parse(text, &mut Vec::new()).unwrap()), expected);
    }

    #[test]
    fn typed_forms_are_read() {
        let node = parse("// a\n{\"a\": /* b */ [.5, +1., True,],\u{a0}}", &mut Vec::new()).unwrap();
        assert_eq!(plain(&node), serde_json::json!({"a": [0.5, 1.0, true]}));
    }

    #[test]
    fn faults_are_placed() {
        assert_eq!(flaws("[{}\n{}\n{}]").iter().map(|flaw| flaw.0).collect::<Vec<_>>(), [3, 6]);
        assert_eq!(flaws("[1, 2 \n"), [(5, "the file ends where `,` or `]` should come".to_owned())]);
        assert!(flaws("{'a': 1}")[0].1.contains("straight double quotes"));
        assert_eq!(flaws("[1,050]")[0].0, 3);
        assert_eq!(flaws("/*/")[0].0, 0);
        assert_eq!(flaws(&"[".repeat(100_000))[0].0, MOST_NESTING);
    }
}
