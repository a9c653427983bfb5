//! The worst gap, crease and jump in curvature along each edge and seam.
//!
//! A seam is measured between its two sides. An edge is measured against where it was, since what it met is still there.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_extents::{Cuts, Extent, Model, Place, Sampling};
use unknot_findings::Measure;
use unknot_model::{Constraint, Problem, Shape};
use unknot_nurbs::Patch;
use unknot_seams::{CREASE_LIMIT, Measured, Seam, SeamKind};

use super::bend::Bend;

/// What the three figures of a join are measured in.
pub(crate) const MEASURES: [Measure; 3] = [Measure::Length, Measure::Angle, Measure::Curvature];

/// The worst of one quantity along a join.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Figure {
    pub worst: f64,
    /// The most that is allowed, if anything is asked.
    pub allowed: Option<f64>,
    /// What it was on the initial shape, where that is the only yardstick.
    pub before: Option<f64>,
    pub is_over: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub name: String,
    /// The continuity that is asked of it, from 0 for G0; none if it is free.
    pub order: Option<usize>,
    /// Whether the constraint that holds it is removed.
    pub is_removed: bool,
    /// Its gap, crease and jump; none for what has no meaning, as a jump has none across a sharp edge.
    pub figures: [Option<Figure>; 3],
}

impl Join {
    pub fn is_held(&self) -> bool {
        self.figures.iter().flatten().all(|figure| !figure.is_over)
    }

    /// The largest share of its allowance that a figure takes.
    fn strain(&self) -> f64 {
        self.figures.iter().flatten().filter_map(|own| Some(own.worst / own.allowed?)).fold(0.0, f64::max)
    }
}

/// Those that are not held, then the edges that constraints hold, the seams by how near they are to giving way, and the
/// free edges by how far they move.
pub(super) fn joins(problem: &Problem, shape: &Shape, model: &Arc<Model>, removed: &[String]) -> Vec<Join> {
    let holds = problem.constraints().iter().enumerate().filter(|(_, own)| own.kind.name == "hold");
    let holds: Vec<_> = holds.filter_map(|(index, own)| Some((index, own, own.extent?))).collect();
    let held = |&(index, own, extent): &(usize, &Constraint, usize)| Join {
        is_removed: removed.contains(&own.name),
        ..held_edge(problem, shape, index, extent)
    };
    let measured =
        unknot_seams::measure(problem.faces(), &shape.patches, problem.seams(), problem.ruler().tolerance.length);
    let mut seams: Vec<Join> =
        problem.seams().par_iter().zip(measured).map(|(own, measured)| seam(problem, shape, own, measured)).collect();
    seams.sort_by(|a, b| b.strain().total_cmp(&a.strain()));
    let extents: Vec<&Extent> = holds.iter().map(|own| &**problem.samplings()[own.2].extent()).collect();
    let mut joins: Vec<Join> = holds.par_iter().map(held).collect();
    joins.extend(seams.into_iter().chain(free_edges(problem, shape, model, &extents)));
    joins.sort_by_key(Join::is_held);
    joins
}

/// The most that `places` move, turn and change their curvature, each with where it does.
fn changes(problem: &Problem, shape: &Shape, places: impl Iterator<Item = Place>) -> [Option<(f64, Place)>; 3] {
    let mut worst: [Option<(f64, Place)>; 3] = [None; 3];
    for place in places {
        let patches = [&problem.faces()[place.face].patch, &shape.patches[place.face]];
        let bends = Bend::new(patches[0], place.uv).zip(Bend::new(patches[1], place.uv));
        let here = [
            Some((patches[1].point(place.uv) - patches[0].point(place.uv)).norm()),
            bends.map(|(was, is)| was.normal.cross(&is.normal).norm().atan2(was.normal.dot(&is.normal)).to_degrees()),
            bends.map(|(was, is)| was.change(&is)),
        ];
        for (worst, here) in worst.iter_mut().zip(here) {
            *worst = here.filter(|&here| worst.is_none_or(|most| here > most.0)).map(|here| (here, place)).or(*worst);
        }
    }
    worst
}

