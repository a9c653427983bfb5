//! Small polynomial systems, decided and solved. This crate knows nothing of geometry.
//!
//! | Module | Answers | How sure |
//! |---|---|---|
//! | [`groebner`] | Is there a complex root? Does one equation follow from the others? | Exact |
//! | [`subdivision`] | Where in this box can the real roots be? | Proved, rounding included |
//! | [`homotopy`] | What are the isolated complex roots? | With probability one, if every path is accounted for |
//! | [`prime`] | What is the rank of this matrix? | Exact, modulo a prime |
//!
//! Work is limited by a [`Budget`] and never by a clock, so that an answer is the same on every machine.

mod budget;
pub mod groebner;
pub mod homotopy;
mod interval;
mod polynomial;
pub mod prime;
pub mod subdivision;

pub use budget::{Budget, OutOfWork};
pub use interval::Interval;
pub use polynomial::{Coefficient, Monomial, Polynomial};
