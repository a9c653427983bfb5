//! Smoothness across matching borders whose slopes are not in one proportion, without changing the nets.
//!
//! At each station the second side's derivative across the seam is some combination of the first side's two
//! derivatives, and the moves are asked to keep it. Enough stations are taken that the others follow closely.

use unknot_nurbs::{Patch, Uv};

use crate::Seam;
use crate::eliminate::Eliminator;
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
    let relations: Vec<Sum> = smooth.filter_map(|station| relation(seam, patches, offsets, station.uv)).collect();
    let mut left: Vec<Sum> = relations.iter().map(|relation| eliminator.unmet(relation)).collect();
    let size = |sum: &Sum| sum.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
    for taken in 0..MAX_RELATIONS {
        let worst = (0..left.len()).max_by(|&a, &b| size(&left[a]).total_cmp(&size(&left[b])));
        let Some(worst) = worst.filter(|&worst| size(&left[worst]) > FOLLOWS) else { return Some(taken) };
        eliminator.impose(&relations[worst], NOISE);
        left.iter_mut().for_each(|relation| *relation = eliminator.unmet(relation));
    }
    None
}

/// The relation at one station, scaled so that the second side's largest coefficient is 1.
fn relation(seam: &Seam, patches: &[Patch], offsets: &[usize], uv: [Uv; 2]) -> Option<Sum> {
    let [first, second] = seam.faces.map(|face| &patches[face]);
    let (a, b) = (first.derivatives(uv[0]), second.derivatives(uv[1]));
    let across = seam.held_axis(1);
    let (tangent, normal) = ([b.du, b.dv][across], a.du.cross(&a.dv));
    let [x, y] = [tangent.cross(&a.dv), a.du.cross(&tangent)].map(|area| area.dot(&normal) / normal.norm_squared());
    let number = |side: usize, index: usize| (offsets[seam.faces[side]] + index) as u32;
    let own: Sum = second.stencil(uv[1]).iter().map(|t| (number(1, t.index), [t.du, t.dv][across])).collect();
    let scale = own.iter().map(|term| term.1.abs()).fold(0.0, f64::max).recip();
    let other = first.stencil(uv[0]).into_iter().map(|t| (number(0, t.index), -(x * t.du + y * t.dv) * scale));
    (x + y + scale)
        .is_finite()
        .then(|| sum::scaled(&own, scale).chain(other).filter(|term| term.1.abs() > NOISE).collect())
}
