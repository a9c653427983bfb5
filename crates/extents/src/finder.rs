//! The closest point of a curve or a region, on any shape.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use unknot_nurbs::{Patch, Vec3};

use crate::{Place, Sampling};

/// Where the nearest station leads out of a region, the search starts from each face and trace among so many of the nearest stations.
const STARTS: usize = 8;

/// The most Gauss-Newton steps along a trace.
const STEPS: usize = 30;

/// A foot has settled once it would slide by this share of the model's accuracy, and its distance by far less.
const SETTLED: f64 = 0.1;

/// The closest point.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// Its place.
    pub place: Place,
    /// Where that is.
    pub point: Vec3,
    /// The directions in which it may slide: two inside a region, one along a curve or an outline, none at an end.
    pub tangents: [Option<Vec3>; 2],
}

#[derive(Clone, Copy, Debug)]
enum Start {
    Inside(Place),
    Along(usize, usize),
}

/// A sampled extent on one shape.
#[derive(Debug)]
pub struct Finder<'a> {
    sampling: &'a Sampling,
    patches: Vec<&'a Patch>,
    /// The stations along traces, and those inside a region.
    trees: [RTree<GeomWithData<[f64; 3], Start>>; 2],
}

impl<'a> Finder<'a> {
    /// `patches` has one for each face of the model.
    pub fn new(sampling: &'a Sampling, patches: Vec<&'a Patch>) -> Self {
        let station = |place: Place, start| GeomWithData::new(patches[place.face].point(place.uv).into(), start);
        let lines = sampling.polylines().enumerate().filter(|(trace, _)| !sampling.extent.traces[*trace].is_twin);
        let along =
            lines.flat_map(|(trace, line)| (0..).zip(line).map(move |(k, place)| (place, Start::Along(trace, k))));
        let inside = (sampling.grids().iter())
            .flat_map(|grid| (0..grid.inside.len()).filter(|&k| grid.inside[k]).map(|k| grid.place(k)));
        let trees = [
            along.map(|(place, start)| station(place, start)).collect(),
            inside.map(|place| station(place, Start::Inside(place))).collect(),
        ];
        Self { sampling, trees: trees.map(RTree::bulk_load), patches }
    }

    /// The closest point to `target`; none if that is not finite.
    pub fn closest(&self, target: Vec3) -> Option<Foot> {
        target.iter().all(|x| x.is_finite()).then_some(())?;
        let nearest = self.trees[1].nearest_neighbor(&target.into());
        if let Some(foot) = nearest.and_then(|station| self.descend(station.data, target)) {
            return Some(foot);
        }
        let starts = |tree: usize| {
            let (query, mut found) = (target.into(), Vec::<Start>::new());
            for start in self.trees[tree].nearest_neighbor_iter(&query).take(STARTS).map(|station| station.data) {
                let is_known = found.iter().any(|known| match (*known, start) {
                    (Start::Inside(a), Start::Inside(b)) => a.face == b.face,
                    (Start::Along(a, j), Start::Along(b, k)) => a == b && j.abs_diff(k) <= STARTS,
                    _ => false,
                });
                found.extend((!is_known).then_some(start));
            }
            found
        };
        let feet = [1, 0].into_iter().flat_map(starts).filter_map(|start| self.descend(start, target));
        // A foot that can slide is taken before one that is no nearer but for rounding.
        let distance = |foot: &Foot| {
            (foot.point - target).norm()
                - self.sampling.extent.model.rounding() * foot.tangents.iter().flatten().count() as f64
        };
        feet.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The nearest point downhill from `start`; none if that leaves the region.
    fn descend(&self, start: Start, target: Vec3) -> Option<Foot> {
        let settled = SETTLED * self.sampling.extent.model.accuracy;
        match start {
            Start::Inside(Place { face, uv }) => {
                let (uv, d) = self.patches[face].foot(target, uv, settled);
                let (place, normal) = (
                    Place { face, uv },
                    d.du.cross(&d.dv).try_normalize(0.0).or_else(|| self.patches[face].normal(uv))?,
                );
                let across = normal.cross(&Vec3::ith(normal.iamin(), 1.0)).normalize();
                let is_square = (target - d.point).cross(&normal).norm() <= self.sampling.extent.model.accuracy;
                (is_square && self.sampling.extent.covers(place)).then(|| Foot {
                    place,
                    point: d.point,
                    tangents: [Some(across), Some(normal.cross(&across))],
                })
            }
            Start::Along(index, k) => {
                let (trace, steps) = (&self.sampling.extent.traces[index], &self.sampling.steps()[index]);
                // The slope of the squared distance brackets the minimum, which keeps the steps safe.
                let (mut t, [mut low, mut high]) = (steps[k], trace.curve.domain());
                for _ in 0..STEPS {
                    let [point, along] = trace.jet(self.patches[trace.face], t);
                    let slope = along.dot(&(point - target));
                    *(if slope > 0.0 { &mut high } else { &mut low }) = t;
                    if slope.abs() <= settled * along.norm() || low == high {
                        break;
                    }
                    let next = t - slope / along.norm_squared();
                    let is_end = |end: f64| trace.curve.domain().contains(&end) && end != t;
                    t = match next {
                        next if low < next && next < high => next,
                        next if next <= low && is_end(low) => low,
                        next if next >= high && is_end(high) => high,
                        _ => low.midpoint(high),
                    };
                }
                let [point, along] = trace.jet(self.patches[trace.face], t);
                let is_past =
                    trace.curve.domain().contains(&t) && along.dot(&(point - target)).abs() > settled * along.norm();
                let tangent = along.try_normalize(0.0).filter(|_| !is_past);
                Some(Foot { place: self.sampling.on_trace(index, t), point, tangents: [tangent, None] })
            }
        }
    }
}
