//! The points, frames, curves and surfaces of ISO 10303-42.

use std::cell::RefCell;
use std::collections::HashMap;

use nalgebra::Matrix3;
use unknot_nurbs::{Curve, Vec3};

use super::file::{Entity, Field};
use super::units::Units;
use crate::error::Result;
use crate::geometry::fit::{lift_by, offset_curve};
use crate::geometry::path::{Form, Path};
use crate::geometry::placement::Placement;
use crate::geometry::spline::{self, FileKnots, checked_degree};
use crate::geometry::surface::Surface;
use crate::geometry::tolerance::Tolerance;
use crate::limits::{MAX_DEPTH, too_deep};

fn coordinates(entity: &Entity) -> Result<Vec3> {
    match *entity.at(1).each(Field::number)? {
        [x, y] => Ok(Vec3::new(x, y, 0.0)),
        [x, y, z] => Ok(Vec3::new(x, y, z)),
        _ => Err(entity.error("it must have two or three coordinates")),
    }
}

pub(super) fn point(field: Field) -> Result<Vec3> {
    coordinates(&field.entity()?.must_be(&["CARTESIAN_POINT"])?)
}

fn direction(entity: Entity) -> Result<Vec3> {
    let entity = entity.must_be(&["DIRECTION"])?;
    coordinates(&entity)?.try_normalize(0.0).ok_or_else(|| entity.error("the direction has no length"))
}

fn optional_direction(field: Field) -> Result<Option<Vec3>> {
    field.optional()?.map(direction).transpose()
}

/// Only the way matters to an edge, so a vector of no length is taken to have length 1.
fn vector(field: Field) -> Result<Vec3> {
    let vector = field.entity()?.must_be(&["VECTOR"])?;
    Ok(direction(vector.follow(1)?)? * Some(vector.at(2).number()?).filter(|&length| length != 0.0).unwrap_or(1.0))
}

pub(super) fn placement(entity: &Entity) -> Result<Placement> {
    let frame = |origin: usize, axis: Option<Vec3>, reference: Option<Vec3>| {
        let frame = Placement::frame(point(entity.at(origin))?, axis.unwrap_or(Vec3::z()), reference);
        frame.ok_or_else(|| entity.error("its axis has no length"))
    };
    let way = |k: usize| optional_direction(entity.at(k));
    match entity.kind.as_str() {
        "AXIS2_PLACEMENT_3D" => frame(1, way(2)?, way(3)?),
        "AXIS2_PLACEMENT_2D" => frame(1, None, way(2)?),
        "AXIS1_PLACEMENT" => frame(1, way(2)?, None),
        "CARTESIAN_TRANSFORMATION_OPERATOR_3D" => {
            // Exporters differ in how many names they put first.
            let x = entity.len().saturating_sub(5);
            let frame = frame(x + 2, way(x + 4)?, way(x)?)?;
            let scale = entity.at(x + 3).number().ok().filter(|&scale| scale > 0.0).unwrap_or(1.0);
            let mirror = way(x + 1)?.map_or(1.0, |y| y.dot(&frame.axis(1)).signum());
            let linear = frame.linear * Matrix3::from_diagonal(&Vec3::new(scale, scale * mirror, scale));
            Ok(Placement { linear, ..frame })
        }
        _ => Err(entity.error("it is used where a placement is needed")),
    }
}

fn positive(entity: &Entity, position: usize) -> Result<f64> {
    Some(entity.at(position).number()?).filter(|&size| size > 0.0).ok_or_else(|| entity.error(NO_SIZE))
}

const NO_SIZE: &str = "its size must be more than 0";

