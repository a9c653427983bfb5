//! Closing chains of trim curves into loops: across small gaps, along poles, and round the border of a closed patch.

use unknot_nurbs::{Curve, Vec3};

use super::chart::Chart;
use super::survey::NO_TURN;
use crate::geometry::Built;
use crate::geometry::spline::constant_axis;
use crate::topology::Side;

/// Ends up to this many tolerances apart are moved together; a wider gap gets a line of its own.
const WELDED: f64 = 100.0;

#[derive(PartialEq)]
pub(super) enum Joint {
    /// The curves meet, or nearly.
    Weld,
    /// A straight line leads from one to the next: along a pole, or over a missing edge.
    Bridge,
    /// The loop leaves the domain by one border, and comes back by another.
    Jump,
}

/// How the end of one curve relates to the start of the next.
pub(super) fn joint(chart: &Chart, from: Vec3, to: Vec3) -> Joint {
    let (same, gap) = (chart.tolerance.same, chart.distance(from, to));
    let share = |axis: usize| (to[axis] - from[axis]) / chart.width(axis);
    let pole =
        chart.pole_near(chart.point(from), same).filter(|pole| share(pole.axis).abs() < 0.5 && gap <= 2.0 * same);
    if let Some(pole) = pole {
        return match pole.direction() * share(1 - pole.axis) {
            turn if turn.abs() < NO_TURN => Joint::Weld,
            turn if turn < 0.0 && chart.closed[1 - pole.axis] => Joint::Jump,
            _ => Joint::Bridge,
        };
    }
    if (0..2).any(|axis| chart.closed[axis] && share(axis).abs() > 0.9) {
        Joint::Jump
    } else if gap > WELDED * same || share(0).abs().max(share(1).abs()) > 0.1 {
        Joint::Bridge
    } else {
        Joint::Weld
    }
}

/// Closed loops from `cycles`, which are closed in space and have the face on their left.
pub(super) fn close(chart: &Chart, cycles: Vec<Vec<Side>>) -> Built<Vec<Vec<Side>>> {
    let (mut loops, mut chains) = (Vec::new(), Vec::new());
    for mut cycle in cycles {
        let jumps = |a: &Side, b: &Side| joint(chart, a.trim.end(), b.trim.start()) == Joint::Jump;
        match (0..cycle.len()).find(|&k| jumps(&cycle[k], &cycle[(k + 1) % cycle.len()])) {
            None => loops.push(cycle),
            Some(last) => {
                cycle.rotate_left(last + 1);
                chains.extend(cycle.chunk_by(|a, b| !jumps(a, b)).map(<[Side]>::to_vec));
            }
        }
    }
    loops.extend(link(chart, chains)?);
    loops.into_iter().map(|sides| seal(chart, sides)).collect()
}

/// Joins chains that start and end on the border, by walking anticlockwise along it from each end to the next start.
fn link(chart: &Chart, chains: Vec<Vec<Side>>) -> Built<Vec<Vec<Side>>> {
    // A start this little behind an end, in sides of the domain, is at it.
    const BEHIND: f64 = 1e-5;
    let starts: Vec<_> = chains.iter().map(|chain| position(chart, chain[0].trim.start())).collect();
    let mut chains: Vec<_> = chains.into_iter().map(Some).collect();
    let mut loops = Vec::new();
    for first in 0..chains.len() {
        let (mut sides, mut next) = (Vec::new(), first);
        while let Some(chain) = chains[next].take() {
            let from = position(chart, chain[chain.len() - 1].trim.end());
            let ahead = |k: &usize| (starts[*k] - from + BEHIND).rem_euclid(4.0) - BEHIND;
            let open = (0..chains.len()).filter(|&k| k == first || chains[k].is_some());
            next = open.min_by(|a, b| ahead(a).total_cmp(&ahead(b))).unwrap_or(first);
            sides.extend(chain);
            let to = from + ahead(&next);
            let stops: Vec<_> = (1..8).map(f64::from).filter(|&corner| from < corner && corner < to).collect();
            for pair in [vec![from], stops, vec![to]].concat().windows(2).filter(|pair| pair[1] - pair[0] > BEHIND) {
                sides.push(Side { trim: along_border(chart, pair[0], pair[1])?, edge: None });
            }
        }
        loops.extend((!sides.is_empty()).then_some(sides));
    }
    Ok(loops)
}

/// Where the nearest point of the border is: from 0 to 4, anticlockwise from the least corner.
fn position(chart: &Chart, place: Vec3) -> f64 {
    let [u, v] = [0, 1].map(|axis| ((place[axis] - chart.domain[axis][0]) / chart.width(axis)).clamp(0.0, 1.0));
    let sides = [(v, u), (1.0 - u, 1.0 + v), (1.0 - v, 3.0 - u), (u, 4.0 - v)];
    // A chain can only end on a seam or a pole.
    let open = |side: usize| {
        let (axis, end) = (1 - side % 2, usize::from(side == 1 || side == 2));
        chart.closed[axis] || chart.poles.iter().any(|pole| (pole.axis, pole.end) == (axis, end))
    };
    (0..4)
        .filter(|&side| open(side))
        .map(|side| sides[side])
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0.0, |side| side.1)
}

/// The line between two positions on one side.
fn along_border(chart: &Chart, from: f64, to: f64) -> Built<Curve> {
    let [[u0, u1], [v0, v1]] = chart.domain;
    let corners = [(u0, v0), (u1, v0), (u1, v1), (u0, v1)].map(|(u, v)| Vec3::new(u, v, 0.0));
    let side = from.midpoint(to).floor();
    let (start, end) = (corners[side as usize % 4], corners[(side as usize + 1) % 4]);
    let at = |position: f64| if position - side >= 1.0 { end } else { start + (end - start) * (position - side) };
    Curve::line(at(from), at(to))
}

/// Makes each curve end exactly where the next starts. A line of constant u or v stays one.
fn seal(chart: &Chart, mut sides: Vec<Side>) -> Built<Vec<Side>> {
    let mut bridged = Vec::new();
    for k in 0..sides.len() {
        let next = (k + 1) % sides.len();
        let (from, to) = (sides[k].trim.end(), sides[next].trim.start());
        bridged.push(joint(chart, from, to) != Joint::Weld);
        if from == to || bridged[k] {
            continue;
        }
        let held = [k, next].map(|side| constant_axis(&sides[side].trim));
        let on_border = |place: Vec3, axis: usize| chart.domain[axis].contains(&place[axis]);
        let meeting = Vec3::from_fn(|axis, _| match held.map(|held| held == Some(axis)) {
            [true, true] if on_border(to, axis) => to[axis],
            [true, _] => from[axis],
            [_, true] => to[axis],
            _ => from[axis].midpoint(to[axis]),
        });
        for (side, index) in [(k, sides[k].trim.points().len() - 1), (next, 0)] {
            let mut points = sides[side].trim.points().to_vec();
            points[index] = meeting;
            sides[side].trim = sides[side].trim.with_points(points)?;
        }
    }
    let mut sealed = Vec::new();
    for (k, side) in sides.iter().enumerate() {
        sealed.push(side.clone());
        if bridged[k] {
            let trim = Curve::line(side.trim.end(), sides[(k + 1) % sides.len()].trim.start())?;
            sealed.push(Side { trim, edge: None });
        }
    }
    Ok(sealed)
}
