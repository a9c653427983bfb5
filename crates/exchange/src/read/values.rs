//! Takes typed values out of the tree. A value of the wrong type adds a flaw and gives none.

use unknot_findings::words::choice;
use unknot_model::did_you_mean;

use crate::error::{Flaw, brief};
use crate::limits::MOST_MISTAKES;
use crate::syntax::{Content, Node, is_word};

/// Whole numbers up to this size are exact as floats, and leave room for sums.
const LARGEST_WHOLE: f64 = 1e15;

/// A value and the key that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Field<'n> {
    pub key: &'static str,
    pub node: &'n Node,
}

/// The known keys of a table.
pub(crate) struct Fields<'n> {
    pub at: usize,
    given: Vec<Field<'n>>,
}

impl<'n> Fields<'n> {
    /// A key that is `null` is not given.
    pub fn get(&self, key: &str) -> Option<Field<'n>> {
        self.given.iter().copied().find(|field| field.key == key && field.node.value != Content::Null)
    }
}

/// The flaws found so far in one text.
#[derive(Default)]
pub(crate) struct Checker {
    pub flaws: Vec<Flaw>,
}

impl Checker {
    pub fn refuse<T>(&mut self, at: usize, message: impl Into<String>) -> Option<T> {
        if !self.is_full() {
            self.flaws.push(Flaw::new(at, message));
        }
        None
    }

    /// Whether there are as many flaws as will be shown.
    pub fn is_full(&self) -> bool {
        self.flaws.len() >= MOST_MISTAKES
    }

    /// Names the item in each flaw that `read` finds.
    pub fn about<T>(&mut self, item: impl Fn() -> String, read: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.flaws.len();
        let value = read(self);
        self.flaws[before..].iter_mut().for_each(|flaw| flaw.message = format!("{}: {}", item(), flaw.message));
        value
    }

    pub fn wrong<T>(&mut self, field: Field<'_>, wanted: &str) -> Option<T> {
        self.refuse(field.node.at, format!("`{}` takes {wanted}, not {}", field.key, field.node.describe()))
    }

