//! Finding the seams of a model from its geometry alone.

mod borders;
mod inner;
mod overlap;
mod scales;

use rayon::prelude::*;
use unknot_nurbs::Face;

use crate::geometry::size;
use crate::seam::Seam;
pub use scales::joined;

/// Every seam of the model: those between borders first, then the knots and poles of each face.
pub fn find(faces: &[Face], tolerance: f64) -> Vec<Seam> {
    let scales = scales::Scales::new(size(faces), tolerance);
    let mut seams = borders::seams(faces, scales);
    seams.par_extend((0..faces.len()).into_par_iter().flat_map_iter(|face| inner::seams(faces, face, scales)));
    seams
}
