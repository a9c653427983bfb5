//! The sentences and numbers that the terminal, the page and the figures share.

use unknot_findings::words::{Ruler, counted, list, significant};
use unknot_findings::{
    Amendment, Configuration, Conflict, Count, Findings, Measure, Objective, Part, SeamQuality, Value, Verdict,
    WarningKind,
};

/// Scores are compared, not machined: this many significant digits tell them apart.
const SCORE_DIGITS: usize = 4;

/// A count with more digits than this is given as a power of ten.
const MOST_DIGITS: usize = 15;

/// The most names that fit a table's cell or a tile's caption.
pub(crate) const MOST_NAMES: usize = 4;

/// How configurations are ranked.
pub(crate) const RANKING: &str = "least priority given up, then least miss, then least dg";

/// How to read a curvature comb.
pub(crate) const COMBS: &str = "A tooth is as long as the curvature, on one scale before and after; those of tight fillets that stay as they were are cut off.";

/// What stands for a score that has no value.
pub(crate) const NO_VALUE: &str = "–";

/// Whether a character shows nothing itself, but can move the cursor or reorder the text round it.
pub(crate) fn is_unseen(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters spelt out, so that a name cannot command a terminal or break a line.
pub fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unseen(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

pub(crate) fn ruler(findings: &Findings) -> Ruler {
    Ruler { units: findings.units, tolerance: findings.tolerance }
}

/// `text` with a full stop, if it has none.
pub(crate) fn sentence(text: &str) -> String {
    if text.is_empty() || text.ends_with(['.', '!', '?']) { text.to_owned() } else { format!("{text}.") }
}

/// A whole number in groups of three digits, or "about 3.4 × 10^19".
pub(crate) fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    if digits.len() > MOST_DIGITS {
        return format!("about {}.{} × 10^{}", &digits[..1], &digits[1..2], digits.len() - 1);
    }
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

pub(crate) fn score(value: Option<f64>) -> String {
    value.map_or_else(|| NO_VALUE.to_owned(), |value| significant(value, SCORE_DIGITS))
}

/// The verdict, in one sentence.
pub(crate) fn verdict(findings: &Findings) -> String {
    verdict_on(findings, findings.counts.constraints)
}

fn verdict_on(findings: &Findings, count: usize) -> String {
    let conflicts = findings.conflicts.len();
    let all = match count {
        1 => "The one constraint".to_owned(),
        2 => "Both constraints".to_owned(),
        _ => format!("All {} constraints", grouped(count)),
    };
    match findings.verdict {
        Verdict::Consistent if count == 0 => "There are no constraints, so nothing conflicts.".to_owned(),
        Verdict::Consistent => format!("{all} can be met."),
        Verdict::Redundant if count == 1 => format!("{all} can be met, though some or all of it holds anyway."),
        Verdict::Redundant => format!("{all} can be met, though some say the same thing."),
        Verdict::Conflicting if count == 1 => "The one constraint cannot be met.".to_owned(),
        Verdict::Conflicting => {
            let (there, conflicts) = (if conflicts == 1 { "is" } else { "are" }, counted(conflicts, "conflict"));
            format!("The {} constraints cannot all be met: there {there} {conflicts}.", grouped(count))
        }
        _ => "It is undecided whether the constraints can all be met.".to_owned(),
    }
}

/// The verdict where so many of the constraints are `measurements`, which are fitted and not met.
pub(crate) fn verdict_beside(findings: &Findings, measurements: usize) -> String {
    let count = findings.counts.constraints.saturating_sub(measurements);
    let fitted = if measurements == 1 {
        "one measurement is".to_owned()
    } else {
        format!("{} measurements are", grouped(measurements))
    };
    match (measurements, count) {
        (0, _) => verdict(findings),
        (_, 0) => format!("Nothing conflicts: {fitted} fitted."),
        _ => format!("{} Besides, {fitted} fitted.", verdict_on(findings, count)),
    }
}

/// "9 ways out", or "at least 9 ways out" where some fixes are not listed.
pub(crate) fn ways_out(findings: &Findings) -> String {
    let least = if findings.conflicts.iter().all(|conflict| conflict.complete) { "" } else { "at least " };
    let ways = if findings.configuration_count == Count::product([]) { "way" } else { "ways" };
    format!("{least}{} {ways} out", grouped(&findings.configuration_count))
}

/// Whether every configuration was scored.
pub(crate) fn all_scored(findings: &Findings) -> bool {
    findings.configuration_count.to_usize() == Some(findings.configurations.len())
}

/// The configuration to recommend: the first, unless it could not be solved.
pub(crate) fn best(findings: &Findings) -> Option<&Configuration> {
    findings.configurations.first().filter(|best| best.failure.is_none())
}

/// Why the best configuration is not recommended, if its shape is one that no designer would keep.
pub(crate) fn not_recommended(best: &Configuration) -> Option<String> {
    let flaw = best.warnings.iter().find_map(|warning| match warning.kind {
        WarningKind::Fold => Some("folds the surface"),
        WarningKind::Collapse => Some("almost collapses the shape"),
        _ => None,
    })?;
    Some(format!("No way out is recommended: even the best, removing {}, {flaw}.", list(&best.remove)))
}

/// The fix that the recommended configuration takes for a conflict.
pub(crate) fn recommended_fix(findings: &Findings, conflict: usize) -> Option<&[String]> {
    Some(
        findings.conflicts[conflict]
            .fixes
            .get(*best(findings).filter(|best| not_recommended(best).is_none())?.fixes.get(conflict)?)?,
    )
}

/// Why there is no configuration to recommend.
pub(crate) fn nothing_solved(findings: &Findings) -> String {
    match findings.configurations.first().and_then(|first| first.failure.as_ref()) {
        Some(why) => format!("No shape was found: {}", sentence(why)),
        None if findings.conflicts.iter().any(|conflict| conflict.fixes.is_empty()) => {
            "There is no way out to score until every conflict has a fix.".to_owned()
        }
        None => "Nothing was scored.".to_owned(),
    }
}

/// What a configuration removes. A long list is given by how it differs from the first configuration's.
pub(crate) fn removal(findings: &Findings, index: usize) -> String {
    let (own, first) = (&findings.configurations[index].remove, &findings.configurations[0].remove);
    let only = |these: &[String], those: &[String]| -> Vec<String> {
        these.iter().filter(|name| !those.contains(name)).cloned().collect()
    };
    let (added, dropped) = (only(own, first), only(first, own));
    match own.len() {
        0 => "nothing".to_owned(),
        1..=MOST_NAMES => own.join(", "),
        count if added.is_empty() || dropped.is_empty() || added.len() + dropped.len() >= count => {
            format!("{} and {} more", own[..MOST_NAMES - 1].join(", "), count - (MOST_NAMES - 1))
        }
        _ => format!("as 1, with {} for {}", list(&added), list(&dropped)),
    }
}

/// What a constraint asks, to stand beside its name.
pub(crate) fn asked(constraint: &unknot_model::Constraint, ruler: Ruler) -> String {
    match constraint.extent {
        Some(_) => constraint.role(ruler),
        None => constraint.wish(ruler).trim_start_matches("them ").to_owned(),
    }
}

/// "dis14 from 100 mm to 110 mm".
pub(crate) fn amendment(amendment: &Amendment, ruler: Ruler) -> String {
    let [from, to] = [&amendment.asked, &amendment.value].map(|value| ruler.value(value, amendment.measure));
    // Two planes are too many numbers for one sentence.
    let from = if matches!(amendment.asked, Value::Plane { .. }) { String::new() } else { format!(" from {from}") };
    format!("{}{from} to {to}", amendment.constraint)
}

/// What else a conflict depends on, in a sentence; none if its constraints alone make it.
pub(crate) fn blame(conflict: &Conflict) -> Option<String> {
    let causes: Vec<&String> = conflict.fixed.iter().chain(&conflict.seams).collect();
    (!causes.is_empty()).then(|| format!("It arises only because of {}.", list(&causes)))
}

/// Why a conflict lists no fix.
pub(crate) fn no_fix(conflict: &Conflict) -> &'static str {
    if conflict.complete {
        "No fix: removing every constraint that is not required would not end it."
    } else {
        "No fix was found, though one may exist."
    }
}

/// How well the seams are held, in a sentence.
pub(crate) fn seams(quality: &SeamQuality, ruler: Ruler) -> String {
    let held = match (quality.held, quality.count) {
        (true, 1) => "The seam is held".to_owned(),
        (true, count) => format!("All {} seams are held", grouped(count)),
        (false, _) => "Not every seam is held".to_owned(),
    };
    let (gap, before) = (ruler.length(quality.gap), ruler.length(quality.initial_gap));
    let crease = match quality.smooth {
        0 => String::new(),
        _ => format!(", and the sharpest crease in a smooth one is {}", ruler.quantity(quality.crease, Measure::Angle)),
    };
    format!("{held}: the widest gap is {gap} (it was {before}){crease}.")
}

/// What an objective makes least, which is what dg measures.
pub(crate) fn objective(objective: Objective) -> &'static str {
    match objective {
        Objective::Area => "the total area of the surfaces",
        Objective::Displacement => {
            "how much the model moves: the sum of the squared moves of control points and joints"
        }
        Objective::Fair => "how far from fair the change is: how unevenly the curvature changes over the surface",
        _ => "how much the shape changes: the bending and stretching of its deformation",
    }
}

