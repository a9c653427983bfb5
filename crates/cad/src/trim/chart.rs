//! A patch as a map: where it closes on itself, where it shrinks to a pole, and where a point of space lies on it.
//!
//! Places are (u, v, 0). Along a closed direction they may run past the domain, and stand for the place a period back.

use unknot_nurbs::{Patch, Vec3};

use crate::geometry::spline::{point_on, samples};
use crate::geometry::surface::Window;
use crate::geometry::tolerance::{Tolerance, bounds, diagonal};

/// A border is closed or collapsed only if the patch is this many times wider than the gap: a sliver is neither.
const WIDER: f64 = 10.0;
const MAX_NEWTON_STEPS: usize = 30;
const MAX_HALVINGS: usize = 8;

/// A border that is a single point.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pole {
    /// The parameter that is constant on it.
    pub(super) axis: usize,
    /// 0 at the start of that parameter's range, and 1 at the end.
    pub(super) end: usize,
    pub(super) point: Vec3,
}

impl Pole {
    /// The sign with which an anticlockwise loop runs along it.
    pub(super) fn direction(&self) -> f64 {
        if self.axis == self.end { -1.0 } else { 1.0 }
    }
}

pub(super) struct Chart<'a> {
    pub(super) patch: &'a Patch,
    pub(super) domain: Window,
    pub(super) closed: [bool; 2],
    pub(super) poles: Vec<Pole>,
    pub(super) tolerance: Tolerance,
}

