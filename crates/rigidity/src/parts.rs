//! Maximal rigid parts, from a few random motions.
//!
//! Two points are tied when the gradient of their distance lies in the Jacobian's row space, that is, when no motion
//! in its kernel changes that distance. With probability one, a random motion of the kernel tells.

use std::collections::BTreeSet;

use crate::Point;

/// How many random motions are looked at. One is enough in exact arithmetic; more make a chance near miss harmless.
pub const SAMPLES: usize = 3;

/// A speed under this is rounding, in a motion projected from one whose speeds are about 1.
pub const STILL: f64 = 1e-8;

/// Points closer than this share of the model's size are one place.
pub const TOGETHER: f64 = 1e-9;

/// Points, each with its velocity in every sampled motion.
pub struct Moving {
    places: Vec<Point>,
    velocities: Vec<[Point; SAMPLES]>,
    size: f64,
}

/// The diagonal of the points' bounding box.
pub fn extent<'a>(points: impl IntoIterator<Item = &'a Point>) -> f64 {
    let bounds = points.into_iter().fold(None, |bounds: Option<(Point, Point)>, point| {
        Some(bounds.map_or((*point, *point), |(low, high)| (low.inf(point), high.sup(point))))
    });
    bounds.map_or(0.0, |(low, high)| (high - low).norm())
}

impl Moving {
    /// Each of the [`SAMPLES`] `motions` has `dimension` speeds for each point in turn.
    pub fn new(places: Vec<Point>, motions: &[Vec<f64>], dimension: usize) -> Self {
        let speed = |k: usize, point: usize, axis: usize| {
            if axis < dimension { motions[k][point * dimension + axis] } else { 0.0 }
        };
        let velocities =
            (0..places.len()).map(|point| std::array::from_fn(|k| Point::from_fn(|axis, _| speed(k, point, axis))));
        Self { size: extent(&places), velocities: velocities.collect(), places }
    }

    /// Whether the distance between two points grows at the relative `rate` in each motion.
    fn stretches(&self, a: usize, b: usize, rate: &[f64; SAMPLES]) -> bool {
        let span = self.places[a] - self.places[b];
        let length = span.norm();
        (0..SAMPLES).all(|k| {
            let speed = self.velocities[a][k] - self.velocities[b][k];
            let change = if length <= TOGETHER * self.size { speed.norm() } else { span.dot(&speed) / length };
            (change - rate[k] * length).abs() <= STILL
        })
    }

    fn rate(&self, a: usize, b: usize) -> [f64; SAMPLES] {
        let span = self.places[a] - self.places[b];
        std::array::from_fn(|k| span.dot(&(self.velocities[a][k] - self.velocities[b][k])) / span.norm_squared())
    }

    /// The maximal sets of two or more points whose mutual distances cannot change, largest first.
    pub fn rigid_parts(&self) -> Vec<Vec<usize>> {
        largest_first(cliques(self.places.len(), |a, b| self.stretches(a, b, &[0.0; SAMPLES])))
    }

    /// The maximal sets of three or more points whose mutual distances can only change in proportion, largest first.
    pub fn similar_parts(&self) -> Vec<Vec<usize>> {
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for first in 0..self.places.len() {
            let (together, apart): (Vec<usize>, Vec<usize>) = (0..self.places.len())
                .partition(|&other| (self.places[first] - self.places[other]).norm() <= TOGETHER * self.size);
            let mut rates: Vec<_> = apart.into_iter().map(|other| (self.rate(first, other), other)).collect();
            rates.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
            // The points whose distances from `first` share one rate are neighbours in this order.
            let reach = |other: usize| (self.places[first] - self.places[other]).norm();
            for run in rates.chunk_by(|a, b| (b.0[0] - a.0[0]) * reach(a.1).min(reach(b.1)) <= STILL) {
                let mut members: Vec<usize> =
                    run.iter().map(|&(_, other)| other).chain(together.iter().copied()).collect();
                members.sort_unstable();
                if run.len() < 2 || parts.iter().any(|part| is_within(&members, part)) {
                    continue;
                }
                let Some((rate, _)) = run.iter().max_by(|a, b| reach(a.1).total_cmp(&reach(b.1))) else { continue };
                for clique in cliques(members.len(), |a, b| self.stretches(members[a], members[b], rate)) {
                    let part: Vec<usize> = clique.into_iter().map(|k| members[k]).collect();
                    if part.len() >= 3 && part.contains(&first) && !parts.iter().any(|other| is_within(&part, other)) {
                        parts.retain(|other| !is_within(other, &part));
                        parts.push(part);
                    }
                }
            }
        }
        largest_first(parts)
    }
}

