//! Sparse linear combinations.

/// A combination of numbered things, by rising number.
pub(crate) type Sum = Vec<(u32, f64)>;

/// Adds up the terms of each number.
pub(crate) fn collect(terms: impl IntoIterator<Item = (u32, f64)>) -> Sum {
    let mut sum: Sum = terms.into_iter().collect();
    sum.sort_by_key(|term| term.0);
    sum.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
        next.0 == kept.0
    });
    sum.retain(|term| term.1 != 0.0);
    sum
}

/// The terms of `factor · sum`.
pub(crate) fn scaled(sum: &[(u32, f64)], factor: f64) -> impl Iterator<Item = (u32, f64)> + '_ {
    sum.iter().map(move |&(index, value)| (index, value * factor))
}

/// The length of the vector of coefficients.
pub(crate) fn norm(sum: &[(u32, f64)]) -> f64 {
    dot(sum, sum).sqrt()
}

/// The scalar product of two vectors of coefficients.
pub(crate) fn dot(a: &[(u32, f64)], b: &[(u32, f64)]) -> f64 {
    a.iter().filter_map(|&(index, x)| Some(x * b[b.binary_search_by_key(&index, |term| term.0).ok()?].1)).sum()
}

/// Adds up many terms over a known range of numbers, without sorting them.
pub(crate) struct Accumulator {
    values: Vec<f64>,
    touched: Vec<u32>,
}

impl Accumulator {
    pub fn new(range: usize) -> Self {
        Self { values: vec![0.0; range], touched: Vec::new() }
    }

    pub fn add(&mut self, terms: impl Iterator<Item = (u32, f64)>) {
        for (index, value) in terms {
            let entry = &mut self.values[index as usize];
            if *entry == 0.0 {
                self.touched.push(index);
            }
            *entry += value;
        }
    }

    /// The sum so far, without terms up to `floor`. Starts again from nothing.
    pub fn take(&mut self, floor: f64) -> Sum {
        self.touched.sort_unstable();
        let terms = self.touched.drain(..).map(|index| (index, std::mem::take(&mut self.values[index as usize])));
        terms.filter(|term| term.1.abs() > floor).collect()
    }
}
