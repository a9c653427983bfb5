//! Surfaces as NURBS patches, and the file's trim curves in the parameters of those.

use unknot_nurbs::{Curve, Patch, Vec3};

use super::chunk::{Object, Reader};
use super::class::Class;
use super::curve::{Converted, Layout, POINT_BYTES, Reparametrisation, curve, degree, knots, plane, within_limit};
use super::extrusion::Extrusion;
use crate::error::Result;
use crate::geometry::Built;
use crate::geometry::analytic::Analytic;
use crate::geometry::fit::Target;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{FileKnots, affine, over, placed_curve, placed_patch, point_on, samples};
use crate::geometry::surface::{Surface, Window, swept, turned};
use crate::geometry::tolerance::{Tolerance, bounds};
use crate::model::Kind;

/// A fraction of a parameter's range that is only rounding.
const ROUNDING: f64 = 1e-9;

/// A surface of the file.
pub(super) struct Support {
    patch: Patch,
    kind: Kind,
    /// For the patch's u and v.
    maps: [Reparametrisation; 2],
    /// Whether the file's u is the patch's v. The patch's u goes round any axis, and along any extruded curve.
    pub(super) transposed: bool,
}

impl Support {
    pub(super) fn read(Object { class, mut data }: Object) -> Result<Self> {
        let start = data;
        // The model's own limit bounds the faces that are kept. This bounds the work on those that are not.
        data.spend(data.remaining() / POINT_BYTES)?;
        let support = match class {
            Class::NurbsSurface => nurbs(&mut data),
            Class::PlaneSurface => flat(&mut data),
            Class::RevSurface => revolved(&mut data),
            Class::SumSurface => summed(&mut data),
            Class::Extrusion => Extrusion::read(data)?.as_surface(),
            _ => Err(data.invalid("its surface is of a kind that is not supported")),
        };
        support?.map_err(|error| start.invalid(error))
    }

    pub(super) fn new(patch: Patch, kind: Kind) -> Self {
        Self { patch, kind, maps: Default::default(), transposed: false }
    }

    pub(super) fn mapped(self, maps: [Reparametrisation; 2], transposed: bool) -> Self {
        Self { maps, transposed, ..self }
    }

    /// The `window` of the xy plane of `frame`.
    pub(super) fn plane(frame: &Placement, window: Window, domain: Window) -> Built<Self> {
        let side = |axis: usize| {
            let [from, to] = window[axis].map(|t| frame.axis(axis) * t);
            over(&Curve::line(from, to)?, domain[axis])
        };
        let patch = swept([side(0)?, side(1)?], |a, b| a + b)?;
        Ok(Self::new(placed_patch(&patch, &Placement { origin: frame.origin, ..Placement::identity() })?, Kind::Plane))
    }

    /// A curve in the file's (u, v) as one in the patch's.
    pub(super) fn trim(&self, drawn: &Curve, tolerance: Tolerance) -> Built<Curve> {
        let swapped = |place: &Vec3| if self.transposed { place.yx() } else { place.xy() }.push(0.0);
        let drawn = drawn.with_points(drawn.points().iter().map(swapped).collect())?;
        let mapped = |place: Vec3| Vec3::new(self.maps[0].apply(place.x), self.maps[1].apply(place.y), 0.0);
        let ([low, high], domain) = (drawn.bounds(), self.patch.domain());
        let is_constant = |axis: usize| high[axis] - low[axis] <= ROUNDING * (domain[axis][1] - domain[axis][0]);
        if self.maps.iter().all(Reparametrisation::is_identity) {
            Ok(drawn)
        } else if (0..2).any(is_constant) {
            Curve::line(mapped(drawn.start()), mapped(drawn.end()))
        } else {
            let distance = |a, b| (point_on(&self.patch, a) - point_on(&self.patch, b)).norm();
            let tolerance = tolerance.within(self.patch.bounds()).fit;
            Target { point: &|t| mapped(drawn.point(t)), distance: &distance, tolerance }
                .along(&self.with_joints(&drawn)?)
        }
    }

