//! The numbers of an L D Lᵀ factor whose supernodes are small, and solves with any such factor.
//!
//! The order, the supernodes and their storage are faer's: each is a dense panel by columns, with D on its diagonal. faer's
//! own kernels spend most of their time getting started on panels this small. Here a few columns at a time are factored, and
//! their product with themselves is subtracted from later columns in tiles that fit the registers (right-looking; Ng and
//! Peyton, "Block sparse Cholesky algorithms on advanced uniprocessor computers", SIAM J. Sci. Comput. 14, 1993).

use std::ops::Range;

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use crate::lanes::{self, LANES, Lanes, ZERO};
use crate::vector::{add_scaled, dot};
use crate::{Breakdown, Sparse, SparseBuilder};

/// The side of a tile: its 16 sums take half of the vector registers that every 64-bit processor has.
const TILE: usize = 4;

/// The most columns that are factored before later ones are updated. More would leave too much work outside the tiles.
const STRIP: usize = 12;

pub(crate) type Supernodes = SymbolicSupernodalCholesky<u32>;

/// One supernode.
struct Panel<'a> {
    /// Its columns, which are also its first rows; and its other rows, rising.
    own: Range<usize>,
    below: &'a [u32],
    /// Where it is among the values.
    values: Range<usize>,
}

impl<'a> Panel<'a> {
    #[inline]
    fn of(supernodes: &'a Supernodes, index: usize) -> Self {
        let starts = supernodes.col_ptr_for_val();
        Self {
            own: supernodes.supernode_begin()[index] as usize..supernodes.supernode_end()[index] as usize,
            below: supernodes.supernode(index).pattern(),
            values: starts[index] as usize..starts[index + 1] as usize,
        }
    }

    fn height(&self) -> usize {
        self.own.len() + self.below.len()
    }

    /// Where one of its columns starts among the values.
    fn start_of(&self, column: usize) -> usize {
        self.values.start + (column - self.own.start) * self.height()
    }

    /// Replaces `places` with the place in its columns of each of `rows`, which rise and are all among its own.
    fn locate(&self, rows: &[u32], places: &mut Vec<u32>) {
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
    let work: usize = panels.map(|panel| (panel.height().pow(3) - panel.below.len().pow(3)) / 6).sum();
    work / supernodes.len_val().max(1)
}

/// Where the entries of a matrix go in its factor.
#[derive(Debug)]
pub(crate) struct Scatter {
    /// Each column's supernode.
    homes: Vec<u32>,
    /// Each entry's place among the values.
    places: Vec<u32>,
}

impl Scatter {
    /// For a `lower` triangle, whose rows are eliminated in these `turns`.
    pub fn new(supernodes: &Supernodes, lower: &Sparse, turns: &[u32]) -> Self {
        let columns = |index: usize| Panel::of(supernodes, index).own.map(move |_| index as u32);
        let homes: Vec<u32> = (0..supernodes.n_supernodes()).flat_map(columns).collect();
        let mut places = Vec::with_capacity(lower.values().len());
        for (row, &turn) in turns.iter().enumerate() {
            places.extend(lower.row(row).0.iter().map(|&other| {
                let (column, row) = (turn.min(turns[other as usize]) as usize, turn.max(turns[other as usize]));
                let panel = Panel::of(supernodes, homes[column] as usize);
                let within = (row as usize).min(panel.own.end) - panel.own.start;
                (panel.start_of(column) + within + panel.below.partition_point(|&below| below < row)) as u32
            }));
        }
        Self { homes, places }
    }