/// Whether each of `items` is in `sorted`.
pub fn is_within(items: &[usize], sorted: &[usize]) -> bool {
    items.iter().all(|item| sorted.binary_search(item).is_ok())
}

fn largest_first(mut parts: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    parts.sort_by(|a, b| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
    parts
}

/// The maximal sets of mutually tied points, each in rising order.
///
/// Rigid bodies that share a triangle are one body. So a part grows greedily from a tied pair, or from a tied triangle
/// where the pair is a hinge, and only those that no part yet covers need be tried.
fn cliques(count: usize, tied: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let (mut parts, mut parts_of) = (Vec::<Vec<usize>>::new(), vec![Vec::<usize>::new(); count]);
    for a in 0..count {
        let known = |point: usize| parts_of[a].len() == 1 && parts_of[point].contains(&parts_of[a][0]);
        if (0..count).all(|b| b == a || known(b) || !tied(a, b)) {
            continue;
        }
        let neighbours: Vec<usize> = (0..count).filter(|&b| b != a && tied(a, b)).collect();
        for &b in neighbours.iter().filter(|&&b| b > a) {
            let mut covering: BTreeSet<usize> =
                parts_of[a].iter().copied().filter(|part| parts_of[b].contains(part)).collect();
            if covering.iter().any(|&part| parts[part].len() > neighbours.len()) {
                continue;
            }
            for third in neighbours.iter().copied().filter(|&c| c != b).map(Some).chain([None]) {
                let is_new = match third {
                    Some(c) => !parts_of[c].iter().any(|part| covering.contains(part)) && tied(b, c),
                    None => covering.is_empty(),
                };
                if is_new {
                    let mut part: Vec<usize> = [a, b].into_iter().chain(third).collect();
                    for &next in &neighbours {
                        if part.iter().all(|&member| member != next && tied(member, next)) {
                            part.push(next);
                        }
                    }
                    part.sort_unstable();
                    part.iter().for_each(|&member| parts_of[member].push(parts.len()));
                    covering.insert(parts.len());
                    parts.push(part);
                }
            }
        }
    }
    parts
}

/// Up to `dimension` + 1 of `among` that span as much as all of them do, each as far as can be from the span of those
/// before it. Those of `first` are taken first.
pub fn spanning(places: &[Point], first: &[usize], among: &[usize], dimension: usize) -> Vec<usize> {
    let least = TOGETHER.sqrt() * extent(first.iter().chain(among).map(|&point| &places[point]));
    let (mut chosen, mut axes) = (Vec::<usize>::new(), Vec::<Point>::new());
    for candidates in [first, among] {
        chosen.extend(candidates.first().filter(|_| chosen.is_empty()));
        while axes.len() < dimension {
            let off = |point: usize| {
                axes.iter().fold(places[point] - places[chosen[0]], |off, axis| off - axis * axis.dot(&off))
            };
            let farthest =
                candidates.iter().map(|&point| (point, off(point))).max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
            let Some((point, off)) = farthest.filter(|(_, off)| off.norm() > least) else { break };
            chosen.push(point);
            axes.push(off.normalize());
        }
    }
    chosen
}

/// A smallest set of distances that holds `points` rigid: all those of a spanning simplex, and from each other point
/// those to one of its faces. Points that span less than they might (four in a plane, in space) get the fewest that
/// hold them within their span, and then the flag is false, since they could still leave it.
pub fn bracing(places: &[Point], points: &[usize], dimension: usize) -> (Vec<[usize; 2]>, bool) {
    let base = spanning(places, &[], points, dimension);
    let mut bars: Vec<[usize; 2]> =
        (0..base.len()).flat_map(|k| (0..k).map(move |j| [j, k])).map(|ends| ends.map(|k| base[k])).collect();
    let mut rigid = true;
    for &point in points.iter().filter(|point| !base.contains(point)) {
        // The face that the point is farthest from, by the volume that their directions span.
        let face = |omitted: usize| base.iter().copied().filter(move |&corner| corner != omitted);
        let volume = |omitted: usize| {
            let mut directions =
                face(omitted).map(|corner| (places[corner] - places[point]).try_normalize(0.0).unwrap_or_default());
            let [a, b, c] = [(); 3].map(|()| directions.next().unwrap_or(Point::z()));
            a.cross(&b).dot(&c).abs()
        };
        let best =
            base.iter().copied().max_by(|&a, &b| volume(a).total_cmp(&volume(b))).filter(|_| base.len() > dimension);
        rigid &= best.is_some_and(|omitted| volume(omitted) > TOGETHER.sqrt());
        bars.extend(face(best.unwrap_or(point)).map(|corner| [corner, point]));
    }
    (bars, rigid)
}
