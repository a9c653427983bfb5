//! IGES surfaces.

use unknot_nurbs::{Patch, Vec3};

use super::curves::{bezier, cubic_knots, curve, knots, net, part_of, path, point, transformation};
use super::file::Entity;
use crate::error::Result;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{self, FileKnots, weights_of};
use crate::geometry::surface::Surface;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::model::Kind;

pub(super) fn is_surface(kind: i64) -> bool {
    matches!(kind, 108 | 114 | 118 | 120 | 122 | 128 | 140 | 190 | 192 | 194 | 196 | 198)
}

/// Whether the normal of the surface as read is against the file's: a 120 has its angle second, and ours first.
pub(super) fn is_turned_over(entity: &Entity) -> bool {
    entity.kind() == 120
}

/// A surface, with its own transformation applied.
pub(super) fn surface(entity: &Entity, depth: usize) -> Result<Surface> {
    let number = |k: usize| entity.number(k);
    let surface = match entity.kind() {
        _ if depth > MAX_DEPTH => return Err(entity.error(too_deep())),
        108 => {
            let normal = point(entity, 1)?;
            Placement::frame(normal * number(4)? / normal.norm_squared(), normal, None).map(Surface::plane)
        }
        114 => Some(Surface::spline(power_spline(entity)?)),
        118 => Some(ruled(entity)?),
        120 => {
            let axis = curve(&entity.follow(1)?)?;
            let (frame, profile) =
                (Placement::frame(axis.start(), axis.end() - axis.start(), None), path(&entity.follow(2)?)?);
            limited(entity, frame.and_then(|frame| Surface::revolution(frame, &profile)), 0, [number(3)?, number(4)?])?
        }
        122 => {
            let step = point(entity, 2)? - curve(&entity.follow(1)?)?.start();
            limited(entity, Surface::extrusion(path(&entity.follow(1)?)?, step), 1, [0.0, 1.0])?
        }
        128 => Some(rational_spline(entity)?),
        140 => offset(entity, depth)?,
        190 => Some(Surface::plane(frame(entity, Some(2), 3)?)),
        192 => Surface::cone(frame(entity, Some(2), 4)?, number(3)?, 0.0),
        194 => Surface::cone(frame(entity, Some(2), 5)?, number(3)?, number(4)?.to_radians().tan()),
        196 => Surface::torus(frame(entity, (entity.entry.form == 1).then_some(3), 4)?, 0.0, number(2)?),
        198 => Surface::torus(frame(entity, Some(2), 5)?, number(3)?, number(4)?),
        _ => return Err(entity.place().unsupported("this is not a kind of surface that is supported")),
    };
    let surface = surface.ok_or_else(|| entity.error("its axis or its size is 0"))?;
    Ok(surface.placed(&transformation(entity)?))
}

fn limited(entity: &Entity, mut surface: Option<Surface>, axis: usize, range: [f64; 2]) -> Result<Option<Surface>> {
    surface.iter_mut().try_for_each(|surface| surface.limit(axis, range, 0.0)).map_err(|error| entity.error(error))?;
    Ok(surface)
}

/// The frame of an analytic surface: its point (116), and the directions (123) at `axis` and, in form 1, `reference`.
fn frame(entity: &Entity, axis: Option<usize>, reference: usize) -> Result<Placement> {
    let origin = entity.follow(1)?.must_be(116)?;
    let way = |k: usize| {
        let direction = entity.follow(k)?.must_be(123)?;
        Result::Ok(transformation(&direction)?.linear * point(&direction, 1)?)
    };
    let reference = (entity.entry.form == 1).then(|| way(reference)).transpose()?;
    let origin = transformation(&origin)?.apply(point(&origin, 1)?);
    Placement::frame(origin, axis.map_or(Ok(Vec3::z()), way)?, reference)
        .ok_or_else(|| entity.error("its axis has no length"))
}

/// How many parameters a 128 has of its own.
pub(super) fn spline_length(entity: &Entity) -> Result<usize> {
    let [u, v, p, q] = [1, 2, 3, 4].map(|k| entity.count(k));
    let (u, v) = (u? + 1, v? + 1);
    Ok(u.saturating_mul(v).saturating_mul(4).saturating_add(15 + u + v + p? + q?))
}

/// IGES lists a net with u running fastest.
fn transposed<T: Copy>(values: &[T], count_u: usize) -> Vec<T> {
    (0..count_u).flat_map(|i| values.iter().skip(i).step_by(count_u).copied()).collect()
}

fn rational_spline(entity: &Entity) -> Result<Surface> {
    let u = knots(entity, 10, [1, 3])?;
    let v = knots(entity, 10 + u.len(), [2, 4])?;
    let (first, count, count_u) = (10 + u.len() + v.len(), u.count() * v.count(), u.count());
    let (points, weights) = net(entity, first, count)?;
    let patch = FileKnots::patch([u, v], transposed(&points, count_u), Some(transposed(&weights, count_u)));
    let patch = patch.map_err(|error| entity.error(error))?;
    let (domain, mut surface) = (patch.domain(), Surface::spline(patch));
    for (axis, whole) in domain.into_iter().enumerate() {
        if let Some(range) = part_of(whole, entity, first + 4 * count + 2 * axis)? {
            surface.limit(axis, range, 0.0).map_err(|error| entity.error(error))?;
        }
    }
    Ok(surface)
}

