//! The angle at a corner, or between two segments.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "angle",
    help: "The corner at b of a, b, c, or the angle between ab and cd of a, b, c, d, is `value`.",
    points: 3..=4,
    keys: &[Key { name: "value", shape: KeyShape::Number, help: "The angle in degrees, from 0 to 180." }],
    build,
};

/// A value within this many degrees of 0, 90 or 180 is that angle, but for rounding in the file.
const ROUNDING: f64 = 1e-9;

/// Where |a + b| of two unit arms is under this, they are opposite and no way of closing them is better than another.
const OPPOSITE: f64 = 1e-7;

#[derive(Debug)]
struct Angle {
    degrees: f64,
    corner: bool,
}

fn build(given: &Given<'_>) -> Result<Arc<dyn Relation>, Fault> {
    match given.number("value")? {
        degrees @ 0.0..=180.0 => Ok(Arc::new(Angle { degrees, corner: given.places.len() == 3 })),
        degrees => Err(Fault::new("value", format!("an angle must be from 0 to 180 degrees, not {degrees}"))),
    }
}

impl Angle {
    /// At 0° and 180° the cone of directions closes to a line: that takes two equations, not one.
    fn is_straight(&self) -> bool {
        self.degrees < ROUNDING || self.degrees > 180.0 - ROUNDING
    }
}

impl Formula for Angle {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        if !self.is_straight() {
            return one_row(angle(&v[0], &v[1]) - D::from(self.degrees.to_radians()));
        }
        let (a, b) = (unit(&v[0]), if self.degrees < 90.0 { unit(&v[1]) } else { -unit(&v[1]) });
        // sin θ vanishes the wrong way round too. Dividing by cos(θ/2) = |a + b| / 2 gives 2 sin(θ/2), which does not.
        match length(&(a + b)) {
            sum if sum < D::from(OPPOSITE) => one_row(D::from(2.0)),
            sum => across(&a, &(b * (D::from(2.0) / sum))),
        }
    }
}

impl Relation for Angle {
    fn probes(&self) -> &'static [Probe] {
        if self.corner { &[Probe::Between(1, 0), Probe::Between(1, 2)] } else { SEGMENTS }
    }

    fn form(&self) -> Option<Form> {
        Some(Form::Angle(if self.is_incidence() { self.degrees.round() } else { self.degrees }))
    }

    fn rows(&self) -> usize {
        if self.is_straight() { 2 } else { 1 }
    }

    fn measure(&self) -> Measure {
        Measure::Angle
    }

    fn is_incidence(&self) -> bool {
        self.is_straight() || (self.degrees - 90.0).abs() < ROUNDING
    }

    fn arms(&self) -> &'static [(usize, Option<usize>)] {
        TWO_ARMS
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        (angle(&v[0], &v[1]).to_degrees() - self.degrees).abs()
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("value", Value::Number(self.degrees)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(angle(&v[0], &v[1]).to_degrees()))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.degrees]
    }

    fn state(&self, v: &[Vec3], points: &[&str], ruler: Ruler) -> String {
        let which = if self.corner { format!("the corner {}", points.join("–")) } else { segments(points) };
        format!("{which} at {}", ruler.quantity(angle(&v[0], &v[1]).to_degrees(), Measure::Angle))
    }
}
