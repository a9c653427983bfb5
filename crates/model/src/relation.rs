//! The mathematics of one constraint: a few rows, as functions of a few vectors.

use std::fmt::Debug;

use nalgebra::{RealField, Vector3};
use num_dual::DualSVec64;
use unknot_findings::words::{Ruler, list};
use unknot_findings::{Measure, Value};
use unknot_nurbs::Vec3;

use crate::{Bound, Form, Sum};

/// The most vectors that a relation sees.
pub(crate) const MOST_PROBES: usize = 5;

/// A row's derivative by each vector.
pub type Gradient = [Vec3; MOST_PROBES];

/// The gradients of three rows that are constant.
pub(crate) const FLAT: [Gradient; 3] = [[Vec3::new(0.0, 0.0, 0.0); MOST_PROBES]; 3];

/// A vector that is linear in the control points. Points are counted in the constraint's own list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    /// Where a point is.
    At(usize),
    /// The way from one point to another.
    Between(usize, usize),
    /// The tangent of a point's surface along u (0) or v (1).
    Tangent(usize, usize),
}

impl Probe {
    /// So many probes, for a relation whose vectors are not those of named points.
    pub(crate) fn any(count: usize) -> &'static [Self] {
        &[Self::At(0); MOST_PROBES][..count]
    }

    /// The same, where the first two are a surface's tangents, which may not fall into line.
    pub(crate) fn frame(count: usize) -> &'static [Self] {
        &[Self::Tangent(0, 0), Self::Tangent(0, 1), Self::At(0), Self::At(0), Self::At(0)][..count]
    }
}

/// A plain number, or a dual number that carries exact derivatives.
pub(crate) trait Real: RealField + Copy + From<f64> {}

impl<T: RealField + Copy + From<f64>> Real for T {}

/// Rows that are zero exactly where a constraint holds, and independent there. They are lengths, or radians for
/// a constraint on angles, and their norm is the miss to first order.
pub(crate) trait Formula {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3];

    /// The rows' gradients, in the kinds that searches spend their time on. Dual numbers are slower.
    fn closed_gradients(&self, _v: &[Vec3]) -> Option<[Gradient; 3]> {
        None
    }
}

/// A [`Formula`], and its exact derivatives.
pub trait Differentiable {
    /// The rows at the probes' vectors `v`.
    fn values(&self, v: &[Vec3]) -> [f64; 3];

    /// The rows' gradients, unless it is a [`Sum`].
    fn gradients(&self, v: &[Vec3]) -> [Gradient; 3];
}

impl<T: Formula> Differentiable for T {
    fn values(&self, v: &[Vec3]) -> [f64; 3] {
        self.evaluate(v)
    }

    fn gradients(&self, v: &[Vec3]) -> [Gradient; 3] {
        self.closed_gradients(v).unwrap_or_else(|| differentiate(v, &|duals| self.evaluate(duals)))
    }
}

/// Carries the derivatives by two vectors, which is all that most relations see.
type Dual = DualSVec64<6>;

/// A [`Formula`] on dual numbers.
type DualRows<'a> = &'a dyn Fn(&[Vector3<Dual>]) -> [Dual; 3];

fn differentiate(v: &[Vec3], rows: DualRows<'_>) -> [Gradient; 3] {
    let (mut gradients, mut duals) = (FLAT, [Vector3::<Dual>::zeros(); MOST_PROBES]);
    for pair in 0..v.len().div_ceil(2) {
        for (k, (dual, at)) in duals.iter_mut().zip(v).enumerate() {
            let seeded = |own: Dual, axis: usize| if k / 2 == pair { own.derivative(3 * (k % 2) + axis) } else { own };
            *dual = Vector3::from_fn(|axis, _| seeded(Dual::from_re(at[axis]), axis));
        }
        for (gradient, row) in gradients.iter_mut().zip(rows(&duals[..v.len()])) {
            let slopes = row.eps.0.iter().flat_map(|eps| eps.as_slice().chunks(3));
            gradient[2 * pair..].iter_mut().zip(slopes).for_each(|(own, slope)| *own = Vec3::from_column_slice(slope));
        }
    }
    gradients
}

