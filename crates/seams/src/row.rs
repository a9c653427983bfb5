//! Sparse rows: linear combinations of numbered things, such as control points or lattice nodes.

/// The terms of a combination, as numbers and their coefficients. An equation is a row that must come to zero.
pub(crate) type Row = Vec<(u32, f64)>;

/// The row with the terms of each number added up, by rising number.
pub(crate) fn summed(terms: impl IntoIterator<Item = (u32, f64)>) -> Row {
    let mut terms: Row = terms.into_iter().collect();
    terms.sort_by_key(|term| term.0);
    let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|term| term.1).sum::<f64>()));
    sums.filter(|term| term.1 != 0.0).collect()
}

/// The terms of `factor · row`.
pub(crate) fn scaled(row: &[(u32, f64)], factor: f64) -> impl Iterator<Item = (u32, f64)> + '_ {
    row.iter().map(move |&(index, value)| (index, value * factor))
}

/// The 2-norm of a row in which no number repeats.
pub(crate) fn norm(row: &[(u32, f64)]) -> f64 {
    row.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
}

/// The largest magnitude of a coefficient.
pub(crate) fn largest(row: &[(u32, f64)]) -> f64 {
    row.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
}
