//! Traces each mistake of a draft back to the line that it came from.

use unknot_model::{Mistake, Section};

use crate::error::Flaw;
use crate::limits::MOST_MISTAKES;
use crate::source::Source;
use crate::syntax::{Content, Node};
use crate::{FileMistake, FileMistakes};

/// Where an item of the draft was written.
#[derive(Clone, Copy)]
pub(super) enum Origin<'n> {
    /// In the problem file: the byte at which it starts, and its table.
    Item { at: usize, node: &'n Node },
    /// In a spreadsheet: the index among the sources, and the byte at which the row starts.
    Row { source: usize, at: usize },
    /// Nowhere: it stands in for an item whose flaw is already known.
    StandIn,
}

impl<'n> Origin<'n> {
    pub fn of(node: &'n Node) -> Self {
        Self::Item { at: node.at, node }
    }
}

/// The origins of a draft's items, in the draft's order, and the mistakes found so far.
pub(super) struct Ledger<'n> {
    pub tolerance: Option<&'n Node>,
    pub surfaces: Vec<Origin<'n>>,
    pub points: Vec<Origin<'n>>,
    pub curves: Vec<Origin<'n>>,
    pub regions: Vec<Origin<'n>>,
    pub earlier: Vec<Origin<'n>>,
    pub fixed: Vec<Origin<'n>>,
    pub constraints: Vec<Origin<'n>>,
    /// The mistakes of CAD files.
    pub foreign: Vec<FileMistake>,
    /// The problem file, then its spreadsheets.
    sources: Vec<Source>,
    flaws: Vec<(usize, Flaw)>,
    /// How the model's messages start about names that are missing only because of a flaw that is already known.
    echoes: Vec<String>,
}

impl Ledger<'_> {
    pub fn new(source: Source) -> Self {
        let [surfaces, points, curves, regions, earlier, fixed, constraints] = Default::default();
        let (foreign, flaws, echoes) = Default::default();
        Self {
            tolerance: None,
            surfaces,
            points,
            curves,
            regions,
            earlier,
            fixed,
            constraints,
            foreign,
            sources: vec![source],
            flaws,
            echoes,
        }
    }

    /// Takes in a spreadsheet and its flaws, and gives its index.
    pub fn add_source(&mut self, source: Source, flaws: Vec<Flaw>) -> usize {
        let index = self.sources.len();
        self.sources.push(source);
        self.flaws.extend(flaws.into_iter().map(|flaw| (index, flaw)));
        index
    }

    pub fn problem_text(&self) -> &str {
        &self.sources[0].text
    }

    pub fn is_clean(&self) -> bool {
        self.flaws.is_empty() && self.foreign.is_empty()
    }

    /// A surface could not be read; without a name, any number of them.
    pub fn lose_surface(&mut self, name: Option<&str>) {
        self.echoes.push(name.map_or("there is no surface".to_owned(), |name| format!("no surface named `{name}`")));
        self.echoes.extend(["no surface to be near", "it is empty", "no surface that matches"].map(str::to_owned));
    }

    /// A curve or a region could not be read.
    pub fn lose(&mut self, noun: &str, name: &str) {
        self.echoes.push(format!("no {noun} named `{name}`"));
    }

    /// A spreadsheet could not be read, so its points are not known.
    pub fn lose_points(&mut self) {
        self.echoes.push("there is no point".to_owned());
    }

    pub fn place(&mut self, Mistake { section, index, key, message }: Mistake) {
        let origin = match section {
            Section::Tolerance => self.tolerance.map(Origin::of),
            Section::Surfaces => self.surfaces.get(index).copied(),
            Section::Points => self.points.get(index).copied(),
            Section::Curves => self.curves.get(index).copied(),
            Section::Regions => self.regions.get(index).copied(),
            Section::Earlier => self.earlier.get(index).copied(),
            Section::Fixed => self.fixed.get(index).copied(),
            Section::Constraints => self.constraints.get(index).copied(),
        };
        let (source, at) = match origin {
            _ if self.echoes.iter().any(|echo| message.contains(echo)) => return,
            Some(Origin::StandIn) => return,
            Some(Origin::Row { source, at }) => (source, at),
            Some(Origin::Item { at, node }) => {
                (0, key.and_then(|key| node.get(key)).map_or(at, |n| within(n, &message)))
            }
            None => (0, 0),
        };
        self.flaws.push((source, Flaw::new(at, message)));
    }

    /// Everything that is wrong, given the flaws of the problem file itself.
    pub fn mistakes(mut self, own: Vec<Flaw>) -> FileMistakes {
        self.flaws.extend(own.into_iter().map(|flaw| (0, flaw)));
        self.flaws.sort_by_key(|(source, flaw)| (*source, flaw.at));
        self.flaws.dedup();
        let located = self.flaws.into_iter().map(|(source, flaw)| self.sources[source].locate(flaw));
        FileMistakes(located.chain(self.foreign).take(MOST_MISTAKES).collect())
    }
}

/// The place of a value or, in a list of names, of the one that is unknown.
fn within(node: &Node, message: &str) -> usize {
    let Content::List(items) = &node.value else { return node.at };
    let unknown = |item: &&Node| {
        item.text()
            .is_some_and(|name| ["named", "matches"].iter().any(|verb| message.contains(&format!("{verb} `{name}`"))))
    };
    items.iter().find(unknown).unwrap_or(node).at
}
