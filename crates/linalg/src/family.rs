//! The extreme singular values of many matrices that differ in a few rows.
//!
//! Each is J = [F; W P], where only the small matrix W changes. So F Fᵀ − τ I = L D Lᵀ is factored once, and each J borders it
//! (Hager, "Updating the inverse of a matrix", SIAM Review 31, 1989). With Y = L⁻¹F Pᵀ, the Schur complement of the border is
//! W T Wᵀ − τ I, where T = P Pᵀ − Yᵀ D⁻¹ Y. What is shared is then multiplied by the Lanczos vectors of several J at once.

use crate::cholesky::Unpacked;
use crate::lanczos::{SETTLED, SHIFTED, lanczos_in_lanes};
use crate::lanes::{self, DenseFactors, LANES, Lanes, ZERO};
use crate::vector::{scatter, vectorised};
use crate::{Gram, Likeness, SingularRange, Sparse, SparseBuilder};

/// P is small while T has at most this many entries for each row of J, which is about what L has.
const SMALL_BORDER: usize = 16;

/// What the matrices share.
#[derive(Debug)]
pub struct Family {
    /// The rows of J that are those of W P, in which F is empty.
    changing: Vec<usize>,
    /// F Fᵀ, P Fᵀ and P Pᵀ.
    fixed: Sparse,
    coupling: Sparse,
    corner: Sparse,
    factors: Unpacked,
    /// Yᵀ, and T by rows.
    responses: Sparse,
    schur: Vec<Vec<f64>>,
}

/// One matrix of a family.
#[derive(Debug)]
pub struct Member {
    /// J.
    pub matrix: Sparse,
    /// W, which has one pattern throughout the family.
    pub weights: Sparse,
}

impl Family {
    /// From a `sample` of J, whose `changing` rows rise and are combinations of the `probes` P. None unless those are few.
    pub fn new(sample: &Sparse, gram: &Gram, changing: Vec<usize>, probes: &Sparse, like: &Likeness) -> Option<Self> {
        (probes.rows().pow(2) <= SMALL_BORDER * sample.rows()).then_some(())?;
        let mut kept = sample.clone();
        changing.iter().for_each(|&row| kept.values_mut()[sample.span(row..row + 1)].fill(0.0));
        let lower = gram.assemble(&kept);
        let (fixed, factors) = (symmetric(&lower), gram.factor_shifted(lower, like.shift)?.unpacked()?);
        let columns = probes.transposed();
        let (coupling, corner) = (kept.product(&columns).transposed(), probes.product(&columns));
        let responses = forward_solutions(&factors, &coupling);
        let row = |row: usize| {
            let (mut scaled, mut own) = (vec![0.0; sample.rows()], vec![0.0; probes.rows()]);
            responses.entries(row).for_each(|(turn, y)| scaled[turn as usize] = y / factors.pivots[turn as usize]);
            corner.add_row(row, 1.0, &mut own);
            crate::vector::shifted(&own, -1.0, &responses.times(&scaled))
        };
        let schur = (0..probes.rows()).map(row).collect();
        Some(Self { changing, fixed, coupling, corner, factors, responses, schur })
    }

    /// The range of each of up to [`LANES`] members; none where an eigenvalue under the shift is not a dependent row's.
    pub fn ranges(&self, members: &[Member], like: &Likeness) -> Vec<Option<SingularRange>> {
        let Some(first) = members.first() else { return Vec::new() };
        let border =
            Border { pattern: &first.weights, values: lanes::side_by_side(members.iter().map(|own| &own.weights)) };
        let most = vectorised(
            #[inline(always)]
            || self.most(&border, like),
        );
        let (least, complement) = vectorised(
            #[inline(always)]
            || self.least(&border, like),
        );
        // F's empty rows have the pivot −τ.
        let shared = self.factors.pivots.iter().filter(|&&pivot| pivot < 0.0).count() - self.changing.len();
        let range = |(lane, member): (usize, &Member)| {
            let is_sound =
                least[lane].is_finite() && shared + complement.negative(lane) == like.nullity(&member.matrix);
            is_sound.then(|| SingularRange { least: least[lane].sqrt(), most: most[lane].sqrt() })
        };
        members.iter().take(LANES).enumerate().map(range).collect()
    }

