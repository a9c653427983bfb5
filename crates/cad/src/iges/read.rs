//! Finds the faces of an IGES file that stand by themselves, and those that subfigures place.

use std::collections::BTreeMap;

use super::body::{BodyReader, Seat};
use super::curves::{chained, point, transformation};
use super::file::{Entity, Entry, File};
use super::members::{Member, Members, Ownership, inherited, is_group};
use super::style::Styles;
use super::surfaces::is_surface;
use super::syntax::Parameter;
use crate::assembly::{Instance, Node};
use crate::attributes::{Attributes, Group};
use crate::draft::{Draft, Scene};
use crate::error::{CadError, Place, Result};
use crate::geometry::placement::Placement;
use crate::limits::{MAX_DEPTH, MAX_LISTED, MAX_TEXT, too_deep, too_many_listed};
use crate::names::{exporter, meaningful};
use crate::units::UNITS;

fn is_sheet(kind: i64) -> bool {
    is_surface(kind) || matches!(kind, 143 | 144 | 510 | 514)
}

/// Whether it has faces, or may hold or place what has.
fn leads_to_faces(entry: &Entry) -> bool {
    is_sheet(entry.kind) || is_group(entry) || matches!(entry.kind, 184 | 186 | 408 | 430)
}

pub(crate) fn read(text: &str) -> Result<Scene> {
    let file = File::parse(text)?;
    let millimetres = unit(&file)?;

    let global = |k: usize| file.global.get(k - 1).map_or("", Parameter::text);
    let mut scene = Scene::new(exporter(global(5), global(6)), Vec::new());
    scene.unit = Some(millimetres);
    if let Some(scale) = number(&file, 13).filter(|&scale| scale != 1.0 && scale > 0.0) {
        scene.notes.push(format!("The file states a model scale of {scale}. Its coordinates were read as they stand."));
    }
    let (styles, ownership) = (Styles::read(&file), Ownership::read(&file));
    let resolution = number(&file, 19).unwrap_or(0.0) * millimetres;
    let definitions = BTreeMap::new();
    let mut reader =
        Reader { file: &file, styles: &styles, ownership: &ownership, scene, millimetres, resolution, definitions };

    let wanted = |entry: &Entry| leads_to_faces(entry) && ownership.is_free(entry);
    let mut members = Members::new(&file, &styles, &wanted);
    members.add_model(&ownership)?;
    let top = Place { line: file.global_line, entity: "Global section".into() };
    let top = reader.new_node(top, Attributes::named(global(3).chars().take(MAX_TEXT).collect::<String>()));
    reader.fill(top, None, members, 0)?;
    // A library of subfigures places none of them.
    if reader.scene.bodies.is_empty() && reader.definitions.is_empty() {
        let mut library = file.entries.iter().filter(|entry| entry.kind == 308 && ownership.is_free(entry));
        library.try_for_each(|entry| reader.definition(entry, 0).map(drop))?;
    }

    let Reader { mut scene, definitions, .. } = reader;
    super::dropped::count(&file, &ownership, &definitions.into_keys().collect(), &mut scene);
    scene.count_dropped("level without faces", styles.unused_levels());
    scene.note_skipped(file.skipped()?);
    Ok(scene)
}

/// Parameter `k` of the Global section.
fn number(file: &File, k: usize) -> Option<f64> {
    if let Some(Parameter::Number(number)) = file.global.get(k - 1) { Some(*number) } else { None }
}

/// Millimetres in the file's unit.
fn unit(file: &File) -> Result<f64> {
    let name = file.global.get(14).map_or("", Parameter::text).trim().to_ascii_uppercase();
    let named = UNITS.iter().find(|unit| unit.iges.1 == name || unit.symbol.eq_ignore_ascii_case(&name));
    let flag = number(file, 14).unwrap_or(if named.is_some() { 3.0 } else { 1.0 });
    let unit = UNITS.iter().find(|unit| f64::from(unit.iges.0) == flag).or(named);
    let unknown =
        || CadError::on_line(file.global_line, format!("unit flag {flag} with the name `{name:.24}` is no known unit"));
    Ok(unit.ok_or_else(unknown)?.millimetres)
}

