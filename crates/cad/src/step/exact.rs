//! Writes the surface of a face: the file's own if the face has not moved, and else the simplest that it still is.

use std::f64::consts::TAU;

use unknot_nurbs::{Curve, Patch, Vec3};

use super::emit::{Data, Id};
use crate::geometry::Built;
use crate::geometry::analytic::Analytic;
use crate::geometry::definition::Definition;
use crate::geometry::fit::lift_by;
use crate::geometry::path::{Form, Path};
use crate::geometry::placement::{Placement, ROUNDING};
use crate::geometry::spline::{clamped_patch, constant_axis};
use crate::geometry::surface::Window;
use crate::geometry::tolerance::diagonal;
use crate::geometry::weld::full_knots;
use crate::number::real;
use crate::sew::Piece;

/// The surface of a face, as it has been written.
pub(super) struct Written {
    pub(super) id: Id,
    /// For u and for v, if its edges are to have curves in (u, v) too. Readers need those on a spline, and at the poles
    /// and seams of a surface of revolution.
    parameters: Option<[Parameter; 2]>,
    /// How far such a curve may miss, in radians or in the unit of length.
    slack: f64,
    /// Whether its normal is against the patch's.
    pub(super) opposed: bool,
}

/// How a parameter of a written surface follows from that of the patch.
enum Parameter {
    Scaled(f64),
    /// The angle of `circle` along its `span`, plus whole turns.
    Angle {
        circle: Box<Path>,
        span: Curve,
        turns: f64,
    },
}

impl Parameter {
    const SAME: Self = Self::Scaled(1.0);

    fn angle(circle: &Path, range: [f64; 2], turns: f64) -> Built<Self> {
        Ok(Self::Angle { circle: circle.clone().into(), span: circle.span(range)?, turns })
    }

    fn at(&self, t: f64) -> f64 {
        match self {
            Self::Scaled(factor) => factor * t,
            Self::Angle { circle, span, turns } => circle.parameter_on(span, t) + turns,
        }
    }
}

impl Written {
    /// A curve in the patch's (u, v) as one in this surface's, if its edges are to have such.
    pub(super) fn pcurve(&self, trim: &Curve) -> Option<Built<Curve>> {
        let [u, v] = self.parameters.as_ref()?;
        let map = |place: Vec3| Vec3::new(u.at(place.x), v.at(place.y), 0.0);
        let is_linear = matches!((u, v), (Parameter::Scaled(_), Parameter::Scaled(_))) || constant_axis(trim).is_some();
        Some(if is_linear {
            trim.with_points(trim.points().iter().copied().map(map).collect())
        } else {
            lift_by(&map, trim, self.slack)
        })
    }
}

pub(super) fn surface(data: &mut Data, piece: &Piece, face: usize) -> Built<Written> {
    let (outline, patch) = (&piece.body.outlines[face], clamped_patch(piece.faces[face].patch.clone())?);
    let tolerance = piece.tolerance.within(patch.bounds());
    let slack = tolerance.fit / diagonal(patch.bounds()).max(1.0);
    let source = piece.body.provenance.faces.get(outline.source).filter(|_| outline.initial == patch);
    let analytic = match source.and_then(|source| Definition::of(&source.surface, &piece.body.placement)) {
        Some(Definition::Analytic(frame, profile)) => Analytic::fitting(frame, profile, &patch, tolerance.unchanged()),
        Some(Definition::Spline(_)) | None => None,
        Some(derived) => match defined(data, &derived, patch.domain(), tolerance.same)? {
            Some((id, parameters)) => return Ok(Written { id, parameters, slack, opposed: false }),
            None => None,
        },
    };
    Ok(match analytic.or_else(|| Analytic::of(&patch, outline.kind, tolerance.unchanged())) {
        Some(analytic) => Written { id: data.analytic(&analytic), parameters: None, slack, opposed: analytic.opposed },
        None => Written { id: data.surface(&patch), parameters: Some([Parameter::SAME; 2]), slack, opposed: false },
    })
}

