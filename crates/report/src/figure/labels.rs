//! The names on a picture of the initial shape.

use unknot_findings::Findings;

use super::canvas::{Canvas, Pen};
use super::lens::Lens;
use super::text::Font;
use crate::layout::{Placer, Rect, Spot};
use crate::palette::{INK, MUTED, PAPER, RULE, numbered};
use crate::prose;
use crate::scene::{CROWD, Glyph, Scene};

/// The most labels of conflicts, and the most joints that are named.
const MOST_LABELS: usize = 40;
const MOST_JOINTS: usize = 24;

/// Of more labels of conflicts than this, each is only its number, so that the model can still be seen.
const MOST_WORDED: usize = 12;

/// The widest that a label's text gets, in pixels.
const WIDEST: f64 = 320.0;

/// Labels keep off a line in conflict at so many places along it.
const STOPS: usize = 24;

/// The constraints to label, the most telling first.
pub(super) fn labelled<'a>(scene: &'a Scene, findings: &Findings) -> Vec<&'a Glyph> {
    let (mut disputed, others): (Vec<&Glyph>, Vec<&Glyph>) =
        scene.glyphs.iter().partition(|own| own.conflict.is_some());
    let leads = |glyph: &&Glyph| {
        let Some(index) = glyph.conflict else { return false };
        let own = &findings.conflicts[index];
        let fix = prose::recommended_fix(findings, index).or(own.fixes.first().map(Vec::as_slice));
        fix.map_or(own.constraints.first() == Some(&glyph.name), |fix| fix.contains(&glyph.name))
    };
    if disputed.len() > CROWD {
        return disputed.into_iter().filter(leads).take(MOST_LABELS).collect();
    }
    disputed.sort_by_key(|glyph| !leads(glyph));
    if scene.has_room_for_all_labels() {
        disputed.extend(others);
    }
    disputed
}

struct Label {
    text: String,
    spot: Spot,
    conflict: Option<usize>,
}

impl Label {
    /// Its font, the room before its text, and its height.
    fn style(&self) -> (Font, f64, f64) {
        match self.conflict {
            Some(_) => (Font::regular(20.0, INK), 37.0, 34.0),
            None => (Font::regular(17.0, MUTED), 8.0, 25.0),
        }
    }

    fn draw(&self, canvas: &mut Canvas, place: Rect) {
        let ((font, indent, _), radius, y) = (self.style(), place.height / 2.0, place.centre()[1]);
        canvas.fill(place, radius, self.conflict.map_or(RULE, numbered));
        canvas.fill(place.inset(1.5), radius, PAPER);
        if let Some(conflict) = self.conflict {
            canvas.badge([place.x + radius, y], radius - 4.0, conflict + 1, numbered(conflict));
        }
        canvas.text(&font.fitted(&self.text, WIDEST), [place.x + indent, y], font);
    }
}

/// Labels `glyphs`, and the joints if they are few, off the box that is `covered`.
pub(super) fn draw(canvas: &mut Canvas, scene: &Scene, glyphs: &[&Glyph], lens: &Lens, covered: Rect) {
    let (places, frame) = (&scene.initial.points, Rect::new(0.0, 0.0, canvas.width as f64, canvas.height as f64));
    let worded = glyphs.iter().filter(|glyph| glyph.conflict.is_some()).count() <= MOST_WORDED;
    let text = |own: &Glyph| if worded { own.label() } else { String::new() };
    let of_glyph =
        |own: &&Glyph| Label { text: text(own), spot: lens.spot(own.anchor(places)), conflict: own.conflict };
    let joints = scene.joints.iter().filter(|_| scene.joints.len() <= MOST_JOINTS);
    let joints = joints.map(|own| Label { text: own.name.clone(), spot: lens.spot(places[own.point]), conflict: None });
    let labels = glyphs.iter().map(of_glyph).chain(joints).filter(|label| frame.nearest(label.spot) == label.spot);

    let dots = glyphs.iter().flat_map(|glyph| glyph.places(places)).map(|at| Rect::around(lens.spot(at), [18.0; 2]));
    let lines = glyphs.iter().filter(|own| own.conflict.is_some() && glyphs.len() <= CROWD).flat_map(|own| &own.links);
    let stops =
        lines.flat_map(|&[from, to]| (1..STOPS).map(move |k| places[from].lerp(&places[to], k as f64 / STOPS as f64)));
    let curves = glyphs.iter().filter(|own| own.extents.iter().all(|&extent| scene.courses[extent].depths.is_empty()));
    let stops = stops.chain(curves.flat_map(|own| scene.along(own)).map(|point| places[point]));
    let rings = scene.sites.iter().map(|site| Rect::around(lens.spot(places[site.point]), [44.0; 2]));
    let taken = dots.chain(rings).chain(stops.map(|at| Rect::around(lens.spot(at), [4.0; 2]))).chain([covered]);
    let (mut placer, mut placed) = (Placer::new(frame.inset(4.0), taken.collect()), Vec::new());
    for label in labels {
        let ((font, indent, height), [x, y], middle) = (label.style(), label.spot, frame.centre());
        let width = font.width(&label.text).min(WIDEST) + indent + height / 3.0;
        let size = [if label.text.is_empty() { height } else { width }, height];
        if let Some(place) = placer.place(label.spot, size, (y - middle[1]).atan2(x - middle[0])) {
            let pen = label.conflict.map_or(Pen::new(MUTED, 0.7), |conflict| Pen::new(numbered(conflict), 1.5));
            canvas.line(label.spot, place.inset(6.0).nearest(label.spot), pen);
            placed.push((label, place));
        }
    }
    placed.iter().for_each(|(label, place)| label.draw(canvas, *place));
}