/// The curve that a constraint holds, or the outline of its region. Each allowance is that of its nearest sample.
fn held_edge(problem: &Problem, shape: &Shape, constraint: usize, extent: usize) -> Join {
    let (system, draft, sampling) = (problem.system(), problem.draft(), &problem.samplings()[extent]);
    let is_met = system.reading(constraint, &shape.x).excess() <= 1.0;
    let worst = changes(problem, shape, sampling.polylines().flatten());
    let figures: [Option<Figure>; 3] = std::array::from_fn(|order| {
        let (worst, place) = worst[order]?;
        let blocks = system.blocks()[system.blocks_of(constraint)].iter();
        let asking = blocks.filter(|block| block.relation.measure() == MEASURES[order]);
        let here = problem.place_of(place.into());
        let offs = asking.filter_map(|block| Some(((problem.place_of(block.at?) - here).norm(), block.tolerance())));
        let allowed = offs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1);
        Some(Figure { worst, allowed, before: None, is_over: !is_met && allowed.is_some_and(|most| worst > most) })
    });
    let selection = draft.curves.iter().chain(&draft.regions).nth(extent).map_or("", |own| &own.name);
    let noun = if sampling.extent().is_region() { "the outline of" } else { "the curve" };
    Join {
        name: format!("{noun} {selection}, held by {}", problem.constraints()[constraint].name),
        order: figures.iter().rposition(|own| own.is_some_and(|own| own.allowed.is_some())),
        is_removed: false,
        figures,
    }
}

/// The edges that no other face shares, and that are not part of what is `held`.
fn free_edges(problem: &Problem, shape: &Shape, model: &Arc<Model>, held: &[&Extent]) -> Vec<Join> {
    let border = Extent::border(model, &Vec::from_iter(0..model.faces().len()), Cuts::default());
    let lines: Vec<Vec<Place>> = Sampling::new(Arc::new(border), problem.faces()).polylines().collect();
    let tried = |line: &[Place]| [1, 3, 5].map(|sixth| line[sixth * line.len() / 6]);
    let taken: Vec<Place> = held.iter().flat_map(|own| own.among(lines.iter().flat_map(|line| tried(line)))).collect();
    let free = lines.par_iter().filter(|line| !tried(line).iter().all(|place| taken.contains(place)));
    let edge = |line: &Vec<Place>| {
        let middle = line[line.len() / 2];
        let near = problem.ruler().near(model.point(middle).into(), model.size());
        let worst = changes(problem, shape, line.iter().copied());
        Join {
            name: format!("the edge of {} through {near}", problem.faces()[middle.face].name),
            order: None,
            is_removed: false,
            figures: worst.map(|own| own.map(|(worst, _)| Figure { worst, ..Figure::default() })),
        }
    };
    let mut edges: Vec<Join> = free.map(edge).collect();
    let moved = |edge: &Join| edge.figures[0].map_or(0.0, |gap| gap.worst);
    edges.sort_by(|a, b| moved(b).total_cmp(&moved(a)));
    edges
}

fn seam(problem: &Problem, shape: &Shape, seam: &Seam, measured: Measured) -> Join {
    let judged =
        |worst: f64, allowed: f64| Figure { worst, allowed: Some(allowed), before: None, is_over: worst > allowed };
    let initial = seam.faces.map(|face| &problem.faces()[face].patch);
    let jump = |patches: [&Patch; 2]| {
        let bends = |patches: [&Patch; 2], [a, b]: [_; 2]| Bend::new(patches[0], a).zip(Bend::new(patches[1], b));
        let was_smooth = |&uv: &_| {
            bends(initial, uv)
                .is_some_and(|(a, b)| a.normal.cross(&b.normal).norm() < unknot_seams::TANGENT.to_radians())
        };
        seam.places().filter(was_smooth).filter_map(|uv| bends(patches, uv)).map(|(a, b)| a.jump(&b)).reduce(f64::max)
    };
    let worst =
        (seam.is_smooth() && seam.kind != SeamKind::Pole).then(|| jump(seam.faces.map(|face| &shape.patches[face])));
    Join {
        name: seam.name(problem.faces()),
        order: Some(seam.continuity as usize),
        is_removed: false,
        figures: [
            Some(judged(measured.gap, seam.gap + problem.ruler().tolerance.length)),
            seam.is_smooth().then(|| judged(measured.crease, CREASE_LIMIT)),
            worst.flatten().map(|worst| Figure { worst, before: jump(initial), ..Figure::default() }),
        ],
    }
}
