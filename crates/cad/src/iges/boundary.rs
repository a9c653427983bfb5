//! The loops of trimmed and bounded surfaces (142, 141), which a file may give in (u, v), in space, or in both.

use unknot_nurbs::{Curve, Vec3};

use super::curves::{pieces, transformation};
use super::file::Entity;
use crate::error::Result;
use crate::geometry::spline::{nearest, placed_curve, samples};
use crate::geometry::tolerance::{bounds, diagonal};

/// A loop's two forms are roughly the same if their boxes differ by less than this fraction of their size.
const AGREEMENT: f64 = 0.05;

/// From a place in (u, v) to its point on the surface.
pub(super) type Lift<'a> = &'a dyn Fn(Vec3) -> Vec3;

/// The form that the sending system holds to be the true one.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Preference {
    Flat,
    Spatial,
    #[default]
    Neither,
}

#[derive(Default)]
pub(super) struct Boundary {
    pub(super) flat: Vec<Curve>,
    pub(super) spatial: Vec<Curve>,
    pub(super) preference: Preference,
}

impl Boundary {
    /// A curve on a surface (142), or any other curve as its form in space.
    pub(super) fn on_surface(entity: &Entity) -> Result<Self> {
        if entity.kind() != 142 {
            return Ok(Self { spatial: pieces(entity, 0)?, ..Self::default() });
        }
        let form = |k: usize| entity.optional(k)?.map_or(Ok(Vec::new()), |curve| pieces(&curve, 0));
        Self::of_forms(entity, form(3), form(4), [1.0, 2.0].map(|code| entity.number(5) == Ok(code)))
    }

    /// A boundary (141). It numbers its preference the other way round from a 142.
    pub(super) fn listed(entity: &Entity) -> Result<Self> {
        let (mut starts, mut k) = (Vec::new(), 5);
        for _ in 0..entity.count(4)? {
            starts.push(k);
            k += 3 + entity.count(k + 2)?;
        }
        let spatial = |&k: &usize| {
            let curves = pieces(&entity.follow(k)?, 0)?;
            Ok(if entity.count(k + 1)? == 2 { curves.iter().rev().map(Curve::reversed).collect() } else { curves })
        };
        let flat =
            |&k: &usize| Ok(entity.list(k + 2)?.map(|curve| pieces(&curve?, 0)).collect::<Result<Vec<_>>>()?.concat());
        let all = |form: &dyn Fn(&usize) -> Result<Vec<Curve>>| {
            Ok(starts.iter().map(form).collect::<Result<Vec<_>>>()?.concat())
        };
        Self::of_forms(entity, all(&flat), all(&spatial), [2.0, 1.0].map(|code| entity.number(2) == Ok(code)))
    }

    /// One form is enough, if the other cannot be read.
    fn of_forms(
        entity: &Entity,
        flat: Result<Vec<Curve>>,
        spatial: Result<Vec<Curve>>,
        prefers: [bool; 2],
    ) -> Result<Self> {
        let spare = |form: Result<Vec<Curve>>| entity.file().tolerate(form).unwrap_or_default();
        let (flat, spatial) = match (flat, spatial) {
            (Ok(flat), spatial) if !flat.is_empty() => (flat, spare(spatial)),
            (flat, Ok(spatial)) if !spatial.is_empty() => (spare(flat), spatial),
            (flat, spatial) => (flat?, spatial?),
        };
        let placement = transformation(entity)?;
        let spatial = spatial.iter().map(|curve| placed_curve(curve, &placement).map_err(|error| entity.error(error)));
        let preference = match prefers {
            [true, _] => Preference::Flat,
            [_, true] => Preference::Spatial,
            _ => Preference::Neither,
        };
        Ok(Self { flat, spatial: spatial.collect::<Result<_>>()?, preference })
    }

    pub(super) fn has_both(&self) -> bool {
        !self.flat.is_empty() && !self.spatial.is_empty()
    }

    /// Points along the form in (u, v), on the surface.
    fn lifted<'a>(&'a self, lift: Lift<'a>) -> impl Iterator<Item = Vec3> {
        self.flat.iter().flat_map(points).map(lift)
    }

    /// Whether the two forms have about the same box.
    pub(super) fn roughly_agree(&self, lift: Lift) -> bool {
        let (drawn, given) = (bounds(self.lifted(lift)), bounds(self.spatial.iter().flat_map(points)));
        (0..2).all(|corner| (drawn[corner] - given[corner]).norm() <= AGREEMENT * diagonal(given))
    }

    /// Whether the form in (u, v) lies along the one in space, to within `same`. The nearest point is followed from
    /// sample to sample, and sought afresh only where that loses it.
    pub(super) fn coincide(&self, lift: Lift, same: f64) -> bool {
        const NEWTON_STEPS: usize = 6;
        let boxes: Vec<_> = self.spatial.iter().map(Curve::bounds).collect();
        let mut foot = (0, self.spatial[0].domain()[0]);
        self.lifted(lift).all(|point| {
            let (curve, [from, to]) = (&self.spatial[foot.0], self.spatial[foot.0].domain());
            let newton = |&t: &f64| {
                let [at, slope, _] = curve.derivatives(t);
                Some((t + (point - at).dot(&slope) / slope.norm_squared()).clamp(from, to)).filter(|t| t.is_finite())
            };
            let followed = std::iter::successors(Some(foot.1), newton).take(NEWTON_STEPS).map(|t| (foot.0, t));
            let reaches = |&k: &usize| (point.sup(&boxes[k][0]).inf(&boxes[k][1]) - point).norm() <= same;
            let sought = (0..boxes.len()).filter(reaches).map(|k| (k, nearest(&self.spatial[k], point)));
            let found = followed.chain(sought).find(|&(k, t)| (self.spatial[k].point(t) - point).norm() <= same);
            found.map(|found| foot = found).is_some()
        })
    }
}

fn points(curve: &Curve) -> impl Iterator<Item = Vec3> {
    // A straight line in (u, v) can go all the way round a surface.
    let parameters = if curve.degree() == 1 { curve.knots().samples(32) } else { samples(curve) };
    parameters.into_iter().map(|t| curve.point(t))
}
