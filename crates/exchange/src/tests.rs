//! Whole problems, read and written as text.

use std::path::Path;

use unknot_findings::{Units, Value};
use unknot_model::{Draft, Site};

use crate::sheet::{self, Conventions};
use crate::{Syntax, problem_text, read_text};

const EVERYTHING: &str = r#"{
  "name": "a \"b\" \\ \u007f 玻璃", "units": "in", "objective": "area", "tolerance": {"angle": 0.3},
  "surfaces": [{
    "name": "s.1", "degree": [1, 2], "refine": [2, 1], "knots": [[-1, 0, 1, 2.5], [0, 0, 0, 0.3, 0.3, 0.3]],
    "control_points": [[[0.1, -0.0, 1e-300], [0, 1, 0], [0, 2, 0]], [[1, 0, 0], [1, 1, 0.30000000000000004], [1, 2, 0]]],
    "weights": [[1, 0.7071067811865476, 1], [1, 0.5, 1]],
    "trim": [[{"degree": 1, "control_points": [[0, 0], [1, 0], [1, 0.3], [0, 0]], "weights": [1, 2, 1, 1]}]]
  }],
  "points": {
    "z": {"surface": "s.1", "uv": [0.5, 0.1]}, "a b": {"near": [1, 1, 1], "surface": "s.1"},
    "name": {"at": [1, 2]}, "control_points": {"at": [1, 2, 3]}
  },
  "fixed": [
    {"surface": "*", "u": [0, -3]}, {"point": "name"}, {"inside": {"center": [9, 9, 9], "radius": 1}},
    {"outside": {"min": [-5, -5, -5], "max": [5, 5, 5]}}
  ],
  "constraints": [
    {"name": "p", "type": "position", "point": "z", "move": {"z": 0.1}, "required": true},
    {"name": "n", "type": "normal", "point": "z", "direction": [0, 0, 3], "priority": 2.5},
    {"name": "d", "type": "distance", "points": ["z", "name"], "value": 1e11},
    {"name": "s", "type": "symmetry", "points": ["z", "a b"], "plane": {"origin": [0, 0, 0], "normal": [1, 0, 0]}}
  ]
}"#;

fn draft(text: &str) -> Draft {
    read_text(text, Path::new("p")).unwrap_or_else(|mistakes| panic!("{mistakes}")).problem.draft().clone()
}

fn mistakes(text: &str) -> Vec<(usize, String)> {
    let mistakes = read_text(text, Path::new("p")).unwrap_err().0;
    mistakes.into_iter().map(|mistake| (mistake.line.unwrap(), mistake.message)).collect()
}

#[test]
fn a_draft_reads_back_to_the_bit() {
    let original = draft(EVERYTHING);
    assert_eq!(
        original.points.iter().map(|point| &point.name).collect::<Vec<_>>(),
        ["z", "a b", "name", "control_points"]
    );
    for syntax in [Syntax::Json, Syntax::Toml] {
        // `Debug` writes floats with enough digits to tell any two apart.
        assert_eq!(format!("{:?}", draft(&problem_text(&original, syntax))), format!("{original:?}"));
        assert_eq!(format!("{:?}", draft(&problem_text(&Draft::default(), syntax))), format!("{:?}", Draft::default()));
    }
    serde_json::from_str::<serde_json::Value>(&problem_text(&original, Syntax::Json)).unwrap();
}

