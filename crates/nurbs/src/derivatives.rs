//! Derivatives of a patch, and the normal and curvatures that follow from them.

use nalgebra::Vector4;

use crate::basis::difference;
use crate::{Basis, Patch, Uv, Vec3};

/// Tangents are degenerate when their cross product, per unit of domain, is under this fraction of the longer one squared.
const DEGENERATE: f64 = 1e-9;

/// How far to step towards the middle of the domain, as fractions of the way, in search of a limit normal.
const LIMIT_STEPS: [f64; 4] = [1e-7, 1e-5, 1e-3, 1e-2];

/// One control point's share in a point of the surface and in its derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "named as the derivatives are")]
pub struct Term {
    pub index: usize,
    pub value: f64,
    pub du: f64,
    pub dv: f64,
    pub duu: f64,
    pub duv: f64,
    pub dvv: f64,
}

/// A point of a surface with its first and second derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "named as the derivatives are")]
pub struct Derivatives {
    pub point: Vec3,
    pub du: Vec3,
    pub dv: Vec3,
    pub duu: Vec3,
    pub duv: Vec3,
    pub dvv: Vec3,
}

/// Curvatures at a point, per unit length; positive where the surface bends towards its normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curvatures {
    /// The mean of the principal curvatures.
    pub mean: f64,
    /// Their product.
    pub gaussian: f64,
    /// The lesser and the greater principal curvature.
    pub principal: [f64; 2],
}

impl Patch {
    /// The point at `uv` and its derivatives to second order.
    pub fn derivatives(&self, uv: Uv) -> Derivatives {
        self.derivatives_with(&self.knots(0).basis(uv[0]), &self.knots(1).basis(uv[1]))
    }

