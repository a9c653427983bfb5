//! A stage in the unknown distances to a reference, solved by homotopy (Mathis and Schreck, 2014).
//!
//! In d dimensions the Cayley-Menger determinant D of any d + 2 entities is zero. With a reference R of d points, each
//! bar between two other points P, Q gives D(R, P, Q) = 0. With d + 1 entities, each other point gives D(R, P) = 0,
//! and each such bar one more equation. The unknowns are the squared distances to R, and within R, that no bar gives.
//!
//! One reference of the second sort always exists, and takes ties of any kind: an origin and the planes of a frame
//! through it. A point's distances to those planes are its coordinates.

use std::collections::BTreeMap;

use nalgebra::{Complex, DMatrix, DVector};
use num_traits::{One, Zero};
use unknot_algebra::Polynomial;
use unknot_algebra::homotopy::{End, System};

use super::framework::{Framework, Law, Shape, Tie};
use super::{Doubt, Placed, Solver};
use crate::Point;
use crate::fit::{Pairs, Play};
use crate::parts::bracing;

/// References among a stage's own points are tried when it has at most this many.
const MOST_POINTS: usize = 12;
/// How many references of each size, those with the fewest equations, have their degree worked out.
const SHORTLIST: usize = 6;
/// The most free joints in a stage: beyond this the paths are far too many.
const MOST_JOINTS: usize = 16;
/// A root is real if its imaginary parts are under this, with lengths in units of the stage's size.
const REAL: f64 = 1e-6;
/// The tolerance, against the stage's size, for rebuilding a shape from distances. A height comes from its square.
const REBUILT: f64 = 1e-5;
/// A coefficient this far below an equation's largest is what rounding left of a cancellation.
const CANCELLED: f64 = 1e-13;
/// Where bars do not bound a stage, roots are sought within this many times its size.
const FAR: f64 = 1e3;
/// At a singular root, an arm has vanished if its square is under this: about as well as such a root is known.
const VANISHED: f64 = 1e-6;

type Expression = Polynomial<f64>;

/// A stage's equations in one reference.
pub struct Reduction {
    pub system: System,
    reference: Reference,
    /// The squared lengths of its ties' arms, in units of the stage's size.
    arms: Vec<Expression>,
}

enum Reference {
    /// Some joints; and for each unknown, the two joints whose squared distance it is.
    Points(Vec<[usize; 2]>),
    /// A frame; and each joint's coordinates in the unknowns.
    Frame(Vec<[Expression; 3]>),
}

/// The reductions of a stage, those of least degree first. Its pinned joints must come first.
pub fn reductions(stage: &Framework) -> Vec<Reduction> {
    let mut reductions = Vec::new();
    if stage.bars().count() == stage.ties.len() && stage.sketch.len() <= MOST_POINTS {
        let lengths = squared_lengths(stage);
        for size in [stage.dimension, stage.dimension + 1] {
            let subsets = (0..1_usize << stage.sketch.len()).filter(|subset| subset.count_ones() as usize == size);
            let mut references: Vec<Vec<usize>> =
                subsets.map(|subset| (0..MOST_POINTS).filter(|k| subset >> k & 1 == 1).collect()).collect();
            references.sort_by_cached_key(|reference| {
                lengths.keys().filter(|ends| !ends.iter().any(|end| reference.contains(end))).count()
            });
            reductions.extend(
                references
                    .into_iter()
                    .take(SHORTLIST)
                    .filter_map(|reference| among_points(stage, &lengths, &reference)),
            );
        }
        reductions.sort_by_key(|reduction| (reduction.system.paths(), reduction.system.size()));
        reductions.truncate(1);
    }
    if stage.joints(false).len() <= MOST_JOINTS {
        reductions.extend(in_frame(stage));
    }
    reductions.sort_by_key(|reduction| reduction.system.paths());
    reductions
}

