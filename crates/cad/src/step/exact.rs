//! Writes the surface of a face: the file's own if the face has not moved, and else the simplest that it still is.

use unknot_nurbs::Patch;

use super::emit::{Data, Id};
use crate::geometry::Built;
use crate::geometry::analytic::Analytic;
use crate::geometry::definition::Definition;
use crate::geometry::path::{Form, Path};
use crate::geometry::placement::{Placement, ROUNDING};
use crate::geometry::spline::clamped_patch;
use crate::geometry::weld::full_knots;
use crate::number::real;
use crate::sew::Piece;

/// The surface of a face, as it has been written.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) id: Id,
    /// Whether it is the face's patch, and so has its parameters.
    pub(super) is_patch: bool,
    /// Whether its normal is against the patch's.
    pub(super) opposed: bool,
}

pub(super) fn surface(data: &mut Data, piece: &Piece, face: usize) -> Built<Written> {
    let (outline, patch) = (&piece.body.outlines[face], clamped_patch(piece.faces[face].patch.clone())?);
    let tolerance = piece.tolerance.within(patch.bounds()).unchanged();
    let source = piece.body.provenance.faces.get(outline.source).filter(|_| outline.initial == patch);
    let analytic = match source.and_then(|source| Definition::of(&source.surface, &piece.body.placement)) {
        Some(Definition::Analytic(frame, profile)) => Analytic::fitting(frame, profile, &patch, tolerance),
        Some(Definition::Spline(_)) | None => None,
        Some(derived) => match defined(data, &derived)? {
            Some(id) => return Ok(Written { id, is_patch: false, opposed: false }),
            None => None,
        },
    };
    Ok(match analytic.or_else(|| Analytic::of(&patch, outline.kind, tolerance)) {
        Some(analytic) => Written { id: data.analytic(&analytic), is_patch: false, opposed: analytic.opposed },
        None => Written { id: data.surface(&patch), is_patch: true, opposed: false },
    })
}

/// A swept or offset surface, or the basis of one. `None`, with nothing written, if STEP cannot hold it.
fn defined(data: &mut Data, definition: &Definition) -> Built<Option<Id>> {
    let holds_together = |patch: &Patch| (0..2).all(|axis| full_knots(patch.knots(axis)).is_empty());
    let entity = match definition {
        Definition::Analytic(..) => None,
        Definition::Spline(patch) => return Ok(holds_together(patch).then(|| data.surface(patch))),
        Definition::Extrusion { profile, step } => {
            swept(data, profile)?.map(|curve| format!("SURFACE_OF_LINEAR_EXTRUSION('',{curve},{})", data.vector(*step)))
        }
        Definition::Revolution { profile, origin, axis } => swept(data, profile)?.map(|curve| {
            let (origin, axis) = (data.point(*origin, 3), data.direction(*axis));
            format!("SURFACE_OF_REVOLUTION('',{curve},{})", data.add(format!("AXIS1_PLACEMENT('',{origin},{axis})")))
        }),
        Definition::Offset { basis, distance } => {
            defined(data, basis)?.map(|basis| format!("OFFSET_SURFACE('',{basis},{},.F.)", real(*distance)))
        }
    };
    Ok(entity.map(|entity| data.add(entity)))
}

/// The curve that a surface sweeps: a line, a circle or an ellipse if it is one, and else a spline.
fn swept(data: &mut Data, path: &Path) -> Built<Option<Id>> {
    let basis = match path.standard() {
        Some((Form::Line, frame)) => {
            let (start, step) = (data.point(frame.origin, 3), data.vector(frame.axis(2)));
            Some(data.add(format!("LINE('',{start},{step})")))
        }
        Some((Form::Circle, frame)) => ellipse(data, frame),
        _ => None,
    };
    Ok(match (basis, path.range) {
        (Some(basis), Some(range)) => {
            let [from, to] = range.map(|t| format!("(PARAMETER_VALUE({}))", real(t)));
            Some(data.add(format!("TRIMMED_CURVE('',{basis},{from},{to},.T.,.PARAMETER.)")))
        }
        (Some(basis), None) => Some(basis),
        (None, _) => path.bounded().map(|curve| data.curve(&curve?, 3)).transpose()?,
    })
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
