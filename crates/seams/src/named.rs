//! Which named points have a say in how seams are held.

use unknot_nurbs::{Face, Uv};

use crate::{Demands, Nets, Seam};

/// The `points` that lie on seams, each as that seam's faces and the parameters on both. The others change no hold.
pub fn points_on_seams(
    faces: &[Face],
    seams: &[Seam],
    points: &[(usize, Uv)],
    tolerance: f64,
) -> Vec<([usize; 2], [Uv; 2])> {
    let demands = Demands {
        cells: None,
        fixed: &|_, _| Vec::new(),
        tolerance,
        nets: Nets::Chosen,
        reach: 0.0,
        thorough: false,
        points,
    };
    let patches = Vec::from_iter(faces.iter().map(|face| face.patch.clone()));
    let found = crate::collocation::named_points(&Vec::from_iter(seams), &patches, demands);
    found.into_iter().map(|(seam, uv)| (seam.faces, uv)).collect()
}
