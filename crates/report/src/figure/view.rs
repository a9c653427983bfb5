//! One picture of the model: shaded surfaces, their borders, and the constraints on them.

use unknot_model::Vec3;

use super::bands::Bands;
use super::canvas::{Canvas, Pen};
use super::diverging::Diverging;
use super::lens::Lens;
use super::raster::Raster;
use crate::layout::{Spot, distance};
use crate::palette::{BAR, FIXED, INK, MUTED, PAPER, RULE, Rgb, SURFACE, numbered};
use crate::scene::{Glyph, Hold, OUTLINE_DEPTH, Pose, Scene};

/// The way to the light, which is just over the viewer's left shoulder: right, up, and towards the eye.
const LIGHT: Vec3 = Vec3::new(-0.26, 0.34, 0.904);

/// How dark a surface gets that faces away from the light: plain, and under a colour map that must stay readable.
const SHADOWS: [f64; 2] = [0.62, 0.34];

/// From one line of hatching to the next, in pixels.
const HATCH: f64 = 11.0;

/// The opacity of a constraint behind a surface.
const HIDDEN: f64 = 0.4;

/// How much of a region's colour is in its tint, and in the lines across that.
const TINT: [f64; 2] = [0.16, 0.5];

/// A dash of a curve and the gap after it, in pixels, and the share of that which is inked.
const DASH: (f64, f64) = (20.0, 0.5);

/// The zebra's stripes to a radian, and how many of the model's radii off its viewer stands, so that a flat panel has
/// stripes too. The page starts with the same.
const STRIPES: f64 = 34.0;
const EYE_RADII: f64 = 4.0;

/// What colours the surfaces.
#[derive(Clone, Copy)]
pub(super) enum Paint<'a> {
    /// Nothing but the regions of the constraints.
    Plain,
    /// How far each point is from the initial shape.
    Distance(&'a Bands),
    /// A value at each vertex, whose sign is for the side of the normal, and is turned where the other side is seen.
    Sided(&'a [f64], &'a Diverging),
    /// A value at each vertex, or NaN where there is none, and its colour.
    Mapped(&'a [f64], &'a dyn Fn(f64) -> Rgb),
    /// The reflection of a cylinder of stripes.
    Zebra,
    /// A pale ground for dots.
    Bare,
}

pub(crate) struct View<'a> {
    pub canvas: Canvas,
    raster: Raster,
    lens: Lens,
    scene: &'a Scene,
    pose: &'a Pose,
    bands: Option<&'a Bands>,
    /// How bold lines are, at most 1.
    weight: f64,
}

/// The colour of a fixed surface, where the pixel's x + y is `diagonal`.
pub(crate) fn hatched(diagonal: f64) -> Rgb {
    if diagonal % HATCH < 1.6 { FIXED.mixed(INK, 0.2) } else { FIXED }
}

/// `base` under the tint of a region, whose lines cross those of what is fixed.
pub(super) fn tinted(base: Rgb, tint: Rgb, [x, y]: Spot) -> Rgb {
    base.mixed(tint, TINT[usize::from((x - y).rem_euclid(HATCH) < 1.6)])
}

/// The stripe that is seen along `sight`, in pixels, on a surface with this `normal`.
fn zebra(sight: Vec3, normal: Vec3) -> Rgb {
    let sight = Vec3::new(sight.x, -sight.y, sight.z).normalize();
    let ray = sight - normal * (2.0 * sight.dot(&normal) / normal.norm_squared());
    if (STRIPES * ray.y.clamp(-1.0, 1.0).asin()).sin() > 0.0 { SURFACE } else { INK }
}

