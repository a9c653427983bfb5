//! Meshes fine enough to show the faces and their deformation, and few enough to send by mail.

use std::ops::Range;

use rayon::prelude::*;
use unknot_model::{Nodes, Problem};
use unknot_nurbs::{Face, Patch, Term, Uv};

/// About how many cells the model's area is cut into; a curved part gets more.
const CELLS: f64 = 12_000.0;

/// How far a triangle may stray from its face, as a share of the model's diagonal: half a pixel on a large screen.
const SAG: f64 = 3e-4;

/// A knot span that can move is cut into up to this many cells each way, so that its bulge shows...
const MOST_CUTS: usize = 4;

/// ...as long as that makes no more cells than this.
const MOST_CUT_CELLS: usize = 40_000;

/// Meshes with more vertices than this are made again, coarser. Each takes about 12 bytes of the page.
const MOST_VERTICES: usize = 130_000;

/// How many times coarser each try is than the first.
const COARSENINGS: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

/// How much `fixed` holds the surface at a vertex. The page and the figures interpolate these numbers, and hatch what
/// lies above [`Hold::Place`]; that is so high that the hatching ends sharply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    /// It can move.
    Free = 0,
    /// It stays, but the surface beside it can move: as on a fixed border.
    Place = 250,
    /// It stays, with its slopes and curvatures.
    Region = 255,
}

/// The trimmed mesh of one face, in its parameters.
pub(crate) struct Mesh {
    pub uv: Vec<Uv>,
    pub triangles: Vec<[u32; 3]>,
    /// The segments of its borders.
    pub borders: Vec<[u32; 2]>,
    /// For each vertex.
    pub holds: Vec<Hold>,
}

impl Mesh {
    /// Whether a segment of the border is fixed, while the surface beside it can move.
    pub fn is_pinned(&self, segment: [u32; 2]) -> bool {
        segment.iter().all(|&end| self.holds[end as usize] == Hold::Place)
    }
}

pub(super) fn meshes(problem: &Problem) -> Vec<Mesh> {
    let (faces, nodes) = (problem.faces(), problem.nodes());
    let (area, diagonal) = extent(faces);
    let moves = |surface: usize| nodes.of_surface(surface).any(|node| !nodes.is_fixed(node));
    let spans = |patch: &Patch| (patch.knots(0).breaks().len() - 1) * (patch.knots(1).breaks().len() - 1);
    let moving_spans: usize = (0..faces.len()).filter(|&k| moves(k)).map(|k| spans(&faces[k].patch)).sum();
    let cuts = (MOST_CUT_CELLS / moving_spans.max(1)).isqrt().min(MOST_CUTS);

    let mut meshes = Vec::new();
    for coarsening in COARSENINGS {
        let cuts = cuts / coarsening as usize;
        let mesh = |(surface, face): (usize, &Face)| {
            // Cells are halved until they are short enough, which leaves them about 0.7 of the limit.
            let (sag, edge) = (SAG * diagonal * coarsening.powi(2), (area / CELLS).sqrt() / 0.7 * coarsening);
            let finer = (cuts > 1 && moves(surface)).then(|| face.patch.refined([cuts; 2]).ok()).flatten();
            let finer = finer.map(|patch| Face { patch, ..face.clone() });
            finer.as_ref().unwrap_or(face).tessellate(sag, edge.max(sag))
        };
        meshes = faces.par_iter().enumerate().map(mesh).collect();
        if meshes.iter().map(|mesh| mesh.uv.len()).sum::<usize>() <= MOST_VERTICES {
            break;
        }
    }
    let finished = |(surface, mesh): (usize, unknot_nurbs::Mesh)| Mesh {
        holds: holds(&faces[surface].patch, &mesh.uv, nodes, nodes.of_surface(surface)),
        borders: mesh.borders.iter().flat_map(|ring| ring.windows(2).map(|ends| [ends[0], ends[1]])).collect(),
        uv: mesh.uv,
        triangles: mesh.triangles,
    };
    meshes.into_par_iter().enumerate().map(finished).collect()
}

/// The rough area of the faces, and the diagonal of a box round them.
fn extent(faces: &[Face]) -> (f64, f64) {
    const STEPS: usize = 8;
    let (mut area, mut places) = (0.0, Vec::new());
    for face in faces {
        let domain = face.used_domain();
        let sizes = domain.map(|[from, to]| (to - from) / STEPS as f64);
        for cell in (0..STEPS * STEPS).map(|k| [k / STEPS, k % STEPS]) {
            let here =
                face.patch.derivatives([0, 1].map(|axis| domain[axis][0] + (cell[axis] as f64 + 0.5) * sizes[axis]));
            area += here.du.cross(&here.dv).norm() * sizes[0] * sizes[1];
            places.push(here.point);
        }
    }
    (area, 2.0 * super::ball(places.into_iter()).1)
}

fn holds(patch: &Patch, places: &[Uv], nodes: &Nodes, own: Range<usize>) -> Vec<Hold> {
    let fixed: Vec<bool> = own.map(|node| nodes.is_fixed(node)).collect();
    if !fixed.contains(&true) {
        return vec![Hold::Free; places.len()];
    }
    let hold = |&uv: &Uv| {
        let terms: Vec<Term> = patch.stencil(uv).into_iter().filter(|term| !fixed[term.index]).collect();
        if terms.iter().any(|term| term.value != 0.0) {
            Hold::Free
        } else if terms.iter().any(|term| [term.du, term.dv, term.duu, term.duv, term.dvv] != [0.0; 5]) {
            Hold::Place
        } else {
            Hold::Region
        }
    };
    places.par_iter().map(hold).collect()
}
