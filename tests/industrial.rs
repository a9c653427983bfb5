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

#[test]
fn the_door_has_two_conflicts_and_a_repeat() {
    let result = score("door");
    let conflicts = [vec!["upper-hinge", "latch", "striker-reach"], vec!["fuller-waist", "width-limit"]];
    assert_eq!(members(&result["conflicts"]), conflicts);
    assert_eq!(members(&result["redundancies"]), [["lower-hinge", "upper-hinge", "hinge-spacing"]]);
    assert_eq!(result["configuration_count"], 4);

    let best = &result["configurations"][0];
    assert_eq!(names(&best["remove"]), ["striker-reach", "fuller-waist"]);
    let reach = distance(&result["points"]["upper-hinge"]["at"], &json!([1063, -9, 504]));
    assert_close(&best["achieved"]["striker-reach"], reach, 1e-3);
    assert_close(&best["achieved"]["fuller-waist"]["y"], 6.8, 1e-3);
    assert_seams_held(best, 4, 1e-3);
}

#[test]
fn the_written_door_has_moved_and_is_still_whole() {
    let folder = Folder::new();
    let problem = repository("examples/door.toml");
    folder.run(&["solve", &problem, "--remove", "striker-reach,fuller-waist", "-o", "door.step"]).exits(0);
    let again = json!({"surfaces": [{"import": "door.step"}], "points": {"latch": {"near": [1063, -9, 504]}}});
    folder.write("again.json", again.to_string());
    let result = folder.run(&["check", "again.json", "--json"]).exits(0).json();
    assert!(distance(&result["points"]["latch"]["at"], &json!([1063, -9, 504])) < 1e-3);
    folder.run(&["inspect", "door.step"]).exits(0).says(&["4 seams, 4 of them smooth"]);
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
    assert_eq!(members(&result["conflicts"]), [["display-distance", "passenger-wiper", "both-sides-alike"]]);
    let best = &result["configurations"][0];
    assert_eq!(names(&best["remove"]), ["passenger-wiper"]);
    // The passenger's side mirrors the driver's move of (−3, 0, 4).
    for (axis, step) in [-3.0, 0.0, 4.0].into_iter().enumerate() {
        let was = result["points"]["passenger"]["at"][axis].as_f64().unwrap();
        assert_close(&best["achieved"]["passenger-wiper"][axis], was + step, 1e-3);
    }
    assert_seams_held(best, 1, 1e-3);
}

#[test]
fn the_hull_conflicts_across_its_chine() {
    let result = score("hull");
    let conflicts = [vec!["port-deck", "starboard-deck", "trailer-width"], vec!["port-chine", "old-frame"]];
    assert_eq!(members(&result["conflicts"]), conflicts);
    assert_eq!(names(&result["conflicts"][1]["seams"]), ["the seam between port_bottom and port_topside_aft"]);
    let best = &result["configurations"][0];
    assert_eq!(names(&best["remove"]), ["trailer-width", "old-frame"]);
    assert_close(&best["achieved"]["trailer-width"], 3.1, 1e-5);
    assert_seams_held(best, 14, 1e-5);
}
