//! Files as people save and type them give the same result as clean ones.

use serde_json::Value as Json;

use crate::support::{Folder, PANEL};

const PANEL_TOML: &str = r#"name = "Tür"
objective = "displacement"
constraints = [
  { name = "hold", type = "position", point = "left", move = [0, 0, 0], required = true },
  { name = "lift", type = "position", point = "right", target = [100, 0, 75], priority = 2 },
  { name = "span", type = "distance", points = ["left", "right"], value = 120 },
]

[[surfaces]]
name = "skin"
degree = [1, 1]
control_points = [[[0, 0, 0], [0, 100, 0]], [[100, 0, 0], [100, 100, 0]]]

[points]
left = { surface = "skin", uv = [0, 0] }
right = { near = [100, 0, 0] }
"#;

const TARGETS: &str = "name,x,y,z,target_x,target_y,target_z,required,priority
Türgriff,0,0,0,0,0,-0.5,yes,
rim,100,0,0,1100.25,0,75,no,2.5
";

/// The panel, with positions from `IMPORT` that conflict with its distance.
const SHEET_PROBLEM: &str = r#"{
  "surfaces": [{"name": "skin", "degree": [1, 1], "control_points": [[[0, 0, 0], [0, 100, 0]], [[100, 0, 0], [100, 100, 0]]]}],
  "constraints": [{"import": "IMPORT"}, {"name": "span", "type": "distance", "points": ["Türgriff", "rim"], "value": 1000}]
}"#;

/// A text in each encoding and with each line ending.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

#[track_caller]
fn scored(folder: &Folder, name: &str) -> Json {
    folder.run(&["score", name, "--json"]).exits(0).json()
}

fn with_sheet(sheet: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with("p.json", SHEET_PROBLEM.replace("IMPORT", "t.csv"));
    folder.write("t.csv", sheet);
    folder
}

#[test]
fn problems_in_any_encoding() {
    let clean = scored(&Folder::with("p.json", PANEL), "p.json");
    assert_eq!(clean["name"], "Tür");
    for (name, text) in [("Mes pièces/p 1.JSON", PANEL), ("p.Toml", PANEL_TOML), ("p.txt", PANEL), ("p", PANEL_TOML)] {
        for bytes in saved(text) {
            assert_eq!(scored(&Folder::with(name, bytes), name), clean, "{name}");
        }
    }
}

#[test]
fn problems_as_typed() {
    let clean = scored(&Folder::with("p.json", PANEL), "p.json");
    for text in [
        PANEL.replace("\"type\": \"position\"", "\"Type\": \"POSITION\"").replace("\"points\"", "\"Points\""),
        PANEL.replace("\"displacement\"", "\"Displacement\", \"units\": \"MM\", \"format\": 1.0, \"fixed\": null"),
        PANEL.replace("120}", "1.2e2,}, // as measured").replace("true", "True").replace("  ", "\t"),
        PANEL.replacen('{', "{\"$schema\": \"unknot.schema.json\",", 1),
        PANEL_TOML.replace("true", "TRUE").replace(" = ", " =\u{a0}"),
        PANEL_TOML.replace("[points]", "[POINTS]").replace("\"distance\"", "'Distance'").replace("120", "1_2_0"),
    ] {
        assert_eq!(scored(&Folder::with("p", &text), "p"), clean, "{text}");
    }
}

#[test]
fn a_code_page_is_not_assumed_silently() {
    let folder = Folder::with("p.json", &saved(PANEL)[4]);
    let run = folder.run(&["check", "p.json"]).exits(1);
    assert!(run.stderr.contains("Windows-1252") && run.stderr.contains("`Tür`"), "{}", run.stderr);
    folder.write("p.json", [PANEL.as_bytes(), b"// 5 \xB5m"].concat());
    folder.run(&["check", "p.json"]).refuses(&["line 12", "encoding"]);
}

