//! Whole diagnoses, against answers that follow from how each problem was built.

mod known;
mod planted;
mod sketch;
