//! Knot removal within a bound on the error (Lyche and Mørken, "A data-reduction strategy for splines", IMA J. Numer. Anal.
//! 8, 1988).
//!
//! It works on the displacement, so the surface that it is added to stays exact. A knot goes by a least-squares fit of the
//! few control points that it touches. The basis is positive and adds up to 1, so what the fit leaves on those bounds the
//! error of the surface. Each control point carries the error that it may still take.

use nalgebra::DMatrix;

use crate::{Knots, Patch, Vec3};

/// In successive sweeps, a knot may use up these shares of what is left. The least needed knots then go first.
const SWEEPS: [f64; 4] = [1.0 / 64.0, 1.0 / 16.0, 0.25, 1.0];

/// Control points nearer than this share of a patch's size are the same.
const POLE_SHARE: f64 = 1e-9;

/// A displacement in homogeneous coordinates, by rows along one axis.
struct Displacement {
    knots: Vec<f64>,
    degree: usize,
    rows: Vec<Vec<Move>>,
}

/// That of one control point.
#[derive(Clone, Copy)]
struct Move {
    weighted: Vec3,
    /// The error that it may still take: in all, and from one knot.
    left: f64,
    most: f64,
}

impl Patch {
    /// This patch, which is `initial` deformed, without those knots beyond `base`'s that it does not need. `initial` is `base`
    /// on a finer net. Each control point has the `allowed` error of the surface that it acts on, and no knot leaves an
    /// error of over `slope` times a step of the net there, which would show as a ripple.
    pub fn thinned(&self, initial: &Self, base: &Self, allowed: &[f64], slope: f64) -> Option<Self> {
        let (mut coarse, least) = (base.elevated(self.degrees()).ok()?, self.least_weight());
        let moved = |index: usize| Move {
            weighted: (self.points()[index] - initial.points()[index]) * self.weight(index),
            left: allowed[index] * least,
            most: 0.0,
        };
        let ([rows, columns], pole) = (self.counts(), POLE_SHARE * (base.bounds()[1] - base.bounds()[0]).norm());
        let mut rows: Vec<Vec<Move>> =
            (0..rows).map(|i| (i * columns..(i + 1) * columns).map(moved).collect()).collect();
        for axis in 0..2 {
            let (own, kept) = (self.knots(axis), coarse.knots(axis));
            let beyond = |knots: &Knots| {
                let repeated = |t: f64| vec![t; knots.multiplicity(t).saturating_sub(kept.multiplicity(t))];
                Vec::from_iter(knots.breaks().into_iter().flat_map(repeated))
            };
            let fine = coarse.with_knots(axis, &beyond(own)).ok().filter(|fine| fine.knots(axis) == own)?;
            // The net that `rows` lie on: the second axis has all its knots while the first is thinned.
            let net = if axis == 0 { initial } else { &fine };
            for (i, row) in rows.iter_mut().enumerate() {
                let at = |i: usize, line: usize| net.points()[net.index(axis, i, line)];
                let step = |line: usize| (at(i.max(1), line) - at(i.max(1) - 1, line)).norm();
                // Along a pole nothing is left to ripple.
                let most = |step: f64| if step > pole { step } else { f64::INFINITY };
                row.iter_mut().enumerate().for_each(|(line, own)| own.most = slope * least * most(step(line)));
            }
            let mut displacement = Displacement { knots: own.values().to_vec(), degree: own.degree(), rows };
            SWEEPS.into_iter().for_each(|share| displacement.sweep(kept, share));
            coarse = coarse.with_knots(axis, &beyond(&Knots::new(own.degree(), displacement.knots).ok()?)).ok()?;
            rows =
                (0..displacement.rows[0].len()).map(|j| displacement.rows.iter().map(|row| row[j]).collect()).collect();
        }
        let moved = |(index, own): (usize, &Move)| coarse.points()[index] + own.weighted / coarse.weight(index);
        (coarse.counts() != self.counts())
            .then(|| coarse.with_points(rows.iter().flatten().enumerate().map(moved).collect()).ok())?
    }

    fn least_weight(&self) -> f64 {
        self.weights().map_or(1.0, |weights| weights.iter().copied().fold(f64::INFINITY, f64::min))
    }
}

impl Displacement {
    /// Removes knots that are not `kept`, never two neighbours in one pass, so that those left stay evenly spread.
    fn sweep(&mut self, kept: &Knots, share: f64) {
        let mut before = usize::MAX;
        while self.rows.len() < std::mem::replace(&mut before, self.rows.len()) {
            let mut at = self.degree + 1;
            while at < self.rows.len() {
                let t = self.knots[at];
                let repeats = self.knots[..=at].iter().rev().take_while(|&&other| other == t).count();
                if self.knots[at + 1] > t && repeats > kept.multiplicity(t) && repeats <= self.degree {
                    self.remove(at, repeats, share);
                }
                at += 1;
            }
        }
    }

