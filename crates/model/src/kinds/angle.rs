//! The angle at a corner, or between two segments.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "angle",
    help: "The corner at b of a, b, c, or the angle between ab and cd of a, b, c, d, is `value`, or from `min` to `max`.",
    points: 3..=4,
    extents: &[],
    keys: &[VALUE, MIN, MAX],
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
    is_limit: bool,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let (corner, p) =
        (given.anchors.len() == 3, Vec::from_iter(given.anchors.iter().map(|&at| given.before.point(at))));
    let initial = if corner { angle(&(p[0] - p[1]), &(p[2] - p[1])) } else { angle(&(p[1] - p[0]), &(p[3] - p[2])) };
    let amounts = given.amounts(initial.to_degrees())?;
    let relations = amounts.iter().map(|amount| match amount.of(initial.to_degrees()) {
        degrees @ 0.0..=180.0 => Ok(amount.bounding(Angle { degrees, corner, is_limit: amount.bound != Bound::Equal })),
        degrees => Err(Fault::new(amount.key, format!("an angle must be from 0 to 180 degrees, not {degrees}"))),
    });
    let is_relative = amounts.iter().any(|amount| amount.is_share);
    Ok(Demand { relations: relations.collect::<Result<_, _>>()?, is_relative, ..Demand::default() })
}

impl Angle {
    /// At 0° and 180° the cone of directions closes to a line: that takes two equations, not one.
    fn is_straight(&self) -> bool {
        !self.is_limit && (self.degrees < ROUNDING || self.degrees > 180.0 - ROUNDING)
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

    /// Each arm opens the angle by turning about their common normal.
    fn closed_gradients(&self, v: &[Vec3]) -> Option<[Gradient; 3]> {
        let normal = unit(&v[0].cross(&v[1]));
        let turn = |arm: &Vec3| normal.cross(arm) / length(arm).powi(2);
        (!self.is_straight()).then(|| padded([[-turn(&v[0]), turn(&v[1])]]))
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
