//! Variables for a scene's entities, and a box that holds them in every shape that could meet it.
//!
//! Where constraints hold wherever the points are, the points are seen in a frame of their own; where no length is
//! asked either, at a scale of their own too. Distances bound a point against one that is fixed, placed, or the
//! origin. Only a point that nothing bounds needs the stated box.

use nalgebra::Matrix3;
use unknot_algebra::{Interval, Polynomial};
use unknot_findings::Value;
use unknot_model::{Form, Triple, Vec3, difference};

use super::scene::{Scene, Tie, Vector};

/// The stated box: unknowns that nothing bounds move at most this many times the model's size.
const STATED_BOX: f64 = 1000.0;

/// Covers the rounding of a bound that is worked out in a few floating-point steps.
pub const UPWARD: f64 = 1.0 + 1e-12;

pub struct Layout {
    pub domain: Vec<Interval>,
    /// Each entity, in the variables.
    places: Vec<Triple<Interval>>,
    /// The variables whose range is only stated.
    pub stated: Vec<usize>,
    /// How far the stated box lets an unknown move.
    pub limit: f64,
    /// Whether the points are in a frame of their own; and whether at the scale where their arms add up to 1.
    pub framed: bool,
    pub scaled: bool,
    /// The length tolerance, with room for the rounding of places and planes; and the same in the layout's units.
    pub length_tolerance: f64,
    pub tolerance: f64,
    /// Takes the layout's frame and scale to the sketch's.
    back: (Matrix3<f64>, Vec3),
}

pub fn exactly(value: f64) -> Polynomial<Interval> {
    Polynomial::constant(Interval::exactly(value))
}

impl Layout {
    pub fn new(scene: &Scene<'_>, ties: &[Tie], size: f64, tolerance: f64) -> Self {
        let (limit, count) = (STATED_BOX * size, scene.entities.len());
        let furthest = scene.entities.iter().map(|entity| entity.base.amax()).fold(0.0, f64::max);
        let tolerance = UPWARD * tolerance + 64.0 * f64::EPSILON * (furthest + limit);
        let mut layout = Self {
            domain: Vec::new(),
            places: vec![[0.0; 3].map(exactly); count],
            stated: Vec::new(),
            limit,
            framed: true,
            scaled: false,
            length_tolerance: tolerance,
            tolerance,
            back: (Matrix3::identity(), Vec3::zeros()),
        };
        layout.framed = scene.floats() && ties.iter().all(|tie| layout.slack(scene, tie) <= tolerance);
        let arms = || scene.members.iter().filter(|member| !member.block.relation.arms().is_empty());
        let asks_length =
            scene.members.iter().any(|member| matches!(member.form, Form::Length(length) if length > 0.0));
        layout.scaled = layout.framed
            && !asks_length
            && ties.is_empty()
            && scene.entities.iter().all(|entity| entity.tangent.is_none());
        layout.scaled &= arms().next().is_some();
        if layout.scaled {
            // The arms add up to at least the shortest that one may be.
            layout.tolerance /= arms().map(|member| member.block.least_arm(false)).fold(0.0, f64::max);
        }
        layout.place(scene, ties);
        layout
    }

    /// A new variable.
    pub fn variable(&mut self, range: Interval, stated: bool) -> Polynomial<Interval> {
        self.stated.extend(stated.then_some(self.domain.len()));
        self.domain.push(range);
        Polynomial::variable(self.domain.len() - 1)
    }

    pub fn vector(&self, vector: Vector) -> Triple<Interval> {
        vector
            .from
            .map_or(self.places[vector.to].clone(), |from| difference(&self.places[vector.to], &self.places[from]))
    }

    /// A vector's value on the sketch's frame and scale, given its value in the layout's.
    pub fn restored(&self, value: Vec3, is_place: bool) -> Vec3 {
        self.back.0 * value + if is_place { self.back.1 } else { Vec3::zeros() }
    }

    /// How far a tie's combination of entities can be from its value on the initial shape; in a frame, from zero.
    pub fn slack(&self, scene: &Scene<'_>, tie: &Tie) -> f64 {
        let terms = || tie.terms.iter().map(|&(k, weight)| (&scene.entities[k], weight));
        let rounding =
            64.0 * f64::EPSILON * terms().map(|(entity, weight)| weight.abs() * entity.base.norm()).sum::<f64>();
        let own = 2.0 * tie.remainder * self.limit + rounding;
        let total: f64 = terms().filter(|(entity, _)| entity.tangent.is_none()).map(|(_, weight)| weight).sum();
        let origin = scene.entities.iter().map(|entity| entity.base.norm()).fold(0.0, f64::max) + 2.0 * self.limit;
        let unframed = terms().map(|(entity, weight)| weight * entity.base).sum::<Vec3>().norm()
            + (total.abs() + f64::EPSILON) * origin;
        UPWARD * (own + if self.framed { unframed } else { 0.0 })
    }

