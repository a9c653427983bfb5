//! Whether a solved shape passes through itself, or has a wall that has lost half its thickness.

use rayon::prelude::*;
use unknot_model::{Place, Problem, Shape, Walls};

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
    let after = Walls::new(model, Some(&shape.patches));
    if let Some([first, second]) = moved.par_iter().find_map_first(|&face| after.crossing(face)) {
        let other = if first.face == second.face { "itself" } else { &faces[second.face].name };
        return Some((format!("{} passes through {other} near {}.", faces[first.face].name, near(first)), first.face));
    }
    // Only a solid has walls. Between open sheets a gap may close, as long as they do not cross.
    let solid: Vec<usize> = moved.into_iter().filter(|&face| model.shells().is_closed[face]).collect();
    let before = (!solid.is_empty()).then(|| Walls::new(model, None))?;
    let thinning = |place: Place| {
        let far = before.behind(place)?;
        let (was, patch) = (model.point(place) - model.point(far), &shape.patches[far.face]);
        let side = model.faces()[far.face].patch.normal(far.uv)?.dot(&was);
        Some((side.abs(), patch.normal(far.uv)?.dot(&(now(place) - now(far))) * side.signum(), place))
    };
    let thinned = solid
        .par_iter()
        .flat_map_iter(|&face| after.vertices(face).filter_map(thinning))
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

/// Whether the model is one face whose net is a height over a plane, which cannot meet itself unless it folds.
fn is_one_sheet(problem: &Problem, shape: &Shape) -> bool {
    let [patch] = &shape.patches[..] else { return false };
    let (points, [_, width]) = (patch.points(), patch.counts());
    let cells = (0..points.len() - width).filter(|index| index % width + 1 < width);
    let areas = cells.map(|index| (points[index + width] - points[index]).cross(&(points[index + 1] - points[index])));
    let up: unknot_model::Vec3 = areas.clone().sum();
    problem.seams().is_empty() && { areas }.all(|area| area.dot(&up) > 0.0)
}