/// Which limits a shape touches, in a sentence; none if it touches none.
pub(crate) fn binding(limits: &[String]) -> Option<String> {
    let noun = if limits.len() == 1 { "limit" } else { "limits" };
    (!limits.is_empty()).then(|| format!("The shape touches the {noun} {}.", list(limits)))
}

/// Which measurements a fit leaves out, in a sentence; none if it leaves out none.
pub(crate) fn outliers(names: &[String]) -> Option<String> {
    let (count, is) = (counted(names.len(), "outlier"), if names.len() == 1 { "is" } else { "are" });
    (!names.is_empty())
        .then(|| format!("{count}, over three tolerances off, {is} left out of the fit: {}.", list(names)))
}

/// What goes before "-constrained".
pub(crate) fn part(part: Part) -> &'static str {
    match part {
        Part::Over => "Over",
        Part::Well => "Well",
        _ => "Under",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_stay_readable() {
        assert_eq!([grouped(9), grouped(1000), grouped(3_486_784_401_u64)], ["9", "1,000", "3,486,784,401"]);
        assert_eq!(grouped(Count::product([10; 20])), "about 1.0 × 10^20");
    }

    #[test]
    fn measurements_are_not_said_to_be_met() {
        let mut findings = crate::samples::findings(0, 0);
        findings.counts.constraints = 1502;
        assert_eq!(verdict_beside(&findings, 1502), "Nothing conflicts: 1,502 measurements are fitted.");
        assert_eq!(
            verdict_beside(&findings, 1500),
            "Both constraints can be met. Besides, 1,500 measurements are fitted."
        );
    }

    #[test]
    fn a_long_removal_is_told_by_its_difference() {
        let findings = crate::samples::findings(20, 2);
        assert_eq!(removal(&findings, 0), "d0, d1, d2 and 17 more");
        assert_eq!(removal(&findings, 1), "as 1, with p0 for d0");
    }
}
