//! Plane sections through the place that moves most, with their curvature combs, before and after.
//!
//! A section's curvature is the surface's normal curvature along it, over the cosine between their normals (Meusnier's
//! theorem).

use std::sync::Arc;

use unknot_extents::{Cuts, Extent, Model, Place, Trace};
use unknot_findings::words::{Ruler, significant};
use unknot_nurbs::{Edge, Vec3};

use super::bend::Bend;
use crate::layout::{Rect, Spot, distance};

/// A section is first followed by chords that stray by this share of the model's size, and are no longer than that one.
const SAG: f64 = 1e-4;
const LONGEST_CHORD: f64 = 0.01;

/// A section shows all of it that moves by this share of the largest move...
const MOVED: f64 = 0.02;

/// ...and this share of that part's diagonal round it, or of the model's size if that is more.
const SURROUNDINGS: (f64, f64) = (0.15, 0.02);

/// A section that is more than this many times as high as it is wide is laid on its side.
const TALLEST: f64 = 1.5;

/// The samples along the diagonal of what is shown. Every so many of them has a tooth.
const SAMPLES: f64 = 440.0;
const SAMPLES_TO_A_TOOTH: usize = 4;

/// The longest tooth, as a share of that diagonal.
const LONGEST_TOOTH: f64 = 0.13;

/// Teeth are cut off at this many times the length that this share of them is under, so that a fillet does not flatten
/// the rest of the comb.
const CUT_OFF: (f64, f64) = (2.5, 0.85);

/// A place is reshaped if a normal curvature changes by this share of the larger principal one that it had.
const RESHAPED: f64 = 0.25;

/// A radius of this many times the model's size counts as straight.
const STRAIGHT: f64 = 1e3;

/// Where the normals of the surface and of the section have a cosine under this, the plane grazes the surface. The
/// curvature then says nothing of the surface, and is left out.
const GRAZING: f64 = 0.1;

/// A point of a section, in its plane: right and up, in length units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub at: Spot,
    /// Towards the centre of curvature, and as long as the curvature.
    pub bend: [f64; 2],
    /// Whether it is in the part that moves, and not in the surroundings.
    pub moves: bool,
    /// Whether the deformation made its curvature, which is then never cut off.
    is_reshaped: bool,
}

pub(crate) struct Section {
    /// The axis that its plane is square to, and the coordinate there.
    pub axis: usize,
    pub level: f64,
    /// The directions that it is drawn with to the right and up.
    frame: [Vec3; 2],
    /// Its unbroken stretches, before and after.
    pub runs: [Vec<Vec<Sample>>; 2],
    /// The curvature of the longest tooth, and that tooth's length.
    scale: (f64, f64),
    /// The curvature under which it is straight.
    straight: f64,
}

/// The lines of one shape's section, in pixels.
#[derive(Default)]
pub(crate) struct Comb {
    pub curves: Vec<Vec<Spot>>,
    pub teeth: Vec<[Spot; 2]>,
    /// The lines through the tips of the teeth.
    pub envelopes: Vec<Vec<Spot>>,
}

#[derive(Clone, Copy)]
struct Plane {
    origin: Vec3,
    normal: Vec3,
    /// Right and up.
    frame: [Vec3; 2],
}

impl Plane {
    fn flat(&self, vector: Vec3) -> Spot {
        self.frame.map(|way| way.dot(&vector))
    }

    /// The same plane with z up, or y up if it is level, unless `places` would then be too tall for their box.
    fn upright(self, places: &[Vec3]) -> Self {
        let frame = [[1, 2], [0, 2], [0, 1]][self.normal.iamax()].map(|axis| Vec3::ith(axis, 1.0));
        let upright = Self { frame, ..self };
        let fits =
            bounds(places.iter().map(|&at| upright.flat(at))).is_some_and(|own| own.height <= TALLEST * own.width);
        if fits { upright } else { self }
    }

    fn cut(&self, model: &Arc<Model>) -> Vec<Trace> {
        let is_crossed = |&face: &usize| {
            let [low, high] = model.faces()[face].patch.bounds().map(|at| (at - self.origin).dot(&self.normal));
            low <= model.gap() && high >= -model.gap()
        };
        let faces: Vec<usize> = (0..model.faces().len()).filter(is_crossed).collect();
        let section = Extent::section(model, &faces, self.origin, self.normal, Cuts::default());
        section.traces().iter().filter(|trace| !trace.is_twin).cloned().collect()
    }

