//! Parts within parts, flattened to placed bodies. The size is counted before anything is expanded.

use crate::error::{Place, Result};
use crate::geometry::placement::Placement;
use crate::limits::{MAX_CONTROL_POINTS, MAX_DEPTH, MAX_FACES, too_deep};

/// A part or sub-assembly. Its placements are in millimetres.
pub(crate) struct Node {
    pub(crate) place: Place,
    pub(crate) bodies: Vec<usize>,
    pub(crate) children: Vec<(usize, Placement)>,
}

impl Node {
    pub(crate) fn empty(place: Place) -> Self {
        Self { place, bodies: Vec::new(), children: Vec::new() }
    }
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

/// Every body with each of its places in the world. The nodes that no other holds are the top of the model.
pub(crate) fn flatten(nodes: &[Node], bodies: &[Size]) -> Result<Vec<(usize, Placement)>> {
    let mut walk = Walk { nodes, bodies, sizes: vec![None; nodes.len()], filled: vec![Vec::new(); nodes.len()] };
    let mut is_top = vec![true; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        walk.measure(index, 0)?;
        node.children.iter().for_each(|child| is_top[child.0] = false);
    }
    let (mut total, mut placed) = (Size::default(), Vec::new());
    for top in (0..nodes.len()).filter(|&index| is_top[index]) {
        total.grow(walk.measure(top, 0)?, &nodes[top].place)?;
        walk.expand(top, &Placement::identity(), &mut placed);
    }
    Ok(placed)
}

struct Walk<'a> {
    nodes: &'a [Node],
    bodies: &'a [Size],
    sizes: Vec<Option<Size>>,
    /// The children of each node that hold any face.
    filled: Vec<Vec<&'a (usize, Placement)>>,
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
            let held = self.measure(child.0, depth + 1)?;
            size.grow(Size { levels: held.levels + 1, ..held }, &node.place)?;
            self.filled[index].extend((held.faces > 0).then_some(child));
        }
        if size.levels > MAX_DEPTH {
            return Err(node.place.error(too_deep()));
        }
        self.sizes[index] = Some(size);
        Ok(size)
    }

    fn expand(&self, index: usize, placement: &Placement, placed: &mut Vec<(usize, Placement)>) {
        placed.extend(self.nodes[index].bodies.iter().map(|&body| (body, *placement)));
        for (child, within) in &self.filled[index] {
            self.expand(*child, &placement.after(within), placed);
        }
    }
}
