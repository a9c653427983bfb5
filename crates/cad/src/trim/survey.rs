//! Which way a face's loops must run on a closed surface, and how much of the surface the face uses.

use unknot_nurbs::Vec3;

use super::chart::Chart;
use crate::draft::Sense;

/// A turn at a pole smaller than this fraction of the period is none, whatever its sign.
pub(super) const NO_TURN: f64 = 5e-3;
/// A face that uses this much of a period is given the closed surface.
const NEARLY_ROUND: f64 = 0.99;
/// An extreme between two samples may pass them by this fraction of its edge's extent.
const OVERSHOOT: f64 = 0.05;
/// How many vertices are tried as the place of a new seam.
const SEAM_CANDIDATES: usize = 32;

/// The places along one edge of a loop.
pub(super) type Leg = Vec<Vec3>;

/// A loop, unrolled so that it runs on without a jump.
pub(super) struct Ring {
    legs: Vec<Leg>,
    /// How many periods further on it ends than it began.
    winding: [i32; 2],
    poles: usize,
    /// Whether it now runs against the file's direction.
    pub(super) turned: bool,
}

impl Ring {
    /// At a pole the loop goes on along the collapsed border, the way that keeps the face on its left.
    pub(super) fn new(chart: &Chart, mut legs: Vec<Leg>) -> Self {
        let (mut poles, mut lap) = (0, Vec3::zeros());
        for k in 0..legs.len() {
            let next = (k + 1) % legs.len();
            let (from, to) = (legs[k][legs[k].len() - 1], legs[next][0]);
            let mut shift = chart.shift_towards(to, from);
            if let Some(pole) = chart.pole_at(from).filter(|pole| chart.closed[1 - pole.axis]) {
                let (axis, period) = (1 - pole.axis, chart.width(1 - pole.axis));
                let turn = pole.direction() * (to + shift - from)[axis] / period;
                shift[axis] += if turn < -NO_TURN { pole.direction() * period } else { 0.0 };
                poles += 1;
            }
            match next {
                0 => lap = shift,
                _ => legs[next].iter_mut().for_each(|place| *place += shift),
            }
        }
        Self { legs, winding: [0, 1].map(|axis| (lap[axis] / chart.width(axis)).round() as i32), poles, turned: false }
    }

    fn turn(&mut self, chart: &Chart) {
        let mut legs = std::mem::take(&mut self.legs);
        legs.reverse();
        legs.iter_mut().for_each(|leg| leg.reverse());
        *self = Self { turned: !self.turned, ..Self::new(chart, legs) };
    }

    fn places(&self) -> impl Iterator<Item = Vec3> {
        self.legs.iter().flat_map(|leg| leg.iter().copied())
    }

    fn area(&self) -> f64 {
        super::regions::area(&self.places().collect::<Vec<_>>())
    }

    fn goes_round(&self) -> bool {
        self.winding != [0; 2]
    }

    fn is_outer(&self) -> bool {
        !self.goes_round() && self.area() > 0.0
    }

    /// Which side of the ring `place` is on, judged where the nearest line of constant u or v from it meets the ring.
    fn has_on_left(&self, chart: &Chart, place: Vec3) -> Option<bool> {
        // A seam edge points straight at a vertex, so the lines pass this fraction of the domain to either side.
        const ASIDE: f64 = 1e-4;
        let mut hits = Vec::new();
        for pair in self.legs.iter().flat_map(|leg| leg.windows(2)) {
            let from = place + chart.shift_towards(place, pair[0]);
            for (axis, aside) in [(0, ASIDE), (0, -ASIDE), (1, ASIDE), (1, -ASIDE)] {
                let level = from[axis] + aside * chart.width(axis);
                if (pair[0][axis] < level) != (pair[1][axis] < level) {
                    let hit = pair[0].lerp(&pair[1], (level - pair[0][axis]) / (pair[1][axis] - pair[0][axis]));
                    let mut back = from - hit;
                    back[axis] = 0.0;
                    hits.push((back.norm() / chart.width(1 - axis), (pair[1] - pair[0]).cross(&back).z > 0.0));
                }
            }
        }
        hits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|hit| hit.1)
    }

    fn mean(&self, axis: usize) -> f64 {
        self.places().map(|place| place[axis]).sum::<f64>() / self.places().count() as f64
    }

    /// For a ring that goes round, whether the face lies towards greater (1) or lesser (−1) values along `axis`.
    fn side(&self, axis: usize) -> i32 {
        if axis == 1 { self.winding[0].signum() } else { -self.winding[1].signum() }
    }

    fn extent(&self, axis: usize) -> [f64; 2] {
        let reach = |sign: f64| {
            let of_leg = |leg: &Leg| {
                let values = || leg.iter().map(|place| sign * place[axis]);
                let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
                let at_an_end = values().next() == Some(most) || values().next_back() == Some(most);
                if at_an_end { most } else { most + OVERSHOOT * (most - least) }
            };
            sign * self.legs.iter().map(of_leg).fold(f64::MIN, f64::max)
        };
        [reach(-1.0), reach(1.0)]
    }
}

