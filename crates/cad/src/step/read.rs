//! Finds every body of a STEP file, in the part that holds it.

use std::collections::{BTreeMap, BTreeSet};

use super::body::{BodyReader, SOLIDS, is_solid};
use super::file::{Entity, Field, File};
use super::geometry::Geometry;
use super::structure::{Structure, is_shape_representation};
use super::style::Styles;
use super::units::Units;
use crate::assembly::Node;
use crate::attributes::Attributes;
use crate::draft::{Draft, Scene};
use crate::error::{CadError, Result};
use crate::limits::{MAX_LISTED, too_many_listed};
use crate::names::meaningful;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A solid, or shells.
    Body,
    /// A face or a surface that stands alone.
    Loose,
    Set,
    /// It places another representation.
    Mapped,
    /// A place or a direction, which is no part of the shape.
    Datum,
    /// A curve or a point.
    Wire,
    Other,
}

impl Role {
    fn of_kind(kind: &str) -> Self {
        let is_wire = ["CURVE", "POINT", "LINE", "CIRCLE", "ELLIPSE", "BOLA"].iter().any(|word| kind.contains(word));
        match kind {
            "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" | "OPEN_SHELL" | "CLOSED_SHELL" => Self::Body,
            _ if SOLIDS.contains(&kind) => Self::Body,
            "ADVANCED_FACE" | "CURVE_BOUNDED_SURFACE" | "PLANE" => Self::Loose,
            "GEOMETRIC_SET" | "GEOMETRIC_CURVE_SET" => Self::Set,
            "MAPPED_ITEM" => Self::Mapped,
            _ if kind.contains("SURFACE") && !kind.contains("CURVE") && !kind.contains("TRIANGULATED") => Self::Loose,
            _ if kind.starts_with("AXIS") || kind.ends_with("_ITEM") || kind.contains("TRANSFORMATION") => Self::Datum,
            _ if is_wire && !kind.contains("SOLID") => Self::Wire,
            _ => Self::Other,
        }
    }

    fn of(item: &Entity) -> Self {
        match () {
            () if is_solid(item) => Self::Body,
            () if item.is("MAPPED_ITEM") => Self::Mapped,
            () if item.is("GEOMETRIC_SET") => Self::Set,
            () => Self::of_kind(&item.kind),
        }
    }
}

/// An item of a part's shape.
struct Item<'f> {
    entity: Entity<'f>,
    part: usize,
    units: Units,
    listing: Listing,
}

/// What lists an item.
#[derive(Clone, Default)]
struct Listing {
    /// Of the set, or else of the representation.
    name: Option<String>,
    set: Option<u64>,
    representation: Option<u64>,
}

struct Reader<'f> {
    file: &'f File<'f>,
    styles: Styles,
    structure: Structure<'f>,
    scene: Scene,
    items: Vec<Item<'f>>,
    /// The items met so far, each with its part.
    seen: BTreeSet<(usize, u64)>,
    /// How many items there are of each type that is not read: curves and points, and all others.
    unread: [BTreeMap<String, usize>; 2],
    /// The first item that is listed but is not in the file.
    missing: Option<CadError>,
    /// The faces and surfaces that have been read.
    met: BTreeSet<u64>,
}

pub(crate) fn read(text: &str) -> Result<Scene> {
    let file = File::parse(text)?;
    let (styles, mut scene) = (Styles::read(&file), Scene::new(file.exporter().to_owned(), Vec::new()));
    let structure = Structure::read(&file, &styles, &mut scene)?;
    let (items, seen, unread, met) = Default::default();
    let mut reader = Reader { file: &file, styles, structure, scene, items, seen, unread, missing: None, met };
    reader.listed_items()?;
    if reader.items.is_empty() {
        reader.unlisted_items()?;
    }
    reader.bodies()?;
    reader.account_for_the_rest()?;
    let Reader { styles, structure, mut scene, .. } = reader;
    structure.finish(&file, &styles, &mut scene)?;
    styles.count_dropped(&mut scene);
    super::dropped::count(&file, &mut scene);
    scene.note_skipped(file.skipped()?);
    Ok(scene)
}

