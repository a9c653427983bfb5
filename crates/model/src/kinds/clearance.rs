//! A point, a curve or a region stays some way off a plane, or off a region that may move too.

use std::sync::OnceLock;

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
        let (outward, common) = (given.before.model.shells().outward.clone(), OnceLock::new());
        let field = move |at: Anchor, view: &View<'_>| {
            let side = common.get_or_init(|| common_side(view, &outward)).or_else(|| side(at, view, &outward))?;
            let (along, foot) = way_off(at, view, &outward, side)?;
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

/// The outward normal at a foot on `patch`.
fn normal(patch: &Patch, foot: &Foot, outward: &[f64]) -> Option<Vec3> {
    let own = if let [Some(a), Some(b)] = foot.tangents { a.cross(&b) } else { patch.normal(foot.place.uv)? };
    Some(own * outward[foot.place.face])
}

/// 1 if a place began over the other region, −1 if under it, and 0 if beside it.
fn side(at: Anchor, view: &View<'_>, outward: &[f64]) -> Option<f64> {
    let from = view.before.point(at);
    let foot = view.finder_before(1)?.closest(from)?;
    let height = normal(&view.before.model.faces()[foot.place.face].patch, &foot, outward)?.dot(&(from - foot.point));
    Some(if height.abs() >= OVER_COSINE * (from - foot.point).norm() { height.signum() } else { 0.0 })
}

/// The side of every sample, if they agree. It then need not be found again for each place.
fn common_side(view: &View<'_>, outward: &[f64]) -> Option<f64> {
    let mut sides = view.samplings[0]?.samples().into_iter().map(|place| side(place.into(), view, outward));
    let first = sides.next()??;
    sides.all(|side| side == Some(first)).then_some(first)
}

/// The direction in which the gap at a place is measured, and its foot on the other region. If the place has passed
/// through the region from its `side`, that is the way back.
fn way_off(at: Anchor, view: &View<'_>, outward: &[f64], side: f64) -> Option<(Vec3, Foot)> {
    let now = view.point(at);
    let foot = view.finder(1)?.closest(now)?;
    let up = normal(view.patches[foot.place.face], &foot, outward)? * if side < 0.0 { -1.0 } else { 1.0 };
    let along = match (now - foot.point).try_normalize(f64::MIN_POSITIVE.sqrt()) {
        Some(away) if side == 0.0 => away,
        Some(away) if foot.tangents[1].is_none() => away * if away.dot(&up) < -OVER_COSINE { -1.0 } else { 1.0 },
        _ => up,
    };
    Some((along, foot))
}
