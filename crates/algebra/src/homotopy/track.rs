//! Follows one path from t = 1 to t = 0: a Runge-Kutta predictor, Newton's method as corrector, and Cauchy's integral
//! formula for ends at which the Jacobian is singular.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::family::{Family, Point};

/// Where the path stops to be finished either directly or by the endgame.
const ENDGAME_FROM: f64 = 1e-2;
/// The endgame's circle shrinks by this factor each round, down to the least radius.
const SHRINK: f64 = 0.1;
const LEAST_RADIUS: f64 = 1e-11;
/// Samples on each turn of the circle, and the most turns before the path must close.
const SAMPLES: usize = 8;
const MOST_TURNS: usize = 24;
/// Relative to the point: Newton's method has converged below the first, and two points are one below the second.
const CONVERGED: f64 = 1e-9;
pub(super) const SAME: f64 = 1e-6;
/// An end is regular when its Jacobian's least singular value is above this share of the largest.
const REGULAR: f64 = 1e-8;
/// The residual, with coefficients of size 1, under which the endgame's estimate is a root. The mean of several
/// distinct ends is not.
const ROOT_RESIDUAL: f64 = 1e-9;
/// The most steps on one segment, and the most linear solves on one path.
const MOST_STEPS: usize = 400;
const MOST_SOLVES: u64 = 60_000;

/// Where a path ends, in projective coordinates.
pub(super) enum Limit {
    Regular(Point),
    Singular(Point),
}

pub(super) struct Tracker<'a> {
    pub family: &'a Family,
    /// The largest relative error of a prediction that is accepted. Smaller is slower, and safer from jumping paths.
    pub caution: f64,
    /// Linear solves so far.
    pub solves: u64,
}

fn gap(a: &Point, b: &Point) -> f64 {
    (a - b).norm() / b.norm()
}

impl Tracker<'_> {
    /// `None` if the path was lost.
    pub fn follow(&mut self, start: Point) -> Option<Limit> {
        let near = self.segment(start, 1.0.into(), ENDGAME_FROM.into(), 0.02, MOST_STEPS)?;
        match self.finish(&near, ENDGAME_FROM) {
            Some(end) => Some(Limit::Regular(end)),
            None => self.endgame(near),
        }
    }

    /// Goes straight to t = 0, which works when the end is regular and not too close to another.
    fn finish(&mut self, from: &Point, t: f64) -> Option<Point> {
        let end = self.segment(from.clone(), t.into(), Complex64::ZERO, 1.0, 12)?;
        let values =
            self.family.at(&end, Complex64::ZERO).jacobian.try_svd(false, false, f64::EPSILON, 1000)?.singular_values;
        (values.min() > REGULAR * values.max()).then_some(end)
    }

    /// Near t = 0 a path is a power series in a root of t, so its end is its mean over circles about 0 until it closes.
    fn endgame(&mut self, mut z: Point) -> Option<Limit> {
        let (mut radius, mut previous) = (ENDGAME_FROM, None::<Point>);
        while radius > LEAST_RADIUS {
            z = self.segment(z, radius.into(), (radius * SHRINK).into(), 0.3, MOST_STEPS)?;
            radius *= SHRINK;
            if let Some(end) = self.finish(&z, radius) {
                return Some(Limit::Regular(end));
            }
            let mean = self.mean_on_circle(&z, radius);
            if let (Some(mean), Some(previous)) = (&mean, &previous)
                && gap(mean, previous) < SAME
                && self.family.at(mean, Complex64::ZERO).value.norm() < ROOT_RESIDUAL * mean.norm_squared()
            {
                return Some(Limit::Singular(mean.clone()));
            }
            previous = mean;
        }
        None
    }

    fn mean_on_circle(&mut self, start: &Point, radius: f64) -> Option<Point> {
        let corner = |k: usize| Complex64::from_polar(radius, TAU * k as f64 / SAMPLES as f64);
        let (mut z, mut sum) = (start.clone(), Point::zeros(start.len()));
        for turn in 1..=MOST_TURNS {
            for k in 0..SAMPLES {
                z = self.segment(z, corner(k), corner(k + 1), 1.0, MOST_STEPS)?;
                sum += &z;
            }
            if gap(&z, start) < SAME {
                return Some(sum.unscale((turn * SAMPLES) as f64));
            }
        }
        None
    }

    /// Tracks along a straight line in t. `step` is the first step, as a share of it.
    fn segment(
        &mut self,
        mut z: Point,
        from: Complex64,
        to: Complex64,
        mut step: f64,
        most_steps: usize,
    ) -> Option<Point> {
        let mut left = 1.0_f64;
        for _ in 0..most_steps {
            step = step.min(left);
            let t = |left: f64| to + (from - to) * left;
            match self.predict(&z, t(left), t(left - step)).and_then(|guess| self.correct(guess, t(left - step))) {
                Some((next, error)) => {
                    (z, left) = (next, left - step);
                    step *= (0.7 * (self.caution / error).powf(0.2)).min(2.5);
                }
                None if self.solves > MOST_SOLVES => return None,
                None => step *= 0.4,
            }
            if left == 0.0 {
                return Some(z);
            }
        }
        None
    }

    fn predict(&mut self, z: &Point, from: Complex64, to: Complex64) -> Option<Point> {
        let mut advance = |z: &Point, t: Complex64| {
            self.solves += 1;
            let local = self.family.at(z, t);
            Some(local.jacobian.lu().solve(&local.drift)? * (from - to))
        };
        let middle = 0.5 * (from + to);
        let a = advance(z, from)?;
        let b = advance(&(z + a.scale(0.5)), middle)?;
        let c = advance(&(z + b.scale(0.5)), middle)?;
        let d = advance(&(z + &c), to)?;
        Some(z + (a + (b + c).scale(2.0) + d).unscale(6.0))
    }

    /// The point on the path, and how far off the guess was. `None` unless the guess is close and converges quickly.
    fn correct(&mut self, mut z: Point, t: Complex64) -> Option<(Point, f64)> {
        let (mut first, mut allowed) = (None, self.caution);
        for _ in 0..3 {
            self.solves += 1;
            let local = self.family.at(&z, t);
            let step = local.jacobian.lu().solve(&local.value)?;
            let error = step.norm() / z.norm();
            (error <= allowed && self.solves <= MOST_SOLVES).then_some(())?;
            z -= step;
            let first = *first.get_or_insert(error);
            if error < CONVERGED {
                return Some((z, first));
            }
            allowed = (0.05 * error).max(CONVERGED);
        }
        None
    }
}
