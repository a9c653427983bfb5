//! Two segments are at a right angle.

use std::f64::consts::FRAC_PI_2;

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "perpendicular",
    help: "Of the points a, b, c, d, the segments ab and cd are perpendicular.",
    points: 4..=4,
    extents: &[],
    keys: &[],
    build: |_| Ok(Demand::of(Perpendicular)),
};

#[derive(Debug)]
struct Perpendicular;

impl Formula for Perpendicular {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(angle(&v[0], &v[1]) - D::from(FRAC_PI_2))
    }
}

impl Relation for Perpendicular {
    fn probes(&self) -> &'static [Probe] {
        SEGMENTS
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Angle(90.0))
    }

    fn rows(&self) -> usize {
        1
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        TWO_ARMS
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        90.0 - tilt(&v[0], &v[1])
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        format!("{} at {}", segments(points), ruler.quantity(angle(&v[0], &v[1]).to_degrees(), Measure::Angle))
    }

    fn wish(&self, _: Ruler) -> String {
        "a right angle".to_owned()
    }
}
