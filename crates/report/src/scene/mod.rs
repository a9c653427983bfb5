//! The model as the page and the figures draw it.

mod camera;
mod glyph;
mod mesh;
mod moves;

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::{Anchor, Problem, Shape, Vec3};
use unknot_nurbs::Patch;

pub(crate) use camera::Camera;
pub(crate) use glyph::Glyph;
pub(crate) use mesh::{Hold, Mesh};
pub(crate) use moves::Moves;

/// A vertex of a mesh, on one shape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub at: Vec3,
    /// A unit normal, or zero where the patch has no area.
    pub normal: Vec3,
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
            Anchor::Joint(joint) => Some(Joint { point, fixed: nodes.is_fixed(nodes.joints().start + joint) }),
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

    /// How bold to draw what is in no conflict, from 1 down: the more there is, the finer.
    pub fn boldness(&self) -> f64 {
        /// So many constraints can be drawn at full weight, and none is drawn finer than this share of it.
        const FEW: f64 = 150.0;
        const FINEST: f64 = 0.3;
        (FEW / self.glyphs.len().max(1) as f64).sqrt().clamp(FINEST, 1.0)
    }
}

impl Pose {
    fn new(meshes: &[Mesh], patches: &[&Patch], points: &[Vec3]) -> Self {
        let face = |(mesh, patch): (&Mesh, &&Patch)| {
            let vertex = |&uv| Vertex { at: patch.point(uv), normal: patch.normal(uv).unwrap_or_default() };
            mesh.uv.par_iter().map(vertex).collect()
        };
        Self { faces: meshes.par_iter().zip(patches).map(face).collect(), points: points.to_vec() }
    }

    /// Every vertex and named point.
    pub fn places(&self) -> impl Iterator<Item = Vec3> + Clone {
        self.faces.iter().flatten().map(|vertex| vertex.at).chain(self.points.iter().copied())
    }

    /// The furthest that anything is from where it is on `other`.
    pub fn largest_move(&self, other: &Self) -> f64 {
        self.places().zip(other.places()).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
    }
}

/// The centre and radius of a ball round `places`. One point, or none, gets a ball of radius 1.
fn ball(places: impl Iterator<Item = Vec3> + Clone) -> (Vec3, f64) {
    let corners = places.clone().map(|at| (at, at)).reduce(|(low, high), (at, _)| (low.inf(&at), high.sup(&at)));
    let centre = corners.map_or_else(Vec3::zeros, |(low, high)| (low + high) / 2.0);
    let radius = places.map(|at| (at - centre).norm()).fold(0.0, f64::max);
    (centre, if radius > 0.0 { radius } else { 1.0 })
}
