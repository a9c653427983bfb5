//! A STEP file as an index of its entities, each parsed again when it is asked for.

use std::collections::HashMap;

use super::syntax::{Scanner, Value, line_ends};
use super::text::unescape;
use crate::error::{CadError, Place, Result};
use crate::limits::{Budget, MAX_ENTITIES, MAX_LISTED, MAX_MAGNITUDE, too_many_listed};
use crate::number::whole;

struct Entry<'a> {
    id: u64,
    kind: &'a str,
    start: usize,
    line: usize,
}

pub(super) struct File<'a> {
    text: &'a str,
    entries: Vec<Entry<'a>>,
    index: HashMap<u64, usize>,
    budget: Budget,
    /// The system that the header names.
    pub(super) exporter: String,
}

/// Where a type of a complex instance stands among its supertypes, whose attributes come first in the simple form.
fn rank(kind: &str) -> u8 {
    const SUPERTYPES: [&str; 11] = [
        "GEOMETRIC_REPRESENTATION_ITEM",
        "TOPOLOGICAL_REPRESENTATION_ITEM",
        "CURVE",
        "SURFACE",
        "BOUNDED_CURVE",
        "BOUNDED_SURFACE",
        "B_SPLINE_CURVE",
        "B_SPLINE_SURFACE",
        "MEASURE_WITH_UNIT",
        "REPRESENTATION",
        "REPRESENTATION_RELATIONSHIP",
    ];
    match kind.to_ascii_uppercase().as_str() {
        "REPRESENTATION_ITEM" => 0,
        "RATIONAL_B_SPLINE_CURVE" | "RATIONAL_B_SPLINE_SURFACE" => 3,
        other if SUPERTYPES.contains(&other) => 1,
        _ => 2,
    }
}

impl<'a> File<'a> {
    /// Checks the syntax of the whole file.
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let budget = Budget::for_file(text.len());
        let mut file = Self { text, entries: Vec::new(), index: HashMap::new(), budget, exporter: String::new() };
        let mut scanner = Scanner::new(text, 0);
        if !scanner.keyword().is_ok_and(|word| word.eq_ignore_ascii_case("ISO-10303-21")) {
            return Err(CadError::on_line(1, "this is not a STEP file: it does not begin with ISO-10303-21"));
        }
        scanner.require(b';')?;
        loop {
            scanner.peek();
            let start = scanner.at;
            match scanner.keyword()?.to_ascii_uppercase().as_str() {
                "END-ISO-10303-21" => return Ok(file),
                "HEADER" => file.header(&mut scanner)?,
                "DATA" => file.data(&mut scanner)?,
                _ => return Err(Scanner::new(text, start).expected("a HEADER or DATA section")),
            }
        }
    }

    fn header(&mut self, scanner: &mut Scanner<'a>) -> Result<()> {
        scanner.require(b';')?;
        loop {
            let keyword = scanner.keyword()?;
            if keyword.eq_ignore_ascii_case("ENDSEC") {
                return scanner.require(b';');
            }
            let values = scanner.list(0)?;
            scanner.require(b';')?;
            if keyword.eq_ignore_ascii_case("FILE_NAME") {
                let text =
                    |k: usize| if let Some(Value::Text(raw)) = values.get(k) { unescape(raw) } else { "".into() };
                self.exporter = crate::names::exporter(&text(5), &text(4));
            }
        }
    }

    fn data(&mut self, scanner: &mut Scanner<'a>) -> Result<()> {
        if scanner.peek() == Some(b'(') {
            scanner.list(0)?;
        }
        scanner.require(b';')?;
        while scanner.accept(b'#') {
            let id = scanner.id()?;
            scanner.require(b'=')?;
            let start = scanner.at;
            let (from, line) = self.entries.last().map_or((0, 1), |entry| (entry.start, entry.line));
            let line = line + line_ends(&self.text.as_bytes()[from..start]);
            let kind = match scanner.instance()?.as_slice() {
                [(kind, _)] => *kind,
                records => records.iter().map(|record| record.0).max_by_key(|kind| rank(kind)).unwrap_or_default(),
            };
            if let Some(first) = self.index.insert(id, self.entries.len()) {
                let cause = format!("#{id} is defined twice: first on line {}", self.entries[first].line);
                return Err(CadError::on_line(line, cause));
            }
            if self.entries.len() == MAX_ENTITIES {
                return Err(CadError::on_line(line, format!("the file has more than {MAX_ENTITIES} entities")));
            }
            self.entries.push(Entry { id, kind, start, line });
        }
        let start = scanner.at;
        if !scanner.keyword().is_ok_and(|word| word.eq_ignore_ascii_case("ENDSEC")) {
            return Err(Scanner::new(self.text, start).expected("an entity or ENDSEC"));
        }
        scanner.require(b';')
    }

    /// The entities whose type, in capitals, is `wanted`, in the file's order.
    pub(super) fn all(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Result<Entity<'_>>> {
        let mut kind = String::new();
        let chosen = move |entry: &&Entry<'a>| {
            entry.kind.clone_into(&mut kind);
            kind.make_ascii_uppercase();
            wanted(&kind)
        };
        self.entries.iter().filter(chosen).enumerate().map(|(count, entry)| {
            let entity = self.load(entry)?;
            if count < MAX_LISTED { Ok(entity) } else { Err(entity.error(too_many_listed())) }
        })
    }

    pub(super) fn get(&self, id: u64) -> Option<Result<Entity<'_>>> {
        self.index.get(&id).map(|&k| self.load(&self.entries[k]))
    }

    fn load(&self, entry: &Entry<'a>) -> Result<Entity<'_>> {
        let mut scanner = Scanner::new(self.text, entry.start);
        let mut records = scanner.instance()?;
        records.sort_by_key(|record| rank(record.0));
        let (mut parts, mut values) = (Vec::new(), Vec::new());
        for (kind, own) in records {
            parts.push((kind, values.len()));
            values.extend(own);
        }
        let kind = entry.kind.to_ascii_uppercase();
        let entity = Entity { file: self, id: entry.id, line: entry.line, kind, parts, values };
        entity.spend(scanner.at - entry.start).map(|()| entity)
    }
}

