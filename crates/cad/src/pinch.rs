//! Faces that are pinched: a notch from one side reaches the border of the patch on the other.
//!
//! Such a loop touches itself, which B-rep kernels call invalid. They mend it on reading only by luck, so a face that is
//! written anew gets a thin neck there.

use unknot_nurbs::{Curve, Vec3};

use crate::geometry::spline::samples;
use crate::topology::Outline;

/// The width of the neck, in tolerances: enough that a reader takes its two edges for two.
const NECK: f64 = 10.0;

/// The trim of a side of `outline`, drawn back from any side along the patch's border that it touches between its ends; or
/// none if it touches none. Points within `same` of each other are one.
pub(crate) fn drawn_back(outline: &Outline, trim: &Curve, same: f64) -> Option<Curve> {
    let (patch, places) = (&outline.initial, Vec::from_iter(samples(trim).into_iter().map(|t| trim.point(t))));
    let border = |(axis, end): (usize, usize)| {
        let (level, inwards) = (patch.domain()[axis][end], if end == 0 { 1.0 } else { -1.0 });
        let depth = |place: &Vec3| (place[axis] - level) * inwards;
        let touch = places.iter().min_by(|a, b| depth(a).total_cmp(&depth(b)))?;
        let slopes = patch.derivatives([touch.x, touch.y]);
        let slack = same / [slopes.du, slopes.dv][axis].norm();
        let (neck, along) = (NECK * slack, touch[1 - axis]);
        let is_touched = |[low, high]: [Vec3; 2]| {
            depth(&low).max(depth(&high)) <= slack && (low[1 - axis]..=high[1 - axis]).contains(&along)
        };
        let is_between_ends = depth(touch) <= slack && depth(&trim.start()).min(depth(&trim.end())) > neck;
        (is_between_ends && outline.sides().any(|side| is_touched(side.trim.bounds()))).then_some(())?;
        // A spline stays within the hull of its control points.
        let back = |place: &Vec3| place + Vec3::ith(axis, inwards * (neck - depth(place)).max(0.0));
        trim.with_points(trim.points().iter().map(back).collect()).ok()
    };
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find_map(border)
}

#[cfg(test)]
mod tests {
    use unknot_nurbs::{Knots, Patch};

    use super::*;
    use crate::Kind;
    use crate::topology::Side;

    /// A plate of 10 × 10, with a notch from its lower side that is `depth` deep; and whether its upper side is an edge.
    fn top_of_notch(depth: f64, has_top: bool) -> Option<f64> {
        let (at, line) = (|x, y| Vec3::new(x, y, 0.0), || Knots::new(1, vec![0.0, 0.0, 1.0, 1.0]).unwrap());
        let corners = vec![at(0.0, 0.0), at(0.0, 10.0), at(10.0, 0.0), at(10.0, 10.0)];
        let points = vec![at(0.2, 0.0), at(0.5, depth / 10.0), at(0.8, 0.0)];
        let notch = Curve::new(Knots::new(1, vec![0.0, 0.0, 0.5, 1.0, 1.0]).unwrap(), points, None).unwrap();
        let top = Curve::line(at(1.0, 1.0), at(if has_top { 0.0 } else { 0.9 }, 1.0)).unwrap();
        let loops = vec![[notch.clone(), top].map(|trim| Side { trim, edge: None }).to_vec()];
        let initial = Patch::new([line(), line()], corners, None).unwrap();
        let outline = Outline { loops, kind: Kind::Plane, reversed: false, shell: 0, source: 0, initial };
        drawn_back(&outline, &notch, 0.001).map(|trim| 10.0 * trim.bounds()[1].y)
    }

    #[test]
    fn only_a_notch_that_touches_another_edge_is_drawn_back() {
        assert!((top_of_notch(10.0, true).unwrap() - 9.99).abs() < 1e-9);
        assert_eq!([top_of_notch(9.995, true), top_of_notch(10.0, false)], [None; 2]);
    }
}
