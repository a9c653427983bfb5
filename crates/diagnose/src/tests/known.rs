//! Small problems whose answers are theorems or plain arithmetic.

use unknot_findings::{Findings, Grounds, LooseningKind, Part, Value, Verdict, WarningKind};
use unknot_model::Fixed;

use super::sketch::Sketch;

fn fixes(found: &Findings) -> Vec<String> {
    found.conflicts.iter().flat_map(|conflict| &conflict.fixes).map(|fix| fix.join("+")).collect()
}

fn redundancies(found: &Findings) -> Vec<String> {
    found.redundancies.iter().map(|each| each.constraints.join("+")).collect()
}

fn warned(found: &Findings, kind: WarningKind) -> Vec<String> {
    found.warnings.iter().filter(|warning| warning.kind == kind).map(|warning| warning.constraints.join("+")).collect()
}

fn dome(x: f64, y: f64) -> f64 {
    20.0 * (x / 35.0).sin() * (y / 40.0).sin()
}

/// Two points placed 50 apart, and a distance between them.
fn span(length: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[1.0, 2.0, 0.0]).joint("b", &[28.0, 41.0, 3.0]);
    sketch.place("a", [0.0; 3]).place("b", [30.0, 40.0, 0.0]).bar("a b", length);
    sketch
}

/// Each of the three may be missed by 0.001, so together they absorb 0.003.
#[test]
fn the_tolerance_alone_parts_redundant_from_conflicting() {
    assert_eq!(redundancies(&span(50.0029).findings()), ["a+b+ab"]);
    assert_eq!(fixes(&span(50.0031).findings()), ["a", "b", "ab"]);
    let close = span(50.003).findings();
    assert_eq!(close.verdict, Verdict::Undecided);
    assert!(close.undecided[0].contains("too close to call"), "{:?}", close.undecided);
}

#[test]
fn a_conflict_says_what_disagrees_and_what_value_would_do() {
    let found = span(45.0).findings();
    let conflict = &found.conflicts[0];
    assert_eq!(conflict.summary, "a and b put their points 50 mm apart, but ab asks for 45 mm.");
    assert!(conflict.amendments.iter().all(|fix| (fix[0].change - 5.0).abs() < 1e-4), "{:?}", conflict.amendments);
    assert_eq!(conflict.amendments.len(), 3);
}

#[test]
fn the_triangle_inequality_is_a_conflict_at_full_rank() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0]).joint("b", &[3.0, 1.0]).joint("c", &[5.0, -2.0]).joint("d", &[9.0, 4.0]);
    let found = sketch.bar("a b", 3.0).bar("b c", 4.0).bar("a c", 10.0).bar("c d", 6.0).findings();
    assert_eq!((fixes(&found), found.counts.rank), (["ab", "bc", "ac"].map(String::from).to_vec(), 4));
    assert!(
        found.conflicts[0].summary.starts_with("At best, ab and bc put a and c 7 mm apart"),
        "{}",
        found.conflicts[0].summary
    );
}

#[test]
fn overlapping_conflicts_have_fixes_of_several_constraints() {
    let mut sketch = span(45.0);
    let found = sketch.joint("c", &[70.0, 40.0, 0.0]).place("c", [70.0, 40.0, 0.0]).bar("b c", 44.0).findings();
    assert_eq!(fixes(&found), ["b", "a+c", "a+bc", "ab+c", "ab+bc"]);
    std::sync::Arc::make_mut(&mut sketch.0.constraints[1]).required = true;
    assert_eq!(fixes(&sketch.findings()), ["a+c", "a+bc", "ab+c", "ab+bc"]);
}

#[test]
fn a_redundancy_between_two_conflicts_is_found_and_does_not_join_them() {
    let mut sketch = span(45.0);
    sketch
        .joint("c", &[70.0, 40.0, 0.0])
        .joint("d", &[70.0, 0.0, 0.0])
        .place("c", [70.0, 40.0, 0.0])
        .place("d", [70.0, 0.0, 0.0]);
    let found = sketch.bar("b c", 40.0).bar("c d", 41.0).findings();
    assert_eq!(found.conflicts.iter().map(|each| each.constraints.join("+")).collect::<Vec<_>>(), ["a+b+ab", "c+d+cd"]);
    assert_eq!(redundancies(&found), ["b+c+bc"]);
    assert_eq!(found.redundancies[0].removable, ["bc"]);
}

/// The third altitude of a triangle passes through the point where two meet.
#[test]
fn dependence_by_a_theorem_is_found_from_a_sketch_that_does_not_meet_it() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0]).joint("b", &[100.0, 5.0]).joint("c", &[35.0, 80.0]).joint("h", &[45.0, 20.0]);
    for (name, points) in [("A", "a h b c"), ("B", "b h c a"), ("C", "c h a b")] {
        sketch.ask(name, "perpendicular", points, None);
    }
    let found = sketch.findings();
    assert_eq!((redundancies(&found), found.counts.freedom), (vec!["A+B+C".to_owned()], 6));
}

