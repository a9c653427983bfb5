//! The third-order energy ∫ ℓ⁴|∇³d|² dA, which makes the change of curvature even.
//!
//! Under a point load a second-order energy has unbounded curvature, so a pull gives a pimple that sharpens as the net is
//! refined. Under this one the curvature is continuous (Botsch and Kobbelt, "An intuitive framework for real-time freeform
//! modeling", ACM Transactions on Graphics 23, 2004).

use std::f64::consts::SQRT_2;

use nalgebra::{Matrix3, SMatrix, SVector, Vector6};
use unknot_nurbs::{Basis, Knots, Node, Patch, Vec3};

use crate::band::Band;
use crate::density::{Local, ORDERS, TIGHT, of_order};
use crate::kinks::narrowing;

/// A knot span counts as no shorter than this fraction of ℓ for each degree. The energy grows with the inverse sixth power
/// of a span, so this floor keeps as many digits as the lower one of `shape` does.
const SHORTEST_SPAN: f64 = 2e-3;

/// The frame and the metric are differentiated over this share of a span.
const STEP: f64 = 1e-4;

/// A combination of the derivatives of the weighted displacement, in the order of [`ORDERS`].
type Row = SVector<f64, 10>;

pub(crate) fn slowest(length: f64, span: f64, degree: usize) -> f64 {
    SHORTEST_SPAN * length * degree as f64 / span
}

/// The form at one node, per unit of parameter area.
///
/// Turning a curved surface rigidly gives the Hessian m·II, whose gradient is m·∇II + II ⊗ ∇m. As in `shape`, a surface
/// that is tightly curved is not charged in full for that: m and ∇m are chosen to make the energy least, at a price.
pub(crate) fn density(patch: &Patch, length: f64, nodes: [&Node; 2]) -> SMatrix<f64, 10, 10> {
    let slowest = [0, 1].map(|axis| slowest(length, nodes[axis].span, patch.degrees()[axis]));
    let here = Local::new(patch, &nodes[0].basis, &nodes[1].basis, slowest);
    let [by_u, by_v] = [0, 1].map(|axis| {
        let (knots, step) = (patch.knots(axis), STEP * nodes[axis].span);
        let [after, before] = [step, -step].map(|step| {
            let moved = knots.basis_in(nodes[axis].basis.first + knots.degree(), nodes[axis].t + step);
            let [u, v] = if axis == 0 { [&moved, &nodes[1].basis] } else { [&nodes[0].basis, &moved] };
            transported(&Local::new(patch, u, v, slowest), &here)
        });
        let slope = |k: usize| {
            widened(&((after.0[k] - before.0[k]) / (2.0 * step)), None) + widened(&here.hessian[k], Some(axis))
        };
        ([0, 1, 2].map(slope), (after.1 - before.1) / (2.0 * step))
    });
    let (mut rows, mut turning) = (SMatrix::<f64, 10, 6>::zeros(), SMatrix::<f64, 6, 3>::zeros());
    for k in 0..3 {
        let slopes =
            here.frame.gradient(by_u.0[k], by_v.0[k]).into_iter().zip(here.frame.gradient(by_u.1[k], by_v.1[k]));
        for (along, (row, own)) in slopes.enumerate() {
            rows.set_column(3 * along + k, &row);
            (turning[(3 * along + k, 0)], turning[(3 * along + k, 1 + along)]) = (own, here.curvature[k]);
        }
    }
    let tight = (TIGHT / length).powi(2);
    let price = turning.tr_mul(&turning) + Matrix3::from_diagonal(&Vec3::new(tight * tight, tight, tight));
    let relief = price.try_inverse().map(|inverse| turning * inverse * turning.transpose()).unwrap_or_default();
    rows * (SMatrix::<f64, 6, 6>::identity() - relief)
        * rows.transpose()
        * (length.powi(4) * here.frame.a * here.frame.c)
}

/// The Hessian and the second fundamental form of `near`, in the frame of `here`. Only the turn of the frame about the
/// normal counts, which makes their differences covariant.
fn transported(near: &Local, here: &Local) -> ([Vector6<f64>; 3], Vec3) {
    let angle = (near.axes[0].dot(&here.axes[1]) - near.axes[1].dot(&here.axes[0])) / 2.0 * SQRT_2;
    let [a, b, c] = near.hessian;
    let [x, y, z] = near.curvature.into();
    ([a - b * angle, b + (a - c) * angle, c + b * angle], Vec3::new(x - y * angle, y + (x - z) * angle, z + y * angle))
}

