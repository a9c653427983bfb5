//! The sections of ISO 10303-21, scanned once to make an index of the entities. A damaged entity is stepped over.

use std::collections::{BTreeMap, HashMap};

use super::syntax::{Record, Scanner, Value};
use super::text::unescape;
use crate::error::{CadError, Place, Result};
use crate::limits::{MAX_ENTITIES, MAX_SKIPPED};

pub(super) struct Entry<'a> {
    pub(super) id: u64,
    /// Its most specific type, as the file spells it.
    pub(super) kind: &'a str,
    /// Where its records start and end in the text.
    pub(super) span: [usize; 2],
    pub(super) line: usize,
}

impl Entry<'_> {
    pub(super) fn place(&self) -> Place {
        let entity = format!("#{} {:.60}", self.id, self.kind).to_ascii_uppercase();
        Place { line: self.line, entity: entity.trim_end().to_owned() }
    }
}

#[derive(Default)]
pub(super) struct Index<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    /// The entry of each entity number.
    pub(super) positions: HashMap<u64, usize>,
    /// Why each entity that is damaged, ambiguous or kept in another file cannot be read.
    pub(super) faults: BTreeMap<u64, CadError>,
    /// Whatever was stepped over.
    pub(super) skipped: Vec<CadError>,
    /// The entity that each name of the ANCHOR section stands for.
    pub(super) anchors: HashMap<&'a str, u64>,
    /// The system that the header names.
    pub(super) exporter: String,
    /// The entities of the REFERENCE section, with their lines and addresses.
    references: Vec<(u64, usize, &'a str)>,
}

/// Where a type of a complex instance stands among its supertypes, whose attributes come first in the simple form.
pub(super) fn rank(kind: &str) -> u8 {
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

fn most_specific<'a>(records: &[Record<'a>]) -> &'a str {
    match records {
        [(kind, _)] => kind,
        records => records.iter().map(|record| record.0).max_by_key(|kind| rank(kind)).unwrap_or_default(),
    }
}

/// The type of a damaged entity, from the keywords that stand before a bracket.
fn apparent_kind(text: &str) -> &str {
    let mut keywords = text.split('(').map(str::trim_end).filter_map(|before| {
        let word = before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()?;
        word.starts_with(|c: char| c.is_ascii_alphabetic()).then_some(word)
    });
    let is_complex = text.trim_start().starts_with('(');
    if is_complex { keywords.max_by_key(|kind| rank(kind)) } else { keywords.next() }.unwrap_or_default()
}

impl<'a> Index<'a> {
    pub(super) fn scan(mut scanner: Scanner<'a>) -> Result<Self> {
        if !scanner.accept_keyword("ISO-10303-21") {
            return Err(CadError::on_line(1, "this is not a STEP file: it does not begin with ISO-10303-21"));
        }
        scanner.require(b';')?;
        let mut index = Self::default();
        while !scanner.accept_keyword("END-ISO-10303-21") {
            let sections = ["HEADER", "ANCHOR", "REFERENCE", "DATA"];
            let section = sections.into_iter().find(|section| scanner.accept_keyword(section));
            let section = section.ok_or_else(|| scanner.expected("a HEADER, ANCHOR, REFERENCE or DATA section"))?;
            if scanner.peek() == Some(b'(') {
                scanner.list(0)?;
            }
            scanner.require(b';')?;
            match section {
                "HEADER" => index.statements(&mut scanner, Self::header_entity)?,
                "ANCHOR" => index.statements(&mut scanner, Self::anchor)?,
                "REFERENCE" => index.statements(&mut scanner, Self::reference)?,
                _ => {
                    let mut scopes = Vec::new();
                    index.statements(&mut scanner, |index, scanner| index.entity(scanner, &mut scopes))?;
                }
            }
        }
        index.resolve_references();
        Ok(index)
    }

