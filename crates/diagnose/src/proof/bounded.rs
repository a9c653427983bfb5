//! Polynomial inequalities that every shape within tolerance of a scene meets.
//!
//! They are all at most cubic, and only quadratic but for `coplanar`: each arm d of an angle gets a length l and a unit
//! direction u of its own, with d = l·u. A direction still means something as its arm shrinks to nothing, which is what
//! lets a search over all scales finish.

use std::collections::BTreeMap;

use unknot_algebra::subdivision::Condition;
use unknot_algebra::{Interval, Polynomial};
use unknot_findings::Tolerance;
use unknot_model::{Direction, Form, Triple, Vec3, cross, dot};

use super::layout::{Layout, UPWARD, exactly};
use super::scene::{Member, Scene, Vector};

/// Covers the rounding of a sine or cosine, and of a given unit vector.
const TRIGONOMETRY: f64 = 1e-14;

/// An arm's unit direction, its length, and the least that its length can be on a shape that leans on the tolerance.
#[derive(Clone)]
struct Arm {
    direction: Triple<Interval>,
    length: Polynomial<Interval>,
    least: f64,
}

pub struct Bounded<'a> {
    scene: &'a Scene<'a>,
    pub layout: Layout,
    pub conditions: Vec<Condition>,
    /// Whether the conditions hold only within the stated box.
    pub is_boxed: bool,
    arms: BTreeMap<[usize; 2], Arm>,
    /// By the first tangent's entity.
    normals: BTreeMap<usize, Triple<Interval>>,
    /// The entities that are fixed, or tied to others.
    bound: Vec<bool>,
    angle_tolerance: f64,
}

fn within(radius: f64) -> Interval {
    Interval::new(-UPWARD * radius, UPWARD * radius)
}

impl<'a> Bounded<'a> {
    /// `size` is the model's.
    pub fn new(scene: &'a Scene<'a>, size: f64, tolerance: Tolerance) -> Self {
        let ties = scene.ties();
        let mut bounded = Self {
            scene,
            layout: Layout::new(scene, &ties, size, tolerance.length),
            conditions: Vec::new(),
            is_boxed: !ties.is_empty(),
            arms: BTreeMap::new(),
            normals: BTreeMap::new(),
            bound: scene.entities.iter().map(|entity| entity.is_fixed()).collect(),
            angle_tolerance: tolerance.angle.to_radians(),
        };
        for tie in &ties {
            tie.terms.iter().for_each(|&(k, _)| bounded.bound[k] = true);
            for axis in 0..3 {
                let term = |&(to, weight): &(usize, f64)| {
                    let start = if bounded.layout.framed { 0.0 } else { scene.entities[to].base[axis] };
                    (bounded.layout.vector(Vector { to, from: None })[axis].clone() - exactly(start)) * exactly(weight)
                };
                bounded.require(tie.terms.iter().map(term).sum(), within(bounded.layout.slack(scene, tie)));
            }
        }
        scene.members.iter().for_each(|member| bounded.add(member));
        if bounded.layout.scaled {
            bounded.require(bounded.arms.values().map(|arm| arm.length.clone()).sum(), Interval::exactly(1.0));
        }
        let used = |variable: &usize| {
            bounded.conditions.iter().any(|condition| condition.polynomial.variables().contains(variable))
        };
        let (used, unused): (Vec<usize>, Vec<usize>) = bounded.layout.stated.iter().copied().partition(used);
        bounded.is_boxed |= !used.is_empty();
        unused.into_iter().for_each(|variable| bounded.layout.domain[variable] = Interval::exactly(0.0));
        bounded
    }

    fn require(&mut self, polynomial: Polynomial<Interval>, range: Interval) {
        if polynomial.terms().len() > 0 || range.meet(Interval::exactly(0.0)).is_none() {
            self.conditions.push(Condition { polynomial, range });
        }
    }

    /// The norm of `rows` is at most `radius`.
    fn small(&mut self, rows: &[Polynomial<Interval>], radius: f64) {
        rows.iter().for_each(|row| self.require(row.clone(), within(radius)));
        if rows.len() > 1 && rows.iter().all(|row| row.degree() <= 1) {
            self.require(
                rows.iter().map(|row| row * row).sum(),
                Interval::new(f64::NEG_INFINITY, UPWARD * radius * radius),
            );
        }
    }

    fn add(&mut self, member: &Member<'_>) {
        let vectors: Vec<Triple<Interval>> = member.vectors.iter().map(|&vector| self.layout.vector(vector)).collect();
        let (tolerance, angle_tolerance) = (self.layout.tolerance, self.angle_tolerance);
        match member.form {
            Form::Linear | Form::Length(0.0) => {
                self.small(&member.form.equations(&*member.block.relation, &vectors, Interval::exactly), tolerance)
            }
            Form::Length(length) => {
                let (least, most) = ((length - tolerance).max(0.0), length + tolerance);
                self.require(
                    dot(&vectors[0], &vectors[0]),
                    Interval::new(least * least / UPWARD, most * most * UPWARD),
                );
            }
            Form::Angle(degrees) => {
                let [a, b] = [0, 1].map(|k| self.arm(member, member.vectors[k]).direction);
                let [low, high] = [-1.0, 1.0]
                    .map(|side| (degrees.to_radians() + side * angle_tolerance).clamp(0.0, std::f64::consts::PI));
                self.require(dot(&a, &b), Interval::new(high.cos() - TRIGONOMETRY, low.cos() + TRIGONOMETRY));
                // Near 0° and 180° the cosine hardly changes, and the sine says more.
                if low.cos().abs().min(high.cos().abs()) > 0.9 {
                    self.small(&cross(&a, &b), low.sin().max(high.sin()) + TRIGONOMETRY);
                }
            }
            Form::Parallel(a, b) => {
                let [a, b] = [a, b].map(|direction| self.direction(member, direction));
                self.small(&cross(&a, &b), angle_tolerance.sin() + TRIGONOMETRY);
            }
            // The miss is |a × b| over the longest side, which is at most |a| + |b|, for any two sides a and b.
            Form::Collinear => {
                let (a, b) = (member.vectors[0], member.vectors[1]);
                let sides = [a, b, Vector { to: b.to, from: Some(a.to) }].map(|side| self.arm(member, side));
                [[0, 1], [0, 2], [1, 2]]
                    .into_iter()
                    .for_each(|pair| self.flat(member, &pair.map(|k| sides[k].clone())));
            }
            // The miss is the volume over the largest face, which is at most |a||b| + |b||c| + |c||a|.
            Form::Coplanar => {
                let arms: Vec<Arm> = member.vectors.iter().map(|&vector| self.arm(member, vector)).collect();
                self.flat(member, &arms);
            }
        }
    }

