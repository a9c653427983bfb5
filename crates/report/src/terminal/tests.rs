use unknot_findings::{Verdict, record};

use super::*;
use crate::samples::{findings, names};

#[test]
fn a_conflict_is_told_with_its_ways_out() {
    let expected = "\
Glass. The 3 constraints cannot all be met: there is 1 conflict.

Conflict 1: p0, q0 and d0
  p0 and q0 put these points 110 mm apart, but d0 asks for 100 mm.
  Not proved: a search found no shape.
  Remove d0, p0 or q0.
  Or change d0 from 100 mm to 110 mm.

That makes 3 ways out. To rank them:
  unknot score 'my glass.json'
";
    assert_eq!(check(&findings(1, 0), "my glass.json"), expected);
}

#[test]
fn scores_end_in_the_command_for_the_best() {
    let text = score(&findings(2, 9), "glass.json");
    assert!(text.contains("  1  d0, d1      0.1  1386  41.2  *\n"), "{text}");
    assert!(text.ends_with("  unknot solve glass.json --remove d0,d1 -o glass-solved.step\n"), "{text}");
}

#[test]
fn many_conflicts_and_configurations_stay_short() {
    let text = score(&findings(200, 1000), "p.json");
    assert!(text.lines().count() < 50, "{text}");
    assert!(text.contains("and 180 more") && text.contains("Scored 1,000 of about 2.6 × 10^95 ways out"), "{text}");
}

#[test]
fn a_failed_configuration_is_listed_and_never_recommended() {
    let mut findings = findings(1, 1);
    findings.configurations[0] =
        record!(Configuration { remove: names(&["d0"]), failure: Some("it stalled".to_owned()) });
    let text = score(&findings, "p.json");
    assert!(text.contains("not solved: it stalled") && !text.contains("Recommended"), "{text}");
}

#[test]
fn an_undecided_verdict_gives_its_reason() {
    let undecided = record!(Findings { verdict: Verdict::Undecided, undecided: names(&["too close to call"]) });
    assert!(check(&undecided, "p.json").ends_with("Undecided: too close to call.\n"));
}

#[test]
fn names_cannot_command_the_terminal() {
    let mut findings = findings(1, 1);
    findings.name = "a\u{1b}[2J\nb\u{202e}".to_owned();
    findings.configurations[0].remove = names(&["\u{1b}]0;x\u{7}"]);
    let text = score(&findings, "p.json");
    assert!(text.starts_with(r"a\u{1b}[2J\nb\u{202e}. "), "{text}");
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn solving_lists_each_miss() {
    let (asked, achieved) = (Some(Value::Number(100.0)), Some(Value::Number(110.0)));
    let missed = vec![record!(Outcome { constraint: "d".to_owned(), asked, achieved, miss: 10.0 })];
    let text = solved(
        &record!(Solved { removed: names(&["d"]), missed, largest_move: 9.0, control_points: [36, 1200] }),
        2.5,
        Ruler::default(),
        "a.obj",
    );
    assert!(text.contains("\nControl points: 36 went in, 1,200 came out.\n"), "{text}");
    assert!(text.starts_with("Wrote a.obj. Nothing moved further than 2.5 mm"), "{text}");
    assert!(text.ends_with("  d           100 mm  110 mm        10 mm\n"), "{text}");
}

#[test]
fn binding_limits_and_outliers_are_named() {
    let (binding, outliers) = (names(&["mould"]), names(&["m3", "m7"]));
    let mut findings = findings(0, 1);
    (findings.configurations[0].binding, findings.configurations[0].outliers) = (binding.clone(), outliers.clone());
    let written = solved(&record!(Solved { binding, outliers }), 1.0, Ruler::default(), "a.obj");
    for text in [score(&findings, "p.json"), written] {
        assert!(text.contains("The shape touches the limit mould.\n"), "{text}");
        assert!(
            text.contains("2 outliers, over three tolerances off, are left out of the fit: m3 and m7.\n"),
            "{text}"
        );
    }
}
