//! Every real shape of a rigid framework.
//!
//! [`plan`] splits it into independent parts, and those into stages. A stage of one joint is solved in closed form, and
//! a larger one by subdivision on a [`tree`] of clusters or by homotopy on Cayley-Menger equations ([`menger`]).

mod framework;
mod menger;
mod plan;
mod product;
#[cfg(test)]
mod tests;
mod tree;
mod trilateration;

use std::collections::BTreeSet;

use unknot_algebra::Budget;
use unknot_findings::{Method, SolvedStage, record};
use unknot_solve::Watch;

use framework::squared_gap;
pub use framework::{Framework, Law, Shape, Tie};
use menger::Reduction;
use plan::{Part, Plan, Stage};
use tree::Tree;

use crate::Point;
use crate::fit::Play;

/// The most shapes of one part, or of one cluster, that are kept.
const MOST_SHAPES: usize = 200_000;
/// A shape that misses a dependent tie by at most this many tolerances may hold once the miss is spread over all ties.
const NEAR_MISS: f64 = 300.0;
/// A shape is not rejected with confidence if spreading leaves a miss of under this many tolerances, when parts that
/// it hangs on could have taken a share.
const BORDERLINE: f64 = 2.0;
/// A tree with at most this many unknown angles is solved without looking for a reference.
const SMALL_TREE: usize = 4;
/// Steps to place one joint in closed form, and to handle one tie in one Newton step.
const STEPS_PER_JOINT: u64 = 3000;

/// Why some shapes may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// It can still move in so many ways.
    Flexible(usize),
    /// With these values, some shapes are not isolated.
    Continuum,
    /// A stage is too large for the method, or has ties that it cannot take.
    Unsuited,
    OutOfWork,
    /// A homotopy path ended at a multiple root, or on a curve of roots.
    Singular,
    Lost,
    /// A shape meets dependent ties so nearly within tolerance that it could not be settled.
    Borderline,
    /// A shape of a body that slides could not be brought onto the planes that it slides on.
    Unplaced,
}

/// Shapes of a framework, or of one stage of it.
#[derive(Default)]
pub struct Placed {
    pub shapes: Vec<Shape>,
    pub doubts: BTreeSet<Doubt>,
}

impl Placed {
    /// Adds a rough root of `stage`, unless it is known or turns out to be none.
    fn add(&mut self, stage: &Framework, mut shape: Shape) {
        stage.joints(true).into_iter().for_each(|pin| shape[pin] = stage.sketch[pin]);
        if self.shapes.iter().all(|other| squared_gap(other, &shape).sqrt() > 0.5 * stage.resolution()) {
            stage.polish(&mut shape);
            if stage.holds(&shape) {
                stage.add_distinct(&mut self.shapes, shape);
            }
        }
    }
}

/// The shapes of a framework, as a product.
#[derive(Default)]
pub struct Found {
    /// The nearest to the sketch, nearest first.
    pub nearest: Placed,
    /// Whether it is certain that no shape that was found but not listed is nearer.
    pub nearest_is_exact: bool,
    /// For each independent part that was reached, its joints and how many shapes it has.
    pub parts: Vec<(Vec<usize>, usize)>,
    /// How many shapes there are, as factors.
    pub factors: Vec<usize>,
}

/// The state of one search.
pub struct Solver<'a> {
    watch: &'a Watch,
    /// The method for stages of several joints; the better one for each if none.
    method: Option<Method>,
    budget: Budget,
    /// How each stage of several joints was first solved.
    pub stages: Vec<SolvedStage>,
}

impl<'a> Solver<'a> {
    pub fn new(method: Option<Method>, steps: u64, watch: &'a Watch) -> Self {
        Self { watch, method, budget: Budget::new(steps), stages: Vec::new() }
    }

    /// Finds the shapes of `framework`, which `floats` if its ties hold wherever it is. Given how many there are,
    /// `limit` says how many to list.
    pub fn shapes(&mut self, framework: &Framework, floats: bool, limit: impl Fn(usize) -> usize) -> Found {
        let mut found = Found { factors: vec![0], nearest_is_exact: true, ..Found::default() };
        let doubts = &mut found.nearest.doubts;
        let plan = match Plan::new(framework, floats) {
            Ok(plan) => plan,
            Err(freedom) => {
                doubts.insert(Doubt::Flexible(freedom));
                return found;
            }
        };
        let held = &plan.framework;
        let pins = held.restricted(&held.sketch, &held.joints(true), &[], &held.ties);
        if !pins.holds(&pins.sketch) {
            let nearly = pins.ties.iter().all(|tie| tie.miss(&pins.sketch) <= 3.0 * BORDERLINE * pins.tolerance);
            doubts.extend((nearly && plan.play != Play::Held).then_some(Doubt::Borderline));
            return found;
        }
        let (mut built, mut options) = (held.sketch.clone(), Vec::new());
        for part in &plan.parts {
            let own = self.part(&plan, part, &built);
            found.parts.push((part.joints.clone(), own.shapes.len()));
            let Some(first) = own.shapes.first() else {
                // A part without a shape settles the matter, whatever was in doubt about the others.
                *doubts = own.doubts;
                return found;
            };
            first.iter().zip(&part.joints).for_each(|(&place, &joint)| built[joint] = place);
            doubts.extend(own.doubts);
            options.push(own.shapes);
        }
        found.factors = options.iter().map(Vec::len).collect();
        let limit = limit(found.factors.iter().fold(1, |count, &factor| count.saturating_mul(factor)));
        (found.nearest.shapes, found.nearest_is_exact) =
            product::nearest(&plan, &built, &options, &framework.sketch, limit);
        found
    }

