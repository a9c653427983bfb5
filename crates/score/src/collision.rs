//! Whether a solved shape passes through itself, or has a wall that has lost half its thickness.

use rayon::prelude::*;
use unknot_model::{Place, Problem, Shape, Vec3, Walls};

/// A wall that is left with under this share of its thickness is warned of.
const THINNED: f64 = 0.5;

/// What is wrong, and the face that it is wrong on.
pub(crate) fn collision(problem: &Problem, shape: &Shape) -> Option<(String, usize)> {
    let (model, faces, ruler) = (problem.model(), problem.faces(), problem.ruler());
    let moved: Vec<usize> = (0..faces.len()).filter(|&face| faces[face].patch != shape.patches[face]).collect();
    if moved.is_empty() || is_one_sheet(problem, shape) {
        return None;
    }
    let (now, near) = (
        |place: Place| shape.patches[place.face].point(place.uv),
        |place: Place| ruler.near(model.point(place).into(), model.size()),
    );
    let nearby = nearby(problem, shape, &moved);
    // Only a solid has walls. Between open sheets a gap may close, as long as they do not cross.
    let solid = || {
        let solid: Vec<usize> = moved.iter().copied().filter(|&face| model.shells().is_closed[face]).collect();
        (!solid.is_empty()).then(|| (solid, Walls::among(model, None, &nearby)))
    };
    let crossed = || {
        let after = Walls::among(model, Some(&shape.patches), &nearby);
        (moved.par_iter().find_map_first(|&face| after.crossing(face)), after)
    };
    let ((crossing, after), solid) = rayon::join(crossed, solid);
    if let Some([first, second]) = crossing {
        let other = if first.face == second.face { "itself" } else { &faces[second.face].name };
        return Some((format!("{} passes through {other} near {}.", faces[first.face].name, near(first)), first.face));
    }
    let (solid, before) = solid?;
    let thinning = |place: Place| {
        let far = before.behind(place)?;
        let (was, patch) = (model.point(place) - model.point(far), &shape.patches[far.face]);
        let side = model.faces()[far.face].patch.normal(far.uv)?.dot(&was);
        Some((side.abs(), patch.normal(far.uv)?.dot(&(now(place) - now(far))) * side.signum(), place))
    };
    let thinned = solid
        .par_iter()
        .flat_map(|&face| after.vertices(face).filter_map(thinning))
        .filter(|(was, is, _)| *is < THINNED * was);
    let (was, is, place) =
        thinned.collect::<Vec<_>>().into_iter().min_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)))?;
    let (name, change) = (
        &faces[place.face].name,
        if is > 0.0 {
            format!("thins from {} to {}", ruler.length(was), ruler.length(is))
        } else {
            "is turned inside out".to_owned()
        },
    );
    Some((format!("The wall behind {name} {change} near {}.", near(place)), place.face))
}

/// Whether each face comes near enough to what has `moved` to meet it, or to be the far side of a wall that thins.
fn nearby(problem: &Problem, shape: &Shape, moved: &[usize]) -> Vec<bool> {
    let reach = |&face: &usize| {
        let (before, after) = (&problem.faces()[face].patch, &shape.patches[face]);
        let ([p, q], [rows, columns]) = (before.degrees(), before.counts());
        let moves = Vec::from_iter(before.points().iter().zip(after.points()).map(|(was, is)| (is - was).norm()));
        // A control point moves the surface within the hull of its neighbours.
        let acting = (0..moves.len()).filter(|&k| moves[k] > 0.0).map(|k| [k / columns, k % columns].map(|k| [k; 2]));
        let [[i0, i1], [j0, j1]] =
            acting.reduce(|a, b| [0, 1].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])]))?;
        let hull = (i0.saturating_sub(p)..rows.min(i1 + p + 1)).flat_map(|i| {
            (j0.saturating_sub(q)..columns.min(j1 + q + 1)).map(move |j| [before.points()[i * columns + j]; 2])
        });
        let [low, high] = hull.reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])?;
        let margin = 2.0 * moves.into_iter().fold(0.0, f64::max) / (1.0 - THINNED);
        Some([low.add_scalar(-margin), high.add_scalar(margin)])
    };
    let boxes: Vec<_> = moved.iter().filter_map(reach).collect();
    let is_near = |[low, high]: [Vec3; 2]| boxes.iter().any(|[from, to]| *from <= high && low <= *to);
    shape.patches.iter().map(|patch| is_near(patch.bounds())).collect()
}

/// Whether the model is one face whose net is a height over a plane, which cannot meet itself unless it folds.
fn is_one_sheet(problem: &Problem, shape: &Shape) -> bool {
    let [patch] = &shape.patches[..] else { return false };
    let (points, [_, width]) = (patch.points(), patch.counts());
    let cells = (0..points.len() - width).filter(|index| index % width + 1 < width);
    let areas = cells.map(|index| (points[index + width] - points[index]).cross(&(points[index + 1] - points[index])));
    let up: Vec3 = areas.clone().sum();
    problem.seams().is_empty() && { areas }.all(|area| area.dot(&up) > 0.0)
}
