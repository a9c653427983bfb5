//! Requirements over scalar unknowns: blocks of rows r(v), with vectors v = base + P x.

use std::ops::Range;
use std::sync::Arc;

use unknot_linalg::vector::dot;
use unknot_linalg::{Sparse, SparseBuilder};
use unknot_nurbs::Vec3;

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
    probes: Sparse,
    /// For each vector, whether its rows for y and z are that for x, one and two columns on. Then one row serves for all.
    pub(crate) isotropic: Vec<bool>,
    base: Vec<Vec3>,
    /// For each unknown, the handle that it is a coordinate of. Any unknowns after those are no handles' moves.
    handles: Vec<u32>,
    /// Each block's first vector and first row, and after the last their counts.
    starts: Vec<(usize, usize)>,
    /// The Jacobian's pattern, holding the constant rows of the linear blocks.
    template: Sparse,
    /// For each entry of P in a non-linear block, its place within each of that block's rows.
    pub(crate) slots: Vec<u32>,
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

/// Some requirements of a system, over only the unknowns that they use.
#[derive(Clone, Debug)]
pub struct Subsystem {
    /// The requirements.
    pub system: System,
    /// For each of its unknowns, that unknown's index in the whole.
    pub variables: Vec<usize>,
}

impl System {
    /// `base` has a vector, and `probes` three rows, for each probe of each block in turn. `handles` has the handle of
    /// each unknown, or of the first so many.
    pub fn new(blocks: Vec<ResidualBlock>, base: Vec<Vec3>, probes: Sparse, handles: Vec<u32>, scale: Scale) -> Self {
        let (starts, mut template) = (starts(&blocks), SparseBuilder::new(probes.columns()));
        let (mut slots, mut columns) = (vec![0; probes.values().len()], Vec::new());
        template.reserve(probes.values().len());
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
        let isotropic = (0..base.len()).map(|k| is_isotropic(&probes, k)).collect();
        Self {
            blocks,
            requirements,
            probes,
            isotropic,
            base,
            handles,
            starts,
            template,
            slots,
            scale,
            covers,
            unknowns,
        }
    }

    /// The blocks of all requirements in turn.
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
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// P, with rows 3k to 3k + 2 for vector k.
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
    pub fn block_vectors(&self, block: usize) -> Range<usize> {
        self.starts[block].0..self.starts[block + 1].0
    }

    /// The indices of a block's rows.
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

    /// The given requirements alone.
    pub fn select(&self, requirements: &[usize]) -> Subsystem {
        let vectors = requirements.iter().flat_map(|&index| self.vectors_of(index));
        let (probes, mut variables) = self.probes.select(vectors.flat_map(|k| 3 * k..3 * k + 3));
        let supports = requirements.iter().filter_map(|&index| self.covered(index)).flat_map(|own| &own.support);
        variables.extend(supports.map(|&variable| variable as usize));
        if variables.len() == probes.columns() {
            return Subsystem { system: self.part(requirements, probes, &variables), variables };
        }
        variables.sort_unstable();
        variables.dedup();
        Subsystem { system: self.over(requirements, &variables), variables }
    }

    /// The given requirements over the given unknowns, which must rise and include all that they use.
    pub fn over(&self, requirements: &[usize], variables: &[usize]) -> Self {
        let vectors = requirements.iter().flat_map(|&index| self.vectors_of(index));
        self.part(requirements, self.probes.block(vectors.flat_map(|k| 3 * k..3 * k + 3), variables), variables)
    }

    fn part(&self, requirements: &[usize], probes: Sparse, variables: &[usize]) -> Self {
        let blocks: Vec<ResidualBlock> =
            requirements.iter().flat_map(|&index| &self.blocks[self.blocks_of(index)]).cloned().collect();
        let base = requirements.iter().flat_map(|&index| self.vectors_of(index)).map(|k| self.base[k]).collect();
        let handles = variables.iter().filter_map(|&variable| self.handles.get(variable).copied()).collect();
        let covered = |(requirement, &index): (usize, &usize)| {
            let own = self.covered(index)?;
            let support = own.support.iter().filter_map(|&variable| variables.binary_search(&(variable as usize)).ok());
            Some(Covered { requirement, cover: own.cover.clone(), support: support.map(|k| k as u32).collect() })
        };
        let covers: Vec<Covered> = requirements.iter().enumerate().filter_map(covered).collect();
        let unknowns = variables.iter().filter(|_| !covers.is_empty()).map(|&k| self.unknowns[k]).collect();
        // The unknowns keep their order, so every entry keeps its slot.
        let template = self.template.block(requirements.iter().flat_map(|&index| self.rows_of(index)), variables);
        let (mut slots, mut isotropic) = (Vec::with_capacity(probes.values().len()), Vec::new());
        for vectors in requirements.iter().map(|&index| self.vectors_of(index)) {
            isotropic.extend_from_slice(&self.isotropic[vectors.clone()]);
            slots.extend_from_slice(&self.slots[self.probes.span(3 * vectors.start..3 * vectors.end)]);
        }
        let (requirements, starts, scale) = (runs(&blocks), starts(&blocks), self.scale);
        Self {
            blocks,
            requirements,
            probes,
            isotropic,
            base,
            handles,
            starts,
            template,
            slots,
            scale,
            covers,
            unknowns,
        }
    }

