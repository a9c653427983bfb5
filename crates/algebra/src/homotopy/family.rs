//! The homotopy H(z, t) = (1 − t)·F(z) + t·G(z), on a product of projective spaces.
//!
//! Each group of variables gets one more coordinate, which is zero at infinity, and a random affine chart. So no path
//! leaves a bounded region. G's random complex coefficients keep the paths apart for every t in (0, 1].

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::start::{Choice, Degrees};
use crate::Polynomial;

/// The variables, then one coordinate for each group.
pub(super) type Point = DVector<Complex64>;

type LinearForm = Vec<(usize, Complex64)>;

pub(super) struct Family {
    groups: Vec<Vec<usize>>,
    /// F: for each equation its terms, made homogeneous and scaled to a largest coefficient of 1.
    target: Vec<Vec<(f64, Vec<usize>)>>,
    /// G: by equation, group and factor.
    start: Vec<Vec<Vec<LinearForm>>>,
    /// Each of these is 1.
    charts: Vec<LinearForm>,
}

/// H and its derivatives at one point.
pub(super) struct Local {
    pub value: Point,
    pub jacobian: DMatrix<Complex64>,
    /// ∂H/∂t.
    pub drift: Point,
}

impl Family {
    pub fn new(equations: &[Polynomial<f64>], groups: &[Vec<usize>], degrees: &Degrees) -> Self {
        let (n, mut random) = (equations.len(), fastrand::Rng::with_seed(1));
        let mut form = |group: usize| -> LinearForm {
            let scale = 1.0 / (groups[group].len() as f64 + 1.0).sqrt();
            let coordinates = groups[group].iter().copied().chain([n + group]);
            coordinates
                .map(|at| (at, Complex64::from_polar(scale * (0.5 + random.f64()), TAU * random.f64())))
                .collect()
        };
        let start = (degrees.of.iter())
            .map(|degrees| {
                degrees.iter().enumerate().map(|(group, &degree)| (0..degree).map(|_| form(group)).collect()).collect()
            })
            .collect();
        let homogeneous = |(equation, degrees): (&Polynomial<f64>, &Vec<usize>)| {
            let largest = equation.terms().map(|(_, value)| value.abs()).fold(0.0, f64::max);
            let terms = equation.terms().map(|(monomial, value)| {
                let mut factors = monomial.factors().to_vec();
                for (group, members) in groups.iter().enumerate() {
                    let degree: usize = members.iter().map(|&variable| monomial.power(variable)).sum();
                    factors.extend(std::iter::repeat_n(n + group, degrees[group] - degree));
                }
                (value / largest, factors)
            });
            terms.collect()
        };
        let target = equations.iter().zip(&degrees.of).map(homogeneous).collect();
        Self { groups: groups.to_vec(), target, start, charts: (0..groups.len()).map(form).collect() }
    }

    fn size(&self) -> usize {
        self.target.len() + self.charts.len()
    }

    /// Steps, as a budget counts them, to evaluate H and solve with its Jacobian.
    pub fn steps(&self) -> u64 {
        let factors: usize = self.target.iter().flatten().map(|(_, factors)| factors.len()).sum();
        (600 + 8 * factors + 30 * self.size().pow(2) + self.size().pow(3)) as u64
    }

    /// The root of G at which the chosen factors vanish.
    pub fn start_root(&self, choice: &Choice) -> Option<Point> {
        let chosen = choice.iter().zip(&self.start).map(|(&(group, factor), forms)| &forms[group][factor]);
        let mut matrix = DMatrix::zeros(self.size(), self.size());
        for (row, form) in chosen.chain(&self.charts).enumerate() {
            form.iter().for_each(|&(column, value)| matrix[(row, column)] = value);
        }
        matrix.lu().solve(&Point::from_fn(self.size(), |row, _| f64::from(row >= self.target.len()).into()))
    }

    pub fn at(&self, z: &Point, t: Complex64) -> Local {
        let size = self.size();
        let mut local =
            Local { value: Point::zeros(size), jacobian: DMatrix::zeros(size, size), drift: Point::zeros(size) };
        let linear = |form: &LinearForm| form.iter().map(|&(at, value)| value * z[at]).sum::<Complex64>();
        let mut before = Vec::new();
        for (row, (terms, forms)) in self.target.iter().zip(&self.start).enumerate() {
            let mut f = Complex64::ZERO;
            for (value, factors) in terms {
                let values = factors.iter().map(|&at| (at, z[at]));
                f += value
                    * product(values, (1.0 - t) * value, &mut before, |at, slope| local.jacobian[(row, at)] += slope);
            }
            let values = forms.iter().flatten().map(|form| (form, linear(form)));
            let g = product(values, t, &mut before, |form, slope| {
                form.iter().for_each(|&(at, value)| local.jacobian[(row, at)] += slope * value);
            });
            (local.value[row], local.drift[row]) = ((1.0 - t) * f + t * g, g - f);
        }
        for (row, chart) in (self.target.len()..).zip(&self.charts) {
            local.value[row] = linear(chart) - 1.0;
            chart.iter().for_each(|&(at, value)| local.jacobian[(row, at)] = value);
        }
        local
    }

    /// The variables at `z`, unless one is larger than `bound`.
    pub fn affine(&self, z: &Point, bound: f64) -> Option<Vec<Complex64>> {
        let mut point = vec![Complex64::ZERO; self.target.len()];
        for (group, members) in self.groups.iter().enumerate() {
            members.iter().for_each(|&variable| point[variable] = z[variable] / z[self.target.len() + group]);
        }
        point.iter().all(|value| value.norm() <= bound).then_some(point)
    }
}

/// The product of labelled factors. Tells `slope` the derivative of `scale` times the product by each of them.
fn product<L>(
    factors: impl DoubleEndedIterator<Item = (L, Complex64)> + Clone,
    scale: Complex64,
    before: &mut Vec<Complex64>,
    mut slope: impl FnMut(L, Complex64),
) -> Complex64 {
    before.clear();
    let whole = factors.clone().fold(Complex64::ONE, |product, (_, value)| {
        before.push(product);
        product * value
    });
    factors.rev().zip(before.iter().rev()).fold(scale, |after, ((label, value), before)| {
        slope(label, before * after);
        after * value
    });
    whole
}