/// The knots for `count` control points: listed at `multiplicities` and `values`, or implied by the entity's type.
fn knots(entity: &Entity, degree: usize, count: usize, [multiplicities, values]: [usize; 2]) -> Result<FileKnots> {
    let degree = checked_degree(entity.at(degree).count()?, &entity.place())?;
    let length = count + degree + 1;
    let spans = count.saturating_sub(degree);
    let implied = |knot: &dyn Fn(usize) -> f64| (0..length).map(knot).collect();
    let values = if entity.is("B_SPLINE_CURVE_WITH_KNOTS") || entity.is("B_SPLINE_SURFACE_WITH_KNOTS") {
        let (repeats, values) = (entity.at(multiplicities).each(Field::count)?, entity.at(values).each(Field::number)?);
        let total: usize = repeats.iter().sum();
        if repeats.len() != values.len() {
            return Err(entity.error(format!("it has {} knots but {} multiplicities", values.len(), repeats.len())));
        }
        if total != length {
            return Err(
                entity.error(format!("{count} control points of degree {degree} need {length} knots, not {total}"))
            );
        }
        values.into_iter().zip(repeats).flat_map(|(value, repeats)| std::iter::repeat_n(value, repeats)).collect()
    } else if entity.is("UNIFORM_CURVE") || entity.is("UNIFORM_SURFACE") {
        implied(&|k| k as f64 - degree as f64)
    } else if entity.is("BEZIER_CURVE") || entity.is("BEZIER_SURFACE") {
        implied(&|k| (k.saturating_sub(1) / degree.max(1)).min(spans.div_ceil(degree.max(1))) as f64)
    } else {
        implied(&|k| k.saturating_sub(degree).min(spans) as f64)
    };
    FileKnots::new(degree, values).map_err(|error| entity.error(error))
}

/// Where the weights of a rational spline are: last, in either form of instance.
fn weights<'e, 'f>(entity: &'e Entity<'f>) -> Option<Field<'e, 'f>> {
    entity.kind.starts_with("RATIONAL").then(|| entity.at(entity.len().saturating_sub(1)))
}

fn spline_curve(entity: &Entity) -> Result<Curve> {
    let points = entity.at(2).each(point)?;
    let weights = weights(entity).map(|all| all.each(Field::number)).transpose()?;
    knots(entity, 1, points.len(), [6, 7])?.curve(points, weights).map_err(|error| entity.error(error))
}

fn spline_surface(entity: &Entity) -> Result<Surface> {
    let rows = entity.at(3).each(|row| row.each(point))?;
    let columns = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != columns) {
        return Err(entity.error("its rows of control points differ in length"));
    }
    let weights = weights(entity).map(|all| all.each(|row| row.each(Field::number))).transpose()?;
    let knots = [knots(entity, 1, rows.len(), [8, 10])?, knots(entity, 2, columns, [9, 11])?];
    let patch = FileKnots::patch(knots, rows.concat(), weights.map(|rows| rows.concat()));
    patch.map(Surface::spline).map_err(|error| entity.error(error))
}

fn is_spline(kind: &str, of: &str) -> bool {
    let families = ["B_SPLINE_", "RATIONAL_B_SPLINE_", "BEZIER_", "UNIFORM_", "QUASI_UNIFORM_"];
    families.iter().any(|family| kind.strip_prefix(family).is_some_and(|rest| rest.starts_with(of)))
}

/// Reads the curves and surfaces of one context, each only once.
pub(super) struct Geometry {
    units: Units,
    pub(super) tolerance: Tolerance,
    paths: RefCell<HashMap<u64, Path>>,
    surfaces: RefCell<HashMap<u64, Surface>>,
}

impl Geometry {
    pub(super) fn new(units: Units) -> Self {
        let tolerance = Tolerance::new(units.millimetres(), units.uncertainty);
        Self { units, tolerance, paths: RefCell::default(), surfaces: RefCell::default() }
    }

