//! Surfaces as files define them, which may be endless until a face bounds them.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use unknot_nurbs::{Curve, Patch, Vec3};

use super::path::{Form, Path};
use super::placement::Placement;
use super::spline::{self, along, placed_patch, weights_of};
use super::tolerance::{Tolerance, bounds, diagonal};
use super::{Built, fit};
use crate::model::Kind;

/// The ranges of u and of v.
pub(crate) type Window = [[f64; 2]; 2];

/// A cone's apex is left out of account when it is further away than this many times the size of the face.
const FAR_APEX: f64 = 1e3;

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Spline(Arc<Patch>),
    /// z = 0.
    Plane,
    /// The first path, moved along the second, which is a line through the origin.
    Extruded([Path; 2]),
    /// The second path, turned about z by the angle of the first, which is the unit circle.
    Revolved([Path; 2]),
}

#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub(crate) kind: Kind,
    /// Whether its patch is the surface itself, and no fit.
    pub(crate) exact: bool,
    pub(super) shape: Shape,
    /// Along the normal of `shape`.
    pub(super) offset: f64,
    pub(super) frame: Placement,
    /// The part in use, for a spline or a plane that no edges bound.
    limits: Option<Window>,
}

impl Surface {
    fn new(kind: Kind, shape: Shape, frame: Placement) -> Self {
        Self { kind, exact: true, shape, offset: 0.0, frame, limits: None }
    }

    pub(crate) fn spline(patch: Patch) -> Self {
        Self::new(Kind::BSpline, Shape::Spline(Arc::new(patch)), Placement::identity())
    }

    pub(crate) fn plane(frame: Placement) -> Self {
        Self::new(Kind::Plane, Shape::Plane, frame)
    }

    /// A cone of `radius` at z = 0 that widens by `slope` along z; with no slope, a cylinder.
    pub(crate) fn cone(frame: Placement, radius: f64, slope: f64) -> Option<Self> {
        let profile = Path::line(Vec3::x() * radius, Vec3::new(slope, 0.0, 1.0))?;
        Some(Self::revolved(if slope == 0.0 { Kind::Cylinder } else { Kind::Cone }, frame, profile))
    }

    /// A torus; with no major radius, a sphere. Of one that crosses its axis, the outer part (an apple), or with a
    /// negative major radius the inner (a lemon).
    pub(crate) fn torus(frame: Placement, major: f64, minor: f64) -> Option<Self> {
        let mut profile = tube(major, minor)?;
        if major.abs() <= minor {
            let crossing = if major == 0.0 { FRAC_PI_2 } else { (-major / minor).acos() };
            profile.range = Some([-crossing, crossing]);
        }
        Some(Self::revolved(if major == 0.0 { Kind::Sphere } else { Kind::Torus }, frame, profile))
    }

    fn revolved(kind: Kind, frame: Placement, profile: Path) -> Self {
        let turn = Path::conic(Form::Circle, Placement::identity(), [1.0; 2]);
        Self::new(kind, Shape::Revolved([turn, profile]), frame)
    }

    /// `profile` turned about the z axis of `frame`.
    pub(crate) fn revolution(frame: Placement, profile: &Path) -> Option<Self> {
        Some(Self::revolved(Kind::Revolution, frame, profile.placed(&frame.inverse()?).ok()?))
    }

    pub(crate) fn extrusion(profile: Path, step: Vec3) -> Option<Self> {
        let shape = Shape::Extruded([profile, Path::line(Vec3::zeros(), step)?]);
        Some(Self::new(Kind::Extrusion, shape, Placement::identity()))
    }

    pub(crate) fn converted(self, kind: Kind, exact: bool) -> Self {
        Self { kind, exact, ..self }
    }

    pub(crate) fn placed(self, placement: &Placement) -> Self {
        Self { frame: placement.after(&self.frame), ..self }
    }

