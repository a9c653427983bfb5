//! The page's long lists of numbers, as little-endian bytes. `web/data.js` reads them back.

use std::collections::BTreeMap;

use unknot_findings::Shading;
use unknot_model::{Place, Problem};
use unknot_nurbs::{Patch, Uv};

use super::Report;

#[derive(Default)]
pub(super) struct Arrays {
    pub bytes: Vec<u8>,
    /// Where each array starts and ends in `bytes`.
    pub spans: BTreeMap<&'static str, [usize; 2]>,
}

impl Arrays {
    /// Places are given from the scene's centre, and parameters as shares of their domain, so that 32 bits do.
    pub fn new(report: &Report<'_>) -> Self {
        let (scene, nodes, mut arrays) = (report.scene, report.problem.nodes(), Self::default());
        let patches = || report.problem.faces().iter().map(|face| &face.patch);
        let shares = |surface: usize| {
            let patch = &report.problem.faces()[surface].patch;
            scene.meshes[surface].uv.iter().map(move |&uv| shares(patch, uv))
        };
        let surfaces = || 0..scene.meshes.len();
        arrays.floats("nodes", nodes.places().iter().flat_map(|place| <[f64; 3]>::from(place - scene.centre)));
        arrays.floats("weights", patches().flat_map(|patch| (0..patch.points().len()).map(|k| patch.weight(k))));
        arrays.floats("uv", surfaces().flat_map(shares).flatten());
        arrays.floats("basis", report.shapes.moves.basis.iter().flatten().map(|&x| x.into()));

        let stations = scene.stations.places.iter().flat_map(|&place| located(report.problem, place));
        arrays.floats("stations", stations);
        arrays.add("depths", scene.tints().iter().flat_map(|tint| &scene.courses[tint.0].depths).copied());

        let residuals = report.quality.iter().flat_map(|own| &own.scan).flat_map(|scan| &scan.residuals);
        arrays.floats("measured", residuals.clone().flat_map(|own| located(report.problem, own.place)));
        let walls = report.quality.iter().flat_map(|own| &own.wall);
        arrays.floats("thicknesses", walls.flat_map(|wall| wall.thicknesses.iter().flatten().copied()));
        arrays.floats("residuals", residuals.map(|own| own.signed));

        let firsts =
            scene.meshes.iter().scan(0, |next, mesh| Some(std::mem::replace(next, *next + mesh.uv.len() as u32)));
        let meshes = || scene.meshes.iter().zip(firsts.clone());
        arrays.indices(
            "triangles",
            meshes().flat_map(|(mesh, first)| mesh.triangles.iter().flatten().map(move |k| first + k)),
        );
        arrays.indices(
            "borders",
            meshes().flat_map(|(mesh, first)| mesh.borders.iter().flatten().map(move |k| first + k)),
        );

        arrays.add("fixed", (0..nodes.places().len()).map(|node| u8::from(nodes.is_fixed(node))));
        arrays.add("holds", scene.meshes.iter().flat_map(|mesh| &mesh.holds).map(|&hold| hold as u8));
        let shaded = surfaces().zip(report.shading()).flat_map(|(k, own)| shares(k).map(move |at| freedom(own, at)));
        arrays.add("freedom", shaded.map(|share| (255.0 * share).round() as u8));
        arrays
    }

    fn add(&mut self, name: &'static str, bytes: impl Iterator<Item = u8>) {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.spans.insert(name, [start, self.bytes.len()]);
    }

    fn floats(&mut self, name: &'static str, numbers: impl Iterator<Item = f64>) {
        self.add(name, numbers.flat_map(|x| (x as f32).to_le_bytes()));
    }

    /// Each index is stored as its difference from the one before, which repeats on a grid and so compresses.
    fn indices(&mut self, name: &'static str, indices: impl Iterator<Item = u32>) {
        let steps = indices.scan(0, |last, index| Some(index.wrapping_sub(std::mem::replace(last, index))));
        self.add(name, steps.flat_map(u32::to_le_bytes));
    }
}

/// A place as its face, and shares of that face's domain.
pub(super) fn located(problem: &Problem, place: Place) -> [f64; 3] {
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