/// The stage's bars, with its border completed by enough of its own distances to hold it.
fn squared_lengths(stage: &Framework) -> BTreeMap<[usize; 2], f64> {
    let border = bracing(&stage.sketch, &stage.joints(true), stage.dimension).0;
    let border = border.into_iter().map(|[a, b]| ([a, b], (stage.sketch[a] - stage.sketch[b]).norm()));
    stage.bars().chain(border).map(|([a, b], length)| ([a.min(b), a.max(b)], (length / stage.size()).powi(2))).collect()
}

fn among_points(stage: &Framework, lengths: &BTreeMap<[usize; 2], f64>, reference: &[usize]) -> Option<Reduction> {
    let count = stage.sketch.len();
    let inside = |joint: &usize| reference.contains(joint);
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
    let unknowns: Vec<[usize; 2]> =
        pairs.filter(|ends| ends.iter().any(inside) && !lengths.contains_key(ends)).collect();
    let squared = |a: usize, b: usize| match unknowns.binary_search(&[a.min(b), a.max(b)]) {
        Ok(unknown) => Expression::variable(unknown),
        Err(_) => Expression::constant(lengths.get(&[a.min(b), a.max(b)]).copied().unwrap_or(0.0)),
    };
    // D is, but for a factor, the Gram determinant of the vectors from the reference's first point.
    let menger = |rows: &[usize], columns: &[usize]| {
        let with = |others: &[usize]| reference[1..].iter().chain(others).copied().collect::<Vec<_>>();
        let product = |a: usize, b: usize| squared(reference[0], a) + squared(reference[0], b) - squared(a, b);
        let gram: Vec<Vec<Expression>> =
            with(rows).iter().map(|&a| with(columns).iter().map(|&b| product(a, b)).collect()).collect();
        cleaned(determinant(&gram))
    };
    let outer_bars = lengths.keys().filter(|ends| !ends.iter().any(inside));
    let equations: Vec<Expression> = if reference.len() == stage.dimension {
        outer_bars.map(|ends| menger(ends, ends)).collect()
    } else {
        let points = (0..count).filter(|joint| !inside(joint)).map(|joint| menger(&[joint], &[joint]));
        points.chain(outer_bars.map(|&[p, q]| menger(&[p], &[q]))).collect()
    };
    (equations.len() == unknowns.len() && !unknowns.is_empty()).then_some(())?;
    let mut by_point: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    (0..).zip(&unknowns).for_each(|(unknown, ends)| {
        by_point.entry(ends.iter().copied().find(|end| !inside(end))).or_default().push(unknown)
    });
    let groupings = [by_point.into_values().collect(), (0..unknowns.len()).map(|unknown| vec![unknown]).collect()];
    Some(Reduction {
        system: System::new(equations, &groupings)?,
        reference: Reference::Points(unknowns),
        arms: Vec::new(),
    })
}

/// By expansion along each row in turn, sharing the minors: one for each set of columns.
fn determinant(matrix: &[Vec<Expression>]) -> Expression {
    let mut minors = vec![Expression::one()];
    for columns in 1..1_usize << matrix.len() {
        let row = &matrix[columns.count_ones() as usize - 1];
        let terms =
            (0..matrix.len()).rev().filter(|k| columns >> k & 1 == 1).map(|k| &row[k] * &minors[columns ^ (1 << k)]);
        minors.push(terms.enumerate().map(|(place, term)| if place % 2 == 0 { term } else { -term }).sum());
    }
    minors.pop().unwrap_or_else(Expression::zero)
}

fn cleaned(equation: Expression) -> Expression {
    let largest = equation.terms().map(|(_, value)| value.abs()).fold(0.0, f64::max);
    equation.map(|&value| if value.abs() > CANCELLED * largest { value } else { 0.0 })
}

