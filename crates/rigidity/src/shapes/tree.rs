//! A stage of bars as a tree of rigid clusters, solved by subdivision (Peters, Sitharam, Zhou and Fan, 2004).
//!
//! A cluster that shares 0, 1, 2 or 3 points with its parent has 6, 3, 1 or 0 freedoms against it; a single bar has 2
//! at one point, and in the plane any cluster has 1. Every joint of a rigid stage is reached by bars, and clusters that
//! share 3 points are one, so only turns occur. The lightest tree has the fewest unknown angles, and only the bars
//! outside it are left as equations. A squared distance is affine in the cosine and sine of each angle between its
//! ends. So with t = tan(θ/2), the stereographic parameter, it is quadratic in each t once multiplied by (1 + t²).

use std::collections::BTreeSet;
use std::f64::consts::{FRAC_PI_2, PI};

use unknot_algebra::subdivision::roots;
use unknot_algebra::{Interval, Monomial, Polynomial};

use super::framework::{Framework, Shape};
use super::{Doubt, NEAR_MISS, Placed, Solver};
use crate::Point;
use crate::fit::{Motion, Pairs, Play};
use crate::parts::{bracing, is_within};
use crate::truss::{Link, Truss};

/// How many partial trees are kept for each number of joints covered.
const BEAM: usize = 24;
/// The most unknown angles, and the most that one equation may involve. The work grows severalfold with each.
const MOST_ANGLES: usize = 16;
const MOST_ANGLES_IN_EQUATION: usize = 8;
/// Bounds the rounding of an equation, which is interpolated from computed positions, against the stage's size squared.
const ROUNDING: f64 = 2e-13;
/// The axis that turns about a point start from: in no special direction, so that no root sits where they degenerate.
const SKEW: Point = Point::new(0.523_817, -0.371_209, 0.766_681);

/// Part of a cluster, hung on an earlier body.
#[derive(Clone)]
struct Body {
    cluster: usize,
    parent: usize,
    /// The joints that it shares with its parent, and those that it is the first to place.
    pivots: Vec<usize>,
    joints: Vec<usize>,
    /// The angles from the pinned joints to this body; the last `freedom` are its own.
    angles: Vec<usize>,
    freedom: usize,
}

impl Body {
    fn has(&self, joint: usize) -> bool {
        self.pivots.contains(&joint) || self.joints.contains(&joint)
    }
}

/// Bodies that cover a stage's joints. The first is the pinned joints.
pub struct Tree {
    clusters: Vec<Vec<usize>>,
    bodies: Vec<Body>,
    /// The bars outside the tree: their ends, length, and the angles between their ends.
    equations: Vec<([usize; 2], f64, Vec<usize>)>,
}

/// The rigid clusters of a stage: what is still rigid when one bar is taken out, for each bar in turn.
fn clusters(stage: &Framework) -> Option<Vec<Vec<usize>>> {
    let (dimension, pinned, mut random) = (stage.dimension, stage.joints(true), fastrand::Rng::with_seed(0));
    let points: Vec<usize> = (0..stage.sketch.len()).collect();
    let places: Vec<_> =
        points.iter().map(|_| Point::from_fn(|axis, _| if axis < dimension { random.f64() } else { 0.0 })).collect();
    let ends = stage.bars().map(|(ends, _)| ends).chain(bracing(&places, &pinned, dimension).0);
    let links: Vec<Link> = ends.map(|ends| Link::bar(&places, ends)).collect();
    let mut clusters: BTreeSet<Vec<usize>> = stage.bars().map(|([a, b], _)| vec![a.min(b), a.max(b)]).collect();
    for removed in 0..stage.ties.len() {
        clusters.extend(Truss { dimension, places: &places, points: &points }.parts_without(&links, removed).ok()?);
    }
    // Keep those that their own bars make rigid, since only they can be solved alone.
    clusters.retain(|cluster| {
        let needed = (dimension * cluster.len()).saturating_sub(dimension * (dimension + 1) / 2).max(1);
        cluster.iter().filter(|&&joint| stage.pinned[joint]).count() < dimension
            && alone(stage, cluster).ties.len() == needed
    });
    Some(clusters.into_iter().collect())
}

