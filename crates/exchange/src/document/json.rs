//! Changes to JSON, spliced into its text.

use std::ops::Range;

use super::{Change, Step};
use crate::syntax::json::{end, next_mark};
use crate::syntax::{Content, Node};
use crate::write::{inline, laid_out};
use crate::{Syntax, quoted};

pub(super) fn change(text: &mut String, parent: &[Step<'_>], last: Step<'_>, change: Change<'_>) -> Option<()> {
    let root = Syntax::Json.parse(text, &mut Vec::new())?;
    let holder = parent.iter().try_fold(&root, |node, &step| Some(members(node).get(place(node, step)?)?.1))?;
    let (members, place) = (members(holder), place(holder, last));
    let written =
        |value| if parent.is_empty() { laid_out(value, Syntax::Json, 1) } else { inline(value, Syntax::Json) };
    match (place.and_then(|place| members.get(place)), change) {
        (Some(&(_, old)), Change::Set(value)) => text.replace_range(old.at..end(text, old.at)?, &written(value)),
        (Some(&(at, _)), Change::Rename(to)) => text.replace_range(at..end(text, at)?, &quoted(to)),
        (Some(_), Change::Remove) => remove(text, &members, place?)?,
        (None, Change::Set(value)) => match (&holder.value, last.text()) {
            (Content::Table(_), Some(key)) => {
                append(text, holder, &members, &format!("{}: {}", quoted(key), written(value)))?;
            }
            (Content::List(_), None) => append(text, holder, &members, &written(value))?,
            _ => return None,
        },
        (None, _) => return None,
    }
    Some(())
}

/// Where each member of a list or a table starts, and its value.
fn members(node: &Node) -> Vec<(usize, &Node)> {
    match &node.value {
        Content::List(items) => items.iter().map(|item| (item.at, item)).collect(),
        Content::Table(entries) => entries.iter().map(|entry| (entry.at, &entry.node)).collect(),
        _ => Vec::new(),
    }
}

fn place(node: &Node, step: Step<'_>) -> Option<usize> {
    match (&node.value, step) {
        (Content::List(_), Step::Index(index)) => Some(index),
        (Content::Table(entries), _) => entries.iter().position(|entry| step.matches(&entry.key)),
        _ => None,
    }
}

/// The comma that follows a value, if one does.
fn comma_after(text: &str, node: &Node) -> Option<usize> {
    next_mark(text, end(text, node.at)?).filter(|&at| text[at..].starts_with(','))
}

/// The space before `at`, from the end of the line above, if nothing else comes before it on its line.
fn indent(text: &str, at: usize) -> Option<Range<usize>> {
    let start = text[..at].trim_end_matches([' ', '\t']).strip_suffix('\n')?.len();
    Some(start..at)
}

/// Adds a member after the last, on a line of its own if that has one.
fn append(text: &mut String, holder: &Node, members: &[(usize, &Node)], member: &str) -> Option<()> {
    let Some(&(start, last)) = members.last() else {
        let line = &text[text[..holder.at].rfind('\n').map_or(0, |at| at + 1)..holder.at];
        let outer = line[..line.len() - line.trim_start().len()].to_owned();
        text.insert_str(holder.at + 1, &format!("\n{outer}  {member}\n{outer}"));
        return Some(());
    };
    let (after, comma, close) = (end(text, last.at)?, comma_after(text, last), end(text, holder.at)? - 1);
    let (at, lead) = match indent(text, start) {
        // A comment at the end of the last line stays there.
        Some(lead) => (text[..close].trim_end().len(), text[lead].to_owned()),
        None => (comma.map_or(after, |comma| comma + 1), " ".to_owned()),
    };
    text.insert_str(at, &format!("{lead}{member}{}", if comma.is_some() { "," } else { "" }));
    if comma.is_none() {
        text.insert(after, ',');
    }
    Some(())
}

fn remove(text: &mut String, members: &[(usize, &Node)], place: usize) -> Option<()> {
    let (start, node) = members[place];
    let comma = comma_after(text, node);
    let after = comma.map_or(end(text, node.at)?, |comma| comma + 1);
    let next = text.len() - text[after..].trim_start_matches([' ', '\t']).len();
    // The last member has no comma, so the one before it loses its own.
    let spare = place.checked_sub(1).filter(|_| comma.is_none()).and_then(|k| comma_after(text, members[k].1));
    let gone = match indent(text, start) {
        Some(lead) if text[next..].starts_with('\n') => lead.start..next,
        None if comma.is_none() => text[..start].trim_end_matches(' ').len()..after,
        _ => start..next,
    };
    text.replace_range(gone, "");
    spare.into_iter().for_each(|comma| _ = text.remove(comma));
    Some(())
}
