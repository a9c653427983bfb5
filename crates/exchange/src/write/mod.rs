//! The files that unknot writes, but for its reports.

mod disk;
mod model;
mod problem;
mod scores;

pub use disk::write_whole;
pub use model::Output;
pub use problem::{problem_text, quoted};
pub use scores::configurations_csv;