    /// Whether there is work and time left for so many steps.
    fn spend(&mut self, steps: u64) -> bool {
        self.budget.spend(steps).is_ok() && !self.watch.expired()
    }

    /// Every shape of a cluster that is not pinned.
    fn all_shapes(&mut self, cluster: &Framework) -> Placed {
        let mut found = self.shapes(cluster, true, |_| MOST_SHAPES).nearest;
        found.doubts.extend((found.shapes.len() == MOST_SHAPES).then_some(Doubt::OutOfWork));
        found
    }

    /// The places of a part's joints in each of its shapes, depth first, with its border where `built` has it.
    fn part(&mut self, plan: &Plan, part: &Part, built: &[Point]) -> Placed {
        let framework = &plan.framework;
        let (mut placed, mut shape) = (Placed::default(), built.to_vec());
        // Each entry has the places of the joints of so many stages, and what is in doubt if it leads to a shape.
        let (mut pending, mut deepest) = (vec![(0, Shape::new(), false)], 0);
        while let Some((done, places, on_continuum)) = pending.pop() {
            places.iter().zip(&part.joints).for_each(|(&place, &joint)| shape[joint] = place);
            // A later stage might have rejected this sample of a continuum, and taken another.
            placed.doubts.extend(on_continuum.then_some(Doubt::Continuum));
            let Some(stage) = part.stages.get(done) else {
                let beside = |(joint, origin, outward): (usize, Point, Point)| {
                    !part.joints.contains(&joint)
                        || outward.dot(&(shape[joint] - origin)) >= -0.5 * framework.resolution()
                };
                placed.shapes.extend(plan.side.is_none_or(beside).then_some(places));
                continue;
            };
            let steps = STEPS_PER_JOINT + 4 * places.len() as u64;
            if !self.spend(steps) || placed.shapes.len() >= MOST_SHAPES {
                placed.doubts.insert(Doubt::OutOfWork);
                break;
            }
            let noted = self.stages.len();
            let (mut candidates, continuum) = self.stage(framework, stage, &shape, &mut placed.doubts);
            if done < deepest {
                self.stages.truncate(noted);
            }
            deepest = deepest.max(done + 1);
            let drawn: Shape = stage.joints.iter().map(|&joint| framework.sketch[joint]).collect();
            candidates.sort_by(|a, b| squared_gap(b, &drawn).total_cmp(&squared_gap(a, &drawn)));
            for candidate in candidates {
                let mut places: Shape = places.iter().copied().chain(candidate).collect();
                places.iter().zip(&part.joints).for_each(|(&place, &joint)| shape[joint] = place);
                if self.passes(plan, part, done, &shape, &mut places, &mut placed.doubts) {
                    pending.push((done + 1, places, continuum));
                }
            }
        }
        placed
    }

    /// Whether the ties of a part's stage hold, if need be once its misses are spread by moving `places`.
    fn passes(
        &mut self,
        plan: &Plan,
        part: &Part,
        stage: usize,
        shape: &[Point],
        places: &mut Shape,
        doubts: &mut BTreeSet<Doubt>,
    ) -> bool {
        let framework = &plan.framework;
        let ties = |stage: usize| part.stages[stage].ties(framework);
        if ties(stage).all(|tie| tie.holds(shape, framework.tolerance)) {
            return true;
        }
        // A tie that fails though its polynomial is met has one of the roots that are not wanted.
        let hopeless = |tie: &Tie| match tie.miss(shape) / framework.tolerance {
            miss if miss < 1e-3 => !tie.holds(shape, framework.tolerance),
            miss => miss > NEAR_MISS || miss.is_nan(),
        };
        if ties(stage).any(hopeless) {
            return false;
        }
        let so_far =
            framework.restricted(shape, &part.border, &part.joints[..places.len()], (0..=stage).flat_map(ties));
        let mut settled = so_far.sketch.clone();
        self.spend(100 * STEPS_PER_JOINT * so_far.ties.len() as u64);
        let outcome = so_far.settle(&mut settled);
        let shared = part.border.iter().any(|&joint| !framework.pinned[joint]) || plan.play != Play::Held;
        let doubtful = |bound: f64| bound <= framework.tolerance * if shared { BORDERLINE } else { 1.0 };
        doubts.extend(outcome.is_err_and(doubtful).then_some(Doubt::Borderline));
        *places = settled.split_off(part.border.len());
        outcome.is_ok()
    }

