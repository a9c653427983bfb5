//! The examples do what their comments say.

use serde_json::json;

use crate::support::{Folder, assert_close, names, repository};

#[test]
fn the_glass_has_the_published_layout() {
    let result = Folder::new().run(&["score", &repository("examples/glass.toml"), "--json"]).exits(0).json();
    assert_eq!(result["counts"]["constraints"], 22);
    let conflicts: Vec<_> = result["conflicts"].as_array().unwrap().iter().map(|c| names(&c["constraints"])).collect();
    assert_eq!(conflicts, [["pos1", "pos4", "dis14"], ["pos2", "pos3", "dis23"]]);
    assert_eq!((&result["redundancies"], &result["configuration_count"]), (&json!([]), &json!(9)));

    let configurations = result["configurations"].as_array().unwrap();
    assert!(configurations.len() == 9 && configurations.iter().all(|scored| scored["dg"].is_number()));
    let without_distances = configurations.iter().find(|scored| scored["remove"] == json!(["dis14", "dis23"])).unwrap();
    assert_close(&without_distances["df"], 0.1, 1e-6);
    assert_close(&without_distances["achieved"]["dis14"], 110.0, 1e-3);
}

#[test]
fn init_gives_the_same_glass() {
    let folder = Folder::new();
    folder.run(&["init", "--example", "glass"]).exits(0).says(&["unknot report glass.toml"]);
    assert_eq!(folder.read("glass.toml"), folder.read(&repository("examples/glass.toml")));
}

#[test]
fn the_double_banana_is_redundant_until_a_bar_changes() {
    let (folder, path) = (Folder::new(), repository("examples/double-banana.toml"));
    let result = folder.run(&["check", &path, "--json"]).exits(0).json();
    assert_eq!(names(&result["redundancies"][0]["constraints"]).len(), 18);
    assert_eq!(result["counts"]["freedom"], 6 + 1);

    folder.write("longer.toml", folder.read(&path).replacen("value = 67.", "value = 68.", 1));
    let result = folder.run(&["check", "longer.toml", "--json"]).exits(1).json();
    assert_eq!(result["configuration_count"], 18);
}
