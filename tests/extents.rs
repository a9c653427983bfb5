//! Constraints on curves and regions, and limits: closed forms, planted conflicts and bad input.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use serde_json::{Value as Json, json};

use crate::scoring::{patch, run, solve};
use crate::support::{assert_close, names};

/// A flat square of side 100, with its outline, a line along each of its middles, and the whole of it.
pub fn plate(constraints: Json) -> Json {
    json!({
        "tolerance": {"length": 0.01, "angle": 0.05}, "surfaces": [patch(9, |x, y| [x, y, 0.0])],
        "points": {"top": {"near": [50, 50, 0]}, "sill": {"near": [37, 0, 0]}},
        "curves": {
            "rim": {"border": "*"}, "near": {"edge": [50, 0, 0]},
            "across": {"section": {"origin": [47, 0, 0], "normal": [1, 0, 0]}},
            "along": {"surface": "s", "from": [0, 0.43], "to": [1, 0.43]},
        },
        "regions": {"all": {}, "disc": {"inside": {"center": [50, 50, 0], "radius": 20}}},
        "constraints": constraints,
    })
}

pub fn seal() -> Json {
    json!({"name": "seal", "type": "hold", "curve": "rim"})
}

pub fn lift(point: &str, height: f64) -> Json {
    json!({"name": "lift", "type": "position", "point": point, "move": {"normal": height}})
}

fn floor(height: f64) -> Json {
    json!({"origin": [0, 0, height], "normal": [0, 0, 1]})
}

fn fixes(result: &Json) -> Vec<String> {
    let mut fixes: Vec<_> =
        result["conflicts"][0]["fixes"].as_array().unwrap().iter().map(|fix| names(fix).join("+")).collect();
    fixes.sort();
    fixes
}

/// Nothing can move, so what each constraint achieves is the measure of a quarter cylinder of radius 40 and length 60.
#[test]
fn measures_have_their_closed_forms() {
    let arc = [[40.0, 0.0], [40.0, 40.0], [0.0, 40.0]].map(|[x, z]| [[x, 0.0, z], [x, 60.0, z]]);
    let ground = [-50.0, 50.0].map(|x| [[x, -10.0, -7.0], [x, 70.0, -7.0]]);
    let lining = [[35.0, 0.0], [35.0, 35.0], [0.0, 35.0]].map(|[x, z]| [[x, 0.0, z], [x, 60.0, z]]);
    let weights = [[1.0; 2], [FRAC_1_SQRT_2; 2], [1.0; 2]];
    let check = |keys: Json, table: &str, wanted: f64| {
        let mut constraint = keys;
        constraint["name"] = json!("it");
        let problem = json!({
            "surfaces": [
                {"name": "s", "degree": [2, 1], "control_points": arc, "weights": weights},
                {"name": "lining", "degree": [2, 1], "control_points": lining, "weights": weights},
                {"name": "ground", "degree": [1, 1], "control_points": ground},
            ],
            "points": {"a": {"surface": "s", "uv": [0, 0]}, "b": {"surface": "s", "uv": [0.5, 0.5]}},
            "curves": {"rim": {"border": "s"}, "rib": {"section": {"origin": [0, 25, 0], "normal": [0, 1, 0]}, "surface": "s"}},
            "regions": {"skin": {"surface": "s"}, "ground": {"surface": "g*"}, "top": {"surface": "s", "inside": {"min": [-1, -1, 20], "max": [50, 70, 50]}}},
            "fixed": [{"surface": "*"}], "constraints": [constraint],
        });
        let got = run(&problem, "score", &[]).0.exits(0).json()["configurations"][0][table]["it"].clone();
        assert!(
            got.as_f64().is_some_and(|got| (got - wanted).abs() <= 1e-4 * wanted.abs()),
            "{constraint}: {got}, not {wanted}"
        );
    };
    check(json!({"type": "length", "curve": "rim", "value": 1}), "achieved", 120.0 + 40.0 * PI);
    check(json!({"type": "length", "curve": "rib", "min": "150%"}), "misses", 10.0 * PI);
    check(json!({"type": "area", "region": "skin", "max": 1}), "achieved", 2400.0 * FRAC_PI_2);
    check(json!({"type": "area", "region": "top", "max": 1}), "achieved", 2400.0 * PI / 3.0);
    check(json!({"type": "volume", "region": "skin", "plane": floor(0.0), "value": 1}), "achieved", 24000.0 * PI);
    check(json!({"type": "radius", "region": "skin", "min": 100}), "achieved", 40.0);
    check(json!({"type": "draft", "region": "top", "direction": [0, 0, 1], "min": 45}), "achieved", 30.0);
    check(json!({"type": "clearance", "region": "top", "plane": floor(5.0), "min": 30}), "achieved", 15.0);
    check(json!({"type": "clearance", "curve": "rib", "from": "ground", "min": 30}), "achieved", 7.0);
    check(json!({"type": "thickness", "point": "b", "min": 8}), "achieved", 5.0);
    check(json!({"type": "distance", "points": ["b", "a"], "along": [0, 2, 0], "min": 0}), "achieved", -30.0);
    check(json!({"type": "on_plane", "curve": "rib", "plane": floor(10.0)}), "misses", 30.0);
    check(json!({"type": "through", "region": "skin", "targets": [[30, 20, 40]]}), "misses", 10.0);
    check(json!({"type": "position", "region": "skin", "move": {"normal": 3}}), "misses", 3.0);
    let (turn, scale) =
        (json!({"origin": [0, 0, 0], "axis": [0, 1, 0], "angle": 60}), json!({"origin": [0, 25, 0], "by": 1.1}));
    check(json!({"type": "position", "region": "skin", "rotate": turn}), "misses", 40.0);
    check(json!({"type": "position", "curve": "rib", "scale": scale}), "misses", 4.0);
}