    /// As [`Patch::derivatives`], from bases that a grid of samples can share.
    pub fn derivatives_with(&self, u: &Basis, v: &Basis) -> Derivatives {
        // Summed from a nearby point, so that a model far from the origin loses no digits.
        let origin = self.points()[self.index(0, u.first, v.first)];
        let mut sums = [Vector4::zeros(); 6];
        for (i, ((&value, &slope), &bend)) in u.value.iter().zip(&u.slope).zip(&u.bend).enumerate() {
            let mut row = [Vector4::zeros(); 3];
            let shares = v.value.iter().zip(&v.slope).zip(&v.bend);
            for (index, ((&value, &slope), &bend)) in (self.index(0, u.first + i, v.first)..).zip(shares) {
                let point = (self.points()[index] - origin).push(1.0) * self.weight(index);
                row = [row[0] + point * value, row[1] + point * slope, row[2] + point * bend];
            }
            let terms = [row[0] * value, row[0] * slope, row[1] * value, row[0] * bend, row[1] * slope, row[2] * value];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        let [a, au, av, auu, auv, avv] = sums;
        let point = a.xyz() / a.w;
        let du = (au.xyz() - point * au.w) / a.w;
        let dv = (av.xyz() - point * av.w) / a.w;
        Derivatives {
            point: origin + point,
            du,
            dv,
            duu: (auu.xyz() - du * (2.0 * au.w) - point * auu.w) / a.w,
            duv: (auv.xyz() - du * av.w - dv * au.w - point * auv.w) / a.w,
            dvv: (avv.xyz() - dv * (2.0 * av.w) - point * avv.w) / a.w,
        }
    }

    /// The rational basis at `uv`, by rising index: a term for each control point of the span there. What is zero in
    /// exact arithmetic is exactly 0.
    pub fn stencil(&self, uv: Uv) -> Vec<Term> {
        let mut terms = Vec::new();
        self.stencil_with(&self.knots(0).basis(uv[0]), &self.knots(1).basis(uv[1]), &mut terms);
        terms
    }

    /// As [`Patch::stencil`], from shared bases and into a buffer that it clears first.
    pub fn stencil_with(&self, u: &Basis, v: &Basis, terms: &mut Vec<Term>) {
        terms.clear();
        terms.reserve(u.value.len() * v.value.len());
        for i in 0..u.value.len() {
            let start = self.index(0, u.first + i, v.first);
            let (value, slope, bend) = (u.value[i], u.slope[i], u.bend[i]);
            terms.extend(v.value.iter().zip(&v.slope).zip(&v.bend).enumerate().map(|(j, ((b, db), ddb))| Term {
                index: start + j,
                value: value * b,
                du: slope * b,
                dv: value * db,
                duu: bend * b,
                duv: slope * db,
                dvv: value * ddb,
            }));
        }
        if let Some(weights) = self.weights() {
            make_rational(terms, weights);
        }
    }

    /// The unit normal along `du × dv`; at a pole, its limit from inside. `None` where the patch has no area.
    pub fn normal(&self, uv: Uv) -> Option<Vec3> {
        self.regular_near(uv).map(|d| d.du.cross(&d.dv).normalize())
    }

    /// The curvatures at `uv`; at a pole, those just beside it. `None` where the patch has no area.
    pub fn curvatures(&self, uv: Uv) -> Option<Curvatures> {
        let d = self.regular_near(uv)?;
        let cross = d.du.cross(&d.dv);
        let (normal, det) = (cross.normalize(), cross.norm_squared());
        let (l, m, n) = (d.duu.dot(&normal), d.duv.dot(&normal), d.dvv.dot(&normal));
        let mean = (l * d.dv.norm_squared() - 2.0 * m * d.du.dot(&d.dv) + n * d.du.norm_squared()) / (2.0 * det);
        let gaussian = (l * n - m * m) / det;
        let spread = (mean * mean - gaussian).max(0.0).sqrt();
        Some(Curvatures { mean, gaussian, principal: [mean - spread, mean + spread] })
    }

    /// The derivatives at `uv`, or at the first place further in whose tangents span a plane.
    fn regular_near(&self, uv: Uv) -> Option<Derivatives> {
        let (uv, domain) = (self.clamp(uv), self.domain());
        let [width, height] = domain.map(|[start, end]| end - start);
        [0.0].into_iter().chain(LIMIT_STEPS).find_map(|step| {
            let d = self.derivatives([0, 1].map(|a| uv[a] + step * (domain[a][0].midpoint(domain[a][1]) - uv[a])));
            let (du, dv) = (d.du * width, d.dv * height);
            (du.cross(&dv).norm() > DEGENERATE * du.norm_squared().max(dv.norm_squared())).then_some(d)
        })
    }
}

/// Turns a polynomial basis N into R = wN / W with W = Σ wN, by the quotient rule.
fn make_rational(terms: &mut [Term], weights: &[f64]) {
    let sum = |part: fn(&Term) -> f64| {
        let parts = terms.iter().map(|t| part(t) * weights[t.index]);
        let (gains, losses) = parts.fold((0.0, 0.0), |(gains, losses), x| (gains + x.max(0.0), losses - x.min(0.0)));
        difference(gains, losses)
    };
    let (w, wu, wv) = (sum(|t| t.value), sum(|t| t.du), sum(|t| t.dv));
    let (wuu, wuv, wvv) = (sum(|t| t.duu), sum(|t| t.duv), sum(|t| t.dvv));
    for t in terms {
        let weight = weights[t.index];
        t.value = t.value * weight / w;
        t.du = difference(t.du * weight, t.value * wu) / w;
        t.dv = difference(t.dv * weight, t.value * wv) / w;
        t.duu = difference(t.duu * weight, 2.0 * t.du * wu + t.value * wuu) / w;
        t.duv = difference(t.duv * weight, t.du * wv + t.dv * wu + t.value * wuv) / w;
        t.dvv = difference(t.dvv * weight, 2.0 * t.dv * wv + t.value * wvv) / w;
    }
}
