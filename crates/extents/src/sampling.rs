//! Stations on a curve or a region, and the search for a function's peaks between them.
//!
//! A few of the stations are *samples*: enough that a spline of the net which is small at them is nowhere large. The
//! others are close enough together that every peak of such a spline shows as a station higher than its neighbours, from
//! where a compass search climbs it (Kolda, Lewis and Torczon, SIAM Review 45, 2003).

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch, Uv};

use crate::scanline::Outline;
use crate::trace::{Pitch, divided};
use crate::{Extent, Place};

/// Samples to a control point: along a curve, where a spline that is crossed aslant has twice its degree; and along
/// each axis of a region.
const DENSITIES: [f64; 2] = [2.5, 2.0];

/// The fewest steps between samples along a trace or across a region: more than fix a cubic.
const LEAST_STEPS: usize = 4;

/// Steps between stations for each step between samples.
const FINER: usize = 3;

/// A climb ends when its step is this share of that between stations. A smooth peak is then within 1e-5 of the fall to
/// the next station.
const LAST_STEP: f64 = 4e-3;

/// The most moves of a climb. Along a ridge it would go on past other stations, which climb for themselves.
const MOVES: usize = 24;

/// The stations of a region on one face.
#[derive(Debug)]
pub(crate) struct Grid {
    pub face: usize,
    pub lines: [Vec<f64>; 2],
    /// Whether each crossing, v running fastest, is in the region.
    pub inside: Vec<bool>,
}

/// An extent with its stations.
#[derive(Debug)]
pub struct Sampling {
    pub(crate) extent: Arc<Extent>,
    nets: Arc<[Patch]>,
    /// They are found when first asked for.
    found: OnceLock<Stations>,
}

#[derive(Debug)]
struct Stations {
    /// Their parameters along each trace.
    steps: Vec<Vec<f64>>,
    grids: Vec<Grid>,
}

impl Grid {
    fn new(extent: &Extent, face: usize, patch: &Patch) -> Self {
        let outline = Outline::new(extent, face);
        let lines = [0, 1].map(|axis| {
            let samples = Pitch::new(patch.knots(axis)).lines(outline.bounds[axis], DENSITIES[1], LEAST_STEPS);
            divided(&samples, |_| FINER)
        });
        // The first and the last line touch the region only along its outline, which has stations of its own.
        let column = |(i, &u): (usize, &f64)| {
            let ranges = if i == 0 || i + 1 == lines[0].len() { Vec::new() } else { outline.within(u) };
            lines[1].iter().map(move |&v| ranges.iter().any(|&[from, to]| from < v && v < to))
        };
        Self { face, inside: lines[0].iter().enumerate().flat_map(column).collect(), lines }
    }

    fn at(&self, index: usize) -> [usize; 2] {
        [index / self.lines[1].len(), index % self.lines[1].len()]
    }

    pub fn place(&self, index: usize) -> Place {
        Place { face: self.face, uv: [0, 1].map(|axis| self.lines[axis][self.at(index)[axis]]) }
    }

    fn is_sample(&self, index: usize) -> bool {
        self.inside[index] && self.at(index).iter().all(|k| k % FINER == 0)
    }
}

impl Sampling {
    /// Stations to suit the nets of `faces`, which have the parameters of those that the extent was cut from.
    pub fn new(extent: Arc<Extent>, faces: &[Face]) -> Self {
        Self::on(extent, faces.iter().map(|face| face.patch.clone()).collect())
    }

    /// The same, given the patches.
    pub fn on(extent: Arc<Extent>, nets: Arc<[Patch]>) -> Self {
        Self { extent, nets, found: OnceLock::new() }
    }

    /// The same on only the `faces` that are marked, without the traces of which no station is `kept`, and without the
    /// other stations that are not.
    #[must_use]
    pub fn only(&self, faces: &[bool], kept: &(dyn Fn(Place) -> bool + Sync)) -> Self {
        Self {
            extent: self.extent.clone(),
            nets: self.nets.clone(),
            found: self.find(&|face| faces[face], kept).into(),
        }
    }

