//! A few rows that are judged together, in length units, with their bound and their tolerance.

use std::sync::Arc;

use unknot_findings::{Measure, Tolerance};
use unknot_nurbs::Vec3;

use crate::relation::{Gradient, MOST_PROBES};
use crate::space::{growth, width};
use crate::{Anchor, Form, Probe, Relation};

/// An arm under this share of the constraint's initial reach is collapsing, unless the problem itself has lengths that
/// small; at half of it, it has collapsed. Shrinking an arm is how a line or plane constraint could be met while
/// contradicting an angle.
const COLLAPSING_SHARE: f64 = 1e-2;

/// An arm under this many length tolerances has collapsed, whatever else holds: its direction means nothing.
const COLLAPSED_TOLERANCES: f64 = 2.0;

/// A lever is at least this share of the longest arm, so that a sketch with one very short arm keeps its weight.
const LEVER_SHARE: f64 = 0.05;

/// What a block asks of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// That they be zero. The tolerance bounds their length: a ball, not a box.
    Equal,
    /// A limit: that none be negative.
    AtLeast,
    /// A limit: that none be positive.
    AtMost,
}

impl Bound {
    /// How far a row is beyond the bound, with its sign.
    pub fn excess(self, row: f64) -> f64 {
        match self {
            Self::Equal => row,
            Self::AtLeast => row.min(0.0),
            Self::AtMost => row.max(0.0),
        }
    }

    /// What goes before its value in a sentence.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Equal => "",
            Self::AtLeast => "at least ",
            Self::AtMost => "at most ",
        }
    }
}

/// One relation, ready to be solved. A constraint gives any number of these.
#[derive(Clone, Debug)]
pub struct ResidualBlock {
    /// The index of its constraint in the problem.
    pub constraint: usize,
    /// Its rows.
    pub relation: Arc<dyn Relation>,
    /// What it asks of them.
    pub bound: Bound,
    /// Where it is, if it is one of the conditions on a point, a curve or a region, and at one place.
    pub at: Option<Anchor>,
    /// Which of its constraint's fields it is a sample of, if any.
    pub(crate) field: Option<usize>,
    /// Whether it is the tangent to a contact that slides, and so true only near the shape that it was made on.
    pub slides: bool,
    /// Which of the relation's rows are kept, by bit: in the plane z = 0 some say nothing.
    pub(crate) kept: u8,
    /// The length that turns its rows into lengths with gradients about 1 long; 1 if they are lengths already.
    pub(crate) lever: f64,
    /// The miss that it allows, in its own measure.
    tolerance: f64,
    /// The length of its rows' excess at which it is missed by one tolerance.
    radius: f64,
    /// The lengths under which an arm has collapsed: for certain, and unless the constraint is met exactly.
    least_arms: [f64; 2],
    /// For each of its tangent planes, the width under which that has collapsed.
    pub(crate) least_widths: [f64; MOST_PROBES / 2],
    /// The length of its shortest initial vector, or failing that the model's size: how far it can move and stay alike.
    reach: f64,
    /// The length of its longest initial vector.
    pub(crate) longest: f64,
}

/// What a block needs to know of the whole problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    /// The constraint's tolerances: the file's, but for one of its own.
    pub tolerance: Tolerance,
    pub size: f64,
    /// The shortest distance that any constraint asks for.
    pub finest: f64,
}

impl Setting {
    /// The miss that a relation is allowed.
    pub fn allows(&self, relation: &dyn Relation) -> f64 {
        relation.tolerance().unwrap_or(self.tolerance.of(relation.measure()))
    }
}