/// A joint's unknowns are its coordinates p and s = |p|², so D(R, P) is s − |p|². Its bars to pinned joints and its
/// planes are linear in those, and are solved first. Each joint's origin is a pin that it hangs on, if there is one:
/// from a far origin, its roots would look almost alike.
fn in_frame(stage: &Framework) -> Option<Reduction> {
    let (size, dimension) = (stage.size(), stage.dimension);
    let hangers = || stage.bars().map(|([a, b], _)| [a.min(b), a.max(b)]).filter(|&[pin, _]| stage.pinned[pin]);
    let origin = |joint: usize| {
        let hanger = hangers().find(|ends| ends[1] == joint).or_else(|| hangers().next());
        stage.sketch[hanger.filter(|_| !stage.pinned[joint]).map_or(joint, |[pin, _]| pin)]
    };
    let linear = |tie: &Tie| match tie.law {
        Law::Plane { normal, offset } => {
            Some((tie.joints[0], normal.push(0.0), (offset - normal.dot(&origin(tie.joints[0]))) / size))
        }
        Law::Bar(length) => {
            let (pin, joint) = (tie.joints[0].min(tie.joints[1]), tie.joints[0].max(tie.joints[1]));
            let local = (stage.sketch[pin] - origin(joint)) / size;
            stage.pinned[pin].then(|| (joint, (-2.0 * local).push(1.0), (length / size).powi(2) - local.norm_squared()))
        }
        Law::Other(..) => None,
    };
    let (mut coordinates, mut squares, mut groups) =
        (Vec::<[Expression; 3]>::new(), Vec::new(), Vec::<Vec<usize>>::new());
    let dot = |p: &[Expression; 3], q: &[Expression; 3]| p.iter().zip(q).map(|(p, q)| p * q).sum::<Expression>();
    let mut equations = Vec::new();
    for joint in 0..stage.sketch.len() {
        if stage.pinned[joint] {
            coordinates.push([0; 3].map(|_| Expression::zero()));
            squares.push(Expression::zero());
            continue;
        }
        let mut rows: Vec<_> = stage
            .ties
            .iter()
            .filter_map(linear)
            .filter(|row| row.0 == joint)
            .map(|(_, row, value)| (row, value))
            .collect();
        rows.extend((dimension == 2).then(|| (nalgebra::Vector4::z(), 0.0)));
        let first = groups.iter().map(Vec::len).sum();
        let [x, y, z, s] = solution_space(&rows, first)?;
        groups.push((first..first + 4 - rows.len()).collect());
        let place = [x, y, z];
        equations.push(s.clone() - dot(&place, &place));
        coordinates.push(place);
        squares.push(s);
    }
    let absolute = |(joint, place): (usize, &[Expression; 3])| {
        [0, 1, 2].map(|axis| place[axis].scaled(&size) + Expression::constant(origin(joint)[axis]))
    };
    let (absolute, mut arms): (Vec<_>, _) = (coordinates.iter().enumerate().map(absolute).collect(), Vec::new());
    for tie in stage.ties.iter().filter(|tie| linear(tie).is_none()) {
        if let Some(([p, q], length)) = tie.as_bar() {
            // |p − q + δ|², where δ leads from the one's origin to the other's.
            let apart = (origin(p) - origin(q)) / size;
            let shift = [0, 1, 2].map(|axis| Expression::constant(apart[axis]));
            let mixed =
                dot(&coordinates[p], &shift) - dot(&coordinates[q], &shift) - dot(&coordinates[p], &coordinates[q]);
            let rest = Expression::constant(apart.norm_squared() - (length / size).powi(2));
            equations.push(squares[p].clone() + squares[q].clone() + mixed.scaled(&2.0) + rest);
        } else if let Law::Other(polynomial, _, own) = &tie.law {
            let in_unknowns = |polynomial: &Expression| {
                polynomial.substituted(|variable| absolute[tie.joints[variable / 3]][variable % 3].clone())
            };
            equations.push(in_unknowns(polynomial));
            arms.extend(own.iter().map(|arm| in_unknowns(arm).scaled(&size.powi(-2))));
        }
    }
    Some(Reduction {
        system: System::new(equations.into_iter().map(cleaned).collect(), &[groups])?,
        reference: Reference::Frame(absolute),
        arms,
    })
}

