//! The worst gap, crease and jump in curvature along each edge and seam.
//!
//! A seam is measured between its two sides. An edge is measured against where it was, since what it met is still there.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_extents::{Cuts, Extent, Model, Place, Sampling};
use unknot_findings::Measure;
use unknot_model::{Constraint, Problem, Shape};
use unknot_nurbs::{Patch, Uv};
use unknot_seams::{CREASE_LIMIT, Continuity, Measured, Seam, SeamKind, TANGENT, curvature_limit};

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
    let mut seams: Vec<(&Seam, Measured)> = problem.seams().iter().zip(measured).collect();
    let moved: Vec<bool> = problem.faces().iter().zip(&shape.patches).map(|(was, is)| was.patch != *is).collect();
    let used = |(own, now): &(&Seam, Measured)| {
        let share = ((now.gap - own.gap) / problem.ruler().tolerance.length).max(now.crease / CREASE_LIMIT);
        if own.faces.iter().any(|&face| moved[face]) { share } else { f64::MIN }
    };
    seams.sort_by(|a, b| used(b).total_cmp(&used(a)));
    let seams: Vec<Join> = seams.into_par_iter().map(|(own, now)| seam(problem, shape, own, now)).collect();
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
    Join {
        name: seam.name(problem.faces()),
        order: Some(seam.continuity as usize),
        is_removed: false,
        figures: [
            Some(judged(measured.gap, seam.gap + problem.ruler().tolerance.length)),
            seam.is_smooth().then(|| judged(measured.crease, CREASE_LIMIT)),
            (seam.is_smooth() && seam.kind != SeamKind::Pole).then(|| jump(problem, shape, seam, measured)).flatten(),
        ],
    }
}

/// The jump in curvature where a seam was smooth. If it is kept G2: where its curvature was continuous too, and at the
/// place that comes nearest to its limit.
fn jump(problem: &Problem, shape: &Shape, seam: &Seam, measured: Measured) -> Option<Figure> {
    let (size, is_kept) = (problem.model().size(), seam.continuity == Continuity::G2);
    let at = |uv: [Uv; 2]| {
        let bends = |patches: [&Patch; 2]| Bend::new(patches[0], uv[0]).zip(Bend::new(patches[1], uv[1]));
        let was = bends(seam.faces.map(|face| &problem.faces()[face].patch))?;
        let is = bends(seam.faces.map(|face| &shape.patches[face]))?;
        let [was_limit, limit] = [was.0, is.0].map(|own| curvature_limit(own.larger(), size));
        let was_smooth = was.0.normal.cross(&was.1.normal).norm() < TANGENT.to_radians();
        let before = was.0.jump(&was.1);
        (was_smooth && (!is_kept || before <= was_limit)).then(|| (before, is.0.jump(&is.1), limit))
    };
    let jumps: Vec<(f64, f64, f64)> = seam.places().filter_map(at).collect();
    if is_kept {
        let &(_, worst, limit) = jumps.iter().max_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))?;
        return Some(Figure { worst, allowed: Some(limit), before: None, is_over: measured.jump > 1.0 });
    }
    let (before, worst) = jumps.iter().map(|own| (own.0, own.1)).reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))?;
    Some(Figure { worst, before: Some(before), ..Figure::default() })
}
