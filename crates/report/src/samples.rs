//! Findings and models to test with.

use unknot_findings::{Amendment, Configuration, Conflict, Count, Findings, Value, Verdict, record};
use unknot_model::{Argument, Cuts, Kind, Problem, Request, Selection, Shape, Source, Surface, Vec3};
use unknot_nurbs::{Face, Knots, Patch};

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

/// A flat square of 100 mm from `x` on, which is one quadratic patch.
pub fn square(name: &str, x: f64) -> Surface {
    let knots = [0, 1].map(|_| Knots::clamped_uniform(2, 3).unwrap());
    let patch = Patch::sketch(knots, |u, v| Vec3::new(x + 100.0 * u, 100.0 * v, 0.0)).unwrap();
    Face { name: name.to_owned(), patch, trim: None }.into()
}

pub fn selection(name: &str, source: Source) -> Selection {
    Selection { name: name.to_owned(), source, cuts: Cuts::default(), since: None }
}

/// A constraint on a `curve` or a `region`, which has the same name.
pub fn on(noun: &'static str, name: &str, kind: &str, values: Vec<(&'static str, Argument)>) -> Request {
    let request = Request::new(name, Kind::named(kind).unwrap(), &[], &[]);
    Request { extent: Some((noun, name.to_owned())), values, ..request }
}

/// The shape on which the control points at x = 50 are lifted, so that the first [`square`] is the parabolic arch
/// z = `height` · x (100 − x) / 2500.
pub fn arch(problem: &Problem, height: f64) -> Shape {
    let (nodes, count) = (problem.nodes(), problem.nodes().variables());
    let lift = |unknown: usize| {
        let unit: Vec<f64> = (0..count).map(|k| f64::from(k == unknown)).collect();
        let lifted = (0..nodes.places().len()).filter(|&node| (nodes.places()[node].x - 50.0).abs() < 1e-9);
        lifted.map(|node| 2.0 * height * nodes.move_at(node, &unit).z).sum()
    };
    problem.shape((0..count).map(lift).collect()).unwrap()
}
