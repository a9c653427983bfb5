//! The best configurations, as deviation maps on one colour scale.

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::Shape;

use super::bands::Bands;
use super::canvas::{Canvas, Pen};
use super::lens::Lens;
use super::model::fixed_keys;
use super::text::Font;
use super::view::{Paint, View};
use super::{BODY, titled};
use crate::layout::Rect;
use crate::palette::{INK, MUTED, RULE};
use crate::prose::{self, MOST_NAMES, score};
use crate::scene::{Glyph, Pose, Scene};

/// The most configurations on the sheet.
pub(crate) const MOST_TILES: usize = 9;

/// The most tiles in a row; narrower ones have no room for their scores.
const MOST_COLUMNS: usize = 5;

/// Narrower tiles must show the model this many times as large to be worth their cramped captions.
const NARROWING: f64 = 1.25;

/// The height of a caption with one line of names, and the space between tiles, in pixels.
const CAPTION: f64 = 66.0;
const GUTTER: f64 = 24.0;

/// A close-up shows all that moves by this share of its shape's largest move.
const NOTABLE: f64 = 0.05;

const NAMES: Font = Font::regular(20.0, INK);

/// The room for a rank before its caption, in pixels.
const RANK: f64 = 28.0;

struct Tile<'a> {
    /// Its configuration.
    index: usize,
    caption: String,
    pose: Pose,
    /// The furthest that anything moves.
    largest: f64,
    /// The removed constraints to draw.
    marked: Vec<&'a Glyph>,
}

impl<'a> Tile<'a> {
    fn new(scene: &'a Scene, findings: &Findings, index: usize, shape: &Shape) -> Self {
        let (pose, own, first) = (scene.pose(shape), &findings.configurations[index], &findings.configurations[0]);
        let largest = pose.moves(&scene.initial).map(|moved| moved.1).fold(findings.tolerance.length, f64::max);
        let telling = |name: &String| own.remove.contains(name) && !(is_long(findings) && first.remove.contains(name));
        let removal = prose::removal(findings, index);
        let caption = removal.strip_prefix("as 1,").map_or(format!("Remove {removal}"), |rest| format!("As 1,{rest}"));
        Self {
            index,
            caption,
            pose,
            largest,
            marked: scene.glyphs.iter().filter(|glyph| telling(&glyph.name)).collect(),
        }
    }

    fn picture(&self, scene: &Scene, lens: Lens, bands: &Bands) -> Canvas {
        let weight = (lens.size[0].min(lens.size[1]) as f64 / 600.0).clamp(0.6, 1.0);
        let mut view = View::new(scene, &self.pose, lens, Paint::Distance(bands), weight);
        let kept = |glyph: &&Glyph| glyph.bar && self.marked.iter().all(|marked| marked.name != glyph.name);
        scene.glyphs.iter().filter(kept).for_each(|glyph| view.constraint(glyph));
        self.marked.iter().for_each(|glyph| view.disputed(glyph, 1.0, true));
        view.joints();
        view.canvas
    }

    fn write(&self, canvas: &mut Canvas, place: Rect, findings: &Findings) {
        let own = &findings.configurations[self.index];
        canvas.fill(Rect::new(place.x, place.y, place.width, 2.0), 0.0, if self.index == 0 { INK } else { RULE });
        let (rank, y) = ((self.index + 1).to_string(), place.y + 24.0);
        canvas.text(&rank, [place.x, y], Font { bold: true, ..NAMES });
        let y = canvas.paragraph(&self.caption, [place.x + RANK, y], place.width - RANK, 2, NAMES);
        let scores = format!("df {}   dg {}   cond {}", score(own.df), score(own.dg), score(own.cond));
        let small = Font::regular(17.0, MUTED);
        let size = small.size * ((place.width - RANK) / small.width(&scores)).min(1.0);
        canvas.text(&scores, [place.x + RANK, y], Font { size, ..small });
    }
}

/// Whether so much is removed that tiles mark only how they differ from the first.
fn is_long(findings: &Findings) -> bool {
    findings.configurations.len() > 1 && findings.configurations[0].remove.len() > MOST_NAMES
}

