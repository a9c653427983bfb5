//! PNG figures that stand alone, sized for a slide.

mod bands;
mod canvas;
mod chart;
mod diverging;
mod labels;
mod lens;
mod model;
mod raster;
mod scores;
mod sections;
mod sheet;
mod structure;
mod surface;
mod sweep;
mod text;
mod view;

use rayon::prelude::*;
use unknot_findings::Findings;
use unknot_model::Shape;

use crate::ReportError;
use crate::layout::{Rect, Spot};
use crate::palette::{INK, MUTED, PAPER, RULE, Rgb};
use crate::prose;
use crate::quality::Quality;
use crate::scene::Scene;
use canvas::Canvas;
pub(crate) use sheet::MOST_TILES;
pub use sweep::sweep_figure;
use text::Font;

/// In pixels.
pub(crate) const SIZE: [usize; 2] = [1920, 1080];

/// Where a figure's picture goes, between its title and its legend.
const BODY: Rect = Rect::new(64.0, 150.0, 1792.0, 830.0);

/// The middle of the legend's line.
const LEGEND_Y: f64 = 1028.0;

const NOTE: Font = Font::regular(21.0, MUTED);

/// The figures of a report, as PNG files.
pub(crate) struct Figures {
    pub model: Vec<u8>,
    pub configurations: Vec<u8>,
    pub surface: Vec<u8>,
    pub sections: Vec<u8>,
    pub scores: Vec<u8>,
    pub structure: Vec<u8>,
}

impl Figures {
    /// `best` has the shapes of the best configurations, each with its index.
    pub fn new(
        name: &str,
        scene: &Scene,
        findings: &Findings,
        best: &[(usize, Shape)],
        quality: Option<&Quality>,
    ) -> Result<Self, ReportError> {
        let jobs: [&(dyn Fn() -> Result<Canvas, ReportError> + Sync); 6] = [
            &|| Ok(model::draw(name, scene, findings)),
            &|| Ok(sheet::draw(name, scene, findings, best)),
            &|| Ok(surface::draw(name, scene, findings, quality)),
            &|| Ok(sections::draw(name, scene, findings, quality)),
            &|| scores::draw(name, findings),
            &|| structure::draw(name, findings),
        ];
        let files: Vec<Vec<u8>> = jobs.par_iter().map(|job| Ok(job()?.png()?)).collect::<Result<_, ReportError>>()?;
        let [model, configurations, surface, sections, scores, structure] = files.try_into().unwrap_or_default();
        Ok(Self { model, configurations, surface, sections, scores, structure })
    }

    /// Figures that only say `why` they are empty.
    pub fn blank(why: &str) -> Result<Self, ReportError> {
        let mut canvas = Canvas::new(SIZE[0], SIZE[1]);
        canvas.excuse(BODY, why);
        let png = canvas.png()?;
        let [model, configurations, surface, sections, scores, structure] = std::array::from_fn(|_| png.clone());
        Ok(Self { model, configurations, surface, sections, scores, structure })
    }
}

/// An empty figure about the problem `name`.
fn titled(name: &str, title: &str, subtitle: &str) -> Canvas {
    let mut canvas = Canvas::new(SIZE[0], SIZE[1]);
    let (bold, plain) = (Font::bold(36.0, INK), Font::regular(36.0, INK));
    let name = if name.is_empty() { String::new() } else { format!("{}  ", bold.fitted(name, BODY.width / 2.0)) };
    let x = canvas.text(&name, [BODY.x, 62.0], bold);
    canvas.paragraph(title, [x, 62.0], BODY.right() - x, 1, plain);
    canvas.paragraph(subtitle, [BODY.x, 112.0], BODY.width, 1, Font::regular(23.0, MUTED));
    canvas
}

/// Which shape is judged.
fn subject(scene: &Scene, findings: &Findings, quality: Option<&Quality>) -> String {
    match quality.filter(|_| !findings.conflicts.is_empty()) {
        Some(own) => format!("Way out {}: remove {}.", own.index + 1, prose::removal(findings, own.index)),
        None => prose::verdict_beside(findings, scene.measurements),
    }
}

impl Canvas {
    /// Heads a part of a figure: a rule along the top of `place`, a title, and a note after it.
    fn caption(&mut self, place: Rect, title: &str, note: &str) {
        self.fill(Rect::new(place.x, place.y, place.width, 2.0), 0.0, RULE);
        let x = self.text(title, [place.x, place.y + 22.0], Font::bold(20.0, INK)) + 14.0;
        self.paragraph(note, [x, place.y + 22.0], place.right() - x, 1, Font::regular(19.0, MUTED));
    }

    /// Says in the middle of `place` why nothing is drawn there.
    fn excuse(&mut self, place: Rect, why: &str) {
        self.centred_text(why, place.centre(), Font::regular(26.0, MUTED));
    }

    /// A number on a coloured disc.
    fn badge(&mut self, centre: Spot, radius: f64, number: usize, colour: Rgb) {
        let text = number.to_string();
        self.disc(centre, radius, colour);
        self.centred_text(&text, centre, Font::bold(radius * 1.2_f64.min(2.1 / text.len() as f64), PAPER));
    }

    /// One entry of the legend, from `x` on: what `symbol` draws round a spot, and its meaning. Gives the next x.
    fn key(&mut self, x: f64, meaning: &str, symbol: impl Fn(&mut Self, Spot)) -> f64 {
        symbol(self, [x + 20.0, LEGEND_Y]);
        self.text(meaning, [x + 50.0, LEGEND_Y], NOTE) + 36.0
    }

    /// A colour scale in the legend, from `x` on. Colours and ticks go by the share of its length. Gives the next x.
    fn colour_scale(&mut self, x: f64, title: &str, colour: impl Fn(f64) -> Rgb, ticks: &[(f64, String)]) -> f64 {
        let bar = Rect::new(self.text(title, [x, LEGEND_Y], NOTE).round() + 36.0, LEGEND_Y - 10.0, 560.0, 20.0);
        self.colour_bar(bar, colour, ticks);
        bar.right() + 64.0
    }

    fn colour_bar(&mut self, bar: Rect, colour: impl Fn(f64) -> Rgb, ticks: &[(f64, String)]) {
        self.fill(bar.inset(-1.0), 0.0, RULE);
        for step in (0..bar.width as usize).map(|step| step as f64) {
            self.fill(Rect::new(bar.x + step, bar.y, 1.0, bar.height), 0.0, colour((step + 0.5) / bar.width));
        }
        for (share, text) in ticks {
            self.centred_text(text, [bar.x + share * bar.width, bar.bottom() + 18.0], Font::regular(18.0, MUTED));
        }
    }
}
