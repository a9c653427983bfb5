//! Makes a deformation's seams exact at the named points.
//!
//! The two sides follow the lattice closely, but not exactly. Two constraints that pull them apart could be met by
//! magnifying the difference, and would not be seen to conflict. So the difference is projected out at those points.

use std::collections::BTreeMap;

use unknot_linalg::{Accumulator, RowBasis, Sparse};
use unknot_nurbs::Patch;
use unknot_structure::components;

use crate::collocation::{CollocationPoint, named_points};
use crate::demands::Demands;
use crate::row::{Row, norm, scaled, summed};
use crate::seam::Seam;
use crate::tolerances::INDEPENDENT;

/// A point is beside the seam, not on it, if a free control point has a coefficient this large in its equation.
const OFF_SEAM: f64 = 1e-4;

/// The continuity equations at the named points on `seams`. They concern only control points that are `not_free`.
pub(super) fn find(
    seams: &[&Seam],
    patches: &[Patch],
    offsets: &[usize],
    demands: Demands,
    not_free: &dyn Fn(u32) -> bool,
) -> Vec<Row> {
    let on_seam = |pin: &Row| pin.iter().all(|&(index, share)| not_free(index) || share.abs() < OFF_SEAM);
    let equations = |(seam, uv)| {
        let point = CollocationPoint { seam, patches, offsets, uv };
        [Some(point.g0()), point.g1(0), point.g1(1)].into_iter().flatten().take_while(on_seam)
    };
    named_points(seams, patches, demands).into_iter().flat_map(equations).collect()
}

/// Projects the `moves`, which have this many `columns`, orthogonally onto the null space of the pins.
pub(super) fn enforce(pins: &[Row], moves: &mut BTreeMap<u32, Row>, columns: usize) {
    let normalised = |pin: &Row| {
        let driven = summed(pin.iter().copied().filter(|term| moves.contains_key(&term.0)));
        scaled(&driven, norm(&driven).max(INDEPENDENT).recip()).collect::<Row>()
    };
    let pins = Sparse::from_rows(moves.keys().last().map_or(0, |&last| last as usize + 1), pins.iter().map(normalised));
    let mut total = Accumulator::new(columns);
    for group in components((0..pins.rows()).map(|pin| pins.entries(pin).map(|term| term.0 as usize))) {
        let (block, points) = pins.select(group);
        let mut rows: Vec<Row> = points.iter().filter_map(|&point| moves.remove(&(point as u32))).collect();
        let basis = RowBasis::new(&block, INDEPENDENT).basis;
        let mut along = |direction: &[f64]| {
            rows.iter().zip(direction).for_each(|(row, &share)| total.add(share, row.iter().copied()));
            total.take_over(0.0)
        };
        let misses: Vec<Row> = basis.column_iter().map(|direction| along(direction.as_slice())).collect();
        for (row, shares) in rows.iter_mut().zip(basis.row_iter()) {
            total.add(1.0, row.drain(..));
            misses.iter().zip(&shares).for_each(|(miss, share)| total.add(-share, miss.iter().copied()));
            *row = total.take_over(0.0);
        }
        moves.extend(points.into_iter().map(|point| point as u32).zip(rows));
    }
}