    /// A table with no keys but `known`. A misspelt key is a flaw, and is then read as the one meant.
    pub fn fields<'n>(&mut self, node: &'n Node, known: &[&'static str]) -> Option<Fields<'n>> {
        let Content::Table(entries) = &node.value else {
            return self.refuse(node.at, format!("expected a table of keys, not {}", node.describe()));
        };
        let mut given: Vec<Field<'n>> = Vec::with_capacity(known.len());
        for entry in entries {
            let key = known.iter().copied().find(|key| is_word(&entry.key, key));
            let key = match key {
                Some(key) if given.iter().all(|field| field.key != key) => Some(key),
                _ if self.is_full() => return None,
                Some(key) => self.refuse(entry.at, format!("`{key}` is given twice")),
                // Editors find the schema by this key.
                None if &*entry.key == "$schema" => None,
                None => self.unknown(entry.at, "key", &entry.key, known).filter(|meant| node.get(meant).is_none()),
            };
            given.extend(key.map(|key| Field { key, node: &entry.node }));
        }
        Some(Fields { at: node.at, given })
    }

    /// Refuses a word, and gives the one that was probably meant.
    fn unknown(&mut self, at: usize, noun: &str, word: &str, known: &[&'static str]) -> Option<&'static str> {
        let suggestion = did_you_mean(word, known.iter().copied());
        let meant = known.iter().copied().find(|other| suggestion.contains(&format!("`{other}`")));
        let advice = if meant.is_some() { suggestion } else { format!("; expected one of {}", known.join(", ")) };
        self.refuse::<()>(at, format!("unknown {noun} `{}`{advice}", brief(word)));
        meant
    }

    pub fn need<'n>(&mut self, fields: &Fields<'n>, key: &str) -> Option<Field<'n>> {
        fields.get(key).or_else(|| self.refuse(fields.at, format!("it needs `{key}`")))
    }

    /// The one of `keys` that is given.
    pub fn one_of<'n>(&mut self, fields: &Fields<'n>, keys: &[&str]) -> Option<Field<'n>> {
        let mut given = keys.iter().filter_map(|key| fields.get(key));
        match (given.next(), given.next()) {
            (Some(only), None) => Some(only),
            (Some(a), Some(b)) => self.refuse(b.node.at, format!("it takes `{}` or `{}`, not both", a.key, b.key)),
            _ => {
                let keys: Vec<String> = keys.iter().map(|key| format!("`{key}`")).collect();
                self.refuse(fields.at, format!("it needs {}", choice(&keys)))
            }
        }
    }

    /// Refuses the `others`, which mean nothing beside `chosen`.
    pub fn without(&mut self, fields: &Fields<'_>, chosen: Field<'_>, others: &[&str]) {
        for other in others.iter().filter_map(|key| fields.get(key)) {
            self.refuse::<()>(other.node.at, format!("`{}` does not go with `{}`", other.key, chosen.key));
        }
    }

    /// The value of a key that may be left out.
    pub fn optional<'n, T>(
        &mut self,
        fields: &Fields<'n>,
        key: &str,
        read: impl FnOnce(&mut Self, Field<'n>) -> Option<T>,
    ) -> Option<Option<T>> {
        fields.get(key).map_or(Some(None), |field| read(self, field).map(Some))
    }

    /// The value of a key that must be given.
    pub fn required<'n, T>(
        &mut self,
        fields: &Fields<'n>,
        key: &str,
        read: impl FnOnce(&mut Self, Field<'n>) -> Option<T>,
    ) -> Option<T> {
        self.need(fields, key).and_then(|field| read(self, field))
    }

    /// One of some keywords, in any letter case. A misspelt one is a flaw, and is then read as the one meant.
    pub fn keyword<T: Copy>(&mut self, field: Field<'_>, all: &[T], name: impl Fn(T) -> &'static str) -> Option<T> {
        let written = self.text(field)?;
        let named = |word: &str| all.iter().copied().find(|&choice| is_word(word, name(choice)));
        named(&written).or_else(|| {
            let names: Vec<&str> = all.iter().map(|&choice| name(choice)).collect();
            self.unknown(field.node.at, field.key, &written, &names).and_then(named)
        })
    }

    pub fn text(&mut self, field: Field<'_>) -> Option<String> {
        field.node.text().map(str::to_owned).or_else(|| self.wrong(field, "a text in quotes"))
    }

    pub fn switch(&mut self, field: Field<'_>) -> Option<bool> {
        if let Content::Switch(on) = field.node.value { Some(on) } else { self.wrong(field, "true or false") }
    }

    pub fn number(&mut self, field: Field<'_>) -> Option<f64> {
        match field.node.value {
            Content::Number(number) if number.is_finite() => Some(number),
            Content::Number(_) => self.wrong(field, "a finite number"),
            _ => self.wrong(field, "a number"),
        }
    }

    pub fn whole(&mut self, field: Field<'_>) -> Option<i64> {
        match field.node.value {
            Content::Number(number) if number.fract() == 0.0 && number.abs() <= LARGEST_WHOLE => Some(number as i64),
            _ => self.wrong(field, "a whole number of ordinary size"),
        }
    }

    /// A whole number from 1 to `most`.
    pub fn count(&mut self, field: Field<'_>, most: usize) -> Option<usize> {
        match field.node.value {
            Content::Number(count) if count.fract() == 0.0 && (1.0..=most as f64).contains(&count) => {
                Some(count as usize)
            }
            _ => self.wrong(field, &format!("whole numbers from 1 to the limit of {most}")),
        }
    }

    /// The items of a list, each under the list's key.
    pub fn items<'n>(&mut self, field: Field<'n>) -> Option<impl ExactSizeIterator<Item = Field<'n>> + use<'n>> {
        let Content::List(items) = &field.node.value else { return self.wrong(field, "a list") };
        Some(items.iter().map(move |node| Field { node, ..field }))
    }

    /// A list of any length; every item is checked.
    pub fn list<'n, T>(
        &mut self,
        field: Field<'n>,
        read: impl Fn(&mut Self, Field<'n>) -> Option<T>,
    ) -> Option<Vec<T>> {
        let items = self.items(field)?;
        let (count, mut values) = (items.len(), Vec::with_capacity(items.len()));
        values.extend(items.map_while(|item| (!self.is_full()).then(|| read(self, item))).flatten());
        (values.len() == count).then_some(values)
    }

    /// A list of exactly `N`, such as the `pattern` shows.
    pub fn array<'n, T: Copy + Default, const N: usize>(
        &mut self,
        field: Field<'n>,
        pattern: &str,
        read: impl Fn(&mut Self, Field<'n>) -> Option<T>,
    ) -> Option<[T; N]> {
        let Content::List(items) = &field.node.value else { return self.wrong(field, pattern) };
        if items.len() != N {
            return self.wrong(field, pattern);
        }
        let values: [Option<T>; N] = std::array::from_fn(|k| read(self, Field { node: &items[k], ..field }));
        values.iter().all(Option::is_some).then(|| values.map(Option::unwrap_or_default))
    }

    pub fn xyz(&mut self, field: Field<'_>) -> Option<[f64; 3]> {
        self.array(field, "[x, y, z]", Self::number)
    }

    pub fn uv(&mut self, field: Field<'_>) -> Option<[f64; 2]> {
        self.array(field, "[u, v]", Self::number)
    }
}
