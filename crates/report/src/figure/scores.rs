//! The plot of df against dg, coloured by cond.

use unknot_findings::Findings;
use unknot_findings::words::counted;

use super::canvas::{Canvas, Pen};
use super::chart::chart;
use super::text::Font;
use super::{BODY, NOTE, titled};
use crate::ReportError;
use crate::layout::{Rect, Spot};
use crate::palette::{CONDITION, INK, MUTED, PAPER};
use crate::plot::{DF_TITLE, ScorePlot};
use crate::prose::{self, grouped};

/// The width of the list of ranks, in pixels, and the most that it lists.
const LIST_WIDTH: f64 = 440.0;
const MOST_LISTED: usize = 12;

/// Up to so many marks are drawn large.
const FEW: usize = 60;

pub(super) fn draw(name: &str, findings: &Findings) -> Result<Canvas, ReportError> {
    let plot = ScorePlot::new(findings);
    let failed = findings.configurations.len() - plot.marks.len();
    let failed = if failed > 0 { format!(" {} could not be solved.", counted(failed, "other")) } else { String::new() };
    let subtitle = match plot.marks.len() {
        1 => format!("One configuration was solved.{failed}"),
        count => {
            format!("{} configurations, numbered by rank. Lower is better on every scale.{failed}", grouped(count))
        }
    };
    let mut canvas = titled(name, "How the ways out score", &subtitle);
    if plot.marks.is_empty() {
        canvas.excuse(BODY, "No shape was solved, so there are no scores.");
        return Ok(canvas);
    }
    let place = Rect::new(BODY.x, BODY.y + 16.0, BODY.width - LIST_WIDTH - 50.0, BODY.height - 24.0);
    let frame = chart(&mut canvas, place, (&plot.df, DF_TITLE), (&plot.dg, &plot.dg_title))?;
    let radius = if plot.marks.len() <= FEW { 12.0 } else { 7.0 };
    let ring = |canvas: &mut Canvas, spot: Spot| canvas.ring(spot, radius + 5.0, Pen::new(INK, 2.5));
    for mark in plot.marks.iter().rev() {
        canvas.disc(frame.at(mark.at), radius + 1.0, PAPER);
        canvas.disc(frame.at(mark.at), radius, mark.colour);
    }
    plot.marks.iter().filter(|mark| mark.unbeaten).for_each(|mark| ring(&mut canvas, frame.at(mark.at)));
    let font = Font::bold(20.0, INK);
    for tag in plot.tags(frame, radius + 6.0, |text| [font.width(text) + 8.0, 28.0]) {
        if let Some([from, to]) = tag.leader {
            canvas.line(from, to, Pen::new(MUTED, 1.0));
        }
        canvas.centred_text(&tag.text, tag.place.centre(), font);
    }
    ranks(&mut canvas, findings);
    let x = canvas.key(BODY.x, "Unbeaten on df, dg and cond together", ring) + 30.0;
    if let Some([low, high]) = plot.condition_ends() {
        canvas.colour_scale(x, "cond: sensitivity", |share| CONDITION.at(share), &[(0.0, low), (1.0, high)]);
    } else {
        let cond = findings.configurations.iter().find_map(|own| own.cond);
        canvas.text(&format!("cond (sensitivity) is {} throughout", prose::score(cond)), [x, super::LEGEND_Y], NOTE);
    }
    Ok(canvas)
}

/// Lists at the right what the best configurations remove.
fn ranks(canvas: &mut Canvas, findings: &Findings) {
    let (x, font) = (BODY.right() - LIST_WIDTH, Font::regular(20.0, INK));
    canvas.text("Removed", [x + 48.0, BODY.y + 24.0], NOTE);
    let mut y = BODY.y + 66.0;
    for index in 0..findings.configurations.len().min(MOST_LISTED) {
        canvas.text(&(index + 1).to_string(), [x, y], Font { bold: true, ..font });
        y = canvas.paragraph(&prose::removal(findings, index), [x + 48.0, y], LIST_WIDTH - 48.0, 2, font) + 8.0;
    }
}
