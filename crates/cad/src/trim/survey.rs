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
#[derive(Clone)]
pub(super) struct Leg {
    pub(super) places: Vec<Vec3>,
    /// The face lies on both sides of it.
    pub(super) seam: bool,
}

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
            let (from, to) = (legs[k].places[legs[k].places.len() - 1], legs[next].places[0]);
            let mut shift = chart.shift_towards(to, from);
            if let Some(pole) = chart.pole_at(from).filter(|pole| chart.closed[1 - pole.axis]) {
                let (axis, period) = (1 - pole.axis, chart.width(1 - pole.axis));
                let turn = pole.direction() * (to + shift - from)[axis] / period;
                let round = if turn.abs() < NO_TURN { legs[k].seam } else { turn < 0.0 };
                shift[axis] += if round { pole.direction() * period } else { 0.0 };
                poles += 1;
            }
            match next {
                0 => lap = shift,
                _ => legs[next].places.iter_mut().for_each(|place| *place += shift),
            }
        }
        Self { legs, winding: [0, 1].map(|axis| (lap[axis] / chart.width(axis)).round() as i32), poles, turned: false }
    }

    fn turn(&mut self, chart: &Chart) {
        let mut legs = std::mem::take(&mut self.legs);
        legs.reverse();
        legs.iter_mut().for_each(|leg| leg.places.reverse());
        *self = Self { turned: !self.turned, ..Self::new(chart, legs) };
    }

    fn places(&self) -> impl Iterator<Item = Vec3> {
        self.legs.iter().flat_map(|leg| leg.places.iter().copied())
    }

    fn area(&self) -> f64 {
        super::regions::area(&self.places().collect::<Vec<_>>())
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
                let values = || leg.places.iter().map(|place| sign * place[axis]);
                let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
                let at_an_end = values().next() == Some(most) || values().next_back() == Some(most);
                if at_an_end { most } else { most + OVERSHOOT * (most - least) }
            };
            sign * self.legs.iter().map(of_leg).fold(f64::MIN, f64::max)
        };
        [reach(-1.0), reach(1.0)]
    }
}

/// Turns those rings that cannot have the face on their left. Where either side could be meant, the file is believed.
pub(super) fn orient(chart: &Chart, rings: &mut [Ring], sense: Sense) {
    for ring in rings.iter_mut() {
        // A loop through a pole goes round only if it is a hole, or runs backwards.
        let twice = ring.winding.iter().any(|laps| laps.abs() > 1);
        if ring.poles > 0 && ring.winding != [0; 2] && (twice || sense == Sense::Unknown) {
            ring.turn(chart);
        }
    }
    let (mut round, mut plain): (Vec<_>, Vec<_>) = rings.iter_mut().partition(|ring| ring.winding != [0; 2]);
    plain.sort_by(|a, b| b.area().abs().total_cmp(&a.area().abs()));
    let has_seam = plain.iter().any(|ring| ring.legs.iter().any(|leg| leg.seam));
    let all_holes = match sense {
        Sense::Given => chart.is_boundless() && !has_seam && plain.iter().all(|ring| ring.area() < 0.0),
        other => other == Sense::Holes,
    };
    for (k, ring) in plain.iter_mut().enumerate() {
        let is_outer = k == 0 && round.is_empty() && !all_holes;
        // Between two poles, the loop of a lune fits the rest of the sphere as well: take the smaller.
        let larger_lune = || {
            let wide = |axis: usize| {
                chart.closed[axis] && ring.extent(axis)[1] - ring.extent(axis)[0] > chart.width(axis) / 2.0
            };
            sense == Sense::Unknown && ring.poles == 2 && !has_seam && (wide(0) || wide(1))
        };
        if (ring.area() > 0.0) != is_outer || larger_lune() {
            ring.turn(chart);
        }
    }
    orient_round(chart, &mut round, sense);
}

/// Rings that go round the surface bound a band, or a cap.
fn orient_round(chart: &Chart, rings: &mut [&mut Ring], sense: Sense) {
    let Some(first) = rings.first() else { return };
    let axis = usize::from(first.winding[0] != 0);
    let poles: Vec<_> = chart.poles.iter().filter(|pole| pole.axis == axis).collect();
    let first_side = match (rings.len(), poles.as_slice()) {
        _ if chart.closed[axis] => first.side(axis),
        (1, [pole]) => 2 * pole.end as i32 - 1,
        (1, [_, _]) if sense == Sense::Unknown => {
            if first.mean(axis) > chart.centre()[axis] {
                1
            } else {
                -1
            }
        }
        (1, _) => first.side(axis),
        _ => {
            rings.sort_by(|a, b| a.mean(axis).total_cmp(&b.mean(axis)));
            1
        }
    };
    for (ring, side) in rings.iter_mut().zip([first_side, -first_side].into_iter().cycle()) {
        if ring.side(axis) != side {
            ring.turn(chart);
        }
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
        rings.iter().find(|ring| ring.winding == [0; 2] && ring.area() > 0.0).map(|outer| outer.extent(axis))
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
            let laps = leg.places.iter().map(|place| (place[axis] - seam) / chart.width(axis));
            let periods: Vec<_> = laps.filter(|laps| (laps - laps.round()).abs() > 1e-5).map(f64::floor).collect();
            periods.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        legs().map(cut).sum::<usize>()
    };
    let seams_first = legs().filter(|leg| leg.seam).chain(legs());
    seams_first.take(SEAM_CANDIDATES).map(|leg| leg.places[0][axis]).min_by_key(cuts)
}
