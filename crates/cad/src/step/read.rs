//! Finds every body of a STEP file, in the part that holds it.

use std::collections::{BTreeMap, BTreeSet};

use super::body::{BodyReader, is_solid};
use super::file::{Entity, Field, File};
use super::geometry::Geometry;
use super::structure::Structure;
use super::units::Units;
use crate::assembly::Node;
use crate::draft::{Draft, Scene};
use crate::error::Result;
use crate::limits::{MAX_LISTED, too_many_listed};
use crate::names::meaningful;

#[derive(PartialEq)]
enum Role {
    /// A solid, or shells.
    Body,
    /// A face or a surface that stands alone.
    Loose,
    /// A place or a direction, which is no part of the shape.
    Datum,
    Other,
}

fn role(item: &Entity) -> Role {
    let kind = item.kind.as_str();
    let is_surface = kind.contains("SURFACE") && !kind.contains("CURVE") && !kind.contains("TRIANGULATED");
    match kind {
        "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" | "OPEN_SHELL" | "CLOSED_SHELL" => Role::Body,
        _ if is_solid(item) => Role::Body,
        "ADVANCED_FACE" | "CURVE_BOUNDED_SURFACE" | "PLANE" => Role::Loose,
        _ if is_surface => Role::Loose,
        _ if kind.starts_with("AXIS") || kind.ends_with("_ITEM") || kind.contains("TRANSFORMATION") => Role::Datum,
        _ => Role::Other,
    }
}

/// An item of a part's shape.
struct Item<'f> {
    entity: Entity<'f>,
    part: usize,
    units: Units,
    /// Of the set or representation that lists it.
    listed_as: Option<String>,
}

pub(crate) fn read(text: &str) -> Result<Scene> {
    let file = File::parse(text)?;
    let mut structure = Structure::read(&file)?;
    let mut scene = Scene::new(file.exporter.clone(), std::mem::take(&mut structure.nodes));
    let mut items = items(&structure, &mut scene)?;
    if items.is_empty() {
        items = unlisted(&file, &mut scene)?;
    }
    scene.unit = items.iter().find_map(|item| item.units.length);
    if items.iter().any(|item| item.units.length.is_none()) {
        scene.notes.push("The file gives no unit of length, so millimetres are assumed.".into());
    }
    let met = bodies(&items, &structure, &mut scene)?;
    let mut strays = file.all(|kind| kind == "ADVANCED_FACE").flatten().filter(|face| !met.contains(&face.id));
    if let Some(first) = strays.next() {
        let cause = format!("no part's shape holds this face, nor {} more", strays.count());
        scene.notes.push(format!("Not read: {}.", first.error(cause)));
    }
    let documents = file.all(|kind| kind == "DOCUMENT_FILE").flatten().filter_map(|one| meaningful(&one.at(0).text()));
    scene.note_counts("Not read, as they are other files", documents.map(|name| (name, 1)).collect());
    Ok(scene)
}

/// The bodies, faces and surfaces of every part, each once and with sets opened. An item that places another part
/// makes that a child, and whatever else there is gets a note.
fn items<'f>(structure: &Structure<'f>, scene: &mut Scene) -> Result<Vec<Item<'f>>> {
    let (mut items, mut left) = (Vec::new(), BTreeMap::new());
    for (part, shapes) in structure.parts.iter().enumerate() {
        let mut seen = BTreeSet::new();
        for shape in &shapes.representations {
            let Ok(listed) = shape.at(1).items() else { continue };
            let (units, shape_name) = (Units::of(&shape.follow(2)?)?, meaningful(&shape.at(0).text()));
            let mut take = |entity: Entity<'f>, listed_as: &Option<String>| {
                match role(&entity) {
                    _ if !seen.insert(entity.id) => {}
                    Role::Datum => {}
                    Role::Other => *left.entry(format!("{:.60}", entity.kind)).or_default() += 1,
                    _ if items.len() == MAX_LISTED => return Err(entity.error(too_many_listed())),
                    _ => items.push(Item { entity, part, units, listed_as: listed_as.clone() }),
                }
                Ok(())
            };
            for entity in listed.map(Field::entity) {
                let entity = entity?;
                if entity.is("MAPPED_ITEM") {
                    let outcome = structure.mapped(&entity, shape).map(|child| scene.nodes[part].children.push(child));
                    scene.or_note(outcome)?;
                } else if entity.is("GEOMETRIC_SET") || entity.is("GEOMETRIC_CURVE_SET") {
                    let set_name = meaningful(&entity.at(0).text()).or(shape_name.clone());
                    entity.at(1).items()?.try_for_each(|member| take(member.entity()?, &set_name))?;
                } else {
                    take(entity, &shape_name)?;
                }
            }
        }
    }
    scene.note_counts("Not read, as they are not surfaces", left);
    Ok(items)
}

