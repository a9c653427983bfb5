//! A shape for constraints that make a rigid framework, where a box in all their coordinates is too large to search.
//! Split into clusters and stages, the same search tries each branch in turn.

use unknot_model::{Draft, Fixed, Point, Problem, Site, Vec3};
use unknot_solve::Watch;

use super::scene::{Scene, Vector};

/// The members' vectors in the shapes nearest to the sketch, with each point taken as a joint.
pub fn candidates(
    problem: &Problem,
    constraints: &[usize],
    scene: &Scene<'_>,
    steps: u64,
    watch: &Watch,
) -> Vec<Vec<Vec3>> {
    let draft = problem.draft();
    let name = |point: usize| draft.points[point].name.clone();
    let joints = scene.entities.iter().map(|entity| Point {
        name: name(entity.point),
        site: Site::Joint { at: entity.base, planar: entity.is_planar },
    });
    let framework = Problem::new(Draft {
        units: draft.units,
        tolerance: draft.tolerance,
        points: joints.collect(),
        fixed: scene
            .entities
            .iter()
            .filter(|entity| entity.is_fixed())
            .map(|entity| Fixed::Joint(name(entity.point)))
            .collect(),
        constraints: constraints.iter().map(|&index| problem.request(index)).collect(),
        ..Draft::default()
    });
    // A joint has no normal, so constraints on tangents are refused here.
    let found = framework
        .ok()
        .and_then(|framework| unknot_rigidity::search(&framework, None, |_| super::MOST_STARTS, steps, watch).ok());
    let vectors = |solution: &unknot_findings::Solution| {
        let place = |entity: usize| Vec3::from(solution.points[&name(scene.entities[entity].point)]);
        let vector = |vector: &Vector| place(vector.to) - vector.from.map_or(Vec3::zeros(), place);
        scene.members.iter().flat_map(|member| &member.vectors).map(vector).collect()
    };
    found.iter().flat_map(|found| &found.solutions).map(vectors).collect()
}
