//! IGES transformations and curves.

use nalgebra::Matrix3;
use unknot_nurbs::{Curve, Knots, Vec3};

use super::file::Entity;
use crate::error::Result;
use crate::geometry::path::{Form, Path};
use crate::geometry::placement::Placement;
use crate::geometry::spline::{FileKnots, checked_degree, join, placed_curve};
use crate::limits::{MAX_DEPTH, too_deep};

pub(super) fn point(entity: &Entity, k: usize) -> Result<Vec3> {
    Ok(Vec3::new(entity.number(k)?, entity.number(k + 1)?, entity.number_or(k + 2, 0.0)?))
}

/// The transformation (124) of an entity, which may have one of its own in turn.
pub(super) fn transformation(entity: &Entity) -> Result<Placement> {
    chained(entity, entity.matrix()?)
}

/// The transformation that starts with `first`, which `entity` names.
pub(super) fn chained(entity: &Entity, first: Option<Entity>) -> Result<Placement> {
    let (mut placement, mut next) = (Placement::identity(), first);
    for _ in 0..MAX_DEPTH {
        let Some(matrix) = next else { return Ok(placement) };
        let rows = matrix.numbers(1, 12)?;
        let linear = Matrix3::from_fn(|row, column| rows[4 * row + column]);
        placement = Placement { linear, origin: Vec3::new(rows[3], rows[7], rows[11]) }.after(&placement);
        next = matrix.matrix()?;
    }
    Err(entity.error(too_deep()))
}

/// The knots that start at parameter `k`, for the upper index and the degree at `declared`.
pub(super) fn knots(entity: &Entity, k: usize, declared: [usize; 2]) -> Result<FileKnots> {
    let degree = checked_degree(entity.count(declared[1])?, &entity.place())?;
    let values = entity.numbers(k, entity.count(declared[0])? + degree + 2)?;
    FileKnots::new(degree, values).map_err(|error| entity.error(error))
}

/// The `count` weights and then points that start at parameter `k`.
pub(super) fn net(entity: &Entity, k: usize, count: usize) -> Result<(Vec<Vec3>, Vec<f64>)> {
    entity.fits(k, count, 4)?;
    Ok(((0..count).map(|n| point(entity, k + count + 3 * n)).collect::<Result<_>>()?, entity.numbers(k, count)?))
}

/// The part of `domain` between the two parameters at `k`, or `None` if that is all of it or is no range.
pub(super) fn part_of([first, last]: [f64; 2], entity: &Entity, k: usize) -> Result<Option<[f64; 2]>> {
    // Ranges are often written with fewer digits than knots.
    let rounding = 1e-6 * (last - first);
    let (from, to) = (entity.number_or(k, first)?.max(first), entity.number_or(k + 1, last)?.min(last));
    Ok((from < to && (from > first + rounding || to < last - rounding)).then_some([from, to]))
}

fn rational_spline(entity: &Entity) -> Result<Curve> {
    let knots = knots(entity, 7, [1, 2])?;
    let (first, count) = (7 + knots.len(), knots.count());
    let (points, weights) = net(entity, first, count)?;
    let curve = knots.curve(points, Some(weights)).map_err(|error| entity.error(error))?;
    match part_of(curve.domain(), entity, first + 4 * count)? {
        Some([from, to]) => curve.segment(from, to).map_err(|error| entity.error(error)),
        None => Ok(curve),
    }
}

/// The Bézier points of the cubic with these power coefficients, on 0..`length`.
pub(super) fn bezier([a, b, c, d]: [Vec3; 4], length: f64) -> [Vec3; 4] {
    let (b, c, d) = (b * length, c * length.powi(2), d * length.powi(3));
    [a, a + b / 3.0, a + (b * 2.0 + c) / 3.0, a + b + c + d]
}

/// The knots of cubic Bézier pieces between `breaks`.
pub(super) fn cubic_knots(entity: &Entity, breaks: &[f64]) -> Result<Knots> {
    let ends = |k: usize| if k == 0 || k + 1 == breaks.len() { 4 } else { 3 };
    let values = breaks.iter().enumerate().flat_map(|(k, &t)| std::iter::repeat_n(t, ends(k))).collect();
    Knots::new(3, values).map_err(|error| entity.error(error))
}

fn power_spline(entity: &Entity) -> Result<Curve> {
    let count = entity.count(4)?;
    let (breaks, coefficients) = (entity.numbers(5, count + 1)?, entity.numbers(6 + count, 12 * count)?);
    let piece = |(k, own): (usize, &[f64])| {
        let powers = [0, 1, 2, 3].map(|power| Vec3::new(own[power], own[4 + power], own[8 + power]));
        bezier(powers, breaks[k + 1] - breaks[k]).into_iter().skip(usize::from(k > 0))
    };
    let points = coefficients.chunks(12).enumerate().flat_map(piece).collect();
    Curve::new(cubic_knots(entity, &breaks)?, points, None).map_err(|error| entity.error(error))
}

fn polyline(entity: &Entity) -> Result<Curve> {
    let (layout, count) = (entity.count(1)?, entity.count(2)?);
    let (first, size) = if layout == 1 { (4, 2) } else { (3, 3 * layout.clamp(2, 3) - 3) };
    entity.fits(first, count, size)?;
    let corner = |k: usize| match layout {
        1 => Ok(Vec3::new(entity.number(k)?, entity.number(k + 1)?, entity.number(3)?)),
        _ => point(entity, k),
    };
    let mut corners: Vec<_> = (0..count).map(|n| corner(first + size * n)).collect::<Result<_>>()?;
    if entity.entry.form == 63 {
        corners.extend(corners.first().copied());
    }
    corners.dedup();
    Curve::through(corners).map_err(|error| entity.error(error))
}

