//! Two surfaces have parallel normals at two points, either way round.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "tangency",
    help: "The surfaces' normals at the two points are parallel, either way round.",
    points: 2..=2,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Tangency)),
};

#[derive(Debug)]
struct Tangency;

impl Formula for Tangency {
    /// The first normal in an orthonormal frame of the second tangent plane.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let (normal, along) = (unit(&v[0].cross(&v[1])), unit(&v[2]));
        let beside = unit(&(v[3] - along * along.dot(&v[3])));
        [normal.dot(&along), normal.dot(&beside), D::zero()]
    }

    fn closed_gradients(&self, v: &[Vec3]) -> Option<[Gradient; 3]> {
        let (normal, along) = (Normalised::of(v[0].cross(&v[1])), Normalised::of(v[2]));
        let overlap = along.direction.dot(&v[3]);
        let beside = Normalised::of(v[3] - along.direction * overlap);
        let [[a, b], [c, d]] = [&along, &beside].map(|axis| through_cross(v, normal.through(axis.direction)));
        let by_rest = beside.through(normal.direction);
        let lean = along.direction.dot(&by_rest);
        Some(padded([
            [a, b, along.through(normal.direction), Vec3::zeros()],
            [c, d, along.through(-by_rest * overlap - v[3] * lean), by_rest - along.direction * lean],
        ]))
    }
}

impl Relation for Tangency {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Tangent(0, 0), Probe::Tangent(0, 1), Probe::Tangent(1, 0), Probe::Tangent(1, 1)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Parallel(Direction::Normal(0), Direction::Normal(2)))
    }

    fn rows(&self) -> usize {
        2
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        &[(0, None), (1, None), (2, None), (3, None)]
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        tilt(&v[0].cross(&v[1]), &v[2].cross(&v[3]))
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("the surfaces at {} {} out of tangent", list(points), ruler.quantity(self.miss(v), Measure::Angle))
    }

    fn wish(&self, _: Ruler) -> String {
        "them to be tangent".to_owned()
    }
}
