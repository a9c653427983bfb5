//! A problem that has been checked.

use std::sync::Arc;

use unknot_findings::words::Ruler;
use unknot_findings::{Measure, Warning};
use unknot_linalg::Sparse;
use unknot_nurbs::{Face, Patch, Vec3};
use unknot_seams::{Demands, Nets, Seam};

use crate::fixed::Rules;
use crate::kind::Given;
use crate::lower::Lowering;
use crate::mistake::{Fault, LARGEST_LENGTH};
use crate::nodes::Joint;
use crate::points::{Names, anchor, index_names, look_up};
use crate::{Anchor, Draft, Kind, Mistake, Nodes, Probe, Relation, Request, Section, Site, Surface, System};

/// The most pieces that `refine` may cut a knot span into.
pub const MOST_REFINEMENT: usize = 256;

/// The most control points of all surfaces together, after `refine`: some tens of times the largest panels.
pub const MOST_CONTROL_POINTS: usize = 1_000_000;

/// A checked constraint.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Its name.
    pub name: String,
    /// Its `type`.
    pub kind: &'static Kind,
    /// Its points, by index.
    pub points: Vec<usize>,
    /// What it asks.
    pub relation: Arc<dyn Relation>,
    /// Whether it is kept out of every fix.
    pub required: bool,
    /// What it costs to remove.
    pub priority: f64,
}

/// A problem without mistakes, and its equations. Surfaces, points and constraints keep the order of the draft.
#[derive(Clone, Debug)]
pub struct Problem {
    draft: Draft,
    /// The surfaces after `refine`, which `fixed` counts its rows in.
    pub(crate) stated: Vec<Face>,
    /// The same, refined further where a seam needs it; none if no seam does.
    seamed: Option<Vec<Face>>,
    seams: Vec<Seam>,
    pub(crate) rules: Rules,
    nodes: Nodes,
    anchors: Vec<Anchor>,
    places: Vec<Vec3>,
    constraints: Vec<Constraint>,
    system: System,
    warnings: Vec<Warning>,
}

impl Problem {
    /// Checks a draft, and reports all its mistakes if it has any.
    pub fn new(draft: Draft) -> Result<Self, Vec<Mistake>> {
        Self::reaching(draft, None)
    }

    /// The same problem, with its seams ready for moves as far as `reach`; none if that changes no net.
    pub fn with_finer_seams(&self, reach: f64) -> Option<Self> {
        Self::reaching(self.draft.clone(), Some(reach)).ok().filter(|finer| finer.faces() != self.faces())
    }

    fn reaching(draft: Draft, known_reach: Option<f64>) -> Result<Self, Vec<Mistake>> {
        let (mut mistakes, mut warnings) = (Vec::new(), Vec::new());
        check_tolerance(&draft, &mut mistakes);
        check_names(&draft, &mut mistakes);
        let stated = refine(&draft.surfaces, &mut mistakes);
        let ruler = Ruler { units: draft.units, tolerance: draft.tolerance };
        let anchors = anchor(&draft.points, &stated, ruler, &mut mistakes, &mut warnings);
        let rules = Rules::new(&draft.fixed, &stated, &draft.points, &mut mistakes);
        let place = |(point, anchor): (&crate::Point, &Option<Anchor>)| match (anchor, &point.site) {
            (Some(Anchor::Surface(surface, uv)), _) => stated[*surface].patch.point(*uv),
            (_, Site::Joint { at, .. }) => *at,
            _ => Vec3::zeros(),
        };
        let places: Vec<Vec3> = draft.points.iter().zip(&anchors).map(place).collect();
        let constraints = check_constraints(&draft, &draft.constraints, &places, &mut mistakes);
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let anchors: Vec<Anchor> = anchors.into_iter().flatten().collect();
        let seams = if draft.keep_seams { unknot_seams::find(&stated, draft.tolerance.length) } else { Vec::new() };
        let reach = (known_reach.unwrap_or(0.0).max(furthest_ask(&constraints, &places)), known_reach.is_some());
        let (seamed, nodes) = free_nodes(&draft, &rules, &stated, &seams, &anchors, reach);
        let faces = seamed.as_ref().unwrap_or(&stated);
        let lowering =
            Lowering { faces, nodes: &nodes, points: &draft.points, anchors: &anchors, tolerance: draft.tolerance };
        let system = lowering.system(&constraints, 0)?;
        Ok(Self { draft, stated, seamed, seams, rules, nodes, anchors, places, constraints, system, warnings })
    }

    /// What the file says.
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    /// Writes quantities in the problem's units.
    pub fn ruler(&self) -> Ruler {
        Ruler { units: self.draft.units, tolerance: self.draft.tolerance }
    }

    /// The initial surfaces, with the nets whose control points are the nodes.
    pub fn faces(&self) -> &[Face] {
        self.seamed.as_ref().unwrap_or(&self.stated)
    }

    /// The seams that are kept.
    pub fn seams(&self) -> &[Seam] {
        &self.seams
    }

