//! A flat square is bent to a parabolic arch 5 mm high, whose measures have closed forms.

use unknot_findings::{Value, record};
use unknot_model::{Argument, Draft, Kind, Point, Request, Site, Source};

use super::*;
use crate::samples::{arch, findings, names, on, selection, square};

const HEIGHT: f64 = 5.0;

/// The arch's second derivative, which is its curvature at the top, and its slope at the feet.
const BEND: f64 = 8.0 * HEIGHT / 1e4;
const SLOPE: f64 = 4.0 * HEIGHT / 100.0;

fn judged(draft: Draft, own: &Configuration) -> Quality {
    let problem = Problem::new(draft).unwrap();
    Quality::new(&problem, &Scene::new(&problem, &findings(0, 0)), 0, own, &arch(&problem, HEIGHT), &[]).unwrap()
}

fn skin() -> Draft {
    Draft { surfaces: vec![square("skin", 0.0)], ..Draft::default() }
}

fn assert_near(value: f64, truth: f64, share: f64) {
    assert!((value - truth).abs() <= share * truth.abs(), "{value} is not {truth}");
}

#[test]
fn the_move_is_that_of_the_surface_and_not_of_its_control_points() {
    let problem = Problem::new(skin()).unwrap();
    let shape = arch(&problem, HEIGHT);
    assert_near(shape.patches[0].bounds()[1].z, 2.0 * HEIGHT, 1e-12);
    assert_near(furthest_move(&problem, &shape), HEIGHT, 1e-6);
    assert_eq!(furthest_move(&problem, &arch(&problem, 0.0)), 0.0);
}

#[test]
fn an_arch_is_raised_and_fuller_on_the_side_of_its_normal() {
    let quality = judged(skin(), &Configuration::default());
    assert_near(quality.deviations[peak(&quality.deviations).0], HEIGHT, 1e-3);
    assert_near(quality.bends[peak(&quality.bends).0], BEND / 2.0, 1e-3);
    assert!(!quality.slides());
}

#[test]
fn a_comb_has_the_curvature_of_its_section() {
    let quality = judged(skin(), &Configuration::default());
    let [along, across] = &quality.sections[..] else { panic!("there are not two sections") };
    assert_eq!([along.axis, across.axis], [0, 1]);
    assert!(along.runs.iter().chain([&across.runs[0]]).flatten().flatten().all(|own| own.curvature() < 1e-12));
    assert!(across.runs[1][0].len() > 100);
    for sample in across.runs[1].iter().flatten() {
        assert_near(sample.curvature(), BEND / (1.0 + (BEND * sample.at[0]).powi(2)).powf(1.5), 1e-6);
        assert!(sample.bend[1] < 0.0, "the centre of curvature is below");
    }
}

#[test]
fn a_held_edge_is_judged_by_what_is_asked_of_it() {
    let foot = Source::Line { surface: "skin".to_owned(), ends: [[0.0, 0.0], [0.0, 1.0]] };
    for (word, order, is_held) in [("G0", 0, true), ("G1", 1, false)] {
        let hold = on("curve", "foot", "hold", vec![("continuity", Argument::Text(word.to_owned()))]);
        let draft = Draft { curves: vec![selection("foot", foot.clone())], constraints: vec![hold.into()], ..skin() };
        let joins = judged(draft, &Configuration::default()).joins;
        assert_eq!(Vec::from_iter(joins.iter().map(|own| own.order)), [Some(order), None, None, None]);
        let [gap, crease, jump] = joins[0].figures.map(Option::unwrap);
        assert_eq!((gap.worst, gap.allowed, joins[0].is_held()), (0.0, Some(1e-3), is_held));
        assert_near(crease.worst, SLOPE.atan().to_degrees(), 1e-9);
        assert_near(jump.worst, BEND / (1.0 + SLOPE * SLOPE).powf(1.5), 1e-9);
        assert_near(joins[1].figures[0].unwrap().worst, HEIGHT, 1e-2);
    }
}

