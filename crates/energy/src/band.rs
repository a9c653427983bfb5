//! A matrix over a control net in which only near neighbours are coupled.

use unknot_nurbs::{Knots, Patch};

/// Added to the diagonal as a fraction of itself, so that rounding cannot make the matrix of a sliver indefinite.
const RIDGE: f64 = 1e-14;

/// Entry (a, b) is kept for control points no more than `reach` apart along u and along v.
pub(crate) struct Band {
    counts: [usize; 2],
    reach: [usize; 2],
    /// Indexed by the row's i, the offset in i, the row's j, the offset in j.
    values: Vec<f64>,
}

/// How far apart two coupled points can be. A jump in the second derivative at a knot couples five rows.
fn reach(knots: &Knots) -> usize {
    let breaks = knots.breaks();
    let is_rough = breaks[1..breaks.len() - 1].iter().any(|&t| knots.multiplicity(t) + 1 >= knots.degree());
    if is_rough { knots.degree().max(4) } else { knots.degree() }
}

impl Band {
    pub fn new(patch: &Patch) -> Self {
        let (counts, reach) = (patch.counts(), [0, 1].map(|axis| reach(patch.knots(axis))));
        Self { counts, reach, values: vec![0.0; (0..2).map(|axis| counts[axis] * (2 * reach[axis] + 1)).product()] }
    }

    /// The length of a strip: the entries that couple one row of the net with another.
    pub fn strip_len(&self) -> usize {
        self.counts[1] * (2 * self.reach[1] + 1)
    }

    /// Where in a strip the entry for columns `j` and `l` of the net lies.
    pub fn in_strip(&self, j: usize, l: usize) -> usize {
        j * (2 * self.reach[1] + 1) + l + self.reach[1] - j
    }

    fn strip_start(&self, i: usize, k: usize) -> usize {
        (i * (2 * self.reach[0] + 1) + k + self.reach[0] - i) * self.strip_len()
    }

    /// Adds to the entries that couple rows `i <= k` of the net.
    pub fn add_strip(&mut self, i: usize, k: usize, strip: &[f64]) {
        let start = self.strip_start(i, k);
        self.values[start..].iter_mut().zip(strip).for_each(|(value, term)| *value += term);
    }

    /// Adds `weight · r rᵀ` for a sparse vector `r` over the control points, in which an index may repeat.
    pub fn add_square(&mut self, r: &[(usize, f64)], weight: f64) {
        for (&(a, x), &(b, y)) in r.iter().flat_map(|a| r.iter().map(move |b| (a, b))) {
            if a <= b {
                let place = self.place(a, b);
                self.values[place] += weight * x * y;
            }
        }
    }

    fn place(&self, a: usize, b: usize) -> usize {
        let nv = self.counts[1];
        self.strip_start(a / nv, b / nv) + self.in_strip(a % nv, b % nv)
    }

    /// Full rows with rising columns, mirrored from the upper triangle, and scaled on both sides by `weight`.
    pub fn rows(&self, weight: impl Fn(usize) -> f64) -> Vec<Vec<(u32, f64)>> {
        let [nu, nv] = self.counts;
        let near =
            |axis: usize, k: usize| k.saturating_sub(self.reach[axis])..self.counts[axis].min(k + self.reach[axis] + 1);
        let row = |i: usize, j: usize| {
            let mut entries = Vec::with_capacity(near(0, i).len() * near(1, j).len());
            for (k, l) in near(0, i).flat_map(|k| near(1, j).map(move |l| (k, l))) {
                let (a, b) = (i * nv + j, k * nv + l);
                let upper = if a <= b { [i, k, j, l] } else { [k, i, l, j] };
                let value = self.values[self.strip_start(upper[0], upper[1]) + self.in_strip(upper[2], upper[3])];
                if value != 0.0 {
                    entries.push((b as u32, value * (weight(a) * weight(b)) * if a == b { 1.0 + RIDGE } else { 1.0 }));
                }
            }
            entries
        };
        (0..nu * nv).map(|index| row(index / nv, index % nv)).collect()
    }
}