#[test]
fn every_mistake_is_reported_once_on_its_line() {
    let found = mistakes(
        r#"unit = "mm"
        [[surfaces]]
        name = "skin"
        degree = [1, 1]
        control_points = [[[0, 0, 0], [0, 1, 0]], [[1, 0, 0]]]
        [points]
        left = { surface = "skin", uv = [0, 0] }
        right = { at = [1] }
        top = { at = [1, 1] }
        [[constraints]]
        name = "a"
        type = "distanse"
        points = ["left", "right"]
        valeu = -1
        [[constraints]]
        name = "a"
        type = "coincidence"
        points = ["left",
                  "tpo"]"#,
    );
    let expected = [
        (1, "unknown key `unit`; did you mean `units`?"),
        (5, "surface `skin`: row 1 of `control_points` has 1 entries"),
        (8, "point `right`: `at` takes [x, y, z] or [x, y]"),
        (10, "constraint `a`: a distance must be greater than 0"),
        (12, "constraint `a`: unknown type `distanse`; did you mean `distance`?"),
        (14, "constraint `a`: unknown key `valeu`; did you mean `value`?"),
        (16, "constraint `a`: the name is used twice"),
        (19, "constraint `a`: there is no point named `tpo`; did you mean `top`?"),
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for ((line, message), (expected_line, start)) in found.iter().zip(expected) {
        assert!(*line == expected_line && message.starts_with(start), "{line}: {message}");
    }
}

#[test]
fn a_repeated_key_is_never_passed_over() {
    assert_eq!(mistakes("{\"units\": \"m\",\n\"Units\": \"mm\"}"), [(2, "`units` is given twice".to_owned())]);
    assert_eq!(mistakes("units = 'm'\nunits = 'mm'"), [(2, "`units` is given twice".to_owned())]);
    let points = "{\"points\": {\"a\": {\"at\": [0, 0]},\n\"a\": {\"at\": [1, 0]}}}";
    assert_eq!(mistakes(points), [(2, "point `a`: the name is used twice".to_owned())]);
}

#[test]
fn a_newer_format_is_refused_before_its_keys() {
    let found = mistakes(r#"{"curves": [], "format": 2}"#);
    assert!(found.len() == 1 && found[0].1.contains("`format` 2 is newer"), "{found:?}");
}

fn sheet(text: &str) -> sheet::Sheet {
    sheet::read(text, Conventions { units: Units::Mm, decimal: None, required: false, priority: 1.0 })
}

#[test]
fn a_sheet_gives_positions_in_the_units_of_the_problem() {
    let text = "Door; \"left\n\nName;X (cm);Y;Z;dx;dy;\"dz\n[in]\";Required;Priority;Note\n\
                ;;;;\n\"a;1\";1,5;2;-3;;;0,5;JA;;fine\nb;0;0;1.200,5;1;2 m;0;;2,5\n";
    let sheet = sheet(text);
    assert_eq!(sheet.flaws, []);
    let [a, b] = &sheet.rows[..] else { panic!("{sheet:?}") };
    assert_eq!((a.request.name.as_str(), a.request.required, a.request.priority), ("a;1", true, 1.0));
    assert_eq!(a.site, Some(Site::Near { at: [15.0, 2.0, -3.0].into(), surface: None }));
    assert_eq!(a.request.values, [("move", Value::Axes { x: None, y: None, z: Some(12.7) })]);
    assert_eq!(b.site, Some(Site::Near { at: [0.0, 0.0, 1200.5].into(), surface: None }));
    assert_eq!((&b.request.values[0].1, b.request.priority), (&Value::Vector([1.0, 2000.0, 0.0]), 2.5));
    assert!(text[b.at..].starts_with("b;0"));
}

#[test]
fn a_doubtful_row_is_refused() {
    for (row, cause) in [
        ("a,1,5,2,3,4,5", "7 cells"),
        ("a,1,2,3", "ends before the column `target_z`"),
        ("a,1,2,,4,", "all of `x`, `y` and `z`"),
        ("a,1,2,3,4,5", "both a target and a move"),
        ("a,1,2,3,,", "neither"),
        (",1,2,3,4,", "no name"),
        ("Total,1,2,3,4,", "totals"),
        ("a,1,2,3,#REF!,", "`target_z` is `#REF!`, which is not a number"),
        ("a,1.5,2,3,\"4,5\",", "the decimal mark of this file is a point"),
        ("a,1,2,3,\"4,500\",", "ambiguous"),
    ] {
        let flaws = sheet(&format!("name,x,y,z,tz,dz\n{row}\n")).flaws;
        assert!(flaws.len() == 1 && flaws[0].message.contains(cause), "{row}: {flaws:?}");
    }
}