    fn find(&self, is_wanted: &(dyn Fn(usize) -> bool + Sync), kept: &(dyn Fn(Place) -> bool + Sync)) -> Stations {
        let along = |(index, trace): (usize, &crate::Trace)| {
            let samples =
                is_wanted(trace.face).then(|| trace.stations(&self.nets[trace.face], DENSITIES[0], LEAST_STEPS));
            let steps = samples.map(|samples| divided(&samples, |_| FINER));
            steps.filter(|steps| steps.iter().any(|&t| kept(self.on_trace(index, t)))).unwrap_or_default()
        };
        let over = |face: usize| {
            let mut grid = Grid::new(&self.extent, face, &self.nets[face]);
            (0..grid.inside.len()).for_each(|k| grid.inside[k] = grid.inside[k] && kept(grid.place(k)));
            grid
        };
        let regions = if self.extent.is_region() { self.extent.faces() } else { Vec::new() };
        Stations {
            steps: self.extent.traces.par_iter().enumerate().map(along).collect(),
            grids: regions.into_par_iter().filter(|&face| is_wanted(face)).map(over).collect(),
        }
    }

    fn found(&self) -> &Stations {
        // Not under the lock: a thread that waits for its parallel work may take up another task that asks.
        self.found.get().unwrap_or_else(|| {
            let found = self.find(&|_| true, &|_| true);
            self.found.get_or_init(|| found)
        })
    }

    /// The parameters of the stations along each trace.
    pub(crate) fn steps(&self) -> &[Vec<f64>] {
        &self.found().steps
    }

    pub(crate) fn grids(&self) -> &[Grid] {
        &self.found().grids
    }

    /// The curve or the region.
    pub fn extent(&self) -> &Arc<Extent> {
        &self.extent
    }

    /// The place at `t` on a trace.
    pub(crate) fn on_trace(&self, trace: usize, t: f64) -> Place {
        let trace = &self.extent.traces[trace];
        trace.place(&self.extent.model.faces[trace.face].patch, t)
    }

