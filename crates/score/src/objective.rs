//! The objectives, as matrices over the handles and as functions of the unknowns.

use unknot_energy::{Membrane, face_area};
use unknot_findings::Objective;
use unknot_linalg::Sparse;
use unknot_model::{Problem, System, Vec3};
use unknot_solve::{Prepared, Sheet};

/// Surfaces that move together, because seams give them handles in common.
pub(crate) struct CoupledPatches {
    pub surfaces: Vec<usize>,
    /// Their handles, rising.
    pub handles: Vec<usize>,
    /// Their nodes' moves, over those handles.
    moves: Sparse,
}

impl CoupledPatches {
    /// Those that can move at all.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let nodes = problem.nodes();
        let handles = |surface: usize| {
            nodes.moves().indices()[nodes.moves().span(nodes.of_surface(surface))].iter().map(|&handle| handle as usize)
        };
        let coupled = |surfaces: Vec<usize>| {
            let (moves, handles) = nodes.moves().select(surfaces.iter().flat_map(|&surface| nodes.of_surface(surface)));
            (!handles.is_empty()).then_some(Self { surfaces, handles, moves })
        };
        unknot_structure::components((0..problem.faces().len()).map(handles)).into_iter().filter_map(coupled).collect()
    }

    /// Whether each free node is its own handle, so that the sum of their squared moves is that of the unknowns.
    pub fn is_plain(&self) -> bool {
        self.moves.values().len() == self.handles.len() && self.moves.values().iter().all(|&weight| weight == 1.0)
    }

    /// The objective's matrix K over the nodes, as Tᵀ K T over the handles.
    pub fn sheet(&self, problem: &Problem, held: Vec<usize>) -> Sheet {
        let stiffness = problem.stiffness(&self.surfaces);
        let unknowns = self.handles.iter().map(|&handle| problem.nodes().unknowns_of(handle).start).collect();
        Sheet { unknowns, stiffness, held }
    }
}

/// The objective's matrix over some `variables`, which rise: each sheet's for each axis, and 1 for what is in none.
pub(crate) fn metric(sheets: &[Sheet], variables: &[usize]) -> Sparse {
    let place = |variable: usize| variables.partition_point(|&other| other < variable) as u32;
    let mut rows: Vec<Vec<(u32, f64)>> = (0..variables.len() as u32).map(|k| vec![(k, 1.0)]).collect();
    for (sheet, axis) in sheets.iter().flat_map(|sheet| [0, 1, 2].map(|axis| (sheet, axis))) {
        let places: Vec<u32> = sheet.unknowns.iter().map(|first| place(first + axis)).collect();
        for (handle, &own) in places.iter().enumerate() {
            rows[own as usize] =
                sheet.stiffness.entries(handle).map(|(other, value)| (places[other as usize], value)).collect();
        }
    }
    Sparse::from_rows(variables.len(), rows)
}

/// `system`, with its moves measured by the problem's objective, whose matrix is `metric`.
pub(crate) fn measured(problem: &Problem, system: System, metric: Option<Sparse>) -> Prepared {
    let prepared = Prepared::with_metric(system, metric);
    if problem.draft().objective == Objective::Fair { prepared.clamped() } else { prepared }
}

/// The objective `area` on some surfaces: their area, with barriers against folding and collapsing.
pub(crate) struct Area(Vec<(usize, Membrane)>);

impl Area {
    pub fn new(problem: &Problem, surfaces: impl Iterator<Item = usize>) -> Self {
        Self(surfaces.map(|surface| (surface, Membrane::new(&problem.faces()[surface].patch))).collect())
    }

    pub fn surfaces(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().map(|(surface, _)| *surface)
    }

    /// The energy at `x`, and its gradient.
    pub fn energy(&self, problem: &Problem, x: &[f64]) -> (f64, Vec<f64>) {
        let (nodes, mut energy, mut gradient) = (problem.nodes(), 0.0, vec![0.0; x.len()]);
        for (surface, membrane) in &self.0 {
            let points = points(problem, *surface, x);
            let mut forces = vec![Vec3::zeros(); points.len()];
            energy += membrane.energy_and_gradient(&points, &mut forces);
            for (node, force) in nodes.of_surface(*surface).zip(forces) {
                for (handle, weight) in nodes.moves().entries(node) {
                    nodes
                        .unknowns_of(handle as usize)
                        .zip(&force)
                        .for_each(|(unknown, part)| gradient[unknown] += weight * part);
                }
            }
        }
        (energy, gradient)
    }

    /// The area of the trimmed faces at `x`.
    pub fn area(&self, problem: &Problem, x: &[f64]) -> Option<f64> {
        let own = |surface: usize| {
            let mut face = problem.faces()[surface].clone();
            face.patch = face.patch.with_points(points(problem, surface, x)).ok()?;
            Some(face_area(&face))
        };
        self.surfaces().map(own).sum()
    }
}

fn points(problem: &Problem, surface: usize, x: &[f64]) -> Vec<Vec3> {
    problem.nodes().of_surface(surface).map(|node| problem.nodes().place_at(node, x)).collect()
}
