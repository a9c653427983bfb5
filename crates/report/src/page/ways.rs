//! The scored configurations, as a table and a plot.

use std::collections::HashMap;

use maud::{Markup, html};
use unknot_findings::words::{Ruler, significant};
use unknot_findings::{Configuration, Measure};

use super::Report;
use crate::layout::Rect;
use crate::palette::CONDITION;
use crate::plot::{DF_TITLE, ScorePlot};
use crate::prose::{self, grouped};

/// The plot's size, and the box inside its axes, in CSS pixels.
const SIZE: [f64; 2] = [460.0, 300.0];
const FRAME: Rect = Rect::new(62.0, 26.0, 388.0, 226.0);

/// The width of a digit in the plot's labels, and their height.
const DIGIT: [f64; 2] = [7.0, 14.0];

/// Up to so many marks are drawn large.
const FEW: usize = 60;

/// The scores of the best shape, each with what it means. The script keeps them those of the chosen one.
pub(super) fn scores(report: &Report<'_>) -> Markup {
    let (objective, best) = (report.findings.objective, prose::best(report.findings));
    let dg = format!("{} (objective: {})", prose::objective(objective), objective.name());
    let scores = [
        (
            "df",
            best.and_then(|own| own.df),
            "how far the removed constraints are missed, as a share of the values asked; for a position, it depends on the origin",
        ),
        ("dg", best.and_then(|own| own.dg), &dg),
        (
            "cond",
            best.and_then(|own| own.cond),
            "how sensitive the shape is to small changes in the constraints that are kept",
        ),
    ];
    html! {
        section #scores hidden[best.is_none()] {
            h2 { "Scores" }
            p.lead { "Of the chosen shape. Lower is better." }
            dl { @for (name, value, meaning) in scores { div { dt { (name) } dd { (prose::score(value)) } dd.quiet { (meaning) } } } }
        }
    }
}

pub(super) fn ways(report: &Report<'_>) -> Markup {
    let findings = report.findings;
    let (scored, ways) = (&findings.configurations, prose::ways_out(findings));
    html! {
        @if !findings.conflicts.is_empty() && !scored.is_empty() {
            section #ways {
                h2 { "The ways out" }
                p.lead {
                    @if prose::all_scored(findings) {
                        "Scored " (ways)
                    } @else {
                        "Scored " (grouped(scored.len())) " of " (ways)
                    }
                    ", best first."
                }
                div.scroller { (table(report)) }
                dl.glossary {
                    dt { "Rank" } dd { "by " (prose::RANKING) }
                    dt { "Miss" } dd { "how far the removed constraints are from what they ask, in all" }
                    dt { span.unbeaten {} }
                    dd { "unbeaten: no other scored way out is better on df, dg and cond together" }
                }
                @if scored.len() > 1 { (plot(&ScorePlot::new(findings))) }
            }
        }
    }
}

/// The total miss of a configuration's removed constraints: of the lengths, of the angles, and so on.
pub(crate) fn miss(own: &Configuration, measures: &HashMap<&String, Measure>, ruler: Ruler) -> String {
    let total = |measure: Measure| {
        let misses = own.misses.iter().filter(|(name, _)| measures.get(name) == Some(&measure)).map(|(_, &miss)| miss);
        Some(ruler.quantity(significant(misses.reduce(|a, b| a + b)?, 3).parse().ok()?, measure))
    };
    [Measure::Length, Measure::Angle, Measure::Area, Measure::Volume, Measure::Curvature]
        .into_iter()
        .filter_map(total)
        .collect::<Vec<_>>()
        .join(", ")
}