/// Some small exporters write shells, faces or surfaces with no product round them.
fn unlisted<'f>(file: &'f File, scene: &mut Scene) -> Result<Vec<Item<'f>>> {
    let contexts = file.all(|kind| kind.ends_with("_CONTEXT")).collect::<Result<Vec<_>>>()?;
    let context = contexts.iter().find(|context| context.is("GLOBAL_UNIT_ASSIGNED_CONTEXT"));
    let (units, part) = (context.map_or(Ok(Units::UNSTATED), Units::of)?, scene.nodes.len());
    let levels: [&[&str]; 4] = [
        &["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "SHELL_BASED_SURFACE_MODEL"],
        &["CLOSED_SHELL", "OPEN_SHELL"],
        &["ADVANCED_FACE"],
        &["B_SPLINE_SURFACE_WITH_KNOTS", "RATIONAL_B_SPLINE_SURFACE"],
    ];
    for kinds in levels {
        let found = file.all(|kind| kinds.contains(&kind)).collect::<Result<Vec<_>>>()?;
        if let Some(first) = found.first() {
            scene.nodes.push(Node::empty(first.place()));
            return Ok(found.into_iter().map(|entity| Item { entity, part, units, listed_as: None }).collect());
        }
    }
    Ok(Vec::new())
}

/// Reads the bodies of products, and then what else has faces or surfaces that those do not: features and annotations
/// list a product's faces again. Returns the faces and surfaces met.
fn bodies(items: &[Item], structure: &Structure, scene: &mut Scene) -> Result<BTreeSet<u64>> {
    let mut met = BTreeSet::new();
    let mut per_part: BTreeMap<usize, usize> = BTreeMap::new();
    let is_product = |item: &Item| structure.parts.get(item.part).is_some_and(|part| part.is_product);
    let mut solids: Vec<_> = items.iter().filter(|item| role(&item.entity) == Role::Body).collect();
    solids.sort_by_key(|item| !is_product(item));
    solids.iter().for_each(|item| *per_part.entry(item.part).or_default() += 1);
    let part_name = |item: &Item| structure.parts.get(item.part).and_then(|part| part.name.clone());
    for item in solids {
        let (own, part) = (meaningful(&item.entity.at(0).text()), part_name(item));
        let name = if per_part[&item.part] == 1 { part.or(own) } else { own.or(part) };
        body(&[item], name.or(item.listed_as.clone()), !is_product(item), scene, &mut met)?;
    }
    let loose: Vec<_> =
        items.iter().filter(|item| role(&item.entity) == Role::Loose && !met.contains(&item.entity.id)).collect();
    for set in loose.chunk_by(|a, b| (a.part, &a.listed_as, a.units) == (b.part, &b.listed_as, b.units)) {
        body(set, set[0].listed_as.clone().or(part_name(set[0])), true, scene, &mut met)?;
    }
    Ok(met)
}

fn body(
    items: &[&Item],
    name: Option<String>,
    only_new: bool,
    scene: &mut Scene,
    met: &mut BTreeSet<u64>,
) -> Result<()> {
    let (units, geometry) = (items[0].units, Geometry::new(items[0].units));
    let mut reader = BodyReader::new(Draft::new(units.millimetres(), units.uncertainty), &geometry, scene, met);
    reader.only_new = only_new;
    items.iter().try_for_each(|item| reader.item(&item.entity))?;
    let mut draft = reader.draft;
    draft.name = name;
    scene.add_body(items[0].part, draft)
}
