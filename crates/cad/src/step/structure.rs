//! The product structure: which representations make one part, what it is called, and where assemblies place it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::file::{Entity, File};
use super::geometry::placement;
use super::style::Styles;
use super::units::Units;
use crate::assembly::{Instance, Node};
use crate::attributes::Attributes;
use crate::draft::Scene;
use crate::error::{CadError, Result};
use crate::geometry::placement::Placement;
use crate::names::meaningful;

const FLAT: &str = "the transformation flattens space";

/// The parts of a file. `parts[k]` is the scene's node k.
pub(super) struct Structure<'f> {
    pub(super) parts: Vec<Part<'f>>,
    /// The part of each shape representation.
    part_of: BTreeMap<u64, usize>,
    /// The parts of each product definition.
    products: BTreeMap<u64, BTreeSet<usize>>,
    /// The usages that no relationship places, by the definitions of their assembly and their component.
    unplaced: BTreeMap<[u64; 2], VecDeque<Attributes>>,
    /// Parts that could not be placed, and why. That matters only if they turn out to have faces.
    faults: Vec<(Option<usize>, CadError)>,
}

#[derive(Default)]
pub(super) struct Part<'f> {
    pub(super) name: Option<String>,
    /// Its product definition, if it is the shape of a product rather than of a feature or an annotation.
    pub(super) product: Option<u64>,
    /// Those that are not damaged.
    pub(super) representations: Vec<Entity<'f>>,
}

pub(super) fn is_shape_representation(kind: &str) -> bool {
    kind.ends_with("SHAPE_REPRESENTATION") && !kind.starts_with("CONTEXT_DEPENDENT")
}

/// A relationship between two representations.
struct Relationship<'f> {
    id: u64,
    entity: Result<Entity<'f>>,
    /// The representations. Of a damaged relationship, those that it still mentions.
    ends: Vec<u64>,
    places: bool,
}

impl<'f> Structure<'f> {
    /// Gives `scene` a node for each part, with the instances that relationships place.
    pub(super) fn read(file: &'f File, styles: &Styles, scene: &mut Scene) -> Result<Self> {
        let (usages, lost) = usages(file);
        let mut relationships = relationships(file, &usages)?;
        relationships.extend(lost);
        let mut structure = Self::grouped(file, &relationships, scene)?;
        structure.name_parts(file, scene);
        for relationship in relationships.iter().filter(|relationship| relationship.places) {
            let usage = usages.get(&relationship.id).and_then(|&usage| file.get(usage)?.ok());
            structure.place(relationship, usage.as_ref(), styles, scene);
        }
        let placed: BTreeSet<_> = usages.into_values().collect();
        for usage in file.sound(|kind| kind == "NEXT_ASSEMBLY_USAGE_OCCURRENCE").filter(|one| !placed.contains(&one.id))
        {
            let ends = [3, 4].map(|k| usage.at(k).id().unwrap_or_default());
            structure.unplaced.entry(ends).or_default().push_back(identified(&usage, styles.of([usage.id])));
        }
        Ok(structure)
    }

    /// Representations that a plain relationship joins are one part: often one holds the axes and one the solid.
    fn grouped(file: &'f File, relationships: &[Relationship], scene: &mut Scene) -> Result<Self> {
        let shapes = file.listed(is_shape_representation)?;
        let index: BTreeMap<_, _> = shapes.iter().enumerate().map(|(k, &id)| (id, k)).collect();
        let joins = |relationship: &&Relationship| {
            let is_shapely = |entity: &Entity| entity.is("SHAPE_REPRESENTATION_RELATIONSHIP");
            !relationship.places && relationship.entity.as_ref().map_or(true, is_shapely)
        };
        let link = |relationship: &Relationship| {
            let [a, b] = [0, 1].map(|k| index.get(relationship.ends.get(k)?));
            Some([*a?, *b?])
        };
        let numbers = crate::groups::numbered(shapes.len(), relationships.iter().filter(joins).filter_map(link));
        let mut parts = Vec::new();
        for (&shape, &part) in shapes.iter().zip(&numbers) {
            if part == parts.len() {
                parts.push(Part::default());
                scene.nodes.push(Node { is_part: false, ..Node::empty(file.place(shape)) });
            }
            parts[part].representations.extend(file.get(shape).and_then(|shape| file.tolerate(shape)));
        }
        let part_of = shapes.into_iter().zip(numbers).collect();
        Ok(Self { parts, part_of, products: BTreeMap::new(), unplaced: BTreeMap::new(), faults: Vec::new() })
    }

