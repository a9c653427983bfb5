//! From the bounds that a file gives a face to a patch with closed trim loops in its own parameters.
//!
//! Edges in space are cut where they pass through a pole. Each face is then surveyed, for the way that its loops run
//! and the part of its surface that it needs. Edges are cut again where they cross the seam of that patch, so that each
//! becomes one curve in the domain, and the loops are closed along poles and seams. An edge that a file lays along a
//! seam is dropped and made anew, so files with and without seam edges come to the same.

mod chart;
pub(crate) mod clip;
mod close;
mod edges;
pub(crate) mod regions;
mod survey;
mod trace;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Face, Loop, Patch, Vec3, fraction_along};

use self::chart::Chart;
use self::close::{Joint, close, joint};
use self::edges::{cut, seams, without_seams};
use self::survey::Ring;
use self::trace::Trace;
use crate::draft::{Bounds, Draft, DraftFace, Sense, head_to_tail};
use crate::geometry::Built;
use crate::geometry::spline::{along, clamped_curve, nearest, point_on, samples};
use crate::geometry::surface::{Surface, Window};
use crate::geometry::tolerance::{Tolerance, diagonal};
use crate::topology::{Edge, Side, Use, reverse};

/// A face with a seam edge is closed even if its patch gapes by this many tolerances.
pub(crate) const SEAM_GAP: f64 = 100.0;

/// A face of the file, ready for use.
pub(crate) struct Trimmed {
    pub(crate) patch: Patch,
    /// Each an outer loop and its holes. There are several only where a face straddles its patch's seam.
    pub(crate) regions: Vec<Vec<Vec<Side>>>,
    /// The furthest that an edge is from the patch.
    pub(crate) off: f64,
}

/// A face on its way, or why it cannot be made.
type Attempt<T> = Result<T, String>;

/// A face on the way to its patch.
struct Sheet {
    patch: Patch,
    /// The ranges of the face's surface that the patch covers.
    window: Window,
    /// The middle of a seam edge, if the face had one: a point that is known to be inside it.
    on_seam: Option<Vec3>,
    tolerance: Tolerance,
}

impl Sheet {
    fn new(surface: &Surface, window: Window, on_seam: Option<Vec3>, tolerance: Tolerance) -> Attempt<Self> {
        let patch = surface.patch(window, tolerance).map_err(|error| format!("it has no area ({error})"))?;
        Ok(Self { patch, window, on_seam, tolerance })
    }

    fn chart(&self) -> Chart<'_> {
        Chart::new(&self.patch, self.tolerance, if self.on_seam.is_some() { SEAM_GAP } else { 1.0 })
    }
}

/// Trims every face of `draft`, whose edges may be cut for it.
pub(crate) fn trim(draft: &mut Draft) -> Vec<Attempt<Trimmed>> {
    let tolerance = draft.tolerance();
    edges::drop_points(draft);
    let covers: Vec<_> = draft.faces.par_iter_mut().map(|face| cover(face, &draft.edges, tolerance)).collect();
    cut_at(draft, &covers, through_poles);
    let narrow = |(face, cover): (&mut DraftFace, Attempt<Sheet>)| survey(face, cover?, &draft.edges);
    let sheets: Vec<_> = draft.faces.par_iter_mut().zip(covers).map(narrow).collect();
    cut_at(draft, &sheets, across_seams);
    let finish = |(face, sheet): (&DraftFace, Attempt<Sheet>)| {
        outline(face, sheet?, &draft.edges).map_err(|error| error.to_string())
    };
    draft.faces.par_iter().zip(sheets).map(finish).collect()
}

/// Takes out the face's seam edges, and gives it a patch with room for the others.
fn cover(face: &mut DraftFace, edges: &[Edge], tolerance: Tolerance) -> Attempt<Sheet> {
    let curves: Vec<_> = face.edge_loops().iter().flatten().map(|one| &edges[one.edge].curve).collect();
    let on_seam = seams(face.edge_loops()).first().map(|&seam| along(&edges[seam].curve, 0.5));
    if let Bounds::Edges(loops) = &mut face.bounds {
        *loops = without_seams(loops);
    }
    let sheet = |surface: &Surface| {
        let window = surface
            .cover(&curves)
            .ok_or("its surface is endless, and the part in use cannot be told from its edges")?;
        Sheet::new(surface, window, on_seam, tolerance)
    };
    if let Some(aligned) = face.surface.aligned(&curves) {
        face.surface = aligned;
    }
    let first = sheet(&face.surface)?;
    if let Some(twin) = face.surface.twin()
        && let Ok(second) = sheet(&twin)
    {
        let off = |sheet: &Sheet| {
            curves.iter().take(4).map(|curve| sheet.patch.project(along(curve, 0.5), None).distance).sum::<f64>()
        };
        if 2.0 * off(&second) + tolerance.same < off(&first) {
            face.surface = twin;
            return Ok(second);
        }
    }
    Ok(first)
}

