//! Changes to a problem, in the words of its file.

use serde::Deserialize;
use serde_json::{Map, Value as Json};

use crate::Error;

/// One change to a problem file. Its values are written as the file's are.
///
/// In JSON the variant's name is the key `op`:
///
/// ```json
/// {"op": "add", "section": "points", "name": "middle", "value": {"near": [100, 50, 0]}}
/// {"op": "add", "section": "constraints", "value": {"name": "seal", "type": "hold", "curve": "rim"}}
/// {"op": "add", "section": "constraints", "value": {"import": "targets.csv"}}
/// {"op": "set", "section": "constraints", "item": "crown", "values": {"move": {"normal": 8}, "priority": null}}
/// {"op": "replace", "section": "fixed", "item": 0, "value": {"point": "a"}}
/// {"op": "rename", "section": "points", "item": "middle", "to": "apex"}
/// {"op": "remove", "section": "curves", "item": "rim"}
/// {"op": "settings", "values": {"objective": "fair", "tolerance": {"length": 0.01}}}
/// {"op": "disable", "constraints": ["crown"]}
/// {"op": "enable", "constraints": ["crown"]}
/// {"op": "amend", "constraints": ["crown"]}
/// ```
///
/// A spreadsheet is never written to. A row that is edited joins the problem file as a constraint of its own, and its
/// name joins the import's `except`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(tag = "op", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Edit {
    /// Adds an item at the end of its section.
    Add {
        /// Where it goes.
        section: Section,
        /// Its name. A point, curve or region needs one; a constraint or surface may have it in `value` instead.
        #[serde(default)]
        name: Option<String>,
        /// The item.
        value: Json,
    },
    /// Gives some keys of an item other values, and removes those that are given null. Of a constraint's keys that
    /// exclude each other, such as `target` and `move`, the one that is set takes the other's place.
    Set {
        /// Where it is.
        section: Section,
        /// Which it is.
        item: Item,
        /// The keys, with their values.
        values: Map<String, Json>,
    },
    /// Puts another item in one's place.
    Replace {
        /// Where it is.
        section: Section,
        /// Which it is.
        item: Item,
        /// The new item. It keeps the old one's name, unless it has its own.
        value: Json,
    },
    /// Removes an item. What still refers to it is a mistake.
    Remove {
        /// Where it is.
        section: Section,
        /// Which it is.
        item: Item,
    },
    /// Renames an item, wherever the problem file names it.
    Rename {
        /// Where it is.
        section: Section,
        /// Which it is.
        item: Item,
        /// Its new name.
        to: String,
    },
    /// Sets keys of the top level, such as `objective` or `tolerance`, and removes those that are given null.
    Settings {
        /// The keys, with their values.
        values: Map<String, Json>,
    },
    /// Switches constraints off, with `enabled = false`. To take a way out, give its configuration's `remove`.
    Disable {
        /// Their names.
        constraints: Vec<String>,
    },
    /// Switches constraints on again.
    Enable {
        /// Their names.
        constraints: Vec<String>,
    },
    /// Gives constraints the nearest values that the others allow. They must be a fix of one conflict, or a way out of
    /// all.
    Amend {
        /// Their names.
        constraints: Vec<String>,
    },
}

impl Edit {
    /// Reads an edit from its JSON.
    ///
    /// # Errors
    /// [`Error::Usage`] if it is none.
    pub fn from_value(value: Json) -> Result<Self, Error> {
        serde_json::from_value(value).map_err(|error| Error::Usage(format!("this is not an edit: {error}")))
    }
}

/// A list or a table of a problem file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "named as the keys are")]
pub enum Section {
    Surfaces,
    Points,
    Curves,
    Regions,
    Fixed,
    Constraints,
}

impl Section {
    /// Its key, and what one of its items is called.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Surfaces => ("surfaces", "surface"),
            Self::Points => ("points", "point"),
            Self::Curves => ("curves", "curve"),
            Self::Regions => ("regions", "region"),
            Self::Fixed => ("fixed", "entry of `fixed`"),
            Self::Constraints => ("constraints", "constraint"),
        }
    }

    /// Whether it is a table by names, and not a list.
    pub(super) fn is_table(self) -> bool {
        matches!(self, Self::Points | Self::Curves | Self::Regions)
    }
}

/// One item of a [`Section`]. In JSON it is a text or a number.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(untagged, expecting = "an item is a name, or an index from 0")]
#[non_exhaustive]
pub enum Item {
    /// By its name.
    Name(String),
    /// By its place in the file's section, from 0: for imports and entries of `fixed`, which have no name.
    Index(usize),
}
