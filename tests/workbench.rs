//! The workbench, through the library. What it says is compared with the command on the file that it saves.

use serde_json::{Value as Json, json};
use unknot::{Cancel, Edit, Error, Options, Plan, Problem, Status, Verdict, Workbench};

use crate::support::{Folder, PANEL, repository};

const PLATE: &str = r#"# A plate.
objective = "fair"
tolerance = { length = 0.01, angle = 0.05 }
constraints = [
  { name = "seal", type = "hold", curve = "rim", continuity = "G1" },  # Glued.
  { name = "crown", type = "position", point = "middle", move = { normal = 2 } },
]
points.middle = { near = [100, 50, 0] }
points.side = { near = [60, 40, 0] }
points.lip = { near = [100, 0, 0] }
curves.rim = { border = "*" }
regions.all = {}

[[surfaces]]
name = "plate"
degree = [1, 1]
control_points = [[[0, 0, 0], [0, 100, 0]], [[200, 0, 0], [200, 100, 0]]]
refine = "auto"
"#;

fn edit(bench: &mut Workbench, edits: Json) -> Result<(), Error> {
    bench.edit(&serde_json::from_value::<Vec<Edit>>(edits).unwrap(), &Options::new())
}

fn set(name: &str, values: Json) -> Json {
    json!({"op": "set", "section": "constraints", "item": name, "values": values})
}

fn statuses(bench: &mut Workbench) -> Vec<Status> {
    bench.update(&Options::new()).unwrap();
    bench.constraints().iter().map(|own| own.status).collect()
}

fn point(bench: &Workbench, name: &str) -> [f64; 3] {
    bench.shape().points().find(|own| own.0 == name).unwrap().1
}

