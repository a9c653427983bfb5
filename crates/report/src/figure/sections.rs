//! Sections of the best shape with their curvature combs, before and after.

use unknot_findings::Findings;

use super::canvas::{Canvas, Pen};
use super::{BODY, LEGEND_Y, NOTE, subject, titled};
use crate::layout::{Rect, Spot};
use crate::palette::{COMBS, INK, MUTED, PAPER};
use crate::prose;
use crate::quality::{Comb, Quality};
use crate::scene::Scene;

/// The room for a title, and the space between drawings, in pixels.
const TITLE: f64 = 44.0;
const GUTTER: f64 = 36.0;

pub(super) fn draw(name: &str, scene: &Scene, findings: &Findings, quality: Option<&Quality>) -> Canvas {
    let mut canvas = titled(name, "Sections and curvature combs", &subject(scene, findings, quality));
    let (sections, ruler) = (quality.map_or(&[][..], |quality| &quality.sections), prose::ruler(findings));
    if sections.is_empty() {
        canvas.excuse(BODY, "No surface moves, so there is no section to compare.");
        return canvas;
    }
    let (width, height) = ((BODY.width - GUTTER) / 2.0, BODY.height / sections.len() as f64);
    for (row, section) in sections.iter().enumerate() {
        for (side, when) in ["before", "after"].into_iter().enumerate() {
            let (x, y) = (BODY.x + side as f64 * (width + GUTTER), BODY.y + row as f64 * height);
            let note = format!("{when}: {}  ·  {}", section.tightest(side, ruler), section.view());
            canvas.caption(Rect::new(x, y, width, TITLE), &section.name(ruler), &note);
            let combs = section.combs(Rect::new(x, y + TITLE, width, height - TITLE).inset(12.0));
            comb(&mut canvas, &combs[side], side, (side == 1).then_some(&combs[0]));
        }
    }
    canvas.text(prose::COMBS, [BODY.x, LEGEND_Y], NOTE);
    canvas
}

fn comb(canvas: &mut Canvas, comb: &Comb, side: usize, earlier: Option<&Comb>) {
    for &[root, tip] in &comb.teeth {
        canvas.line(root, tip, Pen::new(COMBS[side].mixed(PAPER, 0.45), 1.2));
    }
    let mut lines = |lines: &[Vec<Spot>], pen: Pen| {
        lines.iter().flat_map(|line| line.windows(2)).for_each(|chord| canvas.line(chord[0], chord[1], pen));
    };
    lines(&comb.envelopes, Pen::new(COMBS[side], 1.8));
    lines(earlier.map_or(&[], |earlier| &earlier.curves), Pen::new(MUTED.mixed(PAPER, 0.3), 1.2));
    lines(&comb.curves, Pen::new(INK, 2.6));
}
