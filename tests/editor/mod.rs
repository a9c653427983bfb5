//! The editor's server: what it keeps, and what it refuses. `.ci/browser` tests its page.

mod client;
mod guards;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value as Json, json};

use self::client::{Server, setting};
use crate::support::{Folder, PANEL, assert_close, repository};

fn just(command: &str) -> Json {
    json!({"command": command})
}

#[test]
fn a_killed_server_loses_no_edit() {
    let folder = Folder::with("panel.json", PANEL);
    Server::start(&folder, "panel.json").set("span", json!({"value": 125})).exits(200);
    assert_eq!(folder.read("panel.json"), PANEL);

    let server = Server::start(&folder, "panel.json");
    let parts = server.parts();
    assert_eq!([&parts["document"]["resumed"], &parts["status"]["changedOnDisk"]], [true, false]);
    assert_eq!(server.stated("span")["value"], 125);
    server.command(just("save")).exits(200);
    assert_eq!(folder.read("panel.json"), PANEL.replace("120}", "125}"));
    assert_eq!(folder.list(""), ["panel.json"]);
    assert_eq!(folder.run(&["check", "panel.json", "--json"]).json()["verdict"], parts["diagnosis"]["verdict"]);
}

#[test]
fn edits_to_a_model_are_kept_before_its_problem_is_ever_saved() {
    let folder = Folder::with("screen.igs", std::fs::read(repository("data/windscreen.igs")).unwrap());
    let edit = json!({"command": "edit", "edits": [{"op": "settings", "values": {"objective": "shape"}}]});
    Server::start(&folder, "screen.igs").command(edit).exits(200);
    assert_eq!(folder.list(""), ["screen.igs", "screen.igs.unknot-recovery"]);
    Server::start(&folder, "screen.igs").command(just("save")).exits(200);
    assert_eq!(folder.list(""), ["screen.igs", "screen.toml"]);
    assert!(folder.read("screen.toml").contains(r#"objective = "shape""#));
}

#[test]
fn a_file_that_changed_on_disk_is_not_overwritten_unasked() {
    let (folder, theirs) = (Folder::with("panel.json", PANEL), PANEL.replace("120}", "90}"));
    let server = Server::start(&folder, "panel.json");
    server.set("span", json!({"value": 125})).exits(200);
    folder.write("panel.json", &theirs);
    server.parts_once(|status| status["changedOnDisk"] == true);
    server.command(just("save")).refuses(409, "changed on disk");

    // Nor is it by a later run, which takes up edits that were made to the older text.
    drop(server);
    let server = Server::start(&folder, "panel.json");
    server.command(just("save")).refuses(409, "changed on disk");
    assert_eq!(folder.read("panel.json"), theirs);

    server.command(just("reload")).exits(200);
    assert_eq!(server.stated("span")["value"], 90);
    server.command(just("undo")).exits(200);
    folder.write("panel.json", "{}");
    server.command(json!({"command": "save", "force": true})).exits(200);
    assert_eq!(folder.read("panel.json"), PANEL.replace("120}", "125}"));
}

#[test]
fn a_damaged_recovery_file_is_left_for_its_owner() {
    let folder = Folder::with("panel.json", PANEL);
    folder.write("panel.json.unknot-recovery", "half a");
    folder.run(&["edit", "panel.json", "--no-open"]).refuses(&["panel.json.unknot-recovery", "cannot be taken up"]);
    assert_eq!(folder.read("panel.json.unknot-recovery"), "half a");
}

#[test]
fn the_last_value_of_a_drag_wins_and_all_of_it_is_one_step() {
    let folder = Folder::with("panel.json", PANEL);
    let server = Server::start(&folder, "panel.json");
    for value in 100..=125 {
        let edits = [setting("span", json!({"value": value}))];
        server.command(json!({"command": "drag", "gesture": 7, "edits": edits})).exits(200);
    }
    server.command(just("release")).exits(200);
    server.command(just("solve")).exits(200);
    assert_eq!(server.stated("span")["value"], 125);
    assert_eq!(server.parts()["diagnosis"]["verdict"], "redundant");
    server.command(just("undo")).exits(200);
    let parts = server.parts();
    assert_eq!([&parts["document"]["unsaved"], &parts["document"]["canUndo"]], [false, false]);
    assert_eq!(parts["ways"]["ways"][0]["remove"], json!(["span"]));
    assert_eq!(folder.list(""), ["panel.json"]);
}

#[test]
fn an_export_needs_a_shape_and_replaces_nothing_unasked() {
    let folder = Folder::with("panel.json", PANEL);
    let server = Server::start(&folder, "panel.json");
    let export = |force: bool| server.command(json!({"command": "export", "name": "out.igs", "force": force}));
    export(false).refuses(422, "conflict");
    server.set("span", json!({"enabled": false})).exits(200);
    folder.write("out.igs", "mine");
    export(false).refuses(409, "out.igs exists");
    assert_eq!(folder.read("out.igs"), "mine");
    export(true).exits(200);
    folder.run(&["inspect", "out.igs"]).exits(0).says(&["skin"]);
    server.command(json!({"command": "report", "name": "review"})).exits(200);
    assert_eq!(folder.list("review").len(), 8);
}

#[test]
fn a_spreadsheet_is_copied_beside_the_problem_unless_it_has_mistakes() {
    let folder = Folder::with("panel.json", PANEL);
    folder.write("targets.csv", "mine");
    let server = Server::start(&folder, "panel.json");
    let import = |sheet: &str| {
        server.command(json!({"command": "import", "name": "targets.csv", "content": BASE64_STANDARD.encode(sheet)}))
    };
    import("name,x,y,z,dz\nfar,0,100,0,much\n").refuses(422, "targets-2.csv:2");
    assert_eq!(folder.list(""), ["panel.json", "targets.csv"]);
    assert_eq!(import("name,x,y,z,dz\nfar,0,100,0,4\n").exits(200).json()["path"], "targets-2.csv");
    assert_close(&server.stated("far")["move"]["z"], 4.0, 0.0);
    assert_eq!(folder.read("targets.csv"), "mine");
}

/// With its corner lifted, the panel's edge from `left` to `right` is the hypotenuse of 100 and 75.
#[test]
fn a_selection_is_measured_on_the_deformed_shape() {
    let folder = Folder::with("panel.json", PANEL);
    let server = Server::start(&folder, "panel.json");
    let describe = |selected: Json| {
        server.parts();
        server.post("describe", selected).exits(200).json()
    };
    let disc = describe(json!({"region": {"inside": {"center": [50, 50, 0], "radius": 20}}}));
    assert_close(&disc["today"]["area"], 400.0 * std::f64::consts::PI, 0.01);
    server.set("span", json!({"enabled": false})).exits(200);
    let edge = describe(json!({"curve": {"edge": [50, 0, 0]}}));
    assert_close(&edge["today"]["length"], 125.0, 1e-3);
    assert_close(&edge["today"]["deviation"], 75.0, 1e-3);
    let point = &describe(json!({"points": [[0, 0.5, 0.5]]}))["points"][0];
    assert_eq!(point["stated"], json!({"near": [50.0, 50.0, 0.0]}));
    assert_close(&point["is"][2], 75.0 / 4.0, 1e-3);
}
