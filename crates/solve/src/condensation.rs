//! Static condensation of one sheet, along one axis: the Schur complement of its stiffness on a few probes (Guyan,
//! "Reduction of stiffness and mass matrices", AIAA Journal 3, 1965).

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use unknot_linalg::vector::{add_scaled, dot, gather, largest, scaled, shifted};
use unknot_linalg::{Breakdown, Cholesky, Gram, Inverse, LANES, RowBasis, Sparse, semidefinite_root};

/// How much stiffer than the sheet a held row is in the factors. Refinement removes what it still gives, and the
/// digits that it costs.
const PENALTY: f64 = 1e7;

/// Refinement ends when the held rows are met to this share of the move.
const HELD_SHARE: f64 = 1e-12;
const REFINEMENTS: usize = 30;

/// Probes that reach no further than this in some direction do not reach in it. Coefficients are about 1.
const PROBE_CUTOFF: f64 = 1e-11;

/// Condensation under this share of the largest is rounding: of the factors alone, and of held rows too.
const RIGID_SHARES: [f64; 2] = [1e-15, 1e-10];

/// Minimises ½ qᵀK q − fᵀq subject to A q = b, by the method of multipliers, on the factors of K + ρ AᵀA.
#[derive(Debug)]
pub(crate) struct ConstrainedSheet {
    stiffness: Sparse,
    held: Sparse,
    penalty: f64,
    factor: Factor,
}

#[derive(Debug)]
enum Factor {
    Whole(Cholesky),
    /// If K = I, those of AᵀA + I ÷ ρ. They go through A Aᵀ if that is the smaller.
    Plain(Inverse<'static>),
}

impl ConstrainedSheet {
    /// `stiffness` is K in full, positive definite; `held` is A, whose rows may be dependent.
    pub fn new(stiffness: &Sparse, held: Sparse) -> Result<Self, Breakdown> {
        let count = stiffness.rows();
        let diagonal = |row: usize| stiffness.entries(row).filter(move |entry| entry.0 as usize == row);
        let penalty = PENALTY * (0..count).flat_map(diagonal).map(|entry| entry.1).sum::<f64>() / count as f64;
        if held.rows() > 0 && stiffness.is_identity() {
            let factor = Factor::Plain(Gram::new(&held)?.invert_shifted(&held, penalty.recip())?.into_owned());
            return Ok(Self { stiffness: stiffness.clone(), held, penalty, factor });
        }
        let normal = held.transposed().product(&held);
        let lower = (0..count).map(|row| {
            let stiffened = normal.entries(row).map(|(column, value)| (column, penalty * value));
            stiffness.entries(row).chain(stiffened).filter(move |entry| entry.0 as usize <= row)
        });
        let factor = Factor::Whole(Cholesky::new(&Sparse::from_rows(count, lower))?);
        Ok(Self { stiffness: stiffness.clone(), held, penalty, factor })
    }

    pub fn holds(&self, held: &Sparse) -> bool {
        self.held == *held
    }

    /// qᵀK q.
    pub fn energy(&self, q: &[f64]) -> f64 {
        dot(q, &self.stiffness.times(q))
    }

    /// The move under each of `forces`, end to end, with the held rows at `values`; and for each, the sum of the sizes of
    /// the held rows' multipliers.
    pub fn respond(&self, forces: &[f64], values: &[f64]) -> Result<(Vec<f64>, Vec<f64>), Breakdown> {
        let (count, mut moves) = (self.stiffness.rows(), vec![0.0; forces.len()]);
        let mut multipliers = vec![vec![0.0; values.len()]; forces.len() / count];
        for round in 0..REFINEMENTS {
            let mut change = forces.to_vec();
            for ((side, q), lambda) in change.chunks_mut(count).zip(moves.chunks(count)).zip(&multipliers) {
                let gap = shifted(values, -1.0, &self.held.times(q));
                add_scaled(side, -1.0, &self.held.transpose_times(&shifted(lambda, -self.penalty, &gap)));
                if round > 0 {
                    add_scaled(side, -1.0, &self.stiffness.times(q));
                }
            }
            match &self.factor {
                Factor::Whole(factor) => factor.solve(&mut change),
                Factor::Plain(inverse) => {
                    change = change
                        .chunks(count)
                        .flat_map(|side| scaled(self.penalty.recip(), &inverse.solve(side)))
                        .collect();
                }
            }
            add_scaled(&mut moves, 1.0, &change);
            // A force on a held point moves nothing; measure against what it would have moved.
            let size = largest(&moves).max(largest(forces) * PENALTY / self.penalty);
            let mut worst = 0.0f64;
            for (q, lambda) in moves.chunks(count).zip(&mut multipliers) {
                let excess = shifted(&self.held.times(q), -1.0, values);
                add_scaled(lambda, self.penalty, &excess);
                worst = worst.max(largest(&excess));
            }
            let settled = round > 0 && largest(&change) <= HELD_SHARE.sqrt() * size;
            if values.is_empty()
                || settled && worst <= HELD_SHARE * size * if round + 1 < REFINEMENTS { 1.0 } else { PENALTY.sqrt() }
            {
                let reactions = multipliers.iter().map(|lambda| lambda.iter().map(|each| each.abs()).sum()).collect();
                return if size.is_finite() { Ok((moves, reactions)) } else { Err(Breakdown) };
            }
        }
        Err(Breakdown)
    }

