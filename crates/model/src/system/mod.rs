//! Requirements over scalar unknowns: blocks of rows r(v), with vectors v = base + P x.

mod rebuild;
mod select;

use std::ops::Range;
use std::sync::Arc;

use unknot_linalg::vector::dot;
use unknot_linalg::{Sparse, SparseBuilder};
use unknot_nurbs::Vec3;

pub use self::rebuild::Extra;
pub use self::select::Subsystem;
use crate::ResidualBlock;
use crate::cover::Cover;

/// The lengths that thresholds are measured against, so that none depends on units or origin.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The size of the model and of what is asked of it.
    pub size: f64,
    /// A row this near to zero is zero: far under the tolerance, and just over the coordinates' rounding.
    pub precision: f64,
    /// The diagonal of the model's box, or the largest move or distance that is asked. No remedy may move further.
    pub far: f64,
    /// A shape in which a control point or joint moves further than this does not count.
    pub runaway: f64,
}

/// Requirements, and the linear map from the unknowns to the vectors that they see. The unknowns are moves: x = 0 is
/// the initial shape.
///
/// A requirement is a run of blocks of one constraint. It is kept, removed and blamed as a whole.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) blocks: Vec<ResidualBlock>,
    /// Each requirement's first block, and after the last their count.
    requirements: Vec<usize>,
    /// P: three rows for each vector.
    probes: Arc<Sparse>,
    /// For each vector, s if its rows for y and z are that for x, s and 2 s columns on; else 0. One row then serves for all.
    pub(crate) strides: Vec<u32>,
    base: Vec<Vec3>,
    /// For each unknown, the handle that it is a coordinate of. Any unknowns after those are no handles' moves.
    handles: Vec<u32>,
    /// Each block's first vector and first row, and after the last their counts.
    starts: Vec<(usize, usize)>,
    /// The Jacobian's pattern, holding the constant rows of the linear blocks.
    template: Arc<Sparse>,
    /// For each entry of P in a non-linear block, its place within each of that block's rows.
    pub(crate) slots: Arc<Vec<u32>>,
    scale: Scale,
    /// The requirements that are sampled, rising, each with what it was sampled from.
    pub(crate) covers: Vec<Covered>,
    /// For each unknown, its index among the problem's; empty if nothing is sampled.
    pub(crate) unknowns: Vec<usize>,
}

/// A requirement that holds all over a curve or a region, or slides on one.
#[derive(Clone, Debug)]
pub(crate) struct Covered {
    pub requirement: usize,
    pub cover: Arc<Cover>,
    /// The unknowns that its samples may come to use.
    pub support: Vec<u32>,
}

impl System {
    /// `base` has a vector, and `probes` three rows, for each probe of each block in turn. `handles` has the handle of
    /// each unknown, or of the first so many.
    pub fn new(blocks: Vec<ResidualBlock>, base: Vec<Vec3>, probes: Sparse, handles: Vec<u32>, scale: Scale) -> Self {
        let (starts, mut template) = (starts(&blocks), SparseBuilder::new(probes.columns()));
        let (mut slots, mut columns) = (vec![0; probes.values().len()], Vec::new());
        let most = |(block, &(first, _)): (&ResidualBlock, &(usize, usize))| {
            let entries = probes.span(3 * first..3 * (first + block.vectors())).len();
            if block.relation.is_linear() { entries } else { block.rows() * entries }
        };
        template.reserve(blocks.iter().zip(&starts).map(most).sum());
        // For each unknown, the first vector of the last block that used it, and its slot there.
        let mut places = vec![(usize::MAX, 0); probes.columns()];
        for (block, &(first, _)) in blocks.iter().zip(&starts) {
            let vectors = first..first + block.vectors();
            if block.relation.is_linear() {
                for gradient in block.gradients(&base[vectors.clone()]) {
                    let slopes = (3 * first..3 * vectors.end).zip(gradient.iter().flatten());
                    // A zero coefficient is no edge of the graph.
                    template.push_row(slopes.filter(|(_, slope)| **slope != 0.0).flat_map(|(row, &slope)| {
                        probes.entries(row).map(move |(column, value)| (column, slope * value))
                    }));
                }
            } else {
                let span = probes.span(3 * first..3 * vectors.end);
                columns.clear();
                columns.extend_from_slice(&probes.indices()[span.clone()]);
                columns.retain(|&column| std::mem::replace(&mut places[column as usize].0, first) != first);
                columns.sort_unstable();
                (0..).zip(&columns).for_each(|(slot, &column)| places[column as usize].1 = slot);
                span.for_each(|k| slots[k] = places[probes.indices()[k] as usize].1);
                (0..block.rows()).for_each(|_| template.push_row(columns.iter().map(|&column| (column, 0.0))));
            }
        }
        let (requirements, template, covers, unknowns) = (runs(&blocks), template.finish(), Vec::new(), Vec::new());
        let strides = strides(&probes);
        let (probes, template, slots) = (Arc::new(probes), Arc::new(template), Arc::new(slots));
        Self { blocks, requirements, probes, strides, base, handles, starts, template, slots, scale, covers, unknowns }
    }