    /// The area or volume that the arms' directions span is at most the sum of the tolerance over each arm's length.
    fn flat(&mut self, member: &Member<'_>, arms: &[Arm]) {
        let directions: Vec<_> = arms.iter().map(|arm| arm.direction.clone()).collect();
        let slack = arms.iter().map(|arm| self.layout.length_tolerance / arm.least).sum();
        self.small(&member.form.equations(&*member.block.relation, &directions, Interval::exactly), slack);
    }

    fn direction(&mut self, member: &Member<'_>, direction: Direction) -> Triple<Interval> {
        let first = match direction {
            Direction::Along(k) => return self.arm(member, member.vectors[k]).direction,
            Direction::Given(along) => return [0, 1, 2].map(|axis| exactly(along[axis])),
            Direction::Normal(first) => first,
        };
        let tangents = &member.vectors[first..first + 2];
        if let Some(normal) = self.normals.get(&tangents[0].to) {
            return normal.clone();
        }
        let normal = self.unit([true; 3]);
        // A tangent that is free can be anything at right angles to the normal, so it is left out.
        for &tangent in tangents {
            if self.bound[tangent.to] {
                self.require(dot(&normal, &self.layout.vector(tangent)), Interval::exactly(0.0));
            }
        }
        self.normals.insert(tangents[0].to, normal.clone());
        normal
    }

    /// A new unit vector along the given axes.
    fn unit(&mut self, axes: [bool; 3]) -> Triple<Interval> {
        let unit =
            axes.map(|used| if used { self.layout.variable(Interval::new(-1.0, 1.0), false) } else { exactly(0.0) });
        self.require(dot(&unit, &unit), Interval::around(1.0, TRIGONOMETRY));
        unit
    }

    /// One of a member's arms.
    fn arm(&mut self, member: &Member<'_>, Vector { to, from }: Vector) -> Arm {
        let ends = [to.min(from.unwrap_or(to)), to.max(from.unwrap_or(to))];
        if !self.arms.contains_key(&ends) {
            let arm = self.new_arm(member, ends);
            self.arms.insert(ends, arm);
        }
        let mut arm = self.arms[&ends].clone();
        arm.least = arm.least.max(member.block.least_arm(false));
        if to == ends[0] {
            arm.direction = arm.direction.map(|x| -x);
        }
        arm
    }

    fn new_arm(&mut self, member: &Member<'_>, [from, to]: [usize; 2]) -> Arm {
        let span = self.layout.vector(Vector { to, from: Some(from) });
        let reach =
            span.iter().map(|x| x.at(|variable| self.layout.domain[variable]).magnitude().powi(2)).sum::<f64>().sqrt();
        let is_same = |vector: &Vector| [(to, Some(from)), (from, Some(to))].contains(&(vector.to, vector.from));
        let asked = self.scene.members.iter().find_map(|other| match other.form {
            Form::Length(length) if length > 0.0 && is_same(&other.vectors[0]) => {
                Some(Interval::around(length, self.layout.tolerance))
            }
            _ => None,
        });
        let least = member.block.least_arm(true);
        let open =
            if self.layout.scaled { Interval::new(0.0, 1.0) } else { Interval::new(least, least.max(UPWARD * reach)) };
        let length = self.layout.variable(asked.unwrap_or(open), false);
        // An arm has some length on every shape that counts, so its direction has no part where it has none.
        let direction = self.unit(span.each_ref().map(|x| x.terms().len() > 0));
        for (x, along) in span.into_iter().zip(&direction) {
            self.require(x - &length * along, Interval::exactly(0.0));
        }
        Arm { direction, length, least: asked.map_or(0.0, |range| range.low) }
    }

    /// What the members' vectors are at a point of the box, on the sketch's frame and scale.
    pub fn vectors(&self, point: &[f64]) -> Vec<Vec3> {
        let value = |triple: &Triple<Interval>| {
            Vec3::from_fn(|axis, _| triple[axis].at(|variable| Interval::exactly(point[variable])).centre())
        };
        let vector = |&vector: &Vector| {
            let entity = &self.scene.entities[vector.to];
            let normal = self.normals.iter().find(|&(&first, _)| self.scene.entities[first].point == entity.point);
            match normal.filter(|_| entity.tangent.is_some() && !self.bound[vector.to]) {
                Some((_, normal)) => {
                    let normal = self.layout.restored(value(normal), false);
                    entity.base - normal * normal.dot(&entity.base)
                }
                None => self
                    .layout
                    .restored(value(&self.layout.vector(vector)), vector.from.is_none() && entity.tangent.is_none()),
            }
        };
        self.scene.members.iter().flat_map(|member| &member.vectors).map(vector).collect()
    }
}
