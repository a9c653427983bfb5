//! Curves, as NURBS over the file's own range of parameters.

use unknot_nurbs::{Curve, Vec3};

use super::chunk::{Object, Reader};
use super::class::Class;
use crate::error::Result;
use crate::geometry::Built;
use crate::geometry::path::{Form, Path};
use crate::geometry::placement::Placement;
use crate::geometry::spline::{FileKnots, checked_degree, join, over, segment};
use crate::limits::{MAX_CONTROL_POINTS, MAX_DEPTH, MAX_MAGNITUDE, too_deep};

/// Bytes that a control point takes, with its weight and its knot.
pub(super) const POINT_BYTES: usize = 40;

/// The map from a file's parameter to that of the NURBS form. They differ on arcs: the file's is linear in the angle,
/// and the spline's in the tangent of half the angle.
#[derive(Clone, Default)]
pub(super) struct Reparametrisation {
    /// The range of each Bézier arc, in rising order, and the angle that it spans.
    arcs: Vec<([f64; 2], f64)>,
}

impl Reparametrisation {
    pub(super) fn is_identity(&self) -> bool {
        self.arcs.is_empty()
    }

    /// How many arcs have begun at `t`, and how many have ended. The map is smooth while that stays the same.
    pub(super) fn arc_at(&self, t: f64) -> [usize; 2] {
        [0, 1].map(|end| self.arcs.partition_point(|arc| arc.0[end] <= t))
    }

    pub(super) fn apply(&self, t: f64) -> f64 {
        match self.arcs.get(self.arc_at(t)[1]) {
            Some(&([from, to], angle)) if from < t => {
                let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
                middle + half * ((t - middle) / half * angle / 4.0).tan() / (angle / 4.0).tan()
            }
            _ => t,
        }
    }
}

/// A curve of the file.
pub(super) struct Converted {
    pub(super) nurbs: Curve,
    pub(super) map: Reparametrisation,
}

impl From<Curve> for Converted {
    fn from(nurbs: Curve) -> Self {
        Self { nurbs, map: Reparametrisation::default() }
    }
}

impl Converted {
    /// The arc between two `angles` in the xy plane of `frame`, over `domain`.
    pub(super) fn arc(frame: Placement, radius: f64, angles: [f64; 2], domain: [f64; 2]) -> Built<Self> {
        let nurbs = Path::conic(Form::Circle, frame, [radius; 2]).span(angles)?;
        let arcs = nurbs.knots().breaks().windows(2).map(|ends| ([ends[0], ends[1]], ends[1] - ends[0])).collect();
        Self { nurbs, map: Reparametrisation { arcs } }.over(domain)
    }

    fn over(mut self, range: [f64; 2]) -> Built<Self> {
        let [from, to] = self.nurbs.domain();
        for (ends, _) in &mut self.map.arcs {
            *ends = ends.map(|t| range[0] + (t - from) / (to - from) * (range[1] - range[0]));
        }
        Ok(Self { nurbs: over(&self.nurbs, range)?, map: self.map })
    }

    /// The part between two of the file's parameters.
    pub(super) fn part(self, range: [f64; 2]) -> Built<Curve> {
        let [from, to] = range.map(|t| self.map.apply(t));
        if [from, to] == self.nurbs.domain() { Ok(self.nurbs) } else { segment(&self.nurbs, from, to) }
    }
}

pub(super) fn curve(object: Object) -> Result<Converted> {
    nested_curve(object, 0)
}

fn nested_curve(Object { class, mut data }: Object, depth: usize) -> Result<Converted> {
    let read = match class {
        Class::NurbsCurve => nurbs,
        Class::LineCurve => line,
        Class::ArcCurve => arc,
        Class::PolylineCurve => polyline,
        Class::PolyCurve => return composite(data, depth),
        _ => return Err(data.invalid("a curve is of a kind that is not supported")),
    };
    let start = data;
    data.spend(data.remaining())?;
    data.verify();
    data.minor_version(1)?;
    read(&mut data)?.map_err(|error| start.invalid(error))
}

fn line(data: &mut Reader) -> Result<Built<Converted>> {
    let (from, to, domain) = (data.point()?, data.point()?, data.interval()?);
    Ok(Curve::line(from, to).and_then(|line| Converted::from(line).over(domain)))
}

fn arc(data: &mut Reader) -> Result<Built<Converted>> {
    let (frame, radius) = (plane(data)?, data.number()?);
    // Three points of the circle, which say nothing more.
    data.skip(9 * size_of::<f64>())?;
    Ok(Converted::arc(frame, radius, data.interval()?, data.interval()?))
}

fn polyline(data: &mut Reader) -> Result<Built<Converted>> {
    let points = data.list(3 * size_of::<f64>(), Reader::point)?;
    Ok(knots(data, 1)?.curve(points, None).map(Converted::from))
}

