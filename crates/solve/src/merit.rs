//! The one function that every solver minimises:
//!
//! F(x) = α ‖x − centre‖² + Σ (2 ÷ p) (w ρ)² (‖q‖ ÷ ρ)ᵖ,
//!
//! summed over the blocks, where q is how far a block's rows are beyond its bound, and ρ is `level` times its tolerance.
//! With p = 2 the sum is least squares. As p grows, it is ruled by the worst miss (Pólya's algorithm; Watson,
//! Approximation Theory and Numerical Methods, 1980), and becomes a wall at ρ. Unlike a hinge at ρ it is smooth, so that
//! Newton's method need not find out a few at a time which blocks are at the wall.

use std::rc::Rc;

use argmin::core::{Error, Jacobian, Operator};
use nalgebra::Matrix3;
use unknot_linalg::vector::{dot, norm, shifted};
use unknot_linalg::{Breakdown, Gram, Sparse};
use unknot_model::{Bound, Vec3};

use crate::Goal;

/// How far a shape is from counting, worst last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Degeneracy {
    None,
    /// An arm is so short that the shape counts only if it is exact.
    Collapsing,
    /// It has collapsed or run away.
    Degenerate,
}

/// F, as a problem for argmin.
#[derive(Clone)]
pub(crate) struct Merit<'a> {
    pub goal: &'a Goal<'a>,
    /// p.
    pub power: f64,
    /// Where its wall is, in tolerances.
    pub level: f64,
    /// Whether the wall gives: beyond it the force stays as it is there, which makes F an L1 norm of what is beyond.
    pub elastic: bool,
    /// α.
    pub alpha: f64,
    /// Empty for the origin.
    pub centre: &'a [f64],
    /// F is infinite at shapes more degenerate than this.
    pub barrier: Degeneracy,
}

/// F at one x, with what it was made of.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub x: Vec<f64>,
    pub vectors: Vec<Vec3>,
    /// r − offset.
    pub rows: Vec<f64>,
    /// e, for which Wᵀe is the force on the rows. With p = 2 it is w q.
    pub excess: Vec<f64>,
    /// The gradient of F ÷ 2 by the rows.
    pub forces: Vec<f64>,
    /// α K (x − centre); empty if α = 0.
    pub pull: Vec<f64>,
    /// F; infinite if it is not a number.
    pub cost: f64,
    /// The worst miss, in tolerances.
    pub worst: f64,
    /// The mean miss, weighted by the forces. Where F is stationary, no shape nearby has a worst miss under it.
    pub mean: f64,
    /// Whether no row is beyond its bound, to the system's precision.
    pub exact: bool,
    pub degeneracy: Degeneracy,
}

impl Sample {
    /// Whether the shape has neither collapsed nor run away.
    pub fn counts(&self) -> bool {
        self.degeneracy <= if self.exact { Degeneracy::Collapsing } else { Degeneracy::None }
    }
}

/// The Gauss-Newton model of F at a sample: e changes by W J d.
pub(crate) struct Linearisation {
    /// W J.
    pub jacobian: Sparse,
    /// The square roots of the curvature that is factored with it; see [`System::ball_curvature`](unknot_model::System).
    pub roots: Vec<Sparse>,
    /// Each block's W; empty if that is just its weight.
    mixers: Vec<Matrix3<f64>>,
}

impl<'a> Merit<'a> {
    /// The sum of the squared misses.
    pub fn misses(goal: &'a Goal<'a>) -> Self {
        Self { goal, power: 2.0, level: 1.0, elastic: false, alpha: 0.0, centre: &[], barrier: Degeneracy::Degenerate }
    }

    /// The same, forbidding shapes that count less than `start` does.
    pub fn no_worse_than(self, start: &[f64]) -> Self {
        Self { barrier: self.sample(start.to_vec()).degeneracy, ..self }
    }

    pub fn sample(&self, x: Vec<f64>) -> Sample {
        let system = self.goal.system();
        let vectors = system.vectors(&x);
        let rows = shifted(&system.residuals(&vectors), -1.0, &self.goal.offsets);
        let (mut excess, mut forces) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
        let (mut cost, mut worst, mut exact, mut work, mut allowed) = (0.0, 0.0f64, true, 0.0, 0.0);
        let mut degeneracy = if system.runs_away(&x) { Degeneracy::Degenerate } else { Degeneracy::None };
        for (index, block) in self.goal.active() {
            let (own, radius) = (&mut excess[system.block_rows(index)], block.radius());
            own.iter_mut()
                .zip(&rows[system.block_rows(index)])
                .for_each(|(beyond, &row)| *beyond = block.bound.excess(row));
            let length = norm(own);
            let (weight, power) = self.weight(index, length);
            for (beyond, force) in own.iter_mut().zip(&mut forces[system.block_rows(index)]) {
                (*beyond, *force) = (*beyond * weight / (power - 1.0).sqrt(), *beyond * weight * weight);
            }
            cost += 2.0 / self.power * (weight * length).powi(2);
            if power < self.power {
                let wall = self.level * radius;
                cost += (2.0 - 2.0 / self.power) * self.goal.weights[index].powi(2) * wall * (length - wall);
            }
            (work, allowed) = (work + (weight * length).powi(2), allowed + weight * weight * length * radius);
            worst = if length.is_nan() { f64::INFINITY } else { worst.max(length / radius) };
            exact &= length <= system.scale().precision;
            let v = &vectors[system.block_vectors(index)];
            if block.is_collapsed(v, false) {
                let own = if block.is_collapsed(v, true) { Degeneracy::Degenerate } else { Degeneracy::Collapsing };
                degeneracy = degeneracy.max(own);
            }
        }
        let (mean, mut pull) = (if allowed > 0.0 { work / allowed } else { 0.0 }, Vec::new());
        if self.alpha > 0.0 {
            let moved = if self.centre.is_empty() { x.clone() } else { shifted(&x, -1.0, self.centre) };
            pull = self.stiffen(&moved);
            cost += dot(&moved, &pull);
        }
        let cost = if cost.is_nan() || degeneracy > self.barrier { f64::INFINITY } else { cost };
        Sample { x, vectors, rows, excess, forces, pull, cost, worst, mean, exact, degeneracy }
    }

