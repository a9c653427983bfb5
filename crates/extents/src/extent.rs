//! Curves and regions, as they are cut from a model.

use std::cell::OnceCell;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Edge, Uv, Vec3};

use crate::edges::Edges;
use crate::level::Level;
use crate::{Cuts, Model, Place, Trace, Zone};

/// A curve or a region.
#[derive(Clone, Debug)]
pub struct Extent {
    pub(crate) model: Arc<Model>,
    /// The curve, or the outline of the region on each of its faces.
    pub(crate) traces: Vec<Trace>,
    /// What cuts a region down; none for a curve.
    cuts: Option<Cuts>,
}

impl Extent {
    /// The edges of the given faces, less those that they share.
    pub fn border(model: &Arc<Model>, faces: &[usize], cuts: Cuts) -> Self {
        let edges = Edges::new(model, faces.iter().copied());
        let traces = (0..edges.all.len()).into_par_iter().flat_map_iter(|own| edges.unshared(own));
        Self::curve(model, traces.collect(), cuts)
    }

    /// The edge nearest to `near`; with `chain`, and those that continue it without a corner.
    pub fn edge(model: &Arc<Model>, near: Vec3, chain: bool, cuts: Cuts) -> Self {
        let edges = Edges::new(model, 0..model.faces.len());
        let chosen = edges.nearest(near).map(|first| if chain { edges.chain(first) } else { vec![first] });
        Self::curve(model, edges.with_twins(&chosen.unwrap_or_default()), cuts)
    }

    /// Where the plane through `origin` with the unit `normal` cuts the given faces, or runs along their edges.
    pub fn section(model: &Arc<Model>, faces: &[usize], origin: Vec3, normal: Vec3, cuts: Cuts) -> Self {
        let (plane, edges) = (Level::Plane { origin, normal }, Edges::new(model, faces.iter().copied()));
        let flat: Vec<usize> = (0..edges.all.len()).filter(|&own| edges.lies_in(own, |at| plane.height(at))).collect();
        let across = faces.par_iter().flat_map_iter(|&face| {
            let (patch, own) = (&model.faces[face].patch, flat.iter().map(|&own| &edges.all[own]));
            let is_flat = patch.points().iter().all(|at| plane.height(at).abs() <= model.gap);
            let own: Vec<_> = own.filter(|edge| edge.trace.face == face).collect();
            let is_new = |trace: &Trace, t: f64| {
                let [point, along] = trace.jet(patch, t);
                own.iter().all(|edge| edge.runs_with([point, along.normalize()], model.gap).is_none())
            };
            let traces = if is_flat { Vec::new() } else { model.cut(face, plane) };
            let new = |trace: &Trace| trace.filtered(patch, model.gap, |t, _| is_new(trace, t));
            traces.iter().flat_map(new).collect::<Vec<_>>()
        });
        let mut traces = if flat.is_empty() { Vec::new() } else { edges.with_twins(&flat) };
        traces.par_extend(across);
        Self::curve(model, traces, cuts)
    }

    /// The straight line in the parameters of a face, as far as it is not trimmed away.
    pub fn line(model: &Arc<Model>, face: usize, ends: [Uv; 2], cuts: Cuts) -> Self {
        let [from, to] = ends.map(|[u, v]| Vec3::new(u, v, 0.0));
        let traces = Curve::line(from, to).map(|curve| model.trimmed(&Trace::new(face, curve)));
        Self::curve(model, traces.unwrap_or_default(), cuts)
    }

    fn curve(model: &Arc<Model>, traces: Vec<Trace>, cuts: Cuts) -> Self {
        let traces = traces.iter().flat_map(|trace| model.kept(trace, cuts)).collect();
        Self { model: model.clone(), traces, cuts: None }
    }

    /// What `cuts` leave of the given faces.
    pub fn region(model: &Arc<Model>, faces: &[usize], cuts: Cuts) -> Self {
        let outline = |&face: &usize| {
            // A zone that has all of the face's box, or none of it, cuts nothing.
            let [low, high] = model.faces[face].patch.bounds();
            let sides = [cuts.inside, cuts.outside].map(|zone| zone.map(|zone| zone.contains_box(low.add_scalar(-model.gap), high.add_scalar(model.gap))));
            if sides[0] == Some(Some(false)) || sides[1] == Some(Some(true)) {
                return Vec::new();
            }
            let [inside, outside] = [0, 1].map(|k| [cuts.inside, cuts.outside][k].filter(|_| sides[k] == Some(None)));
            let cuts = Cuts { inside, outside };
            let edges = model.faces[face].loops().iter().flat_map(|ring| ring.curves.clone()).collect::<Vec<_>>();
            let mut traces: Vec<Trace> =
                edges.into_iter().flat_map(|curve| model.kept(&Trace::new(face, curve), cuts)).collect();
            let walls = [(cuts.inside, Cuts { inside: None, ..cuts }), (cuts.outside, Cuts { outside: None, ..cuts })];
            for (zone, others) in walls.into_iter().filter_map(|(zone, others)| Some((zone?, others))) {
                traces.extend(model.walls(face, zone).iter().flat_map(|trace| model.kept(trace, others)));
            }
            traces
        };
        Self { model: model.clone(), traces: faces.par_iter().flat_map_iter(outline).collect(), cuts: Some(cuts) }
    }

    /// The model that it was cut from.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// The curve, or the outline of the region on each of its faces.
    pub fn traces(&self) -> &[Trace] {
        &self.traces
    }

