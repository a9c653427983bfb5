//! The best shape as a designer judges it: its signed deviation, its change of curvature, and its zebra before and after.

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_findings::words::significant;
use unknot_model::Vec3;

use super::canvas::{Canvas, Pen};
use super::diverging::Diverging;
use super::lens::Lens;
use super::text::Font;
use super::view::{Paint, View};
use super::{BODY, SIZE, subject, titled};
use crate::layout::Rect;
use crate::palette::{CURVATURE, DEVIATION, INK, LIMIT, MUTED, PAPER, RULE, Rgb, SIGNED};
use crate::prose;
use crate::quality::{Quality, Scan, Wall, peak};
use crate::scene::Scene;

/// The room for a tile's title, and for its colour scale, and the space between tiles, in pixels.
const TITLE: f64 = 40.0;
const SCALE: f64 = 50.0;
const GUTTER: f64 = 36.0;

/// A change of curvature under that of a radius so many times the model's is none.
const FLAT_RADII: f64 = 1e3;

#[derive(Clone, Copy)]
enum Tile<'a> {
    Deviation,
    Curvature,
    /// Before (0) or after (1).
    Zebra(usize),
    Thickness(&'a Wall),
    Thinning(&'a Wall),
    Residuals(&'a Scan),
    Histogram(&'a Scan),
}

struct Sheet<'a> {
    scene: &'a Scene,
    findings: &'a Findings,
    quality: &'a Quality,
    lens: Lens,
    size: [usize; 2],
}

pub(super) fn draw(name: &str, scene: &Scene, findings: &Findings, quality: Option<&Quality>) -> Canvas {
    let mut canvas = titled(name, "The surface", &subject(scene, findings, quality));
    let Some(quality) = quality else {
        canvas.excuse(BODY, "There is no deformed surface to judge.");
        return canvas;
    };
    let (mut top, mut bottom) = (vec![Tile::Deviation, Tile::Curvature], vec![Tile::Zebra(0), Tile::Zebra(1)]);
    if let Some(wall) = &quality.wall {
        top.push(Tile::Thickness(wall));
        bottom.push(Tile::Thinning(wall));
    }
    if let Some(scan) = &quality.scan {
        top.push(Tile::Residuals(scan));
        bottom.push(Tile::Histogram(scan));
    }
    let width = ((BODY.width + GUTTER) / top.len() as f64 - GUTTER).floor();
    let height = ((SIZE[1] as f64 - BODY.y - GUTTER + SCALE) / 2.0).floor() - SCALE / 2.0;
    let lens = Lens::new(scene.camera, quality.pose.places().chain(scene.initial.places()));
    let lens = lens.fitted([width as usize, (height - TITLE - SCALE) as usize], [12.0, 6.0]);
    let sheet = Sheet { scene, findings, quality, lens, size: [width as usize, height as usize] };
    let tiles: Vec<_> = [top, bottom]
        .into_iter()
        .enumerate()
        .flat_map(|(row, own)| (0..).zip(own).map(move |own| (row, own)))
        .collect();
    let pictures: Vec<Canvas> = tiles.par_iter().map(|(_, (_, tile))| sheet.tile(*tile)).collect();
    for ((row, (column, _)), picture) in tiles.into_iter().zip(pictures) {
        let (x, y) = (BODY.x + f64::from(column) * (width + GUTTER), BODY.y + row as f64 * (height + GUTTER / 2.0));
        canvas.paste(&picture, x as usize, y as usize);
    }
    canvas
}

impl Sheet<'_> {
    fn tile(&self, tile: Tile<'_>) -> Canvas {
        let (quality, unit, mut canvas) =
            (self.quality, self.findings.units.name(), Canvas::new(self.size[0], self.size[1]));
        let (title, note) = match tile {
            Tile::Deviation => {
                let most = peak(&quality.deviations).1;
                let scale = Diverging::banded(SIGNED, most.max(self.findings.tolerance.length));
                self.map(&mut canvas, &quality.deviations, &scale, ["sunk", "raised"], (&quality.touches, LIMIT));
                let limits = if quality.touches.is_empty() { "" } else { "; yellow dots touch a limit" };
                ("Deviation", format!("along the normal, up to {} {unit}{limits}", significant(most, 3)))
            }
            Tile::Curvature => {
                let (vertex, most) = peak(&quality.bends);
                let top = quality.pose.places().nth(vertex).filter(|_| quality.furthest.is_some());
                let [usual, end] =
                    [quality.usual_bend, most].map(|own| own.max((FLAT_RADII * self.scene.radius).recip()));
                let scale = Diverging::peaked(CURVATURE, usual, end);
                self.map(&mut canvas, &quality.bends, &scale, ["hollower", "fuller"], (&Vec::from_iter(top), PAPER));
                ("Change of mean curvature", format!("{} /{unit} at the dot", significant(most, 2)))
            }
            Tile::Zebra(side) => {
                let pose = [&self.scene.initial, &quality.pose][side];
                canvas.paste(&View::new(self.scene, pose, self.lens, Paint::Zebra, 1.0).canvas, 0, TITLE as usize);
                ("Zebra", ["before", "after"][side].to_owned())
            }
            Tile::Thickness(wall) => {
                let end = wall.scale_end();
                self.wall(&mut canvas, &wall.thicknesses[1], &|value| DEVIATION.at(value / end));
                let ticks = [0.0, 0.5, 1.0].map(|share| (share, significant(share * end, 3)));
                canvas.colour_bar(self.bar(), |share| DEVIATION.at(share), &ticks);
                ("Wall thickness", format!("after, in {unit}; grey has no wall"))
            }
            Tile::Thinning(wall) => {
                let scale = Diverging::banded(SIGNED, wall.largest_change().max(self.findings.tolerance.length));
                self.wall(&mut canvas, &wall.changes(), &|value| scale.colour(value));
                self.scale(&mut canvas, &scale, ["thinner", "thicker"]);
                ("Change of thickness", format!("up to {} {unit}", significant(wall.largest_change(), 3)))
            }
            Tile::Residuals(scan) => {
                self.residuals(&mut canvas, scan);
                ("Measurements", format!("off the shape, in {unit}; outliers ringed"))
            }
            Tile::Histogram(scan) => {
                self.histogram(&mut canvas, scan);
                ("Residuals", format!("{} {unit} RMS, without the outliers", significant(scan.spread(), 2)))
            }
        };
        canvas.caption(Rect::new(0.0, 0.0, self.size[0] as f64, TITLE), title, &note);
        canvas
    }

    fn map(&self, canvas: &mut Canvas, values: &[f64], scale: &Diverging, ends: [&str; 2], dots: (&[Vec3], Rgb)) {
        let mut view = View::new(self.scene, &self.quality.pose, self.lens, Paint::Sided(values, scale), 1.0);
        dots.0.iter().for_each(|&at| view.dot(at, 9.0, dots.1, INK, 0.3));
        canvas.paste(&view.canvas, 0, TITLE as usize);
        self.scale(canvas, scale, ends);
    }

    fn wall(&self, canvas: &mut Canvas, values: &[f64], colour: &dyn Fn(f64) -> Rgb) {
        let view = View::new(self.scene, &self.quality.pose, self.lens, Paint::Mapped(values, colour), 1.0);
        canvas.paste(&view.canvas, 0, TITLE as usize);
    }

    /// Where a tile's colour scale goes.
    fn bar(&self) -> Rect {
        let [width, height] = self.size.map(|side| side as f64);
        Rect::around([width / 2.0, height - SCALE + 14.0], [(width - 190.0).min(520.0), 14.0])
    }

    /// Draws a colour scale along the foot of a tile, with a word at each end, and gives its box.
    fn scale(&self, canvas: &mut Canvas, scale: &Diverging, ends: [&str; 2]) -> Rect {
        let (bar, font) = (self.bar(), Font::regular(17.0, MUTED));
        let mut ticks = scale.ticks();
        if ticks.iter().any(|tick| font.width(&tick.1) > bar.width / ticks.len() as f64) {
            // The scale is symmetric, so each size is still given once.
            ticks.retain(|tick| tick.0 < 0.1 || (0.5..0.9).contains(&tick.0));
        }
        canvas.colour_bar(bar, |share| scale.along(share), &ticks);
        canvas.text(ends[0], [bar.x - 12.0 - font.width(ends[0]), bar.centre()[1]], font);
        canvas.text(ends[1], [bar.right() + 12.0, bar.centre()[1]], font);
        bar
    }

    fn residuals(&self, canvas: &mut Canvas, scan: &Scan) {
        let (scale, width) = (Diverging::even(SIGNED, scan.reach), 11.0 * scan.boldness());
        let mut view = View::new(self.scene, &self.quality.pose, self.lens, Paint::Bare, 1.0);
        for (own, &at) in scan.residuals.iter().zip(&self.quality.scanned).rev() {
            match own.is_outlier {
                true => view.ringed(at, 16.0, scale.colour(own.signed)),
                false => view.line([at; 2], Pen::new(scale.colour(own.signed), width), 0.0),
            }
        }
        canvas.paste(&view.canvas, 0, TITLE as usize);
        self.scale(canvas, &scale, ["under", "over"]);
    }

    fn histogram(&self, canvas: &mut Canvas, scan: &Scan) {
        let (scale, counts) = (Diverging::even(SIGNED, scan.reach), scan.histogram());
        let bar = self.scale(canvas, &scale, ["under", "over"]);
        let names: Vec<String> = scan.outliers().iter().map(|own| own.name.clone()).collect();
        let note = prose::outliers(&names).unwrap_or_else(|| "There are no outliers.".to_owned());
        let top = canvas.paragraph(&note, [0.0, TITLE + 16.0], self.size[0] as f64, 2, Font::regular(17.0, MUTED));
        let (width, most) = (bar.width / counts.len() as f64, counts.iter().copied().max().unwrap_or(0).max(1));
        for (k, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let height = ((bar.y - 4.0 - top) * count as f64 / most as f64).max(3.0);
            let column = Rect::new(bar.x + k as f64 * width, bar.y - 4.0 - height, width - 1.0, height);
            canvas.fill(column, 0.0, RULE.mixed(INK, 0.3));
            canvas.fill(column.inset(1.0), 0.0, scale.along((k as f64 + 0.5) / counts.len() as f64));
        }
    }
}
