//! The `area` objective: a membrane that pulls itself taut, but will not fold or collapse.

use nalgebra::{Matrix3x2, Vector4};
use unknot_nurbs::{Node, Patch, Vec3};

use crate::density::Frame;
use crate::fold::turns_over;
use crate::stiffness::LEAST_CELLS;

/// A principal stretch λ under this fraction of the initial length is resisted, by STIFFNESS·(ONSET − λ)³ / λ for each
/// unit of initial area.
const ONSET: f64 = 0.7;

/// Makes the barrier balance the membrane's tension at a stretch of about 0.6, so that a hemisphere, whose meridians
/// must shrink to 0.64, can still go flat.
const STIFFNESS: f64 = 10.0;

/// A point whose area density is under this fraction of the patch's greatest is degenerate, and has no barrier.
const DEGENERATE: f64 = 1e-9;

/// The area of a patch as a function of its control points, plus barriers that only act on severe shrinking.
#[derive(Clone, Debug)]
pub struct Membrane {
    patch: Patch,
    nodes: [Vec<Node>; 2],
    /// For each node, v running fastest.
    rest: Vec<Option<Rest>>,
}

/// The initial state at a node.
#[derive(Clone, Debug)]
struct Rest {
    frame: [f64; 3],
    normal: Vec3,
}

impl Membrane {
    /// A membrane that is at rest in the shape of `patch`.
    pub fn new(patch: &Patch) -> Self {
        let nodes = [0, 1].map(|axis| patch.knots(axis).quadrature(LEAST_CELLS, patch.knots(axis).degree() + 1));
        let derivatives =
            nodes[0].iter().flat_map(|u| nodes[1].iter().map(|v| patch.derivatives_with(&u.basis, &v.basis)));
        let tangents: Vec<[Vec3; 2]> = derivatives.map(|d| [d.du, d.dv]).collect();
        let greatest = tangents.iter().map(|[du, dv]| du.cross(dv).norm()).fold(0.0, f64::max);
        let rest = |[du, dv]: [Vec3; 2]| {
            let normal = du.cross(&dv).try_normalize(DEGENERATE * greatest)?;
            Some(Rest { frame: [du.norm(), du.dot(&dv) / du.norm(), du.cross(&dv).norm() / du.norm()], normal })
        };
        Self { patch: patch.clone(), nodes, rest: tangents.into_iter().map(rest).collect() }
    }

    /// The energy with these control points: infinite where the surface has folded or collapsed.
    pub fn energy(&self, points: &[Vec3]) -> f64 {
        self.evaluate(points, None)
    }

    /// As [`Membrane::energy`], and overwrites `gradient`, which means nothing if the energy is infinite.
    pub fn energy_and_gradient(&self, points: &[Vec3], gradient: &mut [Vec3]) -> f64 {
        gradient.fill(Vec3::zeros());
        self.evaluate(points, Some(gradient))
    }

    /// Works a line of u at a time: the net is first summed to a curve, with its derivative along u.
    fn evaluate(&self, points: &[Vec3], mut gradient: Option<&mut [Vec3]>) -> f64 {
        let ([us, vs], nv) = (&self.nodes, self.patch.counts()[1]);
        let (mut total, mut normals) = (0.0, Vec::with_capacity(self.rest.len()));
        for (u, rests) in us.iter().zip(self.rest.chunks(vs.len())) {
            let rows = || (u.basis.first..).zip(u.basis.value.iter().zip(&u.basis.slope));
            let net = || rows().flat_map(|(i, shares)| (0..nv).map(move |j| (i * nv + j, j, shares)));
            let mut line = vec![[Vector4::zeros(); 2]; nv];
            for (index, j, (&value, &slope)) in net() {
                let point = (points[index] - points[0]).push(1.0) * self.patch.weight(index);
                line[j] = [line[j][0] + point * value, line[j][1] + point * slope];
            }
            let mut pulls = vec![[Vec3::zeros(); 2]; nv];
            for (v, rest) in vs.iter().zip(rests) {
                let (energy, normal) = at_node(&line, v, rest.as_ref(), u.weight * v.weight, &mut pulls);
                total += energy;
                normals.push(normal);
            }
            if let Some(gradient) = &mut gradient {
                for (index, j, (&value, &slope)) in net() {
                    gradient[index] += (pulls[j][0] * value + pulls[j][1] * slope) * self.patch.weight(index);
                }
            }
        }
        if total.is_finite() && !self.has_folded(&normals) { total } else { f64::INFINITY }
    }

