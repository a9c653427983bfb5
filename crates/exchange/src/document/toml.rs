//! Changes to TOML, through `toml_edit`.

use serde_json::Value as Json;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Key, RawString, Table, TableLike, Value};

use super::{Change, NAMED, Step};
use crate::Syntax;
use crate::error::Flaw;
use crate::write::{inline, laid_out};

pub(super) fn parse(text: &str) -> Result<DocumentMut, Flaw> {
    let flaw = |error: toml_edit::TomlError| Flaw::new(error.span().unwrap_or_default().start, error.message());
    crate::syntax::toml::tidied(text)?.parse().map_err(flaw)
}

pub(super) fn change(
    document: &mut DocumentMut,
    parent: &[Step<'_>],
    last: Step<'_>,
    change: Change<'_>,
) -> Option<()> {
    let holder = parent.iter().try_fold(document.as_item_mut(), |item, &step| match step {
        Step::Index(index) => item.get_mut(index),
        _ => item.as_table_like_mut()?.iter_mut().find(|(key, _)| step.matches(key.get())).map(|(_, item)| item),
    })?;
    match (&mut *holder, last) {
        (Item::Value(Value::Array(list)), Step::Index(index)) => change_list(list, index, change)?,
        (Item::ArrayOfTables(list), Step::Index(index)) => change_tables(list, index, change)?,
        (holder, _) => {
            change_table(holder.as_table_like_mut()?, last, change, parent.is_empty())?;
            // The space before the closing brace belongs to whichever value is last.
            let is_one_line = |table: &toml_edit::InlineTable| {
                table.get_values().iter().all(|(keys, value)| {
                    let before = keys.last().and_then(|key| key.leaf_decor().prefix());
                    !raw(before).contains('\n') && !raw(value.decor().suffix()).contains('\n')
                })
            };
            holder.as_inline_table_mut().filter(|table| is_one_line(table)).into_iter().for_each(|table| table.fmt());
        }
    }
    keep_if_empty(holder);
    Some(())
}

/// A table or list that is written only through its entries would leave the text with the last of them.
fn keep_if_empty(holder: &mut Item) {
    match holder {
        Item::Table(table) if table.is_empty() => {
            table.set_implicit(false);
            table.set_dotted(false);
        }
        Item::Value(Value::InlineTable(table)) if table.is_empty() => table.set_dotted(false),
        Item::ArrayOfTables(list) if list.is_empty() => *holder = Item::Value(Array::new().into()),
        _ => {}
    }
}

fn raw(text: Option<&RawString>) -> String {
    text.and_then(RawString::as_str).unwrap_or_default().to_owned()
}

fn value_of(value: &Json) -> Option<Value> {
    inline(value, Syntax::Toml).parse().ok()
}

/// A table with a heading, and a line for each entry.
fn table_of(value: &Json) -> Option<Table> {
    value.as_object()?.iter().map(|(key, value)| Some((key.as_str(), value_of(value)?))).collect()
}

/// Puts `new` in the place of `old`, between the same spaces and comments.
fn replace(old: &mut Value, mut new: Value) {
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

/// Makes a table with a heading say `value`, and keeps the comments of the keys that stay.
fn refill(table: &mut Table, value: &Json) -> Option<()> {
    let entries = value.as_object()?;
    table.retain(|key, _| entries.contains_key(key));
    entries.iter().try_for_each(|(key, value)| change_table(table, Step::Name(key), Change::Set(value), false))
}

fn change_table(table: &mut dyn TableLike, step: Step<'_>, change: Change<'_>, is_top: bool) -> Option<()> {
    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    let place = keys.iter().position(|key| step.matches(key));
    let key = place.map_or(step.text(), |place| Some(&keys[place]))?;
    match change {
        Change::Set(value) => {
            let new = || if is_top { laid_out(value, Syntax::Toml, 1).parse().ok() } else { value_of(value) };
            match table.get_mut(key) {
                Some(Item::Value(old)) => replace(old, new()?),
                Some(Item::Table(old)) if value.is_object() => refill(old, value)?,
                _ if is_top && value.is_object() && NAMED.contains(&key) => {
                    table.insert(key, Item::Table(table_of(value)?));
                }
                _ => _ = table.insert(key, Item::Value(new()?)),
            }
        }
        Change::Remove => {
            // The comment above may be the heading of what follows too.
            let above = raw(table.key(key)?.leaf_decor().prefix());
            table.remove(key);
            let next = keys.get(place? + 1).filter(|next| table.get(next).is_some_and(Item::is_value));
            if let Some(mut next) = next.filter(|_| above.contains('#')).and_then(|next| table.key_mut(next)) {
                let own = raw(next.leaf_decor().prefix());
                next.leaf_decor_mut().set_prefix(above.trim_end_matches([' ', '\t']).to_owned() + &own);
            }
        }
        // A key cannot be changed where it stands, so it and those after it are put in again.
        Change::Rename(to) => {
            for own in &keys[place?..] {
                let (old, item) = (table.key(own)?.clone(), table.remove(own)?);
                let new = if own == key { Key::new(to).with_leaf_decor(old.leaf_decor().clone()) } else { old };
                table.entry_format(&new).or_insert(item);
            }
        }
    }
    Some(())
}

fn change_tables(list: &mut ArrayOfTables, index: usize, change: Change<'_>) -> Option<()> {
    match change {
        Change::Set(value) if index == list.len() => list.push(table_of(value)?),
        Change::Set(value) => refill(list.get_mut(index)?, value)?,
        Change::Remove if index < list.len() => _ = list.remove(index),
        _ => return None,
    }
    Some(())
}

/// The comment after an item's comma is part of the space before the next item, or before the closing bracket.
fn change_list(list: &mut Array, index: usize, change: Change<'_>) -> Option<()> {
    match change {
        Change::Set(value) if index == list.len() => append(list, value_of(value)?),
        Change::Set(value) => replace(list.get_mut(index)?, value_of(value)?),
        Change::Remove if index < list.len() => {
            let gone = list.remove(index);
            let before = raw(gone.decor().prefix());
            // The item's line goes, with the comment at its end.
            let joined = |after: String| match (before.rfind('\n'), after.find('\n')) {
                (Some(start), Some(end)) => format!("{}{}", &before[..start], &after[end..]),
                (None, Some(_)) => after,
                (_, None) => before.clone(),
            };
            match list.get_mut(index).map(Value::decor_mut) {
                Some(next) => next.set_prefix(joined(raw(next.prefix()))),
                None => {
                    let after = joined(raw(gone.decor().suffix()) + &raw(Some(list.trailing())));
                    list.set_trailing(if after.contains('\n') { after } else { String::new() });
                }
            }
        }
        _ => return None,
    }
    Some(())
}

/// A table goes on a line of its own, after any comments at the end of the list.
fn append(list: &mut Array, mut value: Value) {
    if !value.is_inline_table() {
        return list.push(value);
    }
    let (mut end, mut indent) = (raw(Some(list.trailing())), "\n  ".to_owned());
    if list.len() == 1 && list.get(0).is_some_and(|only| !raw(only.decor().prefix()).contains('\n')) {
        list.iter_mut().for_each(|only| only.decor_mut().set_prefix(indent.clone()));
    }
    if let Some(last) = list.iter_mut().last().map(Value::decor_mut) {
        let before = raw(last.prefix());
        indent = before.rfind('\n').map_or(indent, |start| before[start..].to_owned());
        end = raw(last.suffix()) + &end;
        last.set_suffix("");
    }
    let (comments, closing) = end.rfind('\n').map_or(("", "\n"), |start| end.split_at(start));
    value.decor_mut().set_prefix(format!("{comments}{indent}"));
    list.push_formatted(value);
    list.set_trailing(closing);
    list.set_trailing_comma(true);
}
