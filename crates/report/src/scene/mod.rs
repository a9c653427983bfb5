//! The model as the page and the figures draw it.

mod anchor;
mod camera;
mod extent;
mod glyph;
mod mesh;
mod moves;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use serde::Serialize;
use unknot_findings::Findings;
use unknot_model::{Anchor, Place, Problem, Shape, Vec3};
use unknot_nurbs::{Locator, Patch, Uv};

pub(crate) use camera::Camera;
pub(crate) use extent::{Course, OUTLINE_DEPTH, Stations, outline};
pub(crate) use glyph::{Glyph, axes};
pub(crate) use mesh::{Hold, Mesh};
pub(crate) use moves::Moves;

/// More constraints in conflict than this are a crowd, and only those of one fix for each conflict are labelled.
pub(crate) const CROWD: usize = 12;

/// The other constraints are labelled if there are at most so many: beside conflicts, and without any.
const FEW_OTHERS: [usize; 2] = [8, 24];

/// The most regions that are tinted, each of which takes a byte of the page for each vertex. The others are outlined.
const MOST_TINTS: usize = 24;

/// A vertex of a mesh, on one shape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub at: Vec3,
    /// A unit normal, or zero where the patch has no area.
    pub normal: Vec3,
}

impl Vertex {
    fn new(patch: &Patch, uv: Uv) -> Self {
        /// Tangents whose cross product is under this share of their squares may be those of a pole.
        const POLAR: f64 = 1e-6;
        let here = patch.derivatives(uv);
        let plain = here.du.cross(&here.dv).try_normalize(POLAR * (here.du.norm_squared() + here.dv.norm_squared()));
        Self { at: here.point, normal: plain.or_else(|| patch.normal(uv)).unwrap_or_default() }
    }
}

/// Where everything is on one shape.
pub(crate) struct Pose {
    /// The vertices of each face's mesh.
    pub faces: Vec<Vec<Vertex>>,
    /// The named points, and then the scene's stations.
    pub points: Vec<Vec3>,
}

/// A free joint.
pub(crate) struct Joint {
    pub name: String,
    /// Its index among the named points.
    pub point: usize,
    pub fixed: bool,
}

/// The place on a curve or a region where a conflict is.
#[derive(Serialize)]
pub(crate) struct Site {
    pub conflict: usize,
    /// Its index among a pose's points.
    pub point: usize,
}

pub(crate) struct Scene {
    pub meshes: Vec<Mesh>,
    pub initial: Pose,
    pub joints: Vec<Joint>,
    pub glyphs: Vec<Glyph>,
    /// Each curve, and then each region.
    pub courses: Vec<Course>,
    pub stations: Stations,
    pub sites: Vec<Site>,
    /// How many constraints are `soft`. They have no glyphs.
    pub measurements: usize,
    /// The centre and the radius of a ball round the initial shape.
    pub centre: Vec3,
    pub radius: f64,
    /// Whether everything lies in the plane z = 0, and stays there.
    pub planar: bool,
    pub camera: Camera,
}

impl Scene {
    pub fn new(problem: &Problem, findings: &Findings) -> Self {
        let (meshes, nodes) = (mesh::meshes(problem), problem.nodes());
        let patches: Vec<&Patch> = problem.faces().iter().map(|face| &face.patch).collect();
        let initial = Pose::new(&meshes, &patches, problem.places());
        let (centre, radius) = ball(initial.places());
        let planar = meshes.is_empty() && nodes.joints().all(|node| nodes.is_planar(node));
        let mut scene = Self {
            meshes,
            initial,
            joints: Vec::new(),
            glyphs: Vec::new(),
            courses: Vec::new(),
            stations: Stations::new(problem),
            sites: Vec::new(),
            measurements: 0,
            centre,
            radius,
            planar,
            camera: Camera::TOP,
        };
        scene.trace(problem);
        scene.draw_constraints(problem, findings);
        if !planar {
            scene.camera = Camera::best(&scene);
        }
        scene.anchor_labels();
        scene
    }

    /// Finds the joints, curves and regions anew, for a problem on the same faces.
    pub fn trace(&mut self, problem: &Problem) {
        let nodes = problem.nodes();
        let joint = |(point, anchor): (usize, &Anchor)| match anchor {
            Anchor::Joint(joint) => Some(Joint {
                name: problem.draft().points[point].name.clone(),
                point,
                fixed: nodes.is_fixed(nodes.joints().start + joint),
            }),
            Anchor::Surface(..) => None,
        };
        self.joints = problem.anchors().iter().enumerate().filter_map(joint).collect();
        self.stations = Stations::new(problem);
        self.courses = extent::courses(problem, &self.meshes, self.radius, &mut self.stations);
    }

    /// Draws the constraints anew, for a problem with the points, curves and regions that were last traced.
    pub fn mark(&mut self, problem: &Problem, findings: &Findings) {
        self.stations.places.truncate(self.courses.iter().map(|course| course.points().count()).sum());
        self.draw_constraints(problem, findings);
        self.anchor_labels();
    }

    fn draw_constraints(&mut self, problem: &Problem, findings: &Findings) {
        let Self { courses, stations, radius, .. } = self;
        self.glyphs = glyph::Easel { problem, courses, stations, radius: *radius }.glyphs(findings);
        self.sites = sites(problem, findings, &mut self.stations);
        self.measurements = problem.constraints_and_measurements().len() - self.glyphs.len();
        let patches: Vec<&Patch> = problem.faces().iter().map(|face| &face.patch).collect();
        self.initial.points = problem.places().iter().copied().chain(self.stations.on(&patches)).collect();
    }

