//! A system's first and second derivatives by its unknowns.

use unknot_linalg::Sparse;
use unknot_nurbs::Vec3;

use crate::System;
use crate::relation::Gradient;

impl System {
    /// The Jacobian: each block's derivative by its vectors, times P.
    pub fn jacobian(&self, vectors: &[Vec3]) -> Sparse {
        self.jacobian_of(vectors, |_| true)
    }

    /// The same, where only the rows of the blocks that are `needed` can be relied on.
    pub fn jacobian_of(&self, vectors: &[Vec3], needed: impl Fn(usize) -> bool) -> Sparse {
        let mut jacobian = self.pattern().clone();
        let curved = self.each(vectors).enumerate().filter(|(_, (each, _))| !each.relation.is_linear());
        for (index, (block, v)) in curved.filter(|(index, _)| needed(*index)) {
            let mut fill = |row: usize, gradient: &[Vec3]| self.add_gradient(&mut jacobian, index, row, gradient);
            match block.sum_gradient(v) {
                Some(gradient) => fill(self.block_rows(index).start, &gradient),
                None => self.block_rows(index).zip(block.gradients(v)).for_each(|(row, gradient)| fill(row, &gradient)),
            }
        }
        jacobian
    }

    /// Adds to a `row` of a matrix with the Jacobian's pattern a `gradient` by the vectors of its block, which has this `index`.
    fn add_gradient(&self, matrix: &mut Sparse, index: usize, row: usize, gradient: &[Vec3]) {
        let (span, own) = (matrix.span(row..row + 1), self.block_vectors(index));
        let values = &mut matrix.values_mut()[span];
        for (probe_row, slope) in (3 * own.start..3 * own.end).zip(gradient.iter().flatten()) {
            let span = self.probes().span(probe_row..probe_row + 1);
            let terms = self.slots[span.clone()].iter().zip(&self.probes().values()[span]);
            terms.for_each(|(&slot, value)| values[slot as usize] += slope * value);
        }
    }

    /// Matrices B of the Jacobian's pattern, whose BᵀB add up to the part of [`Self::curvature`] that comes from limits on
    /// the length of one vector v: y (I − v̂ v̂ᵀ) ÷ ‖v‖. None if no such limit has a force.
    pub fn ball_curvature(&self, vectors: &[Vec3], forces: &[f64]) -> Vec<Sparse> {
        let mut roots = Vec::new();
        for (index, (block, v)) in self.each(vectors).enumerate() {
            let (row, &[v]) = (self.block_rows(index).start, v) else { continue };
            if !block.is_ball() || forces[row] <= 0.0 {
                continue;
            }
            roots.resize_with(2, || self.pattern().zeroed());
            let (along, scale) = (v.normalize(), (forces[row] / v.norm()).sqrt());
            let first = along.cross(&Vec3::ith(along.iamin(), 1.0)).normalize();
            for (root, across) in roots.iter_mut().zip([first, along.cross(&first)]) {
                self.add_gradient(root, index, row, &[across * scale]);
            }
        }
        roots
    }

    /// Σ yᵢ ∇²rᵢ, for the `multipliers` y, as a product with any step. It is taken as a forward difference of exact
    /// gradients, in each block by itself, over √ε of that block's lengths.
    pub fn curvature<'a>(&'a self, vectors: &'a [Vec3], multipliers: &'a [f64]) -> impl Fn(&[f64]) -> Vec<f64> + 'a {
        let is_bent = |&index: &usize| {
            !self.blocks()[index].relation.is_linear() && multipliers[self.block_rows(index)].iter().any(|&y| y != 0.0)
        };
        let (bent, mut here) = (Vec::from_iter((0..self.blocks().len()).filter(is_bent)), vectors.to_vec());
        for &index in &bent {
            self.pull(index, multipliers, &mut here[self.block_vectors(index)]);
        }
        move |step| {
            let (mut forces, mut moved) = (vec![0.0; self.probes().rows()], Vec::new());
            for &index in &bent {
                let (block, own) = (&self.blocks()[index], self.block_vectors(index));
                moved.clear();
                moved.extend(own.clone().map(|k| self.change(k, step)));
                let longest = moved.iter().map(Vec3::norm).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
                let share = f64::EPSILON.sqrt() * block.reach() / longest;
                moved.iter_mut().zip(&vectors[own.clone()]).for_each(|(change, at)| *change = at + *change * share);
                self.pull(index, multipliers, &mut moved);
                let changes = moved.iter().flatten().zip(here[own.clone()].iter().flatten());
                let places = forces[3 * own.start..3 * own.end].iter_mut();
                places.zip(changes).for_each(|(force, (after, before))| *force = (after - before) / share);
            }
            self.probes().transpose_times(&forces)
        }
    }

    /// Overwrites each of a block's vectors `v` with the derivative of Σ yᵢ rᵢ by it.
    fn pull(&self, index: usize, multipliers: &[f64], v: &mut [Vec3]) {
        let (block, y) = (&self.blocks()[index], &multipliers[self.block_rows(index)]);
        if let Some(gradient) = block.sum_gradient(v) {
            return v.iter_mut().zip(gradient).for_each(|(slot, slope)| *slot = slope * y[0]);
        }
        let rows = block.gradients(v).zip(y);
        let sum = rows.fold(Gradient::default(), |sum, (slopes, &y)| std::array::from_fn(|k| sum[k] + slopes[k] * y));
        v.iter_mut().zip(sum).for_each(|(slot, slope)| *slot = slope);
    }
}
