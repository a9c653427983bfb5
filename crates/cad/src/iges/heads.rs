//! Turns attributes into the fields of a directory entry, and writes the names, colours and levels that those point to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::emit::{Head, Sections, Status, counts, is_printable, reals, string};
use crate::attributes::{Attributes, Colour, Layer};
use crate::product::Products;

/// The largest number that fits a directory field.
const HIGHEST_LEVEL: u32 = 99_999_999;

pub(super) struct Heads {
    /// The number of each layer that has been used.
    levels: BTreeMap<Arc<Layer>, u32>,
    /// The numbers that layers have or ask for, and the least one that may still be free.
    taken: (BTreeSet<u32>, u32),
    /// The colours (314) and lists of levels (406, form 1) that have been written, by their parameters.
    shared: BTreeMap<Vec<String>, usize>,
    garbled: BTreeSet<String>,
}

/// The number that a layer came with, or that its name is.
fn own_number(layer: &Layer) -> Option<u32> {
    let named = layer.name.parse().ok().filter(|&number: &u32| number > 0 && number.to_string() == layer.name);
    layer.level.or(named).filter(|&number| number <= HIGHEST_LEVEL)
}

impl Heads {
    pub(super) fn new(products: &Products) -> Self {
        let instances = products.list.iter().flat_map(|product| &product.components).map(|one| &one.attributes);
        let shapes =
            products.pieces().flat_map(|piece| piece.body.provenance.all_attributes().chain([&piece.attributes]));
        let taken = instances.chain(shapes).flat_map(|one| &one.layers).filter_map(|layer| own_number(layer)).collect();
        Self { levels: BTreeMap::new(), taken: (taken, 1), shared: BTreeMap::new(), garbled: BTreeSet::new() }
    }

    /// How many different names could not be spelt.
    pub(super) fn garbled(&self) -> usize {
        self.garbled.len()
    }

    /// A name as a string.
    pub(super) fn text(&mut self, name: &str) -> String {
        if !name.chars().all(is_printable) {
            self.garbled.insert(name.to_owned());
        }
        string(name)
    }

    pub(super) fn of(&mut self, sections: &mut Sections, attributes: &Attributes, status: Status) -> Head {
        let name = Some(self.text(&attributes.name)).filter(|name| !name.is_empty());
        self.text(&attributes.label);
        let levels: Vec<_> = attributes.layers.iter().map(|layer| self.level(sections, layer) as usize).collect();
        Head {
            status,
            blanked: attributes.is_invisible(),
            level: match levels[..] {
                [] => 0,
                [only] => only as i64,
                _ => self.pointer(sections, (406, 1), counts([levels.len()]).chain(counts(levels)).collect()),
            },
            colour: attributes.colour.as_ref().map_or(0, |colour| self.colour(sections, colour)),
            label: attributes.label.clone(),
            subscript: attributes.subscript,
            name: name.map(|name| sections.add((406, 15), &Status::Property.into(), counts([1]).chain([name]))),
            ..Head::default()
        }
    }

    /// The negative pointer to a definition, which is written once.
    fn pointer(&mut self, sections: &mut Sections, kind: (usize, usize), parameters: Vec<String>) -> i64 {
        let write = |parameters: &Vec<String>| sections.add(kind, &Status::Definition.into(), parameters.clone());
        -(*self.shared.entry(parameters).or_insert_with_key(write) as i64)
    }

    fn colour(&mut self, sections: &mut Sections, colour: &Colour) -> i64 {
        if let Some(number) = colour.standard_number() {
            return number as i64;
        }
        let name = Some(self.text(&colour.name)).filter(|name| !name.is_empty());
        self.pointer(sections, (314, 0), reals(&colour.rgb.map(|share| share * 100.0)).chain(name).collect())
    }

    /// A layer without a number gets the first that is free. Its name goes in a level function (406, form 3).
    fn level(&mut self, sections: &mut Sections, layer: &Arc<Layer>) -> u32 {
        if let Some(&number) = self.levels.get(layer) {
            return number;
        }
        let number = own_number(layer).unwrap_or_else(|| {
            let (taken, least) = &mut self.taken;
            while !taken.insert(*least) {
                *least += 1;
            }
            *least
        });
        if !layer.name.is_empty() && layer.name != number.to_string() {
            let head = Head { level: number.into(), ..Status::Note.into() };
            sections.add((406, 3), &head, counts([2, number as usize]).chain([self.text(&layer.name)]));
        }
        self.levels.insert(Arc::clone(layer), number);
        number
    }
}
