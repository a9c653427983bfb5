//! STEP (ISO 10303-21), with the geometry of AP203, AP214 and AP242.

mod body;
mod emit;
mod file;
mod geometry;
mod read;
mod structure;
mod syntax;
mod text;
mod units;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
