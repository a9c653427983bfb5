//! The names, labels, colours, levels and visibility of IGES entities.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::file::{Entity, File};
use super::surfaces::spline_length;
use crate::attributes::{Attributes, Colour, Layer};
use crate::error::Result;
use crate::limits::{MAX_LAYERS, MAX_TEXT};

pub(super) struct Styles<'f> {
    file: &'f File<'f>,
    /// The levels that a level function (406, form 3) names.
    named: BTreeMap<u32, Arc<Layer>>,
    /// Those of them that nothing has been found on.
    unused: RefCell<BTreeSet<u32>>,
}

fn text(entity: &Entity, k: usize) -> String {
    entity.text(k).chars().take(MAX_TEXT).collect()
}

/// How many parameters an entity has before the pointers to its associativities and properties.
fn own_length(entity: &Entity) -> Result<usize> {
    let parametrised = usize::from(entity.entry.form == 1);
    Ok(match entity.kind() {
        108 => 9,
        114 => {
            let (rows, columns) = (entity.count(3)? + 1, entity.count(4)? + 1);
            rows.saturating_mul(columns).saturating_mul(48).saturating_add(4 + rows + columns)
        }
        118 | 120 | 122 => 4,
        128 => spline_length(entity)?,
        140 | 408 => 5,
        143 | 308 => 3 + entity.count(3)?,
        144 => 4 + entity.count(3)?,
        184 | 514 => 1 + 2 * entity.count(1)?,
        186 => 3 + 2 * entity.count(3)?,
        190 => 2 + parametrised,
        192 => 3 + parametrised,
        194 | 198 => 4 + parametrised,
        196 => 2 + 2 * parametrised,
        402 => 1 + entity.count(1)?,
        510 => 3 + entity.count(2)?,
        _ => 1,
    })
}

impl<'f> Styles<'f> {
    pub(super) fn read(file: &'f File<'f>) -> Self {
        let level = |function: Entity| {
            // Some exporters leave the level's number to the directory entry.
            let stated = u32::try_from(function.count(2)?).ok().filter(|&number| number > 0);
            let number = stated.or(u32::try_from(function.entry.level).ok()).unwrap_or(0);
            let name = Some(text(&function, 3)).filter(|name| name != "NULL").unwrap_or_default();
            Ok((number, Arc::new(Layer { name, level: Some(number), ..Layer::default() })))
        };
        let functions = file.entries.iter().filter(|entry| (entry.kind, entry.form) == (406, 3));
        let named: BTreeMap<_, _> =
            functions.filter_map(|entry| file.tolerate(file.load(entry).and_then(level))).collect();
        Self { file, unused: RefCell::new(named.keys().copied().collect()), named }
    }

    /// How many levels have a name, but nothing that was read.
    pub(super) fn unused_levels(&self) -> usize {
        self.unused.borrow().len()
    }

    /// What is damaged is skipped: no shape depends on it.
    pub(super) fn of(&self, entity: &Entity) -> Attributes {
        let entry = entity.entry;
        Attributes {
            name: self.file.tolerate(name(entity)).unwrap_or_default(),
            label: entry.label.replace(super::columns::FILLER, ""),
            subscript: entry.subscript,
            colour: self.file.tolerate(colour(entity)).flatten(),
            layers: self.file.tolerate(self.layers(entity)).unwrap_or_default(),
            // The status of a definition means nothing; that of its instances counts.
            hidden: entry.blanked && entry.kind != 308,
            ..Attributes::default()
        }
    }

    /// A negative level points to a list of them (406, form 1). Level 0 is none, unless it has a name.
    fn layers(&self, entity: &Entity) -> Result<Vec<Arc<Layer>>> {
        let numbers = match usize::try_from(entity.entry.level) {
            Ok(number) => vec![number],
            Err(_) => {
                let list = entity.resolve(entity.entry.level as f64)?.must_be(406)?;
                (0..list.count(1)?.min(MAX_LAYERS)).map(|k| list.count(2 + k)).collect::<Result<_>>()?
            }
        };
        let layer = |number: u32| {
            self.unused.borrow_mut().remove(&number);
            let unnamed = || (number > 0).then(|| Arc::new(Layer { level: Some(number), ..Layer::default() }));
            self.named.get(&number).cloned().or_else(unnamed)
        };
        Ok(numbers.into_iter().filter_map(|number| layer(number.try_into().ok()?)).collect())
    }
}

/// The name property (406, form 15) among the pointers that may follow an entity's own parameters.
fn name(entity: &Entity) -> Result<String> {
    let list = own_length(entity).and_then(|own| {
        let list = own.saturating_add(entity.count(own.saturating_add(1))?).saturating_add(2);
        entity.fits(list.saturating_add(1), entity.count(list)?, 1).map(|()| list)
    });
    let Ok(list) = list else { return Ok(String::new()) };
    let is_name = |k: &usize| entity.entry_at(*k).is_some_and(|entry| (entry.kind, entry.form) == (406, 15));
    let property = (list + 1..=list + entity.count(list)?).find(is_name);
    property.map_or(Ok(String::new()), |k| Ok(text(&entity.follow(k)?, 2)))
}

/// A standard colour by its number, or, if that is negative, a definition (314) in percentages.
fn colour(entity: &Entity) -> Result<Option<Colour>> {
    if let Ok(number) = usize::try_from(entity.entry.colour) {
        return Ok(number.checked_sub(1).and_then(|index| Colour::standard().nth(index)));
    }
    let definition = entity.resolve(entity.entry.colour as f64)?.must_be(314)?;
    let percentages = [definition.number(1)?, definition.number(2)?, definition.number(3)?];
    Ok(Some(Colour::new(percentages.map(|share| share / 100.0), &text(&definition, 4))))
}
