//! Shapes that meet the constraints but that no designer would keep: runaway, collapsed, mirrored or rippled.

use serde_json::{Value as Json, json};

use crate::scoring::{border, patch, run, solve};
use crate::support::{assert_close, names};

fn kinds(result: &Json) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning["kind"].as_str().unwrap()).collect()
}

fn fixes(result: &Json) -> Vec<String> {
    result["conflicts"][0]["fixes"].as_array().unwrap().iter().map(|fix| names(fix).join("+")).collect()
}

/// Along a held edge only two control points set the slope, so it cannot be level at three places, but for a shape
/// that stretches without end.
#[test]
fn an_edge_that_only_a_runaway_shape_levels_is_a_conflict_with_modest_remedies() {
    let points: serde_json::Map<_, _> =
        (1..4).map(|k| (format!("e{k}"), json!({"surface": "s", "uv": [0, 0.25 * f64::from(k)]}))).collect();
    let level = |name: &String| json!({"name": name, "type": "normal", "point": name, "direction": [0, 0, 1]});
    let constraints: Vec<Json> = points.keys().map(level).collect();
    let problem = json!({
        "tolerance": {"angle": 0.002}, "surfaces": [patch(4, |x, y| [x, y, 0.3 * x])], "fixed": border(1),
        "points": points, "constraints": constraints,
    });
    assert_eq!(fixes(&run(&problem, "check", &[]).0.exits(1).json()), ["e1", "e2", "e3"]);
    run(&problem, "solve", &["-o", "out.json"]).0.exits(1);
    for way in [&["--remove", "e1"][..], &["--amend", "e2"], &["--compromise"]] {
        assert_close(&solve(&problem, way).0["largest_move"], 0.0, 50.0);
    }
}

#[test]
fn two_right_angles_in_a_triangle_are_not_met_by_a_needle() {
    let corner = |name: &str, points: [&str; 3]| json!({"name": name, "type": "angle", "points": points, "value": 90});
    let problem = json!({
        "points": {"a": {"at": [0, 0]}, "b": {"at": [80, 0]}, "c": {"at": [40, 60]}},
        "constraints": [corner("A", ["c", "a", "b"]), corner("B", ["a", "b", "c"])],
    });
    assert_eq!(fixes(&run(&problem, "check", &[]).0.exits(1).json()), ["A", "B"]);
}

/// With right angles at both ends of the top, the bottom cannot be the shorter.
#[test]
fn a_rectangle_with_two_widths_blames_only_the_widths_and_their_angles() {
    let square = |name: &str, points: [&str; 4]| json!({"name": name, "type": "perpendicular", "points": points});
    let bar = |name: &str, a: &str, b: &str, value: f64| json!({"name": name, "type": "distance", "points": [a, b], "value": value});
    let problem = json!({
        "points": {"a": {"at": [0, 0]}, "b": {"at": [50, 0]}, "c": {"at": [50, 20]}, "d": {"at": [0, 20]}},
        "constraints": [
            square("C", ["b", "c", "c", "d"]), square("D", ["c", "d", "d", "a"]),
            bar("bottom", "a", "b", 50.0), bar("top", "c", "d", 54.0), bar("side", "b", "c", 20.0),
        ],
    });
    assert_eq!(fixes(&run(&problem, "check", &[]).0.exits(1).json()), ["C", "D", "bottom", "top"]);
}

/// Four stages of crossed arms 100 long rise to 4 √(100² − 60²) when the feet are 60 apart.
#[test]
fn a_scissor_lift_rises_from_almost_flat_without_folding() {
    let (sine, cosine) = 0.4f64.to_radians().sin_cos();
    let (mut points, mut constraints) = (json!({}), Vec::new());
    for k in 0..5 {
        let at = |x: f64, y: f64| json!({"at": [100.0 * cosine * x, 100.0 * sine * (f64::from(k) + y)]});
        (points[format!("l{k}")], points[format!("r{k}")], points[format!("x{k}")]) =
            (at(0.0, 0.0), at(1.0, 0.0), at(0.5, 0.5));
        for (from, to) in [("l", "r"), ("r", "l")].into_iter().filter(|_| k < 4) {
            let arm = [format!("{from}{k}"), format!("x{k}"), format!("{to}{}", k + 1)];
            constraints.extend(
                arm.windows(2)
                    .map(|ends| json!({"name": ends.concat(), "type": "distance", "points": ends, "value": 50})),
            );
            constraints.push(json!({"name": arm.concat(), "type": "angle", "points": arm, "value": 180}));
        }
    }
    constraints.push(json!({"name": "foot", "type": "position", "point": "r0", "target": {"x": 60, "y": 0}}));
    let (account, solved) =
        solve(&json!({"points": points, "fixed": [{"point": "l0"}], "constraints": constraints}), &[]);
    assert_close(&solved["points"]["l4"]["at"][1], 320.0, 1e-4);
    assert_eq!(kinds(&account), [""; 0]);
}