    /// The cuts that leave what a region's own take away.
    pub fn complements(&self) -> impl Iterator<Item = Cuts> + use<> {
        let Cuts { inside, outside } = self.cuts.unwrap_or_default();
        let others = [Cuts { inside: None, outside: inside }, Cuts { inside: outside, outside: None }];
        others.into_iter().filter(|cuts| *cuts != Cuts::default())
    }

    /// Places along its traces, close enough together to show where they go.
    pub fn corners(&self) -> Vec<Place> {
        let along = |trace: &Trace| {
            Vec::from_iter(trace.walk().into_iter().map(|t| trace.place(&self.model.faces[trace.face].patch, t)))
        };
        self.traces.iter().flat_map(along).collect()
    }

    /// Whether nothing is left of it.
    pub fn is_empty(&self) -> bool {
        self.traces.is_empty()
    }

    /// Whether it is a region, and not a curve.
    pub fn is_region(&self) -> bool {
        self.cuts.is_some()
    }

    /// The faces that it lies on, rising.
    pub fn faces(&self) -> Vec<usize> {
        let mut faces: Vec<usize> = self.traces.iter().map(|trace| trace.face).collect();
        faces.sort_unstable();
        faces.dedup();
        faces
    }

    /// Whether any of it lies on a face.
    pub fn is_on(&self, face: usize) -> bool {
        self.traces.iter().any(|trace| trace.face == face)
    }

    /// Whether it is a region with this place in it.
    pub fn has(&self, place: Place) -> bool {
        self.is_on(place.face) && !self.among([place]).is_empty()
    }

    /// Whether it is a region that is all of some closed shells.
    pub fn is_closed(&self) -> bool {
        let (faces, shells) = (self.faces(), self.model.shells());
        let is_whole = |&face: &usize| {
            let mut members = (0..shells.shell.len()).filter(|&other| shells.shell[other] == shells.shell[face]);
            shells.is_closed[face] && members.all(|other| faces.binary_search(&other).is_ok())
        };
        let is_uncut =
            |cuts: Cuts| faces.iter().all(|&face| cuts.zones().all(|zone| self.model.walls(face, zone).is_empty()));
        faces.iter().all(is_whole) && self.cuts.is_some_and(is_uncut)
    }

    /// Whether a place on one of a region's faces is in it. On the outline the answer may be either.
    pub fn covers(&self, place: Place) -> bool {
        let is_kept = |cuts: Cuts| {
            cuts.zones().next().is_none() || cuts.margin(&self.model.point(place), self.model.rounding()) >= 0.0
        };
        self.cuts.is_some_and(is_kept) && self.model.faces[place.face].contains(place.uv)
    }

    /// Those of `places` that are part of it, but for rounding.
    pub fn among(&self, places: impl IntoIterator<Item = Place>) -> Vec<Place> {
        let (model, faces) = (&self.model, self.faces());
        let edges: Vec<OnceCell<Edge<'_>>> = self.traces.iter().map(|_| OnceCell::new()).collect();
        let is_on = |place: &Place| {
            let own = self.traces.iter().zip(&edges).filter(|each| each.0.face == place.face);
            let mut own = own.map(|(trace, edge)| edge.get_or_init(|| model.followed(trace)));
            own.any(|edge| edge.closest(model.point(*place), model.accuracy).is_some())
        };
        let on_faces = places.into_iter().filter(|place| faces.binary_search(&place.face).is_ok());
        on_faces.filter(|place| self.covers(*place) || is_on(place)).collect()
    }
}

impl Model {
    fn followed(&self, trace: &Trace) -> Edge<'_> {
        Edge::new(&self.faces[trace.face].patch, trace.curve.clone(), self.gap, &|_, _| false)
    }

    /// What `cuts` leave of a trace.
    fn kept(&self, trace: &Trace, cuts: Cuts) -> Vec<Trace> {
        if cuts.zones().next().is_none() {
            return vec![trace.clone()];
        }
        trace.clipped(&self.faces[trace.face].patch, self.gap, |_, point| cuts.margin(&point, self.rounding()))
    }

    /// What the trim leaves of a trace. One that runs along the trim stays.
    fn trimmed(&self, trace: &Trace) -> Vec<Trace> {
        let face = &self.faces[trace.face];
        let edges: Vec<Edge<'_>> = face.trim.iter().flat_map(|_| face.edges(self.gap)).flatten().collect();
        trace.filtered(&face.patch, self.gap, |t, point| {
            face.contains(face.patch.clamp(trace.uv(t)))
                || edges.iter().any(|edge| edge.closest(point, self.accuracy).is_some())
        })
    }

    fn cut(&self, face: usize, level: Level) -> Vec<Trace> {
        let curves = level.cut(&self.faces[face], self.accuracy, self.rounding());
        curves.into_iter().flat_map(|curve| self.trimmed(&Trace::new(face, curve))).collect()
    }

    /// Where the walls of `zone` cut a face.
    fn walls(&self, face: usize, zone: Zone) -> Vec<Trace> {
        let of_wall = |wall: Level| {
            // A wall of a box reaches as far as the four walls beside it.
            let margin = move |_, point: Vec3| match (zone, wall) {
                (Zone::Box { min, max }, Level::Plane { normal, .. }) => {
                    let along = normal.abs();
                    let beyond = (min - point).sup(&(point - max));
                    -(0..3).filter(|&axis| along[axis] == 0.0).map(|axis| beyond[axis]).fold(f64::MIN, f64::max)
                }
                _ => f64::INFINITY,
            };
            let traces = self.cut(face, wall);
            traces.into_iter().flat_map(move |trace| trace.clipped(&self.faces[face].patch, self.gap, margin))
        };
        zone.walls().into_iter().flat_map(of_wall).collect()
    }
}