    /// The control points and joints, and how the unknowns move them.
    pub fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    /// What each named point is attached to.
    pub fn anchors(&self) -> &[Anchor] {
        &self.anchors
    }

    /// Where each named point is on the initial shape.
    pub fn places(&self) -> &[Vec3] {
        &self.places
    }

    /// The constraints.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The names of some constraints.
    pub fn names<'a>(&self, constraints: impl IntoIterator<Item = &'a usize>) -> Vec<String> {
        constraints.into_iter().map(|&index| self.constraints[index].name.clone()).collect()
    }

    /// The names of a constraint's points.
    pub fn point_names(&self, constraint: usize) -> Vec<&str> {
        self.constraints[constraint].points.iter().map(|&point| self.draft.points[point].name.as_str()).collect()
    }

    /// The equations: one for each constraint, in the same order.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// What deserves a look in the problem as stated.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether a named point is a joint that stays in the plane z = 0.
    pub fn is_planar(&self, point: usize) -> bool {
        self.lowering().is_planar(point)
    }

    /// How the unknowns move the given named points: three rows for each.
    pub fn point_moves(&self, points: impl IntoIterator<Item = usize>) -> Sparse {
        let rows = points.into_iter().flat_map(|point| {
            let terms = self.lowering().linear(self.lowering().stencil(point)).terms;
            [0, 1, 2].map(|axis| self.nodes.along(axis, &terms).collect::<Vec<_>>())
        });
        Sparse::from_rows(self.nodes.variables(), rows)
    }

    /// Checks constraints that are not in the problem, and gives their equations over the same unknowns.
    pub fn propose(&self, requests: &[Request]) -> Result<(Vec<Constraint>, System), Vec<Mistake>> {
        let mut mistakes = Vec::new();
        let constraints = check_constraints(&self.draft, requests, &self.places, &mut mistakes);
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let system = self.lowering().system(&constraints, self.constraints.len())?;
        Ok((constraints, system))
    }

    fn lowering(&self) -> Lowering<'_> {
        let (points, tolerance) = (&self.draft.points, self.draft.tolerance);
        Lowering { faces: self.faces(), nodes: &self.nodes, points, anchors: &self.anchors, tolerance }
    }
}

fn check_tolerance(draft: &Draft, mistakes: &mut Vec<Mistake>) {
    for (key, value, most) in
        [("length", draft.tolerance.length, LARGEST_LENGTH), ("angle", draft.tolerance.angle, 45.0)]
    {
        if !(LARGEST_LENGTH.recip()..=most).contains(&value) {
            let cause = format!("`{key}` must be from {:e} to {most}, not {value}", LARGEST_LENGTH.recip());
            mistakes.push(Fault::new(key, cause).at(Section::Tolerance, 0, ""));
        }
    }
}

fn check_names(draft: &Draft, mistakes: &mut Vec<Mistake>) {
    let sections: [(Section, Vec<&str>); 3] = [
        (Section::Surfaces, draft.surfaces.iter().map(|surface| surface.face.name.as_str()).collect()),
        (Section::Points, draft.points.iter().map(|point| point.name.as_str()).collect()),
        (Section::Constraints, draft.constraints.iter().map(|request| request.name.as_str()).collect()),
    ];
    for (section, names) in sections {
        let repeats = index_names(names.iter().copied()).1.into_iter().map(|index| (index, "the name is used twice"));
        let blanks =
            (0..names.len()).filter(|&index| names[index].trim().is_empty()).map(|index| (index, "the name is empty"));
        mistakes.extend(
            repeats.chain(blanks).map(|(index, cause)| Fault::new("name", cause).at(section, index, names[index])),
        );
    }
}

/// Each surface after its `refine`; one with a mistake stays as it is.
fn refine(surfaces: &[Surface], mistakes: &mut Vec<Mistake>) -> Vec<Face> {
    let mut total = 0;
    let mut refined = |surface: &Surface| {
        let patch = &surface.face.patch;
        Fault::unless_bounded("control_points", patch.points().iter().flatten())?;
        if surface.refine.iter().any(|pieces| !(1..=MOST_REFINEMENT).contains(pieces)) {
            return Err(Fault::new(
                "refine",
                format!("`refine` must be two whole numbers from 1 to {MOST_REFINEMENT}"),
            ));
        }
        let rows =
            |axis: usize| patch.counts()[axis] + (patch.knots(axis).breaks().len() - 1) * (surface.refine[axis] - 1);
        let count = rows(0).saturating_mul(rows(1));
        if count > MOST_CONTROL_POINTS - total {
            return Err(Fault::new(
                "refine",
                format!("its {count} control points take the model past the limit of {MOST_CONTROL_POINTS}"),
            ));
        }
        total += count;
        if surface.refine == [1, 1] {
            return Ok(patch.clone());
        }
        patch.refined(surface.refine).map_err(|error| Fault::new("refine", error.to_string()))
    };
    let face = |(index, surface): (usize, &Surface)| {
        let Face { name, patch, trim } = &surface.face;
        let refined = refined(surface).map_err(|fault| mistakes.push(fault.at(Section::Surfaces, index, name)));
        Face { name: name.clone(), patch: refined.unwrap_or_else(|()| patch.clone()), trim: trim.clone() }
    };
    surfaces.iter().enumerate().map(face).collect()
}

