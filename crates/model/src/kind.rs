//! How a kind of constraint is written in a problem file.

use std::ops::RangeInclusive;

use crate::demand::Demand;
use crate::given::Given;
use crate::kinds;
use crate::mistake::Fault;

/// A `type` of constraint. Readers, writers and the schema work from this alone.
#[derive(Debug)]
pub struct Kind {
    /// Its `type`.
    pub name: &'static str,
    /// When it holds.
    pub help: &'static str,
    /// How many points it takes.
    pub points: RangeInclusive<usize>,
    /// Which of `curve` and `region` it may name instead.
    pub extents: &'static [&'static str],
    /// Its other keys.
    pub keys: &'static [Key],
    pub(crate) build: fn(&Given<'_>) -> Result<Demand, Fault>,
}

/// A key that holds a constraint's value.
#[derive(Debug)]
pub struct Key {
    /// The key.
    pub name: &'static str,
    /// What it holds.
    pub shape: KeyShape,
    /// Whether it must be given.
    pub need: Need,
    /// What it means.
    pub help: &'static str,
}

/// Whether a key must be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It must.
    Always,
    /// Exactly one of the kind's keys with this need must.
    One,
    /// At least one of those with this need must.
    Any,
    /// It may be left out.
    Optional,
}

/// What a key holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyShape {
    /// A number.
    Number,
    /// A number, or a share of the initial amount such as "103%".
    Amount,
    /// Three numbers.
    Direction,
    /// Three numbers, or some axes by name.
    Axes,
    /// The same, or a length along the normal.
    Move,
    /// An origin and a normal.
    Plane,
    /// An origin, an axis and an angle.
    Rotation,
    /// An origin, and one factor or three.
    Scaling,
    /// A list of places.
    Places,
    /// The name of a region.
    Region,
    /// One of these words.
    Keyword(&'static [&'static str]),
}

impl Key {
    pub(crate) const fn new(name: &'static str, shape: KeyShape, need: Need, help: &'static str) -> Self {
        Self { name, shape, need, help }
    }
}

impl Kind {
    /// Every kind.
    pub fn all() -> &'static [&'static Self] {
        kinds::ALL
    }

    /// The kind of this `type`.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().copied().find(|kind| kind.name == name)
    }

    /// `point` for a kind that takes one name, `points` for one that takes a list.
    pub fn points_key(&self) -> &'static str {
        if *self.points.end() == 1 { "point" } else { "points" }
    }

    /// The keys by which it may say what it is about.
    pub fn subjects(&self) -> Vec<&'static str> {
        (*self.points.end() > 0).then(|| self.points_key()).into_iter().chain(self.extents.iter().copied()).collect()
    }
}
