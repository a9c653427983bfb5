//! Each solver against closed forms.

use std::time::Duration;

use unknot_findings::Value;
use unknot_linalg::Sparse;
use unknot_linalg::vector::{dot, norm, random, shifted};
use unknot_model::{Bound, Draft, Fixed, Kind, Point, Problem, Request, ResidualBlock, Site, System, Vec3};

use crate::merit::Merit;
use crate::*;

/// Joints named a, b, c and so on, of which the first `pinned` are fixed, under constraints on those letters.
fn joints(places: &[&[f64]], pinned: usize, constraints: &[(&str, &str, Value)]) -> System {
    let name = |k: usize| char::from(b'a' + k as u8).to_string();
    let point = |(k, at): (usize, &&[f64])| Point {
        name: name(k),
        site: Site::Joint { at: Vec3::new(at[0], at[1], at.get(2).copied().unwrap_or(0.0)), planar: at.len() == 2 },
    };
    let request = |(k, &(kind, points, value)): (usize, &(&str, &str, Value))| {
        let kind = Kind::named(kind).unwrap();
        let values: Vec<_> = kind.keys.first().map(|key| (key.name, value)).into_iter().collect();
        Request::new(&k.to_string(), kind, &points.split(' ').collect::<Vec<_>>(), &values)
    };
    let draft = Draft {
        points: places.iter().enumerate().map(point).collect(),
        fixed: (0..pinned).map(name).map(Fixed::Joint).collect(),
        constraints: constraints.iter().enumerate().map(request).map(Into::into).collect(),
        ..Draft::default()
    };
    Problem::new(draft).unwrap().system().clone()
}

fn bar(points: &str, length: f64) -> (&str, &str, Value) {
    ("distance", points, Value::Number(length))
}

fn place(point: &str, at: impl Into<[f64; 3]>) -> (&str, &str, Value) {
    ("position", point, Value::Vector(at.into()))
}

fn along_x(point: &str, x: f64) -> (&str, &str, Value) {
    ("position", point, Value::Axes { x: Some(x), y: None, z: None })
}

/// `system`, with each block changed by `change`.
fn changed(system: &System, change: impl Fn(usize, &mut ResidualBlock)) -> System {
    let mut blocks = system.blocks().to_vec();
    blocks.iter_mut().enumerate().for_each(|(index, block)| change(index, block));
    System::new(blocks, system.base().to_vec(), system.probes().clone(), Vec::new(), system.scale())
}

fn outcome(system: System) -> Outcome {
    follow(&Prepared::new(system).goal(), &Watch::default()).end.outcome
}

fn least(system: System) -> Optimum {
    nearest(&Prepared::new(system).goal(), || None, &Watch::default()).unwrap()
}

#[track_caller]
fn assert_near(x: &[f64], wanted: &[f64], within: f64) {
    assert!(x.len() == wanted.len() && norm(&shifted(x, -1.0, wanted)) <= within, "{x:?} is not {wanted:?}");
}

#[test]
fn the_gradient_and_the_curvature_match_central_differences() {
    let system = joints(
        &[&[0.0, 1.0, 2.0], &[30.0, 5.0, -4.0], &[12.0, 25.0, 9.0]],
        0,
        &[bar("a b", 31.0), ("angle", "a b c", Value::Number(50.0)), place("c", [12.0, 25.5, 9.0])],
    );
    let (prepared, rng) = (Prepared::new(system), &mut fastrand::Rng::with_seed(1));
    let (goal, system, x, way) = (prepared.goal(), prepared.system(), random(rng, 9), random(rng, 9));
    for (power, elastic) in [(2.0, false), (6.0, false), (6.0, true)] {
        let merit = Merit { power, elastic, level: 900.0, alpha: 0.3, ..Merit::misses(&goal) };
        let (here, cost) = (merit.sample(x.clone()), |by: f64| merit.sample(shifted(&x, by, &way)).cost);
        let slope = 2.0 * (dot(&here.excess, &merit.linearise(&here).jacobian.times(&way)) + dot(&here.pull, &way));
        assert!(((cost(1e-6) - cost(-1e-6)) / 2e-6 / slope - 1.0).abs() < 1e-6, "power {power}");
    }
    let y = random(rng, system.rows());
    let pull = |by: f64| system.jacobian(&system.vectors(&shifted(&x, by, &way))).transpose_times(&y);
    assert_near(&system.forces(&system.vectors(&x), &y), &pull(0.0), 1e-12);
    let wanted: Vec<f64> = shifted(&pull(1e-4), -1.0, &pull(-1e-4)).iter().map(|change| change / 2e-4).collect();
    assert_near(&system.curvature(&system.vectors(&x), &y)(&way), &wanted, 1e-6 * norm(&wanted));
}