    pub(super) fn path(&self, entity: &Entity, depth: usize) -> Result<Path> {
        if depth > MAX_DEPTH {
            return Err(entity.error(too_deep()));
        }
        if let Some(known) = self.paths.borrow().get(&entity.id) {
            return Ok(known.clone());
        }
        let inner = |k: usize| self.path(&entity.follow(k)?, depth + 1);
        let conic = |form, radii| Result::Ok(Path::conic(form, placement(&entity.follow(1)?)?, radii));
        let invalid = |error| entity.error(error);
        let path = match entity.kind.as_str() {
            "LINE" => Path::line(point(entity.at(1))?, vector(entity.at(2))?).ok_or_else(|| entity.error(NO_SIZE))?,
            "CIRCLE" => conic(Form::Circle, [positive(entity, 2)?; 2])?,
            "ELLIPSE" => conic(Form::Circle, [positive(entity, 2)?, positive(entity, 3)?])?,
            "HYPERBOLA" => conic(Form::Hyperbola, [positive(entity, 2)?, positive(entity, 3)?])?,
            "PARABOLA" => conic(Form::Parabola, [entity.at(2).number()?; 2])?,
            "POLYLINE" => Curve::through(entity.at(1).each(point)?).map_err(invalid)?.into(),
            "TRIMMED_CURVE" => self.trimmed(entity, &inner(1)?)?,
            "CURVE_REPLICA" => inner(1)?.placed(&placement(&entity.follow(2)?)?).map_err(invalid)?,
            "PCURVE" | "BOUNDED_PCURVE" => self.lifted(entity, depth)?.into(),
            "OFFSET_CURVE_3D" => self.offset_curve(entity, depth)?.into(),
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => inner(1)?,
            kind if is_spline(kind, "CURVE") => spline_curve(entity)?.into(),
            _ if is_composite(entity) => spline::join(&self.segments(entity, depth)?).map_err(invalid)?.into(),
            _ => return Err(entity.place().unsupported("this is not a kind of curve that is supported")),
        };
        self.paths.borrow_mut().insert(entity.id, path.clone());
        Ok(path)
    }

    pub(super) fn curve(&self, entity: &Entity, depth: usize) -> Result<Curve> {
        let endless = || entity.place().unsupported("the curve is endless, but is used where it must be bounded");
        self.path(entity, depth)?.bounded().ok_or_else(endless)?.map_err(|error| entity.error(error))
    }

    /// The pieces of a composite curve, or any other curve as one piece.
    pub(super) fn segments(&self, entity: &Entity, depth: usize) -> Result<Vec<Curve>> {
        if !is_composite(entity) {
            return Ok(vec![self.curve(entity, depth + 1)?]);
        }
        entity.at(1).each(|segment| {
            let segment = segment.entity()?;
            let curve = self.curve(&segment.follow(2)?, depth + 1)?;
            segment.spend(size_of_val(curve.points()))?;
            Ok(if segment.at(1).flag()? { curve } else { curve.reversed() })
        })
    }

    /// Each end may be given as a point, a parameter or both. The point is the safer, having no unit of angle.
    fn trimmed(&self, entity: &Entity, basis: &Path) -> Result<Path> {
        let ends = [2, 3].map(|k| entity.at(k).items().map(Iterator::collect::<Vec<_>>));
        let [first, last] = ends;
        let (first, last) = (first?, last?);
        let as_point =
            |end: &[Field]| end.iter().find(|field| field.id().is_some()).map(|&field| point(field)).transpose();
        let unit = if basis.form() == Some(Form::Circle) { self.units.angle } else { 1.0 };
        let as_parameter = |end: &[Field]| match end.iter().find(|field| field.id().is_none()) {
            Some(field) => Ok(field.number()? * unit),
            None => as_point(end)?.map(|point| basis.parameter(point)).ok_or_else(|| entity.error("an end is missing")),
        };
        let forward = entity.at(4).flag()?;
        let (first, last) = if forward { (first, last) } else { (last, first) };
        let path = match (as_point(&first)?, as_point(&last)?) {
            (Some(start), Some(end)) => basis.between(start, end, self.tolerance.same),
            _ => basis.trimmed(as_parameter(&first)?, as_parameter(&last)?, self.tolerance.same),
        };
        path.map(|path| if forward { path } else { path.reversed() }).map_err(|error| entity.error(error))
    }