/// A swept or offset surface, or the basis of one, for a patch over `window` whose points are one within `same`.
/// `None`, with nothing written, if STEP cannot hold it.
fn defined(
    data: &mut Data,
    definition: &Definition,
    window: Window,
    same: f64,
) -> Built<Option<(Id, Option<[Parameter; 2]>)>> {
    let holds_together = |patch: &Patch| (0..2).all(|axis| full_knots(patch.knots(axis)).is_empty());
    let (entity, parameters) = match definition {
        Definition::Analytic(..) => return Ok(None),
        Definition::Spline(patch) => {
            return Ok(holds_together(patch).then(|| (data.surface(patch), Some([Parameter::SAME; 2]))));
        }
        Definition::Extrusion { profile, step } => {
            let (curve, _) = swept(data, profile, window[0])?;
            (format!("SURFACE_OF_LINEAR_EXTRUSION('',{curve},{})", data.vector(*step)), None)
        }
        Definition::Revolution { profile, origin, axis } => {
            let turn = Parameter::angle(&Path::conic(Form::Circle, Placement::identity(), [1.0; 2]), window[0], 0.0)?;
            // Readers take an arc for periodic, as its circle is, and then cannot close a face at its poles.
            let span = profile.span(window[1])?;
            let is_pole = |end: Vec3| (end - origin).cross(axis).norm() <= same;
            let is_arc_to_pole = profile.form() == Some(Form::Circle) && (is_pole(span.start()) || is_pole(span.end()));
            let (curve, along) = swept(data, &if is_arc_to_pole { span.into() } else { profile.clone() }, window[1])?;
            let (origin, axis) = (data.point(*origin, 3), data.direction(*axis));
            let axis = data.add(format!("AXIS1_PLACEMENT('',{origin},{axis})"));
            (format!("SURFACE_OF_REVOLUTION('',{curve},{axis})"), Some([turn, along]))
        }
        Definition::Offset { basis, distance } => {
            let Some((basis, parameters)) = defined(data, basis, window, same)? else { return Ok(None) };
            (format!("OFFSET_SURFACE('',{basis},{},.F.)", real(*distance)), parameters)
        }
    };
    Ok(Some((data.add(entity), parameters)))
}

/// The curve that a surface sweeps, of which the patch has `range`: a line, a circle or an ellipse if it is one, and
/// else a spline.
fn swept(data: &mut Data, path: &Path, range: [f64; 2]) -> Built<(Id, Parameter)> {
    let conic = path.standard().filter(|(form, _)| *form == Form::Circle).and_then(|(_, frame)| ellipse(data, frame));
    let (basis, parameter, ends) = match (path.standard(), conic) {
        (_, Some(conic)) => {
            let turns = path.range.map_or(0.0, |[from, _]| from.rem_euclid(TAU) - from);
            (conic, Parameter::angle(path, range, turns)?, path.range.map(|ends| ends.map(|t| t + turns)))
        }
        (Some((Form::Line, frame)), _) => {
            let length = frame.axis(2).norm();
            let (start, way) = (data.point(frame.origin, 3), data.vector(frame.axis(2) / length));
            let line = data.add(format!("LINE('',{start},{way})"));
            (line, Parameter::Scaled(length), path.range.map(|ends| ends.map(|t| t * length)))
        }
        _ => (data.curve(&path.span(range)?, 3)?, Parameter::SAME, None),
    };
    let Some(ends) = ends else { return Ok((basis, parameter)) };
    let [from, to] = ends.map(|t| format!("(PARAMETER_VALUE({}))", real(t)));
    Ok((data.add(format!("TRIMMED_CURVE('',{basis},{from},{to},.T.,.PARAMETER.)")), parameter))
}

/// The image of the unit circle under `map`, if its axes are square.
fn ellipse(data: &mut Data, map: &Placement) -> Option<Id> {
    let (x, y) = (map.axis(0), map.axis(1));
    let (a, b) = (x.norm(), y.norm());
    let frame = Placement::frame(map.origin, x.cross(&y), Some(x)).filter(|_| x.dot(&y).abs() <= ROUNDING * a * b)?;
    let frame = data.placement(&frame);
    Some(data.add(if (a - b).abs() <= ROUNDING * a {
        format!("CIRCLE('',{frame},{})", real(a))
    } else {
        format!("ELLIPSE('',{frame},{},{})", real(a), real(b))
    }))
}