fn nurbs(data: &mut Reader) -> Result<Built<Converted>> {
    let (layout, degree) = (Layout::read(data)?, degree(data)?);
    // The count of control points comes again with them; two reserved integers follow it.
    data.skip(3 * size_of::<i32>())?;
    data.skip_box()?;
    let knots = knots(data, degree)?;
    let (points, weights) = layout.control_points(data, knots.count())?;
    Ok(knots.curve(points, weights).map(Converted::from))
}

fn composite(data: Reader, depth: usize) -> Result<Converted> {
    if depth > MAX_DEPTH {
        return Err(data.damaged(too_deep()));
    }
    let (mut pieces, mut map, mut count, mut degree) = (Vec::new(), Reparametrisation::default(), 0, 0);
    for (range, object) in segments(data)?.into_iter().filter(|([from, to], _)| from != to) {
        let piece = nested_curve(object, depth + 1)?.over(range).map_err(|error| object.data.invalid(error))?;
        // Every piece is raised to the highest degree, which multiplies its control points.
        (count, degree) = (count + piece.nurbs.knots().breaks().len(), piece.nurbs.degree().max(degree));
        within_limit(&data, count * degree)?;
        map.arcs.extend(piece.map.arcs);
        pieces.push(piece.nurbs);
    }
    data.spend(count * degree * POINT_BYTES)?;
    Ok(Converted { nurbs: join(&pieces).map_err(|error| data.invalid(error))?, map })
}

/// The pieces of a polycurve, each with its range of the whole curve's parameter.
pub(super) fn segments(mut data: Reader<'_>) -> Result<Vec<([f64; 2], Object<'_>)>> {
    data.version()?;
    let count = data.index()?;
    data.skip(2 * size_of::<i32>())?;
    data.skip_box()?;
    let breaks = data.list(size_of::<f64>(), Reader::number)?;
    data.spend(size_of_val(&breaks[..]))?;
    if count.map(|count| count + 1) != Some(breaks.len()) {
        return Err(data.invalid("a polycurve's parameters do not match its segments"));
    }
    breaks.windows(2).map(|ends| Ok(([ends[0], ends[1]], data.object()?))).collect()
}

/// Refuses a curve or surface with more control points than a whole model may have.
pub(super) fn within_limit(data: &Reader, control_points: usize) -> Result<()> {
    match control_points {
        ..=MAX_CONTROL_POINTS => Ok(()),
        _ => Err(data.damaged(format!("a curve or surface has more than {MAX_CONTROL_POINTS} control points"))),
    }
}

/// A plane's origin and axes.
pub(super) fn plane(data: &mut Reader) -> Result<Placement> {
    let [origin, x, y, z] = [data.point()?, data.point()?, data.point()?, data.point()?];
    // Its equation.
    data.skip(4 * size_of::<f64>())?;
    Ok(Placement { linear: nalgebra::Matrix3::from_columns(&[x, y, z]), origin })
}

/// A degree, which the file gives as the order.
pub(super) fn degree(data: &mut Reader) -> Result<usize> {
    checked_degree(data.index()?.unwrap_or(0).saturating_sub(1), &data.place())
}

/// A knot vector. The file leaves out the first and the last knot, which have no effect within the domain.
pub(super) fn knots(data: &mut Reader, degree: usize) -> Result<FileKnots> {
    let inner = data.list(size_of::<f64>(), Reader::number)?;
    within_limit(data, inner.len())?;
    let all = inner.first().into_iter().chain(&inner).chain(inner.last());
    FileKnots::new(degree, all.copied().collect()).map_err(|error| data.invalid(error))
}

/// The coordinates of a spline's control points.
pub(super) struct Layout {
    dimension: usize,
    rational: bool,
}

impl Layout {
    pub(super) fn read(data: &mut Reader) -> Result<Self> {
        match (data.index()?, data.int()? != 0) {
            (Some(dimension @ (2 | 3)), rational) => Ok(Self { dimension, rational }),
            _ => Err(data.invalid("a spline has neither two nor three coordinates")),
        }
    }

    /// The `expected` number of control points, and their weights. The file multiplies each by its weight.
    pub(super) fn control_points(&self, data: &mut Reader, expected: usize) -> Result<(Vec<Vec3>, Option<Vec<f64>>)> {
        let count = data.count((self.dimension + usize::from(self.rational)) * size_of::<f64>())?;
        within_limit(data, count)?;
        if count != expected {
            return Err(data.invalid(format!("a spline's knots need {expected} control points, but it has {count}")));
        }
        let (mut points, mut weights) = (vec![Vec3::zeros(); count], Vec::new());
        for point in &mut points {
            (0..self.dimension).try_for_each(|axis| data.number().map(|x| point[axis] = x))?;
            if self.rational {
                let weight = data.number()?;
                if weight <= 0.0 || point.amax() > weight * MAX_MAGNITUDE {
                    return Err(data.invalid(format!("a spline has the weight {weight:e}, which is too small")));
                }
                *point /= weight;
                weights.push(weight);
            }
        }
        Ok((points, self.rational.then_some(weights)))
    }
}
