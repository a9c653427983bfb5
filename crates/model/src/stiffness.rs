//! The objective's matrix over the control points, and as a metric on a system's unknowns.

use std::sync::OnceLock;

use rayon::prelude::*;
use unknot_energy::{fair_stiffness, membrane_stiffness, stiffness};
use unknot_findings::Objective;
use unknot_linalg::Sparse;

use crate::geometry::Geometry;
use crate::points::radius;
use crate::{Problem, System};

/// The value in `cell`, made first if need be. That is not done under the lock, since a thread that waits for its parallel
/// work may take up another task that asks for the same.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    match cell.get() {
        Some(known) => known,
        None => {
            let made = make();
            cell.get_or_init(|| made)
        }
    }
}

impl Geometry {
    /// The objective's matrix over the control points of one surface.
    fn stiffness(&self, surface: usize) -> &Sparse {
        let (patch, length) = (&self.faces()[surface].patch, self.radius);
        cached(&self.stiffnesses[surface], || {
            let fixed = &Vec::from_iter(self.nodes.of_surface(surface).map(|node| self.nodes.is_fixed(node)));
            let rows = match self.objective {
                Objective::Shape => stiffness(patch, length, fixed),
                Objective::Fair => fair_stiffness(patch, length, self.sheet_radius(surface), fixed),
                Objective::Area => membrane_stiffness(patch, length, fixed),
                _ => (0..patch.points().len() as u32).map(|node| vec![(node, 1.0)]).collect(),
            };
            Sparse::from_rows(patch.points().len(), rows)
        })
    }

    /// The root mean square radius of the control points of all the surfaces that seams join to one.
    fn sheet_radius(&self, surface: usize) -> f64 {
        let make = || {
            let mut seams_of = vec![Vec::new(); self.faces().len()];
            for (index, seam) in self.seams.iter().enumerate() {
                seam.faces.iter().for_each(|&face| seams_of[face].push(index));
            }
            let mut radii = vec![self.radius; seams_of.len()];
            for sheet in unknot_structure::components(seams_of.iter().map(|own| own.iter().copied())) {
                let radius = radius(sheet.iter().flat_map(|&face| self.faces()[face].patch.points()));
                sheet.iter().filter(|_| radius > 0.0).for_each(|&face| radii[face] = radius);
            }
            radii
        };
        cached(&self.sheet_radii, make)[surface]
    }

    /// Tᵀ K T over the handles that move some surfaces, and those handles, rising.
    fn sheet(&self, surfaces: &[usize]) -> (Sparse, Vec<usize>) {
        let (moves, handles) =
            self.nodes.moves().select(surfaces.iter().flat_map(|&surface| self.nodes.of_surface(surface)));
        let (blocks, mut rows) =
            (surfaces.par_iter().map(|&surface| self.stiffness(surface)).collect::<Vec<_>>(), Vec::new());
        for block in blocks {
            let first = rows.len() as u32;
            rows.extend(
                (0..block.rows()).map(|row| block.entries(row).map(move |(node, value)| (first + node, value))),
            );
        }
        let on_nodes = Sparse::from_rows(moves.rows(), rows);
        (if moves.is_identity() { on_nodes } else { congruent(&on_nodes, &moves) }, handles)
    }
}

/// Tᵀ K T, with each diagonal entry raised by what rounding may have taken from it. On faces of high degree the terms
/// cancel by many digits, and would leave moves of negative energy.
fn congruent(stiffness: &Sparse, moves: &Sparse) -> Sparse {
    let diagonal = |matrix: &Sparse, row: usize| {
        matrix.row(row).0.binary_search(&(row as u32)).ok().map(|place| matrix.span(row..row + 1).start + place)
    };
    let by_handle = moves.transposed();
    let mut product = by_handle.product(&stiffness.product(moves));
    for handle in 0..product.rows() {
        let term =
            |(node, share): (u32, f64)| Some(share * share * stiffness.values()[diagonal(stiffness, node as usize)?]);
        let rounding = f64::EPSILON * by_handle.entries(handle).filter_map(term).sum::<f64>();
        diagonal(&product, handle).inspect(|&place| product.values_mut()[place] += rounding);
    }
    product
}

impl Problem {
    /// The objective's matrix over the handles that move some surfaces, which rise.
    pub fn stiffness(&self, surfaces: &[usize]) -> Sparse {
        self.geometry.sheet(surfaces).0
    }
}

impl System {
    /// The objective's matrix over its unknowns, if it is sampled. The least move in that metric is a smooth one, which
    /// samples speak for.
    pub fn metric(&self) -> Option<Sparse> {
        let geometry = &self.covers.first()?.cover.geometry;
        let can_move = |&surface: &usize| geometry.nodes.of_surface(surface).any(|node| !geometry.nodes.is_fixed(node));
        let make = || geometry.sheet(&Vec::from_iter((0..geometry.faces().len()).filter(can_move)));
        let (whole, handles) = cached(&geometry.whole_stiffness, make);
        let mut places = vec![None; geometry.nodes.variables()];
        (0..).zip(&self.unknowns).for_each(|(own, &unknown)| places[unknown] = Some(own));
        // The surfaces' handles come first, with three unknowns each.
        let row = |(own, &unknown): (u32, &usize)| match handles.binary_search(&(unknown / 3)) {
            Ok(row) => whole
                .entries(row)
                .filter_map(|(k, value)| Some((places[3 * handles[k as usize] + unknown % 3]?, value)))
                .collect(),
            Err(_) => vec![(own, 1.0)],
        };
        Some(Sparse::from_rows(self.variables(), (0..).zip(&self.unknowns).map(row)))
    }
}
