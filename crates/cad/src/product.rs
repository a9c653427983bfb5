//! The assembly on its way out: each part once, in its own coordinates, unless its copies no longer have one shape.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use unknot_nurbs::Face;

use crate::assembly::{Instance, Node, roots};
use crate::attributes::Attributes;
use crate::format::Format;
use crate::geometry::Built;
use crate::geometry::compare::same_shape;
use crate::geometry::placement::{Placement, ROUNDING};
use crate::geometry::spline::placed_patch;
use crate::geometry::tolerance::Tolerance;
use crate::model::{Model, Source};
use crate::names::meaningful;
use crate::sew::{Piece, loose_piece};
use crate::topology::Body;

/// How far the axes of a placement may be from unit length and from square, and still be written as a placement.
/// STEP has only exact frames. IGES takes the matrix as it came, which files give to as few as six digits.
fn skew(format: Format) -> f64 {
    if format == Format::Iges { 1e-5 } else { ROUNDING }
}

/// A part or an assembly.
pub(crate) struct Product {
    pub(crate) attributes: Attributes,
    /// A face that has not moved is its initial patch to the bit.
    pub(crate) pieces: Vec<Piece<'static>>,
    /// Each places an earlier product, rigidly, and in the unit of the model.
    pub(crate) components: Vec<Instance>,
    /// Whether it or any product below it has a face.
    pub(crate) has_faces: bool,
    /// That of the file that it came from.
    pub(crate) format: Option<Format>,
    /// Whether it differs from its part in the file that was read.
    changed: bool,
}

impl Product {
    fn new(attributes: Attributes) -> Self {
        Self { attributes, pieces: Vec::new(), components: Vec::new(), has_faces: false, format: None, changed: false }
    }
}

pub(crate) struct Products {
    pub(crate) list: Vec<Product>,
    /// Those that no other holds.
    pub(crate) roots: Vec<usize>,
    /// The names of the parts that had to become several.
    pub(crate) divided: Vec<String>,
    /// The largest coordinate of the models in the world.
    pub(crate) reach: f64,
}

impl Products {
    /// Several models become the components of one assembly. That, and any root without a name, is called `name`.
    pub(crate) fn of(models: &[Model], format: Format, millimetres_per_unit: f64, name: &str) -> Built<Self> {
        let corners = models.iter().flat_map(|model| &model.faces).flat_map(|face| face.patch.bounds());
        let reach = corners.map(|corner| corner.amax()).fold(0.0, f64::max);
        let mut products = Self { list: Vec::new(), roots: Vec::new(), divided: Vec::new(), reach };
        for model in models.iter().filter(|model| !model.faces.is_empty()) {
            if model.source.bodies.is_empty() {
                let pieces = vec![loose_piece(Cow::Owned(model.faces.clone()), millimetres_per_unit)?];
                products.add_root(Product { pieces, has_faces: true, ..Product::new(Attributes::default()) });
            } else {
                Builder::new(model, format, &mut products).run()?;
            }
        }
        if models.len() > 1 {
            let components = products.roots.drain(..).map(|root| Instance::new(root, Placement::identity())).collect();
            products.add_root(Product { components, has_faces: true, ..Product::new(Attributes::default()) });
        }
        let unnamed =
            |product: &&mut Product| product.attributes.title().is_empty() && product.attributes.id.is_empty();
        for (number, product) in (1..).zip(products.list.iter_mut().rev().filter(unnamed)) {
            product.attributes.name = if number == 1 { name.to_owned() } else { format!("{name}-{number}") };
        }
        Ok(products)
    }

    fn add_root(&mut self, product: Product) {
        self.roots.push(self.list.len());
        self.list.push(product);
    }

    pub(crate) fn pieces(&self) -> impl Iterator<Item = &Piece<'static>> {
        self.list.iter().flat_map(|product| &product.pieces)
    }
}

/// Where one copy of a node is, in the unit of the model.
#[derive(Clone, Copy)]
struct Frame {
    /// From its product's coordinates to the world.
    world: Placement,
    /// From the node's coordinates to its product's: what no rigid placement can say, and the geometry must.
    baked: Placement,
}

/// A product that a node has become, with those of its components that have faces.
struct Variant {
    product: usize,
    filled: Vec<(usize, Placement)>,
}

