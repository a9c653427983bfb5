//! The loops of trimmed and bounded surfaces (142, 141), which a file may give in (u, v), in space, or in both.

use unknot_nurbs::{Curve, Vec3};

use super::curves::{pieces, transformation};
use super::file::Entity;
use crate::error::Result;
use crate::geometry::spline::{nearest, placed_curve, samples};
use crate::geometry::tolerance::{bounds, diagonal};

/// A loop's two forms are roughly the same if their boxes differ by less than this fraction of their size.
const AGREEMENT: f64 = 0.05;

/// A straight line in (u, v) can go all the way round a surface. So a side of a polyline gets this many samples if it spans
/// the polyline's box, and fewer in proportion.
const STRAIGHT_SAMPLES: f64 = 32.0;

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
    pub(super) fn lifted(&self, lift: Lift) -> Vec<Vec3> {
        self.flat.iter().flat_map(points).map(lift).collect()
    }

    /// Whether the two forms have about the same box, given the [`lifted`](Self::lifted) one.
    pub(super) fn roughly_agree(&self, lifted: &[Vec3]) -> bool {
        let (drawn, given) = (bounds(lifted.iter().copied()), bounds(self.spatial.iter().flat_map(points)));
        (0..2).all(|corner| (drawn[corner] - given[corner]).norm() <= AGREEMENT * diagonal(given))
    }

    /// Whether the `lifted` form lies along the one in space, to within `same`. The nearest point is followed from
    /// sample to sample, and sought afresh only where that loses it.
    pub(super) fn coincide(&self, lifted: &[Vec3], same: f64) -> bool {
        const NEWTON_STEPS: usize = 6;
        let boxes: Vec<_> = self.spatial.iter().map(Curve::bounds).collect();
        let foot_at = |k: usize, t: f64| (k, t, self.spatial[k].derivatives(t));
        let mut foot = foot_at(0, self.spatial[0].domain()[0]);
        lifted.iter().all(|&point| {
            let newton = |&(k, t, [at, slope, _]): &(usize, f64, [Vec3; 3])| {
                let [from, to] = self.spatial[k].domain();
                let next = (t + (point - at).dot(&slope) / slope.norm_squared()).clamp(from, to);
                next.is_finite().then(|| foot_at(k, next))
            };
            let followed = (1..NEWTON_STEPS).scan(foot, |last, _| newton(last).inspect(|&next| *last = next));
            let reaches = |&k: &usize| (point.sup(&boxes[k][0]).inf(&boxes[k][1]) - point).norm() <= same;
            let sought = (0..boxes.len()).filter(reaches).map(|k| foot_at(k, nearest(&self.spatial[k], point)));
            let found = [foot].into_iter().chain(followed).chain(sought).find(|own| (own.2[0] - point).norm() <= same);
            found.map(|found| foot = found).is_some()
        })
    }
}

/// Points along a curve.
fn points(curve: &Curve) -> Vec<Vec3> {
    if curve.degree() > 1 {
        return samples(curve).into_iter().map(|t| curve.point(t)).collect();
    }
    let ([low, high], corners) = (curve.bounds(), curve.points());
    let along = |side: &[Vec3]| {
        let share = (0..3).map(|axis| (side[1][axis] - side[0][axis]).abs() / (high - low)[axis]).fold(0.0, f64::max);
        let (from, to, count) = (side[0], side[1], ((share * STRAIGHT_SAMPLES).ceil() as usize).max(2));
        (0..count).map(move |k| from.lerp(&to, k as f64 / count as f64))
    };
    corners.windows(2).flat_map(along).chain([curve.end()]).collect()
}
