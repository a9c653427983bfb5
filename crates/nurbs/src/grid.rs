//! Lines of constant u and v that cut a patch into cells close enough to flat.

use crate::edge::from_chord;
use crate::{Patch, Uv, Vec3};

/// A grid stops being refined before it passes this many points, whatever was asked.
const MAX_GRID_POINTS: usize = 160_000;

/// How often a cell may be halved.
const MAX_ROUNDS: usize = 12;

/// Rising parameters along u and v that cover `domain`, with cells that stray from flat by about `deviation` at most
/// and have no side longer than `max_edge`.
pub(crate) fn lines(patch: &Patch, domain: [[f64; 2]; 2], deviation: f64, max_edge: f64) -> [Vec<f64>; 2] {
    let mut lines = [0, 1].map(|axis| {
        let (knots, [start, end]) = (patch.knots(axis), domain[axis]);
        let margin = 1e-9 * (end - start);
        let inner = knots.samples(knots.degree().div_ceil(3));
        let inner = inner.into_iter().filter(|&t| start + margin < t && t < end - margin);
        [start].into_iter().chain(inner).chain([end]).collect::<Vec<f64>>()
    });
    for _ in 0..MAX_ROUNDS {
        let coarse = too_coarse(patch, &lines, deviation, max_edge);
        let finer = [0, 1].map(|axis| {
            let steps = lines[axis].windows(2).zip(&coarse[axis]);
            let cuts = steps.flat_map(|(w, &halve)| [halve.then(|| w[0].midpoint(w[1])), Some(w[1])]).flatten();
            [lines[axis][0]].into_iter().chain(cuts).collect::<Vec<f64>>()
        });
        if finer == lines || finer[0].len() * finer[1].len() > MAX_GRID_POINTS {
            break;
        }
        lines = finer;
    }
    lines
}

/// For each step along each axis, whether to halve it.
fn too_coarse(patch: &Patch, lines: &[Vec<f64>; 2], deviation: f64, max_edge: f64) -> [Vec<bool>; 2] {
    let [us, vs] = lines;
    let points: Vec<Vec3> = us.iter().flat_map(|&u| vs.iter().map(move |&v| patch.point([u, v]))).collect();
    let at = |[i, j]: [usize; 2]| points[i * vs.len() + j];
    let mut coarse = [0, 1].map(|axis| {
        let strays = |step: usize, other: usize| {
            let place = |k| if axis == 0 { [k, other] } else { [other, k] };
            let chord = [at(place(step)), at(place(step + 1))];
            let sag = |share: f64| {
                let mut uv: Uv = [lines[1 - axis][other]; 2];
                uv[axis] = lines[axis][step] + share * (lines[axis][step + 1] - lines[axis][step]);
                from_chord(chord, patch.point(uv))
            };
            // The sags along u and v add up in the middle of a cell, and a third of the way shows 8/9 of each.
            (chord[1] - chord[0]).norm() > max_edge || sag(1.0 / 3.0).max(sag(2.0 / 3.0)) > deviation * 4.0 / 9.0
        };
        let halve = |step| (0..lines[1 - axis].len()).any(|other| strays(step, other));
        (0..lines[axis].len() - 1).map(halve).collect::<Vec<bool>>()
    });
    for (i, j) in (0..us.len() - 1).flat_map(|i| (0..vs.len() - 1).map(move |j| (i, j))) {
        if coarse[0][i] || coarse[1][j] {
            continue;
        }
        let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(at);
        let normal = (c - a).cross(&(d - b)).try_normalize(0.0).unwrap_or_default();
        let middle = patch.point([us[i].midpoint(us[i + 1]), vs[j].midpoint(vs[j + 1])]);
        if [a, b].iter().any(|corner| (middle - corner).dot(&normal).abs() > deviation) {
            // A twisted cell: halve its longer way.
            let along_u = (b - a + c - d).norm() > (d - a + c - b).norm();
            *(if along_u { &mut coarse[0][i] } else { &mut coarse[1][j] }) = true;
        }
    }
    coarse
}
