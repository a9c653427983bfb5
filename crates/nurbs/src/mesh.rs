//! Triangle meshes of trimmed faces.

use std::collections::BTreeSet;

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::trim::chord_crosses;
use crate::{Edge, Face, Patch, Uv, Vec3, grid};

/// Vertices are rounded to this fraction of a cell to be triangulated, so that the ends of trim curves merge and the
/// points of a straight side stay in line.
const SNAP: f64 = 1.0 / (1 << 24) as f64;

/// A mesh in (u, v), so that it serves the deformed patch as well.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// The vertices.
    pub uv: Vec<Uv>,
    /// Anticlockwise in (u, v), and so about the patch's normal.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices round each loop, the first repeated at the end.
    pub borders: Vec<Vec<u32>>,
}

impl Mesh {
    /// The vertices on `patch`.
    pub fn points(&self, patch: &Patch) -> Vec<Vec3> {
        self.uv.iter().map(|&uv| patch.point(uv)).collect()
    }
}

impl Face {
    /// Meshes the trimmed face to about `max_deviation`, from cells with sides no longer than `max_edge` (which may be
    /// infinite). However little is asked, refinement stops at about 160,000 vertices.
    pub fn tessellate(&self, max_deviation: f64, max_edge: f64) -> Mesh {
        let domain = self.used_domain();
        if domain.iter().any(|[start, end]| start >= end) {
            return Mesh::default();
        }
        let lines = grid::lines(&self.patch, domain, max_deviation, max_edge);
        if self.trim.is_none() { whole(&lines) } else { trimmed(&lines, &self.polygons(&lines, max_deviation)) }
    }

    /// The ranges of u and v that the outer loop reaches, or a little more.
    pub fn used_domain(&self) -> [[f64; 2]; 2] {
        let loops = self.loops();
        let boxes = loops[0].curves.iter().map(|curve| curve.bounds());
        let Some(corners) = boxes.reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]) else { return self.patch.domain() };
        let [low, high] = corners.map(|corner| self.patch.clamp([corner.x, corner.y]));
        [0, 1].map(|axis| [low[axis], high[axis]])
    }

    /// Each loop as a polygon whose sides are no longer than a cell.
    fn polygons(&self, lines: &[Vec<f64>; 2], deviation: f64) -> Vec<Vec<Uv>> {
        let too_long = |a, b| (0..2).any(|axis| (in_cells(lines, a)[axis] - in_cells(lines, b)[axis]).abs() > 1.001);
        let corners = |curve: &crate::Curve| {
            let edge = Edge::new(&self.patch, curve.clone(), deviation, &too_long);
            edge.steps().iter().map(|&t| edge.uv(t)).collect::<Vec<Uv>>()
        };
        self.loops().iter().map(|ring| ring.curves.iter().flat_map(corners).collect()).collect()
    }
}

/// Coordinates in which the grid lines are the whole numbers.
fn in_cells(lines: &[Vec<f64>; 2], uv: Uv) -> [f64; 2] {
    [0, 1].map(|axis| {
        let (line, t) = (&lines[axis], uv[axis]);
        let cell = line.partition_point(|&k| k <= t).clamp(1, line.len() - 1) - 1;
        cell as f64 + (t - line[cell]) / (line[cell + 1] - line[cell])
    })
}

fn whole([us, vs]: &[Vec<f64>; 2]) -> Mesh {
    let (nu, nv) = (us.len() as u32, vs.len() as u32);
    let cells = (0..nu - 1).flat_map(|i| (0..nv - 1).map(move |j| i * nv + j));
    let border = (0..nu - 1).map(|i| i * nv).chain((0..nv - 1).map(|j| (nu - 1) * nv + j));
    let border = border.chain((1..nu).rev().map(|i| i * nv + nv - 1)).chain((0..nv).rev());
    Mesh {
        uv: us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v])).collect(),
        triangles: cells.flat_map(|k| [[k, k + nv, k + nv + 1], [k, k + nv + 1, k + 1]]).collect(),
        borders: vec![border.collect()],
    }
}

