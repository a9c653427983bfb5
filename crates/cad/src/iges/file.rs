//! An IGES file as its sections: the Global parameters, and a directory of entities that are parsed when asked for.

use std::cell::Cell;

use super::syntax::{Delimiters, PARAMETER_COLUMNS, Parameter, Record, Section, records};
use crate::error::{CadError, Place, Result, Skipped, excerpt};
use crate::limits::{Budget, MAX_ENTITIES, MAX_MAGNITUDE};
use crate::number::whole;

/// What two directory lines say about an entity.
pub(super) struct Entry<'a> {
    /// The sequence number of its first directory line, by which others point to it.
    pub(super) id: usize,
    pub(super) kind: i64,
    pub(super) form: i64,
    pub(super) matrix: i64,
    /// It exists only as a piece of another entity.
    pub(super) dependent: bool,
    /// 0 for geometry, 1 for annotation, 2 for a definition, 5 for parameter space, and so on.
    pub(super) purpose: i64,
    pub(super) label: &'a str,
    pub(super) subscript: u32,
    /// Each a number, or if negative a pointer to a definition.
    pub(super) level: i64,
    pub(super) colour: i64,
    pub(super) blanked: bool,
    /// Whether its parameters have been asked for.
    pub(super) was_read: Cell<bool>,
    line: usize,
    /// Its lines in the parameter section.
    lines: std::ops::Range<usize>,
    /// Why its directory lines cannot be used.
    fault: Option<CadError>,
}

impl Entry<'_> {
    pub(super) fn place(&self) -> Place {
        Place { line: self.line, entity: format!("D{} type {}", self.id, self.kind) }
    }
}

pub(super) struct File<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    /// The Global section; the standard's parameter k is at k − 1.
    pub(super) global: Vec<Parameter>,
    pub(super) global_line: usize,
    parameter_lines: Vec<(usize, &'a str)>,
    delimiters: Delimiters,
    budget: Budget,
    skipped: Skipped,
}

impl<'a> File<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let (mut global, mut global_line) = (String::new(), None);
        let (mut directory, mut parameter_lines) = (Vec::new(), Vec::new());
        let skipped = Skipped::default();
        for record in records(text) {
            let Record { line, section, number, data } = record?;
            let earlier = if section == Section::Directory { &directory } else { &parameter_lines };
            let repeated = earlier.get(number.wrapping_sub(1)).filter(|earlier: &&(usize, &str)| earlier.1 == data);
            match section {
                Section::Directory | Section::Parameters if repeated.is_some() => {
                    let first = repeated.map_or(0, |earlier| earlier.0);
                    skipped.tolerate::<()>(Err(CadError::on_line(line, format!("it repeats line {first}"))));
                }
                Section::Start => {}
                Section::Global => {
                    global_line.get_or_insert(line);
                    global.push_str(data);
                }
                Section::Directory => directory.push((line, data)),
                Section::Parameters => parameter_lines.push((line, data)),
                Section::Terminate => {
                    let global_line = global_line.ok_or_else(|| CadError::on_line(1, "there is no Global section"))?;
                    let in_global = |cause| CadError::on_line(global_line, format!("in the Global section, {cause}"));
                    let delimiters = Delimiters::declared(&global);
                    let global = delimiters.split(&global).map_err(in_global)?;
                    let entries = entries(&directory, parameter_lines.len())?;
                    let budget = Budget::for_file(text.len());
                    for fault in entries.iter().filter_map(|entry| entry.fault.clone()) {
                        skipped.tolerate::<()>(Err(fault));
                    }
                    return Ok(Self { entries, global, global_line, parameter_lines, delimiters, budget, skipped });
                }
            }
            if directory.len().max(parameter_lines.len()) > 2 * MAX_ENTITIES {
                return Err(CadError::on_line(line, format!("a section has more than {} lines", 2 * MAX_ENTITIES)));
            }
        }
        Err(CadError::on_line(text.lines().count().max(1), "the file is cut off: it ends before its Terminate line"))
    }

    /// The entry that a pointer names.
    pub(super) fn entry(&self, pointer: usize) -> Option<&Entry<'a>> {
        self.entries.get(pointer / 2).filter(|_| pointer % 2 == 1)
    }

    /// The value, or `None` with the fault recorded as skipped.
    pub(super) fn tolerate<T>(&self, outcome: Result<T>) -> Option<T> {
        self.skipped.tolerate(outcome)
    }

    /// The faults that were stepped over. Running out of the budget is not one that can be.
    pub(super) fn skipped(&self) -> Result<Vec<CadError>> {
        if self.budget.is_spent() { Err(CadError::new(Budget::SPENT)) } else { Ok(self.skipped.take()) }
    }

    pub(super) fn load<'f>(&'f self, entry: &'f Entry<'f>) -> Result<Entity<'f>> {
        entry.was_read.set(true);
        self.peek(entry)
    }

    /// Loads an entity without counting it as read.
    pub(super) fn peek<'f>(&'f self, entry: &'f Entry<'f>) -> Result<Entity<'f>> {
        entry.fault.clone().map_or(Ok(()), Err)?;
        let lines = &self.parameter_lines[entry.lines.clone()];
        let line = lines.first().map_or(entry.line, |first| first.0);
        let refuse = |cause: &str| Place { line, ..entry.place() }.error(cause);
        if !self.budget.spend(lines.len() * PARAMETER_COLUMNS) {
            return Err(refuse(Budget::SPENT));
        }
        let text: String = lines.iter().map(|line| line.1).collect();
        if !self.budget.spend(text.len().saturating_sub(lines.len() * PARAMETER_COLUMNS)) {
            return Err(refuse(Budget::SPENT));
        }
        let parameters = self.delimiters.split(&text).map_err(|cause| refuse(&cause))?;
        if parameters.first() != Some(&Parameter::Number(entry.kind as f64)) {
            return Err(refuse("its parameters do not begin with its type"));
        }
        Ok(Entity { file: self, entry, line, parameters })
    }
}

