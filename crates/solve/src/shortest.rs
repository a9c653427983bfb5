//! Minimises ½‖x − centre‖² over the shapes that meet a goal, by sequential quadratic programming.
//!
//! Every iterate meets the goal, so whatever ends the walk, its result can be used. A step minimises the quadratic
//! model of the Lagrangian in the tangent space, within a trust radius, by projected conjugate gradients; Newton
//! steps then bring it back onto the equations. All of this needs only the factors of J Jᵀ.

use argmin::core::{Error, Executor, KV, Problem, Solver};
use unknot_linalg::vector::{add_scaled, dot, norm, random, scaled, shifted};
use unknot_linalg::{CHOLESKY_DAMPING, Inverse, Sparse};

use crate::descent::{Walk, chord, converged, descend};
use crate::goal::Sample;
use crate::{Goal, Watch};

/// The most steps, the most conjugate gradient steps in each, and the most steps to regain the equations.
const STEPS: u64 = 200;
const INNER_STEPS: usize = 60;
const RETURN_STEPS: u64 = 12;

/// The walk ends when the part of x that could still be shed is under this share of it. The objective is then
/// within the square of that of its minimum.
const STATIONARY: f64 = 1e-7;

/// The difference step for a product with the Hessian, in strides.
const DIFFERENCE: f64 = 1e-6;

/// A saddle needs the constraints' curvature to outweigh the objective's, which is 1. It is looked for only when
/// one constraint alone may supply this much.
const SADDLE_RISK: f64 = 0.03;
const SADDLE_STEPS: usize = 20;

/// Walks from `start`, which meets the goal exactly, to a local minimum.
pub(crate) fn shortest(goal: &Goal<'_>, start: Vec<f64>, centre: &[f64], watch: &Watch) -> Vec<f64> {
    let solver = Sqp { goal, centre, watch, radius: f64::INFINITY };
    let run =
        Executor::new((), solver).configure(|state| state.param(goal.sample(start.clone())).max_iters(STEPS)).run();
    run.ok().and_then(|mut run| run.state.take_param()).map_or(start, |end| end.x)
}

struct Sqp<'a> {
    goal: &'a Goal<'a>,
    centre: &'a [f64],
    watch: &'a Watch,
    radius: f64,
}

/// The Lagrangian ½‖x − centre‖² − λᵀr near one shape.
struct Model<'a> {
    goal: &'a Goal<'a>,
    here: &'a Sample,
    inverse: Inverse<'a>,
    multipliers: Vec<f64>,
    /// Jᵀλ.
    pull: Vec<f64>,
}

/// A step in the tangent space, with its terms gᵀp and pᵀH p in the model.
struct Step {
    direction: Vec<f64>,
    slope: f64,
    curvature: f64,
}

impl Solver<(), Walk> for Sqp<'_> {
    fn name(&self) -> &str {
        "feasible SQP"
    }

    fn next_iter(&mut self, _: &mut Problem<()>, mut state: Walk) -> Result<(Walk, Option<KV>), Error> {
        let here = state.take_param().ok_or_else(|| Error::msg("no start"))?;
        match self.step(&here)? {
            Some(next) => Ok((state.param(next), None)),
            None => converged(state, here),
        }
    }
}

impl Sqp<'_> {
    /// A better shape, unless `here` is a minimum.
    fn step(&mut self, here: &Sample) -> Result<Option<Sample>, Error> {
        let moved = shifted(&here.x, -1.0, self.centre);
        let (distance, precision) = (norm(&moved), self.goal.system().scale().precision);
        if distance <= precision || self.watch.expired() {
            return Ok(None);
        }
        let jacobian = self.goal.jacobian(&here.vectors);
        let inverse = self.goal.gram()?.invert(&jacobian, CHOLESKY_DAMPING)?;
        let multipliers = inverse.transpose_times(&moved);
        let pull = jacobian.transpose_times(&multipliers);
        let gradient = inverse.project(&shifted(&moved, -1.0, &pull));
        let model = Model { goal: self.goal, here, inverse, multipliers, pull };
        let (small, radius) = (STATIONARY * distance + precision, self.radius.min(2.0 * distance));
        let step = match norm(&gradient) {
            size if size > small => {
                Some(model.newton(&gradient, radius, (size * (size / distance).min(0.1)).max(small / 4.0)))
            }
            _ => model.downward_bend(&jacobian, radius),
        };
        Ok(step.and_then(|step| self.take(&model, &step, small)))
    }

    /// Takes as much of `step` as gains a fair share of what the model promises.
    fn take(&mut self, model: &Model<'_>, step: &Step, small: f64) -> Option<Sample> {
        let (goal, here) = (self.goal, model.here);
        let merit = |at: &Sample| {
            let moved = shifted(&at.x, -1.0, self.centre);
            0.5 * dot(&moved, &moved) - dot(&model.multipliers, &at.rows)
        };
        let (before, length) = (merit(here), norm(&step.direction));
        let collapsing = goal.collapsed(&here.vectors, false).count();
        let first = goal.stride(&here.vectors, &step.direction).min(1.0);
        let mut shares = std::iter::successors(Some(first), |share| Some(share / 3.0))
            .take_while(|share| share * length > small / 8.0);
        shares.find_map(|share| {
            let trial = chord(goal, &model.inverse, goal.sample(shifted(&here.x, share, &step.direction)), 0.1);
            let trial = descend(goal, trial, RETURN_STEPS, self.watch).sample;
            let promised = -share * (step.slope + 0.5 * share * step.curvature);
            let gains = before - merit(&trial) >= 0.1 * promised - 16.0 * f64::EPSILON * before.abs();
            let sound = goal.collapsed(&trial.vectors, false).count() <= collapsing
                && goal.collapsed(&trial.vectors, true).count() == 0;
            (trial.exact && gains && sound).then(|| {
                self.radius = if share == first { (3.0 * share * length).max(self.radius) } else { share * length };
                trial
            })
        })
    }
}

