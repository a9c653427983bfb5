//! Constraints on curves and regions of a flat square.

use unknot_findings::{Conflict, Value, record};
use unknot_model::{Argument, Cuts, Draft, Selection, Source, Zone};

use super::*;
use crate::samples::{arch, findings, names, on, selection, square};

const CENTRE: Vec3 = Vec3::new(50.0, 50.0, 0.0);

/// A disc of radius 30 that may move 1 mm, a line across it that is lifted, and the outline through a target.
fn problem() -> Problem {
    let line = Source::Line { surface: "skin".to_owned(), ends: [[0.0, 0.5], [1.0, 0.5]] };
    let cuts = Cuts { inside: Some(Zone::Ball { center: CENTRE, radius: 30.0 }), outside: None };
    let draft = Draft {
        surfaces: vec![square("skin", 0.0)],
        curves: vec![selection("line", line), selection("outline", Source::Border(names(&["*"])))],
        regions: vec![Selection { cuts, ..selection("disc", Source::Faces(None)) }],
        constraints: [
            on("region", "disc", "deviation", vec![("max", Argument::Value(Value::Number(1.0)))]),
            on("curve", "line", "position", vec![("move", Argument::Value(Value::Vector([0.0, 0.0, 4.0])))]),
            on("curve", "outline", "through", vec![("targets", Argument::Places(vec![Vec3::new(50.0, 0.0, 2.0)]))]),
        ]
        .map(Into::into)
        .into(),
        ..Draft::default()
    };
    Problem::new(draft).unwrap()
}

fn scene(problem: &Problem) -> Scene {
    let mut findings = findings(0, 0);
    findings.conflicts =
        vec![record!(Conflict { constraints: names(&["disc", "line"]), near: Some([40.0, 50.0, 0.0]) })];
    Scene::new(problem, &findings)
}

#[test]
fn a_region_is_outlined_tinted_and_labelled_where_it_is() {
    let scene = scene(&problem());
    let (disc, places) = (&scene.glyphs[0], &scene.initial.points);
    assert!(scene.along(disc).count() > 40);
    assert!(scene.along(disc).all(|point| ((places[point] - CENTRE).norm() - 30.0).abs() < 1e-3));
    for (vertex, &depth) in scene.initial.faces[0].iter().zip(&scene.courses[2].depths) {
        assert_eq!(f64::from(depth) > OUTLINE_DEPTH, (vertex.at - CENTRE).norm() <= 30.0);
    }
    assert_eq!((scene.tints(), disc.label().as_str()), (vec![(2, Some(0))], "disc ≤ 1 mm"));
    assert!((disc.anchor(places) - CENTRE).norm() < 25.0);
    assert!((places[scene.sites[0].point] - Vec3::new(40.0, 50.0, 0.0)).norm() < 1e-6);
}

#[test]
fn a_curve_moves_with_its_face_and_shows_what_is_asked() {
    let problem = problem();
    let scene = scene(&problem);
    let (line, pose) = (&scene.glyphs[1], scene.pose(&arch(&problem, 5.0)));
    assert!(scene.along(line).count() > 20 && line.arrows.len() > 2);
    for at in scene.along(line).map(|point| pose.points[point]) {
        assert!((at - Vec3::new(at.x, 50.0, at.x * (100.0 - at.x) / 500.0)).norm() < 1e-9);
    }
    assert!(line.arrows(&scene.initial.points).all(|[from, to]| (to - from - Vec3::z() * 4.0).norm() < 1e-9));
    assert_eq!((&scene.glyphs[2].targets, scene.glyphs[2].conflict), (&vec![[50.0, 0.0, 2.0]], None));
}
