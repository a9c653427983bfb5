//! Makes the proofs of one problem, within one budget.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use unknot_algebra::Budget;
use unknot_algebra::subdivision::{Feasibility, feasible};
use unknot_findings::words::significant;
use unknot_findings::{Grounds, Redundancy};
use unknot_model::{Problem, System, Vec3};
use unknot_solve::{Prepared, Watch, descend, shape_with};

use super::bounded::Bounded;
use super::exact;
use super::scene::Scene;

/// Steps for one proof, and for all of a problem's: by default some milliseconds, and when asked some seconds.
pub(super) const USUAL: [u64; 2] = [20_000_000, 60_000_000];
const THOROUGH: [u64; 2] = [5_000_000_000, 40_000_000_000];
/// Steps to state one constraint in polynomials.
const STEPS_PER_MEMBER: u64 = 20_000;
/// Larger sets are beyond any budget.
const MOST_MEMBERS: usize = 40;
/// How many points of the box are tried as starts before subdivision is given up. If there are such points but they
/// lead to no shape, the inequalities are too loose to prove anything.
pub(super) const MOST_STARTS: usize = 6;

/// What came of trying to prove that no shape meets some constraints.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Verdict {
    /// How it is known, and the same in a sentence.
    Proved(Grounds, String),
    /// A shape that meets them after all: the unknowns of their subsystem.
    Met(Vec<f64>),
    Open,
}

/// Makes the proofs of one problem, within one budget.
pub(crate) struct Prover<'a> {
    pub(super) problem: &'a Problem,
    pub(super) watch: &'a Watch,
    pub(super) each: u64,
    budget: Budget,
    /// The sets that have been solved as frameworks.
    pub(super) frameworks: BTreeSet<Vec<usize>>,
}

impl<'a> Prover<'a> {
    pub fn new(problem: &'a Problem, thorough: bool, watch: &'a Watch) -> Self {
        let [each, all] = if thorough { THOROUGH } else { USUAL };
        Self { problem, watch, each, budget: Budget::new(all), frameworks: BTreeSet::new() }
    }

    /// `None` if the set is too large to prove anything of, or the work or time is spent.
    fn scene(&mut self, constraints: &[usize]) -> Option<Scene<'a>> {
        (constraints.len() <= MOST_MEMBERS && !self.watch.expired()).then_some(())?;
        self.budget.spend(STEPS_PER_MEMBER * constraints.len() as u64).ok()?;
        Scene::new(self.problem, constraints)
    }

    /// Tries to prove a set of constraints unsatisfiable, or to find a shape that meets them.
    pub(super) fn conflict(&mut self, core: &[usize]) -> Verdict {
        let Some(scene) = self.scene(core) else { return Verdict::Open };
        let (problem, watch, mut starts) = (self.problem, self.watch, 0);
        let bounded = Bounded::new(&scene, problem.system().scale().size, problem.draft().tolerance);
        let accept = |point: &[f64]| {
            starts += 1;
            match shape_near(&problem.system().select(core).system, &bounded.vectors(point), watch) {
                None if starts < MOST_STARTS => ControlFlow::Continue(()),
                found => ControlFlow::Break(found),
            }
        };
        let search = |budget: &mut Budget| feasible(&bounded.conditions, &bounded.layout.domain, budget, accept);
        let is_one = |budget: &mut Budget| exact::is_contradictory(&scene, budget);
        match self.budget.lend(self.each, search) {
            Feasibility::Empty(cells) => Verdict::Proved(Grounds::Subdivision, self.ruled_out(&bounded, cells)),
            Feasibility::Found(x) => Verdict::Met(x),
            Feasibility::Unknown if self.budget.lend(self.each / 2, is_one) => {
                let claim = "no shape meets these values exactly. A search found none within tolerance.";
                Verdict::Proved(Grounds::Groebner, format!("Proved by a Groebner basis, which is {{1}}: {claim}"))
            }
            Feasibility::Unknown => Verdict::Open,
        }
    }

    /// The sentence that proves a set of constraints unsatisfiable however far the shape moves, if that is soon shown.
    pub fn everywhere(&mut self, core: &[usize]) -> Option<String> {
        let scene = self.scene(core)?;
        let bounded = Bounded::new(&scene, self.problem.system().scale().size, self.problem.draft().tolerance);
        (!bounded.is_boxed).then_some(())?;
        let give_up = |_: &[f64]| ControlFlow::Break(None::<()>);
        match self
            .budget
            .lend(self.each, |budget| feasible(&bounded.conditions, &bounded.layout.domain, budget, give_up))
        {
            Feasibility::Empty(cells) => Some(self.ruled_out(&bounded, cells)),
            _ => None,
        }
    }

    fn ruled_out(&self, bounded: &Bounded<'_>, cells: u64) -> String {
        let boxes = if cells == 1 { "one box".to_owned() } else { format!("{cells} boxes") };
        let limit = format!("{} {}", significant(bounded.layout.limit, 2), self.problem.draft().units.name());
        let extent =
            if bounded.is_boxed { format!(" while nothing moves further than {limit}") } else { String::new() };
        format!("Proved by subdivision in the Bernstein basis, over {boxes}: no shape comes within tolerance{extent}.")
    }

    /// Gives each redundancy its proof, where one is found.
    pub fn redundancies(&mut self, redundancies: &mut [Redundancy]) {
        let wanted = if redundancies.is_empty() { &[] } else { self.problem.constraints() };
        let indices: HashMap<&str, usize> = wanted.iter().map(|constraint| constraint.name.as_str()).zip(0..).collect();
        let find = |names: &[String]| {
            names.iter().filter_map(|name| indices.get(name.as_str()).copied()).collect::<Vec<usize>>()
        };
        for redundancy in redundancies.iter_mut().filter(|redundancy| !redundancy.removable.is_empty()) {
            redundancy.proof = self.redundancy(&find(&redundancy.constraints), &find(&redundancy.removable));
        }
    }

    /// A sentence that proves one of `candidates` to follow from the other `members`, if that can be done.
    fn redundancy(&mut self, members: &[usize], candidates: &[usize]) -> Option<String> {
        let scene = self.scene(members)?;
        // The highest powers are the cheapest to reduce and the dearest to take into a basis.
        let linear = |member: &usize| scene.members[*member].block.relation.is_linear();
        let mut order: Vec<usize> =
            (0..members.len()).rev().filter(|&member| candidates.contains(&members[member])).collect();
        order.sort_by_key(linear);
        let follower = self
            .budget
            .lend(self.each / 2, |budget| order.into_iter().find(|&member| exact::follows(&scene, member, budget)))?;
        let (name, others) = (
            &self.problem.constraints()[members[follower]].name,
            if members.len() > 1 { "the rest" } else { "what is fixed" },
        );
        Some(format!("Proved by a Groebner basis, which {name} leaves unchanged: it follows exactly from {others}."))
    }
}

/// A shape that meets `system`, found from the one whose vectors are as near to `vectors` as can be.
pub(super) fn shape_near(system: &System, vectors: &[Vec3], watch: &Watch) -> Option<Vec<f64>> {
    descend(&Prepared::new(system.clone()).goal(), shape_with(system, vectors)?, watch).shape()
}
