//! How thick the wall behind each vertex is, before and after.

use std::sync::Arc;

use rayon::prelude::*;
use unknot_extents::{Model, Place, Walls};
use unknot_findings::words::{Ruler, significant};
use unknot_nurbs::Vec3;

use super::bend::Bend;
use crate::axis::round_step;
use crate::scene::Mesh;

/// What is thicker than this share of the model's size is not a wall: in a solid it is a body, which is still
/// coloured, and elsewhere it is the room inside a vessel.
const THICKEST: f64 = 0.1;

/// About so many vertices are tried first. The model has walls if that share of them has one behind it.
const TRIED: (usize, f64) = (300, 0.1);

/// The colours reach the thickness that this share of the vertices is under, so that ribs do not blank the wall.
const COVERED: f64 = 0.9;

/// A slide along which the far side would turn by more radians than this has left a fillet, whose curvature then says
/// nothing.
const MOST_TURN: f64 = 0.3;

pub(crate) struct Wall {
    /// For each vertex, before and after; negative where the two sides have passed through each other, and NaN where
    /// there is no wall.
    pub thicknesses: [Vec<f64>; 2],
    /// A thickness that most of it is under.
    usual: f64,
    /// Where the thickness changes most, on the initial shape, and what it is there before and after.
    pub worst: (Vec3, [f64; 2]),
}

impl Wall {
    /// None if the model has no walls to speak of, or none moves.
    pub(super) fn new(models: &[Arc<Model>; 2], meshes: &[Mesh]) -> Option<Self> {
        let is_thin = |own: &[f64; 2]| own[0] <= THICKEST * models[0].size();
        let (walls, shells) = (Walls::new(&models[0], None), models[0].shells());
        let places =
            meshes.iter().enumerate().flat_map(|(face, mesh)| mesh.uv.iter().map(move |&uv| Place { face, uv }));
        let places: Vec<Place> = places.collect();
        let measured = |&near: &Place| {
            let far = walls.behind(near)?;
            let (was, is) = (height(&models[0], near, far)?, height(&models[1], near, far)?);
            Some([was.abs(), is * was.signum()]).filter(|own| shells.is_closed[near.face] || is_thin(own))
        };
        let tried = places.par_iter().step_by(places.len() / TRIED.0 + 1);
        if (tried.clone().filter_map(measured).filter(is_thin).count() as f64) < TRIED.1 * tried.len() as f64 {
            return None;
        }
        let all: Vec<Option<[f64; 2]>> = places.par_iter().map(measured).collect();
        let change = |[was, is]: [f64; 2]| (is - was).abs();
        let walled = places.iter().zip(&all).filter_map(|(&place, own)| Some((place, own.filter(is_thin)?)));
        let (place, worst) = walled.max_by(|a, b| change(a.1).total_cmp(&change(b.1)))?;
        // A wall that is far from the change says nothing about it.
        let moves = |place: Place| (models[1].point(place) - models[0].point(place)).norm() > models[0].gap();
        places.iter().zip(&all).any(|(&place, own)| own.is_some() && moves(place)).then_some(())?;
        let mut sizes: Vec<f64> =
            all.iter().flatten().filter(|own| is_thin(own)).map(|own| own[0].max(own[1])).collect();
        sizes.sort_by(f64::total_cmp);
        Some(Self {
            thicknesses: [0, 1].map(|side| all.iter().map(|own| own.map_or(f64::NAN, |own| own[side])).collect()),
            usual: sizes[(COVERED * sizes.len() as f64) as usize].max(worst[0]).max(worst[1]),
            worst: (models[0].point(place), worst),
        })
    }

    /// A round thickness for its colours to end at, with room above the usual one for what gets thicker.
    pub fn scale_end(&self) -> f64 {
        let step = round_step(self.usual / 5.0);
        step * (self.usual / step + 0.5).ceil()
    }

    /// How much thicker it gets at each vertex.
    pub fn changes(&self) -> Vec<f64> {
        self.thicknesses[0].iter().zip(&self.thicknesses[1]).map(|(was, is)| is - was).collect()
    }

    /// The most that its thickness changes.
    pub fn largest_change(&self) -> f64 {
        (self.worst.1[1] - self.worst.1[0]).abs()
    }

    /// What becomes of it, in a sentence, on a model of this `size`.
    pub fn summary(&self, ruler: Ruler, size: f64) -> String {
        let (near, [was, is]) = (ruler.near(self.worst.0.into(), size), self.worst.1);
        match is {
            _ if self.largest_change() <= ruler.tolerance.length => "The wall keeps its thickness.".to_owned(),
            ..=0.0 => format!(
                "The wall is pierced near {near}, where it was {} {} thick.",
                significant(was, 3),
                ruler.units.name()
            ),
            _ => {
                format!("The wall changes most near {near}: from {} to {} thick.", ruler.length(was), ruler.length(is))
            }
        }
    }
}

/// How high `near` is over the surface at `far`, along its normal. The surface is taken to second order there, since the
/// two sides may have slid along each other.
fn height(model: &Model, near: Place, far: Place) -> Option<f64> {
    let bend = Bend::new(&model.faces()[far.face].patch, far.uv)?;
    let way = model.point(near) - bend.point();
    let slide = way - bend.normal * way.dot(&bend.normal);
    let curvature = slide.try_normalize(model.gap()).map_or(0.0, |along| bend.along(along));
    let turn = Some(curvature * slide.norm()).filter(|turn| turn.abs() <= MOST_TURN).unwrap_or(0.0);
    Some(way.dot(&bend.normal) - turn * slide.norm() / 2.0)
}
