//! A model's surfaces and points, to evaluate.

use std::sync::Arc;

use unknot_nurbs::{Face, Patch};

/// The surfaces and named points of a model, as deformed. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The problem whose nets it is on.
    pub(crate) model: Arc<unknot_model::Problem>,
    pub(crate) inner: Arc<unknot_model::Shape>,
}

/// One surface of a [`Shape`]: a NURBS patch, perhaps trimmed.
#[derive(Clone, Copy, Debug)]
pub struct Surface<'a> {
    face: &'a Face,
    patch: &'a Patch,
}

impl Shape {
    pub(crate) fn new(model: &unknot_model::Problem, inner: unknot_model::Shape) -> Self {
        Self { model: Arc::new(model.clone()), inner: Arc::new(inner) }
    }

    /// The shape that a problem starts from.
    pub(crate) fn initial(model: &unknot_model::Problem) -> Self {
        let patches = model.faces().iter().map(|face| face.patch.clone()).collect();
        let (x, points) = (vec![0.0; model.system().variables()], model.places().to_vec());
        Self::new(model, unknot_model::Shape { x, patches, points })
    }

    /// The surfaces, in the order of the file.
    pub fn surfaces(&self) -> impl ExactSizeIterator<Item = Surface<'_>> {
        self.model.faces().iter().zip(&self.inner.patches).map(|(face, patch)| Surface { face, patch })
    }

    /// The named points, each with its place, in the order of the file.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (&str, [f64; 3])> {
        self.model.draft().points.iter().zip(&self.inner.points).map(|(point, &at)| (point.name.as_str(), at.into()))
    }
}

impl<'a> Surface<'a> {
    /// Its name.
    pub fn name(&self) -> &'a str {
        &self.face.name
    }

    /// The first and last value of u, and of v.
    pub fn domain(&self) -> [[f64; 2]; 2] {
        self.patch.domain()
    }

    /// Whether these parameters are on the part that is not trimmed away.
    pub fn contains(&self, uv: [f64; 2]) -> bool {
        self.patch.clamp(uv) == uv && self.face.contains(uv)
    }

    /// The place at these parameters, or at the nearest within the domain. NaN gives NaN.
    pub fn point(&self, uv: [f64; 2]) -> [f64; 3] {
        if uv.into_iter().any(f64::is_nan) {
            return [f64::NAN; 3];
        }
        self.patch.point(self.patch.clamp(uv)).into()
    }

    /// The unit normal there, along S<sub>u</sub> × S<sub>v</sub>; none where the surface has no tangent plane.
    pub fn normal(&self, uv: [f64; 2]) -> Option<[f64; 3]> {
        if uv.into_iter().any(f64::is_nan) {
            return None;
        }
        self.patch.normal(self.patch.clamp(uv)).map(Into::into)
    }

    /// Its degrees along u and v.
    pub fn degree(&self) -> [usize; 2] {
        self.patch.degrees()
    }

    /// Its full knot vectors along u and v.
    pub fn knots(&self) -> [&'a [f64]; 2] {
        [0, 1].map(|axis| self.patch.knots(axis).values())
    }

    /// Its net as a problem file has it: one row for each index along u, not multiplied by the weights.
    pub fn control_points(&self) -> Vec<Vec<[f64; 3]>> {
        let rows = self.patch.points().chunks(self.patch.counts()[1]);
        rows.map(|row| row.iter().map(|&point| point.into()).collect()).collect()
    }

    /// The weights, laid out alike; none if they are all 1.
    pub fn weights(&self) -> Option<Vec<Vec<f64>>> {
        Some(self.patch.weights()?.chunks(self.patch.counts()[1]).map(<[f64]>::to_vec).collect())
    }
}
