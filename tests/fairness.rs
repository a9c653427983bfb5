//! Fair shapes, automatic nets, curvature across seams, and walls that meet.

use serde_json::{Value as Json, json};

use crate::extents::{lift, plate, seal};
use crate::scoring::{patch, run, solve};
use crate::support::assert_close;

fn height(saved: &Json, face: usize, i: usize, j: usize) -> f64 {
    saved["surfaces"][face]["control_points"][i][j][2].as_f64().unwrap()
}

fn collides(account: &Json) -> bool {
    account["warnings"].as_array().unwrap().iter().any(|warning| warning["kind"] == "collision")
}

/// At a knot of a uniform cubic net, the second derivative is the second difference over the span squared.
#[test]
fn the_curvature_under_a_fair_pull_settles_as_the_net_is_refined() {
    let growth = |objective: &str| {
        let [coarse, fine] = [16, 32].map(|spans: usize| {
            let mut problem = plate(json!([seal(), lift("top", 5.0)]));
            (problem["objective"], problem["surfaces"][0]) = (json!(objective), patch(spans + 3, |x, y| [x, y, 0.0]));
            let (saved, middle) = (solve(&problem, &[]).1, spans / 2 + 1);
            let row = |i: usize| {
                (height(&saved, 0, i, middle - 1)
                    + 4.0 * height(&saved, 0, i, middle)
                    + height(&saved, 0, i, middle + 1))
                    / 6.0
            };
            (row(middle - 1) - 2.0 * row(middle) + row(middle + 1)) * (spans * spans) as f64
        });
        fine / coarse
    };
    assert!((growth("fair") - 1.0).abs() < 0.03 && growth("shape") > 1.1);
}

#[test]
fn too_few_control_points_are_no_conflict_when_the_net_is_automatic() {
    let mut problem = plate(json!([seal(), lift("top", 5.0)]));
    problem["surfaces"][0] = json!({"name": "s", "degree": [1, 1], "control_points": [[[0, 0, 0], [0, 100, 0]], [[100, 0, 0], [100, 100, 0]]]});
    run(&problem, "check", &[]).0.exits(1);
    problem["surfaces"][0]["refine"] = json!("auto");
    assert_eq!(solve(&problem, &[]).0["control_points"][0], 4);
    problem["fixed"] = json!([{"surface": "s", "u": [0, 0]}]);
    run(&problem, "check", &[]).0.exits(2);
}

/// Two equal nets meet with one curvature if their second differences at the seam are equal.
#[test]
fn a_seam_keeps_its_curvature_only_when_asked() {
    let jump = |seams: &str| {
        let mut other = patch(4, |x, y| [x + 100.0, y, 0.0]);
        other["name"] = json!("t");
        let problem = json!({
            "seams": seams, "surfaces": [patch(4, |x, y| [x, y, 0.0]), other], "points": {"top": {"near": [60, 50, 0]}},
            "fixed": [{"surface": "s", "u": [0, 0]}, {"surface": "t", "u": [-2, -1]}], "constraints": [lift("top", 5.0)],
        });
        let (account, saved) = solve(&problem, &[]);
        assert!(!collides(&account));
        let bend = |face: usize, i: usize| {
            height(&saved, face, i - 1, 1) - 2.0 * height(&saved, face, i, 1) + height(&saved, face, i + 1, 1)
        };
        json!(bend(0, 2) - bend(1, 1))
    };
    assert_close(&jump("curvature"), 0.0, 1e-3);
    assert!(jump("keep").as_f64().unwrap().abs() > 0.1);
}

#[test]
fn a_pull_through_a_wall_is_warned_of_unless_the_wall_keeps_its_thickness() {
    let solved = |height: f64, more: &[Json]| {
        let mut problem = plate(json!([&[seal(), lift("top", height)], more].concat()));
        let mut lid = patch(9, |x, y| [x, y, 4.0]);
        lid["name"] = json!("lid");
        (problem["surfaces"], problem["curves"]) =
            (json!([problem["surfaces"][0], lid]), json!({"rim": {"border": "*"}}));
        problem["regions"] = json!({"all": {"surface": "s"}});
        solve(&problem, &[]).0
    };
    assert!(collides(&solved(6.0, &[])) && !collides(&solved(3.0, &[])));
    assert!(!collides(&solved(6.0, &[json!({"name": "wall", "type": "thickness", "region": "all", "min": 3})])));
}

/// A square of side 100 that rises by no more than 1 holds under 10,000.
#[test]
fn a_volume_that_a_deviation_cannot_hold_is_a_conflict() {
    let check = |volume: f64| {
        let plane = json!({"origin": [0, 0, 0], "normal": [0, 0, 1]});
        let fill = json!({"name": "fill", "type": "volume", "region": "all", "value": volume, "plane": plane});
        let mould = json!({"name": "mould", "type": "deviation", "region": "all", "max": 1});
        run(&plate(json!([seal(), fill, mould])), "check", &[]).0
    };
    check(6_000.0).exits(0);
    let conflict = &check(11_000.0).exits(1).json()["conflicts"][0];
    assert_eq!(conflict["fixes"], json!([["fill"], ["mould"]]));
}

/// Only a height is asked of a slope. Stretching it uphill would give that height, and would cost no fairness.
#[test]
fn a_slope_that_is_clamped_bends_and_does_not_slide() {
    let mut problem = plate(json!([
        {"name": "clamp", "type": "hold", "curve": "near", "continuity": "G1"},
        {"name": "lift", "type": "position", "point": "top", "move": {"z": 5}},
    ]));
    (problem["objective"], problem["surfaces"][0]) = (json!("fair"), patch(9, |x, y| [x, y, 0.3 * y]));
    problem["points"]["top"] = json!({"surface": "s", "uv": [0.5, 1]});
    let saved = solve(&problem, &[]).1;
    assert_close(&saved["surfaces"][0]["control_points"][4][8][1], 100.0, 0.5);
}
