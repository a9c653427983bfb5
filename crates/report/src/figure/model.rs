//! The initial shape, with its conflicts.

use unknot_findings::Findings;
use unknot_findings::words::{list, significant};
use unknot_model::Vec3;

use super::canvas::{Canvas, Pen};
use super::lens::Lens;
use super::text::Font;
use super::view::{Paint, View, hatched, tinted};
use super::{BODY, NOTE, labels, titled};
use crate::axis::round_step;
use crate::layout::{Rect, Spot, distance};
use crate::palette::{INK, MUTED, Rgb, SURFACE, numbered};
use crate::prose::{self, sentence};
use crate::scene::{Glyph, Hold, Scene};

/// The width of the list of conflicts in pixels: of a few, and of so many that each gets a line or two.
const LIST_WIDTHS: [f64; 2] = [620.0, 760.0];
const FEW: usize = 8;

/// The most conflicts that the list has room for.
const MOST_LISTED: usize = 20;

/// Up to so many conflicts leave room under their list for the whole model, so that they can be shown close up.
const MOST_CLOSE: usize = 2;
const OVERVIEW: [usize; 2] = [620, 360];

/// How bold a constraint in conflict is drawn if it has no label.
const UNLABELLED: f64 = 0.6;

pub(super) fn draw(name: &str, scene: &Scene, findings: &Findings) -> Canvas {
    let (count, places) = (findings.conflicts.len(), &scene.initial.points);
    let title = if count == 0 { "The model and its constraints" } else { "Where the conflicts are" };
    let mut canvas = titled(name, title, &prose::verdict_beside(findings, scene.measurements));
    let list_width = if count == 0 { 0.0 } else { LIST_WIDTHS[usize::from(count > FEW)] };
    let size = [(BODY.width - list_width - 30.0) as usize, BODY.height as usize];

    let goals =
        scene.glyphs.iter().flat_map(|glyph| glyph.goals(places).chain(glyph.plane.iter().map(|&at| at.into())));
    let whole = Lens::new(scene.camera, scene.initial.places().chain(goals));
    let disputed =
        scene.glyphs.iter().filter(|glyph| glyph.conflict.is_some()).flat_map(|glyph| scene.reach(glyph, places));
    let close = whole.closer(scene.camera, disputed).filter(|_| (1..=MOST_CLOSE).contains(&count));
    let (lens, labelled) = (close.unwrap_or(whole).fitted(size, [90.0, 60.0]), labels::labelled(scene, findings));

    let mut main = picture(scene, lens, &labelled, 1.0);
    let corner = compass(&mut main, &lens, findings.units.name());
    labels::draw(&mut main, scene, &labelled, &lens, corner);
    canvas.paste(&main, BODY.x as usize, BODY.y as usize);
    if close.is_some() {
        let whole = whole.fitted(OVERVIEW, [20.0, 32.0]);
        let mut overview = picture(scene, whole, &labelled, 0.6);
        overview.frame(whole.outline(&lens), Pen::new(INK, 1.5));
        overview.text("The whole model", [0.0, 12.0], NOTE);
        canvas.frame(Rect::new(BODY.x, BODY.y, size[0] as f64, size[1] as f64), Pen::new(INK, 1.5));
        canvas.paste(&overview, BODY.right() as usize - OVERVIEW[0], BODY.bottom() as usize - OVERVIEW[1]);
    }
    let height = BODY.height - if close.is_some() { OVERVIEW[1] as f64 } else { 20.0 };
    conflicts(&mut canvas, findings, Rect::new(BODY.right() - list_width, BODY.y + 24.0, list_width, height));
    legend(&mut canvas, scene, &lens);
    canvas
}

fn picture(scene: &Scene, lens: Lens, labelled: &[&Glyph], weight: f64) -> Canvas {
    let mut view = View::new(scene, &scene.initial, lens, Paint::Plain, weight);
    let (disputed, others): (Vec<&Glyph>, Vec<&Glyph>) = scene.glyphs.iter().partition(|own| own.conflict.is_some());
    others.iter().for_each(|glyph| view.constraint(glyph));
    let unlabelled = disputed.iter().filter(|glyph| labelled.iter().all(|other| other.name != glyph.name));
    unlabelled.for_each(|glyph| view.disputed(glyph, UNLABELLED, false));
    labelled.iter().filter(|glyph| glyph.conflict.is_some()).for_each(|glyph| view.disputed(glyph, 1.0, false));
    view.joints();
    view.sites();
    view.canvas
}

/// Draws the axes and a scale bar in the lower left corner, and gives the box that they take.
fn compass(canvas: &mut Canvas, lens: &Lens, unit: &str) -> Rect {
    let (centre, font) = ([62.0, canvas.height as f64 - 62.0], Font::regular(18.0, MUTED));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let way = lens.turn(Vec3::ith(axis, 1.0));
        let at = |length: f64| [centre[0] + way.x * length, centre[1] - way.y * length];
        if way.xy().norm() > 0.1 {
            canvas.line(centre, at(36.0), Pen::new(MUTED, 1.5));
            canvas.centred_text(name, at(36.0 + 12.0 / way.xy().norm()), font);
        }
    }
    let (length, y) = (round_step(60.0 / lens.scale), canvas.height as f64 - 16.0);
    canvas.fill(Rect::new(130.0, y, length * lens.scale, 3.0), 0.0, MUTED);
    canvas.text(&format!("{} {unit}", significant(length, 1)), [130.0, y - 16.0], font);
    Rect::new(0.0, centre[1] - 56.0, 280.0, 112.0)
}

