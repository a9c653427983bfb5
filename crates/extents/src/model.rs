//! The shape that curves and regions are cut from, and which way its faces look.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use unknot_nurbs::{Face, Vec3};

use crate::edges::Edges;
use crate::{Cuts, Extent, Place};

/// A cut follows its plane or sphere to this share of the tolerance.
const ACCURACY_SHARE: f64 = 0.02;

/// Lengths under this share of the accuracy are rounding.
const ROUNDING_SHARE: f64 = 0.05;

/// An edge is tried for a neighbour at these shares of its way. They avoid its middle, where two others may meet.
const TRIED: [f64; 3] = [0.13, 0.47, 0.81];

/// Trimmed faces, with the lengths that decide what is joined.
#[derive(Debug)]
pub struct Model {
    pub(crate) faces: Vec<Face>,
    pub(crate) size: f64,
    pub(crate) gap: f64,
    pub(crate) accuracy: f64,
    shells: OnceLock<Shells>,
}

/// The sets of faces that are joined along their edges.
#[derive(Debug)]
pub struct Shells {
    /// For each face, the first face of its shell.
    pub shell: Vec<usize>,
    /// For each face, whether its shell has no free edge.
    pub is_closed: Vec<bool>,
    /// For each face, 1 or −1: the factor on S_u × S_v that makes it point out of a closed shell, and in an open one to
    /// the same side as on the first face.
    pub outward: Vec<f64>,
}

impl Model {
    /// `size` is the diagonal of the faces' box, and edges nearer than `gap` are joined.
    pub fn new(faces: Vec<Face>, size: f64, gap: f64, tolerance: f64) -> Arc<Self> {
        Arc::new(Self { faces, size, gap, accuracy: ACCURACY_SHARE * tolerance, shells: OnceLock::new() })
    }

    /// The faces.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The diagonal of their box.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// Points nearer than this are the same.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    pub(crate) fn rounding(&self) -> f64 {
        ROUNDING_SHARE * self.accuracy
    }

    /// Where a place is.
    pub fn point(&self, place: Place) -> Vec3 {
        self.faces[place.face].patch.point(place.uv)
    }

    /// The unit normal at a place, turned as [`Shells::outward`] says.
    pub fn normal(self: &Arc<Self>, place: Place) -> Option<Vec3> {
        Some(self.faces[place.face].patch.normal(place.uv)? * self.shells().outward[place.face])
    }

    /// Its shells, which are found when first asked for.
    pub fn shells(self: &Arc<Self>) -> &Shells {
        // Not under the lock: a thread that waits for its parallel work may take up another task that asks.
        if self.shells.get().is_none() {
            _ = self.shells.set(Shells::new(self));
        }
        self.shells.get_or_init(|| Shells::new(self))
    }
}

impl Shells {
    /// Two faces look the same way if each runs along their common edge in the other's direction, keeping itself on
    /// the left.
    fn new(model: &Arc<Model>) -> Self {
        let (count, edges) = (model.faces.len(), Edges::new(model, 0..model.faces.len()));
        let neighbours = |own: usize| {
            let (edge, near) = (&edges.all[own], edges.near(own));
            let [start, end] = edge.trace.curve.domain();
            TRIED.map(|share| {
                let frame = edge.frame(start + share * (end - start));
                near.iter().find_map(|other| {
                    Some((other.trace.face, -other.runs_with(frame, model.gap)? * edge.side * other.side))
                })
            })
        };
        let found: Vec<_> = (0..edges.all.len()).into_par_iter().map(neighbours).collect();
        let (mut links, mut is_open) = (vec![Vec::new(); count], vec![false; count]);
        for (edge, found) in edges.all.iter().zip(found) {
            is_open[edge.trace.face] |= found.iter().all(Option::is_none);
            for (other, sign) in found.into_iter().flatten() {
                links[edge.trace.face].push((other, sign));
                links[other].push((edge.trace.face, sign));
            }
        }
        let mut shells = Self { shell: vec![0; count], is_closed: vec![false; count], outward: vec![0.0; count] };
        for first in 0..count {
            if shells.outward[first] == 0.0 {
                let members = shells.spread(first, &links);
                let is_closed = !members.iter().any(|&face| is_open[face]);
                let turn = if is_closed { shells.volume(model, &members).signum() } else { 1.0 };
                for face in members {
                    (shells.shell[face], shells.is_closed[face]) = (first, is_closed);
                    shells.outward[face] *= turn;
                }
            }
        }
        shells
    }

    /// Turns the faces that are joined to `first` as it is turned, and gives them.
    fn spread(&mut self, first: usize, links: &[Vec<(usize, f64)>]) -> Vec<usize> {
        let (mut members, mut next) = (vec![first], 0);
        self.outward[first] = 1.0;
        while let Some(&face) = members.get(next) {
            for &(other, sign) in &links[face] {
                if self.outward[other] == 0.0 {
                    self.outward[other] = sign * self.outward[face];
                    members.push(other);
                }
            }
            next += 1;
        }
        members
    }

    /// Three times the signed volume of a closed shell, by the divergence theorem.
    fn volume(&self, model: &Arc<Model>, members: &[usize]) -> f64 {
        let origin = model.faces[members[0]].patch.points()[0];
        let nodes = Extent::region(model, members, Cuts::default()).area_nodes(&model.faces);
        let flux = nodes.iter().map(|node| {
            let d = model.faces[node.place.face].patch.derivatives(node.place.uv);
            (d.point - origin).dot(&d.du.cross(&d.dv)) * node.weight * self.outward[node.place.face]
        });
        flux.sum()
    }
}
