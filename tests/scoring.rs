//! Scores, the recommendation and the other ways out, against closed forms.

use serde_json::{Value as Json, json};

use crate::support::{Folder, Run, assert_close, names};

pub fn run(problem: &Json, command: &str, more: &[&str]) -> (Run, Folder) {
    let folder = Folder::with("p.json", problem.to_string());
    (folder.run(&[&[command, "p.json", "--json"], more].concat()), folder)
}

fn ways(problem: &Json, more: &[&str]) -> Vec<Json> {
    run(problem, "score", more).0.exits(0).json()["configurations"].as_array().unwrap().clone()
}

/// The account of the solve, and the problem that it wrote, which must itself be satisfiable.
pub fn solve(problem: &Json, more: &[&str]) -> (Json, Json) {
    let (solved, folder) = run(problem, "solve", &[more, &["-o", "out.json"]].concat());
    let account = solved.exits(0).json();
    folder.run(&["check", "out.json"]).exits(0);
    (account, serde_json::from_str(&folder.read("out.json")).unwrap())
}

/// A bicubic patch over 0..100 in x and y, placed by `place`.
pub fn patch(count: usize, place: impl Fn(f64, f64) -> [f64; 3]) -> Json {
    let knot = |k: usize| (k.saturating_sub(3) as f64 / (count - 3) as f64).min(1.0);
    let at = |i: usize| 100.0 * (knot(i + 1) + knot(i + 2) + knot(i + 3)) / 3.0;
    let net: Vec<Vec<[f64; 3]>> = (0..count).map(|i| (0..count).map(|j| place(at(i), at(j))).collect()).collect();
    json!({"name": "s", "degree": [3, 3], "control_points": net})
}

pub fn border(rows: i64) -> Json {
    json!(
        ["u", "v"].map(|axis| [[0, rows - 1], [-rows, -1]].map(|range| json!({"surface": "s", axis: range}))).concat()
    )
}

/// Pairs of joints, each placed 50 apart and asked to be further by one of `gaps`, with all lengths times `scale`.
fn spans(gaps: &[f64], scale: f64, shift: f64) -> Json {
    let (mut points, mut constraints) = (json!({}), Vec::new());
    for (k, gap) in gaps.iter().enumerate() {
        let place = |x: f64, y: f64| [x, y + 100.0 * k as f64, 0.0].map(|each| (each + shift) * scale);
        let [a, b] = ["a", "b"].map(|end| format!("{end}{k}"));
        (points[&a], points[&b]) = (json!({"at": place(-0.1 * gap, 0.0)}), json!({"at": place(50.0 + 0.2 * gap, 0.0)}));
        constraints.push(json!({"name": a, "type": "position", "point": a, "target": place(0.0, 0.0)}));
        constraints.push(json!({"name": b, "type": "position", "point": b, "target": place(50.0, 0.0)}));
        constraints.push(
            json!({"name": format!("d{k}"), "type": "distance", "points": [a, b], "value": (50.0 + gap) * scale}),
        );
    }
    json!({"objective": "displacement", "points": points, "constraints": constraints})
}

/// With a placed and the distance kept, the rows of J are those of I and one more, so that cond is the golden ratio squared.
#[test]
fn scores_have_their_closed_forms() {
    let ways = ways(&spans(&[10.0], 1.0, 0.0), &[]);
    assert_eq!(ways.iter().map(|way| names(&way["remove"])[0]).collect::<Vec<_>>(), ["d0", "b0", "a0"]);
    for (way, (df, dg, cond)) in
        ways.iter().zip([(json!(10.0 / 60.0), 5.0, 1.0), (json!(0.2), 65.0, 2.618_034), (Json::Null, 85.0, 2.618_034)])
    {
        df.as_f64().map_or_else(|| assert_eq!(way["df"], Json::Null), |df| assert_close(&way["df"], df, 1e-9));
        assert_close(&way["dg"], dg, 1e-6);
        assert_close(&way["cond"], cond, 1e-6);
    }
    assert_close(&ways[0]["achieved"]["d0"], 50.0, 1e-9);
}

#[test]
fn the_order_keeps_to_priority_and_not_to_origin_units_or_file() {
    let order = |problem: &Json| {
        let sorted =
            |way: &Json| names(&way["remove"]).into_iter().map(String::from).collect::<std::collections::BTreeSet<_>>();
        ways(problem, &[]).iter().map(sorted).collect::<Vec<_>>()
    };
    let (mut here, mut there) = (spans(&[4.0, 7.0], 1.0, 0.0), spans(&[4.0, 7.0], 1.0 / 25.4, 3e4));
    there["units"] = json!("in");
    there["constraints"].as_array_mut().unwrap().reverse();
    assert_eq!(order(&here), order(&there));
    here["constraints"][0]["priority"] = json!(0.5);
    assert!(order(&here)[..3].iter().all(|removed| removed.contains("a0")));
}