impl<'a> View<'a> {
    /// Draws `pose` without the lines of its constraints.
    pub(super) fn new(scene: &'a Scene, pose: &'a Pose, lens: Lens, paint: Paint<'a>, weight: f64) -> Self {
        let bands = if let Paint::Distance(bands) = paint { Some(bands) } else { None };
        let tints = scene.tints();
        let vertices = || pose.faces.iter().flatten();
        let corners: Vec<Vec3> = vertices().map(|vertex| lens.project(vertex.at)).collect();
        let normals: Vec<Vec3> = vertices().map(|vertex| lens.turn(vertex.normal)).collect();
        let moves: Vec<f64> = vertices().zip(scene.initial.places()).map(|(own, was)| (own.at - was).norm()).collect();
        let holds: Vec<f64> =
            scene.meshes.iter().flat_map(|mesh| &mesh.holds).map(|&hold| f64::from(hold as u8)).collect();
        let (mut triangles, mut first) = (Vec::new(), 0);
        for mesh in &scene.meshes {
            triangles.extend(mesh.triangles.iter().map(|own| own.map(|corner| first + corner as usize)));
            first += mesh.uv.len();
        }
        let eye = lens.project(scene.centre) + Vec3::z() * (EYE_RADII * scene.radius * lens.scale);
        let raster = Raster::new(lens.size[0], lens.size[1], &corners, &triangles);
        let canvas = raster.shaded(&corners, &triangles, |[a, b, c], [p, q, r], spot| {
            let blend = |values: &[f64]| p * values[a] + q * values[b] + r * values[c];
            let tint = |base: Rgb, &(region, conflict): &(usize, Option<usize>)| {
                let [a, b, c] = [a, b, c].map(|corner| f64::from(scene.courses[region].depths[corner]));
                let is_in = p * a + q * b + r * c > OUTLINE_DEPTH;
                if is_in { tinted(base, conflict.map_or(MUTED, numbered), spot) } else { base }
            };
            let normal = normals[a] * p + normals[b] * q + normals[c] * r;
            let colour = match paint {
                Paint::Sided(values, scale) => scale.colour(blend(values) * normal.z.signum()),
                Paint::Mapped(values, colour) => Some(blend(values)).filter(|own| !own.is_nan()).map_or(FIXED, colour),
                Paint::Zebra => zebra(corners[a] * p + corners[b] * q + corners[c] * r - eye, normal),
                Paint::Bare => RULE,
                _ if blend(&holds) > f64::from(Hold::Place as u8) + 0.1 => hatched(spot[0] + spot[1]),
                Paint::Distance(bands) => bands.colour(blend(&moves)),
                Paint::Plain => tints.iter().fold(SURFACE, tint),
            };
            let lit = (normal.dot(&LIGHT) * normal.z.signum() / normal.norm()).max(0.0);
            colour.mixed(INK, SHADOWS[usize::from(!matches!(paint, Paint::Plain))] * (1.0 - lit))
        });
        let mut view = Self { canvas, raster, lens, scene, pose, bands, weight };
        view.borders();
        view
    }

    pub fn line(&mut self, ends: [Vec3; 2], pen: Pen, hidden: f64) {
        let ([from, to], raster) = (ends.map(|end| self.lens.project(end)), &self.raster);
        // A wide line or a dot is a tube or a ball, whose front is nearer than its middle.
        let depth = |along: f64| from.z + along * (to.z - from.z) + pen.widths[0];
        let veil = |x, y, along| hidden + (1.0 - hidden) * raster.visibility(x, y, depth(along));
        self.canvas.veiled_line(from.xy().into(), to.xy().into(), pen, veil);
    }

    pub fn dot(&mut self, at: Vec3, width: f64, colour: Rgb, rim: Rgb, hidden: f64) {
        self.line([at; 2], Pen::new(rim, 1.3 * width), hidden);
        self.line([at; 2], Pen::new(colour, width), hidden);
    }

    /// A dot in a dark ring, which stands out among others.
    pub fn ringed(&mut self, at: Vec3, width: f64, colour: Rgb) {
        for (colour, share) in [(INK, 1.5), (PAPER, 1.2), (colour, 0.8)] {
            self.line([at; 2], Pen::new(colour, share * width), HIDDEN);
        }
    }

    /// A line through `places`, whose dashes run on from one chord to the next.
    fn polyline(&mut self, places: &[Vec3], pen: Pen, hidden: f64) {
        let (solid, (period, inked), mut gone) = (Pen { dashed: false, ..pen }, DASH, 0.0);
        for chord in places.windows(2) {
            let length = distance(self.lens.spot(chord[0]), self.lens.spot(chord[1]));
            if !pen.dashed {
                self.line([chord[0], chord[1]], solid, hidden);
                continue;
            }
            for dash in (gone / period) as usize..=((gone + length) / period) as usize {
                let shares = [0.0, inked].map(|end| (((dash as f64 + end) * period - gone) / length).clamp(0.0, 1.0));
                if shares[0] < shares[1] {
                    self.line(shares.map(|share| chord[0].lerp(&chord[1], share)), solid, hidden);
                }
            }
            gone += length;
        }
    }

    /// Rings the place of each conflict that has one.
    pub fn sites(&mut self) {
        for site in &self.scene.sites {
            let spot = self.lens.spot(self.pose.points[site.point]);
            self.canvas.ring(spot, 22.0 * self.weight, Pen::new(PAPER, 7.0 * self.weight));
            self.canvas.ring(spot, 22.0 * self.weight, Pen::new(numbered(site.conflict), 3.5 * self.weight));
        }
    }