impl<'f> Reader<'f> {
    /// Finds the bodies, faces and surfaces of every part, each once and with sets opened.
    fn listed_items(&mut self) -> Result<()> {
        for id in self.file.damaged(is_shape_representation) {
            let is_needed = |&item: &u64| matches!(Role::of_kind(&self.file.kind(item)), Role::Body | Role::Mapped);
            if self.file.mentions(id).any(|item| is_needed(&item) || self.file.kind(item) == "GEOMETRIC_SET") {
                self.file.get(id).transpose()?;
            }
        }
        for part in 0..self.structure.parts.len() {
            let shapes = std::mem::take(&mut self.structure.parts[part].representations);
            for shape in &shapes {
                let Ok(mut listed) = shape.at(1).items() else { continue };
                let units = shape.follow(2).and_then(|context| Units::of(&context));
                let listing =
                    Listing { name: meaningful(&shape.at(0).text()), set: None, representation: Some(shape.id) };
                listed.try_for_each(|item| self.take(item, (part, shape), &units, &listing))?;
                self.file.tolerate(units);
            }
            self.structure.parts[part].representations = shapes;
        }
        Ok(())
    }

    /// Takes an item of a part's representation. If it is damaged, that matters only if it would have had faces.
    fn take(
        &mut self,
        listed: Field<'_, 'f>,
        (part, shape): (usize, &Entity),
        units: &Result<Units>,
        listing: &Listing,
    ) -> Result<()> {
        let entity = match listed.entity() {
            Ok(entity) => entity,
            Err(error) => {
                let kind = listed.id().map(|id| self.file.kind(id)).unwrap_or_default();
                match Role::of_kind(&kind) {
                    _ if error.is_unsupported() => return self.scene.or_note(Err(error)),
                    _ if kind.is_empty() => drop(self.missing.get_or_insert_with(|| error.clone())),
                    Role::Body | Role::Loose | Role::Mapped => return Err(error),
                    Role::Set if kind == "GEOMETRIC_SET" => return Err(error),
                    _ => {}
                }
                self.file.tolerate::<()>(Err(error));
                return Ok(());
            }
        };
        match Role::of(&entity) {
            Role::Mapped if listing.set.is_none() => {
                self.structure.map(&entity, shape, &self.styles, &mut self.scene)?
            }
            _ if !self.seen.insert((part, entity.id)) => {}
            Role::Set if listing.set.is_none() => {
                let name = meaningful(&entity.at(0).text()).or(listing.name.clone());
                let listing = Listing { name, set: Some(entity.id), ..*listing };
                entity.at(1).items()?.try_for_each(|member| self.take(member, (part, shape), units, &listing))?;
            }
            Role::Datum => {}
            Role::Body | Role::Loose if self.items.len() == MAX_LISTED => return Err(entity.error(too_many_listed())),
            Role::Body | Role::Loose => {
                let units = units.clone().map_err(|error| error.needed_by(&entity.place(), None))?;
                self.items.push(Item { entity, part, units, listing: listing.clone() });
            }
            role => {
                *self.unread[usize::from(role != Role::Wire)].entry(format!("{:.60}", entity.kind)).or_default() += 1
            }
        }
        Ok(())
    }