/// Opposite sides of a parallelogram are equal, though the two parallels by themselves share a row: both say "flat".
#[test]
fn a_partial_dependence_does_not_hide_a_whole_one() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0, 1.0]).joint("b", &[70.0, 3.0, 0.0]);
    sketch.joint("c", &[95.0, 40.0, 4.0]).joint("d", &[20.0, 45.0, 0.0]);
    sketch.ask("long", "parallel", "a b d c", None).ask("short", "parallel", "a d b c", None);
    assert!(!sketch.findings().redundancies[0].whole);
    let found = sketch.bar("a b", 70.0).bar("d c", 70.0).findings();
    assert_eq!((redundancies(&found), found.redundancies[0].whole), (vec!["long+short+ab+dc".to_owned()], true));
}

/// Four points have six free distances in space, though only five in the plane where they start.
#[test]
fn a_flat_start_is_no_witness() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 6, |_, _| 0.0);
    for (name, uv) in [("a", [0.1, 0.1]), ("b", [0.9, 0.1]), ("c", [0.9, 0.9]), ("d", [0.1, 0.9])] {
        sketch.on(name, "s", uv);
    }
    let found = sketch
        .bar("a b", 80.0)
        .bar("b c", 80.0)
        .bar("c d", 80.0)
        .bar("a d", 80.0)
        .bar("a c", 105.0)
        .bar("b d", 110.0)
        .findings();
    assert_eq!((found.verdict, found.warnings.len()), (Verdict::Consistent, 0));
}

#[test]
fn a_shape_on_the_mirror_branch_is_found_and_warned_of() {
    let mut sketch = Sketch::default();
    sketch.pin("a", &[0.0, 0.0]).pin("b", &[60.0, 0.0]).pin("c", &[30.0, -5.0]).joint("p", &[30.0, 42.0]);
    let found = sketch.bar("a p", 50.0).bar("b p", 50.0).bar("c p", 35.0).findings();
    assert_eq!(redundancies(&found), ["ap+bp+cp"]);
    assert_eq!(warned(&found, WarningKind::FarBranch).len(), 1);
    assert!(!found.redundancies[0].removable.contains(&"cp".to_owned()));
}

#[test]
fn collapsing_is_no_way_to_meet_a_constraint() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0]).joint("b", &[50.0, 9.0]).joint("c", &[100.0, 0.0]);
    let found = sketch
        .ask("line", "collinear", "a b c", None)
        .ask("bend", "angle", "a b c", Some(Value::Number(175.0)))
        .findings();
    assert_eq!(fixes(&found), ["line", "bend"]);
}

#[test]
fn what_is_taut_or_nearly_dependent_is_warned_of() {
    let mut taut = Sketch::default();
    taut.pin("a", &[0.0, 0.0]).pin("b", &[90.0, 0.0]).joint("p", &[30.0, 20.0]).bar("a p", 40.0).bar("p b", 50.0);
    assert_eq!(warned(&taut.findings(), WarningKind::Singular), ["ap+pb"]);
    let found = step_between_neighbours(1e-4).findings();
    assert_eq!(
        (found.verdict, warned(&found, WarningKind::NearDependent)),
        (Verdict::Consistent, vec!["a+b".to_owned()])
    );
}

/// Two points `gap` apart in u, of which one is to rise by 1 mm more than the other.
fn step_between_neighbours(gap: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.patch("s", 6, dome).on("a", "s", [0.4, 0.5]).on("b", "s", [0.4 + gap, 0.5]);
    sketch.place("a", [40.0, 50.0, 20.0]).place("b", [40.0, 50.0, 21.0]);
    sketch
}

/// A measured sheet that is bent by 70°, with one value mistyped.
#[test]
fn a_typo_among_many_distances_and_angles_is_a_fix_by_itself() {
    for seed in 0..4 {
        let (rng, mut sketch) = (&mut fastrand::Rng::with_seed(seed), Sketch::default());
        sketch.patch("s", 4, |_, _| 0.0);
        (0..14).for_each(|k| _ = sketch.on(&format!("p{k}"), "s", [rng.f64(), rng.f64()]));
        let mut bent = sketch.clone();
        let patch = &mut bent.0.surfaces[0].face.patch;
        let rolled = patch
            .points()
            .iter()
            .map(|at| [80.0 * (at.x / 80.0).sin(), at.y, 80.0 * (1.0 - (at.x / 80.0).cos())].into());
        *patch = patch.with_points(rolled.collect()).unwrap();
        let at = bent.problem().places().to_vec();
        for (a, b) in (0..14).flat_map(|a| [1, 3, 6].map(|step| (a, (a + step) % 14))) {
            sketch.bar(&format!("p{a} p{b}"), (at[a] - at[b]).norm() + if (a, b) == (4, 7) { 8.0 } else { 0.0 });
            let (c, name) = ((a + 9) % 14, format!("at{a}.{b}"));
            let degrees = (at[b] - at[a]).angle(&(at[c] - at[a])).to_degrees();
            sketch.ask(&name, "angle", &format!("p{b} p{a} p{c}"), Some(Value::Number(degrees)));
        }
        let found = sketch.findings();
        assert_eq!((found.conflicts.len(), fixes(&found)[0].as_str()), (1, "p4p7"), "seed {seed}");
        assert!(found.conflicts[0].lacks.as_ref().unwrap().contains("fix of"), "{:?}", found.conflicts[0].lacks);
    }
}

