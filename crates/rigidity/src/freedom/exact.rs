//! The rank of a framework's Jacobian, exactly.
//!
//! Distances and positions ask nothing of a witness, and coincidences only that points share coordinates. So floats
//! make an exact, rational witness, and with distances squared the Jacobian there is rational too.

use std::collections::VecDeque;

use unknot_algebra::prime::{Echelon, Residue};
use unknot_findings::Value;
use unknot_model::Form;

use super::Motions;

/// The most steps to spend: about a second.
const MOST_STEPS: u64 = 1_500_000_000;

impl Motions<'_> {
    /// `None` unless the problem is a framework of those kinds, and small enough.
    pub(super) fn exact_rank(&self) -> Option<usize> {
        (self.problem.faces().is_empty() && !self.places.is_empty()).then_some(())?;
        let mut places = self.places.clone();
        for group in crate::meeting(places.len(), &self.constraints) {
            group.iter().for_each(|&point| places[point] = self.places[group[0]]);
        }
        let turns = self.breadth_first();
        let entry = |point: usize, axis: usize, value: Residue| {
            (!self.moves.row(3 * point + axis).0.is_empty()).then_some((3 * turns[point] + axis, value))
        };
        let (one, mut rows) = (Residue::of(1.0), Vec::<Vec<(usize, Residue)>>::new());
        for constraint in self.constraints.iter().filter(|constraint| !constraint.is_limit()) {
            let (a, b) = (constraint.points[0], constraint.points[constraint.points.len() - 1]);
            let across = |axis: usize, slope: Residue| entry(a, axis, slope).into_iter().chain(entry(b, axis, -slope));
            let held = |axis: usize| entry(a, axis, one).into_iter().collect();
            match (constraint.relation.form()?, constraint.relation.asked()) {
                (Form::Length(0.0), _) => rows.extend((0..3).map(|axis| across(axis, one).collect())),
                (Form::Length(_), _) => rows.push(
                    (0..3)
                        .flat_map(|axis| across(axis, Residue::of(places[a][axis]) + -Residue::of(places[b][axis])))
                        .collect(),
                ),
                (Form::Linear, Some(("target", Value::Vector(_)))) => rows.extend((0..3).map(held)),
                (Form::Linear, Some(("target", Value::Axes { x, y, z }))) => {
                    rows.extend((0..3).filter(|&axis| [x, y, z][axis].is_some()).map(held))
                }
                _ => return None,
            }
        }
        rows.sort_by_key(|row| row.iter().map(|&(column, _)| column).max());
        let mut echelon = Echelon::default();
        for row in rows {
            echelon.insert(row);
            (echelon.work() <= MOST_STEPS).then_some(())?;
        }
        Some(echelon.rank())
    }

    /// Each point's turn in a breadth-first walk along the constraints, which keeps the elimination banded.
    fn breadth_first(&self) -> Vec<usize> {
        let mut neighbours = vec![Vec::<usize>::new(); self.places.len()];
        for constraint in &self.constraints {
            constraint.points.iter().for_each(|&point| neighbours[point].extend(&constraint.points));
        }
        let (mut turns, mut next, mut queue) = (vec![usize::MAX; self.places.len()], 0, VecDeque::new());
        for start in 0..self.places.len() {
            queue.push_back(start);
            while let Some(point) = queue.pop_front() {
                if turns[point] == usize::MAX {
                    (turns[point], next) = (next, next + 1);
                    queue.extend(&neighbours[point]);
                }
            }
        }
        turns
    }
}
