//! The grammar of ISO 10303-21: values, and the records that hold them.

use crate::error::{CadError, Result, excerpt};
use crate::limits::{MAX_DEPTH, MAX_VALUES};

const CUT_OFF: &str = "the file is cut off: it ends before END-ISO-10303-21";

/// A parameter. A typed one, such as `LENGTH_MEASURE(2.)`, is read as its content.
#[derive(Debug, PartialEq)]
pub(super) enum Value<'a> {
    /// `$` or `*`; also a constant, or a value that is kept in another file.
    Unset,
    Reference(u64),
    Number(f64),
    /// Between the quotes, escapes not yet undone.
    Text(&'a str),
    /// Between the dots.
    Word(&'a str),
    List(Vec<Value<'a>>),
}

/// A keyword and its parameters.
pub(super) type Record<'a> = (&'a str, Vec<Value<'a>>);

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    pub(super) at: usize,
    /// Values read since the current instance began.
    values: usize,
    /// A place that has been passed, and its line.
    mark: (usize, usize),
    /// Where the last semicolon is: a fault beyond it is the file's being cut off.
    last_end: usize,
}

/// How many lines end in `bytes`, whichever of LF, CRLF and CR ends them.
fn line_ends(bytes: &[u8]) -> usize {
    let ends = |&(k, &byte): &(usize, &u8)| byte == b'\n' || (byte == b'\r' && bytes.get(k + 1) != Some(&b'\n'));
    bytes.iter().enumerate().filter(ends).count()
}

/// Whether `text` begins with an entity's number and its `=`.
fn starts_entity(text: &str) -> bool {
    let Some(number) = text.strip_prefix('#') else { return false };
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
    after.len() < number.len() && after.trim_start_matches([' ', '\t']).starts_with('=')
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let text = text.trim_end();
        Self { text, at: 0, values: 0, mark: (0, 1), last_end: text.rfind(';').unwrap_or(0) }
    }

    /// A scanner of the same text from `at`, which is on `line`.
    pub(super) fn from(self, at: usize, line: usize) -> Self {
        Self { at, mark: (at, line), ..self }
    }

    pub(super) fn slice(&self, [start, end]: [usize; 2]) -> &'a str {
        &self.text[start..end]
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The line that it has reached.
    pub(super) fn line(&mut self) -> usize {
        self.mark = (self.at, self.mark.1 + line_ends(&self.text.as_bytes()[self.mark.0.min(self.at)..self.at]));
        self.mark.1
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> CadError {
        CadError::on_line({ *self }.line(), cause)
    }

    pub(super) fn expected(&self, what: &str) -> CadError {
        if self.at <= self.last_end {
            self.error(format!("expected {what}, but found `{}`", excerpt(self.rest())))
        } else {
            self.error(CUT_OFF)
        }
    }

    /// Moves on to the statement after the damaged one that begins at `start`. It may be on the line that was reached,
    /// if the damaged one was not closed.
    pub(super) fn recover(&mut self, start: usize) -> Result<()> {
        const ENDS: [char; 3] = [';', '\n', '\r'];
        let from = start.max(self.mark.0).min(self.at);
        self.at = self.text[from..self.at].rfind(ENDS).map_or(self.at, |end| from + end);
        while let Some(end) = self.rest().find(ENDS) {
            self.at += end + 1;
            self.peek();
            if starts_entity(self.rest()) || ["ENDSEC", "ENDSCOPE"].iter().any(|word| { *self }.accept_keyword(word)) {
                return Ok(());
            }
        }
        self.at = self.text.len();
        Err(self.error(CUT_OFF))
    }

    /// The next byte that is neither space nor comment.
    pub(super) fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                0..=b' ' => self.at += 1,
                b'/' if self.rest().starts_with("/*") => {
                    self.at = self.rest()[2..].find("*/").map_or(self.text.len(), |end| self.at + end + 4);
                }
                0xC2 if self.rest().starts_with('\u{a0}') => self.at += 2,
                byte => return Some(byte),
            }
        }
    }

    pub(super) fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub(super) fn require(&mut self, byte: u8) -> Result<()> {
        if self.accept(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(byte)))) }
    }

    fn take(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().take_while(|&byte| belongs(byte)).count();
        self.at += length;
        &rest[..length]
    }

    pub(super) fn keyword(&mut self) -> Result<&'a str> {
        if !self.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || matches!(byte, b'!' | b'_')) {
            return Err(self.expected("a keyword"));
        }
        Ok(self.take(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!')))
    }

    /// Takes `word`, in any letter case, if it comes next.
    pub(super) fn accept_keyword(&mut self, word: &str) -> bool {
        self.peek();
        let found = self.rest().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        self.at += if found { word.len() } else { 0 };
        found
    }

    /// What stands between `<` and `>`.
    pub(super) fn address(&mut self) -> Result<&'a str> {
        self.require(b'<')?;
        let (start, address) = (self.at, self.take(|byte| !matches!(byte, b'<' | b'>')));
        if self.accept(b'>') {
            return Ok(address);
        }
        self.at = start;
        Err(self.error("an address that starts here is never closed"))
    }

    /// A value that stands in no list, as in an anchor.
    pub(super) fn lone_value(&mut self) -> Result<Value<'a>> {
        self.values = 0;
        if self.peek() == Some(b'\'') { self.string(&[';', '{', '}']).map(Value::Text) } else { self.value(0) }
    }

    /// The number after a `#`.
    pub(super) fn id(&mut self) -> Result<u64> {
        self.take(|byte| byte.is_ascii_digit()).parse().map_err(|_| self.expected("an entity's number after `#`"))
    }

    /// One record, or the several of a complex instance, and the closing semicolon.
    pub(super) fn instance(&mut self) -> Result<Vec<Record<'a>>> {
        self.values = 0;
        let complex = self.accept(b'(');
        let mut records = vec![(self.keyword()?, self.list(0)?)];
        while complex && !self.accept(b')') {
            if records.len() >= MAX_DEPTH {
                return Err(self.error(format!("an entity has more than {MAX_DEPTH} types")));
            }
            records.push((self.keyword()?, self.list(0)?));
        }
        self.require(b';')?;
        Ok(records)
    }

    pub(super) fn list(&mut self, depth: usize) -> Result<Vec<Value<'a>>> {
        if depth > MAX_DEPTH {
            return Err(self.error(format!("brackets are nested more than {MAX_DEPTH} deep")));
        }
        self.require(b'(')?;
        let mut values = Vec::new();
        if self.accept(b')') {
            return Ok(values);
        }
        loop {
            values.push(self.value(depth)?);
            if self.accept(b')') {
                return Ok(values);
            }
            if !self.accept(b',') {
                return Err(self.expected("`,` or `)`"));
            }
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>> {
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err(self.error(format!("an entity has more than {MAX_VALUES} values")));
        }
        match self.peek() {
            Some(b'(') => self.list(depth + 1).map(Value::List),
            Some(b'\'') => self.string(&[',', ')']).map(Value::Text),
            Some(b'0'..=b'9' | b'+' | b'-') => self.number(),
            Some(b'.') if self.rest()[1..].starts_with(|c: char| c.is_ascii_digit()) => self.number(),
            Some(b'<') => self.address().map(|_| Value::Unset),
            Some(b'#') if self.rest()[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                self.at += 1;
                self.id().map(Value::Reference)
            }
            _ if self.accept(b'#') || self.accept(b'@') => {
                let name = self.take(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                if name.is_empty() { Err(self.expected("a number or a name")) } else { Ok(Value::Unset) }
            }
            _ if self.accept(b'$') || self.accept(b'*') => Ok(Value::Unset),
            _ if self.accept(b'.') => self.enclosed(b'.').map(Value::Word),
            _ if self.accept(b'"') => self.enclosed(b'"').map(Value::Text),
            Some(byte) if byte.is_ascii_alphabetic() || matches!(byte, b'!' | b'_') => {
                self.keyword()?;
                Ok(self.list(depth + 1)?.pop().unwrap_or(Value::Unset))
            }
            _ => Err(self.expected("a value")),
        }
    }

    fn enclosed(&mut self, close: u8) -> Result<&'a str> {
        let word = self.take(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        self.require(close).map(|()| word)
    }

    fn number(&mut self) -> Result<Value<'a>> {
        let start = self.at;
        let token = self.take(|byte| byte.is_ascii_digit() || b"+-.eEdD".contains(&byte));
        crate::number::parse(token).map(Value::Number).ok_or_else(|| {
            self.at = start;
            self.expected("a finite number")
        })
    }

    /// Some exporters forget to double the apostrophes in a name, so one ends the string only where a value can end.
    /// A string is never closed if it runs into a line that begins another entity or ends the section.
    fn string(&mut self, followers: &[char]) -> Result<&'a str> {
        let start = self.at + 1;
        let mut from = start;
        while let Some(stop) = self.text[from..].find(['\'', ';']).map(|offset| from + offset) {
            let (after, is_quote) = (&self.text[stop + 1..], self.text[stop..].starts_with('\''));
            let next = after.trim_start();
            if !is_quote
                && (starts_entity(next) || next.starts_with("ENDSEC"))
                && after[..after.len() - next.len()].contains(['\r', '\n'])
            {
                break;
            }
            if is_quote && (next.starts_with(followers) || next.starts_with("/*")) {
                self.at = stop + 1;
                return Ok(&self.text[start..stop]);
            }
            from = stop + if is_quote && after.starts_with('\'') { 2 } else { 1 };
        }
        let error = self.error("a string that starts here is never closed");
        self.at = from;
        Err(error)
    }
}
