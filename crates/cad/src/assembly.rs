//! Parts within parts, flattened to placed bodies. The size is counted before anything is expanded.

use crate::attributes::Attributes;
use crate::error::{Place, Result};
use crate::geometry::placement::Placement;
use crate::limits::{MAX_CONTROL_POINTS, MAX_DEPTH, MAX_FACES, too_deep};

/// A part or sub-assembly: a STEP product, an IGES subfigure or a block.
#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) place: Place,
    pub(crate) attributes: Attributes,
    /// False if it only gives its content a place or an order. That is then written as part of the node that holds it.
    pub(crate) is_part: bool,
    pub(crate) bodies: Vec<usize>,
    pub(crate) children: Vec<Instance>,
}

impl Node {
    pub(crate) fn empty(place: Place) -> Self {
        Self { place, attributes: Attributes::default(), is_part: true, bodies: Vec::new(), children: Vec::new() }
    }
}

/// One use of a node in another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instance {
    pub(crate) node: usize,
    /// Its origin is in millimetres.
    pub(crate) placement: Placement,
    pub(crate) attributes: Attributes,
}

impl Instance {
    pub(crate) fn new(node: usize, placement: Placement) -> Self {
        Self { node, placement, attributes: Attributes::default() }
    }
}

/// A body at one of its places in the world.
pub(crate) struct Placed {
    pub(crate) body: usize,
    /// Its origin is in millimetres.
    pub(crate) placement: Placement,
    /// Whether a node or an instance above it is hidden.
    pub(crate) hidden: bool,
}

/// What a body or a whole node amounts to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub(crate) faces: usize,
    pub(crate) control_points: usize,
    levels: usize,
}

impl Size {
    pub(crate) fn new(faces: usize, control_points: usize) -> Self {
        Self { faces, control_points, levels: 0 }
    }

    /// Adds `more`, unless that passes a limit.
    pub(crate) fn grow(&mut self, more: Self, place: &Place) -> Result<()> {
        self.faces += more.faces;
        self.control_points += more.control_points;
        self.levels = self.levels.max(more.levels);
        if self.faces > MAX_FACES {
            return Err(place.error(format!("the model has more than {MAX_FACES} faces, with every part placed")));
        }
        if self.control_points > MAX_CONTROL_POINTS {
            let cause = format!("the model has more than {MAX_CONTROL_POINTS} control points, with every part placed");
            return Err(place.error(cause));
        }
        Ok(())
    }
}

/// The nodes that no other holds.
pub(crate) fn roots(nodes: &[Node]) -> impl Iterator<Item = usize> + use<> {
    let mut is_root = vec![true; nodes.len()];
    nodes.iter().flat_map(|node| &node.children).for_each(|child| is_root[child.node] = false);
    (0..nodes.len()).filter(move |&index| is_root[index])
}

/// Every body with each of its places in the world: depth first from each root, a node's bodies before its children.
pub(crate) fn flatten(nodes: &[Node], bodies: &[Size]) -> Result<Vec<Placed>> {
    let mut walk = Walk { nodes, bodies, sizes: vec![None; nodes.len()], filled: vec![Vec::new(); nodes.len()] };
    (0..nodes.len()).try_for_each(|index| walk.measure(index, 0).map(drop))?;
    let (mut total, mut placed) = (Size::default(), Vec::new());
    for root in roots(nodes) {
        total.grow(walk.measure(root, 0)?, &nodes[root].place)?;
        walk.expand(root, Placement::identity(), false, &mut placed);
    }
    Ok(placed)
}

struct Walk<'a> {
    nodes: &'a [Node],
    bodies: &'a [Size],
    sizes: Vec<Option<Size>>,
    /// The children of each node that hold any face.
    filled: Vec<Vec<&'a Instance>>,
}

impl Walk<'_> {
    fn measure(&mut self, index: usize, depth: usize) -> Result<Size> {
        if let Some(size) = self.sizes[index] {
            return Ok(size);
        }
        let (node, mut size) = (&self.nodes[index], Size::default());
        if depth > MAX_DEPTH {
            return Err(node.place.error(too_deep()));
        }
        for &body in &node.bodies {
            size.grow(self.bodies[body], &node.place)?;
        }
        for child in &node.children {
            let held = self.measure(child.node, depth + 1)?;
            size.grow(Size { levels: held.levels + 1, ..held }, &node.place)?;
            self.filled[index].extend((held.faces > 0).then_some(child));
        }
        if size.levels > MAX_DEPTH {
            return Err(node.place.error(too_deep()));
        }
        self.sizes[index] = Some(size);
        Ok(size)
    }

    fn expand(&self, index: usize, placement: Placement, hidden: bool, placed: &mut Vec<Placed>) {
        let hidden = hidden || self.nodes[index].attributes.is_invisible();
        placed.extend(self.nodes[index].bodies.iter().map(|&body| Placed { body, placement, hidden }));
        for child in &self.filled[index] {
            let hidden = hidden || child.attributes.is_invisible();
            self.expand(child.node, placement.after(&child.placement), hidden, placed);
        }
    }
}
