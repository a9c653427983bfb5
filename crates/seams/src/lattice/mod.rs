//! Seams that no linear relation can hold exactly: trimmed borders, and borders whose parameters do not correspond.
//!
//! Asking two such borders to agree at many points would lock both faces. Instead the control points that act on the
//! seam follow one smooth displacement of space, so that whatever met still meets and whatever was tangent still is,
//! as closely as the refined faces can follow it. All other control points stay free.

mod drive;
mod fit;
mod grid;
mod refine;
mod select;

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::{Patch, Uv, Vec3};

use self::grid::Grid;
use self::refine::Trial;
use crate::sum::Sum;
use crate::{Fixed, Seam};

/// Refining shows more exactly what is fixed. The lattice is made again if what is free has shrunk to this fraction.
const SHRUNK: f64 = 0.7;

/// How often it may be made.
const MAX_ATTEMPTS: usize = 3;

/// A node that moves a fixed point by more than this share is held.
const DISTURBS: f64 = 1e-7;

/// The places on one face along a seam.
struct Track {
    places: Vec<Uv>,
    smooth: bool,
}

/// What of a group's seams can move, given what is fixed.
#[derive(Default)]
struct Survey {
    /// For each face, the stretches of seam that it can move.
    tracks: BTreeMap<usize, Vec<Track>>,
    /// The stations that either side can move.
    live: Vec<Vec3>,
    /// The stations that either side cannot.
    dead: Vec<Vec3>,
}

/// The lattice of one connected group of faces.
pub(crate) struct Lattice<'a> {
    seams: Vec<&'a Seam>,
    grid: Grid,
    /// The moves of the control points that it drives, by their numbers in the whole model.
    moves: BTreeMap<u32, Sum>,
    /// The nodes that must not move.
    held: Vec<bool>,
}

impl Survey {
    fn new(seams: &[&Seam], patches: &[Patch], fixed: &dyn Fn(usize) -> Vec<bool>) -> Self {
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
        survey
    }
}

impl<'a> Lattice<'a> {
    /// Makes the lattice for `seams`, and refines their faces to follow it. `None` if none of them can move.
    pub fn new(seams: Vec<&'a Seam>, patches: &mut [Patch], fixed: Fixed, tolerance: f64) -> Option<Self> {
        let mut current: Option<Grid> = None;
        for _ in 0..MAX_ATTEMPTS {
            let survey = Survey::new(&seams, patches, &|face| fixed(face, &patches[face]));
            let finer = |grid: &Grid| current.as_ref().is_none_or(|old| grid.length() < SHRUNK * old.length());
            let Some(grid) = Grid::new(&survey.live).filter(finer) else { break };
            let trial = Trial::new(&grid, tolerance);
            let refine = |(&face, tracks): (&usize, &Vec<Track>)| (face, trial.refine(&patches[face], tracks));
            for (face, patch) in survey.tracks.par_iter().map(refine).collect::<Vec<_>>() {
                patches[face] = patch;
            }
            current = Some(grid);
        }
        current.map(|grid| Self { seams, held: vec![false; grid.nodes()], grid, moves: BTreeMap::new() })
    }

    /// Takes charge of the control points that act on the seams, once the nets are final.
    pub fn drive(&mut self, patches: &[Patch], offsets: &[usize], fixed: &[bool]) {
        let survey = Survey::new(&self.seams, patches, &|face| fixed[offsets[face]..offsets[face + 1]].to_vec());
        self.held = self.grid.acting(&survey.dead);
        let of_face = |(&face, tracks): (&usize, &Vec<Track>)| {
            let moves = drive::moves(&patches[face], &drive::band(&patches[face], tracks), &self.grid);
            moves.into_iter().map(move |(index, row)| (face, index, row))
        };
        let nodes = self.grid.nodes() as u32;
        for (face, index, mut row) in survey.tracks.par_iter().flat_map_iter(of_face).collect::<Vec<_>>() {
            if fixed[offsets[face] + index] {
                self.hold(&row);
            } else {
                // The affine maps follow the nodes, so that the whole can move exactly as one.
                row.extend((nodes..).zip(self.grid.affine(patches[face].points()[index])));
                self.moves.insert((offsets[face] + index) as u32, row);
            }
        }
    }

    /// The control points that it drives.
    pub fn driven(&self) -> impl Iterator<Item = usize> + '_ {
        self.moves.keys().map(|&index| index as usize)
    }

    /// Makes a combination of control points stay still, as far as this lattice drives them.
    pub fn keep_still(&mut self, combination: &[(u32, f64)]) {
        let parts =
            combination.iter().filter_map(|(index, factor)| Some(crate::sum::scaled(self.moves.get(index)?, *factor)));
        let scale = combination.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
        let row = crate::sum::collect(parts.flatten().map(|(node, share)| (node, share / scale)));
        self.hold(&row);
    }

    fn hold(&mut self, row: &[(u32, f64)]) {
        for &(node, _) in row.iter().filter(|term| term.1.abs() > DISTURBS) {
            self.held.get_mut(node as usize).into_iter().for_each(|held| *held = true);
        }
    }

    /// The moves of the driven control points, in handles numbered from 0, and the number of handles.
    pub fn finish(mut self) -> (Vec<(u32, Sum)>, usize) {
        let (nodes, anchored) = (self.grid.nodes(), self.held.contains(&true));
        for row in self.moves.values_mut() {
            row.retain(|&(node, _)| !self.held.get(node as usize).unwrap_or(&anchored));
        }
        let kept = select::independent_columns(&self.moves.values().collect::<Vec<_>>(), nodes + 4, nodes);
        let mut handles = vec![None; nodes + 4];
        (0..).zip(&kept).for_each(|(handle, &node)| handles[node] = Some(handle));
        let renumber =
            |row: Sum| row.into_iter().filter_map(|(node, share)| Some((handles[node as usize]?, share))).collect();
        (self.moves.into_iter().map(|(index, row)| (index, renumber(row))).collect(), kept.len())
    }
}