#[test]
fn a_conflict_says_where_and_by_how_much() {
    let problem = plate(json!([seal(), lift("sill", 2.0)]));
    assert_eq!(fixes(&run(&problem, "check", &[]).0.exits(1).json()), ["lift", "seal"]);
    run(&problem, "check", &[]).1.run(&["check", "p.json"]).says(&["seal holds", "near (37", "move 2 mm", "Proved"]);
}

#[test]
fn curves_that_cross_between_samples_conflict_there() {
    let raise = json!({"name": "raise", "type": "position", "curve": "along", "move": [0, 0, 0.1]});
    let problem = plate(json!([{"name": "stay", "type": "hold", "curve": "across"}, raise]));
    assert_eq!(fixes(&run(&problem, "check", &[]).0.exits(1).json()), ["raise", "stay"]);
}

#[test]
fn a_limit_gives_the_nearest_value_that_works_and_binds_only_when_reached() {
    let mould = |most: f64| {
        plate(json!([seal(), lift("top", 5.0), {"name": "mould", "type": "deviation", "region": "all", "max": most}]))
    };
    let (account, _) = solve(&mould(3.0), &["--amend", "mould"]);
    assert_close(&account["amended"][0]["value"], 5.0, 0.02);
    run(&mould(3.0), "check", &[]).1.run(&["check", "p.json"]).exits(1).says(&["mould would have to allow"]);
    assert_eq!(solve(&mould(3.0), &["--compromise"]).0["missed"].as_array().unwrap().len(), 2);

    let (loose, free) = (solve(&mould(9.0), &[]).0, solve(&plate(json!([seal(), lift("top", 5.0)])), &[]).0);
    assert!(names(&loose["binding"]).is_empty());
    assert_close(&loose["dg"], free["dg"].as_f64().unwrap(), 1e-6 * free["dg"].as_f64().unwrap());
    assert_eq!(run(&mould(9.0), "check", &[]).0.exits(0).json()["verdict"], "consistent");
    let roof = json!({"name": "roof", "type": "clearance", "point": "top", "plane": floor(0.0), "min": 4});
    assert_eq!(names(&solve(&plate(json!([seal(), roof])), &[]).0["binding"]), ["roof"]);
}

/// The sum of heights gives the volume to 1%, since the sheet also slides a little in its plane.
#[test]
fn a_flat_sheet_swells_to_the_side_of_its_plane() {
    for side in [1.0, -1.0] {
        let plane = json!({"origin": [0, 0, 0], "normal": [0, 0, side]});
        let saved = solve(
            &plate(
                json!([seal(), {"name": "fill", "type": "volume", "region": "all", "plane": plane, "value": 40000}]),
            ),
            &[],
        )
        .1;
        // A B-spline's integral is a quarter of its support.
        let share = [1.0, 2.0, 3.0, 4.0, 4.0, 4.0, 3.0, 2.0, 1.0].map(|spans| spans * 100.0 / 24.0);
        let term = |k: usize| {
            share[k / 9] * share[k % 9] * saved["surfaces"][0]["control_points"][k / 9][k % 9][2].as_f64().unwrap()
        };
        assert_close(&json!((0..81).map(term).sum::<f64>()), side * 40000.0, 400.0);
    }
}