    /// Removes the knot `at` that index, the last of so many `repeats`, if that takes no more than `share` of any allowance.
    ///
    /// Putting it back would give Qᵢ = aᵢ Pᵢ + (1 − aᵢ) Pᵢ₋₁ for the rows from `first` to `last`, and leave the others.
    fn remove(&mut self, at: usize, repeats: usize, share: f64) -> Option<()> {
        let (t, first, last) = (self.knots[at], at - self.degree, at - repeats);
        let count = last - first + 1;
        let mut blend = DMatrix::zeros(count, count + 1);
        for (k, i) in (first..=last).enumerate() {
            let a = (t - self.knots[i]) / (self.knots[i + self.degree + 1] - self.knots[i]);
            (blend[(k, k)], blend[(k, k + 1)]) = (1.0 - a, a);
        }
        let inner = blend.columns(1, count - 1);
        let fit = inner.tr_mul(&inner).cholesky()?.solve(&inner.transpose());
        let mut changed = vec![Vec::new(); count + 1];
        for line in 0..self.rows[0].len() {
            let old = |k: usize| self.rows[first - 1 + k][line];
            let mut new = Vec::from_iter((0..=count).map(|k| old(if k == count { count + 1 } else { 0 }).weighted));
            let rest = |k: usize| old(k + 1).weighted - new[0] * blend[(k, 0)] - new[count] * blend[(k, count)];
            let fitted =
                &fit * nalgebra::MatrixXx3::from_rows(&Vec::from_iter((0..count).map(|k| rest(k).transpose())));
            new[1..count].iter_mut().zip(fitted.row_iter()).for_each(|(new, row)| *new = row.transpose());
            let mut left = Vec::from_iter((0..count + 2).map(|k| old(k).left));
            for k in 0..count {
                let error = (old(k + 1).weighted - new[k] * blend[(k, k)] - new[k + 1] * blend[(k, k + 1)]).norm();
                (error <= share * left[k + 1].min(old(k + 1).most)).then_some(())?;
                left[k + 1] -= error;
            }
            for (k, row) in changed.iter_mut().enumerate() {
                row.push(Move {
                    weighted: new[k],
                    left: left[k].min(left[k + 1]),
                    most: old(k).most.min(old(k + 1).most),
                });
            }
        }
        self.rows.splice(first - 1..=last + 1, changed);
        self.knots.remove(at);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plate() -> Patch {
        let knots = Knots::clamped_uniform(3, 4).unwrap();
        let points = (0..16).map(|k| Vec3::new((k / 4) as f64, (k % 4) as f64, 0.0)).collect();
        Patch::new([knots.clone(), knots], points, Some((0..16).map(|k| 1.0 + 0.1 * (k % 3) as f64).collect())).unwrap()
    }

    fn lifted(patch: &Patch, height: impl Fn(usize, Vec3) -> f64) -> Patch {
        patch
            .with_points(patch.points().iter().enumerate().map(|(k, &at)| at + Vec3::z() * height(k, at)).collect())
            .unwrap()
    }

    #[test]
    fn only_the_planted_knots_stay() {
        let needed = plate().with_knots(0, &[0.25]).unwrap().with_knots(1, &[0.5, 0.75]).unwrap();
        let bent = lifted(&needed, |k, _| (k * k % 7) as f64);
        let finer = |patch: &Patch| patch.refined([3, 4]).unwrap();
        let thinned = finer(&bent).thinned(&finer(&needed), &plate(), &[1e-9; 1000], 1.0).unwrap();
        assert_eq!([thinned.knots(0), thinned.knots(1)], [bent.knots(0), bent.knots(1)]);
        assert!(thinned.points().iter().zip(bent.points()).all(|(a, b)| (a - b).norm() < 1e-9));
    }

    #[test]
    fn the_error_is_within_what_is_allowed() {
        let initial = plate().refined([40, 40]).unwrap();
        let bent = lifted(&initial, |_, at| (2.0 * at.x).sin() * (-at.y).exp());
        for allowed in [1e-2, 1e-3] {
            let thinned = bent.thinned(&initial, &plate(), &[allowed; 2000], 1.0).unwrap();
            let errors = (0..10_000).map(|k| [(k / 100) as f64 / 99.0, (k % 100) as f64 / 99.0]);
            assert!(errors.map(|uv| (thinned.point(uv) - bent.point(uv)).norm()).all(|error| error <= allowed));
            assert!(2 * thinned.points().len() < bent.points().len());
        }
    }
}
