//! A curve or a region passes through given points, anywhere along it.
//!
//! Each target is asked to lie on the tangent at its closest point, which is found again as the shape moves (Chen and
//! Medioni, "Object modelling by registration of multiple range images", Image and Vision Computing 10, 1992).

use unknot_findings::words::counted;

use super::prelude::*;
use crate::given::needs;

pub(super) const KIND: Kind = Kind {
    name: "through",
    help: "It passes through each of the targets, anywhere along it.",
    points: 0..=0,
    extents: CURVE_OR_REGION,
    keys: &[Key::new("targets", KeyShape::Places, Need::Always, "A list of [x, y, z].")],
    build,
};

/// The one vector has no part along the first `count` of these orthonormal directions.
#[derive(Debug)]
struct Contact {
    across: [Vec3; 3],
    count: usize,
}

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    let targets = match given.get("targets") {
        Some(Argument::Places(targets)) if !targets.is_empty() => targets.clone(),
        _ => return Err(needs("targets", "a list of at least one [x, y, z]")),
    };
    Fault::unless_bounded("targets", targets.iter().flatten())?;
    let role = format!("asks {} to pass through {}", given.subject(), counted(targets.len(), "target"));
    let listing = move |view: &View<'_>| {
        let contact = |target: &Vec3| {
            let foot = view.finder(0)?.closest(*target)?;
            let relation = match foot.tangents {
                [Some(a), Some(b)] => Contact { across: [a.cross(&b); 3], count: 1 },
                [Some(along), _] => {
                    let first = along.cross(&Vec3::ith(along.iamin(), 1.0)).normalize();
                    Contact { across: [first, along.cross(&first), along], count: 2 }
                }
                _ => Contact { across: [Vec3::x(), Vec3::y(), Vec3::z()], count: 3 },
            };
            Some(Condition::new(foot.place.into(), Arc::new(relation), [Vector::from(*target, foot.place.into())]))
        };
        targets.iter().filter_map(contact).collect()
    };
    Ok(Demand::listed(role, listing).sliding())
}

impl Formula for Contact {
    fn evaluate<D: Real>(&self, v: &[Vector3<D>]) -> [D; 3] {
        std::array::from_fn(|row| if row < self.count { v[0].dot(&constant(&self.across[row])) } else { D::zero() })
    }
}

impl Relation for Contact {
    fn probes(&self) -> &'static [Probe] {
        Probe::any(1)
    }

    fn rows(&self) -> usize {
        self.count
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn is_incidence(&self) -> bool {
        false
    }

    fn wish(&self, _: Ruler) -> String {
        "no gap to its targets".to_owned()
    }
}
