use std::f64::consts::TAU;

use super::*;

const METHODS: [Method; 2] = [Method::Subdivision, Method::Homotopy];

/// Bars as long as they are drawn, with the first `pins` joints pinned.
fn framework(dimension: usize, sketch: Shape, pins: usize, bars: &[[usize; 2]]) -> Framework {
    let ties = bars.iter().map(|&[a, b]| Tie::bar(a, b, (sketch[a] - sketch[b]).norm())).collect();
    Framework {
        dimension,
        pinned: (0..sketch.len()).map(|joint| joint < pins).collect(),
        sketch,
        ties,
        tolerance: 1e-3,
    }
}

fn scattered(dimension: usize, count: usize, seed: u64) -> Shape {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| Point::from_fn(|axis, _| if axis < dimension { 100.0 * random.f64() } else { 0.0 })).collect()
}

/// Antiprisms with so many sides, one on another, on a pinned base.
fn platforms(sides: usize, storeys: usize, seed: u64) -> Framework {
    let mut sketch = scattered(3, sides * (storeys + 1), seed);
    for (joint, place) in sketch.iter_mut().enumerate() {
        let (storey, corner) = ((joint / sides) as f64, (joint % sides) as f64);
        let angle = TAU * (corner + storey / 2.0) / sides as f64;
        *place = 0.2 * *place + Point::new(50.0 * angle.cos(), 50.0 * angle.sin(), 60.0 * storey);
    }
    let next = |joint: usize| joint - joint % sides + (joint + 1) % sides;
    let bars = (sides..sketch.len())
        .flat_map(|joint| [joint - sides, next(joint) - sides, next(joint)].map(|other| [joint, other]));
    let bars: Vec<_> = bars.collect();
    framework(3, sketch, sides, &bars)
}

fn solve(framework: &Framework, method: Option<Method>) -> (Found, Vec<SolvedStage>) {
    let watch = Watch::default();
    let mut solver = Solver::new(method, 20_000_000_000, &watch);
    let found = solver.shapes(framework, true, |count| if count <= 1000 { count } else { 5 });
    assert!(found.nearest.shapes.iter().all(|shape| framework.holds(shape)));
    (found, solver.stages)
}

/// The shapes, once both methods have found them all, and the same, with the sketch first.
fn agreed(framework: &Framework) -> Vec<Shape> {
    let [first, second] = METHODS.map(|method| solve(framework, Some(method)).0.nearest);
    assert!(first.doubts.is_empty() && second.doubts.is_empty(), "{:?} {:?}", first.doubts, second.doubts);
    assert_eq!(first.shapes.len(), second.shapes.len());
    assert!(first.shapes.iter().all(|shape| second.shapes.iter().any(|other| squared_gap(shape, other) < 1e-8)));
    assert!(squared_gap(&first.shapes[0], &framework.sketch) < 1e-8);
    first.shapes
}

fn equations(stages: &[SolvedStage]) -> usize {
    stages.iter().map(|stage| stage.equations).sum()
}

#[test]
fn one_platform_takes_two_cayley_menger_equations() {
    let (_, stages) = solve(&platforms(3, 1, 1), Some(Method::Homotopy));
    assert_eq!((equations(&stages), stages[0].paths), (2, Some(8)));
}

#[test]
fn two_platforms_take_four_equations_against_21_in_coordinates() {
    let mut stack = platforms(3, 2, 2);
    stack
        .ties
        .extend([[0, 1], [1, 2], [2, 0]].map(|[a, b]| Tie::bar(a, b, (stack.sketch[a] - stack.sketch[b]).norm())));
    stack.pinned.fill(false);
    let (found, stages) = solve(&stack, Some(Method::Homotopy));
    assert_eq!((equations(&stages), stack.ties.len(), found.parts.len()), (4, 21, 2));
    assert_eq!(3 * stack.sketch.len() - 6, 21);
    assert_eq!(agreed(&stack).len(), agreed(&platforms(3, 2, 2)).len());
}

#[test]
fn two_hundred_platforms_split_into_200_parts() {
    let stack = platforms(3, 200, 3);
    let (found, _) = solve(&stack, None);
    assert_eq!((found.parts.len(), found.factors.len()), (200, 200));
    assert!(found.nearest.doubts.is_empty() && found.factors.iter().all(|&count| count >= 4 && count % 2 == 0));
    assert!(found.nearest.shapes.len() == 5 && squared_gap(&found.nearest.shapes[0], &stack.sketch) < 1e-6);
}

