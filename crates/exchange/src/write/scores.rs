//! The scored configurations, for a spreadsheet.

use unknot_findings::{Configuration, Findings};

const HEADINGS: [&str; 10] =
    ["rank", "remove", "priority", "miss", "df", "dg", "cond", "unbeaten", "achieved", "failure"];

/// The configurations as CSV, best first. A score that has no value is an empty cell.
pub fn configurations_csv(findings: &Findings) -> String {
    let rows = findings.configurations.iter().enumerate().map(|(index, scored)| row(index + 1, scored).join(","));
    std::iter::once(HEADINGS.join(",")).chain(rows).map(|line| line + "\r\n").collect()
}

fn row(rank: usize, scored: &Configuration) -> [String; HEADINGS.len()] {
    let number = |number: Option<f64>| number.map(|number| format!("{number:?}")).unwrap_or_default();
    let achieved = scored.remove.iter().filter_map(|name| Some((name, scored.achieved.get(name)?)));
    let achieved: Vec<String> =
        achieved.map(|(name, value)| format!("{name} = {}", serde_json::json!(value))).collect();
    [
        rank.to_string(),
        text(&scored.remove.join(" + ")),
        number(Some(scored.priority)),
        number(scored.miss),
        number(scored.df),
        number(scored.dg),
        number(scored.cond),
        scored.unbeaten.to_string(),
        text(&achieved.join(" | ")),
        text(scored.failure.as_deref().unwrap_or_default()),
    ]
}

/// A cell that a spreadsheet takes for text. Quotes alone do not see to that, so an apostrophe goes before what would
/// be read as a formula, a number or a date; and after a semicolon, at which some languages split the row instead.
fn text(cell: &str) -> String {
    let is_formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    let guard = |part: &str, needed: bool| format!("{}{part}", if needed { "'" } else { "" });
    let cell = cell.replace(char::is_control, " ");
    let is_number = cell.parse::<f64>().is_ok() || !(cell.is_empty() || cell.contains(char::is_alphabetic));
    let parts = cell.split(';').enumerate().map(|(k, part)| guard(part, is_formula(part) || (k == 0 && is_number)));
    format!("\"{}\"", parts.collect::<Vec<_>>().join(";").replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(text("Tür \"a\", b"), r#""Tür ""a"", b""#);
        assert_eq!(text("=1+1"), r#""'=1+1""#);
        assert_eq!(text("\t@SUM(A1)"), r#""' @SUM(A1)""#);
        assert_eq!(text("a;-b"), r#""a;'-b""#);
        assert_eq!([text("007"), text("1-2"), text("")], [r#""'007""#, r#""'1-2""#, r#""""#]);
    }
}