    /// The surface `distance` along the normal. That of a plane, a quadric or a torus is another such.
    pub(crate) fn offset(mut self, distance: f64) -> Option<Self> {
        match (&mut self.shape, self.kind) {
            (Shape::Plane, _) => self.frame.origin += self.frame.axis(2) * distance,
            (Shape::Revolved([_, profile]), Kind::Cylinder | Kind::Cone) => {
                let normal = Vec3::y().cross(&(profile.point(1.0) - profile.point(0.0))).try_normalize(0.0)?;
                *profile = profile.placed(&Placement { origin: normal * distance, ..Placement::identity() }).ok()?;
            }
            (Shape::Revolved([_, profile]), Kind::Sphere | Kind::Torus) => {
                let ((major, minor), range) = (radii(profile), profile.range);
                *profile = tube(major, minor + distance)?;
                profile.range = range;
            }
            _ => return Some(Self { offset: self.offset + distance, ..self }.converted(Kind::Offset, false)),
        }
        Some(self)
    }

    /// The other surface that exporters write in the same way: the offset to the other side, or the other part of a
    /// torus that crosses its axis. Only the edges can tell which is meant.
    pub(crate) fn twin(&self) -> Option<Self> {
        match &self.shape {
            _ if self.offset != 0.0 => Some(Self { offset: -self.offset, ..self.clone() }),
            Shape::Revolved([_, profile]) if self.kind == Kind::Torus => {
                let (major, minor) = radii(profile);
                Self::torus(self.frame, -major, minor).filter(|_| major.abs() < minor)
            }
            _ => None,
        }
    }

    /// Which of u and v are angles.
    pub(crate) fn angles(&self) -> [bool; 2] {
        self.paths().map_or([false; 2], |paths| [0, 1].map(|axis| paths[axis].form() == Some(Form::Circle)))
    }

    pub(crate) fn is_swept(&self) -> bool {
        self.paths().is_some()
    }

    fn paths(&self) -> Option<&[Path; 2]> {
        if let Shape::Extruded(paths) | Shape::Revolved(paths) = &self.shape { Some(paths) } else { None }
    }

    /// Keeps the part that runs from `from` to `to` along `axis`.
    pub(crate) fn limit(&mut self, axis: usize, [from, to]: [f64; 2], same: f64) -> Built<()> {
        match &mut self.shape {
            Shape::Extruded(paths) | Shape::Revolved(paths) => paths[axis] = paths[axis].trimmed(from, to, same)?,
            Shape::Spline(patch) => self.limits.get_or_insert(patch.domain())[axis] = [from.min(to), from.max(to)],
            Shape::Plane => self.limits.get_or_insert([[0.0, 1.0]; 2])[axis] = [from.min(to), from.max(to)],
        }
        Ok(())
    }

    /// The part of a spline in use, where that is not all of it.
    pub(crate) fn limits(&self) -> Option<Window> {
        let (patch, limits) = (self.as_spline()?, self.limits?);
        let [low, high] = [0, 1].map(|end| patch.clamp([limits[0][end], limits[1][end]]));
        (low[0] < high[0] && low[1] < high[1]).then_some([[low[0], high[0]], [low[1], high[1]]])
    }

    /// The spline whose parameters this surface has.
    pub(crate) fn as_spline(&self) -> Option<&Patch> {
        if let Shape::Spline(patch) = &self.shape { Some(patch) } else { None }
    }

    pub(crate) fn control_points(&self) -> usize {
        let swept = || self.paths().map_or(4, |[u, v]| u.control_points() * v.control_points());
        self.as_spline().map_or_else(swept, |patch| patch.points().len())
    }

    /// The point at (u, v, 0), in the parameters of the file.
    pub(crate) fn point(&self, uv: Vec3) -> Vec3 {
        let offset = if self.offset == 0.0 { None } else { self.normal(uv) };
        self.frame.apply(self.base(uv)) + offset.unwrap_or_default() * self.offset
    }

