//! An IGES file as its sections: the Global parameters, and a directory of entities that are parsed when asked for.

use std::cell::Cell;

use super::syntax::{Delimiters, Parameter, Section, records};
use crate::error::{CadError, Place, Result, excerpt};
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
    /// Whether its parameters have been asked for.
    pub(super) was_read: Cell<bool>,
    line: usize,
    /// Its lines in the parameter section.
    lines: std::ops::Range<usize>,
}

impl Entry<'_> {
    fn place(&self, line: usize) -> Place {
        Place { line, entity: format!("D{} type {}", self.id, self.kind) }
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
}

impl<'a> File<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let (mut global, mut global_line) = (String::new(), None);
        let (mut directory, mut parameter_lines) = (Vec::new(), Vec::new());
        for record in records(text) {
            let (line, section, data) = record?;
            match section {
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
                    return Ok(Self { entries, global, global_line, parameter_lines, delimiters, budget });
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

    pub(super) fn load<'f>(&'f self, entry: &'f Entry<'f>) -> Result<Entity<'f>> {
        entry.was_read.set(true);
        let lines = &self.parameter_lines[entry.lines.clone()];
        let line = lines.first().map_or(entry.line, |first| first.0);
        let text: String = lines.iter().map(|line| line.1).collect();
        if !self.budget.spend(text.len()) {
            return Err(entry.place(line).error(Budget::SPENT));
        }
        let parameters = self.delimiters.split(&text).map_err(|cause| entry.place(line).error(cause))?;
        if parameters.first() != Some(&Parameter::Number(entry.kind as f64)) {
            return Err(entry.place(line).error("its parameters do not begin with its type"));
        }
        Ok(Entity { file: self, entry, line, parameters })
    }
}

fn entries<'a>(directory: &[(usize, &'a str)], parameter_lines: usize) -> Result<Vec<Entry<'a>>> {
    let (pairs, rest) = directory.as_chunks::<2>();
    if let [(line, _)] = rest {
        return Err(CadError::on_line(*line, "the directory has an odd number of lines, so one is missing"));
    }
    let entry = |(k, &[first, second]): (usize, &[(usize, &'a str); 2])| {
        let status = field(first.1, 8).replace(' ', "0").parse::<i64>().unwrap_or(0);
        let (start, count) = (integer(first, 1)? - 1, integer(second, 3)?);
        let mut entry = Entry {
            id: 2 * k + 1,
            kind: integer(first, 0)?,
            form: integer(second, 4)?,
            matrix: integer(first, 6)?,
            dependent: status / 10_000 % 100 % 2 == 1,
            purpose: status / 100 % 100,
            label: field(second.1, 7).trim(),
            was_read: Cell::new(false),
            line: first.0,
            lines: 0..0,
        };
        match (usize::try_from(start), usize::try_from(start + count)) {
            _ if entry.kind == 0 => {}
            (Ok(start), Ok(end)) if start < end && end <= parameter_lines => entry.lines = start..end,
            _ => return Err(entry.place(first.0).error("its parameter lines are not in the file")),
        }
        Ok(entry)
    };
    pairs.iter().enumerate().map(entry).collect()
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
        self.entry.place(self.line)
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

    fn resolve(&self, pointer: f64) -> Result<Entity<'f>> {
        let missing = || self.error(format!("it points to D{pointer}, which is not an entity of the file"));
        self.file.load(whole(pointer.abs()).and_then(|pointer| self.file.entry(pointer)).ok_or_else(missing)?)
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

    /// The name property among the pointers that may follow its `own` parameters, or else its label.
    pub(super) fn name(&self, own: usize) -> String {
        let property = || {
            let list = own + 2 + self.count(own + 1).ok()?;
            let count = self.count(list).ok().filter(|&count| self.fits(list + 1, count, 1).is_ok())?;
            let mut properties = (1..=count).filter_map(|k| self.follow(list + k).ok());
            properties.find(|p| (p.kind(), p.entry.form) == (406, 15)).map(|name| name.text(2).to_owned())
        };
        property().unwrap_or_else(|| self.entry.label.replace(super::columns::FILLER, ""))
    }
}
