//! What a solver aims for: a system's rows, weighted and offset.

use std::sync::OnceLock;

use unknot_linalg::vector::{dot, largest, norm};
use unknot_linalg::{Breakdown, CHOLESKY_DAMPING, Gram, Sparse};
use unknot_model::{Equation, System, Vec3};

/// One step changes a vector of a non-linear equation by at most this share of its length, a turn of about 30°.
/// Over such a step the linear model holds well enough that the shape cannot jump to another branch.
const STRIDE: f64 = 0.5;

/// A vector shorter than this share of its equation's reach strides as if it were that long, so that it can grow
/// from nothing.
const SHORTEST_SHARE: f64 = 0.2;

/// In balancing, an equation that the unknowns move less than this share of the most mobile one is not scaled up
/// further: it is as good as fixed, and its gradient is mostly rounding.
const IMMOBILE_SHARE: f64 = 1e-4;

/// A system, and the plan of its factorisations. The plan is made when first needed and serves every goal.
#[derive(Debug)]
pub struct Prepared {
    system: System,
    gram: OnceLock<Result<Gram, Breakdown>>,
}

impl Prepared {
    /// Takes a system.
    pub fn new(system: System) -> Self {
        Self { system, gram: OnceLock::new() }
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The plan for the Gram matrix of its Jacobian.
    pub fn gram(&self) -> Result<&Gram, Breakdown> {
        self.gram.get_or_init(|| Gram::new(self.system.pattern())).as_ref().map_err(|error| *error)
    }

    /// The goal of meeting every equation.
    pub fn goal(&self) -> Goal<'_> {
        let (weights, offsets) = (vec![1.0; self.system.equations().len()], vec![0.0; self.system.rows()]);
        Goal { prepared: self, weights, offsets, hasty: false }
    }

    /// The same goal, weighted so that the unknowns move each equation about as readily as any other.
    pub fn balanced_goal(&self) -> Goal<'_> {
        let mobilities: Vec<f64> =
            (0..self.system.equations().len()).map(|index| mobility(&self.system, index)).collect();
        let most = largest(&mobilities);
        let weight = |own: &f64| if most > 0.0 { most / own.max(IMMOBILE_SHARE * most) } else { 1.0 };
        Goal { weights: mobilities.iter().map(weight).collect(), ..self.goal() }
    }
}

/// The most that a unit step of the unknowns moves any coordinate of an equation's vectors.
pub(crate) fn mobility(system: &System, equation: usize) -> f64 {
    system.probe_rows(&[equation]).map(|row| norm(system.probes().row(row).1)).fold(0.0, f64::max)
}

/// The aim that weight · (row − offset) be zero for every row.
#[derive(Clone, Debug)]
pub struct Goal<'a> {
    prepared: &'a Prepared,
    /// One for each equation. An equation of weight 0 is removed.
    pub weights: Vec<f64>,
    /// One for each row.
    pub offsets: Vec<f64>,
    /// Whether to call it too close soon, rather than work long on a miss that is near the tolerance.
    pub hasty: bool,
}

/// A goal's state at one x.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub x: Vec<f64>,
    pub vectors: Vec<Vec3>,
    /// The weighted rows.
    pub rows: Vec<f64>,
    /// The sum of their squares; infinite if that is not a number.
    pub cost: f64,
    /// Whether every row that counts is zero, to the system's precision.
    pub exact: bool,
}

impl<'a> Goal<'a> {
    /// The system.
    pub fn system(&self) -> &'a System {
        &self.prepared.system
    }

    pub(crate) fn gram(&self) -> Result<&'a Gram, Breakdown> {
        self.prepared.gram()
    }

    /// The equations that are not removed, with their indices.
    pub(crate) fn active(&self) -> impl Iterator<Item = (usize, &'a Equation)> + '_ {
        self.system().equations().iter().enumerate().filter(|(index, _)| self.weights[*index] > 0.0)
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.active().all(|(_, equation)| equation.relation.is_linear())
    }

    /// A measure that grows as the time of one step with this `damping` does, but is the same on every machine.
    pub(crate) fn step_work(&self, damping: f64) -> usize {
        let (rows, variables) = (self.system().rows(), self.system().variables());
        let short = rows.min(variables);
        let orthogonal = if damping < CHOLESKY_DAMPING { short.pow(2) * (rows + variables) / 3 } else { 0 };
        2000 + 300 * rows + self.system().pattern().values().len() * (20 + short.min(40)) + orthogonal
    }

    pub(crate) fn sample(&self, x: Vec<f64>) -> Sample {
        let system = self.system();
        let vectors = system.vectors(&x);
        let (mut rows, mut exact) = (system.residuals(&vectors), true);
        for (index, &weight) in self.weights.iter().enumerate() {
            for row in system.rows_of(index) {
                let gap = if weight > 0.0 { rows[row] - self.offsets[row] } else { 0.0 };
                exact &= gap.abs() <= system.scale().precision;
                rows[row] = weight * gap;
            }
        }
        let cost = Some(dot(&rows, &rows)).filter(|cost| !cost.is_nan()).unwrap_or(f64::INFINITY);
        Sample { x, vectors, rows, cost, exact }
    }

    /// The Jacobian of the weighted rows.
    pub fn jacobian(&self, vectors: &[Vec3]) -> Sparse {
        let mut jacobian = self.system().jacobian(vectors);
        for (index, &weight) in self.weights.iter().enumerate().filter(|(_, weight)| **weight != 1.0) {
            let span = jacobian.span(self.system().rows_of(index));
            jacobian.values_mut()[span]
                .iter_mut()
                .for_each(|value| *value = if weight > 0.0 { weight * *value } else { 0.0 });
        }
        jacobian
    }

    /// The same goal, content with the rows as they are at `x`.
    pub fn content_at(&self, x: &[f64]) -> Self {
        Self { offsets: self.system().residuals(&self.system().vectors(x)), ..self.clone() }
    }

    /// The multiple of `step` that is one stride from `vectors`; infinite if the goal is linear.
    pub(crate) fn stride(&self, vectors: &[Vec3], step: &[f64]) -> f64 {
        let system = self.system();
        let mut most = f64::INFINITY;
        for (index, equation) in self.active().filter(|(_, equation)| !equation.relation.is_linear()) {
            for k in system.vectors_of(index) {
                let change = Vec3::from_fn(|axis, _| system.probes().row_times(3 * k + axis, step)).norm();
                most = most.min(STRIDE * vectors[k].norm().max(SHORTEST_SHARE * equation.reach()) / change);
            }
        }
        most
    }

    /// The equations whose points have collapsed.
    pub(crate) fn collapsed<'b>(&'b self, vectors: &'b [Vec3], exactly: bool) -> impl Iterator<Item = usize> + 'b {
        let has = move |(index, equation): &(usize, &Equation)| {
            equation.is_collapsed(&vectors[self.system().vectors_of(*index)], exactly)
        };
        self.active().filter(has).map(|(index, _)| index)
    }
}
