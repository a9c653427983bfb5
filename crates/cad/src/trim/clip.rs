//! The part of a trimmed face on one side of a line of constant u or v.

use unknot_nurbs::{Curve, Vec3};

use super::regions::regions;
use crate::geometry::Built;
use crate::geometry::spline::{along, samples, segment};
use crate::geometry::surface::Window;
use crate::topology::Side;

/// Enough halvings to reach the last bit of a parameter.
const BISECTIONS: usize = 60;

/// The regions that `loops` bound within `half`, whose border at the `end` (0 or 1) of `axis` is the line. A side that is
/// cut no longer stands for its edge.
pub(crate) fn clipped(loops: &[Vec<Side>], half: Window, axis: usize, end: usize) -> Built<Vec<Vec<Vec<Side>>>> {
    let (level, outwards) = (half[axis][end], if end == 1 { 1.0 } else { -1.0 });
    let inside = |place: Vec3| (place[axis] - level) * outwards < 0.0;
    let (mut closed, mut chains) = (Vec::new(), Vec::new());
    for sides in loops {
        let mut pieces = Vec::new();
        for side in sides {
            pieces.extend(cut(side, &inside)?.into_iter().map(|side| inside(along(&side.trim, 0.5)).then_some(side)));
        }
        match pieces.iter().position(Option::is_none) {
            None => closed.push(pieces.into_iter().flatten().collect()),
            Some(gap) => {
                pieces.rotate_left(gap);
                let runs = pieces.split(Option::is_none).filter(|run| !run.is_empty());
                chains.extend(runs.map(|run| run.iter().flatten().cloned().collect::<Vec<_>>()));
            }
        }
    }
    // With the face on the left, the line is walked this way from where a chain ends to where the next starts.
    let onwards = |place: Vec3| place[1 - axis] * if axis == 0 { outwards } else { -outwards };
    chains.sort_by(|a, b| onwards(a[0].trim.start()).total_cmp(&onwards(b[0].trim.start())));
    let mut by_end: Vec<_> = (0..chains.len()).collect();
    let last = |k: usize| chains[k][chains[k].len() - 1].trim.end();
    by_end.sort_by(|&a, &b| onwards(last(a)).total_cmp(&onwards(last(b))));
    let mut next = vec![None; chains.len()];
    by_end.into_iter().enumerate().for_each(|(rank, k)| next[k] = Some(rank));
    for first in 0..chains.len() {
        let (mut sides, mut k) = (Vec::new(), first);
        while let Some(following) = next[k].take() {
            let mut ends = [last(k), chains[following][0].trim.start()];
            ends.iter_mut().for_each(|place| place[axis] = level);
            sides.extend(chains[k].iter().cloned());
            if ends[0] != ends[1] {
                sides.push(Side { trim: Curve::line(ends[0], ends[1])?, edge: None });
            }
            k = following;
        }
        closed.extend((!sides.is_empty()).then_some(sides));
    }
    Ok(if closed.is_empty() { Vec::new() } else { regions(closed, half) })
}

/// `side` in pieces that are wholly `inside` or wholly not.
fn cut(side: &Side, inside: &dyn Fn(Vec3) -> bool) -> Built<Vec<Side>> {
    let (trim, [from, to]) = (&side.trim, side.trim.domain());
    let is_in = |t: f64| inside(trim.point(t));
    let crossing = |pair: &[f64]| {
        let halve = |[a, b]: [f64; 2], _| {
            if is_in(a.midpoint(b)) == is_in(a) { [a.midpoint(b), b] } else { [a, a.midpoint(b)] }
        };
        (is_in(pair[0]) != is_in(pair[1])).then(|| (0..BISECTIONS).fold([pair[0], pair[1]], halve)[0])
    };
    // A side that only ends on the line is not cut.
    let margin = 1e-9 * (to - from);
    let mut stops: Vec<_> = samples(trim).windows(2).filter_map(crossing).collect();
    stops.retain(|&t| from + margin < t && t < to - margin);
    stops.dedup_by(|a, b| *a - *b < margin);
    if stops.is_empty() {
        return Ok(vec![side.clone()]);
    }
    let stops = [vec![from], stops, vec![to]].concat();
    stops.windows(2).map(|ends| Ok(Side { trim: segment(trim, ends[0], ends[1])?, edge: None })).collect()
}
