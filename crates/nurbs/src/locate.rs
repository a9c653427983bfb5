//! The globally closest point of trimmed faces, by branch and bound.
//!
//! A patch lies in the box of its control points. It is halved, only where a search needs it, until a piece is so
//! nearly flat that Newton's method finds its closest point. Pieces are kept for the next search.

use std::sync::OnceLock;

use crate::{Closest, Edge, Face, Patch, Vec3};

/// A piece is flat along an axis when no row of its net is longer than its chord by this fraction: about 25° of turn.
const FLAT: f64 = 0.01;

/// How often a single knot span may be halved, counting both axes.
const MAX_HALVINGS: u32 = 10;

/// How closely edges are followed before Newton's method takes over, as a fraction of the patch's size.
const EDGE_DEVIATION: f64 = 1e-3;

/// Finds closest points on a set of faces. It costs next to nothing to make, and gets faster with use.
#[derive(Debug)]
pub struct Locator<'a> {
    faces: Vec<Indexed<'a>>,
}

#[derive(Debug)]
struct Indexed<'a> {
    face: &'a Face,
    bounds: [Vec3; 2],
    root: OnceLock<Piece>,
    edges: OnceLock<Vec<Edge<'a>>>,
}

#[derive(Debug)]
struct Piece {
    patch: Patch,
    bounds: [Vec3; 2],
    halvings: u32,
    halves: OnceLock<Option<Box<[Piece; 2]>>>,
}

impl<'a> Locator<'a> {
    /// Prepares to search `faces`.
    pub fn new(faces: &'a [Face]) -> Self {
        Self { faces: faces.iter().map(Indexed::new).collect() }
    }

    /// The closest point of all the faces, or of face `only`, with the index of its face. `None` if there is no such
    /// face, or `target` is not finite.
    pub fn closest(&self, target: Vec3, only: Option<usize>) -> Option<(usize, Closest)> {
        self.closest_within(target, f64::INFINITY, |index| only.is_none_or(|only| only == index))
    }

    /// The closest point nearer than `limit` on the faces that are `wanted`.
    pub fn closest_within(&self, target: Vec3, limit: f64, wanted: impl Fn(usize) -> bool) -> Option<(usize, Closest)> {
        let bound = |index: usize| (from_box(self.faces[index].bounds, target), index);
        let mut order: Vec<(f64, usize)> = (0..self.faces.len()).filter(|&index| wanted(index)).map(bound).collect();
        order.retain(|&(bound, _)| bound < limit);
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<(usize, Closest)> = None;
        for (bound, index) in order {
            let limit = best.map_or(limit, |(_, closest)| closest.distance);
            if bound >= limit {
                break;
            }
            best = self.faces[index].closest(target, limit).map(|closest| (index, closest)).or(best);
        }
        best
    }
}

impl Face {
    /// The closest point of the trimmed face. For many points, use a [`Locator`].
    pub fn closest(&self, target: Vec3) -> Closest {
        Indexed::new(self).closest(target, f64::INFINITY).unwrap_or_else(|| closest_untrimmed(&self.patch, target))
    }
}

pub(crate) fn closest_untrimmed(patch: &Patch, target: Vec3) -> Closest {
    let mut best = patch.closest_at(patch.domain().map(|range| range[0]), target);
    Piece::new(patch.clone(), 0).search(target, &mut { best.distance }, &mut |found, limit| {
        (best, *limit) = (found, found.distance);
    });
    best
}

impl<'a> Indexed<'a> {
    fn new(face: &'a Face) -> Self {
        Self { face, bounds: face.patch.bounds(), root: OnceLock::new(), edges: OnceLock::new() }
    }

    /// The answer is a minimum inside the trim, or else lies on an edge.
    fn closest(&self, target: Vec3, mut limit: f64) -> Option<Closest> {
        let (mut best, mut edges_tried) = (None, false);
        let root = self.root.get_or_init(|| Piece::new(self.face.patch.clone(), 0));
        root.search(target, &mut limit, &mut |found, limit| {
            if self.face.trim.as_ref().is_none_or(|trim| trim.contains(found.uv)) {
                (best, *limit) = (Some(found), found.distance);
            } else if !std::mem::replace(&mut edges_tried, true) {
                for edge in self.edges() {
                    if let Some((t, distance)) = edge.closest(target, *limit) {
                        (best, *limit) = (Some(self.face.patch.closest_at(edge.uv(t), target)), distance);
                    }
                }
            }
        });
        best
    }

    fn edges(&self) -> &[Edge<'a>] {
        let deviation = EDGE_DEVIATION * (self.bounds[1] - self.bounds[0]).norm();
        self.edges.get_or_init(|| self.face.edges(deviation).into_iter().flatten().collect())
    }
}

impl Piece {
    fn new(patch: Patch, halvings: u32) -> Self {
        Self { bounds: patch.bounds(), patch, halvings, halves: OnceLock::new() }
    }

    /// Offers the closest point of each flat piece that beats `limit`, which `offer` may lower.
    fn search(&self, target: Vec3, limit: &mut f64, offer: &mut dyn FnMut(Closest, &mut f64)) {
        if from_box(self.bounds, target) >= *limit {
            return;
        }
        if let Some([a, b]) = self.halves.get_or_init(|| self.halve()).as_deref() {
            let order = if from_box(a.bounds, target) <= from_box(b.bounds, target) { [a, b] } else { [b, a] };
            return order.iter().for_each(|half| half.search(target, limit, offer));
        }
        let found = self.patch.descend(target, self.patch.domain().map(|[start, end]| start.midpoint(end)));
        if found.distance < *limit {
            offer(found, limit);
        }
    }

    fn halve(&self) -> Option<Box<[Piece; 2]>> {
        let domain = self.patch.domain();
        let breaks = [0, 1].map(|axis| self.patch.knots(axis).breaks());
        let busier = usize::from(breaks[1].len() > breaks[0].len());
        let (axis, cut, halvings) = if breaks[busier].len() > 2 {
            (busier, breaks[busier][breaks[busier].len() / 2], 0)
        } else {
            let slack = [0, 1].map(|axis| slack(&self.patch, axis));
            let axis = usize::from(slack[1] > slack[0]);
            if slack[axis] <= FLAT || self.halvings >= MAX_HALVINGS {
                return None;
            }
            (axis, domain[axis][0].midpoint(domain[axis][1]), self.halvings + 1)
        };
        let half = |end: usize| {
            let mut part = domain;
            part[axis][end] = cut;
            self.patch.segment(part).ok().map(|patch| Piece::new(patch, halvings))
        };
        Some(Box::new([half(1)?, half(0)?]))
    }
}

/// By how much the rows of the net along `axis` exceed their chords, as a fraction of the longest.
fn slack(patch: &Patch, axis: usize) -> f64 {
    let counts = patch.counts();
    let (mut excess, mut longest) = (0.0_f64, f64::MIN_POSITIVE);
    for other in 0..counts[1 - axis] {
        let at = |row: usize| patch.points()[patch.index(axis, row, other)];
        let length: f64 = (1..counts[axis]).map(|row| (at(row) - at(row - 1)).norm()).sum();
        excess = excess.max(length - (at(counts[axis] - 1) - at(0)).norm());
        longest = longest.max(length);
    }
    excess / longest
}

fn from_box([low, high]: [Vec3; 2], point: Vec3) -> f64 {
    (point - point.sup(&low).inf(&high)).norm()
}
