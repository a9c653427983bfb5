//! The stretches along which two edges run together.

use rayon::prelude::*;
use unknot_nurbs::{Edge, Face, Uv, Vec3};

use super::scales::{STATIONS_PER_SPAN, Scales};
use crate::geometry::bounds;
use crate::seam::{Seam, SeamKind};

/// The fractions of a stretch at which its gap is probed, off the halves and thirds at which edges merely touch.
pub(super) const PROBES: [f64; 5] = [0.47, 0.06, 0.94, 0.27, 0.71];

/// A stretch is joined if most of it is, and no part of it gapes by more than this many times the joining distance.
const GAPING: f64 = 8.0;

/// Two edges run together if their chords differ by less than this fraction, about 11°. More makes a corner.
const PARALLEL: f64 = 0.2;

/// So many stations are worth handing to another thread: some tenths of a millisecond.
const BATCH: usize = 64;

/// An edge of a face.
pub(super) struct Border<'a> {
    pub face: usize,
    pub edge: Edge<'a>,
    pub bounds: [Vec3; 2],
}

/// A stretch along which two borders run together.
pub(super) struct Overlap {
    pub borders: [usize; 2],
    /// On each border, the parameters of the stretch's start and end.
    pub ranges: [[f64; 2]; 2],
    /// The median gap.
    pub gap: f64,
}

impl<'a> Border<'a> {
    pub fn new(face: usize, edge: Edge<'a>, scales: Scales) -> Option<Self> {
        let margin = Vec3::repeat(edge.sags().iter().fold(0.0, |a: f64, &b| a.max(b)) + scales.joined);
        let [low, high] = bounds(edge.points().iter().copied())?;
        ((high - low).norm() > scales.tolerance).then_some(Self { face, edge, bounds: [low - margin, high + margin] })
    }

    /// The steps of the polyline within `range`, with its ends.
    fn steps_within(&self, [a, b]: [f64; 2]) -> Vec<f64> {
        let (from, to) = (a.min(b), a.max(b));
        let inner = self.edge.steps().iter().copied().filter(|&t| from < t && t < to);
        [from].into_iter().chain(inner).chain([to]).collect()
    }
}

impl Overlap {
    /// The stretches that a `pair` of borders share. Each begins and ends where one of the two does.
    pub fn all(borders: &[Border], pair: [usize; 2], faces: &[Face], scales: Scales) -> Vec<Self> {
        let [a, b] = pair.map(|index| &borders[index].edge);
        let ends = b.curve().domain().into_iter().filter_map(|t| a.closest(b.point(t), GAPING * scales.joined));
        let [start, end] = a.curve().domain();
        // Where the ends of both edges meet, the projection is only noise.
        let apart = |&(t, gap): &(f64, f64)| {
            [start, end].iter().all(|&own| (a.point(own) - a.point(t)).norm() > scales.tolerance + 2.0 * gap)
        };
        let mut cuts: Vec<f64> = ends.filter(apart).map(|(t, _)| t).chain([start, end]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        cuts.windows(2).filter_map(|w| Self::over(borders, pair, [w[0], w[1]], faces, scales)).collect()
    }

    /// The stretch over `range` of the first border, if the second runs with it there.
    fn over(borders: &[Border], pair: [usize; 2], range: [f64; 2], faces: &[Face], scales: Scales) -> Option<Self> {
        let [a, b] = pair.map(|index| &borders[index]);
        let at = |share: f64| range[0] + share * (range[1] - range[0]);
        let probe = |share: f64| b.edge.closest(a.edge.point(at(share)), GAPING * scales.joined);
        let probes: Vec<(f64, f64)> = PROBES.into_iter().map(probe).collect::<Option<_>>()?;
        let mut gaps: Vec<f64> = probes.iter().map(|probe| probe.1).collect();
        gaps.sort_by(f64::total_cmp);
        let gap = gaps[gaps.len() / 2];

        let advance = |edge: &Edge, from: f64, to: f64| edge.point(to) - edge.point(from);
        let own = advance(&a.edge, at(PROBES[3]), at(PROBES[4]));
        let together = (own - advance(&b.edge, probes[3].0, probes[4].0)).norm() < PARALLEL * own.norm();
        // The two sides of a thin strip are near each other, but a face that closes goes a long way round.
        let (here, there) = (a.edge.uv(at(PROBES[0])), b.edge.uv(probes[0].0));
        let between = faces[a.face].patch.point([0, 1].map(|axis| here[axis].midpoint(there[axis])));
        let closes = (between - a.edge.point(at(PROBES[0]))).norm() > scales.tolerance + 2.0 * probes[0].1;
        if gap > scales.joined || !together || own.norm() <= scales.tolerance.max(gap) || (a.face == b.face && !closes)
        {
            return None;
        }

        // The two ends of a closed edge are one point, so the direction of travel must tell them apart.
        let (domain, forwards) = (b.edge.curve().domain(), probes[3].0 < probes[4].0);
        let end = |k: usize| {
            let (found, inside) = (b.edge.closest(a.edge.point(range[k]), f64::INFINITY)?.0, probes[3 + k].0);
            let rising = forwards == (k == 1);
            Some(if (found > inside) == rising { found } else { domain[usize::from(rising)] })
        };
        Some(Self { borders: pair, ranges: [range, [end(0)?, end(1)?]], gap })
    }

    pub fn seam(&self, borders: &[Border], faces: &[Face], scales: Scales) -> Seam {
        let [a, b] = self.borders.map(|index| &borders[index]);
        let steps = a.steps_within(self.ranges[0]);
        let least = STATIONS_PER_SPAN * steps.len().max(b.steps_within(self.ranges[1]).len()) / 2;
        let along = scales.stations(&steps, least, |t| a.edge.point(t));
        let pair = |(k, &t): (usize, &f64)| {
            let other = match k {
                0 => self.ranges[1][0],
                k if k + 1 == along.len() => self.ranges[1][1],
                _ => b.edge.closest(a.edge.point(t), 2.0 * GAPING * scales.joined)?.0,
            };
            Some([a.edge.uv(t), b.edge.uv(other)])
        };
        let places: Vec<[Uv; 2]> = along.par_iter().enumerate().with_min_len(BATCH).filter_map(pair).collect();
        let kind = if a.face == b.face { SeamKind::Closed } else { SeamKind::Border };
        Seam::new(kind, [a.face, b.face], faces, &places)
    }
}
