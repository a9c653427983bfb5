//! Follows the shape of least objective while targets change, on one factorisation.
//!
//! The penalty path ends on the least of α xᵀK x + ‖W r(x)‖². A new target shifts r and leaves its Jacobian J, so the
//! factors of JᵀW²J + α K serve again: this is the chord method (Kelley, Iterative Methods for Linear and Nonlinear
//! Equations, SIAM, 1995, section 5.4). They are made anew when a limit is reached or left, when the vectors of a
//! non-linear block have moved, and when α must change to keep within tolerance. Every shape is measured all over.

use unknot_linalg::Inverse;
use unknot_linalg::vector::{add_scaled, dot, norm};
use unknot_model::{Bound, System, Vec3};

use crate::merit::{Merit, Sample};
use crate::optimise::RESERVE;
use crate::{Goal, Prepared, Watch};

/// The most steps for one change of the targets. Two or three serve, unless the factors are made anew.
const STEPS: usize = 24;

/// The shape is at rest once a step changes no row by more than this share of the least tolerance.
const AT_REST: f64 = 0.05;

/// The Jacobian is taken again once a vector of a non-linear block has changed by this share of its length, so that the
/// forces on the shape are true to as much.
const STALE_SHARE: f64 = 0.02;

/// When α falls, it is aimed at a worst miss of this many tolerances, which leaves a drag room to go on.
const AIM: f64 = 0.25;

/// The shape is given up once α is under this share of what it began as, or the objective is. The penalty path would end
/// elsewhere by then.
const RANGE: f64 = 1e-2;

/// For equalities among points, α as a share of that at which the objective is as stiff as the penalty. Their misses are
/// about that share of their moves, and the factors resolve a hundredth of it.
const EXACT: f64 = 1e-9;

/// A shape of least objective, with what it takes to find the next.
#[derive(Debug)]
pub struct Tracker {
    prepared: Prepared,
    x: Vec<f64>,
    alpha: f64,
    /// The least α and the least objective that it goes on at.
    floors: [f64; 2],
    chord: Option<Chord>,
}

/// The factors, with the vectors that they were made at, and which rows counted.
#[derive(Debug)]
struct Chord {
    inverse: Inverse<'static>,
    vectors: Vec<Vec3>,
    counted: Vec<bool>,
}

impl Tracker {
    /// Whether the requirements of a system can be followed: none slides or is a sum, and those among named points are
    /// linear, so that they choose no branch.
    pub fn suits(system: &System) -> bool {
        system.blocks().iter().all(|block| {
            !block.slides && block.relation.terms() == 1 && (block.at.is_some() || block.relation.is_linear())
        })
    }

    /// For linear equalities among points, which are to be met exactly.
    pub fn exact(prepared: Prepared) -> Self {
        let jacobian = weighted(&prepared).jacobian(prepared.system().base());
        let longest = (0..jacobian.rows()).map(|row| norm(jacobian.row(row).1)).fold(0.0, f64::max);
        let (alpha, x) = (EXACT * longest * longest / prepared.typical_stiffness(), vec![0.0; jacobian.columns()]);
        Self { prepared, x, alpha, floors: [alpha, 0.0], chord: None }
    }

    /// From `x`, the end of the penalty path on `prepared`. The forces balance there, which
    /// gives α: xᵀ(JᵀW²r + α K x) = 0. None if nothing has moved.
    pub fn from_path(prepared: Prepared, x: Vec<f64>) -> Option<Self> {
        let (goal, objective) = (weighted(&prepared), dot(&x, &prepared.stiffen(&x)));
        let merit = Merit::misses(&goal);
        let here = merit.sample(x);
        let alpha = -dot(&merit.linearise(&here).jacobian.times(&here.x), &here.excess) / objective;
        let floors = [RANGE * alpha, RANGE * objective];
        (alpha.is_normal() && alpha > 0.0).then_some(Self { prepared, x: here.x, alpha, floors, chord: None })
    }

    /// The shape.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Its objective.
    pub fn objective(&self) -> f64 {
        dot(&self.x, &self.prepared.stiffen(&self.x))
    }

