//! A seam, and the stations along it at which it is judged.

use unknot_nurbs::{Face, Patch, Uv, Vec3};

use crate::tolerances::curvature_limit;

/// Normals within this many degrees were meant to agree: the customary limit of tangency in CAD systems.
pub const TANGENT: f64 = 0.5;

/// A seam is kept G1 if this fraction of its stations are, so that a crease that fades out does not come back.
const SMOOTH_SHARE: f64 = 0.25;

/// An order of geometric continuity. Each implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Continuity {
    /// The two sides meet, and may hinge.
    G0,
    /// They also share their tangent plane.
    G1,
    /// And their curvature.
    G2,
}

/// A side of a face's domain that has shrunk to a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pole {
    /// The face.
    pub face: usize,
    /// The axis whose parameter is constant on that side: 0 for u, 1 for v.
    pub axis: usize,
    /// Which end of that axis it is, 0 or 1: the parameter is `patch.domain()[axis][end]`.
    pub end: usize,
    /// Whether the normals round it agree, as on a sphere. At the tip of a cone they do not.
    pub has_tangent_plane: bool,
}

/// How two pieces of surface meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeamKind {
    /// Along borders of two faces.
    Border,
    /// Along two borders of one face.
    Closed,
    /// A border of the first face lies on the inside of the second.
    Contact,
    /// Across a knot that is repeated often enough to allow a crease.
    Knot,
    /// A border has shrunk to a point.
    Pole,
}

/// A line along which the initial shape is joined.
#[derive(Clone, Debug, PartialEq)]
pub struct Seam {
    /// The faces on its two sides, which may be the same.
    pub faces: [usize; 2],
    /// How they meet.
    pub kind: SeamKind,
    /// The order that is kept: G1 if their normals agree along much of it, or all round a pole.
    pub continuity: Continuity,
    /// The widest initial gap.
    pub gap: f64,
    /// The sharpest initial crease, in degrees.
    pub crease: f64,
    pub(crate) stations: Vec<Station>,
}

/// A sample of a seam: its parameters on both sides, and how well the sides meet there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Station {
    pub uv: [Uv; 2],
    /// The point on the first side.
    pub point: Vec3,
    pub gap: f64,
    /// The angle between the normals, in degrees. None without normals, and at the ends, which may be corners.
    pub crease: Option<f64>,
    /// Whether the curvature is continuous there, and is to be kept so.
    pub is_flowing: bool,
}

impl Station {
    pub fn new(patches: [&Patch; 2], uv: [Uv; 2], with_crease: bool) -> Self {
        let [point, other] = [0, 1].map(|side| patches[side].point(uv[side]));
        let crease = || {
            let (a, b) = (patches[0].normal(uv[0])?, patches[1].normal(uv[1])?);
            Some(a.cross(&b).norm().atan2(a.dot(&b).abs()).to_degrees())
        };
        Self { uv, point, gap: (point - other).norm(), crease: with_crease.then(crease).flatten(), is_flowing: false }
    }

    pub fn is_smooth(&self) -> bool {
        self.crease.is_some_and(|crease| crease < TANGENT)
    }
}

/// The jump in the sum of the principal curvatures across a smooth seam, in units of what is allowed.
pub(crate) fn curvature_jump(patches: [&Patch; 2], uv: [Uv; 2], size: f64) -> Option<f64> {
    let [a, b] = [patches[0].curvatures(uv[0])?, patches[1].curvatures(uv[1])?];
    let sign = patches[0].normal(uv[0])?.dot(&patches[1].normal(uv[1])?).signum();
    Some(2.0 * (a.mean - sign * b.mean).abs() / curvature_limit(a.principal[0].abs().max(a.principal[1].abs()), size))
}

