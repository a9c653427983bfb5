//! Finds where each named point is.

use std::cell::{Cell, LazyCell};
use std::collections::HashMap;

use unknot_findings::words::Ruler;
use unknot_findings::{Warning, WarningKind};
use unknot_nurbs::{Face, Locator, Uv, Vec3};

use crate::mistake::Fault;
use crate::{Mistake, Place, Point, Section, Site, did_you_mean};

/// Parameters this share of the domain outside it are on its border, but for rounding.
const BORDER_ROUNDING: f64 = 1e-9;

/// A `near` point further from the model than this share of the model's diagonal was probably meant for another
/// place, or given in other units.
const FAR_SHARE: f64 = 0.02;

/// What a named point is attached to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// A surface, by index, at these parameters.
    Surface(usize, Uv),
    /// A free joint, counted among the joints.
    Joint(usize),
}

impl Anchor {
    /// Stands in for that of a point with a mistake.
    pub(crate) const LOST: Self = Self::Joint(usize::MAX);

    /// Its place on a face; none for a joint.
    pub fn place(self) -> Option<Place> {
        if let Self::Surface(face, uv) = self { Some(Place { face, uv }) } else { None }
    }
}

impl From<Place> for Anchor {
    fn from(place: Place) -> Self {
        Self::Surface(place.face, place.uv)
    }
}

/// Comparisons of names that are spent on suggestions: a fraction of a second, however many names are unknown.
const MOST_COMPARISONS: usize = 1_000_000;

/// The index of each name.
pub(crate) struct Names<'a> {
    indices: HashMap<&'a str, usize>,
    compared: Cell<usize>,
}

/// The index of each name, and the indices whose names came before.
pub(crate) fn index_names<'a>(names: impl Iterator<Item = &'a str>) -> (Names<'a>, Vec<usize>) {
    let mut indices = HashMap::with_capacity(names.size_hint().0);
    let repeats = names.enumerate().filter(|&(index, name)| *indices.entry(name).or_insert(index) != index);
    let repeats = repeats.map(|(index, _)| index).collect();
    (Names { indices, compared: Cell::new(0) }, repeats)
}

/// The index of the `noun` that `key` names.
pub(crate) fn look_up(names: &Names<'_>, key: &'static str, noun: &str, name: &str) -> Result<usize, Fault> {
    names.indices.get(name).copied().ok_or_else(|| {
        let compared = names.compared.replace(names.compared.get().saturating_add(names.indices.len()));
        let advice = (compared < MOST_COMPARISONS).then(|| did_you_mean(name, names.indices.keys().copied()));
        Fault::new(key, format!("there is no {noun} named `{name}`{}", advice.unwrap_or_default()))
    })
}

/// Anchors each point; none for a point with a mistake.
pub(crate) fn anchor(
    points: &[Point],
    faces: &[Face],
    ruler: Ruler,
    mistakes: &mut Vec<Mistake>,
    warnings: &mut Vec<Warning>,
) -> Vec<Option<Anchor>> {
    let (names, _) = index_names(faces.iter().map(|face| face.name.as_str()));
    let surface = |name: &str| look_up(&names, "surface", "surface", name);
    let (locator, far) = (
        LazyCell::new(|| Locator::new(faces)),
        LazyCell::new(|| FAR_SHARE * diagonal(faces.iter().flat_map(|face| face.patch.points()))),
    );
    let mut joints = 0;
    let mut find = |point: &Point| match &point.site {
        Site::On { surface: name, uv } => {
            let index = surface(name)?;
            Ok(Anchor::Surface(index, within(&faces[index], "uv", *uv)?))
        }
        Site::Near { at, surface: name } => {
            Fault::unless_bounded("near", at)?;
            let found = locator.closest(*at, name.as_deref().map(surface).transpose()?);
            let (index, closest) = found.ok_or_else(|| Fault::new("near", "there is no surface to be near to"))?;
            if closest.distance > *far {
                let (name, face, gap) = (&point.name, &faces[index].name, ruler.length(closest.distance));
                let message = format!("Point {name} was given {gap} from the model. It is taken to be on {face}.");
                warnings.push(Warning::general(WarningKind::FarPoint, message));
            }
            Ok(Anchor::Surface(index, closest.uv))
        }
        Site::Joint { at, .. } => {
            joints += 1;
            Fault::unless_bounded("at", at).map(|()| Anchor::Joint(joints - 1))
        }
    };
    let anchor = |(index, point): (usize, &Point)| {
        find(point).map_err(|fault: Fault| mistakes.push(fault.at(Section::Points, index, &point.name))).ok()
    };
    points.iter().enumerate().map(anchor).collect()
}

pub(crate) fn within(face: &Face, key: &'static str, uv: Uv) -> Result<Uv, Fault> {
    let clamp = |axis: usize| {
        let [low, high] = face.patch.domain()[axis];
        let slack = BORDER_ROUNDING * (high - low);
        if (low - slack..=high + slack).contains(&uv[axis]) {
            return Ok(uv[axis].clamp(low, high));
        }
        let (letter, value, name) = (["u", "v"][axis], uv[axis], &face.name);
        Err(Fault::new(
            key,
            format!("{letter} = {value} is outside `{name}`, whose {letter} runs from {low} to {high}"),
        ))
    };
    Ok([clamp(0)?, clamp(1)?])
}

/// The diagonal of the box round `points`.
pub(crate) fn diagonal<'a>(points: impl IntoIterator<Item = &'a Vec3>) -> f64 {
    let bounds = points.into_iter().fold(None, |bounds: Option<(Vec3, Vec3)>, point| {
        Some(bounds.map_or((*point, *point), |(low, high)| (low.inf(point), high.sup(point))))
    });
    bounds.map_or(0.0, |(low, high)| (high - low).norm())
}

/// The root mean square distance of some points from their centre.
pub(crate) fn radius<'a>(points: impl Iterator<Item = &'a Vec3> + Clone) -> f64 {
    let count = points.clone().count().max(1) as f64;
    let centre = points.clone().sum::<Vec3>() / count;
    (points.map(|point| (point - centre).norm_squared()).sum::<f64>() / count).sqrt()
}