#[test]
fn a_saved_problem_asks_for_no_further_change() {
    let fuller = json!({"name": "fuller", "type": "length", "curve": "along", "value": "100.5%"});
    let boss = json!({"name": "boss", "type": "position", "region": "disc", "move": [0, 0, 3]});
    for constraints in [
        json!([seal(), lift("top", 4.0), fuller]),
        json!([boss, {"name": "mould", "type": "deviation", "region": "all", "max": 4}]),
    ] {
        let (first, saved) = solve(&plate(constraints), &[]);
        assert!(first["largest_move"].as_f64().unwrap() > 2.9);
        assert_close(&solve(&saved, &[]).0["largest_move"], 0.0, 0.02);
    }
}

#[test]
fn a_rigid_region_follows_its_point_and_a_symmetric_one_its_mirror_image() {
    let height = |constraint: Json, point: [f64; 3]| {
        let mut problem = plate(
            json!([constraint, lift("left", 3.0), {"name": "probe", "type": "position", "point": "right", "move": {"z": 0}}]),
        );
        (problem["points"]["left"], problem["points"]["right"]) =
            (json!({"near": [35, 50, 0]}), json!({"near": point}));
        run(&problem, "check", &[]).0
    };
    let mirror = json!({"name": "mirror", "type": "symmetry", "region": "all", "plane": {"origin": [50, 0, 0], "normal": [1, 0, 0]}});
    assert_eq!(fixes(&height(mirror.clone(), [65.0, 50.0, 0.0]).exits(1).json()), ["lift", "mirror", "probe"]);
    height(mirror, [65.0, 80.0, 0.0]).exits(0);

    let mut stretched = plate(
        json!([{"name": "body", "type": "rigid", "curve": "near"}, {"name": "span", "type": "distance", "points": ["sill", "end"], "value": 64}]),
    );
    stretched["points"]["end"] = json!({"near": [100, 0, 0]});
    assert_eq!(fixes(&run(&stretched, "check", &[]).0.exits(1).json()), ["body", "span"]);
    stretched["constraints"][1]["value"] = json!(63);
    run(&stretched, "check", &[]).0.exits(0);
}

#[test]
fn a_held_rim_and_a_symmetry_that_agree_are_not_left_undecided() {
    let mirror = json!({"name": "mirror", "type": "symmetry", "region": "all", "plane": {"origin": [50, 0, 0], "normal": [1, 0, 0]}});
    let mut problem = plate(json!([{"name": "seal", "type": "hold", "curve": "rim", "continuity": "G1"}, mirror]));
    problem["surfaces"][0] = patch(10, |x, y| [x, y, 5.0 * ((PI * x / 100.0).sin() + (PI * y / 100.0).sin())]);
    (problem["curves"], problem["regions"]) = (json!({"rim": {"border": "*"}}), json!({"all": {}}));
    assert_eq!(run(&problem, "check", &[]).0.exits(0).json()["verdict"], "redundant");
}

/// The target is near a rim that is held to its curvature, so its contact presses hard on a place that barely moves.
#[test]
fn a_contact_that_presses_hard_comes_to_rest() {
    let rise = |k: usize| 5.0 * (PI * k as f64 / 9.0).sin();
    let row = |i: usize| Vec::from_iter((0..10).map(|j| [i as f64 / 0.09, j as f64 / 0.09, rise(i) + rise(j)]));
    let problem = json!({
        "objective": "fair", "tolerance": {"length": 0.01, "angle": 0.05}, "curves": {"rim": {"border": "*"}}, "regions": {"all": {}},
        "surfaces": [{"name": "s", "degree": [3, 3], "control_points": Vec::from_iter((0..10).map(row))}],
        "constraints": [
            {"name": "seal", "type": "hold", "curve": "rim", "continuity": "G2"},
            {"name": "gauge", "type": "through", "region": "all", "targets": [[30, 65, 10.76]]},
        ],
    });
    let (account, saved) = solve(&problem, &[]);
    assert_eq!(account["warnings"], json!([]));
    assert_close(&solve(&saved, &[]).0["largest_move"], 0.0, 0.02);
}

