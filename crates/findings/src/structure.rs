//! The structural and numeric stages, for the expert.

use serde::Serialize;

/// How the equations split, and how firmly their rank is known.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Structure {
    /// How many groups of equations share no variable.
    pub components: usize,
    /// The Dulmage-Mendelsohn blocks. Within a component, each depends only on those before it.
    pub blocks: Vec<Block>,
    /// The smallest pivots of the rank-revealing factorisation, largest first.
    pub pivots: Vec<Pivot>,
    /// A pivot at or under this counts as zero.
    pub cutoff: f64,
}

/// Equations that must be solved together.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Block {
    /// Its connected component, counted from 0.
    pub component: usize,
    /// How its equations compare in number with its variables.
    pub part: Part,
    /// The constraints that have an equation in it.
    pub constraints: Vec<String>,
    /// How many equations it has.
    pub equations: usize,
    /// How many variables it settles.
    pub variables: usize,
    /// How many of its equations are independent, at a typical shape.
    pub rank: usize,
    /// Whether its constraints are all linear.
    pub linear: bool,
    /// The earlier blocks whose variables it uses, by index.
    pub after: Vec<usize>,
}

/// A part of the Dulmage-Mendelsohn decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Part {
    /// More equations than variables.
    Over,
    /// As many equations as variables.
    #[default]
    Well,
    /// Fewer equations than variables.
    Under,
}

/// How far one equation's gradient is from the span of those taken before it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pivot {
    /// The constraint that the equation belongs to.
    pub constraint: String,
    /// The distance; a gradient's length is near 1.
    pub value: f64,
}
