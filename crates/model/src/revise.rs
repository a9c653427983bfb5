//! A problem that is being edited: what is kept of the last one, so that the result is that of starting afresh.

use std::collections::HashSet;
use std::sync::Arc;

use unknot_nurbs::Uv;

use crate::confine::Confinement;
use crate::geometry::{Geometry, Stated};
use crate::mistake::Fault;
use crate::{Anchor, Argument, Constraint, Draft, Mistake, Problem, Request, Scale, Section, Site, Surface, System};

impl Problem {
    /// Gives what [`Problem::new`] does, but keeps this problem's geometry, or its seams and unknowns, if they still serve.
    pub fn revised(&self, draft: Draft) -> Result<Self, Vec<Mistake>> {
        let kept = self.changed_values(&draft).and_then(|changes| self.with_values(&changes));
        kept.map_or_else(|| Self::after(Some(self), draft, &[]), Ok)
    }

    /// What [`Self::with_requests`] gives, unless there is a mistake.
    pub fn with_values(&self, changes: &[(usize, Request)]) -> Option<Self> {
        self.with_targets(changes).or_else(|| self.with_requests(changes).ok())
    }

    /// The same without sampling any curve or region again, if only the targets of linear constraints among points
    /// change, and those have no say in the problem's scale.
    fn with_targets(&self, changes: &[(usize, Request)]) -> Option<Self> {
        (self.constraints.len() == self.system.requirements()).then_some(())?;
        let lengths = |system: &System| {
            let Scale { size, precision, far, runaway } = system.scale();
            [size, precision, far, runaway]
        };
        let mut problem = self.clone();
        for (index, request) in changes {
            let old = Some(&self.constraints[*index]).filter(|old| old.extent.is_none() && old.relation.is_linear())?;
            let (mut new, system) = self.propose(std::slice::from_ref(request)).ok()?;
            let (before, own) =
                (self.propose(std::slice::from_ref(&*old.checked.request)).ok()?.1, self.system.blocks_of(*index));
            let is_shift = lengths(&system) == lengths(&self.system)
                && lengths(&before) == lengths(&system)
                && !system.is_sampled()
                && before.is_parallel_in(&system, 0);
            is_shift.then_some(())?;
            for (block, new) in problem.system.blocks[own].iter_mut().zip(system.blocks) {
                (*block, block.constraint) = (new, *index);
            }
            problem.constraints[*index] = Constraint { entry: old.entry, ..new.pop()? };
            problem.draft.constraints[old.entry] = request.clone().into();
        }
        Some(problem)
    }

    /// The constraints that ask for other values in `draft`, if nothing else differs.
    pub fn changed_values(&self, draft: &Draft) -> Option<Vec<(usize, Request)>> {
        let own = self.draft();
        let is_same = own.name == draft.name
            && (&own.points, &own.curves, &own.regions) == (&draft.points, &draft.curves, &draft.regions)
            && own.earlier == draft.earlier
            && own.constraints.len() == draft.constraints.len()
            && own.constraints.iter().zip(&draft.constraints).all(|(old, new)| is_alike(old, new))
            && has_same_model(own, draft);
        let changed = self.constraints_and_measurements().iter().enumerate().filter_map(|(index, constraint)| {
            let new = draft.constraints.get(constraint.entry)?;
            (new.values != constraint.checked.request.values).then(|| (index, Request::clone(new)))
        });
        is_same.then(|| changed.collect())
    }

    /// Whether the two share their nets and unknowns, one having been made from the other.
    pub fn shares_geometry(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.geometry, &other.geometry)
    }

    /// The geometry of `draft`, if its nets and unknowns are this problem's. Holding the seams is most of the work.
    pub(crate) fn geometry_for(&self, draft: &Draft, stated: &Stated) -> Option<Geometry> {
        let (old, tolerance) = (&*self.geometry, draft.tolerance.length);
        let joints = |draft: &'_ Draft| {
            Vec::from_iter(draft.points.iter().filter(|point| matches!(point.site, Site::Joint { .. })).cloned())
        };
        let on_seams = |stated: &Stated| {
            let on_surface = |anchor: &Anchor| anchor.place().map(|place| (place.face, place.uv));
            let points: Vec<(usize, Uv)> = stated.anchors.iter().filter_map(on_surface).collect();
            unknot_seams::points_on_seams(&stated.faces, &old.seams, &points, tolerance)
        };
        let serves = has_same_model(self.draft(), draft)
            && joints(self.draft()) == joints(draft)
            && old.stated.faces == stated.faces
            && old.stated.confinement.as_ref().map(Confinement::reach)
                == stated.confinement.as_ref().map(Confinement::reach)
            && on_seams(&old.stated) == on_seams(stated);
        serves.then(|| Geometry {
            stated: stated.clone(),
            samplings: stated.samplings(old.faces()),
            seams: old.seams.clone(),
            refined: old.refined.clone(),
            nodes: old.nodes.clone(),
            stiffnesses: old.stiffnesses.clone(),
            whole_stiffness: old.whole_stiffness.clone(),
            sheet_radii: old.sheet_radii.clone(),
            ..*old
        })
    }

    /// Checks constraints that are switched off, so that they can be switched on again. Their mistakes are numbered
    /// after the draft's constraints.
    pub fn check_unused(&self, requests: &[Request]) -> Result<(), Vec<Mistake>> {
        if requests.is_empty() {
            return Ok(());
        }
        let (used, mut mistakes) = (&self.draft().constraints, Vec::new());
        self.checker().all(&crate::problem::shared(requests), &mut mistakes);
        let mut names: HashSet<&str> = used.iter().map(|request| request.name.as_str()).collect();
        for (index, Request { name, .. }) in requests.iter().enumerate() {
            let cause = if name.trim().is_empty() { "the name is empty" } else { "the name is used twice" };
            if name.trim().is_empty() || !names.insert(name) {
                mistakes.push(Fault::new("name", cause).at(Section::Constraints, index, name));
            }
        }
        mistakes.iter_mut().for_each(|mistake| mistake.index += used.len());
        if mistakes.is_empty() { Ok(()) } else { Err(mistakes) }
    }
}

/// Whether two drafts have the same settings, surfaces and `fixed`.
fn has_same_model(a: &Draft, b: &Draft) -> bool {
    let settings = |own: &Draft| (own.units, own.tolerance, own.objective, own.keep_seams, own.keep_curvature);
    let flags = |own: &Surface| (own.refine, own.auto, own.held, own.imported);
    settings(a) == settings(b)
        && a.fixed == b.fixed
        && a.surfaces.len() == b.surfaces.len()
        && a.surfaces.iter().zip(&b.surfaces).all(|(a, b)| flags(a) == flags(b) && a.face == b.face)
}

/// Whether two constraints differ in nothing but numbers that they ask for.
fn is_alike(a: &Request, b: &Request) -> bool {
    fn words(request: &Request) -> impl Iterator<Item = &(&'static str, Argument)> {
        request.values.iter().filter(|value| matches!(value.1, Argument::Text(_)))
    }
    let weights = |own: &Request| (own.required, own.priority, own.tolerance, own.soft, own.since);
    (&a.name, a.kind.name, &a.points, &a.extent) == (&b.name, b.kind.name, &b.points, &b.extent)
        && weights(a) == weights(b)
        && words(a).eq(words(b))
}