/// The gradients of the first rows by the first vectors, padded with zeros.
#[inline]
pub(crate) fn padded<const ROWS: usize, const VECTORS: usize>(slopes: [[Vec3; VECTORS]; ROWS]) -> [Gradient; 3] {
    let mut gradients = FLAT;
    gradients.iter_mut().zip(slopes).for_each(|(gradient, own)| gradient[..VECTORS].copy_from_slice(&own));
    gradients
}

/// What one constraint asks of the vectors that it sees. `v` holds one vector for each probe of each term.
pub trait Relation: Differentiable + Debug + Send + Sync {
    /// The vectors that it sees.
    fn probes(&self) -> &'static [Probe];

    /// How many rows it has.
    fn rows(&self) -> usize;

    /// How many times it sees those probes: once, or for a sum once for each control point.
    fn terms(&self) -> usize {
        1
    }

    /// Itself, if it is a sum over a quadrature.
    fn as_sum(&self) -> Option<&dyn Sum> {
        None
    }

    /// What it asks of its rows.
    fn bound(&self) -> Bound {
        Bound::Equal
    }

    /// What its miss is measured in.
    fn measure(&self) -> Measure {
        Measure::Length
    }

    /// The miss that it allows, if that is not the constraint's tolerance.
    fn tolerance(&self) -> Option<f64> {
        None
    }

    /// The factor that gives its rows gradients about 1 long, if it knows better than its vectors tell.
    fn lever(&self) -> Option<f64> {
        None
    }

    /// Whether its one row is a convex function of its vectors, and so nowhere under its tangents.
    fn is_convex(&self) -> bool {
        false
    }

    /// Whether its rows are linear in its vectors.
    fn is_linear(&self) -> bool {
        false
    }

    /// Its geometry, for proofs and complete solving, which pass over a kind that has none.
    fn form(&self) -> Option<Form> {
        self.is_linear().then_some(Form::Linear)
    }

    /// Whether it keeps the plane of its two tangents as it was.
    fn is_clamp(&self) -> bool {
        false
    }

    /// Whether it has no dimension to choose, so that a typical shape must meet it.
    fn is_incidence(&self) -> bool {
        true
    }

    /// The vectors (k), and differences of vectors (k − l), that may not shrink to nothing.
    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        &[]
    }

    /// How far it is from holding, in length units or degrees.
    fn miss(&self, v: &[Vec3]) -> f64 {
        Vec3::from(self.values(v)).norm()
    }

    /// The key that holds its value, and the value; none for a kind without one.
    fn asked(&self) -> Option<(&'static str, Value)> {
        None
    }

    /// The value that would make it hold.
    fn achieved(&self, _v: &[Vec3]) -> Option<Value> {
        None
    }

    /// Its terms of df: Σ|achieved − asked| and Σ|asked|.
    fn deviation(&self, _v: &[Vec3]) -> [f64; 2] {
        [0.0, 0.0]
    }

    /// How its points stand, to follow "the others put".
    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} off", list(points), ruler.quantity(self.miss(v), self.measure()))
    }

    /// What it wants, to follow "it asks for".
    fn wish(&self, ruler: Ruler) -> String {
        self.asked().map(|(_, value)| ruler.value(&value, self.measure())).unwrap_or_default()
    }
}

/// By how many tolerances a relation is missed; for a limit that is not reached, less than 0 by as many.
pub(crate) fn excess(relation: &dyn Relation, v: &[Vec3], tolerance: f64) -> f64 {
    let row = || relation.values(v)[0] * if relation.measure() == Measure::Angle { 1f64.to_degrees() } else { 1.0 };
    match relation.bound() {
        Bound::Equal => relation.miss(v) / tolerance,
        Bound::AtLeast => -row() / tolerance,
        Bound::AtMost => row() / tolerance,
    }
}

/// Where a relation's `points` name one point twice, at the two ends of an arm: its place in the list.
pub(crate) fn repeated_point(relation: &dyn Relation, points: &[usize]) -> Option<usize> {
    let ends = |k: usize| if let Probe::Between(from, to) = relation.probes()[k] { Some((from, to)) } else { None };
    let arm_ends = |&(first, second): &(usize, Option<usize>)| match second {
        Some(second) => Some((ends(second)?.1, ends(first)?.1)),
        None => ends(first),
    };
    relation.arms().iter().filter_map(arm_ends).find(|&(a, b)| points[a] == points[b]).map(|(a, _)| a)
}
