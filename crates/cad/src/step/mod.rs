//! STEP (ISO 10303-21), with the geometry of AP203, AP214 and AP242.

mod body;
mod brep;
mod dropped;
mod emit;
mod exact;
mod file;
mod geometry;
mod presentation;
mod read;
mod sections;
mod structure;
mod style;
mod syntax;
mod tear;
mod text;
mod units;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
