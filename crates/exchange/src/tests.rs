//! Whole problems, read and written as text.

use std::path::Path;

use unknot_findings::{Units, Value};
use unknot_model::{Argument, Draft, Site};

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
    let found = mistakes(r#"{"solids": [], "format": 2}"#);
    assert!(found.len() == 1 && found[0].1.contains("`format` 2 is newer"), "{found:?}");
}

fn sheet(text: &str) -> sheet::Sheet {
    sheet::read(
        text,
        Conventions { units: Units::Mm, decimal: None, required: false, priority: 1.0, soft: false, tolerance: None },
    )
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
    assert_eq!(a.request.values, [("move", Argument::Value(Value::Axes { x: None, y: None, z: Some(12.7) }))]);
    assert_eq!(b.site, Some(Site::Near { at: [0.0, 0.0, 1200.5].into(), surface: None }));
    assert_eq!(
        (&b.request.values[0].1, b.request.priority),
        (&Argument::Value(Value::Vector([1.0, 2000.0, 0.0])), 2.5)
    );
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

/// A dome over a flat floor, with one constraint, whose `type` and keys are `keys`.
fn dome_with(keys: &str) -> String {
    let net = |height: f64| {
        let rise = |k: usize| [0.0, 1.0, 1.3, 1.0, 0.0][k];
        let row = |i: usize| {
            Vec::from_iter((0..5).map(|j| [25.0 * i as f64, 25.0 * j as f64, height * (2.0 + rise(i) + rise(j))]))
        };
        Vec::from_iter((0..5).map(row))
    };
    format!(
        r#"{{"surfaces": [{{"name": "dome", "degree": [3, 3], "control_points": {:?}}}, {{"name": "floor", "degree": [3, 3], "control_points": {:?}}}],
        "points": {{"p": {{"surface": "dome", "uv": [0.3, 0.4]}}, "q": {{"surface": "dome", "uv": [0.7, 0.9]}}}},
        "curves": {{"c": {{"surface": "dome", "from": [0.1, 0.2], "to": [0.8, 0.9]}}}},
        "regions": {{"r": {{"surface": "do*", "inside": {{"center": [50, 50, 20], "radius": 35}}}}, "f": {{"surface": "floor"}}}},
        "constraints": [{{"name": "it", {keys}}}]}}"#,
        net(5.0),
        net(0.0)
    )
}

const ON_EXTENTS: [&str; 20] = [
    r#""type": "hold", "curve": "c", "continuity": "G2""#,
    r#""type": "hold", "point": "p", "continuity": "G1", "tolerance": 0.1"#,
    r#""type": "position", "curve": "c", "move": {"normal": 2}"#,
    r#""type": "position", "region": "r", "rotate": {"origin": [0, 0, 0], "axis": [1, 2, 0], "angle": 3}"#,
    r#""type": "position", "curve": "c", "scale": {"origin": [0, 0, 0], "by": [1, 1.1, 0.9]}"#,
    r#""type": "on_plane", "curve": "c", "plane": {"origin": [0, 0, 20], "normal": [0, 1, 9]}"#,
    r#""type": "rigid", "region": "r""#,
    r#""type": "symmetry", "region": "r", "plane": {"origin": [50, 0, 0], "normal": [1, 0, 0]}"#,
    r#""type": "through", "curve": "c", "targets": [[40, 55, 25]]"#,
    r#""type": "through", "region": "r", "targets": [[40, 55, 25]]"#,
    r#""type": "length", "curve": "c", "min": "101%", "max": 200"#,
    r#""type": "area", "region": "r", "value": "102%""#,
    r#""type": "volume", "region": "r", "plane": {"origin": [0, 0, 0], "normal": [0, 1, 9]}, "value": "103%""#,
    r#""type": "deviation", "region": "r", "max": 0.1"#,
    r#""type": "clearance", "curve": "c", "min": 15, "plane": {"origin": [0, 0, 0], "normal": [0, 0, 1]}"#,
    r#""type": "clearance", "region": "r", "min": 15, "from": "f""#,
    r#""type": "thickness", "point": "p", "min": "100%""#,
    r#""type": "radius", "region": "r", "min": 300"#,
    r#""type": "draft", "region": "r", "direction": [0, 0, 1], "min": 80"#,
    r#""type": "distance", "points": ["p", "q"], "along": [1, 1, 0], "max": 5"#,
];

#[test]
fn the_rows_on_curves_and_regions_have_the_slopes_of_central_differences() {
    let rng = &mut fastrand::Rng::with_seed(13);
    for keys in ON_EXTENTS {
        let problem =
            read_text(&dome_with(keys), Path::new("p")).unwrap_or_else(|mistakes| panic!("{mistakes}")).problem;
        let system = problem.system();
        let [x, way] = [(); 2].map(|()| Vec::from_iter((0..system.variables()).map(|_| 2.0 * rng.f64() - 1.0)));
        let at = |step: f64| {
            system.residuals(&system.vectors(&Vec::from_iter(x.iter().zip(&way).map(|(x, way)| x + step * way))))
        };
        let (jacobian, after, before) = (system.jacobian(&system.vectors(&x)), at(1e-5), at(-1e-5));
        assert!(jacobian.values().iter().any(|slope| slope.abs() > 1e-3), "{keys}");
        for row in 0..system.rows() {
            let (columns, values) = jacobian.row(row);
            let slope: f64 = columns.iter().zip(values).map(|(&column, value)| value * way[column as usize]).sum();
            assert!(
                (slope - (after[row] - before[row]) / 2e-5).abs() < 1e-6 * (1.0 + slope.abs()),
                "{keys}: row {row}"
            );
        }
    }
}

#[test]
fn curves_regions_and_limits_are_written_as_they_were_read() {
    for keys in ON_EXTENTS {
        let first = draft(&dome_with(keys));
        let text = problem_text(&first, Syntax::Toml);
        assert_eq!(problem_text(&draft(&text), Syntax::Json), problem_text(&first, Syntax::Json));
        assert!(keys.split('"').skip(1).step_by(2).all(|word| text.contains(word)), "{keys} in {text}");
    }
}
