//! Asking the witness about a constraint that is not in the problem: is its gradient in the Jacobian's row space?

use std::cell::OnceCell;
use std::collections::BTreeSet;

use unknot_findings::words::{counted, list};
use unknot_findings::{Trial, TrialStatus, Value, record};
use unknot_linalg::vector::{largest, shifted};
use unknot_linalg::{Sparse, null_space};
use unknot_model::{Argument, KeyShape, Request, System};
use unknot_solve::{Prepared, Watch, nearest};

use super::{Motions, jacobian};
use crate::Error;

/// A row takes part in a combination if its weight is above this share of the largest, and of 1.
const PART_OF: f64 = 1e-7;

impl Motions<'_> {
    /// Says whether `request` would be independent, or is already decided, and then by what and at what value. Its own
    /// value may be left out, unless it is a plane: the answer does not depend on it.
    pub fn try_constraint(&self, request: &Request, watch: &Watch) -> Result<Trial, Error> {
        let stand_in =
            request.kind.keys.first().filter(|_| request.values.is_empty()).and_then(|key| match key.shape {
                KeyShape::Number | KeyShape::Amount => Some((key.name, Value::Number(60.0))),
                KeyShape::Axes | KeyShape::Direction => Some((key.name, Value::Vector([0.48, 0.6, 0.64]))),
                _ => None,
            });
        let values =
            request.values.iter().cloned().chain(stand_in.map(|(key, value)| (key, Argument::Value(value)))).collect();
        let (constraints, system) = self.problem.propose(&[Request { values, ..request.clone() }])?;
        if constraints[0].is_limit() {
            return Err(Error::Question(format!("`{}` is a limit, which takes away no freedom", request.name)));
        }
        let rows = jacobian(&system.equations(), &self.witness.x);
        let splits: Vec<_> =
            (0..rows.rows()).map(|row| self.space.split(&self.space.dense(rows.entries(row)))).collect();
        // The combinations of its rows that leave no remainder are the equations that are already decided.
        let remainders =
            Sparse::from_rows(rows.columns(), splits.iter().map(|split| (0..).zip(split.remainder.iter().copied())));
        let decided = null_space(&remainders.transposed(), self.witness.cutoff);
        let mut deciders = BTreeSet::new();
        for combination in decided.column_iter() {
            let weights = splits
                .iter()
                .zip(&combination)
                .fold(vec![0.0; self.owners.len()], |sum, (split, &share)| shifted(&sum, share, &split.weights));
            let least = PART_OF * largest(&weights).max(1.0);
            deciders.extend(
                self.owners.iter().zip(&weights).filter(|(_, weight)| weight.abs() > least).map(|(&owner, _)| owner),
            );
        }
        let removes = rows.rows() - decided.ncols();
        let status = match removes {
            0 => TrialStatus::Decided,
            _ if removes == rows.rows() => TrialStatus::Independent,
            _ => TrialStatus::PartlyDecided,
        };
        let decided_by: Vec<String> = deciders.iter().map(|&index| self.constraints[index].name.clone()).collect();
        let (relation, ruler, name) = (&constraints[0].relation, self.problem.ruler(), &request.name);
        let shape = if status == TrialStatus::Decided { self.shape_meeting(deciders, watch)? } else { None };
        let v = shape.map(|x| system.worst(0, &x).1);
        let holds = v.as_ref().filter(|_| stand_in.is_none()).map(|v| system.lead(0).miss(v) <= 1.0);

        let by = if decided_by.is_empty() { "what is fixed".to_owned() } else { list(&decided_by) };
        let points: Vec<&str> = request.points.iter().map(String::as_str).collect();
        let summary = match (status, &v) {
            (TrialStatus::Independent, _) => {
                format!("`{name}` is independent: it would take away {}.", counted(removes, "freedom"))
            }
            (TrialStatus::Decided, None) => {
                format!("`{name}` is already decided by {by}, but no shape was found that meets them.")
            }
            (TrialStatus::Decided, Some(v)) => {
                let outcome = match holds {
                    Some(true) => " It would be redundant.",
                    Some(false) => " It would not hold on that shape.",
                    None => "",
                };
                format!(
                    "`{name}` is already decided by {by}: the nearest shape has {}.{outcome}",
                    relation.state(v, &points, ruler)
                )
            }
            _ => format!(
                "`{name}` is partly decided by {by}: only {removes} of its {} equations would be new.",
                rows.rows()
            ),
        };
        let value = v.and_then(|v| relation.achieved(&v));
        Ok(record!(Trial {
            constraint: name.clone(),
            status,
            removes,
            decided_by,
            value,
            measure: relation.measure(),
            holds,
            summary
        }))
    }

    /// The shape that the sketch solves to; or, where other constraints are in the way, the nearest that meets these.
    fn shape_meeting(&self, constraints: BTreeSet<usize>, watch: &Watch) -> Result<Option<Vec<f64>>, Error> {
        if let Some(shape) = self.settled(watch)?.clone().shape() {
            return Ok(Some(shape));
        }
        Ok(nearest(&Prepared::new(self.system_of(constraints)?).goal(), || None, watch).map(|found| found.x))
    }

    /// Takes `request` into the problem for all later questions, by extending the factorisation. An incidence that
    /// the witness does not meet, such as a new coincidence, needs a new witness, and so a new factorisation.
    pub fn add(&mut self, request: Request, watch: &Watch) -> Result<(), Error> {
        if self.requests.iter().any(|known| known.name == request.name) {
            return Err(Error::Question(format!("there is already a constraint named `{}`", request.name)));
        }
        let (constraints, system) = self.problem.propose(std::slice::from_ref(&request))?;
        let system = system.equations();
        if is_typical(&system, &self.witness.x) {
            let rows = jacobian(&system, &self.witness.x);
            for row in 0..rows.rows() {
                self.space.push(&self.space.dense(rows.entries(row)));
                self.owners.push(self.constraints.len());
            }
            self.constraints.extend(constraints);
            self.requests.push(request);
            self.settled = OnceCell::new();
        } else {
            let requests: Vec<Request> = self.requests.iter().cloned().chain([request]).collect();
            let (constraints, system) = self.problem.propose(&requests)?;
            *self = Self::with(self.problem, &system, constraints, requests, watch)?;
        }
        Ok(())
    }
}

/// Whether `x` can be a witness of one constraint.
fn is_typical(system: &System, x: &[f64]) -> bool {
    !system.lead(0).relation.is_incidence()
        || largest(&system.residuals(&system.vectors(x))) <= system.scale().precision
}