    fn sample(&self, model: &Model, place: Place, [moves, is_reshaped]: [bool; 2]) -> Option<Sample> {
        let bend = Bend::new(&model.faces()[place.face].patch, place.uv)?;
        let along = bend.normal.cross(&self.normal).try_normalize(GRAZING)?;
        let across = self.normal.cross(&along);
        let curvature = across * (bend.along(along) / across.dot(&bend.normal));
        Some(Sample { at: self.flat(bend.point() - self.origin), bend: self.flat(curvature), moves, is_reshaped })
    }
}

/// The two sections through `through` whose planes are square to an axis, and nearest to square to the surface. `up` is
/// the surface's normal there, and `largest` the furthest that anything moves.
pub(super) fn sections(models: &[Arc<Model>; 2], through: Vec3, up: Vec3, largest: f64) -> Vec<Section> {
    let section = |axis: usize| {
        let normal = Vec3::ith(axis, 1.0);
        let up = (up - normal * up[axis]).try_normalize(0.0)?;
        let right = up.cross(&normal);
        let frame = [right * right[right.iamax()].signum(), up];
        Section::new(models, &Plane { origin: through, normal, frame }, largest)
    };
    (0..3).filter(|&axis| axis != up.iamax()).filter_map(section).collect()
}

impl Section {
    fn new(models: &[Arc<Model>; 2], plane: &Plane, largest: f64) -> Option<Self> {
        let size = models[0].size();
        let edges = models.each_ref().map(|model| {
            let follow = |trace: Trace| {
                let patch = &model.faces()[trace.face].patch;
                let too_long = |a, b| (patch.point(a) - patch.point(b)).norm() > LONGEST_CHORD * size;
                (trace.face, Edge::new(patch, trace.curve, SAG * size, &too_long))
            };
            plane.cut(model).into_iter().map(follow).collect::<Vec<_>>()
        });
        let places = edges.iter().flatten().flat_map(|(face, edge)| {
            edge.steps().iter().zip(edge.points()).map(|(&t, &at)| (Place { face: *face, uv: edge.uv(t) }, at))
        });
        let moves = |place: Place| (models[1].point(place) - models[0].point(place)).norm() >= MOVED * largest;
        let moved: Vec<Vec3> = places.filter(|own| moves(own.0)).map(|own| own.1 - plane.origin).collect();
        let plane = plane.upright(&moved);
        let core = bounds(moved.iter().map(|&at| plane.flat(at)))?;
        let window = core.inset(-(SURROUNDINGS.0 * diagonal(core)).max(SURROUNDINGS.1 * size));

        let runs = [0, 1].map(|side| {
            let stretches = edges[side].iter().flat_map(|(face, edge)| {
                let sample = |place: Place| {
                    plane.sample(&models[side], place, [moves(place), moves(place) && is_reshaped(models, place)])
                };
                let shown = |t: f64| {
                    sample(Place { face: *face, uv: edge.uv(t) }).filter(|own| window.nearest(own.at) == own.at)
                };
                let samples: Vec<_> = evenly(edge, diagonal(window) / SAMPLES).map(shown).collect();
                let runs = samples.split(Option::is_none).filter(|run| run.len() > 1);
                runs.map(|run| run.iter().flatten().copied().collect()).collect::<Vec<Vec<Sample>>>()
            });
            stretches.collect::<Vec<_>>()
        });
        let samples = || runs.iter().flatten().flatten();
        let mut curvatures: Vec<f64> =
            runs.iter().flat_map(|own| combed(own)).flatten().map(Sample::curvature).collect();
        curvatures.sort_by(f64::total_cmp);
        let (peak, straight) = (*curvatures.last()?, (STRAIGHT * size).recip());
        let usual = curvatures[(CUT_OFF.1 * curvatures.len() as f64) as usize];
        let longest = if usual > straight { peak.min(CUT_OFF.0 * usual) } else { peak.max(straight) };
        let longest = samples().filter(|own| own.is_reshaped).map(Sample::curvature).fold(longest, f64::max);
        let scale = (longest, LONGEST_TOOTH * diagonal(bounds(samples().map(|own| own.at))?));
        let axis = plane.normal.iamax();
        Some(Self { axis, level: plane.origin[axis], frame: plane.frame, runs, scale, straight })
    }

    /// "x = 2161 mm".
    pub fn name(&self, ruler: Ruler) -> String {
        format!("{} = {}", ["x", "y", "z"][self.axis], ruler.length(self.level))
    }

    /// Which way it is seen: "y right, z up". One that is turned names only the axis that is nearest to level.
    pub fn view(&self) -> String {
        let [right, up] = self.frame.map(|way| ["x", "y", "z"][way.iamax()]);
        if self.frame[1].max() == 1.0 { format!("{right} right, {up} up") } else { format!("turned, {right} right") }
    }

