//! Which stretches of a lattice's seams can move.

use std::collections::BTreeMap;

use unknot_nurbs::{Patch, Uv, Vec3};

use super::drive;
use crate::Seam;
use crate::find::bounds;

/// The places on one face along a seam.
pub(super) struct Track {
    pub places: Vec<Uv>,
    pub smooth: bool,
}

/// What of a group's seams can move, given what is fixed.
#[derive(Default)]
pub(super) struct Survey {
    /// For each face, the stretches of seam that it can move.
    pub tracks: BTreeMap<usize, Vec<Track>>,
    /// The stations that either side can move.
    pub live: Vec<Vec3>,
    /// The stations that either side cannot.
    pub dead: Vec<Vec3>,
    /// The longest side of a box round what can move of those faces.
    pub extent: f64,
}

impl Survey {
    pub fn new(seams: &[&Seam], patches: &[Patch], fixed: &dyn Fn(usize) -> Vec<bool>) -> Self {
        let (mut survey, mut masks) = (Self::default(), BTreeMap::new());
        for seam in seams {
            let movable = [0, 1].map(|side| {
                let (face, patch) = (seam.faces[side], &patches[seam.faces[side]]);
                let mask = masks.entry(face).or_insert_with(|| fixed(face));
                let moves = |uv: &[Uv; 2]| {
                    let [mut rows, columns] = drive::acting(patch, uv[side], seam.smooth);
                    rows.any(|i| columns.clone().any(|j| !mask[patch.index(0, i, j)]))
                };
                let flags: Vec<(bool, Uv)> = seam.places().map(|uv| (moves(&uv), uv[side])).collect();
                for run in flags.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0) {
                    let track = Track { places: run.iter().map(|flag| flag.1).collect(), smooth: seam.smooth };
                    survey.tracks.entry(face).or_default().push(track);
                }
                flags
            });
            for (station, (a, b)) in seam.stations.iter().zip(movable[0].iter().zip(&movable[1])) {
                survey.live.extend((a.0 || b.0).then_some(station.point));
                survey.dead.extend((!a.0 || !b.0).then_some(station.point));
            }
        }
        let movable = |face: &usize| patches[*face].points().iter().zip(&masks[face]).filter(|p| !p.1).map(|p| *p.0);
        let corners = bounds(survey.tracks.keys().flat_map(movable));
        Self { extent: corners.map_or(0.0, |[low, high]| (high - low).max()), ..survey }
    }
}