impl<'a> Chart<'a> {
    /// Opposite borders are one if they lie within `closing` times the tolerance.
    pub(super) fn new(patch: &'a Patch, tolerance: Tolerance, closing: f64) -> Self {
        let (domain, tolerance) = (patch.domain(), tolerance.within(patch.bounds()));
        let (mut closed, mut poles) = ([false; 2], Vec::new());
        for axis in 0..2 {
            let line = |fraction: f64| {
                let curve = patch.iso_curve(axis, domain[axis][0] + fraction * (domain[axis][1] - domain[axis][0]));
                samples(&curve).into_iter().map(|t| curve.point(t)).collect::<Vec<_>>()
            };
            let (ends, middle) = ([line(0.0), line(1.0)], line(0.43));
            let apart = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(p, q)| (p - q).norm()).fold(0.0, f64::max);
            let length = |line: &[Vec3]| diagonal(bounds(line.iter().copied()));
            for (end, line) in ends.iter().enumerate() {
                if length(line) <= tolerance.same && length(&middle) > WIDER * length(line) {
                    poles.push(Pole { axis, end, point: line[0] });
                }
            }
            let gap = apart(&ends[0], &ends[1]);
            closed[axis] = gap <= closing * tolerance.same
                && apart(&ends[0], &middle) > WIDER * gap
                && poles.iter().all(|pole| pole.axis != axis);
        }
        Self { patch, domain, closed, poles, tolerance }
    }

    /// The length of a parameter's range, which is its period if it is closed.
    pub(super) fn width(&self, axis: usize) -> f64 {
        self.domain[axis][1] - self.domain[axis][0]
    }

    /// Whether it has no border at all, like a sphere or a torus.
    pub(super) fn is_boundless(&self) -> bool {
        (0..2).all(|axis| self.closed[axis] || self.poles.iter().filter(|pole| pole.axis == axis).count() == 2)
    }

    /// The whole periods that bring `place` nearest to `reference`.
    pub(super) fn shift_towards(&self, place: Vec3, reference: Vec3) -> Vec3 {
        let periods = |axis: usize| ((reference[axis] - place[axis]) / self.width(axis)).round() * self.width(axis);
        Vec3::from_fn(|axis, _| if self.closed.get(axis) == Some(&true) { periods(axis) } else { 0.0 })
    }

    pub(super) fn centre(&self) -> Vec3 {
        let [u, v] = self.domain.map(|[from, to]| from.midpoint(to));
        Vec3::new(u, v, 0.0)
    }

    fn wrapped(&self, place: Vec3) -> Vec3 {
        place + self.shift_towards(place, self.centre())
    }

    pub(super) fn point(&self, place: Vec3) -> Vec3 {
        point_on(self.patch, self.wrapped(place))
    }

    /// The distance in space between two places.
    pub(super) fn distance(&self, a: Vec3, b: Vec3) -> f64 {
        (self.point(a) - self.point(b)).norm()
    }

    /// How far in space `place` is from where its parameter along `axis` would be `value`.
    pub(super) fn distance_to_line(&self, place: Vec3, axis: usize, value: f64) -> f64 {
        let mut moved = place;
        moved[axis] = value;
        self.distance(place, moved)
    }

    /// The pole within `reach` of `point`.
    pub(super) fn pole_near(&self, point: Vec3, reach: f64) -> Option<Pole> {
        let off = |pole: &Pole| (pole.point - point).norm();
        self.poles.iter().filter(|pole| off(pole) <= reach).min_by(|a, b| off(a).total_cmp(&off(b))).copied()
    }

    /// The pole on whose border `place` lies.
    pub(super) fn pole_at(&self, place: Vec3) -> Option<Pole> {
        self.poles.iter().find(|pole| place[pole.axis] == self.domain[pole.axis][pole.end]).copied()
    }

    /// The nearest place of the whole patch, and its distance.
    pub(super) fn locate(&self, point: Vec3) -> (Vec3, f64) {
        let [u, v] = self.patch.project(point, None).uv;
        self.follow(point, Vec3::new(u, v, 0.0))
    }

    /// The nearest place that is reached by going downhill from `place` (Gauss-Newton), and its distance.
    pub(super) fn follow(&self, point: Vec3, mut place: Vec3) -> (Vec3, f64) {
        let inside = |mut place: Vec3| {
            for axis in (0..2).filter(|&axis| !self.closed[axis]) {
                place[axis] = place[axis].clamp(self.domain[axis][0], self.domain[axis][1]);
            }
            place
        };
        place = inside(place);
        let mut here = self.patch.derivatives(self.wrapped(place).xy().into());
        for _ in 0..MAX_NEWTON_STEPS {
            let miss = point - here.point;
            let step = self.step(place, [here.du, here.dv], miss);
            if (here.du * step.x + here.dv * step.y).norm() <= 1e-3 * self.tolerance.fit {
                break;
            }
            let tried = (0..MAX_HALVINGS).map(|halvings| inside(place + step / f64::from(1 << halvings)));
            let mut tried = tried.map(|next| (next, self.patch.derivatives(self.wrapped(next).xy().into())));
            let Some(nearer) = tried.find(|next| (point - next.1.point).norm() < miss.norm()) else { break };
            (place, here) = nearer;
        }
        (place, (point - here.point).norm())
    }

    /// The least-squares step, along the border where it would leave the domain, and short enough not to go round.
    fn step(&self, place: Vec3, tangents: [Vec3; 2], miss: Vec3) -> Vec3 {
        const LONGEST: f64 = 0.25;
        let [(e, a), (g, b)] = tangents.map(|tangent| (tangent.norm_squared(), tangent.dot(&miss)));
        let f = tangents[0].dot(&tangents[1]);
        let alone = [(e, a), (g, b)].map(|(length, pull)| if length > 0.0 { pull / length } else { 0.0 });
        let determinant = e * g - f * f;
        let mut step = if determinant > 1e-12 * e * g {
            [(g * a - f * b) / determinant, (e * b - f * a) / determinant]
        } else {
            alone.map(|step| step / 2.0)
        };
        let blocked =
            |axis: usize, step: f64| !self.closed[axis] && place[axis] == self.domain[axis][usize::from(step > 0.0)];
        if let Some(held) = (0..2).find(|&axis| blocked(axis, step[axis]) && blocked(axis, alone[axis])) {
            step = [0, 1].map(|axis| if axis == held || blocked(axis, alone[axis]) { 0.0 } else { alone[axis] });
        }
        let [u, v] = [0, 1].map(|axis| step[axis].min(LONGEST * self.width(axis)).max(-LONGEST * self.width(axis)));
        Vec3::new(u, v, 0.0)
    }
}
