//! Findings to test with.

use unknot_findings::{Amendment, Configuration, Conflict, Count, Findings, Value, Verdict, record};

pub fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

/// Conflict k is between positions pk and qk and distance dk. The first `scored` configurations count up in base 3.
pub fn findings(conflicts: usize, scored: usize) -> Findings {
    let member = |k: usize, fix: usize| format!("{}{k}", ["d", "p", "q"][fix]);
    let conflict = |k: usize| {
        let (asked, value) = (Value::Number(100.0), Value::Number(110.0));
        record!(Conflict {
            constraints: vec![member(k, 1), member(k, 2), member(k, 0)],
            fixes: (0..3).map(|fix| vec![member(k, fix)]).collect(),
            complete: true,
            summary: format!("p{k} and q{k} put these points 110 mm apart, but d{k} asks for 100 mm."),
            evidence: "Not proved: a search found no shape.".to_owned(),
            amendments: vec![vec![record!(Amendment { constraint: member(k, 0), asked, value, change: 10.0 })]],
        })
    };
    let configuration = |index: usize| {
        let fixes: Vec<usize> = (0..conflicts).map(|k| index / 3_usize.saturating_pow(k as u32) % 3).collect();
        record!(Configuration {
            remove: fixes.iter().enumerate().map(|(k, &fix)| member(k, fix)).collect(),
            fixes,
            df: Some(0.1 / (1.0 + index as f64)),
            dg: Some(1386.1 + index as f64),
            cond: Some(41.2),
            unbeaten: index == 0,
        })
    };
    let mut findings = record!(Findings {
        name: "Glass".to_owned(),
        verdict: if conflicts == 0 { Verdict::Consistent } else { Verdict::Conflicting },
        conflicts: (0..conflicts).map(conflict).collect(),
        configuration_count: Count::product(vec![3; conflicts]),
        configurations: (0..scored).map(configuration).collect(),
    });
    findings.counts.constraints = 3 * conflicts;
    findings
}