    /// How tightly the part that moves bends before (0) or after (1), in words.
    pub fn tightest(&self, side: usize, ruler: Ruler) -> String {
        match self.runs[side].iter().flatten().filter(|own| own.moves).map(Sample::curvature).fold(0.0, f64::max) {
            peak if peak > self.straight => {
                format!("least radius {} {}", significant(peak.recip(), 3), ruler.units.name())
            }
            _ => "straight".to_owned(),
        }
    }

    /// A tooth stands on the convex side.
    fn tip(&self, sample: &Sample) -> Spot {
        let stretch = self.scale.1 / sample.curvature().max(self.scale.0);
        [0, 1].map(|axis| sample.at[axis] - stretch * sample.bend[axis])
    }

    fn bounds(&self) -> Rect {
        let tips = self.runs.iter().flat_map(|own| combed(own)).flatten().map(|own| self.tip(own));
        let spots = self.runs.iter().flatten().flatten().map(|own| own.at).chain(tips);
        bounds(spots).unwrap_or(Rect::new(0.0, 0.0, 1.0, 1.0))
    }

    /// Its height over its width, with the combs.
    pub fn aspect(&self) -> f64 {
        self.bounds().height / self.bounds().width
    }

    /// Before and after, to one scale that fits `frame`.
    pub fn combs(&self, frame: Rect) -> [Comb; 2] {
        let (seen, [x, y]) = (self.bounds(), frame.centre());
        let (scale, middle) = ((frame.width / seen.width).min(frame.height / seen.height), seen.centre());
        let spot = |at: Spot| [x + scale * (at[0] - middle[0]), y - scale * (at[1] - middle[1])];
        self.runs.each_ref().map(|runs| {
            let curves = runs.iter().map(|run| run.iter().map(|own| spot(own.at)).collect()).collect();
            let mut comb = Comb { curves, ..Comb::default() };
            for run in combed(runs) {
                comb.envelopes.push(run.iter().map(|own| spot(self.tip(own))).collect());
                let toothed = run.iter().step_by(SAMPLES_TO_A_TOOTH).chain(run.last());
                comb.teeth.extend(toothed.map(|own| [own.at, self.tip(own)].map(spot)));
            }
            comb
        })
    }
}

impl Sample {
    pub fn curvature(&self) -> f64 {
        distance(self.bend, [0.0; 2])
    }
}

fn is_reshaped(models: &[Arc<Model>; 2], place: Place) -> bool {
    let [was, is] = models.each_ref().map(|model| Bend::new(&model.faces()[place.face].patch, place.uv));
    was.zip(is).is_some_and(|(was, is)| was.change(&is) > RESHAPED * was.larger())
}

/// The runs that get a comb: those of which some part moves. The rest would only be in its way.
fn combed(runs: &[Vec<Sample>]) -> impl Iterator<Item = &Vec<Sample>> {
    runs.iter().filter(|run| run.iter().any(|own| own.moves))
}

/// Parameters from one end of an edge to the other, evenly spread and at most `spacing` apart.
fn evenly(edge: &Edge<'_>, spacing: f64) -> impl Iterator<Item = f64> {
    let mut lengths = vec![0.0];
    for chord in edge.points().windows(2) {
        lengths.push(lengths[lengths.len() - 1] + (chord[1] - chord[0]).norm());
    }
    let (total, steps) = (lengths[lengths.len() - 1], edge.steps());
    let count = (total / spacing).ceil() as usize;
    (0..=count).filter(move |_| count > 0).map(move |k| {
        let gone = total * k as f64 / count as f64;
        let next = lengths.partition_point(|&own| own <= gone).clamp(1, lengths.len() - 1);
        let share = (gone - lengths[next - 1]) / (lengths[next] - lengths[next - 1]).max(f64::MIN_POSITIVE);
        steps[next - 1] + share.min(1.0) * (steps[next] - steps[next - 1])
    })
}

fn bounds(spots: impl Iterator<Item = Spot>) -> Option<Rect> {
    let corners = spots.map(|at| (at, at));
    let (low, high) =
        corners.reduce(|a, b| ([0, 1].map(|k| a.0[k].min(b.0[k])), [0, 1].map(|k| a.1[k].max(b.1[k]))))?;
    Some(Rect::new(low[0], low[1], high[0] - low[0], high[1] - low[1]))
}

fn diagonal(rect: Rect) -> f64 {
    rect.width.hypot(rect.height)
}