struct Reader<'f> {
    file: &'f File<'f>,
    styles: &'f Styles<'f>,
    ownership: &'f Ownership,
    scene: Scene,
    /// In the unit of the coordinates.
    millimetres: f64,
    /// The file's tolerance, in millimetres.
    resolution: f64,
    /// The node of each subfigure (308) that is placed, and of each solid or assembly of solids that another places.
    definitions: BTreeMap<usize, usize>,
}

impl<'f> Reader<'f> {
    /// Gives `node` its `members`: its solids as bodies of their own, and all its other faces as one, called `name`.
    fn fill(&mut self, node: usize, name: Option<String>, members: Members<'_, 'f>, depth: usize) -> Result<()> {
        let mut loose = self.body(name.clone());
        loose.draft.groups = members.groups;
        // A subfigure may list the surfaces of its faces too.
        let has_faces = depth > 0 && members.list.iter().any(|member| matches!(member.entry.kind, 143 | 144 | 186));
        let mut open = vec![(None, node)];
        for member in &members.list {
            let Member { entry, placement, group } = *member;
            if has_faces && is_surface(entry.kind) && entry.dependent && group.is_none() {
                continue;
            }
            let entity = self.file.load(entry)?;
            let mut instance = match entry.kind {
                186 => Instance::new(
                    self.solid(&entity, name.clone(), false)?,
                    self.in_millimetres(transformation(&entity)?),
                ),
                184 | 408 | 430 => match self.instance(&entity, depth)? {
                    Some(instance) => instance,
                    None => continue,
                },
                _ => {
                    loose.item(&entity, Seat::new(placement, group), &mut self.scene)?;
                    continue;
                }
            };
            instance.placement = self.in_millimetres(placement).after(&instance.placement);
            instance.attributes = inherited(instance.attributes, member, &loose.draft.groups);
            let holder = self.assemblies(&mut open, member, &loose.draft.groups);
            if self.scene.nodes.len() > MAX_LISTED {
                return Err(entity.error(too_many_listed()));
            }
            self.scene.nodes[holder].children.push(instance);
        }
        self.scene.add_body(node, loose.draft)
    }

    /// The node for a `member` that is a solid or an instance: each named group round it is an assembly. `open` has
    /// those of the member before it, each with its node, so that the members stay in their order.
    fn assemblies(&mut self, open: &mut Vec<(Option<usize>, usize)>, member: &Member, groups: &[Group]) -> usize {
        let holders = std::iter::successors(member.group, |&group| groups[group].parent);
        let mut named: Vec<_> =
            holders.filter(|&group| meaningful(&groups[group].attributes.title()).is_some()).collect();
        named.reverse();
        let shared = open[1..].iter().zip(&named).take_while(|(open, group)| open.0 == Some(**group)).count();
        open.truncate(1 + shared);
        for &group in &named[shared..] {
            let node = self.new_node(member.entry.place(), Attributes::named(groups[group].attributes.title()));
            self.scene.nodes[open[open.len() - 1].1].children.push(Instance::new(node, Placement::identity()));
            open.push((Some(group), node));
        }
        open[open.len() - 1].1
    }

    /// The node of a solid (186), without its matrix. It is called `name` if it has none of its own.
    fn solid(&mut self, solid: &Entity, name: Option<String>, is_part: bool) -> Result<usize> {
        let attributes = self.styles.of(solid);
        let own = if attributes.name.is_empty() { &attributes.label } else { &attributes.name };
        let mut body = self.body(meaningful(own).or(name));
        body.item(solid, Seat::new(Placement::identity(), None), &mut self.scene)?;
        let node = self.new_node(solid.place(), Attributes::named(attributes.title()));
        (self.scene.nodes[node].is_part, body.draft.attributes) = (is_part, attributes);
        self.scene.add_body(node, body.draft).map(|()| node)
    }

