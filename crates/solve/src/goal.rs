//! What a solver aims for: a system's blocks, weighted and offset.

use std::sync::OnceLock;

use unknot_linalg::vector::{largest, norm};
use unknot_linalg::{Breakdown, Gram, Sparse};
use unknot_model::{Guarded, ResidualBlock, System, Vec3};

/// One step changes a vector of a non-linear block by at most this share of its length, a turn of about 30°.
const STEP_BOUND: f64 = 0.5;

/// A vector shorter than this share of its block's reach is bounded as if it were that long, so that it can grow from
/// nothing.
const SHORTEST_SHARE: f64 = 0.2;

/// In balancing, a block that the unknowns move less than this share of the most mobile one is not scaled up further:
/// it is as good as fixed, and its gradient is mostly rounding.
const IMMOBILE_SHARE: f64 = 1e-4;

/// A system, with the plans of its factorisations. Each plan is made when first needed and serves every goal.
#[derive(Debug)]
pub struct Prepared {
    system: System,
    /// K, if the objective is xᵀK x and not ‖x‖².
    metric: Option<Sparse>,
    /// For the Jacobian as it is, and with the rows of each block aligned.
    plans: [OnceLock<Result<Gram, Breakdown>>; 2],
    aligned: OnceLock<Sparse>,
    guarded: OnceLock<(Box<Prepared>, Vec<Option<usize>>)>,
}

impl Prepared {
    /// A system whose moves are measured by ‖x‖².
    pub fn new(system: System) -> Self {
        Self::with_metric(system, None)
    }

    /// A system whose moves are measured by its objective if it is sampled, and else by ‖x‖².
    pub(crate) fn smooth(system: System) -> Self {
        let metric = system.metric();
        Self::with_metric(system, metric)
    }

    /// A system whose moves are measured by xᵀK x, for a positive definite `metric` K given in full.
    pub fn with_metric(system: System, metric: Option<Sparse>) -> Self {
        Self { system, metric, plans: Default::default(), aligned: OnceLock::new(), guarded: OnceLock::new() }
    }

    /// The same, with a charge for any change of the tangents where normals are held, as stiff as a typical control point.
    ///
    /// A held normal lets a tangent lengthen. Where that is aslant it gives a slope along one axis, for the price of a steady
    /// stretch along another, which a third-order energy does not see: the whole surface would slide.
    #[must_use]
    pub fn clamped(self) -> Self {
        let (system, probes, stiffness) = (&self.system, self.system.probes(), self.typical_stiffness());
        let clamps = (0..system.blocks().len()).filter(|&block| system.blocks()[block].relation.is_clamp());
        // These tangents are a span long, so a control point moves them by about as much as it moves itself.
        let rows = clamps.flat_map(|block| system.block_vectors(block)).flat_map(|k| 3 * k..3 * k + 3);
        let rows = rows.map(|row| probes.entries(row).map(|(column, value)| (column, stiffness.sqrt() * value)));
        let rows = Sparse::from_rows(system.variables(), rows);
        let Some(metric) = self.metric.as_ref().filter(|_| rows.rows() > 0) else { return self };
        let charge = rows.transposed().product(&rows);
        let sum = (0..metric.rows()).map(|row| metric.entries(row).chain(charge.entries(row)));
        let sum = Sparse::from_rows(metric.columns(), sum);
        Self::with_metric(self.system, Some(sum))
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The system, for changes that leave its Jacobian as it is.
    pub(crate) fn system_mut(&mut self) -> &mut System {
        self.guarded.take();
        &mut self.system
    }

    /// The plan for the Gram matrix of its Jacobian.
    pub fn gram(&self) -> Result<&Gram, Breakdown> {
        self.plan(false)
    }

    pub(crate) fn plan(&self, aligned: bool) -> Result<&Gram, Breakdown> {
        let make = || {
            let own = aligned.then(|| self.aligned(self.system.pattern()));
            let pattern = own.as_ref().unwrap_or(self.system.pattern());
            self.metric.as_ref().map_or_else(|| Gram::new(pattern), |metric| Gram::with_metric(pattern, metric))
        };
        self.plans[usize::from(aligned)].get_or_init(make).as_ref().map_err(|error| *error)
    }

    /// A Jacobian with one pattern for all rows of a block, so that they can be mixed.
    pub(crate) fn aligned(&self, jacobian: &Sparse) -> Sparse {
        let blocks = (0..self.system.blocks().len()).map(|block| self.system.block_rows(block));
        self.aligned.get_or_init(|| self.system.pattern().aligned(blocks)).filled_from(jacobian)
    }

    /// The middle one of the diagonal entries of K.
    pub(crate) fn typical_stiffness(&self) -> f64 {
        let Some(metric) = self.metric.as_ref().filter(|metric| metric.rows() > 0) else { return 1.0 };
        let diagonal =
            |row: usize| metric.entries(row).filter(move |entry| entry.0 as usize == row).map(|entry| entry.1);
        crate::median((0..metric.rows()).flat_map(diagonal).collect())
    }

    /// The same metric with another system.
    pub(crate) fn with_system(&self, system: System) -> Self {
        Self::with_metric(system, self.metric.clone())
    }

    pub(crate) fn metric(&self) -> Option<&Sparse> {
        self.metric.as_ref()
    }

    /// K x.
    pub(crate) fn stiffen(&self, x: &[f64]) -> Vec<f64> {
        self.metric.as_ref().map_or_else(|| x.to_vec(), |metric| metric.times(x))
    }

    /// The goal of meeting every requirement.
    pub fn goal(&self) -> Goal<'_> {
        Goal { prepared: self, weights: vec![1.0; self.system.blocks().len()], offsets: vec![0.0; self.system.rows()] }
    }

