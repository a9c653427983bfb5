//! Accounts for the entities of an IGES file that are no part of its faces.

use std::collections::{BTreeMap, BTreeSet};

use super::file::{Entry, File};
use super::members::Ownership;
use crate::draft::Scene;

/// What to call geometry that is left out, if a designer would miss it.
fn geometry(entry: &Entry) -> Option<&'static str> {
    match entry.kind {
        _ if entry.purpose != 0 && entry.purpose != 2 => None,
        106 if matches!(entry.form, 1..=3) => Some("set of points"),
        100..=106 | 110 | 112 | 126 | 130 | 141 | 142 => Some("curve"),
        116 => Some("point"),
        134..=138 => Some("finite element"),
        150..=182 => Some("constructive solid"),
        412 | 414 => Some("array"),
        416 => Some("link to another file"),
        420 => Some("network instance"),
        _ => None,
    }
}

/// What to call an entity that is not geometry, if a designer would miss it.
fn remark(entry: &Entry) -> Option<&'static str> {
    match entry.kind {
        202..=230 => Some("annotation"),
        106 if matches!(entry.form, 20..=40) => Some("annotation"),
        404 | 410 => Some("drawing or view"),
        _ => None,
    }
}

/// `read` has the subfigures that were read.
pub(super) fn count(file: &File, ownership: &Ownership, read: &BTreeSet<usize>, scene: &mut Scene) {
    let mut left: BTreeMap<String, usize> = BTreeMap::new();
    for entry in file.entries.iter().filter(|entry| !ownership.pieces.contains(&entry.id)) {
        let stands_alone = !entry.dependent || ownership.is_member(entry);
        let what = match entry.kind {
            308 => (!read.contains(&entry.id)).then_some("subfigure"),
            _ if entry.was_read.get() => None,
            406 | 422 if !matches!((entry.kind, entry.form), (406, 1 | 15..=17)) => {
                scene.count_dropped("property", 1);
                None
            }
            kind if stands_alone || matches!(kind, 404 | 410) => {
                remark(entry).into_iter().for_each(|what| scene.count_dropped(what, 1));
                geometry(entry).filter(|_| remark(entry).is_none())
            }
            _ => None,
        };
        if let Some(what) = what {
            scene.count_dropped(what, 1);
            *left.entry(format!("{what} (type {})", entry.kind)).or_default() += 1;
        }
    }
    scene.note_counts("Not read", left);
}
