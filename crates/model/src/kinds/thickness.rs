//! The wall behind a point, a curve or a region is so thick.
//!
//! Its far side is found once, by a ray. The thickness is the distance to the closest point of that side, which slides as
//! the two sides move.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use unknot_extents::{Model, Walls};
use unknot_nurbs::Patch;

use super::distance::Offset;
use super::prelude::*;
use crate::{Place, Sampling};

pub(super) const KIND: Kind = Kind {
    name: "thickness",
    help: "The wall behind it is that thick.",
    points: 1..=1,
    extents: CURVE_OR_REGION,
    keys: &[VALUE, MIN, MAX],
    build,
};

/// A foot is found to this share of the wall's thickness, which leaves the square of that in the distance.
const FOOT_SHARE: f64 = 1e-4;

/// A foot whose normal is over 20° from that where the ray landed has slid round a body, and not along a wall.
const SLID_COSINE: f64 = 0.94;

/// The most far sides that are remembered: about 60 MB.
const MOST_KNOWN: usize = 800_000;

fn build(given: &Given<'_>) -> Result<Demand, Fault> {
    given.on_surface("point")?;
    let model = &given.before.model;
    let (walls, _) = (Walls::new(model, None), model.shells());
    let places = given.extent.map(|extent| Sampling::new(extent.clone(), model.faces()).samples()).unwrap_or_default();
    let pairs = places
        .into_iter()
        .chain(given.anchors.iter().filter_map(|anchor| anchor.place()))
        .filter_map(|place| Some((place, walls.behind(place)?)));
    let pairs: Vec<(Place, Place)> = pairs.collect();
    let mut depths: Vec<f64> = pairs.iter().map(|&(near, far)| (model.point(near) - model.point(far)).norm()).collect();
    depths.sort_by(f64::total_cmp);
    let usual = depths.get(depths.len() / 2).copied().or(given.anchors.contains(&Anchor::LOST).then_some(1.0));
    let usual = usual.ok_or_else(|| Fault::new("type", format!("there is no wall behind {}", given.subject())))?;
    let amounts = given.positive_amounts(usual)?;
    let wanted = crate::amount::in_words(&amounts, usual, Measure::Length, given.ruler);
    let mut demand =
        Demand { role: format!("asks the wall behind {} for {wanted}", given.subject()), ..Demand::default() };
    demand.reaches = pairs.iter().map(|pair| pair.1.face).collect();
    let far_sides = Arc::new(FarSides { walls, known: RwLock::default() });
    for amount in amounts {
        let far_sides = far_sides.clone();
        demand = demand.and(move |at, view| {
            let (far, side, initial) = far_sides.of(at.place()?, &view.before.model)?;
            let (foot, along, _) = gap(view.patches[far.face], far, view.point(at), side)?;
            Some(Condition::new(
                at,
                amount.bounding(Offset { along, value: amount.of(initial) }),
                [Vector::between(foot.into(), at)],
            ))
        });
    }
    Ok(demand.relative().sliding())
}

/// A face, and the bits of a place's parameters on it.
type PlaceKey = (usize, [u64; 2]);

/// The far side of the wall behind each place, the side of it that the place is on, and the initial thickness.
struct FarSides {
    walls: Walls,
    /// A shape is measured many times over at the same stations.
    known: RwLock<HashMap<PlaceKey, Option<FarSide>>>,
}

type FarSide = (Place, f64, f64);

impl FarSides {
    fn of(&self, place: Place, model: &Model) -> Option<FarSide> {
        let key = (place.face, place.uv.map(f64::to_bits));
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        known.unwrap_or_else(|| {
            let found = self.walls.behind(place).and_then(|far| {
                let (from, patch) = (model.point(place), &model.faces()[far.face].patch);
                let side = patch.normal(far.uv)?.dot(&(from - model.point(far))).signum();
                Some((far, side, gap(patch, far, from, side)?.2))
            });
            let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
            if known.len() < MOST_KNOWN {
                known.insert(key, found);
            }
            found
        })
    }
}

/// The foot of `point` on `patch` near the place `far`, the normal there on the given `side`, and the height over it.
fn gap(patch: &Patch, far: Place, point: Vec3, side: f64) -> Option<(Place, Vec3, f64)> {
    let (landed, up) = (patch.point(far.uv), patch.normal(far.uv)?);
    let (uv, d) = patch.foot(point, far.uv, FOOT_SHARE * (point - landed).norm());
    let (uv, foot, normal) = match d.du.cross(&d.dv).try_normalize(0.0) {
        Some(normal) if normal.dot(&up) >= SLID_COSINE => (uv, d.point, normal),
        _ => (far.uv, landed, up),
    };
    Some((Place { uv, ..far }, normal * side, normal.dot(&(point - foot)) * side))
}
