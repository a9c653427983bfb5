//! A local spline quasi-interpolant: each coefficient is a fixed combination of a few samples of the function.
//!
//! A coefficient is that of the least-squares fit over its own basis function's support. So splines are reproduced
//! exactly, the error is within a small factor of the best, and nothing depends on distant samples. See Lyche and
//! Schumaker, "Local spline approximation methods", 1975.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};
use unknot_nurbs::{Knots, Node};

use crate::row::Row;
use crate::tolerances::NEGLIGIBLE;

/// The fit along one axis.
pub(super) struct QuasiInterpolant<'a> {
    knots: &'a Knots,
    /// The first samples: Gauss points.
    nodes: Vec<Node>,
    /// The other samples: where the spline passes through a control point, and is made exact.
    corners: Vec<f64>,
    rules: Vec<OnceLock<Row>>,
}

impl<'a> QuasiInterpolant<'a> {
    pub fn new(knots: &'a Knots) -> Self {
        let corners = knots.breaks().into_iter().filter(|&t| knots.multiplicity(t) >= knots.degree()).collect();
        let nodes = knots.quadrature(1, knots.degree() + 1);
        Self { knots, nodes, corners, rules: vec![OnceLock::new(); knots.count()] }
    }

    /// How many samples there are.
    pub fn samples(&self) -> usize {
        self.nodes.len() + self.corners.len()
    }

    /// The parameter of a sample.
    pub fn parameter(&self, sample: u32) -> f64 {
        self.nodes.get(sample as usize).map_or_else(|| self.corners[sample as usize - self.nodes.len()], |node| node.t)
    }

    /// Whether the fit is exact at `t`.
    pub fn interpolates(&self, t: f64) -> bool {
        self.knots.values_at(t).1.iter().any(|&value| value > 1.0 - NEGLIGIBLE)
    }

    /// Coefficient `index` as a combination of samples.
    pub fn rule(&self, index: usize) -> &Row {
        self.rules[index]
            .get_or_init(|| self.corner_rule(index).or_else(|| self.least_squares(index)).unwrap_or_default())
    }

    fn corner_rule(&self, index: usize) -> Option<Row> {
        let own = &self.knots.values()[index + 1..=index + self.knots.degree()];
        let corner = self.corners.iter().position(|&t| t == own[0] && t == own[own.len() - 1])?;
        Some(vec![((self.nodes.len() + corner) as u32, 1.0)])
    }

    fn least_squares(&self, index: usize) -> Option<Row> {
        let degree = self.knots.degree();
        let start = self.nodes.partition_point(|node| node.basis.first + degree < index);
        let nodes = &self.nodes[start..self.nodes.partition_point(|node| node.basis.first <= index)];
        let (first, last) = (nodes.first()?.basis.first, nodes.last()?.basis.first + degree);
        let mut design = DMatrix::zeros(nodes.len(), last - first + 1);
        for (row, node) in nodes.iter().enumerate() {
            (node.basis.first..).zip(&node.basis.value).for_each(|(k, &value)| design[(row, k - first)] = value);
        }
        let mut unit = DVector::zeros(design.ncols());
        unit[index - first] = 1.0;
        let (q, r) = design.qr().unpack();
        let rule = q * r.tr_solve_upper_triangular(&unit)?;
        Some((start as u32..).zip(rule.iter().copied()).collect())
    }
}