    pub fn no_values(&self) -> Vec<f64> {
        vec![0.0; self.held.rows()]
    }
}

/// Coordinates u for the moves of least energy that give each position of the probes; their energy is ‖u‖².
///
/// With Q an orthonormal basis of the probes P = C Qᵀ, and Qᵀ K⁻¹ Q = L Lᵀ, the probes move by C L W u. Going through Q
/// keeps probes that are nearly alike from being squared into the rounding. The rotation W makes the product
/// triangular, which halves the Jacobian.
#[derive(Debug)]
pub(crate) struct Condensation {
    /// C L W: one row for each probe.
    pub probes: DMatrix<f64>,
    /// The unknowns that the probes use.
    touched: Vec<usize>,
    /// The pivot columns of Q, and the triangle that L has on them.
    basis: DMatrix<f64>,
    triangle: DMatrix<f64>,
    rotation: DMatrix<f64>,
    /// For a unit force along each of those columns, the sum of the sizes of the held rows' multipliers.
    reactions: Vec<f64>,
}

impl Condensation {
    pub fn new(sheet: &ConstrainedSheet, probes: &Sparse) -> Result<Self, Breakdown> {
        let (probes, touched) = probes.select(0..probes.rows());
        let RowBasis { basis, coordinates } = RowBasis::new(&probes, PROBE_CUTOFF);
        let (count, rank) = (sheet.stiffness.rows(), basis.ncols());
        let batch = |first: usize| {
            let width = LANES.min(rank - first);
            let forces = (first..first + width).flat_map(|k| spread(basis.column(k).as_slice(), &touched, count));
            let (moves, reactions) = sheet.respond(&forces.collect::<Vec<f64>>(), &sheet.no_values())?;
            let seen = DMatrix::from_fn(touched.len(), width, |i, k| moves[k * count + touched[i]]);
            Ok((basis.tr_mul(&seen).data.into(), reactions))
        };
        let (batches, reactions): (Vec<Vec<f64>>, Vec<Vec<f64>>) =
            (0..rank).into_par_iter().step_by(LANES).map(batch).collect::<Result<_, _>>()?;
        let compliance = DMatrix::from_vec(rank, rank, batches.concat());
        let scale = largest(compliance.as_slice()).max(PENALTY / sheet.penalty);
        let (root, pivots) = semidefinite_root(&compliance, RIGID_SHARES[usize::from(sheet.held.rows() > 0)] * scale);
        let (rotation, upper) = match (coordinates * &root).transpose() {
            rigid if pivots.is_empty() => (DMatrix::zeros(0, 0), rigid),
            moves => moves.qr().unpack(),
        };
        Ok(Self {
            probes: upper.transpose(),
            rotation,
            touched,
            basis: basis.select_columns(&pivots),
            triangle: root.select_rows(&pivots),
            reactions: gather(&reactions.concat(), &pivots),
        })
    }

    /// The forces along the columns of the basis that give `u`.
    fn forces(&self, u: &[f64]) -> Result<DVector<f64>, Breakdown> {
        self.triangle.tr_solve_lower_triangular(&(&self.rotation * DVector::from_column_slice(u))).ok_or(Breakdown)
    }

    /// The move of the whole sheet at `u`.
    pub fn lift(&self, sheet: &ConstrainedSheet, u: &[f64]) -> Result<Vec<f64>, Breakdown> {
        let force = spread((&self.basis * self.forces(u)?).as_slice(), &self.touched, sheet.stiffness.rows());
        Ok(sheet.respond(&force, &sheet.no_values())?.0)
    }

    /// An upper bound on the sum of the sizes of the held rows' multipliers at `u`.
    pub fn reaction(&self, u: &[f64]) -> f64 {
        self.forces(u).map_or(f64::INFINITY, |forces| dot(forces.abs().as_slice(), &self.reactions))
    }

    /// The u that moves the probes as `q` does.
    pub fn coordinates(&self, q: &[f64]) -> Vec<f64> {
        let mut seen = self.basis.tr_mul(&DVector::from_vec(gather(q, &self.touched)));
        self.triangle.solve_lower_triangular_mut(&mut seen);
        self.rotation.tr_mul(&seen).data.into()
    }
}

fn spread(values: &[f64], places: &[usize], count: usize) -> Vec<f64> {
    let mut all = vec![0.0; count];
    unknot_linalg::vector::scatter(&mut all, places, values);
    all
}
