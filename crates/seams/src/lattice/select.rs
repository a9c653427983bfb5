//! Chooses the lattice's handles: the nodes whose effects on the seams are clearly independent.
//!
//! Seams are curves, so most of what a lattice can do to space does nothing to them.

use nalgebra::DMatrix;
use unknot_linalg::semidefinite_root;

use crate::sum::Sum;

/// A node is a handle if its effect differs by this much from any combination of those taken before it.
const INDEPENDENT: f64 = 1e-3;

/// Across an initial gap, a node could part the two sides by shearing the space between them, which costs nothing. So
/// its effect must also be this many times the gap's share of a cell, up to [`MOST_DEMANDED`].
const OVER_GAP: f64 = 20.0;
const MOST_DEMANDED: f64 = 0.03;

/// Columns that should come first are scaled by this while they are chosen.
const PREFERENCE: f64 = 8.0;

/// The rising indices of the columns of `rows` to keep. Those from `preferred` on are taken first. `gap` is the
/// widest initial gap, in cells.
pub(super) fn independent_columns(rows: &[&Sum], columns: usize, preferred: usize, gap: f64) -> Vec<usize> {
    let floor = (OVER_GAP * gap).clamp(INDEPENDENT, MOST_DEMANDED).powi(2);
    let mut norms = vec![0.0; columns];
    rows.iter().copied().flatten().for_each(|&(column, value)| norms[column as usize] += value * value);
    let candidates: Vec<usize> = (0..columns).filter(|&column| norms[column] > floor).collect();
    if candidates.is_empty() {
        return candidates;
    }
    let mut places = vec![None; columns];
    candidates.iter().enumerate().for_each(|(place, &column)| places[column] = Some(place));

    let size = candidates.len();
    let mut gram = DMatrix::<f64>::zeros(size, size);
    for row in rows {
        let scale = |column: u32| if column as usize >= preferred { PREFERENCE } else { 1.0 };
        let terms: Vec<(usize, f64)> =
            row.iter().filter_map(|&(c, value)| Some((places[c as usize]?, value * scale(c)))).collect();
        for (k, &(a, x)) in terms.iter().enumerate() {
            let column = &mut gram.as_mut_slice()[a * size..(a + 1) * size];
            terms[k..].iter().for_each(|&(b, y)| column[b] += x * y);
        }
    }
    gram.fill_upper_triangle_with_lower_triangle();
    let (_, pivots) = semidefinite_root(&gram, floor);
    let mut kept: Vec<usize> = pivots.into_iter().map(|place| candidates[place]).collect();
    kept.sort_unstable();
    kept
}
