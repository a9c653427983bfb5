//! The grammar of ISO 10303-21: values, and the records that hold them.

use crate::error::{CadError, Result, excerpt};
use crate::limits::{MAX_DEPTH, MAX_VALUES};

/// A parameter. A typed one, such as `LENGTH_MEASURE(2.)`, is read as its content.
#[derive(Debug, PartialEq)]
pub(super) enum Value<'a> {
    /// `$` or `*`.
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

pub(super) struct Scanner<'a> {
    text: &'a str,
    pub(super) at: usize,
    /// Values read since the current instance began.
    values: usize,
}

/// How many lines end in `bytes`, whichever of LF, CRLF and CR ends them.
pub(super) fn line_ends(bytes: &[u8]) -> usize {
    let ends = |&(k, &byte): &(usize, &u8)| byte == b'\n' || (byte == b'\r' && bytes.get(k + 1) != Some(&b'\n'));
    bytes.iter().enumerate().filter(ends).count()
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at, values: 0 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> CadError {
        let end = self.at.min(self.text.trim_end().len());
        CadError::on_line(1 + line_ends(&self.text.as_bytes()[..end]), cause)
    }

    pub(super) fn expected(&self, what: &str) -> CadError {
        if self.rest().contains(';') {
            self.error(format!("expected {what}, but found `{}`", excerpt(self.rest())))
        } else {
            self.error("the file is cut off: it ends before END-ISO-10303-21")
        }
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
            Some(b'\'') => self.string().map(Value::Text),
            Some(b'0'..=b'9' | b'+' | b'-') => self.number(),
            Some(b'.') if self.rest()[1..].starts_with(|c: char| c.is_ascii_digit()) => self.number(),
            _ if self.accept(b'#') => self.id().map(Value::Reference),
            _ if self.accept(b'$') || self.accept(b'*') => Ok(Value::Unset),
            _ if self.accept(b'.') => self.enclosed(b'.').map(Value::Word),
            _ if self.accept(b'"') => self.enclosed(b'"').map(Value::Text),
            Some(byte) if byte.is_ascii_alphabetic() => {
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
    fn string(&mut self) -> Result<&'a str> {
        let start = self.at + 1;
        let mut from = start;
        while let Some(quote) = self.text[from..].find('\'').map(|offset| from + offset) {
            let after = &self.text[quote + 1..];
            if after.starts_with('\'') {
                from = quote + 2;
            } else if after.trim_start().starts_with([',', ')']) || after.trim_start().starts_with("/*") {
                self.at = quote + 1;
                return Ok(&self.text[start..quote]);
            } else {
                from = quote + 1;
            }
        }
        Err(self.error("the file is cut off, or a string that starts here is never closed"))
    }
}
