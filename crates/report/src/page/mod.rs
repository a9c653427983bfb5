//! index.html: one file that fetches nothing. Its words are written here, so that it reads without a script; the
//! script in `web/` adds the 3D view and the choosing.

pub(crate) mod arrays;
mod cards;
pub(crate) mod data;
mod details;
mod quality;
mod stage;
pub(crate) mod ways;

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, Render, html};
use unknot_findings::words::list;
use unknot_findings::{Findings, Freedom, Measure, Shading, Verdict};
use unknot_model::Problem;

use crate::figure::{Figures, SIZE};
use crate::palette::{Rgb, numbered};
use crate::prose::{self, sentence};
use crate::quality::Quality;
use crate::scene::Scene;
use crate::shapes::Shapes;
use crate::web::{self, File, files};
pub(crate) use data::packed;

/// The report's own modules and styles, which follow the viewer's.
const SCRIPTS: &[File] = &files!("choice.js", "tables.js", "main.js");
const STYLES: &[File] = &files!("page.css", "stage.css", "media.css");

/// The browser itself then refuses to fetch anything.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Everything that the page shows.
pub(crate) struct Report<'a> {
    /// The problem's name, or else its file's.
    pub name: &'a str,
    pub problem: &'a Problem,
    pub findings: &'a Findings,
    pub freedom: Option<&'a Freedom>,
    pub path: &'a str,
    pub scene: &'a Scene,
    pub shapes: &'a Shapes,
    /// Of the best shape, if it has surfaces.
    pub quality: Option<&'a Quality>,
}

impl Report<'_> {
    /// How free each surface is; empty if that is not known.
    fn shading(&self) -> &[Shading] {
        self.freedom.map_or(&[], |freedom| &freedom.shading)
    }

    /// A rigid part's letter and colour, which no conflict has: A to Z, then A2 to Z2, and so on.
    fn part_mark(&self, part: usize) -> (String, Rgb) {
        let (letter, round) = (char::from(b'A' + (part % 26) as u8), part / 26 + 1);
        let text = if round == 1 { letter.to_string() } else { format!("{letter}{round}") };
        (text, numbered(self.findings.conflicts.len() + part))
    }

    /// The rigid parts that are more than one bar, largest first.
    fn rigid_parts(&self) -> impl Iterator<Item = &Vec<String>> {
        self.freedom.iter().flat_map(|freedom| &freedom.rigid_parts).take_while(|part| part.len() > 2)
    }
}

/// The page, with `data` from [`packed`].
pub(crate) fn html(report: &Report<'_>, figures: &Figures, data: &[u8]) -> String {
    let findings = report.findings;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(report.name))
            body {
                main {
                    div.work {
                        (verdict(report))
                        (stage::stage(report, figures))
                        div.reading { (cards::cards(report)) (details::warnings(findings)) (ways::scores(report)) (ways::ways(report)) (details::notes(report)) }
                    }
                    @if let Some(own) = report.quality { (quality::quality(report, own)) }
                    (details::constraints(report))
                    (details::expert(findings, figures))
                }
                (footer(report))
                script #data type="application/octet-stream" { (PreEscaped(BASE64_STANDARD.encode(data))) }
                (web::scripts(SCRIPTS))
            }
        }
    };
    page.into_string()
}

/// A page of `text` alone, which says `why` there is no more.
pub(crate) fn plain(text: &str, why: &str) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head("Cut short"))
            body { main { header.verdict { p.caution { (why) } } pre style="white-space:pre-wrap" { (text) } } }
        }
    };
    page.into_string()
}

fn head(name: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (name) " · unknot report" }
            link rel="icon" href="data:,";
            style { @for (_, style) in STYLES { (PreEscaped(style)) } }
        }
    }
}

fn verdict(report: &Report<'_>) -> Markup {
    let findings = report.findings;
    let (class, word) = match findings.verdict {
        Verdict::Consistent | Verdict::Redundant => ("good", "No conflict"),
        Verdict::Conflicting => ("bad", "Conflicting"),
        _ => ("unsure", "Undecided"),
    };
    html! {
        header.verdict {
            p.subject { span.status.(class) { (word) } bdi { (report.name) } }
            h1 { (prose::verdict_beside(findings, report.scene.measurements)) }
            @for why in &findings.undecided { p.caution { strong { "Undecided. " } (sentence(why)) } }
            @if findings.timed_out && findings.undecided.is_empty() {
                p.caution { "The time limit cut the work short." }
            }
            @match prose::best(findings) {
                Some(best) if !best.remove.is_empty() && let Some(why) = prose::not_recommended(best) => p.caution { (why) },
                Some(best) if !best.remove.is_empty() => div.advice {
                    h2 { "Recommended way out" }
                    p.action { "Remove " (list(&best.remove)) "." }
                    @if let Some(why) = &findings.recommendation { p { (sentence(why)) } }
                    (quality::facts(report))
                },
                Some(_) => div.advice {
                    p.action { "Nothing has to be removed." }
                    p {
                        @if report.scene.measurements > 0 {
                            "The view shows the shape that is fitted to the measurements."
                        } @else {
                            "The view shows the shape that meets every constraint."
                        }
                    }
                    (quality::facts(report))
                },
                None => p.caution { (prose::nothing_solved(findings)) },
            }
        }
    }
}

fn footer(report: &Report<'_>) -> Markup {
    let (findings, ruler) = (report.findings, report.problem.ruler());
    let (length, angle) =
        (ruler.length(findings.tolerance.length), ruler.quantity(findings.tolerance.angle, Measure::Angle));
    html! {
        footer {
            "unknot " (env!("CARGO_PKG_VERSION")) " · " bdi { (report.path) } " · tolerance " (length) " and " (angle)
            " · objective " (findings.objective.name())
        }
    }
}

/// A conflict's number or a rigid part's letter, on its colour.
fn badge(mark: impl Render, colour: Rgb) -> Markup {
    html! { span.badge style={ "background:" (colour.hex()) } { (mark) } }
}

fn picture(png: &[u8], description: &str) -> Markup {
    let source = PreEscaped(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png)));
    html! { img src=(source) alt=(description) width=(SIZE[0]) height=(SIZE[1]); }
}
