//! Changes to a body's edges that leave its shape alone.

use std::collections::{BTreeMap, BTreeSet};

use crate::draft::{Bounds, Draft};
use crate::geometry::spline::segment;
use crate::geometry::tolerance::{bounds, diagonal};
use crate::topology::{Edge, Use, reverse};

fn edge_loops(draft: &mut Draft) -> impl Iterator<Item = &mut Vec<Vec<Use>>> {
    draft
        .faces
        .iter_mut()
        .filter_map(|face| if let Bounds::Edges(loops) = &mut face.bounds { Some(loops) } else { None })
}

/// Takes edges that have no length, as some files have at poles, out of their loops.
pub(super) fn drop_points(draft: &mut Draft) {
    let all = bounds(draft.edges.iter().flat_map(|edge| edge.curve.bounds()));
    let least = draft.tolerance().within(all).fit;
    let has_length: Vec<_> = draft.edges.iter().map(|edge| diagonal(edge.curve.bounds()) > least).collect();
    for loops in edge_loops(draft) {
        loops.iter_mut().for_each(|uses| uses.retain(|one| has_length[one.edge]));
        loops.retain(|uses| !uses.is_empty());
    }
}

/// Cuts edges at parameters, in every loop that uses them. A cut that falls on a vertex is not made.
pub(super) fn cut(draft: &mut Draft, mut cuts: Vec<(usize, f64)>) {
    cuts.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let mut pieces: BTreeMap<usize, Vec<Use>> = BTreeMap::new();
    for (edge, t) in cuts {
        let Edge { curve, ends } = &draft.edges[edge];
        let (ends, same) = (*ends, draft.tolerance().within(curve.bounds()).same);
        let [first, last] = curve.domain();
        let (Ok(head), Ok(tail)) = (segment(curve, first, t), segment(curve, t, last)) else { continue };
        if diagonal(head.bounds()).min(diagonal(tail.bounds())) > same {
            let vertex = draft.add_vertex();
            draft.edges[edge] = Edge { curve: head, ends: [ends[0], vertex] };
            draft.edges.push(Edge { curve: tail, ends: [vertex, ends[1]] });
            let run = pieces.entry(edge).or_insert_with(|| vec![Use { edge, reversed: false }]);
            run.insert(1, Use { edge: draft.edges.len() - 1, reversed: false });
        }
    }
    let replaced = |one: &Use| {
        let Some(mut run) = pieces.get(&one.edge).cloned() else { return vec![*one] };
        if one.reversed {
            reverse(&mut run);
        }
        run
    };
    edge_loops(draft).flatten().for_each(|uses| *uses = uses.iter().flat_map(replaced).collect());
}

/// The edges that a face's loops run along twice, once each way.
pub(super) fn seams(loops: &[Vec<Use>]) -> BTreeSet<usize> {
    let mut runs: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
    loops.iter().flatten().for_each(|one| runs.entry(one.edge).or_default()[usize::from(one.reversed)] += 1);
    runs.into_iter().filter(|(_, runs)| *runs == [1, 1]).map(|(edge, _)| edge).collect()
}

/// The cycles that are left when the seams are taken out: on meeting one, a cycle goes on after its other use.
pub(super) fn without_seams(loops: &[Vec<Use>]) -> Vec<Vec<Use>> {
    let (seams, uses) = (seams(loops), loops.concat());
    let mut after = Vec::new();
    for one in loops {
        let first = after.len();
        after.extend((0..one.len()).map(|k| first + (k + 1) % one.len()));
    }
    let position: BTreeMap<_, _> = uses.iter().enumerate().map(|(k, one)| ((one.edge, one.reversed), k)).collect();
    let mut done: Vec<_> = uses.iter().map(|one| seams.contains(&one.edge)).collect();
    let mut cycles = Vec::new();
    for mut k in 0..uses.len() {
        let mut cycle = Vec::new();
        while !std::mem::replace(&mut done[k], true) {
            cycle.push(uses[k]);
            k = after[k];
            while seams.contains(&uses[k].edge) {
                k = after[position[&(uses[k].edge, !uses[k].reversed)]];
            }
        }
        cycles.extend((!cycle.is_empty()).then_some(cycle));
    }
    cycles
}