    fn borders(&mut self) {
        for (mesh, face) in self.scene.meshes.iter().zip(&self.pose.faces) {
            for &segment in &mesh.borders {
                let pen = if mesh.is_pinned(segment) {
                    Pen::new(INK, 4.5 * self.weight)
                } else {
                    Pen::new(MUTED, self.weight * self.scene.fineness())
                };
                self.line(segment.map(|end| face[end as usize].at), pen, 0.0);
            }
        }
    }

    /// The colour that the deviation map gives the mean move of some points.
    fn tint(&self, points: &[usize]) -> Option<Rgb> {
        let moves = points.iter().map(|&point| (self.pose.points[point] - self.scene.initial.points[point]).norm());
        self.bands.map(|bands| bands.colour(moves.sum::<f64>() / points.len() as f64))
    }

    /// Draws a constraint quietly, in grey.
    pub fn constraint(&mut self, glyph: &Glyph) {
        let weight = self.weight * self.scene.boldness();
        if glyph.bar {
            let (ends, tint) = (glyph.links[0].map(|end| self.pose.points[end]), self.tint(&glyph.points));
            self.line(ends, Pen::new(tint.map_or(BAR, |tint| tint.mixed(INK, 0.25)), (5.0 * weight).max(1.0)), HIDDEN);
        } else {
            self.glyph(glyph, Pen::new(MUTED, 2.0 * weight), 9.0 * weight, HIDDEN / 2.0);
        }
    }

    /// Draws a constraint in its conflict's colour, `boldness` times as bold as usual.
    pub fn disputed(&mut self, glyph: &Glyph, boldness: f64, dashed: bool) {
        let weight = boldness * self.weight;
        let pen = Pen { dashed, ..Pen::new(glyph.conflict.map_or(INK, numbered), 4.0 * weight) };
        let dot = if glyph.bar { 0.0 } else { 15.0 * weight };
        self.glyph(glyph, pen, dot, 1.0 - HIDDEN);
    }

    fn glyph(&mut self, glyph: &Glyph, pen: Pen, dot: f64, hidden: f64) {
        let places = &self.pose.points;
        let (first, thin) = (places[glyph.anchor], Pen::new(pen.colour, pen.widths[0] / 2.0));
        for course in glyph.extents.iter().map(|&extent| &self.scene.courses[extent]) {
            let width = pen.widths[0] * self.scene.width_of(course);
            for &[first, last] in &course.runs {
                self.polyline(&places[first..=last], Pen { widths: [width; 2], ..pen }, hidden / 3.0);
            }
        }
        for link in &glyph.links {
            self.line(link.map(|end| places[end]), pen, hidden);
        }
        for (corner, next) in glyph.plane.iter().zip(glyph.plane.iter().cycle().skip(1)) {
            self.line([*corner, *next].map(Vec3::from), thin, hidden);
        }
        if let Some(needle) = glyph.needle.map(Vec3::from) {
            self.line([first - needle, first + needle], pen, hidden);
        }
        for [first, goal] in glyph.arrows(places) {
            let (length, head) = (distance(self.lens.spot(first), self.lens.spot(goal)), 4.5 * pen.widths[0]);
            let neck = goal.lerp(&first, (head / length).min(1.0));
            self.line([first, neck], pen, hidden);
            self.line([neck, goal], Pen { widths: [0.6 * head.min(length), 1.0], ..thin }, hidden);
        }
        for &target in &glyph.targets {
            self.line([target.into(); 2], Pen::new(pen.colour, 1.4 * dot), hidden.max(HIDDEN));
            self.line([target.into(); 2], Pen::new(PAPER, 0.8 * dot), 1.0);
        }
        for &point in glyph.points.iter().filter(|_| dot > 0.0) {
            self.dot(places[point], dot, pen.colour, PAPER, hidden);
        }
    }

    /// Draws the free joints; a fixed one is large and black.
    pub fn joints(&mut self) {
        let width = 12.0 * self.weight * self.scene.boldness();
        for joint in &self.scene.joints {
            let at = self.pose.points[joint.point];
            if joint.fixed {
                self.dot(at, 16.0 * self.weight, INK, PAPER, HIDDEN);
            } else if width > 4.0 {
                self.dot(at, width, self.tint(&[joint.point]).unwrap_or(PAPER), INK, HIDDEN);
            }
        }
    }
}
