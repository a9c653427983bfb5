//! What the commands print: a few plain sentences and a short table, however large the problem.

mod freedom;
mod solutions;
mod table;
#[cfg(test)]
mod tests;

use unknot_findings::words::{Ruler, choice, counted, list};
use unknot_findings::{Configuration, Conflict, Findings, Objective, Outcome, Solved, Value, Warning};

use crate::command;
pub use crate::command::path as shell_path;
pub use crate::prose::harmless;
use crate::prose::{self, NO_VALUE, grouped, sentence};
pub use freedom::freedom;
pub use solutions::solutions;
pub use table::table;

/// Up to this many conflicts are all told in full. Of more, only the first is.
const CONFLICTS_IN_FULL: usize = 4;

/// The most conflicts that get a line, so that they fit one screen.
const MOST_CONFLICTS: usize = 20;

/// The most rows of a table.
const MOST_ROWS: usize = 10;

/// The most warnings, redundancies or reasons.
const MOST_NOTES: usize = 5;

/// The most changes of value offered for one conflict.
const MOST_AMENDMENTS: usize = 3;

/// Lines that belong together.
type Paragraph = Vec<String>;

/// The output of `check` on the problem at `path`.
pub fn check(findings: &Findings, path: &str) -> String {
    let mut paragraphs = diagnosis(findings);
    if !findings.conflicts.is_empty() && findings.configuration_count.to_usize() != Some(0) {
        let verb = if findings.configuration_count.to_usize() == Some(1) { "score it" } else { "rank them" };
        let lead = format!("That makes {}. To {verb}:", prose::ways_out(findings));
        paragraphs.push(vec![lead, format!("  unknot score {}", command::path(path))]);
    }
    text(paragraphs)
}

/// The output of `score` on the problem at `path`.
pub fn score(findings: &Findings, path: &str) -> String {
    let mut paragraphs = diagnosis(findings);
    paragraphs.extend([ranking(findings), recommendation(findings, path)]);
    text(paragraphs)
}

/// The output of `solve`, which wrote `output`. No point of its surfaces, and no joint, moved further than `furthest`.
pub fn solved(solved: &Solved, furthest: f64, ruler: Ruler, output: &str) -> String {
    let (furthest, dg) = (ruler.length(furthest), prose::score(Some(solved.dg)));
    let mut account = vec![format!("Wrote {output}. Nothing moved further than {furthest}; dg is {dg}.")];
    if let [before, after] = solved.control_points
        && before > 0
    {
        account.push(format!("Control points: {} went in, {} came out.", grouped(before), grouped(after)));
    }
    if !solved.removed.is_empty() {
        account.push(format!("Removed {}.", list(&solved.removed)));
    }
    let changed = |amendment| format!("Changed {}.", prose::amendment(amendment, ruler));
    account.extend(capped(solved.amended.iter().map(changed), MOST_ROWS));
    account.extend(prose::binding(&solved.binding).into_iter().chain(prose::outliers(&solved.outliers)));
    account.extend(solved.seams.iter().filter(|seams| seams.count > 0).map(|seams| prose::seams(seams, ruler)));
    text(vec![account, misses(&solved.missed, ruler), warnings(&solved.warnings)])
}

fn text(paragraphs: Vec<Paragraph>) -> String {
    let joined = |lines: &Paragraph| lines.iter().map(|line| harmless(line) + "\n").collect::<String>();
    paragraphs.iter().filter(|lines| !lines.is_empty()).map(joined).collect::<Vec<_>>().join("\n")
}

/// The first `most` lines, and how many were left out.
fn capped(lines: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>, most: usize) -> Paragraph {
    let lines = lines.into_iter();
    let rest = lines.len().saturating_sub(most);
    lines
        .take(most)
        .chain((rest > 0).then(|| format!("  ... and {} more; --json lists them.", grouped(rest))))
        .collect()
}

fn diagnosis(findings: &Findings) -> Vec<Paragraph> {
    let name = if findings.name.is_empty() { String::new() } else { format!("{}. ", findings.name) };
    let mut head = vec![format!("{name}{}", prose::verdict_beside(findings, findings.counts.measurements))];
    head.extend(capped(findings.undecided.iter().map(|why| format!("Undecided: {}", sentence(why))), MOST_NOTES));
    if findings.timed_out {
        head.push("The time limit cut the work short.".to_owned());
    }
    let in_full = if findings.conflicts.len() <= CONFLICTS_IN_FULL { findings.conflicts.len() } else { 1 };
    let numbered = || findings.conflicts.iter().enumerate().map(|(index, conflict)| (index + 1, conflict));
    let brief = |(number, conflict): (usize, &Conflict)| format!("Conflict {number}: {}", sentence(&conflict.summary));
    let repeated =
        findings.redundancies.iter().map(|redundancy| format!("Redundant: {}", sentence(&redundancy.summary)));

    let mut paragraphs = vec![head];
    paragraphs.extend(numbered().take(in_full).map(|(number, own)| conflict(number, own, prose::ruler(findings))));
    paragraphs.push(capped(numbered().skip(in_full).map(brief), MOST_CONFLICTS - in_full));
    paragraphs.extend([capped(repeated, MOST_NOTES), warnings(&findings.warnings)]);
    paragraphs
}