/// Names, with their bytes in a code page. In cp932, `ソ` and `表` end in the byte of a backslash.
const CODED: [(&str, &str, &[u8]); 4] = [
    ("Windows-1251", "ручка", b"\xf0\xf3\xf7\xea\xe0"),
    ("GBK", "车门把手", b"\xb3\xb5\xc3\xc5\xb0\xd1\xca\xd6"),
    ("cp949", "손잡이", b"\xbc\xd5\xc0\xe2\xc0\xcc"),
    ("cp932", "ソケット表", b"\x83\x5c\x83\x50\x83\x62\x83\x67\x95\x5c"),
];

fn renamed(text: &str, old: &str, new: &[u8]) -> Vec<u8> {
    text.split(old).map(str::as_bytes).collect::<Vec<_>>().join(new)
}

#[test]
fn a_code_page_is_detected() {
    for (page, name, bytes) in CODED {
        let folder = with_sheet(renamed(TARGETS, "Türgriff", bytes));
        folder.write("p.json", SHEET_PROBLEM.replace("IMPORT", "t.csv").replace("Türgriff", name));
        folder.write("q.json", renamed(PANEL, "Tür", bytes));
        folder.write("q.toml", renamed(PANEL_TOML, "Tür", bytes));
        for problem in ["p.json", "q.json", "q.toml"] {
            let run = folder.run(&["check", problem, "--json"]).exits(1);
            assert!(run.stdout.contains(name) && run.stderr.contains(page), "{}", run.stderr);
        }
    }
}

