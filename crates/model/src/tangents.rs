//! The tangent plane of a surface as two combinations of control points, at and beside poles too.

use unknot_nurbs::{Patch, Term, Uv, Vec3};

use crate::geometry::Geometry;

/// Tangents whose angle has a sine under this span no plane.
const PARALLEL_SINE: f64 = 1e-7;

/// Limit normals round a pole that part by more than this sine, of 0.5°, belong to a cone. It is the angle up to which
/// a seam counts as smooth.
const CONE_SINE: f64 = 8.7e-3;

/// Nodes, each with its coefficient.
type Combination = Vec<(usize, f64)>;

/// The tangent planes of one surface.
pub(crate) struct TangentPlanes<'a> {
    pub geometry: &'a Geometry,
    pub surface: usize,
    /// The length tolerance.
    pub tolerance: f64,
}

/// A side of a net whose control points lie together and move as one: the row `index` along `axis`.
#[derive(Clone, Copy)]
struct Pole {
    axis: usize,
    index: usize,
    /// One of its nodes.
    node: usize,
}

impl TangentPlanes<'_> {
    /// Two vectors that span the tangent plane at `uv`, if there is one. Each has coefficients of norm 1, so that it is
    /// a length whatever the parametrisation.
    ///
    /// Towards a pole the tangent along it shrinks to nothing. Taking the pole's control points as one leaves only
    /// coefficients that shrink with it, so it keeps its direction and gets its length back. At the pole itself the
    /// limit of that is S_uv.
    pub fn at(&self, uv: Uv) -> Option<[Combination; 2]> {
        let (stencil, first) = (self.patch().stencil(uv), self.geometry.nodes.of_surface(self.surface).start);
        let pole = self.pole_in(&stencil);
        let derivative = |weight: fn(&Term) -> f64| {
            let others = stencil.iter().filter(|term| pole.is_none_or(|pole| !self.is_on(pole, term.index)));
            let mut terms = Combination::with_capacity(stencil.len());
            terms.extend(others.map(|term| (first + term.index, weight(term))));
            // The coefficients of a derivative sum to zero.
            terms.extend(pole.map(|pole| (pole.node, -terms.iter().map(|term| term.1).sum::<f64>())));
            terms.retain(|term| term.1 != 0.0);
            let norm = terms.iter().map(|term| term.1.powi(2)).sum::<f64>().sqrt();
            terms.into_iter().map(|(node, weight)| (node, weight / norm)).collect::<Combination>()
        };
        let or_limit = |terms: Combination| if terms.is_empty() { derivative(|term| term.duv) } else { terms };
        let tangents = [derivative(|term| term.du), derivative(|term| term.dv)].map(or_limit);
        let [a, b] = tangents.each_ref().map(|terms| self.vector(terms));
        let spans = a.cross(&b).norm() > PARALLEL_SINE * a.norm() * b.norm();
        (spans && a.norm().min(b.norm()) > self.tolerance).then_some(tangents)
    }

    /// Whether `uv` is within tolerance of a pole that has no one normal.
    pub fn is_tip(&self, uv: Uv) -> bool {
        let Some(pole) = self.pole_in(&self.patch().stencil(uv)) else { return false };
        let (round, knots) = (1 - pole.axis, self.patch().knots(1 - pole.axis));
        let normal = |index: usize| {
            let mut beside = uv;
            beside[round] = knots.greville(index);
            let [a, b] = self.at(beside)?.map(|terms| self.vector(&terms));
            Some(a.cross(&b).normalize())
        };
        let is_near = (self.patch().point(uv) - self.geometry.nodes.places()[pole.node]).norm() <= self.tolerance;
        let normals: Vec<Vec3> = (0..knots.count()).filter(|_| is_near).filter_map(normal).collect();
        normals.iter().any(|normal| normal.cross(&normals[0]).norm() > CONE_SINE)
    }

    fn patch(&self) -> &Patch {
        &self.geometry.faces()[self.surface].patch
    }

    fn vector(&self, terms: &Combination) -> Vec3 {
        terms.iter().map(|&(node, weight)| weight * self.geometry.nodes.places()[node]).sum()
    }

    fn is_on(&self, pole: Pole, control_point: usize) -> bool {
        let width = self.patch().counts()[1];
        [control_point / width, control_point % width][pole.axis] == pole.index
    }

    /// Of the poles that have control points in `stencil`, the one that weighs most there.
    fn pole_in(&self, stencil: &[Term]) -> Option<Pole> {
        let (nodes, counts) = (&self.geometry.nodes, self.patch().counts());
        let (first, strides) = (nodes.of_surface(self.surface).start, [counts[1], 1]);
        let sides = (0..2).flat_map(|axis| {
            [0, counts[axis] - 1].map(|index| Pole { axis, index, node: first + index * strides[axis] })
        });
        let is_pole = |side: &Pole| {
            (1..counts[1 - side.axis]).map(|k| side.node + k * strides[1 - side.axis]).all(|node| {
                (nodes.places()[node] - nodes.places()[side.node]).norm() <= self.tolerance
                    && nodes.moves().row(node) == nodes.moves().row(side.node)
            })
        };
        let weight =
            |side: Pole| stencil.iter().filter(|term| self.is_on(side, term.index)).map(|term| term.value).sum();
        let weighed = sides.filter(is_pole).map(|pole| (weight(pole), pole));
        weighed.filter(|each: &(f64, Pole)| each.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|each| each.1)
    }
}
