//! A few constraints, seen through the points and tangents that they involve.
//!
//! Each of those vectors is taken to move freely, unless it is fixed or a combination of the others. That allows every
//! shape that the control points allow, so what is impossible here is impossible there.

use std::collections::BTreeMap;

use unknot_linalg::{Dependence, Sparse};
use unknot_model::{Anchor, Form, Probe, Problem, ResidualBlock, Vec3};
use unknot_structure::components;

/// A vector whose coefficients are within this of a combination of the others' is tied to them.
const TIED: f64 = 1e-11;

/// A named point, or a tangent at one.
pub struct Entity {
    pub point: usize,
    pub tangent: Option<usize>,
    /// On the initial shape.
    pub base: Vec3,
    /// Its move along one axis, as a combination of unknowns.
    pub terms: Vec<(u32, f64)>,
    pub is_joint: bool,
    /// Whether it stays in the plane z = 0.
    pub is_planar: bool,
}

impl Entity {
    pub fn is_fixed(&self) -> bool {
        self.terms.is_empty()
    }
}

/// A probe's vector: one entity, less another if it runs between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vector {
    pub to: usize,
    pub from: Option<usize>,
}

/// One constraint.
pub struct Member<'a> {
    pub block: &'a ResidualBlock,
    pub form: Form,
    pub vectors: Vec<Vector>,
}

/// A combination of entities whose moves cancel, but for `remainder` times the largest move of an unknown.
pub struct Tie {
    pub terms: Vec<(usize, f64)>,
    pub remainder: f64,
}

pub struct Scene<'a> {
    pub entities: Vec<Entity>,
    pub members: Vec<Member<'a>>,
}

impl<'a> Scene<'a> {
    /// `None` if one of the constraints is other than one equality among points, to the file's tolerance, with a polynomial form.
    pub fn new(problem: &'a Problem, constraints: &[usize]) -> Option<Self> {
        let system = problem.system();
        let (mut entities, mut known, mut members) = (Vec::new(), BTreeMap::new(), Vec::new());
        for &index in constraints {
            problem.constraints()[index].is_plain().then_some(())?;
            let (block, points) = (system.lead(index), &problem.constraints()[index].points);
            let mut entity = |point: usize, tangent: Option<usize>, vector: usize| {
                *known.entry((point, tangent)).or_insert_with(|| {
                    let (base, terms) = match tangent {
                        Some(_) => (system.base()[vector], system.probes().entries(3 * vector).collect()),
                        None => (problem.places()[point], problem.point_moves([point]).entries(0).collect()),
                    };
                    let (is_joint, is_planar) =
                        (matches!(problem.anchors()[point], Anchor::Joint(_)), problem.is_planar(point));
                    entities.push(Entity { point, tangent, base, terms, is_joint, is_planar });
                    entities.len() - 1
                })
            };
            let vectors =
                block.relation.probes().iter().zip(system.vectors_of(index)).map(|(probe, vector)| match *probe {
                    Probe::At(k) => Vector { to: entity(points[k], None, vector), from: None },
                    Probe::Between(from, to) => {
                        Vector { from: Some(entity(points[from], None, vector)), to: entity(points[to], None, vector) }
                    }
                    Probe::Tangent(k, axis) => Vector { to: entity(points[k], Some(axis), vector), from: None },
                });
            members.push(Member { block, form: block.relation.form()?, vectors: vectors.collect() });
        }
        Some(Self { entities, members })
    }

