//! One constraint's rows, in length units and safe at degenerate shapes.

use std::sync::Arc;

use unknot_findings::{Measure, Tolerance};
use unknot_nurbs::Vec3;

use crate::relation::{Gradient, MOST_PROBES};
use crate::{Probe, Relation};

/// An arm under this share of the constraint's initial reach has collapsed, unless the problem itself has lengths
/// that small. Shrinking an arm this far is how a line or plane constraint could be met while contradicting an angle.
const COLLAPSED_SHARE: f64 = 1e-2;

/// An arm under this many length tolerances has collapsed, whatever else holds: its direction means nothing.
const COLLAPSED_TOLERANCES: f64 = 4.0;

/// A lever is at least this share of the longest arm, so that a sketch with one very short arm keeps its weight.
const LEVER_SHARE: f64 = 0.05;

/// A constraint, ready to be solved.
#[derive(Clone, Debug)]
pub struct Equation {
    /// Its index among the problem's constraints.
    pub constraint: usize,
    /// What it asks.
    pub relation: Arc<dyn Relation>,
    /// Which of the relation's rows are kept, by bit: in the plane z = 0 some say nothing.
    kept: u8,
    /// The length that turns its rows into lengths with gradients about 1 long; 1 if they are lengths already.
    lever: f64,
    /// The miss that it allows, in its own measure.
    tolerance: f64,
    /// The lengths under which an arm has collapsed: for certain, and unless the constraint is met exactly.
    floors: [f64; 2],
    /// For each of its tangent planes, the width under which that has collapsed.
    least_widths: [f64; MOST_PROBES / 2],
    /// The length of its shortest initial vector, or failing that the model's size: how far it can move and stay alike.
    reach: f64,
}

/// What an equation needs to know of the whole problem.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub tolerance: Tolerance,
    pub size: f64,
    /// The shortest distance that any constraint asks for.
    pub finest: f64,
}

impl Equation {
    /// `initial` holds the probes' vectors on the initial shape; `planar` says that they all stay in z = 0.
    pub(crate) fn new(
        constraint: usize,
        relation: Arc<dyn Relation>,
        initial: &[Vec3],
        planar: bool,
        setting: Setting,
    ) -> Self {
        let certain = COLLAPSED_TOLERANCES * setting.tolerance.length;
        let arms = relation.arms().iter().map(|&arm| arm_vector(initial, arm).norm());
        let lengths = || initial.iter().map(Vec3::norm).chain(arms.clone()).filter(|&length| length > certain);
        let longest = lengths().reduce(f64::max).filter(|_| !relation.is_linear()).unwrap_or(setting.size);
        let shortest = lengths().fold(longest, f64::min);
        let reach = if relation.is_linear() { setting.size } else { shortest.max(LEVER_SHARE * longest) };
        let mut least_widths = [0.0; MOST_PROBES / 2];
        for (plane, least) in least_widths.iter_mut().enumerate() {
            if let Some(Probe::Tangent(..)) = relation.probes().get(2 * plane) {
                *least = COLLAPSED_SHARE * width(&initial[2 * plane..]);
            }
        }
        Self {
            least_widths,
            constraint,
            kept: kept_rows(&*relation, planar),
            lever: if relation.measure() == Measure::Angle { reach } else { 1.0 },
            tolerance: setting.tolerance.of(relation.measure()),
            floors: [certain, (COLLAPSED_SHARE * longest).min(shortest.min(setting.finest) / 2.0).max(certain)],
            reach,
            relation,
        }
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.kept.count_ones() as usize
    }

    /// The norm of its rows at which it is missed by one tolerance.
    pub fn row_tolerance(&self) -> f64 {
        match self.relation.measure() {
            Measure::Angle => self.lever * self.tolerance.to_radians(),
            _ => self.tolerance,
        }
    }

    /// How far its vectors can move while its geometry stays much the same.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// Its miss, in tolerances.
    pub fn strain(&self, v: &[Vec3]) -> f64 {
        self.relation.miss(v) / self.tolerance
    }

    /// Whether its points have collapsed onto each other, so that meeting it does not count. A short arm is believed
    /// sooner on a shape that meets every constraint `exactly` than on one that leans on the tolerance.
    pub fn is_collapsed(&self, v: &[Vec3], exactly: bool) -> bool {
        let mut planes = v.chunks_exact(2).zip(self.least_widths);
        self.shortest_arm(v).is_some_and(|(_, length)| length < self.least_arm(exactly))
            || planes.any(|(tangents, least)| least > 0.0 && width(tangents) < least)
    }