/// A flat sheet scanned 2 mm higher, with uniform noise of this many tolerances in the heights.
fn scan(count: usize, noise: f64) -> Json {
    let (rng, mut points, mut constraints) = (&mut fastrand::Rng::with_seed(5), json!({}), Vec::new());
    for name in (0..count).map(|k| format!("p{k}")) {
        points[&name] = json!({"surface": "s", "uv": [rng.f64(), rng.f64()]});
        let height = 2.0 + 0.1 * noise * (2.0 * rng.f64() - 1.0);
        constraints.push(json!({"name": name, "type": "position", "point": name, "target": {"z": height}}));
    }
    json!({"tolerance": {"length": 0.1}, "surfaces": [patch(6, |x, y| [x, y, 0.0])], "points": points, "constraints": constraints})
}

fn heights(solved: &Json) -> Vec<f64> {
    let rows = solved["surfaces"][0]["control_points"].as_array().unwrap();
    rows.iter().flat_map(|row| row.as_array().unwrap()).map(|at| at[2].as_f64().unwrap()).collect()
}

#[test]
fn noise_within_tolerance_is_not_interpolated_and_leaves_the_rank_alone() {
    for count in [34, 120] {
        let (account, solved) = solve(&scan(count, 0.9), &[]);
        assert!(heights(&solved).iter().all(|z| (z - 2.0).abs() < 0.2), "{:?}", heights(&solved));
        assert_eq!(account["missed"], json!([]));
        let freedom =
            |noise: f64| run(&scan(count, noise), "check", &[]).0.exits(0).json()["counts"]["freedom"].clone();
        assert_eq!([freedom(0.9), freedom(0.0)], [108 - count.min(36); 2]);
    }
}

#[test]
fn a_tolerance_that_would_gain_little_is_not_spent() {
    let mut problem = scan(5, 0.0);
    problem["fixed"] = border(1);
    let placed = run(&solve(&problem, &[]).1, "check", &[]).0.exits(0).json();
    (0..5).for_each(|k| assert_close(&placed["points"][format!("p{k}")]["at"][2], 2.0, 1e-6));
}

#[test]
fn a_scan_just_over_tolerance_has_a_fix_that_works_and_a_close_compromise() {
    let problem = scan(150, 1.3);
    let found = run(&problem, "check", &[]).0.exits(1).json();
    let fix = names(&found["conflicts"][0]["fixes"][0]);
    assert!(fix.len() < 20 && found["conflicts"][0]["lacks"].as_str().unwrap().contains("Larger ones"), "{found}");
    solve(&problem, &["--remove", &fix.join(",")]);
    let missed = solve(&problem, &["--compromise"]).0["missed"].as_array().unwrap().clone();
    assert!(!missed.is_empty());
    missed.iter().for_each(|each| assert_close(&each["miss"], 0.0, 0.3));
}

#[test]
fn a_normal_beside_a_pole_is_accepted_and_one_at_the_tip_of_a_cone_is_warned_of() {
    let warnings = |slope: f64, u: f64| {
        let cap =
            patch(5, |radius, turn| [radius * (turn / 70.0).cos(), radius * (turn / 70.0).sin(), -slope * radius]);
        let tilt = json!({"name": "tilt", "type": "normal", "point": "tip", "direction": [0.1, 0, 1]});
        let problem = json!({"seams": "keep", "surfaces": [cap], "points": {"tip": {"surface": "s", "uv": [u, 0.3]}}, "constraints": [tilt]});
        kinds(&solve(&problem, &[]).0).contains(&"cone-tip")
    };
    assert_eq!([0.0, 1e-12, 1e-7, 1e-3].map(|u| warnings(0.0, u)), [false; 4]);
    assert_eq!([0.0, 1e-7, 0.5].map(|u| warnings(0.5, u)), [true, true, false]);
}
