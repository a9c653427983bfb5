//! Chooses the method for each seam, and the nets.
//!
//! A seam is held by an [exact](crate::exact) continuity constraint if it has one, and otherwise by
//! [free-form deformation](crate::ffd). [Collocation](crate::collocation) can spare a designer's nets from the latter.

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch};
use unknot_structure::components;

use crate::demands::{Demands, Nets};
use crate::exact::{ContinuityConstraint, make_compatible};
use crate::geometry::{offsets, size};
use crate::moves::{Held, Moves};
use crate::seam::{Continuity, Seam};
use crate::{collocation, ffd};

/// An imported model is refined if its seams leave it fewer handles than this, two bicubic patches' worth, and under a
/// third of its free control points. A plain sphere keeps 6, and could hardly change its shape.
const FEWEST_HANDLES: usize = 32;

/// The most rounds of that refinement. Each about quadruples the control points.
const MAX_REFINEMENTS: usize = 2;

/// Making nets compatible may triple their control points and add this many, which solve in a fraction of a second.
const SPARE_POINTS: usize = 10_000;

/// Collocation is used if it leaves this fraction of the handles that exact constraints would. With fewer, it locks.
const LEAST_FREEDOM: f64 = 0.7;

/// Finds the moves that keep the continuity of `seams`, and leave what is fixed where it is.
pub fn hold(faces: &[Face], seams: &[Seam], demands: Demands) -> Held {
    let mut patches: Vec<Patch> = faces.iter().map(|face| face.patch.clone()).collect();
    if seams.is_empty() {
        return Moves::new(patches, Vec::new(), &[], demands).finish();
    }
    let free = |(face, patch)| (demands.fixed)(face, patch).iter().filter(|&&fixed| !fixed).count();
    let free: Vec<usize> = patches.iter().enumerate().map(free).collect();
    // Between two faces that cannot move there is nothing to hold.
    let seams = &Vec::from_iter(seams.iter().filter(|seam| seam.faces.iter().any(|&face| free[face] > 0)).cloned());
    let model = Model { faces, seams, demands, movable: free.iter().map(|&count| count > 0).collect() };
    let offsets = offsets(&patches);
    let constraint = |seam: &Seam| {
        let constraint = ContinuityConstraint::new(seam, seam.continuity, faces, demands.tolerance)?;
        constraint.equations(&patches, &offsets).map(|_| constraint)
    };
    let exact: Vec<Option<ContinuityConstraint>> = seams.par_iter().map(constraint).collect();
    if demands.nets == Nets::Chosen {
        return model.by_collocation(&patches, &exact).unwrap_or_else(|| model.by_ffd(&patches, &exact));
    }
    let mut held = model.by_ffd(&patches, &exact);
    for _ in 0..MAX_REFINEMENTS {
        if held.handles >= FEWEST_HANDLES.min(free.iter().sum::<usize>() / 3) {
            break;
        }
        for (patch, _) in patches.iter_mut().zip(&model.movable).filter(|(_, movable)| **movable) {
            let finer = patch.elevated([ffd::DEGREE; 2]).and_then(|cubic| cubic.refined([2, 2]));
            *patch = finer.unwrap_or_else(|_| patch.clone());
        }
        held = model.by_ffd(&patches, &exact);
    }
    held
}

/// What stays the same whatever the nets. Its methods take, for each seam, its `exact` constraint if it has one.
struct Model<'a> {
    faces: &'a [Face],
    seams: &'a [Seam],
    demands: Demands<'a>,
    /// For each face, whether any of its control points is free.
    movable: Vec<bool>,
}

impl Model<'_> {
    /// Holds the other seams on the nets as they are: G0 exactly, and G1 by collocation. `None` unless their borders
    /// match and enough freedom is left.
    fn by_collocation(&self, patches: &[Patch], exact: &[Option<ContinuityConstraint>]) -> Option<Held> {
        let others: Vec<&Seam> = self.seams.iter().zip(exact).filter(|pair| pair.1.is_none()).map(|p| p.0).collect();
        let closed = |seam: &&Seam| ContinuityConstraint::new(seam, Continuity::G0, self.faces, self.demands.tolerance);
        let mut constraints: Vec<_> = others.iter().map(closed).collect::<Option<_>>()?;
        let offsets = offsets(patches);
        let border_points = |each: &ContinuityConstraint| Some(each.equations(patches, &offsets)?[0].len());
        let border_points: Vec<usize> = constraints.iter().map(border_points).collect::<Option<_>>()?;
        constraints.extend(exact.iter().flatten());
        let mut patches = patches.to_vec();
        if others.is_empty()
            || others.iter().any(|seam| seam.continuity == Continuity::G2)
            || !make_compatible(&constraints, &mut patches, &self.movable, |points| points)
        {
            return None;
        }
        let mut moves = Moves::new(patches, Vec::new(), &constraints, self.demands);
        let if_exact = moves.eliminator.free().count().saturating_sub(border_points.iter().sum());
        for (seam, count) in others.into_iter().zip(border_points) {
            // Of the three rows of control points on and beside the border, one row's worth must stay free.
            collocation::impose_g1(
                seam,
                &moves.patches,
                &moves.offsets,
                self.demands,
                2 * count,
                &mut moves.eliminator,
            )?;
        }
        (moves.eliminator.free().count() as f64 >= LEAST_FREEDOM * if_exact as f64).then(|| moves.finish())
    }

    /// Holds the other seams by free-form deformation, with one lattice for each connected set of faces. T-junctions
    /// join them if their knots would outgrow the budget, as when a knot goes round a cycle and comes back shifted.
    fn by_ffd(&self, given: &[Patch], exact: &[Option<ContinuityConstraint>]) -> Held {
        let constraints: Vec<ContinuityConstraint> = exact.iter().flatten().copied().collect();
        let share_knots = |patches: &mut [Patch]| {
            make_compatible(&constraints, patches, &self.movable, |points| 3 * points + SPARE_POINTS)
                || constraints.iter().all(ContinuityConstraint::is_end_to_end)
        };
        let mut patches = given.to_vec();
        if share_knots(&mut patches) {
            let size = size(self.faces);
            let lattice = |group: Vec<usize>| {
                let seams: Vec<_> = group.into_iter().filter(|&k| exact[k].is_none()).map(|k| &self.seams[k]).collect();
                Some((ffd::prepare(&seams, &mut patches, self.demands, size)?, seams))
            };
            let lattices =
                components(self.seams.iter().map(|seam| seam.faces)).into_iter().filter_map(lattice).collect();
            if share_knots(&mut patches) {
                return Moves::new(patches, lattices, &constraints, self.demands).finish();
            }
        }
        self.by_ffd(given, &Vec::from_iter(exact.iter().map(|each| each.filter(ContinuityConstraint::is_end_to_end))))
    }
}
