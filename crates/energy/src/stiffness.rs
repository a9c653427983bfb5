//! The matrices of the quadratic energies.
//!
//! The basis is a tensor product, so the sums over v are made once for each quadrature line of u, and only then
//! spread over the rows of the net (sum factorisation).

use std::ops::AddAssign;

use nalgebra::SMatrix;
use rayon::prelude::*;
use unknot_nurbs::{Node, Patch};

use crate::band::Band;
use crate::density::{Material, ORDERS, of_order};
use crate::{fairness, kinks};

/// The weight ε of |d|²/ℓ²: enough to make the matrix positive definite, too little to shape a bulge.
const MASS: f64 = 1e-2;

/// The weight of `shape` in `fair`. A bulge as wide as the model then costs a few per cent more, and one that is barely held
/// still has one answer.
const SHAPE_IN_FAIR: f64 = 0.1;

/// The weight of bending in a membrane: it only damps the finest wrinkles.
const MEMBRANE_BENDING: f64 = 1e-4;

/// The fewest quadrature cells along an axis, since the metric of one large span may vary much.
pub(crate) const LEAST_CELLS: usize = 3;

/// A span gets this many more quadrature nodes than its knots bring new basis functions. Between simple knots, a spline
/// of high degree is so smooth that more would change nothing that shows.
const SPARE_NODES: usize = 4;

/// How many spans along u are integrated at once. It bounds the memory in use.
const BATCH: usize = 16;

/// The matrix K of the `shape` objective dᵀKd = ∫ ℓ²|∇²d|² + |∇d|² + ε|d|²/ℓ² dA, with ℓ = `length` > 0.
///
/// It is the same for x, y and z, symmetric and positive definite, and comes as full rows with rising columns. Only the
/// rows of control points that are not `fixed` can be relied on; that list may be empty.
pub fn stiffness(patch: &Patch, length: f64, fixed: &[bool]) -> Vec<Vec<(u32, f64)>> {
    assemble(patch, Material { length, bending: 1.0, mass: MASS }, false, fixed)
}

/// The same for the `fair` objective: ∫ ℓ⁴|∇³d|² dA, and a little of `shape`.
///
/// The patch is part of a sheet of this `radius`. One that is smaller than the model has |d|² weighed against |∇³d|² as if it
/// were the whole model. By ℓ alone, moving it bodily would cost less than the rounding of its bending.
pub fn fair_stiffness(patch: &Patch, length: f64, radius: f64, fixed: &[bool]) -> Vec<Vec<(u32, f64)>> {
    let mass = MASS * (length / radius).powi(6).max(1.0);
    assemble(patch, Material { length, bending: 1.0, mass }, true, fixed)
}

/// As [`stiffness`] with next to no bending: it resembles the Hessian of the area, and so preconditions it.
pub fn membrane_stiffness(patch: &Patch, length: f64, fixed: &[bool]) -> Vec<Vec<(u32, f64)>> {
    assemble(patch, Material { length, bending: MEMBRANE_BENDING, mass: MASS }, false, fixed)
}

/// A quadrature node, with its basis's derivatives to third order.
struct Line {
    node: Node,
    third: Vec<f64>,
}

impl Line {
    fn of_order(&self, order: usize) -> &[f64] {
        if order == 3 { &self.third } else { of_order(&self.node.basis, order) }
    }
}

fn assemble(patch: &Patch, material: Material, is_fair: bool, fixed: &[bool]) -> Vec<Vec<(u32, f64)>> {
    let nodes = [0, 1]
        .map(|axis| patch.knots(axis))
        .map(|knots| knots.quadrature_by(LEAST_CELLS, |repeats| (repeats + SPARE_NODES).min(knots.degree() + 1)));
    let second = |[u, v]: [&Node; 2]| {
        let slowest = [material.slowest(u.span, patch.degrees()[0]), material.slowest(v.span, patch.degrees()[1])];
        material.density(patch, &u.basis, &v.basis, slowest)
    };
    let mut band = Band::new(patch);
    if is_fair {
        integrate(&mut band, patch, &nodes, fixed, &|at| {
            let mut form = fairness::density(patch, material.length, at);
            form.fixed_view_mut::<6, 6>(0, 0).add_assign(second(at) * SHAPE_IN_FAIR);
            form
        });
    } else {
        integrate(&mut band, patch, &nodes, fixed, &second);
    }
    for axis in 0..2 {
        // At degree 1 a kink is all the bending there is, and has no change of curvature to even out.
        let bending = material.bending * if is_fair && patch.degrees()[axis] > 1 { SHAPE_IN_FAIR } else { 1.0 };
        kinks::add(&mut band, patch, Material { bending, ..material }, axis, &nodes[1 - axis]);
        if is_fair {
            fairness::add_jumps(&mut band, patch, material.length, axis, &nodes[1 - axis]);
        }
    }
    band.rows(|index| patch.weight(index))
}

