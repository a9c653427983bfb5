//! Finds the faces of an IGES file that stand by themselves, and those that subfigures place.

use std::collections::{BTreeMap, BTreeSet};

use super::body::BodyReader;
use super::curves::{point, transformation};
use super::file::{Entity, Entry, File};
use super::surfaces::is_surface;
use super::syntax::Parameter;
use crate::assembly::{Instance, Node};
use crate::draft::{Draft, Scene};
use crate::error::{CadError, Place, Result};
use crate::geometry::placement::Placement;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::names::{exporter, meaningful};
use crate::units::UNITS;

fn is_shape(kind: i64) -> bool {
    is_surface(kind) || matches!(kind, 143 | 144 | 186 | 510 | 514)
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
    let held = held(&file)?;
    let free = || file.entries.iter().filter(|entry| !held.contains(&entry.id));
    let resolution = number(&file, 19).unwrap_or(0.0) * millimetres;
    let mut reader = Reader { file: &file, scene, millimetres, resolution, definitions: BTreeMap::new() };
    let top = Place { line: file.global_line, entity: "Global section".into() };
    reader.node(top, None, free().filter(|entry| entry.kind != 308).collect(), 0)?;
    // A library of subfigures places none of them.
    if reader.scene.bodies.is_empty() && reader.definitions.is_empty() {
        free()
            .filter(|entry| entry.kind == 308)
            .try_for_each(|entry| reader.definition(&file.load(entry)?, 0).map(drop))?;
    }

    let mut left: BTreeMap<String, usize> = BTreeMap::new();
    for entry in free().filter(|entry| !reader.definitions.contains_key(&entry.id)) {
        if let Some(what) = unread(entry) {
            *left.entry(format!("{what} (type {})", entry.kind)).or_default() += 1;
        }
    }
    reader.scene.note_counts("Not read, as they are not placed surfaces", left);
    Ok(reader.scene)
}

/// What to call an entity that is left out, if it is something that a designer would miss.
fn unread(entry: &Entry) -> Option<&'static str> {
    match entry.kind {
        308 => Some("subfigure"),
        _ if entry.dependent || entry.was_read.get() || entry.purpose != 0 || is_shape(entry.kind) => None,
        100..=106 | 110 | 112 | 126 | 130 | 141 | 142 => Some("curve"),
        116 => Some("point"),
        134..=138 => Some("finite element"),
        150..=184 => Some("constructive solid"),
        412 | 414 | 416 | 420 | 430 => Some("instance"),
        _ => None,
    }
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

/// The entities that belong to another. Their status flags alone are not to be trusted for this.
fn held(file: &File) -> Result<BTreeSet<usize>> {
    let mut held = BTreeSet::new();
    for entry in file.entries.iter().filter(|entry| matches!(entry.kind, 140..=143 | 144 | 186 | 308 | 510 | 514)) {
        let entity = file.load(entry)?;
        let run = |count: usize, first: usize, step: usize| {
            entity.fits(first, entity.count(count)?, step)?;
            Result::Ok((first..).step_by(step).take(entity.count(count)?).collect::<Vec<_>>())
        };
        let pointers = match entry.kind {
            140 => vec![5],
            141 => vec![3],
            142 | 143 => vec![2],
            186 => [vec![1], run(3, 4, 2)?].concat(),
            308 => run(3, 4, 1)?,
            514 => run(1, 2, 2)?,
            _ => vec![1],
        };
        for k in pointers {
            let pointer = entity.count(k)?;
            if pointer == entry.id {
                return Err(entity.error(too_deep()));
            }
            // A surface that stands by itself may have curves drawn on it.
            if !matches!(entry.kind, 141 | 142) || file.entry(pointer).is_some_and(|surface| surface.dependent) {
                held.insert(pointer);
            }
        }
    }
    Ok(held)
}

struct Reader<'f> {
    file: &'f File<'f>,
    scene: Scene,
    /// In the unit of the coordinates.
    millimetres: f64,
    /// The file's tolerance, in millimetres.
    resolution: f64,
    /// The node of each subfigure (308) that is placed.
    definitions: BTreeMap<usize, usize>,
}

impl<'f> Reader<'f> {
    /// A node of `members`: its solids as bodies of their own, and everything else as one.
    fn node(&mut self, place: Place, name: Option<String>, members: Vec<&'f Entry>, depth: usize) -> Result<usize> {
        let (node, mut loose) = (self.new_node(place), self.body(name.clone()));
        // A subfigure may list the surfaces of its faces too.
        let has_faces = members.iter().any(|entry| matches!(entry.kind, 143 | 144 | 186));
        for entry in
            members.into_iter().filter(|entry| !(has_faces && depth > 0 && is_surface(entry.kind) && entry.dependent))
        {
            match entry.kind {
                186 => {
                    let solid = self.file.load(entry)?;
                    let mut body = self.body(meaningful(&solid.name(3 + 2 * solid.count(3)?)).or(name.clone()));
                    body.item(&solid, &mut self.scene)?;
                    let child = self.new_node(solid.place());
                    self.scene.add_body(child, body.draft)?;
                    self.place(node, child, &transformation(&solid)?);
                }
                408 => self.instance(node, &self.file.load(entry)?, depth)?,
                kind if is_shape(kind) => loose.item(&self.file.load(entry)?, &mut self.scene)?,
                _ => {}
            }
        }
        self.scene.add_body(node, loose.draft).map(|()| node)
    }

    /// The node of a subfigure (308).
    fn definition(&mut self, definition: &Entity<'f>, depth: usize) -> Result<usize> {
        if depth > MAX_DEPTH {
            return Err(definition.error(too_deep()));
        }
        if !self.definitions.contains_key(&definition.entry.id) {
            // Known before it is read, so that a circular one is read once and found out when it is measured.
            self.definitions.insert(definition.entry.id, self.scene.nodes.len());
            let members = definition.list(3)?.map(|member| Ok(member?.entry)).collect::<Result<_>>()?;
            self.node(definition.place(), meaningful(definition.text(2)), members, depth + 1)?;
        }
        Ok(self.definitions[&definition.entry.id])
    }

    fn instance(&mut self, parent: usize, instance: &Entity<'f>, depth: usize) -> Result<()> {
        let definition = instance.follow(1)?.must_be(308)?;
        let child = self.definition(&definition, depth)?;
        let scale = Some(instance.number_or(5, 1.0)?).filter(|&scale| scale != 0.0).unwrap_or(1.0);
        let own = Placement { origin: point(instance, 2)?, ..Placement::scaling(scale) };
        let placement = transformation(instance)?.after(&own).after(&transformation(&definition)?);
        self.place(parent, child, &placement);
        Ok(())
    }

    fn new_node(&mut self, place: Place) -> usize {
        self.scene.nodes.push(Node::empty(place));
        self.scene.nodes.len() - 1
    }

    fn place(&mut self, parent: usize, child: usize, placement: &Placement) {
        self.scene.nodes[parent]
            .children
            .push(Instance::new(child, Placement { origin: placement.origin * self.millimetres, ..*placement }));
    }

    fn body(&self, name: Option<String>) -> BodyReader {
        let mut draft = Draft::new(self.millimetres, self.resolution);
        draft.name = name;
        BodyReader::new(draft)
    }
}