/// An entity, with the attributes of a complex instance in the order of the simple form.
pub(super) struct Entity<'f> {
    file: &'f File<'f>,
    pub(super) id: u64,
    line: usize,
    /// The most specific type, in capitals.
    pub(super) kind: String,
    /// Each type, and where its attributes start.
    parts: Vec<(&'f str, usize)>,
    values: Vec<Value<'f>>,
}

impl<'f> Entity<'f> {
    pub(super) fn place(&self) -> Place {
        Place { line: self.line, entity: format!("#{} {:.60}", self.id, self.kind) }
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> CadError {
        self.place().error(cause)
    }

    /// Charges work to the file's budget.
    pub(super) fn spend(&self, bytes: usize) -> Result<()> {
        if self.file.budget.spend(bytes) { Ok(()) } else { Err(self.error(Budget::SPENT)) }
    }

    /// The position of the first attribute of the type `kind`, if the entity has that type.
    pub(super) fn part(&self, kind: &str) -> Option<usize> {
        self.parts.iter().find(|part| part.0.eq_ignore_ascii_case(kind)).map(|part| part.1)
    }

    pub(super) fn is(&self, kind: &str) -> bool {
        self.part(kind).is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn at(&self, position: usize) -> Field<'_, 'f> {
        Field { entity: self, position, value: self.values.get(position).unwrap_or(&Value::Unset) }
    }

    /// The entity that an attribute refers to.
    pub(super) fn follow(&self, position: usize) -> Result<Entity<'f>> {
        self.at(position).entity()
    }

    /// This entity, if it has one of the `kinds`.
    pub(super) fn must_be(self, kinds: &[&str]) -> Result<Self> {
        if kinds.iter().any(|kind| self.is(kind)) {
            Ok(self)
        } else {
            Err(self.error(format!("it is used where {} is needed", kinds.join(" or "))))
        }
    }
}

/// An attribute, or an element of one, that knows its place for a message.
#[derive(Clone, Copy)]
pub(super) struct Field<'e, 'f> {
    entity: &'e Entity<'f>,
    position: usize,
    value: &'e Value<'f>,
}

impl<'e, 'f> Field<'e, 'f> {
    fn expected(self, what: &str) -> CadError {
        self.entity.error(format!("expected {what} in parameter {}", self.position + 1))
    }

    pub(super) fn id(self) -> Option<u64> {
        if let Value::Reference(id) = self.value { Some(*id) } else { None }
    }

    pub(super) fn entity(self) -> Result<Entity<'f>> {
        let id = self.id().ok_or_else(|| self.expected("a reference to an entity"))?;
        let missing = || Err(self.entity.error(format!("it refers to #{id}, which is not in the file")));
        self.entity.file.get(id).unwrap_or_else(missing)
    }

    pub(super) fn optional(self) -> Result<Option<Entity<'f>>> {
        if *self.value == Value::Unset { Ok(None) } else { self.entity().map(Some) }
    }

    pub(super) fn number(self) -> Result<f64> {
        match self.value {
            Value::Number(number) if number.abs() <= MAX_MAGNITUDE => Ok(*number),
            Value::Number(_) => Err(self.expected(&format!("a number no larger than {MAX_MAGNITUDE:e}"))),
            _ => Err(self.expected("a number")),
        }
    }

    pub(super) fn count(self) -> Result<usize> {
        whole(self.number()?).ok_or_else(|| self.expected("a whole number"))
    }

    /// An enumeration's word in capitals, or nothing.
    pub(super) fn word(self) -> String {
        if let Value::Word(word) = self.value { word.to_ascii_uppercase() } else { String::new() }
    }

    pub(super) fn flag(self) -> Result<bool> {
        match self.word().as_str() {
            "T" | "TRUE" | "U" => Ok(true),
            "F" | "FALSE" => Ok(false),
            _ => Err(self.expected(".T. or .F.")),
        }
    }

    /// A string's text, or nothing.
    pub(super) fn text(self) -> String {
        if let Value::Text(raw) = self.value { unescape(raw) } else { String::new() }
    }

    pub(super) fn items(self) -> Result<impl Iterator<Item = Field<'e, 'f>>> {
        match self.value {
            Value::List(values) => Ok(values.iter().map(move |value| Self { value, ..self })),
            _ => Err(self.expected("a list")),
        }
    }

    pub(super) fn each<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.items()?.map(read).collect()
    }
}
