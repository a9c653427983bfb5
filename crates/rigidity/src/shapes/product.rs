//! The framework's shapes nearest to its sketch, from the shapes of its parts.
//!
//! The distance from the sketch never falls as parts are added. So a beam search knows when its result is exact: when
//! all that it dropped was already further off than all that it kept.

use super::framework::Shape;
use super::plan::Plan;
use crate::Point;
use crate::fit::{Motion, Pairs, Play};

/// The least number of partial shapes that are kept after each part.
const BEAM: usize = 200;

/// The `limit` shapes nearest to `sketch`, nearest first, and whether it is certain that none is nearer.
///
/// `options` has, for each part, the places of its joints in each of its shapes, when its border is as in `built`.
pub fn nearest(
    plan: &Plan,
    built: &[Point],
    options: &[Vec<Shape>],
    sketch: &[Point],
    limit: usize,
) -> (Vec<Shape>, bool) {
    let pins = plan.framework.joints(true);
    let mut beam = vec![(built.to_vec(), Pairs::of(pins.iter().map(|&pin| (built[pin], sketch[pin]))))];
    let mut nearest_dropped = f64::INFINITY;
    for (part, options) in plan.parts.iter().zip(options) {
        let mut grown: Vec<(f64, usize, Motion, &Shape, Pairs)> = Vec::new();
        for (index, (shape, pairs)) in beam.iter().enumerate() {
            let moved = part.border.iter().any(|&joint| shape[joint] != built[joint]);
            let play = if moved { Play::Mirroring(plan.framework.dimension) } else { Play::Held };
            let (motion, _) = Pairs::of(part.border.iter().map(|&joint| (built[joint], shape[joint]))).fit(play);
            for option in options {
                let pairs = pairs
                    .with(option.iter().zip(&part.joints).map(|(&place, &joint)| (motion.of(place), sketch[joint])));
                grown.push((pairs.fit(plan.play).1, index, motion, option, pairs));
            }
            if grown.len() > 4 * limit.max(BEAM) || index + 1 == beam.len() {
                grown.sort_by(|a, b| a.0.total_cmp(&b.0));
                nearest_dropped =
                    grown.get(limit.max(BEAM)).map_or(nearest_dropped, |dropped| nearest_dropped.min(dropped.0));
                grown.truncate(limit.max(BEAM));
            }
        }
        let extended = grown.into_iter().map(|(_, index, motion, option, pairs)| {
            let mut shape = beam[index].0.clone();
            option.iter().zip(&part.joints).for_each(|(&place, &joint)| shape[joint] = motion.of(place));
            (shape, pairs)
        });
        beam = extended.collect();
    }
    beam.truncate(limit);
    let exact = beam.last().is_none_or(|(_, pairs)| pairs.fit(plan.play).1 <= nearest_dropped);
    let fitted = beam.into_iter().map(|(shape, pairs)| {
        let (motion, _) = pairs.fit(plan.play);
        shape.into_iter().map(|place| motion.of(place)).collect()
    });
    (fitted.collect(), exact)
}