    /// `drawn` with a full knot wherever it passes from one arc to the next, so that each piece is smooth to fit.
    fn with_joints(&self, drawn: &Curve) -> Built<Curve> {
        const BISECTIONS: usize = 40;
        /// A joint this near to a sample, as a fraction of the step, is taken to be there.
        const AT_SAMPLE: f64 = 1e-6;
        let mut cuts = Vec::new();
        for (step, axis) in samples(drawn).windows(2).flat_map(|step| [(step, 0), (step, 1)]) {
            let arc_at = |t: f64| self.maps[axis].arc_at(drawn.point(t)[axis]);
            let (mut ends, first) = ([step[0], step[1]], arc_at(step[0]));
            if first != arc_at(step[1]) {
                for _ in 0..BISECTIONS {
                    let middle = ends[0].midpoint(ends[1]);
                    ends[usize::from(arc_at(middle) != first)] = middle;
                }
                let sample = step.iter().find(|&&t| (t - ends[0]).abs() < AT_SAMPLE * (step[1] - step[0]));
                cuts.push(*sample.unwrap_or(&ends[0]));
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let lacking = |t: f64| vec![t; drawn.degree().saturating_sub(drawn.knots().multiplicity(t))];
        drawn.with_knots(&cuts.into_iter().flat_map(lacking).collect::<Vec<_>>())
    }

    /// The surface of a face with these `trims`, or all of it without any. One that is no spline in the file is cut
    /// down to the face.
    pub(super) fn surface<'t>(&self, trims: impl Iterator<Item = &'t Curve>, tolerance: Tolerance) -> Built<Surface> {
        let [low, high] = bounds(trims.flat_map(Curve::bounds));
        let window = [0, 1].map(|axis| self.needed(axis, [low[axis], high[axis]]));
        let patch = match (self.kind, affine(&self.patch, tolerance.fit)) {
            _ if self.kind == Kind::BSpline || low == high => self.patch.clone(),
            // A plane goes on beyond its domain, and so may a trim.
            (Kind::Plane, Some(frame)) => {
                let window = [[low.x, high.x], [low.y, high.y]];
                Self::plane(&frame, window, window)?.patch
            }
            _ => self.patch.segment(window)?,
        };
        let kind = self.analytic(&patch, tolerance).unwrap_or(self.kind);
        Ok(Surface::spline(patch).converted(kind, true))
    }

    /// A range that holds `used`: of whole knot spans, so that none is left a sliver, unless the patch is straight.
    fn needed(&self, axis: usize, used: [f64; 2]) -> [f64; 2] {
        let (breaks, [first, last]) = (self.patch.knots(axis).breaks(), self.patch.domain()[axis]);
        let slack = ROUNDING * (last - first);
        let from = breaks.iter().copied().rfind(|&t| t <= used[0] + slack).unwrap_or(first);
        let to = breaks.iter().copied().find(|&t| t >= used[1] - slack).unwrap_or(last);
        let tight = |knot: f64, used: f64| if (knot - used).abs() > slack { used.clamp(first, last) } else { knot };
        if self.patch.counts()[axis] == 2 { [tight(from, used[0]), tight(to, used[1])] } else { [from, to] }
    }

    /// Rhino has no class for cylinders, cones, spheres and tori: they are swept lines and arcs.
    fn analytic(&self, patch: &Patch, tolerance: Tolerance) -> Option<Kind> {
        let kinds: &[Kind] = match self.kind {
            Kind::Revolution => &[Kind::Cylinder, Kind::Cone, Kind::Sphere, Kind::Torus],
            Kind::Extrusion if patch.counts() == [2, 2] => &[Kind::Plane],
            Kind::Extrusion => &[Kind::Cylinder],
            _ => &[],
        };
        let fit = tolerance.within(patch.bounds()).fit;
        kinds.iter().copied().find(|&kind| Analytic::of(patch, kind, fit).is_some())
    }
}

fn nurbs(data: &mut Reader) -> Result<Built<Support>> {
    data.verify();
    data.minor_version(1)?;
    let (layout, degrees) = (Layout::read(data)?, [degree(data)?, degree(data)?]);
    // The counts of control points, which the knots also give, and two reserved integers.
    data.skip(4 * size_of::<i32>())?;
    data.skip_box()?;
    let knots = [knots(data, degrees[0])?, knots(data, degrees[1])?];
    let (points, weights) = layout.control_points(data, knots[0].count().saturating_mul(knots[1].count()))?;
    Ok(FileKnots::patch(knots, points, weights).map(|patch| Support::new(patch, Kind::BSpline)))
}

fn flat(data: &mut Reader) -> Result<Built<Support>> {
    data.verify();
    let (minor, frame, domain) = (data.minor_version(1)?, plane(data)?, [data.interval()?, data.interval()?]);
    let extents = if minor >= 1 { [data.interval()?, data.interval()?] } else { domain };
    Ok(Support::plane(&frame, extents, domain))
}

fn revolved(data: &mut Reader) -> Result<Built<Support>> {
    let (major, _) = data.version()?;
    let (from, to, angles) = (data.point()?, data.point()?, data.interval()?);
    let domain = (major >= 2).then(|| data.interval()).transpose()?.filter(|[from, to]| from < to).unwrap_or(angles);
    data.skip_box()?;
    let transposed = data.int()? != 0;
    let frame = Placement::frame(from, to - from, None).and_then(|frame| Some((frame, frame.inverse()?)));
    let (Some((frame, back)), true) = (frame, data.flag()?) else {
        return Err(data.invalid("a surface of revolution lacks its axis or its curve"));
    };
    let profile = curve(data.object()?)?;
    let turn = Converted::arc(Placement::identity(), 1.0, angles, domain).map_err(|error| data.invalid(error))?;
    afford(data, [&turn, &profile])?;
    let patch = placed_curve(&profile.nurbs, &back).and_then(|local| swept([turn.nurbs, local], turned));
    let patch = patch.and_then(|patch| placed_patch(&patch, &frame));
    Ok(patch.map(|patch| Support::new(patch, Kind::Revolution).mapped([turn.map, profile.map], transposed)))
}

/// One curve moved along another.
fn summed(data: &mut Reader) -> Result<Built<Support>> {
    data.minor_version(1)?;
    let shift = Placement { origin: data.point()?, ..Placement::identity() };
    data.skip_box()?;
    let mut curves = [curve(data.object()?)?, curve(data.object()?)?];
    afford(data, curves.each_ref())?;
    let straight = curves.each_ref().map(|curve| curve.nurbs.points().len() == 2);
    let transposed = straight == [true, false];
    if transposed {
        curves.reverse();
    }
    let ([u, v], kind) = (curves, if straight.contains(&true) { Kind::Extrusion } else { Kind::BSpline });
    let patch = swept([u.nurbs, v.nurbs], |a, b| a + b).and_then(|patch| placed_patch(&patch, &shift));
    Ok(patch.map(|patch| Support::new(patch, kind).mapped([u.map, v.map], transposed)))
}

/// Checks the size of a tensor product before it is made.
fn afford(data: &Reader, [u, v]: [&Converted; 2]) -> Result<()> {
    let count = u.nurbs.points().len().saturating_mul(v.nurbs.points().len());
    within_limit(data, count)?;
    data.spend(count)
}
