//! B-splines as files give them, and the few operations on them that only exchange needs.

use unknot_nurbs::{Curve, Knots, NurbsError, Patch, Vec3, fraction_along};

use super::Built;
use super::placement::Placement;
use crate::error::{Place, Result};
use crate::limits::MAX_DEGREE;

/// Weights that differ by less than this fraction are equal, and the spline is a polynomial.
const EQUAL_WEIGHTS: f64 = 1e-14;

pub(crate) fn checked_degree(degree: usize, place: &Place) -> Result<usize> {
    if degree <= MAX_DEGREE {
        Ok(degree)
    } else {
        Err(place.error(format!("degree {degree} is over the limit of {MAX_DEGREE}")))
    }
}

fn unequal(weights: Option<Vec<f64>>, count: usize) -> Option<Vec<f64>> {
    let equal = |all: &[f64]| all.iter().all(|weight| (weight - all[0]).abs() < EQUAL_WEIGHTS * all[0]);
    weights.filter(|all| all.len() != count || !equal(all))
}

/// Knots as a file gives them. Rounding can merge two knots, and a control point whose basis function then has no
/// span to act on is left out.
pub(crate) struct FileKnots {
    knots: Knots,
    /// For each of the file's control points.
    kept: Vec<bool>,
}

impl FileKnots {
    pub(crate) fn new(degree: usize, values: Vec<f64>) -> Built<Self> {
        let kept: Vec<_> = values.windows(degree + 2).map(|run| run.iter().any(|&t| t != run[0])).collect();
        let values = values.iter().zip(kept.iter().chain(std::iter::repeat(&true))).filter(|pair| *pair.1);
        Ok(Self { knots: Knots::new(degree, values.map(|pair| *pair.0).collect())?, kept })
    }

    /// How many control points the file has.
    pub(crate) fn count(&self) -> usize {
        self.kept.len()
    }

    /// How many knots the file has.
    pub(crate) fn len(&self) -> usize {
        self.count() + self.knots.degree() + 1
    }

