//! Turns "the search found no shape" into "there is none", or into a shape; and proves redundancies.
//!
//! Subdivision ([`bounded`]) speaks of every shape within tolerance. A Groebner basis ([`exact`]) speaks only of exact
//! ones, so it is asked second, and only about what the tolerance has already decided.

mod bounded;
mod confirm;
mod exact;
mod framework;
mod layout;
mod prover;
mod scene;
#[cfg(test)]
mod tests;

pub(crate) use prover::Prover;
