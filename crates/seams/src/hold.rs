//! From seams to handles: which seam is held in which way, and on what nets.

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch};

use crate::lattice::Lattice;
use crate::moves::{Moves, offsets};
use crate::ties::{Tie, unify};
use crate::{Demands, Nets, Seam, size};

/// A model is starved if its seams leave it fewer handles than this, and under a third of what it had.
const STARVED: usize = 32;

/// How often a starved model's spans may be halved.
const MAX_FEEDINGS: usize = 2;

/// Passing knots across ties may multiply the control points by this much, and add [`SPARE_POINTS`].
const MAX_GROWTH: usize = 3;
const SPARE_POINTS: usize = 10_000;

/// Smoothness is held point by point only if that leaves this share of the handles that exact ties would.
const LEAST_LEFT: f64 = 0.7;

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

/// Finds the moves that keep `seams` closed, keep the smooth ones smooth, and leave what is fixed where it is.
pub fn hold(faces: &[Face], seams: &[Seam], demands: Demands) -> Held {
    let Demands { fixed, nets, .. } = demands;
    let mut patches: Vec<Patch> = faces.iter().map(|face| face.patch.clone()).collect();
    if seams.is_empty() {
        return Moves::new(patches, fixed, Vec::new(), &[]).finish();
    }
    let movable = |(face, patch)| fixed(face, patch).iter().filter(|&&pinned| !pinned).count();
    let movable: Vec<usize> = patches.iter().enumerate().map(movable).collect();
    let job = Job { faces, seams, demands, still: movable.iter().map(|&count| count == 0).collect() };
    let ties = job.ties(&patches);
    if nets == Nets::Chosen {
        return job.point_by_point(&patches, &ties).unwrap_or_else(|| job.refining(patches, &ties));
    }
    let mut held = job.refining(patches.clone(), &ties);
    for _ in 0..MAX_FEEDINGS {
        if held.handles >= STARVED.min(movable.iter().sum::<usize>() / 3) {
            break;
        }
        for (patch, _) in patches.iter_mut().zip(&job.still).filter(|(_, still)| !**still) {
            *patch = patch.elevated([3, 3]).and_then(|cubic| cubic.refined([2, 2])).unwrap_or_else(|_| patch.clone());
        }
        held = job.refining(patches.clone(), &ties);
    }
    held
}

struct Job<'a> {
    faces: &'a [Face],
    seams: &'a [Seam],
    demands: Demands<'a>,
    /// The faces that are wholly fixed.
    still: Vec<bool>,
}

impl<'a> Job<'a> {
    /// For each seam, its tie if one holds it exactly.
    fn ties(&self, patches: &[Patch]) -> Vec<Option<Tie>> {
        let offsets = offsets(patches);
        let tie = |seam| {
            Tie::new(seam, self.faces, self.demands.tolerance).filter(|tie| tie.relations(patches, &offsets).is_some())
        };
        self.seams.par_iter().map(tie).collect()
    }

    /// The seams without a tie.
    fn loose(&self, ties: &[Option<Tie>]) -> Vec<&'a Seam> {
        self.seams.iter().zip(ties).filter(|(_, tie)| tie.is_none()).map(|(seam, _)| seam).collect()
    }

    /// Holds the seams on the nets as they are, if all borders match and only the proportion of their slopes varies.
    fn point_by_point(&self, patches: &[Patch], ties: &[Option<Tie>]) -> Option<Held> {
        let (loose, offsets) = (self.loose(ties), offsets(patches));
        let join = |seam: &&Seam| Tie::new(seam, self.faces, self.demands.tolerance).map(Tie::without_slopes);
        let mut all: Vec<Tie> = loose.iter().map(join).collect::<Option<_>>()?;
        let ribs: Vec<usize> =
            all.iter().map(|tie| Some(tie.relations(patches, &offsets)?.joins.len())).collect::<Option<_>>()?;
        all.extend(ties.iter().flatten().cloned());
        let mut unified = patches.to_vec();
        if loose.is_empty() || !unify(&all, &mut unified, &self.still, offsets[patches.len()]) {
            return None;
        }
        let mut moves = Moves::new(unified, self.demands.fixed, Vec::new(), &all);
        let exact = moves.freedom().saturating_sub(ribs.iter().sum());
        for (seam, ribs) in loose.into_iter().zip(ribs) {
            // A border and the rows on either side have 3 points for each rib: one in three must stay free.
            moves.keep_smooth(seam, self.demands).filter(|&taken| taken <= 2 * ribs)?;
        }
        (moves.freedom() as f64 >= LEAST_LEFT * exact as f64).then(|| moves.finish())
    }

    /// Ties what can be tied, and gives the rest to lattices. Where the knots that T-junctions pass round would swamp
    /// the model, those go to the lattices too.
    fn refining(&self, patches: Vec<Patch>, ties: &[Option<Tie>]) -> Held {
        let moves =
            |(patches, lattices), ties: &[Tie]| Moves::new(patches, self.demands.fixed, lattices, ties).finish();
        let all: Vec<Tie> = ties.iter().flatten().cloned().collect();
        let (prepared, within_budget) = self.prepare(patches.clone(), &all, self.loose(ties));
        if within_budget || all.iter().all(Tie::is_whole) {
            return moves(prepared, &all);
        }
        let ties: Vec<Option<Tie>> = ties.iter().map(|tie| tie.clone().filter(Tie::is_whole)).collect();
        let whole: Vec<Tie> = ties.iter().flatten().cloned().collect();
        moves(self.prepare(patches, &whole, self.loose(&ties)).0, &whole)
    }

    /// The final nets and the lattices, and whether all knots could be passed on within the budget.
    fn prepare(
        &self,
        mut patches: Vec<Patch>,
        ties: &[Tie],
        loose: Vec<&'a Seam>,
    ) -> ((Vec<Patch>, Vec<Lattice<'a>>), bool) {
        let pass_on = |patches: &mut [Patch]| {
            let budget = MAX_GROWTH * offsets(patches)[patches.len()] + SPARE_POINTS;
            unify(ties, patches, &self.still, budget)
        };
        let within_budget = pass_on(&mut patches);
        let size = size(self.faces);
        let lattice = |group| Lattice::new(group, &mut patches, self.demands, size);
        let lattices = groups(self.faces.len(), self.seams, loose).filter_map(lattice).collect();
        let within_budget = within_budget && pass_on(&mut patches);
        ((patches, lattices), within_budget)
    }
}

/// The `loose` seams of each set of faces that any seams connect.
fn groups<'a>(faces: usize, seams: &[Seam], loose: Vec<&'a Seam>) -> impl Iterator<Item = Vec<&'a Seam>> {
    fn root(parents: &mut [usize], mut face: usize) -> usize {
        while parents[face] != face {
            parents[face] = parents[parents[face]];
            face = parents[face];
        }
        face
    }
    let mut parents: Vec<usize> = (0..faces).collect();
    for seam in seams {
        let [a, b] = seam.faces.map(|face| root(&mut parents, face));
        parents[a] = b;
    }
    let mut groups: BTreeMap<usize, Vec<&Seam>> = BTreeMap::new();
    loose.into_iter().for_each(|seam| groups.entry(root(&mut parents, seam.faces[0])).or_default().push(seam));
    groups.into_values()
}