    /// The largest eigenvalue of J Jᵀ.
    #[inline(always)]
    fn most(&self, border: &Border<'_>, like: &Likeness) -> Lanes {
        lanczos_in_lanes(
            &like.start,
            #[inline(always)]
            |y: &[Lanes], product: &mut [Lanes]| {
                for (row, own) in product.iter_mut().enumerate() {
                    *own = lanes::row_times(&self.fixed, row, y);
                }
                let pulls = border.transpose_times(self.changing.iter().map(|&row| y[row]));
                let mut seen = vec![ZERO; pulls.len()];
                for (probe, &pull) in pulls.iter().enumerate() {
                    seen[probe] = lanes::row_times(&self.coupling, probe, y);
                    lanes::add_row(&self.coupling, probe, pull, product);
                }
                for (probe, &pull) in pulls.iter().enumerate() {
                    lanes::add_row(&self.corner, probe, pull, &mut seen);
                }
                for (own, &row) in self.changing.iter().enumerate() {
                    product[row] = border.row_times(own, &seen);
                }
            },
            |top| top,
            SETTLED,
        )
    }

    /// The least eigenvalue of J Jᵀ over τ, and the factors of the Schur complement.
    #[inline(always)]
    fn least(&self, border: &Border<'_>, like: &Likeness) -> (Lanes, DenseFactors) {
        let (Unpacked { lower, upper, pivots, turns }, complement) =
            (&self.factors, self.complement(border, like.shift));
        let (mut start, inverses) = (like.start.clone(), Vec::from_iter(pivots.iter().map(|pivot| pivot.recip())));
        scatter(&mut start, turns, &like.start);
        let mut scaled = vec![ZERO; start.len()];
        let least = lanczos_in_lanes(
            &start,
            #[inline(always)]
            |b: &[Lanes], x: &mut [Lanes]| {
                for row in 0..b.len() {
                    scaled[row] = lanes::difference(b[row], lanes::row_times(lower, row, &scaled));
                    x[row] = lanes::times(scaled[row], [inverses[row]; LANES]);
                }
                let (mut seen, mut own) = (Vec::new(), Vec::new());
                for probe in 0..self.responses.rows() {
                    seen.push(lanes::row_times(&self.responses, probe, x));
                }
                for (k, &row) in self.changing.iter().enumerate() {
                    own.push(lanes::difference(b[turns[row]], border.row_times(k, &seen)));
                }
                complement.solve(&mut own);
                for (probe, pull) in border.transpose_times(own.iter().copied()).into_iter().enumerate() {
                    for (turn, y) in self.responses.entries(probe).map(|(turn, y)| (turn as usize, y)) {
                        x[turn] = lanes::minus(x[turn], [y * inverses[turn]; LANES], pull);
                    }
                }
                lanes::substitute(upper, (0..b.len()).rev(), x);
                self.changing.iter().zip(own).for_each(|(&row, own)| x[turns[row]] = own);
            },
            |top| like.unshifted(top),
            SHIFTED,
        );
        (least, complement)
    }

    /// The factors of W T Wᵀ − τ I.
    #[inline(always)]
    fn complement(&self, border: &Border<'_>, shift: f64) -> DenseFactors {
        let (mut rows, mut seen) = (Vec::new(), vec![ZERO; self.schur.len()]);
        for row in 0..self.changing.len() {
            seen.fill(ZERO);
            for (probe, weight) in border.entries(row) {
                for (sum, &entry) in seen.iter_mut().zip(&self.schur[probe]) {
                    *sum = lanes::plus(*sum, [entry; LANES], weight);
                }
            }
            let mut own: Vec<Lanes> = (0..=row).map(|other| border.row_times(other, &seen)).collect();
            own[row] = lanes::difference(own[row], [shift; LANES]);
            rows.push(own);
        }
        DenseFactors::new(rows)
    }
}

/// W in each lane.
struct Border<'a> {
    pattern: &'a Sparse,
    values: Vec<Lanes>,
}