fn table(report: &Report<'_>) -> Markup {
    let (findings, constraints) = (report.findings, report.problem.constraints());
    let measures = constraints.iter().map(|own| (&own.name, own.relation.measure())).collect();
    let row = |index: usize, own: &Configuration| {
        let rank = index + 1;
        html! {
            tr data-index=(index) {
                td.rank data-value=(rank) {
                    input.needs-script type="radio" name="shown" value=(index) aria-label={ "Show way out " (rank) };
                    (rank)
                    @if own.unbeaten { span.unbeaten role="img" aria-label="unbeaten" {} }
                }
                td.names { (prose::removal(findings, index)) }
                @if let Some(why) = &own.failure {
                    td.failed colspan="4" title=(why) { "not solved" }
                } @else {
                    td.number.miss data-value=[own.miss] { (miss(own, &measures, report.problem.ruler())) }
                    @for value in [own.df, own.dg, own.cond] { td.number data-value=[value] { (prose::score(value)) } }
                }
                td.beside.needs-view {
                    input type="radio" name="beside" value=(index) aria-label={ "Put way out " (rank) " beside it" };
                }
            }
        }
    };
    html! {
        table #configurations {
            thead { tr {
                th aria-sort="ascending" { button type="button" { "Rank" } }
                th { "Remove" }
                th.number.miss { button type="button" { "Miss" } }
                @for name in ["df", "dg", "cond"] { th.number { button type="button" { (name) } } }
                th.beside.needs-view title="Put it beside the chosen one" { "Beside" }
            } }
            tbody { @for (index, own) in findings.configurations.iter().enumerate() { (row(index, own)) } }
        }
    }
}

fn plot(plot: &ScorePlot) -> Markup {
    let radius = if plot.marks.len() <= FEW { 6.0 } else { 3.5 };
    let tags = plot.tags(FRAME, radius + 3.0, |text| [DIGIT[0] * text.chars().count() as f64 + 4.0, DIGIT[1]]);
    let short = |x: f64| (10.0 * x).round() / 10.0;
    let scale = |logarithmic: bool| if logarithmic { ", logarithmic" } else { "" };
    let stops: Vec<String> = CONDITION.0.iter().map(|colour| colour.hex()).collect();
    html! {
        figure.plot {
            svg #plot viewBox={ "0 0 " (SIZE[0]) " " (SIZE[1]) } role="img" aria-label="The table's df against its dg" {
                @for (share, text) in &plot.df.ticks {
                    @let x = short(FRAME.at([*share, 0.0])[0]);
                    path.grid d={ "M" (x) " " (FRAME.y) "V" (FRAME.bottom()) } {}
                    text.tick x=(x) y=(FRAME.bottom() + 13.0) text-anchor="middle" { (text) }
                }
                @for (share, text) in &plot.dg.ticks {
                    @let y = short(FRAME.at([0.0, *share])[1]);
                    path.grid d={ "M" (FRAME.x) " " (y) "H" (FRAME.right()) } {}
                    text.tick x=(FRAME.x - 6.0) y=(y) text-anchor="end" { (text) }
                }
                path.axis d={ "M" (FRAME.x) " " (FRAME.y) "V" (FRAME.bottom()) "H" (FRAME.right()) } {}
                text x="0" y="9" { (plot.dg_title) (scale(plot.dg.logarithmic)) }
                text x=(FRAME.right()) y=(SIZE[1] - 12.0) text-anchor="end" { (DF_TITLE) (scale(plot.df.logarithmic)) }
                @for [from, to] in tags.iter().filter_map(|tag| tag.leader) {
                    path.axis d={ "M" (short(from[0])) " " (short(from[1])) "L" (short(to[0])) " " (short(to[1])) } {}
                }
                @for mark in plot.marks.iter().rev() {
                    @let [x, y] = FRAME.at(mark.at).map(short);
                    g.mark data-index=(mark.index) transform={ "translate(" (x) " " (y) ")" } {
                        title { "Way out " (mark.index + 1) }
                        circle.halo r=(radius + 8.0) {}
                        circle.dot r=(radius) fill=(mark.colour.hex()) {}
                        @if mark.unbeaten { circle.ring r=(radius + 2.5) {} }
                    }
                }
                @for tag in &tags {
                    @let [x, y] = tag.place.centre().map(short);
                    text.ranks x=(x) y=(y) text-anchor="middle" { (tag.text) }
                }
            }
            @if let Some([low, high]) = plot.condition_ends() {
                figcaption {
                    "cond " (low) span.ramp style={ "background:linear-gradient(90deg," (stops.join(",")) ")" } {} (high)
                }
            }
        }
    }
}
