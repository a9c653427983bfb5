//! Balls and boxes, which cut curves and regions down.

use unknot_nurbs::Vec3;

use crate::level::Level;

/// A part of space, border included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    /// A ball.
    Ball {
        /// Its centre.
        center: Vec3,
        /// Its radius.
        radius: f64,
    },
    /// A box along the axes.
    Box {
        /// Its least coordinates.
        min: Vec3,
        /// Its greatest coordinates.
        max: Vec3,
    },
}

impl Zone {
    /// How far `point` is beyond its walls; negative inside. It changes no faster than the point moves.
    pub fn beyond(&self, point: &Vec3) -> f64 {
        match self {
            Self::Ball { center, radius } => (point - center).norm() - radius,
            Self::Box { min, max } => (min - point).sup(&(point - max)).max(),
        }
    }

    /// Whether `point` is in it.
    pub fn contains(&self, point: &Vec3) -> bool {
        self.beyond(point) <= 0.0
    }

    /// Whether it has all of the box between two corners, or none of it; unless it has a part.
    pub fn contains_box(&self, low: Vec3, high: Vec3) -> Option<bool> {
        let (is_all, is_none) = match self {
            Self::Ball { center, radius } => (
                (low - center).abs().sup(&(high - center).abs()).norm() <= *radius,
                (center.sup(&low).inf(&high) - center).norm() > *radius,
            ),
            Self::Box { min, max } => (*min <= low && high <= *max, !(*min <= high && low <= *max)),
        };
        (is_all || is_none).then_some(is_all)
    }

    /// The surfaces that its walls lie in.
    pub(crate) fn walls(&self) -> Vec<Level> {
        match *self {
            Self::Ball { center, radius } => vec![Level::Sphere { center, radius }],
            Self::Box { min, max } => (0..3)
                .flat_map(|axis| [(min, -1.0), (max, 1.0)].map(|(origin, out)| (origin, Vec3::ith(axis, out))))
                .map(|(origin, normal)| Level::Plane { origin, normal })
                .collect(),
        }
    }
}

/// What is left of a curve or a region: the part in one zone and out of another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cuts {
    /// Only what is in this is kept.
    pub inside: Option<Zone>,
    /// Only what is out of this is kept.
    pub outside: Option<Zone>,
}

impl Cuts {
    /// How far `point` is from being cut away; negative if it is. What lies on a wall but for `rounding` is in the zone.
    pub(crate) fn margin(&self, point: &Vec3, rounding: f64) -> f64 {
        let inside = self.inside.map_or(f64::INFINITY, |zone| rounding - zone.beyond(point));
        inside.min(self.outside.map_or(f64::INFINITY, |zone| zone.beyond(point) - rounding))
    }

    pub(crate) fn zones(&self) -> impl Iterator<Item = Zone> {
        self.inside.into_iter().chain(self.outside)
    }
}
