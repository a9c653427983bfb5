//! Sparse matrices, stored by rows.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use crate::accumulator::Accumulator;
use crate::numbering::Numbering;
use crate::vector::vectorised;

/// Products take so many entries at a time, in one vector register if their columns are adjacent. Most are: a control
/// point's three coordinates follow each other, and so do the points along a net.
const RUN: usize = 4;

/// Where a matrix's entries are. Copies of a matrix share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub columns: usize,
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
}

impl Pattern {
    /// Where one row's entries are.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// That of Aᵀ. `moved` is told each entry's place in A and in Aᵀ.
    pub fn transposed(&self, mut moved: impl FnMut(usize, usize)) -> Self {
        let (mut starts, rows) = (vec![0u32; self.columns + 1], self.starts.len() - 1);
        self.indices.iter().for_each(|&column| starts[column as usize] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut indices = vec![0; self.indices.len()];
        for row in (0..rows).rev() {
            for place in self.span(row) {
                let slot = &mut starts[self.indices[place] as usize];
                *slot -= 1;
                indices[*slot as usize] = row as u32;
                moved(place, *slot as usize);
            }
        }
        Self { columns: rows, starts, indices }
    }
}

/// For each column of a matrix, the rows that have an entry in it.
#[derive(Clone, Debug)]
pub struct Columns(pub(crate) Pattern);

impl Columns {
    /// Those of `matrix`.
    pub fn of(matrix: &Sparse) -> Self {
        Self(matrix.pattern.transposed(|_, _| {}))
    }

    /// The rows of one `column`, rising.
    #[inline]
    pub fn rows(&self, column: usize) -> &[u32] {
        &self.0.indices[self.0.span(column)]
    }
}

/// A matrix in compressed rows, each with its columns in rising order.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    pub(crate) pattern: Arc<Pattern>,
    values: Vec<f64>,
}

/// Builds a [`Sparse`] row by row.
#[derive(Debug)]
pub struct SparseBuilder {
    pattern: Pattern,
    values: Vec<f64>,
    row: Vec<(u32, f64)>,
}

impl SparseBuilder {
    /// A matrix without rows.
    pub fn new(columns: usize) -> Self {
        Self { pattern: Pattern { columns, starts: vec![0], indices: Vec::new() }, values: Vec::new(), row: Vec::new() }
    }

    /// Adds a row. Entries may come in any order; those of one column are summed.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        let (first, mut is_rising) = (self.values.len(), true);
        entries.into_iter().for_each(|(column, value)| {
            is_rising &= self.pattern.indices[first..].last().is_none_or(|&last| last < column);
            self.pattern.indices.push(column);
            self.values.push(value);
        });
        if !is_rising {
            self.row.clear();
            self.row.extend(self.pattern.indices.drain(first..).zip(self.values.drain(first..)));
            self.row.sort_by_key(|entry| entry.0);
            for run in self.row.chunk_by(|a, b| a.0 == b.0) {
                self.pattern.indices.push(run[0].0);
                self.values.push(run.iter().map(|entry| entry.1).sum());
            }
        }
        self.pattern.starts.push(self.values.len() as u32);
    }

    /// Makes room for so many more entries.
    pub fn reserve(&mut self, entries: usize) {
        self.pattern.indices.reserve(entries);
        self.values.reserve(entries);
    }

    /// Adds the rows of a matrix with as many columns.
    pub fn append(&mut self, rows: &Sparse) {
        let first = self.values.len() as u32;
        self.pattern.starts.extend(rows.pattern.starts[1..].iter().map(|end| first + end));
        self.pattern.indices.extend_from_slice(rows.indices());
        self.values.extend_from_slice(&rows.values);
    }

    /// The matrix.
    pub fn finish(self) -> Sparse {
        Sparse { pattern: Arc::new(self.pattern), values: self.values }
    }
}

impl Sparse {
    /// A matrix from its rows; see [`SparseBuilder::push_row`].
    pub fn from_rows<R: IntoIterator<Item = (u32, f64)>>(columns: usize, rows: impl IntoIterator<Item = R>) -> Self {
        let mut builder = SparseBuilder::new(columns);
        rows.into_iter().for_each(|row| builder.push_row(row));
        builder.finish()
    }

    pub(crate) fn from_parts(pattern: Pattern, values: Vec<f64>) -> Self {
        Self { pattern: Arc::new(pattern), values }
    }