/// Turns those rings that cannot have the face on their left. A place `inside` the face settles that, and so does any
/// other ring. Only where either side could be meant is the file believed.
pub(super) fn orient(chart: &Chart, rings: &mut [Ring], sense: Sense, inside: Option<Vec3>) {
    let is_torus = chart.closed == [true; 2];
    for k in 0..rings.len() {
        // Two rings round a torus bound two bands, and each is a border of both.
        let tells = |&other: &usize| other != k && !(is_torus && rings[other].goes_round() && rings[k].goes_round());
        let on_other = (0..rings.len()).find(tells).map(|other| rings[other].legs[0][rings[other].legs[0].len() / 2]);
        let ring = &rings[k];
        let right = match inside.or(on_other) {
            Some(place) => ring.has_on_left(chart, place).unwrap_or(!ring.is_outer()),
            None if k > 0 => ring.winding != rings[0].winding,
            None => alone_is_right(chart, ring, sense),
        };
        if !right {
            rings[k].turn(chart);
        }
    }
    let bounded = rings.iter().any(|ring| ring.is_outer() || ring.goes_round());
    if !bounded && !chart.is_boundless() && sense != Sense::Holes && inside.is_none() {
        rings.iter_mut().for_each(|ring| ring.turn(chart));
    }
}

/// Whether the only ring of a face runs the right way.
fn alone_is_right(chart: &Chart, ring: &Ring, sense: Sense) -> bool {
    let axis = usize::from(ring.winding[0] != 0);
    let poles: Vec<_> = chart.poles.iter().filter(|pole| pole.axis == axis).collect();
    let is_small =
        |axis: usize| !chart.closed[axis] || ring.extent(axis)[1] - ring.extent(axis)[0] <= chart.width(axis) / 2.0;
    match sense {
        Sense::Holes => !ring.is_outer(),
        Sense::Given if chart.is_boundless() => true,
        // The loop of a lune fits the rest of the sphere as well, and so does that of a cap: take the smaller.
        _ if ring.poles == 2 => is_small(0) && is_small(1),
        _ if !ring.goes_round() || ring.poles == 1 => ring.is_outer(),
        _ => match poles.as_slice() {
            [pole] => (ring.side(axis) > 0) == (pole.end == 1),
            [_, _] => (ring.side(axis) > 0) == (ring.mean(axis) > chart.centre()[axis]),
            _ => true,
        },
    }
}

/// The range along `axis` that a face with these oriented rings needs, or `None` for all of it as it is.
pub(super) fn used(chart: &Chart, rings: &[Ring], axis: usize) -> Option<[f64; 2]> {
    let ([first, last], period) = (chart.domain[axis], chart.width(axis));
    let beside = |side: i32| rings.iter().find(|ring| ring.side(axis) == side);
    let range = if rings.iter().any(|ring| ring.winding[axis] != 0) {
        None
    } else if let (Some(below), Some(above)) = (beside(1), beside(-1)) {
        let laps = if chart.closed[axis] { ((below.mean(axis) - above.mean(axis)) / period).ceil() } else { 0.0 };
        Some([below.extent(axis)[0], above.extent(axis)[1] + laps * period])
    } else if let Some(ring) = beside(1).or(beside(-1)).filter(|_| !chart.closed[axis]) {
        Some(if ring.side(axis) == 1 { [ring.extent(axis)[0], last] } else { [first, ring.extent(axis)[1]] })
    } else {
        rings.iter().find(|ring| ring.is_outer()).map(|outer| outer.extent(axis))
    };
    if !chart.closed[axis] {
        return range.map(|[from, to]| [from.max(first), to.min(last)]);
    }
    let whole = || quietest_seam(chart, rings, axis).map(|seam| [seam, seam + period]);
    range.filter(|[from, to]| to - from < NEARLY_ROUND * period).or_else(whole)
}

/// The vertex through which a seam would cut the fewest edges.
fn quietest_seam(chart: &Chart, rings: &[Ring], axis: usize) -> Option<f64> {
    let legs = || rings.iter().flat_map(|ring| &ring.legs);
    let cuts = |seam: &f64| {
        let cut = |leg: &Leg| {
            let laps = leg.iter().map(|place| (place[axis] - seam) / chart.width(axis));
            let periods: Vec<_> = laps.filter(|laps| (laps - laps.round()).abs() > 1e-5).map(f64::floor).collect();
            periods.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        legs().map(cut).sum::<usize>()
    };
    legs().take(SEAM_CANDIDATES).map(|leg| leg[0][axis]).min_by_key(cuts)
}
