//! Making the mesh of a closed shell watertight: every side of a triangle is the side of exactly one other, run the
//! other way.
//!
//! Zipping gives that wherever a face's loops are simple polygons. They are not where a face tapers to a cusp or is
//! thinner than the chords of its borders: there they cross, and the triangulation leaves slivers out. At poles, and
//! between two faces that meet at a sharp angle, triangles can also fold onto each other or share a diagonal.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use unknot_nurbs::Vec3;

use super::Triangles;

#[derive(Clone, Copy)]
struct Triangle {
    face: usize,
    vertices: [usize; 3],
    /// Its corners among the points of its face, unless it is new.
    corners: Option<[usize; 3]>,
}

impl Triangle {
    fn sides(self) -> [[usize; 2]; 3] {
        let [a, b, c] = self.vertices;
        [[a, b], [b, c], [c, a]]
    }
}

/// The triangles of a shell, with one vertex for each place.
struct Welded {
    points: Vec<Vec3>,
    triangles: Vec<Triangle>,
}

/// Mends the faces of one closed `shell`.
pub(super) fn mend(faces: &mut [Triangles], shell: &[usize]) {
    let mut mesh = Welded::new(faces, shell);
    mesh.cancel_folds();
    mesh.fill_holes();
    mesh.cancel_folds();
    mesh.part_shared_sides();
    shell.iter().for_each(|&face| faces[face].corners.clear());
    for Triangle { face, vertices, corners } in mesh.triangles {
        let face = &mut faces[face];
        let corners = corners.unwrap_or_else(|| {
            let [a, b, c] = vertices.map(|vertex| mesh.points[vertex]);
            face.points.extend([a, b, c]);
            face.normals.extend([(b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or(Vec3::z()); 3]);
            [3, 2, 1].map(|back| face.points.len() - back)
        });
        face.corners.push(corners);
    }
}

impl Welded {
    fn new(faces: &[Triangles], shell: &[usize]) -> Self {
        let (mut numbers, mut points, mut triangles) = (HashMap::new(), Vec::new(), Vec::new());
        for &face in shell {
            let number = |&point: &Vec3| {
                *numbers.entry(point.map(f64::to_bits)).or_insert_with(|| {
                    points.push(point);
                    points.len() - 1
                })
            };
            let vertices: Vec<_> = faces[face].points.iter().map(number).collect();
            let welded = |&own: &[usize; 3]| Triangle { face, vertices: own.map(|k| vertices[k]), corners: Some(own) };
            triangles.extend(faces[face].corners.iter().map(welded));
        }
        Self { points, triangles }
    }

    /// Removes each pair of triangles that lie back to back.
    fn cancel_folds(&mut self) {
        let least_first = |[a, b, c]: [usize; 3]| [a, b, c].min([b, c, a]).min([c, a, b]);
        let (mut single, mut kept) = (HashMap::new(), vec![true; self.triangles.len()]);
        for (k, &Triangle { vertices: [a, b, c], .. }) in self.triangles.iter().enumerate() {
            match single.remove(&least_first([c, b, a])) {
                Some(back) => [k, back].into_iter().for_each(|k| kept[k] = false),
                None => _ = single.insert(least_first([a, b, c]), k),
            }
        }
        let mut kept = kept.into_iter();
        self.triangles.retain(|_| kept.next().unwrap_or(true));
    }

    /// The sides that do not have just one triangle each way, with the triangles that run up and down them.
    fn faulty_sides(&self) -> Vec<([usize; 2], [Vec<usize>; 2])> {
        let of_triangle =
            |(k, triangle): (usize, &Triangle)| triangle.sides().map(|[a, b]| ([a.min(b), a.max(b)], a > b, k));
        let mut uses: Vec<_> = self.triangles.iter().enumerate().flat_map(of_triangle).collect();
        uses.sort_unstable();
        let faulty = uses.chunk_by(|a, b| a.0 == b.0).filter(|uses| !matches!(uses, [(_, false, _), (_, true, _)]));
        let way = |uses: &[(_, bool, usize)], down| uses.iter().filter(|one| one.1 == down).map(|one| one.2).collect();
        faulty.map(|uses| (uses[0].0, [way(uses, false), way(uses, true)])).collect()
    }

    /// As many unmatched sides leave each vertex as reach it, so they form cycles. Each is the rim of a hole.
    fn fill_holes(&mut self) {
        let mut onward: BTreeMap<usize, Vec<(usize, usize)>> = BTreeMap::new();
        for ([low, high], [up, down]) in self.faulty_sides() {
            let lacking = |to: usize, many: &[usize], few: usize| -> Vec<_> {
                many.iter().skip(few).map(|&k| (to, self.triangles[k].face)).collect()
            };
            onward.entry(high).or_default().extend(lacking(low, &up, down.len()));
            onward.entry(low).or_default().extend(lacking(high, &down, up.len()));
        }
        for start in onward.keys().copied().collect::<Vec<_>>() {
            let (mut path, mut positions) = (vec![start], HashMap::from([(start, 0)]));
            while let Some((next, face)) = path.last().and_then(|last| onward.get_mut(last)?.pop()) {
                let position = *positions.entry(next).or_insert(path.len());
                if position < path.len() {
                    self.fill(&path[position..], face);
                    path.drain(position + 1..).for_each(|vertex| _ = positions.remove(&vertex));
                } else {
                    path.push(next);
                }
            }
        }
    }

    /// Cuts off the corner of `rim` with the shortest diagonal until none is left, which zips a sliver up.
    fn fill(&mut self, rim: &[usize], face: usize) {
        let count = rim.len();
        let mut beside: Vec<_> = (0..count).map(|k| Some([(k + count - 1) % count, (k + 1) % count])).collect();
        let ear = |k: usize, [before, after]: [usize; 2]| {
            // The bits of a length are in its order.
            Reverse(((self.points[rim[before]] - self.points[rim[after]]).norm().to_bits(), k, [before, after]))
        };
        let mut ears: BinaryHeap<_> = beside.iter().flatten().enumerate().map(|(k, &pair)| ear(k, pair)).collect();
        while let Some(Reverse((_, k, [before, after]))) = ears.pop() {
            if before == after || beside[k] != Some([before, after]) {
                continue;
            }
            self.triangles.push(Triangle { face, vertices: [before, k, after].map(|k| rim[k]), corners: None });
            beside[k] = None;
            for (neighbour, side, new) in [(before, 1, after), (after, 0, before)] {
                if let Some(pair) = &mut beside[neighbour] {
                    pair[side] = new;
                    ears.push(ear(neighbour, *pair));
                }
            }
        }
    }

    /// Where several pairs of triangles share a side, gives each pair but the first a vertex of its own on it.
    fn part_shared_sides(&mut self) {
        // The triangles that each one has been cut into, so far.
        let mut pieces: HashMap<usize, Vec<usize>> = HashMap::new();
        for ([low, high], [up, down]) in self.faulty_sides() {
            for (number, (&up, &down)) in up.iter().zip(&down).enumerate().skip(1) {
                let middle = self.points.len();
                self.points.push(self.points[low].lerp(&self.points[high], 1.0 / (number + 1) as f64));
                for (first, side) in [(up, [low, high]), (down, [high, low])] {
                    let pieces = pieces.entry(first).or_insert_with(|| vec![first]);
                    let Some(&k) = pieces.iter().find(|&&k| self.triangles[k].sides().contains(&side)) else {
                        continue;
                    };
                    let Triangle { face, vertices, .. } = self.triangles[k];
                    let half = |end: usize| vertices.map(|vertex| if vertex == end { middle } else { vertex });
                    let [one, other] = side.map(|end| Triangle { face, vertices: half(end), corners: None });
                    self.triangles[k] = one;
                    pieces.push(self.triangles.len());
                    self.triangles.push(other);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An octahedron, less its first `lacking` triangles and with some `more`, after mending.
    fn mended(lacking: usize, more: &[[usize; 3]]) -> Welded {
        let points = [
            Vec3::x(),
            Vec3::y(),
            -Vec3::x(),
            -Vec3::y(),
            Vec3::z(),
            -Vec3::z(),
            Vec3::repeat(1.0),
            Vec3::new(1.0, 1.0, -1.0),
        ];
        let all = (0..4).flat_map(|k| [[k, (k + 1) % 4, 4], [(k + 1) % 4, k, 5]]);
        let corners = all.skip(lacking).chain(more.iter().copied()).collect();
        let mut faces =
            [Triangles { name: "", points: points.into(), normals: points.into(), corners, sides: Vec::new() }];
        mend(&mut faces, &[0]);
        let mesh = Welded::new(&faces, &[0]);
        assert_eq!(mesh.faulty_sides(), []);
        mesh
    }

    #[test]
    fn holes_are_filled_and_folds_removed() {
        assert_eq!([1, 2].map(|lacking| mended(lacking, &[]).triangles.len()), [8; 2]);
        assert_eq!(mended(0, &[[0, 1, 6], [1, 0, 6]]).triangles.len(), 8);
    }

    #[test]
    fn a_shared_side_is_parted() {
        assert_eq!(mended(0, &[[0, 1, 6], [1, 0, 7], [0, 6, 7], [1, 7, 6]]).triangles.len(), 14);
    }
}
