//! Bounds on a polynomial over a box, from its Bernstein coefficients there.
//!
//! On a box, a polynomial is a convex combination of its Bernstein coefficients, so they bound it. The basis
//! reproduces linear functions, so the coefficients less a linear function bound the polynomial less that function.
//! That second bound tightens with the square of the box's size.
//!
//! Coefficients are computed afresh from the power basis for each box, so rounding does not build up, and one margin
//! that is worked out beforehand covers it.

use num_traits::Zero;

use crate::{Interval, Monomial, Polynomial};

/// The most coefficients that one block may have: 3¹⁰, which is quadratic in ten variables.
const MOST_COEFFICIENTS: usize = 59_049;
/// Numbers handled side by side.
const LANES: usize = 4;

/// Terms that share variables, as a dense tensor in the power basis. The first variable's power varies fastest.
struct Block {
    /// (variable, degree).
    axes: Vec<(usize, usize)>,
    powers: Vec<f64>,
}

/// A polynomial as a sum of blocks with no variable in common, whose ranges simply add.
pub(super) struct Form {
    blocks: Vec<Block>,
    /// Bounds the error of an enclosure anywhere in the domain, from rounding and from the coefficients' own widths.
    pub margin: f64,
    /// Steps for one enclosure.
    pub steps: u64,
}

/// What is known of a polynomial p on a box, in coordinates u that run from −1 to 1 across it.
#[derive(Clone)]
pub(super) struct Enclosure {
    /// Contains p.
    pub range: Interval,
    /// By variable.
    pub slopes: Vec<f64>,
    /// Contains p − slopes · u.
    pub offset: Interval,
    /// By variable, about how much p changes along it.
    pub variation: Vec<f64>,
    /// The Bernstein coefficients of p − slopes · u, to within the form's margin, if p is one block.
    pub bend: Vec<f64>,
}

impl Enclosure {
    pub fn new(variables: usize) -> Self {
        Self {
            range: Interval::ALL,
            slopes: vec![0.0; variables],
            offset: Interval::ALL,
            variation: vec![0.0; variables],
            bend: Vec::new(),
        }
    }
}

impl Form {
    /// `None` if a block would be too large, or the polynomial overflows on `domain`.
    pub fn new(polynomial: &Polynomial<Interval>, domain: &[Interval]) -> Option<Self> {
        let blocks: Vec<Block> = separate(polynomial).iter().map(Block::new).collect::<Option<_>>()?;
        let reach = |variable: usize| Interval::exactly(domain[variable].magnitude());
        let size = polynomial.map(|value| Interval::exactly(value.magnitude())).at(reach).high;
        let doubt = polynomial.map(|&value| Interval::exactly((value - Interval::exactly(value.centre())).magnitude()));
        // Every intermediate value is at most `size`, but for the slopes, which add as much again on each axis. A
        // coefficient meets at most 3 roundings for each degree of each axis, and a sum one for each of its terms.
        let axes: usize = blocks.iter().map(|block| block.axes.len()).sum();
        let degrees: usize = blocks.iter().flat_map(|block| &block.axes).map(|&(_, degree)| degree).sum();
        let roundings = (3 * degrees + 4 * axes + blocks.len() + 4) * (axes + 1);
        let margin =
            (doubt.at(reach) + Interval::exactly(roundings as f64 * f64::EPSILON * size + f64::MIN_POSITIVE)).high;
        let steps = blocks.iter().map(|block| 40 + 5 * block.powers.len() * block.axes.len()).sum::<usize>() as u64;
        (margin * 1e20).is_finite().then_some(Self { blocks, margin, steps })
    }

    /// Whether both are one block with the same axes, so that their coefficients can be combined.
    pub fn is_aligned_with(&self, other: &Self) -> bool {
        matches!((&self.blocks[..], &other.blocks[..]), ([a], [b]) if a.axes == b.axes)
    }