/// Of targets for one coordinate, the least worst miss is half their range, wherever most of them lie.
#[test]
fn feasibility_goes_by_the_worst_miss_and_not_by_least_squares() {
    let spread = |range: f64| {
        let targets: Vec<_> = [0.0; 9].into_iter().chain([range]).map(|x| along_x("a", 5.0 + x)).collect();
        outcome(joints(&[&[0.0, 0.0]], 0, &targets))
    };
    assert_eq!(spread(0.00199), Outcome::Feasible);
    assert!(matches!(spread(0.002), Outcome::Borderline(..)));
    assert!(matches!(spread(0.00201), Outcome::Infeasible { miss, .. } if miss > 1.0 && miss <= 1.005));
}

/// Three targets round a circle are all within tolerance of its centre only if its radius is.
#[test]
fn a_tolerance_is_a_ball() {
    let round = |radius: f64| {
        let target = |turn: f64| place("a", [radius * turn.cos(), radius * turn.sin(), 7.0]);
        outcome(joints(&[&[1.0, 2.0, 3.0]], 0, &[0.3, 0.3, 2.4, 4.5].map(target)))
    };
    assert_eq!(round(0.00099), Outcome::Feasible);
    assert!(matches!(round(0.00101), Outcome::Infeasible { .. }));
}

/// Sides 3, 4 and 10 lie flat, each missed by 1. The Jacobian is singular there.
#[test]
fn a_singular_minimum_has_its_certificate() {
    let triangle =
        joints(&[&[0.0, 0.0], &[3.0, 1.0], &[5.0, -2.0]], 0, &[bar("a b", 3.0), bar("b c", 4.0), bar("a c", 10.0)]);
    assert!(
        matches!(outcome(triangle), Outcome::Infeasible { miss, degenerate: false } if (miss - 1000.0).abs() < 1.0)
    );
}

#[test]
fn a_limit_acts_only_where_it_is_reached() {
    let system = joints(&[&[0.0, 0.0], &[30.0, 40.0]], 1, &[bar("a b", 100.0), along_x("b", 30.0)]);
    let with = |bound: Bound| least(changed(&system, |index, block| block.bound = [bound, Bound::Equal][index])).x;
    assert_near(&with(Bound::AtMost), &[0.0, 0.0], 1e-9);
    assert_near(&with(Bound::AtLeast), &[0.0, 9100f64.sqrt() - 40.0], 1e-6);
}

#[test]
fn a_requirement_of_many_blocks_is_blamed_as_one() {
    let limits = [along_x("a", 1.0), along_x("b", 9.0), along_x("a", 2.0), along_x("b", 4.0)];
    let system = changed(&joints(&[&[0.0, 0.0], &[8.0, 0.0]], 0, &limits), |index, block| {
        (block.constraint, block.bound) =
            [(0, Bound::AtMost), (0, Bound::AtMost), (1, Bound::AtLeast), (2, Bound::AtLeast)][index];
    });
    let decide = |set: &[usize]| decide(&system, set, &[], Effort::BRIEF, &Watch::default());
    assert_eq!((system.requirements(), system.rows_of(0)), (3, 0..2));
    assert!(decide(&[0, 1]).is_infeasible() && decide(&[0, 2]).is_feasible() && decide(&[1, 2]).is_feasible());
    assert_eq!(decide(&[0, 1, 2]).by_stress()[0], 2);
}

#[test]
fn the_least_move_onto_a_sphere_is_along_its_radius() {
    let found = least(joints(&[&[0.0; 3], &[3.0, 4.0, 12.0]], 1, &[bar("a b", 39.0)]));
    assert_near(&found.x, &[6.0, 8.0, 24.0], 1e-7);
    // With the distance 0.001 shorter, the objective is 25.999².
    assert!((found.objective - found.saving - 25.999f64.powi(2)).abs() < 1e-4, "{}", found.saving);
}

