//! The closest point of a patch near a starting place, by Newton's method within the domain.

use nalgebra::{Matrix2, Vector2};

use crate::{Derivatives, Patch, Uv, Vec3};

/// The most Newton steps; four or five are usual.
const MAX_ITERATIONS: usize = 50;

/// Undamped Newton steps that have not settled by now are not converging as they should.
const UNDAMPED_STEPS: usize = 5;

/// How often a step that does not bring the point nearer is halved.
const MAX_HALVINGS: i32 = 12;

/// The search ends when a step is under this fraction of the domain.
const SETTLED: f64 = 1e-13;

/// A point of a surface that is nearest to another point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Closest {
    /// Its parameters.
    pub uv: Uv,
    /// Where it is.
    pub point: Vec3,
    /// How far it is from the other point.
    pub distance: f64,
}

impl Patch {
    /// The closest point of the untrimmed patch: the local one reached from `seed`, or without a seed the global one.
    pub fn project(&self, target: Vec3, seed: Option<Uv>) -> Closest {
        match seed {
            Some(seed) => self.descend(target, seed),
            None => crate::locate::closest_untrimmed(self, target),
        }
    }

    /// The same from a `seed` that is close, only until the foot would slide by under `accuracy`; with the derivatives
    /// there. Undamped steps mostly do, at a third of the cost.
    pub fn foot(&self, target: Vec3, seed: Uv, accuracy: f64) -> (Uv, Derivatives) {
        let mut uv = seed;
        for _ in 0..UNDAMPED_STEPS {
            let d = self.derivatives(uv);
            let step = newton_step(&d, target, uv, self.domain());
            if (d.du * step.x + d.dv * step.y).norm() <= accuracy {
                return (uv, d);
            }
            uv = self.clamp([uv[0] + step.x, uv[1] + step.y]);
        }
        uv = self.descend(target, seed).uv;
        (uv, self.derivatives(uv))
    }

    pub(crate) fn closest_at(&self, uv: Uv, target: Vec3) -> Closest {
        let point = self.point(uv);
        Closest { uv, point, distance: (point - target).norm() }
    }

    pub(crate) fn descend(&self, target: Vec3, seed: Uv) -> Closest {
        let domain = self.domain();
        let mut best = self.closest_at(self.clamp(seed), target);
        // Near the minimum the distance is flat to rounding, while the step is still informative.
        let rounding = 4.0 * f64::EPSILON * (target.amax() + best.distance);
        for _ in 0..MAX_ITERATIONS {
            let step = newton_step(&self.derivatives(best.uv), target, best.uv, domain);
            let tried = (0..MAX_HALVINGS).map(|halvings| {
                let uv = [0, 1].map(|axis| best.uv[axis] + step[axis] * 0.5_f64.powi(halvings));
                self.closest_at(self.clamp(uv), target)
            });
            let Some(next) = { tried }.find(|next| next.distance <= best.distance + rounding) else { break };
            let still = |a: usize| (next.uv[a] - best.uv[a]).abs() <= SETTLED * (domain[a][1] - domain[a][0]);
            let settled = (still(0) && still(1)) || (next.point - best.point).norm() <= rounding;
            best = next;
            if settled {
                break;
            }
        }
        best
    }
}

/// The Newton step on the squared distance, with each parameter held that would leave the domain.
fn newton_step(d: &Derivatives, target: Vec3, uv: Uv, domain: [[f64; 2]; 2]) -> Vector2<f64> {
    let off = d.point - target;
    let slope = Vector2::new(d.du.dot(&off), d.dv.dot(&off));
    let metric = Matrix2::new(d.du.norm_squared(), d.du.dot(&d.dv), d.du.dot(&d.dv), d.dv.norm_squared());
    let hessian = metric + Matrix2::new(d.duu.dot(&off), d.duv.dot(&off), d.duv.dot(&off), d.dvv.dot(&off));
    let leaves = |a: usize, step: f64| (uv[a] <= domain[a][0] && step < 0.0) || (uv[a] >= domain[a][1] && step > 0.0);
    let width = |a: usize| domain[a][1] - domain[a][0];
    for matrix in [hessian, metric] {
        if matrix.m11 > 0.0
            && matrix.determinant() > 1e-14 * matrix.m11 * matrix.m22
            && let Some(step) = matrix.try_inverse().map(|inverse| -inverse * slope)
        {
            if leaves(0, step.x) || leaves(1, step.y) || step.x.abs() > 1e3 * width(0) || step.y.abs() > 1e3 * width(1)
            {
                break;
            }
            return step / (step.x.abs() / width(0)).max(step.y.abs() / width(1)).max(1.0);
        }
    }
    // On a side of the domain or at a pole: move along the one axis that gains most.
    let alone = |a: usize| {
        let bend = if hessian[(a, a)] > 0.0 { hessian[(a, a)] } else { metric[(a, a)] };
        let step = (-slope[a] / bend).clamp(-width(a), width(a));
        if step.is_finite() && !leaves(a, step) { step } else { 0.0 }
    };
    let (u, v) = (alone(0), alone(1));
    if u * slope.x <= v * slope.y { Vector2::new(u, 0.0) } else { Vector2::new(0.0, v) }
}