#[test]
fn a_seam_that_creases_is_not_held_and_comes_first() {
    let draft = Draft { surfaces: vec![square("skin", 0.0), square("flange", 100.0)], keep_seams: true, ..skin() };
    let problem = Problem::new(draft).unwrap();
    let mut shape = problem.shape(vec![0.0; problem.nodes().variables()]).unwrap();
    shape.patches[0] = arch(&Problem::new(skin()).unwrap(), HEIGHT).patches.swap_remove(0);
    let joins = joins::joins(&problem, &shape, &movement::models(&problem, &shape)[0], &[]);
    assert_eq!((joins.len(), joins[0].name.as_str()), (7, "the seam between skin and flange"));
    let [gap, crease, jump] = joins[0].figures.map(Option::unwrap);
    assert!(!gap.is_over && crease.is_over && jump.before == Some(0.0));
    assert_near(crease.worst, SLOPE.atan().to_degrees(), 1e-9);
    assert_near(jump.worst, BEND / (1.0 + SLOPE * SLOPE).powf(1.5), 1e-9);
}

#[test]
fn residuals_are_signed_and_outliers_are_kept_apart() {
    let (mut draft, offsets) = (skin(), [0.03, -0.04, 2.0]);
    for (k, offset) in offsets.into_iter().enumerate() {
        let (name, v) = (format!("m{k}"), 0.25 * (k + 1) as f64);
        let target = [("target", Value::Vector([50.0, 100.0 * v, HEIGHT + offset]))];
        let request = Request::new(&name, Kind::named("position").unwrap(), &[&name], &target);
        draft.constraints.push(Request { soft: true, tolerance: Some(0.1), ..request }.into());
        draft.points.push(Point { name, site: Site::On { surface: "skin".to_owned(), uv: [0.5, v] } });
    }
    let scan = judged(draft, &record!(Configuration { outliers: names(&["m2"]) })).scan.unwrap();
    for (residual, offset) in scan.residuals.iter().zip(offsets.into_iter().rev()) {
        assert_near(residual.signed, offset, 1e-9);
    }
    assert_eq!((scan.outliers().len(), scan.outliers()[0].name.as_str()), (1, "m2"));
    assert_near(scan.spread(), 0.05 / 2_f64.sqrt(), 1e-9);
    assert_near(scan.reach, 0.1, 1e-9);
    assert_eq!(scan.histogram().iter().sum::<usize>(), 2);
}

#[test]
fn a_wall_is_as_thick_as_its_sides_are_apart() {
    let mut liner = square("liner", 0.0);
    let lowered = liner.face.patch.points().iter().map(|at| at - Vec3::z() * 3.0).collect();
    liner.face.patch = liner.face.patch.with_points(lowered).unwrap();
    let problem = Problem::new(Draft { surfaces: vec![square("skin", 0.0), liner], ..skin() }).unwrap();
    let scene = Scene::new(&problem, &findings(0, 0));
    for (height, words) in [(-1.0, "from 3 mm to 2 mm thick."), (-HEIGHT, "pierced")] {
        let mut shape = arch(&problem, height);
        shape.patches[1] = problem.faces()[1].patch.clone();
        let wall = Wall::new(&movement::models(&problem, &shape), &scene.meshes).unwrap();
        for (k, vertex) in scene.initial.faces[0].iter().enumerate() {
            let truth = 3.0 + height * vertex.at.x * (100.0 - vertex.at.x) / 2500.0;
            assert!((wall.thicknesses[0][k] - 3.0).abs() < 1e-9 && (wall.thicknesses[1][k] - truth).abs() < 1e-9);
        }
        assert!(wall.summary(problem.ruler(), 140.0).contains(words));
    }
    assert!(judged(skin(), &Configuration::default()).wall.is_none());
}

#[test]
fn a_seam_that_keeps_its_curvature_is_judged_by_that_too() {
    let surfaces = vec![square("skin", 0.0), square("flange", 100.0)];
    let problem = Problem::new(Draft { surfaces, keep_seams: true, keep_curvature: true, ..skin() }).unwrap();
    let mut shape = problem.shape(vec![0.0; problem.nodes().variables()]).unwrap();
    // Lifting only the far row makes z = HEIGHT · (1 − x / 100)², which is tangent to the flange.
    let flat = square("skin", 0.0).face.patch;
    let lifted = flat.points().iter().map(|at| at + Vec3::z() * if at.x < 1.0 { HEIGHT } else { 0.0 });
    shape.patches[0] = flat.with_points(lifted.collect()).unwrap();
    let seam = joins::joins(&problem, &shape, problem.model(), &[]).swap_remove(0);
    let [_, crease, jump] = seam.figures.map(Option::unwrap);
    assert!(seam.order == Some(2) && !crease.is_over && jump.is_over);
    assert_near(jump.worst, 2.0 * HEIGHT / 1e4, 1e-9);
}