    /// The places of a stage's joints that are worth checking, and whether they are samples of a continuum.
    fn stage(
        &mut self,
        framework: &Framework,
        stage: &Stage,
        shape: &[Point],
        doubts: &mut BTreeSet<Doubt>,
    ) -> (Vec<Shape>, bool) {
        let is_plain = |tie: &&Tie| !matches!(tie.law, Law::Other(..));
        let basis = || stage.basis.iter().map(|&tie| &framework.ties[tie]);
        let closed = stage.joints.len() == 1 && basis().all(|tie| is_plain(&tie));
        let ties: Vec<&Tie> = if closed { stage.ties(framework).filter(is_plain).collect() } else { basis().collect() };
        let border: BTreeSet<usize> =
            ties.iter().flat_map(|tie| tie.joints.clone()).filter(|joint| !stage.joints.contains(joint)).collect();
        let border = Vec::from_iter(border);
        let alone = framework.restricted(shape, &border, &stage.joints, ties);
        let (mut shapes, continuum) = if closed {
            let (shapes, continuum) = trilateration::places(&alone);
            // A tie of another kind may fail at this sample and hold elsewhere on the continuum.
            doubts.extend((continuum && !stage.ties(framework).all(|tie| is_plain(&tie))).then_some(Doubt::Continuum));
            (shapes, continuum)
        } else {
            let placed =
                self.block(&alone, &framework.restricted(shape, &border, &stage.joints, stage.ties(framework)));
            doubts.extend(placed.doubts);
            (placed.shapes, false)
        };
        shapes.iter_mut().for_each(|shape| _ = shape.drain(..shape.len() - stage.joints.len()));
        (shapes, continuum)
    }

    /// Solves a stage by the cheapest way that is allowed, and by the next if that leaves doubt. `stage` has its
    /// independent ties, and `checked` the others as well.
    fn block(&mut self, stage: &Framework, checked: &Framework) -> Placed {
        let tree = if self.method == Some(Method::Homotopy) { None } else { Tree::new(stage) };
        let small = tree.as_ref().is_some_and(|tree| tree.unknowns() <= SMALL_TREE);
        let mut ways: Vec<Way> = tree.into_iter().map(Way::Tree).collect();
        if self.method != Some(Method::Subdivision) && !small {
            ways.extend(menger::reductions(stage).into_iter().map(Way::Reduction));
        }
        if self.method.is_none() {
            ways.sort_by_cached_key(Way::steps);
        }
        let mut placed = Placed { doubts: BTreeSet::from([Doubt::Unsuited]), ..Placed::default() };
        for (index, way) in ways.iter().enumerate() {
            // Each way but the last leaves a third of the work to those after it.
            let reserve = if index + 1 < ways.len() { self.budget.left() / 3 } else { 0 };
            self.budget = Budget::new(self.budget.left() - reserve);
            let noted = self.stages.len();
            let own = way.solve(stage, checked, self);
            self.budget = Budget::new(self.budget.left() + reserve);
            let settled = own.doubts.is_empty() || own.doubts.contains(&Doubt::Continuum);
            own.shapes.into_iter().for_each(|shape| stage.add_distinct(&mut placed.shapes, shape));
            placed.doubts = own.doubts;
            if settled || index + 1 == ways.len() {
                self.stages.push(way.describe(stage));
                break;
            }
            self.stages.truncate(noted);
        }
        placed
    }
}

/// One way to solve a stage.
enum Way {
    Tree(Tree),
    Reduction(Reduction),
}

impl Way {
    fn steps(&self) -> u64 {
        match self {
            Self::Tree(tree) => tree.steps(),
            Self::Reduction(reduction) => reduction.system.steps(),
        }
    }

    fn solve(&self, stage: &Framework, checked: &Framework, solver: &mut Solver) -> Placed {
        match self {
            Self::Tree(tree) => tree.solve(stage, checked, solver),
            Self::Reduction(reduction) => reduction.solve(stage, solver),
        }
    }

    fn describe(&self, stage: &Framework) -> SolvedStage {
        let (method, unknowns, equations, paths) = match self {
            Self::Tree(tree) => (Method::Subdivision, tree.unknowns(), tree.equations(), None),
            Self::Reduction(Reduction { system, .. }) => {
                (Method::Homotopy, system.size(), system.size(), Some(system.paths()))
            }
        };
        let joints = stage.joints(false).len();
        record!(SolvedStage { method, joints, coordinates: stage.dimension * joints, unknowns, equations, paths })
    }
}
