//! What can still move, what is rigid, and every shape of a rigid framework.
//!
//! [`Motions`] puts questions to the Jacobian at a typical shape. [`solutions`] and [`sweep`] solve a framework
//! completely. Both find rigid clusters in the same way: take a tie out, and see what stays rigid.

mod fit;
mod freedom;
mod parts;
mod shapes;
#[cfg(test)]
mod sketch;
mod solutions;
mod truss;

pub use freedom::Motions;
pub use solutions::{search, solutions, sweep};
use unknot_model::{Constraint, Form, Mistake, Vec3 as Point};

/// The `count` named points, in the groups that coincidences bring together.
fn meeting(count: usize, constraints: &[Constraint]) -> Vec<Vec<usize>> {
    let coincidences = constraints.iter().filter(|constraint| constraint.relation.form() == Some(Form::Length(0.0)));
    let rows = (0..count).map(|point| vec![point]).chain(coincidences.map(|constraint| constraint.points.clone()));
    let mut groups = unknot_structure::components(rows);
    groups.iter_mut().for_each(|group| group.retain(|&row| row < count));
    groups
}

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// It does not fit the problem; the message says how.
    #[error("{0}")]
    Question(String),
    /// The numbers broke down.
    #[error(transparent)]
    Breakdown(#[from] unknot_linalg::Breakdown),
}

impl From<Vec<Mistake>> for Error {
    fn from(mistakes: Vec<Mistake>) -> Self {
        Self::Question(mistakes.iter().map(Mistake::to_string).collect::<Vec<_>>().join("; "))
    }
}
