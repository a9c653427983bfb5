//! Sums of sparse vectors (Gilbert, Moler and Schreiber's sparse accumulator, SIAM J. Matrix Anal. Appl. 13, 1992).

/// A sum, in a dense table with a list of the entries in use.
pub struct Accumulator {
    sums: Vec<f64>,
    seen: Vec<bool>,
    touched: Vec<u32>,
}

impl Accumulator {
    /// For vectors of this `length`.
    pub fn new(length: usize) -> Self {
        Self { sums: vec![0.0; length], seen: vec![false; length], touched: Vec::new() }
    }

    /// Adds `weight` times a vector.
    #[inline]
    pub fn add(&mut self, weight: f64, entries: impl IntoIterator<Item = (u32, f64)>) {
        for (index, value) in entries {
            self.sums[index as usize] += weight * value;
            if !std::mem::replace(&mut self.seen[index as usize], true) {
                self.touched.push(index);
            }
        }
    }

    /// The entries of the sum, rising. Once they are all taken, it is empty.
    pub(crate) fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.touched.sort_unstable();
        self.drain_unsorted()
    }

    /// The same, without the entries up to `floor`.
    pub fn take_over(&mut self, floor: f64) -> Vec<(u32, f64)> {
        self.drain().filter(|entry| entry.1.abs() > floor).collect()
    }

    /// All entries, in the order in which they were first added to.
    pub(crate) fn drain_unsorted(&mut self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.touched.drain(..).map(|index| {
            self.seen[index as usize] = false;
            (index, std::mem::take(&mut self.sums[index as usize]))
        })
    }
}
