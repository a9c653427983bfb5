//! What is wrong with a draft, and where.

use std::fmt;

/// The largest size of any length or coordinate, in the file's units. Products of several stay far from overflow.
pub(crate) const LARGEST_LENGTH: f64 = 1e12;

/// A fault in a draft. The reader of the file turns its place into a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// The list that holds it.
    pub section: Section,
    /// The index in that list of the draft.
    pub index: usize,
    /// The key at fault, where it is one key.
    pub key: Option<&'static str>,
    /// The cause, naming the item.
    pub message: String,
}

/// A top-level key of the problem file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// `tolerance`.
    Tolerance,
    /// `surfaces`.
    Surfaces,
    /// `points`.
    Points,
    /// `curves`.
    Curves,
    /// `regions`.
    Regions,
    /// `earlier`.
    Earlier,
    /// `fixed`.
    Fixed,
    /// `constraints`.
    Constraints,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Mistake {}

/// A fault of one item, before it is known which.
#[derive(Debug)]
pub(crate) struct Fault {
    key: &'static str,
    pub cause: String,
}

impl Fault {
    pub fn new(key: &'static str, cause: impl Into<String>) -> Self {
        Self { key, cause: cause.into() }
    }

    /// Refuses numbers that are not finite, or so large that arithmetic on them would overflow.
    pub fn unless_bounded<'a>(key: &'static str, numbers: impl IntoIterator<Item = &'a f64>) -> Result<(), Self> {
        match numbers.into_iter().find(|number| number.is_nan() || number.abs() > LARGEST_LENGTH) {
            Some(number) => Err(Self::new(key, format!("`{key}` holds {number:e}; the limit is ±{LARGEST_LENGTH:e}"))),
            None => Ok(()),
        }
    }

    pub fn at(self, section: Section, index: usize, name: &str) -> Mistake {
        let item = match section {
            Section::Tolerance => "tolerance".to_owned(),
            Section::Surfaces => format!("surface `{name}`"),
            Section::Points => format!("point `{name}`"),
            Section::Curves => format!("curve `{name}`"),
            Section::Regions => format!("region `{name}`"),
            Section::Earlier => format!("entry {} of `earlier`", index + 1),
            Section::Fixed => format!("entry {} of `fixed`", index + 1),
            Section::Constraints => format!("constraint `{name}`"),
        };
        Mistake { section, index, key: Some(self.key), message: format!("{item}: {}", self.cause) }
    }
}

/// "; did you mean `x`?" for the known name nearest to `name`, or nothing if none is near.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    /// Longer names are not compared: the cost grows with the product of the lengths.
    const LONGEST: usize = 80;
    let (wanted, allowed) = (name.to_lowercase(), name.chars().count().div_ceil(3));
    let near = known.into_iter().filter(|other| name.len() <= LONGEST && other.len().abs_diff(name.len()) <= allowed);
    let edits = near.map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other));
    let nearest = edits.filter(|&(edits, _)| edits <= allowed).min();
    nearest.map(|(_, other)| format!("; did you mean `{other}`?")).unwrap_or_default()
}
