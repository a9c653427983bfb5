//! A relaxation of a system, in which everything may move into a fourth dimension.
//!
//! Distances and angles mean the same there, but what is mirrored in space can be turned over, so most of their local
//! minima go. Pressing the fourth coordinates back to zero then leads to a good branch. This is Crippen's energy
//! embedding ("Conformational analysis by energy embedding", J. Comput. Chem. 3, 1982).

use nalgebra::{Vector3, Vector4};
use unknot_linalg::Sparse;
use unknot_nurbs::Vec3;

use crate::relation::{Formula, Gradient, Real, padded};
use crate::space::{constant, length, one_row};
use crate::system::Extra;
use crate::{Bound, Direction, Form, Probe, Relation, ResidualBlock, System};

/// A system in four dimensions.
#[derive(Clone, Debug)]
pub struct Lifted {
    /// Its unknowns are those of the original, then the fourth coordinates. So are its blocks those of the original,
    /// then one for each fourth coordinate, which asks it to be zero.
    pub system: System,
    /// For each fourth coordinate, the original unknown along x of the same handle.
    pub sources: Vec<usize>,
}

/// A relation as it is relaxed. Each vector is followed by another, whose x is its fourth coordinate.
#[derive(Debug)]
enum Relaxed {
    Length(f64),
    /// The difference of cosines, over the sine: near the angle that is the miss, here times a lever.
    Angle {
        radians: f64,
        lever: f64,
    },
    /// Both tangents are square to the normal, which is linear, and has no ridge at 90° for a surface to bend past.
    Normal(Vec3),
    /// One coordinate is zero.
    Coordinate,
}

impl Formula for Relaxed {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let norm = |k: usize| (length(&v[k]).powi(2) + v[k + 1].x.powi(2)).sqrt();
        match *self {
            Self::Length(value) => one_row(norm(0) - D::from(value)),
            Self::Angle { radians, lever } => {
                let cosine = (v[0].dot(&v[2]) + v[1].x * v[3].x) / (norm(0) * norm(2));
                one_row((cosine - D::from(radians.cos())) * D::from(lever / radians.sin()))
            }
            Self::Normal(normal) => [v[0].dot(&constant(&normal)), v[1].dot(&constant(&normal)), D::zero()],
            Self::Coordinate => one_row(v[0].x),
        }
    }

    fn closed_gradients(&self, v: &[Vec3]) -> Option<[Gradient; 3]> {
        let polar = |k: usize| {
            let norm = (length(&v[k]).powi(2) + v[k + 1].x.powi(2)).sqrt();
            (v[k].push(v[k + 1].x) / norm, norm)
        };
        let split = |slope: Vector4<f64>| [slope.xyz(), Vec3::x() * slope.w];
        match *self {
            Self::Length(_) => Some(padded([split(polar(0).0)])),
            Self::Angle { radians, lever } => {
                let ((a, first), (b, second), scale) = (polar(0), polar(2), lever / radians.sin());
                let [p, q] = split((b - a * a.dot(&b)) * (scale / first));
                let [r, s] = split((a - b * a.dot(&b)) * (scale / second));
                Some(padded([[p, q, r, s]]))
            }
            Self::Normal(_) | Self::Coordinate => None,
        }
    }
}

impl Relation for Relaxed {
    fn probes(&self) -> &'static [Probe] {
        let count = match self {
            Self::Coordinate => 1,
            Self::Length(_) | Self::Normal(_) => 2,
            Self::Angle { .. } => 4,
        };
        Probe::any(count)
    }

    fn rows(&self) -> usize {
        if matches!(self, Self::Normal(_)) { 2 } else { 1 }
    }

    fn is_linear(&self) -> bool {
        matches!(self, Self::Normal(_) | Self::Coordinate)
    }
}

impl ResidualBlock {
    /// A block that asks the x of its one vector to be zero.
    pub fn coordinate(tolerance: f64, reach: f64) -> Self {
        Self::auxiliary(Relaxed::Coordinate, Bound::Equal, tolerance, reach)
    }
}

impl System {
    /// The relaxation. Relations that it has no better form for stay as they are.
    pub fn lifted(&self) -> Lifted {
        let (mut sources, mut places) = (Vec::new(), vec![None; self.variables()]);
        let mut in_four = |k: usize| {
            let mut fourth = |source: usize| {
                *places[source].get_or_insert_with(|| {
                    sources.push(source);
                    (self.variables() + sources.len() - 1) as u32
                })
            };
            let row = self.probes().entries(3 * k).map(|(source, share)| (fourth(source as usize), share)).collect();
            [self.extra(k), (Vec3::zeros(), [row, Vec::new(), Vec::new()])]
        };
        let mut relax = |(index, block): (usize, &ResidualBlock)| -> (ResidualBlock, Vec<Extra>) {
            let (own, reach) = (self.block_vectors(index), block.reach());
            let relaxed = |relation| ResidualBlock::auxiliary(relation, Bound::Equal, block.radius(), reach);
            let unchanged = own.clone().map(|k| self.extra(k));
            match block.relation.form().filter(|_| block.is_plain()) {
                Some(Form::Length(value)) if value > 0.0 => {
                    (relaxed(Relaxed::Length(value)), own.flat_map(&mut in_four).collect())
                }
                Some(Form::Angle(degrees)) if block.relation.rows() == 1 => {
                    let angle = Relaxed::Angle { radians: degrees.to_radians(), lever: reach };
                    (relaxed(angle), own.flat_map(&mut in_four).collect())
                }
                Some(Form::Parallel(Direction::Normal(0), Direction::Given(normal))) => {
                    (relaxed(Relaxed::Normal(normal)), unchanged.collect())
                }
                _ => (block.clone(), unchanged.collect()),
            }
        };
        let mut blocks: Vec<_> = self.blocks().iter().enumerate().map(&mut relax).collect();
        let (variables, scale) = (self.variables() + sources.len(), self.scale());
        blocks.extend((self.variables()..variables).map(|fourth| {
            let vector = (Vec3::zeros(), [vec![(fourth as u32, 1.0)], Vec::new(), Vec::new()]);
            (ResidualBlock::coordinate(scale.size, scale.size), vec![vector])
        }));
        let empty = Self::new(Vec::new(), Vec::new(), Sparse::from_rows(0, [[]; 0]), Vec::new(), scale);
        Lifted { system: empty.extended(blocks, variables), sources }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinds::tests::{assert_central_differences, random_vector};

    #[test]
    fn gradients_match_central_differences() {
        let rng = &mut fastrand::Rng::with_seed(3);
        for relation in [Relaxed::Length(20.0), Relaxed::Angle { radians: 0.7, lever: 12.0 }] {
            let v: Vec<Vec3> = relation.probes().iter().map(|_| random_vector(rng)).collect();
            assert_central_differences(&relation, &v);
        }
    }
}