/// The general solution of linear equations in four numbers, in variables numbered from `first`. `None` if the
/// equations are dependent.
fn solution_space(rows: &[(nalgebra::Vector4<f64>, f64)], first: usize) -> Option<[Expression; 4]> {
    let count = rows.len();
    (count < 4).then_some(())?;
    let qr = DMatrix::from_fn(4, 4, |i, j| rows.get(j).map_or(0.0, |row| row.0[i])).qr();
    let (q, triangle) = (qr.q(), qr.r().view((0, 0), (count, count)).transpose());
    (0..count).all(|k| triangle[(k, k)].abs() > REAL).then_some(())?;
    let along = triangle.solve_lower_triangular(&DVector::from_fn(count, |k, _| rows[k].1))?;
    let amount =
        |k: usize| if k < count { Expression::constant(along[k]) } else { Expression::variable(first + k - count) };
    Some([0, 1, 2, 3].map(|i| (0..4).map(|k| amount(k).scaled(&q[(i, k)])).sum()))
}

impl Reduction {
    /// Tracks every path, and rebuilds coordinates from the real roots.
    pub fn solve(&self, stage: &Framework, solver: &mut Solver) -> Placed {
        let mut placed = Placed::default();
        let reach = stage.bars().map(|(_, length)| length).sum::<f64>() + crate::parts::extent(&stage.sketch);
        let reach = if stage.bars().count() == stage.ties.len() { reach / stage.size() } else { FAR };
        let Ok(ends) = self.system.solve(4.0 * reach * reach, &mut solver.budget, || solver.watch.expired()) else {
            placed.doubts.insert(Doubt::OutOfWork);
            return placed;
        };
        for end in ends {
            placed.doubts.extend(match &end {
                End::Singular(root) => (!self.is_collapsed(root)).then_some(Doubt::Singular),
                End::Lost => Some(Doubt::Lost),
                End::Regular(_) | End::Far => None,
            });
            if let End::Regular(root) | End::Singular(root) = end
                && root.iter().all(|value| value.im.abs() <= REAL)
            {
                let rebuilt = self.rebuild(stage, &root.iter().map(|value| value.re).collect::<Vec<_>>(), solver);
                placed.doubts.extend(rebuilt.doubts);
                rebuilt.shapes.into_iter().for_each(|shape| placed.add(stage, shape));
            }
        }
        placed
    }

    fn is_collapsed(&self, root: &[Complex<f64>]) -> bool {
        let scale = root.iter().map(Complex::norm_sqr).fold(1.0, f64::max);
        let square = |arm: &Expression| arm.map(|&value| Complex::from(value)).at(|unknown| root[unknown]);
        self.arms.iter().any(|arm| square(arm).norm_sqr() < VANISHED * VANISHED * scale)
    }

    /// The shapes that have these values of the unknowns. There may be none: a height's square may be negative.
    fn rebuild(&self, stage: &Framework, root: &[f64], solver: &mut Solver) -> Placed {
        let unknowns = match &self.reference {
            Reference::Frame(coordinates) => {
                let shape =
                    coordinates.iter().map(|place| Point::from_fn(|axis, _| place[axis].at(|unknown| root[unknown])));
                return Placed { shapes: vec![shape.collect()], ..Placed::default() };
            }
            Reference::Points(..) if root.iter().any(|&square| square < -REAL) => return Placed::default(),
            Reference::Points(unknowns) => unknowns,
        };
        // With these distances as further bars, the joints can be placed one at a time.
        let squares = squared_lengths(stage).into_iter().chain(unknowns.iter().copied().zip(root.iter().copied()));
        let ties = squares.map(|([a, b], square)| Tie::bar(a, b, stage.size() * square.max(0.0).sqrt())).collect();
        let pinned = vec![false; stage.sketch.len()];
        let mut rebuilt =
            solver.all_shapes(&Framework { ties, pinned, tolerance: REBUILT * stage.size(), ..stage.clone() });
        let border = stage.joints(true);
        rebuilt.shapes.retain_mut(|shape: &mut Shape| {
            let (motion, gap) = Pairs::of(border.iter().map(|&joint| (shape[joint], stage.sketch[joint])))
                .fit(Play::free(stage.dimension));
            shape.iter_mut().for_each(|place| *place = motion.of(*place));
            gap.sqrt() <= REBUILT.sqrt() * stage.size()
        });
        rebuilt
    }
}
