//! Past each limit there is a refusal that names it, within 1 GB of memory.

use std::fs::File;

use unknot_exchange::limits::*;

use crate::support::{Folder, PANEL};

#[track_caller]
fn assert_refused(folder: &Folder, name: &str, limit: usize) {
    #[cfg(target_os = "linux")]
    let run = folder.shell(&format!("ulimit -v 1000000; exec \"$0\" check {name}"));
    #[cfg(not(target_os = "linux"))]
    let run = folder.run(&["check", name]);
    run.refuses(&["limit", &limit.to_string()]);
}

#[track_caller]
fn assert_json_refused(text: &str, limit: usize) {
    assert_refused(&Folder::with("p.json", text), "p.json", limit);
}

fn listed(key: &str, item: &str, count: usize) -> String {
    format!("{{\"{key}\": [{}]}}", vec![item; count].join(","))
}

#[test]
fn file_sizes() {
    let folder = Folder::with("sheet.toml", "constraints = [{ import = 'big.csv' }]");
    folder.write("model.toml", "surfaces = [{ import = 'big.step' }]");
    for (problem, big, most) in [
        ("big.json", "big.json", MOST_JSON_BYTES),
        ("sheet.toml", "big.csv", MOST_SHEET_BYTES),
        ("model.toml", "big.step", MOST_MODEL_BYTES),
    ] {
        File::create(folder.path(big)).unwrap().set_len(most as u64 + 1).unwrap();
        assert_refused(&folder, problem, most >> 20);
    }
    folder.write("big.toml", "#".repeat(MOST_TOML_BYTES + 1));
    assert_refused(&folder, "big.toml", MOST_TOML_BYTES >> 20);
}

#[test]
fn values_in_a_file() {
    assert_json_refused(&listed("name", "0", MOST_JSON_MARKS), MOST_JSON_MARKS);
    let tokens = format!("name = [{}]", "0,".repeat(MOST_TOML_TOKENS / 2));
    assert_refused(&Folder::with("p.toml", tokens), "p.toml", MOST_TOML_TOKENS);
    let tables: String = (0..=MOST_TOML_TABLES / 4).map(|k| format!("{k}.1.a.a.a = 0\n")).collect();
    assert_refused(&Folder::with("p.toml", tables), "p.toml", MOST_TOML_TABLES);
}

#[test]
fn nesting() {
    assert_json_refused(&format!("{{\"name\": {}", "[".repeat(1_000_000)), MOST_NESTING);
    let deep = |depth: usize| {
        let brackets = format!("name = {}{}", "[".repeat(depth), "]".repeat(depth));
        [brackets, format!("{}a = 1", "a.".repeat(depth)), format!("[{}a]", "a.".repeat(depth))]
    };
    for text in deep(MOST_NESTING + 1).into_iter().chain(deep(100_000)) {
        assert_refused(&Folder::with("p.toml", text), "p.toml", MOST_NESTING);
    }
}

#[test]
fn degree_refinement_and_control_points() {
    let surface = |keys: &str| PANEL.replace("\"degree\": [1, 1]", keys);
    assert_json_refused(&surface("\"degree\": [1, 1e18]"), MOST_DEGREE);
    assert_json_refused(&surface("\"degree\": [1, 1], \"refine\": [4000000000, 1]"), MOST_REFINEMENT);
    let rows = vec![format!("[{}]", ["[0, 0, 0]"; 9].join(",")); 9].join(",");
    let fine = format!(r#"{{"name": "a", "degree": [1, 1], "refine": [256, 256], "control_points": [{rows}]}}"#);
    assert_json_refused(&listed("surfaces", &fine, 1), MOST_CONTROL_POINTS);
}

#[test]
fn items_of_each_list() {
    for (key, most) in [("surfaces", MOST_SURFACES), ("fixed", MOST_FIXED), ("constraints", MOST_CONSTRAINTS)] {
        assert_json_refused(&listed(key, "{}", most + 1), most);
    }
    assert_json_refused(&format!("{{\"points\": {{{}}}}}", "\"a\": {},".repeat(MOST_POINTS + 1)), MOST_POINTS);
}

#[test]
fn imports_rows_and_columns() {
    let folder = Folder::with("t.csv", "name,x,y,z,dz\na,0,0,0,1\n");
    folder.write("p.json", listed("constraints", r#"{"import": "t.csv"}"#, MOST_IMPORTS + 1));
    assert_refused(&folder, "p.json", MOST_IMPORTS);
    folder.write("p.json", listed("constraints", r#"{"import": "t.csv"}"#, 1));
    folder.write("t.csv", format!("name,x,y,z,dz\n{}", "a,0,0,0,1\n".repeat(MOST_CONSTRAINTS + 1)));
    assert_refused(&folder, "p.json", MOST_CONSTRAINTS);
    folder.write("t.csv", "\n".repeat(MOST_SHEET_LINES + 1));
    assert_refused(&folder, "p.json", MOST_SHEET_LINES);
    folder.write("t.csv", ",".repeat(MOST_COLUMNS + 1));
    assert_refused(&folder, "p.json", MOST_COLUMNS);
}

#[test]
fn a_problem_that_imports_itself_ends() {
    let folder = Folder::with("p.toml", "surfaces = [{ import = 'p.toml' }]\nconstraints = [{ import = 'p.toml' }]");
    folder.run(&["check", "p.toml"]).refuses(&["STEP", "no header"]);
}

#[test]
fn one_fault_many_times_over_is_cut_short() {
    let run = Folder::with("p.json", listed("constraints", "5", 50_000)).run(&["check", "p.json", "--json"]);
    assert_eq!(run.refuses(&["the first 100 mistakes"]).json()["mistakes"].as_array().unwrap().len(), MOST_MISTAKES);
}
