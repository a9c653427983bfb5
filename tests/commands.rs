//! Each command's output and exit codes.

use serde_json::{Value as Json, json};

use crate::support::{Folder, PANEL, assert_close, names, repository};

fn panel() -> Folder {
    Folder::with("p.json", PANEL)
}

#[test]
fn check_exits_by_its_verdict() {
    let run = panel().run(&["check", "p.json"]).exits(1).says(&["lift", "span", "125 mm", "120 mm"]);
    assert_eq!(run.stderr, "");
    let agreeing = Folder::with("p.json", PANEL.replace("120", "125"));
    assert_eq!(agreeing.run(&["check", "p.json", "--json"]).exits(0).json()["verdict"], "redundant");
    assert_eq!(
        Folder::with("p.json", "{}").run(&["check", "p.json", "--json"]).exits(0).json()["verdict"],
        "consistent"
    );
}

#[test]
fn score_ranks_by_priority_and_can_be_limited() {
    let folder = panel();
    let removed =
        |result: Json| Vec::from_iter(result["configurations"].as_array().unwrap().iter().map(|c| c["remove"].clone()));
    assert_eq!(removed(folder.run(&["score", "p.json", "--json"]).exits(0).json()), [json!(["span"]), json!(["lift"])]);
    assert_eq!(removed(folder.run(&["score", "p.json", "--json", "--limit", "1"]).exits(0).json()), [json!(["span"])]);
    folder.run(&["score", "p.json", "--limit", "0"]).refuses(&["--limit"]);
}

#[test]
fn scores_for_a_spreadsheet_hold_no_formula() {
    let folder = Folder::with("p.json", PANEL.replace("span", "=SUM(1,2)"));
    let printed = folder.run(&["score", "--csv", "p.json"]).exits(0).stdout;
    let rows: Vec<&str> = printed.lines().collect();
    assert!(
        rows.len() == 3 && rows[0].starts_with("rank,remove,") && rows[1].starts_with("1,\"'=SUM(1,2)\","),
        "{printed}"
    );
    folder.run(&["score", "p.json", "--csv", "scores.csv"]).exits(0);
    assert_eq!(folder.read("scores.csv"), format!("\u{feff}{printed}"));
    folder.run(&["score", "p.json", "--csv", "--json"]).refuses(&["--csv"]);
}

#[test]
fn a_solved_problem_is_a_problem_that_holds() {
    let folder = panel();
    for output in ["out.json", "out.TOML"] {
        let solved = folder.run(&["solve", "p.json", "--remove", "span", "-o", output, "--json"]).exits(0).json();
        assert_close(&solved["dg"], 75.0 * 75.0, 1e-6);
        let again = folder.run(&["score", output, "--json"]).exits(0).json();
        assert_eq!(again["counts"]["constraints"], 2);
        assert_close(&again["points"]["right"]["at"][2], 75.0, 1e-9);
        assert_close(&again["configurations"][0]["dg"], 0.0, 1e-12);
    }
}

#[test]
fn solve_writes_nothing_while_a_conflict_remains() {
    let folder = panel();
    folder.run(&["solve", "p.json", "-o", "out.json"]).exits(1).says(&["span"]);
    let result = folder.run(&["solve", "p.json", "-o", "out.json", "--json"]).exits(1).json();
    assert_eq!(names(&result["conflicts"][0]["constraints"]), ["hold", "lift", "span"]);
    folder.run(&["solve", "p.json", "--remove", "spam", "-o", "out.json"]).refuses(&["spam", "did you mean `span`"]);
    folder.run(&["solve", "p.json", "--remove", "span", "-o", "out.dxf"]).refuses(&["out.dxf", ".step"]);
    assert_eq!(folder.list(""), ["p.json"]);
}

