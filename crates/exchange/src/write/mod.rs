//! The files that unknot writes, but for its reports.

mod disk;
mod model;
mod problem;
mod scores;

pub use disk::write_whole;
pub use model::Output;
pub use problem::{constraint as constraint_value, problem_text, quoted};
pub(crate) use problem::{inline, laid_out};
pub use scores::configurations_csv;