fn entries<'a>(directory: &[(usize, &'a str)], parameter_lines: usize) -> Result<Vec<Entry<'a>>> {
    let (pairs, rest) = directory.as_chunks::<2>();
    if let [(line, _)] = rest {
        return Err(CadError::on_line(*line, "the directory has an odd number of lines, so one is missing"));
    }
    Ok(pairs.iter().enumerate().map(|(k, &pair)| entry(2 * k + 1, pair, parameter_lines)).collect())
}

fn entry<'a>(id: usize, [first, second]: [(usize, &'a str); 2], parameter_lines: usize) -> Entry<'a> {
    let status = field(first.1, 8).replace(' ', "0").parse::<i64>().unwrap_or(0);
    let lenient = |line: (usize, &str), index: usize| integer(line, index).unwrap_or(0);
    let mut entry = Entry {
        id,
        kind: integer(first, 0).or_else(|_| integer(second, 0)).unwrap_or(0),
        form: lenient(second, 4),
        matrix: lenient(first, 6),
        dependent: status / 10_000 % 100 % 2 == 1,
        purpose: status / 100 % 100,
        label: field(second.1, 7).trim(),
        subscript: lenient(second, 8).try_into().unwrap_or(0),
        level: lenient(first, 4),
        colour: lenient(second, 2),
        blanked: status / 1_000_000 == 1,
        was_read: Cell::new(false),
        line: first.0,
        lines: 0..0,
        fault: None,
    };
    let lines = || {
        [(first, 0), (first, 6), (second, 4)]
            .into_iter()
            .try_for_each(|(line, index)| integer(line, index).map(drop))?;
        let (start, count) = (integer(first, 1)? - 1, integer(second, 3)?);
        match (usize::try_from(start), usize::try_from(start + count)) {
            _ if entry.kind == 0 => Ok(0..0),
            (Ok(start), Ok(end)) if start < end && end <= parameter_lines => Ok(start..end),
            _ => Err(CadError::on_line(first.0, "its parameter lines are not in the file")),
        }
    };
    match lines() {
        Ok(lines) => entry.lines = lines,
        Err(error) => {
            entry.fault = Some(Place { line: error.line().unwrap_or(first.0), ..entry.place() }.error(error.cause()))
        }
    }
    entry
}

/// One of the nine fields of a directory line. They are counted from the right, where an editor cannot have trimmed.
fn field(data: &str, index: usize) -> &str {
    let before = |count: usize| data.char_indices().rev().take(count).last().map_or(data.len(), |(at, _)| at);
    &data[before(72 - 8 * index)..before(64 - 8 * index)]
}

fn integer((line, data): (usize, &str), index: usize) -> Result<i64> {
    match field(data, index).trim() {
        "" => Ok(0),
        digits => digits.parse().map_err(|_| {
            CadError::on_line(line, format!("directory field {} is `{}`, not a number", index + 1, excerpt(digits)))
        }),
    }
}