    /// The length under which an arm has collapsed; see [`Self::is_collapsed`].
    pub fn least_arm(&self, exactly: bool) -> f64 {
        self.floors[usize::from(!exactly)] / 2.0
    }

    /// Its shortest arm, and the length of that.
    pub fn shortest_arm(&self, v: &[Vec3]) -> Option<((usize, Option<usize>), f64)> {
        self.relation.arms().iter().map(|&arm| (arm, arm_vector(v, arm).norm())).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The factor on the relation's rows, and its gradient; none where an arm has vanished and the rows mean nothing.
    /// A line or plane constraint is met by any shape with two of its points together. Deflation takes those roots
    /// away: under the floor f, the rows grow by (f / arm)².
    fn factor(&self, v: &[Vec3]) -> Option<(f64, Option<Gradient>)> {
        match self.shortest_arm(v) {
            Some((_, length)) if length < f64::EPSILON.sqrt() * self.floors[1] => None,
            Some((arm, length)) if length < self.floors[1] && self.relation.measure() == Measure::Length => {
                let factor = (self.floors[1] / length).powi(2);
                let mut gradient = [Vec3::zeros(); MOST_PROBES];
                gradient[arm.0] = arm_vector(v, arm) * (-2.0 * factor / length.powi(2));
                if let Some(other) = arm.1 {
                    gradient[other] = -gradient[arm.0];
                }
                Some((factor, Some(gradient)))
            }
            _ => Some((self.lever, None)),
        }
    }

    fn kept(&self) -> impl Iterator<Item = usize> + '_ {
        (0..3).filter(|row| self.kept >> row & 1 == 1)
    }

    /// Appends its rows.
    pub(crate) fn push_rows(&self, v: &[Vec3], rows: &mut Vec<f64>) {
        let values = self.factor(v).map_or([self.reach; 3], |(factor, _)| self.relation.values(v).map(|x| factor * x));
        rows.extend(self.kept().map(|row| values[row]));
    }

    /// Its rows, each with its gradient.
    pub(crate) fn linearise(&self, v: &[Vec3]) -> impl Iterator<Item = (f64, Gradient)> + '_ {
        let (values, gradients) = self.relation.gradients(v);
        let factor = self.factor(v);
        self.kept().map(move |row| match &factor {
            None => (self.reach, [Vec3::zeros(); MOST_PROBES]),
            Some((factor, None)) => (factor * values[row], gradients[row].map(|slope| slope * *factor)),
            Some((factor, Some(growth))) => {
                (factor * values[row], std::array::from_fn(|k| gradients[row][k] * *factor + growth[k] * values[row]))
            }
        })
    }
}

/// The lesser height of the parallelogram of the first two vectors. Two tangents that are nearly in line have any
/// normal at all, which would let constraints part the normals on the two sides of a smooth seam.
fn width(tangents: &[Vec3]) -> f64 {
    tangents[0].cross(&tangents[1]).norm() / tangents[0].norm().max(tangents[1].norm()).max(f64::MIN_POSITIVE)
}

fn arm_vector(v: &[Vec3], (first, second): (usize, Option<usize>)) -> Vec3 {
    second.map_or(v[first], |second| v[first] - v[second])
}

/// A row that is zero for every shape in the plane z = 0 is not the designer's doing, and is left out. If that would
/// leave none, the constraint as a whole says nothing, and one row stays to be found redundant.
fn kept_rows(relation: &dyn Relation, planar: bool) -> u8 {
    /// Vectors in the plane, in no special position.
    const SAMPLE: [[f64; 2]; MOST_PROBES] = [[0.83, 0.31], [-0.47, 1.19], [0.59, -0.71], [1.37, 0.97]];
    let all = (1 << relation.rows()) - 1;
    if !planar {
        return all;
    }
    let sample = SAMPLE.map(|[x, y]| Vec3::new(x, y, 0.0));
    let (values, gradients) = relation.gradients(&sample[..relation.probes().len()]);
    let speaks = |row: usize| values[row] != 0.0 || gradients[row].iter().any(|slope| slope.x != 0.0 || slope.y != 0.0);
    (0..relation.rows()).filter(|&row| speaks(row)).fold(0, |kept, row| kept | 1 << row).max(1)
}
