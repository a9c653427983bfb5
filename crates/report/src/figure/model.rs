//! The initial shape, with its conflicts.

use unknot_findings::Findings;
use unknot_findings::words::{choice, list, significant};
use unknot_model::Vec3;

use super::canvas::{Canvas, Pen};
use super::text::Font;
use super::view::{Lens, View, hatched};
use super::{BODY, NOTE, titled};
use crate::axis::round_step;
use crate::layout::{Placer, Rect, Spot};
use crate::palette::{INK, MUTED, PAPER, RULE, numbered};
use crate::prose::{self, sentence};
use crate::scene::{Glyph, Hold, Scene};

/// The width of the list of conflicts, in pixels.
const LIST_WIDTH: f64 = 620.0;

/// The most conflicts that the list has room for.
const MOST_LISTED: usize = 20;

/// Up to this many constraints can all be labelled. Of more, one is in each conflict.
const MOST_LABELS: usize = 24;

/// The most conflicts that get a label.
const MOST_LABELLED: usize = 60;

pub(super) fn draw(scene: &Scene, findings: &Findings) -> Canvas {
    let title = if findings.conflicts.is_empty() { "The model and its constraints" } else { "Where the conflicts are" };
    let mut canvas = titled(&findings.name, title, &prose::verdict(findings));
    let width = if findings.conflicts.is_empty() { BODY.width } else { BODY.width - LIST_WIDTH - 30.0 };
    let goals = scene.glyphs.iter().filter_map(|glyph| glyph.goal(&scene.initial.points));
    let lens = Lens::new(scene.camera, scene.initial.places().chain(goals));
    let lens = lens.fitted([width as usize, BODY.height as usize], [90.0, 60.0]);

    let mut view = View::new(scene, &scene.initial, lens, None, 1.0);
    scene.glyphs.iter().filter(|glyph| glyph.conflict.is_none()).for_each(|glyph| view.constraint(glyph));
    scene.glyphs.iter().filter(|glyph| glyph.conflict.is_some()).for_each(|glyph| view.disputed(glyph, false));
    view.joints();
    let corner = compass(&mut view.canvas, &lens, findings.units.name());
    labels(&mut view.canvas, scene, findings, &lens, corner);
    canvas.paste(&view.canvas, BODY.x as usize, BODY.y as usize);
    conflicts(&mut canvas, findings);
    legend(&mut canvas, scene);
    canvas
}

/// Draws the axes and a scale bar in the lower left corner, and gives the box that they take.
fn compass(canvas: &mut Canvas, lens: &Lens, unit: &str) -> Rect {
    let (centre, font) = ([56.0, canvas.height as f64 - 56.0], Font::regular(18.0, MUTED));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let way = lens.turn(Vec3::ith(axis, 1.0));
        let at = |length: f64| [centre[0] + way.x * length, centre[1] - way.y * length];
        if way.xy().norm() > 0.1 {
            canvas.line(centre, at(36.0), Pen::new(MUTED, 1.5));
            canvas.centred_text(name, at(36.0 + 12.0 / way.xy().norm()), font);
        }
    }
    let (length, y) = (round_step(60.0 / lens.scale), canvas.height as f64 - 6.0);
    canvas.fill(Rect::new(130.0, y, length * lens.scale, 3.0), 0.0, MUTED);
    canvas.text(&format!("{} {unit}", significant(length, 1)), [130.0, y - 16.0], font);
    Rect::new(0.0, centre[1] - 56.0, 280.0, 112.0)
}

/// The constraints to label, the most telling first.
fn labelled<'a>(scene: &'a Scene, findings: &Findings) -> Vec<&'a Glyph> {
    let in_conflict = || scene.glyphs.iter().filter(|glyph| glyph.conflict.is_some());
    if in_conflict().count() > MOST_LABELS {
        let first_fixes =
            findings.conflicts.iter().take(MOST_LABELLED).map(|own| own.fixes.first().unwrap_or(&own.constraints));
        return first_fixes.filter_map(|fix| in_conflict().find(|glyph| Some(&glyph.name) == fix.first())).collect();
    }
    let others = scene.glyphs.iter().filter(|glyph| glyph.conflict.is_none() && scene.glyphs.len() <= MOST_LABELS);
    in_conflict().chain(others).collect()
}

