//! A problem stated again on a deformed shape, so that it asks for no further change.

use std::collections::HashMap;

use unknot_nurbs::{Face, Patch, Vec3};

use crate::{Anchor, Constraint, Draft, Earlier, Fixed, Point, Problem, Request, Selection, Shape, Site, Surface};

impl Problem {
    /// A constraint as the file states it, but that a point's move becomes its target.
    pub fn request(&self, constraint: usize) -> Request {
        let own = &self.constraints_and_measurements()[constraint];
        let mut request = Request::clone(&own.checked.request);
        if let (Some(("target", value)), None) = (own.relation.asked(), own.extent) {
            request.set("target", value);
        }
        request
    }

    /// A named point, stated by its parameters, or as a joint `at` a place.
    pub(crate) fn point(&self, point: usize, at: Vec3) -> Point {
        let site = match self.anchors()[point] {
            Anchor::Surface(surface, uv) => Site::On { surface: self.faces()[surface].name.clone(), uv },
            Anchor::Joint(joint) => {
                Site::Joint { at, planar: self.nodes().is_planar(self.nodes().joints().start + joint) }
            }
        };
        Point { name: self.draft().points[point].name.clone(), site }
    }

    /// The problem stated again with `shape`, as `patches` write it, for its initial shape, and with the given constraints, in the file's order.
    ///
    /// Whatever was measured from the present initial shape goes on being so, which then joins the earlier ones.
    pub fn restated(&self, shape: &Shape, patches: Vec<Patch>, mut constraints: Vec<Request>) -> Draft {
        let (draft, all, mut is_used) = (self.draft(), self.constraints_and_measurements(), false);
        let known: HashMap<&str, &Constraint> = all.iter().map(|own| (own.name.as_str(), own)).collect();
        let mut pin = |since: Option<usize>, depends: bool| {
            is_used |= depends && since.is_none();
            since.or(depends.then_some(draft.earlier.len()))
        };
        constraints.sort_by_key(|own| known.get(own.name.as_str()).map_or(usize::MAX, |known| known.entry));
        let request = |own: Request| {
            let is_relative = known.get(own.name.as_str()).is_some_and(|known| known.checked.demand.is_relative);
            Request { since: pin(own.since, own.soft || is_relative), ..own }
        };
        let constraints = constraints.into_iter().map(request).map(Into::into).collect();
        let [curves, regions] = [&draft.curves, &draft.regions].map(|selections| {
            selections
                .iter()
                .map(|own| Selection { since: pin(own.since, own.depends_on_shape()), ..own.clone() })
                .collect()
        });
        let last = Some(Earlier::default()).filter(|_| is_used);
        let earlier = draft.earlier.iter().chain(&last).map(|changes| self.undoing(shape, changes)).collect();
        let deformed = |(face, patch): (&Face, Patch)| {
            Surface::from(Face { name: face.name.clone(), patch, trim: face.trim.clone() })
        };
        let held = self.draft().surfaces.iter().filter(|surface| surface.held);
        let held = held.map(|surface| Fixed::Net { surface: surface.face.name.clone(), ranges: [None; 2] });
        Draft {
            surfaces: self.faces().iter().zip(patches).map(deformed).collect(),
            points: shape.points.iter().enumerate().map(|(point, at)| self.point(point, *at)).collect(),
            fixed: self.draft().fixed.iter().flat_map(|rule| self.on_final_nets(rule)).chain(held).collect(),
            curves,
            regions,
            earlier,
            constraints,
            ..self.draft().settings()
        }
    }

    /// What turns `shape` back into the shape that `changes` turn the initial one into.
    fn undoing(&self, shape: &Shape, changes: &Earlier) -> Earlier {
        let (draft, mut all) = (self.draft(), changes.clone());
        let moved = draft
            .surfaces
            .iter()
            .zip(self.faces().iter().zip(&shape.patches))
            .filter(|(_, (net, now))| net.patch != **now);
        let faces = moved
            .map(|(surface, _)| &surface.face)
            .filter(|face| changes.surfaces.iter().all(|known| known.0 != face.name));
        all.surfaces.extend(faces.map(|face| (face.name.clone(), face.patch.clone())));
        for (point, now) in draft.points.iter().zip(&shape.points) {
            if let Site::Joint { at, .. } = point.site
                && at != *now
                && changes.joints.iter().all(|known| known.0 != point.name)
            {
                all.joints.push((point.name.clone(), at));
            }
        }
        all
    }

    /// A rule by index counts its rows anew where a seam made the net finer.
    fn on_final_nets(&self, rule: &Fixed) -> Vec<Fixed> {
        let pairs = || self.geometry.stated.faces.iter().zip(self.faces());
        if !matches!(rule, Fixed::Net { .. })
            || pairs().all(|(stated, face)| stated.patch.counts() == face.patch.counts())
        {
            return vec![rule.clone()];
        }
        let carried = |(stated, face): (&Face, &Face)| {
            let ranges =
                rule.carried(stated, &face.patch)?.map(|range| Some([*range.start() as i64, *range.end() as i64]));
            Some(Fixed::Net { surface: face.name.clone(), ranges })
        };
        pairs().filter_map(carried).collect()
    }
}
