//! The step of a Newton iteration.
//!
//! The Hessian of F ÷ 2 is M + S. The Gauss-Newton part M = JᵀJ + (α + μ) K is factored. The curvature S of the rows is
//! known only by its products, so M preconditions conjugate gradients, which stop at a trust radius (Steihaug, "The
//! conjugate gradient method and trust regions in large scale optimization", SIAM J. Numer. Anal. 20, 1983).

use unknot_linalg::vector::{add_scaled, dot, norm, random, scaled, shifted};
use unknot_linalg::{Inverse, Sparse};

use crate::merit::{Linearisation, Merit, Sample};

/// The most conjugate gradient steps. With more, a larger damping or a new factorisation gains more for the time.
const INNER_STEPS: usize = 30;

/// They stop at this share of the first residual, so that each Newton step gains as many digits.
const FORCING: f64 = 1e-3;

/// The quadratic model of F at one sample.
pub(crate) struct Model<'a> {
    pub merit: &'a Merit<'a>,
    pub here: &'a Sample,
    pub linear: &'a Linearisation,
    pub inverse: Inverse<'a>,
    /// Half the gradient.
    pub gradient: Vec<f64>,
}

/// A direction d, with what the model says along it.
pub(crate) struct Step {
    pub direction: Vec<f64>,
    /// W J d.
    pub change: Vec<f64>,
    /// gᵀd and dᵀH d, without the damping.
    slope: f64,
    curvature: f64,
    /// How many products with S it took.
    pub products: usize,
}

impl Step {
    /// What the model expects `share` of the step to take off F.
    pub fn gain(&self, share: f64) -> f64 {
        -share * (2.0 * self.slope + share * self.curvature)
    }

    /// Half the first and the second derivative of the model along it.
    pub fn slope_and_curvature(&self) -> [f64; 2] {
        [self.slope, self.curvature]
    }

    /// Whether it used all the steps that it was allowed, so that the damping is too low for M to resemble M + S.
    pub fn is_truncated(&self) -> bool {
        self.products == INNER_STEPS
    }
}

impl<'a> Model<'a> {
    pub fn new(merit: &'a Merit<'a>, here: &'a Sample, linear: &'a Linearisation, inverse: Inverse<'a>) -> Self {
        let mut gradient = linear.jacobian.transpose_times(&here.excess);
        add_scaled(&mut gradient, 1.0, &here.pull);
        Self { merit, here, linear, inverse, gradient }
    }

    /// −M⁻¹g. The two parts of g are solved for apart, since they differ by the order of α.
    pub fn gauss_newton(&self) -> Step {
        let mut direction = scaled(-1.0, &self.inverse.times(&self.here.excess));
        if !self.here.pull.is_empty() {
            add_scaled(&mut direction, -1.0, &self.inverse.solve(&self.here.pull));
        }
        self.step(direction, 0.0, 0)
    }

    /// The force on each row. With an objective, it is the force after a Gauss-Newton step: e itself is then α times
    /// the multipliers, and lost in the error of the last step.
    pub fn multipliers(&self) -> Vec<f64> {
        let mut force = self.here.excess.clone();
        if !self.here.pull.is_empty() {
            add_scaled(&mut force, -1.0, &self.linear.jacobian.times(&self.inverse.times(&self.here.excess)));
            add_scaled(&mut force, -1.0, &self.inverse.transpose_times(&self.here.pull));
        }
        self.merit.weigh(self.linear, force)
    }

    /// The Newton step, within `radius`, given the Gauss-Newton one.
    pub fn newton(&self, gauss_newton: &Step, multipliers: &[f64], radius: f64) -> Step {
        self.conjugate_gradients(&scaled(-1.0, &self.gradient), &gauss_newton.direction, multipliers, radius).0
    }

