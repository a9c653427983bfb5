//! From seams to handles.

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::{Face, Patch};

use crate::Seam;
use crate::eliminate::Eliminator;
use crate::lattice::Lattice;
use crate::sum::{self, Accumulator, Sum};
use crate::ties::{JOIN_NOISE, Relations, SLOPE_NOISE, Tie, unify};

/// Says which control points of a face are fixed, given the face's index and its patch, which may have been refined.
pub type Fixed<'a> = &'a (dyn Fn(usize, &Patch) -> Vec<bool> + Sync);

/// A handle's share in a move under this is rounding, and is dropped.
const LEAST_SHARE: f64 = 1e-13;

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

/// Finds the moves that keep `seams` closed to within `tolerance`, keep the smooth ones smooth, and leave what is
/// `fixed` where it is.
pub fn hold(faces: &[Face], seams: &[Seam], fixed: Fixed, tolerance: f64) -> Held {
    let mut patches: Vec<Patch> = faces.iter().map(|face| face.patch.clone()).collect();
    let mut lattices = Vec::new();
    let (ties, loose) = sort(faces, &patches, seams, tolerance);
    if !seams.is_empty() {
        let still: Vec<bool> =
            patches.iter().enumerate().map(|(face, patch)| !fixed(face, patch).contains(&false)).collect();
        unify(&ties, &mut patches, &still);
        lattices.extend(
            groups(faces.len(), seams, loose).filter_map(|group| Lattice::new(group, &mut patches, fixed, tolerance)),
        );
        unify(&ties, &mut patches, &still);
    }

    let offsets = offsets(&patches);
    let pinned: Vec<bool> = patches.iter().enumerate().flat_map(|(face, patch)| fixed(face, patch)).collect();
    let mut given = pinned.clone();
    for lattice in &mut lattices {
        lattice.drive(&patches, &offsets, &pinned);
        lattice.driven().for_each(|index| given[index] = true);
    }

    let mut eliminator = Eliminator::new(given.clone());
    let relations: Vec<Relations> = ties.par_iter().filter_map(|tie| tie.relations(&patches, &offsets)).collect();
    let joins = relations.iter().flat_map(|tie| &tie.joins).map(|row| (row, JOIN_NOISE));
    for (row, noise) in joins.chain(relations.iter().flat_map(|tie| &tie.slopes).map(|row| (row, SLOPE_NOISE))) {
        // Among driven points alone a relation holds by itself, as any smooth displacement of space keeps every seam.
        let rest = eliminator.impose(row, noise);
        if rest.iter().any(|term| pinned[term.0 as usize]) {
            lattices.iter_mut().for_each(|lattice| lattice.keep_still(&rest));
        }
    }
    let (handles, moves) = number_handles(&eliminator, &given, lattices);
    Held { patches, handles, moves }
}

/// The number in the whole model of each patch's first control point, and then the total.
fn offsets(patches: &[Patch]) -> Vec<usize> {
    let ends = patches.iter().scan(0, |total, patch| {
        *total += patch.points().len();
        Some(*total)
    });
    [0].into_iter().chain(ends).collect()
}

/// The seams that can be tied exactly, and the rest.
fn sort<'a>(faces: &[Face], patches: &[Patch], seams: &'a [Seam], tolerance: f64) -> (Vec<Tie>, Vec<&'a Seam>) {
    let offsets = offsets(patches);
    let tie = |seam| Tie::new(seam, faces, tolerance).filter(|tie| tie.relations(patches, &offsets).is_some());
    let ties: Vec<Option<Tie>> = seams.par_iter().map(tie).collect();
    let loose = seams.iter().zip(&ties).filter(|(_, tie)| tie.is_none()).map(|(seam, _)| seam).collect();
    (ties.into_iter().flatten().collect(), loose)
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

/// A handle for each control point that is still free, then those of the lattices; and every move in terms of them.
fn number_handles(eliminator: &Eliminator, given: &[bool], lattices: Vec<Lattice>) -> (usize, Vec<Sum>) {
    let (mut handles, mut moves) = (0, vec![Sum::new(); given.len()]);
    for index in (0..given.len()).filter(|&index| !given[index] && eliminator.solution(index).is_none()) {
        moves[index].push((handles as u32, 1.0));
        handles += 1;
    }
    for (rows, count) in lattices.into_par_iter().map(Lattice::finish).collect::<Vec<_>>() {
        for (index, row) in rows {
            moves[index as usize] = row.into_iter().map(|(handle, share)| (handle + handles as u32, share)).collect();
        }
        handles += count;
    }
    let mut total = Accumulator::new(handles);
    for (index, solution) in (0..given.len()).filter_map(|index| Some((index, eliminator.solution(index)?))) {
        total.add(solution.flat_map(|(other, factor)| sum::scaled(&moves[other as usize], factor)));
        moves[index] = total.take(LEAST_SHARE);
    }
    (handles, moves)
}
