//! A STEP file as an index of its entities, each parsed again when it is asked for.

use super::sections::{Entry, Index, rank};
use super::syntax::{Scanner, Value};
use super::text::unescape;
use crate::error::{CadError, Place, Result, Skipped};
use crate::limits::{Budget, MAX_LISTED, MAX_MAGNITUDE, MAX_TEXT, too_many_listed};
use crate::number::whole;

pub(super) struct File<'a> {
    scanner: Scanner<'a>,
    index: Index<'a>,
    budget: Budget,
    skipped: Skipped,
}

impl<'a> File<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let scanner = Scanner::new(text);
        let (mut index, skipped) = (Index::scan(scanner)?, Skipped::default());
        for fault in std::mem::take(&mut index.skipped) {
            skipped.tolerate::<()>(Err(fault));
        }
        Ok(Self { scanner, index, budget: Budget::for_file(text.len()), skipped })
    }

    /// The system that the header names.
    pub(super) fn exporter(&self) -> &str {
        &self.index.exporter
    }

    pub(super) fn anchor_count(&self) -> usize {
        self.index.anchors.len()
    }

    /// The value, or `None` with the fault recorded as skipped.
    pub(super) fn tolerate<T>(&self, outcome: Result<T>) -> Option<T> {
        self.skipped.tolerate(outcome)
    }

    /// The faults that were stepped over. Running out of the budget is not one that can be.
    pub(super) fn skipped(&self) -> Result<Vec<CadError>> {
        if self.budget.is_spent() { Err(CadError::new(Budget::SPENT)) } else { Ok(self.skipped.take()) }
    }

    /// The entities whose type, in capitals, is `wanted`, in the file's order.
    pub(super) fn ids(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = u64> {
        let mut kind = String::new();
        let chosen = move |entry: &&Entry<'a>| {
            entry.kind.clone_into(&mut kind);
            kind.make_ascii_uppercase();
            wanted(&kind)
        };
        self.index.entries.iter().filter(chosen).map(|entry| entry.id)
    }

    /// The same, if they are few enough to be held at once.
    pub(super) fn listed(&self, wanted: impl Fn(&str) -> bool) -> Result<Vec<u64>> {
        let ids: Vec<_> = self.ids(wanted).collect();
        ids.get(MAX_LISTED).map_or(Ok(()), |&id| Err(self.place(id).error(too_many_listed()))).map(|()| ids)
    }

    /// The entities that are `wanted`, if none of them is damaged.
    pub(super) fn all(&self, wanted: impl Fn(&str) -> bool) -> Result<Vec<Entity<'_>>> {
        self.listed(wanted)?.into_iter().filter_map(|id| self.get(id)).collect()
    }

    /// The entities that are `wanted` and not damaged, up to [`MAX_LISTED`].
    pub(super) fn sound(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Entity<'_>> {
        self.ids(wanted).take(MAX_LISTED).filter_map(|id| self.get(id)?.ok())
    }

    /// The entities that are `wanted` and damaged.
    pub(super) fn damaged(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = u64> {
        self.index.faults.keys().copied().filter(move |&id| wanted(&self.kind(id)))
    }

    fn entry(&self, id: u64) -> Option<&Entry<'a>> {
        self.index.positions.get(&id).map(|&position| &self.index.entries[position])
    }

    /// An entity's type in capitals, even if it is damaged; nothing if it is not in the file.
    pub(super) fn kind(&self, id: u64) -> String {
        self.entry(id).map(|entry| format!("{:.200}", entry.kind).to_ascii_uppercase()).unwrap_or_default()
    }

    pub(super) fn place(&self, id: u64) -> Place {
        self.entry(id).map_or_else(|| Place { line: 1, entity: format!("#{id}") }, Entry::place)
    }

    /// An entity as it stands in the file.
    pub(super) fn text(&self, id: u64) -> &'a str {
        self.entry(id).map_or("", |entry| self.scanner.slice(entry.span))
    }

    /// The entities that a damaged one seems to refer to.
    pub(super) fn mentions(&self, id: u64) -> impl Iterator<Item = u64> {
        let number = |after: &str| after.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
        self.text(id).split('#').skip(1).filter_map(number)
    }

    pub(super) fn get(&self, id: u64) -> Option<Result<Entity<'_>>> {
        let entry = self.entry(id);
        match self.index.faults.get(&entry.map_or(id, |entry| entry.id)) {
            Some(fault) => Some(Err(fault.clone())),
            None => entry.map(|entry| self.load(entry)),
        }
    }

    fn load(&self, entry: &Entry<'a>) -> Result<Entity<'_>> {
        if !self.budget.spend(entry.span[1] - entry.span[0]) {
            return Err(entry.place().error(Budget::SPENT));
        }
        let mut records = self.scanner.from(entry.span[0], entry.line).instance()?;
        records.sort_by_key(|record| rank(record.0));
        let (mut parts, mut values) = (Vec::new(), Vec::new());
        for (kind, own) in records {
            parts.push((kind, values.len()));
            values.extend(own);
        }
        let kind = entry.kind.to_ascii_uppercase();
        Ok(Entity { file: self, id: entry.id, line: entry.line, kind, parts, values })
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

    pub(super) fn file(&self) -> &'f File<'f> {
        self.file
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
        if let Value::Text(raw) = self.value { unescape(raw).chars().take(MAX_TEXT).collect() } else { String::new() }
    }

    pub(super) fn items(self) -> Result<impl Iterator<Item = Field<'e, 'f>>> {
        match self.value {
            Value::List(values) => Ok(values.iter().map(move |value| Self { value, ..self })),
            _ => Err(self.expected("a list")),
        }
    }

    /// The references in a list, without what else it holds.
    pub(super) fn ids(self) -> Result<Vec<u64>> {
        Ok(self.items()?.filter_map(Self::id).collect())
    }

    /// The entities that they refer to, one at a time.
    pub(super) fn entities(self) -> Result<impl Iterator<Item = Result<Entity<'f>>>> {
        Ok(self.items()?.filter(|item| item.id().is_some()).map(Self::entity))
    }

    /// The first of them that has the type `kind`.
    pub(super) fn find(self, kind: &str) -> Result<Option<Entity<'f>>> {
        self.entities()?.find(|entity| entity.as_ref().map_or(true, |entity| entity.is(kind))).transpose()
    }

    pub(super) fn each<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.items()?.map(read).collect()
    }
}
