//! Small geometric helpers.

use unknot_nurbs::{Face, Patch, Uv, Vec3};

/// The diagonal of a box round the parts of the faces that are in use, from 5 × 5 samples of each.
pub fn size(faces: &[Face]) -> f64 {
    let samples = faces.iter().flat_map(|face| {
        let [[u0, u1], [v0, v1]] = face.used_domain();
        let steps = (0..25).map(|k| [f64::from(k / 5) / 4.0, f64::from(k % 5) / 4.0]);
        steps.map(move |[a, b]| face.patch.point([u0 + a * (u1 - u0), v0 + b * (v1 - v0)]))
    });
    bounds(samples).map_or(0.0, |[low, high]| (high - low).norm())
}

/// The least and the greatest corner of a box round the points.
pub(crate) fn bounds(points: impl Iterator<Item = Vec3>) -> Option<[Vec3; 2]> {
    points.map(|point| [point; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])
}

/// The pair with `t` for `axis`, and `s` for the other axis.
pub(crate) fn by_axis<T>(axis: usize, t: T, s: T) -> [T; 2] {
    if axis == 0 { [t, s] } else { [s, t] }
}

/// How far the point at `uv` moves if its parameter along `axis` is set to `t`.
pub(crate) fn shift(patch: &Patch, uv: Uv, axis: usize, t: f64) -> f64 {
    (patch.point(by_axis(axis, t, uv[1 - axis])) - patch.point(uv)).norm()
}

/// The x and y for which x `a` + y `b` is nearest to `vector`. Not finite if `a` and `b` are parallel.
pub(crate) fn plane_coordinates(vector: Vec3, a: Vec3, b: Vec3) -> [f64; 2] {
    let normal = a.cross(&b);
    [vector.cross(&b), a.cross(&vector)].map(|area| area.dot(&normal) / normal.norm_squared())
}

/// The number in the whole model of each patch's first control point, and then the total.
pub(crate) fn offsets(patches: &[Patch]) -> Vec<usize> {
    let mut offsets = vec![0];
    patches.iter().enumerate().for_each(|(face, patch)| offsets.push(offsets[face] + patch.points().len()));
    offsets
}