/// Walks the assembly of one model in the order in which its bodies were placed.
struct Builder<'a> {
    model: &'a Model,
    source: &'a Source,
    format: Format,
    products: &'a mut Products,
    next_body: usize,
    variants: BTreeMap<usize, Vec<Variant>>,
    /// For each node that has been visited, its children that have faces.
    filled: BTreeMap<usize, Vec<&'a Instance>>,
    /// Whether faces without a name get the one that problem files know them by.
    names_faces: bool,
}

impl<'a> Builder<'a> {
    fn new(model: &'a Model, format: Format, products: &'a mut Products) -> Self {
        let source = &*model.source;
        let keep_numbers = source.definitions.iter().all(|definition| keeps_numbers(&definition.body, format));
        // A product's own bodies are written before its components.
        let keeps_order = |node: &Node| node.children.is_sorted_by_key(|child| source.nodes[child.node].is_part);
        let names_faces = source.format != Some(format) || !keep_numbers || !source.nodes.iter().all(keeps_order);
        Self {
            model,
            source,
            format,
            products,
            next_body: 0,
            variants: BTreeMap::new(),
            filled: BTreeMap::new(),
            names_faces,
        }
    }

    fn run(mut self) -> Built<()> {
        for root in roots(&self.source.nodes) {
            if self.source.nodes[root].is_part || self.holds_anything(root) {
                let product =
                    self.product(root, Frame { world: Placement::identity(), baked: Placement::identity() })?;
                self.products.roots.push(product);
            }
        }
        self.name_variants();
        Ok(())
    }

    fn holds_anything(&self, node: usize) -> bool {
        let Node { bodies, children, .. } = &self.source.nodes[node];
        !bodies.is_empty() || !children.is_empty()
    }

    /// The product for this copy of `node`: an earlier one, if that has the same shape.
    fn product(&mut self, node: usize, frame: Frame) -> Built<usize> {
        let known = self.variants.get(&node).map(|variants| variants[0].product);
        if let Some(faceless) = known.filter(|&product| !self.products.list[product].has_faces) {
            return Ok(faceless);
        }
        let attributes = &self.source.nodes[node].attributes;
        let mut product = Product { format: self.source.format, ..Product::new(attributes.clone()) };
        product.changed = !frame.baked.is_near(&Placement::identity(), 0.0);
        self.fill(&mut product, node, frame, attributes)?;
        let list = &mut self.products.list;
        let filled = product.components.iter().filter(|one| list[one.node].has_faces);
        let filled: Vec<_> = filled.map(|one| (one.node, one.placement)).collect();
        product.has_faces = !product.pieces.is_empty() || !filled.is_empty();
        let reach = Tolerance::new(self.source.millimetres_per_unit, 0.0).fit;
        let variants = self.variants.entry(node).or_default();
        let is_same = |variant: &&Variant| {
            let alike = |(a, b): (&(usize, Placement), &(usize, Placement))| a.0 == b.0 && a.1.is_near(&b.1, reach);
            variant.filled.iter().zip(&filled).all(alike)
                && list[variant.product].pieces.iter().zip(&product.pieces).all(same_piece)
        };
        if let Some(variant) = variants.iter().find(is_same) {
            return Ok(variant.product);
        }
        variants.push(Variant { product: list.len(), filled });
        list.push(product);
        Ok(list.len() - 1)
    }

    /// Gives `product` the bodies and children of `node`, which inherit from `holder`.
    fn fill(&mut self, product: &mut Product, node: usize, frame: Frame, holder: &Attributes) -> Built<()> {
        let source = self.source;
        for &definition in &source.nodes[node].bodies {
            let (mut piece, moved) = self.piece(definition, frame)?;
            piece.attributes = piece.attributes.within(holder);
            product.changed |= moved;
            product.pieces.extend((!piece.faces.is_empty()).then_some(piece));
        }
        // Parts without faces go with the first copy only, which bounds the work by the number of faces.
        let children = self.filled.get(&node).cloned().unwrap_or_else(|| source.nodes[node].children.iter().collect());
        let mut filled = Vec::new();
        for child in children {
            let (first_body, attributes) = (self.next_body, child.attributes.clone().within(holder));
            let placement =
                frame.baked.after(&child.placement.in_unit(source.millimetres_per_unit, source.millimetres_per_unit));
            if source.nodes[child.node].is_part {
                let (placement, baked) = placement.factored(skew(self.format));
                let node = self.product(child.node, Frame { world: frame.world.after(&placement), baked })?;
                product.changed |= self.products.list[node].changed;
                product.components.push(Instance { node, placement, attributes });
            } else {
                let holder = attributes.within(&source.nodes[child.node].attributes);
                self.fill(product, child.node, Frame { baked: placement, ..frame }, &holder)?;
            }
            filled.extend((self.next_body > first_body).then_some(child));
        }
        self.filled.insert(node, filled);
        Ok(())
    }

