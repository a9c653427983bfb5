//! Rhino's .3dm, which is read only. The openNURBS source defines the format.
//!
//! `chunk` and `class` are the binary syntax, and `tables` finds the records in it. `curve` and `surface` turn geometry
//! into NURBS; `brep` and `extrusion` make faces of it, which `shells` sorts into bodies; `read` places those in blocks.

mod appearance;
mod block;
mod brep;
mod chunk;
mod class;
mod curve;
mod extrusion;
mod read;
mod shells;
mod surface;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use read::read;