    pub(crate) fn curve(self, points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Built<Curve> {
        let keep = || self.kept.iter().copied();
        curve(self.knots.clone(), kept(points, keep()), weights.map(|weights| kept(weights, keep())))
    }

    pub(crate) fn patch([u, v]: [Self; 2], points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Built<Patch> {
        let keep = || u.kept.iter().flat_map(|&row| v.kept.iter().map(move |&column| row && column));
        patch([u.knots.clone(), v.knots.clone()], kept(points, keep()), weights.map(|weights| kept(weights, keep())))
    }
}

fn kept<T>(mut values: Vec<T>, mut keep: impl Iterator<Item = bool>) -> Vec<T> {
    values.retain(|_| keep.next().unwrap_or(true));
    values
}

/// A curve with clamped knots.
pub(crate) fn curve(knots: Knots, points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Built<Curve> {
    let weights = unequal(weights, points.len());
    clamped_curve(Curve::new(knots, points, weights)?)
}

pub(crate) fn clamped_curve(curve: Curve) -> Built<Curve> {
    let [from, to] = curve.domain();
    if curve.knots().is_clamped() { Ok(curve) } else { curve.segment(from, to) }
}

/// A patch with clamped knots.
pub(crate) fn patch(knots: [Knots; 2], points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Built<Patch> {
    let weights = unequal(weights, points.len());
    clamped_patch(Patch::new(knots, points, weights)?)
}

pub(crate) fn clamped_patch(patch: Patch) -> Built<Patch> {
    if (0..2).all(|axis| patch.knots(axis).is_clamped()) { Ok(patch) } else { patch.segment(patch.domain()) }
}

pub(crate) fn placed_curve(curve: &Curve, placement: &Placement) -> Built<Curve> {
    curve.with_points(curve.points().iter().map(|&point| placement.apply(point)).collect())
}

pub(crate) fn placed_patch(patch: &Patch, placement: &Placement) -> Built<Patch> {
    patch.with_points(patch.points().iter().map(|&point| placement.apply(point)).collect())
}

/// The same surface with u and v exchanged, which turns its normal round.
pub(crate) fn transposed(patch: &Patch) -> Built<Patch> {
    let [rows, columns] = patch.counts();
    let order = || (0..columns).flat_map(move |j| (0..rows).map(move |i| i * columns + j));
    let weights = patch.weights().map(|weights| order().map(|index| weights[index]).collect());
    Patch::new(
        [1, 0].map(|axis| patch.knots(axis).clone()),
        order().map(|index| patch.points()[index]).collect(),
        weights,
    )
}

pub(crate) fn weights_of(curve: &Curve) -> Vec<f64> {
    curve.weights().map_or_else(|| vec![1.0; curve.points().len()], <[f64]>::to_vec)
}

/// The point a `fraction` of the way through the parameter range.
pub(crate) fn along(curve: &Curve, fraction: f64) -> Vec3 {
    let [from, to] = curve.domain();
    curve.point(from + (to - from) * fraction)
}

/// Whether one curve is the other run backwards, to within `same`.
pub(crate) fn retraces(a: &Curve, b: &Curve, same: f64) -> bool {
    [0.0, 1.0, 0.3, 0.6].into_iter().all(|fraction| (along(a, fraction) - along(b, 1.0 - fraction)).norm() <= same)
}

/// Parameters close enough together that the curve turns little between two of them.
pub(crate) fn samples(curve: &Curve) -> Vec<f64> {
    const FEWEST: usize = 8;
    let spans = curve.knots().breaks().len() - 1;
    curve.knots().samples((2 * curve.degree() - 1).min(4).max(FEWEST.div_ceil(spans)))
}

/// The parameter of the point of `curve` nearest to `point`: the best of the few nearest chords, each narrowed down
/// and then polished by Gauss-Newton steps.
pub(crate) fn nearest(curve: &Curve, point: Vec3) -> f64 {
    const CHORDS_TRIED: usize = 3;
    const NARROWINGS: usize = 12;
    const NEWTON_STEPS: usize = 8;
    let off = |t: f64| (curve.point(t) - point).norm();
    let stops: Vec<_> = samples(curve).into_iter().map(|t| (t, curve.point(t))).collect();
    let from_chord = |pair: &[(f64, Vec3)]| {
        let chord = [pair[0].1, pair[1].1];
        ((chord[0].lerp(&chord[1], fraction_along(chord, point)) - point).norm(), [pair[0].0, pair[1].0])
    };
    let mut chords: Vec<_> = stops.windows(2).map(from_chord).collect();
    chords.sort_by(|a, b| a.0.total_cmp(&b.0));
    let search = |&(_, [from, to]): &(f64, [f64; 2])| {
        let mut range = [from, to];
        for _ in 0..NARROWINGS {
            let [a, b] = [0.4, 0.6].map(|share| range[0] + share * (range[1] - range[0]));
            range = if off(a) < off(b) { [range[0], b] } else { [a, range[1]] };
        }
        let newton = |&t: &f64| {
            let [at, slope, _] = curve.derivatives(t);
            Some((t + (point - at).dot(&slope) / slope.norm_squared()).clamp(from, to))
                .filter(|next| off(*next) < off(t))
        };
        std::iter::successors(Some(range[0].midpoint(range[1])), newton).take(NEWTON_STEPS).last().unwrap_or(from)
    };
    chords.iter().take(CHORDS_TRIED).map(search).min_by(|a, b| off(*a).total_cmp(&off(*b))).unwrap_or(curve.domain()[0])
}

/// The part of `curve` from `from` to `to`. An end that all but meets a knot is moved there, to leave no sliver of a span.
pub(crate) fn segment(curve: &Curve, from: f64, to: f64) -> Built<Curve> {
    const SLIVER: f64 = 1e-8;
    let knots = curve.knots();
    let snapped = |t: f64| {
        let ends = [0, 1].map(|end| knots.values()[knots.span(t) + end]);
        ends.into_iter().find(|knot| (knot - t).abs() <= SLIVER * (ends[1] - ends[0])).unwrap_or(t)
    };
    curve.segment(snapped(from), snapped(to))
}

/// The same curve with its parameter running over `range`.
pub(crate) fn over(curve: &Curve, range: [f64; 2]) -> Built<Curve> {
    let [from, to] = curve.domain();
    let scaled =
        |&t: &f64| if t == to { range[1] } else { range[0] + (t - from) / (to - from) * (range[1] - range[0]) };
    let knots = FileKnots::new(curve.degree(), curve.knots().values().iter().map(scaled).collect())?;
    knots.curve(curve.points().to_vec(), curve.weights().map(<[f64]>::to_vec))
}

/// One curve through `pieces`, which are clamped and run head to tail. Their parameter ranges are laid end to end.
pub(crate) fn join(pieces: &[Curve]) -> Built<Curve> {
    let degree = pieces.iter().map(Curve::degree).max().ok_or(NurbsError::TooFewPoints { degree: 1, count: 0 })?;
    let mut end = pieces[0].domain()[0];
    let (mut knots, mut points, mut weights) = (vec![end; degree + 1], vec![pieces[0].start()], vec![1.0]);
    for piece in pieces {
        let piece = piece.elevated(degree)?;
        let (shift, own) = (end - piece.domain()[0], weights_of(&piece));
        let scale = weights[weights.len() - 1] / own[0];
        knots.extend(piece.knots().values()[degree + 1..own.len() + degree].iter().map(|t| t + shift));
        points.extend(&piece.points()[1..]);
        weights.extend(own[1..].iter().map(|weight| weight * scale));
        end = piece.domain()[1] + shift;
    }
    knots.push(end);
    FileKnots::new(degree, knots)?.curve(points, Some(weights))
}

/// The straight lines between points of two curves that are the same fraction along their parameter ranges.
pub(crate) fn ruled(rails: [&Curve; 2]) -> Built<Patch> {
    let degree = rails[0].degree().max(rails[1].degree());
    let [first, second] = rails.map(|rail| over(&rail.elevated(degree)?, [0.0, 1.0]));
    let (first, second) = (first?, second?);
    let with_knots_of = |curve: &Curve, other: &Knots| {
        let lacking = |t: f64| vec![t; other.multiplicity(t).saturating_sub(curve.knots().multiplicity(t))];
        curve.with_knots(&other.breaks().into_iter().flat_map(lacking).collect::<Vec<_>>())
    };
    let (first, second) = (with_knots_of(&first, second.knots())?, with_knots_of(&second, first.knots())?);
    let points = first.points().iter().zip(second.points()).flat_map(|(&a, &b)| [a, b]).collect();
    let weights = weights_of(&first).into_iter().zip(weights_of(&second)).flat_map(|(a, b)| [a, b]).collect();
    patch([first.knots().clone(), Knots::clamped_uniform(1, 2)?], points, Some(weights))
}

/// The map (u, v, height) ↦ point, if the patch is a parallelogram to within `tolerance`.
pub(crate) fn affine(patch: &Patch, tolerance: f64) -> Option<Placement> {
    let (&[a, b, c, d], None) = (patch.points(), patch.weights()) else { return None };
    let [[u0, u1], [v0, v1]] = patch.domain();
    let (along_u, along_v) = ((c - a) / (u1 - u0), (b - a) / (v1 - v0));
    let linear = nalgebra::Matrix3::from_columns(&[along_u, along_v, along_u.cross(&along_v).try_normalize(0.0)?]);
    let flat = (a + d - b - c).norm() <= tolerance && (0..2).all(|axis| patch.knots(axis).is_clamped());
    flat.then_some(Placement { linear, origin: a - along_u * u0 - along_v * v0 })
}

/// The parameter that stays constant along a straight curve in (u, v), if one does.
pub(crate) fn constant_axis(curve: &Curve) -> Option<usize> {
    let &[start, end] = curve.points() else { return None };
    (0..2).find(|&axis| start[axis] == end[axis])
}

/// The point of `patch` at the (u, v, 0) of a trim curve.
pub(crate) fn point_on(patch: &Patch, uv: Vec3) -> Vec3 {
    patch.point([uv.x, uv.y])
}