#[test]
fn a_code_page_can_be_named() {
    // One character, which is also two letters of Windows-1252.
    let (name, bytes) = ("表", b"\x95\x5c");
    let folder = with_sheet(renamed(TARGETS, "Türgriff", bytes));
    let problem = format!("encoding = 'cp932'\n{PANEL_TOML}");
    folder.write("q.toml", renamed(&problem, "Tür", bytes));
    let surfaces = SHEET_PROBLEM.lines().nth(1).unwrap();
    let importing = |page| format!(r#"{{{surfaces} "constraints": [{{"import": "t.csv", "encoding": "{page}"}}]}}"#);
    folder.write("p.json", importing("Shift_JIS"));
    for problem in ["p.json", "q.toml"] {
        let run = folder.run(&["score", problem, "--json"]).exits(0);
        assert!(run.stdout.contains(name) && run.stderr.is_empty(), "{}", run.stderr);
    }
    folder.write("p.json", importing("cp9"));
    folder.run(&["check", "p.json"]).refuses(&["p.json:1:", "`cp9` is not a known code page"]);
}

#[test]
fn what_is_no_problem_is_told_apart() {
    let folder = Folder::with("empty.json", " \n");
    folder.run(&["check", "empty.json"]).refuses(&["empty.json", "is empty"]);
    folder.run(&["check", "."]).refuses(&["folder"]);
    folder.run(&["check", "door.STEP"]).refuses(&["unknot init"]);
    folder.write("result.json", Folder::with("p.json", PANEL).run(&["check", "p.json", "--json"]).stdout);
    folder.run(&["check", "result.json"]).refuses(&["a result"]);
    folder.write("cut.json", &PANEL[..PANEL.find("\"required").unwrap()]);
    folder.run(&["check", "cut.json"]).refuses(&["cut.json:7:", "the file ends"]);
    folder.write("comma.toml", PANEL_TOML.replace("75]", "75,5]"));
    folder.run(&["check", "comma.toml"]).refuses(&["comma.toml:5:", "a list of 4"]);
}

#[test]
fn spreadsheets_in_any_dialect() {
    let clean = scored(&with_sheet(TARGETS), "p.json");
    assert_eq!(clean["conflicts"][0]["fixes"].as_array().unwrap().len(), 2);
    assert_eq!(clean["configurations"][1]["priority"], 2.5);
    let german = TARGETS.replace(',', ";").replace('.', ",");
    let (header, rows) = TARGETS.split_once('\n').unwrap();
    let typed = [
        german.replace("yes", "WAHR").replace("no;", "FALSCH;").replace("1100", "1.100"),
        german.replace(';', "\t"),
        format!("sep=;\n{german}"),
        TARGETS.replace(',', "\t"),
        TARGETS.replace(',', ", ").replace('-', "−"),
        TARGETS.replace("1100.25", "\"1,100.25\"").replace('\n', ",,\n"),
        TARGETS.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
        format!("Door, left; measured 3.5.\nUnits:,mm\n\n{}\n,,,\n{rows}\n\n", header.to_uppercase().replace('_', " ")),
        format!("{header}\n,mm,mm,mm,mm,mm,mm,-,-\n---\n# first batch\n{}", rows.replace("rim", &format!("{header}\nrim"))),
        "Priority,Name,X (mm),Y (mm),Z (mm),dX,dY,dZ,Required,Comment\n,Türgriff,0,0,0,0,0,-.5,x,ok\n2.5,rim,100,0,0,1000.25,0,75".into(),
    ];
    for bytes in saved(TARGETS).into_iter().chain(typed.map(String::into_bytes)) {
        assert_eq!(scored(&with_sheet(&bytes), "p.json"), clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn an_ambiguous_number_is_refused_until_the_import_says() {
    let folder = with_sheet("name;x;y;z;dz\nTürgriff;0;0;0;0\nrim;100;0;0;1.250\n");
    folder.run(&["check", "p.json"]).refuses(&["t.csv:3", "`1.250` is ambiguous", "`decimal`"]);
    for (mark, height) in [(".", 1.25), (",", 1250.0)] {
        let problem = SHEET_PROBLEM.replace("IMPORT\"", &format!("t.csv\", \"decimal\": \"{mark}\""));
        folder.write("p.json", problem);
        folder.run(&["solve", "p.json", "--remove", "span", "-o", "out.json"]).exits(0);
        let written: Json = serde_json::from_str(&folder.read("out.json")).unwrap();
        assert_eq!(written["constraints"][1]["target"]["z"], height);
    }
}

#[test]
fn mistakes_of_a_problem_and_its_spreadsheet_come_together() {
    let folder = with_sheet(format!("{TARGETS}rim,0,0,0,1,1,1\nlip,0,0,O,1,1,1,perhaps\n"));
    folder.write("p.json", folder.read("p.json").replace("value", "valeu"));
    let words = ["p.json:3:", "valeu", "t.csv:4:", "used twice", "t.csv:5:9:", "`z` is `O`", "perhaps", "lip,0,0,O"];
    folder.run(&["check", "p.json"]).refuses(&words);
    with_sheet(b"PK\x03\x04...").run(&["check", "p.json"]).refuses(&["t.csv", "save a workbook as CSV"]);
}

#[test]
fn import_paths_as_windows_writes_them() {
    let clean = scored(&with_sheet(TARGETS), "p.json");
    let folder = Folder::with("work/Mesures a\u{300} faire/new.CSV", TARGETS);
    for path in [r"Mesures à faire\\new.CSV", r".\Mesures à faire\new.CSV", r"..\work\MESURES À FAIRE\new.csv"] {
        folder.write("work/p.json", SHEET_PROBLEM.replace("IMPORT", path));
        assert_eq!(scored(&folder, "work/p.json"), clean, "{path}");
    }
    folder.write("work/p.json", SHEET_PROBLEM.replace("IMPORT", "Mesures à faire/nwe.CSV"));
    let run = folder.run(&["check", "work/p.json"]).refuses(&["p.json:3:", "did you mean `new.CSV`"]);
    assert!(!run.stderr.contains("mistakes"), "{}", run.stderr);
}

#[test]
fn models_in_any_encoding() {
    let folder = Folder::with("p.json", PANEL);
    for model in ["a.STP", "a.Iges"] {
        folder.run(&["solve", "p.json", "--remove", "span", "-o", model]).exits(0);
        let text = folder.read(model).replace("\r\n", "\n");
        folder.write("p.toml", format!("surfaces = [{{ import = \"cad\\{model}\" }}]\npoints.a.near = [70, 20, 42]"));
        folder.write(&format!("cad/{model}"), &text);
        let clean = scored(&folder, "p.toml");
        for bytes in saved(&text) {
            folder.write(&format!("cad/{model}"), bytes);
            assert_eq!(scored(&folder, "p.toml"), clean, "{model}");
        }
    }
}
