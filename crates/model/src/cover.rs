//! A constraint's conditions on its point, curve or region: those at the samples, and those that a shape misses most.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_nurbs::{Patch, Vec3};

use crate::block::Setting;
use crate::condition::{Condition, View};
use crate::constraint::Checked;
use crate::geometry::Geometry;
use crate::{Anchor, Place, Sampling};

/// A condition, and the field that it is a sample of.
pub(crate) type Sampled = (Option<usize>, Condition);

/// A demand that is not among named points, on the nets of one geometry.
#[derive(Debug)]
pub(crate) struct Cover {
    pub geometry: Arc<Geometry>,
    pub checked: Arc<Checked>,
    pub setting: Setting,
    /// For a `hold`, the stations that can move. It holds at the others by itself.
    moving: Option<Box<Sampling>>,
}

/// The deformed surfaces and joints.
pub(crate) struct Pose {
    patches: Vec<Patch>,
    joints: Vec<Vec3>,
}

impl Geometry {
    /// None if `x`, which has one entry for each unknown, is not finite.
    pub fn pose(&self, x: &[f64]) -> Option<Pose> {
        let joints = self.nodes.joints().map(|node| self.nodes.place_at(node, x)).collect();
        Some(Pose { patches: self.patches(x).ok()?, joints })
    }
}

impl Cover {
    pub fn new(geometry: Arc<Geometry>, checked: Arc<Checked>, setting: Setting) -> Self {
        let (faces, nodes) = (geometry.faces(), &geometry.nodes);
        let can_move = |place: Place| {
            let (patch, first) = (&faces[place.face].patch, nodes.of_surface(place.face).start);
            let [mut rows, columns] = [0, 1].map(|axis| {
                let span = patch.knots(axis).span(place.uv[axis]);
                span - patch.degrees()[axis]..=span
            });
            rows.any(|i| columns.clone().any(|j| !nodes.is_fixed(first + patch.index(0, i, j))))
        };
        let moving = checked.extent.filter(|_| checked.is_stay()).map(|own| {
            let is_free = |face: usize| nodes.of_surface(face).any(|node| !nodes.is_fixed(node));
            geometry.samplings[own].only(&Vec::from_iter((0..faces.len()).map(is_free)), &can_move)
        });
        Self { moving: moving.filter(|own| !own.samples().is_empty()).map(Box::new), geometry, checked, setting }
    }

    fn samplings(&self) -> [Option<&Sampling>; 2] {
        let [own, partner] = [self.checked.extent, self.checked.partner].map(|k| Some(&self.geometry.samplings[k?]));
        [self.moving.as_deref().or(own), partner]
    }

    /// Without a `pose`, of the initial shape.
    pub fn view<'a>(&'a self, pose: Option<&'a Pose>) -> View<'a> {
        let (nets, nodes) = (self.geometry.faces(), &self.geometry.nodes);
        View {
            nets,
            patches: pose
                .map_or_else(|| nets.iter().map(|face| &face.patch).collect(), |pose| pose.patches.iter().collect()),
            joints: pose.map_or(&nodes.places()[nodes.joints()], |pose| &pose.joints).to_vec(),
            before: &self.checked.before,
            samplings: self.samplings(),
            finders: Default::default(),
        }
    }

    /// The constraint's one point, if it is about one.
    fn point(&self) -> Option<Anchor> {
        self.checked.points.first().map(|&point| self.geometry.stated.anchors[point])
    }

    /// The conditions to start from: at the samples, and at those of the `named` places that are part of the extent, so
    /// that a conflict with a constraint on one of them is seen at once.
    pub fn samples(&self, named: &[Place]) -> Vec<Sampled> {
        let (view, demand) = (self.view(None), &self.checked.demand);
        let places = self.samplings()[0]
            .filter(|_| !demand.fields.is_empty())
            .map(|sampling| [sampling.samples(), sampling.extent().among(named.iter().copied())].concat());
        let anchors: Vec<Anchor> = places.into_iter().flatten().map(Anchor::from).chain(self.point()).collect();
        let mut found = self.listed(&view);
        for (index, field) in demand.fields.iter().enumerate() {
            found.par_extend(anchors.par_iter().filter_map(|&at| Some((Some(index), field(at, &view)?))));
        }
        found
    }

    pub fn listed(&self, view: &View<'_>) -> Vec<Sampled> {
        self.checked
            .demand
            .listing
            .iter()
            .flat_map(|listing| listing(view))
            .map(|condition| (None, condition))
            .collect()
    }

    /// By how many tolerances a condition is missed; for a limit that is not reached, less than 0 by as many.
    pub fn excess(&self, condition: &Condition, view: &View<'_>) -> f64 {
        let relation = &*condition.relation;
        crate::relation::excess(relation, &view.vectors(condition), self.setting.allows(relation))
    }

    /// The conditions of its fields that peak over `floor`, or without one highest, each with its excess.
    pub fn peaks(&self, view: &View<'_>, floor: Option<f64>) -> Vec<(f64, Sampled)> {
        let mut found = Vec::new();
        for (index, field) in self.checked.demand.fields.iter().enumerate() {
            let height =
                |at: Anchor| field(at, view).map_or(f64::NEG_INFINITY, |condition| self.excess(&condition, view));
            let own = self.point().map(|at| (height(at), at)).filter(|peak| floor.is_none_or(|floor| peak.0 >= floor));
            let peaks = self.samplings()[0].map(|sampling| sampling.peaks(&|place| height(place.into()), floor));
            let peaks = peaks.into_iter().flatten().map(|(top, place)| (top, Anchor::from(place))).chain(own);
            found.extend(peaks.filter_map(|(top, at)| Some((top, (Some(index), field(at, view)?)))));
        }
        found
    }

    /// The handles that can move its extents, rising.
    pub fn handles(&self) -> Vec<u32> {
        let (faces, nodes) = (self.geometry.faces(), &self.geometry.nodes);
        let span =
            |place: Place| (place.face, [0, 1].map(|axis| faces[place.face].patch.knots(axis).span(place.uv[axis])));
        let stations = self.samplings().into_iter().flatten().flat_map(Sampling::stations);
        let (mut spans, mut found) = (HashSet::new(), Vec::new());
        for place in stations.chain(self.point().and_then(Anchor::place)) {
            // On a knot, as a whole edge is, the control points that have no share there need not be tied in.
            let is_on = |axis: usize| faces[place.face].patch.knots(axis).multiplicity(place.uv[axis]) > 0;
            if spans.insert((span(place), [0, 1].map(|axis| is_on(axis).then(|| place.uv[axis].to_bits())))) {
                let terms = faces[place.face].patch.stencil(place.uv).into_iter().filter(|term| term.value != 0.0);
                let own = terms.map(|term| nodes.of_surface(place.face).start + term.index);
                found.extend(own.flat_map(|node| nodes.moves().row(node).0));
            }
        }
        let reached = self.checked.demand.reaches.iter().flat_map(|&face| nodes.of_surface(face));
        found.extend(reached.flat_map(|node| nodes.moves().row(node).0));
        found.sort_unstable();
        found.dedup();
        found
    }
}