/// A combination of derivatives to second order, differentiated along `axis` if that is given, with its coefficients held.
fn widened(row: &Vector6<f64>, axis: Option<usize>) -> Row {
    let mut wide = Row::zeros();
    for (&share, mut orders) in row.iter().zip(ORDERS) {
        axis.inspect(|&axis| orders[axis] += 1);
        ORDERS.iter().position(|&own| own == orders).inspect(|&place| wide[place] = share);
    }
    wide
}

/// Charges for the jumps at those knots of `axis` where the displacement need not have a continuous curvature, each as if
/// spread over a width h: ∫ ℓ⁴ ([∂²d/∂n²]² ÷ h + [∂d/∂n]² ÷ h³) ds. Where they can be avoided, h is so small that this ties
/// the two sides together.
pub(crate) fn add_jumps(band: &mut Band, patch: &Patch, length: f64, axis: usize, nodes: &[Node]) {
    let (knots, breaks) = (patch.knots(axis), patch.knots(axis).breaks());
    let is_rough =
        |t: &&f64| knots.degree() > 1 && (knots.degree() - 1..=knots.degree()).contains(&knots.multiplicity(**t));
    for &t in breaks[1..breaks.len() - 1].iter().filter(is_rough) {
        for node in nodes {
            let [a, b] =
                [knots.span_before(t), knots.span(t)].map(|span| Side::new(patch, length, axis, span, t, node));
            let widths =
                [narrowing(knots), narrowing(knots).powf(1.0 / 3.0)].map(|times| a.width.midpoint(b.width) / times);
            let bend = if knots.degree() == 2 { a.width.midpoint(b.width) } else { widths[0] };
            // A jump that is there already is a tight curve, and may turn as one.
            let jumps = [(a.curvature - b.curvature).abs(), (a.across - b.across).norm()];
            let charges = [bend.recip(), widths[1].powi(-3)].map(|charge| charge * length.powi(4));
            for order in 0..1 + usize::from(knots.multiplicity(t) == knots.degree()) {
                let tightness = jumps[order].powi(2) * charges[order] / (TIGHT.powi(3) * length);
                let jump: Vec<_> = a.rows[order]
                    .iter()
                    .map(|&(index, share)| (index, -share))
                    .chain(b.rows[order].iter().copied())
                    .collect();
                band.add_square(&jump, charges[order] / (1.0 + tightness) * a.speed * node.weight);
            }
        }
    }
}

/// One side of a knot.
struct Side {
    /// The second and the first derivative across it, as combinations of the weighted displacements.
    rows: [Vec<(usize, f64)>; 2],
    /// The unit tangent across it, and the surface's curvature that way.
    across: Vec3,
    curvature: f64,
    /// The width of the span, and the speed along the knot.
    width: f64,
    speed: f64,
}

impl Side {
    fn new(patch: &Patch, length: f64, axis: usize, span: usize, t: f64, node: &Node) -> Self {
        let knots: &Knots = patch.knots(axis);
        let (basis, width) = (knots.basis_in(span, t), knots.values()[span + 1] - knots.values()[span]);
        let ([u, v], spans): ([&Basis; 2], _) = if axis == 0 {
            ([&basis, &node.basis], [width, node.span])
        } else {
            ([&node.basis, &basis], [node.span, width])
        };
        let local = Local::new(patch, u, v, [0, 1].map(|each| slowest(length, spans[each], patch.degrees()[each])));
        let (frame, hessian) = (&local.frame, local.hessian);
        // The way across, in the frame whose first axis is along u.
        let speed = if axis == 0 { frame.b.hypot(frame.c) } else { frame.a };
        let [x, y] = if axis == 0 { [frame.c / speed, -frame.b / speed] } else { [0.0, 1.0] };
        let shares = Vec3::new(x * x, SQRT_2 * x * y, y * y);
        let rows = [
            hessian[0] * shares.x + hessian[1] * shares.y + hessian[2] * shares.z,
            local.slopes[0] * x + local.slopes[1] * y,
        ];
        let spread = |row: Vector6<f64>| {
            let pairs = (0..u.value.len()).flat_map(|i| (0..v.value.len()).map(move |j| (i, j)));
            let share = |i: usize, j: usize| {
                let own =
                    |(times, [in_u, in_v]): (&f64, [usize; 2])| times * of_order(u, in_u)[i] * of_order(v, in_v)[j];
                row.iter().zip(ORDERS).map(own).sum::<f64>()
            };
            pairs
                .map(|(i, j)| (patch.index(0, u.first + i, v.first + j), share(i, j)))
                .filter(|term| term.1 != 0.0)
                .collect()
        };
        Self {
            rows: rows.map(spread),
            across: local.axes[0] * x + local.axes[1] * y,
            curvature: local.curvature.dot(&shares),
            width: width * frame.a * frame.c / speed,
            speed,
        }
    }
}
