//! The product structure: which representations make one part, what it is called, and where assemblies place it.

use std::collections::{BTreeMap, BTreeSet};

use super::file::{Entity, File};
use super::geometry::placement;
use super::units::Units;
use crate::assembly::{Instance, Node};
use crate::error::Result;
use crate::geometry::placement::Placement;
use crate::names::meaningful;

/// The parts of a file. `parts[k]` is `nodes[k]`, whose bodies are still to be read.
pub(super) struct Structure<'f> {
    pub(super) parts: Vec<Part<'f>>,
    pub(super) nodes: Vec<Node>,
    /// The part of each shape representation.
    part_of: BTreeMap<u64, usize>,
}

#[derive(Default)]
pub(super) struct Part<'f> {
    pub(super) name: Option<String>,
    /// Whether it is the shape of a product, rather than of a feature or an annotation.
    pub(super) is_product: bool,
    pub(super) representations: Vec<Entity<'f>>,
}

impl<'f> Structure<'f> {
    pub(super) fn read(file: &'f File) -> Result<Self> {
        let is_relationship =
            |kind: &str| kind.contains("REPRESENTATION_RELATIONSHIP") && !kind.starts_with("CONSTRUCTIVE");
        let relationships: Vec<_> = file.all(is_relationship).collect::<Result<_>>()?;
        let usages = usages(file)?;
        let (placing, joining): (Vec<_>, Vec<_>) =
            relationships.iter().partition(|r| r.at(4).id().is_some() || usages.contains_key(&r.id));
        let mut structure = Self::grouped(file, &joining)?;
        let products = structure.name_parts(file)?;
        for relationship in placing {
            let whole = usages.get(&relationship.id).and_then(|whole| products.get(whole));
            structure.place(relationship, whole)?;
        }
        Ok(structure)
    }

    /// Representations that a plain relationship joins are one part: often one holds the axes and one the solid.
    fn grouped(file: &'f File, joining: &[&Entity]) -> Result<Self> {
        let is_shape = |kind: &str| kind.ends_with("SHAPE_REPRESENTATION") && !kind.starts_with("CONTEXT_DEPENDENT");
        let shapes: Vec<_> = file.all(is_shape).collect::<Result<_>>()?;
        let index: BTreeMap<_, _> = shapes.iter().enumerate().map(|(k, shape)| (shape.id, k)).collect();
        let mut links = Vec::new();
        for relationship in joining.iter().filter(|r| r.is("SHAPE_REPRESENTATION_RELATIONSHIP")) {
            let ends = (relationship.follow(2)?.id, relationship.follow(3)?.id);
            if let (Some(&a), Some(&b)) = (index.get(&ends.0), index.get(&ends.1)) {
                links.push([a, b]);
            }
        }
        let mut structure = Self { parts: Vec::new(), nodes: Vec::new(), part_of: BTreeMap::new() };
        let parts = crate::groups::numbered(shapes.len(), links);
        for (shape, part) in shapes.into_iter().zip(parts) {
            if part == structure.parts.len() {
                structure.parts.push(Part::default());
                structure.nodes.push(Node::empty(shape.place()));
            }
            structure.part_of.insert(shape.id, part);
            structure.parts[part].representations.push(shape);
        }
        Ok(structure)
    }

    /// Names parts after their products, and returns the parts of each product definition.
    fn name_parts(&mut self, file: &File) -> Result<BTreeMap<u64, BTreeSet<usize>>> {
        let mut products: BTreeMap<u64, BTreeSet<usize>> = BTreeMap::new();
        for link in file.all(|kind| kind == "SHAPE_DEFINITION_REPRESENTATION") {
            let link = link?;
            let Some(&part) = self.part_of.get(&link.follow(1)?.id) else { continue };
            let Ok(definition) = link.follow(0).and_then(|shape| shape.follow(2)) else { continue };
            products.entry(definition.id).or_default().insert(part);
            let product = definition.follow(2).and_then(|formation| formation.follow(2)?.must_be(&["PRODUCT"]));
            self.parts[part].is_product |= product.is_ok();
            if let (Ok(product), None) = (product, &self.parts[part].name) {
                self.parts[part].name = [1, 0].into_iter().find_map(|k| meaningful(&product.at(k).text()));
            }
        }
        Ok(products)
    }

    /// The component should be named first, but the usage, whose assembly has the parts `whole`, has the last word.
    fn place(&mut self, relationship: &Entity, whole: Option<&BTreeSet<usize>>) -> Result<()> {
        let shapes = [relationship.follow(2)?, relationship.follow(3)?];
        let [Some(&first), Some(&second)] = [0, 1].map(|k| self.part_of.get(&shapes[k].id)) else { return Ok(()) };
        let forward = match relationship.at(4).optional()? {
            None => Placement::identity(),
            Some(items) if items.is("ITEM_DEFINED_TRANSFORMATION") => {
                let holds = |shape: usize, item: usize| {
                    shapes[shape].at(1).items().is_ok_and(|mut all| all.any(|one| one.id() == items.at(item).id()))
                };
                let swapped = !holds(0, 2) && !holds(1, 3) && holds(0, 3) && holds(1, 2);
                let [from, to] = if swapped { [3, 2] } else { [2, 3] };
                between((&items.follow(from)?, &shapes[0]), (&items.follow(to)?, &shapes[1]))?
            }
            Some(operator) => in_millimetres(&operator, &shapes[1])?,
        };
        if whole.is_some_and(|whole| whole.contains(&first) && !whole.contains(&second)) {
            let backward = forward.inverse().ok_or_else(|| relationship.error(FLAT))?;
            self.nodes[first].children.push(Instance::new(second, backward));
        } else {
            self.nodes[second].children.push(Instance::new(first, forward));
        }
        Ok(())
    }

    /// The part that a MAPPED_ITEM of the representation `holder` places, and where.
    pub(super) fn mapped(&self, item: &Entity, holder: &Entity) -> Result<Instance> {
        let map = item.follow(1)?;
        let source = map.follow(1)?;
        let part = self.part_of.get(&source.id).ok_or_else(|| item.place().unsupported("it places no shape"))?;
        Ok(Instance::new(*part, between((&map.follow(0)?, &source), (&item.follow(2)?, holder))?))
    }
}

const FLAT: &str = "the transformation flattens space";

/// For each relationship that places a component, the product definition of the assembly.
fn usages(file: &File) -> Result<BTreeMap<u64, u64>> {
    let usage = |link: Result<Entity>| {
        let link = link?;
        let whole = link.follow(1).and_then(|shape| shape.follow(2)).ok().and_then(|usage| usage.at(3).id());
        Ok((link.follow(0)?.id, whole.unwrap_or_default()))
    };
    file.all(|kind| kind == "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION").map(usage).collect()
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
