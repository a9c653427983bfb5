//! Turns constraints into residual blocks over the unknowns.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_findings::words::list;
use unknot_findings::{Measure, Warning, WarningKind, record};
use unknot_linalg::SparseBuilder;
use unknot_nurbs::{Term, Vec3};

use crate::block::Setting;
use crate::condition::{Condition, Vector, share};
use crate::constraint::{BATCH, Checked};
use crate::cover::{Cover, Sampled};
use crate::geometry::Geometry;
use crate::mistake::Fault;
use crate::points::diagonal;
use crate::relation::MOST_PROBES;
use crate::system::{Covered, Extra};
use crate::tangents::TangentPlanes;
use crate::{
    Anchor, Constraint, Draft, Form, Mistake, Place, Probe, Relation, Request, ResidualBlock, Scale, Section, System,
};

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

/// A constraint before the problem's scale is known, with its conditions unless it is relations among named points.
struct Lowered {
    cover: Cover,
    samples: Vec<Sampled>,
}

impl Lowered {
    /// The relation of each of its blocks.
    fn relations(&self) -> impl Iterator<Item = &Arc<dyn Relation>> {
        self.cover.checked.demand.relations.iter().chain(self.samples.iter().map(|own| &own.1.relation))
    }
}

/// The vectors of some constraints in turn: their initial values, and their rows of P.
struct Vectors {
    base: Vec<Vec3>,
    probes: SparseBuilder,
}

/// The shape that constraints are lowered onto.
#[derive(Clone, Copy)]
pub(crate) struct Lowering<'a> {
    pub geometry: &'a Arc<Geometry>,
    pub draft: &'a Draft,
}

