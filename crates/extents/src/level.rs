//! Where a plane or a sphere cuts a patch: by marching squares, and then cubics through points put on the cut.

use std::collections::BTreeMap;

use unknot_nurbs::{Curve, Face, Knots, Patch, Uv, Vec3};

use crate::trace::{Pitch, bisect};

/// The grid has so many lines to a control point, and at least so many in all. A loop inside one cell is missed.
const GRID: (f64, usize) = (3.0, 24);

/// How often a cubic may be halved to follow the cut. Each time gains a factor of 16.
const HALVINGS: u32 = 6;

/// Newton steps from a chord onto the cut; two or three are usual.
const PROJECTIONS: usize = 8;

/// A surface in space, as the zeros of a signed distance.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    Plane { origin: Vec3, normal: Vec3 },
    Sphere { center: Vec3, radius: f64 },
}

/// A side of a cell of the grid: its least corner, and the axis that it runs along.
type Side = ([usize; 2], usize);

impl Level {
    pub fn height(&self, point: &Vec3) -> f64 {
        match self {
            Self::Plane { origin, normal } => (point - origin).dot(normal),
            Self::Sphere { center, radius } => (point - center).norm() - radius,
        }
    }

    fn slope(&self, point: &Vec3) -> Vec3 {
        match self {
            Self::Plane { normal, .. } => *normal,
            Self::Sphere { center, .. } => (point - center).try_normalize(0.0).unwrap_or_default(),
        }
    }

    /// Its cut through the untrimmed patch of `face`, as curves in (u, v, 0) that stray from it by about `accuracy` at
    /// most. Heights up to `rounding` count as below it.
    pub fn cut(&self, face: &Face, accuracy: f64, rounding: f64) -> Vec<Curve> {
        let (patch, [low, high]) = (&face.patch, face.patch.bounds());
        if self.height(&low.lerp(&high, 0.5)).abs() > (high - low).norm() / 2.0 + rounding {
            return Vec::new();
        }
        let lines = self.grid(face);
        let is_above = |uv: Uv| self.height(&patch.point(uv)) > rounding;
        let above: Vec<Vec<bool>> =
            lines[0].iter().map(|&u| lines[1].iter().map(|&v| is_above([u, v])).collect()).collect();
        let crossing = |(corner, axis): Side| {
            let at = |t: f64| [0, 1].map(|each| if each == axis { t } else { lines[each][corner[each]] });
            let ends = [0, 1].map(|step| lines[axis][corner[axis] + step]);
            at(bisect(ends[0], ends[1], |t| is_above(at(t)) == above[corner[0]][corner[1]]))
        };
        let chain = |sides: Vec<Side>| self.through(patch, &Vec::from_iter(sides.into_iter().map(crossing)), accuracy);
        chains(links(&above)).into_iter().filter_map(chain).collect()
    }

    /// A sphere gets a node at the foot of its centre, so that it is found however small it is.
    fn grid(&self, face: &Face) -> [Vec<f64>; 2] {
        let domain = face.used_domain();
        let foot = if let Self::Sphere { center, .. } = self { Some(face.closest(*center).uv) } else { None };
        [0, 1].map(|axis| {
            let mut lines = Pitch::new(face.patch.knots(axis)).lines(domain[axis], GRID.0, GRID.1);
            lines.extend(foot.map(|uv| uv[axis]));
            lines.sort_by(f64::total_cmp);
            lines.dedup();
            lines
        })
    }

