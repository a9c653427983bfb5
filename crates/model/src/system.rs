//! Equations over scalar unknowns: rows r(v), with vectors v = base + P x.

use std::ops::Range;

use unknot_linalg::{Sparse, SparseBuilder};
use unknot_nurbs::Vec3;

use crate::Equation;

/// The lengths that thresholds are measured against, so that none depends on units or origin.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The size of the model and of what is asked of it.
    pub size: f64,
    /// A row this near to zero is zero: far under the tolerance, and just over the coordinates' rounding.
    pub precision: f64,
}

/// Equations, and the linear map from the unknowns to the vectors that they see. The unknowns are moves: x = 0 is
/// the initial shape.
#[derive(Clone, Debug)]
pub struct System {
    equations: Vec<Equation>,
    /// P: three rows for each vector.
    probes: Sparse,
    base: Vec<Vec3>,
    /// Each equation's first vector and first row, and after the last their counts.
    starts: Vec<(usize, usize)>,
    /// The Jacobian's pattern, holding the constant rows of the linear equations.
    template: Sparse,
    /// For each entry of P in a non-linear equation, its place within each of that equation's rows.
    slots: Vec<u32>,
    scale: Scale,
}

/// Some equations of a system, over only the unknowns that they use.
#[derive(Clone, Debug)]
pub struct Subsystem {
    /// The equations.
    pub system: System,
    /// For each of its unknowns, that unknown's index in the whole.
    pub variables: Vec<usize>,
}

impl System {
    /// `base` has a vector, and `probes` three rows, for each probe of each equation in turn.
    pub fn new(equations: Vec<Equation>, base: Vec<Vec3>, probes: Sparse, scale: Scale) -> Self {
        let (mut starts, mut template) = (vec![(0, 0)], SparseBuilder::new(probes.columns()));
        let (mut slots, mut columns) = (vec![0; probes.values().len()], Vec::new());
        let (mut first, mut rows) = (0, 0);
        for equation in &equations {
            let vectors = first..first + equation.relation.probes().len();
            if equation.relation.is_linear() {
                for (_, gradient) in equation.linearise(&base[vectors.clone()]) {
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
                columns.sort_unstable();
                columns.dedup();
                span.for_each(|k| slots[k] = columns.partition_point(|&column| column < probes.indices()[k]) as u32);
                (0..equation.rows()).for_each(|_| template.push_row(columns.iter().map(|&column| (column, 0.0))));
            }
            (first, rows) = (vectors.end, rows + equation.rows());
            starts.push((first, rows));
        }
        Self { equations, probes, base, starts, template: template.finish(), slots, scale }
    }

    /// The equations.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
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

    /// Whether every equation is linear.
    pub fn is_linear(&self) -> bool {
        self.equations.iter().all(|equation| equation.relation.is_linear())
    }

    /// P, with rows 3k to 3k + 2 for vector k.
    pub fn probes(&self) -> &Sparse {
        &self.probes
    }

    /// The vectors at x = 0.
    pub fn base(&self) -> &[Vec3] {
        &self.base
    }

    /// The pattern of the Jacobian. The rows of linear equations hold their values; the others hold zeros.
    pub fn pattern(&self) -> &Sparse {
        &self.template
    }

    /// The indices of an equation's vectors.
    pub fn vectors_of(&self, equation: usize) -> Range<usize> {
        self.starts[equation].0..self.starts[equation + 1].0
    }

    /// The indices of an equation's rows.
    pub fn rows_of(&self, equation: usize) -> Range<usize> {
        self.starts[equation].1..self.starts[equation + 1].1
    }

    /// The equation that a row belongs to.
    pub fn owner(&self, row: usize) -> usize {
        self.starts.partition_point(|start| start.1 <= row) - 1
    }

    /// The unknowns that an equation's rows use, with repeats.
    pub fn variables_of(&self, equation: usize) -> impl Iterator<Item = usize> + '_ {
        self.template.indices()[self.template.span(self.rows_of(equation))].iter().map(|&column| column as usize)
    }

