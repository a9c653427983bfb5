//! Makes a lattice's seams exact at the points that constraints act on.
//!
//! The two sides follow the lattice closely, but not exactly. Two constraints that pull them apart could be met by
//! magnifying the difference, and would not be seen to conflict. So the difference is taken out at those points.

use std::collections::BTreeMap;

use unknot_nurbs::{Patch, Uv};

use crate::seam::Station;
use crate::station::Meeting;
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
    let mut points: BTreeMap<usize, Vec<Uv>> = BTreeMap::new();
    demands.points.iter().for_each(|&(face, uv)| points.entry(face).or_default().push(uv));
    let mut pins = Vec::new();
    for (&seam, side) in seams.iter().flat_map(|seam| [(seam, 0), (seam, 1)]) {
        let [own, others] = [side, 1 - side].map(|side| points.get(&seam.faces[side]).map_or(&[][..], Vec::as_slice));
        for uv in own.iter().filter_map(|&uv| pair(seam, side, uv, others, patches, demands.tolerance)) {
            let meeting = Meeting { seam, patches, offsets, uv };
            let smooth = seam.smooth && Station::new(seam.faces.map(|face| &patches[face]), uv, false).is_smooth();
            let slopes = (0..2).filter(|_| smooth).filter_map(|axis| meeting.slope(axis));
            let on_seam = |pin: &Sum| pin.iter().all(|&(index, share)| settled(index) || share.abs() < OFF_SEAM);
            pins.extend([meeting.join()].into_iter().chain(slopes).take_while(on_seam));
        }
    }
    pins
}

/// The places on both sides, if `uv` on `side` lies on the seam. One of the `others` there is taken as it is.
fn pair(seam: &Seam, side: usize, uv: Uv, others: &[Uv], patches: &[Patch], tolerance: f64) -> Option<[Uv; 2]> {
    let (point, across) = (patches[seam.faces[side]].point(uv), &patches[seam.faces[1 - side]]);
    let away = |station: &Station| (station.point - point).norm();
    let nearest =
        seam.stations.windows(2).min_by(|a, b| (away(&a[0]) + away(&a[1])).total_cmp(&(away(&b[0]) + away(&b[1]))))?;
    let slack = seam.gap + tolerance;
    if away(&nearest[0]).min(away(&nearest[1])) > (nearest[0].point - nearest[1].point).norm() + slack {
        return None;
    }
    let twin =
        |&other: &Uv| (across.point(other) - point).norm() <= slack && (seam.faces[0] != seam.faces[1] || other != uv);
    let projected = || Some(across.project(point, Some(nearest[0].uv[1 - side])).uv).filter(twin);
    let other = others.iter().copied().find(twin).or_else(projected)?;
    Some(if side == 0 { [uv, other] } else { [other, uv] })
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
