use unknot_findings::Value;

use super::*;
use crate::sketch::{Sketch, value};

fn all(sketch: &Sketch) -> Solutions {
    solutions(&sketch.problem(), None, None, &Watch::default()).unwrap()
}

fn count(sketch: &Sketch) -> usize {
    let found = all(sketch);
    assert!(found.complete, "{:?}", found.reasons);
    found.solutions.len()
}

#[test]
fn constraints_other_than_distances_are_solved_too() {
    let (plane, space) = (Sketch::scattered::<2>, Sketch::scattered::<3>);
    assert_eq!(count(&plane("abc").bars("ab bc").with("angle", "abc", &value(70.0))), 2);
    assert_eq!(count(&plane("abc").bars("ab ac").with("collinear", "abc", &[])), 2);
    assert_eq!(count(&plane("abcd").fixed("abc").bars("cd").with("parallel", "abcd", &[])), 2);
    assert_eq!(count(&space("abcd").fixed("abc").bars("cd").with("parallel", "abcd", &[])), 2);
    assert_eq!(
        count(&space("abcd").fixed("abc").bars("ad").with("coplanar", "abcd", &[]).with("perpendicular", "abad", &[])),
        2
    );
    let mirror = [("plane", Value::Plane { origin: [1.0, 2.0, 3.0], normal: [1.0, 1.0, 0.0] })];
    assert_eq!(count(&space("ab").fixed("a").with("symmetry", "ab", &mirror)), 1);
    let floor = [("plane", Value::Plane { origin: space("abc").place('c').into(), normal: [0.0, 1.0, 2.0] })];
    assert_eq!(count(&space("abc").fixed("ab").bars("ac bc").with("on_plane", "c", &floor)), 2);
}

#[test]
fn roots_with_an_arm_of_no_length_leave_no_doubt() {
    let side = Sketch::scattered::<2>("abc").with("distance", "ab", &value(10.0));
    assert_eq!(count(&side.with("angle", "cab", &value(50.0)).with("angle", "acb", &value(60.0))), 2);
}

#[test]
fn a_joint_on_the_line_of_the_others_is_kept_wherever_the_sketch_points() {
    for names in ["abc", "bca", "cab", "acb"] {
        let arms =
            || Sketch::scattered::<3>(names).with("distance", "ab", &value(10.0)).with("distance", "bc", &value(8.0));
        assert_eq!(count(&arms().with("collinear", "abc", &[])), 2);
        assert_eq!(count(&arms().with("distance", "ac", &value(18.0))), 1);
    }
}

#[test]
fn a_short_bar_far_from_the_other_pins_has_both_its_roots() {
    let far = Sketch::scattered::<2>("abcd").fixed("abc").with("distance", "cd", &value(0.02));
    assert_eq!(count(&far.with("perpendicular", "abcd", &[])), 2);
}

#[test]
fn a_body_that_slides_on_a_floor_has_the_shapes_of_a_free_one() {
    let floor = [("plane", Value::Plane { origin: [0.0; 3], normal: [0.0, 0.0, 1.0] })];
    let tetrahedron = Sketch::scattered::<3>("abcd").bars("ab bc ca ad bd cd").with("on_plane", "a b c", &floor);
    assert_eq!(count(&tetrahedron), 2);
    let shapes = all(&tetrahedron).solutions;
    assert!(shapes.len() == 2 && shapes.iter().all(|shape| shape.points["b"][2].abs() < 1e-6));
}

#[test]
fn positions_pin_and_coincidences_join() {
    let at = |x: f64| [("target", Value::Vector([x, 0.0, 0.0]))];
    let arms = Sketch::scattered::<2>("abcd").with("position", "a", &at(0.0)).with("position", "b", &at(6.0));
    let found = all(&arms.with("distance", "ac bd", &value(5.0)).with("coincidence", "cd", &[]));
    assert!(found.complete && found.solutions.len() == 2);
    for (solution, y) in found.solutions.iter().zip([4.0, -4.0]) {
        assert!((Point::from(solution.points["d"]) - Point::new(3.0, y, 0.0)).norm() < 1e-9);
    }
}

#[test]
fn nothing_is_called_complete_that_is_not() {
    let loose = all(&Sketch::scattered::<2>("abcd").bars("ab bc cd da"));
    assert!(!loose.complete && loose.solutions.len() == 1 && loose.reasons[0].contains("1 way"));

    let chain = Sketch::scattered::<2>("abcde").bars("ab bc ca bd cd ce de");
    let cut = solutions(&chain.problem(), None, Some(3), &Watch::default()).unwrap();
    assert!(!cut.complete && cut.count_is_exact && cut.count.to_usize() == Some(8));
    assert_eq!(cut.solutions, all(&chain).solutions[..3]);

    let triangle = |base: f64| {
        Sketch::scattered::<2>("abc").with("distance", "ab bc", &value(3.0)).with("distance", "ac", &value(base))
    };
    assert_eq!(count(&triangle(6.1)), 0);
    assert_eq!(all(&triangle(6.0025)).solutions.len(), 1);
}

#[test]
fn a_sweep_finds_the_triangle_inequality() {
    let triangle =
        Sketch::scattered::<2>("abc").with("distance", "ab", &value(3.0)).with("distance", "bc ac", &value(4.0));
    let run = |name: &str, range| sweep(&triangle.problem(), &[name.to_owned()], range, None, &Watch::default());
    let swept = run("ac", [0.0, 9.7]).unwrap();
    assert!(
        matches!(swept.ranges[..], [[from, to]] if (from - 1.0).abs() < 4e-3 && (to - 7.0).abs() < 4e-3),
        "{:?}",
        swept.ranges
    );
    assert!(run("ac", [2.0, 1.0]).is_err() && run("ac", [-1.0, 1.0]).is_err() && run("ad", [1.0, 2.0]).is_err());
}
