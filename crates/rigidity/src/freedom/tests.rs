use std::sync::LazyLock;

use unknot_findings::{Cluster, TrialStatus, Value};
use unknot_model::{Fixed, Site};
use unknot_nurbs::{Face, Knots, Patch};

use super::*;
use crate::sketch::{Sketch, request, value};

static WATCH: LazyLock<Watch> = LazyLock::new(Watch::default);

fn ask<T>(sketch: &Sketch, question: impl FnOnce(&mut Motions<'_>) -> T) -> T {
    question(&mut Motions::new(&sketch.problem(), &WATCH).unwrap())
}

fn summary(sketch: &Sketch) -> Freedom {
    ask(sketch, |motions| motions.summary(&WATCH).unwrap())
}

fn words(sets: &[Vec<String>]) -> String {
    sets.iter().map(|set| set.concat()).collect::<Vec<_>>().join(" ")
}

/// The children of the first cluster, but for its skeleton.
fn split(tree: &[Cluster]) -> String {
    words(
        &tree
            .iter()
            .filter(|cluster| cluster.parent == Some(0) && !cluster.skeleton)
            .map(|cluster| cluster.points.clone())
            .collect::<Vec<_>>(),
    )
}

fn hexagons() -> Sketch {
    Sketch::scattered::<2>("abcdefuvwxyz").bars("ab ad af cb cd cf eb ed ef uv ux uz wv wx wz yv yx yz")
}

fn bananas() -> Sketch {
    Sketch::scattered::<3>("nsabcdef").bars("ab ac bc na nb nc sa sb sc de df ef nd ne nf sd se sf")
}

#[test]
fn two_hexagons_tied_by_three_bars_split_into_both() {
    let tree = ask(&hexagons().bars("bw ax fy"), |motions| motions.tree(&WATCH).unwrap());
    assert!(tree[0].points.len() == 12);
    assert_eq!(split(&tree), "abcdef uvwxyz");
    assert_eq!((tree.len(), tree[3].points.concat()), (4, "abfwxy".to_owned()));
    assert_eq!(words(&summary(&hexagons().bars("bw ax")).rigid_parts), "abcdef uvwxyz ax bw");
}

#[test]
fn a_stewart_platform_splits_into_its_plates() {
    let plates = Sketch::scattered::<3>("abcdefuvwxyz").bars("uv uw vw xu xv xw yu yv yw zu zv zw au bv cw dx ey fz");
    for platform in [plates.clone().bars("ab ac bc da db dc ea eb ec fa fb fc"), plates.fixed("abcdef")] {
        assert_eq!(split(&ask(&platform, |motions| motions.tree(&WATCH).unwrap())), "abcdef uvwxyz");
    }
}

#[test]
fn three_x_coordinates_do_not_anchor_a_plane_triangle() {
    ask(&Sketch::scattered::<2>("abc").bars("ab bc ca"), |motions| {
        let check = |coordinates: &str| motions.anchor(&coordinates.split(' ').map(str::to_owned).collect::<Vec<_>>());
        let refused = check("a.x b.x c.x").unwrap();
        assert_eq!((refused.valid, refused.dependent, refused.freedom_left), (false, vec!["c.x".to_owned()], 1));
        assert!(check("a.x a.y b.x").unwrap().valid);
        assert!(
            !check("a.x a.y").unwrap().valid
                && !check("a.x a.y b.x b.y").unwrap().valid
                && !check("a.x a.y b.z").unwrap().valid
        );
        assert!(check("a.w").is_err() && check("q.x").is_err());
    });
}

#[test]
fn suggested_anchors_are_valid() {
    for sketch in [hexagons(), bananas(), bananas().fixed("nsa"), bananas().fixed("nsad")] {
        ask(&sketch, |motions| {
            assert!(motions.anchor(&motions.summary(&WATCH).unwrap().suggested_anchor.unwrap()).unwrap().valid)
        });
    }
}

/// On a line a, b, x; s is anywhere, t on xs, p where at meets bs, q where bt meets as, and y where pq meets the line.
#[test]
fn the_harmonic_conjugate_is_already_decided() {
    let places =
        [[0.0, 0.0], [60.0, 0.0], [40.0, 0.0], [30.0, 60.0], [35.0, 30.0], [42.0, 36.0], [22.5, 45.0], [118.0, 1.0]];
    let sketch =
        Sketch::at("abxstpqy", &places).bars("ab ax").with("collinear", "abx xst atp bsp btq asq pqy aby", &[]);
    ask(&sketch, |motions| {
        let trial = motions.try_constraint(&request("distance", "ay", &value(100.0)), &WATCH).unwrap();
        assert_eq!((trial.status, trial.decided_by.len(), trial.holds), (TrialStatus::Decided, 10, Some(false)));
        // The cross ratio is −1: 2 / ab = 1 / ax + 1 / ay.
        assert!(matches!(trial.value, Some(Value::Number(ay)) if (ay - 120.0).abs() < 1e-6), "{trial:?}");
        assert_eq!(
            motions.try_constraint(&request("distance", "as", &value(50.0)), &WATCH).unwrap().status,
            TrialStatus::Independent
        );
    });
}

#[test]
fn added_constraints_count_in_later_answers() {
    ask(&Sketch::scattered::<2>("abcde").bars("ab bc cd da"), |motions| {
        let status = |motions: &Motions<'_>, request| motions.try_constraint(&request, &WATCH).unwrap().status;
        assert_eq!(status(motions, request("distance", "bd", &value(50.0))), TrialStatus::Independent);
        motions.add(request("distance", "ac", &value(50.0)), &WATCH).unwrap();
        assert_eq!(
            motions.try_constraint(&request("distance", "bd", &value(50.0)), &WATCH).unwrap().decided_by,
            ["ab", "bc", "cd", "da", "ac"]
        );
        motions.add(request("coincidence", "ae", &[]), &WATCH).unwrap();
        assert_eq!(
            motions.try_constraint(&request("distance", "eb", &value(5.0)), &WATCH).unwrap().decided_by,
            ["ab", "coincidence ae"]
        );
        motions
            .add(request("position", "a", &[("target", Value::Axes { x: Some(1.0), y: None, z: None })]), &WATCH)
            .unwrap();
        let both = request("position", "e", &[("target", Value::Axes { x: Some(1.0), y: Some(2.0), z: None })]);
        assert_eq!((status(motions, both), motions.freedom()), (TrialStatus::PartlyDecided, 2));
        assert!(motions.add(request("distance", "ac", &value(1.0)), &WATCH).is_err());
    });
}

#[test]
fn the_double_banana_turns_about_its_hinge() {
    let found = summary(&bananas());
    assert_eq!((found.freedom, found.rigid_motions, found.inner_motions, found.exact_rank), (7, 6, 1, Some(17)));
    assert_eq!(
        (words(&found.rigid_parts), found.hinges.len(), found.hinges[0].points.concat()),
        ("nsabc nsdef".to_owned(), 1, "ns".to_owned())
    );
    assert_eq!(found.boundaries[0].distances, [["n", "s"].map(str::to_owned)]);
}

#[test]
fn motions_of_the_whole_are_those_that_nothing_hinders() {
    let sorts = |sketch: Sketch| {
        let found = summary(&sketch);
        (found.translations, found.rotations, found.scaling, found.inner_motions)
    };
    let triangle = || Sketch::scattered::<3>("abc");
    assert_eq!(sorts(Sketch::scattered::<3>("ab").bars("ab")), (3, 2, false, 0));
    assert_eq!(sorts(Sketch::scattered::<2>("a")), (2, 0, false, 0));
    assert_eq!(sorts(triangle().bars("ab bc ca").fixed("ab")), (0, 1, false, 0));
    assert_eq!(sorts(triangle().with("angle", "abc bca", &value(50.0))), (3, 3, true, 0));
    assert_eq!(
        sorts(triangle().with("position", "a", &[("move", Value::Axes { x: None, y: None, z: Some(1.0) })])),
        (2, 3, true, 2)
    );
}

#[test]
fn a_joint_on_a_bar_moves_across_it() {
    let found =
        summary(&Sketch::at("abp", &[[0.0, 0.0, 0.0], [8.0, 0.0, 0.0], [4.0, 3.0, 0.0]]).bars("ap bp").fixed("ab"));
    assert_eq!((found.points["a"].freedom, &found.points["p"].directions[..]), (0, &[[0.0, 0.0, 1.0]][..]));
}

#[test]
fn angles_make_parts_that_may_scale() {
    let sketch = Sketch::scattered::<2>("abcdefg").with("angle", "abc bca bcd cdb", &value(55.0)).bars("de ef fd fg");
    assert_eq!(words(&ask(&sketch, |motions| motions.similar_parts())), "abcd def");
    assert_eq!(words(&summary(&sketch).rigid_parts), "def fg");
}

#[test]
fn a_skeleton_has_fewer_points_and_the_same_motions() {
    for (sketch, points) in [(bananas(), 4), (hexagons().bars("bw ax"), 4), (hexagons().bars("bw").fixed("c"), 4)] {
        let (before, after) =
            (summary(&sketch), summary(&Sketch(ask(&sketch, |motions| motions.skeleton(&WATCH).unwrap()))));
        assert_eq!(
            (after.points.len(), after.inner_motions, after.rigid_motions),
            (points, before.inner_motions, before.rigid_motions)
        );
    }
}

/// A bilinear patch with one corner fixed and the opposite one placed.
#[test]
fn shading_is_nothing_where_a_surface_is_held_and_full_where_it_is_free() {
    let knots = Knots::clamped_uniform(1, 2).unwrap();
    let corners = [[0.0, 0.0], [0.0, 9.0], [9.0, 0.0], [9.0, 9.0]].map(|[x, y]| Point::new(x, y, 0.0)).to_vec();
    let patch = Patch::new([knots.clone(), knots], corners, None).unwrap();
    let mut sketch = Sketch::default().with("position", "a", &[("move", Value::Vector([0.0, 0.0, 1.0]))]);
    sketch.0.surfaces.push(Face { name: "s".to_owned(), patch, trim: None }.into());
    sketch
        .0
        .points
        .push(unknot_model::Point { name: "a".to_owned(), site: Site::On { surface: "s".to_owned(), uv: [1.0, 1.0] } });
    sketch.0.fixed.push(Fixed::Net { surface: "s".to_owned(), ranges: [Some([0, 0]); 2] });
    let values = ask(&sketch, |motions| motions.picture(&WATCH).unwrap().shading.remove(0).values);
    let last = values.len() - 1;
    assert!(values[0][0] == 0.0 && values[last][last] < 1e-9 && values[0][last] > 1.0 - 1e-9);
    // In the middle, two of four equal weights are free.
    assert!((values[last / 2][last / 2] - 0.5_f64.sqrt()).abs() < 0.1);
}