    /// Gives each part the name, number and revision of its product.
    fn name_parts(&mut self, file: &File, scene: &mut Scene) {
        let mut shaped = BTreeSet::new();
        for link in file.sound(|kind| kind == "SHAPE_DEFINITION_REPRESENTATION") {
            let Some(&part) = file.tolerate(link.follow(1)).and_then(|shape| self.part_of.get(&shape.id)) else {
                continue;
            };
            let Ok(definition) = link.follow(0).and_then(|shape| shape.follow(2)) else { continue };
            self.products.entry(definition.id).or_default().insert(part);
            let Ok(formation) = definition.follow(2) else { continue };
            let Ok(product) = formation.follow(2).and_then(|product| product.must_be(&["PRODUCT"])) else { continue };
            shaped.insert(product.id);
            if self.parts[part].name.is_none() {
                self.parts[part].name = [1, 0].into_iter().find_map(|k| meaningful(&product.at(k).text()));
                self.parts[part].product = Some(definition.id);
                let revised = Attributes { revision: formation.at(0).text(), ..Attributes::default() };
                (scene.nodes[part].attributes, scene.nodes[part].is_part) = (identified(&product, revised), true);
            }
        }
        let shapeless = file.sound(|kind| kind == "PRODUCT").filter(|product| !shaped.contains(&product.id));
        scene.count_dropped("product without a shape", shapeless.count());
    }

    /// The component should be named first, but the usage has the last word.
    fn place(&mut self, relationship: &Relationship, usage: Option<&Entity>, styles: &Styles, scene: &mut Scene) {
        let [first, second] = [0, 1].map(|k| self.part_of.get(relationship.ends.get(k)?).copied());
        let whole = usage.and_then(|usage| self.products.get(&usage.at(3).id()?));
        let is_whole = |part: Option<usize>| whole.zip(part).is_some_and(|(whole, part)| whole.contains(&part));
        let backward = is_whole(first) && !is_whole(second);
        let (child, parent) = if backward { (second, first) } else { (first, second) };
        let placement = relationship.entity.as_ref().map_err(Clone::clone).and_then(|entity| {
            let forward = transformation(entity)?;
            if backward { forward.inverse().ok_or_else(|| entity.error(FLAT)) } else { Ok(forward) }
        });
        match (placement, child, parent) {
            (Ok(placement), Some(node), Some(parent)) => {
                let style = styles.of(usage.map(|usage| usage.id).into_iter().chain([relationship.id]));
                let attributes = if let Some(usage) = usage { identified(usage, style) } else { style };
                scene.nodes[parent].children.push(Instance { node, placement, attributes });
            }
            (Ok(_), ..) => {}
            (Err(error), ..) => {
                let component = usage.and_then(|usage| self.products.get(&usage.at(4).id()?)?.first().copied());
                self.faults.push((component.or(child), error));
            }
        }
    }

    /// Places the part that a MAPPED_ITEM maps, in the part whose representation `holder` lists it.
    pub(super) fn map(&mut self, item: &Entity, holder: &Entity, styles: &Styles, scene: &mut Scene) -> Result<()> {
        let map = item.follow(1)?;
        let source = map.follow(1)?;
        let (Some(&node), Some(&part)) = (self.part_of.get(&source.id), self.part_of.get(&holder.id)) else {
            scene.count_dropped("mapped item that places no shape", 1);
            return Ok(());
        };
        match map.follow(0).and_then(|origin| between((&origin, &source), (&item.follow(2)?, holder))) {
            Ok(placement) => {
                let ends = [part, node].map(|end| self.parts[end].product.unwrap_or_default());
                let own = styles.named(item, []);
                let usage = self.unplaced.get_mut(&ends).and_then(VecDeque::pop_front);
                let attributes = if let Some(usage) = usage { usage.within(&own) } else { own };
                scene.nodes[part].children.push(Instance { node, placement, attributes });
            }
            Err(error) => self.faults.push((Some(node), error)),
        }
        Ok(())
    }

    /// Once the bodies are read: refuses a part with faces that could not be placed, and settles which nodes are parts.
    pub(super) fn finish(self, file: &File, styles: &Styles, scene: &mut Scene) -> Result<()> {
        let mut searched = BTreeSet::new();
        for (part, error) in self.faults {
            let mut pending = Vec::from_iter(part);
            while let Some(node) = pending.pop().map(|node| searched.insert(node).then(|| &scene.nodes[node])) {
                if let Some(face) = node.and_then(|node| node.bodies.first()).map(|&body| &scene.bodies[body].faces[0])
                {
                    return Err(error.needed_by(&face.place, face.name.as_deref()));
                }
                pending.extend(node.iter().flat_map(|node| &node.children).map(|child| child.node));
            }
            file.tolerate::<()>(Err(error));
        }
        let placed: BTreeSet<_> = scene.nodes.iter().flat_map(|node| &node.children).map(|child| child.node).collect();
        for (k, (part, node)) in self.parts.iter().zip(&mut scene.nodes).enumerate() {
            if let (false, true, Some(shape)) = (node.is_part, placed.contains(&k), part.representations.first()) {
                (node.is_part, node.attributes) = (true, Attributes::named(shape.at(0).text()));
            }
            // A body has the style of its own representation; that of an assembly is for its components.
            if node.bodies.is_empty() && !node.children.is_empty() {
                let style = styles.of(part.representations.iter().map(|shape| shape.id));
                node.attributes = std::mem::take(&mut node.attributes).within(&style);
            }
        }
        // A product with several shapes that nothing joins is still one product.
        for (&definition, parts) in &self.products {
            let own = || parts.iter().copied().filter(|&part| self.parts[part].product == Some(definition));
            let Some(host) = own().find(|part| placed.contains(part)).or(own().next()) else { continue };
            for part in own().filter(|&part| part != host && !placed.contains(&part)) {
                if scene.nodes[part].children.is_empty() {
                    scene.nodes[part].is_part = false;
                    scene.nodes[host].children.push(Instance::new(part, Placement::identity()));
                }
            }
        }
        scene.count_dropped("usage of a part without a placement", self.unplaced.values().map(VecDeque::len).sum());
        Ok(())
    }
}

