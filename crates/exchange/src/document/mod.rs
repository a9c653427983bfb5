//! A problem file's text, changed value by value so that its comments, order and layout survive.

mod json;
#[cfg(test)]
mod tests;
mod toml;

use std::path::Path;

use serde_json::Value as Json;

use crate::error::Flaw;
use crate::source::Source;
use crate::syntax::{Content, Node, is_word};
use crate::{FileMistake, FileMistakes, Syntax};

/// The top-level keys whose tables go by the designer's names.
const NAMED: [&str; 3] = ["points", "curves", "regions"];

/// One step on the way from the top of a document to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<'a> {
    /// A key of the format, in any letter case.
    Key(&'a str),
    /// The designer's name for something, exactly.
    Name(&'a str),
    /// A place in a list.
    Index(usize),
}

impl<'a> Step<'a> {
    fn matches(self, written: &str) -> bool {
        match self {
            Self::Key(key) => is_word(written, key),
            Self::Name(name) => written == name,
            Self::Index(_) => false,
        }
    }

    fn text(self) -> Option<&'a str> {
        match self {
            Self::Key(text) | Self::Name(text) => Some(text),
            Self::Index(_) => None,
        }
    }
}

/// What to do at the end of a path.
#[derive(Clone, Copy)]
enum Change<'a> {
    /// Gives a key or a place this value. The place just past a list's end makes it longer.
    Set(&'a Json),
    Remove,
    Rename(&'a str),
}

/// A text in JSON or TOML, with every line ended by `\n`.
#[derive(Clone, Debug)]
pub struct Document {
    form: Form,
    value: Json,
}

#[derive(Clone, Debug)]
enum Form {
    Json(String),
    Toml(Box<toml_edit::DocumentMut>),
}

impl Document {
    /// The text of the problem file at `path`, its bytes, and what had to be assumed about how it was saved.
    pub fn read(path: &Path) -> Result<(String, Vec<u8>, Option<String>), FileMistakes> {
        let bytes = crate::read::problem_bytes(path)?;
        let Source { text, note, .. } = crate::read::decode(path, &bytes)?;
        Ok((text, bytes, note))
    }

    /// The text of a file that says `value`.
    pub fn text_of(value: &Json, path: &Path) -> Result<String, FileMistakes> {
        let Json::Object(entries) = without_nulls(value) else {
            return Err(FileMistake::of_file(path, "a problem is a table of keys").into());
        };
        if Syntax::of(path) != Some(Syntax::Toml) {
            return Ok(crate::write::laid_out(&Json::Object(entries), Syntax::Json, 0) + "\n");
        }
        let mut document = Self::parse("", path)?;
        let set = |(key, value): (&String, &Json)| document.set(&[Step::Name(key)], value);
        entries.iter().try_for_each(set).map_err(|cause| FileMistake::of_file(path, cause))?;
        Ok(document.text())
    }

    /// Takes `text` as the content of the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, FileMistakes> {
        let (source, mut flaws) = (Source::new(path, text), Vec::new());
        let syntax = Syntax::detect(path, &source.text);
        let root = syntax.parse(&source.text, &mut flaws).filter(|_| flaws.is_empty());
        let refuse = |flaws: Vec<Flaw>| FileMistakes(flaws.into_iter().map(|flaw| source.locate(flaw)).collect());
        let value = plain(&root.ok_or_else(|| refuse(flaws))?, false);
        let text = crate::path::with_slashes(&source.text).unwrap_or_else(|| source.text.clone());
        let form = match syntax {
            Syntax::Json => Form::Json(text),
            Syntax::Toml => Form::Toml(Box::new(toml::parse(&text).map_err(|flaw| refuse(vec![flaw]))?)),
        };
        Ok(Self { form, value })
    }

    /// The text.
    pub fn text(&self) -> String {
        match &self.form {
            Form::Json(text) => text.clone(),
            Form::Toml(document) => document.to_string(),
        }
    }

    /// What it says, with the format's keys in lower case, and without those that are null.
    pub fn value(&self) -> &Json {
        &self.value
    }

    /// The value at `path`.
    pub fn get(&self, path: &[Step<'_>]) -> Option<&Json> {
        path.iter().try_fold(&self.value, |value, &step| match step {
            Step::Index(index) => value.get(index),
            Step::Key(key) => value.get(keyword(key)),
            Step::Name(name) => value.get(name),
        })
    }

    /// Gives `path` a value, and makes the tables and lists on the way to it. Null removes it.
    pub fn set(&mut self, path: &[Step<'_>], value: &Json) -> Result<(), String> {
        let Some((&last, parent)) = path.split_last() else { return Err("the whole file cannot be set".to_owned()) };
        let value = without_nulls(value);
        match self.get(path) {
            None if value.is_null() => Ok(()),
            Some(old) if *old == value => Ok(()),
            Some(_) if value.is_null() => self.change(parent, last, Change::Remove),
            None if self.get(parent).is_none() => {
                let holder = match last.text() {
                    Some(key) => Json::from_iter([(key, value)]),
                    None => Json::Array(vec![value]),
                };
                self.set(parent, &holder)
            }
            _ => self.change(parent, last, Change::Set(&value)),
        }
    }

    /// Calls the entry `name` of the table at `path` by another name, in the same place.
    pub fn rename(&mut self, path: &[Step<'_>], name: &str, to: &str) -> Result<(), String> {
        match self.get(path).and_then(|table| table.get(to)) {
            Some(_) if name == to => Ok(()),
            Some(_) => Err(format!("the name `{to}` is taken")),
            None => self.change(path, Step::Name(name), Change::Rename(to)),
        }
    }

    fn change(&mut self, parent: &[Step<'_>], last: Step<'_>, change: Change<'_>) -> Result<(), String> {
        let done = match &mut self.form {
            Form::Json(text) => json::change(text, parent, last, change),
            Form::Toml(document) => toml::change(document, parent, last, change),
        };
        let failed = || format!("`{}` cannot hold this", parent.first().unwrap_or(&last).text().unwrap_or_default());
        done.and_then(|()| mirror(&mut self.value, parent, last, change)).ok_or_else(failed)
    }
}

/// Makes the same change in the document's value.
fn mirror(value: &mut Json, parent: &[Step<'_>], last: Step<'_>, change: Change<'_>) -> Option<()> {
    let key = |step: Step<'_>| if let Step::Key(key) = step { Some(keyword(key)) } else { step.text().map(Into::into) };
    let holder = parent.iter().try_fold(value, |value, &step| match step {
        Step::Index(index) => value.get_mut(index),
        _ => value.get_mut(key(step)?),
    })?;
    match (holder, last, change) {
        (Json::Array(items), Step::Index(index), Change::Set(new)) if index == items.len() => items.push(new.clone()),
        (Json::Array(items), Step::Index(index), Change::Set(new)) => *items.get_mut(index)? = new.clone(),
        (Json::Array(items), Step::Index(index), Change::Remove) if index < items.len() => _ = items.remove(index),
        (Json::Object(entries), _, Change::Set(new)) => _ = entries.insert(key(last)?, new.clone()),
        (Json::Object(entries), _, Change::Remove) => _ = entries.shift_remove(&key(last)?),
        (Json::Object(entries), _, Change::Rename(to)) => {
            let place = entries.keys().position(|own| last.matches(own))?;
            let moved = entries.shift_remove(&key(last)?)?;
            entries.shift_insert(place, to.to_owned(), moved);
        }
        _ => return None,
    }
    Some(())
}

fn keyword(written: &str) -> String {
    written.trim_ascii().to_ascii_lowercase()
}

/// A tree as JSON. If it `has_names`, its own keys stay as they are written.
fn plain(node: &Node, has_names: bool) -> Json {
    match &node.value {
        Content::Null => Json::Null,
        Content::Switch(on) => (*on).into(),
        Content::Number(number) if f64::from(*number as i32) == *number => (*number as i32).into(),
        Content::Number(number) => (*number).into(),
        Content::Text(text) => (**text).into(),
        Content::List(items) => items.iter().map(|item| plain(item, false)).collect(),
        Content::Table(entries) => {
            let given = entries.iter().filter(|entry| entry.node.value != Content::Null);
            let entry = |entry: &crate::syntax::Entry| {
                let key = if has_names { entry.key.to_string() } else { keyword(&entry.key) };
                let value = plain(&entry.node, !has_names && NAMED.contains(&key.as_str()));
                (key, value)
            };
            given.map(entry).collect()
        }
    }
}

fn without_nulls(value: &Json) -> Json {
    match value {
        Json::Array(items) => items.iter().map(without_nulls).collect(),
        Json::Object(entries) => {
            let given = entries.iter().filter(|(_, value)| !value.is_null());
            given.map(|(key, value)| (key.clone(), without_nulls(value))).collect()
        }
        _ => value.clone(),
    }
}