    /// The blocks of all requirements in turn.
    #[inline]
    pub fn blocks(&self) -> &[ResidualBlock] {
        &self.blocks
    }

    /// How many requirements there are.
    pub fn requirements(&self) -> usize {
        self.requirements.len() - 1
    }

    /// How many unknowns there are.
    pub fn variables(&self) -> usize {
        self.probes.columns()
    }

    /// How many rows there are.
    pub fn rows(&self) -> usize {
        self.template.rows()
    }

    /// The lengths that thresholds are measured against.
    #[inline]
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// P, with rows 3k to 3k + 2 for vector k.
    #[inline]
    pub fn probes(&self) -> &Sparse {
        &self.probes
    }

    /// The vectors at x = 0.
    pub fn base(&self) -> &[Vec3] {
        &self.base
    }

    /// The pattern of the Jacobian. The rows of linear blocks hold their values; the others hold zeros.
    pub fn pattern(&self) -> &Sparse {
        &self.template
    }

    /// The unknowns of each handle.
    pub fn handles(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let runs = self.handles.chunk_by(|a, b| a == b);
        runs.scan(0, |first, run| Some(std::mem::replace(first, *first + run.len())..*first))
    }

    /// The indices of a block's vectors.
    #[inline]
    pub fn block_vectors(&self, block: usize) -> Range<usize> {
        self.starts[block].0..self.starts[block + 1].0
    }

    /// The indices of a block's rows.
    #[inline]
    pub fn block_rows(&self, block: usize) -> Range<usize> {
        self.starts[block].1..self.starts[block + 1].1
    }

    /// The indices of a requirement's blocks.
    pub fn blocks_of(&self, requirement: usize) -> Range<usize> {
        self.requirements[requirement]..self.requirements[requirement + 1]
    }

    /// A requirement's first block, which stands for it where its kind is all that matters.
    pub fn lead(&self, requirement: usize) -> &ResidualBlock {
        &self.blocks[self.requirements[requirement]]
    }

    /// The indices of a requirement's vectors.
    pub fn vectors_of(&self, requirement: usize) -> Range<usize> {
        let blocks = self.blocks_of(requirement);
        self.starts[blocks.start].0..self.starts[blocks.end].0
    }

    /// The indices of a requirement's rows.
    pub fn rows_of(&self, requirement: usize) -> Range<usize> {
        let blocks = self.blocks_of(requirement);
        self.starts[blocks.start].1..self.starts[blocks.end].1
    }

    /// The requirement that a row belongs to.
    pub fn owner(&self, row: usize) -> usize {
        self.requirements.partition_point(|&block| self.starts[block].1 <= row) - 1
    }

    pub(crate) fn covered(&self, requirement: usize) -> Option<&Covered> {
        self.covers.binary_search_by_key(&requirement, |each| each.requirement).ok().map(|k| &self.covers[k])
    }

