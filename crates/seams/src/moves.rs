//! The moves of all control points on their final nets, as relations are imposed on them.

use rayon::prelude::*;
use unknot_nurbs::Patch;

use crate::eliminate::Eliminator;
use crate::lattice::Lattice;
use crate::sum::{self, Accumulator, Sum};
use crate::ties::{JOIN_NOISE, Relations, SLOPE_NOISE, Tie};
use crate::{Demands, Fixed, Held, Seam, pointwise};

/// A handle's share in a move under this is rounding, and is dropped.
const LEAST_SHARE: f64 = 1e-13;

/// Each control point is fixed, driven by a lattice, solved for by a relation, or still free.
pub(crate) struct Moves<'a> {
    patches: Vec<Patch>,
    offsets: Vec<usize>,
    lattices: Vec<Lattice<'a>>,
    eliminator: Eliminator,
}

/// The number in the whole model of each patch's first control point, and then the total.
pub(crate) fn offsets(patches: &[Patch]) -> Vec<usize> {
    let ends = patches.iter().scan(0, |total, patch| {
        *total += patch.points().len();
        Some(*total)
    });
    [0].into_iter().chain(ends).collect()
}

impl<'a> Moves<'a> {
    pub fn new(patches: Vec<Patch>, fixed: Fixed, mut lattices: Vec<Lattice<'a>>, ties: &[Tie]) -> Self {
        let offsets = offsets(&patches);
        let pinned: Vec<bool> = patches.iter().enumerate().flat_map(|(face, patch)| fixed(face, patch)).collect();
        let mut given = pinned.clone();
        for lattice in &mut lattices {
            lattice.drive(&patches, &offsets, &pinned);
            lattice.driven().for_each(|index| given[index] = true);
        }

        let mut eliminator = Eliminator::new(given);
        let relations: Vec<Relations> = ties.par_iter().filter_map(|tie| tie.relations(&patches, &offsets)).collect();
        let joins = relations.iter().flat_map(|tie| &tie.joins).map(|row| (row, JOIN_NOISE));
        for (row, noise) in joins.chain(relations.iter().flat_map(|tie| &tie.slopes).map(|row| (row, SLOPE_NOISE))) {
            // Among driven points alone a relation holds by itself, as any smooth displacement of space keeps every seam.
            let rest = eliminator.impose(row, noise);
            if rest.iter().any(|term| pinned[term.0 as usize]) {
                lattices.iter_mut().for_each(|lattice| lattice.keep_still(&rest));
            }
        }
        Self { patches, offsets, lattices, eliminator }
    }

    /// How many control points are still free.
    pub fn freedom(&self) -> usize {
        self.eliminator.free().count()
    }

    /// Keeps a seam smooth at its stations, and says how many control points that takes. `None` if it is too long.
    pub fn keep_smooth(&mut self, seam: &Seam, demands: Demands) -> Option<usize> {
        pointwise::keep_smooth(seam, &self.patches, &self.offsets, demands, &mut self.eliminator)
    }

    /// Numbers the handles: one for each free control point, then those of the lattices.
    pub fn finish(self) -> Held {
        let (mut handles, mut moves) = (0, vec![Sum::new(); self.offsets[self.patches.len()]]);
        for index in self.eliminator.free() {
            moves[index].push((handles as u32, 1.0));
            handles += 1;
        }
        for (rows, count) in self.lattices.into_par_iter().map(Lattice::finish).collect::<Vec<_>>() {
            for (index, row) in rows {
                moves[index as usize] =
                    row.into_iter().map(|(handle, share)| (handle + handles as u32, share)).collect();
            }
            handles += count;
        }
        let mut total = Accumulator::new(handles);
        for (index, solution) in (0..moves.len()).filter_map(|index| Some((index, self.eliminator.solution(index)?))) {
            total.add(solution.flat_map(|(other, factor)| sum::scaled(&moves[other as usize], factor)));
            moves[index] = total.take(LEAST_SHARE);
        }
        Held { patches: self.patches, handles, moves }
    }
}
