//! The motions that a problem leaves: the kernel of its Jacobian at a typical shape, the *witness* (Michelucci and
//! Foufou, 2006; Thierry, Schreck, Michelucci, Fünfzig and Génevaux, 2011).
//!
//! The kernel of a surface has thousands of dimensions, so no basis of it is formed. The Jacobian is factored once,
//! and every question is a few projections onto the kernel.

mod anchor;
mod boundary;
mod exact;
mod mobility;
#[cfg(test)]
mod tests;
mod tree;
mod trial;
mod whole;

use std::cell::OnceCell;

use unknot_findings::{FORMAT, Freedom, record};
use unknot_linalg::vector::{extend_basis, random};
use unknot_linalg::{RowSpace, Sparse};
use unknot_model::{Constraint, Problem, Request, System};
use unknot_solve::{Attempt, Prepared, Watch, Witness, closest_fit, follow};

use crate::parts::Moving;
use crate::{Error, Point};

/// A problem's motions, ready for questions.
pub struct Motions<'a> {
    problem: &'a Problem,
    /// The problem's constraints and then those that were added, checked and as stated.
    constraints: Vec<Constraint>,
    requests: Vec<Request>,
    /// A typical shape, whether every shape has its Jacobian, and the named points there.
    witness: Witness,
    is_linear: bool,
    places: Vec<Point>,
    /// Of the Jacobian there; and the constraint that each row belongs to.
    space: RowSpace,
    owners: Vec<usize>,
    /// How the unknowns move the named points.
    moves: Sparse,
    /// Where solving from the sketch ends.
    settled: OnceCell<Attempt>,
}

/// Where the named points are at `x`.
pub(crate) fn places_at(problem: &Problem, x: &[f64]) -> Vec<Point> {
    let moves = problem.point_moves(0..problem.places().len()).times(x);
    problem.places().iter().zip(moves.chunks(3)).map(|(place, moved)| place + Point::from_column_slice(moved)).collect()
}

fn jacobian(system: &System, x: &[f64]) -> Sparse {
    system.jacobian(&system.vectors(x))
}

/// Which of `vectors` are further than `cutoff` from the span of those before them.
fn independent(vectors: impl IntoIterator<Item = Vec<f64>>, cutoff: f64) -> Vec<bool> {
    let mut basis = Vec::new();
    vectors.into_iter().map(|vector| extend_basis(&mut basis, vector, cutoff)).collect()
}

impl<'a> Motions<'a> {
    /// Finds a witness, and factors the Jacobian there.
    pub fn new(problem: &'a Problem, watch: &Watch) -> Result<Self, Error> {
        let requests = (0..problem.constraints().len()).map(|index| problem.request(index)).collect();
        Self::with(problem, problem.system(), problem.constraints().to_vec(), requests, watch)
    }

    fn with(
        problem: &'a Problem,
        system: &System,
        constraints: Vec<Constraint>,
        requests: Vec<Request>,
        watch: &Watch,
    ) -> Result<Self, Error> {
        let equations = Prepared::new(if system.is_plain() { system.clone() } else { system.equations() });
        let system = equations.system();
        let (all, sketch): (Vec<usize>, _) = ((0..constraints.len()).collect(), vec![0.0; system.variables()]);
        let at = |seed: u64| {
            let witness = Witness::new(&equations, &all, &sketch, seed, watch);
            RowSpace::new(&jacobian(system, &witness.x), witness.cutoff).map(|space| (witness, space))
        };
        // An unlucky witness can only lower the rank, so of two the higher is right.
        let (first, second) = rayon::join(|| at(0), || (!system.is_linear()).then(|| at(1)).transpose());
        let standing = |(witness, space): &(Witness, RowSpace)| (witness.typical, space.rank());
        let (witness, space) = match (first?, second?) {
            (first, Some(second)) if standing(&second) > standing(&first) => second,
            (first, _) => first,
        };
        Ok(Self {
            space,
            is_linear: system.is_linear(),
            owners: (0..system.rows()).map(|row| system.owner(row)).collect(),
            places: places_at(problem, &witness.x),
            moves: problem.point_moves(0..problem.places().len()),
            settled: OnceCell::new(),
            problem,
            constraints,
            requests,
            witness,
        })
    }

    /// The number of independent motions.
    pub fn freedom(&self) -> usize {
        self.space.columns() - self.space.rank()
    }

