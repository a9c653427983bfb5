//! What a designer judges a surface by, measured on the best shape.

mod bend;
mod joins;
mod movement;
mod scan;
mod section;
#[cfg(test)]
mod tests;
mod wall;

use rayon::prelude::*;
use unknot_findings::Configuration;
use unknot_findings::words::rounded;
use unknot_model::{Place, Problem, Shape, Vec3};

use crate::scene::{Pose, Scene};
use crate::shapes::Touch;
pub(crate) use bend::Bend;
pub(crate) use joins::{Figure, Join, MEASURES};
pub use movement::furthest_move;
pub(crate) use scan::Scan;
pub(crate) use section::{Comb, Section};
pub(crate) use wall::Wall;

/// A shape slides along itself if nothing leaves the surface by this share of the largest move.
const SLIDING: f64 = 0.25;

/// A value is usual if it is no larger than this share of those at the vertices that move by that share of the most.
const USUAL: (f64, f64) = (0.9, 0.05);

pub(crate) struct Quality {
    /// The configuration that it is of.
    pub index: usize,
    pub pose: Pose,
    /// The furthest that the surface moves, and from where; none if that is within tolerance.
    pub furthest: Option<(f64, Vec3)>,
    /// For each vertex, its move along the initial normal, and how much more it bends away from that.
    pub deviations: Vec<f64>,
    pub bends: Vec<f64>,
    /// A size that most of those changes of curvature are under, where the surface moves.
    pub usual_bend: f64,
    pub sections: Vec<Section>,
    pub joins: Vec<Join>,
    /// Where it touches limits.
    pub touches: Vec<Vec3>,
    pub wall: Option<Wall>,
    pub scan: Option<Scan>,
    /// Where the scan's measurements are on the shape.
    pub scanned: Vec<Vec3>,
}

impl Quality {
    /// Of the `shape` of a configuration, which is the `index`-th; none without surfaces.
    pub fn new(
        problem: &Problem,
        scene: &Scene,
        index: usize,
        own: &Configuration,
        shape: &Shape,
        touches: &[Touch],
    ) -> Option<Self> {
        problem.faces().first()?;
        let models = movement::models(problem, shape);
        let furthest = problem.furthest_place(shape);
        let furthest = furthest.filter(|peak| peak.0 > problem.ruler().tolerance.length);
        let (pose, was) = (scene.pose(shape), scene.initial.faces.iter().flatten());
        let deviations =
            pose.faces.iter().flatten().zip(was).map(|(is, was)| (is.at - was.at).dot(&was.normal)).collect();
        let sections = || {
            let (largest, place) = furthest?;
            let (through, up) = cut_through(problem, scene, shape, place)?;
            Some(section::sections(&models, through, up, largest))
        };
        let (sections, joins) = rayon::join(sections, || joins::joins(problem, shape, &models[0], &own.remove));
        let scan = Scan::new(problem, shape, &models[0], &own.outliers);
        let bends = bends(problem, scene, shape);
        Some(Self {
            index,
            furthest: furthest.map(|(distance, place)| (distance, models[0].point(place))),
            deviations,
            usual_bend: usual(&bends, pose.moves(&scene.initial).map(|own| own.1)),
            bends,
            sections: sections.unwrap_or_default(),
            joins,
            wall: furthest.and_then(|_| Wall::new(&models, &scene.meshes)),
            touches: touches.iter().flat_map(|own| &own.places).map(|&place| models[1].point(place)).collect(),
            scanned: scan.iter().flat_map(|scan| &scan.residuals).map(|own| models[1].point(own.place)).collect(),
            scan,
            pose,
        })
    }

    /// Whether it moves mostly along its surface, so that its signed deviation shows little.
    pub fn slides(&self) -> bool {
        self.furthest.is_some_and(|furthest| peak(&self.deviations).1 < SLIDING * furthest.0)
    }
}

/// The index of the value that is largest in size, and that size.
pub(crate) fn peak(values: &[f64]) -> (usize, f64) {
    values.iter().map(|value| value.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// The size that most of `values` are under, among the vertices whose `moves` are notable.
fn usual(values: &[f64], moves: impl Iterator<Item = f64>) -> f64 {
    let moves: Vec<f64> = moves.collect();
    let least = USUAL.1 * peak(&moves).1;
    let mut sizes: Vec<f64> = values.iter().zip(moves).filter(|own| own.1 >= least).map(|own| own.0.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get((USUAL.0 * sizes.len() as f64) as usize).copied().unwrap_or(0.0)
}

fn bends(problem: &Problem, scene: &Scene, shape: &Shape) -> Vec<f64> {
    let of_face = |face: usize| {
        let (was, is) = (&problem.faces()[face].patch, &shape.patches[face]);
        let change = |uv| Some(Bend::new(was, uv)?.mean() - Bend::new(is, uv)?.mean());
        let (places, moves) = (scene.meshes[face].uv.par_iter(), was != is);
        places.map(|&uv| moves.then(|| change(uv)).flatten().unwrap_or(0.0)).collect::<Vec<f64>>()
    };
    (0..scene.meshes.len()).into_par_iter().flat_map_iter(of_face).collect()
}

/// A point with round coordinates for the sections to pass through, and the normal that looks away from the model's
/// middle. It is at `place`, unless that is on a border: a plane there may only touch the surface, so it goes a little way
/// towards the middle of the face.
fn cut_through(problem: &Problem, scene: &Scene, shape: &Shape, place: Place) -> Option<(Vec3, Vec3)> {
    /// The share of the way that it goes, and the share of the domain within which a place is on a border.
    const INWARDS: f64 = 0.15;
    const BORDER: f64 = 0.01;
    /// Its coordinates are rounded to about this share of the model's radius.
    const ROUNDING: f64 = 3e-3;
    let face = &problem.faces()[place.face];
    let domain = face.used_domain();
    let is_inside = |axis: usize| {
        [-BORDER, BORDER].into_iter().all(|share| {
            let mut beside = place.uv;
            beside[axis] += share * (domain[axis][1] - domain[axis][0]);
            face.patch.clamp(beside) == beside && face.contains(beside)
        })
    };
    let inner = [0, 1].map(|axis| {
        let way = domain[axis][0].midpoint(domain[axis][1]) - place.uv[axis];
        place.uv[axis] + if is_inside(axis) { 0.0 } else { INWARDS * way }
    });
    let uv = if face.contains(inner) { inner } else { place.uv };
    let (at, normal) = (face.patch.point(uv), face.patch.normal(uv)?);
    let away = normal.dot(&(at - scene.centre));
    let side = if away.abs() > ROUNDING * scene.radius {
        away
    } else {
        normal.dot(&(shape.patches[place.face].point(uv) - at))
    };
    let decimals = (-(ROUNDING * scene.radius).log10()).ceil().max(0.0) as usize;
    Some((at.map(|x| rounded(x, decimals).parse().unwrap_or(x)), normal * side.signum()))
}