    /// Some small exporters write shells, faces or surfaces with no product round them.
    fn unlisted_items(&mut self) -> Result<()> {
        if let Some(error) = self.missing.take() {
            return Err(error);
        }
        let levels: [&[&str]; 4] = [
            &["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "SHELL_BASED_SURFACE_MODEL"],
            &["CLOSED_SHELL", "OPEN_SHELL"],
            &["ADVANCED_FACE"],
            &["B_SPLINE_SURFACE_WITH_KNOTS", "RATIONAL_B_SPLINE_SURFACE"],
        ];
        for kinds in levels {
            let found = self.file.all(|kind| kinds.contains(&kind))?;
            let Some(first) = found.first() else { continue };
            let contexts =
                self.file.all(|kind| kind.ends_with("REPRESENTATION_CONTEXT") || kind.starts_with("GLOBAL_"))?;
            let context = contexts.iter().find(|context| context.is("GLOBAL_UNIT_ASSIGNED_CONTEXT"));
            let (units, part) = (context.map_or(Ok(Units::UNSTATED), Units::of)?, self.scene.nodes.len());
            self.scene.nodes.push(Node::empty(first.place()));
            self.items.extend(found.into_iter().map(|entity| Item {
                entity,
                part,
                units,
                listing: Listing::default(),
            }));
            break;
        }
        Ok(())
    }

    /// Reads the bodies of products, and then what else has faces or surfaces that those do not: features and
    /// annotations list a product's faces again.
    fn bodies(&mut self) -> Result<()> {
        let items = std::mem::take(&mut self.items);
        let parts: Vec<_> = self.structure.parts.iter().map(|part| (part.name.clone(), part.product)).collect();
        let is_product = |item: &Item| parts.get(item.part).is_some_and(|part| part.1.is_some());
        let part_name = |item: &Item| parts.get(item.part).and_then(|part| part.0.clone());
        let mut solids: Vec<_> = items.iter().filter(|item| Role::of(&item.entity) == Role::Body).collect();
        solids.sort_by_key(|item| !is_product(item));
        let (mut per_part, mut lengths) = (BTreeMap::<usize, usize>::new(), Vec::new());
        solids.iter().for_each(|item| *per_part.entry(item.part).or_default() += 1);
        for item in solids {
            let (own, part) = (meaningful(&item.entity.at(0).text()), part_name(item));
            let name = if per_part[&item.part] == 1 { part.or(own) } else { own.or(part) };
            let attributes =
                self.styles.named(&item.entity, item.listing.set.into_iter().chain(item.listing.representation));
            lengths.extend(self.body(&[item], name.or(item.listing.name.clone()), attributes, !is_product(item))?);
        }
        let is_loose = |item: &&Item| Role::of(&item.entity) == Role::Loose && !self.met.contains(&item.entity.id);
        let loose: Vec<_> = items.iter().filter(is_loose).collect();
        for set in loose.chunk_by(|a, b| (a.part, &a.listing.name, a.units) == (b.part, &b.listing.name, b.units)) {
            let name = set[0].listing.name.clone();
            let attributes = Attributes::named(name.clone().unwrap_or_default());
            lengths.extend(self.body(set, name.or(part_name(set[0])), attributes, true)?);
        }
        self.scene.unit = lengths.iter().find_map(|units| units.length);
        if lengths.iter().any(|units| units.length.is_none()) {
            let which = if self.scene.unit.is_some() { " for some of its faces" } else { " for its faces" };
            self.scene.notes.push(format!("The file gives no unit of length{which}, so millimetres are assumed."));
        }
        Ok(())
    }

    /// Reads `items` as one body, and returns its units if it has any face.
    fn body(
        &mut self,
        items: &[&Item],
        name: Option<String>,
        attributes: Attributes,
        only_new: bool,
    ) -> Result<Option<Units>> {
        let (units, geometry) = (items[0].units, Geometry::new(items[0].units));
        let draft = Draft::new(units.millimetres(), units.uncertainty);
        let mut reader = BodyReader::new(draft, (&geometry, &self.styles), &mut self.scene, &mut self.met);
        reader.only_new = only_new;
        for Item { entity, listing, .. } in items {
            reader.item(entity, &listing.set.into_iter().chain(listing.representation).collect::<Vec<_>>())?;
        }
        let mut draft = reader.draft;
        (draft.name, draft.attributes) = (name, attributes);
        let units = (!draft.faces.is_empty()).then_some(units);
        self.scene.add_body(items[0].part, draft).map(|()| units)
    }

    /// Notes the items and faces that were not read, and the files that this one refers to.
    fn account_for_the_rest(&mut self) -> Result<()> {
        let [wires, others] = std::mem::take(&mut self.unread);
        self.scene.count_dropped("free curve or point", wires.values().sum());
        others.iter().for_each(|(kind, &count)| self.scene.count_dropped(kind, count));
        self.scene.note_counts("Not read, as they are not surfaces", wires);
        self.scene.note_counts("Not read, as their kind is not supported", others);

        let is_face = |kind: &str| matches!(kind, "ADVANCED_FACE" | "FACE_SURFACE");
        let strays: Vec<_> = self.file.ids(is_face).filter(|face| !self.met.contains(face)).collect();
        if let Some(first) = strays.first().map(|&face| self.file.place(face)) {
            if let Some(error) = self.missing.take() {
                return Err(error.needed_by(&first, None));
            }
            let more = if strays.len() > 1 { format!(", nor {} more", strays.len() - 1) } else { String::new() };
            self.scene
                .notes
                .push(format!("Not read: {}.", first.error(format!("no body that was read has this face{more}"))));
            self.scene.count_dropped("face outside every body", strays.len());
        }
        let mut documents = BTreeMap::new();
        for name in self.file.sound(|kind| kind == "DOCUMENT_FILE").filter_map(|one| meaningful(&one.at(0).text())) {
            *documents.entry(name).or_default() += 1;
        }
        self.scene.note_counts("Not read, as they are other files", documents);
        Ok(())
    }
}