    /// Writes the factor of `lower` into `values`, which are zero. `pivot` gives what is to stand for each pivot.
    #[inline(always)]
    pub fn factor(
        &self,
        supernodes: &Supernodes,
        lower: &Sparse,
        values: &mut [f64],
        pivot: impl Fn(f64) -> f64,
    ) -> Result<(), Breakdown> {
        self.places.iter().zip(lower.values()).for_each(|(&place, &value)| values[place as usize] = value);
        let (mut update, mut rows) = (Update::default(), Vec::new());
        for panel in (0..supernodes.n_supernodes()).map(|index| Panel::of(supernodes, index)) {
            rows.clear();
            rows.extend(panel.own.start as u32..panel.own.end as u32);
            rows.extend_from_slice(panel.below);
            for first in (0..panel.own.len()).step_by(STRIP) {
                let (end, height) = ((first + STRIP).min(panel.own.len()), panel.height());
                let strip = &mut values[panel.values.start + first * height..panel.values.start + end * height];
                factor_strip(strip, height, first, &pivot)?;
                update.pack(strip, height, first);
                update.subtract(&rows[end..], |column| Panel::of(supernodes, self.homes[column] as usize), values);
            }
        }
        Ok(())
    }
}

/// Factors some columns of a panel, each `height` long, of which the first has its diagonal at `first`.
#[inline(always)]
fn factor_strip(strip: &mut [f64], height: usize, first: usize, pivot: impl Fn(f64) -> f64) -> Result<(), Breakdown> {
    for j in 0..strip.len() / height {
        let (done, rest) = strip.split_at_mut(j * height);
        let column = &mut rest[first + j..height];
        for (k, earlier) in done.chunks_exact(height).enumerate() {
            add_scaled(column, -earlier[first + j] * earlier[first + k], &earlier[first + j..]);
        }
        let diagonal = Some(pivot(column[0])).filter(|value| value.is_finite() && *value != 0.0).ok_or(Breakdown)?;
        let inverse = diagonal.recip();
        column.iter_mut().for_each(|value| *value *= inverse);
        column[0] = diagonal;
    }
    Ok(())
}

/// L D Lᵀ for the rows under one strip.
#[derive(Default)]
struct Update {
    pivots: Vec<f64>,
    /// L: for each tile of rows, each column's entries.
    packed: Vec<[f64; TILE]>,
    /// One tile of columns of the product, by rows.
    product: Vec<[f64; TILE]>,
    places: Vec<u32>,
}

impl Update {
    #[inline(always)]
    fn pack(&mut self, strip: &[f64], height: usize, first: usize) {
        let width = strip.len() / height;
        self.pivots.clear();
        self.packed.clear();
        self.packed.resize((height - first - width).div_ceil(TILE) * width, [0.0; TILE]);
        for (k, column) in strip.chunks_exact(height).enumerate() {
            self.pivots.push(column[first + k]);
            let (tiles, rest) = column[first + width..].as_chunks::<TILE>();
            tiles.iter().enumerate().for_each(|(tile, entries)| self.packed[tile * width + k] = *entries);
            rest.iter().enumerate().for_each(|(row, entry)| self.packed[tiles.len() * width + k][row] = *entry);
        }
    }

    /// Subtracts it from the columns that are numbered as its `rows` are, each of which has a `home`.
    #[inline(always)]
    fn subtract<'a>(&mut self, rows: &[u32], home: impl Fn(usize) -> Panel<'a>, values: &mut [f64]) {
        let (width, mut scaled, mut target) = (self.pivots.len(), [[0.0; TILE]; STRIP], None::<(Panel<'a>, usize)>);
        for (tile, columns) in rows.chunks(TILE).enumerate() {
            let packed = &self.packed[tile * width..];
            for ((own, entries), pivot) in scaled.iter_mut().zip(packed).zip(&self.pivots) {
                *own = entries.map(|entry| entry * pivot);
            }
            self.product.resize(packed.len() / width * TILE, [0.0; TILE]);
            for (own, left) in self.product.as_chunks_mut().0.iter_mut().zip(packed.chunks_exact(width)) {
                *own = multiply(left, &scaled);
            }
            for (k, &column) in columns.iter().enumerate() {
                let (index, column) = (tile * TILE + k, column as usize);
                target.take_if(|(panel, _)| column >= panel.own.end);
                let (panel, located) = target.get_or_insert_with(|| {
                    let panel = home(column);
                    panel.locate(&rows[index..], &mut self.places);
                    (panel, index)
                });
                let own = &mut values[panel.start_of(column)..];
                let entries = self.places[index - *located..].iter().zip(&self.product[k..]);
                entries.for_each(|(&place, row)| own[place as usize] -= row[k]);
            }
        }
    }
}

/// The sum of the outer products of `left` and `right`.
#[inline(always)]
fn multiply(left: &[[f64; TILE]], right: &[[f64; TILE]]) -> [[f64; TILE]; TILE] {
    let mut sums = [[0.0; TILE]; TILE];
    for (left, right) in left.iter().zip(right) {
        for (row, factor) in sums.iter_mut().zip(left) {
            row.iter_mut().zip(right).for_each(|(sum, other)| *sum += factor * other);
        }
    }
    sums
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