    /// The same blocks with each coordinate of each vector for an unknown. Its Jacobian W has W P for this one's.
    pub fn over_vectors(&self) -> Self {
        let count = self.probes.rows();
        let identity = Sparse::from_rows(count, (0..count as u32).map(|k| [(k, 1.0)]));
        Self::new(self.blocks.clone(), self.base.clone(), identity, Vec::new(), self.scale)
    }

    /// A system over the same unknowns, of the blocks that `fill` puts into a draft.
    pub(crate) fn rebuilt(&self, fill: impl FnOnce(&mut Rebuilding<'_>)) -> Self {
        let probes = SparseBuilder::new(self.variables());
        let mut new = Rebuilding { old: self, blocks: Vec::new(), base: Vec::new(), probes };
        fill(&mut new);
        Self::new(new.blocks, new.base, new.probes.finish(), self.handles.clone(), self.scale)
    }

    /// The given requirements, numbered anew, over the same unknowns and with the same shapes counting.
    pub(crate) fn keeping(&self, requirements: &[usize]) -> Self {
        let mut kept = self.over(requirements, &Vec::from_iter(0..self.variables()));
        for index in 0..kept.requirements() {
            let own = kept.blocks_of(index);
            kept.blocks[own].iter_mut().for_each(|block| block.constraint = index);
        }
        kept
    }

    /// The same, with `more` blocks after its own, each a requirement by itself. Each comes with its vectors: their
    /// initial values, and their three rows of P, which may use up to `variables` unknowns.
    pub fn extended(&self, more: impl IntoIterator<Item = (ResidualBlock, Vec<Extra>)>, variables: usize) -> Self {
        let (mut blocks, mut base, mut probes) =
            (self.blocks.clone(), self.base.clone(), SparseBuilder::new(variables));
        (0..self.probes.rows()).for_each(|row| probes.push_row(self.probes.entries(row)));
        for (mut block, vectors) in more {
            block.constraint = usize::MAX - blocks.len();
            blocks.push(block);
            for (at, rows) in vectors {
                base.push(at);
                rows.into_iter().for_each(|row| probes.push_row(row));
            }
        }
        Self::new(blocks, base, probes.finish(), self.handles.clone(), self.scale)
    }

    /// Vector `k`, to be used in another block.
    pub(crate) fn extra(&self, k: usize) -> Extra {
        (self.base[k], [0, 1, 2].map(|axis| self.probes.entries(3 * k + axis).collect()))
    }
}

fn is_isotropic(probes: &Sparse, k: usize) -> bool {
    let (columns, values) = probes.row(3 * k);
    [1, 2].into_iter().all(|axis| {
        let own = probes.row(3 * k + axis as usize);
        own.1 == values && own.0.iter().zip(columns).all(|(column, first)| *column == first + axis)
    })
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

/// A vector's initial value, and its three rows of P.
pub type Extra = (Vec3, [Vec<(u32, f64)>; 3]);

/// A system that is being made from another.
pub(crate) struct Rebuilding<'a> {
    old: &'a System,
    blocks: Vec<ResidualBlock>,
    base: Vec<Vec3>,
    probes: SparseBuilder,
}

impl Rebuilding<'_> {
    /// Adds `block`, with the vectors of the old block `index`.
    pub fn keep(&mut self, index: usize, block: ResidualBlock) {
        let own = self.old.block_vectors(index);
        self.blocks.push(block);
        self.base.extend_from_slice(&self.old.base[own.clone()]);
        (3 * own.start..3 * own.end).for_each(|row| self.probes.push_row(self.old.probes.entries(row)));
    }

    pub fn add(&mut self, block: ResidualBlock, vectors: impl IntoIterator<Item = Extra>) {
        self.blocks.push(block);
        for (at, rows) in vectors {
            self.base.push(at);
            rows.into_iter().for_each(|row| self.probes.push_row(row));
        }
    }
}
