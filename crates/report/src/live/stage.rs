//! The model, the marks of its constraints, and its shapes. Between edits, only what has changed is drawn again.

use rayon::prelude::*;
use serde_json::{Value as Json, json};
use unknot_extents::Trace;
use unknot_findings::Findings;
use unknot_model::{Problem, Selection, Shape};
use unknot_nurbs::Face;

use super::kinds::kinds;
use super::selection::line;
use crate::page::arrays::{Arrays, located};
use crate::page::data::{self, merged};
use crate::scene::Scene;
use crate::shapes::{Touch, moves, touches};

/// What the editor draws of a problem.
pub struct Stage {
    scene: Scene,
    meshed: Meshed,
    traced: Traced,
}

/// What the meshes depend on.
#[derive(PartialEq)]
struct Meshed {
    faces: Vec<Face>,
    fixed: Vec<bool>,
}

/// What the lines of the curves and regions depend on.
#[derive(PartialEq)]
struct Traced {
    points: usize,
    selections: Vec<Selection>,
    named: Vec<usize>,
}

impl Meshed {
    fn of(problem: &Problem) -> Self {
        let nodes = problem.nodes();
        Self { faces: problem.faces().to_vec(), fixed: (0..nodes.places().len()).map(|k| nodes.is_fixed(k)).collect() }
    }
}

impl Traced {
    fn of(problem: &Problem) -> Self {
        let draft = problem.draft();
        Self {
            points: draft.points.len(),
            selections: draft.curves.iter().chain(&draft.regions).cloned().collect(),
            named: problem.constraints().iter().flat_map(|own| own.extents()).collect(),
        }
    }
}

impl Stage {
    /// Meshes a problem's model.
    pub fn new(problem: &Problem) -> Self {
        let scene = Scene::new(problem, &Findings::default());
        Self { scene, meshed: Meshed::of(problem), traced: Traced::of(problem) }
    }

    /// Whether its meshes suit this problem too.
    pub fn suits(&self, problem: &Problem) -> bool {
        self.meshed == Meshed::of(problem)
    }

    /// The part `model`: nets, meshes and the edges to pick.
    pub fn model(&self, problem: &Problem) -> Vec<u8> {
        let (faces, model, mut arrays) = (problem.faces(), problem.model(), Arrays::default());
        let edges = |(face, own): (usize, &Face)| {
            let curves: Vec<_> = own.loops().iter().flat_map(|ring| ring.curves.clone()).collect();
            curves.into_iter().map(move |curve| line(problem, &Trace { face, curve, is_twin: false }))
        };
        let edges: Vec<_> = model.faces().par_iter().enumerate().flat_map_iter(edges).collect();
        arrays.model(problem, &self.scene);
        arrays.floats("edges", edges.iter().flatten().flatten().copied());
        let own = json!({
            "edgeSizes": Vec::from_iter(edges.iter().map(Vec::len)),
            "domains": Vec::from_iter(faces.iter().map(|face| face.patch.domain())),
            "outward": model.shells().outward,
            "kinds": kinds(),
        });
        arrays.packed(merged([data::model(problem, &self.scene), own]))
    }

    /// The part `marks`: the constraints of a problem that it [suits](Self::suits), in the colours of their conflicts.
    pub fn marks(&mut self, problem: &Problem, findings: &Findings) -> Vec<u8> {
        let traced = Traced::of(problem);
        if traced != self.traced {
            self.scene.trace(problem);
            self.traced = traced;
        }
        self.scene.mark(problem, findings);
        let mut arrays = Arrays::default();
        arrays.marks(problem, &self.scene);
        let own = json!({
            "constraints": self.scene.glyphs,
            "extents": Vec::from_iter(self.traced.selections.iter().map(|own| &own.name)),
            "curveCount": problem.draft().curves.len(),
        });
        arrays.packed(merged([data::marks(problem, &self.scene), own]))
    }
}

/// The part `shape`: how the nodes of `problem` move, and where the `binding` limits are touched. It brings its own nets,
/// so it can still be shown when an edit has changed the problem's.
pub fn shape(problem: &Problem, shape: &Shape, binding: &[String]) -> Vec<u8> {
    let mut arrays = Arrays::default();
    arrays.weights(problem);
    arrays.floats("nodes", moves(problem, shape).into_iter().map(f64::from));
    arrays.packed(json!({ "faces": nets(problem), "touches": touched(problem, shape, binding) }))
}

pub(super) fn nets(problem: &Problem) -> Vec<Json> {
    problem.faces().iter().map(data::net).collect()
}

/// The name of each limit that is touched, and the places where.
pub(super) fn touched(problem: &Problem, shape: &Shape, binding: &[String]) -> Vec<Json> {
    let touch = |own: Touch| {
        let places = own.places.iter().map(|&place| located(problem, place).map(|x| x as f32));
        json!([problem.constraints()[own.constraint].name, Vec::from_iter(places)])
    };
    touches(problem, shape, binding).into_iter().map(touch).collect()
}