    /// Gives each entity its variables.
    fn place(&mut self, scene: &Scene<'_>, ties: &[Tie]) {
        let (entities, frame) = (&scene.entities, scene.frame(ties));
        let order: Vec<usize> = frame.iter().map(|own| own.0).collect();
        // Where each entity is measured from, and how far it can be from there.
        let mut bounds: Vec<Option<(Triple<Interval>, f64)>> = vec![None; entities.len()];
        for member in &scene.members {
            if let (Form::Linear, Some(("target", Value::Vector(target)))) =
                (member.form, member.block.relation.asked())
            {
                bounds[member.vectors[0].to] = Some((target.map(exactly), self.tolerance));
            }
        }
        for (entity, bound) in entities.iter().zip(&mut bounds).filter(|(entity, _)| entity.is_fixed()) {
            let rounding = if entity.is_joint { 0.0 } else { 64.0 * f64::EPSILON * entity.base.amax() };
            *bound =
                Some(([0, 1, 2].map(|axis| Polynomial::constant(Interval::around(entity.base[axis], rounding))), 0.0));
        }
        self.spread(scene, &mut bounds);
        let gain = entities.iter().map(|entity| entity.terms.iter().map(|term| term.1.abs()).sum()).fold(1.0, f64::max);
        let far = 4.0 * gain * self.limit
            + entities
                .iter()
                .map(|entity| (entity.base - entities[0].base).norm() + entity.base.norm())
                .fold(0.0, f64::max)
                * 2.0;
        for k in order.iter().copied().chain(0..entities.len()) {
            if bounds[k].is_some() {
                continue;
            }
            // The first point is the frame's origin. Any other that nothing bounds carries with it those that it does.
            let (is_origin, centre) =
                (self.framed && order.first() == Some(&k), if self.framed { Vec3::zeros() } else { entities[k].base });
            let root = [0, 1, 2].map(|axis| match axis < self.axes(scene, &frame, k) && !is_origin {
                true => exactly(centre[axis]) + self.variable(self.range(&frame, k, axis, far), true),
                false => exactly(0.0),
            });
            bounds[k] = Some((root, 0.0));
            self.spread(scene, &mut bounds);
        }
        for k in order.iter().copied().chain((0..entities.len()).filter(|k| !order.contains(k))) {
            let Some((from, radius)) = bounds[k].take() else { continue };
            let (axes, carried) = (self.axes(scene, &frame, k), from.iter().any(|x| x.degree() > 0));
            self.places[k] = [0, 1, 2].map(|axis| match axis < axes {
                true if radius == 0.0 => from[axis].clone(),
                true if carried => from[axis].clone() + self.variable(Interval::new(-radius, radius), false),
                true => from[axis].clone() + self.variable(self.range(&frame, k, axis, radius), false),
                false => exactly(0.0),
            });
        }
        if self.framed {
            self.back = self.sketch_frame(scene, &order);
        }
    }

    /// How many of an entity's coordinates can differ from zero.
    fn axes(&self, scene: &Scene<'_>, frame: &[(usize, usize)], k: usize) -> usize {
        match self.framed {
            true => frame.iter().find(|own| own.0 == k).map_or(3, |own| own.1).min(scene.dimension()),
            false => 3 - usize::from(scene.entities[k].is_planar),
        }
    }

    /// In a frame, the last coordinate of each point that it is built on is not negative: if it were, take the mirror image.
    fn range(&self, frame: &[(usize, usize)], k: usize, axis: usize, radius: f64) -> Interval {
        Interval::new(if self.framed && frame.contains(&(k, axis + 1)) { 0.0 } else { -radius }, radius)
    }

    /// Bounds each point that a chain of known lengths joins to a bounded one, by the shortest such chain.
    fn spread(&self, scene: &Scene<'_>, bounds: &mut [Option<(Triple<Interval>, f64)>]) {
        let length = |form: Form| match form {
            Form::Length(length) => Some(length + self.tolerance),
            _ => self.scaled.then_some(1.0),
        };
        let links: Vec<_> = scene
            .members
            .iter()
            .flat_map(|member| {
                member.vectors.iter().filter_map(|vector| Some((vector.from?, vector.to, length(member.form)?)))
            })
            .collect();
        for _ in 0..bounds.len() {
            for (from, to, length) in links.iter().flat_map(|&(a, b, length)| [(a, b, length), (b, a, length)]) {
                let Some((centre, radius)) = &bounds[from] else { continue };
                let reach = UPWARD * (radius + length);
                if bounds[to].as_ref().is_none_or(|known| reach < known.1) {
                    bounds[to] = Some((centre.clone(), reach));
                }
            }
        }
    }

    /// The frame that the first points have on the sketch, at the scale of its arms.
    fn sketch_frame(&self, scene: &Scene<'_>, order: &[usize]) -> (Matrix3<f64>, Vec3) {
        let base = |k: usize| scene.entities[k].base;
        let origin = order.first().map_or(Vec3::zeros(), |&k| base(k));
        let mut axes: Vec<Vec3> = Vec::new();
        for along in order.iter().map(|&k| base(k) - origin).chain([Vec3::x(), Vec3::y(), Vec3::z()]) {
            let across = axes.iter().fold(along, |across, axis| across - axis * axis.dot(&across));
            axes.extend(across.try_normalize(f64::EPSILON.sqrt() * along.norm()).filter(|_| axes.len() < 3));
        }
        axes.resize(3, Vec3::z());
        let span: f64 = order.iter().map(|&k| (base(k) - origin).norm()).sum();
        (Matrix3::from_columns(&axes) * if self.scaled { span.max(self.limit / STATED_BOX) } else { 1.0 }, origin)
    }
}
