//! Free-form deformation (FFD), for the seams that no linear equations hold exactly: trimmed borders, and borders whose
//! parameters do not correspond. See Sederberg and Parry, "Free-form deformation of solid geometric models", 1986.
//!
//! Asking two such borders to agree at many points would lock both faces. Instead the control points that act on the
//! seam follow one smooth displacement of space, so that whatever met still meets and whatever was tangent still is,
//! as closely as the refined faces can follow it. All other control points stay free.

mod band;
mod embed;
mod lattice;
mod pins;
mod quasi_interpolant;
mod refine;
mod select;

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::Patch;

pub use self::band::mark_band;
use self::band::{Mobility, band};
pub(crate) use self::lattice::{DEGREE, Lattice};
pub(crate) use self::refine::prepare;
use crate::demands::Demands;
use crate::row::{Row, largest, scaled, summed};
use crate::seam::Seam;
use crate::tolerances::{INDEPENDENT, NEGLIGIBLE};

/// Straining the space in an initial gap parts the two sides at no cost in energy. So the lattice may only resolve
/// what is this many times as large as the gap.
const GAP_MARGIN: f64 = 20.0;

/// However wide the gap, a node is a handle if its own effect is this much: a tenth of its peak value.
const CLEARLY_INDEPENDENT: f64 = 0.03;

/// The deformation of one connected set of faces. Its columns are the lattice's nodes, and then the four affine
/// functions 1, x, y and z, by which a model with nothing fixed can move exactly as one.
pub(crate) struct Ffd {
    lattice: Lattice,
    /// The least detail that the initial gaps allow, in cells.
    resolution: f64,
    /// Equations between control points that must hold exactly.
    pins: Vec<Row>,
    /// The move of each control point that it drives, by its number in the whole model.
    moves: BTreeMap<u32, Row>,
    /// For each node, whether it must stay still because it would move something fixed.
    still: Vec<bool>,
}

impl Ffd {
    /// Embeds in `lattice` the control points that act on `seams`, once the nets are final.
    pub fn new(
        lattice: Lattice,
        seams: &[&Seam],
        patches: &[Patch],
        offsets: &[usize],
        fixed: &[bool],
        demands: Demands,
    ) -> Self {
        let mobility = Mobility::new(seams, patches, &|face| fixed[offsets[face]..offsets[face + 1]].to_vec());
        let embedded = mobility.paths.par_iter().flat_map_iter(|(&face, paths)| {
            let moves = embed::moves(&patches[face], &band(&patches[face], paths), &lattice);
            moves.into_iter().map(move |(index, row)| (offsets[face] + index, patches[face].points()[index], row))
        });
        let (mut moves, mut still) = (BTreeMap::new(), lattice.acting(&mobility.anchored));
        for (index, point, mut row) in embedded.collect::<Vec<_>>() {
            if fixed[index] {
                mark_acting(&row, &mut still);
            } else {
                row.extend((lattice.nodes() as u32..).zip(lattice.affine(point)));
                moves.insert(index as u32, row);
            }
        }
        let pins = pins::find(seams, patches, offsets, demands, &|k| fixed[k as usize] || moves.contains_key(&k));
        let resolution = GAP_MARGIN * seams.iter().map(|seam| seam.gap).fold(0.0, f64::max) / lattice.cell();
        Self { lattice, resolution, pins, moves, still }
    }

    /// The control points that it drives.
    pub fn driven(&self) -> impl Iterator<Item = usize> + '_ {
        self.moves.keys().map(|&index| index as usize)
    }

    /// Makes a combination of control points stay still, as far as this deformation drives them.
    pub fn keep_still(&mut self, combination: &[(u32, f64)]) {
        let terms = scaled(combination, largest(combination).recip());
        let parts = terms.filter_map(|(index, factor)| Some(scaled(self.moves.get(&index)?, factor)));
        mark_acting(&summed(parts.flatten()), &mut self.still);
    }

    /// Whether the driven points are flat along an axis but for the gap, which a stretch that way would only widen.
    fn is_flat(&self, axis: usize) -> bool {
        let column = (self.lattice.nodes() + 1 + axis) as u32;
        let values = self.moves.values().filter_map(|row| row.iter().rfind(|term| term.0 == column));
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), term| (low.min(term.1), high.max(term.1)));
        // Along an axis thinner than a cell, the coordinate changes by 2 for each cell.
        high - low < (2.0 * self.resolution).min(1.0)
    }

    /// The moves of the driven control points, in handles numbered from 0, and the number of handles.
    pub fn finish(mut self) -> (BTreeMap<u32, Row>, usize) {
        let anchored = self.still.contains(&true);
        self.still.extend([false, self.is_flat(0), self.is_flat(1), self.is_flat(2)].map(|flat| flat || anchored));
        self.moves.values_mut().for_each(|row| row.retain(|term| !self.still[term.0 as usize]));
        pins::enforce(&self.pins, &mut self.moves, self.still.len());
        let cutoff = self.resolution.clamp(INDEPENDENT, CLEARLY_INDEPENDENT);
        let handles = select::keep_independent(&mut self.moves, self.still.len(), self.lattice.nodes(), cutoff);
        (self.moves, handles)
    }
}

/// Marks the nodes that act in `row`.
fn mark_acting(row: &[(u32, f64)], nodes: &mut [bool]) {
    let acting = row.iter().filter(|term| term.1.abs() > NEGLIGIBLE);
    acting.for_each(|term| nodes.get_mut(term.0 as usize).into_iter().for_each(|node| *node = true));
}
