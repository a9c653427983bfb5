//! The storage of an L D Lᵀ factor, and solves with it.
//!
//! The order, the supernodes and their storage are faer's: each is a dense panel by columns, with D on its diagonal.

use std::ops::Range;

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use crate::lanes::{self, LANES, Lanes, ZERO};
use crate::vector::{add_scaled, dot};
use crate::{Sparse, SparseBuilder};

pub(crate) type Supernodes = SymbolicSupernodalCholesky<u32>;

/// One supernode.
pub(crate) struct Panel<'a> {
    /// Its columns, which are also its first rows; and its other rows, rising.
    pub own: Range<usize>,
    pub below: &'a [u32],
    /// Where it is among the values.
    pub values: Range<usize>,
}

impl<'a> Panel<'a> {
    #[inline]
    pub fn of(supernodes: &'a Supernodes, index: usize) -> Self {
        let starts = supernodes.col_ptr_for_val();
        Self {
            own: supernodes.supernode_begin()[index] as usize..supernodes.supernode_end()[index] as usize,
            below: supernodes.supernode(index).pattern(),
            values: starts[index] as usize..starts[index + 1] as usize,
        }
    }

    pub fn height(&self) -> usize {
        self.own.len() + self.below.len()
    }

    /// The multiplications that it takes, with its updates of later ones.
    pub fn work(&self) -> usize {
        (self.height().pow(3) - self.below.len().pow(3)) / 6
    }

    /// Where one of its columns starts among its values.
    pub fn start_of(&self, column: usize) -> usize {
        (column - self.own.start) * self.height()
    }

    /// Replaces `places` with the place in its columns of each of `rows`, which rise and are all among its own.
    pub fn locate(&self, rows: &[u32], places: &mut Vec<u32>) {
        let mut passed = 0;
        places.clear();
        places.extend(rows.iter().map(|&row| {
            if (row as usize) < self.own.end {
                return row - self.own.start as u32;
            }
            while self.below[passed] < row {
                passed += 1;
            }
            (self.own.len() + passed) as u32
        }));
    }
}

/// The multiplications of a factorisation, for each entry of the factor.
pub(crate) fn intensity(supernodes: &Supernodes) -> usize {
    let panels = (0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index));
    let work: usize = panels.map(|panel| panel.work()).sum();
    work / supernodes.len_val().max(1)
}

/// D, in the order of elimination.
pub(crate) fn pivots(supernodes: &Supernodes, values: &[f64]) -> Vec<f64> {
    let panels = (0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index));
    panels.flat_map(|panel| values[panel.values.clone()].iter().step_by(panel.height() + 1).copied()).collect()
}

/// The entries of Lᵀ over its diagonal that are not zero.
pub(crate) fn strict_upper(supernodes: &Supernodes, values: &[f64]) -> Sparse {
    let mut upper = SparseBuilder::new(supernodes.nrows());
    for panel in (0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index)) {
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate() {
            let rows = (panel.own.start as u32..panel.own.end as u32).chain(panel.below.iter().copied());
            upper.push_row(rows.zip(column.iter().copied()).skip(j + 1).filter(|entry| entry.1 != 0.0));
        }
    }
    upper.finish()
}

/// Solves L D Lᵀ x = b in place.
#[inline(always)]
pub(crate) fn substitute(supernodes: &Supernodes, values: &[f64], x: &mut [f64]) {
    let (panels, mut work) = ((0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index)), Vec::new());
    for panel in panels.clone() {
        let Panel { own, below, .. } = &panel;
        // A sparse right-hand side reaches few panels.
        if x[own.clone()].iter().all(|&value| value == 0.0) {
            continue;
        } else if own.len() == 1 {
            let (column, value) = (&values[panel.values.clone()], x[own.start]);
            below.iter().zip(&column[1..]).for_each(|(&row, entry)| x[row as usize] -= value * entry);
            x[own.start] = value / column[0];
            continue;
        }
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.resize(panel.height(), 0.0);
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate() {
            let value = work[j];
            add_scaled(&mut work[j + 1..], -value, &column[j + 1..]);
            x[own.start + j] = value / column[j];
        }
        below.iter().zip(&work[own.len()..]).for_each(|(&row, change)| x[row as usize] += change);
    }
    for panel in panels.rev() {
        let Panel { own, below, .. } = &panel;
        if own.len() == 1 {
            let terms = below.iter().zip(&values[panel.values.clone()][1..]);
            x[own.start] -= terms.map(|(&row, entry)| entry * x[row as usize]).sum::<f64>();
            continue;
        }
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.extend(below.iter().map(|&row| x[row as usize]));
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate().rev() {
            work[j] -= dot(&column[j + 1..], &work[j + 1..]);
        }
        x[own.clone()].copy_from_slice(&work[..own.len()]);
    }
}

/// The same for several right-hand sides.
#[inline(always)]
pub(crate) fn substitute_in_lanes(supernodes: &Supernodes, values: &[f64], x: &mut [Lanes]) {
    let (panels, mut work) = ((0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index)), Vec::new());
    for panel in panels.clone() {
        let Panel { own, below, .. } = &panel;
        if x[own.clone()].iter().all(|&value| value == ZERO) {
            continue;
        }
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        work.resize(panel.height(), ZERO);
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate() {
            let value = work[j];
            for (later, &entry) in work[j + 1..].iter_mut().zip(&column[j + 1..]) {
                *later = lanes::minus(*later, [entry; LANES], value);
            }
            x[own.start + j] = lanes::times(value, [column[j].recip(); LANES]);
        }
        for (&row, &change) in below.iter().zip(&work[own.len()..]) {
            x[row as usize] = lanes::plus(x[row as usize], [1.0; LANES], change);
        }
    }
    for panel in panels.rev() {
        let Panel { own, below, .. } = &panel;
        work.clear();
        work.extend_from_slice(&x[own.clone()]);
        for &row in *below {
            work.push(x[row as usize]);
        }
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate().rev() {
            let mut value = work[j];
            for (&later, &entry) in work[j + 1..].iter().zip(&column[j + 1..]) {
                value = lanes::minus(value, [entry; LANES], later);
            }
            work[j] = value;
        }
        x[own.clone()].copy_from_slice(&work[..own.len()]);
    }
}