    /// Bounds the polynomial on `cell`, which must lie in the domain. `plane` is working memory.
    pub fn enclose(&self, cell: &[Interval], plane: &mut Vec<f64>, enclosure: &mut Enclosure) {
        let (mut range, mut offset) = ([0.0; 2], [0.0; 2]);
        for block in &self.blocks {
            let coefficients = &mut enclosure.bend;
            block.convert(cell, coefficients);
            plane.clear();
            plane.push(0.0);
            for &(variable, degree) in &block.axes {
                let stride = plane.len();
                let (slope, variation) = trend(coefficients, stride, degree);
                (enclosure.slopes[variable], enclosure.variation[variable]) = (slope, variation);
                for _ in 0..degree {
                    plane.extend_from_within(..stride);
                }
                for (index, layer) in plane.chunks_exact_mut(stride).enumerate() {
                    let height = slope * (2.0 * index as f64 / degree as f64 - 1.0);
                    layer.iter_mut().for_each(|value| *value += height);
                }
            }
            add_extremes(&mut range, coefficients);
            coefficients.iter_mut().zip(plane.iter()).for_each(|(value, height)| *value -= height);
            add_extremes(&mut offset, coefficients);
        }
        let widened = |[low, high]: [f64; 2]| Interval::new(low - self.margin, high + self.margin);
        (enclosure.range, enclosure.offset) = (widened(range), widened(offset));
    }
}

/// Adds the least and the greatest of `values` to `sum`. Several running extremes let the compiler vectorise.
pub(super) fn add_extremes(sum: &mut [f64; 2], values: &[f64]) {
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let mut take = |lane: usize, value: f64| {
        low[lane] = if value < low[lane] { value } else { low[lane] };
        high[lane] = if value > high[lane] { value } else { high[lane] };
    };
    let (chunks, rest) = values.as_chunks::<LANES>();
    chunks.iter().for_each(|chunk| (0..LANES).for_each(|lane| take(lane, chunk[lane])));
    rest.iter().for_each(|&value| take(0, value));
    *sum = [sum[0] + low.into_iter().fold(low[0], f64::min), sum[1] + high.into_iter().fold(high[0], f64::max)];
}

/// Along one axis: the mean slope in u, and the mean size of the steps from end to end.
fn trend(coefficients: &[f64], stride: usize, degree: usize) -> (f64, f64) {
    let (mut rise, mut travel) = (0.0, 0.0);
    for slab in coefficients.chunks_exact(stride * (degree + 1)) {
        for start in 0..stride {
            let at = |k: usize| slab[start + k * stride];
            rise += at(degree) - at(0);
            travel += (0..degree).map(|k| (at(k + 1) - at(k)).abs()).sum::<f64>();
        }
    }
    let lines = (coefficients.len() / (degree + 1)) as f64;
    (0.5 * rise / lines, travel / lines)
}

/// Splits a polynomial into summands that share no variable.
fn separate(polynomial: &Polynomial<Interval>) -> Vec<Polynomial<Interval>> {
    let mut label: Vec<usize> = (0..polynomial.variables().last().map_or(1, |last| last + 1)).collect();
    for (monomial, _) in polynomial.terms() {
        for pair in monomial.factors().windows(2) {
            let (kept, dropped) = (label[pair[0]], label[pair[1]]);
            if kept != dropped {
                label.iter_mut().filter(|label| **label == dropped).for_each(|label| *label = kept);
            }
        }
    }
    let mut parts = vec![Polynomial::zero(); label.len()];
    for (monomial, &value) in polynomial.terms() {
        parts[label[monomial.factors().first().copied().unwrap_or(0)]].add_term(monomial.clone(), value);
    }
    parts.retain(|part| !part.is_zero());
    parts
}