/// A cluster as a framework of its own, with a bar between its pinned joints if it has two.
fn alone(stage: &Framework, cluster: &[usize]) -> Framework {
    let base = match cluster[..] {
        [a, b, ..] if stage.pinned[b] => Some(super::Tie::bar(a, b, (stage.sketch[a] - stage.sketch[b]).norm())),
        _ => None,
    };
    stage.restricted(&stage.sketch, &[], cluster, stage.ties.iter().chain(&base))
}

fn weight(bodies: &[Body]) -> usize {
    bodies.iter().map(|body| body.freedom).sum()
}

impl Tree {
    /// The lightest tree that a beam search finds, and of those the shallowest. The pinned joints must come first.
    /// `None` unless all ties are bars and the tree is small enough to solve.
    pub fn new(stage: &Framework) -> Option<Self> {
        let count = stage.sketch.len();
        (stage.bars().count() == stage.ties.len() && stage.joints(false).len() <= 3 * MOST_ANGLES).then_some(())?;
        let clusters = clusters(stage)?;
        let ground = Body {
            cluster: 0,
            parent: 0,
            pivots: Vec::new(),
            joints: stage.joints(true),
            angles: Vec::new(),
            freedom: 0,
        };
        let mut covering: Vec<Vec<Vec<Body>>> = vec![Vec::new(); count + 1];
        covering[ground.joints.len()].push(vec![ground.clone()]);
        let cost =
            |bodies: &Vec<Body>| (weight(bodies), bodies.iter().map(|body| body.angles.len().pow(2)).sum::<usize>());
        for covered in 0..count {
            let mut trees = std::mem::take(&mut covering[covered]);
            trees.sort_by_key(cost);
            let mut seen = BTreeSet::new();
            trees.retain(|bodies| {
                seen.insert(bodies.iter().flat_map(|body| body.joints.clone()).collect::<BTreeSet<_>>())
            });
            for bodies in trees.iter().take(BEAM) {
                for body in (0..clusters.len()).filter_map(|cluster| hang(stage.dimension, bodies, &clusters, cluster))
                {
                    covering[covered + body.joints.len()].push(bodies.iter().cloned().chain([body]).collect());
                }
            }
        }
        let bodies = covering.pop()?.into_iter().min_by_key(cost)?;
        let between = |[a, b]: [usize; 2]| {
            let holding = |joint: usize| {
                bodies.iter().filter(move |body| body.has(joint)).map(|body| BTreeSet::from_iter(&body.angles))
            };
            let paths = holding(a).flat_map(|p| {
                holding(b).map(move |q| p.symmetric_difference(&q).map(|&&angle| angle).collect::<Vec<_>>())
            });
            paths.min_by_key(Vec::len).unwrap_or_default()
        };
        let equations: Vec<_> =
            stage.bars().map(|(ends, length)| (ends, length, between(ends))).filter(|bar| !bar.2.is_empty()).collect();
        let small =
            weight(&bodies) <= MOST_ANGLES && equations.iter().all(|bar| bar.2.len() <= MOST_ANGLES_IN_EQUATION);
        small.then_some(Self { clusters, bodies, equations })
    }

    /// The number of unknown angles.
    pub fn unknowns(&self) -> usize {
        weight(&self.bodies)
    }

    /// The number of bars outside the tree.
    pub fn equations(&self) -> usize {
        self.equations.len()
    }

    /// A guess at the steps to solve it: the cells multiply with each unknown, and more so in crowded equations.
    pub fn steps(&self) -> u64 {
        let each =
            self.equations.iter().map(|(.., angles)| 200 + 5 * angles.len() as u64 * 3_u64.pow(angles.len() as u32));
        let widest = self.equations.iter().map(|(.., angles)| angles.len()).max().unwrap_or(0);
        each.sum::<u64>() * 3_u64.pow(self.unknowns() as u32) * 3_u64.pow(widest as u32)
    }