    /// Zeros in the same pattern.
    pub fn zeroed(&self) -> Self {
        Self { pattern: self.pattern.clone(), values: vec![0.0; self.values.len()] }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.pattern.starts.len() - 1
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.pattern.columns
    }

    /// Where the entries of `rows` are in [`Self::values`].
    #[inline]
    pub fn span(&self, rows: Range<usize>) -> Range<usize> {
        self.pattern.starts[rows.start] as usize..self.pattern.starts[rows.end] as usize
    }

    /// The columns and values of a row.
    #[inline]
    pub fn row(&self, row: usize) -> (&[u32], &[f64]) {
        let span = self.span(row..row + 1);
        (&self.pattern.indices[span.clone()], &self.values[span])
    }

    /// The (column, value) pairs of a row.
    #[inline]
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (u32, f64)> + '_ {
        let (columns, values) = self.row(row);
        columns.iter().copied().zip(values.iter().copied())
    }

    /// The column of every entry, row after row.
    pub fn indices(&self) -> &[u32] {
        &self.pattern.indices
    }

    /// Every entry, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Every entry, row after row.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// One entry of A x.
    #[inline(always)]
    pub fn row_times(&self, row: usize, x: &[f64]) -> f64 {
        let (columns, values) = self.row(row);
        let ((runs, last_columns), (values, last_values)) = (columns.as_chunks::<RUN>(), values.as_chunks::<RUN>());
        let mut sums = [0.0; RUN];
        for (run, values) in runs.iter().zip(values) {
            let own = match adjacent(run).and_then(|first| x[first..].first_chunk()) {
                Some(own) => *own,
                None => run.map(|column| x[column as usize]),
            };
            sums = std::array::from_fn(|k| sums[k] + values[k] * own[k]);
        }
        let rest =
            last_columns.iter().zip(last_values).fold(0.0, |sum, (&column, value)| sum + value * x[column as usize]);
        (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
    }

    /// Adds `weight` times one row to `x`.
    #[inline(always)]
    pub fn add_row(&self, row: usize, weight: f64, x: &mut [f64]) {
        self.add_mapped(row, |value| weight * value, x);
    }

    /// Adds to `x` what `map` makes of each entry of one row.
    #[inline(always)]
    pub(crate) fn add_mapped(&self, row: usize, map: impl Fn(f64) -> f64, x: &mut [f64]) {
        let (columns, values) = self.row(row);
        let ((runs, last_columns), (values, last_values)) = (columns.as_chunks::<RUN>(), values.as_chunks::<RUN>());
        for (run, values) in runs.iter().zip(values) {
            match adjacent(run).and_then(|first| x[first..].first_chunk_mut::<RUN>()) {
                Some(own) => *own = std::array::from_fn(|k| own[k] + map(values[k])),
                None => run.iter().zip(values).for_each(|(&column, &value)| x[column as usize] += map(value)),
            }
        }
        last_columns.iter().zip(last_values).for_each(|(&column, &value)| x[column as usize] += map(value));
    }

    /// A x.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows()];
        vectorised(
            #[inline(always)]
            || {
                for (row, own) in product.iter_mut().enumerate() {
                    *own = self.row_times(row, x);
                }
            },
        );
        product
    }

    /// Aᵀ y.
    pub fn transpose_times(&self, y: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.columns()];
        vectorised(
            #[inline(always)]
            || {
                for (row, &weight) in y.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                    self.add_row(row, weight, &mut x);
                }
            },
        );
        x
    }

    /// Aᵀ.
    pub fn transposed(&self) -> Self {
        let mut values = vec![0.0; self.values.len()];
        Self::from_parts(self.pattern.transposed(|from, to| values[to] = self.values[from]), values)
    }

    /// A B.
    pub fn product(&self, other: &Self) -> Self {
        let (mut builder, mut sum) = (SparseBuilder::new(other.columns()), Accumulator::new(other.columns()));
        for row in 0..self.rows() {
            self.entries(row).for_each(|(middle, left)| sum.add(left, other.entries(middle as usize)));
            builder.push_row(sum.drain());
        }
        builder.finish()
    }

    /// The given rows without the columns that they leave empty, and the columns that remain.
    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> (Self, Vec<usize>) {
        let (starts, mut indices, values) = self.copy_rows(rows);
        let numbering = Numbering::new(indices.iter().copied(), self.columns(), indices.len());
        vectorised(
            #[inline(always)]
            || {
                for index in &mut indices {
                    *index = numbering.of(*index).unwrap_or_default();
                }
            },
        );
        let kept = numbering.kept();
        (Self::from_parts(Pattern { columns: kept.len(), starts, indices }, values), kept)
    }

    /// The starts, indices and values of some rows.
    fn copy_rows(&self, rows: impl IntoIterator<Item = usize>) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
        let spans: Vec<Range<usize>> = rows.into_iter().map(|row| self.span(row..row + 1)).collect();
        let count = spans.iter().map(Range::len).sum();
        let (mut starts, mut indices, mut values) = (vec![0], Vec::with_capacity(count), Vec::with_capacity(count));
        for span in spans {
            indices.extend_from_slice(&self.pattern.indices[span.clone()]);
            values.extend_from_slice(&self.values[span]);
            starts.push(values.len() as u32);
        }
        (starts, indices, values)
    }

    /// The submatrix of the given rows, and of the given columns, which must rise.
    pub fn block(&self, rows: impl IntoIterator<Item = usize>, columns: &[usize]) -> Self {
        let (mut starts, mut indices, mut values) = self.copy_rows(rows);
        let numbering =
            Numbering::new(columns.iter().map(|&own| own as u32), self.columns(), indices.len() + columns.len());
        let (mut from, mut kept) = (0, 0);
        vectorised(
            #[inline(always)]
            || {
                for end in &mut starts[1..] {
                    for entry in std::mem::replace(&mut from, *end as usize)..*end as usize {
                        if let Some(new) = numbering.of(indices[entry]) {
                            (indices[kept], values[kept], kept) = (new, values[entry], kept + 1);
                        }
                    }
                    *end = kept as u32;
                }
            },
        );
        indices.truncate(kept);
        values.truncate(kept);
        Self::from_parts(Pattern { columns: columns.len(), starts, indices }, values)
    }

    /// The same matrix with explicit zeros, so that the rows within each of the `groups` have one pattern. The groups
    /// cover all rows in turn.
    pub fn aligned(&self, groups: impl IntoIterator<Item = Range<usize>>) -> Self {
        let rows = groups.into_iter().flat_map(|group| {
            let zeros = self.indices()[self.span(group.clone())].iter().map(|&column| (column, 0.0));
            group.map(move |row| self.entries(row).chain(zeros.clone()))
        });
        Self::from_rows(self.columns(), rows)
    }

    /// This pattern with the values of `other`, whose pattern it includes.
    pub fn filled_from(&self, other: &Self) -> Self {
        let mut values = vec![0.0; self.values.len()];
        for row in 0..self.rows() {
            let mut places = self.span(row..row + 1);
            for (column, value) in other.entries(row) {
                places.find(|&place| self.pattern.indices[place] == column).inspect(|&place| values[place] = value);
            }
        }
        Self { pattern: self.pattern.clone(), values }
    }

    /// Whether every column has an entry.
    pub fn uses_every_column(&self) -> bool {
        let mut is_used = vec![false; self.columns()];
        self.indices().iter().for_each(|&column| is_used[column as usize] = true);
        !is_used.contains(&false)
    }

    /// Whether each row is that of the identity.
    pub fn is_identity(&self) -> bool {
        (0..self.rows()).all(|row| self.row(row) == (&[row as u32][..], &[1.0][..]))
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> DMatrix<f64> {
        let mut dense = DMatrix::zeros(self.rows(), self.columns());
        for row in 0..self.rows() {
            self.entries(row).for_each(|(column, value)| dense[(row, column as usize)] = value);
        }
        dense
    }
}

/// The first of some rising columns, if there is no gap between them.
#[inline(always)]
fn adjacent(run: &[u32; RUN]) -> Option<usize> {
    (run[RUN - 1] - run[0] == RUN as u32 - 1).then_some(run[0] as usize)
}

#[cfg(test)]
mod tests {
    use crate::fixtures::matrix;

    #[test]
    fn products_and_selections_match_dense_ones() {
        let (a, b) = (matrix(1, 9, 400), matrix(2, 400, 11));
        assert!((a.product(&b).to_dense() - a.to_dense() * b.to_dense()).norm() < 1e-14);
        assert_eq!(a.transposed().to_dense(), a.to_dense().transpose());
        for rows in [vec![7, 2], (0..9).collect()] {
            let (part, columns) = a.select(rows.iter().copied());
            assert_eq!(part.to_dense(), a.to_dense().select_rows(&rows).select_columns(&columns));
            assert_eq!(part, a.block(rows, &columns));
        }
    }
}
