//! What can move: control points and free joints, and the unknowns that move them.

use std::ops::Range;

use unknot_linalg::Sparse;
use unknot_nurbs::{Face, Vec3};

/// The control points of every surface in turn, then the free joints.
///
/// A node moves by a combination of *handles*, the same for x, y and z. Without seams each free node is its own
/// handle. A handle has three unknowns, or two if it stays in the plane z = 0.
#[derive(Clone, Debug)]
pub struct Nodes {
    places: Vec<Vec3>,
    /// Each surface's first node, and after the last the first joint.
    starts: Vec<usize>,
    moves: Sparse,
    /// Each handle's first unknown, and after the last their count.
    unknowns: Vec<usize>,
    planar: Vec<bool>,
}

/// A free joint.
pub(crate) struct Joint {
    pub at: Vec3,
    pub planar: bool,
    pub fixed: bool,
}

impl Nodes {
    /// `moves` has a row for each control point, over `handles` handles.
    pub(crate) fn new(faces: &[Face], mut moves: Vec<Vec<(u32, f64)>>, handles: usize, joints: &[Joint]) -> Self {
        let (mut places, mut starts) = (Vec::new(), vec![0]);
        for face in faces {
            places.extend_from_slice(face.patch.points());
            starts.push(places.len());
        }
        let mut unknowns: Vec<usize> = (0..=handles).map(|handle| 3 * handle).collect();
        for joint in joints {
            let handle = unknowns.len() - 1;
            places.push(joint.at);
            moves.push(if joint.fixed { Vec::new() } else { vec![(handle as u32, 1.0)] });
            if !joint.fixed {
                unknowns.push(unknowns[handle] + if joint.planar { 2 } else { 3 });
            }
        }
        let planar = joints.iter().map(|joint| joint.planar).collect();
        Self { places, starts, moves: Sparse::from_rows(unknowns.len() - 1, moves), unknowns, planar }
    }

    /// Where each node is on the initial shape.
    pub fn places(&self) -> &[Vec3] {
        &self.places
    }

    /// The nodes of a surface.
    pub fn of_surface(&self, surface: usize) -> Range<usize> {
        self.starts[surface]..self.starts[surface + 1]
    }

    /// The nodes that are free joints.
    pub fn joints(&self) -> Range<usize> {
        self.starts[self.starts.len() - 1]..self.places.len()
    }

    /// Whether a node is a joint that stays in the plane z = 0.
    pub fn is_planar(&self, node: usize) -> bool {
        node.checked_sub(self.joints().start).is_some_and(|joint| self.planar[joint])
    }

    /// Whether a node cannot move.
    pub fn is_fixed(&self, node: usize) -> bool {
        self.moves.row(node).0.is_empty()
    }

    /// Each node's move, as a combination of handles.
    pub fn moves(&self) -> &Sparse {
        &self.moves
    }

    /// The unknowns of a handle: along x, y and perhaps z.
    pub fn unknowns_of(&self, handle: usize) -> Range<usize> {
        self.unknowns[handle]..self.unknowns[handle + 1]
    }

    /// How many unknowns there are.
    pub fn variables(&self) -> usize {
        self.unknowns[self.unknowns.len() - 1]
    }

    /// A combination of handles along one axis, as a combination of unknowns.
    pub fn along<'a>(&'a self, axis: usize, terms: &'a [(u32, f64)]) -> impl Iterator<Item = (u32, f64)> + 'a {
        terms
            .iter()
            .filter_map(move |&(handle, weight)| Some((self.unknowns_of(handle as usize).nth(axis)? as u32, weight)))
    }

    /// How far a node moves at `x`.
    pub fn move_at(&self, node: usize, x: &[f64]) -> Vec3 {
        let of_handle = |handle: u32| {
            let own = &x[self.unknowns_of(handle as usize)];
            Vec3::from_fn(|axis, _| own.get(axis).copied().unwrap_or(0.0))
        };
        self.moves.entries(node).map(|(handle, weight)| weight * of_handle(handle)).sum()
    }

    /// Where a node is at `x`. A fixed node keeps its coordinates to the bit.
    pub fn place_at(&self, node: usize, x: &[f64]) -> Vec3 {
        if self.is_fixed(node) { self.places[node] } else { self.places[node] + self.move_at(node, x) }
    }

    /// For each unknown, its handle.
    pub(crate) fn handles(&self) -> Vec<u32> {
        (0..).zip(self.unknowns.windows(2)).flat_map(|(handle, own)| (own[0]..own[1]).map(move |_| handle)).collect()
    }

    /// The root mean square distance of the nodes from their centre.
    pub fn radius(&self) -> f64 {
        crate::points::radius(self.places.iter())
    }
}
