//! A few constraints with only what they need, to be changed and tried again.

use std::collections::BTreeSet;

use crate::{Anchor, Draft, Earlier, Problem, Selection, Vec3};

/// Part of a problem, as a draft.
#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The draft.
    pub draft: Draft,
    /// For each of its entries of `fixed`, that entry's index in the whole.
    pub rules: Vec<usize>,
}

impl Problem {
    /// The points of some constraints, rising.
    pub fn points_of(&self, constraints: &[usize]) -> Vec<usize> {
        let points = constraints.iter().flat_map(|&constraint| &self.constraints()[constraint].points);
        points.copied().collect::<BTreeSet<usize>>().into_iter().collect()
    }

    /// The surfaces that some constraints act on, rising.
    pub fn surfaces_of(&self, constraints: &[usize]) -> Vec<usize> {
        let surface =
            |point: usize| if let Anchor::Surface(surface, _) = self.anchors()[point] { Some(surface) } else { None };
        let extents = constraints.iter().flat_map(|&constraint| self.constraints()[constraint].extents());
        let spread = extents.flat_map(|extent| self.samplings()[extent].extent().faces());
        self.points_of(constraints)
            .into_iter()
            .filter_map(surface)
            .chain(spread)
            .collect::<BTreeSet<usize>>()
            .into_iter()
            .collect()
    }

    /// The names of the seams that are nearest to the points of some constraints, on those points' surfaces.
    pub fn seams_near(&self, constraints: &[usize]) -> Vec<String> {
        let nearest = |point: usize| {
            let Anchor::Surface(surface, _) = self.anchors()[point] else { return None };
            let own = self.seams().iter().enumerate().filter(|(_, seam)| seam.faces.contains(&surface));
            let gaps = own.flat_map(|(index, seam)| {
                seam.polyline(self.faces()).into_iter().map(move |at| ((at - self.places()[point]).norm(), index))
            });
            gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
        };
        let seams: BTreeSet<usize> = self.points_of(constraints).into_iter().filter_map(nearest).collect();
        seams.into_iter().map(|index| self.seams()[index].name(self.faces())).collect()
    }

    /// The given constraints, with their points, their surfaces, and what is fixed of those. With `seams` it has every
    /// surface and keeps the seams, since through them any surface may matter.
    pub fn excerpt(&self, constraints: &[usize], seams: bool) -> Excerpt {
        let (whole, points) = (self.draft(), self.points_of(constraints));
        let extents: BTreeSet<usize> =
            constraints.iter().flat_map(|&index| self.constraints()[index].extents()).collect();
        // Curves, regions and earlier shapes may name any face.
        let reaches = constraints.iter().any(|&index| !self.constraints()[index].checked.demand.reaches.is_empty());
        let is_whole = seams || reaches || !extents.is_empty() || !whole.earlier.is_empty();
        let used = |first: usize, all: &[Selection]| {
            (first..).zip(all).filter(|(index, _)| extents.contains(index)).map(|each| each.1.clone()).collect()
        };
        let is_kept = |joint: &&(String, Vec3)| points.iter().any(|&point| whole.points[point].name == joint.0);
        let earlier =
            |all: &Earlier| Earlier { joints: all.joints.iter().filter(is_kept).cloned().collect(), ..all.clone() };
        let surfaces = if is_whole { (0..whole.surfaces.len()).collect() } else { self.surfaces_of(constraints) };
        let pins = points.iter().flat_map(|&point| self.geometry.stated.rules.by_point[point].iter().copied());
        let rules: BTreeSet<usize> =
            surfaces.iter().flat_map(|&surface| self.geometry.stated.rules.of_surface(surface)).chain(pins).collect();
        let draft = Draft {
            keep_seams: seams,
            surfaces: surfaces.iter().map(|&surface| whole.surfaces[surface].clone()).collect(),
            points: points.iter().map(|&point| self.point(point, self.places()[point])).collect(),
            curves: used(0, &whole.curves),
            regions: used(whole.curves.len(), &whole.regions),
            earlier: whole.earlier.iter().map(earlier).collect(),
            fixed: rules.iter().map(|&rule| whole.fixed[rule].clone()).collect(),
            constraints: constraints.iter().map(|&constraint| self.request(constraint).into()).collect(),
            ..whole.settings()
        };
        Excerpt { draft, rules: rules.into_iter().collect() }
    }
}
