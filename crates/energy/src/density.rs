//! The energy per unit of parameter area at one point, as a quadratic form in a displacement's derivatives.

use std::f64::consts::SQRT_2;

use nalgebra::{Matrix6, Vector6};
use unknot_nurbs::{Basis, Derivatives, Patch, Vec3};

/// A knot span counts as no shorter than this fraction of ℓ for each degree. Bending grows with the inverse fourth
/// power of a span, so without a floor a sliver or a pole would swamp its neighbours in rounding.
const SHORTEST_SPAN: f64 = 3e-4;

/// The sine of the angle between the tangents counts as no less than this.
const LEAST_SINE: f64 = 0.02;

/// Where a surface is curved more tightly than this many times 1/ℓ, it may turn without counting as bent.
///
/// Turning a curved surface rigidly gives a displacement whose Hessian is m·II: the second fundamental form, times
/// the displacement's slope m along the normal. Charged in full, it would make every small fillet a clamp. So the
/// bending is the least, over m, of ℓ²|∇²d − m·II|² + TIGHT²·m².
pub(crate) const TIGHT: f64 = 20.0;

/// The orders in u and in v of the derivatives that a form acts on: the first six, or all.
pub(crate) const ORDERS: [[usize; 2]; 10] =
    [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [3, 0], [2, 1], [1, 2], [0, 3]];

/// The energy ∫ bending·ℓ²|∇²d|² + |∇d|² + mass·|d|²/ℓ² dA.
#[derive(Clone, Copy)]
pub(crate) struct Material {
    pub length: f64,
    pub bending: f64,
    pub mass: f64,
}

/// The tangents in an orthonormal frame of the tangent plane: (a, 0) and (b, c).
pub(crate) struct Frame {
    pub a: f64,
    pub b: f64,
    pub c: f64,
}

impl Frame {
    /// The frame of two tangents, kept from degenerating by a least speed along each.
    pub fn new(first: Vec3, second: Vec3, slowest: [f64; 2]) -> Self {
        let (a, speed) = (first.norm().max(slowest[0]), second.norm().max(slowest[1]));
        let most = speed * (1.0 - LEAST_SINE * LEAST_SINE).sqrt();
        let b = (first.dot(&second) / a).min(most).max(-most);
        Self { a, b, c: (speed * speed - b * b).sqrt() }
    }

    /// The derivatives along the frame's two directions, from those along the two parameters.
    pub fn gradient<T>(&self, first: T, second: T) -> [T; 2]
    where
        T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        [first * (1.0 / self.a), (second - first * (self.b / self.a)) * (1.0 / self.c)]
    }

    /// The entries (11, √2·12, 22) of a symmetric tensor in the frame, whose squares add up to its norm.
    fn tensor<T>(&self, [uu, uv, vv]: [T; 3]) -> [T; 3]
    where
        T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        let (upper, lower) = (self.gradient(uu, uv), self.gradient(uv, vv));
        let ([xx, xy], [_, yy]) = (self.gradient(upper[0], lower[0]), self.gradient(upper[1], lower[1]));
        [xx, xy * SQRT_2, yy]
    }
}

/// A displacement's derivatives at one point, in an orthonormal frame. Each is a combination of the derivatives of the
/// weighted displacement Σ N w d by the parameters.
pub(crate) struct Local {
    pub frame: Frame,
    pub axes: [Vec3; 2],
    pub value: Vector6<f64>,
    pub slopes: [Vector6<f64>; 2],
    /// The covariant Hessian, and the surface's own second fundamental form, as (11, √2·12, 22).
    pub hessian: [Vector6<f64>; 3],
    pub curvature: Vec3,
}

impl Local {
    pub fn new(patch: &Patch, u: &Basis, v: &Basis, slowest: [f64; 2]) -> Self {
        let d: Derivatives = patch.derivatives_with(u, v);
        let [value, du, dv, duu, duv, dvv] = quotient_rule(patch, u, v);
        let frame = Frame::new(d.du, d.dv, slowest);
        let (slopes, axes) = (frame.gradient(du, dv), frame.gradient(d.du, d.dv));
        // The covariant Hessian leaves out the slope along the tangential part of the surface's own acceleration.
        let covariant = |(second, own): (Vector6<f64>, Vec3)| {
            second - slopes[0] * own.dot(&axes[0]) - slopes[1] * own.dot(&axes[1])
        };
        let hessian = frame.tensor([(duu, d.duu), (duv, d.duv), (dvv, d.dvv)].map(covariant));
        let normal = axes[0].cross(&axes[1]);
        let curvature = Vec3::from(frame.tensor([d.duu, d.duv, d.dvv].map(|own| own.dot(&normal))));
        Self { frame, axes, value, slopes, hessian, curvature }
    }
}

impl Material {
    /// The least speed along a parameter, in a span of this width and degree.
    pub fn slowest(&self, span: f64, degree: usize) -> f64 {
        SHORTEST_SPAN * self.length * degree as f64 / span
    }

    /// The form on the derivatives of the weighted displacement Σ N w d, in the order of [`ORDERS`].
    pub fn density(&self, patch: &Patch, u: &Basis, v: &Basis, slowest: [f64; 2]) -> Matrix6<f64> {
        let Local { frame, value, slopes, hessian, curvature, .. } = Local::new(patch, u, v, slowest);
        let turning = hessian[0] * curvature.x + hessian[1] * curvature.y + hessian[2] * curvature.z;

        let square = |row: &Vector6<f64>| row * row.transpose();
        let squared_length = self.length * self.length;
        let relief = square(&turning) / (curvature.norm_squared() + TIGHT * TIGHT / squared_length);
        let bending = (hessian.iter().map(square).sum::<Matrix6<f64>>() - relief) * (self.bending * squared_length);
        let stretching = square(&slopes[0]) + square(&slopes[1]);
        (bending + stretching + square(&value) * (self.mass / squared_length)) * (frame.a * frame.c)
    }
}

/// A basis function's derivative of the given order.
pub(crate) fn of_order(basis: &Basis, order: usize) -> &[f64] {
    [&basis.value, &basis.slope, &basis.bend][order]
}

/// Each derivative of A / W as a combination of the derivatives of A, where W = Σ N w.
fn quotient_rule(patch: &Patch, u: &Basis, v: &Basis) -> [Vector6<f64>; 6] {
    let unit: [Vector6<f64>; 6] = std::array::from_fn(|k| Vector6::ith(k, 1.0));
    let Some(weights) = patch.weights() else { return unit };
    let [w, wu, wv, wuu, wuv, wvv] = std::array::from_fn(|k| {
        let [in_u, in_v] = ORDERS[k];
        let row = |i: usize| -> f64 {
            weights[patch.index(0, u.first + i, v.first)..].iter().zip(of_order(v, in_v)).map(|(w, b)| w * b).sum()
        };
        of_order(u, in_u).iter().enumerate().map(|(i, share)| share * row(i)).sum::<f64>()
    });
    let value = unit[0] / w;
    let (du, dv) = ((unit[1] - value * wu) / w, (unit[2] - value * wv) / w);
    let duu = (unit[3] - du * (2.0 * wu) - value * wuu) / w;
    let duv = (unit[4] - du * wv - dv * wu - value * wuv) / w;
    let dvv = (unit[5] - dv * (2.0 * wv) - value * wvv) / w;
    [value, du, dv, duu, duv, dvv]
}
