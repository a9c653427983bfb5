//! Amounts: a value, or a least and a most, each perhaps a share of the initial amount.

use std::sync::Arc;

use unknot_findings::words::{Ruler, significant};
use unknot_findings::{Measure, Value};
use unknot_nurbs::Vec3;

use crate::given::Given;
use crate::mistake::Fault;
use crate::relation::{Differentiable, Gradient};
use crate::{Argument, Bound, Key, KeyShape, Need, Probe, Relation};

pub(crate) const VALUE: Key = Key::new(
    "value",
    KeyShape::Amount,
    Need::Any,
    "What it must be: a number, or a share of the initial amount such as \"103%\".",
);
pub(crate) const MIN: Key =
    Key::new("min", KeyShape::Amount, Need::Any, "The least that it may be, instead of `value`.");
pub(crate) const MAX: Key =
    Key::new("max", KeyShape::Amount, Need::Any, "The most that it may be, instead of `value`.");

/// One bound of an amount, as the file states it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amount {
    pub key: &'static str,
    pub bound: Bound,
    number: f64,
    pub is_share: bool,
}

impl Amount {
    /// What it asks, where the amount was `initial`.
    pub fn of(self, initial: f64) -> f64 {
        if self.is_share { self.number / 100.0 * initial } else { self.number }
    }

    /// `relation`, whose one row is the amount less what is asked, under this bound.
    pub fn bounding(self, relation: impl Relation + 'static) -> Arc<dyn Relation> {
        if self.bound == Bound::Equal { Arc::new(relation) } else { Limit::new(relation, self.bound) }
    }
}

impl Given<'_> {
    /// Its `value`, or its `min` and `max`, where the amount was `initial`.
    pub fn amounts(&self, initial: f64) -> Result<Vec<Amount>, Fault> {
        let mut found = Vec::new();
        for (key, bound) in [("value", Bound::Equal), ("min", Bound::AtLeast), ("max", Bound::AtMost)] {
            let (number, is_share) = match self.get(key) {
                Some(Argument::Percent(share)) => Fault::unless_bounded(key, [share]).map(|()| (*share, true))?,
                Some(_) => (self.number(key)?, false),
                None => continue,
            };
            found.push(Amount { key, bound, number, is_share });
        }
        match found[..] {
            [] => Err(Fault::new("value", "it needs `value`, or either or both of `min` and `max`")),
            [Amount { bound: Bound::Equal, .. }, other, ..] => {
                Err(Fault::new(other.key, format!("it takes `value` or `{}`, and not both", other.key)))
            }
            [min, max] if min.of(initial) > max.of(initial) => {
                let [least, most] = [min, max].map(|each| significant(each.of(initial), 7));
                Err(Fault::new("min", format!("`min` is above `max`: {least} against {most}")))
            }
            _ => Ok(found),
        }
    }

    /// The same for an amount that is never negative, and that no shape which counts brings to zero.
    pub fn positive_amounts(&self, initial: f64) -> Result<Vec<Amount>, Fault> {
        let amounts = self.amounts(initial)?;
        let is_wrong = |each: &&Amount| each.number < 0.0 || each.number == 0.0 && each.bound != Bound::AtLeast;
        match amounts.iter().find(is_wrong) {
            Some(wrong) => {
                Err(Fault::new(wrong.key, format!("`{}` must be greater than 0, not {}", wrong.key, wrong.number)))
            }
            None => Ok(amounts),
        }
    }
}

/// "at least 590 mm and at most 605 mm".
pub(crate) fn in_words(amounts: &[Amount], initial: f64, measure: Measure, ruler: Ruler) -> String {
    let words =
        amounts.iter().map(|each| format!("{}{}", each.bound.words(), ruler.quantity(each.of(initial), measure)));
    words.collect::<Vec<_>>().join(" and ")
}

/// A relation of one row, which need only stay on one side of zero.
#[derive(Debug)]
pub(crate) struct Limit<R> {
    inner: R,
    bound: Bound,
}

impl<R: Relation + 'static> Limit<R> {
    #[allow(clippy::new_ret_no_self, reason = "a limit is only ever used as a relation")]
    pub fn new(inner: R, bound: Bound) -> Arc<dyn Relation> {
        Arc::new(Self { inner, bound })
    }

    fn is_passed(&self, v: &[Vec3]) -> bool {
        self.bound.excess(self.inner.values(v)[0]) != 0.0
    }
}

impl<R: Relation> Differentiable for Limit<R> {
    fn values(&self, v: &[Vec3]) -> [f64; 3] {
        self.inner.values(v)
    }

    fn gradients(&self, v: &[Vec3]) -> [Gradient; 3] {
        self.inner.gradients(v)
    }
}

impl<R: Relation + 'static> Relation for Limit<R> {
    fn probes(&self) -> &'static [Probe] {
        self.inner.probes()
    }

    fn terms(&self) -> usize {
        self.inner.terms()
    }

    fn as_sum(&self) -> Option<&dyn crate::Sum> {
        self.inner.as_sum()
    }

    fn rows(&self) -> usize {
        1
    }

    fn bound(&self) -> Bound {
        self.bound
    }

    fn measure(&self) -> Measure {
        self.inner.measure()
    }

    fn tolerance(&self) -> Option<f64> {
        self.inner.tolerance()
    }

    fn lever(&self) -> Option<f64> {
        self.inner.lever()
    }

    fn is_linear(&self) -> bool {
        self.inner.is_linear()
    }

    fn is_convex(&self) -> bool {
        self.inner.is_convex()
    }

    fn form(&self) -> Option<crate::Form> {
        None
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        self.inner.arms()
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        if self.is_passed(v) { self.inner.miss(v) } else { 0.0 }
    }

    /// A relation that is not named `value` knows its own key.
    fn asked(&self) -> Option<(&'static str, Value)> {
        let own = if self.bound == Bound::AtLeast { "min" } else { "max" };
        self.inner.asked().map(|(key, value)| (if key == "value" { own } else { key }, value))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        self.inner.achieved(v)
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.inner.deviation(v)[1]]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        self.inner.state(v, points, ruler)
    }

    fn wish(&self, ruler: Ruler) -> String {
        let bound = if self.asked().is_some_and(|asked| asked.0 == "min") { Bound::AtLeast } else { Bound::AtMost };
        format!("{}{}", bound.words(), self.inner.wish(ruler))
    }
}
