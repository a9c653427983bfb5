//! Which entities stand by themselves and which belong to others, and what the groups (402) among them hold.

use std::collections::{BTreeMap, BTreeSet};

use super::curves::transformation;
use super::file::{Entity, Entry, File};
use super::style::Styles;
use crate::attributes::{Attributes, Group};
use crate::error::Result;
use crate::geometry::placement::Placement;
use crate::limits::{MAX_DEPTH, MAX_FACES, MAX_LISTED, too_deep, too_many_listed};

pub(super) fn is_group(entry: &Entry) -> bool {
    entry.kind == 402 && matches!(entry.form, 1 | 7 | 14 | 15)
}

/// The entities that belong to others. Their status flags alone are not to be trusted for this.
#[derive(Default)]
pub(super) struct Ownership {
    /// Pieces of a curve, a face, a shell, a solid or an assembly of solids.
    pub(super) pieces: BTreeSet<usize>,
    /// Members of a subfigure (308), directly or through groups.
    defined: BTreeSet<usize>,
    grouped: BTreeSet<usize>,
}

/// The parameters of `entity` that point to what it holds.
fn held_at(entity: &Entity) -> Result<Vec<usize>> {
    let run = |count: usize, first: usize, step: usize| {
        entity.fits(first, entity.count(count)?, step)?;
        Result::Ok((first..).step_by(step).take(entity.count(count)?).collect::<Vec<_>>())
    };
    Ok(match entity.kind() {
        102 | 184 | 402 => run(1, 2, 1)?,
        140 => vec![5],
        141 => vec![3],
        142 | 143 => vec![2],
        186 => [vec![1], run(3, 4, 2)?].concat(),
        308 => run(3, 4, 1)?,
        514 => run(1, 2, 2)?,
        _ => vec![1],
    })
}

impl Ownership {
    /// A holder that is damaged holds nothing. It is refused later, if a face needs it.
    pub(super) fn read(file: &File) -> Self {
        let (mut ownership, mut groups) = (Self::default(), BTreeMap::new());
        let holds = |entry: &&Entry| {
            let is_loose_composite = entry.kind == 102 && !entry.dependent;
            is_loose_composite || is_group(entry) || matches!(entry.kind, 140..=144 | 184 | 186 | 308 | 430 | 510 | 514)
        };
        for entry in file.entries.iter().filter(holds) {
            let held = file.peek(entry).and_then(|entity| {
                Ok(held_at(&entity)?.into_iter().filter_map(|k| entity.entry_at(k)).collect::<Vec<_>>())
            });
            // A surface that stands by itself may have curves drawn on it.
            let belongs = |one: &&Entry| one.id != entry.id && (!matches!(entry.kind, 141 | 142) || one.dependent);
            let held = file.tolerate(held).unwrap_or_default().into_iter().filter(belongs).map(|one| one.id);
            match entry.kind {
                308 => ownership.defined.extend(held),
                402 => drop(groups.insert(entry.id, held.collect::<Vec<_>>())),
                _ => ownership.pieces.extend(held),
            }
        }
        ownership.grouped.extend(groups.values().flatten());
        let mut pending: Vec<_> = ownership.defined.iter().copied().collect();
        while let Some(id) = pending.pop() {
            pending.extend(groups.remove(&id).into_iter().flatten().filter(|&member| ownership.defined.insert(member)));
        }
        ownership
    }

    /// Whether a subfigure or a group lists it.
    pub(super) fn is_member(&self, entry: &Entry) -> bool {
        self.defined.contains(&entry.id) || self.grouped.contains(&entry.id)
    }

    /// Whether it is part of the model itself, in a group or not.
    pub(super) fn is_free(&self, entry: &Entry) -> bool {
        !self.pieces.contains(&entry.id) && !self.defined.contains(&entry.id)
    }
}

/// An entity of the model or of a subfigure, and where its groups put it.
#[derive(Clone, Copy)]
pub(super) struct Member<'f> {
    pub(super) entry: &'f Entry<'f>,
    pub(super) placement: Placement,
    pub(super) group: Option<usize>,
}

/// The shapes and instances of the model or of a subfigure, with their groups opened.
pub(super) struct Members<'r, 'f> {
    pub(super) list: Vec<Member<'f>>,
    pub(super) groups: Vec<Group>,
    /// Those that have faces or place them.
    wanted: &'r dyn Fn(&Entry) -> bool,
    file: &'f File<'f>,
    styles: &'r Styles<'f>,
    /// Each entity that has been met, with the bits of its placement: what several groups share is there once.
    met: BTreeSet<(usize, [u64; 12])>,
}

impl<'r, 'f> Members<'r, 'f> {
    pub(super) fn new(file: &'f File<'f>, styles: &'r Styles<'f>, wanted: &'r dyn Fn(&Entry) -> bool) -> Self {
        Self { list: Vec::new(), groups: Vec::new(), wanted, file, styles, met: BTreeSet::new() }
    }

    /// Adds what belongs to no subfigure, in the order of the directory.
    pub(super) fn add_model(&mut self, ownership: &Ownership) -> Result<()> {
        let free = || self.file.entries.iter().filter(|entry| ownership.is_free(entry));
        let (grouped, alone): (Vec<_>, Vec<_>) = free().partition(|entry| ownership.grouped.contains(&entry.id));
        // Groups that only hold each other are met last.
        for entry in alone.into_iter().chain(grouped.into_iter().filter(|entry| is_group(entry))) {
            let is_new = self.met.range((entry.id, [0; 12])..=(entry.id, [u64::MAX; 12])).next().is_none();
            // Without a matrix, a damaged group changes no shape.
            if is_new
                && !(is_group(entry)
                    && entry.matrix == 0
                    && self.file.peek(entry).and_then(|group| held_at(&group)).is_err())
            {
                self.add(entry)?;
            }
        }
        self.list.sort_by_key(|member| member.entry.id);
        Ok(())
    }

    pub(super) fn add(&mut self, entry: &'f Entry<'f>) -> Result<()> {
        self.open(Member { entry, placement: Placement::identity(), group: None }, 0)
    }

    fn open(&mut self, member: Member<'f>, depth: usize) -> Result<()> {
        let entry = member.entry;
        if !(self.wanted)(entry) || !self.met.insert((entry.id, member.placement.bits())) {
            return Ok(());
        }
        if self.list.len() > MAX_LISTED || self.groups.len() > 2 * MAX_FACES {
            return Err(entry.place().error(too_many_listed()));
        }
        if !is_group(entry) {
            self.list.push(member);
            return Ok(());
        }
        let group = self.file.load(entry)?;
        if depth > MAX_DEPTH {
            return Err(group.error(too_deep()));
        }
        let (number, count) = (self.groups.len(), self.list.len());
        self.groups.push(Group { attributes: self.styles.of(&group), parent: member.group, is_shell: false });
        let placement = member.placement.after(&transformation(&group)?);
        for k in held_at(&group)?.into_iter().filter(|&k| group.number(k) != Ok(0.0)) {
            if let Some(entry) = self.file.tolerate(group.target(k)) {
                self.open(Member { entry, placement, group: Some(number) }, depth + 1)?;
            }
        }
        if self.list.len() == count {
            self.groups.truncate(number);
        }
        Ok(())
    }
}

/// `attributes`, with what they inherit from the `groups` round `member`.
pub(super) fn inherited(attributes: Attributes, member: &Member, groups: &[Group]) -> Attributes {
    let holders = std::iter::successors(member.group, |&group| groups[group].parent);
    holders.map(|group| &groups[group].attributes).fold(attributes, Attributes::within)
}