/// The energy per unit of parameter area, as a form in the first `N` of [`ORDERS`].
type Density<'a, const N: usize> = &'a (dyn Fn([&Node; 2]) -> SMatrix<f64, N, N> + Sync);

fn integrate<const N: usize>(
    band: &mut Band,
    patch: &Patch,
    nodes: &[Vec<Node>; 2],
    fixed: &[bool],
    density: Density<'_, N>,
) {
    let [us, vs] = [0, 1].map(|axis| {
        let knots = patch.knots(axis);
        let line = |node: &Node| Line {
            third: knots.third_in(node.basis.first + knots.degree(), node.t).to_vec(),
            node: node.clone(),
        };
        nodes[axis].iter().map(line).collect::<Vec<Line>>()
    });
    let spans: Vec<&[Line]> = us.chunk_by(|a, b| a.node.basis.first == b.node.basis.first).collect();
    for batch in spans.chunks(BATCH) {
        let block = |span: &&[Line]| {
            let moves = |v: &&Line| {
                let [mut rows, columns] =
                    [&span[0], v].map(|line| line.node.basis.first..line.node.basis.first + line.third.len());
                rows.any(|i| columns.clone().any(|j| fixed.get(patch.index(0, i, j)) != Some(&true)))
            };
            let vs = Vec::from_iter(vs.iter().filter(moves));
            if vs.is_empty() { Vec::new() } else { over_span(patch, density, band, span, &vs) }
        };
        let blocks: Vec<Vec<f64>> = batch.par_iter().map(block).collect();
        for (span, block) in batch.iter().zip(blocks) {
            let first = span[0].node.basis.first;
            for ((i, k), strip) in row_pairs(patch).zip(block.chunks(band.strip_len())) {
                band.add_strip(first + i, first + k, strip);
            }
        }
    }
}

/// The pairs i <= k of the rows of the net that act on one span along u.
fn row_pairs(patch: &Patch) -> impl Iterator<Item = (usize, usize)> + use<> {
    let degree = patch.degrees()[0];
    (0..=degree).flat_map(move |i| (i..=degree).map(move |k| (i, k)))
}

/// The integral over one span along u: a strip for each of the [`row_pairs`].
fn over_span<const N: usize>(
    patch: &Patch,
    density: Density<'_, N>,
    band: &Band,
    span: &[Line],
    vs: &[&Line],
) -> Vec<f64> {
    let (len, count) = (band.strip_len(), ORDERS[N - 1][1] + 1);
    let mut block = vec![0.0; row_pairs(patch).count() * len];
    for u in span {
        let sums = along_v(patch, density, band, &u.node, vs);
        for ((i, k), strip) in row_pairs(patch).zip(block.chunks_mut(len)) {
            for (orders, sum) in sums.chunks(len).enumerate() {
                add_scaled(strip, u.of_order(orders / count)[i] * u.of_order(orders % count)[k], sum);
            }
        }
    }
    block
}

/// The integral along one quadrature line of u: a strip for each pair of orders in u.
fn along_v<const N: usize>(patch: &Patch, density: Density<'_, N>, band: &Band, u: &Node, vs: &[&Line]) -> Vec<f64> {
    let (len, count, width) = (band.strip_len(), ORDERS[N - 1][1] + 1, patch.degrees()[1] + 1);
    let (mut sums, mut rights) = (vec![0.0; count * count * len], vec![0.0; count * width]);
    // One span's sums: for each order in u and each function along v on the left, those of all on the right.
    let mut own = vec![0.0; count * width * rights.len()];
    for span in vs.chunk_by(|a, b| a.node.basis.first == b.node.basis.first) {
        own.fill(0.0);
        for v in span {
            let form = density([u, &v.node]) * (u.weight * v.node.weight);
            let orders = [0, 1, 2, 3].map(|order| v.of_order(order));
            for (a, [left_u, left_v]) in ORDERS.into_iter().enumerate().take(N) {
                rights.fill(0.0);
                for (b, [right_u, right_v]) in ORDERS.into_iter().enumerate().take(N) {
                    add_scaled(&mut rights[right_u * width..][..width], form[(b, a)], orders[right_v]);
                }
                let rows = own[left_u * width * rights.len()..].chunks_exact_mut(rights.len());
                rows.zip(orders[left_v]).for_each(|(row, &share)| add_scaled(row, share, &rights));
            }
        }
        let first = span[0].node.basis.first;
        for (index, row) in own.chunks_exact(rights.len()).enumerate() {
            let (left_u, place) = (index / width, band.in_strip(first + index % width, first));
            for (right_u, right) in row.chunks_exact(width).enumerate() {
                add_scaled(&mut sums[(count * left_u + right_u) * len + place..], 1.0, right);
            }
        }
    }
    sums
}

#[inline]
fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
