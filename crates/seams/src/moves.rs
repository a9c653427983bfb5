//! The moves of all control points on their final nets, as equations are imposed on them.

use rayon::prelude::*;
use unknot_linalg::Accumulator;
use unknot_nurbs::Patch;

use crate::demands::Demands;
use crate::eliminate::Eliminator;
use crate::exact::{ContinuityConstraint, NOISE};
use crate::ffd::{Ffd, Lattice};
use crate::geometry::offsets;
use crate::row::Row;
use crate::seam::Seam;
use crate::tolerances::ROUNDING;

/// The ways in which the control points may move without opening a seam.
#[derive(Clone, Debug, PartialEq)]
pub struct Held {
    /// The patch of each face: refined or raised in degree where a seam needs it, with the same shape and parameters.
    pub patches: Vec<Patch>,
    /// How many handles there are. Each moves freely in x, y and z.
    pub handles: usize,
    /// For each control point of each patch in turn, its move as a combination of handles by rising number; empty if
    /// it cannot move. The handles are independent, and away from seams each is one control point.
    pub moves: Vec<Vec<(u32, f64)>>,
}

/// Each control point is fixed, driven by a free-form deformation, eliminated by an equation, or still free.
pub(crate) struct Moves {
    pub patches: Vec<Patch>,
    pub offsets: Vec<usize>,
    pub eliminator: Eliminator,
    ffds: Vec<Ffd>,
}

impl Moves {
    /// Embeds each group of seams in its lattice, and then imposes the `constraints`, lowest order first.
    pub fn new(
        patches: Vec<Patch>,
        lattices: Vec<(Lattice, Vec<&Seam>)>,
        constraints: &[ContinuityConstraint],
        demands: Demands,
    ) -> Self {
        let offsets = offsets(&patches);
        let fixed: Vec<bool> = (0..patches.len()).flat_map(|face| (demands.fixed)(face, &patches[face])).collect();
        let embed = |(lattice, seams): (_, Vec<_>)| Ffd::new(lattice, &seams, &patches, &offsets, &fixed, demands);
        let mut ffds: Vec<Ffd> = lattices.into_iter().map(embed).collect();
        let mut given = fixed.clone();
        ffds.iter().flat_map(Ffd::driven).for_each(|index| given[index] = true);

        let mut eliminator = Eliminator::new(given);
        let equations: Vec<_> = constraints.par_iter().filter_map(|each| each.equations(&patches, &offsets)).collect();
        for (order, noise) in NOISE.into_iter().enumerate() {
            for equation in equations.iter().flat_map(|by_order| &by_order[order]) {
                // Driven points alone meet it already, since a smooth displacement of space keeps every seam.
                let rest = eliminator.impose(equation, noise);
                if rest.iter().any(|term| fixed[term.0 as usize]) {
                    ffds.iter_mut().for_each(|ffd| ffd.keep_still(&rest));
                }
            }
        }
        Self { patches, offsets, eliminator, ffds }
    }

    /// Numbers the handles: one for each free control point, then those of the deformations.
    pub fn finish(self) -> Held {
        let (mut handles, mut moves) = (0, vec![Row::new(); self.offsets[self.patches.len()]]);
        for index in self.eliminator.free() {
            moves[index].push((handles, 1.0));
            handles += 1;
        }
        for (rows, count) in self.ffds.into_par_iter().map(Ffd::finish).collect::<Vec<_>>() {
            for (index, row) in rows {
                moves[index as usize] = row.into_iter().map(|(handle, share)| (handle + handles, share)).collect();
            }
            handles += count as u32;
        }
        let mut total = Accumulator::new(handles as usize);
        for (index, solution) in (0..moves.len()).filter_map(|index| Some((index, self.eliminator.solution(index)?))) {
            solution.for_each(|(other, factor)| total.add(factor, moves[other as usize].iter().copied()));
            moves[index] = total.take_over(ROUNDING);
        }
        Held { patches: self.patches, handles: handles as usize, moves }
    }
}