    fn base(&self, uv: Vec3) -> Vec3 {
        match &self.shape {
            Shape::Spline(patch) => spline::point_on(patch, uv),
            Shape::Plane => uv,
            Shape::Extruded([u, v]) => u.point(uv.x) + v.point(uv.y),
            Shape::Revolved([u, v]) => turned(u.point(uv.x), v.point(uv.y)),
        }
    }

    /// The normal at (u, v, 0), by central differences.
    pub(crate) fn normal(&self, uv: Vec3) -> Option<Vec3> {
        const STEP: f64 = 1e-6;
        let slope = |way: Vec3| self.base(uv + way * STEP) - self.base(uv - way * STEP);
        slope(Vec3::x()).cross(&slope(Vec3::y())).try_normalize(0.0).map(|normal| self.frame.linear * normal)
    }

    /// Ranges that hold every edge with room to spare, or `None` if the surface stays endless.
    pub(crate) fn cover(&self, edges: &[&Curve]) -> Option<Window> {
        let back = self.frame.inverse()?;
        let hull = || edges.iter().flat_map(|edge| edge.points()).map(|&point| back.apply(point));
        let size = diagonal(bounds(hull()));
        let reach = |line: &Path, points: &mut dyn Iterator<Item = Vec3>| {
            let [low, high] = bounds(points.map(|point| Vec3::x() * line.parameter(point)));
            (line.form() == Some(Form::Line) && size > 0.0).then_some([low.x, high.x])
        };
        match &self.shape {
            Shape::Spline(patch) => Some(patch.domain()),
            Shape::Plane if edges.is_empty() => self.limits,
            Shape::Plane => Some([0, 1].map(|axis| bounds(hull()).map(|corner| corner[axis]))),
            Shape::Extruded([profile, line]) => {
                let length = profile.extent().or_else(|| {
                    // A line that is extruded askew: measure along it, across the extrusion.
                    let (step, way) = (profile.point(1.0) - profile.point(0.0), line.point(1.0));
                    let across = way.cross(&step).cross(&way);
                    let slid = |p: Vec3| profile.point((p - profile.point(0.0)).dot(&across) / step.dot(&across));
                    reach(profile, &mut hull().map(slid))
                })?;
                let height = line.extent().or_else(|| {
                    let base = reach(line, &mut profile.span(length).ok()?.points().iter().copied())?;
                    reach(line, &mut hull()).map(|[low, high]| [low - base[1], high - base[0]])
                })?;
                Some([length, height])
            }
            Shape::Revolved([turn, profile]) => {
                let middles = edges.iter().map(|edge| back.apply(along(edge, 0.5)));
                let widest = middles.max_by(|a, b| a.xy().norm().total_cmp(&b.xy().norm()));
                Some([turn.extent()?, profile.extent().or_else(|| generator(profile, widest?, size))?])
            }
        }
    }

    /// Turns a plane's axes to its longest straight edge, so that a rectangle needs no trim.
    pub(crate) fn aligned(&self, edges: &[&Curve]) -> Option<Self> {
        let Shape::Plane = self.shape else { return None };
        let straight = edges.iter().filter(|edge| edge.points().len() == 2).map(|edge| edge.end() - edge.start());
        let longest = straight.max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let normal = self.frame.axis(0).cross(&self.frame.axis(1));
        Some(Self { frame: Placement::frame(self.frame.origin, normal, Some(longest))?, ..self.clone() })
    }

    /// `cover`, cut down to what is `used` of its patch, along those parameters that are lines or circles.
    pub(crate) fn narrowed(&self, cover: Window, used: [Option<[f64; 2]>; 2]) -> Window {
        let narrow = |axis: usize| {
            let path = &self.paths()?[axis];
            let span = path.form().and(path.span(cover[axis]).ok())?;
            Some(used[axis]?.map(|t| path.parameter_on(&span, t))).filter(|[from, to]| from < to)
        };
        [0, 1].map(|axis| narrow(axis).unwrap_or(cover[axis]))
    }

