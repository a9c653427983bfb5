//! The best configurations, as deviation maps on one colour scale.

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_findings::words::significant;
use unknot_model::Shape;

use super::canvas::{Canvas, Pen};
use super::model::fixed_keys;
use super::text::Font;
use super::view::{Bands, Lens, View};
use super::{BODY, titled};
use crate::layout::Rect;
use crate::palette::{INK, MUTED, RULE};
use crate::prose::{self, score};
use crate::scene::{Pose, Scene};

/// The most configurations on the sheet.
pub(crate) const MOST_TILES: usize = 9;

/// The most tiles in a row; narrower ones have no room for their scores.
const MOST_COLUMNS: usize = 5;

/// The height of a tile's caption, and the space between tiles, in pixels.
const CAPTION: f64 = 66.0;
const GUTTER: f64 = 24.0;

pub(super) fn draw(scene: &Scene, findings: &Findings, best: &[(usize, Shape)]) -> Canvas {
    let (title, subtitle) = match (findings.conflicts.is_empty(), best.len()) {
        (true, _) | (_, 0) => ("The deformed shape", prose::verdict(findings)),
        (_, shown) => {
            let some = findings.configuration_count.to_usize() != Some(shown);
            let which = if some { format!("The best {shown} of ") } else { String::new() };
            ("The ways out", format!("{which}{}, best first, on one colour scale.", prose::ways_out(findings)))
        }
    };
    let mut canvas = titled(&findings.name, title, &subtitle);
    if best.is_empty() {
        canvas.excuse(BODY, "No shape was solved, so there is none to show.");
        return canvas;
    }
    let poses: Vec<Pose> = best.par_iter().map(|(_, shape)| scene.pose(shape)).collect();
    let largest = poses.iter().map(|pose| pose.largest_move(&scene.initial)).fold(findings.tolerance.length, f64::max);
    let (bands, lens) = (Bands::new(largest), Lens::new(scene.camera, poses.iter().flat_map(Pose::places)));
    let (columns, lens, size) = arrange(lens, best.len());
    let weight = (size[0].min(size[1]) / 600.0).clamp(0.6, 1.0);

    let tile = |((index, _), pose): (&(usize, Shape), &Pose)| {
        let mut view = View::new(scene, pose, lens, Some(bands), weight);
        let removed = |name: &String| findings.configurations[*index].remove.contains(name);
        let kept_bars = scene.glyphs.iter().filter(|glyph| glyph.bar && !removed(&glyph.name));
        kept_bars.for_each(|glyph| view.constraint(glyph));
        scene.glyphs.iter().filter(|glyph| removed(&glyph.name)).for_each(|glyph| view.disputed(glyph, true));
        view.joints();
        view.canvas
    };
    let tiles: Vec<Canvas> = best.par_iter().zip(&poses).map(tile).collect();
    for (k, ((index, _), tile)) in best.iter().zip(tiles).enumerate() {
        let (x, y) =
            (BODY.x + (k % columns) as f64 * (size[0] + GUTTER), BODY.y + (k / columns) as f64 * (size[1] + CAPTION));
        canvas.paste(&tile, x as usize, (y + CAPTION) as usize);
        caption(&mut canvas, Rect::new(x, y, size[0], CAPTION), findings, *index);
    }
    legend(&mut canvas, scene, findings, bands);
    canvas
}

/// The number of columns that shows the model largest, with the lens and the size of each picture.
fn arrange(lens: Lens, count: usize) -> (usize, Lens, [f64; 2]) {
    let option = |columns: usize| {
        let width = (BODY.width + GUTTER) / columns as f64 - GUTTER;
        let size = [width, BODY.height / count.div_ceil(columns) as f64 - CAPTION].map(f64::floor);
        (columns, lens.fitted(size.map(|side| side as usize), [12.0, 14.0]), size)
    };
    let options = (count.div_ceil(3)..=count.min(MOST_COLUMNS)).map(option);
    options.reduce(|best, next| if next.1.scale > best.1.scale { next } else { best }).unwrap_or_else(|| option(1))
}

fn caption(canvas: &mut Canvas, place: Rect, findings: &Findings, index: usize) {
    let own = &findings.configurations[index];
    canvas.fill(Rect::new(place.x, place.y, place.width, 2.0), 0.0, if index == 0 { INK } else { RULE });
    let (y, font) = (place.y + 24.0, Font::regular(21.0, INK));
    let x = canvas.text(&format!("{}  ", index + 1), [place.x, y], Font { bold: true, ..font });
    canvas.paragraph(&format!("Remove {}", prose::removal(findings, index)), [x, y], place.right() - x, 1, font);
    let scores = format!("df {}   dg {}   cond {}", score(own.df), score(own.dg), score(own.cond));
    let small = Font::regular(18.0, MUTED);
    let small = Font { size: small.size * (place.width / small.width(&scores)).min(1.0), ..small };
    canvas.text(&scores, [place.x, y + 28.0], small);
}

fn legend(canvas: &mut Canvas, scene: &Scene, findings: &Findings, bands: Bands) {
    let tick = |band: usize| (band as f64 / bands.count as f64, significant(band as f64 * bands.step, 3));
    let longest = (0..=bands.count).map(|band| tick(band).1.len()).max().unwrap_or(1);
    let ticks: Vec<(f64, String)> = (0..=bands.count).step_by((longest * bands.count).div_ceil(40)).map(tick).collect();
    let title = format!("Distance moved ({})", findings.units.name());
    let mut x =
        canvas.colour_scale(BODY.x, &title, |share| bands.colour(share * bands.step * bands.count as f64), &ticks);
    if !findings.conflicts.is_empty() {
        let pen = Pen { dashed: true, ..Pen::new(MUTED, 3.5) };
        x = canvas.key(x, "Removed", |canvas, [x, y]| canvas.line([x - 18.0, y], [x + 18.0, y], pen));
    }
    fixed_keys(canvas, scene, x);
}
