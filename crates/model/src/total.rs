//! Lengths, areas and volumes: one row that is a sum over the nodes of a quadrature.

use std::fmt::Debug;
use std::sync::Arc;

use unknot_findings::words::Ruler;
use unknot_findings::{Measure, Value};
use unknot_nurbs::{Face, Vec3};

use crate::amount::in_words;
use crate::condition::{Condition, Vector, View};
use crate::demand::Demand;
use crate::given::Given;
use crate::mistake::Fault;
use crate::relation::{Differentiable, FLAT, Gradient};
use crate::summands::{Sum, Summands};
use crate::{Probe, Relation};

/// Areas and volumes hold to this share of their initial size.
const TOLERANCE_SHARE: f64 = 1e-4;

/// One term of such a sum. The weight of its node is in its vectors.
pub(crate) trait Integrand: Clone + Debug + Send + Sync + 'static {
    const PROBES: usize;
    const MEASURE: Measure;
    const IS_CONVEX: bool = false;

    fn value(&self, v: &[Vec3]) -> f64;

    /// In closed form, since there are thousands of terms.
    fn gradient(&self, v: &[Vec3]) -> impl IntoIterator<Item = Vec3>;
}

/// The sum of the terms, less `value`. Its vectors are the moves of the control points that act on them.
#[derive(Debug)]
struct Total<I> {
    integrand: I,
    summands: Arc<Summands>,
    value: f64,
    tolerance: Option<f64>,
    lever: f64,
}

/// That the sum of `integrand` be the amount that is `given`. `vectors` has those of every node, to suit some nets, and
/// `lever` turns the initial amount into a length of the extent's own size.
pub(crate) fn demand<I: Integrand>(
    given: &Given<'_>,
    integrand: I,
    vectors: impl Fn(&[Face]) -> Vec<Vector> + Send + Sync + 'static,
    lever: impl Fn(f64) -> f64,
) -> Result<Demand, Fault> {
    let initial = sum(&integrand, &given.before.vectors(&vectors(given.before.model.faces())));
    let (amounts, noun) = (given.positive_amounts(initial)?, given.request.kind.name);
    // A flat sheet can be blown up from nothing. What is asked then gives the size.
    let least = given.ruler.tolerance.of(I::MEASURE);
    let is_inflated = I::MEASURE == Measure::Volume && initial <= least && !amounts.iter().any(|each| each.is_share);
    let size = if is_inflated { amounts.iter().map(|each| each.of(initial)).fold(0.0, f64::max) } else { initial };
    if size.is_nan() || size <= least {
        return Err(Fault::new("type", format!("{} has no {noun} to speak of", given.subject())));
    }
    let wanted = in_words(&amounts, initial, I::MEASURE, given.ruler);
    let (is_relative, lever) = (I::MEASURE != Measure::Length || amounts.iter().any(|each| each.is_share), lever(size));
    let tolerance = (I::MEASURE != Measure::Length).then_some(TOLERANCE_SHARE * size);
    let listing = move |view: &View<'_>| {
        let summands = Arc::new(Summands::new(view.nets, &vectors(view.nets)));
        let total =
            |value: f64| Total { integrand: integrand.clone(), summands: summands.clone(), value, tolerance, lever };
        let relations = amounts.iter().map(|amount| amount.bounding(total(amount.of(initial))));
        relations.map(|relation| Condition { relation, vectors: Default::default(), at: None }).collect()
    };
    let role = format!("asks {} for {wanted}", given.subject());
    Ok(Demand { is_relative, ..Demand::listed(role, listing) })
}

pub(crate) fn sum<I: Integrand>(integrand: &I, v: &[Vec3]) -> f64 {
    v.chunks_exact(I::PROBES).map(|term| integrand.value(term)).sum()
}

impl<I: Integrand> Total<I> {
    fn amount(&self, moves: &[Vec3]) -> f64 {
        sum(&self.integrand, &self.summands.vectors(moves))
    }
}

impl<I: Integrand> Differentiable for Total<I> {
    fn values(&self, v: &[Vec3]) -> [f64; 3] {
        [self.amount(v) - self.value, 0.0, 0.0]
    }

    /// It has too many vectors for this; see [`Sum::gradient`].
    fn gradients(&self, _: &[Vec3]) -> [Gradient; 3] {
        FLAT
    }
}

impl<I: Integrand> Sum for Total<I> {
    fn summands(&self) -> &Summands {
        &self.summands
    }

    fn gradient(&self, moves: &[Vec3]) -> Vec<Vec3> {
        let vectors = self.summands.vectors(moves);
        self.summands.pulled_back(vectors.chunks_exact(I::PROBES).flat_map(|term| self.integrand.gradient(term)))
    }
}

impl<I: Integrand> Relation for Total<I> {
    fn probes(&self) -> &'static [Probe] {
        Probe::any(1)
    }

    fn terms(&self) -> usize {
        self.summands.control_points().len()
    }

    fn as_sum(&self) -> Option<&dyn Sum> {
        Some(self)
    }

    fn rows(&self) -> usize {
        1
    }

    fn measure(&self) -> Measure {
        I::MEASURE
    }

    fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    fn lever(&self) -> Option<f64> {
        Some(self.lever)
    }

    fn is_convex(&self) -> bool {
        I::IS_CONVEX
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("value", Value::Number(self.value)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(self.amount(v)))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.value]
    }

    fn state(&self, v: &[Vec3], _: &[&str], ruler: Ruler) -> String {
        format!("it at {}", ruler.quantity(self.amount(v), I::MEASURE))
    }
}
