//! Whole reports, on a small panel.

use unknot_findings::{Configuration, Solutions, Sweep, SweepSample, Value, Verdict, record};
use unknot_model::{Draft, Fixed, Kind, Point, Request, Site, Vec3};
use unknot_nurbs::{Face, Knots, Patch};

use super::*;
use crate::samples::{findings, names};
use crate::scene::Hold;

/// A flat square of 100 mm with 8 × 8 control points, whose `rows` along u are fixed. It has the constraints of
/// [`findings`] with one conflict.
fn panel(rows: [i64; 2]) -> Problem {
    let knots = [0, 1].map(|_| Knots::clamped_uniform(3, 8).unwrap());
    let patch = Patch::sketch(knots, |u, v| Vec3::new(100.0 * u, 100.0 * v, 0.0)).unwrap();
    let point = |name: &str, uv| Point { name: name.to_owned(), site: Site::On { surface: "skin".to_owned(), uv } };
    let [position, distance] = ["position", "distance"].map(|kind| Kind::named(kind).unwrap());
    let lift = [("move", Value::Vector([0.0, 0.0, 5.0]))];
    let draft = Draft {
        surfaces: vec![Face { name: "skin".to_owned(), patch, trim: None }.into()],
        points: vec![point("a", [0.9, 0.1]), point("b", [0.9, 0.9])],
        fixed: vec![Fixed::Net { surface: "*".to_owned(), ranges: [Some(rows), None] }],
        constraints: [
            Request::new("p0", position, &["a"], &lift),
            Request::new("q0", position, &["b"], &lift),
            Request::new("d0", distance, &["a", "b"], &[("value", Value::Number(100.0))]),
        ]
        .map(Into::into)
        .into(),
        ..Draft::default()
    };
    Problem::new(draft).unwrap()
}

fn report(findings: &Findings) -> Vec<(String, Vec<u8>)> {
    let problem = panel([0, 3]);
    let shape = |index: usize| problem.shape(vec![index as f64; problem.nodes().variables()]).ok();
    files(&problem, findings, &shape, "panel.json", None).unwrap()
}

fn page(findings: &Findings) -> String {
    String::from_utf8(report(findings).swap_remove(0).1).unwrap()
}

fn size(png: &[u8]) -> (u32, u32) {
    png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap().info().size()
}

#[test]
fn what_is_fixed_is_the_span_that_only_fixed_rows_reach() {
    for (rows, edge, inside) in [([0, 3], 0.2, Hold::Region), ([0, 0], 0.0, Hold::Place)] {
        let scene = Scene::new(&panel(rows), &findings(1, 0));
        assert_eq!(scene.meshes[0].holds.len(), scene.meshes[0].uv.len());
        assert!(scene.meshes[0].holds.contains(&inside) && scene.meshes[0].holds.contains(&Hold::Free));
        for (uv, &hold) in scene.meshes[0].uv.iter().zip(&scene.meshes[0].holds) {
            assert_eq!(hold, if uv[0] < edge + 1e-9 { inside } else { Hold::Free }, "at {uv:?}");
        }
    }
}

#[test]
fn a_report_is_the_same_on_any_number_of_threads() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [one, three] = [1, 3].map(|threads| on(threads).install(|| report(&findings(1, 3))));
    assert!(one == three);
    let figures: Vec<_> = one.iter().filter(|file| file.0.ends_with(".png")).map(|file| size(&file.1)).collect();
    assert_eq!(figures, [(1920, 1080); 6]);
}

#[test]
fn a_failure_is_listed_and_nothing_is_recommended() {
    let (mut findings, failure) = (findings(1, 0), Some("it stalled".to_owned()));
    findings.configurations = vec![record!(Configuration { remove: names(&["d0"]), fixes: vec![0], failure })];
    let page = page(&findings);
    assert!(page.contains("No shape was found: it stalled.") && page.contains(">not solved<"));
    assert!(!page.contains("Recommended way out"));
}

#[test]
fn an_undecided_page_gives_its_reason_as_text() {
    let page =
        page(&record!(Findings { verdict: Verdict::Undecided, undecided: names(&["<b> is too close to call"]) }));
    assert!(page.contains("&lt;b&gt; is too close to call.") && !page.contains("<b>"));
}

#[test]
fn a_sweep_is_drawn_even_of_one_value_without_shapes() {
    let sweep = record!(Sweep { constraints: names(&["r"]), samples: vec![SweepSample::default()] });
    assert_eq!(size(&sweep_figure(&record!(Solutions { sweep: Some(sweep) })).unwrap()), (1920, 1080));
    assert!(sweep_figure(&Solutions::default()).is_err());
}