    pub fn pose(&self, shape: &Shape) -> Pose {
        let patches: Vec<&Patch> = shape.patches.iter().collect();
        let mut pose = Pose::new(&self.meshes, &patches, &shape.points);
        pose.points.extend(self.stations.on(&patches));
        pose
    }

    /// The points along a constraint's curves and regions.
    pub fn along<'a>(&'a self, glyph: &'a Glyph) -> impl Iterator<Item = usize> {
        glyph.extents.iter().flat_map(|&extent| self.courses[extent].points())
    }

    /// All that is drawn of a constraint, when a pose's points are at `places`.
    pub fn reach<'a>(&'a self, glyph: &'a Glyph, places: &'a [Vec3]) -> impl Iterator<Item = Vec3> {
        glyph.places(places).chain(self.along(glyph).map(|point| places[point]))
    }

    /// The regions to tint, each with its conflict: those in conflict, and then the others that leave some of the model
    /// out.
    pub fn tints(&self) -> Vec<(usize, Option<usize>)> {
        let named = self.glyphs.iter().flat_map(|glyph| glyph.extents.iter().map(|&extent| (extent, glyph.conflict)));
        let mut tints: Vec<_> = named.filter(|&(extent, _)| !self.courses[extent].depths.is_empty()).collect();
        tints.sort_by_key(|&(extent, conflict)| (extent, conflict.is_none(), conflict));
        tints.dedup_by_key(|tint| tint.0);
        tints.retain(|&(extent, conflict)| conflict.is_some() || self.courses[extent].is_patch());
        tints.sort_by_key(|tint| tint.1.is_none());
        tints.truncate(MOST_TINTS);
        tints
    }

    /// How wide the lines of a curve or a region are, as a share of those of a constraint on points.
    pub fn width_of(&self, course: &Course) -> f64 {
        if course.depths.is_empty() { 1.5 } else { 0.7 * self.fineness() }
    }

    /// Whether some of the surfaces is held so.
    pub fn holds(&self, hold: Hold) -> bool {
        self.meshes.iter().any(|mesh| match hold {
            Hold::Place => mesh.borders.iter().any(|&segment| mesh.is_pinned(segment)),
            _ => mesh.holds.contains(&hold),
        })
    }

    pub fn has_fixed_joint(&self) -> bool {
        self.joints.iter().any(|joint| joint.fixed)
    }

    pub fn has_room_for_all_labels(&self) -> bool {
        let disputed = self.glyphs.iter().filter(|glyph| glyph.conflict.is_some()).count();
        disputed <= CROWD && self.glyphs.len() - disputed <= FEW_OTHERS[usize::from(disputed == 0)]
    }

    /// How bold to draw constraints that are in no conflict, from 1 down.
    pub fn boldness(&self) -> f64 {
        thinned(self.glyphs.len(), 150, 0.3)
    }

    /// How bold to draw the borders of faces, from 1 down.
    pub fn fineness(&self) -> f64 {
        thinned(self.meshes.len(), 30, 0.4)
    }
}

fn sites(problem: &Problem, findings: &Findings, stations: &mut Stations) -> Vec<Site> {
    let locator = std::cell::LazyCell::new(|| Locator::new(problem.faces()));
    let located = findings.conflicts.iter().enumerate().filter_map(|(conflict, own)| {
        let near = own.near?.into();
        let (face, closest) = locator.closest(near, None)?;
        Some(Site { conflict, point: stations.add(Place { face, uv: closest.uv }) })
    });
    located.collect()
}

/// The weight of lines of which there are `count`: 1 for a `few`, and no less than `least`.
pub(crate) fn thinned(count: usize, few: usize, least: f64) -> f64 {
    (few as f64 / count.max(1) as f64).sqrt().clamp(least, 1.0)
}

impl Pose {
    fn new(meshes: &[Mesh], patches: &[&Patch], points: &[Vec3]) -> Self {
        let face = |(mesh, patch): (&Mesh, &&Patch)| mesh.uv.par_iter().map(|&uv| Vertex::new(patch, uv)).collect();
        Self { faces: meshes.par_iter().zip(patches).map(face).collect(), points: points.to_vec() }
    }

    /// Every vertex and named point.
    pub fn places(&self) -> impl Iterator<Item = Vec3> + Clone {
        self.faces.iter().flatten().map(|vertex| vertex.at).chain(self.points.iter().copied())
    }

    /// Every vertex and named point, with its distance from where it is on `other`.
    pub fn moves(&self, other: &Self) -> impl Iterator<Item = (Vec3, f64)> {
        self.places().zip(other.places()).map(|(own, was)| (own, (own - was).norm()))
    }
}

/// The centre and radius of a ball round `places`. One point, or none, gets a ball of radius 1.
fn ball(places: impl Iterator<Item = Vec3> + Clone) -> (Vec3, f64) {
    let corners = places.clone().map(|at| (at, at)).reduce(|(low, high), (at, _)| (low.inf(&at), high.sup(&at)));
    let centre = corners.map_or_else(Vec3::zeros, |(low, high)| (low + high) / 2.0);
    let radius = places.map(|at| (at - centre).norm()).fold(0.0, f64::max);
    (centre, if radius > 0.0 { radius } else { 1.0 })
}