/// Bicubic pieces in the power basis. Each row of them is followed by an unused one.
fn power_spline(entity: &Entity) -> Result<Patch> {
    let (rows, columns) = (entity.count(3)?, entity.count(4)?);
    let (us, vs) = (entity.numbers(5, rows + 1)?, entity.numbers(6 + rows, columns + 1)?);
    let (knots, first) = ([cubic_knots(entity, &us)?, cubic_knots(entity, &vs)?], 7 + rows + columns);
    entity.fits(first, rows * (columns + 1) - 1, 48)?;
    let width = 3 * columns + 1;
    let mut points = vec![Vec3::zeros(); (3 * rows + 1) * width];
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let own = entity.numbers(first + 48 * (row * (columns + 1) + column), 48)?;
        let power = |k: usize| Vec3::new(own[k], own[16 + k], own[32 + k]);
        let along_u = [0, 4, 8, 12].map(|k| bezier([k, k + 1, k + 2, k + 3].map(power), us[row + 1] - us[row]));
        for i in 0..4 {
            let line = bezier(along_u.map(|points| points[i]), vs[column + 1] - vs[column]);
            points[(3 * row + i) * width + 3 * column..][..4].copy_from_slice(&line);
        }
    }
    Patch::new(knots, points, None).map_err(|error| entity.error(error))
}

/// The rules join equal fractions of the rails' NURBS parameters. That is what the file means if it asks for equal
/// parameters of lines and splines, or if the rails are two lines or two like arcs.
fn ruled(entity: &Entity) -> Result<Surface> {
    let rails = [entity.follow(1)?, entity.follow(2)?];
    let (first, second) = (curve(&rails[0])?, curve(&rails[1])?);
    let second = if entity.count(3)? == 1 { second.reversed() } else { second };
    let all = |kinds: &[i64]| rails.iter().all(|rail| kinds.contains(&rail.kind()));
    let [a, b] = [&first, &second].map(weights_of);
    let alike = a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| (a - b).abs() < 1e-9);
    let exact = (all(&[100, 110]) && alike) || (entity.entry.form == 1 && all(&[110, 112, 126]));
    let patch = spline::ruled([&first, &second]).map_err(|error| entity.error(error))?;
    Ok(Surface::spline(patch).converted(Kind::Ruled, exact))
}

/// A positive distance is along the normal, or against it if the indicator points that way at the surface's middle.
fn offset(entity: &Entity, depth: usize) -> Result<Option<Surface>> {
    let base = entity.follow(5)?;
    let (surface, indicator) = (surface(&base, depth + 1)?, point(entity, 1)?);
    let normal = surface.cover(&[]).and_then(|window| {
        let [u, v] = window.map(|[from, to]| from.midpoint(to));
        surface.normal(Vec3::new(u, v, 0.0))
    });
    let against = match normal.map(|normal| normal.dot(&indicator)) {
        Some(agreement) if agreement.abs() > 1e-6 => agreement < 0.0,
        _ => is_turned_over(&base),
    };
    Ok(surface.offset(if against { -entity.number(4)? } else { entity.number(4)? }))
}

/// Whether the standard leaves no doubt about the parameters of `entity`, and [`parametrisation`] follows it.
pub(super) fn has_definite_parameters(entity: &Entity) -> bool {
    let is = |k: usize, kinds: &[i64]| entity.entry_at(k).is_some_and(|entry| kinds.contains(&entry.kind));
    match entity.kind() {
        114 | 128 => true,
        120 => is(2, &[100, 110, 112, 126]),
        122 => is(1, &[100, 110, 112, 126]),
        140 => is(5, &[114, 128]),
        190..=198 => entity.entry.form == 1,
        _ => false,
    }
}

/// The point of `surface` at the parameters that the file uses for `entity`, where they are well defined.
pub(super) fn parametrisation<'s>(entity: &Entity, surface: &'s Surface) -> Option<impl Fn(Vec3) -> Vec3 + use<'s>> {
    let (kind, radians) = (entity.kind(), 1f64.to_radians());
    let directrix = surface.cover(&[]).map_or([0.0, 1.0], |window| window[0]);
    (kind != 108).then_some(move |uv: Vec3| {
        let (u, v) = match kind {
            120 => (uv.y, uv.x),
            122 => (directrix[0] + uv.x * (directrix[1] - directrix[0]), uv.y),
            192 | 194 => (uv.x * radians, uv.y),
            196 => (uv.x * radians, uv.y * radians),
            198 => (uv.y * radians, uv.x * radians),
            _ => (uv.x, uv.y),
        };
        surface.point(Vec3::new(u, v, 0.0))
    })
}
