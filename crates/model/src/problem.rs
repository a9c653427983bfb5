//! A problem that has been checked.

use std::sync::Arc;

use unknot_findings::Warning;
use unknot_findings::words::Ruler;
use unknot_linalg::Sparse;
use unknot_nurbs::{Face, Vec3};
use unknot_seams::Seam;

use crate::constraint::{Checked, Checker, WIDEST_ANGLE, check_tolerance};
use crate::geometry::{Geometry, Stated};
use crate::lower::Lowering;
use crate::mistake::{Fault, LARGEST_LENGTH};
use crate::points::index_names;
use crate::{Anchor, Constraint, Draft, Mistake, Nodes, Request, Sampling, Section, System};

/// A problem without mistakes, and its equations. Surfaces, points and constraints keep the order of the draft.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) draft: Draft,
    pub(crate) geometry: Arc<Geometry>,
    /// Those that must be met, and then the measurements.
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) system: System,
    /// The same with the measurements, if there are any.
    measured: Option<System>,
    warnings: Vec<Warning>,
}

impl Problem {
    /// Checks a draft, and reports all its mistakes if it has any.
    pub fn new(draft: Draft) -> Result<Self, Vec<Mistake>> {
        Self::after(None, draft, &[])
    }

    /// The same, with the seams and unknowns of the problem `before` if they still serve. The constraints with the
    /// `ignored` entries have no say in the nets.
    pub(crate) fn after(before: Option<&Self>, draft: Draft, ignored: &[usize]) -> Result<Self, Vec<Mistake>> {
        let mut mistakes = Vec::new();
        for (key, value, most) in
            [("length", draft.tolerance.length, LARGEST_LENGTH), ("angle", draft.tolerance.angle, WIDEST_ANGLE)]
        {
            mistakes.extend(check_tolerance(key, value, most).err().map(|fault| fault.at(Section::Tolerance, 0, "")));
        }
        let mut others = Vec::new();
        let check = || {
            let stated = Stated::new(&draft, &mut others);
            (Checker::new(&draft, &stated).all(&draft.constraints, &mut others), stated)
        };
        let (mut checked, mut stated) = rayon::join(check, || check_names(&draft, &mut mistakes)).0;
        mistakes.extend(others);
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        checked.sort_by_key(|(_, own)| own.request.soft);
        let heeded = Vec::from_iter(checked.iter().filter(|each| !ignored.contains(&each.0)).cloned());
        crate::auto::choose_nets(&draft, &mut stated, &heeded);
        let kept = before.and_then(|before| before.geometry_for(&draft, &stated));
        let geometry = Arc::new(kept.unwrap_or_else(|| Geometry::new(&draft, stated)));
        Self::on(geometry, draft, &checked)
    }

    /// Only the given constraints, which rise, on the same geometry. Measurements are counted after the others.
    #[must_use]
    pub fn keeping(&self, kept: &[usize]) -> Self {
        let mut entries: Vec<usize> = kept.iter().map(|&index| self.constraints[index].entry).collect();
        entries.sort_unstable();
        let renumbered =
            |own: &Constraint| Constraint { entry: entries.partition_point(|&entry| entry < own.entry), ..own.clone() };
        let firm = kept.partition_point(|&index| index < self.system.requirements());
        Self {
            draft: Draft {
                constraints: entries.iter().map(|&entry| self.draft.constraints[entry].clone()).collect(),
                ..self.draft.clone()
            },
            geometry: self.geometry.clone(),
            constraints: kept.iter().map(|&index| renumbered(&self.constraints[index])).collect(),
            system: self.system.keeping(&kept[..firm]),
            measured: (firm < kept.len()).then(|| self.measured_system().keeping(kept)),
            warnings: self.warnings.clone(),
        }
    }