    /// Reads to the end of a section. After a statement that cannot be read, it goes on with the next.
    fn statements(
        &mut self,
        scanner: &mut Scanner<'a>,
        mut statement: impl FnMut(&mut Self, &mut Scanner<'a>) -> Result<()>,
    ) -> Result<()> {
        while !scanner.accept_keyword("ENDSEC") {
            let (start, line) = (scanner.at, scanner.line());
            if let Err(error) = statement(self, scanner) {
                scanner.recover(start)?;
                self.skipped.push(error);
            }
            if self.skipped.len() > MAX_SKIPPED {
                return Err(CadError::on_line(line, format!("more than {MAX_SKIPPED} entities are damaged")));
            }
            if self.entries.len() + self.references.len() + self.anchors.len() > MAX_ENTITIES {
                return Err(CadError::on_line(line, format!("the file has more than {MAX_ENTITIES} entities")));
            }
        }
        scanner.require(b';')
    }

    fn header_entity(&mut self, scanner: &mut Scanner<'a>) -> Result<()> {
        if let [(keyword, values)] = scanner.instance()?.as_slice()
            && keyword.eq_ignore_ascii_case("FILE_NAME")
        {
            let text = |k: usize| if let Some(Value::Text(raw)) = values.get(k) { unescape(raw) } else { "".into() };
            self.exporter = crate::names::exporter(&text(5), &text(4));
        }
        Ok(())
    }

    /// `<name>=value{tag:value};`
    fn anchor(&mut self, scanner: &mut Scanner<'a>) -> Result<()> {
        let name = scanner.address()?;
        scanner.require(b'=')?;
        if let Value::Reference(id) = scanner.lone_value()? {
            self.anchors.insert(name, id);
        }
        while scanner.accept(b'{') {
            scanner.keyword()?;
            scanner.require(b':')?;
            scanner.lone_value()?;
            scanner.require(b'}')?;
        }
        scanner.require(b';')
    }

    /// `#12=<address>;` for an entity, or `@12=<address>;` for a value.
    fn reference(&mut self, scanner: &mut Scanner<'a>) -> Result<()> {
        let named = scanner.lone_value()?;
        scanner.require(b'=')?;
        let address = scanner.address()?;
        if let Value::Reference(id) = named {
            self.references.push((id, scanner.line(), address));
        }
        scanner.require(b';')
    }

    /// An address that is only a fragment names an anchor of this file.
    fn resolve_references(&mut self) {
        for (id, line, address) in std::mem::take(&mut self.references) {
            let anchored = address.strip_prefix('#').and_then(|name| self.anchors.get(name));
            if self.positions.contains_key(&id) {
                continue;
            }
            if let Some(&position) = anchored.and_then(|target| self.positions.get(target)) {
                self.positions.insert(id, position);
            } else if self.faults.len() < MAX_SKIPPED {
                let shown: String = address.chars().filter(|c| !c.is_control()).take(80).collect();
                let place = Place { line, entity: format!("#{id}") };
                self.faults.insert(id, place.unsupported(format!("it is kept in another file, {shown}")));
            }
        }
    }

    /// An entity. One with a scope, `#1=&SCOPE entities ENDSCOPE /exports/ RECORD(...);`, waits in `scopes` until the
    /// entities within it have been read; their numbers are unique in the file, so they are indexed like any other.
    fn entity(&mut self, scanner: &mut Scanner<'a>, scopes: &mut Vec<u64>) -> Result<()> {
        let id = if scanner.accept_keyword("ENDSCOPE") {
            let id = scopes.pop().ok_or_else(|| scanner.error("ENDSCOPE closes no scope"))?;
            if scanner.accept(b'/') {
                while !scanner.accept(b'/') {
                    scanner.lone_value()?;
                    scanner.accept(b',');
                }
            }
            id
        } else if scanner.accept(b'#') {
            let id = scanner.id()?;
            scanner.require(b'=')?;
            if scanner.accept_keyword("&SCOPE") {
                scopes.push(id);
                return Ok(());
            }
            id
        } else {
            return Err(scanner.expected("an entity or ENDSEC"));
        };
        let (start, line) = (scanner.at, scanner.line());
        let records = scanner.instance();
        if records.is_err() {
            scanner.recover(start)?;
        }
        let span = [start, scanner.at];
        let kind = records.as_ref().map_or_else(|_| apparent_kind(scanner.slice(span)), |all| most_specific(all));
        let entry = Entry { id, kind, span, line };
        match (records, self.positions.get(&id)) {
            (records, Some(&first)) => self.repeated(scanner, first, &entry, records),
            (records, None) => {
                if let Err(error) = records {
                    let place = Place { line: error.line().unwrap_or(line), ..entry.place() };
                    self.refuse(id, place.error(error.cause()));
                }
                self.positions.insert(id, self.entries.len());
                self.entries.push(entry);
            }
        }
        Ok(())
    }

    /// A second definition is harmless if it says the same as the first. Otherwise neither can be trusted.
    fn repeated(&mut self, scanner: &Scanner<'a>, first: usize, again: &Entry, records: Result<Vec<Record>>) {
        // Layout cannot make one text this many times as long as the other, and a long one is not read over and over.
        const LAYOUT: usize = 16;
        let Entry { span: first, line, .. } = self.entries[first];
        let comparable = first[1] - first[0] <= LAYOUT * (again.span[1] - again.span[0]);
        if comparable && records.is_ok() && scanner.from(first[0], line).instance() == records {
            self.skipped.push(again.place().error(format!("it repeats line {line}")));
        } else {
            self.refuse(again.id, again.place().error(format!("it is defined twice: first on line {line}")));
        }
    }

    fn refuse(&mut self, id: u64, error: CadError) {
        self.skipped.push(error.clone());
        self.faults.entry(id).or_insert(error);
    }
}