/// On x + y = 1, x² + 3y² is least at (3/4, 1/4).
#[test]
fn a_metric_shares_a_move_by_compliance() {
    let plane = Value::Plane { origin: [1.0, 0.0, 0.0], normal: [1.0, 1.0, 0.0] };
    let metric = Sparse::from_rows(2, [[(0, 1.0)], [(1, 3.0)]]);
    let prepared = Prepared::with_metric(joints(&[&[0.0, 0.0]], 0, &[("on_plane", "a", plane)]), Some(metric));
    assert_near(&nearest(&prepared.goal(), || None, &Watch::default()).unwrap().x, &[0.75, 0.25], 1e-8);
}

#[test]
fn spending_the_tolerance_stops_just_inside_it() {
    let prepared = Prepared::new(joints(&[&[0.0; 3]], 0, &[place("a", [0.0018, 0.0, 0.0024])]));
    let found = minimise(&prepared.goal(), vec![0.0018, 0.0, 0.0024], &[], Spend::Tolerance(1.0), &Watch::default());
    assert_near(&found.x, &[0.0012, 0.0, 0.0016], 2e-5);
    assert!(prepared.system().miss(0, &found.x) < 1.0);
}

/// A joint between two pins can only buckle, and has no gradient that way.
#[test]
fn a_saddle_is_left() {
    let x = least(joints(&[&[-30.0, 0.0], &[30.0, 0.0], &[0.0, 0.0]], 2, &[bar("a c", 50.0), bar("b c", 50.0)])).x;
    assert_near(&[x[0], x[1].abs()], &[0.0, 40.0], 1e-6);
}

/// The apex of a flat tetrahedron must end where the motion of its base takes it, and not in its mirror image.
#[test]
fn a_shallow_part_is_carried_and_turned_without_being_mirrored() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for round in 0..120 {
        let mut vector = || Vec3::from_vec(random(rng, 3));
        let (shift, axis, height) = (50.0 * vector(), vector().normalize(), 0.2 + 4.0 * vector().x.abs());
        let turn = nalgebra::Rotation3::new(axis * [0.0, 10.0, 30.0, 90.0, 150.0, 175.0f64][round % 6].to_radians());
        let at = [Vec3::zeros(), Vec3::x() * 100.0, Vec3::y() * 60.0, Vec3::new(25.0, 20.0, height)];
        let bars = [("a d", 0, 3), ("b d", 1, 3), ("c d", 2, 3), ("a b", 0, 1), ("a c", 0, 2), ("b c", 1, 2)];
        let bars = bars[..3 + 3 * (round / 6 % 2)].iter().map(|&(name, a, b)| bar(name, (at[a] - at[b]).norm()));
        let seats = ["a", "b", "c"].into_iter().zip(at).map(|(name, at)| place(name, turn * at + shift));
        let found = least(joints(&at.each_ref().map(Vec3::as_slice), 0, &bars.chain(seats).collect::<Vec<_>>()));
        assert_near(&found.x[9..], (turn * at[3] + shift - at[3]).as_slice(), 1e-4);
        assert!(found.obstacles.is_empty());
    }
}

#[test]
fn a_search_finds_the_mirror_branch_but_running_out_of_time_proves_nothing() {
    let pins: [&[f64]; 4] = [&[0.0, 0.0], &[60.0, 0.0], &[30.0, -5.0], &[30.0, 42.0]];
    let system = joints(&pins, 3, &[bar("a d", 50.0), bar("b d", 50.0), bar("c d", 35.0)]);
    let (prepared, watch) = (Prepared::new(system), Watch::default());
    let first = follow(&prepared.goal(), &watch).end;
    assert!(matches!(first.outcome, Outcome::Infeasible { .. }));
    let late = Watch::new(Some(Duration::ZERO), None);
    assert_eq!(search(&prepared.goal(), first.clone(), Effort::BRIEF, 0, &late).0.outcome, Outcome::Unknown);
    assert_eq!(decide(prepared.system(), &[0, 1, 2], &[], Effort::BRIEF, &late).outcome, Outcome::Unknown);
    assert_near(&search(&prepared.goal(), first, Effort::BRIEF, 0, &watch).0.shape().unwrap(), &[0.0, -82.0], 1e-2);
}

