//! The storage of an L D Lᵀ factor.
//!
//! The order, the supernodes and their storage are faer's: each is a dense panel by columns, with D on its diagonal.

use std::ops::Range;

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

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

    /// Every supernode, in the order of elimination.
    pub fn all(supernodes: &'a Supernodes) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..supernodes.n_supernodes()).map(|index| Self::of(supernodes, index))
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
    let work: usize = Panel::all(supernodes).map(|panel| panel.work()).sum();
    work / supernodes.len_val().max(1)
}

/// D, in the order of elimination.
pub(crate) fn pivots(supernodes: &Supernodes, values: &[f64]) -> Vec<f64> {
    Panel::all(supernodes)
        .flat_map(|panel| values[panel.values.clone()].iter().step_by(panel.height() + 1).copied())
        .collect()
}

/// The entries of Lᵀ over its diagonal that are not zero.
pub(crate) fn strict_upper(supernodes: &Supernodes, values: &[f64]) -> Sparse {
    let mut upper = SparseBuilder::new(supernodes.nrows());
    for panel in Panel::all(supernodes) {
        for (j, column) in values[panel.values.clone()].chunks_exact(panel.height()).enumerate() {
            let rows = (panel.own.start as u32..panel.own.end as u32).chain(panel.below.iter().copied());
            upper.push_row(rows.zip(column.iter().copied()).skip(j + 1).filter(|entry| entry.1 != 0.0));
        }
    }
    upper.finish()
}
