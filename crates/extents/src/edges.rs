//! The edges of some faces, and which of them run together.

use unknot_nurbs::{Edge, Face, Vec3};

use crate::{Model, Trace};

/// Edges are followed by chords that stray by this share of the model, before Newton's method takes over.
const DEVIATION: f64 = 1e-3;

/// Edges that meet at under 25° run together. At a steeper angle they only cross, or share a corner.
const TOGETHER_COSINE: f64 = 0.9;

/// A point is past the end of an edge if it is more than this share of a gap along from its foot, which
/// otherwise is square to it but for rounding.
const PAST_THE_END: f64 = 1e-6;

/// One edge continues another if they turn by under this many degrees: well over an exporter's error in a tangent, and
/// under any corner that a designer would draw.
const CORNER: f64 = 2.0;

pub(crate) struct FaceEdge<'a> {
    pub trace: Trace,
    face: &'a Face,
    edge: Edge<'a>,
    bounds: [Vec3; 2],
    /// 1 if its face lies to its left in (u, v), else −1.
    pub side: f64,
}

/// Edges that have a length: a pole is none.
pub(crate) struct Edges<'a> {
    pub all: Vec<FaceEdge<'a>>,
    gap: f64,
}

impl FaceEdge<'_> {
    /// The point at `t`, and the unit tangent.
    pub fn frame(&self, t: f64) -> [Vec3; 2] {
        let [point, along] = self.trace.jet(&self.face.patch, t);
        [point, along.try_normalize(0.0).unwrap_or_default()]
    }

    /// Each end, with the direction in which the edge leaves by it.
    fn ends(&self) -> [[Vec3; 2]; 2] {
        let [[start, inwards], end] = self.trace.curve.domain().map(|t| self.frame(t));
        [[start, -inwards], end]
    }

    /// If it runs through `point` along `tangent`, to within `gap`: 1 if in the same direction, else −1.
    pub fn runs_with(&self, [point, tangent]: [Vec3; 2], gap: f64) -> Option<f64> {
        ((point - point.sup(&self.bounds[0]).inf(&self.bounds[1])).norm() <= gap).then_some(())?;
        let [foot, along] = self.frame(self.edge.closest(point, gap)?.0);
        let is_beside = (point - foot).dot(&along).abs() <= PAST_THE_END * gap;
        (is_beside && along.dot(&tangent).abs() > TOGETHER_COSINE).then(|| along.dot(&tangent).signum())
    }
}

impl<'a> Edges<'a> {
    pub fn new(model: &'a Model, faces: impl IntoIterator<Item = usize>) -> Self {
        let (mut all, deviation) = (Vec::new(), DEVIATION * model.size);
        for index in faces {
            let face = &model.faces[index];
            for (number, ring) in face.edges(deviation).into_iter().enumerate() {
                let side = winding(&ring) * if number == 0 { 1.0 } else { -1.0 };
                for edge in ring.into_iter().filter(|edge| edge.length() > model.gap) {
                    let (first, pad) = (edge.points()[0], Vec3::repeat(2.0 * deviation));
                    let [low, high] =
                        edge.points().iter().fold([first; 2], |[low, high], at| [low.inf(at), high.sup(at)]);
                    let trace = Trace::new(index, edge.curve().clone());
                    all.push(FaceEdge { trace, face, edge, bounds: [low - pad, high + pad], side });
                }
            }
        }
        Self { all, gap: model.gap }
    }

    /// The other edges whose boxes meet that of edge `own`.
    pub fn near(&self, own: usize) -> Vec<&FaceEdge<'a>> {
        let [low, high] = self.all[own].bounds;
        let meets =
            |other: &FaceEdge<'_>| (other.bounds[0] - high).max() <= 0.0 && (low - other.bounds[1]).max() <= 0.0;
        self.all.iter().enumerate().filter(|(index, other)| *index != own && meets(other)).map(|each| each.1).collect()
    }

    /// The parts of edge `own` that run with one of the `others`, or that do not.
    fn parts(&self, own: usize, others: &[&FaceEdge<'_>], shared: bool) -> Vec<Trace> {
        let edge = &self.all[own];
        let is_shared = |t: f64| {
            let frame = edge.frame(t);
            others.iter().any(|other| other.runs_with(frame, self.gap).is_some())
        };
        // Gaps in a corner leave a few times their own length unmatched.
        edge.trace.filtered(&edge.face.patch, 4.0 * self.gap, |t, _| is_shared(t) == shared)
    }

    /// The parts of edge `own` that no other shares.
    pub fn unshared(&self, own: usize) -> Vec<Trace> {
        self.parts(own, &self.near(own), false)
    }

    pub fn nearest(&self, point: Vec3) -> Option<usize> {
        let nearer = |best: Option<(usize, f64)>, (index, own): (usize, &FaceEdge<'_>)| {
            let found = own.edge.closest(point, best.map_or(f64::INFINITY, |best| best.1));
            found.map(|(_, distance)| (index, distance)).or(best)
        };
        self.all.iter().enumerate().fold(None, nearer).map(|best| best.0)
    }

    /// Edge `first`, and those that continue it without a corner, both ways.
    pub fn chain(&self, first: usize) -> Vec<usize> {
        let mut chain = vec![first];
        for mut end in self.all[first].ends() {
            loop {
                let onward = self.all.iter().enumerate().filter(|(index, _)| !chain.contains(index));
                let turns = onward.flat_map(|(index, edge)| {
                    let [a, b] = edge.ends();
                    [(a, b), (b, a)].map(|(near, far)| (near, far, index))
                });
                let joined = turns.filter(|(near, ..)| (near[0] - end[0]).norm() <= self.gap);
                let straightest = joined.min_by(|a, b| a.0[1].dot(&end[1]).total_cmp(&b.0[1].dot(&end[1])));
                match straightest.filter(|(near, ..)| -near[1].dot(&end[1]) >= CORNER.to_radians().cos()) {
                    Some((_, far, index)) => (end, _) = (far, chain.push(index)),
                    None => break,
                }
            }
        }
        chain
    }

    /// The `chosen` edges, each stretch once; and as twins, whatever else runs with them.
    pub fn with_twins(&self, chosen: &[usize]) -> Vec<Trace> {
        let mut traces = Vec::new();
        for own in 0..self.all.len() {
            let turn = chosen.iter().position(|&index| index == own);
            let before: Vec<_> = chosen[..turn.unwrap_or(chosen.len())].iter().map(|&index| &self.all[index]).collect();
            traces.extend(turn.map(|_| self.parts(own, &before, false)).unwrap_or_default());
            traces.extend(self.parts(own, &before, true).into_iter().map(|trace| Trace { is_twin: true, ..trace }));
        }
        traces
    }

    /// Whether all of edge `own` is within a gap of where `height` is zero.
    pub fn lies_in(&self, own: usize, height: impl Fn(&Vec3) -> f64) -> bool {
        let edge = &self.all[own];
        edge.trace.walk().into_iter().all(|t| height(&edge.edge.point(t)).abs() <= self.gap)
    }
}

/// 1 if a loop runs anticlockwise in (u, v), else −1.
fn winding(ring: &[Edge<'_>]) -> f64 {
    let corners: Vec<[f64; 2]> = ring.iter().flat_map(|edge| edge.steps().iter().map(|&t| edge.uv(t))).collect();
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1])).sum::<f64>().signum()
}
