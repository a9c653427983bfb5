//! Finding where a deformed surface folds over on itself.

use unknot_nurbs::{Face, Node, Patch, Uv, Vec3};

/// The fewest cells of samples along an axis.
const LEAST_CELLS: usize = 8;

/// How often the step between two opposed samples is halved, to tell a fold from a tight bend.
const HALVINGS: u32 = 3;

/// Whether two unit normals that were within 60° of each other are now more than 90° apart.
pub(crate) fn turns_over(before: [Vec3; 2], after: [Vec3; 2]) -> bool {
    before[0].dot(&before[1]) > 0.5 && after[0].dot(&after[1]) < 0.0
}

/// A place on the trimmed face where `after`, which has the same parametrisation, folds over on itself.
///
/// Only neighbouring normals are compared, so a surface that has turned as a whole has not folded.
pub fn fold(before: &Face, after: &Patch) -> Option<Uv> {
    let [us, vs] = [0, 1].map(|axis| after.knots(axis).quadrature(LEAST_CELLS, after.knots(axis).degree().max(2)));
    let sample = |u: &Node, v: &Node| {
        let d = after.derivatives_with(&u.basis, &v.basis);
        ([u.t, v.t], d.du.cross(&d.dv))
    };
    let mut previous = Vec::new();
    for u in &us {
        let line: Vec<(Uv, Vec3)> = vs.iter().map(|v| sample(u, v)).collect();
        let mut opposed =
            line.iter().zip(&line[1..]).chain(line.iter().zip(&previous)).filter(|(a, b)| a.1.dot(&b.1) < 0.0);
        if let Some(place) = opposed.find_map(|(a, b)| confirm(before, after, [a.0, b.0])) {
            return Some(place);
        }
        previous = line;
    }
    None
}

fn confirm(before: &Face, after: &Patch, mut ends: [Uv; 2]) -> Option<Uv> {
    // Off centre, so as not to land exactly on a symmetric fold, where there is no normal.
    let middle = |[a, b]: [Uv; 2]| [0, 1].map(|axis| a[axis] + 0.47 * (b[axis] - a[axis]));
    let normals = |patch: &Patch, ends: [Uv; 2]| ends.map(|uv| patch.normal(uv).unwrap_or_default());
    for _ in 0..HALVINGS {
        let halves = [[ends[0], middle(ends)], [middle(ends), ends[1]]];
        ends = halves.into_iter().find(|&half| turns_over(normals(&before.patch, half), normals(after, half)))?;
    }
    Some(middle(ends)).filter(|&uv| before.contains(uv))
}
