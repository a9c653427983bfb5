//! Gauss-Legendre quadrature over knot spans.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use crate::{Basis, Knots};

/// A quadrature point along one axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Its parameter.
    pub t: f64,
    /// Its share of the parameter range.
    pub weight: f64,
    /// The width of its knot span.
    pub span: f64,
    /// The basis there.
    pub basis: Basis,
}

/// The rising places and the weights of the `order`-point rule on 0..1, exact to degree `2 order − 1`.
pub fn gauss(order: usize) -> Vec<(f64, f64)> {
    let n = order as f64;
    // The Legendre polynomial of degree n, and its slope.
    let legendre = |x: f64| {
        let next = |(p, q): (f64, f64), k: f64| (((2.0 * k + 1.0) * x * p - k * q) / (k + 1.0), p);
        let (p, q) = (0..order).map(|k| k as f64).fold((1.0, 0.0), next);
        (p, n * (x * p - q) / (x * x - 1.0))
    };
    let node = |k: usize| {
        let guess = (PI * (k as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..6).fold(guess, |x, _| x - legendre(x).0 / legendre(x).1);
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    (0..order).map(node).collect()
}

impl Knots {
    /// `order` rising nodes in each of at least `cells` cells, made by cutting every span equally.
    pub fn quadrature(&self, cells: usize, order: usize) -> Vec<Node> {
        self.quadrature_by(cells, |_| order)
    }

    /// The same, with an order for each span, given how often the more repeated of its two knots occurs.
    pub fn quadrature_by(&self, cells: usize, order: impl Fn(usize) -> usize) -> Vec<Node> {
        let (breaks, mut rules) = (self.breaks(), BTreeMap::new());
        let parts = cells.div_ceil(breaks.len() - 1).max(1);
        let mut nodes = Vec::new();
        for ends in breaks.windows(2) {
            let (index, span) = (self.span(ends[0]), ends[1] - ends[0]);
            let order = order(self.multiplicity(ends[0]).max(self.multiplicity(ends[1])));
            let rule = &*rules.entry(order).or_insert_with(|| gauss(order));
            for (part, (x, weight)) in (0..parts).flat_map(|part| rule.iter().map(move |node| (part, node))) {
                let t = ends[0] + span * (part as f64 + x) / parts as f64;
                nodes.push(Node { t, weight: weight * span / parts as f64, span, basis: self.basis_in(index, t) });
            }
        }
        nodes
    }
}