#[test]
fn the_best_of_many_are_found_without_listing_them() {
    let problem = spans(&[3.0, 4.5, 6.1, 7.7, 9.4, 11.9], 1.0, 0.0);
    let removals = |ways: &[Json]| ways.iter().map(|way| way["remove"].clone()).collect::<Vec<_>>();
    assert_eq!(removals(&ways(&problem, &["--limit", "50"])), removals(&ways(&problem, &[])[..50]));

    let gaps: Vec<f64> = (1..=45).map(|k| 1.0 + f64::from(k) / 10.0).collect();
    let scored = run(&spans(&gaps, 1.0, 0.0), "score", &[]).0.exits(0).says(&[&3u128.pow(45).to_string()]).json();
    assert_eq!(names(&scored["configurations"][0]["remove"]).iter().filter(|name| name.starts_with('d')).count(), 45);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let problem = spans(&[3.0, 4.5, 6.1], 1.0, 0.0);
    assert_eq!(
        run(&problem, "score", &["--threads", "1"]).0.stdout,
        run(&problem, "score", &["--threads", "3"]).0.stdout
    );
}

/// A clamped plate under a point load is highest at the load, and falls steadily to its border.
#[test]
fn a_bulge_is_fair_and_barely_changes_with_refinement() {
    let profile = |count: usize| {
        let points: serde_json::Map<_, _> =
            (0..5).map(|k| (format!("p{k}"), json!({"surface": "s", "uv": [0.5 - 0.1 * f64::from(k), 0.5]}))).collect();
        let lift = json!({"name": "lift", "type": "position", "point": "p0", "move": [0, 0, 10]});
        let problem = json!({"surfaces": [patch(count, |x, y| [x, y, 0.0])], "points": points, "fixed": border(2), "constraints": [lift]});
        let found = run(&solve(&problem, &[]).1, "check", &[]).0.exits(0).json();
        [0, 1, 2, 3, 4].map(|k| found["points"][format!("p{k}")]["at"][2].as_f64().unwrap())
    };
    let (coarse, fine) = (profile(13), profile(23));
    assert!(fine.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 0.0) && fine[1] > 7.0, "{fine:?}");
    assert!(coarse.iter().zip(fine).all(|(a, b)| (a - b).abs() < 0.1), "{coarse:?} and {fine:?}");
}

#[test]
fn a_dome_on_a_fixed_square_is_pulled_flat() {
    let dome = patch(7, |x, y| [x, y, x * (100.0 - x) * y * (100.0 - y) / 2e5]);
    let problem = json!({"objective": "area", "surfaces": [dome], "fixed": border(1)});
    assert_close(&ways(&problem, &[])[0]["dg"], 10_000.0, 10.0);
}

/// Heights along an axis are built into the factors; planes askew are left to the general solver.
#[test]
fn many_positions_give_the_same_shape_by_either_path() {
    for objective in ["shape", "displacement"] {
        let scored = |turn: f64| {
            let place = |x: f64, y: f64, z: f64| [x, y * turn.cos() - z * turn.sin(), y * turn.sin() + z * turn.cos()];
            let (mut points, mut constraints) = (json!({}), Vec::new());
            for k in 0..81 {
                let (name, [u, v]) = (format!("p{k}"), [k / 9, k % 9].map(|i| (f64::from(i) + 0.4) / 9.0));
                let plane = json!({"origin": place(0.0, 0.0, 3.0 * (5.0 * u).sin() * (4.0 * v).cos()), "normal": place(0.0, 0.0, 1.0)});
                points[&name] = json!({"surface": "s", "uv": [u, v]});
                constraints.push(json!({"name": name, "type": "on_plane", "point": name, "plane": plane}));
            }
            constraints.push(json!({"name": "span", "type": "distance", "points": ["p3", "p60"], "value": 78}));
            let surface = patch(18, |x, y| place(x, y, 0.0));
            ways(
                &json!({"objective": objective, "surfaces": [surface], "points": points, "constraints": constraints}),
                &[],
            )
            .remove(0)
        };
        let (along, askew) = (scored(0.0), scored(0.7));
        assert_close(&along["dg"], askew["dg"].as_f64().unwrap(), 1e-6 * askew["dg"].as_f64().unwrap());
        assert_close(&along["cond"], askew["cond"].as_f64().unwrap(), 1e-2);
    }
}

/// The base is carried far past the apex. Flipping the triangle would move less, but the apex keeps its side.
#[test]
fn the_shape_stays_on_the_designers_branch() {
    let bar = |a: &str| json!({"name": format!("{a}c"), "type": "distance", "points": [a, "c"], "value": 50});
    let lift = |a: &str| json!({"name": a, "type": "position", "point": a, "move": {"x": 0, "y": 150}});
    let points = json!({"a": {"at": [0, 0]}, "b": {"at": [60, 0]}, "c": {"at": [30, 40]}});
    let (account, solved) =
        solve(&json!({"points": points, "constraints": [bar("a"), bar("b"), lift("a"), lift("b")]}), &[]);
    assert_close(&solved["points"]["c"]["at"][1], 190.0, 1e-6);
    assert_eq!(account["warnings"], json!([]));
}

