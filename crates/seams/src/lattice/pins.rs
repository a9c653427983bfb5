//! Makes a lattice's seams exact at the points that constraints act on.
//!
//! The two sides follow the lattice closely, but not exactly. Two constraints that pull them apart could be met by
//! magnifying the difference, and would not be seen to conflict. So the difference is taken out at those points.

use std::collections::BTreeMap;

use unknot_nurbs::Patch;

use crate::station::{Meeting, demanded};
use crate::sum::{self, Sum};
use crate::{Demands, Seam};

/// A point is off the seam if a control point that the lattice does not drive has a larger share than this in it.
const OFF_SEAM: f64 = 1e-4;

/// A pin is left out if it differs from those before it by less than this fraction.
const DISTINCT: f64 = 1e-3;

/// The relations at each of the demanded points that lies on a seam. They concern only `settled` control points.
pub(super) fn find(
    seams: &[&Seam],
    patches: &[Patch],
    offsets: &[usize],
    demands: Demands,
    settled: &dyn Fn(u32) -> bool,
) -> Vec<Sum> {
    let mut pins = Vec::new();
    for (seam, uv) in demanded(seams, patches, demands) {
        let meeting = Meeting { seam, patches, offsets, uv };
        let slopes = (0..2).filter(|_| meeting.is_smooth()).filter_map(|axis| meeting.slope(axis));
        let on_seam = |pin: &Sum| pin.iter().all(|&(index, share)| settled(index) || share.abs() < OFF_SEAM);
        pins.extend([meeting.join()].into_iter().chain(slopes).take_while(on_seam));
    }
    pins
}

/// Changes the moves by the least that makes every pin zero.
pub(super) fn enforce(pins: &[Sum], moves: &mut BTreeMap<u32, Sum>) {
    let mut basis: Vec<Sum> = Vec::new();
    for pin in pins {
        let mut pin = sum::collect(pin.iter().copied().filter(|term| moves.contains_key(&term.0)));
        let size = sum::norm(&pin);
        for earlier in basis.iter().chain(&basis) {
            let along = sum::dot(&pin, earlier);
            if along != 0.0 {
                pin = sum::collect(pin.iter().copied().chain(sum::scaled(earlier, -along)));
            }
        }
        if sum::norm(&pin) > DISTINCT * size.max(DISTINCT) {
            basis.push(sum::scaled(&pin, sum::norm(&pin).recip()).collect());
        }
    }
    for pin in basis {
        let leak = sum::collect(pin.iter().flat_map(|&(index, share)| sum::scaled(&moves[&index], share)));
        for (index, share) in pin {
            moves
                .entry(index)
                .and_modify(|row| *row = sum::collect(row.iter().copied().chain(sum::scaled(&leak, -share))));
        }
    }
}