/// The conic Ax² + Bxy + Cy² + Dx + Ey + F = 0 in the plane at height `z`, with the point `on` it.
fn conic([a, b, c, d, e, f]: [f64; 6], z: f64, on: Vec3) -> Option<Path> {
    let turn = if b == 0.0 { 0.0 } else { b.atan2(a - c) / 2.0 };
    // In axes turned to lose the mixed term: Σ square·s² + linear·s + f = 0.
    let mut axes = [turn, turn + std::f64::consts::FRAC_PI_2].map(|angle| {
        let (y, x) = angle.sin_cos();
        (Vec3::new(x, y, 0.0), a * x * x + b * x * y + c * y * y, d * x + e * y)
    });
    axes.sort_by(|p, q| p.1.abs().total_cmp(&q.1.abs()));
    let [(x, square_x, linear_x), (y, square_y, linear_y)] = axes;
    let centre_y = -linear_y / (2.0 * square_y);
    let rest = f - square_y * centre_y * centre_y;
    let framed = |form, centre_x: f64, way: Vec3, radii: [f64; 2]| {
        let frame = Placement::frame(x * centre_x + y * centre_y + Vec3::z() * z, Vec3::z(), Some(way))?;
        radii.iter().all(|&radius| radius > 0.0 && radius.is_finite()).then(|| Path::conic(form, frame, radii))
    };
    if square_x.abs() <= 1e-12 * square_y.abs() {
        let focal = -linear_x / (4.0 * square_y);
        return framed(Form::Parabola, -rest / linear_x, x * focal.signum(), [focal.abs(); 2]);
    }
    let centre_x = -linear_x / (2.0 * square_x);
    let [along_x, along_y] = [square_x, square_y].map(|square| (square_x * centre_x * centre_x - rest) / square);
    let [radius_x, radius_y] = [along_x, along_y].map(|square| square.abs().sqrt());
    match (along_x > 0.0, along_y > 0.0) {
        (true, true) => framed(Form::Circle, centre_x, x, [radius_x, radius_y]),
        (true, false) => framed(Form::Hyperbola, centre_x, x * (on.dot(&x) - centre_x), [radius_x, radius_y]),
        (false, true) => framed(Form::Hyperbola, centre_x, y * (on.dot(&y) - centre_y), [radius_y, radius_x]),
        (false, false) => None,
    }
}

fn arc(entity: &Entity) -> Result<Path> {
    let (height, ends) = if entity.kind() == 100 { (1, 4) } else { (7, 8) };
    let flat = |k: usize| Result::Ok(Vec3::new(entity.number(k)?, entity.number(k + 1)?, entity.number(height)?));
    let (start, end) = (flat(ends)?, flat(ends + 2)?);
    let whole = if entity.kind() == 100 {
        let frame = Placement { origin: flat(2)?, ..Placement::identity() };
        Some(Path::conic(Form::Circle, frame, [(start - frame.origin).norm(); 2]))
    } else {
        let coefficients = entity.numbers(1, 6)?;
        conic(std::array::from_fn(|k| coefficients[k]), start.z, start)
    };
    let whole = whole.ok_or_else(|| entity.error("its coefficients describe no ellipse, hyperbola or parabola"))?;
    whole.between(start, end, 0.0).map_err(|error| entity.error(error))
}

/// A curve, with its own transformation applied.
pub(super) fn path(entity: &Entity) -> Result<Path> {
    let path = match entity.kind() {
        100 | 104 => arc(entity)?,
        102 | 142 => return join(&pieces(entity, 0)?).map(Path::from).map_err(|error| entity.error(error)),
        106 => polyline(entity)?.into(),
        110 => Curve::line(point(entity, 1)?, point(entity, 4)?).map_err(|error| entity.error(error))?.into(),
        112 => power_spline(entity)?.into(),
        126 => rational_spline(entity)?.into(),
        _ => return Err(entity.place().unsupported("this is not a kind of curve that is supported")),
    };
    if entity.entry.matrix == 0 {
        Ok(path)
    } else {
        path.placed(&transformation(entity)?).map_err(|error| entity.error(error))
    }
}

pub(super) fn curve(entity: &Entity) -> Result<Curve> {
    path(entity)?.bounded().ok_or_else(|| entity.error("the curve is endless"))?.map_err(|error| entity.error(error))
}

/// The pieces of a composite curve (102), or any other curve as one piece.
pub(super) fn pieces(entity: &Entity, depth: usize) -> Result<Vec<Curve>> {
    match entity.kind() {
        _ if depth > MAX_DEPTH => Err(entity.error(too_deep())),
        116 | 132 => Ok(Vec::new()),
        102 | 142 => {
            let (placement, mut all) = (transformation(entity)?, Vec::new());
            for k in if entity.kind() == 102 { 2..2 + entity.count(1)? } else { 4..5 } {
                for piece in pieces(&entity.follow(k)?, depth + 1)? {
                    entity.spend(size_of_val(piece.points()))?;
                    all.push(placed_curve(&piece, &placement).map_err(|error| entity.error(error))?);
                }
            }
            Ok(all)
        }
        _ => Ok(vec![curve(entity)?]),
    }
}
