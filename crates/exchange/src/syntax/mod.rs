//! JSON and TOML as one kind of tree, in which every value knows its place.

pub(crate) mod json;
pub(crate) mod toml;

use std::path::Path;

use compact_str::CompactString;

use crate::error::{Flaw, brief};
use crate::limits::{MOST_JSON_BYTES, MOST_NESTING, MOST_TOML_BYTES};

/// How a problem file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// JSON; comments and trailing commas are read too.
    Json,
    /// TOML.
    Toml,
}

impl Syntax {
    /// The syntax that a path's ending names, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Some(Self::Json),
            "toml" => Some(Self::Toml),
            _ => None,
        }
    }

    /// The syntax of a text. TOML cannot start with a brace or a slash, so those overrule the ending.
    pub(crate) fn detect(path: &Path, text: &str) -> Self {
        if text.trim_start().starts_with(['{', '/']) { Self::Json } else { Self::of(path).unwrap_or(Self::Toml) }
    }

    pub(crate) fn most_bytes(self) -> usize {
        match self {
            Self::Json => MOST_JSON_BYTES,
            Self::Toml => MOST_TOML_BYTES,
        }
    }

    /// The tree, unless a flaw leaves its meaning in doubt.
    pub(crate) fn parse(self, text: &str, flaws: &mut Vec<Flaw>) -> Option<Node> {
        let slashed = crate::path::with_slashes(text);
        let text = slashed.as_deref().unwrap_or(text);
        match self {
            Self::Json => json::parse(text, flaws),
            Self::Toml => toml::parse(text, flaws),
        }
    }
}

fn too_deep(at: usize) -> Flaw {
    Flaw::new(at, format!("the nesting here is deeper than the limit of {MOST_NESTING} levels"))
}

/// A value, and the byte at which it starts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub at: usize,
    pub value: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Null,
    Switch(bool),
    Number(f64),
    Text(CompactString),
    List(Box<[Node]>),
    /// In the order of the file, with any repeated keys.
    Table(Box<[Entry]>),
}

/// A key, the byte at which it starts, and its value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub at: usize,
    pub key: CompactString,
    pub node: Node,
}

impl Node {
    /// The value of a key of this table, in any letter case.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Content::Table(entries) = &self.value else { return None };
        let entry = entries.iter().find(|entry| is_word(&entry.key, key));
        entry.map(|entry| &entry.node).filter(|node| node.value != Content::Null)
    }

    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.value { Some(text) } else { None }
    }

    /// What it is, for a message that says what it should be.
    pub fn describe(&self) -> String {
        match &self.value {
            Content::Null => "null".to_owned(),
            Content::Switch(on) => on.to_string(),
            Content::Number(number) => unknot_findings::words::significant(*number, 12),
            Content::Text(text) => format!("the text \"{}\"", brief(text)),
            Content::List(items) => format!("a list of {}", items.len()),
            Content::Table(_) => "a table".to_owned(),
        }
    }
}

/// Whether `written` is the key or keyword `word`, in any letter case.
pub(crate) fn is_word(written: &str, word: &str) -> bool {
    written.trim_ascii().eq_ignore_ascii_case(word)
}