/// Least squares with weights 1 and 3 ends three quarters of the way.
#[test]
fn yielding_targets_share_their_gap_by_priority() {
    let prepared = Prepared::new(joints(&[&[0.0, 0.0]], 0, &[along_x("a", 2.0), along_x("a", 10.0)]));
    assert_near(
        &give_way(prepared.system().clone(), &[Some(1.0), Some(3.0)], vec![0.0; 2], &Watch::default()),
        &[8.0, 0.0],
        1e-6,
    );
}

#[test]
fn the_odd_target_out_takes_all_the_misses_with_it() {
    let prepared =
        Prepared::new(joints(&[&[0.0, 0.0], &[900.0, 0.0]], 0, &[1.0, 1.0, 1.0, 1.4].map(|x| along_x("a", x))));
    let goal = prepared.goal();
    assert_near(&leave_one_out(&goal, &[1.1, 0.0, 0.0, 0.0], &[0, 3]), &[1.0 / 9.0, 1.0], 1e-5);
    assert_eq!(fewest_violated(&goal, vec![1.1, 0.0, 0.0, 0.0], &Watch::default()), [3]);
}

/// A straight chain that is pushed from one end can move as a whole. If it is pushed far that is a saddle: buckling moves less.
#[test]
fn the_chord_method_finds_a_minimum_and_refuses_a_saddle() {
    let places: Vec<[f64; 2]> = (0..20).map(|k| [f64::from(k), 0.0]).collect();
    let pairs: Vec<String> = (b'a'..b't').map(|k| format!("{} {}", char::from(k), char::from(k + 1))).collect();
    let chain = |push: f64| {
        let constraints: Vec<_> = pairs.iter().map(|pair| bar(pair, 1.0)).chain([along_x("a", push)]).collect();
        joints(&Vec::from_iter(places.iter().map(|at| &at[..])), 0, &constraints)
    };
    let found = |push: f64| contract(&Prepared::new(chain(push)).goal(), None, &Watch::default());
    assert_near(&found(0.002).unwrap().x, &[0.002, 0.0].repeat(20), 1e-9);
    assert!(found(0.3).is_none());
    // A sum of other shapes may start on the saddle itself.
    let near = found(0.002).unwrap();
    let [x, multipliers] = [&near.x, &near.multipliers].map(|own| unknot_linalg::vector::scaled(150.0, own));
    let saddle = Optimum { x, multipliers, ..near };
    assert!(contract(&Prepared::new(chain(0.3)).goal(), Some(&saddle), &Watch::default()).is_none());
    assert!(least(chain(0.3)).objective < 0.99 * 20.0 * 0.3 * 0.3);
}

/// b is on a circle of radius 50.5 or 51 round a, whichever is kept, and goes straight out to it.
#[test]
fn a_start_from_a_neighbour_changes_no_optimum() {
    let prepared = Prepared::new(joints(&[&[0.0, 0.0], &[30.0, 40.0]], 1, &[bar("a b", 50.5), bar("a b", 51.0)]));
    let watch = Watch::default();
    let first = contract(&prepared.goal().without([1]), None, &watch).unwrap();
    let second = contract(&prepared.goal().without([0]), Some(&first), &watch).unwrap();
    assert_near(&first.x, &[0.3, 0.4], 1e-9);
    assert_near(&second.x, &[0.6, 0.8], 1e-9);
}

/// The ends of two bars on one pivot each go straight out, so the two changes add up. One that is too long to be sure of is refused.
#[test]
fn changes_that_are_apart_superpose() {
    let start = |long: f64| {
        let bars = [bar("a b", 50.5), bar("a b", 51.0), bar("a c", 10.1), bar("a c", long)];
        let (prepared, watch) =
            (Prepared::new(joints(&[&[0.0, 0.0], &[30.0, 40.0], &[10.0, 0.0]], 1, &bars)), Watch::default());
        let found = |removed: [usize; 2]| contract(&prepared.goal().without(removed), None, &watch).unwrap();
        let far = Optimum { x: vec![0.3, 0.4, long - 10.0, 0.0], ..found([1, 3]) };
        superposed(&prepared.goal().without([0, 2]), &found([1, 3]), &[&found([0, 3]), &far])
    };
    assert_near(&start(10.3).unwrap().x, &[0.6, 0.8, 0.3, 0.0], 1e-7);
    assert!(start(30.0).is_none());
}

