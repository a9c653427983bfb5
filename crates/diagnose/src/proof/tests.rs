use unknot_algebra::Budget;
use unknot_findings::{Grounds, Value, Verdict as Found};
use unknot_model::{Fixed, Vec3};
use unknot_solve::{Effort, Watch, decide};

use super::exact;
use super::prover::{Prover, USUAL, Verdict};
use super::scene::Scene;
use crate::tests::planted::met_by_construction;
use crate::tests::sketch::Sketch;

/// What comes of trying to prove all the constraints unsatisfiable.
fn outcome(sketch: &Sketch) -> Verdict {
    let (problem, watch) = (sketch.problem(), Watch::default());
    Prover::new(&problem, false, &watch).conflict(&Vec::from_iter(0..problem.constraints().len()))
}

/// Whether subdivision proves it for every shape, with no stated box.
fn is_proved(sketch: &Sketch) -> bool {
    matches!(outcome(sketch), Verdict::Proved(Grounds::Subdivision, evidence) if !evidence.contains("further than"))
}

fn joints(count: usize) -> Sketch {
    let (mut sketch, mut random) = (Sketch::default(), fastrand::Rng::with_seed(1));
    ["a", "b", "c", "d", "e"][..count]
        .iter()
        .for_each(|name| _ = sketch.joint(name, &[(); 3].map(|()| 10.0 * random.f64())));
    sketch
}

fn angle(sketch: &mut Sketch, points: &str, degrees: f64) {
    sketch.ask(points, "angle", points, Some(Value::Number(degrees)));
}

#[test]
fn the_triangle_inequality_is_proved_just_beyond_the_tolerance() {
    let triangle = |base: f64| joints(3).bar("a b", 3.0).bar("b c", 4.0).bar("a c", base).clone();
    assert!(is_proved(&triangle(10.0)) && is_proved(&triangle(7.0031)));
    assert!(matches!(outcome(&triangle(7.0029)), Verdict::Met(_)));
    let conflict = &triangle(10.0).findings().conflicts[0];
    assert!(conflict.proved && conflict.grounds == Grounds::Subdivision);
}

#[test]
fn three_angles_are_proved_to_disagree_at_every_scale() {
    let triangle = |third: f64| {
        let mut sketch = joints(3);
        [("c a b", 90.0), ("a b c", 60.0), ("b c a", third)]
            .into_iter()
            .for_each(|(points, degrees)| angle(&mut sketch, points, degrees));
        sketch
    };
    assert!(is_proved(&triangle(50.0)) && is_proved(&triangle(30.031)));
    assert!(matches!(outcome(&triangle(30.029)), Verdict::Met(_)));
}

#[test]
fn a_point_of_a_surface_is_proved_out_of_reach() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 6, |x, y| x * y / 400.0).on("a", "s", [0.1, 0.5]).on("m", "s", [0.5, 0.5]).on(
        "b",
        "s",
        [0.9, 0.5],
    );
    assert!(is_proved(sketch.place("a", [0.0; 3]).place("b", [60.0, 80.0, 0.0]).bar("a m", 45.0).bar("m b", 54.9)));
}

#[test]
fn normals_and_lines_are_proved_to_disagree() {
    let mut normals = Sketch::default();
    normals
        .patch("s", 6, |_, _| 0.0)
        .on("a", "s", [0.1, 0.5])
        .on("b", "s", [0.9, 0.5])
        .ask("t", "tangency", "a b", None);
    normals.ask("a", "normal", "a", Some(Value::Vector([0.0, 0.0, 1.0]))).ask(
        "b",
        "normal",
        "b",
        Some(Value::Vector([0.01, 0.0, 1.0])),
    );
    let mut bent = joints(3);
    angle(bent.ask("line", "collinear", "a b c", None), "a b c", 150.0);
    assert!(is_proved(&normals));
    assert!(is_proved(&bent));
}

