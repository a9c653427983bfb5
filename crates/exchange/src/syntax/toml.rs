//! TOML, through the `toml` crate.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use super::{Content, Entry, Node, is_word, too_deep};
use crate::error::{Flaw, brief};
use crate::limits::{MOST_MISTAKES, MOST_NESTING, MOST_TOML_TABLES, MOST_TOML_TOKENS};

/// Bytes up to which the parser goes on after a fault. It keeps every fault, and a large file could have millions.
const RECOVERED_BYTES: usize = 1 << 20;

/// About the most faults that the parser finds on one bad line.
const FAULTS_PER_LINE: usize = 4;

pub(super) fn parse(text: &str, flaws: &mut Vec<Flaw>) -> Option<Node> {
    let text = &tidied(text).map_err(|flaw| flaws.push(flaw)).ok()?;
    let errors = match DeTable::parse(text) {
        Ok(root) => return table(0, root.into_inner(), 0).map_err(|flaw| flaws.push(flaw)).ok(),
        Err(_) if text.len() <= RECOVERED_BYTES => DeTable::parse_recoverable(text).1,
        Err(first) => vec![first],
    };
    let mut found: Vec<Flaw> =
        errors.iter().take(FAULTS_PER_LINE * MOST_MISTAKES).map(|error| flaw(text, error)).collect();
    found.sort_by_key(|flaw| flaw.at);
    // What else the parser finds on a line follows from the first fault on it.
    found.dedup_by_key(|flaw| text.as_bytes()[..flaw.at].iter().rposition(|&byte| byte == b'\n'));
    flaws.append(&mut found);
    None
}

/// Checks the limits before the parser allocates anything, and mends what people type but TOML forbids: `True`, and
/// no-break spaces between words. No place in the text moves.
pub(crate) fn tidied(text: &str) -> Result<String, Flaw> {
    let mut tidy = String::with_capacity(text.len());
    // The last token that is no part of a dotted key, and the dots since.
    let (mut opening, mut dots, mut tables) = (TokenKind::Newline, 0, 0);
    for (count, token) in toml_parser::Source::new(text).lex().enumerate() {
        let (at, end) = (token.span().start(), token.span().end());
        let written = &text[tidy.len().min(end)..end];
        match token.kind() {
            TokenKind::Atom => {
                let word = written.replace('\u{a0}', "  ");
                let is_switch = opening == TokenKind::Equals && ["true", "false"].iter().any(|on| is_word(&word, on));
                tidy += &if is_switch { word.to_ascii_lowercase() } else { word };
            }
            _ => tidy += written,
        }
        match token.kind() {
            TokenKind::Atom | TokenKind::Whitespace | TokenKind::BasicString | TokenKind::LiteralString => {}
            TokenKind::Dot => dots += 1,
            kind => {
                tables += match kind {
                    TokenKind::LeftCurlyBracket => 1,
                    TokenKind::Equals => dots,
                    TokenKind::RightSquareBracket if opening == TokenKind::LeftSquareBracket => 1 + dots,
                    _ => 0,
                };
                (opening, dots) = (kind, 0);
            }
        }
        for (count, most, noun) in [(count, MOST_TOML_TOKENS, "tokens"), (tables, MOST_TOML_TABLES, "tables")] {
            if count > most {
                let limit = format!("the limit of {most} {noun}");
                return Err(Flaw::new(at, format!("the file holds more than {limit}; JSON takes larger problems")));
            }
        }
    }
    Ok(tidy)
}

fn flaw(text: &str, error: &toml::de::Error) -> Flaw {
    let span = error.span().unwrap_or_default();
    let message = match error.message() {
        "duplicate key" => format!("`{}` is given twice", brief(text.get(span.clone()).unwrap_or_default())),
        message if message.contains("recurs") => return too_deep(span.start.min(text.len())),
        message => message.to_owned(),
    };
    Flaw::new(span.start.min(text.len()), message)
}

fn table(at: usize, table: DeTable<'_>, depth: usize) -> Result<Node, Flaw> {
    let entry = |(key, value): (Spanned<std::borrow::Cow<'_, str>>, _)| {
        Ok(Entry { at: key.span().start, key: key.into_inner().into(), node: node(value, depth + 1)? })
    };
    let mut entries = table.into_iter().map(entry).collect::<Result<Box<[Entry]>, Flaw>>()?;
    entries.sort_by_key(|entry| entry.at);
    Ok(Node { at, value: Content::Table(entries) })
}

fn node(value: Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Flaw> {
    let at = value.span().start;
    let number = |number: Option<f64>| number.map(Content::Number).ok_or_else(|| Flaw::new(at, "this is no number"));
    let value = match value.into_inner() {
        DeValue::Array(_) | DeValue::Table(_) if depth == MOST_NESTING => return Err(too_deep(at)),
        DeValue::Table(entries) => return table(at, entries, depth),
        DeValue::Array(items) => {
            Content::List(items.into_iter().map(|item| node(item, depth + 1)).collect::<Result<_, _>>()?)
        }
        DeValue::String(text) => Content::Text(text.into()),
        DeValue::Datetime(date) => Content::Text(date.to_string().into()),
        DeValue::Boolean(on) => Content::Switch(on),
        DeValue::Float(digits) => number(digits.as_str().parse().ok())?,
        DeValue::Integer(digits) if digits.radix() == 10 => number(digits.as_str().parse().ok())?,
        DeValue::Integer(digits) => {
            number(i64::from_str_radix(digits.as_str(), digits.radix()).ok().map(|n| n as f64))?
        }
    };
    Ok(Node { at, value })
}
