//! Where the model is first seen from.

use serde::Serialize;
use unknot_nurbs::{Vec3, fraction_along};

use super::{Glyph, Scene};

/// The elevations that are tried, in degrees, and how natural each looks.
const ELEVATIONS: [(f64, f64); 4] = [(24.0, 1.0), (12.0, 0.9), (52.0, 0.8), (-22.0, 0.7)];

/// The azimuths that are tried in each quadrant, in degrees. None looks along an axis or a diagonal, where the features
/// of a symmetric model hide each other.
const AZIMUTHS: [f64; 4] = [28.0, 62.0, 16.0, 74.0];

/// The most triangles and links that a direction is judged on.
const MOST_SAMPLES: usize = 4000;

/// A direction to look from, with z up.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Camera {
    /// In degrees round z; at 0 the eye is on the side of −y, and x runs to the right.
    pub azimuth: f64,
    /// In degrees above the plane z = 0.
    pub elevation: f64,
}

impl Camera {
    /// From above, with x to the right and y up.
    pub const TOP: Self = Self { azimuth: 0.0, elevation: 90.0 };

    /// The unit vectors to the right, up, and towards the eye.
    pub fn frame(self) -> [Vec3; 3] {
        let ((sin, cos), (rise, run)) = (self.azimuth.to_radians().sin_cos(), self.elevation.to_radians().sin_cos());
        let (right, eye) = (Vec3::new(cos, sin, 0.0), Vec3::new(sin * run, -cos * run, rise));
        [right, eye.cross(&right), eye]
    }

    /// The natural direction that shows the most of the model, from outside and from the side where its conflicts are.
    pub fn best(scene: &Scene) -> Self {
        let (triangles, places) = (triangles(scene), &scene.initial.points);
        let areas: Vec<Vec3> = triangles.iter().map(|own| own.1).collect();
        let links = scene.glyphs.iter().flat_map(|glyph| &glyph.links).take(MOST_SAMPLES);
        let links: Vec<Vec3> = links.filter_map(|&[from, to]| (places[to] - places[from]).try_normalize(0.0)).collect();
        let any_conflict = scene.glyphs.iter().any(|glyph| glyph.conflict.is_some());
        let shown =
            scene.glyphs.iter().filter(|glyph| glyph.conflict.is_some() || !any_conflict && glyph.extents.is_empty());
        let middle = |glyph: &Glyph| match scene.along(glyph).count() {
            0 => glyph.anchor(places),
            count => scene.along(glyph).map(|point| places[point]).sum::<Vec3>() / count as f64,
        };
        let subjects = shown.map(middle).chain(scene.sites.iter().map(|site| places[site.point]));
        let sides: Vec<Vec3> = subjects.map(|at| (at - scene.centre) / scene.radius).collect();
        let side = (sides.iter().sum::<Vec3>() / sides.len().max(1) as f64).cap_magnitude(0.1) * 10.0;
        let side = side * 0.3 + outside(&triangles, scene.radius) * (1.0 - side.norm());

        let merit = |camera: Self| {
            let eye = camera.frame()[2];
            let seen: f64 = match areas.is_empty() {
                false => areas.iter().map(|area| area.dot(&eye).abs()).sum::<f64>().sqrt(),
                true => 1.0 + links.iter().map(|link| link.cross(&eye).norm_squared()).sum::<f64>(),
            };
            seen * (1.0 + side.dot(&eye)) * clarity(scene, eye)
        };
        let mut best = (Self { azimuth: AZIMUTHS[0], elevation: ELEVATIONS[0].0 }, 0.0);
        for (elevation, natural) in ELEVATIONS {
            for azimuth in [0.0, -90.0, 90.0, 180.0].into_iter().flat_map(|quadrant| AZIMUTHS.map(|own| quadrant + own))
            {
                let camera = Self { azimuth, elevation };
                // A later direction must be better by a clear margin, so that rounding never decides.
                if natural * merit(camera) > 1.02 * best.1 {
                    best = (camera, natural * merit(camera));
                }
            }
        }
        best.0
    }
}

/// From 1/2 to 1: how well the joints of a small framework are seen clear of the bars that do not end in them.
fn clarity(scene: &Scene, eye: Vec3) -> f64 {
    /// A larger framework has some joint in front of a bar from every side.
    const MOST_JOINTS: usize = 30;
    /// A joint is clear of a bar at this share of the model's radius.
    const CLEAR: f64 = 0.06;
    let flat = |point: usize| scene.initial.points[point].cross(&eye);
    let joints = scene.joints.iter().map(|joint| joint.point).filter(|_| scene.joints.len() <= MOST_JOINTS);
    let gaps = joints.flat_map(|joint| {
        let bars = scene.glyphs.iter().filter(move |glyph| glyph.bar && !glyph.points.contains(&joint));
        bars.map(move |bar| {
            let [from, to] = bar.links[0].map(flat);
            (from.lerp(&to, fraction_along([from, to], flat(joint))) - flat(joint)).norm()
        })
    });
    0.5 + 0.5 * gaps.map(|gap| gap / (CLEAR * scene.radius)).fold(1.0, f64::min)
}

/// The level direction in which the surfaces are convex, as half a hull is seen from the water; zero if there is none.
fn outside(triangles: &[(Vec3, Vec3)], radius: f64) -> Vec3 {
    /// It is this long at most, which it is where the surfaces bulge by that share of the model's radius on average.
    const WEIGHT: (f64, f64) = (0.25, 0.002);
    let total: f64 = triangles.iter().map(|own| own.1.norm()).sum();
    let middle: Vec3 = triangles.iter().map(|(at, area)| at * (area.norm() / total)).sum();
    let bulges =
        triangles.iter().filter_map(|(at, area)| Some(area * (area.try_normalize(0.0)?.dot(&(at - middle)) / total)));
    let bulge: Vec3 = bulges.sum();
    (Vec3::new(bulge.x, bulge.y, 0.0) / (WEIGHT.1 * radius)).cap_magnitude(1.0) * WEIGHT.0
}

/// The middle and the vector area of each of an even sample of the triangles.
fn triangles(scene: &Scene) -> Vec<(Vec3, Vec3)> {
    let count: usize = scene.meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    let faces = scene.meshes.iter().zip(&scene.initial.faces);
    let corners = faces.flat_map(|(mesh, face)| mesh.triangles.iter().map(move |own| own.map(|k| face[k as usize].at)));
    corners.step_by(count / MOST_SAMPLES + 1).map(|[a, b, c]| ((a + b + c) / 3.0, (b - a).cross(&(c - a)))).collect()
}