/// Two points are each asked to move by m, so the least objective within the tolerance t is 2 (m − t)², or half that for one.
#[test]
fn damped_multipliers_bound_another_goal_from_below() {
    let prepared = Prepared::new(joints(&[&[0.0, 0.0], &[0.0, 5.0]], 0, &[along_x("a", 0.01), along_x("b", 0.01)]));
    let (damped, own) = DampedMultipliers::new(&prepared.goal(), &[0.01, 0.0, 0.01, 0.0]).unwrap();
    let other = damped.bound(&prepared.goal().without([1]), &[0.01, 0.0, 0.0, 0.0]);
    assert_near(&[own, other], &[2.0 * 0.009 * 0.009, 0.009 * 0.009], 1e-12);
}

/// Sides of 3, 4 and 10 make no triangle, whatever else is left out; and without the 10 they do.
#[test]
fn a_question_on_the_plan_of_the_whole_blames_by_the_numbers_of_the_whole() {
    let bars = [bar("a d", 1.0), bar("a b", 3.0), bar("b c", 4.0), bar("a c", 10.0)];
    let prepared = Prepared::new(joints(&[&[0.0, 0.0], &[3.0, 0.0], &[3.0, 4.0], &[0.0, 1.0]], 0, &bars));
    let without = |removed: usize| decide_without(&prepared, &[removed], &[], Effort::BRIEF, &Watch::default());
    let (unmet, met) = (without(0), without(3));
    assert!(unmet.is_infeasible() && met.is_feasible());
    assert_eq!((unmet.members, unmet.variables, met.members), (vec![1, 2, 3], Vec::from_iter(0..6), vec![0, 1, 2]));
}

/// One tolerance off a move of 3.3 more than halves its square, and off one of 3.5 it does not.
#[test]
fn the_tolerance_is_spent_wherever_that_is_worth_it() {
    let spent = |asked: f64| {
        let prepared = Prepared::new(joints(&[&[0.0, 0.0]], 0, &[along_x("a", asked)]));
        let worth = Spend::Tolerance(asked * asked / 2.0);
        minimise(&prepared.goal(), vec![asked, 0.0], &[], worth, &Watch::default()).x[0] < asked
    };
    assert!(spent(0.0033));
    assert!(!spent(0.0035));
}

#[test]
fn a_search_is_the_same_on_any_number_of_threads() {
    let places: [&[f64]; 4] = [&[0.0, 0.0], &[10.0, 1.0], &[11.0, 9.0], &[-1.0, 10.0]];
    let bars = [("a b", 10.0), ("b c", 10.0), ("c d", 10.0), ("a d", 10.0), ("a c", 14.0), ("b d", 12.0)];
    let system = joints(&places, 0, &bars.map(|(ends, length)| bar(ends, length)));
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let found = pool.install(|| decide(&system, &[0, 1, 2, 3, 4, 5], &[], Effort::BRIEF, &Watch::default()));
        assert!(found.is_infeasible() && found.starts > 4);
        (found.starts, found.work, found.values)
    };
    assert_eq!(on(1), on(4));
}

/// Pappus' ninth line follows from the other eight, so the optimum of all nine is that of those, whose rows are independent.
#[test]
fn rows_that_are_dependent_only_where_they_hold_give_no_false_optimum() {
    let lines = ["a b c", "d e f", "a g e", "b g d", "a h f", "c h d", "b i f", "c i e", "g h i"];
    let lines = lines.map(|points| ("collinear", points, Value::Number(0.0)));
    let exact = [[0, 0], [60, 0], [120, 0], [0, 80], [60, 80], [120, 80], [30, 40], [60, 40], [90, 40]];
    let (rng, watch) = (&mut fastrand::Rng::with_seed(2), Watch::default());
    for _ in 0..40 {
        let sketch = exact.map(|at| at.map(|own| f64::from(own) + 4.0 * rng.f64()));
        let prepared = Prepared::new(joints(&sketch.each_ref().map(|at| &at[..]), 0, &lines));
        let wanted = contract(&prepared.goal().without([8]), None, &watch).unwrap().objective;
        let found = contract(&prepared.goal(), None, &watch).or_else(|| nearest(&prepared.goal(), || None, &watch));
        assert!((found.unwrap().objective / wanted - 1.0).abs() < 1e-6);
    }
}
