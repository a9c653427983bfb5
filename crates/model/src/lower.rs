//! Turns constraints on named points into equations over the unknowns.

use unknot_findings::{Measure, Tolerance, Value};
use unknot_linalg::SparseBuilder;
use unknot_nurbs::{Face, Term, Uv, Vec3};

use crate::equation::Setting;
use crate::mistake::Fault;
use crate::relation::MOST_PROBES;
use crate::{Anchor, Constraint, Equation, Mistake, Nodes, Point, Probe, Relation, Scale, Section, System};

/// A coefficient under this is what rounding leaves of terms that cancel. Coefficients are at most about 1.
const CANCELLED: f64 = 1e-13;

/// Tangents whose angle has a sine under this span no plane.
const PARALLEL_SINE: f64 = 1e-7;

/// Equations are solved to this share of the length tolerance, and of the model's size, whichever is finer.
const PRECISION_SHARES: [f64; 2] = [1e-6, 1e-11];

/// No finer than this share of the largest coordinate, which is some tens of roundings.
const ROUNDING_SHARE: f64 = 64.0 * f64::EPSILON;

/// A vector: its value on the initial shape, and its move as a combination of handles.
pub(crate) struct Linear {
    pub base: Vec3,
    pub terms: Vec<(u32, f64)>,
}

/// The shape that constraints are lowered onto.
#[derive(Clone, Copy)]
pub(crate) struct Lowering<'a> {
    pub faces: &'a [Face],
    pub nodes: &'a Nodes,
    pub points: &'a [Point],
    pub anchors: &'a [Anchor],
    pub tolerance: Tolerance,
}