impl Lowering<'_> {
    /// The `checked` constraints, each with its entry in the draft, and their equations, numbered from `first`.
    pub fn system(
        &self,
        checked: &[(usize, Arc<Checked>)],
        first: usize,
    ) -> Result<(Vec<Constraint>, System), Vec<Mistake>> {
        let firm = || checked.iter().map(|each| &each.1).filter(|own| !own.request.soft);
        let named = Vec::from_iter(
            firm().flat_map(|own| &own.points).filter_map(|&point| self.geometry.stated.anchors[point].place()),
        );
        let none = || Vectors { base: Vec::new(), probes: SparseBuilder::new(self.geometry.nodes.variables()) };
        let batch = |batch: &[(usize, Arc<Checked>)]| {
            let mut vectors = none();
            let lowered = batch.iter().map(|(entry, own)| {
                let blame = |fault: Fault| fault.at(Section::Constraints, first + entry, &own.request.name);
                self.lowered(own, &named, &mut vectors).map_err(blame)
            });
            (Vec::from_iter(lowered), vectors.base, vectors.probes.finish())
        };
        let (mut lowered, mut mistakes, mut all) = (Vec::with_capacity(checked.len()), Vec::new(), none());
        let batches: Vec<_> = checked.par_chunks(BATCH).map(batch).collect();
        all.probes.reserve(batches.iter().map(|own| own.2.values().len()).sum());
        for (results, base, probes) in batches {
            results.into_iter().for_each(|own| own.map_or_else(|own| mistakes.push(own), |own| lowered.push(own)));
            all.base.extend(base);
            all.probes.append(&probes);
        }
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let (base, probes) = (all.base, all.probes.finish());
        let (scale, finest) = self.lengths(&lowered[..firm().count()], &base);
        let (mut constraints, mut covers) = (Vec::with_capacity(checked.len()), Vec::new());
        let (mut blocks, mut rest) = (Vec::with_capacity(checked.len()), base.as_slice());
        for (index, ((entry, own), Lowered { mut cover, samples })) in checked.iter().zip(lowered).enumerate() {
            cover.setting = Setting { size: scale.size, finest, ..cover.setting };
            let (planar, start) = (own.points.iter().all(|&point| self.is_planar(point)), blocks.len());
            let first_vector = base.len() - rest.len();
            for relation in &own.demand.relations {
                let initial = take_vectors(&mut rest, &**relation);
                blocks.push(ResidualBlock::new(first + index, relation.clone(), initial, planar, cover.setting));
            }
            for sampled in &samples {
                blocks.push(cover.block(first + index, sampled, take_vectors(&mut rest, &*sampled.1.relation)));
            }
            let Request { ref name, kind, required, priority, .. } = *own.request;
            let (points, relation) = (own.points.clone(), blocks[start].relation.clone());
            constraints.push(Constraint {
                name: name.clone(),
                kind,
                points,
                extent: own.extent,
                relation,
                required,
                priority,
                entry: *entry,
                checked: own.clone(),
            });
            if own.demand.slides || own.extent.is_some() && !own.demand.fields.is_empty() {
                let is_seen = |axis: usize| {
                    (first_vector..base.len() - rest.len()).any(|k| !probes.row(3 * k + axis).0.is_empty())
                };
                let axes = [0, 1, 2].map(|axis| own.demand.slides || is_seen(axis));
                let unknowns = cover
                    .handles()
                    .into_iter()
                    .flat_map(|handle| self.geometry.nodes.unknowns_of(handle as usize).zip(axes));
                let support = unknowns.filter(|unknown| unknown.1).map(|unknown| unknown.0 as u32).collect();
                covers.push(Covered { requirement: index, cover: Arc::new(cover), support });
            }
        }
        let mut system = System::new(blocks, base, probes, self.geometry.nodes.handles(), scale);
        system.unknowns = (0..system.variables()).filter(|_| !covers.is_empty()).collect();
        system.covers = covers;
        Ok((constraints, system))
    }

    /// Adds the constraint's vectors to `all`.
    fn lowered(&self, own: &Arc<Checked>, named: &[Place], all: &mut Vectors) -> Result<Lowered, Fault> {
        let setting = Setting { tolerance: self.draft.tolerance, size: 0.0, finest: 0.0 };
        let cover = Cover::new(self.geometry.clone(), own.clone(), setting);
        let key = own.request.extent.as_ref().map_or(own.request.kind.points_key(), |extent| extent.0);
        for relation in &own.demand.relations {
            for (&probe, seen) in relation.probes().iter().zip(seen_axes(&**relation)) {
                let Linear { base, terms } = self.probe(probe, &own.points).map_err(|cause| Fault::new(key, cause))?;
                all.base.push(base);
                (0..3).for_each(|axis| all.probes.push_row(self.geometry.row(&terms, axis, seen)));
            }
        }
        let samples = if own.demand.relations.is_empty() { cover.samples(named) } else { Vec::new() };
        for some in samples.chunks(BATCH * rayon::current_num_threads()) {
            let vectors: Vec<Vec<Extra>> = some.par_iter().map(|own| Self::vectors(self.geometry, &own.1)).collect();
            for (base, rows) in vectors.into_iter().flatten() {
                all.base.push(base);
                rows.into_iter().for_each(|row| all.probes.push_row(row));
            }
        }
        let mut lowered = Lowered { cover, samples };
        let Some(measure) = lowered.relations().next().map(|lead| lead.measure()) else {
            return Err(Fault::new(key, format!("it would ask nothing: {}", own.request.kind.help)));
        };
        lowered.cover.setting.tolerance = own.tolerance(self.draft.tolerance, measure)?;
        Ok(lowered)
    }

    /// The vectors of a condition, over the problem's unknowns.
    pub fn vectors(geometry: &Geometry, condition: &Condition) -> Vec<Extra> {
        if let Some(sum) = condition.relation.as_sum() {
            let moved = |&(face, index): &(usize, usize)| Linear {
                base: Vec3::zeros(),
                ..geometry.linear(vec![(geometry.nodes.of_surface(face).start + index, 1.0)])
            };
            return rows(geometry, &*condition.relation, sum.summands().control_points().iter().map(moved).collect());
        }
        let linear = |vector: &Vector| {
            let nodes = vector.terms.iter().flat_map(|(at, jet)| geometry.stencil(*at, |term| share(term, jet)));
            let linear = geometry.linear(nodes.collect());
            Linear { base: linear.base + vector.constant, ..linear }
        };
        rows(geometry, &*condition.relation, condition.vectors.iter().map(linear).collect())
    }

    /// The problem's scale, and the shortest distance that any constraint asks for.
    fn lengths(&self, lowered: &[Lowered], mut base: &[Vec3]) -> (Scale, f64) {
        let (mut asked, mut finest, mut longest) = (0.0f64, f64::INFINITY, 0.0f64);
        for (own, relation) in lowered.iter().flat_map(|own| own.relations().map(move |relation| (own, relation))) {
            let initial = take_vectors(&mut base, &**relation);
            if relation.measure() == Measure::Length && relation.tolerance().is_none() {
                asked = asked.max(relation.miss(initial));
            }
            if let (Some(Form::Length(distance)), false) = (relation.form(), own.cover.checked.points.is_empty())
                && distance > 0.0
            {
                (finest, longest) = (finest.min(distance), longest.max(distance));
            }
        }
        (self.scale(asked, longest), finest)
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
            let point = *constraint.points.get(k)?;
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
        self.geometry.stencil(self.geometry.stated.anchors[point], |term| term.value)
    }

    pub fn linear(&self, nodes: Vec<(usize, f64)>) -> Linear {
        self.geometry.linear(nodes)
    }
}