    /// Solves the tree once for each choice of a shape for every body, but for those that miss a tie of `checked`.
    pub fn solve(&self, stage: &Framework, checked: &Framework, solver: &mut Solver) -> Placed {
        let (mut placed, mut choices) = (Placed::default(), Vec::new());
        for body in &self.bodies[1..] {
            let mut own = solver.all_shapes(&alone(stage, &self.clusters[body.cluster]));
            let bars = checked.ties.iter().filter(|tie| tie.as_bar().is_some());
            let checks = checked.restricted(&checked.sketch, &[], &self.clusters[body.cluster], bars).ties;
            own.shapes.retain(|shape| checks.iter().all(|tie| tie.miss(shape) <= NEAR_MISS * stage.tolerance));
            placed.doubts.extend(own.doubts);
            choices.push(own.shapes);
        }
        let combinations = choices.iter().fold(1_usize, |count, shapes| count.saturating_mul(shapes.len()));
        for mut combination in 0..combinations {
            // At rest, with all angles zero, each body lies on its parent's pivots in any attitude.
            let mut rest = stage.sketch.clone();
            for (body, shapes) in self.bodies[1..].iter().zip(&choices) {
                let (shape, cluster) = (&shapes[combination % shapes.len()], &self.clusters[body.cluster]);
                combination /= shapes.len();
                let own = |joint: usize| shape[cluster.partition_point(|&other| other < joint)];
                let (motion, _) = Pairs::of(body.pivots.iter().map(|&pivot| (own(pivot), rest[pivot])))
                    .fit(Play::free(stage.dimension));
                body.joints.iter().for_each(|&joint| rest[joint] = motion.of(own(joint)));
            }
            if !self.search(stage, &rest, solver, &mut placed) {
                placed.doubts.insert(Doubt::OutOfWork);
                break;
            }
        }
        placed
    }

    /// Searches each chart: t from −1 to 1 covers half a turn, and a tilt needs no more. False if the work ran out.
    fn search(&self, stage: &Framework, rest: &[Point], solver: &mut Solver, placed: &mut Placed) -> bool {
        let axes = self.axes(stage.dimension, rest);
        let tilts: Vec<usize> = self
            .bodies
            .iter()
            .filter(|body| body.freedom > 1)
            .map(|body| body.angles[body.angles.len() - body.freedom + 1])
            .collect();
        for chart in (0..1_usize << axes.len()).filter(|chart| tilts.iter().all(|tilt| chart >> tilt & 1 == 0)) {
            let middles: Vec<f64> = (0..axes.len()).map(|angle| PI * (chart >> angle & 1) as f64).collect();
            let samples: u64 = self.equations.iter().map(|(.., angles)| 3_u64.pow(angles.len() as u32)).sum();
            if !solver.spend(100 * samples * axes.len() as u64) {
                return false;
            }
            let pose = |angles: &[f64]| self.pose(rest, &axes, angles);
            let equations = self.equations.iter().map(|bar| equation(bar, stage.size(), &middles, pose)).collect();
            let found = roots(equations, &vec![Interval::new(-1.0, 1.0); axes.len()], &mut solver.budget);
            for root in found.points {
                let angles: Vec<f64> = root.iter().zip(&middles).map(|(t, middle)| middle + 2.0 * t.atan()).collect();
                placed.add(stage, pose(&angles));
            }
            placed.doubts.extend(found.crowded.then_some(Doubt::Continuum));
            if !found.finished {
                return false;
            }
        }
        true
    }

    /// For each angle, the direction of its axis at rest. A turn about a point is a swing, a tilt and a roll.
    fn axes(&self, dimension: usize, rest: &[Point]) -> Vec<Point> {
        let own = |body: &Body| match body.pivots[..] {
            _ if dimension == 2 => vec![Point::z()],
            [a, b] => vec![rest[b] - rest[a]],
            _ => {
                let arm = rest[body.joints[0]] - rest[body.pivots[0]];
                [arm.cross(&SKEW), arm.cross(&SKEW).cross(&arm), arm][..body.freedom].to_vec()
            }
        };
        self.bodies[1..].iter().flat_map(own).collect()
    }

