//! The edges of a face: trim curves laid on its surface.

use crate::{Curve, Face, Patch, Uv, Vec3, fraction_along};

/// How often a step along an edge may be halved.
const MAX_HALVINGS: u32 = 12;

/// An edge stops being divided at this many points, whatever was asked.
const MAX_STEPS: usize = 20_000;

/// The most Newton steps towards a closest point; three or four are usual.
const MAX_ITERATIONS: usize = 30;

/// The chords are searched in runs of so many, about the square root of what a long edge has.
const RUN: usize = 32;

/// One curve of a loop on the surface, with a polyline that follows it.
#[derive(Clone, Debug)]
pub struct Edge<'a> {
    patch: &'a Patch,
    curve: Curve,
    steps: Vec<f64>,
    points: Vec<Vec3>,
    /// For each chord, a generous bound on how far the edge strays from it.
    sags: Vec<f64>,
    /// For each run of chords, the centre and the radius of a ball round that part of the edge.
    balls: Vec<(Vec3, f64)>,
}

impl Face {
    /// The edges of each loop, with chords that stray by no more than `deviation` and skip no knot span.
    pub fn edges(&self, deviation: f64) -> Vec<Vec<Edge<'_>>> {
        let skips = |a: Uv, b: Uv| {
            (0..2).any(|axis| {
                let (knots, low, high) = (self.patch.knots(axis), a[axis].min(b[axis]), a[axis].max(b[axis]));
                knots.values()[knots.span(low) + 1] < knots.values()[knots.span_before(high)]
            })
        };
        let edge = |curve: &Curve| Edge::new(&self.patch, curve.clone(), deviation, &skips);
        self.loops().iter().map(|ring| ring.curves.iter().map(edge).collect()).collect()
    }
}

impl<'a> Edge<'a> {
    /// Follows `curve` on `patch`, halving each step that strays by more than `deviation` or is `too_long`.
    pub fn new(patch: &'a Patch, curve: Curve, deviation: f64, too_long: &dyn Fn(Uv, Uv) -> bool) -> Self {
        let mut edge =
            Self { patch, curve, steps: Vec::new(), points: Vec::new(), sags: Vec::new(), balls: Vec::new() };
        let breaks = edge.curve.knots().samples(edge.curve.degree().div_ceil(3));
        let mut from = breaks[0];
        edge.steps.push(from);
        edge.points.push(edge.point(from));
        let mut pending: Vec<(f64, u32)> = breaks[1..].iter().rev().map(|&t| (t, 0)).collect();
        while let Some((to, depth)) = pending.pop() {
            let chord = [edge.points[edge.points.len() - 1], edge.point(to)];
            let stray = |share: f64| from_chord(chord, edge.point(from + (to - from) * share));
            let sag = stray(1.0 / 3.0).max(stray(2.0 / 3.0)) * 9.0 / 8.0;
            let may_halve = depth < MAX_HALVINGS && edge.steps.len() < MAX_STEPS;
            if may_halve && (sag > deviation || too_long(edge.uv(from), edge.uv(to))) {
                pending.extend([(to, depth + 1), (from.midpoint(to), depth + 1)]);
            } else {
                edge.steps.push(to);
                edge.points.push(chord[1]);
                edge.sags.push(2.0 * sag);
                from = to;
            }
        }
        let ball = |(run, sags): (usize, &[f64])| {
            let points = &edge.points[run * RUN..=run * RUN + sags.len()];
            let (centre, sag) = (points[points.len() / 2], sags.iter().copied().fold(0.0, f64::max));
            (centre, points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max) + sag)
        };
        edge.balls = edge.sags.chunks(RUN).enumerate().map(ball).collect();
        edge
    }

    /// The curve in (u, v, 0).
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The parameters of the polyline.
    pub fn steps(&self) -> &[f64] {
        &self.steps
    }

    /// The polyline in space.
    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    /// For each chord, a bound on how far the edge strays from it.
    pub fn sags(&self) -> &[f64] {
        &self.sags
    }

    /// The length of the polyline.
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|w| (w[1] - w[0]).norm()).sum()
    }

    /// The place on the patch at parameter `t`.
    pub fn uv(&self, t: f64) -> Uv {
        let place = self.curve.point(t);
        self.patch.clamp([place.x, place.y])
    }

    /// The point in space at parameter `t`.
    pub fn point(&self, t: f64) -> Vec3 {
        self.patch.point(self.uv(t))
    }

    /// The parameter of the point nearest to `target` and its distance, if that is under `limit`.
    pub fn closest(&self, target: Vec3, limit: f64) -> Option<(f64, f64)> {
        let bound = |k: usize| (from_chord([self.points[k], self.points[k + 1]], target) - self.sags[k], k);
        let runs =
            self.balls.iter().enumerate().filter(|(_, (centre, radius))| (centre - target).norm() - radius < limit);
        let chords = runs.flat_map(|(run, _)| run * RUN..self.sags.len().min((run + 1) * RUN));
        let mut chords: Vec<(f64, usize)> = chords.map(bound).filter(|c| c.0 < limit).collect();
        chords.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (0.0, limit);
        for (bound, chord) in chords {
            if bound < best.1 {
                best = Some(self.closest_on(chord, target)).filter(|found| found.1 < best.1).unwrap_or(best);
            }
        }
        (best.1 < limit).then_some(best)
    }

    /// As [`Edge::closest`], on the part over one chord of the polyline.
    pub fn closest_on(&self, chord: usize, target: Vec3) -> (f64, f64) {
        let (start, end) = (self.steps[chord], self.steps[chord + 1]);
        let mut t = start + (end - start) * fraction_along([self.points[chord], self.points[chord + 1]], target);
        // The slope of the squared distance brackets the minimum, which keeps Newton's method safe.
        let (mut low, mut high) = (start, end);
        for _ in 0..MAX_ITERATIONS {
            let [place, a, b] = self.curve.derivatives(t);
            let d = self.patch.derivatives([place.x, place.y]);
            let tangent = d.du * a.x + d.dv * a.y;
            let bend = d.du * b.x + d.dv * b.y + d.duu * (a.x * a.x) + d.duv * (2.0 * a.x * a.y) + d.dvv * (a.y * a.y);
            let slope = tangent.dot(&(d.point - target));
            *(if slope > 0.0 { &mut high } else { &mut low }) = t;
            let newton = t - slope / (tangent.norm_squared() + bend.dot(&(d.point - target)));
            let next = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
            if (std::mem::replace(&mut t, next) - next).abs() <= 1e-10 * (end - start) {
                break;
            }
        }
        let ends = [(start, self.points[chord]), (end, self.points[chord + 1])];
        let nearer = |best: (f64, f64), (t, point): (f64, Vec3)| {
            Some((t, (point - target).norm())).filter(|end| end.1 <= best.1).unwrap_or(best)
        };
        ends.into_iter().fold((t, (self.point(t) - target).norm()), nearer)
    }
}

/// The distance from `point` to a straight chord.
pub(crate) fn from_chord(chord: [Vec3; 2], point: Vec3) -> f64 {
    (point - chord[0].lerp(&chord[1], fraction_along(chord, point))).norm()
}
