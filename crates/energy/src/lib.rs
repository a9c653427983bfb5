//! What it costs to deform a patch. Every integral is over the surface in its own lengths, so that none depends on
//! how the patch is parametrised or refined.

mod area;
mod band;
mod density;
mod fairness;
mod fold;
mod kinks;
mod membrane;
mod stiffness;
#[cfg(test)]
mod tests;

pub use area::{area, face_area};
pub use fold::fold;
pub use membrane::Membrane;
pub use stiffness::{fair_stiffness, membrane_stiffness, stiffness};
