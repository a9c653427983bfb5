//! Smoothness across matching borders whose slopes are not in one proportion, without changing the nets.
//!
//! At each station the second side's derivative across the seam is some combination of the first side's two
//! derivatives, and the moves are asked to keep it. Enough stations are taken that the others follow closely.

use unknot_nurbs::Patch;

use crate::Seam;
use crate::eliminate::Eliminator;
use crate::station::Meeting;
use crate::sum::{self, Sum};

/// A station is left out if those taken fix its slope to within this fraction: 0.1° for a change of slope of 30°.
const FOLLOWS: f64 = 3e-3;

/// The coefficients are exact, so only this fraction of them is noise.
const NOISE: f64 = 1e-9;

/// The relations fill in, so a seam that needs more than this many is refused.
const MAX_RELATIONS: usize = 120;

/// Imposes the relations, and says how many there were.
pub(crate) fn keep_smooth(
    seam: &Seam,
    patches: &[Patch],
    offsets: &[usize],
    eliminator: &mut Eliminator,
) -> Option<usize> {
    let smooth = seam.stations.iter().filter(|station| station.is_smooth());
    let meetings = smooth.map(|station| Meeting { seam, patches, offsets, uv: station.uv });
    let slopes = meetings.filter_map(|meeting| meeting.slope(seam.held_axis(1)));
    let relations: Vec<Sum> = slopes.map(|sum| sum.into_iter().filter(|term| term.1.abs() > NOISE).collect()).collect();
    let mut left: Vec<Sum> = relations.iter().map(|relation| eliminator.unmet(relation)).collect();
    for taken in 0..MAX_RELATIONS {
        let worst = (0..left.len()).max_by(|&a, &b| sum::norm(&left[a]).total_cmp(&sum::norm(&left[b])));
        let Some(worst) = worst.filter(|&worst| sum::norm(&left[worst]) > FOLLOWS) else { return Some(taken) };
        eliminator.impose(&relations[worst], NOISE);
        left.iter_mut().for_each(|relation| *relation = eliminator.unmet(relation));
    }
    None
}
