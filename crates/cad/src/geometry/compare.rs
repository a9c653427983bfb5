//! Whether two patches are one surface, whatever their degrees and knots.

use unknot_nurbs::Patch;

/// Whether `a` and `b` have the same point, to within `tolerance`, at every (u, v).
pub(crate) fn same_shape(a: &Patch, b: &Patch, tolerance: f64) -> bool {
    if a.domain() != b.domain() {
        return false;
    }
    // In one basis, no two points are further apart than the furthest two control points.
    let same_basis = (0..2).all(|axis| a.knots(axis) == b.knots(axis)) && a.weights() == b.weights();
    if same_basis && a.points().iter().zip(b.points()).all(|(p, q)| (p - q).norm() <= tolerance) {
        return true;
    }
    // Between common knots the difference is one polynomial over the weight, which these samples determine. They keep
    // off the knots, where a patch may have two values, and crowd towards them as Chebyshev's nodes do, so that the
    // difference cannot be much larger between the samples than at them.
    let [us, vs] = [0, 1].map(|axis| {
        let mut breaks = [a.knots(axis).breaks(), b.knots(axis).breaks()].concat();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let count = a.degrees()[axis].max(b.degrees()[axis]) + 1;
        let node = |k: usize| (1.0 - (std::f64::consts::PI * (k as f64 + 0.5) / count as f64).cos()) / 2.0;
        let within = |span: &[f64]| (0..count).map(|k| span[0] + node(k) * (span[1] - span[0])).collect::<Vec<_>>();
        breaks.windows(2).flat_map(within).collect::<Vec<_>>()
    });
    us.iter().all(|&u| vs.iter().all(|&v| (a.point([u, v]) - b.point([u, v])).norm() <= tolerance))
}
