//! The matrices of the quadratic energies.
//!
//! The basis is a tensor product, so the sums over v are made once for each quadrature line of u, and only then
//! spread over the rows of the net (sum factorisation).

use rayon::prelude::*;
use unknot_nurbs::{Node, Patch};

use crate::band::Band;
use crate::density::{Material, ORDERS, of_order};
use crate::kinks;

/// The weight ε of |d|²/ℓ²: enough to make the matrix positive definite, too little to shape a bulge.
const MASS: f64 = 1e-2;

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
/// It is the same for x, y and z, symmetric and positive definite, and comes as full rows with rising columns.
pub fn stiffness(patch: &Patch, length: f64) -> Vec<Vec<(u32, f64)>> {
    assemble(patch, Material { length, bending: 1.0, mass: MASS })
}

/// As [`stiffness`] with next to no bending: it resembles the Hessian of the area, and so preconditions it.
pub fn membrane_stiffness(patch: &Patch, length: f64) -> Vec<Vec<(u32, f64)>> {
    assemble(patch, Material { length, bending: MEMBRANE_BENDING, mass: MASS })
}

fn assemble(patch: &Patch, material: Material) -> Vec<Vec<(u32, f64)>> {
    let [us, vs] = [0, 1]
        .map(|axis| patch.knots(axis))
        .map(|knots| knots.quadrature_by(LEAST_CELLS, |repeats| (repeats + SPARE_NODES).min(knots.degree() + 1)));
    let mut band = Band::new(patch);
    let spans: Vec<&[Node]> = us.chunk_by(|a, b| a.basis.first == b.basis.first).collect();
    for batch in spans.chunks(BATCH) {
        let blocks: Vec<Vec<f64>> = batch.par_iter().map(|span| integrate(patch, material, &band, span, &vs)).collect();
        for (span, block) in batch.iter().zip(blocks) {
            let first = span[0].basis.first;
            for ((i, k), strip) in row_pairs(patch).zip(block.chunks(band.strip_len())) {
                band.add_strip(first + i, first + k, strip);
            }
        }
    }
    kinks::add(&mut band, patch, material, 0, &vs);
    kinks::add(&mut band, patch, material, 1, &us);
    band.rows(|index| patch.weight(index))
}

/// The pairs i <= k of the rows of the net that act on one span along u.
fn row_pairs(patch: &Patch) -> impl Iterator<Item = (usize, usize)> + use<> {
    let degree = patch.degrees()[0];
    (0..=degree).flat_map(move |i| (i..=degree).map(move |k| (i, k)))
}

/// The integral over one span along u: a strip for each of the [`row_pairs`].
fn integrate(patch: &Patch, material: Material, band: &Band, span: &[Node], vs: &[Node]) -> Vec<f64> {
    let len = band.strip_len();
    let mut block = vec![0.0; row_pairs(patch).count() * len];
    for u in span {
        let sums = along_v(patch, material, band, u, vs);
        for ((i, k), strip) in row_pairs(patch).zip(block.chunks_mut(len)) {
            for (orders, sum) in sums.chunks(len).enumerate() {
                add_scaled(strip, of_order(&u.basis, orders / 3)[i] * of_order(&u.basis, orders % 3)[k], sum);
            }
        }
    }
    block
}

/// The integral along one quadrature line of u: a strip for each of the 3 × 3 pairs of orders in u.
fn along_v(patch: &Patch, material: Material, band: &Band, u: &Node, vs: &[Node]) -> Vec<f64> {
    let (len, [p, q]) = (band.strip_len(), patch.degrees());
    let mut sums = vec![0.0; 9 * len];
    let mut right = vec![0.0; q + 1];
    for v in vs {
        let slowest = [material.slowest(u.span, p), material.slowest(v.span, q)];
        let form = material.density(patch, &u.basis, &v.basis, slowest) * (u.weight * v.weight);
        let (value, slope, bend) = (&v.basis.value[..=q], &v.basis.slope[..=q], &v.basis.bend[..=q]);
        for (a, [left_u, left_v]) in ORDERS.into_iter().enumerate() {
            let left = of_order(&v.basis, left_v);
            let by_order = [
                [form[(0, a)], form[(2, a)], form[(5, a)]],
                [form[(1, a)], form[(4, a)], 0.0],
                [form[(3, a)], 0.0, 0.0],
            ];
            for (right_u, [c0, c1, c2]) in by_order.into_iter().enumerate() {
                (0..=q).for_each(|l| right[l] = c0 * value[l] + c1 * slope[l] + c2 * bend[l]);
                let strip = &mut sums[(3 * left_u + right_u) * len..];
                for (j, &share) in (v.basis.first..).zip(left) {
                    add_scaled(&mut strip[band.in_strip(j, v.basis.first)..], share, &right);
                }
            }
        }
    }
    sums
}

#[inline]
fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