/// An entity with its parameters, numbered as in the standard: the type is parameter 0.
pub(super) struct Entity<'f> {
    file: &'f File<'f>,
    pub(super) entry: &'f Entry<'f>,
    line: usize,
    parameters: Vec<Parameter>,
}

impl<'f> Entity<'f> {
    pub(super) fn place(&self) -> Place {
        Place { line: self.line, ..self.entry.place() }
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> CadError {
        self.place().error(cause)
    }

    /// Charges work to the file's budget.
    pub(super) fn spend(&self, bytes: usize) -> Result<()> {
        if self.file.budget.spend(bytes) { Ok(()) } else { Err(self.error(Budget::SPENT)) }
    }

    pub(super) fn kind(&self) -> i64 {
        self.entry.kind
    }

    /// This entity, if it has the type `kind`.
    pub(super) fn must_be(self, kind: i64) -> Result<Self> {
        if self.kind() == kind { Ok(self) } else { Err(self.error(format!("it is used where type {kind} is needed"))) }
    }

    pub(super) fn number(&self, k: usize) -> Result<f64> {
        self.fits(k, 1, 1)?;
        self.number_or(k, 0.0)
    }

    /// A parameter that may be left out.
    pub(super) fn number_or(&self, k: usize, default: f64) -> Result<f64> {
        match self.parameters.get(k) {
            None | Some(Parameter::Default) => Ok(default),
            Some(Parameter::Number(number)) if number.abs() <= MAX_MAGNITUDE => Ok(*number),
            Some(Parameter::Number(_)) => Err(self.error(format!("parameter {k} is larger than {MAX_MAGNITUDE:e}"))),
            Some(Parameter::Text(_)) => Err(self.error(format!("parameter {k} is a string, not a number"))),
        }
    }

    pub(super) fn count(&self, k: usize) -> Result<usize> {
        whole(self.number(k)?).ok_or_else(|| self.error(format!("parameter {k} is not a count")))
    }

    /// Checks that `count` groups of `size` parameters start at `k`, so that no declared count is trusted.
    pub(super) fn fits(&self, k: usize, count: usize, size: usize) -> Result<()> {
        let (needed, found) = (count.saturating_mul(size).saturating_add(k), self.parameters.len());
        if needed <= found {
            return Ok(());
        }
        Err(self.error(format!("it needs {} parameters, but has {}", needed - 1, found - 1)))
    }

    pub(super) fn numbers(&self, k: usize, count: usize) -> Result<Vec<f64>> {
        self.fits(k, count, 1)?;
        (k..k + count).map(|k| self.number(k)).collect()
    }

    pub(super) fn text(&self, k: usize) -> &str {
        self.parameters.get(k).map_or("", Parameter::text)
    }

    pub(super) fn resolve(&self, pointer: f64) -> Result<Entity<'f>> {
        self.file.load(self.pointee(pointer)?)
    }

    fn pointee(&self, pointer: f64) -> Result<&'f Entry<'f>> {
        let missing = || self.error(format!("it points to D{}, which is not an entity of the file", pointer.abs()));
        whole(pointer.abs()).and_then(|pointer| self.file.entry(pointer)).ok_or_else(missing)
    }

    /// The directory entry that parameter `k` points to.
    pub(super) fn target(&self, k: usize) -> Result<&'f Entry<'f>> {
        self.pointee(self.number(k)?)
    }

    /// The same, if there is one.
    pub(super) fn entry_at(&self, k: usize) -> Option<&'f Entry<'f>> {
        self.target(k).ok()
    }

    pub(super) fn file(&self) -> &'f File<'f> {
        self.file
    }

    /// The entity that parameter `k` points to.
    pub(super) fn follow(&self, k: usize) -> Result<Entity<'f>> {
        self.resolve(self.number(k)?)
    }

    /// The entities whose number is parameter `k`, and whose pointers follow it.
    pub(super) fn list(&self, k: usize) -> Result<impl Iterator<Item = Result<Entity<'f>>>> {
        Ok((k + 1..=k + self.count(k)?).map(|k| self.follow(k)))
    }

    /// The entity that parameter `k` points to, where 0 means none.
    pub(super) fn optional(&self, k: usize) -> Result<Option<Entity<'f>>> {
        if self.number_or(k, 0.0)? == 0.0 { Ok(None) } else { self.follow(k).map(Some) }
    }

    /// The transformation that its directory entry names.
    pub(super) fn matrix(&self) -> Result<Option<Entity<'f>>> {
        if self.entry.matrix == 0 { Ok(None) } else { self.resolve(self.entry.matrix as f64)?.must_be(124).map(Some) }
    }
}
