//! Extrusions: plane profiles moved along a line, with ends that may be mitred and capped.

use nalgebra::Matrix3;
use unknot_nurbs::{Curve, Loop, Patch, Vec3, fraction_along};

use super::chunk::{ANONYMOUS, Object, Reader};
use super::class::Class;
use super::curve::{POINT_BYTES, Reparametrisation, curve, segments};
use super::shells::Faces;
use super::surface::Support;
use crate::error::Result;
use crate::geometry::Built;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{self, over, placed_curve, samples, weights_of};
use crate::geometry::tolerance::{bounds, diagonal};
use crate::limits::MAX_FACES;
use crate::model::Kind;
use crate::topology::{Side, Use};
use crate::trim::regions::area;

/// A mitre counts if the component of its normal along the path is above this, as in Rhino.
const STEEPEST_MITRE: f64 = 1.0 / 64.0;
/// A wall ends where its profile turns by more than this many degrees, as in Rhino;
const CORNER: f64 = 1.0;
/// or where its curvature jumps by more than this fraction, as from a line to a fillet.
const CURVATURE_JUMP: f64 = 0.05;
/// A gap or a bulge is none if it is below this fraction of the size of its curve.
const ROUNDING: f64 = 1e-8;

pub(super) struct Extrusion<'a> {
    start: Reader<'a>,
    /// The outer profile, then any holes.
    profiles: Vec<Object<'a>>,
    /// From the plane of the profiles to each end.
    ends: [Placement; 2],
    path_domain: [f64; 2],
    transposed: bool,
    capped: [bool; 2],
}

impl<'a> Extrusion<'a> {
    pub(super) fn read(mut data: Reader<'a>) -> Result<Self> {
        let (minor, mut data) = data.versioned(ANONYMOUS)?;
        let (start, profile) = (data, data.object()?);
        let (from, to, used, up) = (data.point()?, data.point()?, data.interval()?, data.point()?);
        let frame = Placement::frame(from, to - from, Some(up.cross(&(to - from))));
        let mut ends = [frame.ok_or_else(|| data.invalid("the extrusion has no length"))?; 2];
        let mitred = [data.flag()?, data.flag()?];
        for (k, end) in ends.iter_mut().enumerate() {
            let mut normal = data.take(3 * size_of::<f64>())?;
            let normal = if mitred[k] { normal.point()?.try_normalize(0.0) } else { None };
            end.origin = from.lerp(&to, used[k]);
            if let Some(n) = normal.filter(|normal| normal.z > STEEPEST_MITRE) {
                // Each point slides along the path until it meets the mitre's plane.
                end.linear *= Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, -n.x / n.z, -n.y / n.z, 1.0);
            }
        }
        let (path_domain, transposed) = (data.interval()?, data.flag()?);
        let profiles = match minor >= 1 && data.int()? > 1 && profile.class == Class::PolyCurve {
            true => segments(profile.data)?.into_iter().map(|(_, profile)| profile).collect(),
            false => vec![profile],
        };
        let capped = if minor >= 2 { [data.flag()?, data.flag()?] } else { [true; 2] };
        Ok(Self { start, profiles, ends, path_domain, transposed, capped })
    }

    /// The one wall of an extrusion that serves a B-rep as a surface.
    pub(super) fn as_surface(&self) -> Result<Built<Support>> {
        let [profile] = self.profiles[..] else { return Err(self.start.invalid("its surface has several profiles")) };
        let profile = curve(profile)?;
        let maps = [profile.map, Reparametrisation::default()];
        Ok(self.wall(&profile.nurbs).map(|patch| Support::new(patch, Kind::Extrusion).mapped(maps, self.transposed)))
    }

    /// Adds a wall for each smooth piece of each profile, and then the caps.
    pub(super) fn add_faces(&self, faces: &mut Faces) -> Result<()> {
        let (mut rims, mut closed) = ([Vec::new(), Vec::new()], true);
        for (k, &profile) in self.profiles.iter().enumerate() {
            let mut profile = curve(profile)?.nurbs;
            closed &= is_closed(&profile);
            // The outer profile of a solid runs anticlockwise, and its holes clockwise.
            let places = || samples(&profile).into_iter().map(|t| profile.point(t)).collect::<Vec<_>>();
            if closed && self.capped.contains(&true) && (area(&places()) > 0.0) != (k == 0) {
                profile = profile.reversed();
            }
            let reversed = self.transposed && !(closed && self.capped == [true; 2]);
            rims.iter_mut().zip(self.add_walls(&profile, reversed, faces)?).for_each(|(all, one)| all.push(one));
        }
        for (end, loops) in rims.into_iter().enumerate().filter(|&(end, _)| closed && self.capped[end]) {
            let [low, high] = bounds(loops.iter().flatten().flat_map(|side| side.trim.bounds()));
            let window = [[low.x, high.x], [low.y, high.y]];
            let reversed = (end == 0) != (self.transposed && self.capped != [true; 2]);
            faces.add_face(
                faces.count(),
                &self.built(Support::plane(&self.ends[end], window, window))?,
                loops,
                reversed,
            )?;
        }
        Ok(())
    }

    /// Adds the walls of one profile, and gives the loop that they leave at each end, in the profile's plane.
    fn add_walls(&self, profile: &Curve, reversed: bool, faces: &mut Faces) -> Result<[Vec<Side>; 2]> {
        let breaks = corners(profile);
        if breaks.len() > MAX_FACES {
            return Err(self.start.damaged(format!("the extrusion has more than {MAX_FACES} walls")));
        }
        // Cutting out a wall goes through all the knots.
        self.start.spend(breaks.len() * profile.points().len() / POINT_BYTES)?;
        // Each corner has a vertex at either end, and an edge between them.
        let mut posts = Vec::new();
        for &t in &breaks[..breaks.len() - usize::from(is_closed(profile))] {
            let (vertices, [from, to]) = (faces.new_vertices(), self.ends.map(|end| end.apply(profile.point(t))));
            posts.push((vertices, faces.add_edge(self.built(Curve::line(from, to))?, vertices)?));
        }
        let mut rims = [Vec::new(), Vec::new()];
        for (k, range) in breaks.windows(2).enumerate() {
            let piece = self.built(profile.segment(range[0], range[1]).and_then(straightened))?;
            let (left, right, mut across) = (posts[k], posts[(k + 1) % posts.len()], [None; 2]);
            for (end, rim) in rims.iter_mut().enumerate() {
                let edge = self.built(placed_curve(&piece, &self.ends[end]))?;
                across[end] = faces.add_edge(edge, [left.0[end], right.0[end]])?;
                rim.push(Side { trim: piece.clone(), edge: across[end].map(|edge| Use { edge, reversed: false }) });
            }
            let patch = self.built(self.wall(&piece))?;
            let edges = [(across[0], false), (right.1, false), (across[1], true), (left.1, true)];
            let side = |(trim, (edge, reversed)): (_, (Option<usize>, _))| Side {
                trim,
                edge: edge.map(|edge| Use { edge, reversed }),
            };
            let sides = Loop::rectangle(patch.domain()).curves.into_iter().zip(edges).map(side).collect();
            faces.add_face(faces.count(), &Support::new(patch, Kind::Extrusion), vec![sides], reversed)?;
        }
        Ok(rims)
    }

    fn wall(&self, profile: &Curve) -> Built<Patch> {
        let path = over(&Curve::line(Vec3::zeros(), Vec3::z())?, self.path_domain)?;
        let points = profile.points().iter().flat_map(|&point| self.ends.map(|end| end.apply(point))).collect();
        let weights = weights_of(profile).into_iter().flat_map(|weight| [weight; 2]).collect();
        spline::patch([profile.knots().clone(), path.knots().clone()], points, Some(weights))
    }

    fn built<T>(&self, outcome: Built<T>) -> Result<T> {
        outcome.map_err(|error| self.start.invalid(error))
    }
}