fn labels(canvas: &mut Canvas, scene: &Scene, findings: &Findings, lens: &Lens, corner: Rect) {
    let (glyphs, places) = (labelled(scene, findings), &scene.initial.points);
    let frame = Rect::new(0.0, 0.0, canvas.width as f64, canvas.height as f64);
    let marks =
        glyphs.iter().flat_map(|glyph| glyph.points.iter().map(|&point| places[point]).chain(glyph.goal(places)));
    let mut placer =
        Placer::new(frame, marks.map(|at| Rect::around(lens.spot(at), [18.0; 2])).chain([corner]).collect());
    let mut placed: Vec<(&Glyph, String, Font, Rect)> = Vec::new();
    for glyph in glyphs {
        let spot = lens.spot(glyph.anchor(places));
        let (font, padding) = match glyph.conflict {
            Some(_) => (Font::regular(20.0, INK), [50.0, 14.0]),
            None => (Font::regular(17.0, MUTED), [14.0, 8.0]),
        };
        let (text, outwards) =
            (font.fitted(&glyph.label(), 320.0), [0, 1].map(|axis| spot[axis] - frame.centre()[axis]));
        let size = [font.width(&text) + padding[0], font.size + padding[1]];
        if let Some(place) = placer.place(spot, size, outwards[1].atan2(outwards[0])) {
            let pen = glyph.conflict.map_or(Pen::new(MUTED, 0.7), |conflict| Pen::new(numbered(conflict), 1.5));
            canvas.line(spot, place.inset(6.0).nearest(spot), pen);
            placed.push((glyph, text, font, place));
        }
    }
    for (glyph, text, font, place) in placed {
        let (radius, y) = (place.height / 2.0, place.centre()[1]);
        canvas.fill(place, radius, glyph.conflict.map_or(RULE, numbered));
        canvas.fill(place.inset(if glyph.conflict.is_some() { 1.5 } else { 1.0 }), radius, PAPER);
        if let Some(conflict) = glyph.conflict {
            canvas.badge([place.x + radius, y], radius - 4.0, conflict + 1, numbered(conflict));
        }
        canvas.text(&text, [place.x + if glyph.conflict.is_some() { 37.0 } else { 7.0 }, y], font);
    }
}

/// Lists the conflicts at the right, in as many lines as there is room for.
fn conflicts(canvas: &mut Canvas, findings: &Findings) {
    let listed = findings.conflicts.len().min(MOST_LISTED);
    let (left, room) = (BODY.right() - LIST_WIDTH, (BODY.height - 20.0) / listed.max(1) as f64);
    let font = Font::regular((room / 5.0).clamp(15.0, 23.0), INK);
    let (lines, x, width) =
        ((room / font.leading() - 0.5) as usize, left + 2.0 * font.size, LIST_WIDTH - 2.0 * font.size);
    let mut y = BODY.y + 24.0;
    for (index, conflict) in findings.conflicts.iter().take(listed).enumerate() {
        let top = y;
        canvas.badge([left + 0.75 * font.size, y], 0.75 * font.size, index + 1, numbered(index));
        y = canvas.paragraph(&sentence(&conflict.summary), [x, y], width, lines.max(1), font);
        let spare = lines.saturating_sub(((y - top) / font.leading()).round() as usize);
        if spare > 0 && !conflict.fixes.is_empty() {
            let fixes: Vec<String> = conflict.fixes.iter().map(|fix| list(fix)).collect();
            y = canvas.paragraph(
                &format!("Remove {}.", choice(&fixes)),
                [x, y],
                width,
                spare,
                Font { colour: MUTED, ..font },
            );
        }
        y = (y + font.leading()).min(top + room);
    }
    if findings.conflicts.len() > listed {
        canvas.text(&format!("and {} more", findings.conflicts.len() - listed), [x, y], NOTE);
    }
}

fn legend(canvas: &mut Canvas, scene: &Scene) {
    let mut x = BODY.x;
    if scene.glyphs.iter().any(|glyph| glyph.conflict.is_none()) {
        x = canvas.key(x, "Constraint in no conflict", |canvas, [x, y]| {
            canvas.line([x - 18.0, y], [x + 18.0, y], Pen::new(MUTED, 2.0));
            canvas.disc([x, y], 4.5, MUTED);
        });
    }
    if scene.glyphs.iter().any(|glyph| glyph.target.is_some()) {
        x = canvas.key(x, "Move that is asked for", |canvas, [x, y]| {
            canvas.line([x - 18.0, y], [x + 4.0, y], Pen::new(MUTED, 3.0));
            canvas.line([x + 6.0, y], [x + 19.0, y], Pen { widths: [9.0, 1.0], ..Pen::new(MUTED, 0.0) });
        });
    }
    fixed_keys(canvas, scene, x);
}

/// The legend's entries for what is fixed, from `x` on.
pub(super) fn fixed_keys(canvas: &mut Canvas, scene: &Scene, mut x: f64) {
    if scene.holds(Hold::Region) {
        x = canvas.key(x, "Fixed", |canvas, [x, y]: Spot| {
            let pixels = (-18..18).flat_map(|right| (-12..12).map(move |down| (x as i64 + right, y as i64 + down)));
            pixels.for_each(|(x, y)| canvas.blend(x, y, hatched((x + y) as f64), 1.0));
        });
    }
    if scene.holds(Hold::Place) {
        x = canvas
            .key(x, "Fixed border", |canvas, [x, y]| canvas.line([x - 16.0, y], [x + 16.0, y], Pen::new(INK, 4.5)));
    }
    if scene.has_fixed_joint() {
        canvas.key(x, "Fixed joint", |canvas, spot| canvas.disc(spot, 8.0, INK));
    }
}
