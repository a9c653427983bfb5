//! Two points meet.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "coincidence",
    help: "The two points meet.",
    points: 2..=2,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Coincidence)),
};

#[derive(Debug)]
struct Coincidence;

impl Formula for Coincidence {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        v[0].into()
    }
}

impl Relation for Coincidence {
    fn probes(&self) -> &'static [Probe] {
        &[Probe::Between(0, 1)]
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Length(0.0))
    }

    fn rows(&self) -> usize {
        3
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} {} apart", list(points), ruler.length(self.miss(v)))
    }

    fn wish(&self, _: Ruler) -> String {
        "them to meet".to_owned()
    }
}
