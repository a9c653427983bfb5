//! A region bends nowhere more tightly than a radius.
//!
//! The larger principal curvature has a kink wherever the two are equal, as at the top of a round bump. So each sample
//! bounds the normal curvature in one direction, which is smooth: the principal one on the shape that it was made on.

use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "radius",
    help: "The region bends nowhere more tightly than `min`.",
    points: 0..=0,
    extents: &["region"],
    keys: &[Key::new("min", KeyShape::Number, Need::Always, "The least radius of curvature.")],
    build,
};

/// A radius holds to this share.
const TOLERANCE_SHARE: f64 = 0.01;

/// Its vectors are two tangents, and the second derivative along the first.
#[derive(Debug)]
struct Bend {
    radius: f64,
    tolerance: f64,
    /// How long the tangents were.
    length: f64,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let radius = given.positive("min")?;
    let tolerance = given.request.tolerance.unwrap_or(TOLERANCE_SHARE * radius);
    let field = move |at: Anchor, view: &View<'_>| {
        let d = view.jet(at)?;
        let frame = view.frame(at, &d)?;
        let [xx, xy, yy] = frame.curvatures(&d);
        let sign = (xx + yy).signum();
        let frame = frame.turned((2.0 * sign * xy).atan2(sign * (xx - yy)) / 2.0);
        let relation = Limit::new(Bend { radius, tolerance, length: frame.length }, Bound::AtMost);
        Some(Condition::new(at, relation, frame.tangents().into_iter().chain([frame.second(0, 0)])))
    };
    let role = format!("lets {} bend no tighter than {}", given.subject(), given.ruler.length(radius));
    Ok(Demand::everywhere(role, field))
}

fn curvature<D: Real>(v: &[Vector3<D>]) -> D {
    (v[2].dot(&unit(&v[0].cross(&v[1]))) / length(&v[0]).powi(2)).abs()
}

impl Formula for Bend {
    /// R (κR − 1), which near the limit is R − 1 ÷ κ, and unlike that is finite where the surface is flat. It is
    /// multiplied by the square of the first tangent's stretch, which keeps it finite where that vanishes.
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        one_row(
            (curvature(v) * D::from(self.radius) - D::one())
                * D::from(self.radius)
                * (length(&v[0]) / D::from(self.length)).powi(2),
        )
    }
}

impl Relation for Bend {
    fn probes(&self) -> &'static [Probe] {
        Probe::frame(3)
    }

    fn rows(&self) -> usize {
        1
    }

    fn tolerance(&self) -> Option<f64> {
        Some(self.tolerance)
    }

    fn lever(&self) -> Option<f64> {
        Some((self.length / self.radius).powi(2))
    }

    fn miss(&self, v: &[Vec3]) -> f64 {
        (self.radius - curvature(v).recip()).abs()
    }

    fn asked(&self) -> Option<(&'static str, Value)> {
        Some(("min", Value::Number(self.radius)))
    }

    fn achieved(&self, v: &[Vec3]) -> Option<Value> {
        Some(Value::Number(curvature(v).recip().min(crate::mistake::LARGEST_LENGTH)))
    }

    fn deviation(&self, v: &[Vec3]) -> [f64; 2] {
        [self.miss(v), self.radius]
    }
}