/// Each problem is true of the plate lifted as a whole. Then one constraint is added that only one other contradicts,
/// or not quite.
#[test]
fn planted_conflicts_among_curves_regions_and_limits_are_found() {
    let rng = &mut fastrand::Rng::with_seed(13);
    for round in 0..24 {
        let (rise, [x, y]) = (1.0 + 3.0 * rng.f64(), [(); 2].map(|()| 42.0 + 16.0 * rng.f64()));
        let gap = (0.2 + rng.f64()) * if round < 16 { 1.0 } else { -1.0 };
        let pull = |to: f64| json!({"type": "position", "point": "top", "move": [0, 0, to]});
        let ceiling = json!({"origin": [0, 0, rise + 2.0], "normal": [0, 0, -1]});
        let (mut first, mut second) = match round % 8 {
            0 => (json!({"type": "deviation", "region": "disc", "max": rise}), pull(rise + gap)),
            1 => (json!({"type": "clearance", "region": "disc", "plane": ceiling, "min": 2}), pull(rise + gap)),
            2 => (
                json!({"type": "on_plane", "curve": "across", "plane": floor(rise)}),
                json!({"type": "clearance", "curve": "along", "plane": floor(0.0), "min": rise + gap}),
            ),
            3 => (
                json!({"type": "position", "curve": "along", "move": [0, 0, rise]}),
                json!({"type": "deviation", "curve": "across", "max": (rise - gap).max(0.1)}),
            ),
            4 => (
                json!({"type": "length", "curve": "along", "max": "101%"}),
                json!({"type": "distance", "points": ["west", "east"], "min": 101.0 + gap}),
            ),
            5 => (
                json!({"type": "area", "region": "disc", "max": "102%"}),
                json!({"type": "area", "region": "disc", "min": format!("{}%", 102.0 + gap)}),
            ),
            6 => (
                json!({"type": "deviation", "region": "disc", "max": rise}),
                json!({"type": "through", "region": "disc", "targets": [[x, y, rise + gap]]}),
            ),
            _ => (
                json!({"type": "distance", "points": ["top", "ground"], "along": [0, 0, -1], "max": rise}),
                json!({"type": "clearance", "region": "disc", "plane": floor(0.0), "min": rise + gap}),
            ),
        };
        (first["name"], second["name"]) = (json!("first"), json!("second"));
        let mut constraints = vec![
            first,
            second,
            json!({"name": "side", "type": "on_plane", "curve": "near", "plane": {"origin": [0, 0, 0], "normal": [0, 1, 0]}}),
        ];
        constraints
            .push(json!({"name": "cellar", "type": "clearance", "region": "all", "plane": floor(-40.0), "min": 1}));
        rng.shuffle(&mut constraints);
        let mut problem = plate(json!(constraints));
        for (name, site) in [
            ("top", json!({"near": [x, y, 0]})),
            ("west", json!({"near": [0, 43, 0]})),
            ("east", json!({"near": [100, 43, 0]})),
            ("ground", json!({"at": [0, 0, 0]})),
        ] {
            problem["points"][name] = site;
        }
        problem["fixed"] = json!([{"point": "ground"}]);
        let result = run(&problem, "check", &[]).0;
        if gap > 0.0 {
            assert_eq!(fixes(&result.exits(1).json()), ["first", "second"], "round {round}");
        } else {
            result.exits(0);
        }
    }
}

/// The nearest shape rises between the limit's samples, and the contact slides after it.
#[test]
fn a_target_beyond_a_deviation_limit_is_a_whole_conflict() {
    let cases = [
        ([55.15126467711563, 49.76055404689512, 3.841641734229647], 3.380020251284989),
        ([54.127270447044836, 48.72914529329352, 3.9921823048681073], 3.533265554575144),
    ];
    for (target, most) in cases {
        let problem = plate(json!([
            {"name": "cellar", "type": "clearance", "region": "all", "plane": floor(-40.0), "min": 1},
            {"name": "target", "type": "through", "region": "disc", "targets": [target]},
            {"name": "limit", "type": "deviation", "region": "disc", "max": most},
        ]));
        let result = run(&problem, "check", &[]).0.exits(1).json();
        assert_eq!(fixes(&result), ["limit", "target"]);
        assert_eq!(result["conflicts"][0]["complete"], true);
    }
}

#[test]
fn bad_curves_regions_and_limits_are_refused_with_their_cause() {
    let refuses = |table: &str, entry: Json, words: &[&str]| {
        let mut problem = plate(json!([]));
        match table {
            "constraints" => problem[table] = json!([entry]),
            _ => problem[table]["odd"] = entry,
        }
        run(&problem, "check", &[]).1.run(&["check", "p.json"]).refuses(words).refuses(&["p.json:1:"]);
    };
    refuses("regions", json!({"inside": {"center": [0, 0, 50], "radius": 5}}), &["odd", "inside"]);
    refuses("regions", json!({"surface": "t*"}), &["odd", "t*"]);
    refuses("curves", json!({"section": floor(9.0)}), &["odd", "plane"]);
    refuses(
        "constraints",
        json!({"name": "n", "type": "length", "curve": "rim", "min": 5, "max": 4}),
        &["`min`", "`max`"],
    );
    refuses("constraints", json!({"name": "n", "type": "volume", "region": "all", "value": 5}), &["`plane`"]);
    refuses("constraints", json!({"name": "n", "type": "hold", "curve": "rin"}), &["did you mean `rim`"]);
}
