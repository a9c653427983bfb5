//! `freedom`, `solutions` and proofs, on the examples.

use serde_json::json;

use crate::support::{Folder, assert_close, names, repository};

#[test]
fn freedom_finds_the_double_bananas_hinge() {
    let (folder, path) = (Folder::new(), repository("examples/double-banana.toml"));
    let result = folder
        .run(&["freedom", &path, "--json", "--try", "distance top bottom", "--anchor", "top.x,top.y"])
        .exits(0)
        .json();
    assert_eq!(
        (&result["freedom"], &result["rigid_motions"], &result["exact_rank"]),
        (&json!(7), &json!(6), &json!(17))
    );
    assert_eq!(names(&result["hinges"][0]["points"]), ["top", "bottom"]);
    assert_eq!((&result["tried"][0]["status"], &result["anchor"]["freedom_left"]), (&json!("decided"), &json!(5)));

    folder
        .run(&["freedom", &path, "--skeleton", "bones.toml", "--tree"])
        .exits(0)
        .says(&["hinge on top and bottom", "bones.toml"]);
    let skeleton = folder.run(&["freedom", "bones.toml", "--json"]).exits(0).json();
    assert_eq!((skeleton["points"].as_object().unwrap().len(), &skeleton["inner_motions"]), (4, &json!(1)));
}

#[test]
fn questions_that_do_not_fit_are_refused_by_name() {
    let (folder, flaps) = (Folder::new(), repository("examples/flaps.toml"));
    folder.run(&["freedom", &flaps, "--anchor", "eest.x"]).refuses(&["eest", "`east`"]);
    folder.run(&["freedom", &flaps, "--try", "distance east nort"]).refuses(&["`north`"]);
    folder.run(&["freedom", &flaps, "--skeleton", "bones.step"]).refuses(&[".toml"]);
    folder.run(&["solutions", &flaps, "--sweep", "nee=1..2"]).refuses(&["`ne`"]);
    folder.run(&["solutions", &flaps, "--sweep", "ne"]).refuses(&["range"]);
    folder.run(&["solutions", &repository("examples/glass.toml")]).refuses(&["surface"]);
    assert!(folder.list("").is_empty());
}

#[test]
fn both_methods_list_the_same_shapes_of_the_flaps() {
    let (folder, path) = (Folder::new(), repository("examples/flaps.toml"));
    let [first, second] = ["subdivision", "homotopy"]
        .map(|method| folder.run(&["solutions", &path, "--json", "--method", method]).exits(0).json());
    assert_eq!((&first["count"], &first["stages"][0]["unknowns"]), (&second["count"], &json!(4)));
    let listed = [&first, &second].map(|result| result["solutions"].as_array().unwrap().len());
    assert!(listed[0] > 1 && listed[0] == listed[1] && first["count"] == listed[0], "{listed:?}");
    for (shape, same) in first["solutions"].as_array().unwrap().iter().zip(second["solutions"].as_array().unwrap()) {
        assert_close(&shape["distance"], same["distance"].as_f64().unwrap(), 1e-6);
    }
    folder.run(&["solutions", &path, "--limit", "1"]).exits(3).says(&["stops after 1 shape"]);
}

#[test]
fn a_sweep_of_the_flaps_ends_at_twice_the_root_of_10() {
    let (folder, path) = (Folder::new(), repository("examples/flaps.toml"));
    let result =
        folder.run(&["solutions", &path, "--sweep", "ne,nw,sw,se=6.2..7", "-o", "ties.png", "--json"]).exits(0).json();
    assert_eq!(result["sweep"]["ranges"].as_array().unwrap().len(), 1);
    assert_close(&result["sweep"]["ranges"][0][1], 2.0 * 10_f64.sqrt(), 1e-3);
    assert!(std::fs::read(folder.path("ties.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_glasss_conflicts_are_proved() {
    let result = Folder::new().run(&["check", &repository("examples/glass.toml"), "--json"]).exits(1).json();
    let grounds: Vec<_> = result["conflicts"].as_array().unwrap().iter().map(|conflict| &conflict["grounds"]).collect();
    assert_eq!(grounds, ["subdivision"; 2]);
}