fn is_closed(profile: &Curve) -> bool {
    (profile.start() - profile.end()).norm() < ROUNDING * diagonal(profile.bounds())
}

/// The parameters at which walls begin and end.
fn corners(profile: &Curve) -> Vec<f64> {
    /// The fraction of a knot span by which to step back into it from its end.
    const JUST_BEFORE: f64 = 1e-6;
    let ([first, last], size) = (profile.domain(), diagonal(profile.bounds()));
    let bend = |t: f64| {
        let [_, slope, second] = profile.derivatives(t);
        (slope, slope.cross(&second).z / slope.norm().powi(3))
    };
    let is_corner = |&t: &f64| {
        let previous = profile.knots().values()[profile.knots().span_before(t)];
        let ((before, a), (after, b)) = (bend(t - JUST_BEFORE * (t - previous)), bend(t));
        let is_smooth = before.dot(&after) > CORNER.to_radians().cos() * before.norm() * after.norm();
        !is_smooth || (a - b).abs() > CURVATURE_JUMP * a.abs().max(b.abs()) + ROUNDING.sqrt() / size
    };
    [first].into_iter().chain(profile.knots().kinks().into_iter().filter(is_corner)).chain([last]).collect()
}

/// A straight piece as a line: among arcs, it was raised to their degree.
fn straightened(piece: Curve) -> Built<Curve> {
    let chord = [piece.start(), piece.end()];
    let bulge = |point: &Vec3| (point - chord[0].lerp(&chord[1], fraction_along(chord, *point))).norm();
    let is_straight = piece.points().iter().all(|point| bulge(point) <= ROUNDING * (chord[1] - chord[0]).norm());
    if is_straight { over(&Curve::line(chord[0], chord[1])?, piece.domain()) } else { Ok(piece) }
}
