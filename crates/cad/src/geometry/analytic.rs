//! Recognising lines, circles, planes, quadrics and tori in their NURBS form, so that they go out as what they are.

use unknot_nurbs::{Curve, Patch, Vec3};

use super::placement::Placement;
use super::spline::{along, samples};
use crate::model::Kind;

/// A circle about the z axis of its frame, with the x axis through its first point.
pub(crate) struct Circle {
    pub(crate) frame: Placement,
    pub(crate) radius: f64,
}

impl Circle {
    /// The circle that `curve` runs anticlockwise along, to within `tolerance`.
    pub(crate) fn of(curve: &Curve, tolerance: f64) -> Option<Self> {
        let first = curve.start();
        let [a, b] = [0.3, 0.65].map(|fraction| along(curve, fraction) - first);
        let normal = a.cross(&b);
        let to_centre = (b * a.norm_squared() - a * b.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
        let (frame, radius) = (Placement::frame(first + to_centre, normal, Some(-to_centre))?, to_centre.norm());
        let on_it = |t: f64| {
            let (radial, height) = cylindrical(&frame, curve.point(t));
            (radial.norm() - radius).hypot(height) <= tolerance
        };
        (curve.weights().is_some() && samples(curve).into_iter().all(on_it)).then_some(Self { frame, radius })
    }
}

/// A point's offset from the z axis of `frame`, and its height.
fn cylindrical(frame: &Placement, point: Vec3) -> (Vec3, f64) {
    let height = (point - frame.origin).dot(&frame.axis(2));
    (point - frame.origin - frame.axis(2) * height, height)
}

#[derive(Clone, Copy)]
pub(crate) enum Profile {
    Plane,
    /// A cylinder, if the slope is 0.
    Cone {
        radius: f64,
        slope: f64,
    },
    /// A sphere, if the major radius is 0.
    Torus {
        major: f64,
        minor: f64,
    },
}

/// A surface about the z axis of a frame, whose normal is along z or points outwards.
pub(crate) struct Analytic {
    pub(crate) frame: Placement,
    pub(crate) profile: Profile,
    /// Whether that normal is against the patch's.
    pub(crate) opposed: bool,
}

impl Analytic {
    /// The surface of this `kind` that `patch` is to within `tolerance`, if it still is one. u must go round its axis.
    pub(crate) fn of(patch: &Patch, kind: Kind, tolerance: f64) -> Option<Self> {
        let at = |axis: usize, fraction: f64| {
            let [from, to] = patch.domain()[axis];
            from + fraction * (to - from)
        };
        let circle = |axis: usize, fraction: f64| Circle::of(&patch.iso_curve(axis, at(axis, fraction)), tolerance);
        let middle = [at(0, 0.5), at(1, 0.5)];
        let (frame, profile) = match kind {
            Kind::Plane => {
                let here = patch.derivatives(middle);
                (Placement::frame(here.point, patch.normal(middle)?, Some(here.du))?, Profile::Plane)
            }
            Kind::Cylinder => {
                circle(1, 0.5).map(|Circle { frame, radius }| (frame, Profile::Cone { radius, slope: 0.0 }))?
            }
            Kind::Cone => {
                let mut ends = [circle(1, 0.25)?, circle(1, 0.75)?];
                ends.sort_by(|a, b| a.radius.total_cmp(&b.radius));
                let [Circle { frame, radius }, wide] = ends;
                let height = cylindrical(&frame, wide.frame.origin).1;
                let frame = Placement::frame(frame.origin, frame.axis(2) * height, Some(frame.axis(0)))?;
                (frame, Profile::Cone { radius, slope: (wide.radius - radius) / height.abs() })
            }
            Kind::Sphere | Kind::Torus => {
                let (mut frame, tube) = (circle(1, 0.5)?.frame, circle(0, 0.5)?);
                let (radial, height) = cylindrical(&frame, tube.frame.origin);
                frame.origin += frame.axis(2) * height;
                // A torus that crosses its axis stays a spline: readers disagree on which part is meant.
                let major = if kind == Kind::Sphere {
                    0.0
                } else {
                    Some(radial.norm()).filter(|&major| major > tube.radius)?
                };
                (frame, Profile::Torus { major, minor: tube.radius })
            }
            _ => return None,
        };
        Self::fitting(frame, profile, patch, tolerance)
    }

    /// The surface with this `frame` and `profile`, if `patch` lies on it to within `tolerance`.
    pub(crate) fn fitting(frame: Placement, profile: Profile, patch: &Patch, tolerance: f64) -> Option<Self> {
        let middle = patch.domain().map(|[from, to]| from.midpoint(to));
        let mut surface = Self { frame, profile, opposed: false };
        surface.opposed = surface.measure(patch.point(middle)).1.dot(&patch.normal(middle)?) < 0.0;
        let [us, vs] = [0, 1].map(|axis| patch.knots(axis).samples(patch.degrees()[axis] + 1));
        let on_it = |uv| surface.measure(patch.point(uv)).0.abs() <= tolerance;
        us.iter().all(|&u| vs.iter().all(|&v| on_it([u, v]))).then_some(surface)
    }

    /// How far `point` is outside the surface, and the way out.
    fn measure(&self, point: Vec3) -> (f64, Vec3) {
        let ((radial, height), z) = (cylindrical(&self.frame, point), self.frame.axis(2));
        let outward = radial.try_normalize(0.0).unwrap_or(self.frame.axis(0));
        match self.profile {
            Profile::Plane => (height, z),
            Profile::Cone { radius, slope } => {
                ((radial.norm() - radius - slope * height) / slope.hypot(1.0), outward - z * slope)
            }
            Profile::Torus { major, minor } => {
                let from_centre = radial - outward * major + z * height;
                (from_centre.norm() - minor, from_centre)
            }
        }
    }
}