impl Border<'_> {
    #[inline(always)]
    fn entries(&self, row: usize) -> impl Iterator<Item = (usize, Lanes)> + '_ {
        let columns = self.pattern.row(row).0.iter().map(|&column| column as usize);
        columns.zip(self.values[self.pattern.span(row..row + 1)].iter().copied())
    }

    #[inline(always)]
    fn row_times(&self, row: usize, x: &[Lanes]) -> Lanes {
        self.entries(row).fold(ZERO, |sum, (column, weight)| lanes::plus(sum, weight, x[column]))
    }

    #[inline(always)]
    fn transpose_times(&self, y: impl Iterator<Item = Lanes>) -> Vec<Lanes> {
        let mut x = vec![ZERO; self.pattern.columns()];
        for (row, own) in y.enumerate() {
            self.entries(row).for_each(|(column, weight)| x[column] = lanes::plus(x[column], weight, own));
        }
        x
    }
}

/// The whole of a symmetric matrix, without its zeros.
fn symmetric(lower: &Sparse) -> Sparse {
    let upper = lower.transposed();
    let row = |row: usize| lower.entries(row).chain(upper.entries(row).skip(1)).filter(|entry| entry.1 != 0.0);
    Sparse::from_rows(lower.rows(), (0..lower.rows()).map(row))
}

/// L⁻¹b for each row b of `sides`. A sparse b reaches only its ancestors in the elimination tree.
fn forward_solutions(factors: &Unpacked, sides: &Sparse) -> Sparse {
    let (mut solutions, mut x) = (SparseBuilder::new(sides.columns()), vec![0.0; sides.columns()]);
    for side in 0..sides.rows() {
        sides.entries(side).for_each(|(row, value)| x[factors.turns[row as usize]] = value);
        solutions.push_row((0..x.len()).filter_map(|turn| {
            let own = Some(std::mem::take(&mut x[turn])).filter(|&own| own != 0.0)?;
            factors.upper.add_row(turn, -own, &mut x);
            Some((turn as u32, own))
        }));
    }
    solutions.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::banded;
    use crate::vector::random;

    /// The first probe is also a fixed row, so a member whose first row is that probe alone has a dependent row.
    #[test]
    fn members_have_the_singular_values_of_an_svd() {
        let rng = &mut fastrand::Rng::with_seed(7);
        let (fixed, mut probes) = (banded(rng, 150, 600, 12), banded(rng, 6, 600, 12));
        probes[0] = fixed[40].clone();
        let probes = Sparse::from_rows(600, probes);
        let member = |w: &[f64]| {
            let weights =
                Sparse::from_rows(6, (0..3).map(|k| [(2 * k, w[2 * k as usize]), (2 * k + 1, w[2 * k as usize + 1])]));
            let own = weights.product(&probes);
            let rows = fixed.iter().cloned().chain((0..3).map(|row| own.entries(row).collect()));
            Member { matrix: Sparse::from_rows(600, rows), weights }
        };
        let (sample, changing) = (member(&[1.0; 6]).matrix, vec![150, 151, 152]);
        let gram = Gram::new(&sample).unwrap();
        let like = Likeness::new(&sample, &gram, &changing, vec![vec![40, 150]]).unwrap();
        let family = Family::new(&sample, &gram, changing, &probes, &like).unwrap();
        let mut members: Vec<_> = (0..4).map(|_| Vec::from_iter(random(rng, 6).iter().map(|w| 2.0 + w))).collect();
        members.extend([vec![3.0, 0.0, 1.0, 1.0, 1.0, 1.0], vec![1.0, 1.0, 0.0, 0.0, 1.0, 1.0]]);
        members.push(vec![1.0, 1e-3, 1.0, 1.0, 1.0, 1.0]);
        let members: Vec<Member> = members.iter().map(|w| member(w)).collect();
        let mut ranges = family.ranges(&members, &like);
        assert_eq!(ranges.pop(), Some(None), "a tiny singular value must not be hidden");
        for (range, member) in ranges.into_iter().zip(&members) {
            let (range, values) = (range.unwrap(), member.matrix.to_dense().singular_values());
            let least = values.iter().copied().filter(|&value| value > 1e-9).fold(f64::MAX, f64::min);
            assert!((range.least / least - 1.0).abs() + (range.most / values.max() - 1.0).abs() < 1e-4, "{range:?}");
        }
    }
}