    /// The node of a subfigure (308), a solid (186) or an assembly of solids (184), without its matrix.
    fn definition(&mut self, entry: &'f Entry<'f>, depth: usize) -> Result<usize> {
        if let Some(&node) = self.definitions.get(&entry.id) {
            return Ok(node);
        }
        let definition = self.file.load(entry)?;
        if depth > MAX_DEPTH {
            return Err(definition.error(too_deep()));
        }
        // Known before it is read, so that a circular one is read once and found out when it is measured.
        self.definitions.insert(entry.id, self.scene.nodes.len());
        if entry.kind == 186 {
            return self.solid(&definition, None, true);
        }
        let node = self.new_node(definition.place(), self.styles.of(&definition));
        if entry.kind == 184 {
            return self.solid_assembly(node, &definition, depth + 1).map(|()| node);
        }
        if !definition.text(2).is_empty() {
            self.scene.nodes[node].attributes.name = definition.text(2).chars().take(MAX_TEXT).collect();
        }
        let ownership = self.ownership;
        let wanted = |entry: &Entry| leads_to_faces(entry) && !ownership.pieces.contains(&entry.id);
        let mut members = Members::new(self.file, self.styles, &wanted);
        (0..definition.count(3)?).try_for_each(|k| members.add(definition.target(4 + k)?))?;
        self.fill(node, meaningful(definition.text(2)), members, depth + 1).map(|()| node)
    }

    /// Places the items of an assembly of solids (184), whose matrices are listed after them.
    fn solid_assembly(&mut self, node: usize, assembly: &Entity<'f>, depth: usize) -> Result<()> {
        let count = assembly.count(1)?;
        for k in 2..2 + count {
            let matrix = assembly.optional(k + count)?.map(|matrix| matrix.must_be(124)).transpose()?;
            let placement = self.in_millimetres(chained(assembly, matrix)?);
            if let Some(instance) = self.instance(&assembly.follow(k)?, depth)? {
                let instance = Instance { placement: placement.after(&instance.placement), ..instance };
                self.scene.nodes[node].children.push(instance);
            }
        }
        Ok(())
    }

    /// What `entity` places (408, 430), or the solid or assembly that it is (186, 184). `None` for a constructive solid.
    fn instance(&mut self, entity: &Entity<'f>, depth: usize) -> Result<Option<Instance>> {
        let (mut placement, mut attributes) = (transformation(entity)?, Attributes::default());
        let definition = match entity.kind() {
            408 | 430 => {
                let definition = entity.follow(1)?;
                let definition = if entity.kind() == 408 { definition.must_be(308)? } else { definition };
                if entity.kind() == 408 {
                    let scale = Some(entity.number_or(5, 1.0)?).filter(|&scale| scale != 0.0).unwrap_or(1.0);
                    placement = placement.after(&Placement { origin: point(entity, 2)?, ..Placement::scaling(scale) });
                }
                (placement, attributes) = (placement.after(&transformation(&definition)?), self.styles.of(entity));
                definition.entry
            }
            _ => entity.entry,
        };
        if !matches!(definition.kind, 184 | 186 | 308) {
            let unread = definition.place().unsupported("only solids with faces (186) are supported");
            return self.scene.or_note(Err(unread)).map(|()| None);
        }
        let node = self.definition(definition, depth)?;
        Ok(Some(Instance { node, placement: self.in_millimetres(placement), attributes }))
    }

    fn new_node(&mut self, place: Place, attributes: Attributes) -> usize {
        self.scene.nodes.push(Node { attributes, ..Node::empty(place) });
        self.scene.nodes.len() - 1
    }

    fn in_millimetres(&self, placement: Placement) -> Placement {
        Placement { origin: placement.origin * self.millimetres, ..placement }
    }

    fn body(&self, name: Option<String>) -> BodyReader<'f> {
        let mut draft = Draft::new(self.millimetres, self.resolution);
        draft.name = name;
        BodyReader::new(draft, self.styles)
    }
}
