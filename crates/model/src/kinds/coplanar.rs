//! Four points lie in one plane.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "coplanar",
    help: "The four points lie in one plane.",
    points: 4..=4,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Coplanar)),
};

/// Faces thinner than this share of their length are lines, whose normals are rounding. Four points on a line are
/// coplanar, so the divisor is kept from falling further.
const SLIVER: f64 = 1e-7;

#[derive(Debug)]
struct Coplanar;

impl Formula for Coplanar {
    /// The height of the tetrahedron over its largest face.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let [a, b, c] = [v[0].cross(&v[1]), v[1].cross(&v[2]), v[2].cross(&v[0])];
        let larger = |most: D, normal: Vector3<D>| if normal.dot(&normal) > most { normal.dot(&normal) } else { most };
        let largest = [a, b, c, a + b + c].into_iter().fold(D::zero(), larger);
        let sliver = D::from(SLIVER) * length(&v[0]) * length(&v[1]);
        one_row(a.dot(&v[2]) / (largest + sliver * sliver + D::from(f64::MIN_POSITIVE)).sqrt())
    }
}

impl Relation for Coplanar {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Between(0, 1), Probe::Between(0, 2), Probe::Between(0, 3)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Coplanar)
    }

    fn rows(&self) -> usize {
        1
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        &[(0, None), (1, None), (2, None), (1, Some(0)), (2, Some(0)), (2, Some(1))]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} out of plane", list(points), ruler.length(self.miss(v)))
    }

    fn wish(&self, _: Ruler) -> String {
        "one plane".to_owned()
    }
}
