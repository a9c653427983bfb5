//! Joints, some of them pinned, and the scalar ties among them.

use std::sync::Arc;

use unknot_algebra::Polynomial;
use unknot_algebra::prime::Residue;
use unknot_linalg::{Gram, Sparse};

use crate::Point;
use crate::parts::extent;

/// Gauss-Newton stops after this many steps, or at a step under this share of the framework's size.
const NEWTON_STEPS: usize = 12;
const NEGLIGIBLE_STEP: f64 = 1e-14;
/// Rounds of reweighting that spread the misses of dependent ties evenly (Lawson's algorithm).
const REWEIGHTINGS: usize = 40;
/// Roots are located to about this share of the framework's size even when double, so closer ones count as one.
const RESOLVED: f64 = 1e-6;

/// The places of a framework's joints.
pub type Shape = Vec<Point>;

/// A test on the places of some joints.
pub type Test = Arc<dyn Fn(&[Point]) -> bool + Send + Sync>;

/// One equation on some joints.
#[derive(Clone)]
pub struct Tie {
    pub joints: Vec<usize>,
    pub law: Law,
}

#[derive(Clone)]
pub enum Law {
    /// Two joints are this far apart.
    Bar(f64),
    /// One joint p has `normal · p = offset`, where `normal` has length 1.
    Plane { normal: Point, offset: f64 },
    /// The polynomial vanishes, where variable 3k + axis is a coordinate of the tie's k-th joint. That may be so at
    /// shapes that are not wanted, such as a supplementary angle, so the test has the last word. Last come the squared
    /// lengths of its arms: where one vanishes, so does the polynomial, and the shape does not count.
    Other(Arc<Polynomial<f64>>, Test, Arc<[Polynomial<f64>]>),
}

impl Tie {
    pub fn bar(a: usize, b: usize, length: f64) -> Self {
        Self { joints: vec![a, b], law: Law::Bar(length) }
    }

    pub fn plane(joint: usize, normal: Point, through: Point) -> Self {
        let normal = normal.normalize();
        Self { joints: vec![joint], law: Law::Plane { normal, offset: normal.dot(&through) } }
    }

    /// A bar's ends and length.
    pub fn as_bar(&self) -> Option<([usize; 2], f64)> {
        if let Law::Bar(length) = self.law { Some(([self.joints[0], self.joints[1]], length)) } else { None }
    }

    /// The signed miss, as a length, and its derivative by each of the tie's joints.
    fn linearised(&self, shape: &[Point]) -> (f64, Vec<Point>) {
        match &self.law {
            Law::Bar(length) => {
                let span = shape[self.joints[0]] - shape[self.joints[1]];
                let direction = span.try_normalize(0.0).unwrap_or_default();
                (span.norm() - length, vec![direction, -direction])
            }
            Law::Plane { normal, offset } => (normal.dot(&shape[self.joints[0]]) - offset, vec![*normal]),
            Law::Other(polynomial, ..) => {
                let at = |variable: usize| shape[self.joints[variable / 3]][variable % 3];
                let slope = |k: usize| Point::from_fn(|axis, _| polynomial.derivative(3 * k + axis).at(at));
                let slopes: Vec<Point> = (0..self.joints.len()).map(slope).collect();
                let length = slopes.iter().map(Point::norm_squared).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
                (polynomial.at(at) / length, slopes.iter().map(|slope| slope / length).collect())
            }
        }
    }

    /// How far the tie is from holding, as a length.
    pub fn miss(&self, shape: &[Point]) -> f64 {
        self.linearised(shape).0.abs()
    }

    pub fn holds(&self, shape: &[Point], tolerance: f64) -> bool {
        match &self.law {
            Law::Other(_, test, _) => test(&self.joints.iter().map(|&joint| shape[joint]).collect::<Vec<_>>()),
            _ => self.miss(shape) <= tolerance,
        }
    }

    /// The derivative of the tie's polynomial by each of its joints, exactly, at places in the prime field.
    pub fn exact_gradient(&self, places: &[[Residue; 3]]) -> Vec<[Residue; 3]> {
        let at = |variable: usize| places[self.joints[variable / 3]][variable % 3];
        match &self.law {
            Law::Bar(_) => {
                [(0, 3), (3, 0)].map(|(own, other)| [0, 1, 2].map(|axis| at(own + axis) + -at(other + axis))).to_vec()
            }
            Law::Plane { normal, .. } => vec![[0, 1, 2].map(|axis| Residue::of(normal[axis]))],
            Law::Other(polynomial, ..) => {
                let exact = polynomial.map(|&value| Residue::of(value));
                (0..self.joints.len()).map(|k| [0, 1, 2].map(|axis| exact.derivative(3 * k + axis).at(at))).collect()
            }
        }
    }
}

/// A framework in the plane z = 0 or in space.
#[derive(Clone)]
pub struct Framework {
    /// 2 or 3.
    pub dimension: usize,
    /// Where each joint is drawn, and where a pinned one stays.
    pub sketch: Shape,
    pub pinned: Vec<bool>,
    pub ties: Vec<Tie>,
    /// How far a bar or plane may be missed.
    pub tolerance: f64,
}

