//! Vector geometry that several kinds of constraint share.

use nalgebra::Vector3;
use unknot_findings::Value;
use unknot_nurbs::Vec3;

use crate::relation::{Probe, Real};

/// Added under a square root, so that a length of zero has the derivative 0 and not NaN.
const TINY_SQUARE: f64 = 1e-200;

/// Past this sine of latitude, z is too near a direction to build a frame from. The odd value keeps the switch away
/// from directions that symmetric models favour.
const STEEP: f64 = 0.8123;

/// The segments ab and cd of four points.
pub(crate) const SEGMENTS: &[Probe] = &[Probe::Between(0, 1), Probe::Between(2, 3)];

/// The arms of a relation whose first two vectors may not vanish.
pub(crate) const TWO_ARMS: &[(usize, Option<usize>)] = &[(0, None), (1, None)];

/// A plane with a unit normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub origin: Vec3,
    pub normal: Vec3,
}

impl Plane {
    /// The signed distance of `point` from the plane.
    pub fn height<D: Real>(&self, point: &Vector3<D>) -> D {
        (point - constant(&self.origin)).dot(&constant(&self.normal))
    }

    pub fn value(&self) -> Value {
        Value::Plane { origin: self.origin.into(), normal: self.normal.into() }
    }
}

pub(crate) fn constant<D: Real>(vector: &Vec3) -> Vector3<D> {
    vector.map(D::from)
}

/// One row, padded.
pub(crate) fn one_row<D: Real>(row: D) -> [D; 3] {
    [row, D::zero(), D::zero()]
}

#[inline]
pub(crate) fn length<D: Real>(vector: &Vector3<D>) -> D {
    (vector.dot(vector) + D::from(TINY_SQUARE)).sqrt()
}

#[inline]
pub(crate) fn unit<D: Real>(vector: &Vector3<D>) -> Vector3<D> {
    vector * length(vector).recip()
}

/// A vector as a direction and a length, for the chain rule.
pub(crate) struct Normalised {
    pub direction: Vec3,
    inverse_length: f64,
}

impl Normalised {
    pub fn of(vector: Vec3) -> Self {
        let inverse_length = length(&vector).recip();
        Self { direction: vector * inverse_length, inverse_length }
    }

    /// A function's gradient by the vector, given its `slope` by the direction.
    pub fn through(&self, slope: Vec3) -> Vec3 {
        (slope - self.direction * self.direction.dot(&slope)) * self.inverse_length
    }
}

/// A function's gradients by the first two vectors, given its `slope` by their cross product.
pub(crate) fn through_cross(v: &[Vec3], slope: Vec3) -> [Vec3; 2] {
    [v[1].cross(&slope), slope.cross(&v[0])]
}

/// Two axes square to the unit direction `along`. No frame is smooth on the whole sphere, so it jumps at one latitude.
pub(crate) fn axes_across<D: Real>(along: &Vector3<D>) -> [Vector3<D>; 2] {
    let first = if along.z.abs() < D::from(STEEP) {
        unit(&Vector3::new(-along.y, along.x, D::zero()))
    } else {
        unit(&Vector3::new(D::zero(), -along.z, along.y))
    };
    [first, along.cross(&first)]
}

/// The two components of `vector` across the unit direction `along`, padded. A cross product would give three rows of
/// rank two. Their norm does not jump with the axes. For vectors in the plane z = 0 the second row is zero.
pub(crate) fn across<D: Real>(along: &Vector3<D>, vector: &Vector3<D>) -> [D; 3] {
    let [first, second] = axes_across(along);
    [vector.dot(&first), vector.dot(&second), D::zero()]
}

/// The angle between two vectors in radians, accurate near 0 and π. It is a right angle if either vanishes.
pub(crate) fn angle<D: Real>(a: &Vector3<D>, b: &Vector3<D>) -> D {
    // The derivative of a dual atan2 divides by its second argument, so that must be the larger one.
    let (sine, cosine) = (length(&a.cross(b)), a.dot(b));
    if cosine.abs() > sine { sine.atan2(cosine) } else { D::frac_pi_2() - cosine.atan2(sine) }
}

/// The angle between two lines, in degrees from 0 to 90.
pub(crate) fn tilt(a: &Vec3, b: &Vec3) -> f64 {
    let degrees = angle(a, b).to_degrees();
    degrees.min(180.0 - degrees)
}

/// "a-b and c-d".
pub(crate) fn segments(points: &[&str]) -> String {
    points.chunks(2).map(|ends| ends.join("–")).collect::<Vec<_>>().join(" and ")
}

/// The lesser height of the parallelogram of the first two vectors. Two tangents that are nearly in line have any
/// normal at all, which would let constraints part the normals on the two sides of a smooth seam.
pub(crate) fn width<D: Real>(tangents: &[Vector3<D>]) -> D {
    let (a, b) = (length(&tangents[0]), length(&tangents[1]));
    length(&tangents[0].cross(&tangents[1])) / if a > b { a } else { b }
}

/// How many times as long as `initial` the longest of the vectors is; at least 1.
pub(crate) fn growth<D: Real>(v: &[Vector3<D>], initial: f64) -> D {
    let least = D::from(initial * initial);
    (v.iter().map(|each| each.dot(each)).fold(least, |most, own| if own > most { own } else { most }) / least).sqrt()
}

/// How far two tangents are from being square to each other and `size` long: their symmetric Dirichlet energy, which is
/// then 1, and otherwise more.
///
/// A row on an angle is multiplied by it. That leaves its zeros as they are, and takes away what least squares
/// would gain by crowding a miss into a few samples, which ends with the surface collapsed between them.
pub(crate) fn distortion<D: Real>(tangents: &[Vector3<D>], size: f64) -> D {
    let stretch = (tangents[0].dot(&tangents[0]) + tangents[1].dot(&tangents[1])) / D::from(2.0 * size * size);
    let area = length(&tangents[0].cross(&tangents[1])) / D::from(size * size);
    stretch * (D::one() + area.powi(-2)) / D::from(2.0)
}