    /// w (‖q‖ ÷ ρ)^(p ÷ 2 − 1), for a block whose q has this `length`, and the power of its model. Beyond an elastic wall
    /// those are of reweighted least squares.
    fn weight(&self, block: usize, length: f64) -> (f64, f64) {
        let share = || length / (self.level * self.goal.system().blocks()[block].radius());
        match self.goal.weights[block] {
            weight if self.power == 2.0 || weight == 0.0 => (weight, self.power),
            weight if self.elastic && share() > 1.0 => (weight / share().sqrt(), 2.0),
            weight => (weight * share().powf(self.power / 2.0 - 1.0), self.power),
        }
    }

    /// α K d.
    pub fn stiffen(&self, step: &[f64]) -> Vec<f64> {
        let mut force = self.goal.prepared.stiffen(step);
        force.iter_mut().for_each(|each| *each *= self.alpha);
        force
    }

    /// Whether a block's W can mix its rows.
    fn mixes(&self) -> bool {
        self.power > 2.0
    }

    /// The plan for the Gram matrix of [`Linearisation::jacobian`].
    pub fn gram(&self) -> Result<&'a Gram, Breakdown> {
        self.goal.prepared.plan(self.mixes())
    }

    pub fn linearise(&self, at: &Sample) -> Linearisation {
        let system = self.goal.system();
        if !self.mixes() && system.blocks().iter().all(|block| block.bound == Bound::Equal) {
            return Linearisation { jacobian: self.goal.jacobian(&at.vectors), roots: Vec::new(), mixers: Vec::new() };
        }
        let mixers: Vec<Matrix3<f64>> = (0..system.blocks().len()).map(|block| self.mixer(block, at)).collect();
        let mut jacobian = system.jacobian_of(&at.vectors, |block| mixers[block] != Matrix3::zeros());
        if !self.mixes() {
            let rows = mixers
                .iter()
                .enumerate()
                .flat_map(|(block, mixer)| system.block_rows(block).zip(mixer.diagonal().data.0[0]));
            for (row, weight) in rows {
                let span = jacobian.span(row..row + 1);
                jacobian.values_mut()[span].iter_mut().for_each(|value| *value *= weight);
            }
            // Beside a light objective, this is all that holds a touched sample from rolling round its limit.
            let is_factored = system.is_sampled() && self.gram().is_ok_and(Gram::is_tall);
            let roots = if is_factored { system.ball_curvature(&at.vectors, &at.forces) } else { Vec::new() };
            return Linearisation { jacobian, roots, mixers };
        }
        jacobian = self.goal.prepared.aligned(&jacobian);
        for (block, mixer) in mixers.iter().enumerate() {
            let (span, count) = (jacobian.span(system.block_rows(block)), system.block_rows(block).len());
            let (width, values) = (span.len() / count.max(1), &mut jacobian.values_mut()[span]);
            for column in 0..width {
                let mixed =
                    mixer * Vec3::from_fn(|row, _| if row < count { values[row * width + column] } else { 0.0 });
                (0..count).for_each(|row| values[row * width + column] = mixed[row]);
            }
        }
        Linearisation { jacobian, roots: Vec::new(), mixers }
    }

    /// W, the square root of the Hessian of a block's half term: its weight, and √(p − 1) times that along q.
    fn mixer(&self, index: usize, at: &Sample) -> Matrix3<f64> {
        let bound = self.goal.system().blocks()[index].bound;
        let beyond = padded(&at.rows[self.goal.system().block_rows(index)]).map(|row| bound.excess(row));
        let counted = Matrix3::from_diagonal(&beyond.map(|row| f64::from(bound == Bound::Equal || row != 0.0)));
        let along = beyond.try_normalize(f64::MIN_POSITIVE.sqrt()).unwrap_or_default();
        let (weight, power) = self.weight(index, beyond.norm());
        (counted + along * along.transpose() * ((power - 1.0).sqrt() - 1.0)) * weight
    }

    /// W times a vector with an entry for each row.
    pub fn weigh(&self, model: &Linearisation, mut rows: Vec<f64>) -> Vec<f64> {
        for (block, &weight) in self.goal.weights.iter().enumerate() {
            let own = &mut rows[self.goal.system().block_rows(block)];
            let weighed = model.mixers.get(block).map_or_else(|| padded(own) * weight, |mixer| mixer * padded(own));
            own.copy_from_slice(&weighed.as_slice()[..own.len()]);
        }
        rows
    }
}

fn padded(rows: &[f64]) -> Vec3 {
    Vec3::from_fn(|row, _| rows.get(row).copied().unwrap_or(0.0))
}

impl Operator for Merit<'_> {
    type Param = Vec<f64>;
    type Output = Rc<Sample>;

    fn apply(&self, x: &Vec<f64>) -> Result<Rc<Sample>, Error> {
        Ok(Rc::new(self.sample(x.clone())))
    }
}

impl Jacobian for Merit<'_> {
    type Param = Rc<Sample>;
    type Jacobian = Linearisation;

    fn jacobian(&self, at: &Rc<Sample>) -> Result<Linearisation, Error> {
        Ok(self.linearise(at))
    }
}
