//! A system's vectors, and its first and second derivatives by its unknowns.

use unknot_linalg::Sparse;
use unknot_nurbs::Vec3;

use crate::System;

impl System {
    /// Every vector at `x`.
    pub fn vectors(&self, x: &[f64]) -> Vec<Vec3> {
        self.base().iter().enumerate().map(|(k, base)| base + self.change(k, x)).collect()
    }

    /// How far `step` moves vector `k`.
    #[inline]
    pub fn change(&self, k: usize, step: &[f64]) -> Vec3 {
        if self.strides[k] != 1 {
            return Vec3::from(self.axes(k).map(|(row, offset)| self.probes().row_times(row, &step[offset..])));
        }
        let mut sum = [0.0; 3];
        for (column, share) in self.probes().entries(3 * k) {
            sum.iter_mut().zip(&step[column as usize..column as usize + 3]).for_each(|(sum, own)| *sum += share * own);
        }
        sum.into()
    }

    /// For each axis of vector `k`, a row of P, and how many columns on it is to be taken.
    #[inline]
    fn axes(&self, k: usize) -> [(usize, usize); 3] {
        let stride = self.strides[k] as usize;
        [0, 1, 2].map(|axis| if stride == 0 { (3 * k + axis, 0) } else { (3 * k, axis * stride) })
    }

    /// Adds to the `forces` on the unknowns what comes of a `force` on vector `k`.
    #[inline]
    fn push(&self, k: usize, force: Vec3, forces: &mut [f64]) {
        let force: [f64; 3] = force.into();
        if self.strides[k] != 1 {
            let axes = self.axes(k).into_iter().zip(force);
            return axes.for_each(|((row, offset), own)| self.probes().add_row(row, own, &mut forces[offset..]));
        }
        for (column, share) in self.probes().entries(3 * k) {
            add_three(&mut forces[column as usize..], share, force);
        }
    }

    /// Jᵀy for the `multipliers` y, without making J.
    pub fn forces(&self, vectors: &[Vec3], multipliers: &[f64]) -> Vec<f64> {
        let (mut forces, mut pulls) = (vec![0.0; self.variables()], Vec::new());
        for (index, (block, v)) in self.each(vectors).enumerate() {
            if block.relation.is_linear() {
                self.block_rows(index).for_each(|row| self.pattern().add_row(row, multipliers[row], &mut forces));
            } else if self.is_loaded(index, multipliers) {
                v.clone_into(&mut pulls);
                self.pull(index, multipliers, &mut pulls);
                self.block_vectors(index).zip(&pulls).for_each(|(k, &pull)| self.push(k, pull, &mut forces));
            }
        }
        forces
    }

    fn is_loaded(&self, block: usize, multipliers: &[f64]) -> bool {
        multipliers[self.block_rows(block)].iter().any(|&y| y != 0.0)
    }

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
        let terms = |probe_row: usize| {
            let span = self.probes().span(probe_row..probe_row + 1);
            self.slots[span.clone()].iter().map(|&slot| slot as usize).zip(&self.probes().values()[span])
        };
        for (k, &slope) in own.zip(gradient) {
            let slope: [f64; 3] = slope.into();
            if self.strides[k] == 1 {
                terms(3 * k).for_each(|(slot, &share)| add_three(&mut values[slot..], share, slope));
            } else {
                (3 * k..)
                    .zip(slope)
                    .for_each(|(row, own)| terms(row).for_each(|(slot, share)| values[slot] += own * share));
            }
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
        let is_bent = |&index: &usize| !self.blocks()[index].relation.is_linear() && self.is_loaded(index, multipliers);
        let (bent, mut here) = (Vec::from_iter((0..self.blocks().len()).filter(is_bent)), vectors.to_vec());
        for &index in &bent {
            self.pull(index, multipliers, &mut here[self.block_vectors(index)]);
        }
        move |step| {
            let (mut forces, mut moved) = (vec![0.0; self.variables()], Vec::new());
            for &index in &bent {
                let (block, own) = (&self.blocks()[index], self.block_vectors(index));
                moved.clear();
                moved.extend(own.clone().map(|k| self.change(k, step)));
                let longest = moved.iter().map(Vec3::norm_squared).fold(f64::MIN_POSITIVE, f64::max).sqrt();
                let share = f64::EPSILON.sqrt() * block.reach() / longest;
                moved.iter_mut().zip(&vectors[own.clone()]).for_each(|(change, at)| *change = at + *change * share);
                self.pull(index, multipliers, &mut moved);
                own.zip(&moved).for_each(|(k, after)| self.push(k, (after - here[k]) * share.recip(), &mut forces));
            }
            forces
        }
    }

    /// Overwrites each of a block's vectors `v` with the derivative of Σ yᵢ rᵢ by it.
    fn pull(&self, index: usize, multipliers: &[f64], v: &mut [Vec3]) {
        let (block, y) = (&self.blocks()[index], &multipliers[self.block_rows(index)]);
        if let Some(gradient) = block.sum_gradient(v) {
            return v.iter_mut().zip(gradient).for_each(|(slot, slope)| *slot = slope * y[0]);
        }
        let gradients = block.relation.gradients(v);
        v.fill(Vec3::zeros());
        for (row, y) in block.kept().zip(y) {
            v.iter_mut().zip(&gradients[row]).for_each(|(sum, slope)| *sum += slope * (block.lever * y));
        }
    }
}

#[inline]
fn add_three(sums: &mut [f64], share: f64, terms: [f64; 3]) {
    sums[..3].iter_mut().zip(terms).for_each(|(sum, term)| *sum += share * term);
}