    /// The next body of the model in its product's coordinates, and whether any of its faces has moved.
    fn piece(&mut self, definition: usize, frame: Frame) -> Built<(Piece<'static>, bool)> {
        let (placed, definition) = (&self.source.bodies[self.next_body], &self.source.definitions[definition]);
        self.next_body += 1;
        let unit = self.source.millimetres_per_unit;
        let body = definition.body.placed(&frame.baked.after(&Placement::scaling(definition.millimetres / unit)))?;
        let (back, tolerance) = (frame.world.inverse().unwrap_or(Placement::identity()), body.tolerance(unit));
        let (mut faces, mut moved) = (Vec::new(), false);
        for ((face, before), outline) in
            self.model.faces[placed.faces.clone()].iter().zip(&placed.outlines).zip(&body.outlines)
        {
            let stayed =
                same_shape(&before.initial, &face.patch, tolerance.within(before.initial.bounds()).unchanged());
            let patch = if stayed { outline.initial.clone() } else { placed_patch(&face.patch, &back)? };
            let title = body.provenance.faces[outline.source].attributes.title();
            let name = match meaningful(&title) {
                None if self.names_faces && definition.copies > 1 => format!("face{}", outline.source + 1),
                None if self.names_faces => face.name.clone(),
                _ => title,
            };
            moved |= !stayed;
            faces.push(Face { name, patch, trim: None });
        }
        Ok((Piece::new(Cow::Owned(body), Cow::Owned(faces), unit), moved))
    }

    /// A part that has become several keeps its name in one, unchanged if there is such, and the others are numbered.
    fn name_variants(&mut self) {
        let list = &mut self.products.list;
        let mut taken: BTreeSet<_> = list.iter().map(|product| product.attributes.title()).collect();
        for variants in self.variants.values_mut().filter(|variants| variants.len() > 1) {
            variants.sort_by_key(|variant| list[variant.product].changed);
            let title = list[variants[0].product].attributes.title();
            let mut numbers = (2..).filter(|number| taken.insert(format!("{title}-{number}")));
            for (variant, number) in variants[1..].iter().zip(&mut numbers) {
                let attributes = &mut list[variant.product].attributes;
                attributes.name.clone_from(&title);
                for text in [&mut attributes.name, &mut attributes.id].into_iter().filter(|text| !text.is_empty()) {
                    *text += &format!("-{number}");
                }
            }
            self.products.divided.push(title);
        }
    }
}

/// Whether a body that is written in the format that it came in has its faces in the same order. A face without a name
/// is known by its number, so it can then stay without one.
fn keeps_numbers(body: &Body, format: Format) -> bool {
    let same_faces = body.outlines.iter().map(|outline| outline.source).eq(0..body.provenance.faces.len());
    if format == Format::Iges || body.solid {
        return same_faces;
    }
    // STEP's sheets go out as one shell for each set of faces that edges connect.
    let mut first_user = vec![None; body.edges.len()];
    let uses = body
        .outlines
        .iter()
        .enumerate()
        .flat_map(|(face, outline)| outline.sides().filter_map(move |side| Some((face, side.edge?))));
    let links = uses.map(|(face, one)| [face, *first_user[one.edge].get_or_insert(face)]);
    same_faces && !body.edges.is_empty() && crate::groups::numbered(body.outlines.len(), links).is_sorted()
}

/// Whether two copies of a body are within the fitting tolerance of each other.
fn same_piece((a, b): (&Piece, &Piece)) -> bool {
    let alike = |(a, b, tolerance): (&Face, &Face, f64)| same_shape(&a.patch, &b.patch, tolerance);
    a.body.placement.mirrors() == b.body.placement.mirrors()
        && a.faces.iter().zip(b.faces.iter()).map(|(one, other)| (one, other, a.tolerance.fit)).all(alike)
}