    /// The same goal, weighted so that the unknowns move each block about as readily as any other.
    pub fn balanced_goal(&self) -> Goal<'_> {
        let mobilities: Vec<f64> = (0..self.system.blocks().len()).map(|block| mobility(&self.system, block)).collect();
        let most = largest(&mobilities);
        let weight = |own: &f64| if most > 0.0 { most / own.max(IMMOBILE_SHARE * most) } else { 1.0 };
        Goal { weights: mobilities.iter().map(weight).collect(), ..self.goal() }
    }
}

/// The most that a unit step of the unknowns moves any coordinate of a block's vectors.
pub(crate) fn mobility(system: &System, block: usize) -> f64 {
    let vectors = system.block_vectors(block);
    (3 * vectors.start..3 * vectors.end).map(|row| norm(system.probes().row(row).1)).fold(0.0, f64::max)
}

/// The aim that every block's rows, less their offsets, be within its bound.
#[derive(Clone, Debug)]
pub struct Goal<'a> {
    pub(crate) prepared: &'a Prepared,
    /// One for each block. A block of weight 0 is removed.
    pub(crate) weights: Vec<f64>,
    /// One for each row.
    pub(crate) offsets: Vec<f64>,
}

impl<'a> Goal<'a> {
    /// The system.
    pub fn system(&self) -> &'a System {
        &self.prepared.system
    }

    /// The same goal without some requirements.
    #[must_use]
    pub fn without(mut self, requirements: impl IntoIterator<Item = usize>) -> Self {
        requirements.into_iter().for_each(|index| self.weights[self.prepared.system.blocks_of(index)].fill(0.0));
        self
    }

    /// The same goal, with some requirements asking for what they get where the system's vectors are `vectors`.
    #[must_use]
    pub fn amended(mut self, requirements: impl IntoIterator<Item = usize>, vectors: &[Vec3]) -> Self {
        let (system, rows) = (self.system(), self.system().residuals(vectors));
        for block in requirements.into_iter().flat_map(|index| system.blocks_of(index)) {
            for row in system.block_rows(block) {
                self.offsets[row] += system.blocks()[block].bound.excess(rows[row] - self.offsets[row]);
            }
        }
        self
    }

    /// The same goal, weighted so that every block's tolerance counts alike.
    pub(crate) fn in_tolerances(&self) -> Self {
        let mut even = self.clone();
        let least = self.active().map(|(_, block)| block.radius()).fold(f64::INFINITY, f64::min);
        self.active().for_each(|(index, block)| even.weights[index] = least / block.radius());
        even
    }

    /// The Jacobian of the weighted rows.
    pub fn jacobian(&self, vectors: &[Vec3]) -> Sparse {
        let mut jacobian = self.system().jacobian(vectors);
        for (block, &weight) in self.weights.iter().enumerate().filter(|(_, weight)| **weight != 1.0) {
            let span = jacobian.span(self.system().block_rows(block));
            jacobian.values_mut()[span]
                .iter_mut()
                .for_each(|value| *value = if weight > 0.0 { weight * *value } else { 0.0 });
        }
        jacobian
    }

    /// The same goal, with the limits that keep a shape from collapsing or running away. Also gives the requirement
    /// that each of those belongs to.
    pub(crate) fn guarded(&self) -> (Self, &'a [Option<usize>]) {
        let (prepared, owners) = self.prepared.guarded.get_or_init(|| {
            let Guarded { system, owners } = self.system().guarded();
            (Box::new(Prepared::with_metric(system, self.prepared.metric.clone())), owners)
        });
        let weight =
            |owner: &Option<usize>| owner.map_or(1.0, |owner| self.weights[self.system().blocks_of(owner).start]);
        let mut goal = Self { prepared, ..self.clone() };
        // A guard holds back what the rows barely feel. As stiff as they are, it would make every step chatter against it;
        // as soft as its tolerance, it would be lost in the damping. So it gets the geometric mean.
        let least = self.active().map(|(_, block)| block.radius()).fold(f64::INFINITY, f64::min);
        let guards = owners.iter().zip(&prepared.system.blocks()[self.weights.len()..]);
        goal.weights.extend(guards.map(|(owner, guard)| weight(owner) * (least / guard.radius()).sqrt().min(1.0)));
        goal.offsets.resize(prepared.system.rows(), 0.0);
        (goal, owners)
    }

    /// The requirements that are not removed.
    pub fn kept(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.system().requirements()).filter(|&index| self.weights[self.system().blocks_of(index).start] > 0.0)
    }

    /// The blocks that are not removed, with their indices.
    pub(crate) fn active(&self) -> impl Iterator<Item = (usize, &'a ResidualBlock)> + '_ {
        self.system().blocks().iter().enumerate().filter(|(index, _)| self.weights[*index] > 0.0)
    }

    /// Those of them that are not linear.
    pub(crate) fn curved(&self) -> impl Iterator<Item = (usize, &'a ResidualBlock)> + '_ {
        self.active().filter(|(_, block)| !block.relation.is_linear())
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.curved().next().is_none()
    }

    /// Whether the shapes that meet it are a convex set, so that every local minimum of its misses is the least.
    pub(crate) fn is_convex(&self) -> bool {
        self.active().all(|(_, block)| block.is_convex())
    }

    /// Whether a start from elsewhere may find a shape that this one does not.
    pub(crate) fn has_branches(&self) -> bool {
        self.active().any(|(_, block)| block.has_branches())
    }

    /// The largest multiple of `step` that may be taken from `vectors`; infinite if the goal is convex, and so has no
    /// branch to leave.
    pub(crate) fn step_bound(&self, vectors: &[Vec3], step: &[f64]) -> f64 {
        let system = self.system();
        let bounds = self.curved().filter(|(_, block)| !block.is_convex()).map(|(index, block)| {
            let (own, least) = (system.block_vectors(index), SHORTEST_SHARE * block.reach());
            let bound =
                |bound: f64, (v, change): (&Vec3, Vec3)| bound.min(STEP_BOUND * v.norm().max(least) / change.norm());
            let (v, changes) = (&vectors[own.clone()], own.map(|k| system.change(k, step)));
            match block.relation.as_sum().map(|sum| sum.summands()) {
                Some(terms) => {
                    terms.vectors(v).iter().zip(terms.changes(&Vec::from_iter(changes))).fold(f64::INFINITY, bound)
                }
                None => v.iter().zip(changes).fold(f64::INFINITY, bound),
            }
        });
        bounds.fold(f64::INFINITY, f64::min)
    }
}
