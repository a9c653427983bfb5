//! A problem that has been checked.

use std::sync::Arc;

use unknot_findings::Warning;
use unknot_findings::words::Ruler;
use unknot_linalg::Sparse;
use unknot_nurbs::{Face, Vec3};
use unknot_seams::Seam;

use crate::geometry::{Geometry, Stated};
use crate::kind::Given;
use crate::lower::Lowering;
use crate::mistake::{Fault, LARGEST_LENGTH};
use crate::points::{Names, index_names, look_up};
use crate::{Anchor, Draft, Kind, Mistake, Nodes, Relation, Request, Section, System};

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
    pub(crate) geometry: Arc<Geometry>,
    constraints: Vec<Constraint>,
    system: System,
    warnings: Vec<Warning>,
}

impl Problem {
    /// Checks a draft, and reports all its mistakes if it has any.
    pub fn new(draft: Draft) -> Result<Self, Vec<Mistake>> {
        let mut mistakes = Vec::new();
        check_tolerance(&draft, &mut mistakes);
        check_names(&draft, &mut mistakes);
        let stated = Stated::new(&draft, &mut mistakes);
        let constraints = check_constraints(&draft, &draft.constraints, &stated.places, &mut mistakes);
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let geometry = Arc::new(Geometry::new(&draft, stated));
        Self::on(geometry, draft, constraints)
    }

    /// Only the given constraints, on the same geometry.
    #[must_use]
    pub fn keeping(&self, kept: &[usize]) -> Self {
        let requests = kept.iter().map(|&index| self.draft.constraints[index].clone()).collect();
        Self {
            draft: Draft { constraints: requests, ..self.draft.clone() },
            geometry: self.geometry.clone(),
            constraints: kept.iter().map(|&index| self.constraints[index].clone()).collect(),
            system: self.system.keeping(kept),
            warnings: self.warnings.clone(),
        }
    }

    /// The same problem, with its seams ready for moves as far as `reach`; none if that changes no net.
    pub fn with_finer_seams(&self, reach: f64) -> Option<Self> {
        let finer =
            Some(self.geometry.refined_for(&self.draft, reach)).filter(|finer| finer.faces() != self.faces())?;
        Self::on(Arc::new(finer), self.draft.clone(), self.constraints.clone()).ok()
    }

    fn on(geometry: Arc<Geometry>, draft: Draft, constraints: Vec<Constraint>) -> Result<Self, Vec<Mistake>> {
        let lowering = Lowering { geometry: &geometry, draft: &draft };
        let system = lowering.system(&constraints, 0)?;
        let tips = constraints.iter().filter_map(|constraint| lowering.tip_warning(constraint));
        let warnings = geometry.stated.warnings.iter().cloned().chain(tips).collect();
        Ok(Self { draft, geometry, constraints, system, warnings })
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
        self.geometry.faces()
    }

    /// The seams that are kept.
    pub fn seams(&self) -> &[Seam] {
        &self.geometry.seams
    }

    /// The control points and joints, and how the unknowns move them.
    pub fn nodes(&self) -> &Nodes {
        &self.geometry.nodes
    }

    /// What each named point is attached to.
    pub fn anchors(&self) -> &[Anchor] {
        &self.geometry.stated.anchors
    }

    /// Where each named point is on the initial shape.
    pub fn places(&self) -> &[Vec3] {
        &self.geometry.stated.places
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

    /// The equations: one requirement for each constraint, in the same order.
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
            [0, 1, 2].map(|axis| self.nodes().along(axis, &terms).collect::<Vec<_>>())
        });
        Sparse::from_rows(self.nodes().variables(), rows)
    }

    /// Checks constraints that are not in the problem, and gives their equations over the same unknowns.
    pub fn propose(&self, requests: &[Request]) -> Result<(Vec<Constraint>, System), Vec<Mistake>> {
        let mut mistakes = Vec::new();
        let constraints = check_constraints(&self.draft, requests, self.places(), &mut mistakes);
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let system = self.lowering().system(&constraints, self.constraints.len())?;
        Ok((constraints, system))
    }

    fn lowering(&self) -> Lowering<'_> {
        Lowering { geometry: &self.geometry, draft: &self.draft }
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