/// Lists the conflicts in `place`, in as many lines as there is room for.
fn conflicts(canvas: &mut Canvas, findings: &Findings, place: Rect) {
    let listed = findings.conflicts.len().min(MOST_LISTED);
    let room = place.height / listed.max(1) as f64;
    let font = Font::regular((room / 5.0).clamp(14.0, 23.0), INK);
    let (lines, x, mut y) = ((room / font.leading()) as usize, place.x + 2.0 * font.size, place.y);
    for (index, conflict) in findings.conflicts.iter().take(listed).enumerate() {
        let top = y;
        canvas.badge([place.x + 0.75 * font.size, y], 0.75 * font.size, index + 1, numbered(index));
        y = canvas.paragraph(&sentence(&conflict.summary), [x, y], place.right() - x, lines, font);
        let spare = lines.saturating_sub(((y - top) / font.leading()).round() as usize + 1);
        if let Some(fix) = prose::recommended_fix(findings, index).filter(|_| spare > 0) {
            let advice = format!("Recommended: remove {}.", list(fix));
            y = canvas.paragraph(&advice, [x, y], place.right() - x, spare, Font { colour: MUTED, ..font });
        }
        y = (y + font.leading()).min(top + room);
    }
    if findings.conflicts.len() > listed {
        canvas.text(&format!("and {} more", findings.conflicts.len() - listed), [x, y], NOTE);
    }
}

fn legend(canvas: &mut Canvas, scene: &Scene, lens: &Lens) {
    /// A shorter arrow, in pixels, is hidden by its dot.
    const SHORTEST: f64 = 10.0;
    let places = &scene.initial.points;
    let mut arrows = scene.glyphs.iter().flat_map(|glyph| glyph.arrows(places));
    let mut x = BODY.x;
    if scene.glyphs.iter().any(|glyph| glyph.conflict.is_none()) {
        x = canvas.key(x, "Constraint in no conflict", |canvas, [x, y]| {
            canvas.line([x - 18.0, y], [x + 18.0, y], Pen::new(MUTED, 2.0));
            canvas.disc([x, y], 4.5, MUTED);
        });
    }
    if arrows.any(|[from, to]| distance(lens.spot(from), lens.spot(to)) > SHORTEST) {
        x = canvas.key(x, "Move that is asked for", |canvas, [x, y]| {
            canvas.line([x - 18.0, y], [x + 4.0, y], Pen::new(MUTED, 3.0));
            canvas.line([x + 6.0, y], [x + 19.0, y], Pen { widths: [9.0, 1.0], ..Pen::new(MUTED, 0.0) });
        });
    }
    if scene.courses.iter().any(|course| course.depths.is_empty() && !course.runs.is_empty()) {
        x = canvas.key(x, "Curve", |canvas, [x, y]| {
            let at = |k: i32| [x + 4.0 * f64::from(k), y - 4.0 + f64::from(k * k) / 2.0];
            (-4..4).for_each(|k| canvas.line(at(k), at(k + 1), Pen::new(MUTED, 3.0)));
        });
    }
    if !scene.tints().is_empty() {
        x = canvas.key(x, "Region", |canvas, spot| swatch(canvas, spot, |spot| tinted(SURFACE, MUTED, spot)));
    }
    if scene.glyphs.iter().any(|glyph| !glyph.targets.is_empty()) {
        x = canvas.key(x, "Target", |canvas, spot| canvas.ring(spot, 5.5, Pen::new(MUTED, 3.0)));
    }
    if !scene.sites.is_empty() {
        x = canvas.key(x, "Where it conflicts", |canvas, spot| canvas.ring(spot, 14.0, Pen::new(numbered(0), 3.0)));
    }
    fixed_keys(canvas, scene, x);
}

/// A patch of a pattern, round a spot.
fn swatch(canvas: &mut Canvas, [x, y]: Spot, pattern: impl Fn(Spot) -> Rgb) {
    let pixels = (-18..18).flat_map(|right| (-12..12).map(move |down| (x as i64 + right, y as i64 + down)));
    pixels.for_each(|(x, y)| canvas.blend(x, y, pattern([x as f64, y as f64]), 1.0));
}

/// The legend's entries for what is fixed, from `x` on.
pub(super) fn fixed_keys(canvas: &mut Canvas, scene: &Scene, mut x: f64) {
    if scene.holds(Hold::Region) {
        x = canvas.key(x, "Fixed", |canvas, spot| swatch(canvas, spot, |[x, y]| hatched(x + y)));
    }
    if scene.holds(Hold::Place) {
        x = canvas
            .key(x, "Fixed border", |canvas, [x, y]| canvas.line([x - 16.0, y], [x + 16.0, y], Pen::new(INK, 4.5)));
    }
    if scene.has_fixed_joint() {
        canvas.key(x, "Fixed joint", |canvas, spot| canvas.disc(spot, 8.0, INK));
    }
}
