//! The model as the page and the figures draw it.

mod camera;
mod glyph;
mod mesh;
mod moves;

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::{Anchor, Problem, Shape, Vec3};
use unknot_nurbs::{Patch, Uv};

pub(crate) use camera::Camera;
pub(crate) use glyph::Glyph;
pub(crate) use mesh::{Hold, Mesh};
pub(crate) use moves::Moves;

/// More constraints in conflict than this are a crowd, and only those of one fix for each conflict are labelled.
pub(crate) const CROWD: usize = 12;

/// The other constraints are labelled if there are at most so many: beside conflicts, and without any.
const FEW_OTHERS: [usize; 2] = [8, 24];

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
    /// The named points.
    pub points: Vec<Vec3>,
}

/// A free joint.
pub(crate) struct Joint {
    pub name: String,
    /// Its index among the named points.
    pub point: usize,
    pub fixed: bool,
}

pub(crate) struct Scene {
    pub meshes: Vec<Mesh>,
    pub initial: Pose,
    pub joints: Vec<Joint>,
    pub glyphs: Vec<Glyph>,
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
        let joint = |(point, anchor): (usize, &Anchor)| match anchor {
            Anchor::Joint(joint) => Some(Joint {
                name: problem.draft().points[point].name.clone(),
                point,
                fixed: nodes.is_fixed(nodes.joints().start + joint),
            }),
            Anchor::Surface(..) => None,
        };
        let joints = problem.anchors().iter().enumerate().filter_map(joint).collect();
        let planar = meshes.is_empty() && nodes.joints().all(|node| nodes.is_planar(node));
        let glyphs = glyph::glyphs(problem, findings, radius);
        let mut scene = Self { meshes, initial, joints, glyphs, centre, radius, planar, camera: Camera::TOP };
        if !planar {
            scene.camera = Camera::best(&scene);
        }
        scene
    }

    pub fn pose(&self, shape: &Shape) -> Pose {
        Pose::new(&self.meshes, &shape.patches.iter().collect::<Vec<_>>(), &shape.points)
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

/// The weight of lines of which there are `count`: 1 for a `few`, and no less than `least`.
fn thinned(count: usize, few: usize, least: f64) -> f64 {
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
