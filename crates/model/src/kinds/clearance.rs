//! A point, a curve or a region stays some way off a plane, or off a region that may move too.

use unknot_extents::Foot;
use unknot_nurbs::Patch;

use super::distance::Offset;
use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "clearance",
    help: "It stays `min` off the plane, on the side of the normal; or off the region, on the side that it began on.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[
        Key::new("min", KeyShape::Number, Need::Always, "The least gap."),
        Key::new("plane", KeyShape::Plane, Need::One, "The plane to stay off."),
        Key::new("from", KeyShape::Region, Need::One, "The region to stay off."),
    ],
    build,
};

/// A point is over or under a region, and not beside it, while the way from its foot is within 45° of the normal there.
const OVER_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let (value, key) = (given.number("min")?, given.one_of(&["plane", "from"])?);
    let role = |other: &str| format!("keeps {} at least {} off {other}", given.subject(), given.ruler.length(value));
    if let Some(Argument::Text(region)) = given.get("from") {
        if value < 0.0 {
            return Err(Fault::new("min", format!("`min` must not be negative, but is {value}")));
        }
        let outward = given.before.model.shells().outward.clone();
        let field = move |at: Anchor, view: &View<'_>| {
            let (along, foot) = way_off(at, view, &outward)?;
            let vector = Vector::between(foot.place.into(), at);
            Some(Condition::new(at, Limit::new(Offset { along, value }, Bound::AtLeast), [vector]))
        };
        return Ok(Demand::everywhere(role(&format!("the region {region}")), field).relative().sliding());
    }
    let plane = given.plane(key)?;
    let relation = Limit::new(Offset { along: plane.normal, value }, Bound::AtLeast);
    let field = move |at, _: &View<'_>| Some(Condition::new(at, relation.clone(), [Vector::from(plane.origin, at)]));
    Ok(Demand::everywhere(role("a plane"), field))
}

/// The direction in which the gap at a place is measured, and its foot on the other region. If the place has passed
/// through the region, that is the way back.
fn way_off(at: Anchor, view: &View<'_>, outward: &[f64]) -> Option<(Vec3, Foot)> {
    let normal = |patch: &Patch, foot: &Foot| Some(patch.normal(foot.place.uv)? * outward[foot.place.face]);
    let (from, now) = (view.before.point(at), view.point(at));
    let (first, foot) = (view.finder_before(1)?.closest(from)?, view.finder(1)?.closest(now)?);
    let began = normal(&view.before.model.faces()[first.place.face].patch, &first)?.dot(&(from - first.point));
    let side = normal(view.patches[foot.place.face], &foot)? * began.signum();
    let was_over = began.abs() >= OVER_COSINE * (from - first.point).norm();
    let along = match (now - foot.point).try_normalize(f64::MIN_POSITIVE.sqrt()) {
        Some(away) if foot.tangents[1].is_none() || !was_over => {
            away * if was_over && away.dot(&side) < -OVER_COSINE { -1.0 } else { 1.0 }
        }
        _ => side,
    };
    Some((along, foot))
}
