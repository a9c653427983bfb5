//! Two segments are parallel, either way round.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "parallel",
    help: "Of the points a, b, c, d, the segments ab and cd are parallel.",
    points: 4..=4,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Parallel)),
};

#[derive(Debug)]
struct Parallel;

impl Formula for Parallel {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        across(&unit(&v[0]), &unit(&v[1]))
    }
}

impl Relation for Parallel {
    fn probes(&self) -> &'static [Probe] {
        SEGMENTS
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Parallel(Direction::Along(0), Direction::Along(1)))
    }

    fn rows(&self) -> usize {
        2
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        TWO_ARMS
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        tilt(&v[0], &v[1])
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} at {}", segments(points), ruler.quantity(self.miss(v), Measure::Angle))
    }

    fn wish(&self, _: Ruler) -> String {
        "them to be parallel".to_owned()
    }
}