    /// The NURBS patch over `window`.
    pub(crate) fn patch(&self, window: Window, tolerance: Tolerance) -> Built<Patch> {
        let patch = match &self.shape {
            Shape::Spline(patch) => Patch::clone(patch),
            Shape::Plane => {
                let side =
                    |range: [f64; 2], way: Vec3| spline::over(&Curve::line(way * range[0], way * range[1])?, range);
                swept([side(window[0], Vec3::x())?, side(window[1], Vec3::y())?], |a, b| a + b)?
            }
            Shape::Extruded([u, v]) => swept([u.span(window[0])?, v.span(window[1])?], |a, b| a + b)?,
            Shape::Revolved([u, v]) => swept([u.span(window[0])?, v.span(window[1])?], turned)?,
        };
        if self.offset == 0.0 {
            return placed_patch(&patch, &self.frame);
        }
        placed_patch(&fit::offset(&patch, self.offset, tolerance.within(patch.bounds()).fit)?, &self.frame)
    }
}

/// The circle in the xz plane that makes a torus.
fn tube(major: f64, minor: f64) -> Option<Path> {
    let frame = Placement::frame(Vec3::x() * major, -Vec3::y(), Some(Vec3::x()))?;
    (minor > 0.0).then(|| Path::conic(Form::Circle, frame, [minor; 2]))
}

/// The major and the minor radius that made a [`tube`].
fn radii(tube: &Path) -> (f64, f64) {
    let (far, near) = (tube.point(0.0).x, tube.point(PI).x);
    (far.midpoint(near), (far - near) / 2.0)
}

/// `point` turned about z and scaled, as by multiplying with the complex number `turn`.
pub(crate) fn turned(turn: Vec3, point: Vec3) -> Vec3 {
    Vec3::new(turn.x * point.x - turn.y * point.y, turn.x * point.y + turn.y * point.x, point.z)
}

/// The tensor product of two curves under a map that is affine in each.
pub(crate) fn swept([u, v]: [Curve; 2], combine: fn(Vec3, Vec3) -> Vec3) -> Built<Patch> {
    let points = u.points().iter().flat_map(|&a| v.points().iter().map(move |&b| combine(a, b))).collect();
    let across = weights_of(&v);
    let weights = weights_of(&u).into_iter().flat_map(|a| across.iter().map(move |b| a * b)).collect();
    spline::patch([u.knots().clone(), v.knots().clone()], points, Some(weights))
}

/// The range of a line, turned about z, that reaches `size` either way from `point`, and to the apex but not past it.
fn generator(line: &Path, point: Vec3, size: f64) -> Option<[f64; 2]> {
    let (origin, step) = (line.point(0.0), line.point(1.0) - line.point(0.0));
    let nearest_axis = -origin.xy().dot(&step.xy()) / step.xy().norm_squared();
    let at = if step.z.abs() > 0.1 * step.norm() {
        (point.z - origin.z) / step.z
    } else {
        let waist = line.point(nearest_axis).xy().norm_squared();
        let half = ((point.xy().norm_squared() - waist).max(0.0) / step.xy().norm_squared()).sqrt();
        let off = |t: &f64| (line.point(*t).z - point.z).abs();
        [nearest_axis + half, nearest_axis - half].into_iter().min_by(|a, b| off(a).total_cmp(&off(b)))?
    };
    let reach = size / step.norm();
    let has_apex = (nearest_axis - at).abs() < FAR_APEX * reach && line.point(nearest_axis).xy().norm() < 1e-6 * size;
    (line.form() == Some(Form::Line) && reach > 0.0).then_some(match has_apex {
        true if nearest_axis < at => [nearest_axis, at + reach],
        true => [at - reach, nearest_axis],
        false => [at - reach, at + reach],
    })
}
