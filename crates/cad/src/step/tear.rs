//! STEP has no spline that can come apart. A face on one is welded where it holds together, and else divided.

use std::borrow::Cow;

use unknot_nurbs::Face;

use crate::geometry::Built;
use crate::geometry::spline::clamped_patch;
use crate::geometry::weld::{full_knots, welded};
use crate::sew::Piece;
use crate::topology::{Body, Outline};
use crate::trim::clip::clipped;

fn first_tear(face: &Face) -> Option<(usize, f64)> {
    (0..2).find_map(|axis| {
        let knots = full_knots(face.patch.knots(axis));
        // The middle one halves the work at every step.
        knots.get(knots.len() / 2).map(|knot| (axis, knot.1))
    })
}

/// `piece` without full knots, or `None` if it has none; and how many of its faces were divided for that.
pub(super) fn mended(piece: &Piece) -> Built<Option<(Piece<'static>, usize)>> {
    if piece.faces.iter().all(|face| first_tear(face).is_none()) {
        return Ok(None);
    }
    let (mut done, mut divided) = (Vec::new(), 0);
    for (face, outline) in piece.faces.iter().zip(&piece.body.outlines) {
        let patch = welded(&clamped_patch(face.patch.clone())?, piece.tolerance.same)?;
        let initial = if outline.initial == face.patch { patch.clone() } else { outline.initial.clone() };
        let mut pending = vec![(Face { patch, ..face.clone() }, Outline { initial, ..outline.clone() })];
        divided += usize::from(first_tear(&pending[0].0).is_some());
        while let Some((face, outline)) = pending.pop() {
            let Some((axis, knot)) = first_tear(&face) else {
                done.push((face, outline));
                continue;
            };
            for end in 0..2 {
                let mut half = face.patch.domain();
                half[axis][end] = knot;
                let (patch, initial) = (face.patch.segment(half)?, outline.initial.segment(half)?);
                for loops in clipped(&outline.loops, half, axis, end)? {
                    let face =
                        Face { name: face.name.clone(), patch: welded(&patch, piece.tolerance.same)?, trim: None };
                    pending.push((face, Outline { loops, initial: initial.clone(), ..outline }));
                }
            }
        }
    }
    let (faces, outlines): (Vec<_>, _) = done.into_iter().unzip();
    let (body, attributes) = (Body { outlines, ..Body::clone(&piece.body) }, piece.attributes.clone());
    let mended = Piece {
        body: Cow::Owned(body),
        faces: Cow::Owned(faces),
        attributes,
        bounds: piece.bounds,
        tolerance: piece.tolerance,
    };
    Ok(Some((mended, divided)))
}
