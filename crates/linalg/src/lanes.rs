//! Several vectors side by side, so that one pass over a matrix serves them all, in vector registers.

use std::array::from_fn;

use crate::Sparse;

/// How many go together: two registers of four, which keeps a vector of thousands within the second-level cache.
pub const LANES: usize = 8;

/// One entry of each vector.
pub(crate) type Lanes = [f64; LANES];

pub(crate) const ZERO: Lanes = [0.0; LANES];

/// a b, lane by lane.
#[inline(always)]
pub(crate) fn times(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|k| a[k] * b[k])
}

/// sum + a b.
#[inline(always)]
pub(crate) fn plus(sum: Lanes, a: Lanes, b: Lanes) -> Lanes {
    from_fn(|k| sum[k] + a[k] * b[k])
}

/// sum − a b.
#[inline(always)]
pub(crate) fn minus(sum: Lanes, a: Lanes, b: Lanes) -> Lanes {
    from_fn(|k| sum[k] - a[k] * b[k])
}

#[inline(always)]
pub(crate) fn difference(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|k| a[k] - b[k])
}

#[inline(always)]
pub(crate) fn dot(a: &[Lanes], b: &[Lanes]) -> Lanes {
    let mut sum = ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum = plus(sum, a, b);
    }
    sum
}

/// The values of matrices of one pattern. The first fills any lanes that are left.
pub(crate) fn side_by_side<'a>(matrices: impl Iterator<Item = &'a Sparse>) -> Vec<Lanes> {
    let all: Vec<&[f64]> = matrices.map(Sparse::values).collect();
    let first = all.first().copied().unwrap_or_default();
    let lanes: [&[f64]; LANES] = from_fn(|k| all.get(k).copied().unwrap_or(first));
    (0..first.len()).map(|place| lanes.map(|own| own[place])).collect()
}

/// One entry of A x.
#[inline(always)]
pub(crate) fn row_times(matrix: &Sparse, row: usize, x: &[Lanes]) -> Lanes {
    let mut sum = ZERO;
    for (column, value) in matrix.entries(row) {
        sum = plus(sum, [value; LANES], x[column as usize]);
    }
    sum
}

/// Adds `weight` times one row of A to `x`.
#[inline(always)]
pub(crate) fn add_row(matrix: &Sparse, row: usize, weight: Lanes, x: &mut [Lanes]) {
    for (column, value) in matrix.entries(row) {
        x[column as usize] = plus(x[column as usize], [value; LANES], weight);
    }
}

/// Solves (I + T) x = b in place for a strictly triangular T, whose `rows` come in the order in which they can be solved.
#[inline(always)]
pub(crate) fn substitute(triangle: &Sparse, rows: impl Iterator<Item = usize>, x: &mut [Lanes]) {
    for row in rows {
        x[row] = difference(x[row], row_times(triangle, row, x));
    }
}

/// The L D Lᵀ factors of a dense symmetric matrix in each lane.
pub(crate) struct DenseFactors {
    /// The rows of L up to the diagonal, which holds D⁻¹.
    rows: Vec<Vec<Lanes>>,
}

impl DenseFactors {
    /// From the `rows` of the lower triangle.
    #[inline(always)]
    pub fn new(mut rows: Vec<Vec<Lanes>>) -> Self {
        let mut scaled = Vec::new();
        for i in 0..rows.len() {
            let (done, rest) = rows.split_at_mut(i);
            scaled.clear();
            for (j, earlier) in done.iter().enumerate() {
                scaled.push(difference(rest[0][j], dot(&scaled, earlier)));
                rest[0][j] = times(scaled[j], earlier[j]);
            }
            rest[0][i] = difference(rest[0][i], dot(&scaled, &rest[0])).map(f64::recip);
        }
        Self { rows }
    }

    /// How many negative eigenvalues the matrix in one lane has.
    pub fn negative(&self, lane: usize) -> usize {
        self.rows.iter().enumerate().filter(|(i, row)| row[*i][lane] < 0.0).count()
    }

    #[inline(always)]
    pub fn solve(&self, x: &mut [Lanes]) {
        for (i, row) in self.rows.iter().enumerate() {
            x[i] = difference(x[i], dot(&x[..i], row));
        }
        for (i, row) in self.rows.iter().enumerate() {
            x[i] = times(x[i], row[i]);
        }
        for (i, row) in self.rows.iter().enumerate().rev() {
            let own = x[i];
            for (earlier, &entry) in x[..i].iter_mut().zip(row) {
                *earlier = minus(*earlier, entry, own);
            }
        }
    }
}
