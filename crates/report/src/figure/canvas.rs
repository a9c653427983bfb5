//! A picture in memory, and anti-aliased shapes on it.

use crate::layout::{Rect, Spot, distance};
use crate::palette::{PAPER, Rgb};

/// A dash and the gap after it, in widths of the line.
const DASH_PERIOD: f64 = 4.0;

/// The share of that period that is inked.
const DASH_SHARE: f64 = 0.6;

/// How a line is drawn. Its ends are round, so a line of no length is a disc.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Rgb,
    /// The width at the start and at the end, in pixels.
    pub widths: [f64; 2],
    pub dashed: bool,
}

impl Pen {
    pub fn new(colour: Rgb, width: f64) -> Self {
        Self { colour, widths: [width; 2], dashed: false }
    }
}

pub(crate) struct Canvas {
    pub width: usize,
    pub height: usize,
    /// Row by row, from the top.
    pub pixels: Vec<[u8; 3]>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![PAPER.0; width * height] }
    }

    /// Lays `colour` over one pixel, if that is on the canvas.
    pub fn blend(&mut self, x: i64, y: i64, colour: Rgb, opacity: f64) {
        if opacity > 0.0 && (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y) {
            let pixel = &mut self.pixels[y as usize * self.width + x as usize];
            *pixel = Rgb(*pixel).mixed(colour, opacity.min(1.0)).0;
        }
    }

    /// The pixels that meet the stretch from `low` to `high` of a side `size` long.
    fn span(low: f64, high: f64, size: usize) -> std::ops::Range<i64> {
        (low.floor() as i64).max(0)..(high.ceil() as i64).min(size as i64)
    }

    /// Fills a box whose corners are rounded to `radius`.
    pub fn fill(&mut self, rect: Rect, radius: f64, colour: Rgb) {
        let radius = radius.max(0.5).min(rect.width / 2.0).min(rect.height / 2.0);
        let core = rect.inset(radius);
        for y in Self::span(rect.y, rect.bottom(), self.height) {
            for x in Self::span(rect.x, rect.right(), self.width) {
                let spot = [x as f64 + 0.5, y as f64 + 0.5];
                self.blend(x, y, colour, radius + 0.5 - distance(spot, core.nearest(spot)));
            }
        }
    }

    pub fn disc(&mut self, centre: Spot, radius: f64, colour: Rgb) {
        self.line(centre, centre, Pen::new(colour, 2.0 * radius));
    }

    pub fn ring(&mut self, centre: Spot, radius: f64, pen: Pen) {
        let reach = radius + pen.widths[0];
        for y in Self::span(centre[1] - reach, centre[1] + reach, self.height) {
            for x in Self::span(centre[0] - reach, centre[0] + reach, self.width) {
                let off = (distance([x as f64 + 0.5, y as f64 + 0.5], centre) - radius).abs();
                self.blend(x, y, pen.colour, pen.widths[0] / 2.0 + 0.5 - off);
            }
        }
    }

    pub fn frame(&mut self, rect: Rect, pen: Pen) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]].map(|corner| rect.at(corner));
        corners.windows(2).for_each(|side| self.line(side[0], side[1], pen));
    }

    pub fn line(&mut self, from: Spot, to: Spot, pen: Pen) {
        self.veiled_line(from, to, pen, |_, _, _| 1.0);
    }

    /// A line whose opacity is `veil(x, y, share of the way)` at each pixel.
    pub fn veiled_line(&mut self, from: Spot, to: Spot, pen: Pen, veil: impl Fn(i64, i64, f64) -> f64) {
        let (way, length) = ([to[0] - from[0], to[1] - from[1]], distance(from, to));
        let reach = pen.widths[0].max(pen.widths[1]) / 2.0 + 1.0;
        for y in Self::span(from[1].min(to[1]) - reach, from[1].max(to[1]) + reach, self.height) {
            let down = y as f64 + 0.5 - from[1];
            let crossing = |off: f64| from[0] + way[0] * ((down + off) / way[1]).clamp(0.0, 1.0);
            let [a, b] = if way[1] == 0.0 { [from[0], to[0]] } else { [-reach, reach].map(crossing) };
            for x in Self::span(a.min(b) - reach, a.max(b) + reach, self.width) {
                let right = x as f64 + 0.5 - from[0];
                let along = (right * way[0] + down * way[1]) / (length * length).max(f64::MIN_POSITIVE);
                let along = along.clamp(0.0, 1.0);
                let half = (pen.widths[0] + along * (pen.widths[1] - pen.widths[0])) / 2.0;
                let cover = half + 0.5 - distance([right, down], [along * way[0], along * way[1]]);
                let in_gap = pen.dashed && (along * length / (DASH_PERIOD * pen.widths[0])).fract() > DASH_SHARE;
                if cover > 0.0 && !in_gap {
                    self.blend(x, y, pen.colour, cover.min(1.0) * veil(x, y, along));
                }
            }
        }
    }

    /// Copies `other` here, with its top left corner at `(x, y)`. It must fit.
    pub fn paste(&mut self, other: &Self, x: usize, y: usize) {
        for (row, pixels) in other.pixels.chunks(other.width).enumerate() {
            self.pixels[(y + row) * self.width + x..][..other.width].copy_from_slice(pixels);
        }
    }

    pub fn png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_slanted_line_inks_its_own_area() {
        let mut canvas = Canvas::new(100, 100);
        canvas.line([20.3, 10.0], [50.3, 50.0], Pen::new(Rgb([0; 3]), 6.0));
        let inked: f64 = canvas.pixels.iter().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum();
        assert!((inked / (50.0 * 6.0 + PI * 9.0) - 1.0).abs() < 0.01, "{inked}");
    }
}