    /// A curve that is given only in the parameters of a surface.
    fn lifted(&self, entity: &Entity, depth: usize) -> Result<Curve> {
        let (surface, definition) = (self.surface(&entity.follow(1)?, depth + 1)?, entity.follow(2)?);
        let flat = definition.at(1).items()?.next().ok_or_else(|| definition.error("it holds no curve"))?.entity()?;
        let [u, v] = surface.angles().map(|is_angle| if is_angle { self.units.angle } else { 1.0 });
        let on_surface = |uv: Vec3| surface.point(Vec3::new(uv.x * u, uv.y * v, 0.0));
        lift_by(&on_surface, &self.curve(&flat, depth + 1)?, self.tolerance.fit).map_err(|error| entity.error(error))
    }

    fn offset_curve(&self, entity: &Entity, depth: usize) -> Result<Curve> {
        let (basis, distance) = (self.curve(&entity.follow(1)?, depth + 1)?, entity.at(2).number()?);
        let way = direction(entity.follow(4)?)?;
        offset_curve(&basis, way, distance, self.tolerance.fit).map_err(|error| entity.error(error))
    }

    pub(super) fn surface(&self, entity: &Entity, depth: usize) -> Result<Surface> {
        if depth > MAX_DEPTH {
            return Err(entity.error(too_deep()));
        }
        if let Some(known) = self.surfaces.borrow().get(&entity.id) {
            return Ok(known.clone());
        }
        let (frame, number) = (|k: usize| placement(&entity.follow(k)?), |k: usize| entity.at(k).number());
        let (inner, profile) =
            (|| self.surface(&entity.follow(1)?, depth + 1), || self.path(&entity.follow(1)?, depth + 1));
        let surface = match entity.kind.as_str() {
            "PLANE" => Some(Surface::plane(frame(1)?)),
            "CYLINDRICAL_SURFACE" => Surface::cone(frame(1)?, positive(entity, 2)?, 0.0),
            "CONICAL_SURFACE" => Surface::cone(frame(1)?, number(2)?, (number(3)? * self.units.angle).tan()),
            "SPHERICAL_SURFACE" => Surface::torus(frame(1)?, 0.0, number(2)?),
            "TOROIDAL_SURFACE" => Surface::torus(frame(1)?, number(2)?, number(3)?),
            "DEGENERATE_TOROIDAL_SURFACE" => {
                Surface::torus(frame(1)?, if entity.at(4).flag()? { number(2)? } else { -number(2)? }, number(3)?)
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => Surface::extrusion(profile()?, vector(entity.at(2))?),
            "SURFACE_OF_REVOLUTION" => Surface::revolution(frame(2)?, &profile()?),
            "OFFSET_SURFACE" => inner()?.offset(number(2)?),
            "SURFACE_REPLICA" => Some(inner()?.placed(&frame(2)?)),
            "RECTANGULAR_TRIMMED_SURFACE" => Some(self.limited(entity, inner()?)?),
            "CURVE_BOUNDED_SURFACE" => Some(inner()?),
            kind if is_spline(kind, "SURFACE") => Some(spline_surface(entity)?),
            _ => return Err(entity.place().unsupported("this is not a kind of surface that is supported")),
        };
        let surface = surface.ok_or_else(|| entity.error(NO_SIZE))?;
        self.surfaces.borrow_mut().insert(entity.id, surface.clone());
        Ok(surface)
    }

    fn limited(&self, entity: &Entity, mut surface: Surface) -> Result<Surface> {
        for (axis, is_angle) in surface.angles().into_iter().enumerate() {
            let unit = if is_angle { self.units.angle } else { 1.0 };
            let (from, to) = (entity.at(2 + 2 * axis).number()? * unit, entity.at(3 + 2 * axis).number()? * unit);
            let range = if entity.at(6 + axis).flag()? { [from, to] } else { [to, from] };
            surface.limit(axis, range, self.tolerance.same).map_err(|error| entity.error(error))?;
        }
        Ok(surface)
    }
}

fn is_composite(entity: &Entity) -> bool {
    let kinds = ["COMPOSITE_CURVE", "COMPOSITE_CURVE_ON_SURFACE", "BOUNDARY_CURVE", "OUTER_BOUNDARY_CURVE"];
    kinds.iter().any(|kind| entity.is(kind))
}
