//! Smoothness across matching borders whose slopes are not in one proportion, without changing the nets.
//!
//! At each station the second side's derivative across the seam is some combination of the first side's two
//! derivatives, and the moves are asked to keep it. Enough stations are taken that the others follow closely.

use unknot_nurbs::{Patch, Uv};

use crate::eliminate::Eliminator;
use crate::station::{Meeting, demanded};
use crate::sum::{self, Sum};
use crate::{Demands, Seam};

/// A station is left out if those taken fix its slope to within this fraction: 0.1° for a change of slope of 30°.
const FOLLOWS: f64 = 3e-3;

/// The coefficients are exact, so only this fraction of them is noise.
const NOISE: f64 = 1e-9;

/// At a demanded point, a slope that is already fixed to within this fraction needs no relation of its own.
const PINNED: f64 = 1e-8;

/// The relations fill in, so a seam that needs more than this many is refused.
const MAX_RELATIONS: usize = 120;

/// Imposes the relations, and says how many there were besides those at the demanded points, where they are exact.
pub(crate) fn keep_smooth(
    seam: &Seam,
    patches: &[Patch],
    offsets: &[usize],
    demands: Demands,
    eliminator: &mut Eliminator,
) -> Option<usize> {
    let relation = |uv: [Uv; 2]| {
        let slope =
            Some(Meeting { seam, patches, offsets, uv }).filter(Meeting::is_smooth)?.slope(seam.held_axis(1))?;
        Some(slope.into_iter().filter(|term| term.1.abs() > NOISE).collect::<Sum>())
    };
    for pin in demanded(&[seam], patches, demands).into_iter().filter_map(|(_, uv)| relation(uv)) {
        if sum::norm(&eliminator.unmet(&pin)) > PINNED {
            eliminator.impose(&pin, NOISE);
        }
    }
    let smooth = seam.stations.iter().filter(|station| station.is_smooth());
    let relations: Vec<Sum> = smooth.filter_map(|station| relation(station.uv)).collect();
    let mut left: Vec<Sum> = relations.iter().map(|relation| eliminator.unmet(relation)).collect();
    for taken in 0..MAX_RELATIONS {
        let worst = (0..left.len()).max_by(|&a, &b| sum::norm(&left[a]).total_cmp(&sum::norm(&left[b])));
        let Some(worst) = worst.filter(|&worst| sum::norm(&left[worst]) > FOLLOWS) else { return Some(taken) };
        eliminator.impose(&relations[worst], NOISE);
        left.iter_mut().for_each(|relation| *relation = eliminator.unmet(relation));
    }
    None
}