#[test]
fn solve_amends_or_compromises() {
    let folder = panel();
    folder.run(&["solve", "p.json", "--amend", "span", "-o", "amended.json"]).exits(0).says(&["125 mm"]);
    let amended: Json = serde_json::from_str(&folder.read("amended.json")).unwrap();
    assert_close(&amended["constraints"][2]["value"], 125.0, 1e-3);

    let solved = folder.run(&["solve", "p.json", "--compromise", "-o", "between.json", "--json"]).exits(0).json();
    let [lift, span] = &solved["missed"].as_array().unwrap()[..] else { panic!("{solved}") };
    let [lift, span] = [lift, span].map(|outcome| outcome["miss"].as_f64().unwrap());
    assert!((lift + span - 5.0).abs() < 1e-2 && 0.0 < lift && lift < span, "{solved}");
}

#[test]
fn a_name_with_commas_can_be_removed() {
    let folder = Folder::with("p.json", PANEL.replace("span", "-span, left,right"));
    let run = folder.run(&["solve", "p.json", "--remove=-span, left,right", "-o", "out.json", "--json"]);
    assert_eq!(names(&run.exits(0).json()["removed"]), ["-span, left,right"]);
}

#[test]
fn a_model_goes_out_and_comes_in_again() {
    let folder = panel();
    for model in ["out.step", "out.igs"] {
        folder.run(&["solve", "p.json", "--remove", "span", "-o", model]).exits(0);
        let again = json!({"units": "cm", "surfaces": [{"import": model}], "points": {"a": {"near": [10, 0, 7.6]}}});
        folder.write("again.json", again.to_string());
        assert_close(
            &folder.run(&["check", "again.json", "--json"]).exits(0).json()["points"]["a"]["at"][2],
            7.5,
            1e-6,
        );
    }
    folder.run(&["solve", "p.json", "--remove", "span", "-o", "out.obj"]).exits(0);
    assert!(folder.read("out.obj").contains("\nf "));
}

#[test]
fn a_framework_goes_out_as_lines() {
    let (folder, banana) = (Folder::new(), repository("examples/double-banana.toml"));
    folder.run(&["solve", &banana, "-o", "out.obj"]).exits(0);
    let count = |start: &str| folder.read("out.obj").lines().filter(|line| line.starts_with(start)).count();
    assert_eq!([count("v "), count("l ")], [8, 18]);
    folder.run(&["solve", &banana, "-o", "out.step"]).refuses(&["no surface"]);
}

#[test]
fn faces_of_several_imports_have_their_own_names() {
    let folder = panel();
    folder.run(&["solve", "p.json", "--remove", "span", "-o", "part.step"]).exits(0);
    folder.write(
        "thrice.json",
        json!({"seams": "free", "surfaces": vec![json!({"import": "part.step"}); 3]}).to_string(),
    );
    folder.run(&["solve", "thrice.json", "-o", "out.json"]).exits(0);
    let written: Json = serde_json::from_str(&folder.read("out.json")).unwrap();
    let surfaces: Vec<&Json> = written["surfaces"].as_array().unwrap().iter().map(|surface| &surface["name"]).collect();
    assert_eq!(surfaces, ["skin", "part/skin", "part-2/skin"]);
}

#[test]
fn a_refusal_in_json_has_the_places() {
    let folder = Folder::with("p.json", PANEL.replace("required", "requierd").replace("120", "-1"));
    let run =
        folder.run(&["check", "p.json", "--json"]).refuses(&["2 mistakes", "p.json:7:78", "did you mean `required`"]);
    let mistakes = &run.json()["mistakes"];
    assert_eq!([&mistakes[0]["line"], &mistakes[1]["line"]], [7, 9]);
    folder.run(&["check", "q.json"]).refuses(&["q.json", "no such file", "did you mean `p.json`"]);
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let (folder, glass) = (Folder::new(), repository("examples/glass.toml"));
    let [one, three] =
        ["1", "3"].map(|threads| folder.run(&["score", &glass, "--json", "--timings", "--threads", threads]));
    assert!(one.stderr.contains("reading") && one.stderr.contains("total"), "{}", one.stderr);
    assert_eq!(one.exits(0).stdout, three.exits(0).stdout);
}

#[test]
fn a_time_limit_marks_the_result_and_claims_no_false_verdict() {
    let run = Folder::new().run(&["score", &repository("examples/glass.toml"), "--json", "--time-limit", "0"]).exits(0);
    let result = run.json();
    assert_eq!(result["timed_out"], true);
    assert!(result["verdict"] == "undecided" || result["verdict"] == "conflicting", "{}", result["verdict"]);
}