impl ResidualBlock {
    /// `initial` holds the probes' vectors on the initial shape; `planar` says that they all stay in z = 0.
    pub(crate) fn new(
        constraint: usize,
        relation: Arc<dyn Relation>,
        initial: &[Vec3],
        planar: bool,
        setting: Setting,
    ) -> Self {
        let summands = relation.as_sum().map(|sum| sum.summands().vectors(initial));
        let initial = summands.as_deref().unwrap_or(initial);
        // Without arms, a vector may be as short as the net is fine.
        let is_fine = relation.arms().is_empty() && relation.lever().is_some();
        let certain = if is_fine { 0.0 } else { COLLAPSED_TOLERANCES * setting.tolerance.length };
        let arms = relation.arms().iter().map(|&arm| arm_vector(initial, arm).norm());
        let lengths = || initial.iter().map(Vec3::norm).chain(arms.clone()).filter(|&length| length > 2.0 * certain);
        let longest = lengths().reduce(f64::max).filter(|_| !relation.is_linear()).unwrap_or(setting.size);
        let shortest = lengths().fold(longest, f64::min);
        let reach = if relation.is_linear() { setting.size } else { shortest.max(LEVER_SHARE * longest) };
        let least_width = |plane: usize| match relation.probes().get(2 * plane) {
            Some(Probe::Tangent(..)) => COLLAPSING_SHARE * width(&initial[2 * plane..]),
            _ => 0.0,
        };
        let collapsing = (COLLAPSING_SHARE * longest).min(shortest.min(setting.finest) / 2.0);
        let lever = relation.lever().unwrap_or(if relation.measure() == Measure::Angle { reach } else { 1.0 });
        let tolerance = setting.allows(&*relation);
        Self {
            constraint,
            bound: relation.bound(),
            at: None,
            field: None,
            slides: false,
            kept: kept_rows(&*relation, planar),
            lever,
            tolerance,
            radius: lever * allowed_rows(&*relation, tolerance),
            least_arms: [certain, (collapsing / 2.0).max(certain)],
            least_widths: std::array::from_fn(least_width),
            reach,
            longest,
            relation,
        }
    }

    /// A block that the solvers add for their own ends, whose rows are lengths and whose arms may shrink.
    pub(crate) fn auxiliary(relation: impl Relation + 'static, bound: Bound, tolerance: f64, reach: f64) -> Self {
        Self {
            constraint: usize::MAX,
            bound,
            at: None,
            field: None,
            slides: false,
            kept: (1 << relation.rows()) - 1,
            lever: 1.0,
            tolerance,
            radius: tolerance,
            least_arms: [0.0; 2],
            least_widths: [0.0; MOST_PROBES / 2],
            reach,
            longest: reach,
            relation: Arc::new(relation),
        }
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.kept.count_ones() as usize
    }

    /// The length of its rows' excess at which it is missed by one tolerance.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The miss that it allows, in its own measure.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// How many vectors it sees.
    pub fn vectors(&self) -> usize {
        self.relation.probes().len() * self.relation.terms()
    }

    /// Whether the shapes that meet it are a convex set.
    pub fn is_convex(&self) -> bool {
        self.relation.is_linear() || self.bound == Bound::AtMost && self.relation.is_convex()
    }

    /// Whether it is an upper limit on the length of one vector.
    pub fn is_ball(&self) -> bool {
        self.is_convex() && !self.relation.is_linear() && self.relation.as_sum().is_none()
    }

    /// Whether it brings a curve or a region to one given target.
    pub fn is_contact(&self) -> bool {
        self.slides && self.field.is_none()
    }

    /// Whether it is a relation among points that a mirror image or another root may meet too. A curve or a region could
    /// reach another branch only by passing through itself.
    pub fn has_branches(&self) -> bool {
        !self.is_convex() && self.at.is_none() && self.relation.terms() == 1
    }

    /// Whether it is an equality among named points.
    pub fn is_plain(&self) -> bool {
        self.bound == Bound::Equal && self.at.is_none() && self.relation.terms() == 1
    }

    /// Its miss, in tolerances; for a limit that is not reached, less than 0 by as many.
    pub fn excess(&self, v: &[Vec3]) -> f64 {
        crate::relation::excess(&*self.relation, v, self.tolerance)
    }

    /// How far its vectors can move while its geometry stays much the same.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// Its miss, in tolerances.
    pub fn miss(&self, v: &[Vec3]) -> f64 {
        match self.bound {
            Bound::Equal => self.relation.miss(v) / self.tolerance,
            limit => {
                Vec3::from(self.relation.values(v).map(|row| limit.excess(self.lever * row))).norm() / self.radius()
            }
        }
    }

