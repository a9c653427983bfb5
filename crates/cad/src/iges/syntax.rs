//! The grammar of IGES: 80-column records, and the delimited parameters that they carry.

use crate::error::{CadError, Result, excerpt};
use crate::limits::MAX_VALUES;

/// Characters in a record.
pub(super) const RECORD: usize = 80;
/// Characters of data in a record of the parameter section.
pub(super) const PARAMETER_COLUMNS: usize = 64;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Section {
    Start,
    Global,
    Directory,
    Parameters,
    Terminate,
}

pub(super) struct Record<'a> {
    /// In the file, from 1.
    pub(super) line: usize,
    pub(super) section: Section,
    /// Its sequence number within the section, or 0.
    pub(super) number: usize,
    pub(super) data: &'a str,
}

pub(super) fn records(text: &str) -> impl Iterator<Item = Result<Record<'_>>> {
    let mut previous = None;
    let filled = |(_, line): &(usize, &str)| !line.trim_matches(|c| c <= ' ').is_empty();
    lines(text).enumerate().filter(filled).map(move |(k, line)| {
        let Some((section, number, data)) = split_record(line) else {
            let last = line.as_ptr().addr() + line.len() >= text.as_ptr().addr() + text.trim_end().len();
            return Err(CadError::on_line(k + 1, unreadable(line, previous.is_none(), last)));
        };
        if previous.replace(section) > Some(section) {
            return Err(CadError::on_line(k + 1, "the sections are out of order: they must run S, G, D, P, T"));
        }
        Ok(Record { line: k + 1, section, number, data })
    })
}

fn unreadable(line: &str, first: bool, last: bool) -> &'static str {
    match line.chars().nth(72) {
        Some('B' | 'C') if first => "binary and compressed IGES are not supported: export it as plain text",
        _ if first => "this is not an IGES file: column 73 names no section",
        _ if last => "the file is cut off: it ends before its Terminate line",
        _ => "the line does not end in a section letter and a sequence number",
    }
}

/// Lines ended by LF, CRLF or CR; or, as on tape, records of 80 characters with nothing between them.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let taped = !text.trim_end().contains(['\r', '\n']);
    let mut rest = text;
    std::iter::from_fn(move || {
        let end = if taped { rest.char_indices().nth(RECORD).map(|(at, _)| at) } else { rest.find(['\r', '\n']) };
        let (line, after) = (!rest.is_empty()).then(|| rest.split_at(end.unwrap_or(rest.len())))?;
        rest = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\r', '\n'])).unwrap_or(after);
        Some(line)
    })
}

/// The section letter is sought from the right, since accented text shifts the columns.
fn split_record(line: &str) -> Option<(Section, usize, &str)> {
    let line = line.trim_end_matches(|c| c <= ' ');
    let head = line.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(' ');
    let section = match head.bytes().last()?.to_ascii_uppercase() {
        _ if !(1..=8).contains(&(line.len() - head.len())) => return None,
        b'S' => Section::Start,
        b'G' => Section::Global,
        b'D' => Section::Directory,
        b'P' => Section::Parameters,
        b'T' => Section::Terminate,
        _ => return None,
    };
    // A parameter line also points back to its directory entry, in eight more columns.
    let data = head.get(..head.len().checked_sub(if section == Section::Parameters { 9 } else { 1 })?)?;
    Some((section, line[head.len()..].trim_start().parse().unwrap_or(0), data))
}

#[derive(Debug, PartialEq)]
pub(super) enum Parameter {
    Default,
    Number(f64),
    Text(String),
}

impl Parameter {
    pub(super) fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }
}

/// The characters that end a parameter and a list of them.
#[derive(Clone, Copy)]
pub(super) struct Delimiters([char; 2]);

impl Delimiters {
    /// The first two Global parameters name them, each as `1H` and the character, or by default.
    pub(super) fn declared(global: &str) -> Self {
        let mut rest = global;
        Self([',', ';'].map(|default| {
            rest = rest.trim_start();
            let named = rest.strip_prefix("1H").or_else(|| rest.strip_prefix("1h"));
            let mut chars = named.unwrap_or(rest).chars();
            let delimiter = named.and_then(|_| chars.next()).unwrap_or(default);
            chars = chars.as_str().trim_start().chars();
            chars.next();
            rest = chars.as_str();
            delimiter
        }))
    }

    /// The parameters up to the record delimiter; what follows it is comment.
    pub(super) fn split(self, text: &str) -> std::result::Result<Vec<Parameter>, String> {
        let (mut rest, mut parameters) = (text, Vec::new());
        while parameters.len() < MAX_VALUES {
            let (parameter, after) = self.parameter(rest.trim_start())?;
            parameters.push(parameter);
            match after.trim_start().strip_prefix(self.0[0]) {
                Some(more) => rest = more,
                None => return Ok(parameters),
            }
        }
        Err(format!("there are more than {MAX_VALUES} parameters"))
    }

    fn parameter(self, text: &str) -> std::result::Result<(Parameter, &str), String> {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        if let (Ok(length), Some(string)) = (text[..digits].parse(), text[digits..].strip_prefix(['H', 'h'])) {
            let (string, rest) = string.split_at(self.string_end(string, length)?);
            return Ok((Parameter::Text(string.replace(super::columns::FILLER, "")), rest));
        }
        let (token, rest) = text.split_at(self.next_in(text)?);
        if token.is_empty() {
            return Ok((Parameter::Default, rest));
        }
        // Fortran writers put blanks in numbers, and a number that runs over a line's end has the padding in it.
        let number = crate::number::parse(token).or_else(|| crate::number::parse(&token.replace(' ', "")));
        let number = number.ok_or_else(|| format!("`{}` is not a finite number", excerpt(token.trim_end())))?;
        Ok((Parameter::Number(number), rest))
    }

    /// Exporters count a string in characters or in bytes, and some miscount: it ends where a delimiter follows.
    fn string_end(self, text: &str, length: usize) -> std::result::Result<usize, String> {
        // No true string is longer, and a false count is not followed through the whole entity.
        const LONGEST: usize = 4096;
        let by_characters = text.char_indices().nth(length.min(LONGEST)).map(|(at, _)| at);
        let delimited = |&end: &usize| text.get(end..).is_some_and(|rest| rest.trim_start().starts_with(self.0));
        [by_characters, Some(length)].into_iter().flatten().find(delimited).map_or_else(|| self.next_in(text), Ok)
    }

    fn next_in(self, text: &str) -> std::result::Result<usize, String> {
        text.find(self.0).ok_or_else(|| format!("the parameters are not closed by `{}`", self.0[1]))
    }
}