    /// The most that spending the tolerances could take off the objective, by the multipliers.
    pub fn saving(&self) -> f64 {
        let goal = weighted(&self.prepared);
        let (system, forces) = (goal.system(), Merit::misses(&goal).sample(self.x.clone()).forces);
        let each = goal.active().map(|(index, block)| block.radius() * norm(&forces[system.block_rows(index)]));
        2.0 * each.sum::<f64>() / self.alpha
    }

    /// Finds the shape for the values that the `changed` requirements have in `aims`. None if this method does not lead
    /// to one, which says nothing of whether there is one.
    pub fn follow(mut self, aims: &System, changed: &[usize], watch: &Watch) -> Option<Self> {
        changed.iter().try_for_each(|&requirement| self.prepared.system_mut().reaim(aims, requirement))?;
        let mut is_at_rest = false;
        for _ in (0..STEPS).take_while(|_| !watch.expired()) {
            let goal = weighted(&self.prepared);
            let (merit, system) = (Merit { alpha: self.alpha, ..Merit::misses(&goal) }, goal.system());
            let here = Some(merit.sample(self.x.clone())).filter(|here| here.cost.is_finite() && here.counts())?;
            let chord = self.chord.take().filter(|chord| chord.serves(system, &here));
            if !is_at_rest || chord.is_none() {
                let chord = self.chord.insert(chord.or_else(|| Chord::new(&merit, &here))?);
                let (step, change) = chord.step(&here);
                add_scaled(&mut self.x, -1.0, &step);
                is_at_rest = system.is_linear() && system.is_plain() || change <= AT_REST * unit(system);
                continue;
            }
            if here.worst > 1.0 - RESERVE {
                self.alpha = Some(self.alpha * AIM / here.worst).filter(|&alpha| alpha >= self.floors[0])?;
                continue;
            }
            let survey = system.survey(&self.x, |_| Some(1.0 - RESERVE));
            if !survey.is_missed {
                self.chord = chord;
                return (self.objective() >= self.floors[1]).then_some(self);
            }
            self.prepared = self.prepared.with_system(system.resampled(&survey));
        }
        None
    }
}

impl Chord {
    fn new(merit: &Merit<'_>, here: &Sample) -> Option<Self> {
        let jacobian = merit.linearise(here).jacobian;
        let inverse = merit.gram().ok()?.invert_shifted(&jacobian, merit.alpha).ok()?.into_owned();
        Some(Self { inverse, vectors: here.vectors.clone(), counted: counted(merit.goal.system(), here).collect() })
    }

    fn serves(&self, system: &System, here: &Sample) -> bool {
        let curved = system.blocks().iter().enumerate().filter(|(_, block)| !block.relation.is_linear());
        let mut vectors = curved.flat_map(|(index, block)| system.block_vectors(index).map(|k| (k, block.reach())));
        counted(system, here).eq(self.counted.iter().copied())
            && vectors.all(|(k, reach)| {
                (here.vectors[k] - self.vectors[k]).norm() <= STALE_SHARE * self.vectors[k].norm().max(reach)
            })
    }

    /// What to take off the shape, and the most that this changes a weighted row.
    fn step(&self, here: &Sample) -> (Vec<f64>, f64) {
        let mut gradient = self.inverse.matrix().transpose_times(&here.excess);
        add_scaled(&mut gradient, 1.0, &here.pull);
        let step = self.inverse.solve(&gradient);
        let change = unknot_linalg::vector::largest(&self.inverse.matrix().times(&step));
        (step, change)
    }
}

/// For each row, whether it is an equation, or a limit that is passed.
fn counted<'a>(system: &'a System, here: &'a Sample) -> impl Iterator<Item = bool> + 'a {
    let blocks = system.blocks().iter().enumerate();
    blocks.flat_map(|(k, block)| system.block_rows(k).map(|row| block.bound == Bound::Equal || here.excess[row] != 0.0))
}

/// The length that a miss of one tolerance counts as.
fn unit(system: &System) -> f64 {
    system.blocks().iter().map(|block| block.radius()).fold(f64::INFINITY, f64::min)
}

fn weighted(prepared: &Prepared) -> Goal<'_> {
    prepared.goal().in_tolerances()
}