    fn pose(&self, rest: &[Point], axes: &[Point], angles: &[f64]) -> Shape {
        let (mut shape, mut motions) = (rest.to_vec(), vec![Motion::none()]);
        for body in &self.bodies[1..] {
            let own = body.angles[body.angles.len() - body.freedom..].iter();
            let motion = own.fold(motions[body.parent], |motion, &k| {
                motion.after(&Motion::about(rest[body.pivots[0]], axes[k], angles[k]))
            });
            body.joints.iter().for_each(|&joint| shape[joint] = motion.of(rest[joint]));
            motions.push(motion);
        }
        shape
    }
}

/// What `cluster` adds to `bodies`, hung on the one that leaves it least freedom, and of those the shallowest.
fn hang(dimension: usize, bodies: &[Body], clusters: &[Vec<usize>], cluster: usize) -> Option<Body> {
    let members = || clusters[cluster].iter().copied();
    let joints: Vec<usize> = members().filter(|&joint| !bodies.iter().any(|body| body.has(joint))).collect();
    let nested = bodies[1..].iter().any(|body| is_within(&clusters[body.cluster], &clusters[cluster]));
    (!joints.is_empty() && !nested).then_some(())?;
    let hung = bodies.iter().enumerate().filter_map(|(parent, holder)| {
        let pivots: Vec<usize> = members().filter(|&joint| holder.has(joint)).collect();
        let freedom = match (dimension, pivots.len()) {
            (2, 1) | (3, 2) => 1,
            (3, 1) => 2 + usize::from(joints.len() > 1),
            _ => return None,
        };
        let angles = holder.angles.iter().copied().chain(weight(bodies)..weight(bodies) + freedom).collect();
        Some(Body { cluster, parent, pivots, joints: joints.clone(), angles, freedom })
    });
    hung.min_by_key(|body| (body.freedom, body.angles.len()))
}

/// A bar's equation on one chart, interpolated from its values where each t is −1, 0 or 1.
fn equation(
    bar: &([usize; 2], f64, Vec<usize>),
    size: f64,
    middles: &[f64],
    pose: impl Fn(&[f64]) -> Shape,
) -> Polynomial<Interval> {
    let ([a, b], length, angles) = bar;
    let digit = |index: usize, k: usize| index / 3_usize.pow(k as u32) % 3;
    let sample = |index: usize| {
        let mut turned = middles.to_vec();
        angles.iter().enumerate().for_each(|(k, &angle)| turned[angle] += FRAC_PI_2 * (digit(index, k) as f64 - 1.0));
        let shape = pose(&turned);
        ((shape[*a] - shape[*b]).norm_squared() - length * length) / (size * size)
    };
    let mut values: Vec<f64> = (0..3_usize.pow(angles.len() as u32)).map(sample).collect();
    let rounding = ROUNDING * (1 << angles.len()) as f64;
    for k in 0..angles.len() {
        let stride = 3_usize.pow(k as u32);
        for first in (0..values.len()).filter(|&index| digit(index, k) == 0) {
            // (1 + t²) f is 2f, f and 2f at the three samples.
            let [left, middle, right] = [0, 1, 2].map(|power| values[first + power * stride]);
            (values[first], values[first + stride], values[first + 2 * stride]) =
                (middle, right - left, right + left - middle);
        }
    }
    let monomial =
        |index: usize| Monomial::new((0..angles.len()).flat_map(|k| std::iter::repeat_n(angles[k], digit(index, k))));
    let terms = values.iter().enumerate().map(|(index, &value)| (monomial(index), Interval::exactly(value)));
    terms.chain([(Monomial::default(), Interval::new(-rounding, rounding))]).collect()
}
