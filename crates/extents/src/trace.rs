//! A curve in the parameters of one face, and the spacing of stations along it.

use unknot_nurbs::{Curve, Knots, Patch, Uv, Vec3};

use crate::Place;

/// Halvings that bring a parameter to about 1e-12 of its step.
const BISECTIONS: usize = 40;

/// The fewest steps in which a trace is walked to see where it goes.
const LEAST_STEPS: usize = 48;

/// One piece of a curve, or of a region's outline.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The face that it lies on.
    pub face: usize,
    /// Its course, in (u, v, 0).
    pub curve: Curve,
    /// Whether it is the other side of a seam that the curve already has. It then adds no length.
    pub is_twin: bool,
}

/// A parameter in control points: each span counts as many as its two knots bring, on average.
pub(crate) struct Pitch {
    breaks: Vec<f64>,
    counts: Vec<f64>,
}

impl Pitch {
    pub fn new(knots: &Knots) -> Self {
        let (breaks, mut counts) = (knots.breaks(), vec![0.0]);
        for (span, ends) in breaks.windows(2).enumerate() {
            counts.push(counts[span] + (knots.multiplicity(ends[0]) + knots.multiplicity(ends[1])) as f64 / 2.0);
        }
        Self { breaks, counts }
    }

    pub fn count(&self, t: f64) -> f64 {
        interpolate(&self.breaks, &self.counts, t)
    }

    /// Rising parameters over `range` that include its knots, `density` to a control point and `least` in all, or more.
    pub fn lines(&self, [start, end]: [f64; 2], density: f64, least: usize) -> Vec<f64> {
        let density = density.max(least as f64 / (self.count(end) - self.count(start)).max(f64::EPSILON));
        let inner = self.breaks.iter().copied().filter(|&t| start < t && t < end);
        let breaks: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
        // The nudge keeps a whole number from gaining a step through rounding.
        let parts = |ends: &[f64]| (density * (self.count(ends[1]) - self.count(ends[0])) - 1e-6).ceil() as usize;
        divided(&breaks, parts)
    }
}

/// The piecewise linear function through (`from`, `to`), where `from` rises and has two entries or more.
fn interpolate(from: &[f64], to: &[f64], t: f64) -> f64 {
    let k = from.partition_point(|&each| each <= t).clamp(1, from.len() - 1);
    to[k - 1] + (to[k] - to[k - 1]) * ((t - from[k - 1]) / (from[k] - from[k - 1]).max(f64::MIN_POSITIVE)).min(1.0)
}

/// Each step of `breaks` cut in as many equal `parts` as it asks for, and at least one.
pub(crate) fn divided(breaks: &[f64], parts: impl Fn(&[f64]) -> usize) -> Vec<f64> {
    let steps = breaks.windows(2).flat_map(|ends| {
        let count = parts(ends).max(1);
        (0..count).map(move |k| ends[0] + (ends[1] - ends[0]) * k as f64 / count as f64)
    });
    steps.chain(breaks.last().copied()).collect()
}

/// The last parameter from `yes` towards `no` at which `holds` does.
pub(crate) fn bisect(mut yes: f64, mut no: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = yes.midpoint(no);
        *(if holds(middle) { &mut yes } else { &mut no }) = middle;
    }
    yes
}

/// Where `height` is zero between two `ends`, each with its height, by false position with the Illinois rule (Dowell and
/// Jarratt, BIT 11, 1971).
pub(crate) fn root([mut old, mut new]: [(f64, f64); 2], height: impl Fn(f64) -> f64) -> f64 {
    let least = f64::EPSILON.powf(0.75) * (new.1 - old.1).abs();
    for _ in 0..BISECTIONS {
        let t = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if new.1.abs() <= least || t == new.0 || !t.is_finite() {
            break;
        }
        let next = (t.max(old.0.min(new.0)).min(old.0.max(new.0)), height(t));
        old = if (next.1 > 0.0) == (new.1 > 0.0) { (old.0, old.1 / 2.0) } else { new };
        new = next;
    }
    new.0
}

impl Trace {
    pub(crate) fn new(face: usize, curve: Curve) -> Self {
        Self { face, curve, is_twin: false }
    }