#[test]
fn a_conflict_keeps_the_last_shape_until_a_way_out_is_taken() {
    let (folder, options) = (Folder::with("p.toml", PLATE), Options::new());
    let mut bench = Workbench::open(folder.path("p.toml")).unwrap();
    assert_eq!(statuses(&mut bench), [Status::Met; 2]);
    let lip = json!({"type": "position", "point": "lip", "move": {"z": 1}});
    edit(&mut bench, json!([{"op": "add", "section": "constraints", "name": "lip", "value": lip}])).unwrap();
    assert!(bench.findings().is_none());
    assert_eq!(statuses(&mut bench), [Status::InConflict, Status::Met, Status::InConflict]);
    assert!(!bench.is_solved() && (point(&bench, "middle")[2] - 2.0).abs() < 0.01);

    let ways = bench.ways_out(&options).unwrap().configurations.clone();
    let unsealed = ways.iter().position(|way| way.remove == ["seal"]).unwrap();
    let preview = bench.preview(unsealed).unwrap();
    assert!((preview.points().find(|own| own.0 == "lip").unwrap().1[2] - 1.0).abs() < 0.01);
    edit(&mut bench, json!([{"op": "disable", "constraints": ["seal"]}])).unwrap();
    assert_eq!(statuses(&mut bench), [Status::Off, Status::Met, Status::Met]);
    assert!(bench.text().contains(r#"continuity = "G1", enabled = false },  # Glued."#));

    bench.save().unwrap();
    assert_eq!(folder.run(&["check", "p.toml", "--json"]).exits(0).json(), json!(bench.findings()));
    bench.export(folder.path("a.step"), &options).unwrap();
    folder.run(&["solve", "p.toml", "-o", "b.step"]).exits(0);
    assert_eq!(folder.read("a.step"), folder.read("b.step"));

    assert!(bench.undo().unwrap());
    edit(&mut bench, json!([{"op": "amend", "constraints": ["lip"]}])).unwrap();
    assert!(!bench.can_redo() && !statuses(&mut bench).contains(&Status::InConflict));
    assert!(point(&bench, "lip")[2].abs() <= 0.01);
}

#[test]
fn a_bad_edit_changes_nothing() {
    let mut bench = Workbench::from_text(PLATE, "p.toml").unwrap();
    edit(&mut bench, json!([{"op": "disable", "constraints": ["crown"]}])).unwrap();
    let text = bench.text().to_owned();
    for (bad, words) in [
        (set("crwn", json!({})), "did you mean `crown`?"),
        (set("crown", json!({"priorty": 2})), "did you mean `priority`?"),
        (set("crown", json!({"name": "seal"})), "used twice"),
        (json!({"op": "remove", "section": "points", "item": "middle"}), "no point named `middle`"),
        (json!({"op": "remove", "section": "fixed", "item": 0}), "none at index 0"),
        (json!({"op": "rename", "section": "points", "item": "lip", "to": "side"}), "taken"),
        (json!({"op": "add", "section": "curves", "value": {}}), "needs a `name`"),
        (json!({"op": "add", "section": "fixed", "value": 3}), "table of keys"),
        (json!({"op": "settings", "values": {"constraints": 3}}), "`constraints` takes"),
    ] {
        let error = edit(&mut bench, json!([set("seal", json!({"priority": 5})), bad])).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
        assert_eq!(bench.text(), text);
    }
    assert!(bench.undo().unwrap() && !bench.can_undo());
}

#[test]
fn a_drag_is_one_step_and_follows_the_shape_that_solve_gives() {
    let (mut bench, options) = (Workbench::from_text(PLATE, "p.toml").unwrap(), Options::new());
    for height in [2.5, 3.0, 6.0, 12.0, 11.0, -4.0, 0.0, 0.5] {
        let value = Edit::from_value(set("crown", json!({"move": {"normal": height}}))).unwrap();
        bench.drag(7, &[value], &options).unwrap();
        bench.update(&options).unwrap();
        let (problem, live) = (bench.text().parse::<Problem>().unwrap(), bench.shape().surfaces().next().unwrap());
        let fresh = problem.solve(&Plan::new(), &options).unwrap().shape();
        let fresh = fresh.surfaces().next().unwrap();
        assert!((live.point([0.5, 0.5])[2] - height).abs() <= 0.01);
        for t in (0..=200).map(|k| f64::from(k) / 200.0) {
            assert!(live.point([t, 0.0])[2].abs() <= 0.01);
            assert!(live.normal([0.0, t]).unwrap()[2] >= 0.05_f64.to_radians().cos());
            assert!((live.point([t, t])[2] - fresh.point([t, t])[2]).abs() <= 0.02, "at {t} for {height}");
        }
    }
    assert!(bench.undo().unwrap());
    assert_eq!((bench.text(), bench.can_undo()), (PLATE, false));
    assert!(bench.redo().unwrap() && bench.text().contains("normal = 0.5"));
}

#[test]
fn a_name_changes_wherever_it_is_used() {
    let mut bench = Workbench::from_text(PANEL, "p.json").unwrap();
    let rename = |section, item, to| json!({"op": "rename", "section": section, "item": item, "to": to});
    let edits =
        [rename("points", "left", "port"), rename("surfaces", "skin", "hide"), rename("constraints", "span", "gap")];
    edit(&mut bench, json!(edits)).unwrap();
    assert_eq!(bench.text(), PANEL.replace("left", "port").replace("skin", "hide").replace("span", "gap"));
}

#[test]
fn a_row_of_a_spreadsheet_is_edited_in_the_problem_file() {
    let rows = "name,x,y,z,move_z\na,50,50,0,1\nb,100,0,0,3\n";
    let folder = Folder::with("p.toml", PLATE);
    folder.write("t.csv", rows);
    let mut bench = Workbench::open(folder.path("p.toml")).unwrap();
    edit(&mut bench, json!([{"op": "add", "section": "constraints", "value": {"import": "t.csv"}}])).unwrap();
    assert_eq!(bench.constraints()[3].import.as_deref(), Some("t.csv"));
    edit(&mut bench, json!([{"op": "disable", "constraints": ["b"]}])).unwrap();
    assert_eq!(statuses(&mut bench), [Status::Met, Status::Met, Status::Met, Status::Off]);
    bench.save().unwrap();
    assert_eq!(folder.run(&["check", "p.toml", "--json"]).exits(0).json()["counts"]["constraints"], 3);
    assert_eq!(folder.read("t.csv"), rows);
}

#[test]
fn a_model_gets_a_new_problem_and_nothing_is_overwritten_unasked() {
    let folder = Folder::with("screen.igs", std::fs::read(repository("data/windscreen.igs")).unwrap());
    folder.write("screen.toml", "mine");
    let mut bench = Workbench::open(folder.path("screen.igs")).unwrap();
    assert_eq!((bench.path(), bench.is_saved()), (folder.path("screen-2.toml").as_path(), false));
    assert_eq!(bench.update(&Options::new()).unwrap().tolerance.length, 0.01);
    assert!(bench.export(folder.path("screen.igs"), &Options::new()).is_err());
    bench.save().unwrap();
    let theirs = format!("# Theirs.\n{}", bench.text()).replace('\n', "\r\n");
    folder.write("screen-2.toml", &theirs);
    assert!(bench.changed_on_disk() && bench.save().is_err());
    assert_eq!(folder.read("screen-2.toml"), theirs);
    bench.reload().unwrap();
    edit(&mut bench, json!([{"op": "settings", "values": {"objective": "shape"}}])).unwrap();
    bench.save().unwrap();
    assert_eq!(folder.read("screen-2.toml"), theirs.replace("fair", "shape"));
    assert_eq!(folder.read("screen.toml"), "mine");
}

#[test]
fn cancelled_work_leaves_no_findings_and_can_be_done_again() {
    let (mut bench, cancel) = (Workbench::from_text(PLATE, "p.toml").unwrap(), Cancel::new());
    let options = Options::new().cancel(cancel.clone()).on_progress(move |progress| {
        if progress.stage == "conflicts" {
            cancel.cancel();
        }
    });
    assert!(matches!(bench.update(&options), Err(Error::Cancelled)) && bench.findings().is_none());
    assert_eq!(bench.update(&Options::new()).unwrap().verdict, Verdict::Consistent);
}

/// An edit of any kind, and most often a new value.
fn any_edit(random: &mut fastrand::Rng, bench: &Workbench, has_extents: bool) -> Json {
    let (constraints, amount) = (bench.constraints(), f64::from(random.i32(-8..=8)) / 2.0);
    let points = Vec::from_iter(bench.value()["points"].as_object().unwrap().keys());
    let [a, b] = [(); 2].map(|()| random.choice(&points).unwrap());
    let (name, Some(own)) = (format!("n{}", random.u16(..)), random.choice(&constraints)) else { return json!({}) };
    let add = |section, value| json!({"op": "add", "section": section, "name": name, "value": value});
    let pulls = Vec::from_iter(constraints.iter().filter(|own| own.value["type"] == "position"));
    match (random.usize(..24), random.choice(pulls)) {
        (0 | 1, _) => add("constraints", json!({"type": "position", "point": a, "move": {"z": amount}})),
        (2, _) if has_extents => {
            add("constraints", json!({"type": "deviation", "region": "all", "max": 3.25 + amount}))
        }
        (2, _) => add("constraints", json!({"type": "distance", "points": [a, b], "value": "101%"})),
        (3, _) => add("points", json!({"near": [40 + random.u8(..80), 20 + random.u8(..60), 0]})),
        (4, _) => json!({"op": "disable", "constraints": [own.name]}),
        (5, _) => json!({"op": "enable", "constraints": [own.name]}),
        (6, _) => json!({"op": "rename", "section": "points", "item": a, "to": name}),
        (7, _) => set(&own.name, json!({"priority": 1 + random.u8(..3)})),
        (8, _) if constraints.len() > 2 => json!({"op": "remove", "section": "constraints", "item": own.name}),
        (9, _) => json!({"op": "settings", "values": {"objective": random.choice(["fair", "shape"])}}),
        (10, _) => {
            let mut twin = own.value.clone();
            twin["name"] = name.as_str().into();
            add("constraints", twin)
        }
        (_, Some(pull)) => set(&pull.name, json!({"move": {"z": amount}})),
        _ => set(&own.name, json!({"required": random.bool()})),
    }
}

#[test]
fn any_edits_give_the_findings_of_a_fresh_check() {
    let glass = std::fs::read_to_string(repository("examples/glass.toml")).unwrap();
    let seamed = json!({
        "surfaces": [{"import": repository("data/windscreen.igs")}],
        "points": {"a": {"near": [252, -351, 160]}, "b": {"near": [252, 351, 160]}, "c": {"near": [300, 0, 200]}},
        "constraints": [{"name": "pull", "type": "position", "point": "a", "move": {"z": 1}}],
    });
    let pinned = PLATE.replace(r#", continuity = "G1""#, "").replace("\"auto\"", "[6, 4]");
    let starts = [(PLATE, true), (&pinned, true), (PANEL, false), (&glass, false), (&seamed.to_string(), false)];
    let (options, mut verdicts) = (Options::new(), Vec::new());
    for (seed, (text, has_extents)) in (0..).zip(starts) {
        let (folder, mut random) = (Folder::with("p", text), fastrand::Rng::with_seed(seed));
        let mut bench = Workbench::open(folder.path("p")).unwrap();
        for _ in 0..30 {
            let is_stuck = bench.findings().is_some_and(|known| known.verdict == Verdict::Conflicting) && has_extents;
            let change = any_edit(&mut random, &bench, has_extents);
            match random.usize(..10) {
                0 => _ = bench.redo().unwrap(),
                choice if choice == 1 || is_stuck => _ = bench.undo().unwrap(),
                _ => _ = edit(&mut bench, json!([change])),
            }
            bench.save().unwrap();
            let fresh = Problem::open(folder.path("p")).unwrap().check(&options);
            bench.update(&options).unwrap();
            assert_eq!(bench.findings(), Some(&fresh), "{}", bench.text());
            assert_eq!(bench.is_solved(), fresh.verdict != Verdict::Conflicting, "{}", bench.text());
            verdicts.push(fresh.verdict);
        }
    }
    assert!([Verdict::Consistent, Verdict::Redundant, Verdict::Conflicting].iter().all(|own| verdicts.contains(own)));
}