/// With one row of control points free, two points of one column rise together.
#[test]
fn too_few_control_points_are_seen_within_a_stated_box() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 4, |_, _| 0.0).on("a", "s", [0.1, 0.3]).on("b", "s", [0.1, 0.7]).bar("a b", 50.0);
    sketch
        .0
        .fixed
        .extend([[0, 0], [2, 3]].map(|rows| Fixed::Net { surface: "s".to_owned(), ranges: [Some(rows), None] }));
    assert!(matches!(outcome(&sketch), Verdict::Met(_)));
    sketch.on("c", "s", [0.2, 0.3]).ask("a", "position", "a", Some(Value::Axes { x: None, y: None, z: Some(0.0) }));
    sketch.ask("c", "position", "c", Some(Value::Axes { x: None, y: None, z: Some(1.0) }));
    assert!(
        matches!(outcome(&sketch), Verdict::Proved(Grounds::Subdivision, evidence) if evidence.contains("further than"))
    );
}

#[test]
fn exact_algebra_tells_contradiction_from_complex_roots_and_rounding() {
    let is_one = |sketch: &Sketch| {
        let problem = sketch.problem();
        let scene = Scene::new(&problem, &Vec::from_iter(0..problem.constraints().len())).unwrap();
        exact::is_contradictory(&scene, &mut Budget::new(USUAL[0]))
    };
    let span = |length: f64| joints(2).place("a", [0.0; 3]).place("b", [0.3, 0.4, 0.0]).bar("a b", length).clone();
    assert!(is_one(&span(0.6)) && !is_one(&span(0.5)));
    assert!(!is_one(joints(3).bar("a b", 3.0).bar("b c", 4.0).bar("a c", 10.0)));

    let (exact, rounded) = (span(0.5).findings(), span(0.5004).findings());
    assert_eq!((exact.verdict, rounded.verdict), (Found::Redundant, Found::Redundant));
    assert!(exact.redundancies[0].proof.is_some() && rounded.redundancies[0].proof.is_none());
}

#[test]
fn pythagoras_is_a_proved_redundancy() {
    let mut sketch = joints(3);
    angle(sketch.bar("a b", 3.0).bar("b c", 4.0).bar("a c", 5.0), "a b c", 90.0);
    assert!(sketch.findings().redundancies[0].proof.is_some());
}

/// Each joint can be on either side of the two before it, and only one of all those shapes has the last bar's length.
#[test]
fn subdivision_corrects_a_search_that_missed_the_one_branch() {
    const JOINTS: usize = 15;
    let (mut sketch, mut random) = (Sketch::default(), fastrand::Rng::with_seed(1));
    let planted: Vec<Vec3> = (0..JOINTS).map(|_| 100.0 * Vec3::new(random.f64(), random.f64(), 0.0)).collect();
    for (k, place) in planted.iter().enumerate() {
        let add = if k < 2 { Sketch::pin } else { Sketch::joint };
        add(
            &mut sketch,
            &format!("p{k}"),
            &if k < 2 { [place.x, place.y] } else { [40.0 * k as f64, 50.0 * (k % 2) as f64] },
        );
    }
    let bars = (2..JOINTS).flat_map(|k| [[k - 2, k], [k - 1, k]]).chain([[0, JOINTS - 1], [1, JOINTS - 1]]);
    bars.for_each(|[a, b]| _ = sketch.bar(&format!("p{a} p{b}"), (planted[a] - planted[b]).norm()));
    let (problem, watch) = (sketch.problem(), Watch::default());
    let all = Vec::from_iter(0..problem.constraints().len());
    assert!(decide(problem.system(), &all, &[], Effort::LOCAL, &watch).is_infeasible());
    assert!(Prover::new(&problem, false, &watch).as_framework(&all).is_some());
    assert_eq!(crate::diagnose(&problem, crate::Options::default(), &watch).findings.verdict, Found::Redundant);
}

#[test]
fn what_a_known_shape_meets_is_never_proved_a_conflict() {
    let (watch, mut met) = (Watch::default(), 0);
    for seed in 0..60 {
        let (problem, mut constraints) = met_by_construction(seed);
        constraints.sort_by_key(|&index| problem.constraints()[index].points.iter().min());
        for set in constraints.chunks(2 + seed as usize % 4) {
            let outcome = Prover::new(&problem, false, &watch).conflict(set);
            assert!(!matches!(outcome, Verdict::Proved(..)), "seed {seed}: {:?}", problem.names(set));
            met += usize::from(matches!(outcome, Verdict::Met(_)));
        }
    }
    assert!(met > 60, "only {met} shapes were found");
}
