//! A shape for constraints that make a rigid framework, where a box in all their coordinates is too large to search.
//! Split into clusters and stages, the same search tries each branch in turn.

use unknot_model::{Draft, Fixed, Point, Problem, Site, Vec3};

use super::prover::{MOST_STARTS, Prover, shape_near};
use super::scene::{Scene, Vector};

/// How many sets of one problem are solved as frameworks, and the least steps for each: about a tenth of a second. A
/// search has by then spent longer on them.
const MOST_TRIES: usize = 12;
const LEAST_STEPS: u64 = 300_000_000;
/// The most constraints of such a set.
const MOST_MEMBERS: usize = 500;

impl Prover<'_> {
    /// A shape that meets `constraints`, from those that they have with each point taken as a joint.
    pub(super) fn as_framework(&mut self, constraints: &[usize]) -> Option<Vec<f64>> {
        let is_affordable = constraints.len() <= MOST_MEMBERS && self.frameworks.len() < MOST_TRIES;
        (is_affordable && self.frameworks.insert(constraints.to_vec())).then_some(())?;
        let (problem, draft, scene) = (self.problem, self.problem.draft(), Scene::new(self.problem, constraints)?);
        let name = |entity: usize| draft.points[scene.entities[entity].point].name.clone();
        let joint = |entity: usize| {
            let own = &scene.entities[entity];
            Point { name: name(entity), site: Site::Joint { at: own.base, planar: own.is_planar } }
        };
        let fixed = (0..scene.entities.len()).filter(|&entity| scene.entities[entity].is_fixed());
        // A joint has no normal, so constraints on tangents are refused here.
        let framework = Problem::new(Draft {
            units: draft.units,
            tolerance: draft.tolerance,
            points: (0..scene.entities.len()).map(joint).collect(),
            fixed: fixed.map(|entity| Fixed::Joint(name(entity))).collect(),
            constraints: constraints.iter().map(|&index| problem.request(index).into()).collect(),
            ..Draft::default()
        });
        let steps = self.each.max(LEAST_STEPS);
        let found = unknot_rigidity::search(&framework.ok()?, None, &|_| MOST_STARTS, steps, self.watch).ok()?;
        found.solutions.iter().find_map(|solution| {
            let place = |entity: usize| Vec3::from(solution.points[&name(entity)]);
            let vector = |vector: &Vector| place(vector.to) - vector.from.map_or(Vec3::zeros(), place);
            let vectors: Vec<Vec3> = scene.members.iter().flat_map(|member| &member.vectors).map(vector).collect();
            shape_near(&problem.system().select(constraints).system, &vectors, self.watch)
        })
    }
}