impl Block {
    fn new(polynomial: &Polynomial<Interval>) -> Option<Self> {
        let degree = |variable| polynomial.terms().map(|(monomial, _)| monomial.power(variable)).max().unwrap_or(0);
        let axes: Vec<_> = polynomial.variables().into_iter().map(|variable| (variable, degree(variable))).collect();
        let size = axes
            .iter()
            .try_fold(1, |size, (_, degree)| Some(size * (degree + 1)).filter(|&size| size <= MOST_COEFFICIENTS))?;
        let place = |monomial: &Monomial| {
            axes.iter().rev().fold(0, |at, &(variable, degree)| at * (degree + 1) + monomial.power(variable))
        };
        let mut powers = vec![0.0; size];
        for (monomial, value) in polynomial.terms() {
            powers[place(monomial)] = value.centre();
        }
        Some(Self { axes, powers })
    }

    /// The Bernstein coefficients on `cell`.
    fn convert(&self, cell: &[Interval], coefficients: &mut Vec<f64>) {
        coefficients.clone_from(&self.powers);
        let mut stride = 1;
        for &(variable, degree) in &self.axes {
            for slab in coefficients.chunks_exact_mut(stride * (degree + 1)) {
                convert_axis(slab, stride, degree, cell[variable]);
            }
            stride *= degree + 1;
        }
    }
}

/// Converts along one axis. Coefficient k is the blossom at `high`, k times, and `low`, the other times.
fn convert_axis(slab: &mut [f64], stride: usize, degree: usize, Interval { low, high }: Interval) {
    if degree == 2 {
        let (constants, rest) = slab.split_at_mut(stride);
        let (linears, squares) = rest.split_at_mut(stride);
        for ((a, b), c) in constants.iter_mut().zip(linears).zip(squares) {
            (*a, *b, *c) = (
                *a + low * (*b + low * *c),
                *a + 0.5 * (low + high) * *b + low * high * *c,
                *a + high * (*b + high * *c),
            );
        }
        return;
    }
    // Horner's rule in the Bernstein basis: multiply by x, which raises the degree, and add the next coefficient.
    for start in 0..stride {
        let at = |k: usize| start + k * stride;
        for raised in 1..=degree {
            let first = degree - raised;
            let (constant, mut previous) = (slab[at(first)], 0.0);
            for k in 0..=raised {
                let next = if k < raised { slab[at(first + k + 1)] } else { 0.0 };
                slab[at(first + k)] =
                    constant + (k as f64 * high * previous + (raised - k) as f64 * low * next) / raised as f64;
                previous = next;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::*;

    #[test]
    fn enclosures_hold_in_exact_arithmetic_even_on_tiny_boxes() {
        let exact = |x: f64| BigRational::from_float(x).unwrap();
        let mut random = fastrand::Rng::with_seed(2);
        for trial in 0..120 {
            let mut term = || (Monomial::new((0..random.usize(..6)).map(|_| random.usize(..4))), random.f64() - 0.5);
            let polynomial: Polynomial<f64> = (0..1 + trial % 7).map(|_| term()).collect();
            let form =
                Form::new(&polynomial.map(|&value| Interval::exactly(value)), &[Interval::new(-9.0, 9.0); 4]).unwrap();
            let radius = 0.1_f64.powi(trial % 15);
            let cell = [(); 4].map(|()| Interval::around(16.0 * random.f64() - 8.0, radius));
            let mut enclosure = Enclosure::new(4);
            form.enclose(&cell, &mut Vec::new(), &mut enclosure);

            let u = [(); 4].map(|()| exact([-1.0, 1.0, 0.25][random.usize(..3)]));
            let x = |k: usize| {
                (exact(cell[k].low) * (exact(1.0) - &u[k]) + exact(cell[k].high) * (exact(1.0) + &u[k])) / exact(2.0)
            };
            let value = polynomial.map(|&value| exact(value)).at(x);
            let rest = (0..4).fold(value.clone(), |rest, k| rest - exact(enclosure.slopes[k]) * &u[k]);
            for (bounds, truth) in [(enclosure.range, value), (enclosure.offset, rest)] {
                assert!(exact(bounds.low) <= truth && truth <= exact(bounds.high), "trial {trial}");
                assert!(radius > 1e-10 || bounds.width() < 1e-4, "trial {trial}");
            }
        }
    }
}
