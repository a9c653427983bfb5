//! Grids, ticks and axis titles by plotters, drawn on a [`Canvas`].

use std::convert::Infallible;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::{ChartBuilder, IntoDrawingArea, IntoFont, RGBColor, Ranged};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform};

use super::canvas::Canvas;
use super::text::Font;
use crate::ReportError;
use crate::axis::Axis;
use crate::layout::Rect;
use crate::palette::{INK, MUTED, RULE, Rgb};

/// The room for ticks and a title left of a chart, and under it, in pixels.
const LABEL_ROOM: [f64; 2] = [140.0, 90.0];

/// An axis and its title.
pub(crate) type Titled<'a> = (&'a Axis, &'a str);

/// Draws an empty chart in `place`, and gives the box inside its axes.
pub(crate) fn chart(canvas: &mut Canvas, place: Rect, across: Titled<'_>, up: Titled<'_>) -> Result<Rect, ReportError> {
    let fault = |error| ReportError::Chart(format!("{error}"));
    let area = Backend(canvas).into_drawing_area();
    let area = area.shrink((place.x as u32, place.y as u32), (place.width as u32, place.height as u32));
    let mut builder = ChartBuilder::on(&area);
    builder.y_label_area_size(LABEL_ROOM[0]).x_label_area_size(LABEL_ROOM[1]);
    let mut chart = builder.build_cartesian_2d(Shares(across.0), Shares(up.0)).map_err(fault)?;
    let colour = |Rgb([r, g, b])| RGBColor(r, g, b);
    let title = |(axis, title): Titled<'_>| format!("{title}{}", if axis.logarithmic { ", logarithmic" } else { "" });
    chart
        .configure_mesh()
        .light_line_style(colour(RULE))
        .bold_line_style(colour(RULE))
        .axis_style(colour(MUTED))
        .label_style(("sans-serif", 20).into_font().color(&colour(MUTED)))
        .axis_desc_style(("sans-serif", 22).into_font().color(&colour(INK)))
        .x_desc(title(across))
        .y_desc(title(up))
        .draw()
        .map_err(fault)?;
    let (x, y) = chart.plotting_area().get_pixel_range();
    Ok(Rect::new(x.start.into(), y.start.into(), (x.end - x.start).into(), (y.end - y.start).into()))
}

/// An axis as plotters sees it: from 0 to 1, with the axis's own ticks.
struct Shares<'a>(&'a Axis);

impl Ranged for Shares<'_> {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, share: &f64, (from, to): (i32, i32)) -> i32 {
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.0.ticks.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

impl ValueFormatter<f64> for Shares<'_> {
    fn format_ext(&self, share: &f64) -> String {
        self.0.ticks.iter().find(|tick| tick.0 == *share).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

/// Lets plotters draw on a canvas, with the canvas's text: plotters' own snaps each letter to a whole pixel.
struct Backend<'a>(&'a mut Canvas);

type Drawn<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

fn font(style: &impl BackendTextStyle) -> Font {
    Font::regular(style.size(), Rgb(style.color().rgb.into()))
}

impl DrawingBackend for Backend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.0.width as u32, self.0.height as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.0.blend(x.into(), y.into(), Rgb(colour.rgb.into()), colour.alpha);
        Ok(())
    }

    fn draw_text<Style: BackendTextStyle>(&mut self, text: &str, style: &Style, at: BackendCoord) -> Drawn {
        let (font, turn): (Font, FontTransform) = (font(style), style.transform());
        let left = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -font.width(text) / 2.0,
            HPos::Right => -font.width(text),
        };
        let middle = match style.anchor().v_pos {
            VPos::Top => font.size / 2.0,
            VPos::Center => 0.0,
            VPos::Bottom => -font.size / 2.0,
        };
        font.trace(text, [left, middle], |x, y, cover| {
            let (x, y) = turn.transform(x as i32, y as i32);
            self.0.blend((at.0 + x).into(), (at.1 + y).into(), font.colour, cover);
        });
        Ok(())
    }

    fn estimate_text_size<Style: BackendTextStyle>(&self, text: &str, style: &Style) -> Drawn<(u32, u32)> {
        Ok((font(style).width(text) as u32, style.size() as u32))
    }
}
