//! What is not a conflict: warnings, redundancies, seams, freedom, every constraint, and the structure.

use maud::{Markup, html};
use unknot_findings::words::{list, significant};
use unknot_findings::{Findings, Freedom, Structure};

use super::{Report, badge, picture};
use crate::figure::Figures;
use crate::prose::{self, grouped, sentence};

/// So many entries of a list are in sight; the rest are folded away.
const IN_SIGHT: usize = 4;

/// The most entries of a list, or rows of a table, that keep the page small. result.json has the rest.
pub(super) const MOST_ENTRIES: usize = 200;

pub(super) fn warnings(findings: &Findings) -> Markup {
    let warnings = findings.warnings.iter().map(|warning| html! { (sentence(&warning.message)) });
    html! { @if !findings.warnings.is_empty() { section #warnings { h2 { "Warnings" } (entries(warnings)) } } }
}

pub(super) fn notes(report: &Report<'_>) -> Markup {
    let findings = report.findings;
    let redundancies = findings.redundancies.iter().map(|own| {
        html! { (sentence(&own.summary)) @if let Some(proof) = &own.proof { " " span.quiet { (sentence(proof)) } } }
    });
    let seams = prose::best(findings).and_then(|best| best.seams.as_ref()).filter(|seams| seams.count > 0);
    html! {
        @if !findings.redundancies.is_empty() {
            section #redundancies {
                h2 { "Redundancies" }
                p.lead { "These constraints repeat each other. That is harmless, and they stay." }
                (entries(redundancies))
            }
        }
        section #seams hidden[seams.is_none()] {
            h2 { "Seams" }
            p #seam-quality { @if let Some(seams) = seams { (prose::seams(seams, report.problem.ruler())) } }
        }
        @if let Some(freedom) = report.freedom { (motions(report, freedom)) }
    }
}

fn entries(entries: impl Iterator<Item = Markup>) -> Markup {
    let entries: Vec<Markup> = entries.collect();
    let (seen, folded) = entries.split_at(if entries.len() > IN_SIGHT + 1 { IN_SIGHT } else { entries.len() });
    html! {
        ul.entries { @for entry in seen { li { (entry) } } }
        @if !folded.is_empty() {
            details.more {
                summary { (grouped(folded.len())) " more" }
                ul.entries { @for entry in folded.iter().take(MOST_ENTRIES) { li { (entry) } } }
                (left_out(folded.len()))
            }
        }
    }
}

pub(super) fn left_out(count: usize) -> Markup {
    html! {
        @if count > MOST_ENTRIES { p.quiet { "The other " (grouped(count - MOST_ENTRIES)) " are not listed here." } }
    }
}

fn motions(report: &Report<'_>, freedom: &Freedom) -> Markup {
    let parts = report.rigid_parts().enumerate().map(|(index, part)| {
        let (letter, colour) = report.part_mark(index);
        html! { (badge(letter, colour)) " Rigid: " (list(part)) "." }
    });
    let hinges = freedom.hinges.iter().map(|hinge| {
        let parts: Vec<String> = hinge.parts.iter().map(|&part| report.part_mark(part).0).collect();
        let about = if hinge.points.len() == 1 { "pivot at" } else { "hinge through" };
        html! { "Parts " (list(&parts)) " share a " (about) " " (list(&hinge.points)) "." }
    });
    let ways = |count: usize| format!("{} independent way{}", grouped(count), if count == 1 { "" } else { "s" });
    let summary = match (freedom.freedom.saturating_sub(freedom.rigid_motions), freedom.rigid_motions) {
        (0, 0) => "Nothing: the constraints leave no motion.".to_owned(),
        (0, whole) => format!("The model is rigid. It can only move as one body, in {}.", ways(whole)),
        (inner, 0) => format!("The shape can still change in {}.", ways(inner)),
        (inner, whole) => format!("The shape can still change in {}, and move as one body in {whole}.", ways(inner)),
    };
    html! {
        section #freedom {
            h2 { "What can still move" }
            p {
                (summary)
                @if !report.shading().is_empty() || report.rigid_parts().next().is_some() {
                    " " button.link.needs-view type="button" data-shading="freedom" { "Show in the view" }
                }
            }
            (entries(parts))
            (entries(hinges))
            @for note in &freedom.notes { p.quiet { (sentence(note)) } }
        }
    }
}

/// The table's frame; the script fills it for the chosen shape.
pub(super) fn constraints(report: &Report<'_>) -> Markup {
    html! {
        section.wide.needs-script hidden[report.problem.constraints().is_empty()] {
            div.heading {
                div { h2 { "Asked and achieved" } p.lead #fates-about {} }
                input #filter type="search" placeholder="Find a constraint" aria-label="Find a constraint";
            }
            div.scroller {
                table #constraints {
                    thead { tr {
                        @for name in ["Constraint", "Type", "On", "Asked", "Achieved"] { th { (name) } }
                        th.number { "Missed by" }
                        th { "Status" }
                    } }
                    tbody {}
                }
            }
            button.link #more-constraints type="button" {}
        }
    }
}

pub(super) fn expert(findings: &Findings, figures: &Figures) -> Markup {
    let Structure { blocks, pivots, cutoff, .. } = &findings.structure;
    html! {
        details.wide #expert {
            summary { h2 { "For the expert: blocks and pivots" } }
            (picture(&figures.structure, "The Dulmage-Mendelsohn blocks, and the smallest pivots"))
            div.pair {
                div {
                    h3 { "Blocks" }
                    p.lead { "Within a component, each block depends only on those before it." }
                    div.scroller tabindex="0" { table {
                        thead { tr {
                            @for name in ["Component", "Equations", "Variables", "Rank"] { th.number { (name) } }
                            th { "Part" } th { "Constraints" }
                        } }
                        tbody { @for own in blocks.iter().take(MOST_ENTRIES) { tr {
                            @for count in [own.component + 1, own.equations, own.variables, own.rank] {
                                td.number { (count) }
                            }
                            td { (prose::part(own.part)) @if own.linear { ", linear" } }
                            td.names { (list(&own.constraints)) }
                        } } }
                    } }
                    (left_out(blocks.len()))
                }
                div {
                    h3 { "The smallest pivots" }
                    p.lead { "How far each equation's gradient is from the span of those before it." }
                    div.scroller tabindex="0" { table {
                        thead { tr { th { "Constraint" } th.number { "Pivot" } th { "Counts as" } } }
                        tbody { @for own in pivots.iter().rev().take(MOST_ENTRIES) { tr {
                            td.names { (own.constraint) }
                            td.number { (significant(own.value, 3)) }
                            td { @if own.value <= *cutoff { "dependent" } @else { "independent" } }
                        } } }
                    } }
                    (left_out(pivots.len()))
                }
            }
        }
    }
}