/// The problem is read from a pipe that is never closed.
#[cfg(unix)]
#[test]
fn a_time_limit_also_ends_the_reading() {
    let folder = Folder::new();
    let mut command = folder.command(&["check", "/dev/stdin", "--json", "--time-limit", "0", "--timings"]);
    command.stderr(std::process::Stdio::piped());
    let mut child = command.stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let _open = child.stdin.take();
    let run = crate::support::Run::from(child.wait_with_output().unwrap()).exits(3);
    assert!(run.stderr.contains("total"), "{}", run.stderr);
    let result = run.json();
    assert!(result["timed_out"] == true && result["verdict"] == "undecided", "{result}");
}

#[test]
fn editors_and_shells_are_served() {
    let folder = Folder::new();
    let schema = folder.run(&["schema"]).exits(0).says(&["\"on_plane\""]).json();
    assert_eq!(schema["properties"]["units"]["enum"], json!(["mm", "cm", "m", "in"]));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        folder.run(&["completions", shell]).exits(0).says(&["compromise"]);
    }
    folder.run(&["--help"]).exits(0).says(&["check", "Exit codes"]);
    folder.run(&["chek"]).refuses(&["check"]);
}

#[test]
fn inspect_lists_faces_size_and_seams() {
    let folder = Folder::new();
    folder.run(&["solve", &repository("examples/glass.toml"), "--remove", "dis14,dis23", "-o", "glass.igs"]).exits(0);
    folder.run(&["inspect", "glass.igs"]).exits(0).says(&["4 faces", "240 control points", "side3", "3 × 5", "10 × 6"]);
    let survey = folder.run(&["inspect", "glass.igs", "--units", "cm", "--json"]).exits(0).json();
    assert_close(&survey["size"][0], 11.0, 0.01);
    assert_eq!((&survey["units"], &survey["file_units"]), (&json!("cm"), &json!("mm")));
    assert!(survey["seams"].as_array().unwrap().iter().any(|seam| seam["kind"] == "border"), "{survey}");
    folder.write("cut.igs", &folder.read("glass.igs")[..2000]);
    folder.run(&["inspect", "cut.igs"]).refuses(&["cut.igs"]);
}

#[test]
fn a_starter_runs_as_it_is_and_its_comments_hold() {
    let folder = panel();
    folder.write("work/notes.txt", "");
    folder.write("p.json", PANEL.replace("\"degree\"", "\"refine\": [4, 4], \"degree\""));
    folder.run(&["solve", "p.json", "--remove", "span,lift", "-o", "Tür \"1\".step"]).exits(0);
    folder.run(&["init", "Tür \"1\".step", "-o", "work/start.toml"]).exits(0);
    let result = folder.run(&["score", "work/start.toml", "--json"]).exits(0).json();
    assert_eq!((&result["verdict"], &result["counts"]["constraints"]), (&json!("consistent"), &json!(2)));
    folder.write("work/limit.toml", folder.read("work/start.toml").replace("# { name = \"limit", "{ name = \"limit"));
    let result = folder.run(&["check", "work/limit.toml", "--json"]).exits(1).json();
    assert_eq!(names(&result["conflicts"][0]["constraints"]), ["pull", "limit"]);
}

#[test]
fn a_report_replaces_only_its_own_files() {
    let folder = panel();
    folder.write("report/index.html", "old");
    folder.write("report/notes.txt", "mine");
    folder.run(&["report", "p.json"]).exits(0).says(&["index.html"]);
    assert!(folder.read("report/index.html").contains("span") && folder.list("report").contains(&"scores.png".into()));
    assert_eq!(folder.read("report/result.json"), folder.run(&["score", "p.json", "--json"]).stdout);
    assert_eq!(folder.read("report/notes.txt"), "mine");
    folder.write("result.json", PANEL);
    folder.run(&["report", "result.json", "-o", "."]).refuses(&["an input"]);
}