/// A square base of side 2, a flap of height 3 on each side, and neighbouring tips `r` apart.
fn flaps(r: f64) -> Framework {
    let corners = [[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[x, y]| Point::new(x, y, 0.0));
    let tips = [0, 1, 2, 3].map(|k| (corners[k] + corners[(k + 1) % 4]) / 2.0 + 3.0 * Point::z());
    let mut flaps = framework(
        3,
        [corners, tips].concat(),
        4,
        &(0..8).map(|k| [4 + k / 2, (k / 2 + k % 2) % 4]).collect::<Vec<_>>(),
    );
    flaps.ties.extend((0..4).map(|k| Tie::bar(4 + k, 4 + (k + 1) % 4, r)));
    flaps
}

#[test]
fn the_four_sided_platform_has_shapes_up_to_twice_the_root_of_10() {
    let limit = 2.0 * 10_f64.sqrt();
    for r in [2.0, 5.0, limit - 1e-3, limit] {
        let (found, stages) = solve(&flaps(r), None);
        assert_eq!(stages[0].unknowns, 4);
        assert!(!found.nearest.shapes.is_empty(), "{r}");
        // Opposite flaps can lean alike by any amount, so below the limit the shapes are not isolated.
        assert!(r == limit || found.nearest.doubts.contains(&Doubt::Continuum), "{r}");
    }
    for r in [limit + 1e-3, 7.0] {
        let (found, _) = solve(&flaps(r), None);
        assert!(found.nearest.shapes.is_empty() && found.nearest.doubts.is_empty(), "{r}");
    }
    assert!(!solve(&flaps(5.0), Some(Method::Homotopy)).0.nearest.doubts.is_empty());
}

#[test]
fn the_methods_agree_on_platforms() {
    for (sides, seed) in (3..=6).flat_map(|sides| (0..3).map(move |seed| (sides, seed))) {
        agreed(&platforms(sides, 1, seed));
    }
}

#[test]
fn the_methods_agree_in_the_plane() {
    let hexagon: Vec<_> = (0..9).map(|k| [k / 3, 3 + k % 3]).collect();
    let prism = [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]];
    for seed in 0..4 {
        // K3,3 has 16 complex shapes and the prism 24, in mirror pairs.
        for (bars, most) in [(&hexagon[..], 16), (&prism[..], 24)] {
            let count = agreed(&framework(2, scattered(2, 6, seed), 0, bars)).len();
            assert!(count <= most && count.is_multiple_of(2));
        }
    }
}

#[test]
fn a_plate_on_six_legs_is_one_cluster() {
    let plate = (7..12).flat_map(|joint| (6..joint.min(9)).map(move |other| [joint, other]));
    let bars: Vec<_> = plate.chain((0..6).map(|leg| [leg, leg + 6])).collect();
    let mut platform = framework(3, scattered(3, 12, 5), 6, &bars);
    // Two more bars leave the plate one shape and its mirror image.
    platform
        .ties
        .extend([[9, 10], [9, 11]].map(|[a, b]| Tie::bar(a, b, (platform.sketch[a] - platform.sketch[b]).norm())));
    let (found, stages) = solve(&platform, None);
    assert!(found.nearest.doubts.is_empty() && stages[0].unknowns == 5);
    assert!(squared_gap(&found.nearest.shapes[0], &platform.sketch) < 1e-8);
}

#[test]
fn each_simple_joint_doubles_the_count_however_it_is_pinned() {
    let bars: Vec<_> =
        (1..7_usize).flat_map(|joint| (joint.saturating_sub(3)..joint).map(move |other| [joint, other])).collect();
    for pins in 0..=3 {
        let chain = framework(3, scattered(3, 7, 6), pins, &bars);
        let shapes = agreed(&chain);
        assert_eq!(shapes.len(), 16);
        assert!(shapes.iter().all(|shape| squared_gap(&shape[..pins], &chain.sketch) < 1e-18));
        assert!(shapes.is_sorted_by(|a, b| squared_gap(a, &chain.sketch) <= squared_gap(b, &chain.sketch) + 1e-9));
    }
}

#[test]
fn extra_bars_choose_among_shapes_within_tolerance() {
    let bars: Vec<_> = (0..6).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    let mut braced = framework(3, scattered(3, 6, 7), 0, &bars);
    let rounded = |([a, b], length): ([usize; 2], f64)| Tie::bar(a, b, (length * 1000.0).round() / 1000.0);
    braced.ties = braced.bars().map(rounded).collect();
    assert_eq!(solve(&braced, None).0.nearest.shapes.len(), 2);
    braced.ties.push(Tie::bar(4, 5, (braced.sketch[4] - braced.sketch[5]).norm() + 0.05));
    let (found, _) = solve(&braced, None);
    assert!(found.factors == [0] && found.nearest.doubts.is_empty());
}

#[test]
fn taut_slack_and_loose_joints_are_told_apart() {
    let between = |length: f64| {
        let mut chain =
            framework(3, vec![Point::zeros(), 100.0 * Point::x(), 50.0 * Point::x(), Point::y(), Point::z()], 3, &[]);
        chain.pinned[4] = true;
        chain.ties = vec![
            Tie::bar(3, 0, length),
            Tie::bar(3, 1, length),
            Tie::bar(3, 2, (length * length - 2500.0).max(0.0).sqrt()),
        ];
        solve(&chain, None).0
    };
    assert_eq!(between(60.0).nearest.doubts, BTreeSet::from([Doubt::Flexible(1)]));
    let flat = |length: f64| {
        let mut triangle = framework(2, scattered(2, 3, 8), 0, &[]);
        triangle.ties = vec![Tie::bar(0, 1, 3.0), Tie::bar(1, 2, 4.0), Tie::bar(0, 2, length)];
        let (found, _) = solve(&triangle, None);
        assert!(found.nearest.doubts.is_empty());
        found.nearest.shapes.len()
    };
    assert_eq!([5.0, 7.0, 10.0].map(flat), [2, 1, 0]);
}

#[test]
fn planes_are_entities_too() {
    let mut triangle = framework(3, scattered(3, 3, 9), 0, &[[0, 1], [1, 2], [2, 0]]);
    let normals = scattered(3, 6, 10);
    triangle.ties.extend((0..6).map(|k| Tie::plane(k / 2, normals[k].add_scalar(-50.0), triangle.sketch[k / 2])));
    let found = Solver::new(None, 1 << 32, &Watch::default()).shapes(&triangle, false, |count| count).nearest;
    // Three points on three lines: 8 complex shapes.
    assert!(found.doubts.is_empty() && found.shapes.len().is_multiple_of(2) && found.shapes.len() <= 8);
    assert!(
        squared_gap(&found.shapes[0], &triangle.sketch) < 1e-8
            && found.shapes.iter().all(|shape| triangle.holds(shape))
    );
}
