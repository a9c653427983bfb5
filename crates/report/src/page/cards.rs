//! A card for each conflict.

use maud::{Markup, html};
use unknot_findings::words::{Ruler, counted, list};
use unknot_findings::{Amendment, Conflict, Findings};

use super::badge;
use crate::palette::numbered;
use crate::prose::{self, grouped, sentence};

/// The most cards, and the most fixes on one, that keep the page small. result.json has the rest.
const MOST_CARDS: usize = 200;
const MOST_FIXES: usize = 60;

/// Up to this many cards start open. Of more, only the first does.
const OPEN_CARDS: usize = 4;

/// So many fixes of a card are in sight; the rest are folded away.
const FIXES_IN_SIGHT: usize = 5;

pub(super) fn cards(findings: &Findings) -> Markup {
    let (conflicts, best) = (&findings.conflicts, prose::best(findings));
    html! {
        @if !conflicts.is_empty() {
            section #conflicts {
                h2 { "What conflicts" }
                p.lead { "Choose one fix for each conflict. The view, the scores and the command follow." }
                @for (index, conflict) in conflicts.iter().enumerate().take(MOST_CARDS) {
                    @let recommended = best.and_then(|best| best.fixes.get(index).copied());
                    details.card data-conflict=(index) style={ "--own:" (numbered(index).hex()) }
                        open[index == 0 || conflicts.len() <= OPEN_CARDS] {
                        summary { (badge(index)) span { (sentence(&conflict.summary)) } }
                        (card(index, conflict, recommended, prose::ruler(findings)))
                    }
                }
                @if conflicts.len() > MOST_CARDS {
                    p.lead { "result.json lists the other " (grouped(conflicts.len() - MOST_CARDS)) "." }
                }
            }
        }
    }
}

fn card(index: usize, conflict: &Conflict, recommended: Option<usize>, ruler: Ruler) -> Markup {
    let listed = conflict.fixes.len().min(MOST_FIXES);
    let in_sight = |&k: &usize| k < FIXES_IN_SIGHT || listed == FIXES_IN_SIGHT + 1 || Some(k) == recommended;
    let (seen, folded): (Vec<usize>, Vec<usize>) = (0..listed).partition(in_sight);
    let fix = |k: usize| {
        let names = &conflict.fixes[k];
        let same = |changes: &&Vec<Amendment>| {
            changes.len() == names.len() && changes.iter().all(|own| names.contains(&own.constraint))
        };
        html! {
            label.fix {
                input type="radio" name={ "fix-" (index) } value=(k) checked[k == recommended.unwrap_or(0)];
                span {
                    "Remove " strong { (list(names)) }
                    @if Some(k) == recommended { " " span.tag { "recommended" } }
                    @if let Some(changes) = conflict.amendments.iter().find(same) {
                        small { "or change " (list(&changes.iter().map(|own| prose::amendment(own, ruler)).collect::<Vec<_>>())) }
                    }
                }
            }
        }
    };
    html! {
        div.body {
            @if let Some(blame) = prose::blame(conflict) { p { (blame) } }
            @if conflict.fixes.is_empty() { p.caution { (prose::no_fix(conflict)) } }
            div role="radiogroup" aria-label={ "Fixes of conflict " (index + 1) } {
                @for k in seen { (fix(k)) }
                @if !folded.is_empty() {
                    details.more { summary { (folded.len()) " more fixes" } @for k in folded { (fix(k)) } }
                }
            }
            @if conflict.fixes.len() > listed {
                p.quiet { "result.json lists " (counted(conflict.fixes.len() - listed, "other")) "." }
            }
            @if !conflict.complete && listed > 0 { p.quiet { "There are too many fixes to list them all." } }
            @for loosening in &conflict.loosenings { p { strong { "Or add freedom. " } (sentence(&loosening.message)) } }
            div.foot {
                details.more {
                    summary { (prose::certainty(conflict.proved)) }
                    p { (sentence(&conflict.evidence)) }
                    p { "It involves " (conflict.constraints.join(", ")) "." }
                }
                button.link.needs-view type="button" data-zoom=(index) { "Zoom to it" }
            }
        }
    }
}