    /// Every vector at `x`.
    pub fn vectors(&self, x: &[f64]) -> Vec<Vec3> {
        (0..self.base.len()).map(|k| self.vector(k, x)).collect()
    }

    /// One equation's vectors at `x`.
    pub fn own_vectors(&self, equation: usize, x: &[f64]) -> Vec<Vec3> {
        self.vectors_of(equation).map(|k| self.vector(k, x)).collect()
    }

    fn vector(&self, k: usize, x: &[f64]) -> Vec3 {
        self.base[k] + Vec3::from_fn(|axis, _| self.probes.row_times(3 * k + axis, x))
    }

    /// Each equation with its share of `vectors`.
    pub fn each<'a>(&'a self, vectors: &'a [Vec3]) -> impl Iterator<Item = (&'a Equation, &'a [Vec3])> {
        self.equations.iter().enumerate().map(move |(index, equation)| (equation, &vectors[self.vectors_of(index)]))
    }

    /// The rows, in length units.
    pub fn residuals(&self, vectors: &[Vec3]) -> Vec<f64> {
        let mut rows = Vec::with_capacity(self.rows());
        self.each(vectors).for_each(|(equation, v)| equation.push_rows(v, &mut rows));
        rows
    }

    /// The Jacobian: each equation's derivative by its vectors, times P.
    pub fn jacobian(&self, vectors: &[Vec3]) -> Sparse {
        let mut jacobian = self.template.clone();
        for (index, (equation, v)) in self.each(vectors).enumerate().filter(|(_, (each, _))| !each.relation.is_linear())
        {
            let own = self.vectors_of(index);
            for (row, (_, gradient)) in self.rows_of(index).zip(equation.linearise(v)) {
                let span = jacobian.span(row..row + 1);
                let values = &mut jacobian.values_mut()[span];
                for (probe_row, slope) in (3 * own.start..3 * own.end).zip(gradient.iter().flatten()) {
                    let span = self.probes.span(probe_row..probe_row + 1);
                    let terms = self.slots[span.clone()].iter().zip(&self.probes.values()[span]);
                    terms.for_each(|(&slot, value)| values[slot as usize] += slope * value);
                }
            }
        }
        jacobian
    }

    /// The given equations alone.
    pub fn select(&self, equations: &[usize]) -> Subsystem {
        let (probes, variables) = self.probes.select(self.probe_rows(equations));
        let base = equations.iter().flat_map(|&index| &self.base[self.vectors_of(index)]).copied().collect();
        Subsystem { system: self.part(equations, base, probes), variables }
    }

    /// The given equations over the given unknowns, which must rise, with the other unknowns held at `x`.
    pub fn stage(&self, equations: &[usize], variables: Vec<usize>, x: &[f64]) -> Subsystem {
        let probes = self.probes.block(self.probe_rows(equations), &variables);
        let held = |row: usize| {
            let others = self.probes.entries(row).filter(|term| variables.binary_search(&(term.0 as usize)).is_err());
            others.map(|(column, value)| value * x[column as usize]).sum::<f64>()
        };
        let vectors = equations.iter().flat_map(|&index| self.vectors_of(index));
        let base = vectors.map(|k| self.base[k] + Vec3::from_fn(|axis, _| held(3 * k + axis))).collect();
        Subsystem { system: self.part(equations, base, probes), variables }
    }

    /// The rows of P that the given equations see.
    pub fn probe_rows<'a>(&'a self, equations: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
        equations.iter().flat_map(|&index| self.vectors_of(index)).flat_map(|k| 3 * k..3 * k + 3)
    }

    /// The given equations, seeing other vectors.
    pub fn part(&self, equations: &[usize], base: Vec<Vec3>, probes: Sparse) -> Self {
        Self::new(equations.iter().map(|&index| self.equations[index].clone()).collect(), base, probes, self.scale)
    }
}
