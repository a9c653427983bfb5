//! Closing the cracks between faces that were meshed one by one.
//!
//! Two faces put different vertices along their common edge. Both rows are ordered by the fraction of the way along;
//! those that nearly agree are merged, and each of the others is put into the triangle across the edge as well.

use std::collections::HashMap;

use unknot_nurbs::Vec3;

use super::Triangles;
use crate::sew::Sewn;

/// Vertices are merged if they are closer than this fraction of the steps beside them.
const MERGED: f64 = 0.3;

/// The vertices of one face along an edge, in the edge's direction.
struct Row {
    face: usize,
    vertices: Vec<usize>,
    fractions: Vec<f64>,
}

impl Row {
    fn new(face: usize, vertices: Vec<usize>, points: &[Vec3]) -> Self {
        let mut fractions = vec![0.0];
        for pair in vertices.windows(2) {
            fractions.push(fractions[fractions.len() - 1] + (points[pair[1]] - points[pair[0]]).norm());
        }
        let length = fractions[fractions.len() - 1].max(f64::MIN_POSITIVE);
        Self { face, vertices, fractions: fractions.into_iter().map(|so_far| so_far / length).collect() }
    }

    fn is_inner(&self, k: usize) -> bool {
        k + 1 < self.vertices.len()
    }

    /// The shorter of the steps to and from an inner vertex.
    fn spacing(&self, k: usize) -> f64 {
        (self.fractions[k] - self.fractions[k - 1]).min(self.fractions[k + 1] - self.fractions[k])
    }
}

/// For each face, the points to put between two vertices that follow each other along an edge.
type Insertions = Vec<HashMap<[usize; 2], Vec<Vec3>>>;

pub(super) fn zip(faces: &mut [Triangles], sewn: &Sewn) {
    let rows: Vec<_> =
        faces.iter().enumerate().flat_map(|(k, face)| face.sides.iter().map(move |side| (k, side.clone()))).collect();
    let mut insertions: Insertions = vec![HashMap::new(); faces.len()];
    let mut has_edge = vec![false; rows.len()];
    for (edge, users) in sewn.edges.iter().zip(&sewn.users) {
        let mut along = Vec::new();
        for user in users {
            let (face, mut vertices) = rows[user.side].clone();
            if user.reversed {
                vertices.reverse();
            }
            for (&vertex, end) in [vertices.first(), vertices.last()].into_iter().flatten().zip(edge.ends) {
                faces[face].points[vertex] = sewn.vertices[end];
            }
            has_edge[user.side] = true;
            along.push(Row::new(face, vertices, &faces[face].points));
        }
        if let [a, b] = along.as_slice() {
            merge(faces, [a, b], &mut insertions);
        }
    }
    // A side without an edge is a pole. Its first vertex is in place, unless a run of such sides opens the loop.
    for (face, vertices) in rows.iter().zip(has_edge).filter(|(_, has_edge)| !has_edge).map(|(row, _)| row) {
        let points = &mut faces[*face].points;
        let Some(pole) = vertices.first().map(|&first| points[first]) else { continue };
        vertices[..vertices.len() - 1].iter().for_each(|&vertex| points[vertex] = pole);
    }
    faces.iter_mut().zip(insertions).for_each(|(face, between)| insert(face, between));
}

fn merge(faces: &mut [Triangles], rows: [&Row; 2], insertions: &mut Insertions) {
    let mut next = [1, 1];
    while rows.iter().all(|row| row.vertices.len() > 1) && (0..2).any(|r| rows[r].is_inner(next[r])) {
        let fraction = |r: usize| if rows[r].is_inner(next[r]) { rows[r].fractions[next[r]] } else { f64::INFINITY };
        let (own, other) = if fraction(0) <= fraction(1) { (0, 1) } else { (1, 0) };
        let (point, Row { face, vertices, .. }) =
            (faces[rows[own].face].points[rows[own].vertices[next[own]]], rows[other]);
        let spacing = || rows[0].spacing(next[0]).min(rows[1].spacing(next[1]));
        if rows[other].is_inner(next[other]) && fraction(other) - fraction(own) <= MERGED * spacing() {
            faces[*face].points[vertices[next[other]]] = point;
            next[other] += 1;
        } else {
            insertions[*face].entry([vertices[next[other] - 1], vertices[next[other]]]).or_default().push(point);
        }
        next[own] += 1;
    }
}

/// Splits triangles until every point to be put on one of their sides is a vertex.
fn insert(face: &mut Triangles, mut between: HashMap<[usize; 2], Vec<Vec3>>) {
    let mut k = 0;
    while k < face.corners.len() {
        let corners = face.corners[k];
        let mut sides = (0..3).flat_map(|i| [[i, (i + 1) % 3], [(i + 1) % 3, i]]);
        let Some((side, mut points)) = sides.find_map(|side| Some((side, between.remove(&side.map(|i| corners[i]))?)))
        else {
            k += 1;
            continue;
        };
        let ([from, to], new) = (side.map(|i| corners[i]), face.points.len());
        let mut later = points.split_off(points.len() / 2);
        face.points.push(later.remove(0));
        face.normals.push((face.normals[from] + face.normals[to]).try_normalize(0.0).unwrap_or(face.normals[from]));
        between
            .extend([([from, new], points), ([new, to], later)].into_iter().filter(|(_, points)| !points.is_empty()));
        face.corners[k][side[1]] = new;
        face.corners.push(corners.map(|corner| if corner == from { new } else { corner }));
    }
}
