//! Three points lie on one line.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "collinear",
    help: "The three points lie on one line.",
    points: 3..=3,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Collinear)),
};

#[derive(Debug)]
struct Collinear;

impl Formula for Collinear {
    /// The offset of the middle point from the line through the two that are furthest apart.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        let longer = |a: (Vector3<D>, Vector3<D>), b: (Vector3<D>, Vector3<D>)| {
            if b.0.dot(&b.0) > a.0.dot(&a.0) { b } else { a }
        };
        let (side, offset) = longer(longer((v[0], v[1]), (v[1], -v[0])), (v[1] - v[0], -v[0]));
        across(&unit(&side), &offset)
    }
}

impl Relation for Collinear {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Between(0, 1), Probe::Between(0, 2)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Collinear)
    }

    fn rows(&self) -> usize {
        2
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        &[(0, None), (1, None), (1, Some(0))]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} out of line", list(points), ruler.length(self.miss(v)))
    }

    fn wish(&self, _: Ruler) -> String {
        "one line".to_owned()
    }
}
