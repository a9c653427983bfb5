//! Curves and regions, as lines and tints that move with the faces.

use rayon::prelude::*;
use unknot_extents::Trace;
use unknot_model::{Cuts, Extent, Place, Problem, Vec3};
use unknot_nurbs::{Edge, Patch, Uv};

use super::Mesh;

/// How far a chord may stray from its curve, and how long it may be, as shares of the model's radius. Chords are short
/// so that a straight line can still be seen to bend.
const SAG: f64 = 5e-4;
const LONGEST_CHORD: f64 = 0.04;

/// A vertex's depth in a region is kept in a byte, which spans this share of the model's radius each way: some cells of
/// the mesh.
const DEEPEST: f64 = 0.15;

/// The depth of the outline. The page and the figures interpolate the depths, and tint what lies above this.
pub(crate) const OUTLINE_DEPTH: f64 = 127.5;

/// The drawing of one curve or region.
#[derive(Clone, Debug, Default)]
pub(crate) struct Course {
    /// The polylines of the curve or of the region's outline, each as its first and last point of a pose.
    pub runs: Vec<[usize; 2]>,
    /// For a region, how deep in it each vertex of the meshes is; empty for a curve.
    pub depths: Vec<u8>,
}

/// The places on the faces that a pose has after its named points.
pub(crate) struct Stations {
    first: usize,
    pub places: Vec<Place>,
}

impl Stations {
    pub fn new(problem: &Problem) -> Self {
        Self { first: problem.places().len(), places: Vec::new() }
    }

    /// Adds a place, and gives its index among a pose's points.
    pub fn add(&mut self, place: Place) -> usize {
        self.places.push(place);
        self.first + self.places.len() - 1
    }

    /// The place of a point that was added.
    pub fn at(&self, point: usize) -> Place {
        self.places[point - self.first]
    }

    /// Where the places are on some patches.
    pub fn on(&self, patches: &[&Patch]) -> impl Iterator<Item = Vec3> {
        self.places.iter().map(|place| patches[place.face].point(place.uv))
    }
}

impl Course {
    /// Whether it is a region that leaves some of the model out. A tint on all of it would say nothing.
    pub fn is_patch(&self) -> bool {
        self.depths.iter().any(|&depth| f64::from(depth) < OUTLINE_DEPTH)
    }

    /// The points along it.
    pub fn points(&self) -> impl Iterator<Item = usize> + Clone {
        self.runs.iter().flat_map(|&[first, last]| first..=last)
    }
}

/// The course of each curve and then of each region, on a model of this `radius`; empty where no constraint names it.
pub(super) fn courses(problem: &Problem, meshes: &[Mesh], radius: f64, stations: &mut Stations) -> Vec<Course> {
    let (draft, mut courses) = (problem.draft(), vec![Course::default(); problem.samplings().len()]);
    for (index, selection) in draft.curves.iter().chain(&draft.regions).enumerate() {
        if !problem.constraints().iter().any(|own| own.extents().any(|named| named == index)) {
            continue;
        }
        let extent = problem.samplings()[index].extent();
        let traces = if extent.is_region() { outline(extent, selection.cuts) } else { extent.traces().to_vec() };
        for line in polylines(problem, &traces, radius) {
            let points: Vec<usize> = line.into_iter().map(|place| stations.add(place)).collect();
            courses[index].runs.extend(points.first().zip(points.last()).map(|(&first, &last)| [first, last]));
        }
        if extent.is_region() {
            courses[index].depths = depths(extent, selection.cuts, meshes, radius);
        }
    }
    courses
}

/// The border of a region's faces together, and where it is cut. A closed shell has neither, and gets all its edges.
pub(crate) fn outline(region: &Extent, cuts: Cuts) -> Vec<Trace> {
    let model = region.model();
    let is_cut = |trace: &&Trace| {
        let ([start, end], patch) = (trace.curve.domain(), &model.faces()[trace.face].patch);
        let places = [0.2, 0.5, 0.8].map(|share| trace.place(patch, start + share * (end - start)));
        places.into_iter().all(|place| margin(cuts, model.point(place)).abs() <= model.gap())
    };
    let border = Extent::border(model, &region.faces(), cuts);
    let traces: Vec<Trace> = border.traces().iter().chain(region.traces().iter().filter(is_cut)).cloned().collect();
    if traces.is_empty() { region.traces().to_vec() } else { traces }
}

/// How far a point is from being cut away; negative if it is.
fn margin(cuts: Cuts, at: Vec3) -> f64 {
    let inside = cuts.inside.map_or(f64::INFINITY, |zone| -zone.beyond(&at));
    inside.min(cuts.outside.map_or(f64::INFINITY, |zone| zone.beyond(&at)))
}

fn polylines(problem: &Problem, traces: &[Trace], radius: f64) -> Vec<Vec<Place>> {
    let lines = traces.par_iter().filter(|trace| !trace.is_twin).map(|trace| {
        let patch = &problem.faces()[trace.face].patch;
        let too_long = |a: Uv, b: Uv| (patch.point(a) - patch.point(b)).norm() > LONGEST_CHORD * radius;
        let edge = Edge::new(patch, trace.curve.clone(), SAG * radius, &too_long);
        edge.steps().iter().map(|&t| Place { face: trace.face, uv: edge.uv(t) }).collect()
    });
    lines.collect()
}

fn depths(region: &Extent, cuts: Cuts, meshes: &[Mesh], radius: f64) -> Vec<u8> {
    let depth = |place: Place| {
        let share = margin(cuts, region.model().point(place)) / (DEEPEST * radius);
        (OUTLINE_DEPTH * (1.0 + share.clamp(-1.0, 1.0))).round() as u8
    };
    let faces = region.faces();
    let of_face = |(face, mesh): (usize, &Mesh)| match faces.binary_search(&face) {
        Ok(_) => mesh.uv.iter().map(|&uv| depth(Place { face, uv })).collect(),
        Err(_) => vec![0; mesh.uv.len()],
    };
    meshes.par_iter().enumerate().flat_map_iter(of_face).collect()
}