fn conflict(number: usize, conflict: &Conflict, ruler: Ruler) -> Paragraph {
    let mut lines = vec![sentence(&conflict.summary)];
    lines.extend(prose::blame(conflict));
    lines.push(sentence(&conflict.evidence));
    let fix = |names: &Vec<String>| if names.len() > 1 { format!("({})", list(names)) } else { list(names) };
    let fixes: Vec<String> = conflict.fixes.iter().map(fix).collect();
    lines.push(if fixes.is_empty() {
        prose::no_fix(conflict).to_owned()
    } else {
        format!("Remove {}.", choice(&fixes))
    });
    lines.extend(conflict.lacks.clone());
    for amendments in conflict.amendments.iter().take(MOST_AMENDMENTS) {
        let changes: Vec<String> = amendments.iter().map(|change| prose::amendment(change, ruler)).collect();
        lines.push(format!("Or change {}.", list(&changes)));
    }
    lines.extend(
        conflict.loosenings.iter().map(|loosening| format!("Or add freedom: {}", sentence(&loosening.message))),
    );
    let head = format!("Conflict {number}: {}", list(&conflict.constraints));
    std::iter::once(head).chain(lines.iter().map(|line| format!("  {line}"))).collect()
}

fn warnings(warnings: &[Warning]) -> Paragraph {
    capped(warnings.iter().map(|warning| format!("Warning: {}", sentence(&warning.message))), MOST_NOTES)
}

fn ranking(findings: &Findings) -> Paragraph {
    let scored = &findings.configurations;
    if findings.conflicts.is_empty() || scored.is_empty() {
        return Vec::new();
    }
    let row = |(index, own): (usize, &Configuration)| {
        let note = own.failure.as_ref().map(|why| format!("not solved: {why}"));
        let note = note.unwrap_or_else(|| if own.unbeaten { "*" } else { "" }.to_owned());
        let [df, dg, cond] = [own.df, own.dg, own.cond].map(prose::score);
        vec![(index + 1).to_string(), prose::removal(findings, index), df, dg, cond, note]
    };
    let mut rows = vec![["#", "remove", "df", "dg", "cond"].map(str::to_owned).to_vec()];
    rows.extend(scored.iter().enumerate().take(MOST_ROWS).map(row));

    let (shown, ways) = (rows.len() - 1, prose::ways_out(findings));
    let mut lines = vec![match (prose::all_scored(findings), shown == scored.len()) {
        (true, true) => format!("Scored {ways}, best first:"),
        (true, false) => format!("Scored {ways}. The best {shown} (--json lists the rest):"),
        (false, _) => format!("Scored {} of {ways}. The best {shown}:", grouped(scored.len())),
    }];
    lines.extend(table(&rows, &[0, 2, 3, 4]));
    lines.push(
        "  Lower is better. df: relative miss; dg: deformation; cond: sensitivity; *: unbeaten on all three."
            .to_owned(),
    );
    if findings.objective == Objective::Fair {
        lines.push(format!("  The objective is fair, so dg is {}.", prose::objective(Objective::Fair)));
    }
    lines.push(format!("  Ranked by {}.", prose::RANKING));
    let failed = scored.iter().filter(|own| own.failure.is_some()).count();
    lines.extend((failed > 0).then(|| format!("  {} could not be solved.", counted(failed, "configuration"))));
    lines
}

fn recommendation(findings: &Findings, path: &str) -> Paragraph {
    let Some(best) = prose::best(findings) else { return vec![prose::nothing_solved(findings)] };
    let mut lines = Vec::new();
    if best.remove.is_empty() {
        lines.push(format!(
            "Solved with nothing removed: dg is {}, cond {}.",
            prose::score(best.dg),
            prose::score(best.cond)
        ));
    } else {
        lines.push(
            prose::not_recommended(best).unwrap_or_else(|| format!("Recommended: remove {}.", list(&best.remove))),
        );
        lines.extend(findings.recommendation.as_deref().map(sentence));
    }
    lines.extend(prose::binding(&best.binding).into_iter().chain(prose::outliers(&best.outliers)));
    lines.extend(
        best.seams.iter().filter(|seams| seams.count > 0).map(|seams| prose::seams(seams, prose::ruler(findings))),
    );
    let unsaid: Vec<Warning> = best.warnings.iter().filter(|own| !findings.warnings.contains(own)).cloned().collect();
    lines.extend(warnings(&unsaid));
    let framework = !findings.points.is_empty() && findings.points.values().all(|place| place.surface.is_none());
    lines.push(format!("  {}", command::solve(path, &best.remove, if framework { "json" } else { "step" })));
    lines
}

fn misses(missed: &[Outcome], ruler: Ruler) -> Paragraph {
    if missed.is_empty() {
        return Vec::new();
    }
    let row = |outcome: &Outcome| {
        let value =
            |value: Option<Value>| value.map_or(NO_VALUE.to_owned(), |value| ruler.value(&value, outcome.measure));
        let miss = ruler.quantity(outcome.miss, outcome.measure);
        vec![outcome.constraint.clone(), value(outcome.asked), value(outcome.achieved), miss]
    };
    let mut rows = vec![["constraint", "asked", "achieved", "missed by"].map(str::to_owned).to_vec()];
    rows.extend(missed.iter().map(row));
    table(&rows, &[3])
}