    /// The stations along each trace.
    pub fn polylines(&self) -> impl Iterator<Item = Vec<Place>> + '_ {
        self.steps().iter().enumerate().map(|(trace, steps)| steps.iter().map(|&t| self.on_trace(trace, t)).collect())
    }

    /// Every station.
    pub fn stations(&self) -> Vec<Place> {
        let inner = self
            .grids()
            .iter()
            .flat_map(|grid| (0..grid.inside.len()).filter(|&k| grid.inside[k]).map(|k| grid.place(k)));
        self.polylines().flatten().chain(inner).collect()
    }

    /// The samples.
    pub fn samples(&self) -> Vec<Place> {
        let inner = self
            .grids()
            .iter()
            .flat_map(|grid| (0..grid.inside.len()).filter(|&k| grid.is_sample(k)).map(|k| grid.place(k)));
        self.polylines().flat_map(|line| line.into_iter().step_by(FINER)).chain(inner).collect()
    }

    /// The stations and the peaks at which `height` is over `floor`, with their heights; or without a floor, the highest
    /// peaks. Where `height` has no meaning it is −∞.
    pub fn peaks(&self, height: &(dyn Fn(Place) -> f64 + Sync), floor: Option<f64>) -> Vec<(f64, Place)> {
        let traces = (0..self.steps().len()).into_par_iter().filter(|&trace| !self.steps()[trace].is_empty());
        let grids = self.grids().par_iter();
        let along = traces.flat_map_iter(|trace| self.peaks_along(trace, height, floor));
        along.chain(grids.flat_map_iter(|grid| self.peaks_over(grid, height, floor))).collect()
    }

    fn peaks_along(&self, trace: usize, height: &dyn Fn(Place) -> f64, floor: Option<f64>) -> Vec<(f64, Place)> {
        let (steps, place) = (&self.steps()[trace], |t: f64| self.on_trace(trace, t));
        let heights: Vec<f64> = steps.iter().map(|&t| height(place(t))).collect();
        let (floor, last) = (floor.unwrap_or_else(|| highest(&heights)), steps.len() - 1);
        let found = |k: usize| {
            let around = [k.saturating_sub(1), (k + 1).min(last)];
            let (t, top) = if may_peak(&heights, k, around, floor) {
                let within = |t: f64| (steps[0]..=steps[last]).contains(&t);
                let step = (steps[around[1]] - steps[around[0]]) / 2.0;
                climb([steps[k]], heights[k], [step], |[t]| height(place(t)), |[t]| within(t))
            } else {
                ([steps[k]], heights[k])
            };
            (top >= floor).then(|| (top, place(t[0])))
        };
        (0..=last).filter_map(found).collect()
    }

    fn peaks_over(&self, grid: &Grid, height: &(dyn Fn(Place) -> f64 + Sync), floor: Option<f64>) -> Vec<(f64, Place)> {
        let (width, place) = (grid.lines[1].len(), |uv: Uv| Place { face: grid.face, uv });
        let at = |k: usize| if grid.inside[k] { height(grid.place(k)) } else { f64::NEG_INFINITY };
        let heights: Vec<f64> = (0..grid.inside.len()).into_par_iter().with_min_len(width).map(at).collect();
        let floor = floor.unwrap_or_else(|| highest(&heights));
        let found = |k: usize| {
            // No station inside lies on the first or last line, so each has four neighbours.
            let (uv, top) = if may_peak(&heights, k, [k - width, k - 1, k + 1, k + width], floor) {
                let step = [0, 1].map(|axis| {
                    (grid.lines[axis][grid.at(k)[axis] + 1] - grid.lines[axis][grid.at(k)[axis] - 1]) / 2.0
                });
                climb(grid.place(k).uv, heights[k], step, |uv| height(place(uv)), |uv| self.extent.covers(place(uv)))
            } else {
                (grid.place(k).uv, heights[k])
            };
            (top >= floor).then(|| (top, place(uv)))
        };
        (0..heights.len()).into_par_iter().with_min_len(width).filter(|&k| grid.inside[k]).filter_map(found).collect()
    }
}

fn highest(heights: &[f64]) -> f64 {
    heights.iter().copied().fold(f64::MIN, f64::max)
}

/// Whether station `k` is higher than those `around` it, and its peak may reach `floor`: a smooth one rises above the
/// station by a quarter of the fall to its lowest neighbour at most, and one with a kink by less than the whole fall.
/// Of stations that are level, the first counts.
fn may_peak<const N: usize>(heights: &[f64], k: usize, around: [usize; N], floor: f64) -> bool {
    let is_top =
        around.iter().all(|&other| if other < k { heights[other] < heights[k] } else { heights[other] <= heights[k] });
    let lowest = around.iter().map(|&other| heights[other]).filter(|each| each.is_finite()).fold(heights[k], f64::min);
    is_top && heights[k].is_finite() && 2.0 * heights[k] - lowest >= floor
}

/// The top that a compass search reaches from `at`, among the places that are `allowed`.
fn climb<const N: usize>(
    mut at: [f64; N],
    mut top: f64,
    steps: [f64; N],
    height: impl Fn([f64; N]) -> f64,
    allowed: impl Fn([f64; N]) -> bool,
) -> ([f64; N], f64) {
    let (mut share, mut moves) = (0.5, 0);
    while share > LAST_STEP && moves < MOVES {
        let mut tried = (0..N).flat_map(|axis| [(axis, share), (axis, -share)]).map(|(axis, share)| {
            let mut next = at;
            next[axis] += share * steps[axis];
            (next, height(next))
        });
        match tried.find(|&(next, own)| own > top && allowed(next)) {
            Some(better) => ((at, top), moves) = (better, moves + 1),
            None => share /= 2.0,
        }
    }
    (at, top)
}
