//! Bending across knots where the slope may jump, which the integral over the spans cannot see.
//!
//! A jump [∂d/∂n] is charged as a bend spread over a width h: ∫ ℓ²[∂d/∂n]² / h ds.

use unknot_nurbs::{Knots, Node, Patch, Vec3};

use crate::band::Band;
use crate::density::{Frame, Material, TIGHT};

/// Above degree 1, h is this many times narrower than a span for each degree squared, so that bending is cheaper than
/// kinking. At degree 1 it is the span itself, which makes the charge the usual second difference.
const SHARPNESS: f64 = 10.0;

/// The slope across a knot on one side of it.
struct Side {
    /// The slope as a combination of the weighted displacements.
    slope: Vec<(usize, f64)>,
    /// The unit tangent across the knot.
    across: Vec3,
    /// The width of the span.
    width: f64,
    /// The speed along the knot.
    speed: f64,
}

/// How many times narrower than a span a jump at one of these knots counts as.
pub(crate) fn narrowing(knots: &Knots) -> f64 {
    if knots.degree() == 1 { 1.0 } else { SHARPNESS * knots.degree().pow(2) as f64 }
}

/// Adds the charge for the knots of `axis`, integrated on `nodes` of the other axis.
pub(crate) fn add(band: &mut Band, patch: &Patch, material: Material, axis: usize, nodes: &[Node]) {
    let knots = patch.knots(axis);
    let narrowing = narrowing(knots);
    // A knot repeated more often than the degree tears the patch in two.
    for t in knots.kinks().into_iter().filter(|&t| knots.multiplicity(t) == knots.degree()) {
        for node in nodes {
            let [a, b] = [knots.span_before(t), knots.span(t)].map(|span| side(patch, material, axis, span, t, node));
            let width = a.width.midpoint(b.width) / narrowing;
            // A crease that is there already is a tight curve, and may turn as one.
            let tightness = (a.across - b.across).norm() / width * material.length / TIGHT;
            let charge = material.bending * material.length.powi(2) / width / (1.0 + tightness * tightness);
            let jump: Vec<_> = a.slope.into_iter().map(|(index, share)| (index, -share)).chain(b.slope).collect();
            band.add_square(&jump, charge * a.speed * node.weight);
        }
    }
}

fn side(patch: &Patch, material: Material, axis: usize, span: usize, t: f64, node: &Node) -> Side {
    let knots = patch.knots(axis);
    let (basis, width) = (knots.basis_in(span, t), knots.values()[span + 1] - knots.values()[span]);
    let (u, v) = if axis == 0 { (&basis, &node.basis) } else { (&node.basis, &basis) };
    let (d, mut terms) = (patch.derivatives_with(u, v), Vec::new());
    patch.stencil_with(u, v, &mut terms);
    let (along, across) = ([d.du, d.dv][1 - axis], [d.du, d.dv][axis]);
    let slowest = [material.slowest(node.span, patch.degrees()[1 - axis]), material.slowest(width, knots.degree())];
    let frame = Frame::new(along, across, slowest);
    let slope = terms.iter().map(|term| {
        let shares = [term.du, term.dv];
        (term.index, frame.gradient(shares[1 - axis], shares[axis])[1] / patch.weight(term.index))
    });
    Side {
        slope: slope.filter(|&(_, share)| share != 0.0).collect(),
        across: frame.gradient(along, across)[1],
        width: width * frame.c,
        speed: frame.a,
    }
}
