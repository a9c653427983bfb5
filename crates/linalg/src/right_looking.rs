//! The numbers of an L D Lᵀ factor whose supernodes are small.
//!
//! faer's kernels spend most of their time getting started on panels this small. Here a few columns at a time are factored, and
//! their product with themselves is subtracted from later columns in tiles that fit the registers (Ng and Peyton, "Block
//! sparse Cholesky algorithms on advanced uniprocessor computers", SIAM J. Sci. Comput. 14, 1993).

use crate::subtrees::{Share, shares};
use crate::supernodal::{Panel, Supernodes};
use crate::vector::{add_scaled, vectorised};
use crate::{Breakdown, Sparse};

/// The side of a tile: its 16 sums take half of the vector registers that every 64-bit processor has.
const TILE: usize = 4;

/// The most columns that are factored before later ones are updated. More would leave too much work outside the tiles.
const STRIP: usize = 12;

/// What is to stand for each pivot.
pub(crate) type Pivot<'a> = &'a (dyn Fn(f64) -> f64 + Sync);

/// Where the entries of a matrix go in its factor, and who factors what.
#[derive(Debug)]
pub(crate) struct Scatter {
    /// Each column's supernode.
    homes: Vec<u32>,
    /// Each entry's place among the values.
    places: Vec<u32>,
    /// Each supernode's.
    shares: Vec<Share>,
}

impl Scatter {
    /// For a `lower` triangle, whose rows are eliminated in these `turns`.
    pub fn new(supernodes: &Supernodes, lower: &Sparse, turns: &[u32]) -> Self {
        let panels = Vec::from_iter(Panel::all(supernodes));
        let homes = Vec::from_iter((0..).zip(&panels).flat_map(|(index, panel)| panel.own.clone().map(move |_| index)));
        let mut places = Vec::with_capacity(lower.values().len());
        for (row, &turn) in turns.iter().enumerate() {
            places.extend(lower.row(row).0.iter().map(|&other| {
                let (column, row) = (turn.min(turns[other as usize]) as usize, turn.max(turns[other as usize]));
                let panel = &panels[homes[column] as usize];
                let within = (row as usize).min(panel.own.end) - panel.own.start;
                let place = within + panel.below.partition_point(|&below| below < row);
                (panel.values.start + panel.start_of(column) + place) as u32
            }));
        }
        let node = |panel: &Panel<'_>| (panel.below.first().map(|&row| homes[row as usize] as usize), panel.work());
        Self { shares: shares(&Vec::from_iter(panels.iter().map(node))), homes, places }
    }

    /// Whether two threads factor it.
    pub fn is_shared(&self) -> bool {
        self.shares.contains(&Share::Second)
    }

    /// Writes the factor of `lower` into `values`, which are zero.
    pub fn factor(
        &self,
        supernodes: &Supernodes,
        lower: &Sparse,
        mut values: &mut [f64],
        pivot: Pivot<'_>,
    ) -> Result<(), Breakdown> {
        self.places.iter().zip(lower.values()).for_each(|(&place, &value)| values[place as usize] = value);
        let size = |index: usize| Panel::of(supernodes, index).values.len();
        let mut panels =
            Vec::from_iter((0..self.shares.len()).map(|index| values.split_off_mut(..size(index)).unwrap_or_default()));
        if self.is_shared() {
            // The second half sums its updates of the trunk apart.
            let in_trunk = |&index: &usize| self.shares[index] == Share::Trunk;
            let mut sums = vec![0.0; (0..panels.len()).filter(in_trunk).map(size).sum()];
            let mut left = sums.as_mut_slice();
            let mut second = Vec::from_iter(panels.iter_mut().zip(&self.shares).map(|(panel, share)| match share {
                Share::Trunk => left.split_off_mut(..panel.len()).unwrap_or_default(),
                Share::First => Default::default(),
                Share::Second => std::mem::take(panel),
            }));
            let (first, other) = rayon::join(
                || self.factor_share(supernodes, Share::First, &mut panels, pivot),
                || self.factor_share(supernodes, Share::Second, &mut second, pivot),
            );
            first.and(other)?;
            (0..panels.len()).filter(in_trunk).for_each(|index| add_scaled(panels[index], 1.0, second[index]));
        }
        self.factor_share(supernodes, Share::Trunk, &mut panels, pivot)
    }

    /// Factors the supernodes of one `share`, given the values of those and of their ancestors.
    fn factor_share(
        &self,
        supernodes: &Supernodes,
        share: Share,
        panels: &mut [&mut [f64]],
        pivot: Pivot<'_>,
    ) -> Result<(), Breakdown> {
        let (mut update, mut rows) = (Update::default(), Vec::new());
        let home = |column: usize| (self.homes[column] as usize, Panel::of(supernodes, self.homes[column] as usize));
        vectorised(
            #[inline(always)]
            || {
                for index in (0..panels.len()).filter(|&index| self.shares[index] == share) {
                    let panel = Panel::of(supernodes, index);
                    rows.clear();
                    rows.extend(panel.own.start as u32..panel.own.end as u32);
                    rows.extend_from_slice(panel.below);
                    for first in (0..panel.own.len()).step_by(STRIP) {
                        let (end, height) = ((first + STRIP).min(panel.own.len()), panel.height());
                        let strip = &mut panels[index][first * height..end * height];
                        factor_strip(strip, height, first, pivot)?;
                        update.pack(strip, height, first);
                        update.subtract(&rows[end..], home, panels);
                    }
                }
                Ok(())
            },
        )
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
    fn subtract<'a>(&mut self, rows: &[u32], home: impl Fn(usize) -> (usize, Panel<'a>), panels: &mut [&mut [f64]]) {
        let (width, mut scaled, mut target) =
            (self.pivots.len(), [[0.0; TILE]; STRIP], None::<((usize, Panel<'a>), usize)>);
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
                target.take_if(|((_, panel), _)| column >= panel.own.end);
                let ((number, panel), located) = target.get_or_insert_with(|| {
                    let home = home(column);
                    home.1.locate(&rows[index..], &mut self.places);
                    (home, index)
                });
                let own = &mut panels[*number][panel.start_of(column)..];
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