/// Cuts the edges of every face at the parameters that `find` gives.
fn cut_at(draft: &mut Draft, sheets: &[Attempt<Sheet>], find: fn(&Chart, &Curve) -> Vec<f64>) {
    let of_face = |(face, sheet): (&DraftFace, &Attempt<Sheet>)| {
        let Some(sheet) = sheet.as_ref().ok().filter(|_| !face.edge_loops().is_empty()) else { return Vec::new() };
        let (chart, uses) = (sheet.chart(), face.edge_loops().iter().flatten());
        uses.flat_map(|one| find(&chart, &draft.edges[one.edge].curve).into_iter().map(move |t| (one.edge, t)))
            .collect()
    };
    let cuts = draft.faces.par_iter().zip(sheets).flat_map_iter(of_face).collect();
    cut(draft, cuts);
}

fn through_poles(chart: &Chart, curve: &Curve) -> Vec<f64> {
    let passes = |pole: &chart::Pole| {
        let t = nearest(curve, pole.point);
        let clear = |end: Vec3| (end - pole.point).norm() > 10.0 * chart.tolerance.same;
        let through = (curve.point(t) - pole.point).norm() <= chart.tolerance.same;
        (through && clear(curve.start()) && clear(curve.end())).then_some(t)
    };
    chart.poles.iter().filter_map(passes).collect()
}

fn across_seams(chart: &Chart, curve: &Curve) -> Vec<f64> {
    if chart.closed == [false; 2] { Vec::new() } else { Trace::new(chart, curve).crossings() }
}

/// Turns the loops of a face on a closed surface the right way, and cuts a swept surface down to the face.
fn survey(face: &mut DraftFace, cover: Sheet, edges: &[Edge]) -> Attempt<Sheet> {
    let Bounds::Edges(loops) = &mut face.bounds else { return Ok(cover) };
    let chart = cover.chart();
    if chart.closed == [false; 2] && !face.surface.is_swept() {
        return Ok(cover);
    }
    let leg = |one: &Use| {
        let mut places = Trace::new(&chart, &edges[one.edge].curve).places;
        if one.reversed {
            places.reverse();
        }
        places
    };
    let mut rings: Vec<_> = loops.iter().map(|uses| Ring::new(&chart, uses.iter().map(leg).collect())).collect();
    survey::orient(&chart, &mut rings, face.sense, cover.on_seam.map(|point| chart.locate(point).0));
    loops.iter_mut().zip(&rings).filter(|(_, ring)| ring.turned).for_each(|(uses, _)| reverse(uses));
    let window = face.surface.narrowed(cover.window, [0, 1].map(|axis| survey::used(&chart, &rings, axis)));
    if window == cover.window { Ok(cover) } else { Sheet::new(&face.surface, window, cover.on_seam, cover.tolerance) }
}

fn outline(face: &DraftFace, sheet: Sheet, edges: &[Edge]) -> Built<Trimmed> {
    let (chart, all_holes, mut off) = (sheet.chart(), face.sense == Sense::Holes, 0.0);
    let loops = match &face.bounds {
        Bounds::Drawn(loops) => drawn(chart, loops, all_holes)?,
        Bounds::Sides(loops) => {
            off = loops.iter().flatten().map(|side| off_edge(&sheet.patch, side, edges)).fold(off, f64::max);
            given(chart, loops)?
        }
        Bounds::Edges(loops) => {
            let mut side = |&one: &Use| {
                let trace = Trace::new(&chart, &edges[one.edge].curve);
                off = trace.off.max(off);
                Ok(Side { trim: trace.trim(one.reversed)?, edge: Some(one) })
            };
            let cycles = loops.iter().map(|uses| uses.iter().map(&mut side).collect());
            let loops = close(&chart, cycles.collect::<Built<_>>()?)?;
            if chart.closed == [false; 2] { regions::orient(loops, all_holes) } else { loops }
        }
    };
    Ok(Trimmed { regions: regions::regions(loops, sheet.patch.domain()), patch: sheet.patch, off })
}