impl Lowering<'_> {
    /// The equations of `constraints`, numbered from `first`.
    pub fn system(&self, constraints: &[Constraint], first: usize) -> Result<System, Vec<Mistake>> {
        let (mut base, mut probes) = (Vec::new(), SparseBuilder::new(self.nodes.variables()));
        let (mut ranges, mut mistakes) = (Vec::new(), Vec::new());
        for (index, constraint) in constraints.iter().enumerate() {
            let start = base.len();
            let seen = seen_axes(&*constraint.relation);
            for (&probe, seen) in constraint.relation.probes().iter().zip(seen) {
                match self.probe(probe, &constraint.points) {
                    Ok(vector) => {
                        base.push(vector.base);
                        (0..3).for_each(|axis| {
                            probes.push_row(self.nodes.along(axis, &vector.terms).filter(|_| seen[axis]))
                        });
                    }
                    Err(cause) => {
                        let fault = Fault::new(constraint.kind.points_key(), cause);
                        mistakes.push(fault.at(Section::Constraints, first + index, &constraint.name));
                        break;
                    }
                }
            }
            ranges.push(start..base.len());
        }
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let initial = || constraints.iter().zip(&ranges).map(|(constraint, range)| (constraint, &base[range.clone()]));
        let lengths = || initial().filter(|(each, _)| each.relation.measure() == Measure::Length);
        let asked = lengths().map(|(each, v)| each.relation.miss(v)).fold(0.0, f64::max);
        let distances = lengths().filter_map(|(each, _)| match each.relation.asked() {
            Some((_, Value::Number(distance))) => Some(distance),
            _ => None,
        });
        let scale = self.scale(asked);
        let setting =
            Setting { tolerance: self.tolerance, size: scale.size, finest: distances.fold(f64::INFINITY, f64::min) };
        let equations = initial().enumerate().map(|(index, (constraint, v))| {
            let planar = constraint.points.iter().all(|&point| self.is_planar(point));
            Equation::new(first + index, constraint.relation.clone(), v, planar, setting)
        });
        Ok(System::new(equations.collect(), base, probes.finish(), scale))
    }

    /// `asked` is the furthest that any constraint is from holding.
    fn scale(&self, asked: f64) -> Scale {
        let [of_tolerance, of_size] = PRECISION_SHARES;
        // A sketch with all its points in one place has no size but what its tolerance suggests.
        let size = (2.0 * self.nodes.radius()).max(asked);
        let size = if size > self.tolerance.length { size } else { self.tolerance.length * of_tolerance / of_size };
        let furthest = self.nodes.places().iter().map(Vec3::amax).fold(0.0, f64::max) + asked;
        Scale {
            size,
            precision: (of_tolerance * self.tolerance.length).min(of_size * size).max(ROUNDING_SHARE * furthest),
        }
    }

    pub fn is_planar(&self, point: usize) -> bool {
        matches!(self.anchors[point], Anchor::Joint(joint) if self.nodes.is_planar(self.nodes.joints().start + joint))
    }

    fn probe(&self, probe: Probe, points: &[usize]) -> Result<Linear, String> {
        match probe {
            Probe::At(k) => Ok(self.linear(self.stencil(points[k]))),
            Probe::Between(from, to) => {
                let back = self.stencil(points[from]).into_iter().map(|(node, weight)| (node, -weight));
                Ok(self.linear(back.chain(self.stencil(points[to])).collect()))
            }
            Probe::Tangent(k, axis) => {
                let name = &self.points[points[k]].name;
                let Anchor::Surface(surface, uv) = self.anchors[points[k]] else {
                    return Err(format!("`{name}` is a free joint, which has no normal"));
                };
                let [along_u, along_v] = self.tangents(surface, uv).ok_or_else(|| {
                    let face = &self.faces[surface].name;
                    let advice = "move the point off it, or hold the pole together with \"seams\": \"keep\"";
                    format!("`{name}` is at a pole or cusp of `{face}`, where the surface has no normal; {advice}")
                })?;
                Ok(if axis == 0 { along_u } else { along_v })
            }
        }
    }

    /// A named point as a combination of nodes.
    pub fn stencil(&self, point: usize) -> Vec<(usize, f64)> {
        match self.anchors[point] {
            Anchor::Joint(joint) => vec![(self.nodes.joints().start + joint, 1.0)],
            Anchor::Surface(surface, uv) => {
                self.combination(surface, &self.faces[surface].patch.stencil(uv), |term| term.value)
            }
        }
    }

    fn combination(&self, surface: usize, stencil: &[Term], weight: fn(&Term) -> f64) -> Vec<(usize, f64)> {
        let first = self.nodes.of_surface(surface).start;
        stencil.iter().filter(|term| weight(term) != 0.0).map(|term| (first + term.index, weight(term))).collect()
    }

    /// Two vectors that span the tangent plane, each with coefficients of norm 1, so that they are lengths whatever
    /// the parametrisation. At a pole that stays collapsed, S_uv takes the place of the tangent that vanishes: that
    /// gives the limit normal.
    fn tangents(&self, surface: usize, uv: Uv) -> Option<[Linear; 2]> {
        let stencil = self.faces[surface].patch.stencil(uv);
        let derivative = |weight: fn(&Term) -> f64| {
            let terms = self.combination(surface, &stencil, weight);
            let norm = terms.iter().map(|term| term.1.powi(2)).sum::<f64>().sqrt();
            self.linear(terms.into_iter().map(|(node, weight)| (node, weight / norm)).collect())
        };
        let vanishes = |vector: &Linear| vector.base.norm() <= self.tolerance.length;
        let or_limit = |vector: Linear| {
            if vanishes(&vector) && vector.terms.is_empty() { derivative(|term| term.duv) } else { vector }
        };
        let [a, b] = [derivative(|term| term.du), derivative(|term| term.dv)].map(or_limit);
        let spanning = a.base.cross(&b.base).norm() > PARALLEL_SINE * a.base.norm() * b.base.norm();
        (spanning && !vanishes(&a) && !vanishes(&b)).then_some([a, b])
    }

    /// A combination of nodes as a combination of handles.
    pub fn linear(&self, nodes: Vec<(usize, f64)>) -> Linear {
        let base = nodes.iter().map(|&(node, weight)| weight * self.nodes.places()[node]).sum();
        let spread = |(node, weight): (usize, f64)| {
            self.nodes.moves().entries(node).map(move |(handle, share)| (handle, weight * share))
        };
        let mut terms: Vec<(u32, f64)> = nodes.into_iter().flat_map(spread).collect();
        terms.sort_by_key(|term| term.0);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|term| term.1).sum::<f64>()));
        Linear { base, terms: sums.filter(|term| term.1.abs() > CANCELLED).collect() }
    }
}

/// For each vector of a relation, the axes that its rows depend on. A height alone must not tie x and y together.
fn seen_axes(relation: &dyn Relation) -> [[bool; 3]; MOST_PROBES] {
    if !relation.is_linear() {
        return [[true; 3]; MOST_PROBES];
    }
    let (_, gradients) = relation.gradients(&[Vec3::zeros(); MOST_PROBES][..relation.probes().len()]);
    std::array::from_fn(|k| std::array::from_fn(|axis| gradients.iter().any(|row| row[k][axis] != 0.0)))
}
