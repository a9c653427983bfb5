//! Seams that no linear relation can hold exactly: trimmed borders, and borders whose parameters do not correspond.
//!
//! Asking two such borders to agree at many points would lock both faces. Instead the control points that act on the
//! seam follow one smooth displacement of space, so that whatever met still meets and whatever was tangent still is,
//! as closely as the refined faces can follow it. All other control points stay free.

mod drive;
mod fit;
mod grid;
mod pins;
mod refine;
mod select;
mod survey;

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::Patch;

use self::grid::Grid;
use self::refine::Trial;
use self::survey::{Survey, Track};
use crate::sum::Sum;
use crate::{Demands, Seam};

/// Refining shows more exactly what is fixed. The lattice is made again if what is free has shrunk to this fraction.
const SHRUNK: f64 = 0.7;

/// How often it may be made.
const MAX_ATTEMPTS: usize = 3;

/// A node that moves a fixed point by more than this share is held.
const DISTURBS: f64 = 1e-7;

/// What is thinner than this many gaps is flat.
const FLAT: f64 = 20.0;

/// No cell is smaller than this fraction of what can move: a small hole in a large panel needs few.
const SMALLEST_CELL: f64 = 1.0 / 40.0;

/// The lattice of one connected group of faces.
pub(crate) struct Lattice<'a> {
    seams: Vec<&'a Seam>,
    /// The widest initial gap of the seams.
    gap: f64,
    grid: Grid,
    demands: Demands<'a>,
    /// Combinations of control points that must be exactly zero.
    pins: Vec<Sum>,
    /// The moves of the control points that it drives, by their numbers in the whole model.
    moves: BTreeMap<u32, Sum>,
    /// The nodes that must not move.
    held: Vec<bool>,
}

impl<'a> Lattice<'a> {
    /// Makes the lattice for `seams`, and refines their faces, of a model of this `size`, to follow it.
    /// `None` if none of them can move.
    pub fn new(seams: Vec<&'a Seam>, patches: &mut [Patch], demands: Demands<'a>, size: f64) -> Option<Self> {
        let mut current: Option<Grid> = None;
        for _ in 0..MAX_ATTEMPTS {
            let survey = Survey::new(&seams, patches, &|face| (demands.fixed)(face, &patches[face]));
            let extent = survey.extent.min(size);
            let finer = |grid: &Grid| current.as_ref().is_none_or(|old| grid.length() < SHRUNK * old.length());
            let Some(grid) = Grid::new(&survey.live, SMALLEST_CELL * extent).filter(finer) else { break };
            let trial = Trial::new(&grid, extent.max(grid.length()), demands);
            let refine = |(&face, tracks): (&usize, &Vec<Track>)| (face, trial.refine(&patches[face], tracks));
            for (face, patch) in survey.tracks.par_iter().map(refine).collect::<Vec<_>>() {
                patches[face] = patch;
            }
            current = Some(grid);
        }
        let gap = seams.iter().map(|seam| seam.gap).fold(0.0, f64::max);
        current.map(|grid| Self {
            gap,
            seams,
            demands,
            pins: Vec::new(),
            held: vec![false; grid.nodes()],
            grid,
            moves: BTreeMap::new(),
        })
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
        let settled = |index: u32| fixed[index as usize] || self.moves.contains_key(&index);
        self.pins = pins::find(&self.seams, patches, offsets, self.demands, &settled);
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

    /// Whether the driven points are flat along an axis but for the gap, which a stretch that way would only widen.
    fn is_flat(&self, axis: usize) -> bool {
        let column = (self.grid.nodes() + 1 + axis) as u32;
        let values = self.moves.values().filter_map(|row| row.iter().rfind(|term| term.0 == column));
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), term| (low.min(term.1), high.max(term.1)));
        // Along an axis thinner than a cell, the coordinate changes by 2 for each cell.
        high - low < (2.0 * FLAT * self.gap / self.grid.cell()).min(1.0)
    }

    /// The moves of the driven control points, in handles numbered from 0, and the number of handles.
    pub fn finish(mut self) -> (Vec<(u32, Sum)>, usize) {
        let (nodes, anchored) = (self.grid.nodes(), self.held.contains(&true));
        let affine = [false, self.is_flat(0), self.is_flat(1), self.is_flat(2)].map(|flat| flat || anchored);
        self.held.extend(affine);
        for row in self.moves.values_mut() {
            row.retain(|&(node, _)| !self.held[node as usize]);
        }
        pins::enforce(&self.pins, &mut self.moves);
        let rows: Vec<&Sum> = self.moves.values().collect();
        let kept = select::independent_columns(&rows, nodes + 4, nodes, self.gap / self.grid.cell());
        let mut handles = vec![None; nodes + 4];
        (0..).zip(&kept).for_each(|(handle, &node)| handles[node] = Some(handle));
        let renumber =
            |row: Sum| row.into_iter().filter_map(|(node, share)| Some((handles[node as usize]?, share))).collect();
        (self.moves.into_iter().map(|(index, row)| (index, renumber(row))).collect(), kept.len())
    }
}
