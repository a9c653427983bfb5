//! Sorting closed loops into regions, each an outer loop with its holes.

use unknot_nurbs::{Loop, Vec3};

use crate::geometry::spline::{along, samples};
use crate::geometry::surface::Window;
use crate::topology::{Side, Use};

/// The area of a closed polygon: positive if it runs anticlockwise.
pub(crate) fn area(corners: &[Vec3]) -> f64 {
    corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(&(pair[1] - corners[0])).z).sum::<f64>() / 2.0
}

fn enclosed(sides: &[Side]) -> f64 {
    let places = sides.iter().flat_map(|side| samples(&side.trim).into_iter().map(|t| side.trim.point(t)));
    area(&places.collect::<Vec<_>>())
}

fn reversed(sides: &[Side]) -> Vec<Side> {
    sides.iter().rev().map(|side| Side { trim: side.trim.reversed(), edge: side.edge.map(Use::flipped) }).collect()
}

pub(crate) fn as_loop(sides: &[Side]) -> Loop {
    Loop { curves: sides.iter().map(|side| side.trim.clone()).collect() }
}

pub(super) fn as_sides(one: Loop) -> Vec<Side> {
    one.curves.into_iter().map(|trim| Side { trim, edge: None }).collect()
}

/// Makes the largest loop run anticlockwise, unless `all_holes`, and the others clockwise.
pub(super) fn orient(loops: Vec<Vec<Side>>, all_holes: bool) -> Vec<Vec<Side>> {
    let areas: Vec<_> = loops.iter().map(|sides| enclosed(sides)).collect();
    let outer = (0..loops.len()).max_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs())).filter(|_| !all_holes);
    let oriented =
        |(k, sides): (usize, Vec<Side>)| if (areas[k] > 0.0) == (Some(k) == outer) { sides } else { reversed(&sides) };
    loops.into_iter().enumerate().map(oriented).collect()
}

/// The regions that oriented `loops` bound. If all are holes, they are holes in the whole `domain`; a hole that lies
/// in no region is taken for a region of its own.
pub(super) fn regions(loops: Vec<Vec<Side>>, domain: Window) -> Vec<Vec<Vec<Side>>> {
    let (mut outers, holes): (Vec<_>, Vec<_>) = loops.into_iter().partition(|sides| enclosed(sides) > 0.0);
    if outers.is_empty() {
        outers.push(as_sides(Loop::rectangle(domain)));
    }
    let borders: Vec<_> = outers.iter().map(|sides| as_loop(sides)).collect();
    let mut regions: Vec<_> = outers.into_iter().map(|outer| vec![outer]).collect();
    for hole in holes {
        let places = || hole.iter().flat_map(|side| [0.3, 0.7].map(|fraction| along(&side.trim, fraction)));
        match borders.iter().position(|border| places().any(|place| border.encloses([place.x, place.y]))) {
            Some(region) => regions[region].push(hole),
            None => regions.push(vec![reversed(&hole)]),
        }
    }
    regions
}

/// Whether `loops` are just the border of `domain`.
pub(crate) fn is_whole(loops: &[Vec<Side>], domain: Window) -> bool {
    // A fraction of the domain that is only the rounding of a file's digits.
    const ROUNDING: f64 = 1e-9;
    let on_border = |side: &Side| {
        let near = |axis: usize, border: f64| {
            let slack = ROUNDING * (domain[axis][1] - domain[axis][0]);
            side.trim.points().iter().all(|place| (place[axis] - border).abs() <= slack)
        };
        (0..2).any(|axis| domain[axis].iter().any(|&border| near(axis, border)))
    };
    matches!(loops, [outer] if outer.iter().all(on_border))
}