impl Geometry {
    /// A place or a derivative there, as a combination of nodes: each has the `share` of its term.
    fn stencil(&self, at: Anchor, share: impl Fn(&Term) -> f64) -> Vec<(usize, f64)> {
        let mut nodes = match at {
            Anchor::Joint(joint) => {
                vec![(self.nodes.joints().start + joint, share(&Term { value: 1.0, ..Term::default() }))]
            }
            Anchor::Surface(surface, uv) => {
                let first = self.nodes.of_surface(surface).start;
                self.faces()[surface].patch.stencil(uv).iter().map(|term| (first + term.index, share(term))).collect()
            }
        };
        nodes.retain(|term| term.1 != 0.0);
        nodes
    }

    /// The row of P along `axis` for a combination of handles; empty unless that axis is `seen`.
    fn row<'a>(
        &'a self,
        terms: &'a [(u32, f64)],
        axis: usize,
        seen: [bool; 3],
    ) -> impl Iterator<Item = (u32, f64)> + 'a {
        self.nodes.along(axis, if seen[axis] { terms } else { &[] })
    }

    /// A combination of nodes as a combination of handles.
    fn linear(&self, nodes: Vec<(usize, f64)>) -> Linear {
        let base = nodes.iter().map(|&(node, weight)| weight * self.nodes.places()[node]).sum();
        let spread = |(node, weight): (usize, f64)| {
            self.nodes.moves().entries(node).map(move |(handle, share)| (handle, weight * share))
        };
        let mut terms = Vec::with_capacity(nodes.len());
        terms.extend(nodes.into_iter().flat_map(spread));
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, first| {
            first.1 += if next.0 == first.0 { next.1 } else { 0.0 };
            next.0 == first.0
        });
        terms.retain(|term| term.1.abs() > CANCELLED);
        Linear { base, terms }
    }
}

/// Takes off the front of `vectors` as many as a relation sees.
fn take_vectors<'a>(vectors: &mut &'a [Vec3], relation: &dyn Relation) -> &'a [Vec3] {
    vectors.split_off(..relation.probes().len() * relation.terms()).unwrap_or_default()
}

/// Each vector of a relation with its three rows of P.
fn rows(geometry: &Geometry, relation: &dyn Relation, vectors: Vec<Linear>) -> Vec<Extra> {
    let own = |(vector, seen): (Linear, [bool; 3])| {
        (vector.base, [0, 1, 2].map(|axis| geometry.row(&vector.terms, axis, seen).collect()))
    };
    vectors.into_iter().zip(seen_axes(relation).into_iter().cycle()).map(own).collect()
}

/// For each vector of a relation, the axes that its rows depend on. A height alone must not tie x and y together.
fn seen_axes(relation: &dyn Relation) -> [[bool; 3]; MOST_PROBES] {
    if !relation.is_linear() {
        return [[true; 3]; MOST_PROBES];
    }
    let gradients = relation.gradients(&[Vec3::zeros(); MOST_PROBES][..relation.probes().len()]);
    std::array::from_fn(|k| std::array::from_fn(|axis| gradients.iter().any(|row| row[k][axis] != 0.0)))
}
