//! Turns constraints on named points into residual blocks over the unknowns.

use unknot_findings::words::list;
use unknot_findings::{Measure, Value, Warning, WarningKind, record};
use unknot_linalg::SparseBuilder;
use unknot_nurbs::Vec3;

use crate::block::Setting;
use crate::geometry::Geometry;
use crate::mistake::Fault;
use crate::points::diagonal;
use crate::relation::MOST_PROBES;
use crate::tangents::TangentPlanes;
use crate::{Anchor, Constraint, Draft, Mistake, Probe, Relation, ResidualBlock, Scale, Section, System};

/// A coefficient under this is what rounding leaves of terms that cancel. Coefficients are at most about 1.
const CANCELLED: f64 = 1e-13;

/// A shape does not count if a control point or joint moves this many times the diagonal of the model's box, or the
/// largest move or distance that is asked. Far enough away, lines that should meet are parallel to any tolerance.
const RUNAWAY: f64 = 20.0;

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
    pub geometry: &'a Geometry,
    pub draft: &'a Draft,
}

impl Lowering<'_> {
    /// The equations of `constraints`, numbered from `first`.
    pub fn system(&self, constraints: &[Constraint], first: usize) -> Result<System, Vec<Mistake>> {
        let (mut base, mut probes) = (Vec::new(), SparseBuilder::new(self.geometry.nodes.variables()));
        let (mut ranges, mut mistakes) = (Vec::new(), Vec::new());
        for (index, constraint) in constraints.iter().enumerate() {
            let start = base.len();
            let seen = seen_axes(&*constraint.relation);
            for (&probe, seen) in constraint.relation.probes().iter().zip(seen) {
                match self.probe(probe, &constraint.points) {
                    Ok(vector) => {
                        base.push(vector.base);
                        (0..3).for_each(|axis| {
                            probes.push_row(self.geometry.nodes.along(axis, &vector.terms).filter(|_| seen[axis]))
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
        let (finest, longest) =
            distances.fold((f64::INFINITY, 0.0), |(low, high), each| (each.min(low), each.max(high)));
        let scale = self.scale(asked, longest);
        let setting = Setting { tolerance: self.draft.tolerance, size: scale.size, finest };
        let blocks = initial().enumerate().map(|(index, (constraint, v))| {
            let planar = constraint.points.iter().all(|&point| self.is_planar(point));
            ResidualBlock::new(first + index, constraint.relation.clone(), v, planar, setting)
        });
        Ok(System::new(blocks.collect(), base, probes.finish(), self.geometry.nodes.handles(), scale))
    }

    /// `asked` is the furthest that any constraint is from holding, and `longest` the longest distance asked for.
    fn scale(&self, asked: f64, longest: f64) -> Scale {
        let ([of_tolerance, of_size], tolerance) = (PRECISION_SHARES, self.draft.tolerance.length);
        // A sketch with all its points in one place has no size but what its tolerance suggests.
        let or_default = |length: f64| if length > tolerance { length } else { tolerance * of_tolerance / of_size };
        let size = or_default((2.0 * self.geometry.nodes.radius()).max(asked));
        let furthest = self.geometry.nodes.places().iter().map(Vec3::amax).fold(0.0, f64::max) + asked;
        let far = or_default(diagonal(self.geometry.nodes.places()).max(asked).max(longest));
        Scale {
            size,
            precision: (of_tolerance * tolerance).min(of_size * size).max(ROUNDING_SHARE * furthest),
            far,
            runaway: RUNAWAY * far,
        }
    }

    /// The warning that `constraint` asks for a normal at the tip of a cone.
    pub fn tip_warning(&self, constraint: &Constraint) -> Option<Warning> {
        let at_tip = |probe: &Probe| {
            let Probe::Tangent(k, 0) = *probe else { return None };
            let point = constraint.points[k];
            let Anchor::Surface(surface, uv) = self.geometry.stated.anchors[point] else { return None };
            self.planes(surface).is_tip(uv).then_some(self.draft.points[point].name.as_str())
        };
        let points: Vec<&str> = constraint.relation.probes().iter().filter_map(at_tip).collect();
        (!points.is_empty()).then(|| {
            let message = format!(
                "{} asks for the normal at {}, but the tip of a cone has none. It gets that of the one line which runs into the tip there.",
                constraint.name,
                list(&points)
            );
            record!(Warning { kind: WarningKind::ConeTip, constraints: vec![constraint.name.clone()], message })
        })
    }

    fn planes(&self, surface: usize) -> TangentPlanes<'_> {
        TangentPlanes { geometry: self.geometry, surface, tolerance: self.draft.tolerance.length }
    }

    pub fn is_planar(&self, point: usize) -> bool {
        matches!(self.geometry.stated.anchors[point], Anchor::Joint(joint) if self.geometry.nodes.is_planar(self.geometry.nodes.joints().start + joint))
    }

    fn probe(&self, probe: Probe, points: &[usize]) -> Result<Linear, String> {
        match probe {
            Probe::At(k) => Ok(self.linear(self.stencil(points[k]))),
            Probe::Between(from, to) => {
                let back = self.stencil(points[from]).into_iter().map(|(node, weight)| (node, -weight));
                Ok(self.linear(back.chain(self.stencil(points[to])).collect()))
            }
            Probe::Tangent(k, axis) => {
                let name = &self.draft.points[points[k]].name;
                let Anchor::Surface(surface, uv) = self.geometry.stated.anchors[points[k]] else {
                    return Err(format!("`{name}` is a free joint, which has no normal"));
                };
                let [along_u, along_v] = self.planes(surface).at(uv).ok_or_else(|| {
                    let face = &self.geometry.faces()[surface].name;
                    let advice = "move the point off it, or hold the pole together with \"seams\": \"keep\"";
                    format!("`{name}` is at a pole or cusp of `{face}`, where the surface has no normal; {advice}")
                })?;
                Ok(self.linear(if axis == 0 { along_u } else { along_v }))
            }
        }
    }

    /// A named point as a combination of nodes.
    pub fn stencil(&self, point: usize) -> Vec<(usize, f64)> {
        match self.geometry.stated.anchors[point] {
            Anchor::Joint(joint) => vec![(self.geometry.nodes.joints().start + joint, 1.0)],
            Anchor::Surface(surface, uv) => {
                let (first, stencil) =
                    (self.geometry.nodes.of_surface(surface).start, self.geometry.faces()[surface].patch.stencil(uv));
                stencil.iter().filter(|term| term.value != 0.0).map(|term| (first + term.index, term.value)).collect()
            }
        }
    }

    /// A combination of nodes as a combination of handles.
    pub fn linear(&self, nodes: Vec<(usize, f64)>) -> Linear {
        let base = nodes.iter().map(|&(node, weight)| weight * self.geometry.nodes.places()[node]).sum();
        let spread = |(node, weight): (usize, f64)| {
            self.geometry.nodes.moves().entries(node).map(move |(handle, share)| (handle, weight * share))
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