/// The slope would be 10⁷ mm over a unit of u, on a model of 100 mm.
#[test]
fn what_only_a_runaway_shape_meets_is_a_proved_conflict() {
    let found = step_between_neighbours(1e-7).findings();
    assert_eq!(
        (fixes(&found), found.conflicts[0].grounds),
        (vec!["a".to_owned(), "b".to_owned()], Grounds::Certificate)
    );
}

/// A cubic has four coefficients, so five heights along it conflict until it gets a knot.
#[test]
fn a_coarse_net_is_certified_and_refinement_is_offered() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 4, dome);
    for (k, name) in ["a", "b", "c", "d", "e"].into_iter().enumerate() {
        sketch
            .on(name, "s", [k as f64 / 4.0, 0.3])
            .place(name, [25.0 * k as f64, 30.0, if k == 2 { 6.0 } else { 0.0 }]);
    }
    let found = sketch.findings();
    let conflict = &found.conflicts[0];
    assert_eq!((conflict.fixes.len(), conflict.grounds, conflict.proved), (5, Grounds::Certificate, true));
    assert_eq!((conflict.loosenings[0].kind, conflict.loosenings[0].refine), (LooseningKind::Refine, Some([2, 1])));
}

#[test]
fn what_is_fixed_is_named_when_it_is_to_blame() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 6, dome).on("a", "s", [0.0, 0.5]).place("a", [0.0, 50.0, 4.0]);
    sketch.0.fixed =
        [[-1, -1], [0, 0]].map(|rows| Fixed::Net { surface: "s".to_owned(), ranges: [Some(rows), None] }).to_vec();
    let found = sketch.findings();
    let conflict = &found.conflicts[0];
    assert_eq!(conflict.summary, "What is fixed puts point a at (0, 50, 0), 4 mm off, but a asks for (0, 50, 4).");
    assert_eq!((conflict.loosenings.len(), conflict.loosenings[0].fixed.as_slice()), (1, &[1][..]));
}

#[test]
fn the_blocks_of_a_chain_come_in_order() {
    let mut sketch = Sketch::default();
    sketch
        .pin("a", &[0.0, 0.0])
        .pin("b", &[60.0, 0.0])
        .joint("p", &[31.0, 42.0])
        .joint("q", &[88.0, 39.0])
        .joint("r", &[99.0, 80.0]);
    let found = sketch.bar("q r", 40.0).bar("p q", 60.0).bar("b q", 50.0).bar("a p", 50.0).bar("b p", 50.0).findings();
    let blocks: Vec<_> = found
        .structure
        .blocks
        .iter()
        .map(|block| (block.part, block.constraints.join("+"), block.after.clone()))
        .collect();
    assert_eq!(
        blocks,
        [
            (Part::Well, "ap+bp".to_owned(), vec![]),
            (Part::Well, "pq+bq".to_owned(), vec![0]),
            (Part::Under, "qr".to_owned(), vec![1])
        ]
    );
}

/// The points are measured with noise within the tolerance. A typo in a corner pulls the fit towards itself.
#[test]
fn the_typos_among_hundreds_of_scan_points_come_first() {
    for (seed, count, typos) in [(1, 300, vec![0, 77, 78, 190, 299]), (2, 120, vec![5]), (3, 200, vec![19, 180, 181])] {
        let (rng, mut sketch) = (&mut fastrand::Rng::with_seed(seed), Sketch::default());
        sketch.patch("s", 6, dome);
        for k in 0..count {
            let (name, uv) = (
                format!("p{k}"),
                [((k / 20) as f64 + rng.f64()) / (count / 20) as f64, ((k % 20) as f64 + rng.f64()) / 20.0],
            );
            let mut at = sketch.0.surfaces[0].face.patch.point(uv) * 1.01
                + unknot_model::Vec3::from_fn(|_, _| 6e-4 * (rng.f64() - 0.5));
            at.z += if typos.contains(&k) { 0.5 + 4.0 * rng.f64() } else { 0.0 };
            sketch.on(&name, "s", uv).place(&name, at.into());
        }
        let found = sketch.findings();
        assert_eq!((found.conflicts.len(), found.conflicts[0].complete), (1, false));
        assert_eq!(found.conflicts[0].fixes[0], typos.iter().map(|k| format!("p{k}")).collect::<Vec<_>>());
    }
}

