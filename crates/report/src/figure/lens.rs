//! From the model to a picture of it.

use unknot_model::Vec3;

use crate::layout::{Rect, Spot};
use crate::scene::Camera;

/// A close-up is this many times as wide as its subject. It magnifies at least and at most so many times.
const SURROUNDINGS: f64 = 1.5;
const WORTHWHILE: f64 = 3.0;
const CLOSEST: f64 = 10.0;

/// An orthographic view that fills a picture.
#[derive(Clone, Copy)]
pub(crate) struct Lens {
    frame: [Vec3; 3],
    /// The middle and the extent of what is seen, along the frame.
    middle: Vec3,
    extent: [f64; 2],
    pub size: [usize; 2],
    /// Pixels for each unit of length.
    pub scale: f64,
}

impl Lens {
    pub fn new(camera: Camera, places: impl Iterator<Item = Vec3>) -> Self {
        let frame = camera.frame();
        let seen = places.map(|at| Vec3::from_fn(|axis, _| frame[axis].dot(&at)));
        let (low, high) = seen.map(|at| (at, at)).reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1))).unwrap_or_default();
        let least = if low == high { 1.0 } else { 0.01 * (high - low).max() };
        let extent = [0, 1].map(|axis| (high[axis] - low[axis]).max(least));
        Self { frame, middle: (low + high) / 2.0, extent, size: [1, 1], scale: 1.0 }
    }

    /// The same view in a picture of `size`, with these margins at the sides, and at the top and bottom.
    pub fn fitted(self, size: [usize; 2], margins: [f64; 2]) -> Self {
        let [across, down] = [0, 1].map(|axis| (size[axis] as f64 - 2.0 * margins[axis]) / self.extent[axis]);
        Self { size, scale: across.min(down), ..self }
    }

    /// This view, or one of `places` alone if those are so small a part of the picture as to need a close-up.
    pub fn closer(self, camera: Camera, places: impl Iterator<Item = Vec3>) -> Option<Self> {
        let mut close = Self::new(camera, places);
        let whole = self.extent[0].max(self.extent[1]);
        close.extent = close.extent.map(|extent| (SURROUNDINGS * extent).max(whole / CLOSEST));
        (close.extent[0].max(close.extent[1]) < whole / WORTHWHILE).then_some(close)
    }

    /// The box of this picture that `close` shows.
    pub fn outline(&self, close: &Self) -> Rect {
        let centre = (0..3).map(|axis| close.frame[axis] * close.middle[axis]).sum();
        Rect::around(self.spot(centre), close.size.map(|side| side as f64 * self.scale / close.scale))
    }

    pub fn turn(&self, vector: Vec3) -> Vec3 {
        Vec3::from_fn(|axis, _| self.frame[axis].dot(&vector))
    }

    /// In pixels: right, down, and towards the eye.
    pub fn project(&self, at: Vec3) -> Vec3 {
        let seen = (self.turn(at) - self.middle) * self.scale;
        Vec3::new(self.size[0] as f64 / 2.0 + seen.x, self.size[1] as f64 / 2.0 - seen.y, seen.z)
    }

    pub fn spot(&self, at: Vec3) -> Spot {
        self.project(at).xy().into()
    }
}