    /// The unknowns that a requirement's rows use, or may come to, with repeats.
    pub fn variables_of(&self, requirement: usize) -> impl Iterator<Item = usize> + '_ {
        let support = self.covered(requirement).into_iter().flat_map(|own| &own.support);
        let used = &self.template.indices()[self.template.span(self.rows_of(requirement))];
        used.iter().chain(support).map(|&column| column as usize)
    }

    /// Whether a requirement's rows are all linear.
    pub fn is_linear_in(&self, requirement: usize) -> bool {
        self.blocks[self.blocks_of(requirement)].iter().all(|block| block.relation.is_linear())
    }

    /// Whether every row is linear.
    pub fn is_linear(&self) -> bool {
        self.blocks.iter().all(|block| block.relation.is_linear())
    }

    /// The block of a requirement that is missed most at `x`, or nearest to it, with its vectors there. An empty `x` is the initial shape.
    pub fn worst(&self, requirement: usize, x: &[f64]) -> (&ResidualBlock, Vec<Vec3>) {
        let vector = |k: usize| if x.is_empty() { self.base[k] } else { self.base[k] + self.change(k, x) };
        let seen = self.blocks_of(requirement).map(|k| (&self.blocks[k], self.block_vectors(k).map(vector).collect()));
        let missed = seen.map(|(block, v): (&ResidualBlock, Vec<Vec3>)| (block.excess(&v), (block, v)));
        missed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or((self.lead(requirement), Vec::new()), |worst| worst.1)
    }

    /// By how many tolerances a requirement is missed at `x`, at its worst sample. An empty `x` is the initial shape.
    pub fn miss(&self, requirement: usize, x: &[f64]) -> f64 {
        let (block, v) = self.worst(requirement, x);
        block.miss(&v)
    }

    /// Each block with its share of `vectors`.
    pub fn each<'a>(&'a self, vectors: &'a [Vec3]) -> impl Iterator<Item = (&'a ResidualBlock, &'a [Vec3])> {
        self.blocks.iter().enumerate().map(move |(index, block)| (block, &vectors[self.block_vectors(index)]))
    }

    /// Whether a handle moves so far at `x` that the shape does not count.
    pub fn runs_away(&self, x: &[f64]) -> bool {
        self.handles().any(|own| dot(&x[own.clone()], &x[own]) > self.scale.runaway.powi(2))
    }

    /// The rows, in length units.
    pub fn residuals(&self, vectors: &[Vec3]) -> Vec<f64> {
        let mut rows = Vec::with_capacity(self.rows());
        self.each(vectors).for_each(|(block, v)| rows.extend(block.values(v)));
        rows
    }
}

fn strides(probes: &Sparse) -> Vec<u32> {
    let stride = |k: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| probes.row(3 * k + axis));
        let stride = y.0.first()?.checked_sub(*x.0.first()?)?;
        let follows = |a: &[u32], b: &[u32]| a.iter().zip(b).fold(true, |all, (a, b)| all & (a + stride == *b));
        (x.1 == y.1 && x.1 == z.1 && follows(x.0, y.0) && follows(y.0, z.0)).then_some(stride)
    };
    (0..probes.rows() / 3).map(|k| stride(k).unwrap_or(0)).collect()
}

/// Each requirement's first block, and after the last their count.
fn runs(blocks: &[ResidualBlock]) -> Vec<usize> {
    let begins = |&k: &usize| k == 0 || blocks[k].constraint != blocks[k - 1].constraint;
    (0..blocks.len()).filter(begins).chain([blocks.len()]).collect()
}

/// Each block's first vector and first row, and after the last their counts.
fn starts(blocks: &[ResidualBlock]) -> Vec<(usize, usize)> {
    let ends = blocks.iter().scan((0, 0), |end, block| {
        *end = (end.0 + block.vectors(), end.1 + block.rows());
        Some(*end)
    });
    [(0, 0)].into_iter().chain(ends).collect()
}