    /// Everything that needs no further question.
    pub fn summary(&self, watch: &Watch) -> Result<Freedom, Error> {
        let mut freedom = self.outline(watch)?;
        freedom.exact_rank = self.exact_rank();
        if let Some(exact) = freedom.exact_rank.filter(|&exact| exact != freedom.rank) {
            let cause = "some constraints are dependent but for rounding, or very nearly so";
            freedom.notes.push(format!("In exact arithmetic the rank is {exact}: {cause}."));
        }
        freedom.suggested_anchor = self.suggested_anchor(&mut freedom.notes);
        Ok(freedom)
    }

    /// What the report draws: the motions and the parts, and how free each surface is.
    pub fn picture(&self, watch: &Watch) -> Result<Freedom, Error> {
        let mut freedom = self.outline(watch)?;
        freedom.shading = self.shading();
        Ok(freedom)
    }

    fn outline(&self, watch: &Watch) -> Result<Freedom, Error> {
        let (draft, parts, whole) = (self.problem.draft(), self.moving().rigid_parts(), self.whole_motions()?);
        let mut notes = Vec::new();
        if !self.witness.typical {
            notes.push("No shape was found that meets the incidences, so dependence that follows from them is missed. `unknot check` says why.".to_owned());
        }
        Ok(record!(Freedom {
            format: FORMAT,
            name: draft.name.clone(),
            units: draft.units,
            tolerance: draft.tolerance,
            variables: self.space.columns(),
            rank: self.space.rank(),
            freedom: self.freedom(),
            rigid_motions: whole.translations + whole.rotations,
            translations: whole.translations,
            rotations: whole.rotations,
            scaling: whole.scalings > 0,
            inner_motions: self.freedom().saturating_sub(whole.translations + whole.rotations + whole.scalings),
            points: draft.points.iter().map(|point| point.name.clone()).zip(self.mobilities(watch)?).collect(),
            rigid_parts: parts.iter().map(|part| self.names(part)).collect(),
            boundaries: self.boundaries(&parts),
            hinges: self.hinges(&parts),
            notes,
        }))
    }

    /// The maximal sets of three or more named points that keep their shape, but may scale.
    pub fn similar_parts(&self) -> Vec<Vec<String>> {
        self.moving().similar_parts().iter().map(|part| self.names(part)).collect()
    }

    fn names(&self, points: &[usize]) -> Vec<String> {
        points.iter().map(|&point| self.problem.draft().points[point].name.clone()).collect()
    }

    /// 2 if every named point stays in the plane z = 0, and otherwise 3.
    fn dimension(&self) -> usize {
        if (0..self.places.len()).all(|point| self.problem.is_planar(point)) { 2 } else { 3 }
    }

    fn is_fixed(&self, point: usize) -> bool {
        self.moves.row(3 * point).0.is_empty()
    }

    /// Random motions of `space`'s kernel, each as three speeds for every named point.
    fn sampled(&self, space: &RowSpace, count: usize) -> Vec<Vec<f64>> {
        let mut rng = fastrand::Rng::with_seed(0);
        (0..count).map(|_| self.moves.times(&space.split(&random(&mut rng, space.columns())).remainder)).collect()
    }

    fn moving(&self) -> Moving {
        Moving::new(self.places.clone(), &self.sampled(&self.space, crate::parts::SAMPLES), 3)
    }

    /// The system of some of the constraints, over all the unknowns.
    fn system_of(&self, constraints: impl IntoIterator<Item = usize>) -> Result<System, Error> {
        let requests: Vec<Request> = constraints.into_iter().map(|index| self.requests[index].clone()).collect();
        Ok(self.problem.propose(&requests)?.1)
    }

    fn settled(&self, watch: &Watch) -> Result<&Attempt, Error> {
        if let Some(shape) = self.settled.get() {
            return Ok(shape);
        }
        let prepared = Prepared::new(self.system_of(0..self.constraints.len())?);
        Ok(self.settled.get_or_init(|| settle(&prepared, watch)))
    }
}

/// Where solving from the sketch ends.
fn settle(prepared: &Prepared, watch: &Watch) -> Attempt {
    let goal = prepared.goal();
    let mut end = follow(&goal, watch).end;
    end.x = closest_fit(&goal, end.x, watch).0;
    end
}
