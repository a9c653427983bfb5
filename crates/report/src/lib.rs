//! Shows findings to people: terminal text, an HTML page and PNG figures. It computes no verdict and no score.

mod command;
mod prose;
pub mod terminal;

#[cfg(test)]
mod samples;