    /// The parameters at `t`, which rounding may have put just outside the domain.
    pub(crate) fn uv(&self, t: f64) -> Uv {
        let at = self.curve.point(t);
        [at.x, at.y]
    }

    /// The place at `t`.
    pub fn place(&self, patch: &Patch, t: f64) -> Place {
        Place { face: self.face, uv: patch.clamp(self.uv(t)) }
    }

    /// The point at `t`, and its derivative.
    pub(crate) fn jet(&self, patch: &Patch, t: f64) -> [Vec3; 2] {
        let [at, along, _] = self.curve.derivatives(t);
        let d = patch.derivatives(patch.clamp([at.x, at.y]));
        [d.point, d.du * along.x + d.dv * along.y]
    }

    /// Parameters that are close enough together to follow its own bends.
    pub(crate) fn walk(&self) -> Vec<f64> {
        let knots = self.curve.knots();
        knots.samples(LEAST_STEPS.div_ceil(knots.breaks().len() - 1).max(knots.degree()))
    }

    /// Parameters that are evenly spread over the net of `patch`: `density` to a control point, and `least` steps or more.
    pub(crate) fn stations(&self, patch: &Patch, density: f64, least: usize) -> Vec<f64> {
        let (pitches, walk) = ([0, 1].map(|axis| Pitch::new(patch.knots(axis))), self.walk());
        let counts = |t: f64| [0, 1].map(|axis| pitches[axis].count(self.uv(t)[axis]));
        let (mut lengths, mut last) = (Vec::with_capacity(walk.len()), counts(walk[0]));
        for next in walk.iter().map(|&t| counts(t)) {
            lengths.push(lengths.last().unwrap_or(&0.0) + (next[0] - last[0]).abs() + (next[1] - last[1]).abs());
            last = next;
        }
        let total = lengths[lengths.len() - 1];
        let steps = ((density * total).ceil() as usize).max(least);
        let inner = (1..steps).map(|k| interpolate(&lengths, &walk, total * k as f64 / steps as f64));
        [walk[0]].into_iter().chain(inner).chain([walk[walk.len() - 1]]).collect()
    }

    /// The parts on which `margin` is not negative. It is a length, and changes no faster than the point on `patch` moves,
    /// so a step is halved wherever it could hide a change of sign. Parts under `shortest` are left out.
    pub(crate) fn clipped(&self, patch: &Patch, shortest: f64, margin: impl Fn(f64, Vec3) -> f64) -> Vec<Self> {
        let look = |t: f64| {
            let point = patch.point(self.uv(t));
            (t, point, margin(t, point))
        };
        let mut pending: Vec<_> = self.walk().into_iter().rev().map(look).collect();
        let (Some(mut here), mut parts) = (pending.pop(), Vec::new()) else { return Vec::new() };
        let (mut start, mut length) = (here.0, 0.0);
        let mut close = |start: f64, end: f64, length: f64| {
            let curve = (length > shortest).then(|| self.curve.segment(start, end).ok()).flatten();
            parts.extend(curve.map(|curve| Self { curve, ..*self }));
        };
        while let Some(next) = pending.pop() {
            let (step, middle) = ((next.1 - here.1).norm(), here.0.midpoint(next.0));
            let is_kept = |t: f64| look(t).2 >= 0.0;
            match (here.2 >= 0.0, next.2 >= 0.0) {
                (true, false) => {
                    let end = look(bisect(here.0, next.0, is_kept));
                    close(start, end.0, length + (end.1 - here.1).norm());
                }
                (false, true) => {
                    start = bisect(next.0, here.0, is_kept);
                    length = (next.1 - look(start).1).norm();
                }
                _ if step > shortest.max(here.2.abs() + next.2.abs()) && here.0 < middle && middle < next.0 => {
                    pending.extend([next, look(middle)]);
                    continue;
                }
                _ => length += step,
            }
            here = next;
        }
        if here.2 >= 0.0 {
            close(start, here.0, length);
        }
        parts
    }

    /// The parts on which `holds` does, as far as its walk shows.
    pub(crate) fn filtered(&self, patch: &Patch, shortest: f64, holds: impl Fn(f64, Vec3) -> bool) -> Vec<Self> {
        self.clipped(patch, shortest, |t, point| if holds(t, point) { f64::INFINITY } else { f64::NEG_INFINITY })
    }
}