impl Seam {
    /// The seam through `places`, which run from one end to the other.
    pub(crate) fn new(kind: SeamKind, faces: [usize; 2], all: &[Face], places: &[[Uv; 2]]) -> Self {
        let patches = faces.map(|face| &all[face].patch);
        let station = |(k, &uv): (usize, &[Uv; 2])| Station::new(patches, uv, 0 < k && k + 1 < places.len());
        let stations: Vec<Station> = places.iter().enumerate().map(station).collect();
        let crease = stations.iter().filter_map(|station| station.crease).fold(0.0, f64::max);
        let share = stations.iter().filter(|station| station.is_smooth()).count() as f64 / stations.len() as f64;
        let smooth = share >= SMOOTH_SHARE && (kind != SeamKind::Pole || crease < TANGENT);
        let continuity = if smooth { Continuity::G1 } else { Continuity::G0 };
        Self { faces, kind, continuity, gap: stations.iter().map(|s| s.gap).fold(0.0, f64::max), crease, stations }
    }

    /// Makes it G2 if it is smooth, and its curvature is continuous along much of it, on `faces` of this `size`.
    pub fn keep_curvature(&mut self, faces: &[Face], size: f64) {
        let (patches, is_smooth) =
            (self.faces.map(|face| &faces[face].patch), self.is_smooth() && self.kind != SeamKind::Pole);
        for station in self.stations.iter_mut().filter(|station| is_smooth && station.is_smooth()) {
            station.is_flowing = curvature_jump(patches, station.uv, size).is_some_and(|jump| jump <= 1.0);
        }
        let flowing = self.stations.iter().filter(|station| station.is_flowing).count();
        if flowing as f64 >= SMOOTH_SHARE * self.stations.len() as f64 {
            self.continuity = Continuity::G2;
        }
    }

    /// Whether it is kept G1, or better.
    pub fn is_smooth(&self) -> bool {
        self.continuity >= Continuity::G1
    }

    /// Which side of which of the `faces` it is, if it is a pole. Their nets may have been refined.
    pub fn pole(&self, faces: &[Face]) -> Option<Pole> {
        let (face, axis) = (self.faces[0], self.constant_axis(0));
        let [low, high] = faces.get(face)?.patch.domain()[axis];
        let end = usize::from(self.stations[0].uv[0][axis] > low.midpoint(high));
        (self.kind == SeamKind::Pole).then_some(Pole { face, axis, end, has_tangent_plane: self.is_smooth() })
    }

    /// What to call it in a sentence: "the seam between roof and pillar".
    pub fn name(&self, faces: &[Face]) -> String {
        let [a, b] = self.faces.map(|face| &faces[face].name);
        match self.kind {
            SeamKind::Border => format!("the seam between {a} and {b}"),
            SeamKind::Closed => format!("the seam where {a} closes"),
            SeamKind::Contact => format!("the seam where {a} meets {b}"),
            SeamKind::Knot => format!("the seam across the knot {} of {a}", self.line()),
            SeamKind::Pole => format!("the pole at {} of {a}", self.line()),
        }
    }

    /// Points along the seam on the first of its faces, initial or deformed.
    pub fn polyline(&self, faces: &[Face]) -> Vec<Vec3> {
        self.stations.iter().map(|station| faces[self.faces[0]].patch.point(station.uv[0])).collect()
    }

    /// The places along the seam on each of its two faces.
    pub fn places(&self) -> impl Iterator<Item = [Uv; 2]> + '_ {
        self.stations.iter().map(|station| station.uv)
    }

    /// The first and the last station.
    pub(crate) fn ends(&self) -> [&Station; 2] {
        [&self.stations[0], &self.stations[self.stations.len() - 1]]
    }

    /// The axis whose parameter varies least on one side: along a knot or a whole border, the one that stays the same.
    pub(crate) fn constant_axis(&self, side: usize) -> usize {
        let [first, last] = self.ends().map(|station| station.uv[side]);
        usize::from((last[1] - first[1]).abs() < (last[0] - first[0]).abs())
    }

    /// The line of a knot or a pole, as "u = 0.5".
    fn line(&self) -> String {
        let axis = self.constant_axis(0);
        format!("{} = {}", ["u", "v"][axis], (self.stations[0].uv[0][axis] * 1e6).round() / 1e6 + 0.0)
    }
}
