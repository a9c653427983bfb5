//! What a relation says, in terms that polynomials can express. Proofs and complete solving start from this.

use unknot_algebra::{Coefficient, Polynomial};
use unknot_nurbs::Vec3;

use crate::Relation;

/// A number of quarters within this of a whole number is that number, but for the rounding of a cosine.
const WHOLE: f64 = 1e-14;

/// A vector of polynomials.
pub type Triple<C> = [Polynomial<C>; 3];

/// The geometry of a relation, on the vectors of its probes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Its rows are linear, and their norm is its miss.
    Linear,
    /// Its one vector has this length, which may be 0.
    Length(f64),
    /// Its two vectors are so many degrees apart.
    Angle(f64),
    /// Two directions are parallel, either way round.
    Parallel(Direction, Direction),
    /// Its two vectors, which start at one point, lie on a line.
    Collinear,
    /// Its three vectors, which start at one point, lie in a plane.
    Coplanar,
}

/// A direction that a relation compares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// That of one of its vectors.
    Along(usize),
    /// At right angles to this vector and the next.
    Normal(usize),
    /// A given one, of length 1.
    Given(Vec3),
}

/// a · b.
pub fn dot<C: Coefficient>(a: &Triple<C>, b: &Triple<C>) -> Polynomial<C> {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// a × b.
pub fn cross<C: Coefficient>(a: &Triple<C>, b: &Triple<C>) -> Triple<C> {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &a[i] * &b[j] - &a[j] * &b[i])
}

/// a − b.
pub fn difference<C: Coefficient>(a: &Triple<C>, b: &Triple<C>) -> Triple<C> {
    [0, 1, 2].map(|axis| a[axis].clone() - b[axis].clone())
}

/// 4 cos²θ, which is a whole number at multiples of 30° and 45°, and at no other rational number of degrees.
fn quarters(degrees: f64) -> f64 {
    let quarters = 4.0 * degrees.to_radians().cos().powi(2);
    if degrees % 15.0 == 0.0 && (quarters - quarters.round()).abs() < WHOLE { quarters.round() } else { quarters }
}

impl Form {
    /// Whether it holds wherever its points are moved, turned or mirrored together.
    pub fn is_invariant(self) -> bool {
        !matches!(self, Self::Linear | Self::Parallel(_, Direction::Given(_)) | Self::Parallel(Direction::Given(_), _))
    }

    /// Whether its equations hold only where it does, or where its points have collapsed. Those of most angles also
    /// hold at the supplement.
    pub fn is_sufficient(self) -> bool {
        !matches!(self, Self::Angle(degrees) if degrees != 90.0)
    }

    /// Whether its equations have exactly the numbers that the file states: no rounded cosine or unit vector.
    pub fn is_exact(self, relation: &dyn Relation) -> bool {
        let whole = |vector: &Vec3| vector.iter().all(|x| x.fract() == 0.0);
        match self {
            Self::Linear => {
                relation.gradients(&vec![Vec3::zeros(); relation.probes().len()]).iter().flatten().all(whole)
            }
            Self::Angle(degrees) => degrees % 15.0 == 0.0 && quarters(degrees).fract() == 0.0,
            Self::Parallel(a, b) => {
                [a, b].iter().all(|direction| !matches!(direction, Direction::Given(along) if !whole(along)))
            }
            Self::Length(_) | Self::Collinear | Self::Coplanar => true,
        }
    }

    /// Polynomials that vanish where `relation` holds exactly, given its vectors `v`. A cross product gives three, of
    /// which two are independent.
    pub fn equations<C: Coefficient>(
        self,
        relation: &dyn Relation,
        v: &[Triple<C>],
        number: impl Fn(f64) -> C,
    ) -> Vec<Polynomial<C>> {
        let constant = |value: f64| Polynomial::constant(number(value));
        let direction = |direction: Direction| match direction {
            Direction::Along(k) => v[k].clone(),
            Direction::Normal(k) => cross(&v[k], &v[k + 1]),
            Direction::Given(along) => [0, 1, 2].map(|axis| constant(along[axis])),
        };
        match self {
            Self::Linear => {
                let origin = vec![Vec3::zeros(); v.len()];
                let (values, gradients) = (relation.values(&origin), relation.gradients(&origin));
                let terms = |row: usize| {
                    v.iter().flatten().zip(gradients[row].iter().flatten()).map(|(x, &slope)| x.scaled(&number(slope)))
                };
                (0..relation.rows()).map(|row| terms(row).sum::<Polynomial<C>>() + constant(values[row])).collect()
            }
            Self::Length(0.0) => v[0].to_vec(),
            Self::Length(length) => vec![dot(&v[0], &v[0]) - constant(length) * constant(length)],
            Self::Angle(90.0) => vec![dot(&v[0], &v[1])],
            Self::Angle(0.0 | 180.0) | Self::Collinear => cross(&v[0], &v[1]).to_vec(),
            Self::Angle(degrees) => {
                let (product, squares) = (dot(&v[0], &v[1]), dot(&v[0], &v[0]) * dot(&v[1], &v[1]));
                vec![constant(4.0) * (&product * &product) - constant(quarters(degrees)) * squares]
            }
            Self::Parallel(a, b) => cross(&direction(a), &direction(b)).to_vec(),
            Self::Coplanar => vec![dot(&cross(&v[0], &v[1]), &v[2])],
        }
    }
}
