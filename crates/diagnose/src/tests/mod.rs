//! Whole diagnoses, against answers that follow from how each problem was built.

mod known;
pub(crate) mod planted;
pub(crate) mod sketch;
