//! A shape's surfaces. Arrays cross as the bytes of their floats, which numpy reads in place.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use unknot::Surface;

#[pyclass(frozen, module = "unknot._native")]
pub struct Shape(pub unknot::Shape);

/// A surface's degrees, knots, control points and weights.
type Net<'a> = ([usize; 2], [&'a [f64]; 2], Vec<Vec<[f64; 3]>>, Option<Vec<Vec<f64>>>);

impl Shape {
    fn surface(&self, index: usize) -> PyResult<Surface<'_>> {
        self.0.surfaces().nth(index).ok_or_else(|| PyIndexError::new_err("there is no such surface"))
    }

    /// `measure` at each pair of parameters.
    fn each<'py, const N: usize>(
        py: Python<'py>,
        parameters: &[u8],
        measure: impl Fn([f64; 2]) -> [f64; N] + Sync,
    ) -> Bound<'py, PyByteArray> {
        let pairs = parameters.as_chunks::<8>().0.as_chunks::<2>().0.iter().map(|uv| uv.map(f64::from_ne_bytes));
        PyByteArray::new(py, &py.detach(|| Vec::from_iter(pairs.flat_map(&measure).flat_map(f64::to_ne_bytes))))
    }
}

#[pymethods]
impl Shape {
    /// Each surface's name and domain.
    fn surfaces(&self) -> Vec<(&str, [[f64; 2]; 2])> {
        self.0.surfaces().map(|surface| (surface.name(), surface.domain())).collect()
    }

    fn points(&self) -> Vec<(&str, [f64; 3])> {
        self.0.points().collect()
    }

    fn net(&self, index: usize) -> PyResult<Net<'_>> {
        self.surface(index).map(|own| (own.degree(), own.knots(), own.control_points(), own.weights()))
    }

    fn places<'py>(&self, py: Python<'py>, index: usize, parameters: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        self.surface(index).map(|own| Self::each(py, parameters, |uv| own.point(uv)))
    }

    fn normals<'py>(&self, py: Python<'py>, index: usize, parameters: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        self.surface(index).map(|own| Self::each(py, parameters, |uv| own.normal(uv).unwrap_or([f64::NAN; 3])))
    }

    fn contains<'py>(&self, py: Python<'py>, index: usize, parameters: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        self.surface(index).map(|own| Self::each(py, parameters, |uv| [f64::from(own.contains(uv))]))
    }
}