    /// At a stationary point, a way down if it is a saddle. A symmetric start leads to those: nothing breaks the symmetry.
    pub fn negative_curvature(&self, multipliers: &[f64]) -> Option<Step> {
        let side = random(&mut fastrand::Rng::with_seed(0), self.here.x.len());
        let downward = self.conjugate_gradients(&side, &self.inverse.solve(&side), multipliers, f64::INFINITY).1?;
        let length =
            self.merit.goal.step_bound(&self.here.vectors, &downward).copysign(-dot(&self.gradient, &downward));
        let direction = scaled(length, &downward);
        let bend = dot(&direction, &self.curvature(multipliers)(&direction));
        Some(self.step(direction, bend, 1))
    }

    /// The product with S, less the part that is in M.
    fn curvature<'b>(&'b self, multipliers: &'b [f64]) -> impl Fn(&[f64]) -> Vec<f64> + 'b {
        let whole = self.merit.goal.system().curvature(&self.here.vectors, multipliers);
        move |step| {
            let without =
                |product: Vec<f64>, root: &Sparse| shifted(&product, -1.0, &root.transpose_times(&root.times(step)));
            self.linear.roots.iter().fold(whole(step), without)
        }
    }

    /// Solves (M + S) d = `side`, given `first` = M⁻¹ `side`. Also gives any direction of negative curvature that it met.
    ///
    /// M is never multiplied by: M p follows the recurrence of p. The residual and M p are each kept as a multiple of
    /// `side` and a remainder of the order of S, so that only the remainder is solved for.
    fn conjugate_gradients(
        &self,
        side: &[f64],
        first: &[f64],
        multipliers: &[f64],
        radius: f64,
    ) -> (Step, Option<Vec<f64>>) {
        let curvature = self.curvature(multipliers);
        let zeros = vec![0.0; side.len()];
        let (mut step, mut bent_step, mut direction) = (zeros.clone(), zeros.clone(), first.to_vec());
        let (mut residual, mut stiff) = ((1.0, zeros.clone()), (1.0, zeros));
        let times = |dual: &(f64, Vec<f64>), x: &[f64]| dual.0 * dot(side, x) + dot(&dual.1, x);
        let (mut square, mut products, mut downward) = (dot(side, first), 0, None);
        let enough = FORCING.powi(2) * square;
        while square > enough.max(0.0) && products < INNER_STEPS {
            let bent = curvature(&direction);
            let (along, to_border) =
                (times(&stiff, &direction) + dot(&bent, &direction), to_border(&step, &direction, radius));
            let is_inside = along > 0.0 && square / along < to_border;
            let length = if is_inside { square / along } else { to_border };
            products += 1;
            if length.is_finite() {
                add_scaled(&mut step, length, &direction);
                add_scaled(&mut bent_step, length, &bent);
            }
            if !is_inside {
                downward = (along <= 0.0).then_some(direction);
                break;
            }
            residual =
                (residual.0 - length * stiff.0, shifted(&shifted(&residual.1, -length, &stiff.1), -length, &bent));
            let solved = shifted(&self.inverse.solve(&residual.1), residual.0, first);
            let before = std::mem::replace(&mut square, times(&residual, &solved));
            direction = shifted(&solved, square / before, &direction);
            stiff = (residual.0 + square / before * stiff.0, shifted(&residual.1, square / before, &stiff.1));
        }
        let bend = dot(&step, &bent_step);
        (self.step(step, bend, products), downward)
    }

    /// `bend` is dᵀS d.
    fn step(&self, direction: Vec<f64>, bend: f64, products: usize) -> Step {
        let change = self.linear.jacobian.times(&direction);
        let slope = dot(&self.here.excess, &change) + dot(&self.here.pull, &direction);
        let objective = if self.here.pull.is_empty() { 0.0 } else { dot(&direction, &self.merit.stiffen(&direction)) };
        let rolling: f64 = self.linear.roots.iter().map(|root| norm(&root.times(&direction)).powi(2)).sum();
        Step { slope, curvature: dot(&change, &change) + objective + rolling + bend, direction, change, products }
    }
}

/// The t ≥ 0 at which ‖from + t · direction‖ = radius.
fn to_border(from: &[f64], direction: &[f64], radius: f64) -> f64 {
    let (a, b, c) = (dot(direction, direction), dot(from, direction), norm(from).powi(2) - radius * radius);
    ((b * b - a * c).max(0.0).sqrt() - b) / a
}