/// Loops that are given in the domain, sealed and oriented.
fn drawn(chart: Chart, loops: &[Loop], all_holes: bool) -> Built<Vec<Vec<Side>>> {
    let chart = Chart { closed: [false; 2], ..chart };
    let cycle = |one: &Loop| {
        let curves = one.curves.iter().filter(|curve| diagonal(curve.bounds()) > 0.0);
        let curves = curves.map(|curve| simplest(&chart, curve)).collect::<Built<_>>()?;
        Ok(regions::as_sides(Loop { curves: head_to_tail(curves) }))
    };
    let mut cycles = loops.iter().map(cycle).collect::<Built<Vec<_>>>()?;
    cycles.retain(|sides| !sides.is_empty());
    Ok(regions::orient(close(&chart, cycles)?, all_holes))
}

/// Loops that are given in the domain with their edges, sealed and oriented.
fn given(chart: Chart, loops: &[Vec<Side>]) -> Built<Vec<Vec<Side>>> {
    let chart = Chart { closed: [false; 2], ..chart };
    let simple = |side: &Side| Ok(Side { trim: simplest(&chart, &side.trim)?, edge: side.edge });
    let cycles = loops.iter().map(|sides| sides.iter().map(simple).collect()).collect::<Built<_>>()?;
    Ok(regions::orient(close(&chart, cycles)?, false))
}

/// How far the middle of a side is from its edge.
fn off_edge(patch: &Patch, side: &Side, edges: &[Edge]) -> f64 {
    let point = point_on(patch, along(&side.trim, 0.5));
    side.edge.map(|one| &edges[one.edge].curve).map_or(0.0, |edge| (edge.point(nearest(edge, point)) - point).norm())
}

/// A trim curve that is straight, as a line; and exactly on a border or a parameter line, if only rounding keeps it off.
fn simplest(chart: &Chart, curve: &Curve) -> Built<Curve> {
    const ROUNDING: f64 = 1e-9;
    let mut points: Vec<_> = curve.points().iter().map(|place| place.xy().push(0.0)).collect();
    for axis in 0..2 {
        let level = chart.domain[axis].into_iter().chain([points[0][axis]]);
        let keeps =
            |value: &f64| points.iter().all(|place| (place[axis] - value).abs() <= ROUNDING * chart.width(axis));
        if let Some(value) = level.into_iter().find(keeps) {
            points.iter_mut().for_each(|place| place[axis] = value);
        }
    }
    let curve = clamped_curve(curve.with_points(points)?)?;
    let chord = [curve.start(), curve.end()];
    let strays = |place: &Vec3| {
        let off = place - chord[0].lerp(&chord[1], fraction_along(chord, *place));
        (0..2).any(|axis| off[axis].abs() > ROUNDING * chart.width(axis))
    };
    if curve.points().iter().any(strays) { Ok(curve) } else { Curve::line(chord[0], chord[1]) }
}

/// The outer loop and the holes of a face that comes from no file.
pub(crate) fn outline_of(face: &Face, tolerance: Tolerance) -> Built<Vec<Vec<Side>>> {
    let loops = drawn(Chart::new(&face.patch, tolerance, 1.0), &face.loops(), false)?;
    Ok(regions::regions(loops, face.patch.domain()).swap_remove(0))
}

/// Whether `loops` stay in the domain of `patch` and close there, rather than across a seam.
pub(crate) fn lie_flat(patch: &Patch, loops: &[Loop], tolerance: Tolerance) -> bool {
    // The fraction of the domain by which exporters let a trim stray outside it.
    const OUTSIDE: f64 = 1e-2;
    let chart = Chart::new(patch, tolerance, 1.0);
    let inside = |place: Vec3| {
        (0..2).all(|axis| (place[axis] - chart.centre()[axis]).abs() <= (0.5 + OUTSIDE) * chart.width(axis))
    };
    loops.iter().all(|one| {
        let joints = one.curves.iter().zip(one.curves.iter().cycle().skip(1));
        joints.into_iter().all(|(curve, next)| {
            let (from, to) = (curve.end(), next.start());
            let closes =
                joint(&chart, from, to) != Joint::Jump || chart.distance(from, from.lerp(&to, 0.5)) <= tolerance.same;
            closes && samples(curve).into_iter().all(|t| inside(curve.point(t)))
        })
    })
}