    /// Whether its points have collapsed onto each other, so that meeting it does not count. A short arm is believed
    /// sooner on a shape that meets every constraint `exactly` than on one that leans on the tolerance, where it
    /// is measured against the constraint's longest vector.
    #[inline]
    pub fn is_collapsed(&self, v: &[Vec3], exactly: bool) -> bool {
        let mut planes = v.chunks_exact(2).zip(self.least_widths);
        self.shortest_arm(v).is_some_and(|length| {
            length < self.least_arm(exactly) * if exactly { 1.0 } else { growth(v, self.longest) }
        }) || planes.any(|(tangents, least)| least > 0.0 && width(tangents) < least)
    }

    /// The length under which an arm has collapsed; see [`Self::is_collapsed`].
    pub fn least_arm(&self, exactly: bool) -> f64 {
        self.least_arms[usize::from(!exactly)]
    }

    /// The length of its shortest arm, if it has arms.
    pub fn shortest_arm(&self, v: &[Vec3]) -> Option<f64> {
        self.relation.arms().iter().map(|&arm| arm_vector(v, arm).norm_squared()).reduce(f64::min).map(f64::sqrt)
    }

    pub(crate) fn kept(&self) -> impl Iterator<Item = usize> + '_ {
        (0..3).filter(|row| self.kept >> row & 1 == 1)
    }

    /// Its rows.
    pub(crate) fn values(&self, v: &[Vec3]) -> impl Iterator<Item = f64> + '_ {
        let values = self.relation.values(v);
        self.kept().map(move |row| self.lever * values[row])
    }

    /// The gradient of its one row by each vector, if it is a sum.
    pub(crate) fn sum_gradient(&self, v: &[Vec3]) -> Option<Vec<Vec3>> {
        Some(self.relation.as_sum()?.gradient(v).into_iter().map(|slope| slope * self.lever).collect())
    }

    /// The gradients of its rows, unless it is a sum.
    pub(crate) fn gradients(&self, v: &[Vec3]) -> impl Iterator<Item = Gradient> + '_ {
        let gradients = self.relation.gradients(v);
        self.kept().map(move |row| gradients[row].map(|slope| slope * self.lever))
    }
}

/// The length of a relation's rows where it is missed by `tolerance`, in its own measure.
fn allowed_rows(relation: &dyn Relation, tolerance: f64) -> f64 {
    let angle = tolerance.to_radians();
    match relation.form() {
        _ if relation.measure() != Measure::Angle => tolerance,
        Some(Form::Parallel(..)) => angle.sin(),
        _ if relation.rows() == 2 => 2.0 * (angle / 2.0).sin(),
        _ => angle,
    }
}

fn arm_vector(v: &[Vec3], (first, second): (usize, Option<usize>)) -> Vec3 {
    second.map_or(v[first], |second| v[first] - v[second])
}

/// A row that is zero for every shape in the plane z = 0 is not the designer's doing, and is left out. If that would
/// leave none, the constraint as a whole says nothing, and one row stays to be found redundant.
fn kept_rows(relation: &dyn Relation, planar: bool) -> u8 {
    /// Vectors in the plane, in no special position.
    const SAMPLE: [[f64; 2]; MOST_PROBES] = [[0.83, 0.31], [-0.47, 1.19], [0.59, -0.71], [1.37, 0.97], [0.2, -1.1]];
    let all = (1 << relation.rows()) - 1;
    if !planar || relation.as_sum().is_some() {
        return all;
    }
    let sample = SAMPLE.map(|[x, y]| Vec3::new(x, y, 0.0));
    let sample = &sample[..relation.probes().len()];
    let (values, gradients) = (relation.values(sample), relation.gradients(sample));
    let speaks = |row: usize| values[row] != 0.0 || gradients[row].iter().any(|slope| slope.x != 0.0 || slope.y != 0.0);
    (0..relation.rows()).filter(|&row| speaks(row)).fold(0, |kept, row| kept | 1 << row).max(1)
}