/// The angle of a 3-4-5 triangle is 36.8699°, which is within tolerance of 36.87° however long the arm on the rail is.
#[test]
fn a_rounded_angle_is_not_traded_for_a_collapsed_arm() {
    for start in [[100.0, 0.0], [100.0, 7.0]] {
        let mut sketch = Sketch::default();
        sketch.pin("c", &[0.0, 0.0]).pin("d", &[40.0, 30.0]).joint("a", &start);
        sketch.ask("rail", "position", "a", Some(Value::Axes { x: None, y: Some(0.0), z: None }));
        let found = sketch.ask("slope", "angle", "a c d", Some(Value::Number(36.87))).findings();
        assert!(matches!(found.verdict, Verdict::Consistent | Verdict::Redundant), "{:?}", found.conflicts);
    }
}

/// Five points in a row of the grid are dependent by themselves, but removing the wrong one of them mends only that row.
#[test]
fn a_typo_in_a_regular_grid_is_not_blamed_on_its_row() {
    let mut sketch = Sketch::default();
    sketch.patch("s", 5, dome);
    for k in 0..81 {
        sketch.on(&format!("p{k}"), "s", [f64::from(k / 9) / 8.0, f64::from(k % 9) / 8.0]);
    }
    let places = sketch.problem().places().to_vec();
    for (k, place) in places.iter().enumerate() {
        sketch.place(&format!("p{k}"), [place.x, place.y, place.z + if k == 60 { 4.0 } else { 1.0 }]);
    }
    let found = sketch.findings();
    assert_eq!((fixes(&found), found.conflicts[0].complete), (vec!["p60".to_owned()], false));
}

#[test]
fn a_parallelogram_with_unequal_sides_is_warned_of() {
    let warnings = |top: f64| {
        let mut sketch = Sketch::default();
        sketch.joint("a", &[1.0, 0.0]).joint("b", &[60.0, -1.0]).joint("c", &[94.0, 49.0]).joint("d", &[37.0, 48.0]);
        sketch.ask("long", "parallel", "a b d c", None).ask("short", "parallel", "a d b c", None);
        warned(&sketch.bar("a b", 60.0).bar("d c", top).findings(), WarningKind::Singular)
    };
    assert_eq!((warnings(60.0), warnings(65.0)), (vec![], vec!["long+short+ab+dc".to_owned()]));
}

#[test]
fn a_distance_is_never_amended_to_nothing() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0, 0.0]).joint("b", &[20.0, 3.0, 1.0]).ask("meet", "coincidence", "a b", None);
    let found = sketch.bar("a b", 30.0).findings();
    assert_eq!((fixes(&found).len(), found.conflicts[0].amendments.len()), (2, 0));
}

#[test]
fn a_redundancy_names_the_incidence_that_causes_it() {
    let mut sketch = Sketch::default();
    sketch.joint("a", &[0.0, 0.0]).joint("b", &[31.0, 2.0]).joint("c", &[69.0, -1.0]).joint("d", &[72.0, 30.0]);
    sketch.ask("line", "collinear", "a b c", None).ask("square", "perpendicular", "b c c d", None);
    let found = sketch.bar("a b", 30.0).bar("b c", 40.0).bar("a c", 70.0).findings();
    assert_eq!(redundancies(&found), ["line+ab+bc+ac"]);
}

/// The clock runs out when the conflicts have been searched for, and before anything could bear them out.
#[test]
fn a_conflict_that_only_a_search_found_does_not_outlive_the_time_limit() {
    let late = |sketch: &Sketch| {
        let limit = std::time::Duration::from_millis(300);
        let wait = move |progress: unknot_solve::Progress| {
            if progress.stage == "proofs" {
                std::thread::sleep(limit);
            }
        };
        let watch = unknot_solve::Watch::new(Some(limit), Some(std::sync::Arc::new(wait)));
        crate::diagnose(&sketch.problem(), crate::Options::default(), &watch).findings
    };
    // With two circuits it is searched first. One alone is proved as it is found, and so is known in time.
    assert_eq!(late(&span(45.0)).verdict, Verdict::Conflicting);
    let found = late(span(45.0).ask("again", "distance", "a b", Some(Value::Number(45.0))));
    assert_eq!((found.verdict, found.conflicts.len(), found.timed_out), (Verdict::Undecided, 0, true));
    assert!(found.undecided[0].contains("time limit"), "{:?}", found.undecided);
}
