//! The page's long lists of numbers, as little-endian bytes. `web/data.js` reads them back.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use unknot_findings::Shading;
use unknot_model::{Place, Problem};
use unknot_nurbs::{Patch, Uv};

use super::Report;
use crate::scene::Scene;

#[derive(Default)]
pub(crate) struct Arrays {
    bytes: Vec<u8>,
    /// Where each array starts and ends in `bytes`.
    spans: BTreeMap<&'static str, [usize; 2]>,
}

impl Arrays {
    /// All that a report's page has.
    pub(super) fn new(report: &Report<'_>) -> Self {
        let (problem, scene, mut arrays) = (report.problem, report.scene, Self::default());
        arrays.model(problem, scene);
        arrays.marks(problem, scene);
        arrays.floats("basis", report.shapes.moves.basis.iter().flatten().map(|&x| x.into()));

        let residuals = report.quality.iter().flat_map(|own| &own.scan).flat_map(|scan| &scan.residuals);
        arrays.floats("measured", residuals.clone().flat_map(|own| located(problem, own.place)));
        let walls = report.quality.iter().flat_map(|own| &own.wall);
        arrays.floats("thicknesses", walls.flat_map(|wall| wall.thicknesses.iter().flatten().copied()));
        arrays.floats("residuals", residuals.map(|own| own.signed));

        let shaded = report.shading().iter().enumerate().take(scene.meshes.len());
        let shaded = shaded.flat_map(|(face, own)| vertices(problem, scene, face).map(move |at| freedom(own, at)));
        arrays.add("freedom", shaded.map(|share| (255.0 * share).round() as u8));
        arrays
    }

    /// The nets and the meshes. Places are given from the scene's centre, and parameters as shares of their domain, so
    /// that 32 bits do.
    pub fn model(&mut self, problem: &Problem, scene: &Scene) {
        let nodes = problem.nodes();
        self.floats("nodes", nodes.places().iter().flat_map(|place| <[f64; 3]>::from(place - scene.centre)));
        self.weights(problem);
        self.floats("uv", (0..scene.meshes.len()).flat_map(|face| vertices(problem, scene, face)).flatten());

        let firsts =
            scene.meshes.iter().scan(0, |next, mesh| Some(std::mem::replace(next, *next + mesh.uv.len() as u32)));
        let meshes = || scene.meshes.iter().zip(firsts.clone());
        self.indices(
            "triangles",
            meshes().flat_map(|(mesh, first)| mesh.triangles.iter().flatten().map(move |k| first + k)),
        );
        self.indices(
            "borders",
            meshes().flat_map(|(mesh, first)| mesh.borders.iter().flatten().map(move |k| first + k)),
        );
        self.add("fixed", (0..nodes.places().len()).map(|node| u8::from(nodes.is_fixed(node))));
        self.add("holds", scene.meshes.iter().flat_map(|mesh| &mesh.holds).map(|&hold| hold as u8));
    }

    pub fn weights(&mut self, problem: &Problem) {
        let patches = problem.faces().iter().map(|face| &face.patch);
        self.floats("weights", patches.flat_map(|patch| (0..patch.points().len()).map(|k| patch.weight(k))));
    }

    /// What the curves and regions are drawn from.
    pub fn marks(&mut self, problem: &Problem, scene: &Scene) {
        self.floats("stations", scene.stations.places.iter().flat_map(|&place| located(problem, place)));
        self.add("depths", scene.tints().iter().flat_map(|tint| &scene.courses[tint.0].depths).copied());
    }

    /// The length of the JSON as four bytes, the JSON, and the arrays. `data` is an object, which gains their spans.
    pub fn packed(self, mut data: Json) -> Vec<u8> {
        data["spans"] = json!(self.spans);
        let text = data.to_string();
        [&(text.len() as u32).to_le_bytes(), text.as_bytes(), &self.bytes].concat()
    }

    fn add(&mut self, name: &'static str, bytes: impl Iterator<Item = u8>) {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.spans.insert(name, [start, self.bytes.len()]);
    }

    pub fn floats(&mut self, name: &'static str, numbers: impl Iterator<Item = f64>) {
        self.add(name, numbers.flat_map(|x| (x as f32).to_le_bytes()));
    }

    /// Each index is stored as its difference from the one before, which repeats on a grid and so compresses.
    fn indices(&mut self, name: &'static str, indices: impl Iterator<Item = u32>) {
        let steps = indices.scan(0, |last, index| Some(index.wrapping_sub(std::mem::replace(last, index))));
        self.add(name, steps.flat_map(u32::to_le_bytes));
    }
}

/// The parameters of a face's vertices, as shares of its domain.
fn vertices<'a>(problem: &'a Problem, scene: &'a Scene, face: usize) -> impl Iterator<Item = Uv> + 'a {
    scene.meshes[face].uv.iter().map(move |&uv| shares(&problem.faces()[face].patch, uv))
}

/// A place as its face, and shares of that face's domain.
pub(crate) fn located(problem: &Problem, place: Place) -> [f64; 3] {
    let [u, v] = shares(&problem.faces()[place.face].patch, place.uv);
    [place.face as f64, u, v]
}

/// Parameters as shares of the patch's domain.
pub(super) fn shares(patch: &Patch, uv: Uv) -> Uv {
    let domain = patch.domain();
    [0, 1].map(|axis| (uv[axis] - domain[axis][0]) / (domain[axis][1] - domain[axis][0]))
}

/// The shading's value at shares of the domain, interpolated in its grid.
fn freedom(shading: &Shading, [u, v]: Uv) -> f64 {
    fn along<T>(values: &[T], share: f64, value: impl Fn(&T) -> f64) -> f64 {
        let place = share * values.len().saturating_sub(1) as f64;
        let below = values.get(place as usize).map_or(0.0, &value);
        values.get(place as usize + 1).map_or(below, |above| below + place.fract() * (value(above) - below))
    }
    along(&shading.values, u, |row| along(row, v, |&x| x))
}

#[cfg(test)]
mod tests {
    use unknot_findings::record;

    use super::*;

    #[test]
    fn a_bilinear_shading_is_interpolated_exactly() {
        let values = (0..5).map(|i| (0..3).map(|j| f64::from(i * j) / 8.0).collect()).collect();
        let shading = record!(Shading { values });
        for [u, v] in [[0.0, 0.0], [0.3, 0.9], [1.0, 0.25], [1.0, 1.0]] {
            assert!((freedom(&shading, [u, v]) - u * v).abs() < 1e-12);
        }
    }
}