    /// The linear relations among the entities that can move, as when a surface has too few control points for them.
    pub fn ties(&self) -> Vec<Tie> {
        let moving: Vec<usize> =
            (0..self.entities.len()).filter(|&k| !self.entities[k].is_joint && !self.entities[k].is_fixed()).collect();
        let columns =
            self.entities.iter().flat_map(|entity| &entity.terms).map(|term| term.0 as usize + 1).max().unwrap_or(0);
        let (rows, _) = Sparse::from_rows(columns, moving.iter().map(|&k| self.entities[k].terms.iter().copied()))
            .select(0..moving.len());
        let circuits = Dependence::of(&rows, TIED).map(|dependence| dependence.circuits).unwrap_or_default();
        let ties = circuits.into_iter().map(|circuit| {
            let mut weights = vec![0.0; moving.len()];
            circuit.terms.iter().for_each(|&(row, weight)| weights[row] = -weight);
            weights[circuit.row] = 1.0;
            let sum = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
            let rounding = f64::EPSILON * sum(&weights) * sum(rows.values());
            let remainder = sum(&rows.transpose_times(&weights)) + rounding;
            Tie { terms: moving.iter().copied().zip(weights).filter(|term| term.1 != 0.0).collect(), remainder }
        });
        ties.collect()
    }

    /// Whether the constraints hold wherever the entities are moved together, so that a frame may be chosen for them.
    pub fn floats(&self) -> bool {
        self.members.iter().all(|member| member.form.is_invariant()) && !self.entities.iter().any(Entity::is_fixed)
    }

    /// 2 if every entity stays in the plane z = 0, and otherwise 3.
    pub fn dimension(&self) -> usize {
        if self.entities.iter().all(|entity| entity.is_planar) { 2 } else { 3 }
    }

    /// The points in the order that a frame is built on them, each with how many coordinates it has there: the first
    /// none, the second one, and so on, of which the last is not negative. If the first two are a hinge, each side can
    /// be turned about it and mirrored by itself, so each has a third and a fourth point of its own.
    pub fn frame(&self, ties: &[Tie]) -> Vec<(usize, usize)> {
        let seen = |member: &Member<'_>| {
            member.vectors.iter().flat_map(|vector| vector.from.into_iter().chain([vector.to])).collect()
        };
        let tied = ties.iter().map(|tie| tie.terms.iter().map(|term| term.0).collect());
        let groups: Vec<Vec<usize>> =
            (0..self.entities.len()).map(|k| vec![k]).chain(self.members.iter().map(seen)).chain(tied).collect();
        let sides = |hinge: &[usize]| {
            let mut sides = components(groups.iter().map(|group| group.iter().copied().filter(|k| !hinge.contains(k))));
            sides.retain(|side| side[0] < self.entities.len() && !hinge.contains(&side[0]));
            sides
        };
        let mut order = self.order(Vec::new());
        let mut pairs = order.iter().enumerate().flat_map(|(at, &b)| order[..at].iter().map(move |&a| [a, b]));
        let hinge =
            pairs.find(|pair| self.floats() && sides(pair).iter().filter(|side| self.reach(side) > 2).count() > 1);
        order = hinge.map_or(order.clone(), |hinge| self.order(hinge.to_vec()));
        let sides = sides(&order[..order.len().min(2)]);
        let axes = |at: usize| match sides.iter().find(|side| side.contains(&order[at])) {
            Some(side) => 2 + order[..at].iter().filter(|k| side.contains(k)).count(),
            None => at,
        };
        (0..order.len()).map(|at| (order[at], axes(at))).collect()
    }

    /// How many entities a component of [`Self::frame`]'s groups has.
    fn reach(&self, side: &[usize]) -> usize {
        side.partition_point(|&group| group < self.entities.len())
    }

    /// The points after `order`, each next one that with the most vectors to those before it.
    fn order(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut open: Vec<usize> =
            (0..self.entities.len()).rev().filter(|&k| self.entities[k].tangent.is_none()).collect();
        open.retain(|k| !order.contains(k));
        let links = |k: usize, others: &[usize]| {
            let joins = |vector: &Vector| {
                vector.from.is_some_and(|from| {
                    (from == k && others.contains(&vector.to)) || (vector.to == k && others.contains(&from))
                })
            };
            let weight = |member: &Member| {
                member.vectors.iter().filter(|vector| joins(vector)).count()
                    * if matches!(member.form, Form::Length(_)) { 3 } else { 1 }
            };
            self.members.iter().map(weight).sum::<usize>()
        };
        while let Some(at) = (0..open.len()).max_by_key(|&at| (links(open[at], &order), links(open[at], &open))) {
            order.push(open.remove(at));
        }
        order
    }
}