    /// A long step can jump the barrier, and then neighbouring nodes face opposite ways.
    fn has_folded(&self, normals: &[Vec3]) -> bool {
        let width = self.nodes[1].len();
        let opposed = |a: usize, b: usize| match (&self.rest[a], self.rest.get(b)) {
            (Some(first), Some(Some(second))) => turns_over([first.normal, second.normal], [normals[a], normals[b]]),
            _ => false,
        };
        (0..normals.len()).any(|k| opposed(k, k + width) || ((k + 1) % width != 0 && opposed(k, k + 1)))
    }
}

/// The energy and the normal at one node of a line, adding the gradient with respect to the line to `pulls`.
fn at_node(
    line: &[[Vector4<f64>; 2]],
    v: &Node,
    rest: Option<&Rest>,
    weight: f64,
    pulls: &mut [[Vec3; 2]],
) -> (f64, Vec3) {
    let shares = || (v.basis.first..).zip(v.basis.value.iter().zip(&v.basis.slope));
    let [a, au, av] = shares().fold([Vector4::zeros(); 3], |[a, au, av], (j, (&value, &slope))| {
        [a + line[j][0] * value, au + line[j][1] * value, av + line[j][0] * slope]
    });
    let [du, dv] = [au, av].map(|slope| (slope.xyz() - a.xyz() * (slope.w / a.w)) / a.w);
    let cross = du.cross(&dv);
    let normal = cross.try_normalize(0.0).unwrap_or_default();
    let (mut energy, mut forces) = (cross.norm(), [dv.cross(&normal), normal.cross(&du)]);
    if let Some((extra, pushes)) = rest.and_then(|rest| barrier(rest, du, dv)) {
        energy += extra;
        forces = [forces[0] + pushes[0], forces[1] + pushes[1]];
    }
    let [on_u, on_v] = forces.map(|force| force * (weight / a.w));
    let on_point = -(on_u * au.w + on_v * av.w) / a.w;
    for (j, (&value, &slope)) in shares() {
        pulls[j] = [pulls[j][0] + on_point * value + on_v * slope, pulls[j][1] + on_u * value];
    }
    (energy * weight, normal)
}

/// The barrier per unit of parameter area and its gradient with respect to the tangents, if it is active.
fn barrier(rest: &Rest, du: Vec3, dv: Vec3) -> Option<(f64, [Vec3; 2])> {
    let [a, b, c] = rest.frame;
    let deformation = Matrix3x2::from_columns(&Frame { a, b, c }.gradient(du, dv));
    let strain = deformation.transpose() * deformation;
    let spread = ((strain.m11 - strain.m22) / 2.0).hypot(strain.m12);
    if strain.trace() / 2.0 - spread >= ONSET * ONSET {
        return None;
    }
    let principal = strain.symmetric_eigen();
    let (mut energy, mut push) = (0.0, Matrix3x2::zeros());
    for (squared, direction) in principal.eigenvalues.iter().zip(principal.eigenvectors.column_iter()) {
        let stretch = squared.max(0.0).sqrt();
        let short = (ONSET - stretch).max(0.0);
        energy += STIFFNESS * short.powi(3) / stretch;
        let slope = -STIFFNESS * short * short * (3.0 + short / stretch) / stretch;
        push += deformation * direction * direction.transpose() * (slope / stretch);
    }
    Some((energy * a * c, [push.column(0) * c - push.column(1) * b, push.column(1) * a]))
}
