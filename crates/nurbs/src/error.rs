//! Why a curve or a surface is not valid.

/// A fault in the definition of a curve or a surface. Indices count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum NurbsError {
    #[error("the degree must be at least 1")]
    ZeroDegree,
    #[error("degree {degree} needs more than {degree} control points, but there are {count}")]
    TooFewPoints { degree: usize, count: usize },
    #[error("{found} knots are too few for degree {degree}: it takes control points + degree + 1")]
    TooFewKnots { degree: usize, found: usize },
    #[error("knot {index} is {value}, which is not a finite number")]
    KnotNotFinite { index: usize, value: f64 },
    #[error("knots must not decrease, but knot {index} is {value} and follows {previous}")]
    KnotsDecrease { index: usize, value: f64, previous: f64 },
    #[error("knot {index} repeats the value {value} more often than degree {degree} allows (degree + 1 times)")]
    KnotRepeated { index: usize, value: f64, degree: usize },
    #[error("the knots leave no parameter range: it starts and ends at {value}")]
    EmptyDomain { value: f64 },
    #[error("knot {value} lies outside the parameter range {start} to {end}")]
    KnotOutside { value: f64, start: f64, end: f64 },
    #[error("the knots and degree call for {expected} control points, but there are {found}")]
    PointCount { expected: usize, found: usize },
    #[error("control point {index} is not finite")]
    PointNotFinite { index: usize },
    #[error("there are {found} weights for {expected} control points")]
    WeightCount { expected: usize, found: usize },
    #[error("weight {index} is {value}, but a weight must be a positive, finite number")]
    Weight { index: usize, value: f64 },
    #[error("a knot span cannot be refined into 0 parts")]
    ZeroParts,
    #[error("refining the knots this far would make more than {limit} control points")]
    TooFine { limit: usize },
}
