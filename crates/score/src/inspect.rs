//! Looks a solved shape over for what no constraint forbids, but no designer wants.

use unknot_energy::fold;
use unknot_findings::words::significant;
use unknot_findings::{Measure, Objective, SeamQuality, Value, Warning, WarningKind, record};
use unknot_model::{Anchor, Problem, Shape};
use unknot_nurbs::{Face, Patch};
use unknot_seams::{CREASE_LIMIT, Measured, SeamKind, measure};
use unknot_solve::Watch;

use crate::collision::collision;

/// A move is warned of if a control point goes this many times as far as any constraint asks. It carries between a half
/// and a sixth of a point of its surface, so moves some times larger than asked are ordinary.
const LARGE_MOVE: f64 = 12.0;

/// The surface must follow by this share of that, too. What is trimmed away may go anywhere.
const SURFACE_SHARE: f64 = 0.25;

/// A warning about a surface names at most this many of its constraints: those that ask for the most.
const NAMED: usize = 8;

/// Seams that were not held are made ready for this many times the move that they had to follow.
const SAFETY: f64 = 4.0;

/// They were already made ready for about this share of the model's size.
const LEAST_REACH: f64 = 0.01;

/// What was seen.
pub(crate) struct Inspection {
    pub warnings: Vec<Warning>,
    pub seams: Option<SeamQuality>,
    pub largest_move: f64,
    /// How many seams gave way that finer nets may hold. They do nothing for a pole.
    pub too_coarse: usize,
}

/// Inspects a shape that was solved without the constraints `removed`.
pub(crate) fn inspect(problem: &Problem, shape: &Shape, removed: &[usize]) -> Inspection {
    let (nodes, system) = (problem.nodes(), problem.measured_system());
    let ask = |index: usize| {
        let (block, v) = system.worst(index, &[]);
        let (relation, miss) = (&block.relation, block.relation.miss(&v));
        match relation.measure() {
            Measure::Angle => miss.to_radians() * system.scale().size,
            // An amount says little of the move that it takes: a taut edge sags far for a little more length.
            _ if relation.terms() > 1 && miss > block.tolerance() => system.scale().size,
            Measure::Length => miss,
            _ => 0.0,
        }
    };
    let mut asks: Vec<(usize, f64)> = (0..system.requirements())
        .filter(|index| removed.binary_search(index).is_err())
        .map(|index| (index, ask(index)))
        .collect();
    asks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let blame = |surface: Option<usize>| {
        let acts = |&point: &usize| {
            surface.is_none_or(|surface| matches!(problem.anchors()[point], Anchor::Surface(own, _) if own == surface))
        };
        problem.names(
            asks.iter()
                .map(|(index, _)| index)
                .filter(|&&index| {
                    let own = &problem.constraints_and_measurements()[index];
                    let covers = |extent: usize| {
                        surface.is_none_or(|surface| problem.samplings()[extent].extent().faces().contains(&surface))
                    };
                    own.points.iter().any(acts) || own.extents().any(covers)
                })
                .take(NAMED),
        )
    };

    let folded = |(surface, (face, patch)): (usize, (&Face, &Patch))| {
        let uv = (face.patch != *patch).then(|| fold(face, patch))??;
        let place = problem.ruler().value(&Value::Vector(patch.point(uv).into()), Measure::Length);
        let message = format!("{} folds over near {place}.", face.name);
        Some(record!(Warning { kind: WarningKind::Fold, constraints: blame(Some(surface)), message }))
    };
    let (collision, (mut warnings, measured)) = rayon::join(
        || collision(problem, shape),
        || {
            let folds = Vec::from_iter(problem.faces().iter().zip(&shape.patches).enumerate().filter_map(folded));
            (folds, measure(problem.faces(), &shape.patches, problem.seams(), problem.draft().tolerance.length))
        },
    );
    if let Some((message, surface)) = collision {
        warnings.push(record!(Warning { kind: WarningKind::Collision, constraints: blame(Some(surface)), message }));
    }
    let moves = (0..nodes.places().len()).map(|node| (nodes.move_at(node, &shape.x).norm(), node));
    let (largest_move, node) = moves.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let asked = asks.first().map_or(0.0, |first| first.1).max(problem.draft().tolerance.length);
    if largest_move > LARGE_MOVE * asked && problem.draft().objective != Objective::Area {
        let on_surface = (0..problem.faces().len()).any(|surface| nodes.of_surface(surface).contains(&node));
        let peak = on_surface.then(|| problem.furthest_place(shape)).flatten();
        let (far, surface) = peak.map_or((largest_move, None), |(far, place)| (far, Some(place.face)));
        let what = surface.map_or("A joint", |surface| &problem.faces()[surface].name);
        let (length, times) = (problem.ruler().length(far), significant(far / asked, 2));
        let message = format!("{what} moves by {length}, {times} times as far as any constraint asks.");
        let warning = record!(Warning { kind: WarningKind::LargeMove, constraints: blame(surface), message });
        warnings.extend((far > SURFACE_SHARE * LARGE_MOVE * asked).then_some(warning));
    }

    let seams = (!measured.is_empty()).then(|| seam_quality(problem, &measured, &mut warnings));
    let broken = problem.seams().iter().zip(&measured).filter(|(seam, now)| !now.held && seam.kind != SeamKind::Pole);
    Inspection { warnings, seams, largest_move, too_coarse: broken.count() }
}

/// The problem on nets that should hold its seams through a shape with this `largest_move`; none if they are no finer.
pub(crate) fn refined(problem: &Problem, largest_move: f64, watch: &Watch) -> Option<Problem> {
    let reach = SAFETY * largest_move.max(LEAST_REACH * problem.system().scale().size);
    watch.stage("finer seams", || problem.with_finer_seams(reach))
}

/// The state of the seams on `patches`.
pub(crate) fn seams_of(problem: &Problem, patches: &[unknot_nurbs::Patch]) -> SeamQuality {
    let measured = measure(problem.faces(), patches, problem.seams(), problem.draft().tolerance.length);
    seam_quality(problem, &measured, &mut Vec::new())
}

/// Sums up the `measured` seams, and warns of each that was not held.
fn seam_quality(problem: &Problem, measured: &[Measured], warnings: &mut Vec<Warning>) -> SeamQuality {
    let (seams, ruler) = (problem.seams(), problem.ruler());
    for (seam, now) in seams.iter().zip(measured).filter(|(_, now)| !now.held) {
        let harm = match now.gap > seam.gap + ruler.tolerance.length {
            true => {
                let times = significant((now.gap - seam.gap) / ruler.tolerance.length, 3);
                format!(
                    "opens from {} to {}, by {times} times the tolerance",
                    ruler.length(seam.gap),
                    ruler.length(now.gap)
                )
            }
            false if now.crease <= CREASE_LIMIT => {
                format!("had one curvature, which now jumps by {} times what is allowed", significant(now.jump, 3))
            }
            false => format!("was smooth, and creases by {}", ruler.quantity(now.crease, Measure::Angle)),
        };
        warnings.push(Warning::general(WarningKind::Seam, format!("Not held: {} {harm}.", seam.name(problem.faces()))));
    }
    record!(SeamQuality {
        count: seams.len(),
        smooth: seams.iter().filter(|seam| seam.is_smooth()).count(),
        initial_gap: seams.iter().map(|seam| seam.gap).fold(0.0, f64::max),
        gap: measured.iter().map(|now| now.gap).fold(0.0, f64::max),
        crease: measured.iter().map(|now| now.crease).fold(0.0, f64::max),
        held: measured.iter().all(|now| now.held),
    })
}
