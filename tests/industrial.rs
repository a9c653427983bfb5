//! The door, the windscreen and the hull under `data/` give the answers that were planted in their problems.

use serde_json::{Value as Json, json};

use crate::support::{Folder, assert_close, names, repository};

fn score(example: &str) -> Json {
    Folder::new().run(&["score", &repository(&format!("examples/{example}.toml")), "--json"]).exits(0).json()
}

/// Each conflict's constraints, or each redundancy's.
fn members(groups: &Json) -> Vec<Vec<&str>> {
    groups.as_array().unwrap().iter().map(|group| names(&group["constraints"])).collect()
}

fn distance(a: &Json, b: &Json) -> f64 {
    (0..3).map(|axis| (a[axis].as_f64().unwrap() - b[axis].as_f64().unwrap()).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
fn assert_seams_held(configuration: &Json, count: usize, tolerance: f64) {
    let seams = &configuration["seams"];
    assert_eq!((&seams["count"], &seams["held"]), (&json!(count), &json!(true)));
    assert_close(&seams["gap"], 0.0, tolerance);
    assert_close(&seams["crease"], 0.0, 0.1);
}

/// A problem on the door with one point on each side of the trimmed seam round the handle's cup.
fn across_the_cup(panel: f64, cup: f64) -> Folder {
    let problem = json!({
        "surfaces": [{"import": repository("data/door.step")}],
        "points": {"p": {"surface": "panel", "uv": [0.87, 0.41]}, "q": {"surface": "cup", "uv": [0.87, 0.41]}},
        "constraints": [
            {"name": "panel", "type": "position", "point": "p", "move": [0, panel, 0]},
            {"name": "cup", "type": "position", "point": "q", "move": [0, cup, 0]},
        ],
    });
    Folder::with("cup.json", problem.to_string())
}

/// Solves an example as its comment says, within a budget of control points, and finds where some places have gone.
fn changed(example: &str, way_out: [&str; 2], budget: u64, places: &[[f64; 3]]) -> Vec<Json> {
    let (folder, problem) = (Folder::new(), repository(&format!("examples/{example}.toml")));
    let account = folder.run(&["solve", &problem, way_out[0], way_out[1], "-o", "out.step", "--json"]).exits(0).json();
    assert_eq!((&account["warnings"], &account["seams"]["held"]), (&json!([]), &json!(true)));
    assert!(account["control_points"][1].as_u64().unwrap() <= budget, "{}", account["control_points"]);
    let points: Json = places.iter().enumerate().map(|(k, near)| (k.to_string(), json!({"near": near}))).collect();
    folder.write("again.json", json!({"surfaces": [{"import": "out.step"}], "points": points}).to_string());
    let result = folder.run(&["check", "again.json", "--json"]).exits(0).json();
    (0..places.len()).map(|k| result["points"][k.to_string()]["at"].clone()).collect()
}

/// The frame has no unknowns because it is held, which does not make its hold redundant.
#[test]
fn the_door_cannot_be_as_full_as_is_asked() {
    let result = score("door");
    assert_eq!(members(&result["conflicts"]), [["fuller-waist", "width-limit"]]);
    assert_eq!(result["redundancies"], json!([]));
    assert_eq!(names(&result["configurations"][0]["remove"]), ["width-limit"]);
    assert_seams_held(&result["configurations"][0], 4, 0.01);
}

#[test]
fn the_written_door_is_as_full_as_the_limit_allows() {
    let header = [785.2, -165.6, 1080.1];
    let found = changed("door", ["--amend", "fuller-waist"], 1500, &[[536.0, 1e5, 470.0], header]);
    assert_close(&found[0][1], 7.0, 0.02);
    assert!(distance(&found[1], &json!(header)) < 0.1);
}

#[test]
fn pulling_a_trimmed_seam_apart_is_a_conflict_that_names_it() {
    let result = across_the_cup(2.0, -2.0).run(&["check", "cup.json", "--json"]).exits(1).json();
    assert_eq!(members(&result["conflicts"]), [["panel", "cup"]]);
    assert_eq!(names(&result["conflicts"][0]["seams"]), ["the seam between panel and cup"]);
    let result = across_the_cup(2.0, 2.0).run(&["check", "cup.json", "--json"]).exits(0).json();
    assert_eq!(members(&result["redundancies"]), [["panel", "cup"]]);
}

#[test]
fn the_windscreen_cannot_change_on_one_side_only() {
    let result = score("windscreen");
    assert_eq!(members(&result["conflicts"]), [["display", "passenger-wiper", "both-sides-alike"]]);
    let best = &result["configurations"][0];
    assert_eq!(names(&best["remove"]), ["passenger-wiper"]);
    assert_seams_held(best, 1, 0.01);
    // The passenger's side mirrors the driver's move of (−3, 0, 4).
    let mirrored =
        [0, 1, 2].map(|axis| result["points"]["passenger"]["at"][axis].as_f64().unwrap() + [-3.0, 0.0, 4.0][axis]);
    let found = changed("windscreen", ["--remove", "passenger-wiper"], 400, &[mirrored]);
    assert!(distance(&found[0], &json!(mirrored)) < 0.02);
}

#[test]
fn the_hull_conflicts_across_its_chine() {
    let result = score("hull");
    assert_eq!(members(&result["conflicts"]), [["port-chine", "old-frame"]]);
    assert_eq!(names(&result["conflicts"][0]["seams"]), ["the seam between port_bottom and port_topside_aft"]);
    let best = &result["configurations"][0];
    assert_eq!(names(&best["remove"]), ["old-frame"]);
    assert_seams_held(best, 14, 1e-4);
    let stemhead = [9000.0, 0.0, 1780.0];
    assert!(distance(&changed("hull", ["--remove", "old-frame"], 600, &[stemhead])[0], &json!(stemhead)) < 0.1);
}
