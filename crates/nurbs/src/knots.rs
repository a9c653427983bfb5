//! Knot vectors.

use crate::NurbsError;

/// The most control points that refinement may make in one patch: about 100 MB of coordinates.
pub(crate) const MAX_POINTS: usize = 4_000_000;

/// A degree and a full, non-decreasing knot vector, clamped or not.
#[derive(Clone, Debug, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// Checks a full knot vector: one of `count + degree + 1` values.
    pub fn new(degree: usize, values: Vec<f64>) -> Result<Self, NurbsError> {
        if degree == 0 {
            return Err(NurbsError::ZeroDegree);
        }
        if values.len() / 2 <= degree {
            return Err(NurbsError::TooFewKnots { degree, found: values.len() });
        }
        for (index, &value) in values.iter().enumerate() {
            if !(value - values[0]).is_finite() {
                return Err(NurbsError::KnotNotFinite { index, value });
            }
            if index > 0 && value < values[index - 1] {
                return Err(NurbsError::KnotsDecrease { index, value, previous: values[index - 1] });
            }
            if index > degree && value == values[index - degree - 1] {
                return Err(NurbsError::KnotRepeated { index, value, degree });
            }
        }
        let knots = Self { degree, values };
        let [start, end] = knots.domain();
        if start < end { Ok(knots) } else { Err(NurbsError::EmptyDomain { value: start }) }
    }

    /// Equal spans on 0..1 for `count` control points, passing through the first and the last.
    pub fn clamped_uniform(degree: usize, count: usize) -> Result<Self, NurbsError> {
        if count <= degree {
            return Err(NurbsError::TooFewPoints { degree, count });
        }
        let spans = count - degree;
        let value = |i: usize| i.saturating_sub(degree).min(spans) as f64 / spans as f64;
        Self::new(degree, (0..=count + degree).map(value).collect())
    }

    /// The polynomial degree.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// How many control points the knots call for.
    #[inline]
    pub fn count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The full knot vector.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The first and the last parameter.
    #[inline]
    pub fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.count()]]
    }

    /// The distinct knots of the domain, its ends included.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..=self.count()].to_vec();
        breaks.dedup();
        breaks
    }

    /// How often `t` occurs among the knots.
    pub fn multiplicity(&self, t: f64) -> usize {
        self.values.partition_point(|&k| k <= t) - self.values.partition_point(|&k| k < t)
    }

    /// The interior knots repeated `degree` times or more, across which the slope may jump.
    pub fn kinks(&self) -> Vec<f64> {
        let breaks = self.breaks();
        breaks[1..breaks.len() - 1].iter().copied().filter(|&t| self.multiplicity(t) >= self.degree).collect()
    }

    /// Whether both ends are repeated `degree + 1` times.
    pub fn is_clamped(&self) -> bool {
        self.domain().iter().all(|&t| self.multiplicity(t) > self.degree)
    }

    /// The parameter that control point `index` mostly acts on (its Greville abscissa). It lies outside the domain for
    /// the outer points of unclamped knots.
    pub fn greville(&self, index: usize) -> f64 {
        self.values[index + 1..=index + self.degree].iter().sum::<f64>() / self.degree as f64
    }

    /// The breaks, with each span cut in `parts` equal steps.
    pub fn samples(&self, parts: usize) -> Vec<f64> {
        let breaks = self.breaks();
        let steps = |w: &[f64]| {
            let (a, b) = (w[0], w[1]);
            (0..parts.max(1)).map(move |k| a + (b - a) * k as f64 / parts.max(1) as f64)
        };
        let mut samples: Vec<f64> = breaks.windows(2).flat_map(steps).chain([self.domain()[1]]).collect();
        samples.dedup();
        samples
    }

    /// The index `s` of the non-empty span `values[s] <= t < values[s + 1]`, or of the nearest one in the domain.
    #[inline]
    pub fn span(&self, t: f64) -> usize {
        let [start, end] = self.domain();
        if t >= end {
            self.span_before(end)
        } else {
            self.degree + self.interior().partition_point(|&k| k <= t.max(start))
        }
    }

    /// As [`Knots::span`], but a knot belongs to the span that ends at it.
    pub fn span_before(&self, t: f64) -> usize {
        let [start, end] = self.domain();
        if t > start { self.degree + self.interior().partition_point(|&k| k < t.min(end)) } else { self.span(start) }
    }

    /// The knots between those that bound the domain.
    fn interior(&self) -> &[f64] {
        &self.values[self.degree + 1..self.count()]
    }

    /// These knots and the `extra` ones, which must lie in the domain.
    pub fn inserted(&self, extra: &[f64]) -> Result<Self, NurbsError> {
        let [start, end] = self.domain();
        if let Some(&value) = extra.iter().find(|t| !(start..=end).contains(t)) {
            return Err(NurbsError::KnotOutside { value, start, end });
        }
        let mut values = [&self.values, extra].concat();
        values.sort_by(f64::total_cmp);
        Self::new(self.degree, values)
    }

    /// Each span cut in `parts`.
    pub fn refined(&self, parts: usize) -> Result<Self, NurbsError> {
        if parts == 0 {
            return Err(NurbsError::ZeroParts);
        }
        if parts.saturating_mul(self.breaks().len() - 1) > MAX_POINTS {
            return Err(NurbsError::TooFine { limit: MAX_POINTS });
        }
        let mut extra = self.samples(parts);
        extra.retain(|&t| self.multiplicity(t) == 0);
        self.inserted(&extra)
    }

    /// Clamped knots for the part from `from` to `to`, cut to the domain.
    pub fn segment(&self, from: f64, to: f64) -> Result<Self, NurbsError> {
        let [start, end] = self.domain();
        let (from, to) = (from.max(start), to.min(end));
        if from >= to {
            return Err(NurbsError::EmptyDomain { value: from });
        }
        let inner = self.values.iter().copied().filter(|&t| from < t && t < to);
        let ends = |t| std::iter::repeat_n(t, self.degree + 1);
        Self::new(self.degree, ends(from).chain(inner).chain(ends(to)).collect())
    }

    /// Clamped knots of a higher `degree` that span every spline of these.
    pub(crate) fn elevated(&self, degree: usize) -> Result<Self, NurbsError> {
        let [start, end] = self.domain();
        let mut values = [self.segment(start, end)?.values, self.breaks().repeat(degree - self.degree)].concat();
        values.sort_by(f64::total_cmp);
        Self::new(degree, values)
    }

    /// The knots of the same spline run backwards over the same domain.
    pub fn reversed(&self) -> Self {
        let [start, end] = self.domain();
        let mirror = |&t: &f64| match t {
            t if t == start => end,
            t if t == end => start,
            t if start < t && t < end => (start + (end - t)).clamp(start, end),
            t => start + (end - t),
        };
        Self { degree: self.degree, values: self.values.iter().rev().map(mirror).collect() }
    }
}
