//! Text in the embedded DejaVu font.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontArc, FontVec, GlyphId, point};

use super::canvas::Canvas;
use crate::layout::Spot;
use crate::palette::Rgb;
use crate::prose::harmless;

/// DejaVu has no Chinese, Japanese or Korean. Names in those are set in the first of these fonts that is installed.
const SYSTEM_FONTS: [&str; 5] = [
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/google-noto-sans-cjk-fonts/NotoSansCJK-Regular.ttc",
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    r"C:\Windows\Fonts\msyh.ttc",
];

/// From the middle of a line of text down to its baseline, in ems: half the height of a digit.
const BASELINE: f64 = 0.36;

static EMBEDDED: LazyLock<[Option<FontArc>; 2]> =
    LazyLock::new(|| [dejavu::sans::regular(), dejavu::sans::bold()].map(|bytes| FontArc::try_from_slice(bytes).ok()));

static SYSTEM: LazyLock<Option<FontArc>> = LazyLock::new(|| {
    SYSTEM_FONTS.iter().find_map(|path| FontVec::try_from_vec(std::fs::read(path).ok()?).ok().map(FontArc::new))
});

/// How text is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Font {
    /// The em, in pixels.
    pub size: f64,
    pub bold: bool,
    pub colour: Rgb,
}

/// One character, ready to draw.
struct Letter {
    face: &'static FontArc,
    id: GlyphId,
    /// Pixels for each unit of the face.
    scale: f64,
    advance: f64,
}

impl Font {
    pub const fn regular(size: f64, colour: Rgb) -> Self {
        Self { size, bold: false, colour }
    }

    pub const fn bold(size: f64, colour: Rgb) -> Self {
        Self { size, bold: true, colour }
    }

    /// From one line of a paragraph to the next.
    pub fn leading(self) -> f64 {
        1.35 * self.size
    }

    fn letter(self, c: char) -> Option<Letter> {
        let (own, has) = (EMBEDDED[usize::from(self.bold)].as_ref()?, |face: &&FontArc| face.glyph_id(c).0 != 0);
        let face = Some(own).filter(has).or_else(|| SYSTEM.as_ref().filter(has)).unwrap_or(own);
        let (id, scale) = (face.glyph_id(c), self.size / f64::from(face.units_per_em()?));
        Some(Letter { face, id, scale, advance: scale * f64::from(face.h_advance_unscaled(id)) })
    }

    fn letters(self, text: &str) -> Vec<Letter> {
        harmless(text).chars().filter_map(|c| self.letter(c)).collect()
    }

    pub fn width(self, text: &str) -> f64 {
        self.letters(text).iter().map(|letter| letter.advance).sum()
    }

    /// `text`, cut short with an ellipsis if it is wider than `width`.
    pub fn fitted(self, text: &str, width: f64) -> String {
        if self.width(text) <= width {
            return text.to_owned();
        }
        let mut room = width - self.width("…");
        let fits = |c: &char| {
            room -= self.width(&c.to_string());
            room >= 0.0
        };
        text.chars().take_while(fits).chain(['…']).collect()
    }

    /// `text` in at most `most` lines of `width`.
    pub fn wrapped(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            let full = lines.len() >= most;
            match lines.last_mut() {
                Some(line) if full || self.width(&format!("{line} {word}")) <= width => line.extend([" ", word]),
                _ => lines.push(word.to_owned()),
            }
        }
        lines.iter().map(|line| self.fitted(line, width)).collect()
    }

    /// Gives `plot` each pixel of `text` with its cover, the middle of the text's left end being at `start`.
    pub fn trace(self, text: &str, start: Spot, mut plot: impl FnMut(i64, i64, f64)) {
        let (mut x, baseline) = (start[0], (start[1] + BASELINE * self.size).round());
        for Letter { face, id, scale, advance } in self.letters(text) {
            let glyph =
                id.with_scale_and_position(scale as f32 * face.height_unscaled(), point(x as f32, baseline as f32));
            if let Some(outline) = face.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| {
                    plot(corner.x as i64 + i64::from(x), corner.y as i64 + i64::from(y), cover.into())
                });
            }
            x += advance;
        }
    }
}

impl Canvas {
    /// Writes from `start`, the middle of the text's left end. Gives the x at which the text ends.
    pub fn text(&mut self, text: &str, start: Spot, font: Font) -> f64 {
        font.trace(text, start, |x, y, cover| self.blend(x, y, font.colour, cover));
        start[0] + font.width(text)
    }

    pub fn centred_text(&mut self, text: &str, [x, y]: Spot, font: Font) {
        self.text(text, [x - font.width(text) / 2.0, y], font);
    }

    /// Writes up to `most` lines of `width`. Gives the y of the line that would come next.
    pub fn paragraph(&mut self, text: &str, [x, mut y]: Spot, width: f64, most: usize, font: Font) -> f64 {
        for line in font.wrapped(text, width, most) {
            self.text(&line, [x, y], font);
            y += font.leading();
        }
        y
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::palette::INK;

    #[test]
    fn wrapped_text_keeps_to_its_box() {
        let font = Font::regular(20.0, INK);
        let lines = font.wrapped(&format!("Türgriff {} and more words than fit", "w".repeat(40)), 150.0, 3);
        assert_eq!(lines.len(), 3);
        assert!(lines.iter().all(|line| font.width(line) <= 150.0), "{lines:?}");
        assert!(lines[0] == "Türgriff" && lines[1].ends_with('…') && lines[2].ends_with('…'), "{lines:?}");
    }
}