impl Framework {
    /// The joints that are pinned, or those that are not.
    pub fn joints(&self, pinned: bool) -> Vec<usize> {
        (0..self.sketch.len()).filter(|&joint| self.pinned[joint] == pinned).collect()
    }

    /// The ends and length of each bar.
    pub fn bars(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        self.ties.iter().filter_map(Tie::as_bar)
    }

    /// A length typical of the framework: its longest bar, or failing that the sketch's size.
    pub fn size(&self) -> f64 {
        self.bars()
            .map(|(_, length)| length)
            .reduce(f64::max)
            .unwrap_or_else(|| extent(&self.sketch).max(self.tolerance))
    }

    /// The framework of `ties` alone, on the joints `border`, pinned where `shape` has them, and then `free`.
    pub fn restricted<'a>(
        &self,
        shape: &[Point],
        border: &[usize],
        free: &[usize],
        ties: impl IntoIterator<Item = &'a Tie>,
    ) -> Self {
        let local: std::collections::BTreeMap<usize, usize> = border.iter().chain(free).copied().zip(0..).collect();
        let renumbered = |tie: &Tie| {
            Some(Tie {
                joints: tie.joints.iter().map(|joint| local.get(joint).copied()).collect::<Option<_>>()?,
                law: tie.law.clone(),
            })
        };
        Self {
            sketch: border.iter().chain(free).map(|&joint| shape[joint]).collect(),
            pinned: (0..local.len()).map(|joint| joint < border.len()).collect(),
            ties: ties.into_iter().filter_map(renumbered).collect(),
            ..*self
        }
    }

    pub fn holds(&self, shape: &[Point]) -> bool {
        self.ties.iter().all(|tie| tie.holds(shape, self.tolerance))
    }

    /// Shapes that are closer than this count as one.
    pub fn resolution(&self) -> f64 {
        (1.01 * self.tolerance).max(RESOLVED * self.size())
    }

    /// Adds `shape` to `shapes`, unless one of them is the same within the tolerance.
    pub fn add_distinct(&self, shapes: &mut Vec<Shape>, shape: Shape) {
        let least = self.resolution().powi(2);
        if shapes.iter().all(|other| squared_gap(other, &shape) > least) {
            shapes.push(shape);
        }
    }

    /// Moves the free joints by Gauss-Newton steps for as long as that lowers the weighted squared misses.
    fn descend(&self, shape: &mut Shape, weights: &[f64]) -> Option<()> {
        let (free, dimension) = (self.joints(false), self.dimension);
        let cost = |shape: &Shape| {
            self.ties.iter().zip(weights).map(|(tie, weight)| weight * tie.miss(shape).powi(2)).sum::<f64>()
        };
        for _ in 0..NEWTON_STEPS {
            let mut misses = Vec::new();
            let rows = self.ties.iter().zip(weights).map(|(tie, weight)| {
                let (miss, slopes) = tie.linearised(shape);
                misses.push(weight.sqrt() * miss);
                let moving = tie
                    .joints
                    .iter()
                    .zip(slopes)
                    .filter_map(|(joint, slope)| Some((free.binary_search(joint).ok()?, slope)));
                moving.flat_map(move |(k, slope)| {
                    (0..dimension).map(move |axis| ((k * dimension + axis) as u32, weight.sqrt() * slope[axis]))
                })
            });
            let jacobian = Sparse::from_rows(dimension * free.len(), rows.map(Iterator::collect::<Vec<_>>));
            (jacobian.rows() > 0 && jacobian.columns() > 0).then_some(())?;
            let step = Gram::new(&jacobian).ok()?.invert(&jacobian, 0.0).ok()?.times(&misses);
            let mut next = shape.clone();
            step.iter().enumerate().for_each(|(k, change)| next[free[k / dimension]][k % dimension] -= change);
            (cost(&next) < cost(shape)).then_some(())?;
            *shape = next;
            (unknot_linalg::vector::largest(&step) > NEGLIGIBLE_STEP * self.size()).then_some(())?;
        }
        None
    }

    /// Takes a rough root to full precision.
    pub fn polish(&self, shape: &mut Shape) {
        self.descend(shape, &vec![1.0; self.ties.len()]);
    }

    /// Spreads the misses of dependent ties until all hold. If they cannot, gives a miss that no shape nearby avoids.
    pub fn settle(&self, shape: &mut Shape) -> Result<(), f64> {
        let mut weights = vec![1.0 / self.ties.len() as f64; self.ties.len()];
        let mut bound = 0.0;
        for _ in 0..REWEIGHTINGS {
            self.descend(shape, &weights);
            if self.holds(shape) {
                return Ok(());
            }
            let misses: Vec<f64> = self.ties.iter().map(|tie| tie.miss(shape)).collect();
            bound = misses.iter().zip(&weights).map(|(miss, weight)| weight * miss * miss).sum::<f64>().sqrt();
            if bound > self.tolerance || bound.is_nan() {
                break;
            }
            // The floor keeps ties that now hold exactly from dropping out.
            weights
                .iter_mut()
                .zip(&misses)
                .for_each(|(weight, miss)| *weight = (*weight * miss / self.tolerance).max(1e-8));
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
        }
        Err(bound)
    }
}

/// The sum of the squared distances between corresponding joints.
pub fn squared_gap(a: &[Point], b: &[Point]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).norm_squared()).sum()
}
