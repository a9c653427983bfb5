//! Nothing of a point, a curve or a region moves further than a limit.

use super::Distance;
use super::prelude::*;

pub(super) const KIND: Kind = Kind {
    name: "deviation",
    help: "Nothing of it moves further than `max`.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[Key::new("max", KeyShape::Number, Need::Always, "The longest move, greater than 0.")],
    build,
};

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let value = given.positive("max")?;
    let relation = Limit::new(Distance { value }, Bound::AtMost);
    let role = format!("lets {} move at most {}", given.subject(), given.ruler.length(value));
    let field = move |at, view: &View<'_>| {
        Some(Condition::new(at, relation.clone(), [Vector::from(view.before.point(at), at)]))
    };
    Ok(Demand::everywhere(role, field).relative())
}
