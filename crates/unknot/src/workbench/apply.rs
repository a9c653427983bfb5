//! Carries out an edit on a problem's text.

use serde_json::{Map, Value as Json, json};
use unknot_exchange::{Document, Loaded, Step, constraint_value};
use unknot_model::{Kind, Need, did_you_mean};

use super::{Edit, Item, Section};
use crate::Amendment;

/// An amended value is written to this share of the tolerance, which drops the solver's rounding and nothing more.
const AMENDED_SHARE: f64 = 1e-3;

/// A text that is being edited, and the problem that it was before.
pub(super) struct Editing<'a> {
    pub document: &'a mut Document,
    pub loaded: &'a Loaded,
}

/// Why an edit cannot be made.
type Outcome<T = ()> = Result<T, String>;

/// The step to an item of a section.
fn step(item: &Item) -> Step<'_> {
    match item {
        Item::Name(name) => Step::Name(name),
        Item::Index(index) => Step::Index(*index),
    }
}

impl Editing<'_> {
    /// `amendments` are those that an [`Edit::Amend`] asks for.
    pub fn apply(&mut self, edit: &Edit, amendments: &[Amendment]) -> Outcome {
        match edit {
            Edit::Add { section, name, value } => self.add(*section, name.as_deref(), value),
            Edit::Set { section, item, values } => self.set(*section, item, values),
            Edit::Replace { section, item, value } => self.replace(*section, item, value),
            Edit::Remove { section, item } => {
                let found = self.find(*section, item)?;
                self.document.set(&[Step::Key(section.words().0), step(&found)], &Json::Null)
            }
            Edit::Rename { section, item, to } => self.rename(*section, item, to),
            Edit::Settings { values } => {
                values.iter().try_for_each(|(key, value)| self.document.set(&[Step::Key(key)], value))
            }
            Edit::Disable { constraints } => {
                constraints.iter().try_for_each(|name| self.set_key(name, "enabled", false.into()))
            }
            Edit::Enable { constraints } => {
                constraints.iter().try_for_each(|name| self.set_key(name, "enabled", Json::Null))
            }
            Edit::Amend { .. } => amendments.iter().try_for_each(|own| self.amend(own)),
        }
    }

    fn list(&self, key: &str) -> &[Json] {
        self.document.value()[key].as_array().map_or(&[], Vec::as_slice)
    }

    /// The names of a section's items in the problem file, in their order.
    fn names(&self, section: Section) -> Vec<Option<&str>> {
        match &self.document.value()[section.words().0] {
            Json::Object(entries) => entries.keys().map(|name| Some(name.as_str())).collect(),
            _ => self.list(section.words().0).iter().map(|item| item["name"].as_str()).collect(),
        }
    }

    /// An item as the text has it: by name in a table, and by index in a list.
    fn find(&mut self, section: Section, item: &Item) -> Outcome<Item> {
        let ((key, noun), names) = (section.words(), self.names(section));
        let index = match item {
            Item::Index(index) if *index < names.len() => *index,
            Item::Index(index) => return Err(format!("`{key}` has {} items, and none at index {index}", names.len())),
            Item::Name(name) => match names.iter().position(|own| *own == Some(name)) {
                Some(index) => index,
                None => {
                    let advice = did_you_mean(name, names.into_iter().flatten());
                    let missing = || format!("the problem file has no {noun} named `{name}`{advice}");
                    let row = if section == Section::Constraints { self.detach(name)? } else { None };
                    return row.map(Item::Index).ok_or_else(missing);
                }
            },
        };
        Ok(names[index].filter(|_| section.is_table()).map_or(Item::Index(index), |name| Item::Name(name.to_owned())))
    }

    /// Takes a spreadsheet's row into the problem file, and gives its index there; none if there is no such row.
    fn detach(&mut self, name: &str) -> Outcome<Option<usize>> {
        let Some(sheet) = self.loaded.sheets.iter().find(|sheet| sheet.rows.iter().any(|row| row == name)) else {
            return Ok(None);
        };
        let request = self.loaded.requests().find(|request| request.name == name);
        let import = self.list("constraints").iter().position(|item| item["import"] == sheet.written.as_str());
        let Some((request, import)) = request.zip(import) else { return Ok(None) };
        let (count, mut value) = (self.list("constraints").len(), constraint_value(request));
        let except = self.list("constraints")[import]["except"].as_array().cloned().unwrap_or_default();
        if except.iter().any(|own| own == name) {
            return Ok(None);
        } else if self.loaded.off.iter().any(|request| request.name == name) {
            value["enabled"] = false.into();
        }
        let path = [Step::Key("constraints"), Step::Index(import), Step::Key("except"), Step::Index(except.len())];
        self.document.set(&path, &name.into())?;
        self.document.set(&[Step::Key("constraints"), Step::Index(count)], &value)?;
        Ok(Some(count))
    }

    fn add(&mut self, section: Section, name: Option<&str>, value: &Json) -> Outcome {
        let ((key, noun), names) = (section.words(), self.names(section));
        let value = named(table(noun, value)?, name.filter(|_| !section.is_table()));
        let place = match name {
            _ if !section.is_table() => Step::Index(names.len()),
            Some(_) if names.contains(&name) => {
                return Err(format!("the name `{}` is taken", name.unwrap_or_default()));
            }
            Some(name) => Step::Name(name),
            None => return Err(format!("a {noun} needs a `name`")),
        };
        self.document.set(&[Step::Key(key), place], &value)
    }

    fn replace(&mut self, section: Section, item: &Item, value: &Json) -> Outcome {
        let ((key, noun), found) = (section.words(), self.find(section, item)?);
        let path = [Step::Key(key), step(&found)];
        let name = self.document.get(&path).and_then(|old| old["name"].as_str());
        let value = named(table(noun, value)?, name.filter(|_| value.get("import").is_none()));
        self.document.set(&path, &value)
    }

    fn set(&mut self, section: Section, item: &Item, values: &Map<String, Json>) -> Outcome {
        let found = self.find(section, item)?;
        let (section, item) = (Step::Key(section.words().0), step(&found));
        let kind = self.document.get(&[section, item, Step::Key("type")]).and_then(Json::as_str).unwrap_or_default();
        let kind = Kind::all().iter().find(|own| own.name.eq_ignore_ascii_case(kind.trim()));
        let rivals = kind.iter().flat_map(|kind| kind.keys).filter(|key| key.need == Need::One).map(|key| key.name);
        let (chosen, others): (Vec<_>, Vec<_>) =
            rivals.partition(|key| values.get(*key).is_some_and(|new| !new.is_null()));
        let displaced = others.into_iter().filter(|_| !chosen.is_empty()).map(|key| (key, &Json::Null));
        let mut changes = values.iter().map(|(key, value)| (key.as_str(), value)).chain(displaced);
        changes.try_for_each(|(key, value)| self.document.set(&[section, item, Step::Key(key)], value))
    }

    fn set_key(&mut self, constraint: &str, key: &str, value: Json) -> Outcome {
        self.set(Section::Constraints, &Item::Name(constraint.to_owned()), &Map::from_iter([(key.to_owned(), value)]))
    }

    fn amend(&mut self, amendment: &Amendment) -> Outcome {
        let draft = self.loaded.problem.draft();
        let own = draft.constraints.iter().find(|own| own.name == amendment.constraint).and_then(|own| own.tolerance);
        let tolerance = draft.tolerance.of(amendment.measure).min(own.unwrap_or(f64::INFINITY));
        // A direction has no unit, and turns by radians where the tolerance is in degrees.
        let decimals = -(AMENDED_SHARE * tolerance.min(draft.tolerance.angle.to_radians())).log10();
        self.set_key(&amendment.constraint, &amendment.key, rounded(json!(amendment.value), decimals.ceil() as usize))
    }

    fn rename(&mut self, section: Section, item: &Item, to: &str) -> Outcome {
        let ((key, noun), found) = (section.words(), self.find(section, item)?);
        let old = match &found {
            Item::Name(name) => self.document.rename(&[Step::Key(key)], name, to).map(|()| name.clone())?,
            Item::Index(index) => {
                let old = self.names(section)[*index].ok_or(format!("this {noun} has no name to change"))?.to_owned();
                self.document.set(&[Step::Key(key), Step::Index(*index), Step::Key("name")], &to.into())?;
                old
            }
        };
        let references: &[(Section, &[&str])] = match section {
            Section::Points => &[(Section::Constraints, &["point", "points"]), (Section::Fixed, &["point"])],
            Section::Curves => &[(Section::Constraints, &["curve"])],
            Section::Regions => &[(Section::Constraints, &["region", "from"])],
            Section::Surfaces => &[
                (Section::Points, &["surface"]),
                (Section::Curves, &["surface", "border"]),
                (Section::Regions, &["surface"]),
                (Section::Fixed, &["surface"]),
            ],
            Section::Fixed | Section::Constraints => &[],
        };
        for &(other, keys) in references {
            let place = |(index, name): (usize, Option<&str>)| match name.filter(|_| other.is_table()) {
                Some(name) => Item::Name(name.to_owned()),
                None => Item::Index(index),
            };
            for item in Vec::from_iter(self.names(other).into_iter().enumerate().map(place)) {
                let path = |key| [Step::Key(other.words().0), step(&item), Step::Key(key)];
                keys.iter().try_for_each(|key| self.repoint(&path(key), &old, to))?;
            }
        }
        (0..self.list("earlier").len()).try_for_each(|index| self.rename_earlier(index, section, &old, to))
    }

    /// Changes a name, or a list's names, at `path` from `old` to `new`.
    fn repoint(&mut self, path: &[Step<'_>], old: &str, new: &str) -> Outcome {
        match self.document.get(path) {
            Some(Json::String(name)) if name == old => self.document.set(path, &new.into()),
            Some(Json::Array(names)) => {
                (0..names.len()).try_for_each(|index| self.repoint(&[path, &[Step::Index(index)]].concat(), old, new))
            }
            _ => Ok(()),
        }
    }

    fn rename_earlier(&mut self, index: usize, section: Section, old: &str, new: &str) -> Outcome {
        let path = [Step::Key("earlier"), Step::Index(index), Step::Key(section.words().0)];
        match self.document.get(&path) {
            Some(Json::Object(joints)) if joints.contains_key(old) => self.document.rename(&path, old, new),
            Some(Json::Array(surfaces)) => (0..surfaces.len())
                .try_for_each(|k| self.repoint(&[&path[..], &[Step::Index(k), Step::Key("name")]].concat(), old, new)),
            _ => Ok(()),
        }
    }
}

fn table<'a>(noun: &str, value: &'a Json) -> Outcome<&'a Map<String, Json>> {
    value.as_object().ok_or_else(|| format!("the {noun} must be a table of keys"))
}

/// The table with `name` first, unless it has its own.
fn named(table: &Map<String, Json>, name: Option<&str>) -> Json {
    name.map(|name| ("name".to_owned(), name.into())).into_iter().chain(table.clone()).collect()
}

fn rounded(value: Json, decimals: usize) -> Json {
    match value {
        Json::Array(items) => items.into_iter().map(|item| rounded(item, decimals)).collect(),
        Json::Object(entries) => entries.into_iter().map(|(key, item)| (key, rounded(item, decimals))).collect(),
        _ => match value.as_f64().and_then(|number| format!("{number:.decimals$}").parse::<f64>().ok()) {
            Some(number) if f64::from(number as i32) == number => (number as i32).into(),
            Some(number) => number.into(),
            None => value,
        },
    }
}
