//! How well the seams held.

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch};

use crate::seam::{Continuity, Seam, SeamKind, Station, curvature_jump};
use crate::tolerances::CREASE_LIMIT;

/// The state of a seam on a deformed shape.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measured {
    /// The widest gap.
    pub gap: f64,
    /// The most that it has creased where it was smooth, in degrees.
    pub crease: f64,
    /// The most that its curvature jumps where it is kept continuous, in units of what is allowed.
    pub jump: f64,
    /// Whether the gap is no wider than the initial one plus the tolerance, and what was smooth still is.
    pub held: bool,
}

/// Measures each seam at all its stations. `after` has a patch for each face, in the same parametrisation.
pub fn measure(before: &[Face], after: &[Patch], seams: &[Seam], tolerance: f64) -> Vec<Measured> {
    debug_assert_eq!(before.len(), after.len());
    let size = if seams.iter().any(|seam| seam.continuity == Continuity::G2) { crate::size(before) } else { 0.0 };
    let is_same = Vec::from_iter(before.iter().zip(after).map(|(was, is)| was.patch == *is));
    let measured = |seam: &Seam| match seam.faces.iter().all(|&face| is_same[face]) {
        true => Measured { gap: seam.gap, held: true, ..Measured::default() },
        false => measure_one(seam, seam.faces.map(|face| &after[face]), tolerance, size),
    };
    seams.par_iter().map(measured).collect()
}

fn measure_one(seam: &Seam, patches: [&Patch; 2], tolerance: f64, size: f64) -> Measured {
    let (mut gap, mut crease) = (0.0_f64, 0.0_f64);
    for (index, was) in seam.stations.iter().enumerate() {
        let now = Station::new(patches, was.uv, seam.is_smooth() && was.is_smooth());
        // The two sides may have slid along each other, which opens nothing.
        gap = gap.max(if now.gap > was.gap + tolerance { across(seam, patches, index).min(now.gap) } else { now.gap });
        if let (Some(old), Some(new)) = (was.crease, now.crease) {
            crease = crease.max(new - old);
        }
    }
    let flowing = seam.stations.iter().filter(|station| station.is_flowing && seam.continuity == Continuity::G2);
    let jump = flowing.filter_map(|station| curvature_jump(patches, station.uv, size)).fold(0.0, f64::max);
    Measured { gap, crease, jump, held: gap <= seam.gap + tolerance && crease <= CREASE_LIMIT && jump <= 1.0 }
}

/// The gap at a station, square to the seam.
fn across(seam: &Seam, patches: [&Patch; 2], index: usize) -> f64 {
    let station = &seam.stations[index];
    let [behind, ahead] = [index.saturating_sub(1), (index + 1).min(seam.stations.len() - 1)];
    let along = patches[0].point(seam.stations[ahead].uv[0]) - patches[0].point(seam.stations[behind].uv[0]);
    let gap = patches[0].point(station.uv[0]) - patches[1].point(station.uv[1]);
    along.try_normalize(0.0).filter(|_| seam.kind != SeamKind::Pole).map_or(gap.norm(), |t| gap.cross(&t).norm())
}