/// `attributes`, with the identifier, name and description that a product or a usage begins with.
fn identified(entity: &Entity, attributes: Attributes) -> Attributes {
    let [id, name, description] = [0, 1, 2].map(|k| entity.at(k).text());
    Attributes { id, name, description, ..attributes }
}

/// For each relationship that places a component, its usage; and those of the relationships that are not in the file.
fn usages<'f>(file: &'f File) -> (BTreeMap<u64, u64>, Vec<Relationship<'f>>) {
    let (mut usages, mut lost) = (BTreeMap::new(), Vec::new());
    for link in file.sound(|kind| kind == "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
        let id = link.at(0).id().unwrap_or_default();
        usages.extend(file.tolerate(link.follow(1).and_then(|shape| shape.follow(2))).map(|usage| (id, usage.id)));
        if file.kind(id).is_empty() {
            lost.push(Relationship { id, entity: link.follow(0), ends: Vec::new(), places: true });
        }
    }
    (usages, lost)
}

fn relationships<'f>(file: &'f File, usages: &BTreeMap<u64, u64>) -> Result<Vec<Relationship<'f>>> {
    let wanted = |kind: &str| kind.contains("REPRESENTATION_RELATIONSHIP") && !kind.starts_with("CONSTRUCTIVE");
    let relationship = |id: u64| {
        let entity = file.get(id)?;
        let (ends, transforms) = match &entity {
            Ok(entity) => {
                let ends = [2, 3].map(|k| entity.at(k).id().unwrap_or_default());
                for k in (0..2).filter(|&k| file.kind(ends[k]).is_empty()) {
                    file.tolerate(entity.follow(2 + k));
                }
                (ends.to_vec(), entity.at(4).id().is_some())
            }
            Err(_) => {
                let is_shape = |&id: &u64| is_shape_representation(&file.kind(id));
                let transforms = file.text(id).to_ascii_uppercase().contains("TRANSFORMATION");
                (file.mentions(id).filter(is_shape).take(2).collect(), transforms)
            }
        };
        Some(Relationship { id, entity, ends, places: transforms || usages.contains_key(&id) })
    };
    Ok(file.listed(wanted)?.into_iter().filter_map(relationship).collect())
}

/// The map from a relationship's first representation to its second.
fn transformation(relationship: &Entity) -> Result<Placement> {
    let shapes = [relationship.follow(2)?, relationship.follow(3)?];
    match relationship.at(4).optional()? {
        None => Ok(Placement::identity()),
        Some(items) if items.is("ITEM_DEFINED_TRANSFORMATION") => {
            let holds = |shape: usize, item: usize| {
                shapes[shape].at(1).items().is_ok_and(|mut all| all.any(|one| one.id() == items.at(item).id()))
            };
            let swapped = !holds(0, 2) && !holds(1, 3) && holds(0, 3) && holds(1, 2);
            let [from, to] = if swapped { [3, 2] } else { [2, 3] };
            between((&items.follow(from)?, &shapes[0]), (&items.follow(to)?, &shapes[1]))
        }
        Some(operator) => in_millimetres(&operator, &shapes[1]),
    }
}

/// The map that takes one frame to another, each given with the representation whose unit it is in.
fn between(from: (&Entity, &Entity), to: (&Entity, &Entity)) -> Result<Placement> {
    let back = in_millimetres(from.0, from.1)?.inverse().ok_or_else(|| from.0.error(FLAT))?;
    Ok(in_millimetres(to.0, to.1)?.after(&back))
}

fn in_millimetres(frame: &Entity, representation: &Entity) -> Result<Placement> {
    let frame = placement(frame)?;
    Ok(Placement { origin: frame.origin * Units::of(&representation.follow(2)?)?.millimetres(), ..frame })
}
