//! What the best shape is judged by: its sections, its edges and seams, and its fit to the measurements.

use maud::{Markup, html};
use unknot_findings::Measure;
use unknot_findings::words::{Ruler, counted, significant};

use super::Report;
use super::details::{MOST_ENTRIES, left_out};
use crate::layout::{Rect, Spot};
use crate::palette::{COMBS, SIGNED};
use crate::prose::{self, NO_VALUE, grouped};
use crate::quality::{Comb, Figure, Join, MEASURES, Quality, Scan, Section};

/// The width of a section's drawing, and its least and greatest height, in CSS pixels.
const SECTION: (f64, [f64; 2]) = (640.0, [90.0, 340.0]);

/// The histogram's size, and the box inside its axes.
const HISTOGRAM: [f64; 2] = [460.0, 230.0];
const BARS: Rect = Rect::new(20.0, 22.0, 420.0, 166.0);

/// A curvature under that of a radius so many times the model's is rounding, and is given as 0.
const FLAT_RADII: f64 = 1e6;

/// The best shape in a few lines, each leading to its details.
pub(super) fn facts(report: &Report<'_>) -> Markup {
    let (ruler, best) = (report.problem.ruler(), prose::best(report.findings));
    let Some(quality) = report.quality.filter(|quality| quality.index == 0) else {
        return html! { @if let Some(limits) = best.and_then(|best| prose::binding(&best.binding)) { p { (limits) } } };
    };
    let judged = || quality.joins.iter().filter(|join| join.order.is_some() && !join.is_removed);
    let (count, broken) = (judged().count(), judged().filter(|join| !join.is_held()).count());
    html! {
        ul #facts {
            @if let Some((distance, from)) = quality.furthest {
                li {
                    "The surface moves up to " strong { (significant(distance, 3)) " " (ruler.units.name()) }
                    ", near " (ruler.near(from.into(), 2.0 * report.scene.radius)) "."
                    @if !quality.sections.is_empty() { " " a href="#sections" { "Sections" } }
                }
            } @else {
                li { "The surface does not move." }
            }
            @if let Some(limits) = best.and_then(|best| prose::binding(&best.binding)) { li { (limits) } }
            @if count > 0 {
                li {
                    @match (broken, count) {
                        (0, 1) => @for join in judged() { "Within tolerance: " (join.name) "." },
                        (0, 2) => "Both held edges or seams are within tolerance.",
                        (0, _) => { "All " (grouped(count)) " held edges and seams are within tolerance." },
                        _ => strong.missed { "Not held: " (grouped(broken)) " of " (grouped(count)) " edges and seams." },
                    }
                    " " a href="#joins" { "Edges" }
                }
            }
            @if let Some(wall) = &quality.wall {
                li {
                    (wall.summary(ruler, 2.0 * report.scene.radius)) " "
                    button.link.needs-view type="button" data-shading="wall" { "Show" }
                }
            }
            @if let Some(scan) = &quality.scan { li { (scan.summary(ruler)) " " a href="#scan" { "Residuals" } } }
        }
    }
}

pub(super) fn quality(report: &Report<'_>, quality: &Quality) -> Markup {
    let (ruler, conflicts) = (report.problem.ruler(), !report.findings.conflicts.is_empty());
    let of = if conflicts { format!("On way out {}. ", quality.index + 1) } else { String::new() };
    html! {
        @if let Some(scan) = &quality.scan {
            section.wide #scan {
                h2 { "The fit to the measurements" }
                p.lead {
                    (of) (scan.summary(ruler)) " "
                    button.link.needs-view type="button" data-shading="scan" { "Show in the view" }
                }
                div.pair.even { (histogram(scan, ruler)) (outliers(report, quality, scan)) }
            }
        }
        @if !quality.sections.is_empty() {
            section.wide #sections {
                h2 { "Sections and curvature combs" }
                p.lead { (of) "Through the place that moves most. " (prose::COMBS) }
                div.combs { @for own in &quality.sections { (section(own, ruler)) } }
            }
        }
        @if !quality.joins.is_empty() {
            section.wide #joins {
                h2 { "Edges and seams" }
                p.lead {
                    (of) "The worst along each, with what is allowed. A seam is measured between its two sides, and its "
                    "crease is what it has gained. An edge is measured against where it was."
                }
                (joins(report, &quality.joins))
            }
        }
    }
}

fn path<'a>(lines: impl IntoIterator<Item = &'a [Spot]>) -> String {
    let line = |line: &[Spot]| line.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect::<Vec<_>>().join(" ");
    lines.into_iter().map(|own| format!("M{}", line(own))).collect()
}

fn section(section: &Section, ruler: Ruler) -> Markup {
    let (width, [least, most]) = SECTION;
    let height = (width * section.aspect()).max(least).min(most).round();
    let combs = section.combs(Rect::new(0.0, 0.0, width, height).inset(4.0));
    let curves = |comb: &Comb| path(comb.curves.iter().map(Vec::as_slice));
    html! {
        @for (side, (comb, when)) in combs.iter().zip(["before", "after"]).enumerate() {
            figure.plot {
                figcaption { strong { (section.name(ruler)) } (when) ": " (section.tightest(side, ruler)) small { (section.view()) } }
                svg viewBox={ "0 0 " (width) " " (height) } stroke=(COMBS[side].hex()) role="img"
                    aria-label={ "The section at " (section.name(ruler)) " with its comb, " (when) } {
                    path.teeth d=(path(comb.teeth.iter().map(|tooth| &tooth[..]))) {}
                    path.envelope d=(path(comb.envelopes.iter().map(Vec::as_slice))) {}
                    @if side == 1 { path.earlier d=(curves(&combs[0])) {} }
                    path.curve d=(curves(comb)) {}
                }
            }
        }
    }
}

