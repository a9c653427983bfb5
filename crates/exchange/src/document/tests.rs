use serde_json::json;

use super::Step::{Index, Key, Name};
use super::*;

fn changed(text: &str, change: impl FnOnce(&mut Document) -> Result<(), String>) -> String {
    let mut document = Document::parse(text, Path::new("p")).unwrap();
    change(&mut document).unwrap();
    assert_eq!(Document::parse(&document.text(), Path::new("p")).unwrap().value(), document.value());
    document.text()
}

const TOML: &str = "\
# The door.
Name = 'door'  # its title
constraints = [
  # Holds.
  { name = 'a', value = 1 },  # first
  { name = 'b' },  # second
  # { name = 'c' },
]

[points]
# The handle.
p = { at = [0, 0] }
q.at = [1, 0]
";

#[test]
fn toml_keeps_its_comments_and_order() {
    let set = |path: &[Step<'_>], value| changed(TOML, |document| document.set(path, &value));
    let list = Key("constraints");
    assert_eq!(set(&[Key("name")], json!("lid")), TOML.replace("'door'", "\"lid\""));
    assert_eq!(set(&[list, Index(0), Key("value")], json!(2.5)), TOML.replace("= 1 }", "= 2.5 }"));
    assert_eq!(set(&[list, Index(1), Key("soft")], json!(true)), TOML.replace("'b' }", "'b', soft = true }"));
    assert_eq!(set(&[list, Index(0)], Json::Null), TOML.replace("  { name = 'a', value = 1 },  # first\n", ""));
    assert_eq!(set(&[list, Index(1)], Json::Null), TOML.replace("  { name = 'b' },  # second\n", ""));
    assert_eq!(set(&[list, Index(2)], json!({"name": "d"})), TOML.replace("'c' },\n", "'c' },\n  { name = \"d\" },\n"));
    assert_eq!(set(&[Key("name")], Json::Null), TOML.replace("Name = 'door'  # its title\n", ""));
    assert_eq!(set(&[Key("regions"), Name("all")], json!({})), format!("{TOML}\n[regions]\nall = {{}}\n"));
    let renamed = changed(TOML, |document| document.rename(&[Key("points")], "p", "the grip"));
    assert_eq!(renamed, TOML.replace("\np =", "\n\"the grip\" ="));
}

const JSON: &str = r#"{
  "points": {"p": {"at": [0, 0]}}, // Kept.
  "Constraints": [
    {"name": "a", "value": 1.50},
    {"name": "b"} // Last.
  ]
}
"#;

#[test]
fn json_keeps_its_comments_and_order() {
    let set = |path: &[Step<'_>], value| changed(JSON, |document| document.set(path, &value));
    let list = Key("constraints");
    assert_eq!(set(&[list, Index(0), Key("name")], json!("\"")), JSON.replace(r#""a""#, r#""\"""#));
    assert_eq!(set(&[list, Index(0), Key("value")], Json::Null), JSON.replace(r#", "value": 1.50"#, ""));
    assert_eq!(set(&[list, Index(0)], Json::Null), JSON.replace("    {\"name\": \"a\", \"value\": 1.50},\n", ""));
    assert_eq!(set(&[list, Index(2)], json!({})), JSON.replace("} // Last.", "}, // Last.\n    {}"));
    let renamed = changed(JSON, |document| document.rename(&[Key("points")], "p", "q"));
    assert_eq!(renamed, JSON.replace("\"p\"", "\"q\""));
}

#[test]
fn any_changes_leave_a_text_that_says_the_value() {
    let headed = "[tolerance]\nlength = 1 # c\n[[constraints]]\nname = 'a'\n[constraints.move]\nz = 1\n\
                  [points.p]\nat = [0, 0]\n[[constraints]]\nname = 'b'\n[points.q]\nat = [1, 0]\n";
    let dense = "points = { p.at = [0, 0], q = { at = [1, 0] } }\nconstraints = [{ name = 'a', move.z = 1 }]";
    let dotted = "constraints = [\n  { name = 'a' } # c\n]\npoints.p.at = [0, 0]\npoints.q = {}\ntolerance.length = 1";
    let mut random = fastrand::Rng::with_seed(1);
    for start in [TOML, JSON, headed, dense, dotted, "{}", "{\"constraints\": [{},], \"points\": null,}"].repeat(20) {
        let mut text = start.to_owned();
        for _ in 0..25 {
            text = changed(&text, |document| {
                let count = document.value()["constraints"].as_array().map_or(0, Vec::len);
                let [name, other] = [(); 2].map(|()| ["p", "q", "r s", "P"][random.usize(..4)]);
                let (index, key) =
                    (Index(random.usize(..=count)), Key(["name", "move", "tolerance"][random.usize(..3)]));
                let value = [Json::Null, json!({"at": [1, 2.5]}), json!({"z": "#"})][random.usize(..3)].clone();
                let points = &document.value()["points"];
                match random.usize(..5) {
                    0 if points.get(name).is_some() && points.get(other).is_none() => {
                        document.rename(&[Key("points")], name, other)
                    }
                    0 | 1 => document.set(&[Key("points"), Name(name)], &value),
                    2 => document.set(&[Key("constraints"), index], &value),
                    3 => document.set(&[Key("constraints"), index, key], &value),
                    _ => document.set(&[key], &value),
                }
            });
        }
    }
}