/// A constrained Delaunay triangulation of the polygons and the grid points inside them.
fn trimmed(lines: &[Vec<f64>; 2], polygons: &[Vec<Uv>]) -> Mesh {
    let flat = |uv: Uv| {
        let scaled = |axis: usize| {
            let (line, cells) = (&lines[axis], (lines[axis].len() - 1) as f64);
            ((uv[axis] - line[0]) / (line[line.len() - 1] - line[0]) * cells / SNAP).round() * SNAP
        };
        Vec3::new(scaled(0), scaled(1), 0.0)
    };
    let outline = Outline::new(polygons.iter().map(|ring| ring.iter().map(|&uv| flat(uv)).collect()), lines[1].len());
    let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut mesh = Mesh::default();
    let mut insert = |uv: Uv| {
        let handle = cdt.insert(Point2::new(flat(uv).x, flat(uv).y)).ok()?;
        if handle.index() == mesh.uv.len() {
            mesh.uv.push(uv);
        }
        Some(handle)
    };
    let crowded = crowded_nodes(lines, polygons);
    for (i, &u) in lines[0].iter().enumerate().take(lines[0].len() - 1).skip(1) {
        for (j, &v) in lines[1].iter().enumerate().take(lines[1].len() - 1).skip(1) {
            if !crowded.contains(&[i, j]) && outline.contains(flat([u, v])) {
                insert([u, v]);
            }
        }
    }
    let closed = |ring: &Vec<Uv>| ring.iter().chain(ring.first()).filter_map(|&uv| insert(uv)).collect::<Vec<_>>();
    for mut ring in polygons.iter().map(closed).collect::<Vec<_>>() {
        ring.dedup();
        for side in ring.windows(2) {
            // Where a dirty loop crosses itself the side is left out; `outline` still says what is inside.
            cdt.try_add_constraint(side[0], side[1]);
        }
        mesh.borders.push(ring.iter().map(|handle| handle.index() as u32).collect());
    }
    for triangle in cdt.inner_faces() {
        if outline.contains(Vec3::new(triangle.center().x, triangle.center().y, 0.0)) {
            mesh.triangles.push(triangle.vertices().map(|vertex| vertex.fix().index() as u32));
        }
    }
    mesh
}

/// The grid points within a quarter of a cell of a polygon's corner, which would only make slivers.
fn crowded_nodes(lines: &[Vec<f64>; 2], polygons: &[Vec<Uv>]) -> BTreeSet<[usize; 2]> {
    let places = polygons.iter().flatten().map(|&uv| in_cells(lines, uv));
    let near = places.filter(|place| place.iter().all(|x| (x - x.round()).abs() < 0.25));
    near.map(|place| place.map(|x| x.round() as usize)).collect()
}

/// Polygons with their sides sorted into bands of v one unit high, to say quickly what is inside.
struct Outline {
    /// The sides that reach each band, in the order of their polygons.
    bands: Vec<Vec<(usize, [Vec3; 2])>>,
}

impl Outline {
    fn new(polygons: impl Iterator<Item = Vec<Vec3>>, height: usize) -> Self {
        let mut bands = vec![Vec::new(); height];
        for (index, ring) in polygons.enumerate() {
            for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let reached = bands.iter_mut().take((a.y.max(b.y) as usize).saturating_add(1));
                reached.skip(a.y.min(b.y) as usize).for_each(|band| band.push((index, [a, b])));
            }
        }
        Self { bands }
    }

    fn contains(&self, point: Vec3) -> bool {
        let Some(band) = self.bands.get(point.y as usize) else { return false };
        let odd = |sides: &&[(usize, [Vec3; 2])]| {
            sides.iter().filter(|side| chord_crosses(side.1, [point.x, point.y])).count() % 2 == 1
        };
        band.chunk_by(|a, b| a.0 == b.0).filter(odd).map(|sides| sides[0].0).eq([0])
    }
}