fn joins(report: &Report<'_>, joins: &[Join]) -> Markup {
    let (ruler, flat) = (report.problem.ruler(), (FLAT_RADII * report.scene.radius).recip());
    // One decimal more than the tolerance has, to show how much of it is used.
    let mut fine = ruler;
    (fine.tolerance.length, fine.tolerance.angle) = (ruler.tolerance.length / 10.0, ruler.tolerance.angle / 10.0);
    let amount = |value: f64, measure: Measure| {
        fine.quantity(if measure == Measure::Curvature && value < flat { 0.0 } else { value }, measure)
    };
    let cells = |figure: Option<Figure>, measure: Measure| {
        let Figure { worst, allowed, before, is_over } = figure.unwrap_or_default();
        html! {
            td.number.missed[is_over] { @if figure.is_some() { (amount(worst, measure)) } @else { (NO_VALUE) } }
            td.allowed {
                @if let Some(allowed) = allowed { "of " (amount(allowed, measure)) }
                @if let Some(before) = before { "was " (amount(before, measure)) }
            }
        }
    };
    html! {
        div.scroller tabindex="0" { table {
            thead { tr {
                th { "Edge or seam" } th { "Asked" }
                @for name in ["Gap", "Crease", "Curvature jump"] { th.number { (name) } td.allowed {} }
                th { "Status" }
            } }
            tbody { @for join in joins.iter().take(MOST_ENTRIES) { tr {
                td.names { (join.name.strip_prefix("the ").unwrap_or(&join.name)) }
                td { @if let Some(order) = join.order { "G" (order) } @else { (NO_VALUE) } }
                @for (figure, measure) in join.figures.into_iter().zip(MEASURES) { (cells(figure, measure)) }
                @match (join.order, join.is_held()) {
                    _ if join.is_removed => td.missed { "Removed" },
                    (None, _) => td.quiet { "Free" },
                    (_, true) => td.met { "Held" },
                    (_, false) => td.missed { "Not held" },
                }
            } } }
        } }
        (left_out(joins.len()))
    }
}

fn histogram(scan: &Scan, ruler: Ruler) -> Markup {
    let counts = scan.histogram();
    let (width, most) = (BARS.width / counts.len() as f64, counts.iter().copied().max().unwrap_or(0).max(1));
    let x = |signed: f64| format!("{:.1}", BARS.at([scan.share(signed), 0.0])[0]);
    html! {
        figure.plot {
            svg #histogram viewBox={ "0 0 " (HISTOGRAM[0]) " " (HISTOGRAM[1]) } role="img"
                aria-label="How many measurements lie how far off the shape" {
                @for (k, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                    @let height = (BARS.height * count as f64 / most as f64).max(1.5);
                    rect x=(format!("{:.1}", BARS.x + k as f64 * width)) y=(format!("{:.1}", BARS.bottom() - height))
                        width=(format!("{width:.1}")) height=(format!("{height:.1}")) data-count=(count)
                        fill=(SIGNED.at((k as f64 + 0.5) / counts.len() as f64).hex()) {
                        title { (counted(count, "measurement")) }
                    }
                }
                @for end in scan.tolerance().into_iter().flat_map(|tolerance| [-tolerance, tolerance]) {
                    path.axis stroke-dasharray="4 3" d={ "M" (x(end)) " " (BARS.y) "V" (BARS.bottom()) } {}
                    text.tick x=(x(end)) y=(BARS.y - 10.0) text-anchor="middle" { "tolerance" }
                }
                path.axis d={ "M" (BARS.x) " " (BARS.bottom()) "H" (BARS.right()) } {}
                @for tick in [-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| share * scan.reach) {
                    text.tick x=(x(tick)) y=(BARS.bottom() + 12.0) text-anchor="middle" {
                        (significant(tick, 3).replace('-', "−"))
                    }
                }
                text x=(BARS.centre()[0]) y=(HISTOGRAM[1] - 9.0) text-anchor="middle" {
                    "Off the shape, along its normal (" (ruler.units.name()) ")"
                }
            }
        }
    }
}

fn outliers(report: &Report<'_>, quality: &Quality, scan: &Scan) -> Markup {
    let (ruler, outliers) = (report.problem.ruler(), scan.outliers());
    html! {
        div {
            @if outliers.is_empty() { p { "There are no outliers." } } @else {
                div.scroller tabindex="0" { table #outliers {
                    thead { tr {
                        th { (counted(outliers.len(), "outlier")) ", left out" } th { "Near" }
                        th.number { "Off by" } th.number { "Tolerances" }
                    } }
                    tbody { @for (own, at) in outliers.iter().zip(&quality.scanned).take(MOST_ENTRIES) { tr {
                        td.names { (own.name) }
                        td { (ruler.near((*at).into(), 2.0 * report.scene.radius)) }
                        td.number { (ruler.length(own.miss)) }
                        td.number { (significant(own.miss / own.tolerance, 2)) }
                    } } }
                } }
                (left_out(outliers.len()))
            }
        }
    }
}