    /// A chain of cubics through `places`, which lie on the cut.
    fn through(&self, patch: &Patch, places: &[Uv], accuracy: f64) -> Option<Curve> {
        let mut points = vec![Vec3::new(places.first()?[0], places[0][1], 0.0)];
        let mut pending: Vec<(Vec3, u32)> = places[1..].iter().rev().map(|&[u, v]| (Vec3::new(u, v, 0.0), 0)).collect();
        let in_space = |at: Vec3| patch.point([at.x, at.y]);
        let mut knots = vec![0.0; 4];
        while let Some((end, depth)) = pending.pop() {
            let start = points[points.len() - 1];
            let length = (in_space(end) - in_space(start)).norm();
            if length <= accuracy && !pending.is_empty() || length == 0.0 {
                continue;
            }
            let [a, b, middle] = [1.0 / 3.0, 2.0 / 3.0, 0.5].map(|share| self.onto(patch, start, end, share));
            let inner =
                [(18.0 * a - 9.0 * b - 5.0 * start + 2.0 * end), (18.0 * b - 9.0 * a - 5.0 * end + 2.0 * start)]
                    .map(|point| point / 6.0);
            let cubic = |t: f64| {
                start.lerp(&inner[0], t).lerp(&inner[0].lerp(&inner[1], t), t) * (1.0 - t)
                    + inner[0].lerp(&inner[1], t).lerp(&inner[1].lerp(&end, t), t) * t
            };
            let strays = [0.125, 0.5, 0.875].into_iter().any(|t| self.height(&in_space(cubic(t))).abs() > accuracy);
            if strays && depth < HALVINGS {
                pending.extend([(end, depth + 1), (middle, depth + 1)]);
            } else {
                points.extend([inner[0], inner[1], end]);
                knots.extend([knots[knots.len() - 1] + length; 3]);
            }
        }
        knots.push(knots[knots.len() - 1]);
        Curve::new(Knots::new(3, knots).ok()?, points, None).ok()
    }

    /// The place on the cut beside that `share` of the chord from `start` to `end`, no further off than the chord is long.
    fn onto(&self, patch: &Patch, start: Vec3, end: Vec3, share: f64) -> Vec3 {
        let (from, chord) = (start.lerp(&end, share), end - start);
        let d = patch.derivatives([from.x, from.y]);
        // Square to the chord on the surface, which in the parameters is not square.
        let along = d.du * chord.x + d.dv * chord.y;
        let area = d.du.cross(&d.dv).norm().max(f64::MIN_POSITIVE);
        let across = Vec3::new(-along.dot(&d.dv), along.dot(&d.du), 0.0) / area;
        let mut offset = 0.0;
        for _ in 0..PROJECTIONS {
            let at = from + across * offset;
            let d = patch.derivatives(patch.clamp([at.x, at.y]));
            let step = self.height(&d.point) / self.slope(&d.point).dot(&(d.du * across.x + d.dv * across.y));
            offset = if step.is_finite() { (offset - step).clamp(-1.0, 1.0) } else { offset };
        }
        let [u, v] = patch.clamp([from.x + offset * across.x, from.y + offset * across.y]);
        Vec3::new(u, v, 0.0)
    }
}

/// For each side that the cut crosses, those that it goes on to.
fn links(above: &[Vec<bool>]) -> BTreeMap<Side, Vec<Side>> {
    let mut links: BTreeMap<Side, Vec<Side>> = BTreeMap::new();
    for (i, j) in (1..above.len()).flat_map(|i| (1..above[0].len()).map(move |j| (i - 1, j - 1))) {
        let is_crossed = |&([i, j], axis): &Side| above[i][j] != above[i + 1 - axis][j + axis];
        let sides = [([i, j], 0), ([i + 1, j], 1), ([i, j + 1], 0), ([i, j], 1)];
        for pair in Vec::from_iter(sides.into_iter().filter(is_crossed)).chunks_exact(2) {
            links.entry(pair[0]).or_default().push(pair[1]);
            links.entry(pair[1]).or_default().push(pair[0]);
        }
    }
    links
}

/// The open chains, and then the loops, which end where they start.
fn chains(mut links: BTreeMap<Side, Vec<Side>>) -> Vec<Vec<Side>> {
    let mut starts: Vec<Side> = links.keys().copied().collect();
    starts.sort_by_key(|side| links[side].len());
    let follow = |start: Side| {
        let mut chain = vec![start];
        while let Some(next) = links.get_mut(&chain[chain.len() - 1]).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|&side| side != chain[chain.len() - 1]);
            chain.push(next);
        }
        chain
    };
    starts.into_iter().map(follow).filter(|chain| chain.len() > 1).collect()
}
