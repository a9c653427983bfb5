//! The band of control points that act on a seam, and the stretches of seam that they can move.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use unknot_nurbs::{Patch, Uv, Vec3};

use crate::geometry::bounds;
use crate::seam::{Continuity, Seam};
use crate::tolerances::NEGLIGIBLE;

/// Consecutive stations more than this many rows apart are on either side of where a face closes: stations are
/// otherwise closer than knots.
const LEAP: usize = 4;

/// A stretch of seam, as consecutive stations on one face.
pub(super) struct Path {
    pub places: Vec<Uv>,
    pub continuity: Continuity,
}

/// What of some seams can move, given what is fixed.
#[derive(Default)]
pub(super) struct Mobility {
    /// For each face, the stretches of seam that it can move.
    pub paths: BTreeMap<usize, Vec<Path>>,
    /// The stations that at least one side can move.
    pub movable: Vec<Vec3>,
    /// The stations that at least one side cannot.
    pub anchored: Vec<Vec3>,
    /// The longest side of a box round the free control points of those faces.
    pub extent: f64,
}

impl Mobility {
    pub fn new(seams: &[&Seam], patches: &[Patch], fixed: &dyn Fn(usize) -> Vec<bool>) -> Self {
        let (mut found, mut masks) = (Self::default(), BTreeMap::new());
        for seam in seams {
            let sides = [0, 1].map(|side| {
                let (face, patch) = (seam.faces[side], &patches[seam.faces[side]]);
                let mask = masks.entry(face).or_insert_with(|| fixed(face));
                let moves = |uv: Uv| {
                    let [mut rows, columns] = acting(patch, uv, seam.continuity);
                    rows.any(|i| columns.clone().any(|j| !mask[patch.index(0, i, j)]))
                };
                let flags: Vec<(bool, Uv)> = seam.places().map(|uv| (moves(uv[side]), uv[side])).collect();
                for run in flags.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0) {
                    let path = Path { places: run.iter().map(|flag| flag.1).collect(), continuity: seam.continuity };
                    found.paths.entry(face).or_default().push(path);
                }
                flags
            });
            for (station, (a, b)) in seam.stations.iter().zip(sides[0].iter().zip(&sides[1])) {
                found.movable.extend((a.0 || b.0).then_some(station.point));
                found.anchored.extend((!a.0 || !b.0).then_some(station.point));
            }
        }
        let free = |face: &usize| patches[*face].points().iter().zip(&masks[face]).filter(|p| !p.1).map(|p| *p.0);
        let corners = bounds(found.paths.keys().flat_map(free));
        Self { extent: corners.map_or(0.0, |[low, high]| (high - low).max()), ..found }
    }
}

/// For each control point, whether it acts on any of the paths, at a station or between two.
pub(super) fn band(patch: &Patch, paths: &[Path]) -> Vec<bool> {
    let mut marked = vec![false; patch.points().len()];
    for path in paths {
        let ranges: Vec<_> = path.places.iter().map(|&uv| acting(patch, uv, path.continuity)).collect();
        for (k, own) in ranges.iter().enumerate() {
            let next =
                ranges.get(k + 1).filter(|next| (0..2).all(|a| next[a].start().abs_diff(*own[a].start()) <= LEAP));
            let next = next.unwrap_or(own);
            let [rows, columns] =
                [0, 1].map(|a| *own[a].start().min(next[a].start())..=*own[a].end().max(next[a].end()));
            rows.for_each(|i| columns.clone().for_each(|j| marked[patch.index(0, i, j)] = true));
        }
    }
    marked
}

/// Marks the control points of `patch` that act on one `side` of a seam.
pub fn mark_band(seam: &Seam, side: usize, patch: &Patch, marked: &mut [bool]) {
    let path = Path { places: seam.places().map(|uv| uv[side]).collect(), continuity: seam.continuity };
    marked.iter_mut().zip(band(patch, &[path])).for_each(|(marked, acts)| *marked |= acts);
}

/// The rows and columns of the net that act on the point at `uv`, or on its derivatives up to this order.
fn acting(patch: &Patch, uv: Uv, continuity: Continuity) -> [RangeInclusive<usize>; 2] {
    [0, 1].map(|axis| {
        let knots = patch.knots(axis);
        let basis = knots.basis(uv[axis]);
        let span = basis.first + knots.degree();
        let width = knots.values()[span + 1] - knots.values()[span];
        let effect = |k: usize| match continuity {
            Continuity::G0 => basis.value[k],
            Continuity::G1 => basis.value[k].max(basis.slope[k].abs() * width),
            Continuity::G2 => basis.value[k].max(basis.slope[k].abs() * width).max(basis.bend[k].abs() * width * width),
        };
        let mut rows = (0..=knots.degree()).filter(|&k| effect(k) > NEGLIGIBLE).map(|k| basis.first + k);
        let first = rows.next().unwrap_or(basis.first);
        first..=rows.next_back().unwrap_or(first)
    })
}