#[test]
fn an_amended_constraint_gets_the_nearest_value() {
    let (_, solved) = solve(&spans(&[10.0], 1.0, 0.0), &["--amend", "b0"]);
    assert_close(&solved["constraints"][1]["target"][0], 60.0, 1e-6);
    assert_eq!(solved["constraints"].as_array().unwrap().len(), 3);
}

/// Least squares shares a gap out in inverse proportion to the weights.
#[test]
fn a_compromise_spares_the_required_and_goes_by_priority() {
    let mut problem = spans(&[8.0], 1.0, 0.0);
    (problem["constraints"][0]["required"], problem["constraints"][1]["priority"]) = (json!(true), json!(3));
    let missed = &solve(&problem, &["--compromise"]).0["missed"];
    assert_eq!(
        missed.as_array().unwrap().iter().map(|each| each["constraint"].clone()).collect::<Vec<_>>(),
        ["b0", "d0"]
    );
    assert_close(&missed[0]["miss"], 2.0, 1e-4);
    assert_close(&missed[1]["miss"], 6.0, 1e-4);
}

#[test]
fn folds_and_large_moves_are_warned_of() {
    let warnings = |second: f64, by: Json| {
        let points = json!({"a": {"surface": "s", "uv": [0.4, 0.5]}, "b": {"surface": "s", "uv": [second, 0.5]}});
        let moves = [("a", json!([0, 0, 0])), ("b", by)]
            .map(|(name, by)| json!({"name": name, "type": "position", "point": name, "move": by}));
        let problem = json!({"surfaces": [patch(8, |x, y| [x, y, 0.0])], "points": points, "fixed": border(1), "constraints": moves});
        let found = run(&problem, "score", &[]).0.exits(0).json();
        found["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|warning| warning["kind"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(warnings(0.6, json!([0, 0, 5])), [""; 0]);
    assert_eq!(warnings(0.6, json!([-35, 0, 0])), ["fold"]);
    assert_eq!(warnings(0.402, json!([0, 0, 0.3])), ["large-move"]);
}

#[test]
fn a_normal_at_a_pole_is_the_limit_normal_or_is_refused() {
    let cap = patch(5, |radius, turn| {
        let (sine, cosine) = (turn / 70.0).sin_cos();
        [radius * cosine, radius * sine, if radius > 20.0 { -radius * radius / 400.0 } else { 0.0 }]
    });
    let tilt = json!({"name": "tilt", "type": "normal", "point": "tip", "direction": [0.1, 0, 1]});
    let mut problem =
        json!({"surfaces": [cap], "points": {"tip": {"surface": "s", "uv": [0, 0.3]}}, "constraints": [tilt]});
    run(&problem, "check", &[]).0.refuses(&["tilt", "`tip` is at a pole"]);
    problem["seams"] = json!("keep");
    let net = &solve(&problem, &[]).1["surfaces"][0]["control_points"];
    let height = |i: usize, j: usize| 0.1 * net[i][j][0].as_f64().unwrap() + net[i][j][2].as_f64().unwrap();
    assert!((0..5).all(|j| (height(1, j) - height(0, 0)).abs() < 1e-6), "{net}");
}

/// The second patch flares, so that its slope across the seam is in no one proportion to the first's.
#[test]
fn normals_cannot_part_across_a_smooth_seam() {
    for flare in [0.0, 0.004] {
        let mut second = patch(6, |x, y| [-x * (1.0 + flare * y), y, 0.0]);
        second["name"] = json!("t");
        let normal =
            |name: &str, lean: f64| json!({"name": name, "type": "normal", "point": name, "direction": [lean, 0, 1]});
        let problem = json!({
            "seams": "keep",
            "surfaces": [patch(6, |x, y| [x, y, 0.0]), second],
            "points": {"a": {"surface": "s", "uv": [0, 0.37]}, "b": {"surface": "t", "uv": [0, 0.37]}},
            "constraints": [normal("a", 0.09), normal("b", -0.09)],
        });
        let conflict = &run(&problem, "check", &[]).0.exits(1).json()["conflicts"][0];
        assert_eq!((names(&conflict["constraints"]), names(&conflict["seams"]).len()), (vec!["a", "b"], 1));
    }
}

#[test]
fn a_collapsed_arm_and_a_required_constraint_given_up_are_warned_of() {
    let problem = json!({
        "points": {"a": {"at": [0, 0]}, "b": {"at": [30, 2]}, "c": {"at": [60, 0]}},
        "constraints": [
            {"name": "line", "type": "collinear", "points": ["a", "b", "c"]},
            {"name": "short", "type": "distance", "points": ["a", "b"], "value": 0.5, "required": true},
        ],
    });
    let kinds = |more: &[&str]| {
        solve(&problem, more).0["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|each| each["kind"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!((kinds(&[]), kinds(&["--remove", "short"])), (vec![json!("collapse")], vec![json!("required")]));
}