impl Model<'_> {
    /// The Hessian of the Lagrangian times a tangent `v`, projected, by a difference of exact gradients.
    fn bend(&self, v: &[f64]) -> Vec<f64> {
        let step = DIFFERENCE * self.goal.stride(&self.here.vectors, v);
        if !step.is_finite() {
            return v.to_vec();
        }
        let vectors = self.goal.system().vectors(&shifted(&self.here.x, step, v));
        let change = shifted(&self.goal.jacobian(&vectors).transpose_times(&self.multipliers), -1.0, &self.pull);
        shifted(v, -1.0 / step, &self.inverse.project(&change))
    }

    /// Steihaug's conjugate gradients: stops when the model's gradient is under `enough`, or at `radius`.
    fn newton(&self, gradient: &[f64], radius: f64, enough: f64) -> Step {
        let (mut step, mut left) = (vec![0.0; gradient.len()], gradient.to_vec());
        let mut direction = scaled(-1.0, gradient);
        for _ in 0..INNER_STEPS {
            let (bent, square) = (self.bend(&direction), dot(&left, &left));
            let (curvature, to_border) = (dot(&direction, &bent), to_border(&step, &direction, radius));
            let inside = curvature > 0.0 && square / curvature < to_border;
            let length = if inside { square / curvature } else { to_border };
            add_scaled(&mut step, length, &direction);
            add_scaled(&mut left, length, &bent);
            if !inside || norm(&left) <= enough {
                break;
            }
            direction = shifted(&scaled(-1.0, &left), dot(&left, &left) / square, &direction);
        }
        let slope = dot(gradient, &step);
        Step { slope, curvature: dot(&left, &step) - slope, direction: step }
    }

    /// At a stationary shape, a tangent along which the objective curves down, if it is a saddle. A symmetric start
    /// leads to those: nothing in it breaks the symmetry.
    fn downward_bend(&self, jacobian: &Sparse, radius: f64) -> Option<Step> {
        let system = self.goal.system();
        let risk = |(index, equation): (usize, &unknot_model::Equation)| {
            let (rows, weight) = (system.rows_of(index), self.goal.weights[index]);
            let steepness = norm(&jacobian.values()[jacobian.span(rows.clone())]);
            norm(&self.multipliers[rows]) * steepness.powi(2) / (weight * equation.reach())
        };
        let mut risks = self.goal.active().filter(|(_, equation)| !equation.relation.is_linear()).map(risk);
        risks.find(|&risk| risk > SADDLE_RISK)?;
        let start = random(&mut fastrand::Rng::with_seed(0), system.variables());
        let mut left = self.inverse.project(&self.inverse.project(&start));
        let mut direction = left.clone();
        for _ in 0..SADDLE_STEPS {
            let square = dot(&left, &left);
            if square.sqrt() <= DIFFERENCE.sqrt() * norm(&start) {
                break;
            }
            let bent = self.bend(&direction);
            let (curvature, length) = (dot(&direction, &bent), norm(&direction));
            if curvature < -DIFFERENCE.sqrt() * length.powi(2) {
                let scale = radius / (4.0 * length);
                return Some(Step {
                    direction: scaled(scale, &direction),
                    slope: 0.0,
                    curvature: curvature * scale.powi(2),
                });
            }
            add_scaled(&mut left, -square / curvature, &bent);
            direction = shifted(&left, dot(&left, &left) / square, &direction);
        }
        None
    }
}

/// The t ≥ 0 at which ‖from + t · direction‖ = radius.
fn to_border(from: &[f64], direction: &[f64], radius: f64) -> f64 {
    let (a, b, c) = (dot(direction, direction), dot(from, direction), dot(from, from) - radius * radius);
    ((b * b - a * c).max(0.0).sqrt() - b) / a
}