    /// The same problem, with its seams ready for moves as far as `reach`; none if that changes no net.
    pub fn with_finer_seams(&self, reach: f64) -> Option<Self> {
        let finer =
            Some(self.geometry.refined_for(&self.draft, reach)).filter(|finer| finer.faces() != self.faces())?;
        Self::on(Arc::new(finer), self.draft.clone(), &self.checked()).ok()
    }

    /// The same problem, with some constraints stated otherwise. A measurement stays one.
    pub fn with_requests(&self, changes: &[(usize, Request)]) -> Result<Self, Vec<Mistake>> {
        let (mut draft, mut checked, mut mistakes) = (self.draft.clone(), self.checked(), Vec::new());
        let requests = shared(changes.iter().map(|change| &change.1));
        for (k, own) in self.checker().all(&requests, &mut mistakes) {
            let index = changes[k].0;
            (draft.constraints[checked[index].0], checked[index].1) = (requests[k].clone(), own);
        }
        if mistakes.is_empty() { Self::on(self.geometry.clone(), draft, &checked) } else { Err(mistakes) }
    }

    fn checked(&self) -> Vec<(usize, Arc<Checked>)> {
        self.constraints.iter().map(|own| (own.entry, own.checked.clone())).collect()
    }

    pub(crate) fn checker(&self) -> Checker<'_> {
        Checker::new(&self.draft, &self.geometry.stated)
    }

    fn on(geometry: Arc<Geometry>, draft: Draft, checked: &[(usize, Arc<Checked>)]) -> Result<Self, Vec<Mistake>> {
        let lowering = Lowering { geometry: &geometry, draft: &draft };
        let (constraints, whole) = lowering.system(checked, 0)?;
        let firm = checked.partition_point(|(_, own)| !own.request.soft);
        let (system, measured) =
            if firm == checked.len() { (whole, None) } else { (whole.keeping(&Vec::from_iter(0..firm)), Some(whole)) };
        let tips = constraints.iter().filter_map(|constraint| lowering.tip_warning(constraint));
        let warnings = geometry.stated.warnings.iter().cloned().chain(tips).collect();
        Ok(Self { draft, geometry, constraints, system, measured, warnings })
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

    /// The initial faces as they came, to cut from and to shoot at.
    pub fn model(&self) -> &Arc<unknot_extents::Model> {
        &self.geometry.stated.references.initial.model
    }

    /// The stations of each curve, and then of each region.
    pub fn samplings(&self) -> &[Sampling] {
        &self.geometry.samplings
    }

    /// The constraints that must be met.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints[..self.system.requirements()]
    }

    /// Those, and then the `soft` ones, which are measurements.
    pub fn constraints_and_measurements(&self) -> &[Constraint] {
        &self.constraints
    }

    /// One requirement for each of those, in the same order.
    pub fn measured_system(&self) -> &System {
        self.measured.as_ref().unwrap_or(&self.system)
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
        let constraints = self.checker().all(&shared(requests), &mut mistakes);
        if mistakes.is_empty() { self.lowering().system(&constraints, self.constraints.len()) } else { Err(mistakes) }
    }

    fn lowering(&self) -> Lowering<'_> {
        Lowering { geometry: &self.geometry, draft: &self.draft }
    }
}

pub(crate) fn shared<'a>(requests: impl IntoIterator<Item = &'a Request>) -> Vec<Arc<Request>> {
    requests.into_iter().cloned().map(Arc::new).collect()
}

fn check_names(draft: &Draft, mistakes: &mut Vec<Mistake>) {
    let sections: [(Section, Vec<&str>); 5] = [
        (Section::Surfaces, draft.surfaces.iter().map(|surface| surface.face.name.as_str()).collect()),
        (Section::Points, draft.points.iter().map(|point| point.name.as_str()).collect()),
        (Section::Curves, draft.curves.iter().map(|curve| curve.name.as_str()).collect()),
        (Section::Regions, draft.regions.iter().map(|region| region.name.as_str()).collect()),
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