fn check_constraints(
    draft: &Draft,
    requests: &[Request],
    places: &[Vec3],
    mistakes: &mut Vec<Mistake>,
) -> Vec<Constraint> {
    let (names, _) = index_names(draft.points.iter().map(|point| point.name.as_str()));
    let check = |(index, request): (usize, &Request)| {
        let checked = check_constraint(request, &names, places);
        checked.map_err(|fault| mistakes.push(fault.at(Section::Constraints, index, &request.name))).ok()
    };
    requests.iter().enumerate().filter_map(check).collect()
}

fn check_constraint(request: &Request, names: &Names<'_>, places: &[Vec3]) -> Result<Constraint, Fault> {
    let (kind, key) = (request.kind, request.kind.points_key());
    if !kind.points.contains(&request.points.len()) {
        let counts = kind.points.clone().map(|count| count.to_string()).collect::<Vec<_>>().join(" or ");
        return Err(Fault::new(key, format!("`{}` takes {counts} points, not {}", kind.name, request.points.len())));
    }
    let points =
        request.points.iter().map(|name| look_up(names, key, "point", name)).collect::<Result<Vec<usize>, Fault>>()?;
    if !(request.priority > 0.0 && request.priority <= LARGEST_LENGTH) {
        return Err(Fault::new("priority", format!("`priority` must be a positive number, not {}", request.priority)));
    }
    let places: Vec<Vec3> = points.iter().map(|&point| places[point]).collect();
    let relation = (kind.build)(&Given { values: &request.values, places: &places })?;
    if let Some(twice) = crate::relation::repeated_point(&*relation, &points) {
        return Err(Fault::new(
            key,
            format!("it needs two different points where it names `{}` twice", request.points[twice]),
        ));
    }
    Ok(Constraint {
        name: request.name.clone(),
        kind,
        points,
        relation,
        required: request.required,
        priority: request.priority,
    })
}

/// The most that a constraint on lengths is missed by on the initial shape: about how far the model will move.
fn furthest_ask(constraints: &[Constraint], places: &[Vec3]) -> f64 {
    let miss = |constraint: &Constraint| {
        let at = |k: usize| places[constraint.points[k]];
        let vector = |probe: &Probe| match *probe {
            Probe::At(k) => Some(at(k)),
            Probe::Between(from, to) => Some(at(to) - at(from)),
            Probe::Tangent(..) => None,
        };
        Some(constraint.relation.miss(&constraint.relation.probes().iter().map(vector).collect::<Option<Vec<_>>>()?))
    };
    constraints.iter().filter(|each| each.relation.measure() == Measure::Length).filter_map(miss).fold(0.0, f64::max)
}

/// The nodes, free but for `fixed` and the seams; and the faces, if the seams needed finer nets.
fn free_nodes(
    draft: &Draft,
    rules: &Rules,
    stated: &[Face],
    seams: &[Seam],
    anchors: &[Anchor],
    (reach, thorough): (f64, bool),
) -> (Option<Vec<Face>>, Nodes) {
    let fixed = |surface: usize, patch: &Patch| {
        let mut held = vec![draft.surfaces[surface].held; patch.points().len()];
        rules.of_surface(surface).for_each(|rule| draft.fixed[rule].mark(&stated[surface], patch, &mut held));
        held
    };
    let nets = if draft.surfaces.iter().any(|surface| surface.imported) { Nets::Imported } else { Nets::Chosen };
    let on_surface =
        |anchor: &Anchor| if let Anchor::Surface(surface, uv) = *anchor { Some((surface, uv)) } else { None };
    let points: Vec<_> = anchors.iter().filter_map(on_surface).collect();
    let demands = Demands { fixed: &fixed, tolerance: draft.tolerance.length, nets, reach, thorough, points: &points };
    let held = unknot_seams::hold(stated, seams, demands);
    let changed = stated.iter().zip(&held.patches).any(|(face, patch)| face.patch != *patch);
    let with_patch = |(face, patch): (&Face, Patch)| Face { name: face.name.clone(), patch, trim: face.trim.clone() };
    let seamed: Option<Vec<Face>> = changed.then(|| stated.iter().zip(held.patches).map(with_patch).collect());

    let joints = draft.points.iter().zip(&rules.by_point).filter_map(|(point, pins)| match point.site {
        Site::Joint { at, planar } => Some(Joint { at, planar, fixed: !pins.is_empty() }),
        _ => None,
    });
    let nodes = Nodes::new(seamed.as_deref().unwrap_or(stated), held.moves, held.handles, &joints.collect::<Vec<_>>());
    (seamed, nodes)
}
