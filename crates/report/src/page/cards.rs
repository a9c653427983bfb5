//! A card for each conflict.

use maud::{Markup, html};
use unknot_findings::words::{counted, list};
use unknot_findings::{Amendment, Configuration, Conflict, record};
use unknot_model::Problem;

use super::{Report, badge};
use crate::palette::numbered;
use crate::prose::{self, grouped, sentence};

/// The most cards, and the most fixes on one, that keep the page small. result.json has the rest.
const MOST_CARDS: usize = 200;
const MOST_FIXES: usize = 60;

/// Up to this many cards start open. Of more, only the first does.
const OPEN_CARDS: usize = 4;

/// So many fixes of a card are in sight; the rest are folded away.
const FIXES_IN_SIGHT: usize = 4;

pub(super) fn cards(report: &Report<'_>) -> Markup {
    let conflicts = &report.findings.conflicts;
    html! {
        @if !conflicts.is_empty() {
            section #conflicts {
                h2 { "What conflicts" }
                p.lead.needs-script { "Choose one fix for each conflict. The view, the scores and the command follow." }
                @for (index, conflict) in conflicts.iter().enumerate().take(MOST_CARDS) {
                    details.card data-conflict=(index) style={ "--own:" (numbered(index).hex()) }
                        open[index == 0 || conflicts.len() <= OPEN_CARDS] {
                        summary { (badge(index + 1, numbered(index))) span { (sentence(&conflict.summary)) } }
                        (card(report, index, conflict))
                    }
                }
                @if conflicts.len() > MOST_CARDS {
                    p.lead { "result.json lists the other " (grouped(conflicts.len() - MOST_CARDS)) "." }
                }
            }
        }
    }
}

/// The values that would end a conflict in place of a fix: the diagnosis's, or else those that `scored` achieves.
fn changes(problem: &Problem, conflict: &Conflict, fix: &[String], scored: Option<&Configuration>) -> Option<String> {
    let same = |own: &&Vec<Amendment>| own.len() == fix.len() && own.iter().all(|own| fix.contains(&own.constraint));
    let achieved = |name: &String| {
        let value = *scored?.achieved.get(name)?;
        let index = problem.constraints().iter().position(|own| own.name == *name)?;
        // Of a range, only the diagnosis knows which end is passed.
        let own = Some(&problem.constraints()[index]).filter(|own| problem.is_amendable(index) && !own.is_limit())?;
        let relation = &own.relation;
        Some(record!(Amendment {
            constraint: name.clone(),
            asked: relation.asked()?.1,
            value,
            measure: relation.measure()
        }))
    };
    let changes = conflict.amendments.iter().find(same).cloned().or_else(|| fix.iter().map(achieved).collect())?;
    Some(list(&changes.iter().map(|own| prose::amendment(own, problem.ruler())).collect::<Vec<_>>()))
}

fn card(report: &Report<'_>, index: usize, conflict: &Conflict) -> Markup {
    // The rank of the best solved configuration that takes each fix.
    let (scored, mut ranks) = (&report.findings.configurations, vec![usize::MAX; conflict.fixes.len()]);
    for (rank, own) in scored.iter().enumerate().rev().filter(|(_, own)| own.failure.is_none()) {
        ranks[own.fixes[index]] = rank;
    }
    let mut order: Vec<usize> = (0..ranks.len()).collect();
    order.sort_by_key(|&k| ranks[k]);
    let listed = order.len().min(MOST_FIXES);
    let (seen, folded) = order[..listed].split_at(if listed > FIXES_IN_SIGHT + 1 { FIXES_IN_SIGHT } else { listed });
    let fix = |&k: &usize| {
        let changes = changes(report.problem, conflict, &conflict.fixes[k], scored.get(ranks[k]));
        html! {
            label.fix {
                input type="radio" name={ "fix-" (index) } value=(k) checked[k == order[0]];
                span {
                    "Remove " strong { (list(&conflict.fixes[k])) }
                    @if ranks[k] == 0 && prose::not_recommended(&scored[0]).is_none() { " " span.tag { "recommended" } }
                    @if let Some(changes) = changes { small { "or change " (changes) } }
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
            @if let Some(lacks) = &conflict.lacks { p.quiet { (lacks) } }
            @for loosening in &conflict.loosenings {
                p { strong { "Or add freedom. " } (sentence(&loosening.message)) }
            }
            div.foot {
                details.more {
                    summary {
                        @if conflict.proved { "Proved: no shape exists" } @else { "Not proved: no shape was found" }
                    }
                    p { (sentence(&conflict.evidence)) }
                    p { "It involves " (conflict.constraints.join(", ")) "." }
                }
                button.link.needs-view type="button" data-zoom=(index) { "Zoom to it" }
            }
        }
    }
}