pub(super) fn draw(name: &str, scene: &Scene, findings: &Findings, best: &[(usize, Shape)]) -> Canvas {
    if best.is_empty() {
        let mut canvas = titled(name, "The deformed shape", &prose::verdict_beside(findings, scene.measurements));
        canvas.excuse(BODY, "No shape was solved, so there is none to show.");
        return canvas;
    }
    let tiles: Vec<Tile<'_>> =
        best.par_iter().map(|(index, shape)| Tile::new(scene, findings, *index, shape)).collect();
    let moving = tiles.iter().find(|tile| tile.largest > findings.tolerance.length).unwrap_or(&tiles[0]);
    let bands = Bands::new(moving.largest, tiles.iter().map(|tile| tile.largest).fold(0.0, f64::max));
    let whole = Lens::new(scene.camera, tiles.iter().flat_map(|tile| tile.pose.places()));
    let notable = tiles.iter().flat_map(|tile| {
        let moved = tile.pose.moves(&scene.initial).filter(|moved| moved.1 > NOTABLE * tile.largest);
        moved.map(|moved| moved.0).chain(tile.marked.iter().flat_map(|glyph| scene.reach(glyph, &tile.pose.points)))
    });
    let close = whole.closer(scene.camera, notable).filter(|_| tiles[0].largest > findings.tolerance.length);
    let (columns, lens, caption) = arrange(close.unwrap_or(whole), &tiles);

    let mut canvas = heading(name, scene, findings, tiles.len(), close.is_some());
    let pictures: Vec<Canvas> = tiles.par_iter().map(|tile| tile.picture(scene, lens, &bands)).collect();
    for (k, (tile, picture)) in tiles.iter().zip(pictures).enumerate() {
        let [width, height] = lens.size.map(|side| side as f64);
        let x = BODY.x + (k % columns) as f64 * (width + GUTTER);
        let y = BODY.y + (k / columns) as f64 * (height + caption);
        canvas.paste(&picture, x as usize, (y + caption) as usize);
        tile.write(&mut canvas, Rect::new(x, y, width, caption), findings);
    }
    legend(&mut canvas, scene, findings, &bands);
    canvas
}

fn heading(name: &str, scene: &Scene, findings: &Findings, shown: usize, close: bool) -> Canvas {
    let close = if close { " Close up on what moves." } else { "" };
    if findings.conflicts.is_empty() {
        return titled(
            name,
            "The deformed shape",
            &format!("{}{close}", prose::verdict_beside(findings, scene.measurements)),
        );
    }
    let all = findings.configuration_count.to_usize() == Some(shown);
    let which = if all { "Scored ".to_owned() } else { format!("The best {shown} of ") };
    let order = if shown > 1 { ", best first, on one colour scale" } else { "" };
    titled(name, "The ways out", &format!("{which}{}{order}.{close}", prose::ways_out(findings)))
}

/// The number of columns that shows the model largest, with the lens of each picture and the height of its caption.
fn arrange(lens: Lens, tiles: &[Tile<'_>]) -> (usize, Lens, f64) {
    let option = |columns: usize| {
        let width = (BODY.width + GUTTER) / columns as f64 - GUTTER;
        let wraps = tiles.iter().any(|tile| NAMES.width(&tile.caption) > width.floor() - RANK);
        let caption = CAPTION + if wraps { NAMES.leading().ceil() } else { 0.0 };
        let height = BODY.height / tiles.len().div_ceil(columns) as f64 - caption;
        (columns, lens.fitted([width as usize, height as usize], [12.0, 14.0]), caption)
    };
    let fewest = tiles.len().div_ceil(3);
    let options = (fewest + 1..=tiles.len().min(MOST_COLUMNS)).map(option);
    options.fold(option(fewest), |best, next| if next.1.scale > NARROWING * best.1.scale { next } else { best })
}

fn legend(canvas: &mut Canvas, scene: &Scene, findings: &Findings, bands: &Bands) {
    let title = format!("Distance moved ({})", findings.units.name());
    let mut x = canvas.colour_scale(BODY.x, &title, |share| bands.along(share), &bands.ticks());
    if !findings.conflicts.is_empty() {
        let pen = Pen { dashed: true, ..Pen::new(MUTED, 3.5) };
        let meaning = if is_long(findings) { "Removed, unlike in 1" } else { "Removed" };
        x = canvas.key(x, meaning, |canvas, [x, y]| canvas.line([x - 18.0, y], [x + 18.0, y], pen));
    }
    fixed_keys(canvas, scene, x);
}
